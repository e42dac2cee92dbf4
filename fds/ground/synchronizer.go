package ground

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

const (
	// lockedErrors is how many bits of the sync word may be wrong where a frame is due.
	// A frame that Reed-Solomon can correct needs no sync word at all.
	lockedErrors = 8
	// window is how many positions are searched at a time. It is fixed, so that the chunks of the input change nothing.
	window = 4096
	// headBytes covers a recorded frame's two headers.
	headBytes = (format.WrapperBits + format.HeaderBits) / 8
	// longestFrame is in bits.
	longestFrame = 8640
)

// synchronizer finds the frames in a window of the input.
type synchronizer struct {
	inputWindow
	ids *format.IDs
	// embedded marks the tape data within PB12, which holds the formats of half sync and no others.
	embedded bool
	// stopped, for tape data, reports a frame in which the tape stopped.
	stopped func(*frame) bool
	frame   func(*frame)
	problem func(sim.Problem)
	damaged func(offset int64, read func() []byte) // may be nil
	ended   bool
	ahead   *lookAhead

	// While last is set, a frame is due at next. Otherwise the search has
	// reached searched, and has found marks that are still to be tried.
	last     *format.Format
	next     mark
	searched int64
	marks    []mark
	// explained is the position up to which every bit is in a frame or in a problem.
	explained int64
}

type outcome int

const (
	needMore outcome = iota
	found
	notFound
)

func (s *synchronizer) write(p []byte, last bool) {
	s.inputWindow.write(p, last)
	s.ended = last
	for more := true; more; {
		more = s.step()
	}
	s.ahead.stop()
	keep := s.searched
	if len(s.marks) > 0 {
		keep = s.marks[0].pos
	}
	s.discard(keep - s.length(2*longestFrame, false))
	if last {
		s.explain(s.end())
	}
}

// step reports false when it needs more input.
func (s *synchronizer) step() bool {
	switch {
	case s.last != nil:
		o := s.tryNext()
		if o == notFound {
			s.last = nil
		}
		return o != needMore
	case len(s.marks) > 0:
		if s.try(s.marks[0]) == needMore {
			return false
		}
		if len(s.marks) > 0 {
			s.marks = s.marks[1:]
		}
		return true
	case !s.hasWindow(s.searched):
		return false
	}
	s.marks = s.search()
	s.searched += window
	return true
}

// has reports whether all that will ever come before a position has come.
func (s *synchronizer) has(pos int64) bool { return s.ended || pos+s.lookahead() <= s.end() }

func (s *synchronizer) hasWindow(pos int64) bool {
	return pos < s.end() && s.has(pos+window+s.length(64, false))
}

// syncAt returns the way to read a position that best fits the sync word, and its errors.
func (s *synchronizer) syncAt(due mark) (best mark, least int) {
	best = due
	least = 32
	for _, other := range s.codings() {
		m := mark{pos: due.pos, uncoded: due.uncoded != other}
		if b := s.read(m, 4); len(b) == 4 {
			var errors int
			errors, m.inverted = syncErrors(binary.BigEndian.Uint32(b))
			if errors < least {
				best = m
				least = errors
			}
		}
		if least <= searchErrors {
			break
		}
	}
	return best, least
}

func (s *synchronizer) after(m mark, f *format.Format) mark {
	m.pos += s.length(f.Bits, m.uncoded)
	return m
}

// hasFrame reports whether a frame at m, and the sync word after it, have come.
func (s *synchronizer) hasFrame(m mark, f *format.Format) bool {
	return s.has(s.after(m, f).pos + s.length(32, false))
}

// followed reports whether the input ends, or a sync word starts, where a frame at m would end.
func (s *synchronizer) followed(m mark, f *format.Format) bool {
	m = s.after(m, f)
	if left := s.end() - m.pos; left < s.length(32, false) {
		return left >= 0
	}
	_, errors := s.syncAt(m)
	return errors <= lockedErrors-2
}

// fits reports whether a frame at m ends where the next starts, and is not in fact several
// shorter ones: the lengths are multiples of each other, so a damaged ID can name a longer format that fits.
func (s *synchronizer) fits(m mark, f *format.Format) bool {
	if !s.followed(m, f) {
		return false
	}
	for _, short := range format.Formats {
		uncoded := short.Uncoded && len(s.codings()) > 1
		length := s.length(short.Bits, uncoded)
		for pos := s.after(m, f).pos - length; pos > m.pos; pos -= length {
			if at, errors := s.syncAt(mark{pos: pos, uncoded: uncoded}); errors <= 1 && s.followed(at, short) {
				return false
			}
		}
	}
	return true
}

