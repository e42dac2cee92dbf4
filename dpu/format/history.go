package format

import (
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// History is a history packet. Its arrays have one element for each set, the newest first.
// Each is named for its signal: he1 in hilt_history reads hilt.he1.
type History struct {
	*Packet
	Instrument string
	// Sets is how many sets cover an orbit, PerPacket how many fit a packet,
	// and Seconds how long each covers.
	Sets, PerPacket, Seconds int
}

func history(apid int, instrument string, setSize, perPacket, sets, seconds int, set func(historyRows) []dict.Field) History {
	lower := strings.ToLower(instrument)
	return History{
		Instrument: lower, Sets: sets, PerPacket: perPacket, Seconds: seconds,
		Packet: telemetry(apid, RealTime, 20+setSize*perPacket, instrument+" history packet", lower+"_history",
			"Part of the last orbit's "+instrument+" history, newest set first.",
			[]dict.Field{
				dict.Structural(row("16", "all", "part", "Packet sequence number, from 1")),
				row("17", "all", "sets", "Number of sets in this packet"),
				dict.Structural(row("18", "all", "sets_already_sent", "Number of sets in the parts before")),
				unit("s", dict.Fixed(int64(seconds), row("19", "all", "delta_time", "Time that each set covers"))),
			},
			repeat(20, setSize, perPacket, "sets", set(historyRows(lower)))),
	}
}

// historyRows makes the rows of one instrument's set.
type historyRows string

func (historyRows) rate(offset, name, label string) dict.Field {
	return dict.Counts(HistoryCode, row(offset, "all", name, "Rate "+label))
}

func (h historyRows) hk(offset, name, label string) dict.Field {
	i := slices.IndexFunc(Monitors, func(m *Monitor) bool { return m.Signal == string(h)+"."+name })
	return Monitors[i].field(offset, name, "Housekeeping "+label)
}

// guess is a housekeeping row whose label matches no real-time row for certain.
func (h historyRows) guess(offset, name, label string) dict.Field {
	return assumed("the history set's label "+label+" matches no housekeeping row for certain; we take it for "+string(h)+"."+name, h.hk(offset, name, label))
}

// Histories lists the history packets in the order in which they are sent.
var Histories = []History{
	history(APIDHILTHistory, "HILT", 40, 12, 60, 96, func(h historyRows) []dict.Field {
		return []dict.Field{
			h.rate("0:1", "he1", "HE1"),
			h.rate("2:3", "he2", "HE2"),
			h.rate("4:5", "hz1", "HZ1"),
			h.rate("6:7", "hz2", "HZ2"),
			h.rate("8:9", "ssd1", "SSD1"),
			h.rate("10:11", "ssd2", "SSD2"),
			h.rate("12:13", "ssd3", "SSD3"),
			h.rate("14:15", "ssd4", "SSD4"),
			h.rate("16:17", "pcfe", "PCFE"),
			h.rate("18:19", "ik", "IK"),
			h.rate("20:21", "pcre", "PCRE"),
			h.rate("22:23", "csi", "CsI"),
			h.rate("24:25", "strobe", "Strobe"),
			h.hk("26", "cv1_p10v", "CV1_+10V"),
			h.hk("27", "cv1_m10v", "CV1_-10V"),
			h.hk("28", "cv2_p10v", "CV2_+10V"),
			h.hk("29", "cv2_m10v", "CV2_-10V"),
			h.hk("30", "cv1_p5v", "CV1_+5V"),
			h.hk("31", "cv2_p5v", "CV2_+5V"),
			h.guess("32", "pressure1", "PRESSURE"),
			h.guess("33", "temp_sensor", "Temp_SSD"),
			h.guess("34", "temp_digital_electronics", "Temp_DEL"),
			h.guess("35", "temp_regulation_valve", "Temp_VLV"),
			h.hk("36", "hv_ssd", "HV_SSD"),
			h.hk("37", "hv_drift", "HV_DRIFT"),
			h.hk("38", "hv_pc", "HV_PC"),
		}
	}),
	history(APIDLEICAHistory, "LEICA", 30, 16, 60, 96, func(h historyRows) []dict.Field {
		return []dict.Field{
			h.rate("0:1", "d4_singles", "D4_Singl"),
			h.rate("2:3", "d3_singles", "D3_Singl"),
			h.rate("4:5", "d2_singles", "D2_Singl"),
			h.rate("6:7", "d1_singles", "D1_Singl"),
			h.rate("8:9", "triples", "Triples"),
			h.rate("10:11", "doubles", "Doubles"),
			h.rate("12:13", "stop_singles", "Stop_Sgl"),
			h.rate("14:15", "start_singles", "Strt_Sgl"),
			h.rate("16:17", "ifc_count", "IFC_Cnt"),
			h.rate("18:19", "protons", "Protons"),
			h.rate("20:21", "low_priority", "Low_Pri"),
			h.rate("22:23", "high_priority", "High_Pri"),
			h.hk("24", "hvmon1", "HV_Mon_1"),
			h.hk("25", "hvmon2", "HV_Mon_2"),
			h.guess("26", "temp1", "SSD_Temp"),
			h.guess("27", "temp2", "Elec_Temp"),
			h.guess("28", "temp3", "Foil_Tmp"),
			h.guess("29", "temp4", "TOF_Temp"),
		}
	}),
	history(APIDMASTHistory, "MAST", 82, 6, 30, 192, func(h historyRows) []dict.Field {
		return []dict.Field{
			h.rate("0:1", "hizr0", "HIZR0"),
			h.rate("2:3", "hizr1", "HIZR1"),
			h.rate("4:5", "hizr2", "HIZR2"),
			h.rate("6:7", "hizr3", "HIZR3"),
			h.rate("8:9", "z1", "Z1"),
			h.rate("10:11", "z2", "Z2"),
			h.rate("12:13", "pen", "PEN"),
			h.rate("14:15", "adc_or", "ADC OR"),
			h.rate("16:17", "z1r0", "Z1R0"),
			h.rate("18:19", "z1r1", "Z1R1"),
			h.rate("20:21", "z1r2", "Z1R2"),
			h.rate("22:23", "z1r3", "Z1R3"),
			h.rate("24:25", "z2r0", "Z2R0"),
			h.rate("26:27", "live_time", "LIVE TIME"),
			h.rate("28:29", "m1x1", "M1X1"),
			h.rate("30:31", "m1xs", "M1XS"),
			h.rate("32:33", "m2y1", "M2Y1"),
			h.rate("34:35", "m2ys", "M2YS"),
			h.rate("36:37", "m3x1", "M3X1"),
			h.rate("38:39", "m3xs", "M3XS"),
			h.rate("40:41", "m4y1", "M4Y1"),
			h.rate("42:43", "m4ys", "M4YS"),
			h.rate("44:45", "d1", "D1"),
			h.rate("46:47", "d2", "D2"),
			h.rate("48:49", "d3", "D3"),
			h.rate("50:51", "d4", "D4"),
			h.rate("52:53", "d5", "D5"),
			h.rate("54:55", "d6", "D6"),
			h.rate("56:57", "g1", "G1"),
			h.rate("58:59", "g2", "G2"),
			h.rate("60:61", "d7", "D7"),
			h.rate("62:63", "g35l", "G35L"),
			h.rate("64:65", "g47l", "G47L"),
			h.rate("66:67", "g6l", "G6L"),
			h.rate("68:69", "haz", "HAZ"),
			h.rate("70:71", "m12", "M12"),
			h.rate("72:73", "l", "L"),
			h.rate("74:75", "h", "H"),
			h.hk("76", "temp_ana_m", "ANA-M thermistor"),
			h.hk("77", "temp_ana_t", "ANA-T thermistor"),
			h.hk("78", "temp_m1_m", "M1-M thermistor"),
			h.hk("79", "temp_m3_m", "M3-M thermistor"),
			h.guess("80", "temp_d7_m", "M7-M thermistor"),
		}
	}),
	history(APIDPETHistory, "PET", 54, 9, 30, 192, func(h historyRows) []dict.Field {
		return []dict.Field{
			h.rate("0:1", "plo", "PLO"),
			h.rate("2:3", "phi", "PHI"),
			h.rate("4:5", "elo", "ELO"),
			h.rate("6:7", "ehi", "EHI"),
			h.rate("8:9", "rng", "RNG"),
			h.rate("10:11", "ewg", "EWG"),
			h.rate("12:13", "pen", "PEN"),
			h.rate("14:15", "live_time", "LIVE TIME"),
			h.rate("16:17", "p1_adc", "P1 ADC"),
			h.rate("18:19", "adc_or", "ADC OR"),
			h.rate("20:21", "p2_adc", "P2 ADC"),
			h.rate("22:23", "al", "AL"),
			h.rate("24:25", "p3_adc", "P3 ADC"),
			h.rate("26:27", "ah", "AH"),
			h.rate("28:29", "p47_adc", "P47 ADC"),
			h.rate("30:31", "haz", "HAZ"),
			h.rate("32:33", "p4", "P4"),
			h.rate("34:35", "p5", "P5"),
			h.rate("36:37", "p6", "P6"),
			h.rate("38:39", "p7", "P7"),
			h.rate("40:41", "p8", "P8"),
			h.rate("42:43", "a3l", "A3L"),
			h.rate("44:45", "a4l", "A4L"),
			h.rate("46:47", "a57l", "A57L"),
			h.rate("48:49", "a68l", "A68L"),
			h.hk("50", "temp_p8rt", "P8RT thermistor"),
			h.hk("51", "temp_p1rt", "P1RT thermistor"),
			h.hk("52", "temp_anart", "ANART thermistor"),
		}
	}),
	history(APIDDPUHistory, "DPU", 6, 60, 60, 96, func(h historyRows) []dict.Field {
		return []dict.Field{
			h.hk("0", "vcc", "VCC"),
			h.hk("1", "p10v", "+10 V"),
			h.hk("2", "m10v", "-10 V"),
			h.hk("3", "p2v5", "+2.5 V"),
			h.hk("4", "ground", "ground"),
		}
	}),
}
