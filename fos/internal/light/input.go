package light

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// CheckInput reports a file that cannot serve as the input of that name.
func CheckInput(name string, in sim.Input) error {
	_, err := readInput(name, in)
	return err
}

func readInput(name string, in sim.Input) (s spectrum, err error) {
	if _, err := format.Dictionary.Input(name); err != nil {
		return nil, err
	}
	var t table
	if bytes.HasPrefix(in.Bytes, []byte(fits.Magic)) {
		t, err = readFITS(in.Bytes)
	} else {
		t, err = readText(in.Bytes)
	}
	if err == nil && name == "source.lines" {
		s, err = t.lines()
	} else if err == nil {
		s, err = t.continuum()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	return s, nil
}

// table has rows of a wavelength in Å, a flux and a width, which may be 0.
type table []line

// The wavelengths that a table must reach into. Tables in nanometres or microns lie below them.
const shortest, longest = 1000, 9500

// usable drops the rows with no value, which IRAF marks with 1.6e38.
func (t table) usable(least int) (table, error) {
	t = slices.DeleteFunc(t, func(l line) bool { return !(math.Abs(l.wavelength) < 1e30 && math.Abs(l.flux) < 1e30) })
	slices.SortStableFunc(t, func(a, b line) int { return cmp.Compare(a.wavelength, b.wavelength) })
	if len(t) < least {
		return nil, fmt.Errorf("expected at least %d rows of a wavelength and a flux, found %d", least, len(t))
	}
	first := t[0].wavelength
	last := t[len(t)-1].wavelength
	if first <= 0 {
		return nil, fmt.Errorf("a wavelength must be positive, found %g", first)
	}
	if last < shortest {
		return nil, fmt.Errorf("its wavelengths run from %g to %g, and the FOS sees %d to %d Å; are they in Å?", first, last, shortest, longest)
	}
	return t, nil
}

func (t table) lines() (spectrum, error) {
	for _, l := range t {
		if l.width < 0 || l.width > longest {
			return nil, fmt.Errorf("the line at %g Å has a width of %g Å", l.wavelength, l.width)
		}
	}
	t, err := t.usable(1)
	if err != nil {
		return nil, err
	}
	return lines(t), nil
}

func (t table) continuum() (spectrum, error) {
	t, err := t.usable(2)
	c := make(curve, len(t))
	for i, row := range t {
		c[i] = point{row.wavelength, row.flux}
	}
	return c.integral, err
}

// readFITS takes the first table with a wavelength and a flux, or else the first row of the primary image.
func readFITS(file []byte) (table, error) {
	hdus, err := fits.Read(file)
	if err != nil {
		return nil, err
	}
	for _, h := range hdus {
		names := h.Columns()
		if i := slices.IndexFunc(names, func(name string) bool { return name == "WAVELENGTH" || name == "WAVE" || name == "LAMBDA" }); i >= 0 {
			wavelengths, wavelengthUnit, err := h.Column(names[i])
			fluxes, fluxUnit, fluxErr := h.Column("FLUX")
			if err = cmp.Or(err, fluxErr); err != nil {
				return nil, fmt.Errorf("%w; it has %s", err, strings.Join(names, ", "))
			}
			if len(wavelengths) != len(fluxes) {
				return nil, fmt.Errorf("it has %d wavelengths and %d fluxes", len(wavelengths), len(fluxes))
			}
			widths, widthUnit, _ := h.Column("WIDTH") // it need not have one
			t := make(table, len(fluxes))
			for k := range t {
				t[k].wavelength = wavelengths[k]
				t[k].flux = fluxes[k]
				if len(widths) == len(t) {
					t[k].width = widths[k]
				}
			}
			return t.inUnits(wavelengthUnit, fluxUnit, cmp.Or(widthUnit, wavelengthUnit))
		}
	}
	return readImage(hdus[0])
}

func readImage(h *fits.HDU) (table, error) {
	if h.Len() == 0 {
		return nil, errors.New("it has neither a table with WAVELENGTH and FLUX nor a primary image")
	}
	wavelength, err := imageScale(h)
	if err != nil {
		return nil, err
	}
	var t table
	for pixel, flux := range h.Pixels(0, h.Axes[0]) {
		if w := wavelength(pixel); w != 0 {
			t = append(t, line{wavelength: w, flux: flux})
		}
	}
	return t.inUnits(h.Text("CUNIT1"), h.Text("BUNIT"), "")
}

// imageScale returns each pixel's wavelength: by the header's linear axis or, since the archive keeps those of the FOS in another file, by its set-up.
func imageScale(h *fits.HDU) (func(pixel int) float64, error) {
	if h.Text("INSTRUME") != "FOS" {
		first := h.Number("CRVAL1")
		step := h.Number("CDELT1")
		origin := h.Number("CRPIX1")
		if math.IsNaN(step) {
			step = h.Number("CD1_1")
		}
		if math.IsNaN(origin) {
			origin = 1
		}
		if math.IsNaN(first+step) || h.Int("DC-FLAG") != 0 || strings.Contains(h.Text("CTYPE1"), "LOG") {
			return nil, errors.New("its image has no linear wavelength axis in CRVAL1 and CDELT1")
		}
		return func(pixel int) float64 { return first + step*(float64(pixel+1)-origin) }, nil
	}
	if kind := h.Text("FILETYPE"); kind != "FLX" {
		return nil, fmt.Errorf("its FILETYPE is %s, and an FOS file of fluxes has FLX", kind)
	}
	side := format.Red
	if h.Text("DETECTOR") == format.Blue.String() {
		side = format.Blue
	}
	for e := format.H13; e < format.CAM; e++ {
		if d, _ := format.DispersionOf(side, e, format.NoAperture); e.String() == h.Text("FGWA_ID") && h.Int("NXSTEPS") > 0 {
			return func(pixel int) float64 {
				return d.Wavelength(float64(h.Int("FCHNL")) + float64(pixel)/h.Number("NXSTEPS"))
			}, nil
		}
	}
	return nil, fmt.Errorf("its FGWA_ID is %q and its NXSTEPS %q, which give no wavelengths", h.Text("FGWA_ID"), h.Text("NXSTEPS"))
}

// angstroms is the length of each unit of wavelength.
var angstroms = map[string]float64{"": 1, "a": 1, "å": 1, "aa": 1, "angstrom": 1, "nm": 10, "nanometer": 10, "um": 1e4, "µm": 1e4, "micron": 1e4, "m": 1e10}

const speedOfLight = 2.99792458e18 // Å/s

// fluxUnits gives the factor and the power of the wavelength that turn each unit into erg/s/cm²/Å.
var fluxUnits = map[string]struct{ factor, power float64 }{
	"": {1, 0}, "flam": {1, 0}, "ergscm2a": {1, 0}, "ergcm2sa": {1, 0}, "ergscm2sa": {1, 0}, "ergscm2angstrom": {1, 0}, "ergcm2sangstrom": {1, 0},
	"ergs1cm2angstrom1": {1, 0}, "ergs1cm2a1": {1, 0}, "ergangstromscm2": {1, 0}, "ergangstrom1s1cm2": {1, 0}, "ergscm2": {1, 0}, "ergcm2s": {1, 0},
	"photlam": {hc, -1}, "fnu": {speedOfLight, -2}, "jy": {1e-23 * speedOfLight, -2}, "mjy": {1e-26 * speedOfLight, -2},
}

var unitMarks = strings.NewReplacer(" ", "", "/", "", "*", "", "^", "", "-", "", "(", "", ")", "", ".", "", "²", "2", "å", "a")

func angstromsIn(unit, what string) (float64, error) {
	if length, known := angstroms[strings.TrimSuffix(strings.ToLower(unit), "s")]; known {
		return length, nil
	}
	return 0, fmt.Errorf("its %s are in %q; expected Angstrom, nm, um or m", what, unit)
}

// inUnits converts a table whose values are in some units.
func (t table) inUnits(wavelengthUnit, fluxUnit, widthUnit string) (table, error) {
	length, err := angstromsIn(wavelengthUnit, "wavelengths")
	width, widthErr := angstromsIn(widthUnit, "widths")
	if err = cmp.Or(err, widthErr); err != nil {
		return nil, err
	}
	unit, known := fluxUnits[unitMarks.Replace(strings.ToLower(fluxUnit))]
	if !known {
		return nil, fmt.Errorf("its fluxes are in %q; expected erg/s/cm2/Angstrom, FLAM, PHOTLAM, FNU, Jy or mJy", fluxUnit)
	}
	for i, l := range t {
		t[i] = line{
			wavelength: l.wavelength * length,
			flux:       l.flux * unit.factor * math.Pow(l.wavelength*length, unit.power),
			width:      l.width * width,
		}
	}
	return t, nil
}
