package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// The DPU's states.
const (
	StateLoaded = 1 + iota
	StateConfigured
	StateTimeSet
	StateInterfaceSwitched
	StateNormal
	StateConfigurationError
)

// dpuFlags is the DPU's own status byte, which the state change packet repeats.
func dpuFlags(bytes string) []dict.Field {
	return []dict.Field{
		row(bytes, "7", "initialization_complete", "System initialization complete"),
		row(bytes, "6", "ground_command_enabled", "Ground commands enabled"),
		row(bytes, "5", "seds_interface", "SEDS interface number"),
		row(bytes, "4", "degraded_mode", "Degraded mode enabled"),
		row(bytes, "3", "clock_error", "Clock error"),
		row(bytes, "2", "packet_overrun", "Telemetry packet queue overrun"),
		row(bytes, "1", "configuration_list_error", "Configuration list error"),
		row(bytes, "0", "time_sync_error", "SEDS and DPU time sync error"),
	}
}

const per256 = "256 bytes"

var sensorStatus = []dict.Field{
	row("17", "7", "hilt_csi4_disabled", "HILT CsI 4 disabled"),
	row("17", "6", "hilt_csi3_disabled", "HILT CsI 3 disabled"),
	row("17", "5", "hilt_csi2_disabled", "HILT CsI 2 disabled"),
	row("17", "4", "hilt_csi1_disabled", "HILT CsI 1 disabled"),
	row("17", "3", "hilt_ssd_row4_enabled", "HILT SSD row 4 enabled"),
	row("17", "2", "hilt_ssd_row3_enabled", "HILT SSD row 3 enabled"),
	row("17", "1", "hilt_ssd_row2_enabled", "HILT SSD row 2 enabled"),
	row("17", "0", "hilt_ssd_row1_enabled", "HILT SSD row 1 enabled"),
	row("18", "7", "hilt_override", "HILT override flag"),
	row("18", "6:4", "hilt_subcom_number", "HILT subcom number"),
	row("18", "3", "hilt_high_energy_mode", "HILT high-energy mode on"),
	row("18", "2", "hilt_stimulation", "HILT internal stimulation on"),
	dict.Fixed(1, row("18", "1:0", "hilt_test_code", "HILT test code")),
	row("19", "7:5", "hilt_watchdog_counter", "HILT XILINX watchdog counter"),
	row("19", "4", "hilt_lca_select", "HILT XILINX LCA select"),
	row("19", "3", "hilt_lca_readback_mode", "HILT XILINX LCA readback mode"),
	row("19", "2", "hilt_lca_masked_mode", "HILT XILINX LCA masked mode"),
	row("19", "1", "hilt_lca_compare_mode", "HILT XILINX LCA compare mode"),
	row("19", "0", "hilt_multiple_error", "HILT XILINX multiple error"),
	row("20", "7", "hilt_single_error", "HILT XILINX single error"),
	unit(per256, row("20", "6:0", "hilt_eeprom_block", "HILT XILINX EEPROM block address")),
	row("21", "all", "hilt_bad_page_count", "HILT EEPROM pages with confirmed checksum errors"),
	list("22-28", "hilt_bad_pages", "The first seven of those pages"),
	row("29", "all", "hilt_watchdog_errors", "HILT confirmed watchdog errors"),
	row("30", "all", "hilt_xilinx_errors", "HILT confirmed XILINX errors"),
	row("31", "all", "hilt_xinit_pulses", "HILT XINIT pulses"),
	row("32", "all", "hilt_xpwroff_pulses", "HILT XPWROFF pulses"),
	row("33", "7", "hilt_cover_closed", "HILT cover closed"),
	row("33", "6", "hilt_flow_valve_closed", "HILT flow regulation valve closed"),
	row("33", "5", "hilt_vent_valve_closed", "HILT vent valve closed"),
	row("33", "4", "hilt_main_valve_closed", "HILT main valve closed"),
	row("33", "3", "hilt_cover_open", "HILT cover open"),
	row("33", "2", "hilt_flow_valve_open", "HILT flow regulation valve open"),
	row("33", "1", "hilt_vent_valve_open", "HILT vent valve open"),
	row("33", "0", "hilt_main_valve_open", "HILT main valve open"),
	row("34", "7", "hilt_pressure_threshold", "HILT pressure threshold"),
	row("34", "6", "hilt_hv_disable", "HILT high-voltage disable"),
	row("34", "5", "hilt_main_valve_disable", "HILT main valve disable"),
	row("34", "3", "hilt_pressure_regulation", "HILT pressure regulation on"),
	row("34", "2", "hilt_hv_ssd_enabled", "HILT SSD high voltage enabled"),
	row("34", "1", "hilt_hv_drift_enabled", "HILT drift high voltage enabled"),
	row("34", "0", "hilt_hv_pc_enabled", "HILT PC high voltage enabled"),
	row("35", "7:6", "leica_slope", "LEICA SLOPE1 and SLOPE0"),
	row("35:36", "13:7", "leica_slant", "LEICA SLANT6 to SLANT0"),
	row("36", "6", "leica_calena", "LEICA calibrator enabled"),
	row("36", "5", "leica_hv2ena", "LEICA high voltage 2 enabled"),
	row("36", "4", "leica_hv1ena", "LEICA high voltage 1 enabled"),
	row("36", "3", "leica_d4ena", "LEICA detector 4 enabled"),
	row("36", "2", "leica_d3ena", "LEICA detector 3 enabled"),
	row("36", "1", "leica_d2ena", "LEICA detector 2 enabled"),
	row("36", "0", "leica_d1ena", "LEICA detector 1 enabled"),
	dict.Fixed(0xA3, row("37", "all", "leica_fixed_value", "LEICA fixed value")),
	row("38", "7", "mast_log_calibration", "MAST log calibration"),
	row("38", "6", "mast_ramp_calibration", "MAST ramp calibration"),
	row("38", "5", "mast_adc_calibration", "MAST ADC calibration"),
	row("38", "4", "mast_calibration_enabled", "MAST calibration enabled"),
	row("38", "3", "mast_ace_enabled", "MAST ACE enabled"),
	row("39", "7", "pet_log_calibration", "PET log calibration"),
	row("39", "6", "pet_ramp_calibration", "PET ramp calibration"),
	row("39", "5", "pet_adc_calibration", "PET ADC calibration"),
	row("39", "4", "pet_calibration_enabled", "PET calibration enabled"),
	row("39", "3", "pet_ace_enabled", "PET ACE enabled"),
	row("39", "2", "pet_loz_mode", "PET LoZ mode"),
	row("39", "1", "pet_n_mode", "PET N mode"),
	row("40", "7", "lvps_oscillator_on", "LVPS oscillator on"),
	row("40", "6", "lvps_oscillator_off", "LVPS oscillator off"),
	row("40", "5", "mast_power_on", "LVPS MAST power on"),
	row("40", "4", "mast_power_off", "LVPS MAST power off"),
	row("40", "3", "pet_power_on", "LVPS PET power on"),
	row("40", "2", "pet_power_off", "LVPS PET power off"),
}

