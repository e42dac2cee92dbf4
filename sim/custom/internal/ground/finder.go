package ground

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
)

// phase is what a finder is doing. It goes through them in order, until it takes a packet.
type phase uint8

const (
	// expecting looks where the next packet is due.
	expecting phase = iota
	// lookingBack looks within the last packet, which may have been cut short.
	lookingBack
	// tryingPrefixes looks for bytes that stand before every packet.
	tryingPrefixes
	// searching looks at every position.
	searching
)

// A prefix is looked for before the first few packets, up to some size.
const (
	prefixPackets      = 4
	longestFoundPrefix = 64
)

// finder splits a stream into packets, and finds its way again after damage.
type finder struct {
	*examiner
	take   func(*candidate)
	report func(sim.Problem)

	phase phase
	// due is where the last packet ended. Cursor is where the present phase has got to.
	due, cursor int64
	// last is the last packet that was taken, and taken how many there were.
	last  candidate
	taken int64
	// prefix is the bytes before each packet. It may yet change, unless it is stated.
	prefix       int
	prefixStated bool
	// suspect is what stood where a packet was due, and was not believed.
	suspect candidate
	// allZeros says that only zeros have been passed over since then.
	allZeros bool
	anchors  anchors
	// scratch keeps the candidates off the heap.
	scratch struct{ current, link, anchor, follower candidate }
}

func (f *finder) setPrefix(setting int) {
	f.prefix = max(setting, 0)
	f.prefixStated = setting != format.FindPrefix
}

func (f *finder) write(p []byte) {
	keepFrom := f.last.offset
	if f.phase == searching {
		keepFrom = f.cursor
	}
	f.add(p, keepFrom)
	f.run()
}

func (f *finder) close() {
	f.ended = true
	f.run()
	f.reportSkipped(f.end(), f.end())
}

func (f *finder) run() {
	for !f.starved() {
		switch f.phase {
		case expecting:
			if f.endsAt(f.due) {
				return
			}
			f.expect()
		case lookingBack:
			f.lookBack()
		case tryingPrefixes:
			f.tryPrefixes()
		case searching:
			if f.endsAt(f.cursor) {
				return
			}
			f.search()
		}
	}
}

func (f *finder) enter(p phase, cursor int64) {
	if !f.starved() {
		f.phase = p
		f.cursor = cursor
	}
}

func (f *finder) expect() {
	c := &f.scratch.current
	if f.takeWithinPrefix() {
		return
	}
	opened := f.openAt(c, f.due+int64(f.prefix))
	switch {
	case f.starved():
	case opened && f.isDue(c):
		f.accept(c)
	case !f.starved():
		f.suspect = *c
		f.enter(lookingBack, f.last.offset+1)
	}
}

// takeWithinPrefix takes a packet that starts where the prefix should be, and gives up a guessed prefix that is not there at all.
func (f *finder) takeWithinPrefix() bool {
	c := &f.scratch.current
	for at := f.due; at < f.due+int64(f.prefix) && !f.starved(); at++ {
		if !f.isCertain(c, at) {
			continue
		}
		if at == f.due && !f.prefixStated {
			f.prefix = 0
		}
		f.suspect = candidate{}
		f.allZeros = false
		f.reportSkipped(at, at)
		f.accept(c)
		return true
	}
	return false
}

// isDue reports whether to believe a candidate that stands where a packet should. It leaves c freshly read.
func (f *finder) isDue(c *candidate) bool {
	if f.promising(c) {
		if !f.read(c) {
			return false
		}
		if c.confidence >= likely {
			return true
		}
		if c.verdict == failsCheck && c.size == c.defined {
			return f.isClear(c) && f.read(c)
		}
	}
	return (f.isBorneOut(c, true) || f.holdsPackets(c)) && f.read(c)
}

// lookBack finds the packets that began within the last one. Without a checksum, nothing showed at the time that it was cut short.
func (f *finder) lookBack() {
	c := &f.scratch.current
	for ; f.cursor < f.due && !f.last.checked && f.last.verdict != failsCheck; f.cursor++ {
		found := f.isAnchor(c, f.cursor) && !f.isCopyOfLast(c) && f.runsPast(c, f.due)
		if f.starved() {
			return
		}
		if found {
			f.report(sim.Problem{
				Kind: format.Truncated, Offset: f.last.offset,
				Detail: fmt.Sprintf("the next packet starts after %d of this one's %d bytes, so its later values are wrong", c.offset-f.last.offset, f.last.size),
			})
			f.due = c.offset
			f.read(c)
			f.accept(c)
			return
		}
	}
	f.enter(tryingPrefixes, f.due+1)
}

