package ground

import (
	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

// playback finds the recorded frames within a run of PB12 frames.
type playback struct {
	sync  *synchronizer
	clock *clock
	last  *frame
	// fields holds where the latest playback fields start in the stream, by their number in the run.
	fields [8]int64
	count  int64
}

func (d *decoder) followPlayback(f *frame) {
	p := &d.playback
	if p.last != nil && (f.format != format.PB12 || f.cut || ticksAhead(p.last, f) != format.PB12.Period) {
		d.endPlayback()
	}
	if f.format != format.PB12 || f.cut {
		return
	}
	if p.clock == nil {
		p.clock = d.newClock()
	}
	if p.last == nil {
		p.sync = &synchronizer{inputWindow: &hardBits{}, ids: d.ids, embedded: true, stopped: d.tapeStopped, frame: d.takeEmbedded, problem: func(sim.Problem) {}} // fill is no problem
	}
	p.last, p.fields[p.count%int64(len(p.fields))] = f, f.pos+d.sync.length(format.HeaderBits, false)
	p.count++
	p.sync.write(f.bytes[format.HeaderBits/8:][:format.PlaybackBits/8], false)
}

// tapeStopped reports a recorded frame that ends in PB12's fill, where the hardware sync pattern should be.
func (d *decoder) tapeStopped(f *frame) bool {
	const n, fill = format.DSSSyncBits, 0xAAAAAA_AAAAAA // at either phase
	end := bits.Get(f.bytes, 8*len(f.bytes)-n, n)
	return (end == fill || end == fill>>1) && end>>(n/2) != d.hardwareSync
}

func (d *decoder) takeEmbedded(f *frame) {
	p := &d.playback
	field := p.fields[f.pos/format.PlaybackBits%int64(len(p.fields))]
	f.offset = d.sync.offset(field) + d.sync.offset(d.sync.length(int(f.pos%format.PlaybackBits), false))
	p.clock.add(f)
}

// endPlayback ends a run. A recorded frame that it cuts off is still on the tape, and no loss.
func (d *decoder) endPlayback() {
	if p := &d.playback; p.last != nil {
		p.sync.write(nil, true)
		p.clock.flush()
	}
	d.playback = playback{clock: d.playback.clock} // the next run may go on from the same place on the tape
}
