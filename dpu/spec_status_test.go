package dpu_test

import "github.com/flatsat-sim/flatsat/dpu/format"

// The analog monitors, from byte 17.
var specHousekeepingBytes = []string{
	`@17:fbcdda90f6f940faf4571fb3079c44df582513552f31a38c97dc @43:09f8127889c5fc486079bc36b53ff124 @59:59b183c0c3342b1c
	@67:d3a1d2c60c4dd596 @75:769a73331b3ab04e45ecaceb883bf36b @91:32e662420a`,
}

const specHousekeepingFields = `
	hilt_temp_vent_valve=0xfb hilt_temp_main_valve=0xcd hilt_temp_pressure_regulator=0xda hilt_temp_analog_box=0x90
	hilt_temp_sensor=0xf6 hilt_temp_digital_box=0xf9 hilt_temp_digital_electronics=0x40 hilt_temp_hv_pc=0xfa
	hilt_temp_hv_drift=0xf4 hilt_temp_converter1=0x57 hilt_temp_converter2=0x1f hilt_temp_csi=0xb3 hilt_cv1_m10v=0x07
	hilt_cv1_p5v=0x9c hilt_cv1_p10v=0x44 hilt_hv_ssd=0xdf hilt_hv_pc=0x58 hilt_hv_drift=0x25 hilt_pressure1=0x13
	hilt_pressure2=0x55 hilt_temp_regulation_valve=0x2f hilt_cv2_p13v=0x31 hilt_cv2_m13v=0xa3 hilt_cv2_p10v=0x8c
	hilt_cv2_m10v=0x97 hilt_cv2_p5v=0xdc leica_p12v=0x09 leica_p6v=0xf8 leica_p5v=0x12 leica_m5v=0x78 leica_m6v=0x89
	leica_m12v=0xc5 leica_hvmon1=0xfc leica_hvmon2=0x48 leica_temp1=0x60 leica_temp2=0x79 leica_temp3=0xbc leica_temp4=0x36
	leica_hvcmon1=0xb5 leica_hvcmon2=0x3f leica_hvmon1_2=0xf1 leica_hvmon2_2=0x24 mast_temp_ana_m=0x59 mast_temp_ana_t=0xb1
	mast_temp_m1_m=0x83 mast_temp_m3_m=0xc0 mast_temp_d7_m=0xc3 mast_temp_m1_m_2=0x34 mast_temp_m3_m_2=0x2b
	mast_temp_d7_m_2=0x1c pet_temp_p8rt=0xd3 pet_temp_p1rt=0xa1 pet_temp_anart=0xd2 pet_temp_p8rt_2=0xc6
	pet_temp_p1rt_2=0x0c pet_temp_anart_2=0x4d pet_temp_p1rt_3=0xd5 pet_temp_p8rt_3=0x96 lvps_p7v5=0x76 lvps_p4v7=0x9a
	lvps_m7v5=0x73 lvps_m13v5=0x33 lvps_m37v=0x1b lvps_ground=0x3a lvps_ground_2=0xb0 lvps_ground_3=0x4e lvps_ground_4=0x45
	lvps_p37v=0xec lvps_p13v5=0xac lvps_p10v=0xeb lvps_pet=0x88 lvps_mast=0x3b lvps_psa_current=0xf3 lvps_variable_load=0x6b
	dpu_vcc=0x32 dpu_p10v=0xe6 dpu_m10v=0x62 dpu_p2v5=0x42 dpu_ground=0x0a`

