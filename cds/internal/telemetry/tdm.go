package telemetry

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/engineering"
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

// TDMFrame is a frame being made. It is a [bus.Recorder] for the user whose section is being filled.
type TDMFrame struct {
	Bytes []byte
	User  format.User

	format   *format.TDMFormat
	mf       int64
	header   *sim.Record
	truths   []*sim.Record
	sections []sectionTruth
	truth    bool
}

type sectionTruth struct {
	*sim.Record
	user  format.User
	first int64
	bit   int
}

// lpwFrame is where a frame lies in the stream tdm, and whether EUV had its section.
type lpwFrame struct {
	mf, offset int64
	euv        bool
}

// NewTDMFrame starts a frame with its header and its engineering data.
func (d *Downlink) NewTDMFrame(f *format.TDMFormat, mf int64, e *engineering.Frame) *TDMFrame {
	t := &TDMFrame{Bytes: make([]byte, f.Bytes), format: f, mf: mf, header: sim.NewRecord(format.TDMFrame), truths: e.Truths, truth: d.config.Truth}
	r, clock := t.header, format.Reading(mf*format.MinorFrame)
	r.Time = format.UTC(mf * format.MinorFrame)
	r.Value("format").SetText(f.Name)
	r.Value("real_time_id").Set(f.RealTime)
	r.Value("memory_readout").Set(e.ID.MemoryReadout)
	r.Value("map").Set(e.ID.Map)
	r.Value("map_sequence").Set(e.ID.MapSequence)
	r.Value("record_id").Set(f.Record)
	r.Value("rim").Set(clock.RIM)
	r.Value("mod91").Set(clock.Mod91)
	r.Value("mod10").Set(clock.Mod10)
	r.Value("mod8").Set(clock.Mod8)
	format.TDMFrame.Pack(t.Bytes, r.Values)
	copy(t.Bytes[format.TDMHeaderSize:], e.Bytes[:])
	return t
}

// Record implements [bus.Recorder].
func (t *TDMFrame) Record(truth *sim.Record, first int64, bit int) {
	if t.truth {
		t.sections = append(t.sections, sectionTruth{truth.Clone(), t.User, first, bit})
	}
}

// SendTDM sends a frame.
func (d *Downlink) SendTDM(at time.Duration, t *TDMFrame, path Path) {
	last, seen := d.lastTDM[t.format]
	d.lastTDM[t.format], t.header.AfterLoss = t.mf, seen && t.mf != last+t.format.Every
	for _, s := range d.streams {
		if !d.config.Truth || !s.carries(path) {
			continue
		}
		t.header.Offset, t.header.Spans = s.offset, []sim.Span{s.span(0, 8*format.TDMHeaderSize, int64(path))}
		t.header.Anchor, s.formatAt[t.format] = sim.Anchor{Back: s.offset - s.formatAt[t.format], Counted: true}, s.offset
		d.truth(s, t.header)
		for _, r := range t.truths {
			r.Offset, r.Spans = s.offset, append(r.Spans[:0], s.span(8*format.TDMHeaderSize, 8*format.EngineeringSize, int64(path)))
			d.truth(s, r)
		}
		if t.format == format.LPW {
			d.sectionTruths(s, t)
		}
	}
	d.SendBits(at, t.Bytes, path, sim.Intact)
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
			if u.CodeRate, u.Protection = 1/float64(path), tdmSymbolProtection[int64(path)]; path == HighRateChannel {
				u.Bytes = s.hardware.Encode(nil, b)
			}
			d.modulate(s, u)
		}
	}
}

func (d *Downlink) sectionTruths(s *stream, t *TDMFrame) {
	if n := len(d.lpw); n > 0 && d.lpw[n-1].mf != t.mf-1 {
		d.lpw = d.lpw[:0]
	} else if n == 2*format.LongestLPWRecord {
		d.lpw = slices.Delete(d.lpw, 0, format.LongestLPWRecord)
	}
	d.lpw = append(d.lpw, lpwFrame{t.mf, s.offset, t.Bytes[format.LPWReserve] == 1})
	for _, r := range t.sections {
		if r.first < d.lpw[0].mf {
			continue
		}
		frames := d.lpw[r.first-d.lpw[0].mf:]
		if (r.user == format.HIC || r.user == format.EUV) && slices.ContainsFunc(frames, func(f lpwFrame) bool { return f.euv != (r.user == format.EUV) }) {
			continue
		}
		var place, needed []sim.Span
		for _, f := range frames {
			for _, p := range format.LPWSections[r.user] {
				place = append(place, sim.Span{Bit: 8*f.offset + int64(p.Offset), Bits: int64(p.Size)})
			}
			needed = append(needed, sim.Span{Bit: 8 * f.offset})
		}
		r.Offset, r.Spans = frames[0].offset, append(sim.Within(nil, place, r.bit, 8*r.Type.Size), needed...)
		d.truth(s, r.Record)
	}
}
