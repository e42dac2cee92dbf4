package ground

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
)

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
	usual := due || c.header.Size != ccsds.PacketHeaderSize+1 // zeros spell a packet with one byte of data
	link := &f.scratch.link
	*link = *c
	for n := range longestChain {
		chain[n] = link.header
		if n == 0 || !due {
			usual = usual && f.isUsual(link, due)
		}
		end := link.end()
		next := end + int64(f.prefix)
		anchor := f.nextAnchor(c.offset, next)
		switch {
		case f.starved() || anchor >= 0 && anchor < next:
			return false
		case end > f.end():
			return n > 0 && due && usual // the last is cut off
		case anchor >= 0 && f.phase == tryingPrefixes:
			return usual && f.openAt(link, anchor) && f.keepsPrefix(link)
		case anchor >= 0 || f.endsAt(end):
			// In junk, one length that lands on a packet may be chance.
			return usual && (due || n > 0 || f.isKnown(c))
		case !f.openAt(link, next):
			return due && usual && f.isTail(next)
		}
		if due && isRepeated(link.header, chain[:n+1], usual) {
			return true
		}
		sameSize, counted := resembles(link.header, c.header)
		if counted && (usual || sameSize && c.size > smallNumber) {
			return true
		}
	}
	return due && usual
}

// isRepeated reports a header that goes on with the count of an earlier one. With orStuck, the same size will do.
func isRepeated(h ccsds.PacketHeader, earlier []ccsds.PacketHeader, orStuck bool) bool {
	return slices.ContainsFunc(earlier, func(other ccsds.PacketHeader) bool {
		sameSize, counted := resembles(h, other)
		return counted || orStuck && sameSize
	})
}

// smallNumber is the greatest size that runs of small numbers in a packet's data often spell.
const smallNumber = 32

// isUsual rules out what such runs mostly look like: a later segment where there are none.
func (f *finder) isUsual(c *candidate, due bool) bool {
	h := c.header
	switch {
	case h.Size == 0 || c.offset == 0: // no space packet, or the first of all
		return true
	case h.Flags == ccsds.Unsegmented || h.Flags == ccsds.FirstSegment:
		return true
	}
	return f.taken > 0 && f.last.header.Flags != ccsds.Unsegmented || due && f.isKnown(c)
}

// keepsPrefix reports whether a prefix stands between a packet and the next, if there is a next.
func (f *finder) keepsPrefix(c *candidate) bool {
	next := &f.scratch.follower
	if f.endsAt(c.end()) {
		return true
	}
	if f.openAt(next, c.end()) && f.isKnown(next) && f.promising(next) {
		return false
	}
	return f.openAt(next, c.end()+int64(f.prefix)) && (f.isKnown(next) || next.header.Flags == ccsds.Unsegmented)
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
