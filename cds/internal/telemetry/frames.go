package telemetry

import (
	"encoding/binary"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// Frame is a transfer frame.
type Frame struct {
	Bytes  [format.FrameSize]byte
	number int
	vcdus  [format.VCDUsPerFrame]*VCDU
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

// SendFrame sends a frame to the streams that carry it, and the packets that it completes.
func (d *Downlink) SendFrame(at time.Duration, f *Frame) {
	for _, v := range f.vcdus {
		v.afterLoss = v.afterLoss || d.missed[v.id()]
		d.missed[v.id()] = false
	}
	for _, s := range d.streams {
		if d.config.Truth && format.Frame.In(s.name) {
			d.truth(s, f.truth(s, d.lost > 0))
		}
	}
	d.giveUpLost(at)
	d.giveUp(at, d.frames-d.config.Settings["dump_wait"])
	for i, v := range f.vcdus {
		v.frame = d.frames
		if d.config.Truth {
			for _, s := range d.streams {
				v.places = append(v.places, s.dataSpans(nil, format.VCDUAt(i), format.VCDUSize))
			}
		}
		d.arrive(at, v)
	}
	d.frames++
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
func (d *Downlink) Lose(f *Frame) {
	d.lost++
	for _, v := range f.vcdus {
		d.missed[v.channel] = true
		d.missed[v.id()] = true
	}
}

func (f *Frame) truth(s *stream, afterLoss bool) *sim.Record {
	r := sim.NewRecord(format.Frame)
	r.Offset = s.offset
	r.Spans = s.dataSpans(nil, 0, format.FrameDataSize)
	r.Value("number").Set(int64(f.number))
	for _, v := range f.vcdus {
		r.Value("vcid").Add(int64(v.id()))
		r.Value("vcdu_sequence").Add(int64(v.sequence))
		r.Value("first_header").Add(int64(v.firstHeader))
		afterLoss = afterLoss || v.afterLoss || v.marksDump() || v.returned
		r.Anchor = sim.Anchor{Back: max(r.Anchor.Back, s.offset-s.channelAt[v.channel]), Counted: true}
		s.channelAt[v.channel] = s.offset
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
		dst = append(dst, s.span(8*format.DataAt[from], 8*run, packetSymbols))
		from += run
	}
	return dst
}
