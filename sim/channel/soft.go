package channel

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/internal/avx2"
)

const (
	// gainBlock is how many symbols share one gain. It is fixed, so that the chunks of the input change nothing.
	gainBlock = 256
	// softMean is the mean size of a soft symbol. It leaves room for four times that, at steps that cost under 0.01 dB.
	softMean = 32
)

// Quantizer turns float32 symbols of any scale into the soft symbols of package fec.
type Quantizer struct {
	pending []byte
	// pieces holds a buffer for each core.
	pieces [][]byte
}

// Quantize takes more bytes of the stream, and appends the symbols of each whole block.
func (q *Quantizer) Quantize(dst []int8, stream []byte) []int8 {
	const size = gainBlock * SymbolSize
	if len(q.pending) > 0 {
		more := min(size-len(q.pending), len(stream))
		q.pending = append(q.pending, stream[:more]...)
		stream = stream[more:]
		if len(q.pending) < size {
			return dst
		}
		dst = q.Flush(dst)
	}
	dst = slices.Grow(dst, len(stream)/size*gainBlock)
	for ; len(stream) >= size; stream = stream[size:] {
		dst = quantize(dst, stream[:size])
	}
	q.pending = append(q.pending, stream...)
	return dst
}

// Flush appends the whole symbols that are left.
func (q *Quantizer) Flush(dst []int8) []int8 {
	dst = quantize(dst, q.pending)
	q.pending = q.pending[:0]
	return dst
}

// quantize appends the symbols of a block, which may be short.
func quantize(dst []int8, block []byte) []int8 {
	n := len(block) / SymbolSize
	if n == 0 {
		return dst
	}
	// A spike would take all the gain, so the mean is taken again without what is over eight times it.
	spike := 8 / float32(n)
	kernel := scaleBlock
	if avx2.Enabled {
		kernel = avx2.Quantize
	}
	if n < gainBlock {
		var soft [gainBlock]int8
		var padded [gainBlock * SymbolSize]byte
		copy(padded[:], block[:n*SymbolSize])
		kernel(&soft, &padded, spike)
		return append(dst, soft[:n]...)
	}
	dst = slices.Grow(dst, n)[:len(dst)+n]
	kernel((*[gainBlock]int8)(dst[len(dst)-n:]), (*[gainBlock * SymbolSize]byte)(block), spike)
	return dst
}

// scaleBlock is the plain version of [avx2.Quantize]. It adds in the same order, and its
// conversions to float32 keep a compiler from fusing a product with a sum, so that every processor rounds alike.
func scaleBlock(soft *[gainBlock]int8, block *[gainBlock * SymbolSize]byte, spike float32) {
	var values, sizes [gainBlock]float32
	var sums, kept partialSums
	for i := range values {
		if word := binary.LittleEndian.Uint32(block[i*SymbolSize:]); word>>23&0xFF != 0xFF { // NaN and infinity say nothing
			// So that no sum overflows.
			values[i] = math.Float32frombits(word)
			sizes[i] = float32(math.Float32frombits(word&^signBit) / gainBlock)
			sums[i%len(sums)] += sizes[i]
		}
	}
	limit := sums.total() * spike
	count := 0
	for i, size := range &sizes {
		if size <= limit && size > 0 {
			kept[i%len(kept)] += size
			count++
		}
	}
	gain := float32(count) * (softMean / float32(gainBlock)) / max(kept.total(), 0x1p-120)
	for i, v := range &values {
		const rounder = 3 << 22 // a sum with it has no fraction, and has the rounded value in its low bits
		v = float32(v * gain)
		if v > 127 {
			v = 127
		} else if v < -127 {
			v = -127
		}
		soft[i] = int8(math.Float32bits(v + rounder))
	}
}

type partialSums [32]float32

// total folds the sums in halves.
func (s *partialSums) total() float32 {
	for half := len(s) / 2; half > 0; half /= 2 {
		for i := range half {
			s[i] += s[half+i]
		}
	}
	return s[0]
}

// LooksLikeSymbols reports whether b is mostly float32 values of a sensible size, and
// whether it holds enough that are not zero to tell.
func LooksLikeSymbols(b []byte) (symbols, sure bool) {
	const enough = 64
	var seen, sensible int
	for ; len(b) >= SymbolSize && seen < enough; b = b[SymbolSize:] {
		if word := binary.LittleEndian.Uint32(b); word<<1 != 0 {
			seen++
			if word>>23&0xFF > 127-30 && word>>23&0xFF < 127+30 {
				sensible++
			}
		}
	}
	return 10*sensible > 9*seen, seen == enough
}
