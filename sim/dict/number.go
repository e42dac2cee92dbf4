package dict

import (
	"math"
	mathbits "math/bits"

	"github.com/flatsat-sim/flatsat/sim/bits"
)

// get returns the code of the element that starts at a bit.
func (f *Field) get(src []byte, bit int) int64 {
	var v uint64
	if f.Order == LittleEndianBits {
		v = bits.GetLowFirst(src, bit, f.Width)
	} else {
		v = f.reorder(bits.Get64(src, bit, f.Width), false)
	}
	if f.twosComplement() {
		return bits.Signed(v, f.Width)
	}
	return int64(v)
}

// put is the inverse of get.
func (f *Field) put(dst []byte, bit int, code int64) {
	if f.Order == LittleEndianBits {
		bits.PutLowFirst(dst, bit, f.Width, uint64(code))
		return
	}
	bits.Put64(dst, bit, f.Width, f.reorder(uint64(code), true))
}

// reorder takes bits from the order in which they are sent to that of their significance, or back if sending.
func (f *Field) reorder(v uint64, sending bool) uint64 {
	switch {
	case f.Order == LittleEndian:
		return mathbits.ReverseBytes64(v) >> (64 - f.Width)
	case f.Order == ReversedBits:
		return mathbits.Reverse64(v) >> (64 - f.Width)
	case f.Layout == nil || len(f.Layout.Significance) == 0:
		return v
	}
	var moved uint64
	for i, significance := range f.Layout.Significance {
		from, to := f.Width-8-8*i, 8*significance
		if sending {
			from, to = to, from
		}
		moved |= v >> from & 0xFF << to
	}
	return moved
}

func (f *Field) twosComplement() bool { return f.Kind == Signed && f.Encoding == Usual }

func (f *Field) mask() uint64 { return 1<<f.Width - 1 }

// digitWidth returns the bits of a decimal digit, or 0 if the field has none.
func (f *Field) digitWidth() int {
	switch f.Encoding {
	case BCD:
		return 8
	case PackedBCD:
		return 4
	}
	return 0
}

// Raw returns the number that a code stands for, before any calibration, expansion or label.
func (f *Field) Raw(code int64) Reading {
	switch {
	case f.Kind == Float:
		return FloatOf(f.floatOf(uint64(code)))
	case f.Encoding == Usual && f.Width == 64 && f.Kind != Signed:
		return UintOf(uint64(code))
	case f.Encoding == Usual:
		return IntOf(code)
	case f.digitWidth() > 0:
		return f.decimalOf(uint64(code))
	case uint64(code)>>(f.Width-1) == 0:
		return IntOf(code)
	case f.Encoding == OnesComplement:
		return IntOf(-int64(^uint64(code) & f.mask()))
	}
	return IntOf(-int64(uint64(code) & (f.mask() >> 1)))
}

func (f *Field) decimalOf(code uint64) Reading {
	var v int64
	width := f.digitWidth()
	for weight := int64(1); code != 0; weight *= 10 {
		digit := int64(code & (1<<width - 1))
		if digit > 9 {
			return Reading{}
		}
		v += digit * weight
		code >>= width
	}
	return IntOf(v)
}

// RawRange returns the least and greatest finite number that [Field.Raw] gives.
func (f *Field) RawRange() (least, greatest Reading) {
	switch {
	case f.Kind == Float && f.Encoding == MIL1750A:
		return FloatOf(-0x1p127), FloatOf(math.Ldexp(1-math.Ldexp(1, 9-f.Width), 127))
	case f.Kind == Float && f.Encoding == TI:
		return FloatOf(-0x1p128), FloatOf(f.floatOf(f.mask() >> 1 &^ (1 << (f.Width - 9))))
	case f.Kind == Float && f.Encoding != Usual:
		most := f.floatOf(f.mask() >> 1 &^ (1<<max(f.Width-8-53, 0) - 1)) // of no more digits than a float64 has
		return FloatOf(-most), FloatOf(most)
	case f.Kind == Float:
		most := f.floatOf(f.infinity() - 1)
		return FloatOf(-most), FloatOf(most)
	case f.Width == 0:
		return IntOf(math.MinInt64), IntOf(math.MaxInt64)
	case f.digitWidth() > 0:
		var nines uint64
		for bit := 0; bit < f.Width; bit += f.digitWidth() {
			nines |= min(9, f.mask()>>bit) << bit
		}
		return IntOf(0), f.decimalOf(nines)
	case f.Kind != Signed:
		return IntOf(0), UintOf(f.mask())
	}
	most := int64(f.mask() >> 1)
	if f.Encoding == Usual {
		return IntOf(-most - 1), IntOf(most)
	}
	return IntOf(-most), IntOf(most)
}

// RawCode is the inverse of [Field.Raw]. It reports false for a number that the field cannot hold.
// A Float field takes the nearest number that it has.
func (f *Field) RawCode(raw Reading) (code int64, ok bool) {
	if f.Kind == Float {
		v := raw.Float()
		pattern := f.floatCode(v)
		least, greatest := f.RawRange()
		if f.Encoding != Usual {
			return int64(pattern), least.Float() <= v && v <= greatest.Float()
		}
		return int64(pattern), raw.IsNumber() && finite(v) == finite(f.floatOf(pattern))
	}
	least, greatest := f.RawRange()
	if !(Interval{Min: least, Max: greatest}).Contains(raw) {
		return 0, false
	}
	v, whole := raw.Int()
	switch {
	case !whole:
		large, whole := raw.Uint()
		return int64(large), whole
	case f.digitWidth() > 0:
		for bit := 0; v > 0; bit += f.digitWidth() {
			code |= v % 10 << bit
			v /= 10
		}
		return code, true
	case v >= 0 || f.Encoding == Usual:
		return v, true
	case f.Encoding == OnesComplement:
		return int64(^uint64(-v) & f.mask()), true
	}
	return -v | 1<<(f.Width-1), true
}

// nearestRaw returns the code of the finite number that is nearest to x.
func (f *Field) nearestRaw(x float64) int64 {
	least, greatest := f.RawRange()
	raw := FloatOf(x)
	switch {
	case math.IsNaN(x):
		raw = IntOf(0)
	case x <= least.Float():
		raw = least
	case x >= greatest.Float():
		raw = greatest
	case f.Kind != Float:
		raw = FloatOf(math.Round(x))
	}
	code, _ := f.RawCode(raw)
	return code
}
