package sensors

import (
	"fmt"
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
)

// MAST's event classes, in the order of their quotas.
const (
	mastHIZ = iota
	mastPEN
	mastZ2
	mastZ1
	mastHAZ
	mastClasses
)

const (
	// mastRanges: an ion of range 0 stops in the matrix detectors, and one of range n in Dn.
	mastRanges = 7
	// liveClock gives the published 732 counts in 6 s, which is 99.7% of the time.
	liveClock = 122.0
)

// rangeShares is how the stopping ions divide among the ranges.
var rangeShares = [mastRanges]float64{0.30, 0.22, 0.16, 0.12, 0.09, 0.07, 0.04}

// MAST is the Mass Spectrometer Telescope: four matrix detectors and a stack of seven.
type MAST struct {
	Words [6]int64

	suite *Suite
	calibrator
	// ranges counts the stopping classes by range; totals counts each class that has a counter of its own.
	ranges [mastClasses][]*Channel
	totals [mastClasses]*Channel
	random *sim.Random
	event  []int64
}

func newMAST(s *Suite) *MAST {
	m := &MAST{suite: s, random: sim.NewRandom(s.seed, "mast events")}
	m.register(s, "mast")
	on := m.on
	for _, c := range []struct {
		class int
		name  string
		response
	}{
		{mastHIZ, "hiz", response{0.02, 0.4, 0, 0.1}},
		{mastZ2, "z2", response{0.1, 1.2, 0, 6}},
		{mastZ1, "z1", response{0.3, 2.5, 0.5, 300}},
	} {
		for i, part := range rangeShares {
			m.ranges[c.class] = append(m.ranges[c.class], s.class(fmt.Sprintf("mast.%sr%d", c.name, i), on, c.times(part)))
		}
		if c.class != mastHIZ {
			m.totals[c.class] = s.class("mast."+c.name, on, c.response)
		}
	}
	m.totals[mastPEN] = s.class("mast.pen", on, response{0.3, 1.5, 0, 20})
	m.totals[mastHAZ] = s.class("mast.haz", on, response{0.001, 0.01, 0.05, 3})

	// reaching returns the channels of the events that get as far as a range.
	reaching := func(depth int) []*Channel {
		return slices.Concat(m.ranges[mastHIZ][depth:], m.ranges[mastZ2][depth:], m.ranges[mastZ1][depth:], []*Channel{m.totals[mastPEN]})
	}
	all := append(reaching(0), m.totals[mastHAZ])
	adcOR := s.singles("mast.adc_or", on, response{0.5, 1, 20, 200}, all...)
	s.liveTime("mast.live_time", on, liveClock, 1e-4, adcOR)
	s.singles("mast.z1sec", on, response{}, m.totals[mastZ1]).derived = func() int64 { return m.totals[mastZ1].Total() / 8 }
	matrix := response{1, 3, 40, 500}
	for _, name := range []string{"m1x1", "m1xs", "m2y1", "m2ys", "m3x1", "m3xs", "m4y1", "m4ys", "m12", "m34", "l"} {
		s.singles("mast."+name, on, matrix, all...)
	}
	s.singles("mast.h", on, response{}, m.ranges[mastHIZ]...)
	// Each detector has two higher thresholds: A for helium and heavier, B for the heavy ions alone.
	thresholds := func(name string, depth int) {
		s.singles("mast."+name+"a", on, matrix.times(0.02), slices.Concat(m.ranges[mastHIZ][depth:], m.ranges[mastZ2][depth:])...)
		s.singles("mast."+name+"b", on, matrix.times(0.001), m.ranges[mastHIZ][depth:]...)
	}
	for _, name := range []string{"m1xs", "m2ys", "m3xs", "m4ys"} {
		thresholds(name, 0)
	}
	for depth := 1; depth <= mastRanges; depth++ {
		name := fmt.Sprintf("d%d", depth)
		s.singles("mast."+name, on, response{3, 10, 10, 900}, reaching(depth)...)
		if depth < mastRanges {
			thresholds(name, depth)
		}
	}
	for _, name := range []string{"g1", "g35l", "g47l", "g6l"} {
		s.singles("mast."+name, on, response{8, 25, 15, 2000})
	}
	for _, name := range []string{"g2", "g35h", "g47h", "g6h"} {
		s.singles("mast."+name, on, response{0.1, 0.6, 0, 30})
	}
	return m
}

// Powered reports whether the LVPS feeds MAST.
func (m *MAST) Powered() bool { return ^m.suite.LVPS&(LVPSMAST|LVPSOscillator) == 0 }

