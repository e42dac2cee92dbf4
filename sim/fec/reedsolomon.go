package fec

import (
	"errors"
	"fmt"
	"slices"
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

// remainder is the parity register: symbol k is byte k%8 of word k/8.
type remainder [33]uint64

func (r *remainder) symbol(k int) byte { return byte(r[k/8] >> (8 * (k % 8))) }

// divide returns the parity of every stride-th symbol of data.
func (rs *ReedSolomon) divide(data []byte, stride int) (r remainder) {
	if rs.words == 4 { // the usual 32 symbols fit in registers
		var a, b, c, d uint64
		products := (*[1024]uint64)(rs.products)
		for i := 0; i < len(data); i += stride {
			p := (*[4]uint64)(products[4*int(data[i]^byte(a)):])
			a, b, c, d = (a>>8|b<<56)^p[0], (b>>8|c<<56)^p[1], (c>>8|d<<56)^p[2], d>>8^p[3]
		}
		return remainder{a, b, c, d}
	}
	for i := 0; i < len(data); i += stride {
		for k, p := range rs.products[int(data[i]^byte(r[0]))*rs.words:][:rs.words] {
			r[k] = (r[k]>>8 | r[k+1]<<56) ^ p
		}
	}
	return r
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
	for k := range depth {
		r := rs.divide(block[min(k, dataEnd):dataEnd], depth)
		for i := range rs.Parity {
			block[dataEnd+k+i*depth] = r.symbol(i)
		}
	}
}

// Decode corrects codeword k of an interleaved block in place, and returns how many symbols
// it changed. Erasures lists the positions within that codeword known to be unreliable: it
// succeeds if twice the errors plus the erasures do not exceed the parity. On failure the block is as it was.
func (rs *ReedSolomon) Decode(block []byte, depth, k int, erasures ...int) (corrected int, err error) {
	n := rs.length(block, depth)
	dataEnd := (n - rs.Parity) * depth
	r := rs.divide(block[min(k, dataEnd):dataEnd], depth)
	// The received word leaves this remainder, lowest power first; it has the same syndromes.
	var rest [255]byte
	var dirty byte
	for i := range rs.Parity {
		rest[rs.Parity-1-i] = r.symbol(i) ^ block[dataEnd+k+i*depth]
		dirty |= rest[rs.Parity-1-i]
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

// correction is the work on one damaged codeword. Its polynomials have the lowest power first.
type correction struct {
	*ReedSolomon
	length                     int
	syndromes, locator, values [256]byte
	degree                     int
	// powers holds the power of x at which each error lies.
	powers [256]byte
}

func (c *correction) findSyndromes(rest []byte) {
	f := c.field
	for power, symbol := range rest {
		if symbol == 0 {
			continue
		}
		step := (c.RootStep*power%f.order + f.order) % f.order
		log := (int(f.log[symbol]) + step*(c.FirstRoot%f.order+f.order)) % f.order
		for i := range c.syndromes[:c.Parity] {
			c.syndromes[i] ^= f.exp[log&1023]
			if log += step; log >= f.order {
				log -= f.order
			}
		}
	}
}

// findLocator runs Berlekamp-Massey, starting from the erasures' own locator.
func (c *correction) findLocator(erasures []int) bool {
	f, known := c.field, len(erasures)
	c.locator[0] = 1
	for i, position := range erasures {
		x := f.power(c.RootStep * (c.length - 1 - position))
		for j := i + 1; j > 0; j-- {
			c.locator[j] ^= f.mul(c.locator[j-1], x)
		}
	}
	c.degree = known
	previous, previousDegree, previousDiscrepancy, shift := c.locator, known, byte(1), 1
	for i := known; i < c.Parity; i, shift = i+1, shift+1 {
		var discrepancy byte
		for j := range min(c.degree, i) + 1 {
			discrepancy ^= f.mul(c.locator[j], c.syndromes[i-j])
		}
		if discrepancy == 0 {
			continue
		}
		before, scale := c.locator, f.div(discrepancy, previousDiscrepancy)
		for j := 0; j <= previousDegree && j+shift <= c.Parity; j++ {
			c.locator[j+shift] ^= f.mul(scale, previous[j])
		}
		if 2*c.degree <= i+known {
			previous, previousDegree, previousDiscrepancy, shift = before, c.degree, discrepancy, 0
			c.degree = i + 1 + known - c.degree
		}
	}
	return 2*c.degree-known <= c.Parity
}

// findPositions is Chien's search. Every root must lie within the codeword.
func (c *correction) findPositions() bool {
	f := c.field
	var sums [255]byte
	for j, coefficient := range c.locator[:c.degree+1] {
		if coefficient == 0 {
			continue
		}
		log, step := int(f.log[coefficient]), f.order-(c.RootStep*j%f.order+f.order)%f.order
		for power := range sums[:c.length] {
			sums[power] ^= f.exp[log&1023]
			if log += step; log >= f.order {
				log -= f.order
			}
		}
	}
	found := 0
	for power, sum := range sums[:c.length] {
		if sum == 0 {
			c.powers[found] = byte(power)
			found++
		}
	}
	return found == c.degree
}

// findValues is Forney's formula.
func (c *correction) findValues() []byte {
	f := c.field
	var evaluator, derivative [256]byte
	for i := range c.degree {
		for j := range i + 1 {
			evaluator[i] ^= f.mul(c.locator[j], c.syndromes[i-j])
		}
		if i%2 == 0 {
			derivative[i/2] = c.locator[i+1] // in x²
		}
	}
	for i, power := range c.powers[:c.degree] {
		log := c.RootStep * int(power)
		inverse := f.power(-log)
		top := f.mul(f.eval(evaluator[:c.degree], inverse), f.power(log*(1-c.FirstRoot)))
		c.values[i] = f.div(top, f.eval(derivative[:(c.degree+1)/2], f.mul(inverse, inverse)))
	}
	return c.values[:c.degree]
}
