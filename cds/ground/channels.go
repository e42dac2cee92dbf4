package ground

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/framesync"
	"github.com/flatsat-sim/flatsat/sim"
)

// channels takes transfer frames apart, and puts each virtual channel's packets together.
type channels struct {
	*output
	packet func(h format.Header, b []byte, offset int64)
	lost   func(channel int)

	data, last [format.FrameDataSize]byte
	seen       bool
	channels   [format.Channels]channel
}

type channel struct {
	seen bool
	next int64
	// held is the start of a packet that began at offset.
	held   []byte
	offset int64
}

func (c *channels) frame(f *framesync.Frame) {
	for i, at := range format.DataAt {
		c.data[i] = f.Bytes[at]
	}
	if c.seen && c.data == c.last {
		c.report(sim.Problem{Kind: "repeat", Offset: f.Offset, Detail: "a transfer frame came twice"})
		return
	}
	r := c.record(format.Frame)
	_ = r.Type.Unpack(c.data[:], r.Values) // it has the layout's size
	if c.seen {
		c.checkCount("the frame number", r.Int("number"), int64(c.last[0])<<8+int64(c.last[1])+1, 1<<16, f.Offset)
	}
	c.seen, c.last, r.Bytes = true, c.data, c.data[:]
	for _, n := range f.Corrected {
		r.Value("rs_errors").Add(int64(n))
	}
	r.Value("passes").Set(int64(f.Passes))
	c.save(f.Bytes[:])
	c.emit(r, f.Offset, unknown)
	for i, id := range r.Value("vcid").Codes {
		ch, sequence := &c.channels[id], r.Value("vcdu_sequence").Codes[i]
		if ch.seen && !c.checkCount(fmt.Sprintf("the VCDU count of channel %d", id), sequence, ch.next, 1<<20, f.Offset) {
			c.drop(int(id))
		}
		ch.seen, ch.next = true, sequence+1
		c.vcdu(f, int(id), format.VCDUAt(i)+format.VCDUHeaderSize, int(r.Value("first_header").Codes[i]))
	}
}

// checkCount reports a counter that does not follow on.
func (c *channels) checkCount(name string, found, expected, modulus, offset int64) (follows bool) {
	switch step := (found - expected + modulus) % modulus; {
	case step == 0:
		return true
	case step < modulus/2:
		c.report(sim.Problem{Kind: "gap", Offset: offset, Missing: step, Detail: fmt.Sprintf("%s goes on at %d, not %d", name, found, expected%modulus)})
	default:
		c.report(sim.Problem{Kind: "order", Offset: offset, Detail: fmt.Sprintf("%s goes back to %d, from %d", name, found, (expected-1)%modulus)})
	}
	return false
}

func (c *channels) drop(id int) {
	c.channels[id].held = c.channels[id].held[:0]
	c.lost(id)
}

// vcdu takes the data area that starts at a byte of the frame's data. After a loss, it starts again at the first header pointer.
func (c *channels) vcdu(f *framesync.Frame, id, start, firstHeader int) {
	ch, area := &c.channels[id], c.data[start:][:format.VCDUDataSize]
	refuse := func(offset int64, why string) {
		c.report(sim.Problem{Kind: "header", Offset: offset, Detail: fmt.Sprintf("in channel %d, %s", id, why)})
		c.drop(id)
	}
	if firstHeader >= len(area) && firstHeader != format.NoPacketStarts {
		refuse(f.Offset, "a first header pointer lies beyond its VCDU")
		return
	}
	at := min(firstHeader, len(area))
	if len(ch.held) > 0 {
		ch.held = append(ch.held, area[:at]...)
		switch h, size, ok := sizeOf(ch.held); {
		case ok && size == len(ch.held):
			c.packet(h, ch.held, ch.offset)
			ch.held = ch.held[:0]
		case !ok || size < len(ch.held) || at < len(area):
			refuse(ch.offset, "a packet does not end where the next one starts")
		}
	}
	for at < len(area) && area[at] != format.Fill {
		offset := f.Offset + f.Spread*int64(format.DataAt[start+at])
		h, size, ok := sizeOf(area[at:])
		if !ok {
			refuse(offset, fmt.Sprintf("no packet opens with %X", area[at:at+format.FixedHeaderSize]))
			return
		} else if at+size > len(area) {
			ch.held, ch.offset = append(ch.held[:0], area[at:]...), offset
			return
		}
		c.packet(h, area[at:at+size], offset)
		at += size
	}
}

// sizeOf returns the size of the packet that b opens, or that of a fixed header if that has not all come.
func sizeOf(b []byte) (h format.Header, size int, ok bool) {
	if len(b) < format.FixedHeaderSize {
		return h, format.FixedHeaderSize, true
	}
	if h, ok = format.ReadFixedHeader(b); !ok {
		return h, 0, false
	}
	return h, h.Length() + h.Size, true
}
