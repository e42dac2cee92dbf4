package fec

import (
	"fmt"
	"math/bits"
)

// Limits on a convolutional code.
const (
	MaxConstraintLength = 14
	MaxGenerators       = 6
)

// ConvParams defines a convolutional code of rate 1/n.
type ConvParams struct {
	// K is the constraint length.
	K int
	// Generators are in the order of their symbols, with bit K − 1 on the newest input.
	Generators []uint32
	// Inverted has bit i set if symbol i is sent inverted.
	Inverted uint8
}

// Convolutional is a convolutional code. It is safe for concurrent use.
type Convolutional struct {
	ConvParams
	// outputs has bit i set if symbol i is 1, for each content of the register. The newest input is its bit 0.
	outputs []uint8
}

// NewConvolutional builds a code.
func NewConvolutional(p ConvParams) (*Convolutional, error) {
	if p.K < 3 || p.K > MaxConstraintLength || len(p.Generators) < 2 || len(p.Generators) > MaxGenerators {
		return nil, fmt.Errorf("fec: a convolutional code needs a K of 3 to %d, and 2 to %d generators", MaxConstraintLength, MaxGenerators)
	}
	c := &Convolutional{p, make([]uint8, 1<<p.K)}
	for i, g := range p.Generators {
		if g == 0 || g >= 1<<p.K {
			return nil, fmt.Errorf("fec: the generator %o (octal) does not fit K = %d", g, p.K)
		}
		taps := bits.Reverse32(g) >> (32 - p.K)
		for register := range c.outputs {
			c.outputs[register] |= (uint8(bits.OnesCount32(uint32(register)&taps))&1 ^ p.Inverted>>i&1) << i
		}
	}
	return c, nil
}

// Encoder is a convolutional encoder that starts in the zero state and runs on from call to call.
type Encoder struct {
	code     *Convolutional
	register int
}

// NewEncoder returns an encoder.
func (c *Convolutional) NewEncoder() *Encoder { return &Encoder{code: c} }

// Encode appends the symbols for data, packed as data is: the first in the top bit.
func (e *Encoder) Encode(dst, data []byte) []byte {
	n, mask := len(e.code.Generators), len(e.code.outputs)-1
	for _, b := range data {
		var symbols uint64
		for bit := 7; bit >= 0; bit-- {
			e.register = (e.register<<1 | int(b>>bit&1)) & mask
			symbols = symbols<<n | uint64(bits.Reverse8(e.code.outputs[e.register])>>(8-n))
		}
		for i := n - 1; i >= 0; i-- {
			dst = append(dst, byte(symbols>>(8*i)))
		}
	}
	return dst
}
