package ground

import (
	"math/bits"

	"github.com/flatsat-sim/flatsat/fds/format"
	simbits "github.com/flatsat-sim/flatsat/sim/bits"
)

// An inputWindow holds a part of the input. Its positions count bits or symbols from the start.
type inputWindow interface {
	write(p []byte, last bool)
	// end is the position after the last that has come.
	end() int64
	// discard lets go of what lies before a position, and start is the first that is kept.
	discard(before int64)
	start() int64
	// length returns how many positions some bits take, and lookahead how many more must have come to read them.
	length(bits int, uncoded bool) int64
	lookahead() int64
	// codings lists the values that mark.uncoded can take.
	codings() []bool
	// read returns the bytes at a mark, or as many as there are.
	read(m mark, bytes int) []byte
	// scan returns, in order, the marks in [from, to) at which something like the sync word starts.
	scan(from, to int64) []mark
	// offset returns the byte of the stream in which a position lies.
	offset(pos int64) int64
	// reader returns the same window, for another goroutine to read and scan.
	reader() inputWindow
}

// mark is a way to read the input from some position.
type mark struct {
	pos               int64
	inverted, uncoded bool
}

// searchErrors is how many bits of the sync word may be wrong when it is looked for.
const searchErrors = 4

// syncErrors returns how many bits of a word differ from the sync word, as it is or inverted.
func syncErrors(word uint32) (errors int, inverted bool) {
	errors = bits.OnesCount32(word ^ format.Sync)
	return min(errors, 32-errors), errors > 16
}

func invert(b []byte, inverted bool) []byte {
	if inverted {
		for i := range b {
			b[i] = ^b[i]
		}
	}
	return b
}

// hardBits is the frames stream.
type hardBits struct {
	data []byte
	base int64 // in bytes
}

func (h *hardBits) write(p []byte, _ bool)      { h.data = append(h.data, p...) }
func (h *hardBits) reader() inputWindow         { return h }
func (h *hardBits) start() int64                { return 8 * h.base }
func (h *hardBits) end() int64                  { return 8 * (h.base + int64(len(h.data))) }
func (*hardBits) length(bits int, _ bool) int64 { return int64(bits) }
func (*hardBits) lookahead() int64              { return 0 }
func (*hardBits) codings() []bool               { return []bool{false} }
func (*hardBits) offset(pos int64) int64        { return pos / 8 }

func (h *hardBits) discard(before int64) {
	if n := before/8 - h.base; n > int64(len(h.data))/2 {
		h.data = h.data[:copy(h.data, h.data[n:])]
		h.base += n
	}
}

func (h *hardBits) read(m mark, bytes int) []byte {
	b := make([]byte, min(int64(bytes), max(h.end()-m.pos, 0)/8))
	if len(b) > 0 {
		simbits.Copy(b, 0, h.data, int(m.pos-h.start()), 8*len(b))
	}
	return invert(b, m.inverted)
}

func (h *hardBits) scan(from, to int64) (marks []mark) {
	const atOnce = simbits.MaxWidth - 31
	for end := min(to, h.end()-31); from < end; from += atOnce {
		n := int(min(end-from, atOnce))
		words := simbits.Get(h.data, int(from-h.start()), n+31)
		for i := range n {
			if errors, inverted := syncErrors(uint32(words >> ((n - 1 - i) & 63))); errors <= searchErrors {
				marks = append(marks, mark{pos: from + int64(i), inverted: inverted})
			}
		}
	}
	return marks
}
