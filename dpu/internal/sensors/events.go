package sensors

import (
	"math"

	"github.com/flatsat-sim/flatsat/sim"
)

// EventSource is a sensor whose pulse-height events the DPU reads.
type EventSource interface {
	// EventFields names the packet fields that each event gives, in order. The DPU adds the time.
	EventFields() []string
	// ReadEvents passes on the latest second's events, as far as the one-second quotas allow.
	ReadEvents(emit func(values []int64))
}

// poll reads the classes in turn until all are empty or limit events are read.
func poll(waiting []int64, limit int64, read func(class int)) {
	for more := true; more; {
		more = false
		for class := range waiting {
			if waiting[class] > 0 && limit > 0 {
				waiting[class]--
				limit--
				read(class)
				more = true
			}
		}
	}
}

const noLimit = math.MaxInt64

// adc converts a pulse height, with 4% of noise, to a code of some bits.
func adc(random *sim.Random, height float64, bits int) int64 {
	return int64(min(max(height*(1+0.04*random.NormFloat64()), 0), float64(int64(1)<<bits-1)))
}

// pick returns one of values at random. Repeat a value to make it likelier.
func pick(random *sim.Random, values ...float64) float64 { return values[random.IntN(len(values))] }

// Nuclear charges of the heavy ions, weighted roughly as in cosmic rays.
var heavyIons = []float64{6, 6, 7, 8, 8, 8, 10, 12, 14, 26}

// sector returns which of eight directions the spacecraft faces. It turns once an orbit.
func (s *Suite) sector() int64 { return s.second * 8 / orbitPeriod % 8 }

// calibrator is the pulser that MAST and PET each have.
type calibrator struct {
	log, ramp, adc, enabled, ace bool
	step                         int64
}

func (c *calibrator) register(s *Suite, sensor string) {
	s.switches[sensor+"_log_calibration"] = &c.log
	s.switches[sensor+"_ramp_calibration"] = &c.ramp
	s.switches[sensor+"_adc_calibration"] = &c.adc
	s.switches[sensor+"_calibration_enabled"] = &c.enabled
	s.switches[sensor+"_ace_enabled"] = &c.ace
}

// fires reports whether it makes an event in a second.
func (c *calibrator) fires(second int64) bool { return c.enabled || c.ace && second%96 == 0 }

// next returns the pulse height: powers of two, a ramp, half scale, or else a pedestal.
func (c *calibrator) next(bits int) int64 {
	c.step++
	switch {
	case c.log:
		return 1 << (c.step % int64(bits))
	case c.ramp:
		return c.step << (bits - 6) & (1<<bits - 1)
	case c.adc:
		return 1 << (bits - 1)
	}
	return 16
}
