package dpu_test

import "github.com/flatsat-sim/flatsat/dpu/format"

// specEvents holds the event packets of SAM-1-O-08105 Rev C. Each kind has a short packet, in which no two flags
// have the same pattern, and a full one, in which only the last event is filled.
var specEvents = []specVector{
	// "Subcom Data / HILT Event Packet" and its "Single Event". The scan has no bit column for offsets 2 to 11: the
	// widths are taken as 12, 12, 12, 12, 12, 10 and 10.
	{format.HILTEvents, "hilt_events", 42, format.Recorded, "subcom_type=0", []specPacket{
		{"1998-04-11 15:10:07", specHeader{14622, 67, 10914, 54607, 0x1e53}, `082a f91e 0043 2aa2 00d54f 000000 1e53
			@16:0004 @18:dffffdbe819c9a37c978977fa155 @32:6a9c4673b821465dfbcfeabb1dcc @46:5d5db6cb078570ff615a62a94b3c
			@60:67a141106dae2d14770e4d045b03`, `
			events=4 hour=1,0,0,0 tens_of_minutes=5,6,5,6 ones_of_minutes=15,10,13,7 tens_of_seconds=15,9,5,10
			ones_of_seconds=15,12,13,1 pcr_energy=0xfdb,0x467,0xb6c,0x411 pcr_position=0xe81,0x3b8,0xb07,0x06d
			pcf_energy=0x9c9,0x214,0x857,0xae2 pcf_position=0xa37,0x65d,0x0ff,0xd14 ik_energy=0xc97,0xfbc,0x615,0x770
			ssd_energy=0x225,0x3fa,0x298,0x393 csi_energy=0x37f,0x2bb,0x2a9,0x104 drift_time=0xa1,0x1d,0x4b,0x5b ssd_row1=0,1,0,0
			ssd_row2=1,1,0,0 ssd_row3=0,0,1,0 ssd_row4=1,0,1,0 he1_n=0,1,1,0 he2_n=1,1,1,0 hz1_n=0,0,0,1 hz2_n=1,0,0,1`},
		{"2000-02-12 15:10:05", specHeader{10233, 501, 11586, 54605, 0x0c9a}, `082a e7f9 01f5 2d42 00d54d 000000 0c9a
			@16:0023 @494:fdbb8b9b09ee7c49dcdb2e3fcb55`, `
			events=35 hour=0*34,1 tens_of_minutes=0*34,7 ones_of_minutes=0*34,13 tens_of_seconds=0*34,11 ones_of_seconds=0*34,11
			pcr_energy=0*34,0x8b9 pcr_position=0*34,0xb09 pcf_energy=0*34,0xee7 pcf_position=0*34,0xc49 ik_energy=0*34,0xdcd
			ssd_energy=0*34,0x2cb csi_energy=0*34,0x23f drift_time=0*34,0xcb ssd_row1=0*35 ssd_row2=0*34,1 ssd_row3=0*35
			ssd_row4=0*34,1 he1_n=0*35 he2_n=0*34,1 hz1_n=0*35 hz2_n=0*34,1`},
	}},

	// "Subcom Data / LEICA Event Packet" and its "Single Event". Five events end at byte 92, so byte 93 is a pad that
	// keeps the length field odd (§1.0).
	{format.LEICAEvents, "leica_events", 42, format.Recorded, "subcom_type=1", []specPacket{
		{"1993-02-12 11:56:30", specHeader{8155, 87, 9030, 42990, 0x2c1b}, `082a dfdb 0057 2346 00a7ee 000000 2c1b
			@16:0105 @18:b5d82be1fb4dea9eb9d23cd3e41f55 @33:e31aa41c0ee8586162cebb8c4b9f33 @48:7e192c7cbcfef3f1887e8602a0fa0f
			@63:8db221aecd8ad719dfc1ef30d7fb00 @78:a714b60b918f09a216e34d9bf46300 @93:00`, `
			events=5 energy=0xb5d,0xe31,0x7e1,0x8db,0xa71 tof=0x82b,0xaa4,0x92c,0x221,0x4b6 start_w=0xe1f,0x1c0,0x7cb,0xaec,0x0b9
			start_s=0xb4d,0xee8,0xcfe,0xd8a,0x18f start_z=0xea9,0x586,0xf3f,0xd71,0x09a stop_w=0xeb9,0x162,0x188,0x9df,0x216
			stop_s=0xd23,0xceb,0x7e8,0xc1e,0xe34 stop_z=0xcd3,0xb8c,0x602,0xf30,0xd9b time_of_day=0xe41f,0x4b9f,0xa0fa,0xd7fb,0xf463
			multi_start=0*5 calena=1,0,0,0,0 hipri=0,1,0,0,0 calevent=1,1,0,0,0 discriminator4=0,0,1,0,0 discriminator3=1,0,1,0,0
			discriminator2=0,1,1,0,0 discriminator1=1,1,1,0,0`},
		{"2002-04-10 08:44:03", specHeader{13772, 491, 12374, 31443, 0x0d95}, `082a f5cc 01eb 3056 007ad3 000000 0d95
			@16:0120 @483:f7d933b63d27929b51fffb579ae755`, `
			events=32 energy=0*31,0xf7d tof=0*31,0x933 start_w=0*31,0xb63 start_s=0*31,0xd27 start_z=0*31,0x929 stop_w=0*31,0xb51
			stop_s=0*31,0xfff stop_z=0*31,0xb57 time_of_day=0*31,0x9ae7 multi_start=0*32 calena=0*31,1 hipri=0*32 calevent=0*31,1
			discriminator4=0*32 discriminator3=0*31,1 discriminator2=0*32 discriminator1=0*31,1`},
	}},

	// "Subcom Data / MAST Event Packet" and its "Single Event".
	{format.MASTEvents, "mast_events", 42, format.Recorded, "subcom_type=2", []specPacket{
		{"2004-04-15 19:57:34", specHeader{1975, 107, 13110, 71854, 0x33b3}, `082a c7b7 006b 3336 0118ae 000000 33b3
			@16:0204 @18:93b7a8b61b9db8df27c3d937963f71eabb0dc9983faafb71 @42:8fab98b35a75f21b6abb9170e31b16f174ad6b92bd7f94cf
			@66:1223786f3df2c943fdaf698b69daca8f075301153856ee24 @90:ba44044865ed97bae4d80f87245224966303f5211ebbcf44`, `
			events=4 time_offset=0x93,0x8f,0x12,0xba last_detector=5,5,1,2 g2=1,0,0,0 g1=0,1,0,0 sector=7,3,3,4 hiz=1,1,0,0
			pen=0,0,1,0 z2=1,0,1,0 z1=0,1,1,0 cal=1,1,1,0 haz=0,0,0,1 m1x1=0xb61,0xb35,0x6f3,0x486 m1xs=0xb9d,0xa75,0xdf2,0x5ed
			m2y1=0xb8d,0xf21,0xc94,0x97b m2ys=0xf27,0xb6a,0x3fd,0xae4 m3x1=0xc3d,0xbb9,0xaf6,0xd80 m3xs=0x937,0x170,0x98b,0xf87
			m4y1=0x963,0xe31,0x69d,0x245 m4ys=0xf71,0xb16,0xaca,0x224 d1=0xeab,0xf17,0x8f0,0x966 d2=0xb0d,0x4ad,0x753,0x303
			d3=0xc99,0x6b9,0x011,0xf52 d4=0x83f,0x2bd,0x538,0x11e d5=0xaaf,0x7f9,0x56e,0xbbc d6=0xb71,0x4cf,0xe24,0xf44`},
		{"1999-03-19 18:39:04", specHeader{9117, 491, 11256, 67144, 0x11bb}, `082a e39d 01eb 2bf8 010648 000000 11bb
			@16:0214 @474:e3b7a881780fe19c05c29ba5ad5c51b35c55efbf17e8dd7f`, `
			events=20 time_offset=0*19,0xe3 last_detector=0*19,5 g2=0*19,1 g1=0*20 sector=0*19,7 hiz=0*19,1 pen=0*20 z2=0*19,1
			z1=0*20 cal=0*19,1 haz=0*20 m1x1=0*19,0x817 m1xs=0*19,0x80f m2y1=0*19,0xe19 m2ys=0*19,0xc05 m3x1=0*19,0xc29
			m3xs=0*19,0xba5 m4y1=0*19,0xad5 m4ys=0*19,0xc51 d1=0*19,0xb35 d2=0*19,0xc55 d3=0*19,0xefb d4=0*19,0xf17 d5=0*19,0xe8d
			d6=0*19,0xd7f`},
	}},

	// "Subcom Data / PET Event Packet" and its "Single Event".
	{format.PETEvents, "pet_events", 42, format.Recorded, "subcom_type=3", []specPacket{
		{"2000-10-20 05:24:59", specHeader{1265, 43, 11837, 19499, 0x12a4}, `082a c4f1 002b 2e3d 004c2b 000000 12a4
			@16:0304 @18:a19a707a3ffbfaaa @26:67532d3ae092e999 @34:681c9261544f4678 @42:66007f9cc67dee07`, `
			events=4 time_offset=0xa1,0x67,0x68,0x66 p1_adc=0x269,0x14c,0x072,0x001 p2_adc=0x307,0x2d3,0x126,0x3f9
			p3_adc=0x28f,0x2b8,0x055,0x331 p47_adc=0x3fb,0x092,0x04f,0x27d buffer=7,7,2,7 n_mode=1,0,0,0 sector=5,4,3,7
			loz_mode=0,1,0,0 p3=1,1,0,0 p4=0,0,1,0 p5=1,0,1,0 p6=0,1,1,0 p7=1,1,1,0 p8=0,0,0,1 al=1,0,0,1 ah=0,1,0,1`},
		{"2003-01-23 19:48:56", specHeader{7211, 499, 12662, 71336, 0x08c9}, `082a dc2b 01f3 3176 0116a8 000000 08c9
			@16:033d @498:99eb6a5f669ffaaa`, `
			events=61 time_offset=0*60,0x99 p1_adc=0*60,0x3ad p2_adc=0*60,0x2a5 p3_adc=0*60,0x3d9 p47_adc=0*60,0x29f buffer=0*60,7
			n_mode=0*60,1 sector=0*60,5 loz_mode=0*61 p3=0*60,1 p4=0*61 p5=0*60,1 p6=0*61 p7=0*60,1 p8=0*61 al=0*60,1 ah=0*61`},
	}},
}
