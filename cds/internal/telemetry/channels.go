// Package telemetry turns packets into VCDUs and transfer frames (GLL-3-280, §3.10), and follows each record's truth through them.
package telemetry

import (
	"bytes"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

// Packet is one on its way down.
type Packet struct {
	format.Header
	bytes []byte
	// products are the records that end in it, and sections the subpackets that it holds.
	products []product
	sections []tdm.Section
	// sent is how many of its bytes have left. It stops short for good if a VCDU with some of them is lost.
	sent int
	// late says that it came back from a dump after the decoder had stopped waiting.
	late bool
	// places says where those bytes lie in each stream.
	places [][]sim.Span
	// merge, if set, is the dump that it has had to wait for.
	merge *merge
	// inFrames and inPackets are what its time is worked out from, in those streams.
	inFrames, inPackets timeTracker
}

func (p *Packet) whole() bool { return p.sent == len(p.bytes) }

// piece is some bytes of a packet, and where they start in a VCDU.
type piece struct {
	*Packet
	from, to, at int
}

// VCDU is a virtual channel data unit.
type VCDU struct {
	// Its channel is the one that it was made in, whatever its bytes say once it has returned from a dump.
	channel, sequence, firstHeader int
	bytes                          [format.VCDUSize]byte
	used                           int
	pieces                         []piece
	// afterLoss marks the first of its channel to be kept after some were lost.
	afterLoss bool
	// fill is how many bytes of FILL end it.
	fill     int
	returned bool
	// places says where it lies in each stream, and frame counts the frames before its own, once it has been sent.
	places [][]sim.Span
	frame  int64
}

// id returns the channel that it is sent on.
func (v *VCDU) id() int { return int(v.bytes[0] >> 5) }

type virtualChannel struct {
	open     *VCDU
	sequence int
	lost     bool
}

// Buffer is a queue of VCDUs.
type Buffer struct {
	Name  string
	size  int
	queue []*VCDU
	// full says that its overflow has been told, and it has not yet drained by half.
	full bool
}

// Len returns how many VCDUs wait.
func (b *Buffer) Len() int { return len(b.queue) }

// Percent returns how full it is.
func (b *Buffer) Percent() int64 { return int64(100 * b.Len() / b.size) }

// Channels packs packets into the VCDUs of the virtual channels, and queues those. It is a [bus.Outlet].
type Channels struct {
	Priority, MultiUse Buffer
	// Overflow is told when a buffer starts to lose VCDUs.
	Overflow func(*Buffer)

	truth     bool
	fill      Buffer
	channels  [format.Channels]virtualChannel
	sequences [128]int
}

// NewChannels returns empty channels.
func NewChannels(s sim.Settings, truth bool) *Channels {
	c := &Channels{
		Priority: Buffer{Name: "priority", size: int(s["priority_buffer"])}, MultiUse: Buffer{Name: "multi-use", size: int(s["multi_use_buffer"])},
		fill: Buffer{size: 1}, truth: truth,
	}
	for i := range c.channels {
		c.channels[i].sequence = int(s["first_vcdu_sequence"])
	}
	for i := range c.sequences {
		c.sequences[i] = int(s["first_packet_sequence"]) &^ 7 // so that sets of eight start where they should
	}
	return c
}

// Sequence implements [bus.Outlet].
func (c *Channels) Sequence(t *format.PacketType) int { return c.sequences[t.Counter()] }

// Truthful reports whether the truth is wanted.
func (c *Channels) Truthful() bool { return c.truth }

// Send implements [bus.Outlet].
func (c *Channels) Send(truth *sim.Record, packets ...bus.Packet) {
	var put []*Packet
	for _, p := range packets {
		put = append(put, c.Put(p))
	}
	if truth != nil {
		c.Tell(Truth{Record: truth}, put...)
	}
}

// Put sends a packet. The truth about it must be told in the same minor frame.
func (c *Channels) Put(given bus.Packet) *Packet {
	t := given.Type
	h := format.Header{Type: t, Sequence: c.Sequence(t), FID: given.FID, Tick: given.Tick, Size: len(given.Data)}
	h.Timed = given.Timed || h.Sequence%t.TimeEvery == 0
	c.sequences[t.Counter()] = (h.Sequence + 1) % 128
	p := &Packet{Header: h, bytes: append(h.Append(make([]byte, 0, h.Length()+h.Size)), given.Data...)}
	for from := 0; from < len(p.bytes); {
		v := c.opened(t.Channel)
		if from == 0 {
			v.startsHere()
		}
		n := copy(v.bytes[v.used:], p.bytes[from:])
		v.pieces = append(v.pieces, piece{Packet: p, from: from, to: from + n, at: v.used})
		from += n
		v.used += n
		if v.used == format.VCDUSize {
			c.queue(c.close(t.Channel))
		}
	}
	return p
}

func (c *Channels) opened(channel int) *VCDU {
	ch := &c.channels[channel]
	if ch.open == nil {
		ch.open = &VCDU{channel: channel, firstHeader: format.NoPacketStarts, used: format.VCDUHeaderSize}
	}
	return ch.open
}

func (v *VCDU) startsHere() { v.firstHeader = min(v.firstHeader, v.used-format.VCDUHeaderSize) }

// close ends a channel's open VCDU, with FILL if it has room left.
func (c *Channels) close(channel int) *VCDU {
	ch := &c.channels[channel]
	v := c.opened(channel)
	v.fill = format.VCDUSize - v.used
	if v.fill > 0 {
		v.startsHere()
		copy(v.bytes[v.used:], bytes.Repeat([]byte{format.Fill}, v.fill))
	}
	v.sequence = ch.sequence
	ch.sequence = (ch.sequence + 1) % (1 << 20)
	ch.open = nil
	bits.Put(v.bytes[:], 0, 3, uint64(v.channel))
	bits.Put(v.bytes[:], 3, 20, uint64(v.sequence))
	bits.Put(v.bytes[:], 23, 9, uint64(v.firstHeader))
	return v
}

func (c *Channels) queue(v *VCDU) {
	ch := &c.channels[v.id()]
	b := &c.MultiUse
	switch v.channel {
	case format.PriorityChannel:
		b = &c.Priority
	case format.FillChannel:
		b = &c.fill
	}
	// Playback has stopped by its high water mark, and keeps in its working buffer what one frame of tape still gives.
	if b.Len() < b.size || v.channel == format.PlaybackChannel || v.returned {
		b.queue, b.full = append(b.queue, v), b.full && 2*b.Len() > b.size
		v.afterLoss = v.afterLoss || ch.lost
		ch.lost = false
		return
	}
	ch.lost = true
	if !b.full {
		b.full = true
		c.Overflow(b)
	}
}

// Flush ends a channel's open VCDU with FILL, if the buffers have room. It reports whether that is still open.
func (c *Channels) Flush(channel int) (open bool) {
	if c.channels[channel].open != nil && c.Priority.Len() < c.Priority.size && c.MultiUse.Len() < c.MultiUse.size {
		c.queue(c.close(channel))
	}
	return c.channels[channel].open != nil
}

// Clear loses all that is held. Sequence numbers are never reset (§3.10.5), and one is passed over so that the loss shows.
func (c *Channels) Clear() {
	c.Priority.queue = nil
	c.MultiUse.queue = nil
	for i := range c.channels {
		ch := &c.channels[i]
		ch.open = nil
		ch.lost = true
		ch.sequence = (ch.sequence + 1) % (1 << 20)
	}
}

// next takes the VCDU that is to be sent next (§3.10.4). If there is none, fill must send a packet that makes one.
func (c *Channels) next(fill func()) *VCDU {
	for {
		for _, b := range []*Buffer{&c.Priority, &c.MultiUse, &c.fill} {
			if b.Len() > 0 {
				v := b.queue[0]
				b.queue[0] = nil
				b.queue = b.queue[1:]
				return v
			}
		}
		fill()
	}
}
