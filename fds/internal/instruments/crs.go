package instruments

import (
	"fmt"
	"math"
	"math/bits"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

type cosmicRays struct {
	rates   [format.CRSRates]*signal.Counter
	events  *signal.Counter
	heights *sim.Random
}

// Typical counts in 48 s, and the commonest events, in the frames of 2020-07-16.
var (
	flownRates  = [format.CRSRates]float64{0, 3, 24, 21, 2, 1, 2, 2700, 0.2, 1, 32, 29, 2, 2, 3, 2600, 0.4, 0.2, 0.4, 0, 0.6, 0, 1, 0, 80, 90, 0, 15, 0.6, 3000}
	flownEvents = [][4]float64{{3908, 5, 15, 4}, {3908, 7, 18, 6}, {3910, 6, 4, 6}, {3910, 5, 3, 4}, {2700, 0, 55, 55}, {2732, 0, 52, 54}}
)

func (s *Suite) addCRS() {
	for i, counts := range flownRates {
		s.crs.rates[i] = s.bank.Counter(fmt.Sprintf("crs.rate%d", i+1), signal.Constant(counts/48))
	}
	s.crs.events = s.bank.Counter("crs.events", signal.Constant(12))
	s.crs.heights = sim.NewRandom(s.seed, "crs heights")
}

// floating returns a positive count's bit length, and the bits that follow its leading one.
func floating(count int64, mantissaBits int) (length, mantissa int64) {
	n := bits.Len64(uint64(count))
	return int64(n), count << (mantissaBits + 1) >> n & (1<<mantissaBits - 1)
}

// crsCode compresses a 24-bit accumulator that starts at −1.
func crsCode(count int64) int64 {
	if count == 1 {
		return 31 << 7
	}
	length, mantissa := floating((min(count, format.CRSCode.Max)-1)&(1<<24-1), 7)
	return (24-length)<<7 | mantissa
}

func (s *Suite) crsReadout(r *sim.Record, at, span time.Duration) {
	gain := float64(sim.Bit(!s.at(at).CRSOff && at >= s.since))
	r.Value("span_ms").Set(span.Milliseconds())
	rates := r.Value("rates")
	for _, counter := range s.crs.rates {
		count := s.count(counter, at, at+span, gain)
		rates.AddLossy(crsCode(count), float64(count))
	}
	waiting := s.count(s.crs.events, at, at+span, gain)
	var events [format.CRSEvents][4]int64
	for i := range min(waiting, format.CRSEvents) {
		kind := flownEvents[s.crs.heights.IntN(len(flownEvents))]
		events[i][0] = int64(kind[0])
		for k, height := range kind[1:] {
			events[i][k+1] = int64(min(height*math.Exp(0.3*s.crs.heights.NormFloat64())+0.5, 4095))
		}
	}
	for k, name := range []string{"tag", "pha1", "pha2", "pha3"} {
		v := r.Value(name)
		for _, event := range events {
			v.Add(event[k])
		}
	}
}
