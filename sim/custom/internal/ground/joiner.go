package ground

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
)

// mostGroups is how many APIDs may have segments waiting at once.
const mostGroups = 32

// joiner puts segments together (CCSDS 133.0-B-2, 4.1.3.4.2). The whole has the first segment's header.
type joiner struct {
	// repeated is the bytes of secondary header to leave out of each later segment.
	repeated int
	report   func(sim.Problem)
	// groups are the unfinished ones, the oldest first, and spare is the storage of finished ones.
	groups []group
	spare  [][]byte
}

type group struct {
	offset int64
	header ccsds.PacketHeader
	next   int
	bytes  []byte
}

// add takes a segment, and returns the packet that it completes, which is valid until the next call.
func (j *joiner) add(c *candidate) (whole candidate, complete bool) {
	h := c.header
	i := slices.IndexFunc(j.groups, func(g group) bool { return g.header.APID == h.APID })
	if i >= 0 && h.Flags != ccsds.FirstSegment && (h.Count+1)%ccsds.CountModulus == j.groups[i].next {
		return candidate{}, false // a copy
	}
	if i >= 0 && (h.Flags == ccsds.FirstSegment || h.Count != j.groups[i].next) {
		j.abandon(i, "a later one is missing")
		i = -1
	}
	if h.Flags == ccsds.FirstSegment {
		j.start(c)
		return candidate{}, false
	}
	if i < 0 {
		j.report(sim.Problem{
			Kind: format.Segment, Offset: c.offset, Bytes: int64(c.size),
			Detail: fmt.Sprintf("a segment of APID %d comes without those before it", h.APID),
		})
		return candidate{}, false
	}
	g := &j.groups[i]
	g.next = (h.Count + 1) % ccsds.CountModulus
	g.bytes = append(g.bytes, c.bytes[min(ccsds.PacketHeaderSize+j.repeated, c.size):]...)
	if len(g.bytes) > format.LongestJoined {
		j.abandon(i, fmt.Sprintf("they come to more than %d bytes", format.LongestJoined))
		return candidate{}, false
	}
	if h.Flags != ccsds.LastSegment {
		return candidate{}, false
	}
	whole = candidate{offset: g.offset, header: g.header, size: len(g.bytes), bytes: g.bytes}
	j.remove(i)
	return whole, true
}

func (j *joiner) start(c *candidate) {
	if len(j.groups) == mostGroups {
		j.abandon(0, fmt.Sprintf("%d other APIDs are being joined", mostGroups))
	}
	g := group{offset: c.offset, header: c.header, next: (c.header.Count + 1) % ccsds.CountModulus}
	if n := len(j.spare); n > 0 {
		g.bytes = j.spare[n-1]
		j.spare = j.spare[:n-1]
	}
	g.bytes = append(g.bytes, c.bytes...)
	j.groups = append(j.groups, g)
}

func (j *joiner) remove(i int) {
	j.spare = append(j.spare, j.groups[i].bytes[:0])
	j.groups = slices.Delete(j.groups, i, i+1)
}

func (j *joiner) abandon(i int, why string) {
	g := &j.groups[i]
	j.report(sim.Problem{
		Kind: format.Segment, Offset: g.offset, Bytes: int64(len(g.bytes)),
		Detail: fmt.Sprintf("the segments of APID %d from count %d on cannot be joined: %s", g.header.APID, g.header.Count, why),
	})
	j.remove(i)
}

func (j *joiner) close() {
	for len(j.groups) > 0 {
		j.abandon(0, "the input ends before the last")
	}
}
