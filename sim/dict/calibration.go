package dict

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Scale is a linear calibration: value = Offset + Step × code. The value is rounded so that 0.04 × 3 prints
// as 0.12: to nine decimals, or to 15 digits if the step is below a millionth. A [Calibration] is not rounded.
type Scale struct {
	Offset float64 `json:"offset"`
	Step   float64 `json:"step"`
	// Rounded says that the value is worked out, and Step only the precision that is printed.
	Rounded bool   `json:"rounded,omitempty"`
	Source  Source `json:"source"`
}

// finestRoundedStep is that of a scale whose values are rounded to nine decimals.
const finestRoundedStep = 1e-6

// Here and below, float64() around a product keeps a compiler from fusing it with a sum, which only some machines do.
func (s *Scale) apply(x float64) float64 {
	v := s.Offset + float64(s.Step*x)
	step := math.Abs(s.Step)
	if step >= finestRoundedStep && math.Abs(v) < 1e15 {
		return math.Round(v*1e9)/1e9 + 0 // adding 0 turns -0 into 0
	}
	var digits [32]byte
	tidy, err := strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], v, 'e', 14, 64)), 64)
	if err == nil && math.Abs(tidy-v) < step/1000 {
		return tidy + 0
	}
	return v
}

// Calibration turns a raw number into a value, by one of a polynomial, a spline and a formula. With none, the value is the number.
type Calibration struct {
	// Polynomial has the coefficient of each power of the raw number, from the constant up.
	Polynomial []float64 `json:"polynomial,omitempty"`
	Spline     *Spline   `json:"spline,omitempty"`
	Formula    Formula   `json:"formula,omitempty"`
	// The first of the Contexts whose test holds replaces this calibration.
	Contexts []CalibrationContext `json:"contexts,omitempty"`
	// Truncate drops the value's fraction.
	Truncate bool   `json:"truncate,omitempty"`
	Source   Source `json:"source,omitzero"`
}

// CalibrationContext is the calibration that applies while a test holds. It has no contexts of its own.
type CalibrationContext struct {
	If          Test        `json:"if"`
	Calibration Calibration `json:"calibration"`
}

// Spline is a curve through points, whose raw numbers never fall.
type Spline struct {
	Points []Point `json:"points"`
	// Order is 0 to hold each point's value until the next, 1 for straight lines,
	// and 2 or 3 for the polynomial through the nearest 3 or 4 points.
	Order int `json:"order"`
	// Extrapolate carries the curve on beyond its ends, where the value is otherwise NaN.
	Extrapolate bool `json:"extrapolate,omitempty"`
}

// Point is a raw number and its value.
type Point struct {
	Raw   float64 `json:"raw"`
	Value float64 `json:"value"`
}

func (f *Field) calibrate(x float64, s scope) float64 {
	switch {
	case f.Scale != nil:
		return f.Scale.apply(x)
	case f.Calibration != nil:
		return f.Calibration.inContext(s).apply(x, s)
	}
	return x
}

func (c *Calibration) inContext(s scope) *Calibration {
	for i := range c.Contexts {
		if c.Contexts[i].If.holds(s) {
			return &c.Contexts[i].Calibration
		}
	}
	return c
}

func (c *Calibration) apply(x float64, s scope) float64 {
	v := x
	switch {
	case len(c.Polynomial) > 0:
		v = 0
		power := 1.0
		for _, coefficient := range c.Polynomial {
			if coefficient != 0 { // lest a power that overflows make it NaN
				v += float64(coefficient * power)
			}
			power *= x
		}
	case c.Spline != nil:
		v = c.Spline.apply(x)
	case len(c.Formula) > 0:
		v = c.Formula.apply(x, s)
	}
	if c.Truncate {
		return math.Trunc(v) + 0
	}
	return v
}

func (s *Spline) apply(x float64) float64 {
	points := s.Points
	if math.IsNaN(x) || !s.Extrapolate && (x < points[0].Raw || x > points[len(points)-1].Raw) {
		return math.NaN()
	}
	after, _ := slices.BinarySearchFunc(points, x, func(p Point, x float64) int {
		if p.Raw <= x {
			return -1
		}
		return 1
	})
	at := max(after-1, 0)
	if s.Order == 0 || points[at].Raw == x {
		return points[at].Value
	}
	first := min(max(at-(s.Order-1)/2, 0), len(points)-s.Order-1)
	points = points[first : first+s.Order+1]
	if s.Order == 1 {
		slope := (points[1].Value - points[0].Value) / (points[1].Raw - points[0].Raw)
		return points[0].Value + float64(slope*(x-points[0].Raw))
	}
	var sum float64
	for i, p := range points { // Lagrange's form
		term := p.Value
		for k, q := range points {
			if k != i {
				term = float64(term * ((x - q.Raw) / (p.Raw - q.Raw)))
			}
		}
		sum += term
	}
	return sum
}

// Conversion describes the field's calibration in a line, and gives its source. It is empty for a field that has none.
func (f *Field) Conversion() (string, Source) {
	switch {
	case f.Scale != nil:
		return fmt.Sprintf("%.6g × code %+.6g", f.Scale.Step, f.Scale.Offset), f.Scale.Source
	case f.Calibration == nil:
		return "", Source{}
	case f.Calibration.Source == Source{}:
		return f.Calibration.String(), f.Source
	}
	return f.Calibration.String(), f.Calibration.Source
}

func (c *Calibration) String() string {
	described := "the code"
	switch {
	case len(c.Polynomial) > 0:
		var terms []string
		for power, coefficient := range slices.Backward(c.Polynomial) {
			term := fmt.Sprintf("%+.6g", coefficient)
			if power > 0 {
				term += " × code"
			}
			if power > 1 {
				term += fmt.Sprintf("^%d", power)
			}
			if coefficient != 0 || power == 0 && len(terms) == 0 {
				terms = append(terms, term)
			}
		}
		described = strings.TrimPrefix(strings.Join(terms, " "), "+")
	case c.Spline != nil:
		described = fmt.Sprintf("a spline of order %d through %d points", c.Spline.Order, len(c.Spline.Points))
	case len(c.Formula) > 0:
		described = "in postfix, " + c.Formula.String()
	}
	if c.Truncate {
		described += ", truncated"
	}
	for i := range c.Contexts {
		described += fmt.Sprintf("; if %s, %s", &c.Contexts[i].If, &c.Contexts[i].Calibration)
	}
	return described
}