// The digital status, in seven patterns that tell any two flags apart, from byte 17.
var specStatusBytes = []string{
	`@17:aad5aae353f56dcf4966f77023727fa9554ae9d5a350aa5455
	@42:b6ffef31a7e7f6b3e441f4ffc7df9589876fdd4b8a51500b578097fe875ecb00
	@74:c7b5d66e1dc2ddb8300bb41fe02ba9c7ede9c021c82bcf15edcd12d6e383fc4146b553a3af05bc7fd4c5c181a71a9b07`,
	`@17:665da60453f56dcf4966f77023727fa9ccc68a33a3306630cc
	@42:b6ffef31a7e7f6b3e441f4ffc7df9589876fdd4b8a515007578097fe875ecb01
	@74:c7b5d66e1dc2ddb8300bb41fe02ba9c7ede9c021c82bcf15edcd12d6e383fc4146b553a3af05bc7fd4c5c181a71a9b07`,
	`@17:1e51fe1a53f56dcf4966f77023727fa93c2e780fa308e0f03c
	@42:b6ffef31a7e7f6b3e441f4ffc7df9589876fdd4b8a515008578097fe875ecb00
	@74:c7b5d66e1dc2ddb8300bb41fe02ba9c7ede9c021c82bcf15edcd12d6e383fc4146b553a3af05bc7fd4c5c181a71a9b07`,
	`@17:01ad9e7353f56dcf4966f77023727fa903eef700a3f8e00cfc
	@42:b6ffef31a7e7f6b3e441f4ffc7df9589876fdd4b8a515008578097fe875ecb00
	@74:c7b5d66e1dc2ddb8300bb41fe02ba9c7ede9c021c82bcf15edcd12d6e383fc4146b553a3af05bc7fd4c5c181a71a9b07`,
	`@17:005161fc53f56dcf4966f77023727fa9ffee5a00a3001efcfc
	@42:b6ffef31a7e7f6b3e441f4ffc7df9589876fdd4b8a51500d578097fe875ecb00
	@74:c7b5d66e1dc2ddb8300bb41fe02ba9c7ede9c021c82bcf15edcd12d6e383fc4146b553a3af05bc7fd4c5c181a71a9b07`,
	`@17:0011607953f56dcf4966f77023727fa90001e7ffa3f8fefcfc
	@42:b6ffef31a7e7f6b3e441f4ffc7df9589876fdd4b8a51500c578097fe875ecb00
	@74:c7b5d66e1dc2ddb8300bb41fe02ba9c7ede9c021c82bcf15edcd12d6e383fc4146b553a3af05bc7fd4c5c181a71a9b07`,
	`@17:0051c04653f56dcf4966f77023727fa900007600a300000003
	@42:b6ffef31a7e7f6b3e441f4ffc7df9589876fdd4b8a515003578097fe875ecb01
	@74:c7b5d66e1dc2ddb8300bb41fe02ba9c7ede9c021c82bcf15edcd12d6e383fc4146b553a3af05bc7fd4c5c181a71a9b07`,
}

