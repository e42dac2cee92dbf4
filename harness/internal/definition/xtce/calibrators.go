package xtce

import (
	"cmp"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// highestPower is that of a polynomial.
const highestPower = 64

// A calibration is a type's calibrators.
type calibration struct {
	usual    *calibrator
	contexts []contextCalibrator
}

type contextCalibrator struct {
	when *criteria
	*calibrator
}

type calibrator struct {
	dict.Calibration
	// operands has, by position, the terms of the formula that read other parameters.
	operands map[int]*reference
}

func (c *calibration) exists() bool { return c.usual != nil || len(c.contexts) > 0 }

func (t *dataType) readCalibrators(holder *element) {
	if e := holder.child("DefaultCalibrator"); e != nil {
		usual := t.readCalibrator(e)
		if t.usable(e) {
			t.calibration.usual = usual
		}
	}
	for _, e := range holder.child("ContextCalibratorList").all("ContextCalibrator") {
		context := contextCalibrator{when: t.readCriteria(t.need(e, "ContextMatch")), calibrator: t.readCalibrator(t.need(e, "Calibrator"))}
		if t.usable(e) {
			t.calibration.contexts = append(slices.Clip(t.calibration.contexts), context)
		}
	}
}

func (t *dataType) readCalibrator(e *element) *calibrator {
	c := &calibrator{}
	if polynomial := e.child("PolynomialCalibrator"); polynomial != nil {
		c.Polynomial = t.readPolynomial(polynomial)
	} else if spline := e.child("SplineCalibrator"); spline != nil {
		c.Spline = t.readSpline(spline)
	} else if operation := e.child("MathOperationCalibrator"); operation != nil {
		t.readFormula(c, operation)
	}
	if e == nil {
		return c
	}
	trial := dict.Field{Name: "it", Width: 8, Calibration: &c.Calibration}
	if err := checkField(trial); err != nil {
		t.fail(e, "%s", err)
	}
	return c
}

func (t *dataType) readPolynomial(e *element) (coefficients []float64) {
	t.need(e, "Term")
	for _, term := range e.all("Term") {
		t.require(term, "coefficient", "exponent")
		coefficient := t.real(term, "coefficient", 0)
		power := t.integer(term, "exponent", 0)
		if power < 0 || power > highestPower {
			t.fail(term, "the exponent %d is not supported: it may be 0 to %d", power, highestPower)
			continue
		}
		for len(coefficients) <= power {
			coefficients = append(coefficients, 0)
		}
		coefficients[power] += coefficient
	}
	return coefficients
}

func (t *dataType) readSpline(e *element) *dict.Spline {
	s := &dict.Spline{Order: t.integer(e, "order", 1), Extrapolate: t.flag(e, "extrapolate", false)}
	for _, point := range e.all("SplinePoint") {
		t.require(point, "raw", "calibrated")
		point.allow("order", "1") // the default, which tools write out
		point.allow("order", e.get("order"))
		s.Points = append(s.Points, dict.Point{Raw: t.real(point, "raw", 0), Value: t.real(point, "calibrated", 0)})
	}
	byRaw := func(a, b dict.Point) int { return cmp.Compare(a.Raw, b.Raw) }
	if slices.IsSortedFunc(s.Points, byRaw) {
		return s
	}
	// A table of a fixed number of points is filled up with zeros.
	used := s.Points
	for len(used) > 0 && used[len(used)-1] == (dict.Point{}) {
		used = used[:len(used)-1]
	}
	if len(used) > 1 && slices.IsSortedFunc(used, byRaw) {
		s.Points = used
	}
	slices.SortStableFunc(s.Points, byRaw)
	return s
}

func (t *dataType) readFormula(c *calibrator, e *element) {
	for i, step := range e.all("ValueOperand", "ThisParameterOperand", "ParameterInstanceRefOperand", "Operator") {
		var term dict.Term
		switch step.name {
		case "ValueOperand":
			term.Number = t.real(step, "", 0)
		case "ThisParameterOperand":
			term.This = true
		case "Operator":
			term.Operator = cmp.Or(step.content(), "(none)")
		default:
			if c.operands == nil {
				c.operands = map[int]*reference{}
			}
			c.operands[i] = t.readReference(step)
		}
		c.Formula = append(c.Formula, term)
	}
	if len(c.Formula) == 0 {
		t.fail(e, "%s is empty", e.name)
	}
}
