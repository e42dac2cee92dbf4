package framesync

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

const (
	// tdmHeadSize covers a header, and enough after it for the Viterbi decoder to settle.
	tdmHeadSize = format.TDMHeaderSize + 4
	// tdmMargin is how many symbols after a frame make its last bits as sure as the others.
	tdmMargin = 96
	// kprErrors is how many of 64 elements may be wrong in KPR.
	kprErrors = 10
)

// tdmCoding is a form in which TDM frames come.
type tdmCoding struct {
	// spread is the elements that a bit becomes.
	spread int64
	// sync holds, in the bits of mask, the elements of the sync word that do not depend on what came before it.
	sync, mask uint64
	// So many of them may be wrong in a search, and where a frame is due.
	searchErrors, dueErrors int
	// kpr holds KPR in each of its phases, less their inverses.
	kpr []uint64
}

var (
	plainTDM = &tdmCoding{spread: 1, sync: format.TDMSync << 32, mask: math.MaxUint32 << 32, searchErrors: 3, dueErrors: 6, kpr: []uint64{kprWord}}
	codedTDM = &tdmCoding{
		spread: tdmSymbols, sync: tdmEncoded(format.TDMSync), mask: math.MaxUint64 >> (tdmSymbols * (format.TDMCode.K - 1)), searchErrors: 10, dueErrors: 14,
		kpr: []uint64{tdmEncoded(kprWord), bits.RotateLeft64(tdmEncoded(kprWord), 1)},
	}
)

const kprWord = format.KPRByte * 0x0101_0101_0101_0101

// tdmEncoded returns the symbols of a word's low half.
func tdmEncoded(word uint64) uint64 {
	return binary.BigEndian.Uint64(format.TDMCode.NewEncoder().Encode(nil, binary.BigEndian.AppendUint64(nil, word))[8:])
}

func (c *tdmCoding) syncErrors(word uint64) (errors int, inverted bool) {
	return eitherWay(bits.OnesCount64((word^c.sync)&c.mask), bits.OnesCount64(c.mask))
}

// tdmFinder finds TDM frames (§3.9.2). They have no check, so a frame is believed for the sync words around it.
type tdmFinder struct {
	s       *Synchronizer
	codings []*tdmCoding
	viterbi *fec.Viterbi

	frame, hard, scratch []byte
	soft                 []int8
}

// tdmHeader is a sync word with a possible header after it.
type tdmHeader struct {
	mark
	coding *tdmCoding
	format *format.TDMFormat
	errors int
}

func (h *tdmHeader) end() int64 { return h.pos + 8*int64(h.format.Bytes)*h.coding.spread }

func newTDMFinder(s *Synchronizer) *tdmFinder {
	if s.symbols {
		return &tdmFinder{s: s, codings: []*tdmCoding{plainTDM, codedTDM}, viterbi: format.TDMCode.NewViterbi()}
	}
	return &tdmFinder{s: s, codings: []*tdmCoding{plainTDM}}
}

// headerAt returns the header at a position, or nil.
func (t *tdmFinder) headerAt(pos int64, due bool) *tdmHeader {
	word := t.s.word(pos)
	for _, c := range t.codings {
		errors, inverted := c.syncErrors(word)
		if errors > c.dueErrors || errors > c.searchErrors && !due || pos+8*tdmHeadSize*c.spread > t.s.end {
			continue
		}
		m := mark{pos, inverted}
		if !t.readHard(m, c, tdmHeadSize) {
			t.readSoft(m, tdmHeadSize, 0)
		}
		// The uncoded channel carries only ESS (§3.4.3).
		if f := format.TDMFormatOf(t.frame); f != nil && (!t.s.symbols || c == codedTDM || f == format.ESS) {
			return &tdmHeader{mark: m, coding: c, format: f, errors: errors}
		}
	}
	return nil
}

// readHard reads a frame from hard decisions, and reports false if they are coded and show errors.
func (t *tdmFinder) readHard(m mark, c *tdmCoding, size int) bool {
	if c == plainTDM {
		t.frame = t.s.read(t.frame[:0], m, size)
		binary.BigEndian.PutUint32(t.frame, format.TDMSync)
		return true
	}
	t.hard = t.s.read(t.hard[:0], m, size*tdmSymbols)
	t.frame = tdmInverse.Decode(t.frame[:0], t.hard)
	binary.BigEndian.PutUint32(t.frame, format.TDMSync)
	t.scratch = format.TDMCode.NewEncoder().Encode(t.scratch[:0], t.frame)
	return bytes.Equal(t.scratch[tdmSymbols:], t.hard[tdmSymbols:]) // the first byte's symbols depend on what came before
}

