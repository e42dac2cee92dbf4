package sensors

import (
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

type monitor struct {
	*format.Monitor
	signal sim.Signal
	driven bool
	// gain follows the supply or the gas behind it, and sensor is its bit in Controls.Interfaces.
	gain    func() float64
	sensor  int64
	sampled time.Duration
	value   float64
}

func (s *Suite) addMonitors() {
	for _, m := range format.Monitors {
		swing := 0.0
		if m.Unit == "degC" {
			swing = 2
		}
		noise := sim.NewRandom(s.seed, m.Signal)
		byDefault := signal.Func(func(t, _ time.Duration) float64 {
			v := m.Nominal + 0.3*m.Scale.Step*noise.NormFloat64()
			if swing != 0 {
				v += swing * s.orbit.warmth(t)
			}
			return v
		})
		added := &monitor{Monitor: m, signal: s.bank.Level(m.Signal, byDefault), driven: s.bank.Driven(m.Signal), gain: s.supplyOf(m), sampled: -1}
		instrument, _, _ := strings.Cut(m.Signal, ".")
		if i := slices.Index(format.Sensors, instrument); i >= 0 {
			added.sensor = 1 << i
		}
		s.monitors = append(s.monitors, added)
	}
}

func (s *Suite) supplyOf(m *format.Monitor) func() float64 {
	follows := func(on func() bool) func() float64 { return func() float64 { return gainOf(on()) } }
	switch name := m.Signal; {
	case m.Unit == "degC", strings.HasPrefix(name, "dpu."), name == "lvps.ground":
		return func() float64 { return 1 }
	case strings.HasPrefix(name, "hilt.pressure"):
		return func() float64 { return s.HILT.gas.pressure * gainOf(s.HILT.Power) }
	case strings.HasPrefix(name, "hilt.hv_"):
		supply := int64(1) << slices.Index(format.HILTSupplies, strings.TrimPrefix(name, "hilt.hv_"))
		return follows(func() bool { return s.HILT.supplied(supply) })
	case strings.HasPrefix(name, "hilt."):
		return follows(func() bool { return s.HILT.Power })
	case strings.HasPrefix(name, "leica.hv"):
		supply := name[len(name)-1] - '1'
		return follows(func() bool { return s.LEICA.Power && s.LEICA.highVoltage[supply] })
	case strings.HasPrefix(name, "leica."):
		return follows(func() bool { return s.LEICA.Power })
	case name == "lvps.mast":
		return follows(s.MAST.Powered)
	case name == "lvps.pet":
		return follows(s.PET.Powered)
	}
	return follows(func() bool { return s.LVPS&LVPSOscillator != 0 })
}

// SampleDriven samples the monitors that the scenario drives, so that their scripts run on time.
func (s *Suite) SampleDriven(t time.Duration) {
	for i, m := range s.monitors {
		if m.driven {
			s.Monitor(i, t)
		}
	}
}

// Monitor returns the value at t of format.Monitors[i].
func (s *Suite) Monitor(i int, t time.Duration) float64 {
	m := s.monitors[i]
	if m.sampled != t {
		m.sampled, m.value = t, m.signal.Mean(t, t)
	}
	if m.sensor&^s.Interfaces != 0 {
		return m.Scale.Offset
	}
	return m.value * m.gain()
}
