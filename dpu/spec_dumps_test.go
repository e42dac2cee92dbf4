package dpu_test

import "github.com/flatsat-sim/flatsat/dpu/format"

// The parameters, from byte 17.
var specParameterBytes = []string{
	`@17:00c55bf65fa8af84139d13bcbf8e59e1abc04db0a683d4f98eb62f714cdbc71abdc9ec49fbf431ad678d33`,
}

const specParameterFields = `
	data_sources=0xc5 lvps_control=0x5b hilt_mechanism_control=0xf6 hilt_hv_enable=0x5f hilt_mechanism_timeout=0xa8af
	hilt_events_allocation=0x8413 leica_events_allocation=0x9d13 mast_events_allocation=0xbcbf pet_events_allocation=0x8e59
	hilt_high_res_allocation=0xe1ab pet_high_res_allocation=0xc04d hilt_events_reallocation=0xb0
	leica_events_reallocation=0xa6 mast_events_reallocation=0x83 pet_events_reallocation=0xd4
	hilt_high_res_reallocation=0xf9 pet_high_res_reallocation=0x8e hilt_he1_quota=0xb6 hilt_he2_quota=0x2f
	hilt_hz1_quota=0x71 hilt_hz2_quota=0x4c leica_quota=0xdb leica_low_priority_quota=0xc7 mast_hiz_quota=0x1a
	mast_pen_quota=0xbd mast_z2_quota=0xc9 mast_z1_quota=0xec mast_haz_quota=0x49 pet_quota=0xfb hilt_high_res_item=0xf4
	interfaces=0x31 pet_high_res_threshold=0xad67 hilt_high_res_threshold=0x8d33`

// specDumps holds the dumps of SAM-1-O-08105 Rev C, and its two requests to the SEDS.
var specDumps = []specVector{
	// "DPU Parameter Dump".
	{format.ParameterDump, "parameter_dump", 45, format.RealTime | format.Recorded, specParameterFields, []specPacket{
		{"1994-03-07 15:02:17", specHeader{9219, 53, 9418, 54137, 0x1bda}, "082d e403 0035 24ca 00d379 000000 1bda 00 " + specParameterBytes[0], ""},
	}},

	// "Subcom Data / DPU Parameter Dump".
	{format.SubcomParameterDump, "subcom_parameter_dump", 42, format.Recorded, "subcom_type=26 " + specParameterFields, []specPacket{
		{"1997-11-02 02:45:46", specHeader{7446, 53, 10754, 9946, 0x1aef}, "082a dd16 0035 2a02 0026da 000000 1aef 1a " + specParameterBytes[0], ""},
	}},

	// "HILT EEPROM/LCA Memory Dump", in dump mode 0.
	{format.EEPROMDump, "hilt_eeprom_dump", 43, format.Recorded, `
		dump_mode=0 lca_select=1/0/0 write_eeprom=0/1/0 lca_readback_mode=1/1/0 lca_masked_mode=0/0/1 lca_compare_mode=1/0/1
		address=0x8a4b length=256`, []specPacket{
		{"1997-03-14 02:37:22", specHeader{8600, 271, 10521, 9442, 0x05dc}, `082b e198 010f 2919 0024e2 000000 05dc
			@16:00158a4b0100 @22:3dd1 @276:845b`, "data=0x3d,0xd1,0*252,0x84,0x5b"},
		{"2003-01-20 03:16:43", specHeader{11139, 271, 12659, 11803, 0x0587}, `082b eb83 010f 3173 002e1b 000000 0587
			@16:000c8a4b0100 @22:9a52 @276:d249`, "data=0x9a,0x52,0*252,0xd2,0x49"},
		{"2004-05-13 01:42:45", specHeader{12978, 271, 13138, 6165, 0x05ee}, `082b f2b2 010f 3352 001815 000000 05ee
			@16:00038a4b0100 @22:b9eb @276:2bad`, "data=0xb9,0xeb,0*252,0x2b,0xad"},
	}},

	// "HILT EEPROM/LCA Memory Dump", in dump mode 1. Fewer readouts do not shorten the packet.
	{format.EEPROMDump, "hilt_eeprom_dump", 43, format.Recorded, "dump_mode=1 address=0", []specPacket{
		{"2002-05-02 10:01:02", specHeader{11737, 271, 12396, 36062, 0x068c}, `082b edd9 010f 306c 008cde 000000 068c
			@16:008600000100 @22:6f37 @276:75db`, `
			readback_address=6 length=256 data=0x6f,0x37,0*252,0x75,0xdb`},
		{"2003-08-19 11:54:09", specHeader{13667, 271, 12870, 42849, 0x06a0}, `082b f563 010f 3246 00a761 000000 06a0
			@16:008300000028 @22:4bf8 @60:e5b2 @277:00`, `
			readback_address=3 length=40 data=0x4b,0xf8,0*36,0xe5,0xb2`},
	}},

	// "DPU Memory Dump".
	{format.MemoryDump, "memory_dump", 44, format.Recorded, "address=0xa531 data=0x09,0x47,0*252,0xcd,0xbd", []specPacket{
		{"1999-07-30 02:09:45", specHeader{5292, 269, 11389, 7785, 0x05a2}, `082c d4ac 010d 2c7d 001e69 000000 05a2
			@16:0000a531 @20:0947 @274:cdbd`, ""},
	}},

	// "Request for SEDS Echo Packet".
	{format.EchoRequest, "echo_request", 50, 0, "function_code=0 command=0x91,0x22,0xb3,0x44,0xd5,0x66,0xf7,0x19", []specPacket{
		{"", specHeader{sequence: 0x2345, length: 9}, "1832 e345 0009 00 00 9122b344d566f719", ""},
	}},

	// "Request for SEDS Stored Commands".
	{format.StoredCommandsRequest, "stored_commands_request", 51, 0, "function_code=0", []specPacket{
		{"", specHeader{sequence: 0x1a07, length: 1}, "1833 da07 0001 00 00", ""},
	}},
}
