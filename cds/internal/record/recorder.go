// Package record puts the record formats together (GLL-3-280, §3.9.4A to §3.9.17), and writes them to the tape.
package record

import (
	"errors"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/dms"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
)

// Recording is the minor frames from First until End.
type Recording struct{ First, End int64 }

// order is a change that has been commanded. Its format is nil for a stop.
type order struct {
	format *format.TDMFormat
	// from is the first minor frame in which it may be made, and frames how many are to be recorded, or 0.
	from, frames int64
}

// Recorder starts, changes and stops recordings.
type Recorder struct {
	// Format is the one being recorded, or nil.
	Format *format.TDMFormat
	// Stopped is told of the minor frame that follows a recording.
	Stopped func()

	formatter
	pending *order
	// left counts down the minor frames of a recording that has a length.
	left int64
	// The format tail is written for runDown minor frames after it has stopped.
	tail    *format.TDMFormat
	runDown int64
}

// New returns a recorder at rest.
func New(b *bus.Bench, suite *bus.Suite, tape *dms.Tape, truth bool) *Recorder {
	return &Recorder{formatter: formatter{bench: b, suite: suite, tape: tape, truth: truth, records: tdm.Records{}}}
}

// Busy reports whether it has the tape, or is about to. It then needs each minor frame's LPW frame.
func (r *Recorder) Busy() bool { return r.Format != nil || r.pending != nil || r.runDown > 0 }

// lead is the least minor frames from a command to its change, in which the LPW frames that are embedded first are made.
const lead = 2

// Command asks for a format, or nil, ahead of a minor frame. It returns the one in which that comes into force.
func (r *Recorder) Command(mf int64, f *format.TDMFormat, frames int64) (int64, error) {
	const every = format.FormatChangeEvery
	switch {
	case f == nil && r.Format == nil:
		r.pending = nil
		return mf, nil
	case f != nil && r.tape.Full():
		return 0, errors.New("the tape is full: 6DMSR or 6DMSC moves it to where it may be recorded over")
	case r.Format == nil:
		r.tape.Cue()
	}
	r.pending = &order{format: f, from: mf + lead, frames: (frames + every - 1) / every * every}
	effective := (mf + max(lead, r.tape.Wait()) + every - 1) / every * every
	if r.changesRate(f) {
		effective += every
	}
	return effective, nil
}

func (r *Recorder) changesRate(f *format.TDMFormat) bool {
	return f != nil && r.Format != nil && f.TapeRate() != r.Format.TapeRate()
}

// Change is called at the start of each minor frame in which the format can change.
func (r *Recorder) Change(mf int64) {
	o := r.pending
	switch due := o != nil && mf >= o.from && r.tape.Wait() == 0; {
	case due && r.changesRate(o.format):
		r.stop()
	case due && o.format == nil:
		r.stop()
		r.pending = nil
	case due:
		r.flushBursts()
		r.Format = o.format
		r.left = o.frames
		r.pending = nil
		r.Recordings = append(r.Recordings, Recording{mf, mf})
		if o.format.Picture != nil && r.suite.Shut() {
			r.bench.Notify("%s records dark pictures, since the shutter stays closed: ssi_exposure opens it", o.format.Name)
		}
	case r.left < 0:
		r.stop()
	}
}

func (r *Recorder) stop() {
	if f := r.Format; f != nil {
		r.flushBursts()
		r.Format = nil
		r.left = 0
		r.tail = f
		r.runDown = (f.LPW.Delay + format.MinorFrame - 1) / format.MinorFrame
		r.Stopped()
	}
}

// Record takes each minor frame's LPW frame while it is busy.
func (r *Recorder) Record(lpw *tdm.Frame) {
	copy(r.held[1:], r.held[:])
	r.held[0] = lpw
	switch {
	case r.Format != nil:
		r.write(r.Format)
		r.Recordings[len(r.Recordings)-1].End++
		if r.left == 1 {
			r.left = -1
		} else if r.left > 0 {
			r.left--
		}
	case r.runDown > 0:
		r.write(r.tail)
		r.runDown--
	default:
		return
	}
	if r.tape.Full() {
		r.bench.Notify("the tape is full, so the recording has stopped")
		r.stop()
		r.pending = nil
		r.runDown = 0
	}
}

// Jump is for a clock that has jumped to a minor frame. A recording goes on as the next.
func (r *Recorder) Jump(mf int64) {
	r.flushBursts()
	r.held = [len(r.held)]*tdm.Frame{}
	r.picture = nil
	r.runDown = 0
	if r.pending != nil {
		r.pending.from = 0
	}
	if r.Format != nil {
		r.Recordings = append(r.Recordings, Recording{mf, mf})
	}
}

// Reset stops at once, and loses what was not yet on the tape.
func (r *Recorder) Reset() {
	r.Format = nil
	r.pending = nil
	r.left = 0
	r.runDown = 0
	r.bursts = nil
}
