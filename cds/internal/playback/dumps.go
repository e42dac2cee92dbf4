package playback

import (
	"errors"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/dms"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
)

// Dumps moves the multi-use buffer to the tape, and back (§3.10.1 and §3.10.4).
type Dumps struct {
	reader   transport
	bench    *bus.Bench
	channels *telemetry.Channels
	// dumped lists what is on the tape, in the order in which it is to return.
	dumped    []dumped
	returning bool
}

type dumped struct {
	vcdu  *telemetry.VCDU
	block *dms.Block
}

// Dumped returns how many VCDUs are on the tape.
func (d *Dumps) Dumped() int { return len(d.dumped) }

// Dump starts ahead of a minor frame. The tape must be free. It is busy for a minor frame for each VCDU.
func (d *Dumps) Dump(mf int64) error {
	tape := d.reader.tape
	if d.channels.MultiUse.Len() == 0 {
		return errors.New("the multi-use buffer is empty")
	}
	room := tape.Room(format.BDT)
	most := d.channels.MultiUse.Len() + format.CoverageChannel
	if room < most {
		return errors.New("the tape has no room for the buffer: 6DMSR or 6DMSC moves it to where it may be recorded over")
	}
	tape.Cue()
	write := func(vcdus []*telemetry.VCDU) (written []dumped) {
		for _, v := range vcdus {
			f := tdm.NewFrame(format.BDT, (mf+tape.Wait())*format.MinorFrame, format.EngineeringID{})
			copy(f.Bytes[format.TDMHeaderSize:], v.Bytes())
			given := &dms.Given{High: []tdm.Truth{tdm.Keep(v.Truth(f.Tick), 0, f.Tick, 0)}}
			written = append(written, dumped{v, tape.Write(&dms.Block{Format: f.Format, Tick: f.Tick, Bytes: f.Bytes, Shelved: tape.Shelve(given)}, false)})
			tape.Occupy(1)
		}
		return written
	}
	fresh, again := d.channels.Dump()
	d.dumped = slices.Concat(write(again), d.dumped, write(fresh))
	return nil
}

// Return starts to read them back, ahead of any playback.
func (d *Dumps) Return() error {
	if len(d.dumped) == 0 {
		return errors.New("no dump is on the tape")
	}
	d.returning = true
	return nil
}

func (d *Dumps) stepReturn() {
	before := len(d.dumped)
	d.dumped = slices.DeleteFunc(d.dumped, func(v dumped) bool { return v.block.Erased })
	if len(d.dumped) < before {
		d.bench.Notify("%d dumped VCDUs have been recorded over, and are lost", before-len(d.dumped))
	}
	d.reader.begin()
	if len(d.dumped) > 0 && d.reader.take(dms.Frame{Block: d.dumped[0].block}) {
		d.channels.Return(d.dumped[0].vcdu, d.dumped[0].block.Bytes[format.TDMHeaderSize:])
		d.dumped = slices.Delete(d.dumped, 0, 1)
	}
	d.returning = len(d.dumped) > 0
}
