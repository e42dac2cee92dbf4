package fec

import (
	"errors"
	"math/bits"
)

// Inverse undoes a convolutional code with no search: each bit is the parity of some of the latest symbols.
// It corrects nothing, and one wrong symbol spoils several bits, so it is for clean signals.
type Inverse struct {
	n          int
	taps, flip uint64
}

// NewInverse returns the inverse that looks back least. A catastrophic code has none.
func (c *Convolutional) NewInverse() (*Inverse, error) {
	// Gaussian elimination: a row is a sum of symbols, and the inputs that it is the sum of.
	type row struct{ inputs, taps, flip uint64 }
	var rows [64]row
	n := len(c.Generators)
	for tap := range 64 {
		i := n - 1 - tap%n
		r := row{uint64(bits.Reverse32(c.Generators[i])>>(32-c.K)) << (tap / n), 1 << tap, uint64(c.Inverted >> i & 1)}
		for r.inputs != 0 {
			pivot := &rows[bits.Len64(r.inputs)-1]
			if pivot.inputs == 0 {
				*pivot = r
			}
			r = row{r.inputs ^ pivot.inputs, r.taps ^ pivot.taps, r.flip ^ pivot.flip}
		}
		if rows[0].inputs != 0 {
			return &Inverse{n, rows[0].taps, rows[0].flip}, nil
		}
	}
	return nil, errors.New("fec: the code has no inverse without feedback or delay")
}

// Decode appends the data for hard symbols, packed as [Encoder.Encode] gives them.
// Unless the encoder started in the zero state and inverts no symbol, up to K − 1 bits at the start may be wrong.
func (v *Inverse) Decode(dst, symbols []byte) []byte {
	var window uint64
	for ; len(symbols) >= v.n; symbols = symbols[v.n:] {
		var group, b uint64
		for _, s := range symbols[:v.n] {
			group = group<<8 | uint64(s)
		}
		for shift := 7 * v.n; shift >= 0; shift -= v.n {
			b = b<<1 | uint64(bits.OnesCount64((window<<(8*v.n-shift)|group>>shift)&v.taps))&1 ^ v.flip
		}
		dst, window = append(dst, byte(b)), window<<(8*v.n)|group
	}
	return dst
}
