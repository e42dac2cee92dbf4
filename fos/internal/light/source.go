package light

import (
	"fmt"
	"math"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// source is the spectrum of the stars: a sum of components.
type source struct {
	redshift   sim.Signal
	components []*component
}

// component is a spectrum whose flux is cheap to change, and whose two shape signals are not.
type component struct {
	flux  sim.Signal
	shape [2]sim.Signal
	make  func(a, b float64) spectrum
	// tolerance is the change of shape, as a fraction, that is worth spreading the spectrum again for.
	tolerance float64

	path    *path
	made    [3]float64 // the shape and 1 + z
	profile *profile
}

// The fluxes of what a scenario asks for without giving one: about 14th magnitude, and a strong line on that.
const (
	defaultContinuum = 1e-14
	defaultLine      = 1e-12
)

func newSource(bank *signal.Bank, files ...spectrum) source {
	s := source{redshift: bank.Level("source.redshift", signal.Constant(0))}
	none := signal.Constant(0)
	level := func(name string, byDefault float64) sim.Signal {
		return bank.Level("source."+name, signal.Constant(byDefault))
	}
	driven := func(a, b string) bool { return bank.Driven("source."+a) || bank.Driven("source."+b) }
	for _, file := range files {
		if file != nil {
			s.components = append(s.components, &component{flux: signal.Constant(1), shape: [2]sim.Signal{none, none}, make: func(_, _ float64) spectrum { return file }})
		}
	}
	if driven("power_law_flux", "power_law_index") {
		s.components = append(s.components, &component{
			flux: level("power_law_flux", defaultContinuum), shape: [2]sim.Signal{level("power_law_index", -1.5), none}, tolerance: 1e-4,
			make: func(index, _ float64) spectrum { return powerLaw(index) },
		})
	}
	for i := 1; i <= format.SourceLines; i++ {
		if name := fmt.Sprintf("line%d_", i); bank.Driven("source." + name + "wavelength") {
			s.components = append(s.components, &component{
				flux: level(name+"flux", defaultLine), shape: [2]sim.Signal{level(name+"wavelength", 0), level(name+"width", 0)}, tolerance: 1e-7,
				make: func(wavelength, width float64) spectrum {
					return lines([]line{{wavelength: wavelength, flux: 1, width: width}})
				},
			})
		}
	}
	if driven("black_body_flux", "temperature") || len(s.components) == 0 {
		s.components = append(s.components, &component{
			flux: level("black_body_flux", defaultContinuum), shape: [2]sim.Signal{level("temperature", 30000), none}, tolerance: 1e-4,
			make: func(kelvin, _ float64) spectrum { return blackBody(kelvin) },
		})
	}
	return s
}

// redshiftTolerance is 30 m/s, a thousandth of the finest pixel.
const redshiftTolerance = 1e-7

func (s *source) add(dst *Rates, p *path, when span, x, gain float64) {
	stretch := 1 + when.of(s.redshift)
	if !(stretch > 0) {
		return
	}
	for _, c := range s.components {
		flux := when.of(c.flux)
		if flux == 0 {
			continue
		}
		now := [3]float64{when.of(c.shape[0]), when.of(c.shape[1]), stretch}
		same := func(i int, tolerance float64) bool { return math.Abs(now[i]-c.made[i]) <= tolerance*math.Abs(now[i]) }
		if c.path != p || !same(0, c.tolerance) || !same(1, c.tolerance) || !same(2, redshiftTolerance) {
			atRest := c.make(now[0], now[1])
			c.path = p
			c.made = now
			c.profile = p.spread(c.profile, func(low, high float64) float64 { return atRest(low/stretch, high/stretch) }, p.starKernel)
		}
		c.profile.add(dst, x, gain*flux)
	}
}
