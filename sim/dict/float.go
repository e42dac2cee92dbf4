package dict

import (
	"math"

	"github.com/flatsat-sim/flatsat/sim/bits"
)

// floatOf returns the number that a Float field's bits stand for. A float64 holds each exactly, but for the last 3 of IBM's 56 bits.
func (f *Field) floatOf(pattern uint64) float64 {
	switch {
	case f.Encoding == MIL1750A:
		return from1750A(pattern, f.Width)
	case f.Encoding == IBM:
		return fromIBM(pattern, f.Width)
	case f.Encoding == DEC:
		return fromDEC(pattern)
	case f.Encoding == TI:
		return fromTI(pattern, f.Width)
	case f.Width == 16:
		return fromHalf(pattern)
	case f.Width == 32:
		return float64(math.Float32frombits(uint32(pattern)))
	}
	return math.Float64frombits(pattern)
}

// floatCode returns the bits of the field's nearest number.
func (f *Field) floatCode(v float64) uint64 {
	switch {
	case f.Encoding == MIL1750A:
		return to1750A(v, f.Width)
	case f.Encoding == IBM:
		return toIBM(v, f.Width)
	case f.Encoding == DEC:
		return toDEC(v)
	case f.Encoding == TI:
		return toTI(v, f.Width)
	case math.IsNaN(v): // the quiet NaN, which machines would spell differently
		return f.infinity() | f.infinity()>>1
	case f.Width == 16:
		return toHalf(v)
	case f.Width == 32:
		return uint64(math.Float32bits(float32(v)))
	}
	return math.Float64bits(v)
}

// infinity returns its bits in an IEEE 754 field.
func (f *Field) infinity() uint64 {
	switch f.Width {
	case 16:
		return 0x7C00
	case 32:
		return 0x7F80_0000
	}
	return 0x7FF0_0000_0000_0000
}

// fromHalf reads IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
func fromHalf(pattern uint64) float64 {
	exponent := int(pattern >> 10 & 31)
	fraction := float64(pattern & 1023)
	var size float64
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, -24)
	case exponent < 31:
		size = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		size = math.Inf(1)
	default:
		return math.NaN()
	}
	if pattern&0x8000 != 0 {
		return -size
	}
	return size
}

func toHalf(v float64) uint64 {
	sign := math.Float64bits(v) >> 63 << 15
	size := math.Abs(v)
	if size >= 65520 {
		return sign | 0x7C00
	}
	_, exponent := math.Frexp(max(size, 0x1p-14))
	// The leading 1, and any carry from rounding, add to the exponent.
	return sign | (uint64(exponent+13)<<10 + uint64(math.RoundToEven(math.Ldexp(size, 11-exponent))))
}

// from1750A reads 24 bits of fraction and 8 of exponent, each in two's complement, and in 48 bits 16 more of fraction.
func from1750A(pattern uint64, width int) float64 {
	extra := width - 32
	exponent := int(int8(pattern >> extra))
	fraction := bits.Signed(pattern>>(extra+8)<<extra|pattern&(1<<extra-1), 24+extra)
	return math.Ldexp(float64(fraction), exponent-23-extra)
}

// to1750A gives a normalised number: one whose fraction is from 1/2 up to 1, or from -1 up to -1/2.
func to1750A(v float64, width int) uint64 {
	if !finite(v) {
		return 0
	}
	extra := width - 32
	one := int64(1) << (23 + extra)
	_, exponent := math.Frexp(v)
	exponent = max(exponent, -128)
	fraction := int64(math.RoundToEven(math.Ldexp(v, 23+extra-exponent)))
	switch {
	case fraction == 0:
		return 0
	case fraction == one:
		fraction /= 2
		exponent++
	case fraction == -one/2 && exponent > -128:
		fraction *= 2
		exponent--
	}
	pattern := uint64(fraction) & (1<<(24+extra) - 1)
	return pattern>>extra<<(extra+8) | uint64(uint8(exponent))<<extra | pattern&(1<<extra-1)
}
