package ground

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/ground/internal/reduce"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// The states of the setting sensitivity.
const (
	sensitivityAuto = iota
	sensitivityModel
	sensitivityFile
)

const sensitivitySuffix = ".ivs.fits"

func calibration(c sim.DecoderConfig, s sim.Settings) (reduce.Calibration, error) {
	choice := s["sensitivity"]
	k := reduce.Calibration{FlownToo: choice != sensitivityAuto, Shift: float64(s["wavelength_shift"]) / 1000, Fold: time.Duration(s["fold_period"]).Seconds()}
	switch choice {
	case sensitivityAuto, sensitivityModel:
		k.Inverse = reduce.ModelInverse
		k.Source = "MODEL"
	case sensitivityFile:
		if c.Beside == nil {
			return k, errors.New("sensitivity=file needs an input that is given by name, with its " + sensitivitySuffix + " beside it")
		}
		file, err := c.Beside(sensitivitySuffix)
		if err != nil {
			return k, fmt.Errorf("sensitivity=file: %w", err)
		}
		curves, err := readSensitivity(file)
		if err != nil {
			return k, fmt.Errorf("the %s file: %w", sensitivitySuffix, err)
		}
		k.Inverse = curves.inverse
		k.Source = "FILE"
	}
	return k, nil
}

// sensitivityCurve is a table of wavelength and inverse sensitivity. It is for the set-ups that its keywords name.
type sensitivityCurve struct {
	detector, element, aperture string
	points                      [][2]float64
}

type sensitivityCurves []sensitivityCurve

// readSensitivity takes each table with the two columns. A keyword that a table lacks is the primary header's.
func readSensitivity(file []byte) (curves sensitivityCurves, err error) {
	hdus, err := fits.Read(file)
	if err != nil {
		return nil, err
	}
	for _, h := range hdus {
		if !slices.Contains(h.Columns(), "INVERSE_SENSITIVITY") {
			continue
		}
		wavelengths, unit, err := h.Column("WAVELENGTH")
		values, _, valuesErr := h.Column("INVERSE_SENSITIVITY")
		if err = cmp.Or(err, valuesErr); err != nil {
			return nil, err
		}
		if unit != "" && !strings.HasPrefix(strings.ToUpper(unit), "A") {
			return nil, fmt.Errorf("its wavelengths are in %q; expected Angstrom", unit)
		}
		if len(values) != len(wavelengths) {
			return nil, fmt.Errorf("it has %d wavelengths and %d values", len(wavelengths), len(values))
		}
		keyword := func(key string) string { return strings.ToUpper(cmp.Or(h.Text(key), hdus[0].Text(key))) }
		c := sensitivityCurve{detector: keyword("DETECTOR"), element: keyword("FGWA_ID"), aperture: keyword("APER_ID")}
		for i, w := range wavelengths {
			if w > 0 {
				c.points = append(c.points, [2]float64{w, values[i]})
			}
		}
		slices.SortFunc(c.points, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
		curves = append(curves, c)
	}
	if curves == nil {
		return nil, errors.New("it has no table with the columns WAVELENGTH and INVERSE_SENSITIVITY")
	}
	return curves, nil
}

// inverse joins the points of the first curve that fits with straight lines.
func (curves sensitivityCurves) inverse(s *format.Setup, wavelength, _ float64) float64 {
	allows := func(keyword, value string) bool { return keyword == "" || keyword == value }
	for _, c := range curves {
		if !allows(c.detector, s.Side.String()) || !allows(c.element, s.Element.String()) || !allows(c.aperture, s.Aperture.String()) {
			continue
		}
		i, exact := slices.BinarySearchFunc(c.points, wavelength, func(p [2]float64, w float64) int { return cmp.Compare(p[0], w) })
		if exact {
			return c.points[i][1]
		}
		if 0 < i && i < len(c.points) {
			a, b := c.points[i-1], c.points[i]
			return a[1] + (b[1]-a[1])*(wavelength-a[0])/(b[0]-a[0])
		}
	}
	return math.NaN()
}