// tryNext looks for the frame that is due.
func (s *synchronizer) tryNext() outcome {
	if !s.has(s.next.pos + s.length(8*headBytes, false)) {
		return needMore
	}
	due := s.next
	last := s.last
	// Reed-Solomon comes before the header, where a damaged ID could look like a change of format.
	if last.Protected > 0 {
		if o := s.tryProtected(due, last); o != notFound {
			return o
		}
	}
	m, errors := s.syncAt(due)
	var f *format.Format
	if errors <= lockedErrors {
		f = s.formatAt(m)
	}
	if errors <= lockedErrors {
		if o := s.tryAs(m, f); o != notFound || s.last == nil {
			return o
		}
	}
	if f != nil && f != last && (f.Engineering && !last.Engineering || f == last.Wraps) {
		return notFound // a slip has brought an embedded sync word here, and will do so in every frame
	}
	if !s.hasFrame(due, last) {
		return needMore
	}
	if s.after(due, last).pos > s.end() || !s.fits(due, last) || errors > lockedErrors && s.after(due, last).pos == s.end() {
		return notFound
	}
	if errors <= lockedErrors && f != last {
		if !s.hasFrame(s.after(due, last), last) {
			return needMore
		}
		if s.startsElsewhere(due, last) {
			return notFound
		}
	}
	return s.passOver(due, last)
}

// startsElsewhere reports whether frames of a format start out of step with the one that is
// due. Then the sync word there is an embedded one, and not that of a damaged header.
func (s *synchronizer) startsElsewhere(due mark, f *format.Format) bool {
	return slices.ContainsFunc(s.scan(s.searched, s.after(due, f).pos), func(m mark) bool {
		return m.pos != due.pos && s.formatAt(m) == f && s.followed(m, f)
	})
}

// try looks for a frame at a mark that the search found.
func (s *synchronizer) try(m mark) outcome {
	if !s.has(m.pos + s.length(8*headBytes, false)) {
		return needMore
	}
	return s.tryAs(m, s.formatAt(m))
}

// formatAt returns the format that the header at m names, if it can be there.
func (s *synchronizer) formatAt(m mark) *format.Format {
	head := s.read(m, headBytes)
	if len(head) < format.HeaderBits/8 {
		return nil
	}
	f := s.ids.Format(head[4])
	if f == nil || s.embedded != (f == format.GS09 || f == format.EHRH) || len(s.codings()) > 1 && f.Uncoded != m.uncoded {
		return nil
	}
	if _, ok := readHeader(f, head); !ok && f.Protected == 0 {
		return nil
	}
	return f
}

// tryAs takes the frame at m, whose header names f, or nothing if that is nil.
func (s *synchronizer) tryAs(m mark, f *format.Format) outcome {
	if f != nil && f.Protected == 0 {
		return s.tryUnprotected(m, f)
	}
	if f != nil {
		if o := s.tryProtected(m, f); o != notFound {
			return o
		}
	}
	for _, other := range []*format.Format{format.CR5T, format.GS08, format.UV5a} { // one of each length
		if f != nil && other.Protected == f.Protected {
			continue
		}
		if !s.hasFrame(m, other) {
			return needMore
		}
		if s.last != nil || s.followed(m, other) { // the format ID may be damaged
			if o := s.tryProtected(m, other); o != notFound {
				return o
			}
		}
	}
	switch {
	case f == nil:
		return notFound
	case !s.hasFrame(m, f):
		return needMore
	case s.after(m, f).pos > s.end():
		return s.takeCut(m, f)
	case s.fits(m, f):
		return s.passOver(m, f)
	case s.last != nil: // it has slipped, so the next may start anywhere within it
		s.uncorrectable(m, f, m.pos+1)
		s.last = nil
		s.searched = m.pos + 1
	}
	return notFound
}

// tryProtected takes the frame at m if Reed-Solomon, at f's length, gives a frame with a right header.
func (s *synchronizer) tryProtected(m mark, f *format.Format) outcome {
	if s.embedded || m.uncoded {
		return notFound
	}
	if !s.has(s.after(m, f).pos) {
		return needMore
	}
	fr := s.correct(m, f)
	if fr == nil {
		return notFound
	}
	if before := (mark{pos: m.pos - s.length(f.Bits, false), inverted: m.inverted, uncoded: false}); s.last == nil && before.pos >= max(s.explained, s.start()) {
		if missed := s.correct(before, f); missed != nil { // its sync word was too damaged for the search
			s.take(before, missed)
		}
	}
	return s.take(m, fr)
}

// tryUnprotected needs more than a header before it believes in a new format: the
// engineering frames and GS4b also lie within other frames, and must never be locked on there.
func (s *synchronizer) tryUnprotected(m mark, f *format.Format) outcome {
	if !s.has(s.after(m, f).pos) {
		return needMore
	}
	if s.enclosed(m, f) {
		return notFound
	}
	fr := &frame{format: f, bytes: s.read(m, f.Bits/8)}
	fr.header, _ = readHeader(f, fr.bytes)
	if len(fr.bytes) < f.Bits/8 {
		return s.takeCut(m, f)
	}
	if f != s.last && !hasInnerSync(f, fr.bytes) {
		if !s.hasFrame(m, f) {
			return needMore
		}
		if !s.fits(m, f) {
			return notFound
		}
	}
	if s.embedded && s.stopped(fr) {
		return s.passOver(m, f)
	}
	return s.take(m, fr)
}

