package reduce

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// In diodes: how far a line may lie from its place in the list, and how far from the others' shift at the least.
const (
	arcReach     = 3
	arcTolerance = 0.1
)

// The fewest lines that give a shift, and a cubic.
const (
	linesForShift = 3
	linesForCubic = 8
)

// match is a line of the lamp, at a position in diodes, which is a shift from where the dispersion has it.
type match struct{ listed, position, shift float64 }

// arc appends the wavelength calibration of a lamp's spectrum (§6.5).
func (o *observation) arc(file fits.File, found []line) fits.File {
	matches := o.identify(found)
	if o.Door != format.DoorClosed || len(matches) < linesForShift {
		return file
	}
	columns := []fits.Column{double("WAVELENGTH", "Angstrom", nil), double("DIODE", "", nil), double("SHIFT", "", nil)}
	for _, m := range matches {
		addRow(columns, m.listed, m.position, m.shift)
	}
	shift, scatter := stat.MeanStdDev(columns[2].Values, nil)
	cards := []fits.Card{
		fits.Real("WAVSHIFT", shift, "[diode] of the lines, from the dispersion"),
		fits.Real("WAVSHERR", scatter/math.Sqrt(float64(len(matches))), "[diode] its standard error"),
	}
	if len(matches) >= linesForCubic && o.Element != format.PRI {
		cards = append(cards, cubic(matches)...)
	}
	return file.Table("ARC", columns, cards...)
}

// identify pairs the lines with those of the list that stand alone, and drops the pairs whose shift is unlike the others'.
func (o *observation) identify(found []line) (matches []match) {
	d, _ := format.DispersionOf(o.Side, o.Element, o.Aperture)
	var shifts []float64
	for _, l := range found {
		position := o.measured(l.core)
		x := position - o.calibration.Shift
		slope := d.Wavelength(x+0.5) - d.Wavelength(x-0.5)
		near := []match(nil)
		for _, listed := range format.LampLines {
			if off := (d.Wavelength(x) - listed.Wavelength) / slope; math.Abs(off) < arcReach {
				near = append(near, match{listed: listed.Wavelength, position: position, shift: off + o.calibration.Shift})
			}
		}
		if len(near) == 1 && l.sum > 0 {
			matches = append(matches, near[0])
			shifts = append(shifts, near[0].shift)
		}
	}
	usual := median(shifts)
	for i := range shifts {
		shifts[i] = math.Abs(shifts[i] - usual)
	}
	const sigmasPerDeviation = 1.4826
	tolerance := max(3*sigmasPerDeviation*median(shifts), arcTolerance)
	return slices.DeleteFunc(matches, func(m match) bool { return math.Abs(m.shift-usual) > tolerance })
}

// cubic fits the dispersion afresh, in the pipeline's form.
func cubic(matches []match) (cards []fits.Card) {
	const terms = 4
	powers := mat.NewDense(len(matches), terms, nil)
	listed := mat.NewVecDense(len(matches), nil)
	for i, m := range matches {
		for k := range terms {
			powers.Set(i, k, math.Pow(m.position/format.Diodes, float64(k))) // scaled, to keep the columns alike
		}
		listed.SetVec(i, m.listed)
	}
	var c, misfit mat.VecDense
	if c.SolveVec(powers, listed) != nil {
		return nil
	}
	misfit.MulVec(powers, &c)
	misfit.SubVec(&misfit, listed)
	for k := range terms {
		cards = append(cards, fits.Real(fmt.Sprint("WAVCOEF", k), c.AtVec(k)/math.Pow(format.Diodes, float64(k)), fmt.Sprint("[Angstrom] times DIODE to the power ", k)))
	}
	return append(cards, fits.Real("WAVRMS", misfit.Norm(2)/math.Sqrt(float64(len(matches)-terms)), "[Angstrom] scatter about that cubic"))
}
