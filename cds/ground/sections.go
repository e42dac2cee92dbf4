package ground

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// sections follows each part of the minor frames that come one way: in TDM frames, by playback, or as coverage.
type sections struct {
	*output
	parts [format.Parts]struct {
		read func(*section)
		section
	}
}

func newSections(o *output, settings sim.Settings) *sections {
	ss := &sections{output: o}
	e := newEngineering(settings)
	for user, r := range newReaders(settings) {
		ss.parts[user].read = r.section
	}
	ss.parts[format.Position].read = plain(format.PositionRecord)
	ss.parts[format.PWSLow].read = pwsReader(format.PWSLowRecord)
	ss.parts[format.Burst].read = plain(format.BurstRecord)
	ss.parts[format.Engineering].read = func(s *section) {
		id, _ := format.ReadEFID(s.data[0])
		e.read(o, s.data[1:], id, s.mf, s.offset(s.mf))
	}
	return ss
}

// take reads a part of a minor frame, which came in the frame or the packet at an offset.
func (ss *sections) take(part format.User, mf int64, data []byte, offset int64) {
	if format.UnansweredPart(part, data) {
		return
	}
	p := &ss.parts[part]
	p.run++
	if mf != p.mf+1 {
		p.run = 1
	}
	p.output = ss.output
	p.mf = mf
	p.data = data
	p.offsets[mf%format.LongestLPWRecord] = offset
	p.read(&p.section)
}

// plain returns the reader of a part that is one layout.
func plain(layout *dict.Record) func(*section) {
	return func(s *section) {
		r := s.record(layout)
		_ = layout.Unpack(s.data, r.Values) // it has the layout's size
		r.Bytes = s.data
		s.give(r, s.mf, s.mf*format.MinorFrame)
	}
}

// section is one part of a minor frame's data.
type section struct {
	*output
	// mf counts minor frames from the clock's 0.
	mf   int64
	data []byte
	// run is how many of its sections have come without a break, this one included.
	run int64
	// offsets holds those of the latest frames, by their minor frame.
	offsets [format.LongestLPWRecord]int64
}

// offset returns where the frame of a minor frame in the run starts.
func (s *section) offset(mf int64) int64 { return s.offsets[mf%format.LongestLPWRecord] }

// give passes on a record that starts in the minor frame first, and has the time of a tick. It is dropped unless every frame since has come.
func (s *section) give(r *sim.Record, first, tick int64) {
	if s.mf-first < min(s.run, format.LongestLPWRecord) {
		s.emit(r, s.offset(first), tick)
	}
}
