package fds

import (
	"encoding/binary"
	"slices"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/mux"
	"github.com/flatsat-sim/flatsat/fds/internal/tape"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// recorder is the FDS's side of the tape recorder.
type recorder struct {
	tape.Tape
	sync int64
	// The commands that wait for the next frame.
	nextSync                int64
	rewind, erase, selected bool

	// eh24 gathers EH12 frames to be recorded together.
	eh24 *mux.Frame
	full bool
	player
}

func newRecorder(bank *signal.Bank, c sim.Config) recorder {
	return recorder{
		Tape:   tape.Tape{Pattern: uint32(c.Settings["hardware_sync"])},
		player: player{errorRate: bank.Level("dtr.error_rate", signal.Constant(0)), errors: sim.NewRandom(c.Seed, "dtr.error_rate")},
	}
}

func (r *recorder) command(sync int64, motion string) {
	r.nextSync = sync
	r.rewind = r.rewind || motion == "rewind"
	r.erase = r.erase || motion == "erase"
}

// latchRecorder acts on CC6AD and on a change of mode, and warns of what §4.5.1 calls incorrect.
func (f *computer) latchRecorder(modeChanged bool) {
	r := &f.recorder
	mode := dataModes[f.controls.mode]
	changed := modeChanged || r.sync != r.nextSync || r.rewind || r.erase
	if r.erase {
		r.Erase()
		r.full = false
	} else if r.rewind {
		r.Rewind()
	}
	r.sync = r.nextSync
	switch {
	case changed && mode.records == format.GS4c && r.sync == format.SyncHalf:
		f.notify("GS4b is recorded in half sync, and no mode can play that: it needs normal or hardware sync (618-131, §4.5.1)")
	case mode.plays && (changed || r.selected && !r.running()):
		f.startPlayback()
	}
	r.rewind = false
	r.erase = false
	r.selected = false
}

// record puts the real-time frame that began at a count on tape, in a recorded format. The frame is nil in a rehearsal.
func (f *computer) record(as *format.Format, frame *mux.Frame, count int64) {
	r := &f.recorder
	switch {
	case r.full:
	case as == format.GS4c:
		for line := range format.GS08.Period / format.Line {
			f.store(as, f.waveformFrame(frame, count+line*format.Line))
		}
	case as == format.GS09:
		f.store(as, frame)
	default:
		f.gatherEH24(frame, count)
		if (count+format.EH12.Period)%format.EH24.Period == 0 {
			f.store(as, r.eh24)
		}
	}
}

func (f *computer) gatherEH24(frame *mux.Frame, count int64) {
	if frame == nil {
		return
	}
	r := &f.recorder
	if count%format.EH24.Period == 0 {
		r.eh24 = mux.NewFrame(format.EH24, f.id(format.EH24), count)
	}
	for p := range format.EH24.Pieces(r.eh24.Count) {
		if p.CycleStart == count {
			bits.Copy(r.eh24.Bytes, p.FrameBit, frame.Bytes, 0, p.Bits)
		}
	}
	r.eh24.Opened = append(r.eh24.Opened, frame.Opened...)
}

// waveformFrame makes one line's GS4b frame: the start of its GS&E minor frame twice, then the waveform (§5.6.5).
func (f *computer) waveformFrame(gs08 *mux.Frame, count int64) *mux.Frame {
	if gs08 == nil {
		return nil
	}
	frame := f.packer.BuildOnly(format.GS4b, f.id(format.GS4b), count, format.PWSWaveform, f.produce)
	subframe := int((count - gs08.Count) / (10 * format.Line))
	for i := range 2 {
		bits.Copy(frame.Bytes, format.HeaderBits+i*format.GSEInWaveformBits, gs08.Bytes, format.HeaderBits+subframe*format.GSEBits, format.GSEInWaveformBits)
	}
	for _, o := range gs08.Opened {
		if o.Type == format.PWSSamples {
			frame.Opened = append(frame.Opened, o)
		}
	}
	return frame
}

// store wraps a frame, less any parity, in the header of a recorded format, and records it.
func (f *computer) store(as *format.Format, inner *mux.Frame) {
	r := &f.recorder
	entry := tape.Entry{Kind: tape.Kind{Format: as, Doubled: r.sync == format.SyncHalf}}
	if inner != nil {
		data := inner.Bytes
		id := f.id(as)
		if inner.Format.Protected > 0 {
			data = data[:format.RecordedBits/8]
		}
		header := append(binary.BigEndian.AppendUint32(nil, format.Sync), id, 0)
		entry.Frame = &mux.Frame{Format: as, ID: id, Count: inner.Count, Bytes: slices.Concat(header, data), Opened: inner.Opened}
	}
	if !r.full && !r.Record(entry) {
		r.full = true
		f.notify("the tape is full, and records no more until CC6AD erases it")
	}
}
