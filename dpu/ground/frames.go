package ground

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// deframer reads transfer frames, and puts each virtual channel's packets back together.
type deframer struct {
	*decoder
	length   int // with the sync marker
	header   *sim.Record
	channels [8]virtualChannel
}

type virtualChannel struct {
	seen bool
	next uint8
	// packet is what has come of an unfinished packet, which starts at offset.
	packet []byte
	offset int64
}

func (f *deframer) read() {
	for f.err == nil && len(f.rest()) > 0 && (len(f.rest()) >= f.length || f.ended) {
		f.step()
	}
	if f.ended {
		f.endDamage(f.offset())
		for id := range f.channels {
			f.dropPacket(&f.channels[id], "the input ends inside a packet")
		}
	}
}

func (f *deframer) step() {
	b := f.rest()
	marked := bytes.HasPrefix(b, f.sync)
	// A frame in its expected place is known by its CRC, even when its marker is damaged.
	expected := !f.damage.open || f.offset() == f.damage.until
	switch {
	case len(b) >= f.length && (marked || expected) && format.CRC(format.CRCStart, b[format.SyncSize:f.length]) == 0:
		f.endDamage(f.offset())
		if !marked {
			f.report(sim.Problem{Kind: "sync", Offset: f.offset(), Detail: fmt.Sprintf("a good frame has the sync marker %X", b[:format.SyncSize])})
		}
		f.save(b[:f.length])
		f.takeFrame(b[format.SyncSize:f.length-format.CRCSize], f.offset())
		f.pos += f.length
	case marked && len(b) < f.length:
		f.skip(1, sim.Problem{Kind: "truncated", Detail: "the input ends inside a frame"}, f.length)
	case marked:
		f.skip(1, sim.Problem{Kind: "crc", Detail: "a frame fails its CRC"}, f.length)
	default:
		f.skip(1, junk, 0)
	}
}

func (f *deframer) takeFrame(frame []byte, offset int64) {
	_ = format.FrameHeader.Unpack(frame, f.header.Values) // a frame is longer than its header
	id := f.header.Int("virtual_channel")
	count := uint8(f.header.Int("channel_count"))
	first := int(f.header.Int("first_header_pointer"))
	c := &f.channels[id]
	if c.seen && count != c.next {
		p := sim.Problem{Kind: "frame_gap", Offset: offset, Missing: int64(count - c.next)}
		p.Detail = fmt.Sprintf("the frame count of virtual channel %d is %d, not %d", id, count, c.next)
		if count == c.next-1 {
			p.Kind = "repeat"
			p.Missing = 0
			p.Bytes = int64(f.length)
			f.report(p)
			return
		}
		f.report(p)
		f.dropPacket(c, "the rest of a packet was in a lost frame")
	}
	c.seen = true
	c.next = count + 1

	data := frame[format.FrameHeaderSize:]
	at := offset + format.SyncSize + format.FrameHeaderSize
	switch {
	case first == format.OnlyIdleData:
		return
	case first == format.NoPacketStart:
		first = len(data)
	case first >= len(data):
		f.dropPacket(c, "the next frame's first header pointer is out of range")
		f.report(sim.Problem{Kind: "pointer", Offset: offset, Bytes: int64(f.length), Detail: fmt.Sprintf("the first header pointer %d is outside the frame", first)})
		return
	}
	left := data[:first]
	if len(c.packet) > 0 {
		left = f.extend(c, left)
	}
	if len(left) > 0 {
		f.report(sim.Problem{Kind: "truncated", Offset: at + int64(first-len(left)), Bytes: int64(len(left)), Detail: "part of a packet whose start is missing"})
	}
	if first < len(data) {
		f.dropPacket(c, "the next packet starts before this one ends")
	}
	for left = data[first:]; len(left) > 0; left = f.extend(c, left) {
		c.offset = at + int64(len(data)-len(left))
	}
}

// extend adds to a channel's packet, takes it if that completes it, and returns what is left of data.
func (f *deframer) extend(c *virtualChannel, data []byte) []byte {
	fill := func(length int) bool {
		n := min(max(length-len(c.packet), 0), len(data))
		c.packet = append(c.packet, data[:n]...)
		data = data[n:]
		return len(c.packet) >= length
	}
	if fill(format.PrimaryHeaderSize) && fill(packetLength(c.packet)) {
		f.takePacket(c.packet, c.offset)
		c.packet = c.packet[:0]
	}
	return data
}

func apidOf(packet []byte) int { return int(binary.BigEndian.Uint16(packet) & format.APIDIdle) }

func (f *deframer) takePacket(packet []byte, offset int64) {
	c := examine(packet)
	if c.verdict == good {
		f.decode(c.kind, packet, offset)
	} else if apid := apidOf(packet); apid != format.APIDIdle {
		p := c.problem(packet)
		if c.verdict == notAPacket {
			p = sim.Problem{Kind: "unknown", Detail: fmt.Sprintf("a packet of APID %d is not one of the DPU's", apid)}
		}
		p.Offset = offset
		p.Bytes = int64(len(packet))
		f.report(p)
	}
}

func (f *deframer) dropPacket(c *virtualChannel, why string) {
	if len(c.packet) == 1 || len(c.packet) > 1 && apidOf(c.packet) != format.APIDIdle {
		f.report(sim.Problem{Kind: "truncated", Offset: c.offset, Bytes: int64(len(c.packet)), Detail: why})
	}
	c.packet = c.packet[:0]
}
