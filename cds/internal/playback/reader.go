package playback

import (
	"encoding/binary"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/dms"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// frame is a frame as it is read from the tape.
type frame struct {
	tdm.Frame
	// given is nil unless the truth is wanted.
	given *dms.Given
}

// parse reads a header. The directory tells which of the clock's rollovers it is in.
func parse(b []byte, near int64, given *dms.Given) (f frame, ok bool) {
	f = frame{tdm.Frame{Format: format.TDMFormatOf(b), ID: format.TDMEngineeringID(b), Bytes: b}, given}
	if f.Format == nil || binary.BigEndian.Uint32(b) != format.TDMSync {
		return f, false
	}
	f.Tick, _ = format.TDMClock(b).Tick() // it has been checked
	f.Tick = tdm.Unwrap(f.Tick, near)
	return f, true
}

// high returns the truth about the high-rate record of a type at a tick.
func (f *frame) high(layout *dict.Record, tick int64) tdm.Truth {
	return f.given.High[slices.IndexFunc(f.given.High, func(t tdm.Truth) bool { return t.Type == layout && t.First == tick })]
}

// picture returns the one that the recorder was given for a frame time.
func (f *frame) picture(tick int64) *bus.Picture {
	return f.given.Pictures[slices.IndexFunc(f.given.Pictures, func(p *bus.Picture) bool { return p.Tick == tick })]
}

// joiner puts together what is embedded in frames that follow on.
type joiner struct {
	bytes []byte
	// next is the time of the frame that would go on with it.
	next int64
}

// add takes a frame's segment. It returns the whole and its time, if that completes it.
func (j *joiner) add(f *frame, e format.Embedded) (whole []byte, tick int64) {
	if e.Size == 0 {
		return nil, 0
	}
	tick, before := e.Segment(f.Tick)
	if before == 0 || f.Tick != j.next {
		j.bytes = j.bytes[:0]
	}
	j.bytes = append(j.bytes, e.In(f.Bytes)...)
	j.next = f.Tick + f.Format.Ticks
	if int64(len(j.bytes)) < e.Ticks/f.Format.Ticks*int64(e.Size/8) {
		return nil, 0
	}
	return j.bytes, tick
}

// lpw returns the embedded LPW frame that a frame completes, if any.
func (j *joiner) lpw(f *frame) (frame, bool) {
	if whole, tick := j.add(f, f.Format.LPW); whole != nil {
		return parse(whole, tick, f.given)
	}
	return frame{}, false
}
