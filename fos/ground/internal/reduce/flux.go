package reduce

import (
	"math"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

const (
	lineFluxUnit = "erg/(s cm2)"
	fluxUnit     = "erg/(s cm2 Angstrom)"
)

// Calibration is what the reductions take from outside an observation.
type Calibration struct {
	// Inverse, if set, returns the flux density that gives a count a second at a wavelength,
	// where a diode is a dispersion in Å from the next. It is NaN where that is unknown.
	Inverse func(s *format.Setup, wavelength, dispersion float64) float64
	// Source names it. FlownToo lets it be used on the archive's files.
	Source   string
	FlownToo bool
	// Shift is how far the spectra lie from their usual places, in diodes. Fold, unless 0, is a period in seconds.
	Shift, Fold float64

	// flats holds each side's latest flat field.
	flats [2]*flat
}

// ModelInverse is the inverse sensitivity of the emulation, for a star in the middle of its aperture.
func ModelInverse(s *format.Setup, wavelength, dispersion float64) float64 {
	return 1 / (format.Sensitivity(s.Side, s.Element, wavelength) * s.Aperture.Transmission() * format.DiodeWidth * dispersion)
}

// inverseSensitivity returns each pixel's, or nil if the rates cannot be made fluxes.
func (o *observation) inverseSensitivity() []float64 {
	c := o.calibration
	if c.Inverse == nil || o.Rough && !c.FlownToo || o.wavelengths == nil || o.Door != format.DoorOpen || o.Polarizer.Plate() != 'C' {
		return nil
	}
	d, _ := format.DispersionOf(o.Side, o.Element, o.Aperture)
	inverse := make([]float64, o.Pixels())
	known := false
	for pixel := range inverse {
		x := o.Position(pixel) - c.Shift
		low := d.Wavelength(x - 0.5)
		high := d.Wavelength(x + 0.5)
		if v := c.Inverse(&o.Setup, o.wavelength(pixel), math.Abs(high-low)); low > 0 && high > 0 && 0 < v && v < math.MaxFloat32 {
			inverse[pixel] = v
			known = true
		} else {
			inverse[pixel] = math.NaN()
		}
	}
	if !known {
		return nil
	}
	return inverse
}

// fluxes returns the columns of a spectrum in flux, and the keywords that say how it was made.
func (o *observation) fluxes(rates, sigmas, inverse []float64) ([]fits.Column, []fits.Card) {
	fluxes := make([]float64, len(rates))
	errors := make([]float64, len(rates))
	flattened := false
	for pixel, rate := range rates {
		response, sigma, ok := o.calibration.flats[o.Side].response(&o.Setup, pixel/o.XSteps)
		fluxes[pixel], errors[pixel] = rate/response*inverse[pixel], math.Hypot(sigmas[pixel], rate*sigma/response)/response*inverse[pixel]
		flattened = flattened || ok
	}
	return []fits.Column{single("FLUX", fluxUnit, fluxes), single("FLUX_ERROR", fluxUnit, errors), single("INVERSE_SENSITIVITY", "erg/(cm2 Angstrom count)", inverse)},
		[]fits.Card{fits.Text("FLUXCAL", o.calibration.Source, "source of the inverse sensitivity"), fits.Bool("FLATCORR", flattened, "FLUX is divided by a flat field")}
}

// flat is what the LED gave each element, over all its X-steps and Y-steps.
type flat struct {
	format.Setup
	elements tallies
	mean     float64
}

// keepFlat keeps a flat field for the observations that follow, unless the sky shone on it too.
func (o *observation) keepFlat(sum tallies) {
	if !o.LED || o.Door == format.DoorOpen && o.Aperture != format.ApertureB4 {
		return
	}
	f := &flat{Setup: o.Setup, elements: make(tallies, o.Elements()), mean: sum.total().rate()}
	for i, t := range sum {
		f.elements[i%o.Pixels()/o.XSteps].add(t)
	}
	o.calibration.flats[o.Side] = f
}

// response returns that of an element of a later observation, and its error. It is 1 where the flat field cannot tell.
// One without overscan has each diode's gain, and so serves for any shape; another serves only for its own.
func (f *flat) response(s *format.Setup, element int) (response, sigma float64, ok bool) {
	var from []int
	switch {
	case f == nil:
	case f.Overscan == 1:
		for channel := max(element-s.Overscan+1, 0); channel <= min(element, s.Channels-1); channel++ {
			if diode := s.FirstChannel + channel; diode < format.Diodes && !s.Disabled[diode] {
				from = append(from, diode-f.FirstChannel)
			}
		}
	case f.Overscan == s.Overscan && f.FirstChannel == s.FirstChannel && f.Channels == s.Channels && f.Disabled == s.Disabled:
		from = []int{element}
	}
	for _, i := range from {
		if i < 0 || i >= len(f.elements) || f.elements[i].saturated || !(f.elements[i].rate() > 0) {
			return 1, 0, false
		}
		share := 1 / (f.mean * float64(len(from)))
		response += share * f.elements[i].rate()
		sigma = math.Hypot(sigma, share*f.elements[i].sigma())
	}
	if len(from) == 0 {
		return 1, 0, false
	}
	return response, sigma, true
}
