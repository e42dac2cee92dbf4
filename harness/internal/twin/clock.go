package twin

import (
	"slices"
	"time"
)

// longestStep is the most by which a packet's time may follow that of the last of its type. A longer step is taken for a clock that was set.
const longestStep = 24 * time.Hour

// A moment is when a packet came: by the packets' own times, and by its place among them.
type moment struct {
	elapsed time.Duration
	order   int64
}

// A clock gives each packet a moment. It copes with packets that have no time, and with times that are wrong or are set anew.
type clock struct {
	// origin is the time at which elapsed is 0, and now the moment of the latest packet.
	origin time.Time
	now    moment
	jumps  int64
	// usual is the origin that most packets' times imply, by a majority vote.
	usual time.Time
	votes int64

	// These are set by settle. The twin starts at first. With byOrder, a packet takes a tick.
	start   time.Time
	first   moment
	byOrder bool
	tick    float64
}

// A pace follows the times of one packet type.
type pace struct {
	last    time.Time
	elapsed time.Duration
	step    time.Duration
}

func (c *clock) place(p *packetType, t time.Time) moment {
	c.now.order++
	own := &p.pace
	if c.origin.IsZero() {
		c.origin = t
	}
	switch step := t.Sub(own.last); {
	case t.IsZero():
		own.elapsed = max(own.elapsed, c.now.elapsed)
		return moment{elapsed: own.elapsed, order: c.now.order}
	case own.last.IsZero():
		own.elapsed = t.Sub(c.origin)
		if own.elapsed < c.now.elapsed-longestStep || own.elapsed > c.now.elapsed+longestStep {
			own.elapsed = c.now.elapsed
			c.jumps++
		}
	case step < 0 || step > longestStep:
		own.elapsed += own.step
		c.jumps++
	default:
		own.elapsed += step
		own.step = step
	}
	own.last = t
	c.now.elapsed = own.elapsed
	c.vote(t.Add(-own.elapsed))
	return c.now
}

func (c *clock) vote(origin time.Time) {
	if c.votes == 0 {
		c.usual = origin
	}
	if origin.Equal(c.usual) {
		c.votes++
	} else {
		c.votes--
	}
}

func (c *clock) settle(seen []*packetType) {
	c.first = seen[0].arrivals.early[0]
	commonest := &seen[0].arrivals
	for _, p := range seen {
		c.first.elapsed = min(c.first.elapsed, p.arrivals.early[0].elapsed)
		if p.arrivals.count > commonest.count {
			commonest = &p.arrivals
		}
	}
	advances := func(p *packetType) bool { return p.arrivals.last.elapsed > c.first.elapsed }
	c.byOrder = !slices.ContainsFunc(seen, advances)
	c.tick = float64(time.Second) * float64(max(commonest.count-1, 1)) / float64(max(commonest.last.order-commonest.early[0].order, 1))
	if !c.usual.IsZero() {
		c.start = c.usual.Add(c.first.elapsed)
	}
}

// since returns the time in the twin.
func (c *clock) since(m moment) time.Duration {
	if c.byOrder {
		return time.Duration(float64(m.order-c.first.order) * c.tick)
	}
	return m.elapsed - c.first.elapsed
}
