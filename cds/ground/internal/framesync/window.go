package framesync

import (
	"encoding/binary"

	"github.com/flatsat-sim/flatsat/sim/channel"
)

// window holds the part of the stream that is still needed, from base until end.
type window struct {
	symbols, ended bool
	base, end      int64
	// hard holds the bits, or the symbols' signs. Base is a multiple of 8.
	hard      []byte
	soft      []int8
	quantizer channel.Quantizer
}

func (w *window) write(p []byte, last bool) {
	w.ended = last
	if !w.symbols {
		w.hard = append(w.hard, p...)
		w.end += 8 * int64(len(p))
		return
	}
	w.soft = w.quantizer.Quantize(w.soft, p)
	if last {
		w.soft = w.quantizer.Flush(w.soft)
	}
	w.end = w.base + int64(len(w.soft))
	rest := w.soft[min(8*len(w.hard), len(w.soft)):]
	for ; len(rest) >= 8; rest = rest[8:] {
		w.hard = append(w.hard, signs((*[8]int8)(rest)))
	}
	if len(rest) > 0 { // only the stream's last byte can be partial
		var padded [8]int8
		copy(padded[:], rest)
		w.hard = append(w.hard, signs(&padded))
	}
}

// signs packs those of eight symbols, the first in the top bit.
func signs(s *[8]int8) byte {
	const lowBits, gather = 0x01_01_01_01_01_01_01_01, 0x80_40_20_10_08_04_02_01
	word := uint64(byte(s[0])) | uint64(byte(s[1]))<<8 | uint64(byte(s[2]))<<16 | uint64(byte(s[3]))<<24 | // one load
		uint64(byte(s[4]))<<32 | uint64(byte(s[5]))<<40 | uint64(byte(s[6]))<<48 | uint64(byte(s[7]))<<56
	return byte(word >> 7 & lowBits * gather >> 56)
}

func (w *window) discard(before int64) {
	n := (min(before, w.end) - w.base) / 8
	if n <= int64(len(w.hard))/2 {
		return
	}
	w.hard = w.hard[:copy(w.hard, w.hard[n:])]
	w.base += 8 * n
	if w.symbols {
		w.soft = w.soft[:copy(w.soft, w.soft[8*n:])]
	}
}

// has reports whether all that will ever come before a position has come.
func (w *window) has(pos int64) bool { return w.ended || pos <= w.end }

// endsAt reports whether the input ends at a position, but for the bits that fill its last byte.
func (w *window) endsAt(pos int64) bool { return w.ended && pos <= w.end && w.end < pos+8 }

func (w *window) offset(pos int64) int64 {
	if w.symbols {
		return pos * channel.SymbolSize
	}
	return pos / 8
}

// word returns the 64 elements from a position, with zeros for those past the end.
func (w *window) word(pos int64) uint64 {
	b := w.hard[min((pos-w.base)>>3, int64(len(w.hard))):]
	if len(b) < 9 {
		var padded [9]byte
		copy(padded[:], b)
		b = padded[:]
	}
	return binary.BigEndian.Uint64(b)<<(pos&7) | uint64(b[8])>>(8-pos&7)
}

// read appends n bytes of hard decisions, the right way up.
func (w *window) read(dst []byte, m mark, n int) []byte {
	var flip uint64
	if m.inverted {
		flip = ^flip
	}
	size := len(dst) + n
	for pos := m.pos; len(dst) < size; pos += 64 {
		dst = binary.BigEndian.AppendUint64(dst, w.word(pos)^flip)
	}
	return dst[:size]
}

// readSoft appends up to n symbols, the right way up.
func (w *window) readSoft(dst []int8, m mark, n int64) []int8 {
	sign := int8(1)
	if m.inverted {
		sign = -1
	}
	for _, s := range w.soft[m.pos-w.base : min(m.pos+n, w.end)-w.base] {
		dst = append(dst, sign*s)
	}
	return dst
}

// eitherWay turns the mismatches among n elements into those of the polarity that fits better.
func eitherWay(mismatches, n int) (errors int, inverted bool) {
	return min(mismatches, n-mismatches), 2*mismatches > n
}
