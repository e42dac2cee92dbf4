package dpu

import (
	"errors"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// execute carries out a verified general command, or says why it cannot.
func (d *computer) execute(c dict.Call) error {
	controls := &d.sensors.Controls
	on := func() bool { return c.Value("state") != 0 }
	switch c.Name {
	case "no_op":
	case "reset":
		d.clearSoftware()
	case "start_ground_pass":
		d.sendHistories()
		d.seds.StartDump()
	case "clear_errors":
		d.clockError = false
		d.overrun = false
		d.listError = false
		d.syncError = false
	case "set_ground_commands":
		d.groundCommands = on()
	case "select_seds_interface":
		d.secondInterface = c.Value("interface") != 0
	case "set_degraded_mode":
		d.degraded = on()
	case "select_analog_oscillator":
		d.oscillator = c.Value("oscillator")

	case "dump_parameters":
		d.sendParameters(format.ParameterDump)
		d.sendParameters(format.SubcomParameterDump)
	case "set_data_sources":
		d.sources = c.Value("mask")
	case "set_interfaces":
		controls.Interfaces = c.Value("mask")
	case "set_orbit_allocation":
		d.allocations[c.Value("quota")] = c.Value("blocks")
		d.quotas.running[c.Value("quota")] = c.Value("blocks") * quotaBlock
	case "set_reallocation":
		d.reallocations[c.Value("quota")] = c.Value("percent")
	case "set_event_quota":
		controls.EventQuotas[c.Value("class")] = c.Value("events")
	case "set_high_res_threshold":
		if c.Label("sensor") == "hilt" {
			d.hiltThreshold = c.Value("counts")
		} else {
			d.petThreshold = c.Value("counts")
		}
	case "select_high_res_item":
		d.highResItem = c.Value("item")
	case "collect_quotas":
		d.collectQuotas()

	case "write_memory":
		return d.memory.write(uint16(c.Value("address")), c.Value("value"), c.Value("bytes"))
	case "dump_memory":
		d.memoryDump = blockDump{c.Value("address"), c.Value("blocks") * dumpBlock}
	case "map_ram_page":
		d.memory.pageTable[c.Value("slot")] = byte(c.Value("page"))
	case "mark_ram_page":
		d.memory.bad[c.Value("page")] = !on()
	case "set_config_register":
		d.memory.config = c.Value("value")
	default:
		return d.commandSensor(c)
	}
	return nil
}

func (d *computer) commandSensor(c dict.Call) error {
	s := d.sensors
	on := func() bool { return c.Value("state") != 0 }
	setSwitch := func(sensor string) { *s.Switch(sensor + "_" + c.Label("switch")) = on() }
	switch c.Name {
	case "set_power":
		switch unit := c.Label("unit"); unit {
		case "hilt":
			s.HILT.Power = on()
		case "leica":
			s.LEICA.Power = on()
		default:
			output := slices.Index(format.LVPSOutputs, unit)
			s.LVPS = s.LVPS&^(1<<output) | sim.Bit(on())<<output
		}
	case "set_lvps_control":
		s.LVPS = c.Value("mask")

	case "set_hilt_switch":
		setSwitch("hilt")
	case "set_hilt_hv_enable":
		s.HVEnable = c.Value("mask")
	case "set_hilt_mechanism_control":
		s.MechanismControl = c.Value("mask")
	case "set_hilt_mechanism_timeout":
		s.MechanismTimeout = c.Value("seconds")
	case "set_eeprom_write":
		s.HILT.WriteEnabled = on()
	case "move_hilt_mechanism", "pulse_hilt", "write_eeprom", "dump_eeprom", "dump_readback":
		return d.operateHILT(c)

	case "set_leica_switch":
		setSwitch("leica")
	case "set_leica_priority_line":
		s.LEICA.Slope = c.Value("slope")
		s.LEICA.Slant = c.Value("slant")
	case "set_mast_switch":
		setSwitch("mast")
	case "set_mast_command_word":
		s.MAST.Words[c.Value("word")-1] = c.Value("value")
	case "set_pet_switch":
		setSwitch("pet")
	case "set_pet_command_word":
		s.PET.Words[c.Value("word")] = c.Value("value")
	default:
		return fmt.Errorf("%s is for the SEDS, not the DPU", c.Name)
	}
	return nil
}

// operateHILT carries out the commands that need HILT to have power.
func (d *computer) operateHILT(c dict.Call) error {
	hilt := d.sensors.HILT
	if !hilt.Power {
		return errors.New("HILT is off")
	}
	switch c.Name {
	case "move_hilt_mechanism":
		return hilt.Move(c.Value("mechanism"), c.Label("position") == "open")
	case "pulse_hilt":
		hilt.Pulse(c.Label("line") == "xpwroff")
	case "write_eeprom":
		return hilt.WriteEEPROM(c.Value("address"), byte(c.Value("value")), c.Label("checksum") == "update")
	case "dump_eeprom":
		d.eepromDump = blockDump{c.Value("address"), c.Value("length")}
	case "dump_readback":
		d.endReadback()
		d.readback = readback{register: c.Value("register"), wanted: c.Value("readouts"), stamp: d.clock()}
	}
	return nil
}
