package format

import "github.com/flatsat-sim/flatsat/sim/dict"

const perSecond = "events/s"

var parameters = []dict.Field{
	row("18", "all", "data_sources", "Enabled data sources mask"),
	row("19", "all", "lvps_control", "LVPS control mask"),
	row("20", "all", "hilt_mechanism_control", "HILT valve and cover control mask"),
	row("21", "all", "hilt_hv_enable", "HILT high-voltage enable mask"),
	assumed("DPU Parameter Dump places the time-out without a unit; we count seconds",
		unit("s", row("22:23", "all", "hilt_mechanism_timeout", "HILT valve and cover control time-out"))),
	unit(per256, row("24:25", "all", "hilt_events_allocation", "HILT orbit event allocation")),
	unit(per256, row("26:27", "all", "leica_events_allocation", "LEICA orbit event allocation")),
	unit(per256, row("28:29", "all", "mast_events_allocation", "MAST orbit event allocation")),
	unit(per256, row("30:31", "all", "pet_events_allocation", "PET orbit event allocation")),
	unit(per256, row("32:33", "all", "hilt_high_res_allocation", "HILT orbit high-resolution rate allocation")),
	unit(per256, row("34:35", "all", "pet_high_res_allocation", "PET orbit high-resolution rate allocation")),
	unit("%", row("36", "all", "hilt_events_reallocation", "HILT event memory reallocation")),
	unit("%", row("37", "all", "leica_events_reallocation", "LEICA event memory reallocation")),
	unit("%", row("38", "all", "mast_events_reallocation", "MAST event memory reallocation")),
	unit("%", row("39", "all", "pet_events_reallocation", "PET event memory reallocation")),
	unit("%", row("40", "all", "hilt_high_res_reallocation", "HILT high-resolution rate memory reallocation")),
	unit("%", row("41", "all", "pet_high_res_reallocation", "PET high-resolution rate memory reallocation")),
	unit(perSecond, row("42", "all", "hilt_he1_quota", "HILT one-second event quota, HE1")),
	unit(perSecond, row("43", "all", "hilt_he2_quota", "HILT one-second event quota, HE2")),
	unit(perSecond, row("44", "all", "hilt_hz1_quota", "HILT one-second event quota, HZ1")),
	unit(perSecond, row("45", "all", "hilt_hz2_quota", "HILT one-second event quota, HZ2")),
	unit(perSecond, row("46", "all", "leica_quota", "LEICA one-second event quota")),
	unit(perSecond, row("47", "all", "leica_low_priority_quota", "LEICA one-second low-priority event quota")),
	unit(perSecond, row("48", "all", "mast_hiz_quota", "MAST one-second event quota, HIZ")),
	unit(perSecond, row("49", "all", "mast_pen_quota", "MAST one-second event quota, PEN")),
	unit(perSecond, row("50", "all", "mast_z2_quota", "MAST one-second event quota, Z2")),
	unit(perSecond, row("51", "all", "mast_z1_quota", "MAST one-second event quota, Z1")),
	unit(perSecond, row("52", "all", "mast_haz_quota", "MAST one-second event quota, HAZ")),
	unit(perSecond, row("53", "all", "pet_quota", "PET one-second event quota")),
	row("54", "all", "hilt_high_res_item", "HILT high-resolution rate item selection"),
	row("55", "all", "interfaces", "Enabled interfaces mask"),
	unit("counts", row("56:57", "all", "pet_high_res_threshold", "PET high-resolution rate threshold")),
	unit("counts", row("58:59", "all", "hilt_high_res_threshold", "HILT high-resolution rate threshold")),
}

func inDumpMode(mode int64, f dict.Field) dict.Field { return dict.When("dump_mode", []int64{mode}, f) }

func counted(countField string, f dict.Field) dict.Field {
	f.CountField = countField
	return f
}

// The dump packets.
var (
	ParameterDump = telemetry(APIDParameterDump, RealTime|Recorded, 60, "DPU Parameter Dump", "parameter_dump",
		"The commandable parameters. It goes down twice: at once, and from the recorder.", parameters)
	SubcomParameterDump = subcom(26, 26, 60, "DPU Parameter Dump", "subcom_parameter_dump",
		"The commandable parameters.", parameters)
	EEPROMDump = telemetry(APIDEEPROMDump, Recorded, 278, "HILT EEPROM/LCA Memory Dump", "hilt_eeprom_dump",
		"A block of HILT's EEPROM or logic cell array, or repeated readings of one of its registers.", []dict.Field{
			row("17", "7:7", "dump_mode", "0 for a block, 1 for repetitive readback"),
			inDumpMode(0, row("17", "4:4", "lca_select", "Dump mask: LCA unit select")),
			inDumpMode(0, row("17", "3:3", "write_eeprom", "Dump mask: write EEPROM")),
			inDumpMode(0, row("17", "2:2", "lca_readback_mode", "Dump mask: LCA readback mode")),
			inDumpMode(0, row("17", "1:1", "lca_masked_mode", "Dump mask: LCA masked mode")),
			inDumpMode(0, row("17", "0:0", "lca_compare_mode", "Dump mask: LCA compare mode")),
			inDumpMode(1, row("17", "2:0", "readback_address", "Address for repetitive readback")),
			row("18:19", "all", "address", "Starting address of the block; 0 for readback"),
			unit("bytes", row("20:21", "all", "length", "Dump length, or number of readouts")),
			counted("length", block("22-277", "data", "The block, or the readouts")),
		})
	MemoryDump = telemetry(APIDMemoryDump, Recorded, 276, "DPU Memory Dump", "memory_dump",
		"A block of the DPU's memory.", []dict.Field{
			row("18:19", "all", "address", "Starting address of the block"),
			block("20-275", "data", "The block"),
		})
)
