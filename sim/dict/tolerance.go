package dict

import "math"

// singlePrecision lets a calibrated value be worked out in a float32.
const singlePrecision = 1e-6

// Accepts reports whether a decoder may print got for element k of v: it equals
// [Field.Reading], or is within [Field.Tolerance] of it. Record is as for [Field.Read].
func (f *Field) Accepts(v *Value, k int, record []Value, raw bool, got Reading) bool {
	want := f.Reading(v, k, record, raw)
	if want.Equal(got) {
		return true
	}
	if raw || !f.Calibrated() || want.IsText() && got.IsText() {
		return false
	}
	return math.Abs(want.Float()-got.Float()) <= f.Tolerance(v, k, record)
}

// Tolerance returns how far from the value of element k a decoder may be, which is 0 unless the field is calibrated.
// It allows for single precision, but stays under half the way to the value of either neighbouring code.
// A [Scale] that is Rounded has no codes that are sent, so there a decoder need not round at all.
func (f *Field) Tolerance(v *Value, k int, record []Value) float64 {
	if !f.Calibrated() || k < 0 || k >= len(v.Codes) {
		return 0
	}
	s := f.scope(record, k)
	size := math.Abs(f.value(v.Codes[k], s).Float())
	if !finite(size) {
		return 0
	}
	if scale := f.Scale; scale != nil && scale.Rounded {
		return singlePrecision*(math.Abs(scale.Offset)+256*math.Abs(scale.Step)+size) + math.Abs(scale.Step)/2
	}
	// Terms that cancel leave errors of their own size, which the value at 0 and the slope tell.
	narrowest, _ := f.gaps(v.Codes[k], s)
	if atZero := math.Abs(f.calibrate(0, s)); finite(atZero) {
		size = max(size, atZero)
	}
	if narrowest == 0 {
		return singlePrecision * size
	}
	allowed := singlePrecision * (size + 256*narrowest)
	if f.Scale != nil && math.Abs(f.Scale.Step) >= finestRoundedStep {
		allowed = max(allowed, 1e-9) // a decoder need not round to nine decimals
	}
	return min(allowed, 0.49*narrowest)
}

// gaps returns how far a code's value is from the next other value below it and above it: the less, and the greater.
// They are 0 if no code has another value.
func (f *Field) gaps(code int64, s scope) (narrowest, widest float64) {
	value := f.value(code, s).Float()
	for _, direction := range []int64{-1, 1} {
		for by := direction; by != 0; by *= 2 {
			other, ok := f.step(code, by)
			if !ok {
				break
			}
			gap := math.Abs(f.value(other, s).Float() - value)
			if gap == 0 {
				continue
			}
			if finite(gap) && (narrowest == 0 || gap < narrowest) {
				narrowest = gap
			}
			if finite(gap) {
				widest = max(widest, gap)
			}
			break
		}
	}
	return narrowest, widest
}

// step returns the code that is some raw numbers away from another, and false past the field's ends.
func (f *Field) step(code, by int64) (int64, bool) {
	raw := f.Raw(code)
	if f.Kind == Float {
		return f.stepFloat(raw.Float(), by)
	}
	if f.Type(true) == UintReading {
		next := uint64(code) + uint64(by)
		return int64(next), (next > uint64(code)) == (by > 0)
	}
	number, ok := raw.Int()
	if !ok || (number+by > number) != (by > 0) {
		return code, false
	}
	return f.RawCode(IntOf(number + by))
}

// stepFloat counts in the spacing of the field's numbers just below the size of x.
func (f *Field) stepFloat(x float64, by int64) (int64, bool) {
	_, exponent := math.Frexp(max(math.Nextafter(math.Abs(x), 0), math.SmallestNonzeroFloat64))
	digits, leastExponent := 53, -1074
	switch {
	case f.Encoding == IBM: // its first digit of four bits may start with zeros
		digits, leastExponent = min(f.Width-8-(-exponent&3), 53), -248-f.Width
	case f.Encoding == DEC || f.Encoding == TI:
		digits, leastExponent = f.Width-8, -119-f.Width
	case f.Encoding == MIL1750A:
		digits, leastExponent = f.Width-9, -119-f.Width
	case f.Width == 16:
		digits, leastExponent = 11, -24
	case f.Width == 32:
		digits, leastExponent = 24, -149
	}
	next := x + math.Ldexp(float64(by), max(exponent-digits, leastExponent))
	code, ok := f.RawCode(FloatOf(next))
	return code, ok && finite(next)
}
