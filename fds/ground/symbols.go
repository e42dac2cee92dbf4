package ground

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

// margin is how many symbols are decoded on each side of those wanted, so that the edges are as sure as the middle.
const margin = 160

// softSymbols is the symbols stream. Both generators have an odd number of
// taps, so inverted symbols decode to inverted bits, and the sync word tells the polarity.
type softSymbols struct {
	*softWindow
	viterbi *fec.Viterbi
	bits    []byte
}

type softWindow struct {
	quantizer channel.Quantizer
	soft      []int8
	base      int64
}

func newSoftSymbols(w *softWindow) *softSymbols {
	return &softSymbols{softWindow: w, viterbi: format.Convolutional.NewViterbi()}
}

func (s *softSymbols) reader() inputWindow { return newSoftSymbols(s.softWindow) }

func (s *softSymbols) write(p []byte, last bool) {
	s.soft = s.quantizer.Quantize(s.soft, p)
	if last {
		s.soft = s.quantizer.Flush(s.soft)
	}
}

func (s *softSymbols) start() int64         { return s.base }
func (s *softSymbols) end() int64           { return s.base + int64(len(s.soft)) }
func (*softSymbols) lookahead() int64       { return margin }
func (*softSymbols) codings() []bool        { return []bool{false, true} }
func (*softSymbols) offset(pos int64) int64 { return pos * channel.SymbolSize }

func (*softSymbols) length(bits int, uncoded bool) int64 {
	if uncoded {
		return int64(bits)
	}
	return 2 * int64(bits)
}

func (s *softSymbols) discard(before int64) {
	if n := before - s.base; n > int64(len(s.soft))/2 {
		s.soft = s.soft[:copy(s.soft, s.soft[n:])]
		s.base = before
	}
}

// slice returns the hard decisions on up to n symbols, one a byte.
func (s *softSymbols) slice(pos int64, n int) []byte {
	s.bits = s.bits[:0]
	for _, v := range s.soft[min(pos, s.end())-s.base : min(pos+int64(n), s.end())-s.base] {
		s.bits = append(s.bits, byte(v)>>7)
	}
	return s.bits
}

// uncodedAt reports whether an uncoded frame starts at a position.
func (s *softSymbols) uncodedAt(pos int64) bool {
	if pos < s.base || pos+32 > s.end() {
		return false
	}
	var word uint32
	for _, bit := range s.slice(pos, 32) {
		word = word<<1 | uint32(bit)
	}
	errors, _ := syncErrors(word)
	return errors <= searchErrors
}

// decode returns up to n bits, one a byte. Uncoded symbols on either side would spoil the edges, and are left out.
func (s *softSymbols) decode(pos int64, n int) []byte {
	end := min(pos+2*int64(n), pos+max(s.end()-pos, 0)&^1)
	if end <= pos {
		return nil
	}
	from := pos - min(margin, pos-s.base)&^1
	to := min(end+margin, s.end())
	if s.uncodedAt(pos - int64(format.EL40.Bits)) {
		from = pos
	}
	if s.uncodedAt(end) {
		to = end
	}
	s.bits = s.viterbi.Flush(s.viterbi.Decode(s.bits[:0], s.soft[from-s.base:to-s.base]))
	return s.bits[(pos-from)/2 : (end-from)/2]
}

func (s *softSymbols) read(m mark, bytes int) []byte {
	var bits []byte
	if m.uncoded {
		bits = s.slice(m.pos, 8*bytes)
	} else {
		bits = s.decode(m.pos, 8*bytes)
	}
	b := make([]byte, len(bits)/8)
	for i := range b {
		const gather = 0x80_40_20_10_08_04_02_01 // moves the low bit of each byte into the top byte
		b[i] = byte(binary.LittleEndian.Uint64(bits[8*i:]) * gather >> 56)
	}
	return invert(b, m.inverted)
}

func (s *softSymbols) scan(from, to int64) (marks []mark) {
	look := func(bits []byte, first int64, uncoded bool) {
		var word uint32
		for i, bit := range bits {
			word = word<<1 | uint32(bit)
			pos := first + s.length(i-31, uncoded)
			if errors, inverted := syncErrors(word); errors <= searchErrors && i >= 31 && pos < to {
				marks = append(marks, mark{pos: pos, inverted: inverted, uncoded: uncoded})
			}
		}
	}
	look(s.slice(from, int(to-from)+31), from, true)
	for pairing := range int64(2) {
		look(s.decode(from+pairing, int(to-from)/2+32), from+pairing, false)
	}
	slices.SortStableFunc(marks, func(a, b mark) int { return cmp.Compare(a.pos, b.pos) })
	return marks
}
