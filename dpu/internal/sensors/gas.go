package sensors

import (
	"errors"
	"fmt"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// HILT's mechanisms, in the order of format.Mechanisms.
const (
	mainValve = iota
	ventValve
	flowValve
	cover
)

// mechanism is a valve or the cover. Positions are in seconds of travel from closed.
type mechanism struct {
	travel, position, target int64
	driveLeft                int64
}

func (m *mechanism) open() bool   { return m.position == m.travel }
func (m *mechanism) closed() bool { return m.position == 0 }

// gas is HILT's flow-through isobutane system and its cover.
type gas struct {
	mechanisms                   [4]mechanism
	regulation, mainValveDisable bool
	pressure                     float64 // 1 is nominal
}

func newGas() gas {
	return gas{regulation: true, pressure: 1, mechanisms: [4]mechanism{
		mainValve: {travel: 2, position: 2}, ventValve: {travel: 2}, flowValve: {travel: 2, position: 2}, cover: {travel: 20, position: 20},
	}}
}

// Move starts to drive a valve or the cover.
func (h *HILT) Move(index int64, open bool) error {
	switch {
	case h.suite.MechanismControl>>index&1 == 0:
		return fmt.Errorf("the control mask forbids driving the %s", format.Mechanisms[index])
	case index == mainValve && h.gas.mainValveDisable:
		return errors.New("the main valve is disabled")
	}
	m := &h.gas.mechanisms[index]
	m.target = m.travel * sim.Bit(open)
	m.driveLeft = h.suite.MechanismTimeout
	return nil
}

func (g *gas) endSecond() {
	for i := range g.mechanisms {
		if m := &g.mechanisms[i]; m.driveLeft > 0 {
			m.driveLeft--
			m.position += min(max(m.target-m.position, -1), 1)
		}
	}
	switch {
	case !g.mechanisms[ventValve].closed():
		g.pressure = max(g.pressure-0.1, 0)
	case g.regulation && g.mechanisms[mainValve].open() && g.mechanisms[flowValve].open():
		g.pressure = min(g.pressure+0.02, 1)
	default:
		g.pressure = max(g.pressure-1.0/7200, 0)
	}
}

func (g *gas) aboveThreshold() bool { return g.pressure >= 0.5 }

func (g *gas) transmission() float64 {
	if c := &g.mechanisms[cover]; !c.open() {
		return 0.1 + 0.9*float64(c.position)/float64(c.travel)
	}
	return 1
}

func (g *gas) status(r *sim.Record) {
	for i, name := range format.Mechanisms {
		r.Value("hilt_" + name + "_open").Set(sim.Bit(g.mechanisms[i].open()))
		r.Value("hilt_" + name + "_closed").Set(sim.Bit(g.mechanisms[i].closed()))
	}
	r.Value("hilt_pressure_threshold").Set(sim.Bit(g.aboveThreshold()))
}
