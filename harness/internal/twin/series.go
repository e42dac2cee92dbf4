package twin

import (
	"math"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

const (
	// mostPoints is how many of a series' values are kept.
	mostPoints = 256
	// longestCycle is the most values in a pattern that repeats.
	longestCycle = 64
	// mostStates is the most different values that a series may have and yet be taken for states.
	mostStates = 4
)

// A point is one value of a series.
type point struct {
	at    moment
	code  int64
	value float64
}

// A series sums up the values of one field or element.
type series struct {
	count int64
	// points has every value at first. Later it has one of each stride in a row.
	points []point
	stride int64

	first, last point
	// changes counts the values that differ from the one before, and rises those that are above it. Changed has the first two, and unchanged the one before each.
	changes, rises     int64
	changed, unchanged []point
	// states has the different codes, until there are more than mostStates.
	states []int64

	// These are of the finite values. Squares is the sum of their squared distances from the mean.
	finite        int64
	least, most   point
	mean, squares float64

	// step is the likeliest difference between codes in a row, by a majority vote, and steps how often it has come since it took the lead.
	step, votes, steps int64
	// pattern, once the points have been thinned, is the cycle that the codes have kept to so far, or nil.
	pattern []point
}

func (s *series) add(f *dict.Field, value dict.Reading, code int64, at moment) {
	if value.IsZero() || f.Calibrated() && !isFinite(value.Float()) {
		return // no model could send it
	}
	p := point{at: at, code: code, value: value.Float()}
	if s.count == 0 {
		s.first = p
		s.stride = 1
	} else {
		s.addStep(f, p)
	}
	s.addState(code)
	s.addNumber(p)
	s.addPoint(p)
	s.last = p
	s.count++
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func (s *series) addStep(f *dict.Field, p point) {
	if p.code != s.last.code {
		s.changes++
		if len(s.changed) < 2 {
			s.changed = append(s.changed, p)
			s.unchanged = append(s.unchanged, s.last)
		}
	}
	if p.value > s.last.value {
		s.rises++
	}
	unused := 64 - f.Width
	step := (p.code - s.last.code) << unused >> unused // as the field wraps
	switch {
	case step == s.step:
		s.votes++
		s.steps++
	case s.votes > 0:
		s.votes--
	default:
		s.step = step
		s.votes = 1
		s.steps = 1
	}
}

func (s *series) addState(code int64) {
	if len(s.states) > mostStates {
		return
	}
	for _, known := range s.states {
		if known == code {
			return
		}
	}
	s.states = append(s.states, code)
}

// addNumber is Welford's method.
func (s *series) addNumber(p point) {
	if !isFinite(p.value) {
		return
	}
	if s.finite == 0 || p.value < s.least.value {
		s.least = p
	}
	if s.finite == 0 || p.value > s.most.value {
		s.most = p
	}
	s.finite++
	off := p.value - s.mean
	s.mean += off / float64(s.finite)
	s.squares += float64(off * (p.value - s.mean))
}

func (s *series) addPoint(p point) {
	if s.count == mostPoints {
		s.pattern = append([]point(nil), s.cycle()...)
	}
	if s.pattern != nil && s.pattern[s.count%int64(len(s.pattern))].code != p.code {
		s.pattern = nil
	}
	if s.count == mostPoints*s.stride {
		for i := range mostPoints / 2 {
			s.points[i] = s.points[2*i+int(scramble(s.count+int64(i))&1)]
		}
		s.points = s.points[:mostPoints/2]
		s.stride *= 2
	}
	// Which of a stride is taken varies, lest the points fall in step with a pattern.
	if s.count%s.stride == int64(scramble(s.count/s.stride)%uint64(s.stride)) {
		s.points = append(s.points, p)
	}
}

// scramble is the last step of SplitMix64.
func scramble(n int64) uint64 {
	x := uint64(n) + 0x9E3779B97F4A7C15
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	return x ^ x>>31
}

// cycle returns the shortest pattern that all the codes repeat, at least twice, or nil.
func (s *series) cycle() []point {
	if s.stride > 1 {
		return s.pattern
	}
	for period := 1; period <= min(longestCycle, len(s.points)/2); period++ {
		i := period
		for i < len(s.points) && s.points[i].code == s.points[i-period].code {
			i++
		}
		if i == len(s.points) {
			return s.points[:period]
		}
	}
	return nil
}

func (s *series) variance() float64 { return s.squares / float64(max(s.finite, 1)) }
