package light

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/flatsat-sim/flatsat/fos/format"
)

const hc = 1.98644586e-8 // erg Å

// spectrum gives the flux between two nearby wavelengths in Å, in erg/s/cm².
type spectrum func(low, high float64) float64

// smooth makes a spectrum of a flux density that changes little within a bin.
func smooth(density func(wavelength float64) float64) spectrum {
	return func(low, high float64) float64 { return (high - low) * density((low+high)/2) }
}

// blackBody has a flux density of 1 at the reference wavelength.
func blackBody(kelvin float64) spectrum {
	const hcOverK = 1.438776877e8 // Å K
	if !(kelvin > 0) {
		return func(_, _ float64) float64 { return 0 }
	}
	reference := hcOverK / (format.ReferenceWavelength * kelvin)
	return smooth(func(wavelength float64) float64 {
		r := format.ReferenceWavelength / wavelength
		// In this form a cold body's two exponentials do not overflow.
		return r * r * r * r * r * math.Exp(reference*(1-r)) * math.Expm1(-reference) / math.Expm1(-reference*r)
	})
}

// powerLaw has a flux density of 1 at the reference wavelength.
func powerLaw(index float64) spectrum {
	return smooth(func(wavelength float64) float64 { return math.Pow(wavelength/format.ReferenceWavelength, index) })
}

// line is a Gaussian, whose width is its full width at half maximum.
type line struct{ wavelength, flux, width float64 }

const fwhmPerSigma = 2.3548200450309493

func lines(all []line) spectrum {
	slices.SortFunc(all, func(a, b line) int { return cmp.Compare(a.wavelength, b.wavelength) })
	widest := 0.0
	for _, l := range all {
		widest = max(widest, l.width/fwhmPerSigma)
	}
	return func(low, high float64) (flux float64) {
		// No line is narrower than a bin, so that its centre is not rounded to the bin's.
		reach := 7 * max(widest, high-low)
		for _, l := range all[sort.Search(len(all), func(i int) bool { return all[i].wavelength >= low-reach }):] {
			if l.wavelength > high+reach {
				break
			}
			flux += l.flux * within(low-l.wavelength, high-l.wavelength, max(l.width/fwhmPerSigma, high-low))
		}
		return flux
	}
}

// curve is a function given at rising wavelengths, joined by straight lines, and 0 outside them.
type curve []point

type point struct{ wavelength, value float64 }

// before returns the last point at or before a wavelength, or -1.
func (c curve) before(wavelength float64) int {
	return sort.Search(len(c), func(i int) bool { return c[i].wavelength > wavelength }) - 1
}

func (c curve) between(i int, wavelength float64) float64 {
	a, b := c[i], c[i+1]
	return a.value + (b.value-a.value)*(wavelength-a.wavelength)/(b.wavelength-a.wavelength)
}

// integral takes the curve for a flux density, so that a feature finer than a bin keeps its flux.
func (c curve) integral(low, high float64) (flux float64) {
	for i := max(c.before(low), 0); i < len(c)-1 && c[i].wavelength < high; i++ {
		a := max(low, c[i].wavelength)
		b := min(high, c[i+1].wavelength)
		if a < b {
			flux += (b - a) * c.between(i, (a+b)/2)
		}
	}
	return flux
}
