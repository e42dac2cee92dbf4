package xtce

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// unknown is a position or size that depends on a packet's values.
const unknown = -1

// A cursor is where the next entry goes, within a packet or within a [dict.Group].
type cursor struct {
	// bit is the end of the previous entry, or unknown. Reach is the furthest that is known in the present container.
	bit, reach int
	// lag is how far that end lies beyond the end of the last field, from which [dict.AfterPrevious] counts.
	// Lost says that the two are unrelated, as they are after an entry at the packet's end.
	lag  int
	lost bool
	// tail, if not 0, is the bits from the end of the previous entry to the end of the packet.
	tail int
	// taken has a bit for each that is always sent.
	taken []uint64
	// rewound is how many of the next bits have been sent already, where their position is unknown.
	rewound int
	// overlaid says that all of the group reads bits that other fields send.
	overlaid bool
	// lowFirst is the bits of the latest run of little-endian bit fields.
	lowFirst int
}

// A site is where and when a field or a group is sent. The zero site is the start of its group.
type site struct {
	place  dict.Place
	bit    int
	offset *dict.Amount
	test   *dict.Test
	// toItsEnd says that a bit before the packet's end is that of the entry's own end.
	toItsEnd bool
}

// known reports a site whose position depends on no value.
func (s site) known() bool { return s.place == dict.FromStart && s.offset == nil }

// next returns the site that lies some bits after the previous entry.
func (c *cursor) next(gap int) site {
	switch {
	case c.tail > 0:
		return site{place: dict.BeforeEnd, bit: c.tail - gap}
	case c.bit != unknown:
		return site{place: dict.FromStart, bit: c.bit + gap}
	}
	c.rewound = max(c.rewound-gap, 0)
	return site{place: dict.AfterPrevious, bit: c.lag + gap}
}

// moveTo goes to a site that depends on no value, and sends nothing.
func (c *cursor) moveTo(s site) {
	switch {
	case s.place == dict.AfterPrevious:
		c.lag = s.bit
		return
	case c.bit == unknown:
		c.lost = true
	default:
		c.lag += s.bit - c.bit
	}
	c.bit = s.bit
	c.tail = 0
}

// overlaps reports whether something at a site reads bits that are sent already.
func (c *cursor) overlaps(s site, size int) bool {
	if c.overlaid || s.place == dict.AfterPrevious && c.rewound > 0 {
		return true
	}
	for bit := max(s.bit, 0); s.known() && bit < min(s.bit+size, 64*len(c.taken)); bit++ {
		if c.taken[bit/64]>>(bit%64)&1 != 0 {
			return true
		}
	}
	return false
}

// pass goes past something that has been put at a site.
func (c *cursor) pass(s site, size int) {
	if s.place == dict.BeforeEnd {
		c.lost = true
		c.tail = 0
		if s.test == nil && s.offset == nil {
			c.tail = s.bit - size
		}
		return
	}
	c.lag = 0
	c.lost = false
	c.tail = 0
	c.rewound = max(c.rewound-size, 0)
	if size == unknown || s.place != dict.AfterPrevious {
		c.rewound = 0
	}
	if !s.known() || s.test != nil || size == unknown {
		c.bit = unknown
		return
	}
	c.bit = s.bit + size
	c.reach = max(c.reach, c.bit)
}

// take marks the bits of something that is always sent at a site.
func (c *cursor) take(s site, size int) {
	if !s.known() || s.test != nil {
		return
	}
	for bit := s.bit; bit < s.bit+size; {
		for len(c.taken) <= bit/64 {
			c.taken = append(c.taken, 0)
		}
		n := min(64-bit%64, s.bit+size-bit)
		c.taken[bit/64] |= (1<<n - 1) << (bit % 64)
		bit += n
	}
}

func (c cursor) clone() cursor {
	c.taken = slices.Clone(c.taken)
	return c
}
