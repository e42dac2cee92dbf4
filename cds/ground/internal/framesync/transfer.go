package framesync

import (
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim/ahead"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

const (
	// mostMissed is how many frames the search goes back for, once it has found one.
	mostMissed = 3
	// mostSlip is the most rows by which a frame can slip and still be corrected.
	mostSlip = 8
	// Out of lock, the Viterbi decoder may fail twice in a frame's length, and save up so many failures.
	mostFailures = 6
)

// The inverses of the codes, for clean signals.
var packetInverse, tdmInverse = inverseOf(format.PacketCode), inverseOf(format.TDMCode)

func inverseOf(code *fec.Convolutional) *fec.Inverse {
	inverse, err := code.NewInverse()
	if err != nil {
		panic(err)
	}
	return inverse
}

// transferFinder finds transfer frames (§3.10.3).
type transferFinder struct {
	s      *Synchronizer
	marker *marker
	// reader is shared with the first worker of ahead, which reads the frames that are due.
	reader *frameReader
	ahead  *ahead.Work[mark, *correction]
	// row and length are the elements in a row or a marker, and in a frame.
	row, length int64
	// due is where the frame after the last would start, and number what it would be, if numbered.
	due      mark
	number   uint16
	numbered bool
	// repaid is the position by which the Viterbi decoder's failures are paid for.
	repaid int64
}

func newTransferFinder(s *Synchronizer, codes *format.Codes) *transferFinder {
	t := &transferFinder{s: s, marker: newMarker(codes), row: 8 * format.Interleave, due: mark{pos: -1}}
	if s.symbols {
		t.row *= packetSymbols
	}
	t.length = (1 + rows) * t.row
	t.reader = &frameReader{window: &s.window, codes: codes, marker: t.marker}
	spare := t.reader
	t.ahead = ahead.New(func() func(mark) *correction {
		r := spare
		spare = &frameReader{window: &s.window, codes: codes, marker: t.marker}
		return r.read
	}, t.following)
	return t
}

// following returns where the next frame starts, if it has come and has a marker.
func (t *transferFinder) following(m mark) (mark, bool) {
	m.pos += t.length
	if !t.hasSurroundings(m.pos) || m.pos+t.length > t.s.end {
		return m, false
	}
	score := t.score(m.pos)
	return mark{m.pos, score < 0}, math.Abs(score) >= likely
}

func (t *transferFinder) score(pos int64) float64 { return t.marker.score(&t.s.window, pos) }

// startsAt reports whether a marker, or the end of the input, is where one is expected.
func (t *transferFinder) startsAt(pos int64) bool {
	return math.Abs(t.score(pos)) >= likely || t.s.endsAt(pos)
}

// hasSurroundings reports whether a frame has come, with all that can tell where it ends.
func (t *transferFinder) hasSurroundings(pos int64) bool {
	return t.s.has(pos + t.length + (mostSlip+1)*t.row)
}

// try takes the frame whose marker is at a position.
func (t *transferFinder) try(pos int64) outcome {
	score := t.score(pos)
	if math.Abs(score) < likely {
		return notFound
	}
	if math.Abs(score) < sure {
		if !t.hasSurroundings(pos) {
			return needMore
		}
		if next := t.score(pos + t.length); math.Abs(next) < likely || math.Abs(score+next) < surePair {
			return notFound
		}
	}
	m := mark{pos, score < 0}
	c, o := t.decode(m)
	if o == found && c.mayBeRotated() && (!t.numbered || c.number() != t.number) {
		if !t.hasSurroundings(pos) {
			return needMore
		}
		if t.slipped(pos + t.length) {
			o = notFound
		}
	}
	switch {
	case o == found:
		t.goBack(m, c.number(), mostMissed)
		return t.take(m, c)
	case o == needMore || !t.hasSurroundings(pos):
		return needMore
	}
	return t.passOver(m)
}

// tryUnmarked takes a frame that is due but has no clear marker. Its inverse would pass Reed-Solomon too, so its number must follow on.
func (t *transferFinder) tryUnmarked(pos int64) outcome {
	if pos != t.due.pos || t.s.tdm != nil && t.s.tdm.kprAt(pos+64) {
		return notFound
	}
	if !t.hasSurroundings(pos) {
		return needMore
	}
	if c, o := t.decode(t.due); o == found && t.numbered && c.number() == t.number {
		return t.take(t.due, c)
	}
	if math.Abs(t.score(pos)) >= likely || math.Abs(t.score(pos+t.length)) >= likely {
		return t.passOver(t.due)
	}
	return notFound
}

// goBack takes the frames before the one at m, whose markers the search passed over.
func (t *transferFinder) goBack(m mark, number uint16, most int) {
	m.pos -= t.length
	if most == 0 || m.pos < max(t.s.explained, t.s.failed.from+min(t.s.failed.to, 1), t.s.kpr.to-kprSlack) {
		return
	}
	if c, o := t.decode(m); o == found && c.number() == number-1 {
		t.goBack(m, number-1, most-1)
		t.take(m, c)
	}
}

// slipped reports whether what follows a frame starts some whole rows from its end.
func (t *transferFinder) slipped(end int64) bool {
	for n := int64(1); n <= mostSlip && !t.startsAt(end); n++ {
		if t.startsAt(end-n*t.row) || t.startsAt(end+n*t.row) {
			return true
		}
	}
	return false
}

// decode corrects the frame at m: from hard decisions if they will do, and otherwise by feedback.
func (t *transferFinder) decode(m mark) (*correction, outcome) {
	s := t.s
	if !s.has(m.pos + t.length) {
		return nil, needMore
	}
	if m.pos+t.length > s.end {
		return nil, notFound
	}
	var c *correction
	if s.symbols && s.locked && m.pos == s.next && t.hasSurroundings(m.pos) {
		c = t.ahead.Get(m)
	} else {
		c = t.reader.readHard(m)
		if !c.complete() && s.symbols {
			if !t.hasSurroundings(m.pos) {
				return nil, needMore
			}
			if s.locked || t.repaid <= s.searched+mostFailures*t.length/2 {
				t.reader.feedBack(c, m)
				if !c.complete() && !s.locked {
					t.repaid = max(t.repaid, s.searched) + t.length/2
				}
			}
		}
	}
	if !c.complete() || c.blank() {
		return nil, notFound
	}
	return c, found
}

func (t *transferFinder) take(m mark, c *correction) outcome {
	s := t.s
	s.cover(m.pos, m.pos+t.length)
	c.Offset = s.window.offset(m.pos)
	c.Spread = s.window.offset(t.length) / format.FrameSize
	s.sink.Frame(&c.Frame)
	t.due = mark{m.pos + t.length, m.inverted}
	t.number = c.number() + 1
	t.numbered = true
	return s.lock(t.due.pos, int64(1+min(slices.Max(c.Corrected[:]), mostSlip))*t.row)
}

// passOver reports a frame that cannot be corrected. Unless the next is in its place, that may start anywhere within it.
func (t *transferFinder) passOver(m mark) outcome {
	s := t.s
	end := m.pos + t.length
	s.fail(m.pos, end, "a transfer frame")
	if s.sink.Damaged != nil && end <= s.end {
		s.sink.Damaged(s.window.offset(m.pos), func() []byte { return t.recovered(m) })
	}
	t.number++
	if !t.startsAt(end) {
		s.locked = false
		s.searched = m.pos + 1
		return found
	}
	s.explain(end)
	t.due = mark{end, m.inverted}
	return s.lock(end, 0)
}

// recovered returns what can be had of a frame that cannot be corrected.
func (t *transferFinder) recovered(m mark) []byte {
	switch {
	case !t.s.symbols:
		return t.s.read(nil, m, format.FrameSize)
	case t.hasSurroundings(m.pos):
		return t.reader.read(m).Bytes[:]
	}
	return t.reader.readHard(m).Bytes[:]
}
