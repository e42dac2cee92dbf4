package fec

import (
	"errors"
	"math/bits"
)

// Inverse undoes a convolutional code with no search: each bit is the parity of some of the latest symbols.
// It corrects nothing, and one wrong symbol spoils several bits, so it is for clean signals.
type Inverse struct {
	n int
	// shares holds the share in a byte of data of each byte of symbols, from its own last one back.
	shares [][256]byte
	flip   byte
}

func newInverse(n int, taps, flip uint64) *Inverse {
	v := &Inverse{n: n, shares: make([][256]byte, (7*n+bits.Len64(taps)+7)/8), flip: -byte(flip)}
	for back := range 8 * len(v.shares) {
		var share byte
		for bit := 0; bit < 8 && bit*n <= back; bit++ {
			share |= byte(taps>>(back-bit*n)&1) << bit
		}
		for table, b := &v.shares[back/8], 0; b < 1<<(back%8); b++ {
			table[b|1<<(back%8)] = table[b] ^ share
		}
	}
	return v
}

// NewInverse returns the inverse that looks back least. A catastrophic code has none.
func (c *Convolutional) NewInverse() (*Inverse, error) {
	// Gaussian elimination: a row is a sum of symbols, and the inputs that it is the sum of.
	type row struct{ inputs, taps, flip uint64 }
	var rows [64]row
	n := len(c.Generators)
	for tap := range 64 {
		i := n - 1 - tap%n
		r := row{
			inputs: uint64(bits.Reverse32(c.Generators[i])>>(32-c.K)) << (tap / n),
			taps:   1 << tap,
			flip:   uint64(c.Inverted >> i & 1),
		}
		for r.inputs != 0 {
			pivot := &rows[bits.Len64(r.inputs)-1]
			if pivot.inputs == 0 {
				*pivot = r
			}
			r = row{inputs: r.inputs ^ pivot.inputs, taps: r.taps ^ pivot.taps, flip: r.flip ^ pivot.flip}
		}
		if rows[0].inputs != 0 {
			return newInverse(n, rows[0].taps, rows[0].flip), nil
		}
	}
	return nil, errors.New("fec: the code has no inverse without feedback or delay")
}

// Decode appends the data for hard symbols, packed as [Encoder.Encode] gives them.
// Unless the encoder started in the zero state and inverts no symbol, up to K − 1 bits at the start may be wrong.
func (v *Inverse) Decode(dst, symbols []byte) []byte {
	for end := v.n; end <= len(symbols); end += v.n {
		b := v.flip
		latest := symbols[max(end-len(v.shares), 0):end]
		for i, s := range latest {
			b ^= v.shares[len(latest)-1-i][s]
		}
		dst = append(dst, b)
	}
	return dst
}
