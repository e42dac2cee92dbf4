package sensors

import (
	"fmt"
	"math"

	"github.com/flatsat-sim/flatsat/sim"
)

// neutralSlant leaves events in the priority that their signals give them.
const neutralSlant = 64

// LEICA is the Low Energy Ion Composition Analyzer: time of flight between two
// microchannel plates, then energy in one of four detectors.
type LEICA struct {
	Power        bool
	Slope, Slant int64

	suite          *Suite
	detectors      [4]bool
	highVoltage    [2]bool // start and stop plates
	calibrate      bool
	high, low, ifc *Channel
	// hits shares the events among the detectors.
	hits   [4]int64
	turn   int
	moved  float64 // fraction of an event that the priority line has yet to move
	random *sim.Random
	event  []int64
}

func newLEICA(s *Suite) *LEICA {
	l := &LEICA{
		Power: true, Slope: 1, Slant: neutralSlant, suite: s, random: sim.NewRandom(s.seed, "leica events"),
		detectors: [4]bool{true, true, true, true}, highVoltage: [2]bool{true, true},
	}
	s.switches["leica_calena"] = &l.calibrate
	s.switches["leica_hv1ena"] = &l.highVoltage[0]
	s.switches["leica_hv2ena"] = &l.highVoltage[1]

	both := func() float64 { return l.on() * gainOf(l.highVoltage[0] && l.highVoltage[1]) }
	triple := func() float64 { return both() * share(l.detectors) }
	l.high = s.class("leica.high_priority", triple, response{0.05, 1.5, 0, 1})
	l.low = s.class("leica.low_priority", triple, response{0.2, 4, 1, 12})
	l.ifc = s.class("leica.ifc_count", l.on, response{})
	protons := s.singles("leica.protons", triple, response{0.5, 20, 5, 400})
	triples := s.singles("leica.triples", triple, response{}, l.high, l.low, protons)
	doubles := s.singles("leica.doubles", both, response{1, 10, 30, 200}, triples)
	s.singles("leica.start_singles", func() float64 { return l.on() * gainOf(l.highVoltage[0]) }, response{150, 200, 9000, 6000}, doubles)
	s.singles("leica.stop_singles", func() float64 { return l.on() * gainOf(l.highVoltage[1]) }, response{90, 120, 5000, 4000}, doubles)
	for i := range l.detectors {
		s.switches[fmt.Sprintf("leica_d%dena", i+1)] = &l.detectors[i]
		gain := func() float64 { return l.on() * gainOf(l.detectors[i]) }
		s.singles(fmt.Sprintf("leica.d%d_singles", i+1), gain, response{2, 12, 800, 1500}).derived = func() int64 { return l.hits[i] }
	}
	s.onReadout = append(s.onReadout, func() { l.hits = [4]int64{} })
	return l
}

func (l *LEICA) on() float64 { return gainOf(l.Power && l.suite.Interfaces&interfaceLEICA != 0) }

func (l *LEICA) endSecond() {
	if l.calibrate && l.on() > 0 {
		l.ifc.adjust(pulserRate)
	}
	from, to := l.high, l.low
	if l.Slant < neutralSlant {
		from, to = to, from
	}
	l.moved += float64(from.Latest) * min(math.Abs(float64(l.Slant-neutralSlant))/63*float64(l.Slope+1)/2, 1)
	n := int64(l.moved)
	l.moved -= float64(n)
	from.adjust(-n)
	to.adjust(n)

	// The detectors take the events in turn, so each can be credited without making them all.
	events := l.high.Latest + l.low.Latest
	enabled := int64(4 * share(l.detectors))
	turn := l.turn
	for i := range enabled {
		l.hits[l.nextDetector()] += (events + enabled - 1 - i) / enabled
	}
	l.turn = turn
}

func (l *LEICA) nextDetector() int {
	for range l.detectors {
		l.turn = (l.turn + 1) % len(l.detectors)
		if l.detectors[l.turn] {
			break
		}
	}
	return l.turn
}

// EventFields implements [EventSource].
func (*LEICA) EventFields() []string {
	return []string{
		"energy", "tof", "start_w", "start_s", "start_z", "stop_w", "stop_s", "stop_z",
		"multi_start", "calena", "hipri", "calevent", "discriminator1", "discriminator2", "discriminator3", "discriminator4",
	}
}

// ReadEvents implements [EventSource]. High priority goes first, and the calibrator last.
func (l *LEICA) ReadEvents(emit func([]int64)) {
	quotas := &l.suite.EventQuotas
	high := min(l.high.Latest, quotas[quotaLEICA])
	low := min(l.low.Latest, quotas[quotaLEICALow], quotas[quotaLEICA]-high)
	for i := range high + low {
		emit(l.newEvent(i < high))
	}
	for range min(l.ifc.Latest, quotas[quotaLEICA]-high-low) {
		l.event = append(l.event[:0], 2048, 1024, 1024, 1024, 1024, 1024, 1024, 1024, 0, sim.Bit(l.calibrate), 0, 1, 0, 0, 0, 0)
		emit(l.event)
	}
}

// newEvent makes a heavy ion for high priority, or helium. Energy times the square of the flight time gives the mass.
func (l *LEICA) newEvent(high bool) []int64 {
	random := l.random
	mass := 4.0
	if high {
		mass = 2 * pick(random, heavyIons...)
	}
	perNucleon := 0.4 + min(random.ExpFloat64(), 4) // MeV
	l.event = append(l.event[:0], adc(random, 15*mass*perNucleon, 12), adc(random, 1400/math.Sqrt(perNucleon), 12))
	for range 2 { // a wedge, strip and zigzag anode at each end
		charge := 600 * math.Sqrt(math.Sqrt(mass))
		x := 0.1 + 0.3*random.Float64()
		y := 0.1 + 0.3*random.Float64()
		l.event = append(l.event, int64(charge*x), int64(charge*y), int64(charge*(1-x-y)))
	}
	d := l.nextDetector()
	l.event = append(l.event, 0, sim.Bit(l.calibrate), sim.Bit(high), 0, sim.Bit(d == 0), sim.Bit(d == 1), sim.Bit(d == 2), sim.Bit(d == 3))
	return l.event
}
