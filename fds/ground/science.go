package ground

import (
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// derive fills in the fields that are worked out, and returns the record's time from the start of its cycle.
func derive(r *sim.Record, g *partialItem) time.Duration {
	item := g.Item
	at := format.Duration(g.CycleStart) + item.At
	switch r.Type {
	case format.MAG:
		r.Value("overflows").Set(sumDifferences(r))
	case format.MAG7:
		sumDifferences(r)
	case format.PWS:
		r.Value("set").Set(int64(item.Number))
	case format.PWS7:
		if g.known {
			r.Value("scans").Set(scansSummed(at))
		}
	case format.PRA, format.PRASamples:
		for i := range time.Duration(max(r.Type.Field("scan").Count, 1)) {
			if scan := (at/format.PRAScan + i) % 64; g.known {
				r.Value("scan").Add(int64(scan) + 1)
				r.Value("comb_hz").Add(format.PRAFrequency(format.PRAComb[scan]))
			}
		}
	case format.PRA7:
		r.Value("step").Set(int64(item.Number + 1))
		r.Value("table_hz").Set(format.PRAFrequency(format.PRAChannel7(item.Number)))
	case format.PLSE1, format.PLSL, format.PLSE2, format.PLSM:
		return derivePLS(r, item)
	case format.LECPRates, format.LECPRatesAndStatus:
		r.Value("group").Set(int64(item.Number))
		r.Value("set").Set(int64(item.Set))
		r.Value("span_ms").Set(item.Span.Milliseconds())
	case format.CRS:
		r.Value("span_ms").Set(item.Span.Milliseconds())
	case format.CommandSubcom:
		r.Value("first").Set(int64(item.Number))
	}
	return item.At
}

// sumDifferences rebuilds MAG's averages, and counts the references that the sums miss.
// A reference already includes the difference that is sent with it.
func sumDifferences(r *sim.Record) (missed int64) {
	for _, axis := range format.Axes {
		differences := r.Value("d" + axis).Codes
		references := r.Value("reference_" + axis).Codes
		averages := r.Value(axis)
		every := len(differences) / len(references)
		var sum int64
		for i, d := range differences {
			sum = (sum + d) & 0xFFF
			if i%every == 0 {
				if i > 0 && sum != references[i/every] {
					missed++
				}
				sum = references[i/every]
			}
			averages.Add(sum)
		}
	}
	return missed
}

// scansSummed returns how many of the 24 scans from a time VIM-7 keeps. The motor steps in one interval of four.
func scansSummed(from time.Duration) int64 {
	const interval = 24 * format.PWSScan
	if from%(4*interval)/interval == 2*format.LECPStep/interval {
		return 20
	}
	return 24
}

func derivePLS(r *sim.Record, item *format.Item) time.Duration {
	status := r.Int("status")
	if r.Type == format.PLSM {
		word := r.Int("start_word1")
		if status&format.PLSSecondScan != 0 {
			word = r.Int("start_word2")
		}
		r.Value("first_channel").Set(min(word/4, format.PLSMChannels-format.PLSMReturned) + 1)
	}
	if status&format.PLSShort != 0 {
		r.Value("step_ms").Set(format.PLSShortStep.Milliseconds())
		return item.ShortAt
	}
	r.Value("step_ms").Set(format.PLSLongStep.Milliseconds())
	return item.At
}
