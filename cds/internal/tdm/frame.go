// Package tdm holds TDM frames (GLL-3-280, §3.9) on their way to the recorder or the ground, each with the truth about what it was given.
package tdm

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// Frame is a TDM frame.
type Frame struct {
	Format *format.TDMFormat
	// Tick is its time. For BOTR and EOTR it is their count.
	Tick  int64
	ID    format.EngineeringID
	Bytes []byte
	// Recording is the identifier of the record format, for a real-time frame; or [format.Phase1Bit].
	Recording int64
	// Truths are the records of its sections that end in it.
	Truths []Truth
}

// NewFrame returns a frame that has only its header.
func NewFrame(f *format.TDMFormat, tick int64, id format.EngineeringID) *Frame {
	frame := &Frame{Format: f, Tick: tick, ID: id, Bytes: make([]byte, f.Bytes)}
	frame.PackHeader()
	return frame
}

// PackHeader writes the header.
func (f *Frame) PackHeader() { format.TDMFrame.Pack(f.Bytes, f.Header().Values) }

// Header returns the truth about the header.
func (f *Frame) Header() *sim.Record {
	r := sim.NewRecord(format.TDMFrame)
	clock := format.Reading(f.Tick)
	r.Time = format.UTC(f.Tick)
	if f.Format.IsMarker() {
		const fill = format.MarkerFill
		r.Reset()
		clock = format.SCLK{RIM: fill<<16 | fill<<8 | f.Tick, Mod91: fill, Mod10: fill, Mod8: fill}
	}
	r.Value("format").SetText(f.Format.Name)
	r.Value("real_time_id").Set(f.Format.RealTime)
	r.Value("memory_readout").Set(f.ID.MemoryReadout)
	r.Value("map").Set(f.ID.Map)
	r.Value("map_sequence").Set(f.ID.MapSequence)
	r.Value("record_id").Set(f.Format.Record | f.Recording)
	r.Value("rim").Set(clock.RIM)
	r.Value("mod91").Set(clock.Mod91)
	r.Value("mod10").Set(clock.Mod10)
	r.Value("mod8").Set(clock.Mod8)
	return r
}

// Has reports whether the frame holds a part. HIC and EUV share a section.
func (f *Frame) Has(part format.User) bool {
	if f.Format.Sections[part] == nil {
		return false
	}
	return part != format.HIC && part != format.EUV || (part == format.EUV) == (f.Bytes[format.LPWReserve] == 1)
}

// Section returns the bytes of a part.
func (f *Frame) Section(part format.User) []byte {
	return format.Gather(nil, f.Bytes, f.Format.Sections[part])
}

// TruthsOf returns the records of a part.
func (f *Frame) TruthsOf(part format.User) (truths []Truth) {
	whole := part
	layout := format.PositionRecord
	switch part {
	case format.Position:
		whole = format.AACS
	case format.PWSLow:
		whole = format.PWS
		layout = format.PWSLowRecord
	}
	for _, t := range f.Truths {
		if t.Part == whole && whole != part {
			t.As = layout
		}
		if t.Part == whole {
			truths = append(truths, t)
		}
	}
	return truths
}

// Recast returns an LPW frame's sections in another format.
func (f *Frame) Recast(as *format.TDMFormat) *Frame {
	recast := NewFrame(as, f.Tick, f.ID)
	for _, part := range as.Decoded {
		format.Scatter(recast.Bytes, as.Sections[part], f.Section(part))
	}
	recast.Truths = f.Truths
	if as.Sections[format.HIC] != nil {
		recast.Bytes[format.LPWReserve] = f.Bytes[format.LPWReserve]
	} else {
		recast.Truths = slices.DeleteFunc(slices.Clone(f.Truths), func(t Truth) bool { return t.Part != format.AACS && as.Sections[t.Part] == nil })
	}
	return recast
}

// Unwrap adds the rollovers of the clock that bring a count nearest to another.
func Unwrap(tick, near int64) int64 {
	return tick + (near-tick+format.Rollover/2)/format.Rollover*format.Rollover
}
