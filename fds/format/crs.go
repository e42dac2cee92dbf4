package format

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// CRSCode is the 12-bit rate word. The accumulator starts at −1, so no counts give all ones.
var CRSCode = &dict.Code{
	Name: "CRS 24 to 12", Formula: "E = code >> 7, M = code & 127; floor((128 + M) × 2^(16 - E)) + 1, and 0 for code 0x07F",
	Mantissa: 7, Preferred: []int64{0xF80}, Max: 0xFF0000, Below: 1.0 / 128, Source: dict.Assumed("the CRS code is not public; with this one, the small counts in the frames of 2020-07-16 all come out whole"),
	Expand: func(code int64) int64 {
		if code == 0x07F {
			return 0
		}
		return (128+code&127)<<16>>(code>>7) + 1
	},
}

// The rates and events in one CRS record.
const (
	CRSRates  = 30
	CRSEvents = 25
)

func crsItem(span time.Duration) Item { return Item{Record: CRS, Bits: 1560, At: -span, Span: span} }

// CRS is the cosmic ray instrument's record: five times an event, a rate, a rate, and then four times an event and a rate.
var CRS = func() *dict.Record {
	var rates []int
	var events [4][]int
	word := 0
	for range 5 {
		for _, kind := range "errerererer" {
			for i := range events {
				if kind == 'e' {
					events[i] = append(events[i], 12*word)
					word++
				}
			}
			if kind == 'r' {
				rates = append(rates, 12*word)
				word++
			}
		}
	}
	return record("crs", 1560, flown("the pattern of the words"), "30 CRS rates and 25 events.",
		dict.From(dict.Assumed("618-131 gives no times for CRS, so a record covers the time that it takes to send, just before it is sent"),
			dict.Derived(0, "span_ms", "ms", "How long the counts accumulated, from the record's time")),
		dict.Counts(CRSCode, scattered(rates, 12, "rates", "Rates, in the order sent")),
		scattered(events[0], 12, "tag", "Event tags; 0 where there was no event"),
		scattered(events[1], 12, "pha1", "First pulse height"),
		scattered(events[2], 12, "pha2", "Second pulse height"),
		scattered(events[3], 12, "pha3", "Third pulse height"))
}()
