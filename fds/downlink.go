package fds

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/mux"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

// downlink is one telemetry channel, which sends frames to its streams. Its first error sticks.
type downlink struct {
	config  sim.Config
	streams []*stream
	trailer uint32
	err     error
}

type stream struct {
	name   string
	offset int64
	// encoder is nil for the frames stream.
	encoder       *fec.Encoder
	coded, buffer []byte
	// outer follows the frames sent, and inner those within PB12, of which one may lie in parts.
	outer, inner mux.Tracker
	parts        []sim.Span
}

// newDownlink returns the channel that has some streams. It makes those of them that the run asks for.
func newDownlink(c sim.Config, origin time.Duration, streams ...string) *downlink {
	d := &downlink{config: c, trailer: uint32(c.Settings["trailer"])}
	for _, name := range c.Streams {
		if !slices.Contains(streams, name) {
			continue
		}
		tracker := mux.Tracker{
			Trailer: d.trailer,
			Time:    func(count int64) time.Time { return c.Start.Add(format.Duration(count) - origin) },
			Emit: func(r *sim.Record) {
				if d.err == nil {
					d.err = c.Downlink.Truth(name, r)
				}
			},
		}
		s := &stream{name: name, outer: tracker, inner: tracker}
		if name == format.StreamSymbols {
			s.encoder = format.Convolutional.NewEncoder()
		}
		d.streams = append(d.streams, s)
	}
	return d
}

// span returns where some bits of the next frame will lie.
func (s *stream) span(f *format.Format, bit, bits int) sim.Span {
	var spread int64
	if s.encoder != nil {
		spread = 2 * 8 * channel.SymbolSize
		if f.Uncoded {
			spread /= 2
		}
	}
	return sim.Span{Bit: 8*s.offset + int64(bit)*max(spread, 1), Bits: int64(bits), Spread: spread}
}

// send protects and sends a frame. Hits lists its bits that the tape got wrong.
func (d *downlink) send(at time.Duration, frame *mux.Frame, hits []int) {
	d.sendGarbled(at, frame, hits, len(hits) > 0)
}

func (d *downlink) sendGarbled(at time.Duration, frame *mux.Frame, hits []int, garbled bool) {
	frame.Protect(d.trailer)
	for _, s := range d.streams {
		if d.config.Truth {
			s.outer.Add(frame, []sim.Span{s.span(frame.Format, 0, frame.Format.Bits)}, hits)
		}
	}
	d.transmit(at, frame.Format, frame.Bytes, garbled)
}

// transmit sends bytes as a format would be sent, whatever they are.
func (d *downlink) transmit(at time.Duration, f *format.Format, b []byte, garbled bool) {
	for _, s := range d.streams {
		unit := sim.Unit{Stream: s.name, At: at, Bytes: b, Protection: protections[f][sim.Bit(s.encoder != nil)]}
		if garbled {
			unit.Damage = sim.Undetectable
		}
		if s.encoder != nil {
			if !f.Uncoded {
				s.coded = s.encoder.Encode(s.coded[:0], b)
				unit.Bytes = s.coded
			}
			s.buffer = channel.Modulate(s.buffer[:0], unit.Bytes)
			unit.Bytes = s.buffer
			unit.CodeRate = f.CodeRate()
		}
		s.offset += int64(len(unit.Bytes))
		if d.err == nil {
			d.err = d.config.Downlink.Send(unit)
		}
	}
}

// embed notes that some bits of a recorded frame, from one on, lie at a bit of the next PB12 frame.
func (d *downlink) embed(frame *mux.Frame, hits []int, from, bits, at int) {
	for _, s := range d.streams {
		if from == 0 {
			s.parts = s.parts[:0]
		}
		s.parts = append(s.parts, s.span(format.PB12, at, bits))
		if from+bits == frame.Format.Bits && d.config.Truth {
			s.inner.Add(frame, slices.Clone(s.parts), hits)
		}
	}
}
