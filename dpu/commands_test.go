package dpu_test

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

func TestCommandBytes(t *testing.T) {
	unit, err := format.Dictionary.EncodeText("set_high_res_threshold", []string{"sensor=pet", "counts=0x1234"})
	require.NoError(t, err)
	assert.Equal(t, "1601123400000031", hex.EncodeToString(unit))
	for _, bad := range [][]byte{badCommand, make([]byte, 8), unit[:7], append(unit[:7:7], 0)} {
		assert.Equal(t, sim.Refused, fly(t, sim.Config{}).Uplink(bad).Status, "%x", bad)
	}
}

// everyCall returns each command with every choice of its named arguments, and numbers at both ends of their range.
func everyCall() (calls []string) {
	for _, c := range format.Dictionary.Commands {
		forms := []string{c.Name}
		for _, a := range c.Args {
			values := []string{a.Format(a.Min), a.Format(a.Max)}
			for v := a.Min + 1; v < a.Max && a.Max < 8; v++ {
				values = append(values, a.Format(v))
			}
			if len(a.States) > 0 {
				values = strings.Split(a.Valid(), " | ")
			}
			var longer []string
			for _, form := range forms {
				for _, v := range values {
					longer = append(longer, fmt.Sprintf("%s %s=%s", form, a.Name, v))
				}
			}
			forms = longer
		}
		calls = append(calls, forms...)
	}
	return calls
}

// TestEveryParameterAndSwitchHasACommand finds, for each field, a command that changes it.
func TestEveryParameterAndSwitchHasACommand(t *testing.T) {
	observe := func(call string) (fields map[string]string, status sim.Status) {
		rig := fly(t, sim.Config{Settings: sim.Settings{"housekeeping_period": 600, "final_pass": 0}}).Send("set_eeprom_write state=on")
		status = rig.Try(call).Status
		rig.At(24 * second).Try("dump_parameters")
		all := rig.At(25 * second).Finish()
		fields = map[string]string{}
		for _, r := range slices.Concat(all.Of("status"), all.Of("parameter_dump")) {
			for i, f := range r.Type.Fields {
				fields[f.Name] = fmt.Sprint(r.Values[i].Codes)
			}
		}
		return fields, status
	}
	before, _ := observe("no_op")
	changed, accepted := map[string]bool{}, map[string]bool{}
	for _, call := range everyCall() {
		after, status := observe(call)
		name, _, _ := strings.Cut(call, " ")
		accepted[name] = accepted[name] || status == sim.Accepted
		for field, v := range after {
			changed[field] = changed[field] || v != before[field]
		}
	}
	for _, c := range format.Dictionary.Commands {
		assert.True(t, accepted[c.Name], "%s is never accepted", c.Name)
	}
	// These report what the hardware finds; other tests bring them out.
	reports := []string{
		"hilt_subcom_number", "hilt_watchdog_counter", "hilt_multiple_error", "hilt_single_error", "hilt_eeprom_block", "hilt_bad_pages",
		"hilt_watchdog_errors", "hilt_xilinx_errors", "initialization_complete", "clock_error", "packet_overrun",
		"configuration_list_error", "time_error_count", "software_version", "prom_checksum",
	}
	for _, f := range slices.Concat(format.Status.Fields, format.ParameterDump.Fields) {
		if f.Bit >= 8*format.HeaderSize && f.Fixed == nil && !slices.Contains(reports, f.Name) {
			assert.True(t, changed[f.Name], "no command changes %s", f.Name)
		}
	}
}

