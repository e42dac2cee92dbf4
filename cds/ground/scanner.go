package ground

import (
	"bytes"
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// scanner finds packets that lie back to back. They have no sync word and no check, and one in seven of all
// possible headers is sound. So a packet is believed for the evidence in its own header and in those that follow it.
type scanner struct {
	*output
	packets *packets
	buffer  []byte
	// offset is that of the buffer. Junk bytes have been passed over before it.
	offset, junk int64
	// weak holds the packets in the junk that a sound chain follows, but that had too little evidence of their own.
	weak    []weakPacket
	history history
	last    []byte
}

// weakPacket vouches for what starts at its end, with its evidence and that of any that vouched for it.
type weakPacket struct {
	end      int64
	evidence float64
}

// vouching returns the best evidence for a packet at the present offset, and the best for one that would cover it.
func (s *scanner) vouching() (vouched bool, support, rival float64) {
	s.weak = slices.DeleteFunc(s.weak, func(w weakPacket) bool { return w.end < s.offset })
	rival = math.Inf(-1)
	for _, w := range s.weak {
		if w.end == s.offset {
			vouched = true
			support = max(support, w.evidence)
		} else {
			rival = max(rival, w.evidence)
		}
	}
	return vouched, support, rival
}

type verdict int

const (
	needMore verdict = iota
	believed
	refuted
)

// Evidence is in bits: the logarithm of how much likelier a header is in a stream of packets than in random bytes.
const (
	// inStep is what a packet needs, with those after it, where one is due. A header that follows on has it, whatever its size.
	inStep = 7
	// After junk a packet needs afterJunk, and strong of that in its own header: a false one may end by chance where a true one starts.
	afterJunk = 20
	strong    = 10
	// longestChain is the most headers that are looked at.
	longestChain = 12
)

// history is what the headers so far lead one to expect.
type history struct {
	// counters holds the sequence number that follows on, by each type's counter.
	counters [128]struct {
		seen bool
		next uint8
	}
	// rim is the count in the last that had a time, or 0.
	rim int64
}

// weighTime returns the evidence in a header's time: most are within some days of the last.
func (c *history) weighTime(h *format.Header) float64 {
	const near, common = 4096, 1 << 20
	last, rim := c.rim, h.Tick/format.RIM
	if !h.Timed || rim == 0 {
		return 0
	}
	c.rim = rim
	if last == 0 {
		return 0
	}
	if (rim-last+near)&(common-1) < 2*near {
		return math.Log2(0.9 * common / (2 * near))
	}
	return math.Log2(0.1)
}

// weigh returns a sound header's evidence, and counts it.
func (c *history) weigh(h *format.Header) float64 {
	t, counter := h.Type, &c.counters[h.Type.Counter()]
	sequence := 1.0 / 128
	switch missing := (uint8(h.Sequence) - counter.next) % 128; {
	case !counter.seen:
	case missing == 0:
		sequence = 0.75
	case missing <= 8:
		sequence = 0.02
	default:
		sequence = 0.09 / 119
	}
	counter.seen = true
	counter.next = uint8(h.Sequence + 1)
	sizes := (t.Most-t.Least)/t.Step + 1
	return math.Log2(1<<24*sequence/float64(2*len(format.PacketTypes)*sizes)) + c.weighTime(h)
}

// chained judges whether b opens with a packet, with at least so many more sound headers after it and enough evidence
// in them all. The end of the input is as good as those. It also returns the evidence of the first alone.
func (c history) chained(b []byte, more int, enough float64, ended bool) (v verdict, first float64) {
	for n, evidence := 0, 0.0; ; n++ {
		h, size, ok := sizeOf(b)
		switch {
		case ok && h.Type != nil && len(b) < h.Length() && !ended:
			return needMore, first
		case !ok || h.Type != nil && len(b) >= h.Length() && !h.ReadOptional(b):
			return refuted, first
		case h.Type != nil:
			evidence += c.weigh(&h)
		}
		if n == 0 {
			first = evidence
		}
		switch {
		case h.Type != nil && (n >= more && evidence >= enough || n == longestChain), n > 0 && ended && len(b) == 0:
			return believed, first
		case size > len(b) && !ended:
			return needMore, first
		case size > len(b) && n > 0 && (h.Type != nil || n >= more):
			return believed, first
		case size > len(b):
			return refuted, first
		}
		b = b[size:]
	}
}

func looksLikePackets(head []byte, whole bool) bool {
	const headers = 4
	if v, _ := (history{}).chained(head, headers, afterJunk, whole); v == believed {
		return true
	}
	// It may open within a packet. Frames hold short chains of packets too, so this needs a longer one.
	for start := 1; start < min(len(head), 2*format.MaxPacketData); start++ {
		if v, _ := (history{}).chained(head[start:], 2*headers, 2*afterJunk, false); v == believed {
			return true
		}
	}
	return false
}

func (s *scanner) Write(p []byte, last bool) {
	s.buffer = append(s.buffer, p...)
	s.packets.countsGaps = true
	rest := s.buffer
	for len(rest) > 0 {
		n := s.step(rest, last)
		if n == 0 {
			break
		}
		rest = rest[n:]
		s.offset += int64(n)
	}
	s.buffer = s.buffer[:copy(s.buffer, rest)]
	if last {
		s.reportJunk()
	}
}

// step returns how many bytes it has dealt with, or 0 if it needs more.
func (s *scanner) step(b []byte, ended bool) int {
	h, size, ok := sizeOf(b)
	if !ok {
		s.junk++
		return 1
	}
	vouched, support, rival := s.vouching()
	enough := float64(afterJunk)
	if s.junk == 0 || vouched {
		enough = inStep
	}
	switch v, own := s.history.chained(b, 1, enough, ended); {
	case v == needMore:
		return 0
	case v == refuted && size > len(b) && s.junk == 0 && s.offset > 0:
		s.report(sim.Problem{Kind: "truncated", Offset: s.offset, Bytes: int64(len(b)), Detail: "the input ends inside a packet"})
		return len(b)
	case v == believed && s.junk > 0 && own < strong && (!vouched || support+own < rival+inStep):
		s.weak = append(s.weak, weakPacket{s.offset + int64(size), support + own})
		fallthrough
	case v == refuted:
		s.junk++
		return 1
	}
	h.ReadOptional(b) // it has been found sound
	s.history.weigh(&h)
	s.reportJunk()
	if bytes.Equal(s.last, b[:size]) {
		s.report(sim.Problem{Kind: "repeat", Offset: s.offset, Detail: "a " + h.Type.Name + " packet came twice"})
		return size
	}
	s.last = append(s.last[:0], b[:size]...)
	s.save(s.last)
	s.packets.read(h, s.last, s.offset)
	return size
}

func (s *scanner) reportJunk() {
	if s.junk > 0 {
		s.report(sim.Problem{Kind: "junk", Offset: s.offset - s.junk, Bytes: s.junk, Detail: "bytes that lie in no whole packet"})
		s.junk = 0
	}
}
