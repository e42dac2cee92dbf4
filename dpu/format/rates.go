package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// The subcom types through which the low-resolution rates step, one every 6 s.
const (
	FirstLowResType = 6
	LastLowResType  = 21
)

func highRes(bytes, name, doc string) dict.Field {
	return dict.Counts(HighResCode, row(bytes, "all", name, doc))
}

// The high-resolution rate packets. Element i is the count in the 100 ms from the time stamp + i × 0.1 s.
var (
	HILTHighRes = subcom(4, 4, 378, "High-res HILT Rate Packet", "hilt_high_res", "6 s of HILT counts, in samples of 100 ms.",
		repeat(17, 6, 60, "", []dict.Field{
			highRes("0", "ssd1", "SSD row 1"),
			highRes("1", "ssd2", "SSD row 2"),
			highRes("2", "ssd3", "SSD row 3"),
			highRes("3", "ssd4", "SSD row 4"),
			highRes("4", "pcre", "Rear proportional counter"),
			highRes("5", "ik", "Ionization chamber"),
		}))
	PETHighRes = subcom(5, 5, 498, "High-res PET Rate Packet", "pet_high_res", "48 s of PET counts, in samples of 100 ms.",
		repeat(17, 1, 480, "", []dict.Field{highRes("0", "p1_adc", "P1 ADC")}))
)

// rate is a low-resolution rate, in the given subcom types or else in all.
func rate(bytes, bits, name, doc string, types ...int64) dict.Field {
	f := dict.Counts(LowResCode, row(bytes, bits, name, doc))
	if len(types) > 0 {
		return dict.When("subcom_type", types, f)
	}
	return f
}

// LowRes is the low-resolution rate packet. Each field is named for its counter: hilt_he1 reads hilt.he1.
var LowRes = subcom(FirstLowResType, LastLowResType, 90, "Low-res Rate Packets", "low_res_rates",
	"Counts in the 6 s from the time stamp. A subcommutated field appears only in its own subcom types.", lowResRates)

