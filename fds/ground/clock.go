package ground

import "github.com/flatsat-sim/flatsat/fds/format"

const (
	// maxHeld is more frames than one MOD 60 count has in any format.
	maxHeld = 2000
	// horizon is how far a frame may lie after the last for the low byte alone to place it.
	horizon = format.Mod65536 / 2
	// maxStep is how many frames a run may jump.
	maxStep = 4
)

// clock works out each frame's full count. A header has only one byte of the MOD 2¹⁶
// count, and the tape sends old counts, so a new run of frames is held until both bytes have come.
type clock struct {
	release func(*frame)
	// anchor is the last frame whose count is known.
	anchor *frame
	held   []*frame
	// waiting holds, for a held frame, what is to be done after it.
	waiting map[*frame][]func()
}

// ticksAhead returns how far b's header lies after a's, in ticks.
func ticksAhead(a, b *frame) int64 { return (b.phase - a.phase + format.Mod65536) % format.Mod65536 }

// after runs do once the frames before it have been released.
func (c *clock) after(do func()) {
	if len(c.held) == 0 {
		do()
		return
	}
	if c.waiting == nil {
		c.waiting = map[*frame][]func(){}
	}
	last := c.held[len(c.held)-1]
	c.waiting[last] = append(c.waiting[last], do)
	if len(c.waiting[last]) > maxHeld {
		c.flush()
	}
}

func (c *clock) add(f *frame) {
	f.count = f.phase
	if a := c.anchor; a != nil && f.fits(a.count+ticksAhead(a, f)) {
		follows := len(c.held) == 0 && ticksAhead(a, f) == a.format.Period && (f.format == a.format || !f.format.Recordable && !a.format.Recordable)
		if follows || !f.high() && ticksAhead(a, f) < horizon {
			f.count = a.count + ticksAhead(a, f)
			f.known = true
		}
	}
	if n := len(c.held); n == maxHeld || n > 0 && !inRun(c.held[n-1], f) {
		c.flush()
	}
	c.held = append(c.held, f)
	if f.known && len(c.held) == 1 || c.solve() {
		c.releaseAll()
	}
}

// inRun reports whether b goes on from a. A new format does so only in real time.
func inRun(a, b *frame) bool {
	if a.format != b.format {
		return ticksAhead(a, b) == a.format.Period && !a.format.Recordable && !b.format.Recordable
	}
	return ticksAhead(a, b) > 0 && ticksAhead(a, b) <= maxStep*a.format.Period
}

// flush releases the held frames: with their counts only if they go on from the anchor.
func (c *clock) flush() {
	if len(c.held) > 0 && c.anchor != nil && inRun(c.anchor, c.held[0]) {
		c.place(c.anchor.count+ticksAhead(c.anchor, c.held[0]), c.held)
	}
	c.releaseAll()
}

// solve places the held frames, if two of them agree on each byte. A header
// can be wrong even under Reed-Solomon, when it has been on the tape.
func (c *clock) solve() bool {
	first := c.held[0]
	last := c.held[len(c.held)-1]
	if first.phase/format.Mod60 == last.phase/format.Mod60 {
		return false
	}
	// Both bytes are reckoned for the MOD 2¹⁶ count of the first frame.
	var votes [2][256]int
	var best [2]int64
	for _, f := range c.held {
		which := 0
		b := f.countByte
		wrapped := f.phase < first.phase
		if f.high() {
			which = 1
		} else if wrapped {
			b = (b - 1) & 0xFF
		}
		if f.high() && wrapped && best[0] == 0xFF {
			b = (b - 1) & 0xFF
		}
		votes[which][b]++
		if !f.format.Recordable && f.format.Protected > 0 || f.format == format.CR7a {
			votes[which][b]++ // it has been checked, or sent twice
		}
		if votes[which][b] > votes[which][best[which]] {
			best[which] = b
		}
	}
	if min(votes[0][best[0]], votes[1][best[1]]) < 2 {
		return false
	}
	count := (best[1]<<8|best[0])*format.Mod65536 + first.phase
	c.place(count, c.held[c.doubtful(count):])
	return true
}

// doubtful returns how many of the held frames may as well belong near the anchor as at a count: they
// came out of order or between two losses, and the clock jumped before the other byte came.
func (c *clock) doubtful(count int64) int {
	a, first := c.anchor, c.held[0]
	if a == nil {
		return 0
	}
	step := (ticksAhead(a, first)+horizon)%format.Mod65536 - horizon
	near := a.count + step
	if !first.fits(near) || (near-count)%format.Rollover == 0 {
		return 0
	}
	n := 0
	for i, f := range c.held[1:] {
		before := c.held[i]
		if n > 0 && !before.fits(near+ticksAhead(first, before)) {
			break
		}
		if ticksAhead(before, f) != before.format.Period {
			n = i + 1
		}
	}
	if n == 0 && step < 0 && -step <= maxStep*first.format.Period {
		return 1
	}
	return n
}

// place gives some of the held frames their counts, given that of the first of all.
func (c *clock) place(first int64, frames []*frame) {
	for _, f := range frames {
		if count := first + ticksAhead(c.held[0], f); f.fits(count) {
			f.count = count
			f.known = true
		}
	}
}

func (c *clock) releaseAll() {
	for _, f := range c.held {
		c.release(f)
		if f.known && !f.cut {
			c.anchor = f
		}
		for _, do := range c.waiting[f] {
			do()
		}
	}
	c.held = c.held[:0]
	clear(c.waiting)
}
