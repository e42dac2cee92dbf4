package telemetry

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// Frame is a transfer frame.
type Frame struct {
	Bytes  [format.FrameSize]byte
	number int
	vcdus  [format.VCDUsPerFrame]*vcdu
}

// Build takes the next four VCDUs into a frame. Fill must send one PWH1 packet.
func (c *Channels) Build(codes *format.Codes, number int, fill func()) *Frame {
	f := &Frame{number: number % (1 << 16)}
	data := binary.BigEndian.AppendUint16(make([]byte, 0, format.FrameDataSize), uint16(f.number))
	for i := range f.vcdus {
		f.vcdus[i] = c.next(fill)
		data = append(data, f.vcdus[i].bytes[:]...)
	}
	copy(f.Bytes[:], codes.Sync[:])
	for i, b := range data {
		f.Bytes[format.DataAt[i]] = b
	}
	var codeword [255]byte
	for k, code := range codes.ReedSolomon {
		column := f.Bytes[format.SyncSize+k:]
		for i := range codeword {
			codeword[i] = column[i*format.Interleave]
		}
		code.Encode(codeword[:], 1)
		for i, b := range codeword {
			column[i*format.Interleave] = b
		}
	}
	return f
}

// reckoning follows the times of one type of packet, as a decoder must.
type reckoning struct {
	// anchor is the last packet to have had a time, if no VCDU of the channel has been lost since.
	anchor *packet
	// afterLoss says that one has been lost since the last packet.
	afterLoss bool
}

// SendFrame sends a frame to the streams that carry it, and the packets that it completes.
func (d *Downlink) SendFrame(at time.Duration, f *Frame) {
	for _, s := range d.streams {
		if d.config.Truth && format.Frame.In(s.name) {
			d.truth(s, f.truth(s, d.restarted))
		}
	}
	d.restarted = false
	for i, v := range f.vcdus {
		if v.afterLoss {
			for _, t := range format.PacketTypes {
				if t.Channel == v.channel {
					d.reckonings[t.APID] = reckoning{afterLoss: true}
				}
			}
		}
		for _, p := range v.pieces {
			if p.sent == p.from {
				d.sendPiece(at, p, format.VCDUAt(i)+p.at)
			}
		}
	}
	for _, s := range d.streams {
		switch s.name {
		case format.StreamFrames:
			d.send(s, sim.Unit{At: at, Bytes: f.Bytes[:], Protection: frameProtection})
		case format.StreamSymbols:
			s.coded = s.software.Encode(s.coded[:0], f.Bytes[:])
			d.modulate(s, sim.Unit{At: at, Bytes: s.hardware.Encode(nil, s.coded), CodeRate: format.CodeRate, Protection: frameSymbolProtection})
		}
	}
}

// Lose says that a frame that was built will never be sent.
func (d *Downlink) Lose() { d.restarted = true }

func (f *Frame) truth(s *stream, afterLoss bool) *sim.Record {
	r := sim.NewRecord(format.Frame)
	r.Offset, r.Spans = s.offset, s.dataSpans(nil, 0, format.FrameDataSize)
	r.Value("number").Set(int64(f.number))
	for _, v := range f.vcdus {
		r.Value("vcid").Add(int64(v.channel))
		r.Value("vcdu_sequence").Add(int64(v.sequence))
		r.Value("first_header").Add(int64(v.firstHeader))
		afterLoss = afterLoss || v.afterLoss
		r.Anchor, s.channelAt[v.channel] = sim.Anchor{Back: max(r.Anchor.Back, s.offset-s.channelAt[v.channel]), Counted: true}, s.offset
	}
	r.AfterLoss = afterLoss
	return r
}

// dataSpans appends where some bytes of the next frame's data will lie.
func (s *stream) dataSpans(dst []sim.Span, from, n int) []sim.Span {
	for end := from + n; from < end; {
		run := 1
		for from+run < end && format.DataAt[from+run] == format.DataAt[from]+run {
			run++
		}
		dst, from = append(dst, s.span(8*format.DataAt[from], 8*run, packetSymbols)), from+run
	}
	return dst
}

// sendPiece notes that a piece of a packet lies at a byte of the next frame's data.
func (d *Downlink) sendPiece(at time.Duration, p piece, dataByte int) {
	p.sent = p.to
	whole := p.sent == len(p.bytes)
	if whole {
		r := &d.reckonings[p.Type.APID]
		if p.Timed {
			r.anchor = p.packet
		}
		p.reckoned, r.afterLoss = *r, false
	}
	if p.places == nil && d.config.Truth {
		p.places = make([][]sim.Span, len(d.streams))
	}
	for i, s := range d.streams {
		switch {
		case !d.config.Truth || s.name == format.StreamTDM:
		case s.name != format.StreamPackets:
			p.places[i] = s.dataSpans(p.places[i], dataByte, p.to-p.from)
		case whole:
			p.places[i] = []sim.Span{s.span(0, 8*len(p.bytes), 0)}
		}
		if whole && p.product != nil && s.name != format.StreamTDM {
			d.sendTruths(i, p.product)
		}
		if whole && s.name == format.StreamPackets {
			if p.reckoned.afterLoss { // here nothing else may mark the gap
				d.send(s, sim.Unit{At: at, Damage: sim.Lost})
			}
			d.send(s, sim.Unit{At: at, Bytes: p.bytes, Protection: packetProtection})
		}
	}
	if whole { // an anchor is kept for long, and must not keep the rest
		p.product = nil
	}
}

// sendTruths gives those of a product whose packets have all been sent.
func (d *Downlink) sendTruths(stream int, made *product) {
	if slices.ContainsFunc(made.packets, func(p *packet) bool { return p.sent < len(p.bytes) }) {
		return
	}
	s, first := d.streams[stream], made.packets[0]
	var data, needed []sim.Span
	for _, p := range made.packets {
		data = sim.Within(data, p.places[stream], 8*p.Length(), 8*p.Size)
		for _, place := range p.places[stream] {
			needed = append(needed, sim.Span{Bit: place.Bit})
		}
	}
	for _, t := range made.truths {
		r, anchor := t.Record, first.reckoned.anchor
		if anchor == nil && t.NeedsTime {
			continue
		}
		r.Offset, r.AfterLoss, r.Unanchored = first.places[stream][0].Bit/8, first.reckoned.afterLoss, anchor == nil
		r.Spans = append(sim.Within(r.Spans[:0], data, t.Bit, 8*r.Type.Size), needed...)
		if r.Anchor = (sim.Anchor{Needed: t.NeedsTime}); anchor != nil {
			r.Anchor.Back = r.Offset - anchor.places[stream][0].Bit/8
		}
		d.truth(s, r)
	}
}