var lowResRates = []dict.Field{
	rate("17:18", "15:4", "hilt_he1", "HILT HE1"),
	rate("18:19", "11:0", "hilt_he2", "HILT HE2"),
	rate("20:21", "15:4", "hilt_hz1", "HILT HZ1"),
	rate("21:22", "11:0", "hilt_hz2", "HILT HZ2"),
	rate("23:24", "15:4", "hilt_ssd1", "HILT SSD1", 6, 10, 14, 18),
	rate("23:24", "15:4", "hilt_ssd2", "HILT SSD2", 7, 11, 15, 19),
	rate("23:24", "15:4", "hilt_ssd3", "HILT SSD3", 8, 12, 16, 20),
	rate("23:24", "15:4", "hilt_ssd4", "HILT SSD4", 9, 13, 17, 21),
	rate("24:25", "11:0", "hilt_strobe", "HILT STROBE", 6, 14),
	rate("24:25", "11:0", "hilt_pcfe", "HILT PCF0, the front proportional counter", 7, 15),
	rate("24:25", "11:0", "hilt_ik", "HILT IK0-AC, the ionization chamber", 8, 16),
	rate("24:25", "11:0", "hilt_csi", "HILT CSI", 9, 17),
	rate("24:25", "11:0", "hilt_pcre", "HILT PCR0, the rear proportional counter", 10, 18),
	rate("24:25", "11:0", "hilt_no_pc_ssd", "HILT NO (PC * SSD)", 11, 19),
	rate("24:25", "11:0", "hilt_pile_up", "HILT PILE-UP", 12, 20),
	rate("24:25", "11:0", "hilt_invalid_array", "HILT INVALID ARRAY", 13, 21),
	rate("26:27", "15:4", "hilt_idle_hi", "HILT IDLE-HI"),
	rate("27:28", "11:0", "hilt_idle_lo", "HILT IDLE-LO"),

	rate("29:30", "15:4", "leica_d4_singles", "LEICA D4 singles"),
	rate("30:31", "11:0", "leica_d3_singles", "LEICA D3 singles"),
	rate("32:33", "15:4", "leica_d2_singles", "LEICA D2 singles"),
	rate("33:34", "11:0", "leica_d1_singles", "LEICA D1 singles"),
	rate("35:36", "15:4", "leica_triples", "LEICA triples"),
	rate("36:37", "11:0", "leica_doubles", "LEICA doubles"),
	rate("38:39", "15:4", "leica_stop_singles", "LEICA stop singles"),
	rate("39:40", "11:0", "leica_start_singles", "LEICA start singles"),
	rate("41:42", "15:4", "leica_ifc_count", "LEICA in-flight calibrator count"),
	rate("42:43", "11:0", "leica_protons", "LEICA protons"),
	rate("44:45", "15:4", "leica_low_priority", "LEICA low-priority events"),
	rate("45:46", "11:0", "leica_high_priority", "LEICA high-priority events"),

	rate("47:48", "15:4", "mast_z1sec", "MAST Z1SEC"),
	rate("48:49", "11:0", "mast_adc_or", "MAST ADC OR"),
	rate("50:51", "15:4", "mast_live_time", "MAST LIVE TIME"),
	rate("51:52", "11:0", "mast_pen", "MAST PEN"),
	rate("53:54", "15:4", "mast_z1", "MAST Z1"),
	rate("54:55", "11:0", "mast_z2", "MAST Z2"),
	rate("56:57", "15:4", "mast_hizr0", "MAST HIZR0"),
	rate("57:58", "11:0", "mast_hizr1", "MAST HIZR1"),
	rate("59:60", "15:4", "mast_hizr2", "MAST HIZR2"),
	rate("60:61", "11:0", "mast_hizr3", "MAST HIZR3"),
	rate("62:63", "15:4", "mast_hizr4", "MAST HIZR4"),
	rate("63:64", "11:0", "mast_hizr5", "MAST HIZR5"),
	rate("65:66", "15:4", "mast_hizr6", "MAST HIZR6"),
	rate("66:67", "11:0", "mast_m1xsa", "MAST M1XSA", 6),
	rate("66:67", "11:0", "mast_m1xsb", "MAST M1XSB", 7),
	rate("66:67", "11:0", "mast_m2ysa", "MAST M2YSA", 8),
	rate("66:67", "11:0", "mast_m2ysb", "MAST M2YSB", 9),
	rate("66:67", "11:0", "mast_m3xsa", "MAST M3XSA", 10),
	rate("66:67", "11:0", "mast_m3xsb", "MAST M3XSB", 11),
	rate("66:67", "11:0", "mast_m4ysa", "MAST M4YSA", 12),
	rate("66:67", "11:0", "mast_m4ysb", "MAST M4YSB", 13),
	rate("66:67", "11:0", "mast_d1a", "MAST D1A", 14),
	rate("66:67", "11:0", "mast_d1b", "MAST D1B", 15),
	rate("66:67", "11:0", "mast_d2a", "MAST D2A", 16),
	rate("66:67", "11:0", "mast_d2b", "MAST D2B", 17),
	rate("66:67", "11:0", "mast_d3a", "MAST D3A", 18),
	rate("66:67", "11:0", "mast_d3b", "MAST D3B", 19),
	rate("66:67", "11:0", "mast_d4a", "MAST D4A", 20),
	rate("66:67", "11:0", "mast_d4b", "MAST D4B", 21),
	// The scan has "18:69" here.
	rate("68:69", "15:4", "mast_m1x1", "MAST M1X1", 6),
	rate("68:69", "15:4", "mast_m1xs", "MAST M1XS", 7),
	rate("68:69", "15:4", "mast_m2y1", "MAST M2Y1", 8),
	rate("68:69", "15:4", "mast_m2ys", "MAST M2YS", 9),
	rate("68:69", "15:4", "mast_m3x1", "MAST M3X1", 10),
	rate("68:69", "15:4", "mast_m3xs", "MAST M3XS", 11),
	rate("68:69", "15:4", "mast_m4y1", "MAST M4Y1", 12),
	rate("68:69", "15:4", "mast_m4ys", "MAST M4YS", 13),
	rate("68:69", "15:4", "mast_d1", "MAST D1", 14),
	rate("68:69", "15:4", "mast_d2", "MAST D2", 15),
	rate("68:69", "15:4", "mast_d3", "MAST D3", 16),
	rate("68:69", "15:4", "mast_d4", "MAST D4", 17),
	rate("68:69", "15:4", "mast_d5", "MAST D5", 18),
	rate("68:69", "15:4", "mast_d6", "MAST D6", 19),
	rate("68:69", "15:4", "mast_g1", "MAST G1", 20),
	rate("68:69", "15:4", "mast_g2", "MAST G2", 21),
	rate("69:70", "11:0", "mast_d7", "MAST D7", 6),
	rate("69:70", "11:0", "mast_g35l", "MAST G35L", 7),
	rate("69:70", "11:0", "mast_g35h", "MAST G35H", 8),
	rate("69:70", "11:0", "mast_g47l", "MAST G47L", 9),
	rate("69:70", "11:0", "mast_g47h", "MAST G47H", 10),
	rate("69:70", "11:0", "mast_g6l", "MAST G6L", 11),
	rate("69:70", "11:0", "mast_g6h", "MAST G6H", 12),
	rate("69:70", "11:0", "mast_haz", "MAST HAZ", 13),
	rate("69:70", "11:0", "mast_d5a", "MAST D5A", 14),
	rate("69:70", "11:0", "mast_d5b", "MAST D5B", 15),
	rate("69:70", "11:0", "mast_d6a", "MAST D6A", 16),
	rate("69:70", "11:0", "mast_d6b", "MAST D6B", 17),
	rate("69:70", "11:0", "mast_m12", "MAST M12", 18),
	rate("69:70", "11:0", "mast_m34", "MAST M34", 19),
	rate("69:70", "11:0", "mast_l", "MAST L", 20),
	rate("69:70", "11:0", "mast_h", "MAST H", 21),
	rate("71:72", "15:4", "mast_z1r0", "MAST Z1R0", 6, 13, 14, 21),
	rate("71:72", "15:4", "mast_z1r1", "MAST Z1R1", 7, 15),
	rate("71:72", "15:4", "mast_z1r2", "MAST Z1R2", 8, 16),
	rate("71:72", "15:4", "mast_z1r3", "MAST Z1R3", 9, 17),
	rate("71:72", "15:4", "mast_z1r4", "MAST Z1R4", 10, 18),
	rate("71:72", "15:4", "mast_z1r5", "MAST Z1R5", 11, 19),
	rate("71:72", "15:4", "mast_z1r6", "MAST Z1R6", 12, 20),
	rate("72:73", "11:0", "mast_z2r0", "MAST Z2R0", 6, 13, 14, 21),
	rate("72:73", "11:0", "mast_z2r1", "MAST Z2R1", 7, 15),
	rate("72:73", "11:0", "mast_z2r2", "MAST Z2R2", 8, 16),
	rate("72:73", "11:0", "mast_z2r3", "MAST Z2R3", 9, 17),
	rate("72:73", "11:0", "mast_z2r4", "MAST Z2R4", 10, 18),
	rate("72:73", "11:0", "mast_z2r5", "MAST Z2R5", 11, 19),
	rate("72:73", "11:0", "mast_z2r6", "MAST Z2R6", 12, 20),

	rate("74:75", "15:4", "pet_phi", "PET PHI"),
	rate("75:76", "11:0", "pet_ehi", "PET EHI"),
	rate("77:78", "15:4", "pet_plo", "PET PLO"),
	rate("78:79", "11:0", "pet_elo", "PET ELO"),
	rate("80:81", "15:4", "pet_ewg", "PET EWG"),
	rate("81:82", "11:0", "pet_live_time", "PET LIVE TIME"),
	rate("83:84", "15:4", "pet_pen", "PET PEN"),
	rate("84:85", "11:0", "pet_rng", "PET RNG"),
	rate("86:87", "15:4", "pet_p1_adc", "PET P1 ADC", 6, 14),
	rate("86:87", "15:4", "pet_adc_or", "PET ADC OR", 7, 15),
	rate("86:87", "15:4", "pet_p2_adc", "PET P2 ADC", 8, 16),
	rate("86:87", "15:4", "pet_al", "PET AL", 9, 17),
	rate("86:87", "15:4", "pet_p3_adc", "PET P3 ADC", 10, 18),
	rate("86:87", "15:4", "pet_ah", "PET AH", 11, 19),
	rate("86:87", "15:4", "pet_p47_adc", "PET P47 ADC", 12, 20),
	rate("86:87", "15:4", "pet_haz", "PET HAZ", 13, 21),
	rate("87:88", "11:0", "pet_p4", "PET P4 singles", 6),
	rate("87:88", "11:0", "pet_p5", "PET P5 singles", 7),
	rate("87:88", "11:0", "pet_p6", "PET P6 singles", 8),
	rate("87:88", "11:0", "pet_p7", "PET P7 singles", 9),
	rate("87:88", "11:0", "pet_p8", "PET P8 singles", 10),
	rate("87:88", "11:0", "pet_a3l", "PET A3L singles", 11),
	rate("87:88", "11:0", "pet_a3h", "PET A3H singles", 12),
	rate("87:88", "11:0", "pet_a4l", "PET A4L singles", 13),
	rate("87:88", "11:0", "pet_a4h", "PET A4H singles", 14),
	rate("87:88", "11:0", "pet_a57l", "PET A57L singles", 15),
	rate("87:88", "11:0", "pet_a57h", "PET A57H singles", 16),
	rate("87:88", "11:0", "pet_a68l", "PET A68L singles", 17),
	rate("87:88", "11:0", "pet_a68h", "PET A68H singles", 18),
	rate("87:88", "11:0", "pet_p1a", "PET P1A singles", 19),
	rate("87:88", "11:0", "pet_p3a", "PET P3A singles", 20),
	rate("87:88", "11:0", "pet_p3b", "PET P3B singles", 21),
}
