package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// The data modes, by their command codes in Tables 5.7-1 and 6.7-1. Those of PB14, PB15 and UV5a are assumed.
const (
	ModeGS4b = 3
	ModeGS08 = 7
	ModePB05 = 11
	ModePB14 = 14
	ModePB15 = 15
	ModeEH12 = 16
	ModeEL40 = 32
	ModePB12 = 49
	ModeCR5T = 53
	ModeUV5a = 54
	ModeCR7a = 55
)

// DataModes names them.
var DataModes = dict.Param{Name: "mode", Max: 63, States: []dict.State{
	{Value: ModeCR5T, Name: "CR5T"}, {Value: ModeUV5a, Name: "UV5a"}, {Value: ModeGS08, Name: "GS08"}, {Value: ModeGS4b, Name: "GS4b"},
	{Value: ModeEL40, Name: "EL40"}, {Value: ModeEH12, Name: "EH12"}, {Value: ModePB05, Name: "PB05"}, {Value: ModePB12, Name: "PB12"},
	{Value: ModePB14, Name: "PB14"}, {Value: ModePB15, Name: "PB15"}, {Value: ModeCR7a, Name: "CR7a"},
}}

// The third field of SC06BB (Table 5.3.1-2).
const (
	FieldFDSReadout     = 0
	FieldCCSReadout     = 2
	FieldLaunch         = 4
	FieldCruise         = 7
	FieldEncounter      = 9
	FieldManeuver       = 10
	FieldModifiedCruise = 14
)

// The settings of CC6AD's last digit (Table 4.5.1-1).
const (
	SyncNormal = iota
	SyncHalf
	SyncHardware
)

// SyncSettings names them.
var SyncSettings = []string{"normal", "half", "hardware"}

func choice(name string, states ...string) dict.Arg {
	return dict.Arg{Param: dict.Param{Name: name, Max: int64(len(states) - 1), States: dict.Enumerate(states...)}, Width: 8}
}

func number(name string, width int, least, greatest int64) dict.Arg {
	return dict.Arg{Param: dict.Param{Name: name, Min: least, Max: greatest, Hex: width > 8}, Width: width}
}

func command(opcode int64, name string, s dict.Source, doc string, args ...dict.Arg) *dict.Command {
	return dict.NewCommand(opcode, 8, name, doc, s, args...)
}

var (
	programs = []dict.State{{Value: 5, Name: "VIM-5"}, {Value: 7, Name: "VIM-7"}}
	memories = choice("memory", "fds", "fds_other", "ccs", "aacs")

	attenuation = dict.Arg{Width: 8, Param: dict.Param{Name: "attenuation", Min: 45, Max: 90, Unit: "dB", States: []dict.State{
		{Value: 45, Name: "45"}, {Value: 60, Name: "60"}, {Value: 75, Name: "75"}, {Value: 90, Name: "90"},
	}}}
)

