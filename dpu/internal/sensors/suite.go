// Package sensors models HILT, LEICA, MAST and PET and the orbit that they fly.
// Events are drawn from the very counts that the rates report, so the two agree.
// Every figure here is assumed unless its comment gives a source.
package sensors

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// Bits of the masks, in the order of the names in package format.
const (
	interfaceHILT = 1 << iota
	interfaceLEICA
	interfaceMAST
	interfacePET
)

// The outputs of the MAST and PET power supply.
const (
	LVPSMAST = 1 << iota
	LVPSPET
	LVPSOscillator
)

// Positions in Controls.EventQuotas, in the order of format.EventClasses.
const (
	quotaHILT     = 0 // four classes
	quotaLEICA    = 4
	quotaLEICALow = 5
	quotaMAST     = 6 // five classes
	quotaPET      = 11
)

// Controls are the DPU's parameters that act on the sensors.
type Controls struct {
	Interfaces, LVPS                   int64
	HVEnable                           int64
	MechanismControl, MechanismTimeout int64
	EventQuotas                        [12]int64
}

// DefaultControls holds the values after a cold start. HILT was published as reading about 10 events a second of each class.
var DefaultControls = Controls{
	Interfaces: 0x0F, LVPS: 0x07, HVEnable: 0x07, MechanismControl: 0x0F, MechanismTimeout: 30,
	EventQuotas: [12]int64{10, 10, 10, 10, 20, 10, 8, 4, 4, 4, 2, 15},
}

// Suite is the four sensors together.
type Suite struct {
	Controls
	HILT  *HILT
	LEICA *LEICA
	MAST  *MAST
	PET   *PET

	bank     *signal.Bank
	seed     uint64
	orbit    *orbit
	monitors []*monitor
	switches map[string]*bool
	// second is the one being counted, since the start of the run.
	second int64

	channels                               map[string]*Channel
	all, eachTick, eachSecond, eachReadout []*Channel
	onReadout                              []func()
}

// New returns the sensors in normal operation.
func New(bank *signal.Bank, c sim.Config) *Suite {
	s := &Suite{
		Controls: DefaultControls, bank: bank, seed: c.Seed, orbit: newOrbit(bank, c),
		channels: map[string]*Channel{}, switches: map[string]*bool{},
	}
	s.HILT, s.LEICA, s.MAST, s.PET = newHILT(s), newLEICA(s), newMAST(s), newPET(s)
	s.addMonitors()
	return s
}

// Channel returns the counter of a signal.
func (s *Suite) Channel(name string) *Channel { return s.channels[name] }

// Switch returns the commandable status bit of that name.
func (s *Suite) Switch(field string) *bool { return s.switches[field] }

// Tick counts the 100 ms from t on the high-resolution channels.
func (s *Suite) Tick(t time.Duration) {
	s.second = int64(t / time.Second)
	s.orbit.sample(t)
	s.HILT.tick()
	for _, c := range s.eachTick {
		c.read(t)
	}
}

// EndSecond counts the second just ticked through on the other channels, and moves the hardware on.
func (s *Suite) EndSecond() {
	t := time.Duration(s.second) * time.Second
	for _, c := range s.eachSecond {
		c.read(t)
	}
	for _, c := range s.eachReadout {
		c.counter.Expose(t, c.gain())
	}
	s.HILT.endSecond(t)
	s.LEICA.endSecond()
	s.MAST.endSecond()
}

// EndReadout restarts every channel's total.
func (s *Suite) EndReadout() {
	for _, c := range s.all {
		c.counter.Clear()
		c.sum = 0
		c.closed = false
	}
	for _, restart := range s.onReadout {
		restart()
	}
	s.HILT.checkPage()
}

// Status fills in the sensors' part of a status packet.
func (s *Suite) Status(r *sim.Record) {
	for field, on := range s.switches {
		r.Value(field).Set(sim.Bit(*on))
	}
	s.HILT.status(r)
	r.Value("leica_slope").Set(s.LEICA.Slope)
	r.Value("leica_slant").Set(s.LEICA.Slant)
	for name, bit := range map[string]int64{"lvps_oscillator": LVPSOscillator, "mast_power": LVPSMAST, "pet_power": LVPSPET} {
		r.Value(name + "_on").Set(sim.Bit(s.LVPS&bit != 0))
		r.Value(name + "_off").Set(sim.Bit(s.LVPS&bit == 0))
	}
	s.MAST.status(r)
	s.PET.status(r)
}

func gainOf(on bool) float64 { return float64(sim.Bit(on)) }
