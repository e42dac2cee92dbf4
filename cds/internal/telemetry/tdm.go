package telemetry

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/sim"
)

// Path is the way by which TDM data leaves (§3.4).
type Path int64

// The paths. The value of each is the symbols that a bit becomes.
const (
	Connector       Path = 0 // to the bench, and so only to the stream tdm
	LowRateChannel  Path = uncodedSymbols
	HighRateChannel Path = tdmSymbols
)

// SendTDM sends a frame, with the truth about its header and its sections.
func (d *Downlink) SendTDM(at time.Duration, f *tdm.Frame, path Path) {
	for _, s := range d.streams {
		if d.config.Truth && s.carries(path) {
			d.tellFrame(s, f, Place{s.span(0, 8*f.Format.Bytes, int64(path))})
		}
	}
	d.SendBits(at, f.Bytes, path, sim.Intact)
}

// skips reports whether a frame does not follow the last of its format.
func (s *stream) skips(f *tdm.Frame) bool {
	last, seen := s.lastTDM[f.Format]
	s.lastTDM[f.Format] = f.Tick
	return seen && f.Tick != last+f.Format.Period()
}

// Place is where something lies in the stream tdm: a span in each of its frames.
type Place []sim.Span

// Bench gives the truth about the tape's frames, each before [Downlink.SendBits] sends it to the connector.
type Bench struct {
	d *Downlink
	s *stream
}

// Bench returns nil if that is not wanted.
func (d *Downlink) Bench() *Bench {
	if i := slices.IndexFunc(d.streams, func(s *stream) bool { return s.name == format.StreamTDM }); i >= 0 && d.config.Truth {
		return &Bench{d, d.streams[i]}
	}
	return nil
}

// Next returns where a piece of the next frame will lie.
func (b *Bench) Next(p format.Piece) sim.Span { return b.s.span(p.Offset, p.Size, 0) }

// Frame tells of the next frame's header and sections.
func (b *Bench) Frame(f *tdm.Frame) {
	b.d.tellFrame(b.s, f, Place{b.s.span(0, 8*f.Format.Bytes, 0)})
}

// Embedded tells of an LPW frame whose segments lie at a bit of several frames.
func (b *Bench) Embedded(f *tdm.Frame, p Place, bit int) {
	header := f.Header()
	b.Record(header, p, bit)
	b.d.tellSections(b.s, f, p, header.Offset)
}

// Record tells of a record whose layout starts at a bit of the first frame that it lies in.
func (b *Bench) Record(r *sim.Record, p Place, bit int) {
	r.Offset, r.Spans = (p[0].Bit-int64(bit))/8, append(sim.Within(r.Spans[:0], p, 0, 8*r.Type.Size), needed(p)...)
	b.d.truth(b.s, r)
}

func (d *Downlink) tellFrame(s *stream, f *tdm.Frame, p Place) {
	header := f.Header()
	header.Offset = s.offset
	header.Spans = sim.Within(nil, p, 0, 8*format.TDMHeaderSize)
	header.AfterLoss = s.skips(f)
	header.Anchor = sim.Anchor{Back: s.offset - s.formatAt[f.Format], Counted: true}
	s.formatAt[f.Format] = s.offset
	d.truth(s, header)
	d.tellSections(s, f, p, s.offset)
}

func (d *Downlink) tellSections(s *stream, f *tdm.Frame, p Place, offset int64) {
	frames := needed(p)
	for _, part := range f.Format.Decoded {
		if !f.Has(part) {
			continue
		}
		here := step{mf: f.Tick / format.MinorFrame, offset: offset, needed: frames}
		for _, piece := range f.Format.Sections[part] {
			here.place = sim.Within(here.place, p, piece.Offset, piece.Size)
		}
		d.tellSection(s, sectionKey{part: part}, here, f.TruthsOf(part))
	}
}

func (s *stream) carries(path Path) bool {
	return s.name == format.StreamTDM || s.name == format.StreamSymbols && path != Connector
}

// SendBits sends TDM data, whatever it is.
func (d *Downlink) SendBits(at time.Duration, b []byte, path Path, damage sim.Damage) {
	for _, s := range d.streams {
		u := sim.Unit{At: at, Bytes: b, Damage: damage, Protection: tdmProtection}
		switch {
		case !s.carries(path):
		case s.name == format.StreamTDM:
			d.send(s, u)
		default:
			u.CodeRate = 1 / float64(path)
			u.Protection = tdmSymbolProtection[int64(path)]
			if path == HighRateChannel {
				u.Bytes = s.hardware.Encode(nil, b)
			}
			d.modulate(s, u)
		}
	}
}