var dpuStatus = []dict.Field{
	unit("s", row("42:43", "all", "quota_countdown", "Time until the next quota collection")),
	unit(per256, row("44:45", "all", "hilt_events_quota", "HILT running event quota")),
	unit(per256, row("46:47", "all", "leica_events_quota", "LEICA running event quota")),
	unit(per256, row("48:49", "all", "mast_events_quota", "MAST running event quota")),
	unit(per256, row("50:51", "all", "pet_events_quota", "PET running event quota")),
	unit(per256, row("52:53", "all", "hilt_high_res_quota", "HILT running high-resolution rate quota")),
	unit(per256, row("54:55", "all", "pet_high_res_quota", "PET running high-resolution rate quota")),
	row("56:57", "all", "command_count", "General command count"),
	row("58:59", "all", "error_count", "General command error count"),
	row("60:61", "all", "time_command_count", "Time command count"),
	row("62:63", "all", "time_error_count", "Time command error count"),
	row("64", "all", "software_version", "Software version, as two BCD digits"),
	row("65", "3:0", "good_ram_pages", "Number of good RAM pages"),
	list("66-72", "page_table", "Memory page table map"),
	row("73", "0:0", "analog_oscillator", "Analog oscillator selected"),
	row("74-78", "all", "mast_command_word1", "MAST command word 1"),
	row("79-83", "all", "mast_command_word2", "MAST command word 2"),
	row("84-88", "all", "mast_command_word3", "MAST command word 3"),
	row("89-93", "all", "mast_command_word4", "MAST command word 4"),
	row("94-98", "all", "mast_command_word5", "MAST command word 5"),
	row("99-103", "all", "mast_command_word6", "MAST command word 6"),
	row("104-108", "all", "pet_command_word1", "PET command word 1"),
	row("109-113", "all", "pet_command_word2", "PET command word 2"),
	row("114-118", "all", "pet_command_word4", "PET command word 4"),
	row("119", "all", "config_register", "CONFIG register"),
	row("120:121", "all", "prom_checksum", "PROM checksum"),
}

var errorEcho = []dict.Field{
	row("18:19", "all", "command_count", "General command count"),
	row("20:21", "all", "error_count", "General command error count"),
	block("22-29", "command", "The erroneous command"),
}

var state = func() []dict.Field {
	f := dict.Structural(row("17", "all", "state", "DPU state number"))
	f.States = []dict.State{
		{Value: StateLoaded, Name: "loaded"},
		{Value: StateConfigured, Name: "configured"},
		{Value: StateTimeSet, Name: "time_set"},
		{Value: StateInterfaceSwitched, Name: "interface_switched"},
		{Value: StateNormal, Name: "normal"},
		{Value: StateConfigurationError, Name: "configuration_error"},
	}
	return append([]dict.Field{f}, dpuFlags("18")...)
}()

// The packets that report the DPU's state, each in real time and in the subcom.
var (
	Status = telemetry(APIDStatus, RealTime, 122, "Real-time Status packet", "status",
		"Digital status.", sensorStatus, dpuFlags("41"), dpuStatus)
	SubcomStatus = subcom(23, 23, 122, "Digital Status Packet", "subcom_status",
		"Digital status.", sensorStatus, dpuFlags("41"), dpuStatus)
	CommandErrorEcho = telemetry(APIDCommandErrorEcho, RealTime, 30, "Real-time Command Error Echo", "command_error_echo",
		"A command that the DPU refused.", errorEcho)
	SubcomCommandErrorEcho = subcom(24, 24, 30, "Command Error Echo", "subcom_command_error_echo",
		"A command that the DPU refused.", errorEcho)
	StateChange = telemetry(APIDStateChange, RealTime, 20, "Real-time DPU State Change", "dpu_state_change",
		"The DPU has entered a state.", state)
	SubcomStateChange = subcom(25, 25, 20, "DPU State Change", "subcom_dpu_state_change",
		"The DPU has entered a state.", state)
)