// readSoft reads a coded frame with the Viterbi decoder, which goes on for a margin of symbols.
func (t *tdmFinder) readSoft(m mark, size int, margin int64) {
	t.soft = t.s.readSoft(t.soft[:0], m, int64(8*size*tdmSymbols)+margin)
	for i := range 64 {
		t.soft[i] = math.MaxInt8 * int8(codedTDM.mask>>(63-i)&1) * (1 - 2*int8(codedTDM.sync>>(63-i)&1))
	}
	t.scratch = t.viterbi.Flush(t.viterbi.Decode(t.scratch[:0], t.soft))
	t.frame = t.frame[:size]
	for i, bit := range t.scratch[:8*size] {
		t.frame[i/8] = t.frame[i/8]<<1 | bit
	}
	binary.BigEndian.PutUint32(t.frame, format.TDMSync)
}

// kprCoding returns the form in which KPR is at a position, or nil. It may come on either channel (§3.9.21.1).
func (t *tdmFinder) kprCoding(pos int64) *tdmCoding {
	word := t.s.word(pos)
	for _, c := range t.codings {
		for _, phase := range c.kpr {
			if errors, _ := eitherWay(bits.OnesCount64(word^phase), 64); errors <= kprErrors {
				return c
			}
		}
	}
	return nil
}

func (t *tdmFinder) kprAt(pos int64) bool { return t.kprCoding(pos) != nil }

// successor reports whether the input ends or anything known starts at a position, and whether that is under the (7,1/2) code.
func (t *tdmFinder) successor(pos int64) (known, coded bool) {
	s := t.s
	if pos+64 > s.end {
		return s.endsAt(pos), false
	}
	if s.transfer != nil && s.transfer.startsAt(pos) {
		return true, true
	}
	if c := t.kprCoding(pos + 16); c != nil {
		return true, c == codedTDM
	}
	for _, c := range t.codings {
		if errors, _ := c.syncErrors(s.word(pos)); errors <= c.dueErrors-1 {
			return true, c == codedTDM
		}
	}
	return false, false
}

// interrupted reports whether another frame starts within one.
func (t *tdmFinder) interrupted(h *tdmHeader) bool {
	s := t.s
	for pos, last := h.pos+1, h.end()-s.opening(); pos <= last; pos++ {
		if embedded := h.pos + int64(h.format.LPW.Offset)*h.coding.spread; pos != embedded && t.headerAt(pos, false) != nil || s.transfer != nil && math.Abs(s.transfer.score(pos)) >= sure {
			return true
		}
	}
	return false
}

// try takes the frame at a position if a sync word follows it; or else if it is due or its own
// sync word is exact, and no other frame starts within it. That needs nothing after it, so a live link is not held up.
func (t *tdmFinder) try(pos int64) outcome {
	s := t.s
	h := t.headerAt(pos, s.locked)
	if h == nil {
		return notFound
	}
	end := h.end()
	if !s.has(end) {
		return needMore
	}
	// An LPW header that is not due may be one that is embedded in a longer frame.
	trusted := s.locked || h.errors == 0 && h.format != format.LPW
	whole := end <= s.end
	surrounded := s.has(end + s.opening())
	var followed, coded bool
	if surrounded && whole {
		followed, coded = t.successor(end)
	}
	switch {
	case followed || trusted && whole && !t.interrupted(h):
	case !surrounded:
		return needMore
	case trusted:
		s.fail(pos, end, "an "+h.format.Name+" frame")
		s.locked = false
		s.searched = pos + 1
		return found
	default:
		return notFound
	}
	if !t.readHard(h.mark, h.coding, h.format.Bytes) {
		if !surrounded {
			return needMore
		}
		var margin int64
		if coded {
			margin = tdmMargin
		}
		t.readSoft(h.mark, h.format.Bytes, margin)
		if format.TDMFormatOf(t.frame) != h.format {
			return notFound
		}
	}
	s.cover(pos, end)
	s.sink.TDM(h.format, t.frame, s.window.offset(pos))
	return s.lock(end, s.opening())
}
