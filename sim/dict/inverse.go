package dict

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Append adds to v the element that is sent for a value: the inverse of [Field.Read], for which record is given.
// A calibrated value takes the nearest code, and one beyond the ends of the calibration is an error.
func (f *Field) Append(v *Value, value Reading, record []Value) error {
	if f.Kind == Text {
		v.SetText(value.String())
		return nil
	}
	if !f.holdsBytes() {
		code, err := f.codeFor(value, f.scope(record, len(v.Codes)))
		if err == nil {
			v.Add(code)
		}
		return err
	}
	b, err := f.bytesFor(value)
	if err != nil {
		return err
	}
	v.Present = true
	for _, c := range b {
		v.Add(int64(c))
	}
	if f.repeated() {
		v.Add(EndOfItem)
	}
	return nil
}

func (f *Field) bytesFor(value Reading) ([]byte, error) {
	if f.Kind == String && value.kind != BlockReading {
		return f.bytesOfText(value.String())
	}
	block, err := parseBlock(value.String())
	if err != nil {
		return nil, err
	}
	b, _ := hex.DecodeString(block.text)
	if f.Varies() && len(b) > f.Count {
		return nil, fmt.Errorf("expected at most %d bytes, found %d", f.Count, len(b))
	}
	if !f.Varies() && len(b) != f.Count {
		return nil, fmt.Errorf("expected %d bytes, found %d", f.Count, len(b))
	}
	return b, nil
}

func (f *Field) codeFor(value Reading, s scope) (int64, error) {
	if value.IsText() {
		if code, ok := f.stateCode(value.text); ok {
			return code, nil
		}
		parsed, err := f.Parse(value.text, false)
		if err != nil {
			return 0, err
		}
		value = parsed
	}
	switch {
	case !value.IsNumber():
		return 0, errors.New("expected a number, found nothing")
	case f.Code != nil:
		count, whole := value.Int()
		if code, ok := f.Code.sent(f.Width, count); ok && whole {
			return code, nil
		}
		return 0, fmt.Errorf("no code expands to %s", value)
	case f.Calibrated():
		code := f.nearest(value.Float(), s)
		got := f.value(code, s).Float()
		_, widest := f.gaps(code, s)
		if !(math.Abs(got-value.Float()) <= widest/2+1e-12*math.Abs(got)) {
			return 0, fmt.Errorf("%s is out of range: the nearest value is %s", value, FloatOf(got))
		}
		return code, nil
	}
	code, ok := f.RawCode(value)
	if !ok {
		least, greatest := f.RawRange()
		what := "a whole number"
		if f.Kind == Float {
			what = "a number"
		}
		return 0, fmt.Errorf("expected %s from %s to %s, found %s", what, least, greatest, value)
	}
	return code, nil
}

// Nearest returns the code whose value is nearest to what an instrument gave, for element k of a field
// of numbers that is not compressed. It saturates at the field's ends. Record is as for [Field.Read].
func (f *Field) Nearest(given float64, k int, record []Value) int64 {
	if f.Scale != nil && f.Plain(true) && f.Width > 0 && f.Width <= 53 && !math.IsNaN(given) && f.Scale.Step != 0 { // the usual case, quickly
		least, greatest := f.Range()
		return int64(min(max(math.Round((given-f.Scale.Offset)/f.Scale.Step), float64(least)), float64(greatest)))
	}
	return f.nearest(given, f.scope(record, k))
}

func (f *Field) nearest(given float64, s scope) int64 {
	if f.Kind == Float && f.Encoding == Usual && !f.Calibrated() && !finite(given) {
		return int64(f.floatCode(given))
	}
	switch {
	case f.Scale != nil:
		return f.nearestRaw((given - f.Scale.Offset) / f.Scale.Step)
	case f.Calibration == nil:
		return f.nearestRaw(given)
	}
	c := f.Calibration.inContext(s)
	if p := c.Polynomial; len(p) == 2 && !c.Truncate {
		return f.nearestRaw((given - p[0]) / p[1])
	}
	// Far beyond the curve, every miss would round to the same.
	given = min(max(given, -math.MaxFloat64), math.MaxFloat64)
	curve := func(x float64) float64 { return c.apply(x, s) }
	return f.nearestRaw(solve(curve, given, f.searchPoints(c), f.Kind != Float))
}

