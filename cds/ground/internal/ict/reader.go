// Package ict decompresses the CDS's integer cosine transform (GLL-3-280, §3.10.5.12.1.1
// and §3.10.5.13.1.1). It takes any bytes, reads at most 513 bits for a block, and does not allocate.
package ict

import (
	"errors"
	"math"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/bitstream"
)

// The ways in which a block can fail. It is short exactly when more data could complete it.
var (
	ErrShort     = errors.New("the data ends within a block")
	ErrMalformed = errors.New("a block has codes that no compressor sends")
)

// Reader decodes a strip, or a slice of an image.
type Reader struct {
	in    bitstream.Reader
	q, dc int64
}

// Reset starts a strip at a bit of some data, with a q from 1 to [format.ICTMaxQ].
func (r *Reader) Reset(data []byte, bit, q int) {
	*r = Reader{in: bitstream.Reader{Data: data, Bit: bit}, q: int64(q)}
}

// Bit returns the place after the last block read.
func (r *Reader) Bit() int { return r.in.Bit }

// greatestDC is that of a white block at q 1.
const greatestDC = 8 * 255

// Block decodes 8 × 8 pixels, at the start of some lines that are stride apart. After an error they are as they were.
func (r *Reader) Block(pixels []byte, stride int) (expanded bool, err error) {
	ahead := r.in.Peek(r.in.Bit)
	e := dcTable.find(ahead << 1)
	expanded = ahead>>63 == 1
	dc := r.dc + e.value(ahead<<1)

	var y [64]int64
	y[0] = dc * r.q * format.ICTWeights[0]
	end, next, cut, sound := r.coefficients(&y, r.in.Bit+1+int(e.width), r.in.Bit+1+format.ICTBlockBits)
	if !sound || e.width == 0 || dc < 0 || dc > greatestDC || cut != expanded || end > 8*len(r.in.Data) {
		return false, failure(r.couldComplete())
	}
	r.dc = dc
	r.in.Bit = end
	invert(pixels, stride, &y, rowsWithin[next])
	return expanded, nil
}

// coefficients reads and weights the AC coefficients, from a bit to the end of the block,
// or to the limit if they are cut off. Next is the place, in the order of sending, after the last.
func (r *Reader) coefficients(y *[64]int64, bit, limit int) (end, next int, cut, sound bool) {
	q := r.q
	for next = 1; next < 64; {
		ahead := r.in.Peek(bit)
		if c := common[ahead>>(64-commonBits)]; c.width != 0 && bit+4*commonBits <= limit {
			for n := 0; n < 4 && c.width != 0 && next < 64; n++ { // which one peek holds
				next += int(c.run)
				y[format.ICTZigzag[next&63]&63] = int64(c.value) * q * format.ICTWeights[next&63]
				next++
				bit += int(c.width)
				ahead <<= c.width & 63
				c = common[ahead>>(64-commonBits)]
			}
			continue
		}
		e := acTable.find(ahead)
		if e.width == 0 || bit+int(e.width) > limit {
			// What is left of a code that was cut off runs into the next block, which is no part of it.
			return limit, next, true, acTable.find(ahead&^(math.MaxUint64>>(limit-bit))).width != 0
		}
		bit += int(e.width)
		if e.symbol == format.ICTEndOfBlock {
			break
		}
		next += int(e.symbol >> 4)
		y[format.ICTZigzag[next&63]&63] = e.value(ahead) * q * format.ICTWeights[next&63]
		next++
	}
	return bit, next, false, next <= 64
}

// Strip decodes blocks side by side, as far as the first error. It returns how many it decoded, and how many of those had expanded.
func (r *Reader) Strip(pixels []byte, stride, blocks int) (decoded, expanded int, err error) {
	for ; decoded < blocks; decoded++ {
		cut, err := r.Block(pixels[8*decoded:], stride)
		if err != nil {
			return decoded, expanded, err
		}
		if cut {
			expanded++
		}
	}
	return decoded, expanded, nil
}
