package telemetry

import (
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// Dump empties the multi-use buffer (§3.10.1). It gives apart the VCDUs that had been dumped before, whose numbers are the lower.
func (c *Channels) Dump() (fresh, again []*VCDU) {
	var dumped [format.Returned]bool
	for _, v := range c.MultiUse.queue {
		if v.returned {
			again = append(again, v)
		} else {
			fresh = append(fresh, v)
			dumped[v.channel] = true
		}
	}
	c.MultiUse.queue = nil
	c.MultiUse.full = false
	for channel, marked := range dumped {
		if !marked {
			continue
		}
		// So the last to be dumped comes just before the mark, even if the full buffer has lost some.
		last := c.close(channel)
		last.afterLoss = c.channels[channel].lost
		c.channels[channel].lost = false
		fresh = append(fresh, last)
		c.queue(c.close(channel))
	}
	return fresh, again
}

// Bytes returns those of a VCDU.
func (v *VCDU) Bytes() []byte { return v.bytes[:] }

// Truth returns the record of a VCDU that is dumped at a tick.
func (v *VCDU) Truth(tick int64) *sim.Record {
	r := sim.NewRecord(format.DumpRecord)
	r.Time = format.UTC(tick)
	r.Value("vcid").Set(int64(v.id()))
	r.Value("vcdu_sequence").Set(int64(v.sequence))
	r.Value("first_header").Set(int64(v.firstHeader))
	r.Value("data").SetBytes(v.bytes[format.VCDUHeaderSize:])
	return r
}

// Return queues a dumped VCDU, with the bytes that the tape gave back (§3.10.4).
func (c *Channels) Return(v *VCDU, tape []byte) {
	copy(v.bytes[:], tape)
	v.bytes[0] |= format.Returned << 5
	v.returned = true
	c.queue(v)
}

// marksDump reports whether it is nothing but FILL.
func (v *VCDU) marksDump() bool { return v.fill == format.VCDUDataSize }

// waitsFor reports whether a VCDU marks a dump that has not all come back.
func (o *order) waitsFor(v *VCDU) bool {
	return v.marksDump() && (!o.seen || format.Before(o.next, v.sequence))
}

// merger holds a channel's VCDUs back while a decoder does, so that the truth comes in the order of the records.
type merger struct {
	held []*VCDU
	// merge is set while any are held.
	merge *merge
}

// merge is a time in which a decoder waits. It starts with the VCDU that marks a dump.
type merge struct{ mark *VCDU }

// arrive takes a VCDU of the frame that is being sent.
func (d *Downlink) arrive(at time.Duration, v *VCDU) {
	m := &d.mergers[v.channel]
	order := &d.trackers[0].channels[v.channel]
	switch {
	case v.returned && order.seen && format.Before(v.sequence, order.next):
		d.deliver(at, v, &merge{v}, true)
	case v.returned:
		for len(m.held) > 0 && format.Before(m.held[0].sequence, v.sequence) {
			d.release(at, m)
		}
		d.deliver(at, v, m.merge, false)
	case len(m.held) > 0 || order.waitsFor(v):
		m.held = append(m.held, v)
		if m.merge == nil {
			m.merge = &merge{v}
		}
	default:
		d.deliver(at, v, nil, false)
	}
	d.settle(at, v.channel)
}

func (d *Downlink) release(at time.Duration, m *merger) {
	d.deliver(at, m.held[0], m.merge, false)
	m.held[0] = nil
	m.held = m.held[1:]
}

// settle releases what no longer has a dump before it.
func (d *Downlink) settle(at time.Duration, channel int) {
	m := &d.mergers[channel]
	order := &d.trackers[0].channels[channel]
	for len(m.held) > 0 && !order.waitsFor(m.held[0]) {
		d.release(at, m)
	}
	if len(m.held) == 0 {
		m.merge = nil
	}
}

// giveUp stops waiting for the dumps that were marked by a frame.
func (d *Downlink) giveUp(at time.Duration, frame int64) {
	for channel := range d.mergers {
		for m := &d.mergers[channel]; len(m.held) > 0 && m.held[0].frame <= frame; {
			d.release(at, m)
			d.settle(at, channel)
		}
	}
}

// giveUpLost stops waiting where all that is missing may have been in the frames that were lost.
func (d *Downlink) giveUpLost(at time.Duration) {
	for channel := range d.mergers {
		m := &d.mergers[channel]
		order := &d.trackers[0].channels[channel]
		if len(m.held) > 0 && order.seen && (m.held[0].sequence-order.next)&(1<<20-1) <= d.lost*format.VCDUsPerFrame {
			d.release(at, m)
			d.settle(at, channel)
		}
	}
	d.lost = 0
}

// Finish gives up on every dump, as a decoder does at the end of its input.
func (d *Downlink) Finish(at time.Duration) { d.giveUp(at, d.frames) }