// searchSteps is how finely a calibration is sampled in the search for its inverse.
const searchSteps = 64

// searchPoints returns rising raw numbers that span the field, close enough to show the shape of a calibration.
func (f *Field) searchPoints(c *Calibration) []float64 {
	least, greatest := f.RawRange()
	points := evenPoints(least.Float(), greatest.Float(), f.Kind != Float)
	factor := 4.0
	for x := 1.0; x < greatest.Float() && (f.Kind == Float || f.Width > 16); x *= factor {
		points = append(points, x, max(-x, least.Float()))
		factor = max(factor, x/0x1p32)
	}
	if c.Spline != nil {
		for _, p := range c.Spline.Points {
			points = append(points, f.Raw(f.nearestRaw(p.Raw)).Float())
		}
	}
	slices.Sort(points)
	return slices.Compact(points)
}

func evenPoints(from, to float64, whole bool) []float64 {
	points := make([]float64, searchSteps+1)
	for i := range points {
		share := float64(i) / searchSteps
		points[i] = float64(from*(1-share)) + float64(to*share)
		if whole {
			points[i] = math.Round(points[i])
		}
	}
	return slices.Compact(points)
}

// solve returns where a curve comes nearest to a value. Of several crossings it takes the one nearest to 0, unless
// only another gives just that value. With none, it looks ever more closely around the nearest point.
func solve(curve func(float64) float64, value float64, points []float64, whole bool) float64 {
	const closerLooks = 12 // each of 32 times, which passes the 53 bits of a float64
	nearest := 0.0
	for range closerLooks {
		best, crossing := -1, -1
		bestValue, previous := math.NaN(), math.NaN()
		var crossings []int
		for i, x := range points {
			y := curve(x)
			if !math.IsNaN(y) && (best < 0 || nearer(y, bestValue, value)) {
				best, bestValue = i, y
			}
			crosses := previous <= value && value <= y || y <= value && value <= previous
			if crosses && (crossing < 0 || x <= 0 || math.Abs(points[i-1]) < math.Abs(points[crossing])) {
				crossing = i
			}
			if crosses {
				crossings = append(crossings, i)
			}
			previous = y
		}
		if len(crossings) > 1 && whole {
			for _, i := range append([]int{crossing}, crossings...) {
				if x := bisect(curve, value, points[i-1], points[i], whole); curve(x) == value {
					return x
				}
			}
		}
		if crossing >= 0 {
			return bisect(curve, value, points[crossing-1], points[crossing], whole)
		}
		if best < 0 {
			break
		}
		nearest = points[best]
		points = append(evenPoints(points[max(best-1, 0)], points[min(best+1, len(points)-1)], whole), nearest)
		slices.Sort(points)
		points = slices.Compact(points)
	}
	return nearest
}

// nearer reports whether a is nearer than b to a value, even one so far off that the two differences would round alike.
func nearer(a, b, value float64) bool {
	switch {
	case a <= value && b <= value:
		return a > b
	case a >= value && b >= value:
		return a < b
	}
	return math.Abs(a-value) < math.Abs(b-value)
}

// bisect finds where a curve crosses a value, between two points on either side of it.
func bisect(curve func(float64) float64, value, low, high float64, whole bool) float64 {
	rising := curve(low) <= curve(high)
	for curve(low) != value {
		middle := low/2 + high/2
		if whole {
			middle = math.Floor(middle)
		}
		if middle <= low || middle >= high {
			break
		}
		if y := curve(middle); y == value || (y < value) == rising {
			low = middle
		} else {
			high = middle
		}
	}
	if nearer(curve(high), curve(low), value) {
		return high
	}
	return low
}
