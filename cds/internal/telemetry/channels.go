// Package telemetry turns packets into VCDUs and transfer frames (GLL-3-280, §3.10), and follows each record's truth through them.
package telemetry

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

// Truth is a record in the packets that make it up.
type Truth struct {
	*sim.Record
	// Bit is where its layout starts in their data areas, joined.
	Bit int
	// NeedsTime says that it cannot be decoded without its time.
	NeedsTime bool
}

// product is the packets that make up one or more records.
type product struct {
	truths  []Truth
	packets []*packet
}

// packet is one on its way down.
type packet struct {
	format.Header
	bytes []byte
	// product is set in the last of its packets.
	product *product
	// sent is how many of its bytes have left. It stops short for good if a VCDU with some of them is lost.
	sent int
	// places says where those lie in each stream.
	places [][]sim.Span
	// reckoned is what its time is worked out from.
	reckoned reckoning
}

// piece is some bytes of a packet, and where they start in a VCDU.
type piece struct {
	*packet
	from, to, at int
}

type vcdu struct {
	channel, sequence, firstHeader int
	bytes                          [format.VCDUSize]byte
	used                           int
	pieces                         []piece
	// afterLoss marks the first of its channel to be kept after some were lost.
	afterLoss bool
}

type virtualChannel struct {
	open     *vcdu
	sequence int
	lost     bool
}

// Buffer is a queue of VCDUs.
type Buffer struct {
	Name  string
	size  int
	queue []*vcdu
	// full says that its overflow has been told, and it has not yet drained by half.
	full bool
}

// Len returns how many VCDUs wait.
func (b *Buffer) Len() int { return len(b.queue) }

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
func (c *Channels) Sequence(t *format.PacketType) int { return c.sequences[t.APID] }

// Send implements [bus.Outlet].
func (c *Channels) Send(truth *sim.Record, packets ...bus.Packet) { c.SendAll(truth, nil, packets...) }

// SendAll is Send for packets that hold other records too, which it keeps.
func (c *Channels) SendAll(truth *sim.Record, others []Truth, packets ...bus.Packet) {
	made := &product{}
	for _, given := range packets {
		t := given.Type
		h := format.Header{Type: t, Sequence: c.Sequence(t), FID: given.FID, Tick: given.Tick, Size: len(given.Data)}
		h.Timed = given.Timed || h.Sequence%t.TimeEvery == 0
		c.sequences[t.APID] = (h.Sequence + 1) % 128
		made.packets = append(made.packets, &packet{Header: h, bytes: append(h.Append(make([]byte, 0, h.Length()+h.Size)), given.Data...)})
	}
	if c.truth && truth != nil {
		truth = truth.Clone()
		format.SetHeader(truth, &made.packets[0].Header)
		made.truths = append([]Truth{{Record: truth}}, others...)
		made.packets[len(packets)-1].product = made
	}
	for _, p := range made.packets {
		c.pack(p)
	}
}

func (c *Channels) pack(p *packet) {
	ch := &c.channels[p.Type.Channel]
	for from := 0; from < len(p.bytes); {
		if ch.open == nil {
			ch.open = &vcdu{channel: p.Type.Channel, firstHeader: format.NoPacketStarts, used: format.VCDUHeaderSize}
		}
		v := ch.open
		if from == 0 {
			v.startsHere()
		}
		n := copy(v.bytes[v.used:], p.bytes[from:])
		v.pieces = append(v.pieces, piece{p, from, from + n, v.used})
		if from, v.used = from+n, v.used+n; v.used == format.VCDUSize {
			c.close(ch)
		}
	}
}

func (v *vcdu) startsHere() { v.firstHeader = min(v.firstHeader, v.used-format.VCDUHeaderSize) }

func (c *Channels) close(ch *virtualChannel) {
	v := ch.open
	v.sequence, ch.sequence, ch.open = ch.sequence, (ch.sequence+1)%(1<<20), nil
	bits.Put(v.bytes[:], 0, 3, uint64(v.channel))
	bits.Put(v.bytes[:], 3, 20, uint64(v.sequence))
	bits.Put(v.bytes[:], 23, 9, uint64(v.firstHeader))
	b := &c.MultiUse
	switch v.channel {
	case format.PriorityChannel:
		b = &c.Priority
	case format.FillChannel:
		b = &c.fill
	}
	if b.Len() < b.size {
		b.queue, b.full = append(b.queue, v), b.full && 2*b.Len() > b.size
		v.afterLoss, ch.lost = ch.lost, false
		return
	}
	if ch.lost = true; !b.full {
		b.full = true
		c.Overflow(b)
	}
}

// Flush ends each channel's open VCDU with FILL, where its buffer has room. It reports whether any is still open.
func (c *Channels) Flush() (open bool) {
	for i := range c.channels {
		ch := &c.channels[i]
		if v := ch.open; v != nil && c.Priority.Len() < c.Priority.size && c.MultiUse.Len() < c.MultiUse.size {
			for v.startsHere(); v.used < format.VCDUSize; v.used++ {
				v.bytes[v.used] = format.Fill
			}
			c.close(ch)
		}
		open = open || ch.open != nil
	}
	return open
}

// Clear loses all that is held. Sequence numbers are never reset (§3.10.5), and one is passed over so that the loss shows.
func (c *Channels) Clear() {
	c.Priority.queue, c.MultiUse.queue = nil, nil
	for i := range c.channels {
		ch := &c.channels[i]
		ch.open, ch.lost, ch.sequence = nil, true, (ch.sequence+1)%(1<<20)
	}
}

// next takes the VCDU that is to be sent next (§3.10.4). If there is none, fill must send a packet that makes one.
func (c *Channels) next(fill func()) *vcdu {
	for {
		for _, b := range []*Buffer{&c.Priority, &c.MultiUse, &c.fill} {
			if b.Len() > 0 {
				v := b.queue[0]
				b.queue[0], b.queue = nil, b.queue[1:]
				return v
			}
		}
		fill()
	}
}
