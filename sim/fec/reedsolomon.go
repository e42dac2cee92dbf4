package fec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"
)

// ErrUncorrectable says that a codeword has more errors than its code can mend.
var ErrUncorrectable = errors.New("fec: too many errors to correct")

// RSParams defines a Reed-Solomon code in the plain polynomial basis.
type RSParams struct {
	// Field is the field's primitive polynomial, such as 0x11D.
	Field int
	// The generator's roots are β^FirstRoot and the Parity − 1 after it, where β = α^RootStep.
	FirstRoot, RootStep, Parity int
}

// ReedSolomon encodes and decodes codewords of any length that the field allows: a
// short one is taken as shortened. A codeword is its data, then its parity, highest
// power first, one symbol a byte. It is safe for concurrent use.
type ReedSolomon struct {
	RSParams
	field     *field
	generator []byte
	// products holds each symbol times the generator less its top term, in words
	// of eight symbols, so that one step of the division is a few word operations.
	products []uint64
	words    int
	// matrices is made when a kernel first needs it.
	matrices func() *matrices
}

// NewReedSolomon builds a code.
func NewReedSolomon(p RSParams) (*ReedSolomon, error) {
	f, err := newField(p.Field)
	if err != nil {
		return nil, err
	}
	if p.Parity < 1 || p.Parity >= f.order {
		return nil, fmt.Errorf("fec: there must be 1 to %d parity symbols, not %d", f.order-1, p.Parity)
	}
	for i := 1; i < f.order; i++ {
		if i*p.RootStep%f.order == 0 {
			return nil, fmt.Errorf("fec: the root step %d shares a factor with %d", p.RootStep, f.order)
		}
	}
	rs := &ReedSolomon{RSParams: p, field: f, generator: []byte{1}, words: (p.Parity + 7) / 8}
	rs.matrices = sync.OnceValue(rs.newMatrices)
	for i := range p.Parity {
		rs.generator = append(rs.generator, 0)
		for k := i + 1; k > 0; k-- {
			rs.generator[k] ^= f.mul(rs.generator[k-1], rs.root(i))
		}
	}
	rs.products = make([]uint64, 256*rs.words)
	for symbol := range f.order + 1 {
		for k, g := range rs.generator[1:] {
			rs.products[symbol*rs.words+k/8] |= uint64(f.mul(byte(symbol), g)) << (8 * (k % 8))
		}
	}
	return rs, nil
}

func (rs *ReedSolomon) root(i int) byte { return rs.field.power(rs.RootStep * (rs.FirstRoot + i)) }

// Generator returns the generator polynomial, highest power first.
func (rs *ReedSolomon) Generator() []byte { return slices.Clone(rs.generator) }

// divide gives the parity of every stride-th symbol of data.
func (rs *ReedSolomon) divide(parity *[256]byte, data []byte, stride int) {
	if rs.vectored() {
		m := rs.matrices()
		n := (len(data) + stride - 1) / stride
		m.multiply(parity, m.parity, rs.field.order-rs.Parity-n, data, stride, rs.Parity)
		return
	}
	// The parity register: symbol k is byte k%8 of word k/8.
	var r [33]uint64
	if rs.words == 4 { // the usual 32 symbols fit in the processor's
		var a, b, c, d uint64
		products := (*[1024]uint64)(rs.products)
		for i := 0; i < len(data); i += stride {
			p := (*[4]uint64)(products[4*int(data[i]^byte(a)):])
			a = (a>>8 | b<<56) ^ p[0]
			b = (b>>8 | c<<56) ^ p[1]
			c = (c>>8 | d<<56) ^ p[2]
			d = d>>8 ^ p[3]
		}
		r[0] = a
		r[1] = b
		r[2] = c
		r[3] = d
	} else {
		for i := 0; i < len(data); i += stride {
			for k, p := range rs.products[int(data[i]^byte(r[0]))*rs.words:][:rs.words] {
				r[k] = (r[k]>>8 | r[k+1]<<56) ^ p
			}
		}
	}
	for k, word := range r[:rs.words] {
		binary.LittleEndian.PutUint64(parity[8*k:], word)
	}
}

// length returns the length of each codeword in a block, and panics if there is no such length.
func (rs *ReedSolomon) length(block []byte, depth int) int {
	n := len(block) / depth
	if n*depth != len(block) || n < rs.Parity || n > rs.field.order {
		panic(fmt.Sprintf("fec: %d symbols are not %d codewords of %d to %d", len(block), depth, rs.Parity, rs.field.order))
	}
	return n
}

// Encode fills in the parity of a block of depth interleaved codewords: codeword k
// is symbols k, k + depth, and so on. A depth of 1 is a single codeword.
func (rs *ReedSolomon) Encode(block []byte, depth int) {
	dataEnd := (rs.length(block, depth) - rs.Parity) * depth
	var parity [256]byte
	for k := range depth {
		rs.divide(&parity, block[min(k, dataEnd):dataEnd], depth)
		for i, symbol := range parity[:rs.Parity] {
			block[dataEnd+k+i*depth] = symbol
		}
	}
}

// Decode corrects codeword k of an interleaved block in place, and returns how many symbols
// it changed. Erasures lists the positions within that codeword known to be unreliable: it
// succeeds if twice the errors plus the erasures do not exceed the parity. On failure the block is as it was.
func (rs *ReedSolomon) Decode(block []byte, depth, k int, erasures ...int) (corrected int, err error) {
	n := rs.length(block, depth)
	dataEnd := (n - rs.Parity) * depth
	// The received word leaves this remainder, which has the same syndromes.
	var rest [256]byte
	rs.divide(&rest, block[min(k, dataEnd):dataEnd], depth)
	var dirty byte
	for i := range rest[:rs.Parity] {
		rest[i] ^= block[dataEnd+k+i*depth]
		dirty |= rest[i]
	}
	if dirty == 0 {
		return 0, nil
	}
	if len(erasures) > rs.Parity {
		return 0, ErrUncorrectable
	}
	c := correction{ReedSolomon: rs, length: n}
	c.findSyndromes(rest[:rs.Parity])
	if !c.findLocator(erasures) || !c.findPositions() {
		return 0, ErrUncorrectable
	}
	for i, value := range c.findValues() {
		if value != 0 {
			block[k+(n-1-int(c.powers[i]))*depth] ^= value
			corrected++
		}
	}
	return corrected, nil
}
