package telemetry

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/sim"
)

// Truth is a record in the packets that make it up.
type Truth struct {
	*sim.Record
	// Bit is where its layout starts in their data areas, joined. Coded says that it has no such place.
	Bit   int
	Coded bool
	// NeedsTime says that it cannot be decoded without its time.
	NeedsTime bool
	// Image is set for a slice, which cannot be decoded without a label; and with Ends, for the label that follows the slices.
	Image *Image
	Ends  bool
}

// Image is an image in SSI1 packets.
type Image struct {
	// First is the packet that opens with its label.
	First *Packet
	// unlabelled holds the slices that have come without that.
	unlabelled []product
}

// product is a record and its packets.
type product struct {
	Truth
	packets []*Packet
}

// Tell copies the truth about a record. If that has the fields of a packet header, they are filled in from the first.
func (c *Channels) Tell(t Truth, packets ...*Packet) {
	if !c.truth {
		return
	}
	t.Record = t.Clone()
	if _, has := t.Type.Find("apid"); has {
		format.SetHeader(t.Record, &packets[0].Header)
	}
	last := packets[len(packets)-1]
	last.products = append(last.products, product{t, slices.Clone(packets)})
}

// Carry notes that a packet holds some sections, which it keeps.
func (c *Channels) Carry(p *Packet, sections []tdm.Section) {
	if c.truth {
		p.sections = sections
	}
}

// vcduTracker follows VCDUs and the times of their packets, as a decoder must.
type vcduTracker struct {
	channels [format.Returned + 1]order
	times    [128]timeTracker
}

// order holds the sequence number that follows on in a channel.
type order struct {
	seen bool
	next int
}

// timeTracker follows the times of one type of packet.
type timeTracker struct {
	// anchor is the last packet to have had a time, if no VCDU of the channel has been lost since.
	anchor *Packet
	// afterLoss says that one has been lost since the last packet.
	afterLoss bool
}

// take returns how it stands for the next packet.
func (r *timeTracker) take(p *Packet) timeTracker {
	if p.Timed {
		r.anchor = p
	}
	now := *r
	r.afterLoss = false
	return now
}

// reckoned returns what a packet's time is worked out from. In the stream packets only its own type's count tells of a loss.
func (p *Packet) reckoned(s *stream) timeTracker {
	if s.name == format.StreamPackets {
		return p.inPackets
	}
	return p.inFrames
}

func (d *Downlink) tracker(late bool) *vcduTracker {
	if late {
		return &d.trackers[1]
	}
	return &d.trackers[0]
}

// deliver passes on the packets that a VCDU completes.
func (d *Downlink) deliver(at time.Duration, v *VCDU, m *merge, late bool) {
	l := d.tracker(late)
	order := &l.channels[v.channel]
	if order.seen && v.sequence != order.next || !order.seen && (v.afterLoss || late || v.marksDump()) {
		for _, t := range format.PacketTypes {
			if t.Channel == v.channel {
				l.times[t.APID] = timeTracker{afterLoss: true}
			}
		}
	}
	order.seen = true
	order.next = (v.sequence + 1) % (1 << 20)
	for _, p := range v.pieces {
		if p.sent == p.from && (p.from == 0 || p.late == late) {
			p.late = late
			if m != nil {
				p.merge = m
			}
			d.sendPiece(at, p, v)
		}
	}
	for i, s := range d.streams {
		if v.fill > 0 && d.config.Truth && format.FillRecord.In(s.name) {
			r := d.records.Empty(format.FillRecord)
			r.Value("vcid").Set(int64(v.id()))
			r.Value("size").Set(int64(v.fill))
			r.Spans = sim.Within(r.Spans, v.places[i], 8*v.used, 8)
			r.Offset = r.Spans[0].Bit / 8
			d.truth(s, r)
		}
	}
}

func (d *Downlink) sendPiece(at time.Duration, p piece, v *VCDU) {
	p.sent = p.to
	if p.whole() {
		counted := &d.counted[p.Type.Counter()]
		if counted.seen && p.Sequence != counted.next {
			counted.timeTracker = timeTracker{afterLoss: true}
		}
		counted.seen = true
		counted.next = (p.Sequence + 1) % 128
		p.inFrames, p.inPackets = d.tracker(p.late).times[p.Type.Counter()].take(p.Packet), counted.take(p.Packet)
	}
	if p.places == nil && d.config.Truth {
		p.places = make([][]sim.Span, len(d.streams))
	}
	for i, s := range d.streams {
		switch {
		case !d.config.Truth || s.name == format.StreamTDM:
		case s.name != format.StreamPackets:
			p.places[i] = sim.Within(p.places[i], v.places[i], 8*p.at, 8*(p.to-p.from))
		case p.whole():
			p.places[i] = []sim.Span{s.span(0, 8*len(p.bytes), 0)}
		}
	}
	if !p.whole() {
		return
	}
	d.tellPacket(p.Packet)
	// An anchor is kept for long, and must not keep the rest.
	p.products = nil
	p.sections = nil
	for _, s := range d.streams {
		if s.name == format.StreamPackets {
			if p.inPackets.afterLoss { // here nothing else may mark the gap
				d.send(s, sim.Unit{At: at, Damage: sim.Lost})
			}
			d.send(s, sim.Unit{At: at, Bytes: p.bytes, Protection: packetProtection})
		}
	}
}

