// Package ict is the CDS's lossy compressor: an 8 × 8 integer cosine transform, and
// Huffman codes (GLL-3-280, §3.10.5.12.1.1 and §3.10.5.13.1.1). It allocates only as its output grows.
package ict

import "github.com/flatsat-sim/flatsat/cds/format"

// Block is quantised coefficients, in the order of sending.
type Block [64]int32

// Quantiser transforms blocks at one q.
type Quantiser struct {
	q int64
	// A division by a step is a product with its reciprocal, which is exact for every coefficient of 8-bit pixels.
	half, reciprocal [64]int64
}

const reciprocalBits = 40

// NewQuantiser takes a q from 1 to [format.ICTMaxQ].
func NewQuantiser(q int) (z Quantiser) {
	z.q = int64(q)
	for i, norm := range format.ICTNorms {
		step := z.q * norm
		z.half[i], z.reciprocal[i] = step/2, 1<<reciprocalBits/step+1
	}
	return z
}

// Transform makes k from the 8 × 8 pixels at the start of some lines that are stride apart. Halves round away from 0.
func (z *Quantiser) Transform(k *Block, pixels []byte, stride int) {
	var y [64]int32
	for line := range 8 {
		x, r := (*[8]byte)(pixels[line*stride:]), (*[8]int32)(y[8*line:])
		r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7] = forward(int32(x[0]), int32(x[1]), int32(x[2]), int32(x[3]), int32(x[4]), int32(x[5]), int32(x[6]), int32(x[7]))
	}
	for s := range 8 {
		y[s], y[s+8], y[s+16], y[s+24], y[s+32], y[s+40], y[s+48], y[s+56] = forward(y[s], y[s+8], y[s+16], y[s+24], y[s+32], y[s+40], y[s+48], y[s+56])
	}
	for i, at := range &format.ICTZigzag {
		v := y[at&63]
		sign := v >> 31
		k[i] = int32((int64(v^sign-sign)+z.half[i])*z.reciprocal[i]>>reciprocalBits) ^ sign - sign
	}
}

// forward multiplies by [format.ICTMatrix], whose even rows are symmetric and odd rows antisymmetric.
func forward(x0, x1, x2, x3, x4, x5, x6, x7 int32) (y0, y1, y2, y3, y4, y5, y6, y7 int32) {
	s0, s1, s2, s3 := x0+x7, x1+x6, x2+x5, x3+x4
	d0, d1, d2, d3 := x0-x7, x1-x6, x2-x5, x3-x4
	y0, y2, y4, y6 = s0+s3+s1+s2, 3*(s0-s3)+s1-s2, s0+s3-s1-s2, s0-s3-3*(s1-s2)
	y1, y3, y5, y7 = 5*d0+3*d1+2*d2+d3, 3*d0-d1-5*d2-2*d3, 2*d0-5*d1+d2+3*d3, d0-2*d1+3*d2-5*d3
	return y0, y1, y2, y3, y4, y5, y6, y7
}

// Reconstruct writes the pixels that a perfect decompressor makes of k. It
// serves the truth, so it follows the definition and shares no short cut with the ground.
func (z *Quantiser) Reconstruct(pixels []byte, stride int, k *Block) {
	var rows, sums [8][8]int64
	var used [8]bool
	for i, at := range &format.ICTZigzag {
		if k[i] == 0 {
			continue
		}
		used[at/8] = true
		for s, c := range &format.ICTMatrix[at%8] {
			rows[at/8][s] += int64(k[i]) * z.q * format.ICTWeights[i] * c
		}
	}
	for u := range rows {
		if !used[u] {
			continue
		}
		for line, c := range &format.ICTMatrix[u] {
			for s, v := range &rows[u] {
				sums[line][s] += c * v
			}
		}
	}
	for line := range sums {
		for s, v := range &sums[line] {
			pixels[line*stride+s] = byte(min(max(v+format.ICTDenominator/2, 0)/format.ICTDenominator, 255))
		}
	}
}
