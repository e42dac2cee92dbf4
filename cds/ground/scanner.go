package ground

import (
	"bytes"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// scanner finds packets that lie back to back. They have no sync word and no check, so a packet is
// believed for what follows it: after junk, two more headers; in step, one.
type scanner struct {
	*output
	packets *packets
	buffer  []byte
	// offset is that of the buffer. Junk bytes have been passed over before it.
	offset, junk int64
	last         []byte
}

type verdict int

const (
	needMore verdict = iota
	believed
	refuted
)

// chained judges whether b opens with a packet, and so many more sound headers follow. The end of the input is as good as those.
func chained(b []byte, more int, ended bool) verdict {
	for n := 0; ; n++ {
		h, size, ok := sizeOf(b)
		switch {
		case !ok || h.Type != nil && len(b) >= h.Length() && !h.ReadOptional(b):
			return refuted
		case n == more && h.Type != nil, n > 0 && ended && len(b) == 0:
			return believed
		case size > len(b) && !ended:
			return needMore
		case size > len(b) && n > 0 && (h.Type != nil || n == more):
			return believed
		case size > len(b):
			return refuted
		}
		b = b[size:]
	}
}

func looksLikePackets(head []byte, whole bool) bool {
	const enough = 4
	if chained(head, enough, whole) == believed {
		return true
	}
	// It may open within a packet. Frames hold short chains of packets too, so this needs a longer one.
	for start := 1; start < min(len(head), 2*format.MaxPacketData); start++ {
		if chained(head[start:], 2*enough, false) == believed {
			return true
		}
	}
	return false
}

func (s *scanner) Write(p []byte, last bool) {
	s.buffer, s.packets.countsGaps = append(s.buffer, p...), true
	rest := s.buffer
	for len(rest) > 0 {
		n := s.step(rest, last)
		if n == 0 {
			break
		}
		rest, s.offset = rest[n:], s.offset+int64(n)
	}
	if s.buffer = s.buffer[:copy(s.buffer, rest)]; last {
		s.reportJunk()
	}
}

// step returns how many bytes it has dealt with, or 0 if it needs more.
func (s *scanner) step(b []byte, ended bool) int {
	more := 1
	if s.junk > 0 || s.offset == 0 {
		more = 2
	}
	h, size, ok := sizeOf(b)
	switch v := chained(b, more, ended); {
	case v == needMore:
		return 0
	case v == refuted && ok && size > len(b) && s.junk == 0 && s.offset > 0:
		s.report(sim.Problem{Kind: "truncated", Offset: s.offset, Bytes: int64(len(b)), Detail: "the input ends inside a packet"})
		return len(b)
	case v == refuted:
		s.junk++
		return 1
	}
	if s.reportJunk(); bytes.Equal(s.last, b[:size]) {
		s.report(sim.Problem{Kind: "repeat", Offset: s.offset, Detail: "a " + h.Type.Name + " packet came twice"})
		return size
	}
	s.last = append(s.last[:0], b[:size]...)
	s.save(s.last)
	s.packets.take(h, s.last, s.offset)
	return size
}

func (s *scanner) reportJunk() {
	if s.junk > 0 {
		s.report(sim.Problem{Kind: "junk", Offset: s.offset - s.junk, Bytes: s.junk, Detail: "bytes that lie in no whole packet"})
		s.junk = 0
	}
}
