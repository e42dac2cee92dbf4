package ground

import (
	"cmp"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// galileo is the spacecraft's NAIF number, without its sign.
const galileo = 77

// output gives records their times, and passes them on. Its first error sticks.
type output struct {
	config  sim.DecoderConfig
	records map[*dict.Record]*sim.Record
	// near is the count of DecoderConfig.Near, and latest the last count to come whole. Either may be 0.
	near, latest int64
	decoded      bool
	// early holds the problems before the first record: without one, they are no news.
	early []sim.Problem
	err   error
}

func newOutput(c sim.DecoderConfig) *output {
	o := &output{config: c, records: map[*dict.Record]*sim.Record{}}
	if !c.Near.IsZero() {
		o.near = max(format.Ticks.Before(c.Near.Sub(format.Epoch)), 1)
	}
	return o
}

// record returns an empty record, which is used again for the next of its type.
func (o *output) record(layout *dict.Record) *sim.Record {
	r := o.records[layout]
	if r == nil {
		r = sim.NewRecord(layout)
		o.records[layout] = r
	}
	r.Reset()
	return r
}

// unknown is the tick of what has no time.
const unknown = -1

// extend gives a count the high bits of the RIM that were not sent, and its rollovers: those
// that bring it nearest to the time that the user gave, or else to the last whole count.
func (o *output) extend(tick int64, rimBits int) int64 {
	modulus := int64(format.RIM) << rimBits
	reference := cmp.Or(o.near, o.latest)
	switch {
	case reference == 0 && modulus < format.Rollover:
		return unknown
	case reference > tick:
		tick += (reference - tick + modulus/2) / modulus * modulus
	}
	if modulus == format.Rollover {
		o.latest = tick
	}
	return tick
}

func (o *output) utc(tick int64) (t time.Time) {
	switch {
	case tick < 0:
		return time.Time{}
	case o.config.Clock == nil:
		return format.UTC(tick)
	}
	t, err := o.config.Clock.UTC(tick%format.Rollover, o.config.Near)
	o.err = cmp.Or(o.err, err)
	return t
}

// emit passes on a record that starts at an offset, with the time of a tick.
func (o *output) emit(r *sim.Record, offset, tick int64) {
	if !o.decoded {
		o.decoded = true
		for _, p := range o.early {
			o.report(p)
		}
	}
	r.Offset, r.Time = offset, o.utc(tick)
	if o.err == nil {
		o.err = o.config.Emit(r)
	}
}

// maxEarly bounds the problems that are held back.
const maxEarly = 1000

func (o *output) report(p sim.Problem) {
	if o.decoded && o.err == nil {
		o.err = o.config.Emit(p.Record())
	} else if len(o.early) < maxEarly {
		o.early = append(o.early, p)
	}
}

// save passes on a good frame or packet.
func (o *output) save(b []byte) {
	if o.config.Frame != nil && o.err == nil {
		o.err = o.config.Frame(b)
	}
}
