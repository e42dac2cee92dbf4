// Package light works out what falls on the FOS's diodes: stars, the sky and the
// lamps, through the door, an aperture, the polarizer and an element of the wheel.
package light

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// Rates holds a count rate for each diode, in counts a second before any are lost as paired pulses.
type Rates = [format.Diodes]float64

// View is the state of all that lies between the sky and the diodes.
type View struct {
	Side      format.Side
	Door      format.Door
	Aperture  format.Aperture
	Polarizer format.Polarizer
	Element   format.Element
	// Lamp is a calibration lamp, which is the other side's if CrossStrapped. LED is the flat-field lamp.
	Lamp, CrossStrapped, LED bool
	// Defocus is the standard deviation of the blur that the detector adds, in arcseconds.
	Defocus float64
	// X and Y are the deflections in nominal units. Diode d sees position d + X/32 of the photocathode.
	X, Y float64
	// PointingX and PointingY are how far the telescope has moved, in arcseconds.
	PointingX, PointingY float64
}

// Model is one run's light. The costly part, a spectrum spread along the photocathode,
// is kept until the optics or its shape change; a deflection or a move only shifts it.
type Model struct {
	centred bool
	source  source
	stars   []star

	sky, airglow, lamp, otherLamp                diffuse
	led, granularity                             sim.Signal
	dark                                         [2]sim.Signal
	polarisation, polarisationAngle, circularity sim.Signal

	// gains is each diode's departure from the mean gain, in standard deviations.
	gains   [2]Rates
	path    *path
	scratch Rates
}

// star is a point source, with where its light last went through the aperture.
type star struct {
	brightness, x, y sim.Signal
	at               [2]float64
	path             *path
	spots            []spot
}

// diffuse is light that fills the aperture.
type diffuse struct {
	brightness sim.Signal
	spectrum   spectrum
	path       *path
	profiles   []*profile // for each hole
}

// New connects the light to a run's signals and inputs.
func New(bank *signal.Bank, c sim.Config) (*Model, error) {
	level := func(name string, byDefault float64) sim.Signal { return bank.Level(name, signal.Constant(byDefault)) }
	given := map[string]spectrum{"sky.spectrum": zodiacalLight}
	for name, in := range c.Inputs {
		if !strings.HasPrefix(name, "source.") && !strings.HasPrefix(name, "sky.") {
			continue
		}
		var err error
		if given[name], err = readInput(name, in); err != nil {
			return nil, err
		}
	}
	for i := 1; i <= format.SourceLines; i++ {
		if line := fmt.Sprintf("source.line%d_", i); !bank.Driven(line+"wavelength") && (bank.Driven(line+"flux") || bank.Driven(line+"width")) {
			return nil, fmt.Errorf("line %d has a flux or a width, and needs %swavelength too", i, line)
		}
	}
	m := &Model{
		centred: c.Settings["centred_spectra"] == 1,
		source:  newSource(bank, given["source.spectrum"], given["source.lines"]),
		stars:   []star{{brightness: level("source.brightness", 1), x: level("source.x", 0), y: level("source.y", 0)}},
		sky:     diffuse{brightness: level("sky.brightness", 1), spectrum: given["sky.spectrum"]},
		airglow: diffuse{brightness: level("sky.airglow", 1), spectrum: airglow},
		lamp:    diffuse{brightness: level("lamp.brightness", 1), spectrum: calibrationLamp()},
		led:     level("lamp.flat_field", 2000), granularity: level("detector.granularity", 0.01),
		dark:         [2]sim.Signal{format.Red: level("detector.dark", 0.01), format.Blue: level("detector.dark", 0.007)},
		polarisation: level("source.polarisation", 0), polarisationAngle: level("source.polarisation_angle", 0),
		circularity: level("source.circular_polarisation", 0),
	}
	m.otherLamp = diffuse{brightness: m.lamp.brightness, spectrum: throughSplitter(m.lamp.spectrum)}
	for i := 1; i <= format.Companions; i++ {
		name := fmt.Sprintf("companion%d.", i)
		m.stars = append(m.stars, star{brightness: level(name+"brightness", 0), x: level(name+"x", 0), y: level(name+"y", 0)})
	}
	random := sim.NewRandom(0, "diode gains") // the same detectors in every run
	for side := range m.gains {
		for d := range m.gains[side] {
			m.gains[side][d] = random.NormFloat64()
		}
	}
	return m, nil
}

// YCentre returns the Y deflection at which the diodes see the centre of the aperture.
func (m *Model) YCentre(side format.Side, e format.Element) int {
	if m.centred {
		return 0
	}
	return e.YCentre(side)
}

// span is the time over which the signals are averaged.
type span struct{ from, to time.Duration }

func (s span) of(signal sim.Signal) float64 { return signal.Mean(s.from, s.to) }

