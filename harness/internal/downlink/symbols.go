package downlink

import (
	"encoding/binary"
	"io"
	"math"
	"math/bits"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/channel"
)

// A converter turns the next bytes of a file into those of a stream, which it appends. Last says that the file ends there.
type converter func(dst, file []byte, last bool) []byte

// toSymbols makes a float32 symbol of each byte.
func toSymbols(form Form) converter {
	var words [256]uint32
	for b := range words {
		v := int(int8(b))
		switch {
		case form == Uint8:
			v = b - 128
		case form == Bits && b == 0:
			v = 1
		case form == Bits:
			v = -1
		}
		words[b] = math.Float32bits(float32(v))
	}
	return func(dst, file []byte, _ bool) []byte {
		at := len(dst)
		dst = slices.Grow(dst, len(file)*channel.SymbolSize)[:at+len(file)*channel.SymbolSize]
		for i, b := range file {
			binary.LittleEndian.PutUint32(dst[at+i*channel.SymbolSize:], words[b])
		}
		return dst
	}
}

// toBytes packs eight bits into a byte, the first at the top. Zeros fill the last byte.
func toBytes() converter {
	held := uint(1) // a 1 ahead of the bits so far
	return func(dst, file []byte, last bool) []byte {
		for _, b := range file {
			held = held<<1 | uint(min(b, 1))
			if held >= 1<<8 {
				dst = append(dst, byte(held))
				held = 1
			}
		}
		if last && held > 1 {
			dst = append(dst, byte(held<<(9-bits.Len(held))))
		}
		return dst
	}
}

// converted reads through a converter.
type converted struct {
	in           io.Reader
	convert      converter
	file, stream []byte
	taken        int
	err          error
}

func (c *converted) Read(p []byte) (int, error) {
	for c.taken == len(c.stream) && c.err == nil {
		var n int
		c.file = slices.Grow(c.file[:0], len(p)/channel.SymbolSize+1)
		n, c.err = c.in.Read(c.file[:max(len(p)/channel.SymbolSize, 1)])
		c.stream = c.convert(c.stream[:0], c.file[:n], c.err != nil)
		c.taken = 0
	}
	if c.taken == len(c.stream) {
		return 0, c.err
	}
	n := copy(p, c.stream[c.taken:])
	c.taken += n
	return n, nil
}

// isFloats also asks that b be no floats from its second byte on, as int8 symbols of about ±64 are.
func isFloats(b []byte) bool {
	floats, sure := channel.LooksLikeSymbols(b)
	if !floats || !sure {
		return false
	}
	shifted, _ := channel.LooksLikeSymbols(b[1:])
	return !shifted
}

// histogram counts the bytes of each value. It leaves out long runs, which a receiver writes while it has no signal.
type histogram struct {
	counts [256]int
	total  int
}

func histogramOf(b []byte) (h histogram) {
	const longestRun = 32
	run := 0
	for i, v := range b {
		run++
		if i > 0 && v != b[i-1] {
			run = 1
		}
		if run <= longestRun {
			h.counts[v]++
			h.total++
		}
	}
	return h
}

// sum adds up the counts of the values from one to another, read as int8 about a centre.
func (h *histogram) sum(centre byte, from, to int) (n int) {
	for v := from; v <= to; v++ {
		n += h.counts[centre+byte(v)]
	}
	return n
}

// signedness tells int8 from uint8, whose zero is 128. The wrong one would give the same hard decisions, with the
// surest symbols taken for the weakest. Zero is where most symbols lie, unless they lie there because they were clipped.
// Symbols that are never in doubt cannot tell, and decode either way.
func (h *histogram) signedness() Form {
	extreme := h.sum(128, -1, 1) == h.total
	if sure := h.sum(0, -4, 4)+h.sum(128, -4, 4) <= h.total/2000; sure || extreme {
		return Int8
	}
	centre := byte(0)
	if 2*h.sum(0, -64, 63) < h.total {
		centre = 128
	}
	spike := h.sum(centre, -1, -1) > 3*h.sum(centre, -3, -2)/2+h.total/200
	spread := h.sum(centre, -16, 16) < h.total-h.total/200
	if spike && (spread || h.sum(centre, 1, 1) == 0) {
		centre += 128
	}
	if centre == 0 {
		return Int8
	}
	return Uint8
}

// The histogram is judged in bands of so many values, and only with enough bytes that chance does not shape it.
const band, leastToJudge = 8, 2048

// flat reports whether all values are about as common, as in noise or compressed data.
func (h *histogram) flat() bool {
	off := 0
	for from := 0; from < len(h.counts); from += band {
		off += abs(h.sum(0, from, from+band-1) - h.total*band/len(h.counts))
	}
	return h.total >= leastToJudge && 6*off < h.total
}

// mirrored reports whether each value is about as common as its negative, as in soft symbols of a byte each.
func (h *histogram) mirrored() bool {
	off := 0
	for from := 1; from < 128; from += band {
		to := min(from+band-1, 127)
		off += abs(h.sum(0, from, to) - h.sum(0, -to, -from))
	}
	return h.total >= leastToJudge && !h.flat() && 6*off < h.total && 4*h.counts[0] < h.total
}

func abs(n int) int { return max(n, -n) }
