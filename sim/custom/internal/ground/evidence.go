package ground

import "github.com/flatsat-sim/flatsat/sim/ccsds"

// An anchor is a packet that is believed wherever it stands: one that is certain, or likely and followed by another's header.
// A packet that is less than that is believed only if no anchor starts inside it, and its length leads on to one.

// anchors remembers a search for the next anchor, so that no position is looked at twice.
type anchors struct {
	// None starts from the position from until the position to. Found says that one starts there.
	from, to int64
	found    bool
	// prefix is the one that was assumed.
	prefix int
}

func (f *finder) isCertain(c *candidate, at int64) bool {
	return f.openAt(c, at) && f.promising(c) && f.read(c) && c.confidence == certain
}

func (f *finder) isAnchor(c *candidate, at int64) bool {
	if f.isCertain(c, at) {
		return true
	}
	if c.confidence != likely {
		return false
	}
	next := &f.scratch.follower
	return f.endsAt(c.end()) || f.openAt(next, c.end()+int64(f.prefix)) && f.bearsOut(next, c)
}

// nextAnchor returns the position of the first anchor after one position, up to and including another, or -1.
func (f *finder) nextAnchor(after, upTo int64) int64 {
	a := &f.anchors
	if after+1 < a.from || after+1 > a.to || a.prefix != f.prefix {
		*a = anchors{from: after + 1, to: after + 1, prefix: f.prefix}
	}
	for !a.found && a.to <= upTo && !f.endsAt(a.to) {
		found := f.isAnchor(&f.scratch.anchor, a.to)
		if f.starved() {
			return -1
		}
		a.found = found
		if !found {
			a.to++
		}
	}
	if a.found && a.to <= upTo {
		return a.to
	}
	return -1
}

// isClear reports that no anchor starts inside a candidate.
func (f *finder) isClear(c *candidate) bool {
	return f.nextAnchor(c.offset, c.end()-1) < 0 && !f.starved()
}

// longestChain is how many possible packets in a row bear out one that is due.
const longestChain = 12

// isBorneOut follows the lengths from a candidate on. It asks less of one that is due.
func (f *finder) isBorneOut(c *candidate, due bool) bool {
	var chain [longestChain]ccsds.PacketHeader
	usual := f.isUsual(c)
	link := &f.scratch.link
	*link = *c
	for n := range longestChain {
		chain[n] = link.header
		end := link.end()
		next := end + int64(f.prefix)
		anchor := f.nextAnchor(c.offset, next)
		// One landing is chance enough in junk, unless the candidate has more to show.
		enough := usual && (due || n > 0 || f.isKnown(c) || f.phase == tryingPrefixes && c.header.Flags == ccsds.Unsegmented)
		switch {
		case f.starved() || anchor >= 0 && anchor < next:
			return false
		case end > f.end():
			return n > 0 && due && usual // the last is cut off
		case anchor >= 0 || f.endsAt(end):
			return enough
		case !f.openAt(link, next):
			return due && usual && f.isTail(next)
		}
		for _, earlier := range chain[:n+1] {
			sameSize, counted := resembles(link.header, earlier)
			isOwn := earlier == c.header
			if counted && (due || isOwn && (sameSize || usual)) || sameSize && due && usual {
				return true
			}
		}
	}
	return due && usual
}

// isTail reports the few bytes, or the zeros, with which a stream may end.
func (f *finder) isTail(at int64) bool {
	const mostZeros = 2048
	for i := range int64(mostZeros) {
		b := f.peek(at+i, 1)
		if b == nil {
			return true
		}
		if b[0] != 0 {
			return f.peek(at, ccsds.PacketHeaderSize) == nil
		}
	}
	return true
}

// isUsual rules out what small numbers in a packet's data mostly look like: a later segment, where there are none.
func (f *finder) isUsual(c *candidate) bool {
	if c.header.Size == 0 || c.header.Flags != ccsds.Continuation || c.offset == 0 {
		return true
	}
	return f.taken > 0 && f.last.header.Flags < ccsds.LastSegment
}

// holdsPackets reports a packet that carries others, as a replay does: it ends just where an anchor starts, and the first inside it is an old one.
func (f *finder) holdsPackets(c *candidate) bool {
	if f.starved() || c.size > nearby || c.header.Flags != ccsds.Unsegmented || f.isKnown(c) {
		return false
	}
	link := &f.scratch.link
	inner := f.nextAnchor(c.offset, c.end()-1)
	if inner < c.offset+ccsds.PacketHeaderSize || !f.openAt(link, inner) || f.isNext(link) || f.taken == 0 {
		return false
	}
	return f.endsAt(c.end()) || f.isAnchor(link, c.end()+int64(f.prefix))
}

// runsPast reports whether anchors follow each other from c on, over a position and beyond.
func (f *finder) runsPast(c *candidate, at int64) bool {
	link := &f.scratch.link
	*link = *c
	for link.offset < at {
		if link.end() == at {
			return false
		}
		if f.endsAt(link.end()) {
			return true
		}
		if !f.isAnchor(link, link.end()+int64(f.prefix)) {
			return false
		}
	}
	return true
}