func (f *finder) isCopyOfLast(c *candidate) bool {
	return c.header == f.last.header && c.size == f.last.size && c.count == f.last.count && c.modulus > 0
}

// tryPrefixes takes the bytes before a packet for a prefix, if as many stand before the next.
func (f *finder) tryPrefixes() {
	c := &f.scratch.current
	for ; !f.prefixStated && f.taken < prefixPackets && f.cursor <= f.due+longestFoundPrefix; f.cursor++ {
		before := f.prefix
		f.prefix = 0
		anchored := f.isAnchor(c, f.cursor)
		f.prefix = int(f.cursor - f.due)
		found := f.openAt(c, f.cursor) && f.isPrefixed(c, anchored)
		if found && !f.starved() {
			f.read(c)
			f.accept(c)
			return
		}
		f.prefix = before
		if f.starved() {
			return
		}
		if anchored {
			break
		}
	}
	f.allZeros = true
	f.enter(searching, f.due)
}

// isPrefixed reports whether the next packet after c has a prefix as c has, or c is all that there is.
func (f *finder) isPrefixed(c *candidate, anchored bool) bool {
	if !anchored {
		return (f.isAnchor(&f.scratch.link, c.offset) || f.isBorneOut(c, false)) && !f.endsAt(c.end())
	}
	if f.endsAt(c.end()) {
		return f.due == 0 && c.confidence == certain
	}
	return f.keepsPrefix(c) && (f.isKnown(&f.scratch.follower) || f.isBorneOut(c, false))
}

func (f *finder) search() {
	c := &f.scratch.current
	found := f.openAt(c, f.cursor) && f.isFound(c)
	switch {
	case f.starved():
	case found:
		f.reportSkipped(c.offset, c.offset-int64(f.prefix))
		f.read(c)
		f.accept(c)
	default:
		f.allZeros = f.allZeros && f.rest(f.cursor)[0] == 0
		f.cursor++
	}
}

// nearby is the most bytes of junk, and of a packet after it, for which that packet needs no other to bear it out.
const nearby = 4096

// isFound reports whether to believe a candidate that stands anywhere.
func (f *finder) isFound(c *candidate) bool {
	if f.isAnchor(&f.scratch.link, c.offset) {
		return true
	}
	isNear := c.offset-f.due <= nearby && c.size <= nearby
	if isNear && f.promising(c) && f.read(c) && c.confidence == likely && f.standsAlone(c) {
		return f.isClear(c)
	}
	return f.isBorneOut(c, false)
}

func (f *finder) accept(c *candidate) {
	if f.starved() {
		return
	}
	if c.verdict != failsCheck {
		f.learn(c)
		f.taken++
	}
	f.last = *c
	f.due = c.end()
	f.phase = expecting
	f.anchors = anchors{}
	f.take(c)
}

// reportSkipped tells of the bytes from where a packet was due to where the next one, or its prefix, starts.
func (f *finder) reportSkipped(next, upTo int64) {
	if upTo <= f.due {
		return
	}
	p := sim.Problem{Kind: format.Junk, Offset: f.due, Bytes: upTo - f.due}
	p.Detail = fmt.Sprintf("%d bytes are no packet", p.Bytes)
	s := &f.suspect
	switch known := s.verdict != noPacket && f.isKnown(s); {
	case f.allZeros:
		p.Detail = fmt.Sprintf("%d bytes are all zeros", p.Bytes)
	case known && s.end() > next && next == f.end():
		p.Kind = format.Truncated
		p.Detail = fmt.Sprintf("the input ends after %d of a packet's %d bytes", next-s.offset, s.size)
	case known && s.end() != next:
		p.Kind = format.BadLength
		p.Detail = fmt.Sprintf("a packet's header gives it %d bytes, and the next packet starts after %d", s.size, next-s.offset)
	}
	f.report(p)
}
