package dict

import (
	"math"

	"github.com/flatsat-sim/flatsat/sim/bits"
)

// The formats of IBM, DEC and TI have neither infinities nor NaN to send. Each gives 0 for those, and for a number too small for it.

// fromIBM reads a sign, 7 bits of exponent of 16 in excess 64, and a fraction.
func fromIBM(pattern uint64, width int) float64 {
	digits := width - 8
	size := math.Ldexp(float64(pattern&(1<<digits-1)), 4*(int(pattern>>digits&127)-64)-digits)
	if pattern>>(width-1) != 0 {
		return -size
	}
	return size
}

func toIBM(v float64, width int) uint64 {
	if !finite(v) || v == 0 {
		return 0
	}
	digits := width - 8
	_, binary := math.Frexp(v)
	exponent := max((binary+3)>>2, -64)
	fraction := uint64(math.RoundToEven(math.Ldexp(math.Abs(v), digits-4*exponent)))
	if fraction == 1<<digits {
		fraction >>= 4
		exponent++
	}
	return math.Float64bits(v)>>63<<(width-1) | uint64(exponent+64)&127<<digits | fraction
}

// fromDEC reads a sign, 8 bits of exponent in excess 128, and 23 of a fraction from 1/2 up whose top bit is not sent.
// With an exponent of 0 it is 0; or, if the sign is set, the reserved operand, which is no number.
func fromDEC(pattern uint64) float64 {
	exponent := int(pattern >> 23 & 255)
	negative := pattern>>31 != 0
	size := math.Ldexp(float64(pattern&(1<<23-1)|1<<23), exponent-128-24)
	switch {
	case exponent == 0 && negative:
		return math.NaN()
	case exponent == 0:
		return 0
	case negative:
		return -size
	}
	return size
}

func toDEC(v float64) uint64 {
	fraction, exponent := math.Frexp(math.Abs(v))
	if !finite(v) || v == 0 || exponent < -127 {
		return 0
	}
	// The top bit, and any carry from rounding, add to the exponent.
	size := uint64(exponent+127)<<23 + uint64(math.RoundToEven(math.Ldexp(fraction, 24)))
	return math.Float64bits(v)>>63<<31 | size&(1<<31-1)
}

// fromTI reads 8 bits of exponent in two's complement, a sign, and a fraction that adds to 1 or to -2. The least exponent means 0.
func fromTI(pattern uint64, width int) float64 {
	digits := width - 9
	exponent := int(bits.Signed(pattern>>(digits+1), 8))
	if exponent == -128 {
		return 0
	}
	whole := int64(1)
	if pattern>>digits&1 != 0 {
		whole = -2
	}
	return math.Ldexp(float64(whole<<digits+int64(pattern&(1<<digits-1))), exponent-digits)
}

func toTI(v float64, width int) uint64 {
	digits := width - 9
	zero := uint64(0x80) << (digits + 1)
	if !finite(v) || v == 0 {
		return zero
	}
	_, exponent := math.Frexp(v)
	exponent--
	one := int64(1) << digits
	mantissa := int64(math.RoundToEven(math.Ldexp(v, digits-exponent)))
	switch mantissa {
	case 2 * one:
		mantissa = one
		exponent++
	case -one:
		mantissa = -2 * one
		exponent--
	}
	if exponent < -127 {
		return zero
	}
	pattern := uint64(uint8(exponent))<<(digits+1) | uint64(mantissa&(one-1))
	if v < 0 {
		pattern |= uint64(one)
	}
	return pattern
}