// tellPacket gives the truth about all that ends in a packet, and whose other packets have come too.
func (d *Downlink) tellPacket(p *Packet) {
	var due []product
	for _, made := range p.products {
		switch image := made.Image; {
		case slices.ContainsFunc(made.packets, func(other *Packet) bool { return !other.whole() || other.late != p.late }):
		case image != nil && made.Ends:
			for _, slice := range image.unlabelled {
				if slice.packets[0].late == p.late {
					due = append(due, product{Truth{Record: slice.Record, Coded: true, Ends: true}, append(slice.packets, p)})
				}
			}
			made.Image = nil
			due = append(due, made)
		case image != nil && (!image.First.whole() || image.First.late != p.late):
			image.unlabelled = append(image.unlabelled, made)
		default:
			due = append(due, made)
		}
	}
	for i, s := range d.streams {
		if s.name == format.StreamTDM || !d.config.Truth {
			continue
		}
		for _, made := range due {
			d.tellProduct(i, made)
		}
		d.tellSubpackets(i, p)
	}
}

func (p *Packet) offset(stream int) int64 { return p.places[stream][0].Bit / 8 }

func (p *Packet) data(dst []sim.Span, stream int) []sim.Span {
	return sim.Within(dst, p.places[stream], 8*p.Length(), 8*p.Size)
}

// needed returns an empty span at the start of each of some.
func needed(place []sim.Span) (starts []sim.Span) {
	for _, s := range place {
		starts = append(starts, sim.Span{Bit: s.Bit})
	}
	return starts
}

// restsOn returns the first offset that the decoding of a packet rests on, and whether it has waited for a dump.
func (d *Downlink) restsOn(p *Packet, stream int) (from int64, merged bool) {
	if p.merge == nil || d.streams[stream].name == format.StreamPackets {
		return p.offset(stream), false
	}
	return min(p.offset(stream), p.merge.mark.places[stream][0].Bit/8), true
}

func (d *Downlink) tellProduct(stream int, made product) {
	s := d.streams[stream]
	r := made.Record
	first := made.packets[0]
	// Which has the time.
	anchor := first.reckoned(s).anchor
	labelled := made.Image != nil || made.Ends
	if made.Image != nil {
		anchor = made.Image.First
	} else if made.Ends {
		anchor = first
	}
	broken := slices.ContainsFunc(made.packets[1:], func(p *Packet) bool { return s.name == format.StreamPackets && p.inPackets.afterLoss })
	if anchor == nil && made.NeedsTime || broken && !made.Ends {
		return
	}
	r.Offset = first.offset(stream)
	r.Spans = r.Spans[:0]
	r.AfterLoss = first.reckoned(s).afterLoss
	r.Unanchored = anchor == nil
	var data, starts []sim.Span
	from := r.Offset
	waited := false
	for _, p := range made.packets {
		start, merged := d.restsOn(p, stream)
		data = p.data(data, stream)
		starts = append(starts, needed(p.places[stream])...)
		from = min(from, start)
		waited = waited || merged
	}
	if !made.Coded {
		r.Spans = sim.Within(r.Spans, data, made.Bit, 8*r.Type.Size)
	}
	r.Spans = append(r.Spans, starts...)
	r.Anchor = sim.Anchor{Needed: made.NeedsTime || labelled || waited}
	if anchor != nil {
		start, merged := d.restsOn(anchor, stream)
		from = min(from, start)
		waited = waited || merged
	}
	r.Anchor.Back = r.Offset - from
	if waited {
		r.Anchor.Ahead = max(s.offset-r.Offset, 0)
	} else if made.Image != nil {
		label := anchor.places[stream]
		r.Anchor.Only = label[len(label)-1].Bit/8 + 1 - from
	}
	d.truth(s, r)
}

// tellSubpackets gives the truth about the records in a packet's sections, which a decoder can place only by their time.
func (d *Downlink) tellSubpackets(stream int, p *Packet) {
	s := d.streams[stream]
	anchor := p.reckoned(s).anchor
	if anchor == nil {
		return
	}
	from, waited := d.restsOn(p, stream)
	start, merged := d.restsOn(anchor, stream)
	data := p.data(nil, stream)
	starts := needed(p.places[stream])
	for i, section := range p.sections {
		if section.Absent {
			continue
		}
		here := step{mf: section.MF, offset: p.offset(stream), needed: starts, from: min(from, start), reckoned: true, waited: waited || merged}
		if size := len(section.Bytes); p.Type.Counter() == p.Type.APID {
			efid := 0
			if section.Part == format.Engineering {
				efid = 1
			}
			here.place = sim.Within(nil, data, 8*(i*size+efid), 8*(size-efid))
		}
		d.tellSection(s, sectionKey{
			channel: p.Type.Channel,
			late:    p.late && s.name != format.StreamPackets,
			part:    section.Part,
		}, here, section.Truths)
	}
}
