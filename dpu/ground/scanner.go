package ground

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// scanner reads packets that lie whole in the stream, perhaps with a prefix before each or padding after.
type scanner struct {
	*decoder
	prefix int
	padded bool
	// padding is how many zeros are still due.
	padding int
}

func (s *scanner) read() {
	for more := true; more && s.err == nil && len(s.rest()) > 0; {
		more = s.step()
	}
}

// step takes a packet or passes over bytes, and reports false if it needs more input.
func (s *scanner) step() bool {
	if s.padding > 0 {
		s.skipPadding()
		return true
	}
	if s.prefix > 0 && !s.damage.open {
		c := examine(s.rest()[min(s.prefix, len(s.rest())):])
		if c.verdict == needMore && !s.ended {
			return false
		}
		// Unless a header follows it, what should be a prefix may hold the start of a packet.
		if c.verdict != notAPacket && len(s.rest()) > s.prefix {
			s.pos += s.prefix
			s.take(c)
			return true
		}
	}
	c := examine(s.rest())
	if c.verdict == needMore && !s.ended {
		return false
	}
	s.take(c)
	return true
}

func (s *scanner) take(c candidate) {
	if c.verdict != good {
		p := c.problem(s.rest())
		claimed := c.length + s.prefix
		if c.verdict == badLength {
			// Six bytes can look like such a header by chance, so amid damage it counts only where a packet is due.
			claimed = format.PrimaryHeaderSize
			if s.damage.open && s.offset() != s.damage.until {
				p = junk
			}
		}
		s.skip(1, p, claimed)
		return
	}
	s.endDamage(max(s.offset()-int64(s.prefix), s.damage.Offset+1))
	s.save(s.rest()[:c.length])
	s.decode(c.kind, s.rest()[:c.length], s.offset())
	s.pos += c.length
	if s.padded {
		s.padding = format.BufferSize - c.length
	}
}

func (s *scanner) skipPadding() {
	for _, b := range s.rest()[:min(s.padding, len(s.rest()))] {
		if b != 0 {
			s.report(sim.Problem{Kind: "padding", Offset: s.offset(), Detail: fmt.Sprintf("a buffer's zero padding stops %d bytes early", s.padding)})
			s.padding = 0
			return
		}
		s.pos++
		s.padding--
	}
}