var commands = []*dict.Command{
	command(0x01, "SC06BB", spec("§5.3.1, Tables 5.7-1 and 6.7-1"),
		"Selects the data mode, the PLS integration time (from the next PLS scan) and the commutator format. In EH12 the default is modified_cruise, and cruise is refused.",
		dict.Arg{Param: DataModes, Width: 8}, dict.Default(0, choice("integration", "long", "short")),
		dict.Default(FieldDefault, dict.Arg{Width: 8, Param: dict.Param{Name: "commutator", Max: FieldDefault, States: []dict.State{
			{Value: FieldFDSReadout, Name: "fds_readout"}, {Value: FieldCCSReadout, Name: "ccs_readout"}, {Value: FieldLaunch, Name: "launch"},
			{Value: FieldCruise, Name: "cruise"}, {Value: FieldEncounter, Name: "encounter"}, {Value: FieldManeuver, Name: "maneuver"},
			{Value: FieldModifiedCruise, Name: "modified_cruise"}, {Value: FieldDefault, Name: "default"},
		}}}),
		dict.Default(0, choice("aacs", "telemetry", "memory"))),
	command(0x02, "SC06BC", spec("Table 5.3.5-1 and §6.3.8"), "Copies the prime memory to the other, or, in VIM-7, one half of it to the other half.",
		dict.Default(0, choice("copy", "to_other_memory", "lower_to_upper", "upper_to_lower"))),
	command(0x03, "SC06BP", spec("Table 5.3.5-1"), "Selects the prime memory, with whatever commands it holds. Voyager 1 has only memory a.", choice("memory", "a", "b")),
	command(0x04, "SC06BQ", spec("Table 5.8.3-1"), "Chooses the FDS voltage in the commutator; 1 is -12 V, and 2 the usual one.", number("voltage", 8, 1, 2)),
	command(0x05, "SC06BY", spec("Table 5.8.3-2"), "Starts autocals: add 1 for MAG, 2 for PLS and 4 for LECP. 0 stops them.", number("autocals", 8, 0, 7)),
	command(0x06, "SC06QF", spec("Table 5.3.5-1"), "Sets the spacecraft ID in the format IDs.", number("spacecraft", 8, 1, 2)),
	command(0x10, "SC21AG", spec("Table 5.3.5-1"), "Switches the CRS high voltage.", dict.Default(1, choice("state", "off", "on"))),
	command(0x11, "SC22AG", spec("§A.3"), "Selects the PRA mode: Fixlo through the table or at one channel, Level, or Pollo, which gives nothing of use in cruise.",
		choice("mode", "table", "fixed", "level", "pollo"), dict.Default(33, number("channel", 8, 33, 96))),
	command(0x12, "SC25AH", spec("Tables 5.3.4-1 and 5.8.3-1"),
		"Sends LECP a command word. Assumed: 6xxx with 4 set is the calibrator; A802 parks the motor and B802 starts it; 400n chooses rate 42.", number("word", 16, 0, 0xFFFF)),
	command(0x13, "SC32AL", spec("§A.2"), "Sets PLS M start word 1, from the next scan: four times the channels to skip.", number("word", 8, 0, 240)),
	command(0x14, "SC32AM", spec("§A.2"), "Sets PLS M start word 2.", number("word", 8, 0, 240)),
	command(0x15, "SC34AE", spec("§5.7.10"), "Sets the UVS command word. Assumed: its low three bits are the high voltage, 3 being normal and 0 off.", number("word", 16, 0, 0xFFFF)),
	command(0x16, "SC34AF", spec("§5.3.4 and §A.6"), "Sets the UVS readout flag, from the next 4-minute cycle. While it is 1, CR5T sends zeros and the counts build up.", number("inhibit", 8, 0, 1)),
	command(0x20, "CC6AD", spec("Table 4.5.1-1"), "Selects the recorder's sync. It can also wind the tape back to play it again, or erase it (assumed).",
		choice("sync", SyncSettings...), dict.Default(0, choice("tape", "keep", "rewind", "erase"))),
	command(0x30, "load_memory", dict.Assumed("618-131, §4.1.9 patches the memories from the ground, and does not name the command"),
		"Writes one word. In the prime FDS memory, that is what every SC command does.",
		memories, number("address", 16, 0, 0x1FFF), number("value", 24, 0, 1<<18-1)),
	command(0x32, "load_program", dict.Assumed("618-131, §4.1.9.3 replaces one program by the other; one command stands for the whole load"),
		"Replaces the flight program, which starts in its cruise mode with its defaults. Until it starts, only CC6AD and load_program are taken.",
		dict.Arg{Width: 8, Param: dict.Param{Name: "program", Min: 5, Max: 7, States: programs}}),
	command(0x31, "set_readout_address", dict.Assumed("618-131, §5.3.1 has memory readouts, and does not say how their address is set"),
		"Sets where the memory readouts go on from.", number("address", 16, 0, 0x1FFF)),
	command(0x33, "set_mag_word", dict.Assumed("618-131, §6.4.2 has a MAG command word, and neither names its command nor says what it sets"),
		"Sets the low-field range, each step of which halves the counts about 2048, and chooses the primary sensor. In VIM-7 it acts at the next 144 s cycle.",
		dict.Default(0, number("range", 8, 0, 7)), dict.Default(0, choice("primary", "outboard", "inboard"))),
	command(0x34, "set_pls_word", dict.Assumed("618-131, Table 5.3.4-1 says what a PLS command word sets, and does not name its command"),
		"Sets a PLS mode's command word, from the next scan. Each step of either gain adds 12 counts, and off gives zeros.",
		dict.Default(4, choice("mode", "m", "l", "e1", "e2", "all")), dict.Default(1, choice("power", "off", "on")),
		dict.Default(5, number("gain", 8, 0, 7)), dict.Default(4, number("amp_gain", 8, 1, 4))),
	command(0x35, "set_pra_configuration", dict.Assumed("618-131, §A.3 describes the nominal configuration, PRANCC, and does not name its command"),
		"Sets PRA's configuration, from the next 6 s scan, or in UV5a the next frame. Each 15 dB takes 40 counts from a sample; the noise source replaces the antennas.",
		dict.Default(45, attenuation), dict.Default(0, choice("noise_source", "off", "on")), dict.Default(1, choice("power", "off", "on"))),
	command(0x36, "load_pra_table", dict.Assumed("618-131, §A.3 leaves the command that loads the Fixlo table to be defined"),
		"Puts a channel of Table A.3-1 in one position of the Fixlo table, of which VIM-7 has 16.", number("position", 8, 1, 64), number("channel", 8, 33, 96)),
}

// FieldDefault asks for cruise, or for modified cruise where cruise is illegal. It is not in 618-131.
const FieldDefault = 15
