package channel

import (
	"encoding/binary"
	"math"
)

const (
	// gainBlock is how many symbols share one gain. It is fixed, so that the chunks of the input change nothing.
	gainBlock = 256
	// softMean is the mean size of a soft symbol. It leaves room for four times that, at steps that cost under 0.01 dB.
	softMean = 32
)

// Quantizer turns float32 symbols of any scale into the soft symbols of package fec.
type Quantizer struct{ pending []byte }

// Quantize takes more bytes of the stream, and appends the symbols of each whole block.
func (q *Quantizer) Quantize(dst []int8, stream []byte) []int8 {
	const size = gainBlock * SymbolSize
	if len(q.pending) > 0 {
		more := min(size-len(q.pending), len(stream))
		if q.pending, stream = append(q.pending, stream[:more]...), stream[more:]; len(q.pending) < size {
			return dst
		}
		dst = q.Flush(dst)
	}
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

func quantize(dst []int8, block []byte) []int8 {
	var values [gainBlock]float32
	n := len(block) / SymbolSize
	var sum float64
	for i := range values[:n] {
		if word := binary.LittleEndian.Uint32(block[i*SymbolSize:]); word>>23&0xFF != 0xFF { // NaN and infinity say nothing
			values[i] = math.Float32frombits(word)
			sum += math.Abs(float64(values[i]))
		}
	}
	// A spike would take all the gain, so the mean is taken again without what is far above it.
	limit, kept, count := 8*sum/float64(n), 0.0, 0
	for _, v := range values[:n] {
		if size := math.Abs(float64(v)); size <= limit && size > 0 {
			kept, count = kept+size, count+1
		}
	}
	gain := softMean * float64(count) / max(kept, math.SmallestNonzeroFloat32)
	for _, v := range values[:n] {
		dst = append(dst, int8(math.RoundToEven(min(max(float64(v)*gain, -127), 127))))
	}
	return dst
}

// LooksLikeSymbols reports whether b is mostly float32 values of a sensible size, and
// whether it holds enough that are not zero to tell.
func LooksLikeSymbols(b []byte) (symbols, sure bool) {
	const enough = 64
	var seen, sensible int
	for ; len(b) >= SymbolSize && seen < enough; b = b[SymbolSize:] {
		if word := binary.LittleEndian.Uint32(b); word<<1 != 0 {
			if seen++; word>>23&0xFF > 127-30 && word>>23&0xFF < 127+30 {
				sensible++
			}
		}
	}
	return 10*sensible > 9*seen, seen == enough
}
