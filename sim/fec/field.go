// Package fec holds the error-correcting codes of deep-space links:
// Reed-Solomon, and convolutional codes with a soft-decision Viterbi decoder.
package fec

import (
	"fmt"
	"math/bits"
)

// field is GF(2^m) for m up to 8, with α = 2.
type field struct {
	order int // of α: 2^m − 1
	// exp runs through the powers of α twice, then holds zeros, so that a
	// product is exp[log[a]+log[b]] even when a factor is 0.
	exp [1024]byte
	log [256]uint16
}

const logOfZero = 511

func newField(polynomial int) (*field, error) {
	m := bits.Len(uint(polynomial)) - 1
	if m < 2 || m > 8 {
		return nil, fmt.Errorf("fec: the field polynomial %#x must be of degree 2 to 8", polynomial)
	}
	f := &field{order: 1<<m - 1}
	x := 1
	for i := range f.order {
		f.exp[i] = byte(x)
		f.exp[i+f.order] = byte(x)
		f.log[x] = uint16(i)
		x <<= 1
		if x > f.order {
			x ^= polynomial
		}
		if (x == 1) != (i == f.order-1) {
			return nil, fmt.Errorf("fec: the field polynomial %#x is not primitive", polynomial)
		}
	}
	f.log[0] = logOfZero
	return f, nil
}

func (f *field) mul(a, b byte) byte { return f.exp[(f.log[a]+f.log[b])&1023] }

// div divides by b, which is not 0.
func (f *field) div(a, b byte) byte { return f.exp[(int(f.log[a])+f.order-int(f.log[b]))&1023] }

// power returns α^n.
func (f *field) power(n int) byte { return f.exp[(n%f.order+f.order)%f.order] }

// evalAll gives p at several points, which are given as logarithms. P[0] is the constant term, and the values start as zeros.
// It goes through all the points for each term, so that no product waits for the one before it.
func (f *field) evalAll(values, p []byte, points *[256]uint16) {
	for j := len(p) - 1; j >= 0; j-- {
		for i, y := range values {
			values[i] = f.exp[(f.log[y]+points[byte(i)])&1023] ^ p[j]
		}
	}
}
