package format

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// LECPCode is the 10-bit rate word.
var LECPCode = &dict.Code{
	Name: "LECP 24 to 10", Formula: "E = code >> 5, M = code & 31; floor((32 + M) × 2^(24 - E)), and 0 for code 0",
	Mantissa: 5, Max: 1<<24 - 1, Below: 1.0 / 32, Source: dict.Assumed("the LECP code is not public; with this one, the small counts in the frames of 2020-07-16 all come out whole"),
	Expand: func(code int64) int64 {
		if code == 0 {
			return 0
		}
		return (32 + code&31) << 24 >> (code >> 5)
	},
}

// LECPGroups is Table A.1-1: the rate channels of groups 1 to 16. Two with a stroke between them take turns.
var LECPGroups = [][]string{
	1:  {"p_alpha1", "p_alpha2", "p_alpha3", "e_beta4"},
	2:  {"e_beta1", "e_beta2", "e_beta3", "e_gamma6"},
	3:  {"rate39", "rate33", "rate32", "rate31"},
	4:  {"e_gamma7", "e_gamma8", "e_gamma9", "e_beta5"},
	5:  {"rate1", "rate44", "rate3", "rate10"},
	6:  {"p_alpha4", "p_alpha8", "rate42", "rate16"},
	7:  {"rate11", "rate23", "rate27", "rate4"},
	8:  {"rate13/rate46", "rate17/rate47", "rate28", "rate38"},
	9:  {"rate35", "p_alpha5", "p_alpha6", "p_alpha7"},
	10: {"rate45", "rate41", "rate12", "rate24"},
	11: {"rate34", "rate5", "rate18", "rate14"},
	12: {"rate6", "rate7", "rate19", "rate36"},
	13: {"rate8", "rate43", "rate25", "rate9"},
	14: {"rate29", "rate22", "rate26", "rate30"},
	15: {"a_alpha1", "a_alpha2", "rate37", "rate21"},
	16: {"rate15", "rate20"},
}

// LECPRate42 lists what rate 42 counts, by the low three bits of status word 5.
var LECPRate42 = []string{"al", "ar", "e0", "e1", "e2", "e3", "e4", "e5"}

// LECPStep is when the motor steps, from the start of its cycle (§A.1).
var LECPStep = seconds(115.245)

// lecpSampleGroups is the column "Rate Group" of Table A.1-2.
var lecpSampleGroups = []int{1, 2, 3, 4, 5, 6, 8, 9, 7, 10, 11, 12, 13, 15, 16, 17}

// lecpItems is Table A.1-3, from bit 9 of minor frame 1. CR7a takes twice as long over it.
func lecpItems(slower time.Duration) (items []Item) {
	const cycle = 192
	pha := 128.3475 - cycle
	events := func(n int) {
		for range n {
			items = append(items, Item{Record: LECPEvent, Bits: 40, At: slower * seconds(pha)})
			pha += 6
		}
	}
	rates := func(set, groups int, first float64) {
		for i, group := range lecpSampleGroups[:groups] {
			item := Item{Record: LECPRates, Bits: 40, Number: group, Set: set, At: slower * seconds(first+0.24*float64(i)), Span: slower * seconds(62.4)}
			if i >= 8 { // read only in set 4, and reset by set 1
				item.Span *= 3
			}
			switch group {
			case 16:
				item.Record = LECPRatesAndStatus
			case 17:
				item.Record = LECPStatus
			}
			items = append(items, item)
		}
	}
	events(9)
	rates(2, 8, 178.2475-cycle)
	events(10)
	rates(3, 8, 48.6475)
	events(11)
	rates(4, 16, 111.0475)
	events(2)
	return items
}

var lecpTable = flown("618-131, Table A.1-3")

func lecpRates(n int) []dict.Field {
	return []dict.Field{
		dict.Derived(0, "group", "", "Rate group of Table A.1-1"),
		dict.Derived(0, "set", "", "Command set, 2 to 4, of Table A.1-2"),
		dict.Derived(0, "span_ms", "ms", "How long the counts accumulated, up to the record's time"),
		dict.Counts(LECPCode, dict.Times(n, 10, row(1, 10, "rates", "The group's channels, in order. Group 8 starts with rates 13 and 17 in sets 2 and 4, and with 46 and 47 in set 3"))),
	}
}

// The low-energy charged particle instrument's records.
var (
	LECPEvent          = record("lecp_pha", 40, lecpTable, "One LECP pulse-height event.", dict.Field{Name: "pha", Kind: dict.Bytes, Width: 8, Count: 5, Doc: "The event"})
	LECPRates          = record("lecp_rates", 40, lecpTable, "One LECP rate group.", lecpRates(4)...)
	LECPRatesAndStatus = record("lecp_rates_status", 40, lecpTable, "LECP rate group 16, which ends with two status words.",
		append(lecpRates(2), row(21, 30, "s5", "Status word 5; its low three bits say what rate 42 counts"),
			row(31, 40, "s6", "Status word 6; assumed: its low three bits are the sector less 1, and 8 is the calibrator"))...)
	LECPStatus = record("lecp_status", 40, lecpTable, "LECP rate group 17.",
		row(1, 10, "s1", "Status word 1"), row(11, 20, "s2", "Status word 2"), row(21, 30, "s3", "Status word 3"), row(31, 40, "s4", "Status word 4"))
	LECPScan = record("lecp_scan", 720, gseContents, "1.2 s of LECP in GS&E: all 17 groups, and one event.",
		dict.Counts(LECPCode, dict.Times(62, 10, row(1, 10, "rates", "The channels of groups 1 to 16, in order. Group 8 starts with rates 13 and 17 in the first scan of a GS08 frame, and with 46 and 47 in the second"))),
		scattered([]int{640, 650, 660, 670, 620, 630}, 10, "status", "Status words 1 to 6"),
		dict.Field{Name: "pha", Kind: dict.Bytes, Bit: 680, Width: 8, Count: 5, Doc: "The event"})
)
