// Package rice decompresses the CDS's Rice codes (GLL-3-280, §3.10.5), and those within BARC.
// It takes any bytes, and allocates only as its output grows.
package rice

import (
	"errors"
	"math/bits"

	"github.com/flatsat-sim/flatsat/cds/ground/internal/bitstream"
)

// The ways in which data can fail.
var (
	ErrShort     = errors.New("the Rice codes are cut short")
	ErrLong      = errors.New("there is more than zero fill after the Rice codes")
	ErrCount     = errors.New("the count of compressed sets is wrong")
	ErrMalformed = errors.New("a Rice code stands for no sample")
)

// maxBlock is the most samples in a block.
const maxBlock = 20

// Block decodes up to 20 samples, of up to 15 bits, which share an option ID and follow previous.
func Block(r *bitstream.Reader, samples []uint16, previous uint16, width int) error {
	idBits := 3
	if width > 10 {
		idBits = 4
	}
	var room [maxBlock]int
	mapped := room[:len(samples)]
	sound := true
	switch id := int(r.Take(idBits)); id {
	case 0:
		sound = lowEntropy(r, mapped)
	case 1<<idBits - 1:
		for i := range mapped {
			mapped[i] = int(r.Take(width))
		}
	default:
		split(r, mapped, id-1)
	}
	if r.Left() < 0 {
		return ErrShort
	}

	top, x := 1<<width-1, int(previous)
	for i, m := range mapped {
		switch {
		case m <= 2*min(x, top-x):
			x += m>>1 ^ -(m & 1)
		case m > top:
			return ErrMalformed
		case x < top-x: // so far a step can only be away from the nearer end
			x = m
		default:
			x = top - m
		}
		samples[i] = uint16(x)
	}
	if !sound {
		return ErrMalformed
	}
	return nil
}

// split reads k low bits of each value, and then the rest of each as so many ones and a zero.
func split(r *bitstream.Reader, mapped []int, k int) {
	const reach = 56 // of a peek, less the zero
	low, bit := r.Bit, r.Bit+k*len(mapped)
	for i := range mapped {
		start := bit
		for ones := reach; ones == reach; bit += ones {
			ones = min(bits.LeadingZeros64(^r.Peek(bit)), reach)
		}
		mapped[i] = (bit-start)<<k | int(r.Peek(low+i*k)>>(64-k))
		bit++
	}
	r.Bit = bit
}

// lowEntropy reads ones and zeros that were coded three at a time, and reports whether the last three are padded with zeros.
func lowEntropy(r *bitstream.Reader, mapped []int) (sound bool) {
	for i := 0; i < len(mapped); {
		triple, length := 0, 1
		switch code := r.Peek(r.Bit) >> 59; {
		case code >= 0b11100:
			triple = [4]int{0b011, 0b101, 0b110, 0b111}[code&3]
			length = 5
		case code >= 0b10000:
			triple, length = 1<<(code>>2&3), 3
		}
		r.Bit += length
		for mask := 4; mask > 0; mask >>= 1 {
			switch {
			case triple&mask == 0:
				i++
			case i >= len(mapped):
				return false
			default:
				mapped[i]++
			}
		}
	}
	return true
}