const specStatusFields = `
	hilt_csi4_disabled=1/0/0/0/0/0/0 hilt_csi3_disabled=0/1/0/0/0/0/0 hilt_csi2_disabled=1/1/0/0/0/0/0
	hilt_csi1_disabled=0/0/1/0/0/0/0 hilt_ssd_row4_enabled=1/0/1/0/0/0/0 hilt_ssd_row3_enabled=0/1/1/0/0/0/0
	hilt_ssd_row2_enabled=1/1/1/0/0/0/0 hilt_ssd_row1_enabled=0/0/0/1/0/0/0 hilt_override=1/0/0/1/0/0/0
	hilt_subcom_number=5/5/5/2/5/1/5 hilt_high_energy_mode=0/1/0/1/0/0/0 hilt_stimulation=1/1/0/1/0/0/0 hilt_test_code=1
	hilt_watchdog_counter=5/5/7/4/3/3/6 hilt_lca_select=0/0/1/1/0/0/0 hilt_lca_readback_mode=1/0/1/1/0/0/0
	hilt_lca_masked_mode=0/1/1/1/0/0/0 hilt_lca_compare_mode=1/1/1/1/0/0/0 hilt_multiple_error=0/0/0/0/1/0/0
	hilt_single_error=1/0/0/0/1/0/0 hilt_eeprom_block=99/4/26/115/124/121/70 hilt_bad_page_count=0x53
	hilt_bad_pages=0xf5,0x6d,0xcf,0x49,0x66,0xf7,0x70 hilt_watchdog_errors=0x23 hilt_xilinx_errors=0x72
	hilt_xinit_pulses=0x7f hilt_xpwroff_pulses=0xa9 hilt_cover_closed=0/1/0/0/1/0/0 hilt_flow_valve_closed=1/1/0/0/1/0/0
	hilt_vent_valve_closed=0/0/1/0/1/0/0 hilt_main_valve_closed=1/0/1/0/1/0/0 hilt_cover_open=0/1/1/0/1/0/0
	hilt_flow_valve_open=1/1/1/0/1/0/0 hilt_vent_valve_open=0/0/0/1/1/0/0 hilt_main_valve_open=1/0/0/1/1/0/0
	hilt_pressure_threshold=0/1/0/1/1/0/0 hilt_hv_disable=1/1/0/1/1/0/0 hilt_main_valve_disable=0/0/1/1/1/0/0
	hilt_pressure_regulation=1/0/1/1/1/0/0 hilt_hv_ssd_enabled=0/1/1/1/1/0/0 hilt_hv_drift_enabled=1/1/1/1/1/0/0
	hilt_hv_pc_enabled=0/0/0/0/0/1/0 leica_slope=3/2/1/3/1/3/1 leica_slant=83/20/112/110/52/79/108
	leica_calena=1/0/0/0/0/1/0 leica_hv2ena=0/1/0/0/0/1/0 leica_hv1ena=1/1/0/0/0/1/0 leica_d4ena=0/0/1/0/0/1/0
	leica_d3ena=1/0/1/0/0/1/0 leica_d2ena=0/1/1/0/0/1/0 leica_d1ena=1/1/1/0/0/1/0 leica_fixed_value=0xa3
	mast_log_calibration=0/0/0/1/0/1/0 mast_ramp_calibration=1/0/0/1/0/1/0 mast_adc_calibration=0/1/0/1/0/1/0
	mast_calibration_enabled=1/1/0/1/0/1/0 mast_ace_enabled=0/0/1/1/0/1/0 pet_log_calibration=1/0/1/1/0/1/0
	pet_ramp_calibration=0/1/1/1/0/1/0 pet_adc_calibration=1/1/1/1/0/1/0 pet_calibration_enabled=0/0/0/0/1/1/0
	pet_ace_enabled=1/0/0/0/1/1/0 pet_loz_mode=0/1/0/0/1/1/0 pet_n_mode=1/1/0/0/1/1/0 lvps_oscillator_on=0/0/1/0/1/1/0
	lvps_oscillator_off=1/0/1/0/1/1/0 mast_power_on=0/1/1/0/1/1/0 mast_power_off=1/1/1/0/1/1/0 pet_power_on=0/0/0/1/1/1/0
	pet_power_off=1/0/0/1/1/1/0 initialization_complete=0/1/0/1/1/1/0 ground_command_enabled=1/1/0/1/1/1/0
	seds_interface=0/0/1/1/1/1/0 degraded_mode=1/0/1/1/1/1/0 clock_error=0/1/1/1/1/1/0 packet_overrun=1/1/1/1/1/1/0
	configuration_list_error=0/0/0/0/0/0/1 time_sync_error=1/0/0/0/0/0/1 quota_countdown=0xb6ff hilt_events_quota=0xef31
	leica_events_quota=0xa7e7 mast_events_quota=0xf6b3 pet_events_quota=0xe441 hilt_high_res_quota=0xf4ff
	pet_high_res_quota=0xc7df command_count=0x9589 error_count=0x876f time_command_count=0xdd4b time_error_count=0x8a51
	software_version=0x50 good_ram_pages=11/7/8/8/13/12/3 page_table=0x57,0x80,0x97,0xfe,0x87,0x5e,0xcb
	analog_oscillator=0/1/0/0/0/0/1 mast_command_word1=0xc7b5d66e1d mast_command_word2=0xc2ddb8300b
	mast_command_word3=0xb41fe02ba9 mast_command_word4=0xc7ede9c021 mast_command_word5=0xc82bcf15ed
	mast_command_word6=0xcd12d6e383 pet_command_word1=0xfc4146b553 pet_command_word2=0xa3af05bc7f
	pet_command_word4=0xd4c5c181a7 config_register=0x1a prom_checksum=0x9b07`

// The error echo, from byte 17.
var specEchoBytes = []string{
	`@17:00ad51be25806279bd5e9e1a32`,
}

const specEchoFields = `
	command_count=0xad51 error_count=0xbe25 command=0x80,0x62,0x79,0xbd,0x5e,0x9e,0x1a,0x32`

// The six state changes, from byte 17.
var specStateBytes = []string{
	`@17:01aa00`,
	`@17:026600`,
	`@17:031e00`,
	`@17:040100`,
	`@17:050000`,
	`@17:060000`,
}

