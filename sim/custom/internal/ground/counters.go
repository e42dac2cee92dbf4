package ground

import (
	"fmt"
	"hash/maphash"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
)

// counters follows the sequence count of each APID. Packets that have no APID share the first.
type counters struct {
	byAPID [ccsds.IdleAPID]counter
	seed   maphash.Seed
}

type counter struct {
	started bool
	next    int64
	// resumed, if wentBack, is the count that was due before a packet came out of order.
	resumed  int64
	wentBack bool
	// digest is that of the last packet, to tell a copy from a count that is stuck.
	digest uint64
	counts sim.APIDCounts
}

// follow takes the next packet, and reports a break in its count.
func (all *counters) follow(c *candidate) (sim.Problem, bool) {
	if c.modulus == 0 {
		return sim.Problem{}, false
	}
	own := &all.byAPID[c.header.APID]
	before := *own
	own.started = true
	own.next = (c.count + 1) % c.modulus
	own.wentBack = false
	own.digest = maphash.Bytes(all.seed, c.bytes)
	ahead := (c.count - before.next + c.modulus) % c.modulus
	isLastAgain := ahead == c.modulus-1
	if !before.started || ahead == 0 || before.wentBack && c.count == before.resumed || isLastAgain && own.digest != before.digest {
		return sim.Problem{}, false
	}
	name := "the counter"
	if c.header.Size > 0 {
		name = fmt.Sprintf("APID %d", c.header.APID)
	}
	p := sim.Problem{Offset: c.offset, Detail: fmt.Sprintf("%s goes on at %d, not %d", name, c.count, before.next)}
	switch {
	case isLastAgain:
		p.Kind = format.Repeat
		p.Detail = fmt.Sprintf("%s sends packet %d again", name, c.count)
	case ahead >= c.modulus/2:
		p.Kind = format.Order
		own.wentBack = true
		own.resumed = before.next
	default:
		p.Kind = format.Gap
		p.Missing = ahead
		own.counts.Gaps++
		own.counts.Missing += ahead
	}
	return p, true
}
