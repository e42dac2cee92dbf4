package ground

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/framesync"
	"github.com/flatsat-sim/flatsat/sim"
)

// channels takes transfer frames apart, and passes each virtual channel's VCDUs on in order.
type channels struct {
	*output
	// inOrder takes them. Those that return from a dump too late for that go to late, which is made when it is needed.
	inOrder, late *assembler
	held          [format.Returned + 1][]*vcdu

	data, last [format.FrameDataSize]byte
	// frames counts those that have come.
	frames int64
}

// vcdu is one as it came.
type vcdu struct {
	id, sequence, firstHeader int
	area                      []byte
	// Its area starts at a byte of the data of a frame, whose count, offset and spread those are.
	start                 int
	frame, offset, spread int64
}

// channel returns the one that it was made in.
func (v *vcdu) channel() int {
	if v.id > format.Returned {
		return v.id - format.Returned
	}
	return v.id
}

func (c *channels) frame(f *framesync.Frame) {
	for i, at := range format.DataAt {
		c.data[i] = f.Bytes[at]
	}
	if c.frames > 0 && c.data == c.last {
		c.report(sim.Problem{Kind: "repeat", Offset: f.Offset, Detail: "a transfer frame came twice"})
		return
	}
	r := c.record(format.Frame)
	_ = r.Type.Unpack(c.data[:], r.Values) // it has the layout's size
	if expected := int64(c.last[0])<<8 + int64(c.last[1]) + 1; c.frames > 0 && !c.checkCount("the frame number", r.Int("number"), expected, 1<<16, f.Offset) {
		c.giveUpLost(int(uint16(r.Int("number") - expected)))
	}
	c.last = c.data
	r.Bytes = c.data[:]
	for _, n := range f.Corrected {
		r.Value("rs_errors").Add(int64(n))
	}
	r.Value("passes").Set(int64(f.Passes))
	c.save(f.Bytes[:])
	c.emit(r, f.Offset, unknown)
	c.giveUp(c.frames - c.inOrder.settings["dump_wait"])
	for i, id := range r.Value("vcid").Codes {
		start := format.VCDUAt(i) + format.VCDUHeaderSize
		c.arrive(&vcdu{
			id: int(id), sequence: int(r.Value("vcdu_sequence").Codes[i]), firstHeader: int(r.Value("first_header").Codes[i]),
			area: c.data[start:][:format.VCDUDataSize], start: start, frame: c.frames, offset: f.Offset, spread: f.Spread,
		})
	}
	c.frames++
}

// arrive merges the VCDUs that return from a dump with those that were sent meanwhile (§3.10.4). Each of the two comes in order.
func (c *channels) arrive(v *vcdu) {
	id := v.channel()
	held := &c.held[id]
	ch := &c.inOrder.channels[id]
	switch returned := v.id != id; {
	case returned && ch.seen && format.Before(v.sequence, ch.next):
		if c.late == nil {
			c.late = &assembler{packets: c.inOrder.another()}
		}
		c.late.take(v)
	case returned:
		for len(*held) > 0 && format.Before((*held)[0].sequence, v.sequence) {
			c.release(id)
		}
		c.inOrder.take(v)
	case len(*held) > 0 || ch.waitsFor(v):
		v.area = slices.Clone(v.area)
		*held = append(*held, v)
	default:
		c.inOrder.take(v)
	}
	c.settle(id)
}

// waitsFor reports whether a VCDU marks a dump that has not all come back: it is nothing but FILL, and some before it are missing.
func (ch *channel) waitsFor(v *vcdu) bool {
	return v.firstHeader == 0 && v.area[0] == format.Fill && (!ch.seen || format.Before(ch.next, v.sequence))
}

func (c *channels) release(id int) {
	c.inOrder.take(c.held[id][0])
	c.held[id][0] = nil
	c.held[id] = c.held[id][1:]
}

// settle releases what no longer has a dump before it.
func (c *channels) settle(id int) {
	for len(c.held[id]) > 0 && !c.inOrder.channels[id].waitsFor(c.held[id][0]) {
		c.release(id)
	}
}

// giveUp stops waiting for the dumps that were marked by a frame.
func (c *channels) giveUp(frame int64) {
	for id := range c.held {
		for len(c.held[id]) > 0 && c.held[id][0].frame <= frame {
			c.release(id)
			c.settle(id)
		}
	}
}

// giveUpLost stops waiting where all that is missing may have been in some frames that were lost.
func (c *channels) giveUpLost(frames int) {
	for id, held := range c.held {
		ch := &c.inOrder.channels[id]
		if len(held) > 0 && ch.seen && frames < 1<<15 && (held[0].sequence-ch.next)&(1<<20-1) <= frames*format.VCDUsPerFrame {
			c.release(id)
			c.settle(id)
		}
	}
}

// close passes on all that is held.
func (c *channels) close() {
	c.giveUp(c.frames)
	if c.late != nil {
		c.late.close()
	}
}