const specStateFields = `
	state=0x01/0x02/0x03/0x04/0x05/0x06 initialization_complete=1/0/0/0/0/0 ground_command_enabled=0/1/0/0/0/0
	seds_interface=1/1/0/0/0/0 degraded_mode=0/0/1/0/0/0 clock_error=1/0/1/0/0/0 packet_overrun=0/1/1/0/0/0
	configuration_list_error=1/1/1/0/0/0 time_sync_error=0/0/0/1/0/0`

// specStatuses holds the packets of SAM-1-O-08105 Rev C that report health, each in real time and in the subcom.
var specStatuses = []specVector{
	// "Real-time Housekeeping packet".
	{format.Housekeeping, "housekeeping", 38, format.RealTime, specHousekeepingFields, []specPacket{
		{"2058-11-27 23:59:59", specHeader{16383, 89, 33059, 86399, 0x2c23}, "0826 ffff 0059 8123 01517f 000000 2c23 00 " + specHousekeepingBytes[0], ""},
	}},

	// "Subcom Data / Analog Housekeeping Data Packet".
	{format.SubcomHousekeeping, "subcom_housekeeping", 42, format.Recorded, "subcom_type=22 " + specHousekeepingFields, []specPacket{
		{"1996-04-01 19:11:59", specHeader{6963, 89, 10174, 69119, 0x2bca}, "082a db33 0059 27be 010dff 000000 2bca 16 " + specHousekeepingBytes[0], ""},
	}},

	// "Real-time Status packet".
	{format.Status, "status", 39, format.RealTime, specStatusFields, []specPacket{
		{"1995-08-31 06:14:09", specHeader{15542, 115, 9960, 22449, 0x4076}, "0827 fcb6 0073 26e8 0057b1 000000 4076 00 " + specStatusBytes[0], ""},
		{"2003-08-05 20:07:57", specHeader{11515, 115, 12856, 72477, 0x3d77}, "0827 ecfb 0073 3238 011b1d 000000 3d77 00 " + specStatusBytes[1], ""},
		{"1992-11-10 11:56:51", specHeader{8289, 115, 8936, 43011, 0x3d21}, "0827 e061 0073 22e8 00a803 000000 3d21 00 " + specStatusBytes[2], ""},
		{"2000-05-14 16:09:54", specHeader{9563, 115, 11678, 58194, 0x3f66}, "0827 e55b 0073 2d9e 00e352 000000 3f66 00 " + specStatusBytes[3], ""},
		{"1997-01-22 11:02:03", specHeader{12644, 115, 10470, 39723, 0x3ed8}, "0827 f164 0073 28e6 009b2b 000000 3ed8 00 " + specStatusBytes[4], ""},
		{"2003-03-06 15:00:08", specHeader{8168, 115, 12704, 54008, 0x40c4}, "0827 dfe8 0073 31a0 00d2f8 000000 40c4 00 " + specStatusBytes[5], ""},
		{"1993-08-07 16:12:38", specHeader{7397, 115, 9206, 58358, 0x3c1e}, "0827 dce5 0073 23f6 00e3f6 000000 3c1e 00 " + specStatusBytes[6], ""},
	}},

	// "Subcom Data / Digital Status Packet".
	{format.SubcomStatus, "subcom_status", 42, format.Recorded, "subcom_type=23 " + specStatusFields, []specPacket{
		{"2000-11-17 00:06:47", specHeader{63, 115, 11865, 407, 0x3ee6}, "082a c03f 0073 2e59 000197 000000 3ee6 17 " + specStatusBytes[0], ""},
		{"2004-03-13 09:19:46", specHeader{1999, 115, 13077, 33586, 0x3d9a}, "082a c7cf 0073 3315 008332 000000 3d9a 17 " + specStatusBytes[1], ""},
		{"2002-11-06 18:59:11", specHeader{11315, 115, 12584, 68351, 0x3cc7}, "082a ec33 0073 3128 010aff 000000 3cc7 17 " + specStatusBytes[2], ""},
		{"2001-03-25 18:45:42", specHeader{116, 115, 11993, 67542, 0x3f59}, "082a c074 0073 2ed9 0107d6 000000 3f59 17 " + specStatusBytes[3], ""},
		{"1997-01-06 00:08:51", specHeader{242, 115, 10454, 531, 0x3e8e}, "082a c0f2 0073 28d6 000213 000000 3e8e 17 " + specStatusBytes[4], ""},
		{"1999-12-02 09:16:01", specHeader{10585, 115, 11514, 33361, 0x3fb7}, "082a e959 0073 2cfa 008251 000000 3fb7 17 " + specStatusBytes[5], ""},
		{"1993-01-03 12:47:08", specHeader{11203, 115, 8990, 46028, 0x3af3}, "082a ebc3 0073 231e 00b3cc 000000 3af3 17 " + specStatusBytes[6], ""},
	}},

	// "Real-time Command Error Echo".
	{format.CommandErrorEcho, "command_error_echo", 40, format.RealTime, specEchoFields, []specPacket{
		{"1994-01-30 01:15:13", specHeader{10710, 23, 9382, 4513, 0x08c3}, "0828 e9d6 0017 24a6 0011a1 000000 08c3 00 " + specEchoBytes[0], ""},
	}},

	// "Subcom Data / Command Error Echo".
	{format.SubcomCommandErrorEcho, "subcom_command_error_echo", 42, format.Recorded, "subcom_type=24 " + specEchoFields, []specPacket{
		{"2001-01-07 19:12:30", specHeader{13001, 23, 11916, 69150, 0x0844}, "082a f2c9 0017 2e8c 010e1e 000000 0844 18 " + specEchoBytes[0], ""},
	}},

	// "Real-time DPU State Change".
	{format.StateChange, "dpu_state_change", 41, format.RealTime, specStateFields, []specPacket{
		{"1995-04-10 18:30:47", specHeader{12631, 13, 9817, 66647, 0x030c}, "0829 f157 000d 2659 010457 000000 030c 00 " + specStateBytes[0], ""},
		{"2000-05-05 06:26:27", specHeader{7498, 13, 11669, 23187, 0x037c}, "0829 dd4a 000d 2d95 005a93 000000 037c 00 " + specStateBytes[1], ""},
		{"2000-01-13 05:39:18", specHeader{3704, 13, 11556, 20358, 0x02cb}, "0829 ce78 000d 2d24 004f86 000000 02cb 00 " + specStateBytes[2], ""},
		{"1996-07-16 00:34:39", specHeader{10167, 13, 10280, 2079, 0x0258}, "0829 e7b7 000d 2828 00081f 000000 0258 00 " + specStateBytes[3], ""},
		{"1998-07-23 15:05:53", specHeader{11884, 13, 11017, 54353, 0x02f6}, "0829 ee6c 000d 2b09 00d451 000000 02f6 00 " + specStateBytes[4], ""},
		{"1999-11-07 22:47:12", specHeader{3934, 13, 11489, 82032, 0x032f}, "0829 cf5e 000d 2ce1 014070 000000 032f 00 " + specStateBytes[5], ""},
	}},

	// "Subcom Data / DPU State Change".
	{format.SubcomStateChange, "subcom_dpu_state_change", 42, format.Recorded, "subcom_type=25 " + specStateFields, []specPacket{
		{"2000-05-11 02:23:55", specHeader{2273, 13, 11675, 8635, 0x0450}, "082a c8e1 000d 2d9b 0021bb 000000 0450 19 " + specStateBytes[0], ""},
		{"1995-11-29 05:02:17", specHeader{13720, 13, 10050, 18137, 0x03d5}, "082a f598 000d 2742 0046d9 000000 03d5 19 " + specStateBytes[1], ""},
		{"1998-08-26 09:44:39", specHeader{16104, 13, 11051, 35079, 0x0345}, "082a fee8 000d 2b2b 008907 000000 0345 19 " + specStateBytes[2], ""},
		{"1995-08-22 20:15:04", specHeader{7481, 13, 9951, 72904, 0x035d}, "082a dd39 000d 26df 011cc8 000000 035d 19 " + specStateBytes[3], ""},
		{"1999-03-09 21:10:52", specHeader{12448, 13, 11246, 76252, 0x040c}, "082a f0a0 000d 2bee 0129dc 000000 040c 19 " + specStateBytes[4], ""},
		{"1994-09-22 16:10:20", specHeader{11453, 13, 9617, 58220, 0x040c}, "082a ecbd 000d 2591 00e36c 000000 040c 19 " + specStateBytes[5], ""},
	}},
}
