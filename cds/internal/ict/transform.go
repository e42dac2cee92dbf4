// Package ict is the CDS's lossy compressor: an 8 × 8 integer cosine transform, and
// Huffman codes (GLL-3-280, §3.10.5.12.1.1 and §3.10.5.13.1.1). It allocates only as its output grows.
package ict

import (
	"encoding/binary"

	"github.com/flatsat-sim/flatsat/cds/format"
)

// Block is quantised coefficients, in the order of sending.
type Block [64]int32

// Quantiser transforms blocks at one q.
type Quantiser struct {
	q     int64
	steps [8][8]step
}

// step is what a coefficient is divided by, and its place in the order of sending.
type step struct {
	reciprocal int64
	place      uint8
}

const reciprocalBits = 40

// divide multiplies by the reciprocal, which is exact for every coefficient of 8-bit pixels.
// The reciprocal is a little too great, so a half falls away from 0 on either side.
func (s *step) divide(k *Block, y int64) {
	k[s.place&63] = int32((y*s.reciprocal + 1<<reciprocalBits/2) >> reciprocalBits)
}

// NewQuantiser takes a q from 1 to [format.ICTMaxQ].
func NewQuantiser(q int) (z Quantiser) {
	z.q = int64(q)
	for i, at := range format.ICTZigzag {
		z.steps[at/8][at%8] = step{1<<reciprocalBits/(z.q*format.ICTNorms[i]) + 1, uint8(i)}
	}
	return z
}

// Transform makes k from the 8 × 8 pixels at the start of some lines that are stride apart. Halves round away from 0.
func (z *Quantiser) Transform(k *Block, pixels []byte, stride int) {
	// The columns are transformed four to a word, the even ones and then the odd, since no result is beyond ±2805.
	const alternate, bias = 0x00FF_00FF_00FF_00FF, 0x4000_4000_4000_4000
	var e, o [8]int64
	for line := range 8 {
		x := binary.LittleEndian.Uint64(pixels[line*stride:])
		e[line] = int64(x & alternate)
		o[line] = int64(x >> 8 & alternate)
	}
	e[0], e[1], e[2], e[3], e[4], e[5], e[6], e[7] = forward(e[0], e[1], e[2], e[3], e[4], e[5], e[6], e[7])
	o[0], o[1], o[2], o[3], o[4], o[5], o[6], o[7] = forward(o[0], o[1], o[2], o[3], o[4], o[5], o[6], o[7])
	for u := range 8 {
		// The bias keeps a negative result from borrowing from its neighbour. It reaches only y0.
		e := e[u] + bias
		o := o[u] + bias
		steps := &z.steps[u]
		y0, y1, y2, y3, y4, y5, y6, y7 := forward(e&0xFFFF, o&0xFFFF, e>>16&0xFFFF, o>>16&0xFFFF, e>>32&0xFFFF, o>>32&0xFFFF, e>>48, o>>48)
		steps[0].divide(k, y0-8*(bias&0xFFFF))
		steps[1].divide(k, y1)
		steps[2].divide(k, y2)
		steps[3].divide(k, y3)
		steps[4].divide(k, y4)
		steps[5].divide(k, y5)
		steps[6].divide(k, y6)
		steps[7].divide(k, y7)
	}
}

// forward multiplies by [format.ICTMatrix], whose even rows are symmetric and odd rows antisymmetric.
func forward(x0, x1, x2, x3, x4, x5, x6, x7 int64) (y0, y1, y2, y3, y4, y5, y6, y7 int64) {
	s0 := x0 + x7
	s1 := x1 + x6
	s2 := x2 + x5
	s3 := x3 + x4
	d0 := x0 - x7
	d1 := x1 - x6
	d2 := x2 - x5
	d3 := x3 - x4
	y0 = s0 + s3 + s1 + s2
	y2 = 3*(s0-s3) + s1 - s2
	y4 = s0 + s3 - s1 - s2
	y6 = s0 - s3 - 3*(s1-s2)
	y1 = 5*d0 + 3*d1 + 2*d2 + d3
	y3 = 3*d0 - d1 - 5*d2 - 2*d3
	y5 = 2*d0 - 5*d1 + d2 + 3*d3
	y7 = d0 - 2*d1 + 3*d2 - 5*d3
	return y0, y1, y2, y3, y4, y5, y6, y7
}

// Reconstruct writes the pixels that a perfect decompressor makes of k. It
// serves the truth, so it multiplies by the matrix itself, and shares no code with the ground.
func (z *Quantiser) Reconstruct(pixels []byte, stride int, k *Block) {
	var y, turned [8][8]int64
	for i, at := range &format.ICTZigzag {
		y[at/8%8][at%8] = int64(k[i]) * z.q * format.ICTWeights[i]
	}
	multiply(&turned, &y)
	multiply(&y, &turned)
	for line := range y {
		x := (*[8]byte)(pixels[line*stride:])
		for s, sum := range &y[line] {
			x[s] = byte(min(uint64(max(sum+format.ICTDenominator/2, 0))/format.ICTDenominator, 255))
		}
	}
}

// multiply gives the transpose of from × [format.ICTMatrix]. A column's mirror image differs only in the sign of its odd rows.
func multiply(to, from *[8][8]int64) {
	c := &format.ICTMatrix
	for s := range 4 {
		c0 := c[0][s]
		c1 := c[1][s]
		c2 := c[2][s]
		c3 := c[3][s]
		c4 := c[4][s]
		c5 := c[5][s]
		c6 := c[6][s]
		c7 := c[7][s]
		for u := range from {
			r := &from[u]
			even := r[0]*c0 + r[2]*c2 + r[4]*c4 + r[6]*c6
			odd := r[1]*c1 + r[3]*c3 + r[5]*c5 + r[7]*c7
			to[s][u] = even + odd
			to[7-s][u] = even - odd
		}
	}
}