func TestCommandsChangeTheScience(t *testing.T) {
	busy := drives{"orbit.polar_cap": level(3), "orbit.inner_belt": level(0.3), "orbit.outer_belt": level(0)}
	const stops, starts, falls = 0, 1, 2
	for _, c := range []struct {
		commands, record, field string
		effect                  int
	}{
		{"set_power unit=hilt state=off", "low_res_rates", "hilt_ik", stops},
		{"set_power unit=hilt state=off", "hilt_high_res", "ssd1", stops},
		{"set_power unit=hilt state=off", "hilt_events", "events", stops},
		{"set_power unit=hilt state=off", "housekeeping", "hilt_cv1_p10v", stops},
		{"set_power unit=leica state=off", "leica_events", "events", stops},
		{"set_power unit=leica state=off", "low_res_rates", "leica_d1_singles", stops},
		{"set_power unit=mast state=off", "low_res_rates", "mast_live_time", stops},
		{"set_power unit=mast state=off", "housekeeping", "lvps_mast", stops},
		{"set_power unit=oscillator state=off", "pet_events", "events", stops},
		{"set_lvps_control mask=5", "pet_high_res", "p1_adc", stops},
		{"set_interfaces mask=0xB", "low_res_rates", "mast_z1", stops},
		{"set_data_sources mask=0xFD", "leica_events", "events", stops},
		{"set_data_sources mask=0xBF", "low_res_rates", "hilt_ik", stops},
		{"set_data_sources mask=0x7F", "subcom_status", "software_version", stops},
		{"set_degraded_mode state=on", "mast_events", "events", stops},
		{"set_event_quota class=mast_z1 events=0", "mast_events", "z1", stops},
		{"set_hilt_switch switch=ssd_row2_enabled state=off", "hilt_high_res", "ssd2", stops},
		{"set_hilt_switch switch=ssd_row2_enabled state=off", "hilt_events", "ssd_row2", stops},
		{"set_hilt_switch switch=csi1_disabled state=on;set_hilt_switch switch=csi2_disabled state=on", "low_res_rates", "hilt_csi", falls},
		{"set_hilt_switch switch=high_energy_mode state=on", "hilt_events", "ssd_energy", falls},
		{"set_hilt_switch switch=hv_disable state=on", "housekeeping", "hilt_hv_drift", stops},
		{"set_hilt_hv_enable mask=5", "hilt_high_res", "ik", stops},
		{"move_hilt_mechanism mechanism=cover position=closed", "hilt_high_res", "ssd1", falls},
		{"move_hilt_mechanism mechanism=vent_valve position=open", "housekeeping", "hilt_pressure1", falls},
		{"set_leica_switch switch=hv1ena state=off", "low_res_rates", "leica_start_singles", stops},
		{"set_leica_switch switch=d3ena state=off", "leica_events", "discriminator3", stops},
		{"set_leica_switch switch=calena state=on", "leica_events", "calevent", starts},
		{"set_leica_priority_line slope=1 slant=127", "leica_events", "hipri", stops},
		{"set_mast_switch switch=calibration_enabled state=on", "mast_events", "cal", starts},
		{"set_mast_switch switch=ace_enabled state=on", "mast_events", "cal", starts},
		{"set_mast_command_word word=1 value=2", "mast_events", "pen", stops},
		{"set_pet_switch switch=loz_mode state=on", "pet_events", "p1_adc", falls},
		{"set_pet_switch switch=n_mode state=on", "pet_events", "n_mode", starts},
		{"set_pet_command_word word=1 value=0x10", "pet_events", "p8", stops},
	} {
		sum := func(commands ...string) float64 {
			return fly(t, sim.Config{Drives: busy}).Send(commands...).At(96 * second).Finish().Of(c.record).Sum(c.field)
		}
		before, after := sum(), sum(strings.Split(c.commands, ";")...)
		ok := map[int]bool{stops: before > 0 && after == 0, starts: before == 0 && after > 0, falls: after > 0 && after < 0.7*before}[c.effect]
		assert.True(t, ok, "%s: %s.%s went from %v to %v", c.commands, c.record, c.field, before, after)
	}
}

func TestPowerOffStopsCountsAtTheNextSample(t *testing.T) {
	rig := fly(t, sim.Config{Drives: drives{"hilt.ssd1": exactly(20)}})
	counts := rig.At(250 * second / 1000).Send("set_power unit=hilt state=off").At(6 * second).Finish().Of("hilt_high_res").Numbers("ssd1")
	assert.Equal(t, []float64{20, 20, 20, 0, 0}, counts[:5])
}

func TestRefusalsForTheStateOfTheHardware(t *testing.T) {
	for reason, commands := range map[string][]string{
		"ground commands are off": {"set_ground_commands state=off", "no_op"},
		"not in good RAM":         {"write_memory address=0x1FFF value=1"},
		"0x0000 is not in good":   {"write_memory address=0xFFFF value=1 bytes=2"},
		"needs more than":         {"write_memory address=0x3000 value=0x100"},
		"writes are off":          {"write_eeprom address=0 value=1"},
		"HILT is off":             {"set_power unit=hilt state=off", "dump_eeprom address=0"},
		"forbids driving":         {"set_hilt_mechanism_control mask=7", "move_hilt_mechanism mechanism=cover position=closed"},
		"main valve is disabled":  {"set_hilt_switch switch=main_valve_disable state=on", "move_hilt_mechanism mechanism=main_valve position=closed"},
	} {
		last := len(commands) - 1
		rig := fly(t, sim.Config{}).Send(commands[:last]...)
		assert.Contains(t, rig.Try(commands[last]).Reason, reason)
		assert.Len(t, rig.At(second).Finish().Of("command_error_echo"), 1, reason)
	}
}