// enclosed reports whether a sync word stands before m where one would if that frame lay within another.
// A slip can bring such a frame to where one is due, or take away the fill after it.
func (s *synchronizer) enclosed(m mark, f *format.Format) bool {
	syncBefore := func(bits int) bool {
		before := mark{pos: m.pos - s.length(bits, false)}
		if before.pos < s.start() {
			return false
		}
		_, errors := s.syncAt(before)
		return errors <= 2
	}
	switch f {
	case format.GS4b:
		return syncBefore(format.WrapperBits)
	case format.EH12:
		return f != s.last && (syncBefore(format.HeaderBits) || syncBefore(format.EH12Stride))
	}
	return false
}

// innerSyncAt returns the byte at which a format has a second sync word, or 0.
func innerSyncAt(f *format.Format) int {
	if f == format.CR7a {
		return format.CR7aHeaderBits / 8
	}
	return f.HeaderAt()
}

// hasInnerSync reports whether a second sync word stands where the format has one.
func hasInnerSync(f *format.Format, b []byte) bool {
	at := innerSyncAt(f)
	errors, inverted := syncErrors(binary.BigEndian.Uint32(b[at:]))
	return at > 0 && errors <= searchErrors && !inverted
}

func (s *synchronizer) take(m mark, fr *frame) outcome {
	s.explain(m.pos)
	fr.pos, fr.offset = m.pos, s.offset(m.pos)
	s.frame(fr)
	s.lock(m, fr.format)
	if fr.format.Protected > 0 { // it has not slipped, unless in its last bytes
		s.searched = m.pos + s.length(8*fr.format.Protected-format.ParityBits/2, false)
	}
	return found
}

// lock expects a frame after the one at m. If none is there, the search starts within this one, which may have slipped.
func (s *synchronizer) lock(m mark, f *format.Format) {
	s.last, s.next, s.marks = f, s.after(m, f), nil
	s.explained, s.searched = min(s.next.pos, s.end()), m.pos+s.length(8*innerSyncAt(f)+8, m.uncoded)
}

// takeCut yields the header of a frame in which the input ends.
func (s *synchronizer) takeCut(m mark, f *format.Format) outcome {
	fr := &frame{format: f, bytes: s.read(m, headBytes), cut: true, pos: m.pos, offset: s.offset(m.pos)}
	errors, _ := syncErrors(binary.BigEndian.Uint32(fr.bytes))
	var ok bool
	// Out of lock, only what never lies within another frame will do.
	fr.header, ok = readHeader(f, fr.bytes)
	if !ok || s.embedded || s.last == nil && (errors > 1 || f.Engineering || f == format.GS4b) {
		return notFound
	}
	s.explain(m.pos)
	s.frame(fr)
	s.problem(sim.Problem{Kind: "truncated", Offset: fr.offset, Bytes: s.offset(s.end()) - fr.offset, Detail: "the input ends inside a " + f.Name + " frame"})
	s.last, s.marks, s.explained, s.searched = nil, nil, s.end(), m.pos+s.length(8*headBytes, m.uncoded)
	return found
}

// passOver reports a damaged frame that is in its place, and stays in lock.
func (s *synchronizer) passOver(m mark, f *format.Format) outcome {
	s.uncorrectable(m, f, s.after(m, f).pos)
	s.lock(m, f)
	return found
}

func (s *synchronizer) uncorrectable(m mark, f *format.Format, end int64) {
	s.explain(m.pos)
	p := sim.Problem{Kind: "uncorrectable", Offset: s.offset(m.pos), Bytes: s.offset(end) - s.offset(m.pos)}
	p.Detail = fmt.Sprintf("a %s frame has more errors than Reed-Solomon can correct", f.Name)
	if f.Protected == 0 {
		p.Kind = "header"
		p.Detail = fmt.Sprintf("a %s frame has a damaged header", f.Name)
	}
	if s.damaged != nil {
		s.damaged(p.Offset, func() []byte { return s.read(m, f.Bits/8) })
	}
	s.problem(p)
	s.explained = end
}

// explain reports what lies between the last frame and a position.
func (s *synchronizer) explain(pos int64) {
	from := s.offset(s.explained)
	to := s.offset(pos)
	if to > from && pos-s.explained >= 8 {
		s.problem(sim.Problem{Kind: "junk", Offset: from, Bytes: to - from, Detail: "bytes that lie in no whole frame"})
	}
	s.explained = max(s.explained, pos)
}