func (m *MAST) on() float64 { return gainOf(m.Powered() && m.suite.Interfaces&interfaceMAST != 0) }

// endSecond makes Z1 and Z2 the sums of their ranges. Where the scenario drives
// the sum, it is shared among the ranges instead.
func (m *MAST) endSecond() {
	for _, class := range []int{mastZ2, mastZ1} {
		whole := m.totals[class]
		ranges := m.ranges[class]
		if !whole.driven && !whole.counter.Failed() {
			whole.adjust(latest(ranges) - whole.Latest)
			continue
		}
		offset := m.random.Float64()
		share := 0.0
		given := int64(0)
		for i, c := range ranges {
			share += rangeShares[i]
			upTo := min(int64(share*float64(whole.Latest)+offset), whole.Latest)
			if i == len(ranges)-1 {
				upTo = whole.Latest
			}
			if !c.driven {
				c.adjust(upTo - given - c.Latest)
			}
			given = upTo
		}
	}
}

func latest(channels []*Channel) (sum int64) {
	for _, c := range channels {
		sum += c.Latest
	}
	return sum
}

func (m *MAST) status(r *sim.Record) {
	for i, word := range m.Words {
		r.Value("mast_command_word" + string(rune('1'+i))).Set(word)
	}
}

// EventFields implements [EventSource].
func (*MAST) EventFields() []string {
	return []string{
		"last_detector", "g2", "g1", "sector", "hiz", "pen", "z2", "z1", "haz", "cal",
		"m1x1", "m1xs", "m2y1", "m2ys", "m3x1", "m3xs", "m4y1", "m4ys", "d1", "d2", "d3", "d4", "d5", "d6",
	}
}

// ReadEvents implements [EventSource].
func (m *MAST) ReadEvents(emit func([]int64)) {
	if m.on() > 0 && m.fires(m.suite.second) {
		m.event = append(m.event[:0], 0, 0, 0, m.suite.sector(), 0, 0, 0, 0, 0, 1)
		for height := m.next(12); len(m.event) < 24; {
			m.event = append(m.event, height)
		}
		emit(m.event)
	}
	var waiting [mastClasses]int64
	var byRange [mastClasses][mastRanges]int64
	for class := range waiting {
		for i, c := range m.ranges[class] {
			byRange[class][i] = c.Latest
			waiting[class] += c.Latest
		}
		if m.ranges[class] == nil {
			waiting[class] = m.totals[class].Latest
		}
		waiting[class] = min(waiting[class], m.suite.EventQuotas[quotaMAST+class]) * (^m.Words[0] >> class & 1)
	}
	poll(waiting[:], noLimit, func(class int) {
		depth := 0
		if class == mastPEN {
			depth = mastRanges
		} else if class != mastHAZ {
			depth = m.drawRange(&byRange[class])
		}
		emit(m.newEvent(class, depth))
	})
}

// drawRange takes one of the counted events at random, and returns its range.
func (m *MAST) drawRange(counts *[mastRanges]int64) (depth int) {
	var all int64
	for _, n := range counts {
		all += n
	}
	for k := m.random.Int64N(all); k >= counts[depth]; depth++ {
		k -= counts[depth]
	}
	counts[depth]--
	return depth
}

// newEvent makes an ion whose energy loss goes as its charge squared, and rises towards the end of its range.
func (m *MAST) newEvent(class, depth int) []int64 {
	random := m.random
	charge := 1.0
	switch class {
	case mastHIZ:
		charge = pick(random, heavyIons...)
	case mastZ2, mastPEN:
		charge = 2
	}
	left := float64(depth) + 0.3 + random.Float64()
	m.event = append(m.event[:0], int64(depth), 0, sim.Bit(class == mastHAZ), m.suite.sector(),
		sim.Bit(class == mastHIZ), sim.Bit(class == mastPEN), sim.Bit(class == mastZ2), sim.Bit(class == mastZ1), sim.Bit(class == mastHAZ), 0)
	loss := (8 + 2*charge*charge) / math.Sqrt(left)
	for range 4 { // a matrix detector gives the part at one end of its strips, and the sum
		sum := adc(random, loss, 12)
		m.event = append(m.event, int64(float64(sum)*random.Float64()), sum)
	}
	for d := 1; d < mastRanges; d++ {
		var height int64
		if d <= depth {
			height = adc(random, (16+3*charge*charge)/math.Sqrt(left-float64(d)), 12)
		}
		m.event = append(m.event, height)
	}
	return m.event
}