func TestGasSystem(t *testing.T) {
	rig := fly(t, sim.Config{}).Send("set_hilt_mechanism_timeout seconds=5", "move_hilt_mechanism mechanism=cover position=closed", "move_hilt_mechanism mechanism=vent_valve position=open")
	rig.At(20 * second).Send("set_hilt_switch switch=override state=on").At(30 * second).Send("move_hilt_mechanism mechanism=vent_valve position=closed")
	status := rig.At(2 * minute).Finish().Of("status")
	assert.Equal(t, []int64{0, 0}, []int64{status.Last().Int("hilt_cover_open"), status.Last().Int("hilt_cover_closed")}, "the drive gave up half way")
	assert.Equal(t, []int64{1, 0, 0, 0, 1}, status.Codes("hilt_hv_pc_enabled")[:5], "tripped, then overridden")
	assert.Equal(t, []int64{0, 1}, []int64{status[5].Int("hilt_pressure_threshold"), status.Last().Int("hilt_pressure_threshold")})
}

func data(r *sim.Record) string { return string(r.Value("data").AppendHex(nil)) }

func TestMemoryDumpShowsWhatWasWritten(t *testing.T) {
	rig := fly(t, sim.Config{}).Send("write_memory address=0x20FF value=0xABCDEF bytes=3", "dump_memory address=0x2000 blocks=2")
	rig.At(5*second).Send("map_ram_page slot=6 page=0", "dump_memory address=0xE0FF")
	rig.At(10*second).Send("mark_ram_page page=0 state=bad", "dump_memory address=0x2000")
	dumps := rig.At(15 * second).Finish().Of("memory_dump")
	assert.Equal(t, []int64{0x2000, 0x2100, 0xE0FF, 0x2000}, dumps.Codes("address"))
	assert.Equal(t, strings.Repeat("00", 255)+"ab", data(dumps[0]))
	assert.Equal(t, "cdef00", data(dumps[1])[:6])
	assert.Equal(t, "abcdef00", data(dumps[2])[:8])
	assert.Equal(t, strings.Repeat("ff", 256), data(dumps[3]))
}

func TestPROMBanksAddUpToTheChecksum(t *testing.T) {
	rig := fly(t, sim.Config{})
	for bank := range 3 {
		rig.At(40*second*time.Duration(bank)).Send(fmt.Sprint("set_config_register value=", bank), "dump_memory address=0 blocks=32")
	}
	all := rig.Finish() // the last dump is still to be made
	require.Len(t, all.Of("memory_dump"), 96)
	assert.Equal(t, all.Of("status")[0].Int("prom_checksum"), int64(all.Of("memory_dump").Sum("data"))&0xFFFF)
}

func TestEEPROMAndLogicArray(t *testing.T) {
	rig := fly(t, sim.Config{}).Send("set_eeprom_write state=on", "set_hilt_switch switch=lca_compare_mode state=on",
		"write_eeprom address=0x100 value=0x5A checksum=keep", "write_eeprom address=0x200 value=1", "write_eeprom address=0x201 value=2",
		"dump_eeprom address=0x100 length=258")
	rig.At(20*second).Send("set_hilt_switch switch=lca_readback_mode state=on", "dump_eeprom address=0x100 length=1")
	rig.At(25*second).Send("pulse_hilt line=xinit", "dump_eeprom address=0x100 length=1")
	rig.At(29 * second).Send("dump_readback register=eeprom_block readouts=20")
	all := rig.At(40 * second).Finish()

	dumps := all.Of("hilt_eeprom_dump")
	assert.Equal(t, []int64{256, 2, 1, 1, 20}, dumps.Codes("length"))
	assert.Equal(t, []string{"5a", "0102", "5a"}, []string{data(dumps[0])[:2], data(dumps[1]), data(dumps[3])})
	assert.NotEqual(t, "5a", data(dumps[2]), "the array holds the old byte until it is reloaded")
	assert.Equal(t, strings.Repeat("04", 9)+strings.Repeat("05", 11), data(dumps[4]))
	status := all.Of("status")
	assert.Equal(t, []int64{0, 0, 1, 1, 1, 0, 0}, status.Codes("hilt_single_error"))
	assert.Equal(t, []int64{0, 0, 0, 1, 1, 0, 0}, status.Codes("hilt_multiple_error"))
	assert.Equal(t, []int64{1, 0, 0, 0, 0, 0, 0}, status.Last().Value("hilt_bad_pages").Codes)
	assert.EqualValues(t, 2, status.Last().Int("hilt_xilinx_errors"))
}

func TestWatchdogErrorsAreAnswered(t *testing.T) {
	status := fly(t, sim.Config{Drives: drives{"hilt.watchdog_errors": exactly(2)}}).At(7 * second).Finish().Of("status").Last()
	assert.Equal(t, []int64{12, 12 % 8, 6}, []int64{status.Int("hilt_watchdog_errors"), status.Int("hilt_watchdog_counter"), status.Int("hilt_xinit_pulses")})
}
