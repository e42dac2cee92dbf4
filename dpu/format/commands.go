package format

import (
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// CommandSize is the length of the uplink unit: an opcode, six bytes of arguments and a check byte.
const CommandSize = 8

// Names that commands and parameters share. A mask's bit 0, the least significant, is the first name.
var (
	// Quotas are the six orbit quotas, each named for the packet that draws on it.
	Quotas       = []string{"hilt_events", "leica_events", "mast_events", "pet_events", "hilt_high_res", "pet_high_res"}
	dataSources  = append(Quotas[:6:6], "low_res_rates", "subcom_housekeeping")
	Sensors      = []string{"hilt", "leica", "mast", "pet"}
	LVPSOutputs  = []string{"mast", "pet", "oscillator"}
	Mechanisms   = []string{"main_valve", "vent_valve", "flow_valve", "cover"}
	HILTSupplies = []string{"pc", "drift", "ssd"}
	HighResItems = []string{"ssd1", "ssd2", "ssd3", "ssd4", "pcre", "ik"}
	EventClasses = []string{
		"hilt_he1", "hilt_he2", "hilt_hz1", "hilt_hz2", "leica", "leica_low_priority",
		"mast_hiz", "mast_pen", "mast_z2", "mast_z1", "mast_haz", "pet",
	}
)

// number is an argument of some whole bytes.
func number(name string, bytes int, least, greatest int64, unit string) dict.Arg {
	return dict.Arg{Param: dict.Param{Name: name, Min: least, Max: greatest, Unit: unit}, Width: 8 * bytes}
}

func hex(name string, bytes int, greatest int64) dict.Arg {
	a := number(name, bytes, 0, greatest, "")
	a.Hex = true
	return a
}

func choice(name string, states ...string) dict.Arg {
	a := number(name, 1, 0, int64(len(states)-1), "")
	a.States = dict.Enumerate(states...)
	return a
}

func mask(bits []string) dict.Arg {
	a := hex("mask", 1, 1<<len(bits)-1)
	a.Doc = "From bit 0: " + strings.Join(bits, ", ")
	return a
}

var onOff = choice("state", "off", "on")

func command(opcode int64, name, doc string, args ...dict.Arg) *dict.Command {
	return dict.NewCommand(opcode, 8, name, doc, dict.Assumed("the command set is not public; ours sets each item of the parameter dump and the status packet"), args...)
}

var calibrator = []string{"log_calibration", "ramp_calibration", "adc_calibration", "calibration_enabled", "ace_enabled"}

var commands = []*dict.Command{
	command(0x01, "no_op", "Only counts as a command. The DPU has the SEDS echo it to test an interface."),
	command(0x02, "reset", "Cold start. Clears the queue, counters, history and RAM, and restores the default parameters."),
	command(0x03, "start_ground_pass", "The DPU sends its history, and the SEDS dumps the recorder."),
	command(0x04, "set_time", "The time command. The SEDS keeps to the new time too. A jump sets time_sync_error.",
		number("days", 2, 0, 65535, "d"), number("seconds", 3, 0, 86399, "s")),
	command(0x05, "clear_errors", "Clears the clock, overrun, configuration list and time sync flags."),
	command(0x06, "set_ground_commands", "While off, every other command from the ground is refused.", onOff),
	command(0x07, "select_seds_interface", "Changes to a SEDS interface.", number("interface", 1, 0, 1, "")),
	command(0x08, "set_degraded_mode", "While on, no events or high-resolution rates are collected.", onOff),
	command(0x09, "select_analog_oscillator", "Chooses the oscillator of the analog converter.", number("oscillator", 1, 0, 1, "")),

	command(0x10, "dump_parameters", "Sends the parameter dump, as APID 45 and as subcom type 26."),
	command(0x11, "set_data_sources", "Chooses the science packets to make. subcom_housekeeping covers subcom_status too.", mask(dataSources)),
	command(0x12, "set_interfaces", "Chooses the sensors to read. One that is not read gives no counts or events, and monitors at code 0.", mask(Sensors)),
	command(0x13, "set_orbit_allocation", "Sets an orbit quota's allocation, and its running quota to the same.",
		choice("quota", Quotas...), number("blocks", 2, 0, 65535, per256)),
	command(0x14, "set_reallocation", "Sets an orbit quota's share of what the last orbit left unused.",
		choice("quota", Quotas...), number("percent", 1, 0, 100, "%")),
	command(0x15, "set_event_quota", "Sets how many events of a class are read each second.",
		choice("class", EventClasses...), number("events", 1, 0, 255, perSecond)),
	command(0x16, "set_high_res_threshold", "A high-resolution packet is kept if one sample reaches this count; 0 keeps all.",
		choice("sensor", "hilt", "pet"), number("counts", 2, 0, 65535, "counts")),
	command(0x17, "select_high_res_item", "Chooses the HILT rate that is compared with the threshold.", choice("item", HighResItems...)),
	command(0x18, "collect_quotas", "Renews the orbit quotas now, and restarts the countdown."),

	command(0x20, "write_memory", "Writes 1 to 3 bytes of RAM, the highest first. PROM, below 0x2000, is refused.",
		hex("address", 2, 0xFFFF), hex("value", 3, 0xFFFFFF), dict.Default(1, number("bytes", 1, 1, 3, "bytes"))),
	command(0x21, "dump_memory", "Dumps blocks of 256 bytes, one each second. A later dump replaces one under way.",
		hex("address", 2, 0xFFFF), dict.Default(1, number("blocks", 2, 1, 256, per256))),
	command(0x22, "map_ram_page", "Maps a RAM page at 0x2000 × (slot + 1).", number("slot", 1, 0, 6, ""), number("page", 1, 0, 6, "")),
	command(0x23, "mark_ram_page", "Marks a RAM page good or bad. A bad page reads 0xFF and cannot be written.",
		number("page", 1, 0, 6, ""), choice("state", "bad", "good")),
	command(0x24, "set_config_register", "Writes the CONFIG register. Its low two bits choose the PROM bank at address 0.", hex("value", 1, 0xFF)),

	command(0x30, "set_power", "Switches a sensor, or the LVPS oscillator that MAST and PET both need.",
		choice("unit", "hilt", "leica", "mast", "pet", "oscillator"), onOff),
	command(0x31, "set_lvps_control", "Switches all the LVPS outputs at once.", mask(LVPSOutputs)),

	command(0x40, "set_hilt_switch", "Sets the status bit hilt_<switch>.",
		choice("switch",
			"ssd_row1_enabled", "ssd_row2_enabled", "ssd_row3_enabled", "ssd_row4_enabled",
			"csi1_disabled", "csi2_disabled", "csi3_disabled", "csi4_disabled",
			"override", "high_energy_mode", "stimulation", "hv_disable", "main_valve_disable", "pressure_regulation",
			"lca_select", "lca_readback_mode", "lca_masked_mode", "lca_compare_mode"), onOff),
	command(0x41, "set_hilt_hv_enable", "Enables HILT's high-voltage supplies.", mask(HILTSupplies)),
	command(0x42, "set_hilt_mechanism_control", "Chooses the valves and cover that may be driven.", mask(Mechanisms)),
	command(0x43, "set_hilt_mechanism_timeout", "Sets how long a valve or the cover is driven before the drive gives up.",
		number("seconds", 2, 0, 65535, "s")),
	command(0x44, "move_hilt_mechanism", "Drives a valve or the cover.", choice("mechanism", Mechanisms...), choice("position", "closed", "open")),
	command(0x45, "pulse_hilt", "Reloads the logic cell arrays from EEPROM. xpwroff also stops the counts for 6 s and clears the watchdog counter.",
		choice("line", "xinit", "xpwroff")),
	command(0x46, "set_eeprom_write", "Allows or forbids writes to HILT's EEPROM.", onOff),
	command(0x47, "write_eeprom", "Writes one byte of HILT's EEPROM. With checksum: keep, the page fails its next check.",
		hex("address", 2, 0x7FFF), hex("value", 1, 0xFF), dict.Default(1, choice("checksum", "keep", "update"))),
	command(0x48, "dump_eeprom", "Dumps HILT's EEPROM or, in LCA readback mode, the selected array: 256 bytes each second.",
		hex("address", 2, 0x7FFF), dict.Default(256, number("length", 2, 1, 0x8000, "bytes"))),
	command(0x49, "dump_readback", "Reads one HILT register every 100 ms, and dumps the readouts.",
		choice("register", "bad_pages", "watchdog_errors", "xilinx_errors", "xinit_pulses", "xpwroff_pulses", "eeprom_block", "subcom_number", "pressure"),
		dict.Default(256, number("readouts", 2, 1, 256, ""))),

	command(0x50, "set_leica_switch", "Sets the status bit leica_<switch>.",
		choice("switch", "d1ena", "d2ena", "d3ena", "d4ena", "hv1ena", "hv2ena", "calena"), onOff),
	command(0x51, "set_leica_priority_line", "Moves the line between low and high priority. A slant over 64 makes more events low.",
		number("slope", 1, 0, 3, ""), number("slant", 1, 0, 127, "")),

	command(0x60, "set_mast_switch", "Sets the status bit mast_<switch>.", choice("switch", calibrator...), onOff),
	command(0x61, "set_mast_command_word", "Loads a MAST command word. Bits 0 to 4 of word 1 inhibit HIZ, PEN, Z2, Z1 and HAZ events.",
		number("word", 1, 1, 6, ""), hex("value", 5, 1<<40-1)),
	command(0x70, "set_pet_switch", "Sets the status bit pet_<switch>.", choice("switch", append(calibrator[:5:5], "loz_mode", "n_mode")...), onOff),
	command(0x71, "set_pet_command_word", "Loads a PET command word. Bits 0 to 4 of word 1 inhibit P, E, RNG, EWG and PEN events.",
		dict.Arg{Width: 8, Param: dict.Param{Name: "word", Min: 1, Max: 4, States: []dict.State{{Value: 1, Name: "1"}, {Value: 2, Name: "2"}, {Value: 4, Name: "4"}}}},
		hex("value", 5, 1<<40-1)),

	command(0xE0, "begin_stored_commands", "To the SEDS: empties the configuration list, and stores what follows in it, unchecked."),
	command(0xE1, "end_stored_commands", "To the SEDS: ends the configuration list. The DPU runs it at each cold start."),
	command(0xE2, "set_time_commands", "To the SEDS: stops or resumes its periodic time commands.", onOff),
}
