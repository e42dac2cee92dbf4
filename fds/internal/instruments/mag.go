package instruments

import (
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

const (
	line = format.Line * format.Tick
	// MAGCycle7 is the time between VIM-7's references (§6.5).
	MAGCycle7 = 3 * frameLength
	zeroField = 2048
)

// The two parts that a low-field sensor can play.
const (
	primary = iota
	secondary
)

type magnetometer struct {
	// lowField holds the outboard sensor's axes, then the inboard's (§A.5).
	lowField  [2][3]sim.Signal
	highField [3]sim.Signal
	// previous holds the averages that ended at until.
	previous [3]int64
	until    time.Duration
	walks    [3]rampPattern
}

// rampPattern is a test pattern: it goes from one end of the range to the other in
// steps that just fit 6 bits, and rests at each until a reference has caught it.
type rampPattern struct {
	random        *sim.Random
	average, rest int64
	rising        bool
}

func (w *rampPattern) next() int64 {
	step := w.random.Int64N(64) - 32
	switch {
	case w.rest > 0:
		w.rest--
		step = 0
	case w.random.IntN(2) == 0:
		step = 63*sim.Bit(w.rising) - 32
	}
	w.average = min(max(w.average+step, 0), 0xFFF)
	if w.average == 0xFFF*sim.Bit(w.rising) {
		w.rising = !w.rising
		w.rest = 60
	}
	return w.average
}

// addMAG gives the levels and noise of the frames of 2020-07-16.
func (s *Suite) addMAG() {
	for i, axis := range format.Axes {
		sigma := []float64{4, 5.5, 4.5}[i]
		s.mag.lowField[primary][i] = s.noisy("mag."+axis, steady([]float64{1990.5, 2203.5, 2016.5}[i]), sigma)
		s.mag.lowField[secondary][i] = s.noisy("mag.secondary_"+axis, steady([]float64{2151.5, 2366.5, 2113.5}[i]), sigma)
		s.mag.walks[i] = rampPattern{random: sim.NewRandom(s.seed, "mag walk "+axis), average: 1000 * int64(i+1), rising: i == 1}
		s.mag.highField[i] = s.noisy("mag.high_field_"+axis, steady(zeroField), 0.5)
	}
}

// magSum adds up n samples of the primary or the secondary sensor, a line apart, and keeps 12 bits from a shift up.
func (s *Suite) magSum(part, axis int, at time.Duration, n, shift int) (sum int64) {
	c := &s.at(at).MAG
	sensor := s.mag.lowField[part^int(sim.Bit(c.Word.inboard()))][axis]
	offset := float64(c.Offset)
	scale := 1 / float64(int64(1)<<c.Word.fieldRange())
	for t := at; t < at+time.Duration(n)*line; t += line {
		if t >= s.since {
			sum += convert(zeroField+(s.level(sensor, t)-zeroField)*scale+offset, 12)
		}
	}
	return sum >> shift & 0xFFF
}

// magDifferences is §A.5 and its VIM-7 form. The truth is what the differences
// can tell: after one overflows, the averages are wrong until the next reference.
func (s *Suite) magDifferences(r *sim.Record, at time.Duration, n, shift int) {
	count := r.Type.Field("x").Count
	step := time.Duration(n) * line
	referenceEvery := count / r.Type.Field("reference_x").Count
	secondaryEvery := count / r.Type.Field("secondary_x").Count
	var overflows int64
	for i, axis := range format.Axes {
		averages := r.Value(axis)
		differences := r.Value("d" + axis)
		var told int64
		exact := true
		for k := range count {
			t := at + time.Duration(k)*step
			average := s.magSum(primary, i, t, n, shift)
			if s.TestPattern {
				average = s.mag.walks[i].next()
			}
			if k == 0 && s.mag.until != at {
				s.mag.previous[i] = average
			}
			difference := bits.Signed(uint64(average-s.mag.previous[i]), 6)
			differences.Add(difference)
			told = (told + difference) & 0xFFF
			if k%referenceEvery == 0 {
				overflows += sim.Bit(k > 0 && told != average)
				told = average
				r.Value("reference_" + axis).Add(average)
			}
			if k%secondaryEvery == 0 {
				r.Value("secondary_" + axis).Add(s.magSum(secondary, i, t, n, shift))
			}
			exact = exact && (k%referenceEvery == 0 || difference == average-s.mag.previous[i])
			averages.AddLossy(told, float64(average))
			s.mag.previous[i] = average
		}
		if !exact {
			averages.Given = averages.Given[:0]
		}
	}
	s.mag.until = at + time.Duration(count)*step
	if r.Type == format.MAG {
		r.Value("overflows").Set(overflows)
	}
}

func (s *Suite) magSamples(r *sim.Record, at time.Duration) {
	for i, axis := range format.Axes {
		samples := r.Value(axis)
		for k := range time.Duration(10) {
			samples.Add(s.magSum(primary, i, at+k*line, 1, 0))
		}
		r.Value("secondary_" + axis).Set(s.magSum(secondary, i, at, 1, 0))
		r.Value("high_field_" + axis).Set(s.sample(s.mag.highField[i], at, 0, 12))
	}
}
