package light

import (
	"math"

	"github.com/flatsat-sim/flatsat/fos/format"
)

// The photocathode is cut into bins. It reaches a margin beyond the diodes, which is more than the X DAC can bring into view.
const (
	binsPerDiode = 16
	margin       = 96
	cells        = format.Diodes + 2*margin // each a diode wide
	bins         = cells * binsPerDiode
)

// path is the way through one aperture and one element to one photocathode.
type path struct {
	side     format.Side
	element  format.Element
	aperture format.Aperture
	// blur is the spectrograph's with the detector's defocus.
	defocus, blur float64

	bands      []band
	starKernel kernel
	// wavelengths is the wavelength in each cell, or 0.
	wavelengths [cells]float64
	plate       byte
	retardation [cells]retardation
	scratch     [bins]float64
}

// band is the light that falls into one bin.
type band struct {
	bin                    int
	low, high, sensitivity float64
}

type retardation struct{ sin, cos float64 }

func newPath(side format.Side, e format.Element, a format.Aperture, defocus float64) *path {
	blur := math.Hypot(format.Blur, defocus)
	p := &path{side: side, element: e, aperture: a, defocus: defocus, blur: blur, starKernel: apertures[a][0].starKernel(blur)}
	add := func(bin int, a, b float64) {
		if s := format.Sensitivity(side, e, (a+b)/2); a > 0 && b > 0 && s > 0 {
			p.bands = append(p.bands, band{bin: bin, low: min(a, b), high: max(a, b), sensitivity: s})
		}
	}
	dispersion, disperses := format.DispersionOf(side, e, a)
	if !disperses {
		for wavelength := 1000.0; wavelength < 9500; wavelength += 5 {
			add((margin+format.CentreDiode)*binsPerDiode, wavelength, wavelength+5)
		}
		for cell := range p.wavelengths {
			p.wavelengths[cell] = format.MirrorWavelength
		}
		return p
	}
	for bin := range bins {
		x := float64(bin)/binsPerDiode - margin
		add(bin, dispersion.Wavelength(x-0.5/binsPerDiode), dispersion.Wavelength(x+0.5/binsPerDiode))
	}
	for cell := range p.wavelengths {
		p.wavelengths[cell] = dispersion.Wavelength(float64(cell - margin))
	}
	return p
}

// retardations returns a waveplate's retardation in each cell.
func (p *path) retardations(polarizer format.Polarizer) *[cells]retardation {
	if p.plate != polarizer.Plate() {
		p.plate = polarizer.Plate()
		for cell, wavelength := range p.wavelengths {
			if r := &p.retardation[cell]; wavelength > 0 {
				r.sin, r.cos = math.Sincos(polarizer.Retardation(wavelength))
			}
		}
	}
	return &p.retardation
}

// profile is the rate that a diode would count at each bin. Rows[i] has bin i of every cell, so that the diodes read along a row.
type profile struct {
	rows [binsPerDiode + 1][cells]float64
	// Only the cells from first to before end have light.
	first, end int
}

// spread lays a spectrum along the photocathode. It fills a profile, or a new one if that is nil.
func (p *path) spread(into *profile, s spectrum, k kernel) *profile {
	if into == nil {
		into = new(profile)
	}
	clear(p.scratch[:])
	first, end := bins, 0
	for _, b := range p.bands {
		if rate := s(b.low, b.high) * b.sensitivity; rate != 0 {
			start := b.bin - len(k)/2
			from := max(start, 0)
			to := min(start+len(k), bins)
			for i, share := range k[from-start : to-start] {
				p.scratch[from+i] += rate * share
			}
			first, end = min(first, from), max(end, to)
		}
	}
	into.first = max(first/binsPerDiode-1, 0)
	into.end = (end + binsPerDiode - 1) / binsPerDiode
	for i := range into.rows {
		for cell := into.first; cell < into.end; cell++ {
			into.rows[i][cell] = p.scratch[min(cell*binsPerDiode+i, bins-1)]
		}
	}
	return into
}

// add adds what the diodes count when the first is at position x.
func (f *profile) add(dst *Rates, x, gain float64) {
	if !(math.Abs(x) < cells) {
		return
	}
	whole := math.Floor(x)
	bin := (x - whole) * binsPerDiode
	row := min(int(bin), binsPerDiode-1)
	cell := int(whole) + margin
	first := max(f.first, cell)
	end := min(f.end, cell+format.Diodes)
	if first >= end {
		return
	}
	upper := gain * (bin - float64(row))
	lower := gain - upper
	out := dst[first-cell : end-cell]
	a := f.rows[row][first:][:len(out)]
	b := f.rows[row+1][first:][:len(out)]
	for d := range out {
		out[d] += lower*a[d] + upper*b[d]
	}
}