// Rates gives the mean rates over a span of time, dark counts included. From should not go back.
func (m *Model) Rates(dst *Rates, v *View, from, to time.Duration) {
	when := span{from, to}
	clear(dst[:])
	lit := v.Door == format.DoorOpen || v.Door == format.DoorClosed && v.Lamp
	if lit && v.Polarizer != 0 && v.Element != format.NoElement && len(apertures[v.Aperture]) > 0 {
		if p := m.path; p == nil || p.side != v.Side || p.element != v.Element || p.aperture != v.Aperture || p.defocus != v.Defocus {
			m.path = newPath(v.Side, v.Element, v.Aperture, v.Defocus)
		}
		// Where the diodes are, from the image of the aperture's centre.
		y := (v.Y - float64(m.YCentre(v.Side, v.Element))) / format.YPerArcsec
		if v.Polarizer.Polarizes() {
			m.addBeam(dst, v, when, 0, y+format.BeamOffset/format.YPerArcsec)
			m.addBeam(dst, v, when, 1, y-format.BeamOffset/format.YPerArcsec)
		} else {
			m.addBeam(dst, v, when, 0, y)
		}
	}
	led, dark, granularity := 0.0, max(when.of(m.dark[v.Side]), 0), when.of(m.granularity)
	if v.LED { // it shines straight on the photocathode
		led = max(when.of(m.led), 0)
	}
	gains := &m.gains[v.Side]
	for d, rate := range dst {
		rate = (rate+led)*(1+granularity*gains[d]) + dark
		if rate > sim.MaxCount {
			rate = sim.MaxCount
		} else if !(rate > 0) {
			rate = 0
		}
		dst[d] = rate
	}
}

// addBeam adds one image of the aperture, which the diodes see y arcseconds from its centre.
func (m *Model) addBeam(dst *Rates, v *View, when span, beam int, y float64) {
	x, share := v.X/format.XPerDiode, 1.0
	if v.Polarizer.Polarizes() {
		share = 0.5
	}
	if v.Door == format.DoorClosed {
		lamp := &m.lamp
		if v.CrossStrapped {
			lamp = &m.otherLamp
		}
		lamp.add(dst, m.path, x, y, share*when.of(lamp.brightness))
		return
	}
	m.sky.add(dst, m.path, x, y, share*when.of(m.sky.brightness))
	m.airglow.add(dst, m.path, x, y, share*when.of(m.airglow.brightness))
	for i := range m.stars {
		s := &m.stars[i]
		brightness := share * when.of(s.brightness)
		if !(brightness > 0) {
			continue
		}
		if at := [2]float64{when.of(s.x) - v.PointingX, when.of(s.y) - v.PointingY}; at != s.at || s.path != m.path {
			s.at = at
			s.path = m.path
			s.spots = apertures[v.Aperture].pass(s.spots[:0], at[0], at[1], m.path.blur)
		}
		for _, spot := range s.spots {
			part := spot.flux * within(y-diodeHeight/2-spot.y, y+diodeHeight/2-spot.y, spot.height)
			if part < negligible {
				continue
			}
			clear(m.scratch[:])
			m.source.add(&m.scratch, m.path, when, x-spot.x*diodesPerArcsec, brightness*part)
			if i == 0 && v.Polarizer.Polarizes() {
				m.modulate(v, when, beam, x)
			}
			for d, rate := range &m.scratch {
				if rate > 0 { // a line cannot absorb more than there is
					dst[d] += rate
				}
			}
		}
	}
}

// modulate turns half of the source's light, in the scratch rates, into what one beam takes of it.
func (m *Model) modulate(v *View, when span, beam int, x float64) {
	linear := when.of(m.polarisation)
	circular := when.of(m.circularity)
	total := math.Hypot(linear, circular)
	if total == 0 {
		return
	}
	if total > 1 {
		linear /= total
		circular /= total
	}
	sin, cos := math.Sincos(when.of(m.polarisationAngle) * math.Pi / 90)
	q := linear * cos
	u := linear * sin
	k := format.ModulationAt(v.Polarizer.Step(), beam)
	steady := 1 + q*k.Q0 + u*k.U0
	withCos := q*k.Q1 + u*k.U1
	withSin := circular * k.V1
	retardations := m.path.retardations(v.Polarizer)
	first := int(min(max(math.Round(x)+margin, 0), cells-format.Diodes))
	for d, r := range retardations[first:][:format.Diodes] {
		m.scratch[d] *= steady + withCos*r.cos + withSin*r.sin
	}
}

// negligible is a share of a source's light that is not worth adding.
const negligible = 1e-9

func (f *diffuse) add(dst *Rates, p *path, x, y, gain float64) {
	if !(gain > 0) {
		return
	}
	holes := apertures[p.aperture]
	if f.path != p {
		f.path = p
		f.profiles = f.profiles[:0]
		for _, h := range holes {
			f.profiles = append(f.profiles, p.spread(nil, f.spectrum, h.kernel(p.blur)))
		}
	}
	for i, h := range holes {
		if part := overlap(h.y-h.height/2, h.y+h.height/2, y-diodeHeight/2, y+diodeHeight/2, p.blur) / h.height; part > negligible {
			f.profiles[i].add(dst, x, gain*part)
		}
	}
}
