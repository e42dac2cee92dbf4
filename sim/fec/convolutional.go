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
	// butterflies has the outputs for each value of the inputs between the oldest and the newest, in the order of [Viterbi]'s states.
	butterflies [][4]uint8
	tables      *kernelTables
	// shares holds the share of a byte in its own symbols, and in those of the next two. The code is linear, so they add up.
	shares [3][256]uint64
}

// NewConvolutional builds a code.
func NewConvolutional(p ConvParams) (*Convolutional, error) {
	if p.K < 3 || p.K > MaxConstraintLength || len(p.Generators) < 2 || len(p.Generators) > MaxGenerators {
		return nil, fmt.Errorf("fec: a convolutional code needs a K of 3 to %d, and 2 to %d generators", MaxConstraintLength, MaxGenerators)
	}
	c := &Convolutional{ConvParams: p, outputs: make([]uint8, 1<<p.K), butterflies: make([][4]uint8, 1<<(p.K-2))}
	// Impulse has the symbols that an input changes, by its age.
	var impulse [24]uint8
	for i, g := range p.Generators {
		if g == 0 || g >= 1<<p.K {
			return nil, fmt.Errorf("fec: the generator %o (octal) does not fit K = %d", g, p.K)
		}
		for age := range p.K {
			impulse[age] |= uint8(g>>(p.K-1-age)&1) << i
		}
	}
	n := len(p.Generators)
	c.outputs[0] = p.Inverted & (1<<n - 1)
	for register := 1; register < len(c.outputs); register++ {
		c.outputs[register] = c.outputs[register&(register-1)] ^ impulse[bits.TrailingZeros(uint(register))]
	}
	for j := range c.butterflies {
		register := bits.Reverse32(uint32(j)) >> (33 - p.K)
		oldest := uint32(1) << (p.K - 1)
		c.butterflies[j] = [4]uint8{c.outputs[register], c.outputs[register|oldest], c.outputs[register|1], c.outputs[register|oldest|1]}
	}
	c.tables = c.newKernelTables()
	c.findShares(&impulse)
	return c, nil
}

func (c *Convolutional) findShares(impulse *[24]uint8) {
	n := len(c.Generators)
	// sent returns the symbols of the step that is some steps before a byte's last, in their place among the byte's.
	sent := func(pattern uint8, early int) uint64 { return uint64(bits.Reverse8(pattern)>>(8-n)) << (n * early) }
	for early := range 8 {
		c.shares[0][0] |= sent(c.outputs[0], early)
	}
	for later := range c.shares {
		for bit := range 8 {
			var share uint64
			for early := range min(8, 8*later+bit+1) {
				share |= sent(impulse[8*later+bit-early], early)
			}
			for b := range 1 << bit {
				c.shares[later][b|1<<bit] = c.shares[later][b] ^ share
			}
		}
	}
}

// Encoder is a convolutional encoder that starts in the zero state and runs on from call to call.
type Encoder struct {
	code *Convolutional
	// last and beforeLast are the latest bytes.
	last, beforeLast byte
}

// NewEncoder returns an encoder.
func (c *Convolutional) NewEncoder() *Encoder { return &Encoder{code: c} }

// Encode appends the symbols for data, packed as data is: the first in the top bit.
func (e *Encoder) Encode(dst, data []byte) []byte {
	n := len(e.code.Generators)
	shares := &e.code.shares
	for _, b := range data {
		symbols := shares[0][b] ^ shares[1][e.last] ^ shares[2][e.beforeLast]
		e.last, e.beforeLast = b, e.last
		for i := n - 1; i >= 0; i-- {
			dst = append(dst, byte(symbols>>(8*i&63)))
		}
	}
	return dst
}
