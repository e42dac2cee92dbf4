package ground

import (
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// extractor gathers each channel's items from one series of frames.
type extractor struct {
	*decoder
	open    map[*format.Channel]*partialItem
	records map[*dict.Record]*sim.Record
	last    *frame
	// airtime adds up that of the frames so far, in ticks.
	airtime int64
}

// partialItem is an item, whole or in part.
type partialItem struct {
	format.Piece
	bytes  []byte
	have   int
	offset int64
	// opened is the extractor's airtime at its first piece.
	opened int64
	// known says whether CycleStart is a full count; then cycleTime is its time.
	known     bool
	cycleTime time.Time
}

func newExtractor(d *decoder) *extractor {
	return &extractor{decoder: d, open: map[*format.Channel]*partialItem{}, records: map[*dict.Record]*sim.Record{}}
}

func (e *extractor) record(layout *dict.Record) *sim.Record {
	r := e.records[layout]
	if r == nil {
		r = sim.NewRecord(layout)
		e.records[layout] = r
	}
	r.Reset()
	return r
}

func (e *extractor) take(f *frame) {
	var at time.Time
	if f.known {
		at = e.utc(f)
	}
	e.checkCount(f, at)
	e.emitFrame(f, at)
	if f.cut {
		return
	}
	e.airtime += f.format.Airtime
	count := f.count + format.Rollover // so that a cycle that began before count 0 is positive too
	for p := range f.format.Pieces(count) {
		if !f.known && format.Mod65536%p.Cycle != 0 {
			continue
		}
		g := e.open[p.Channel]
		if g == nil {
			g = &partialItem{}
			e.open[p.Channel] = g
		}
		if p.Opens() {
			*g = partialItem{Piece: p, bytes: append(g.bytes[:0], make([]byte, p.Item.Size)...), offset: f.offset, opened: e.airtime, known: f.known}
			g.cycleTime = at.Add(format.Duration(p.CycleStart - count))
		}
		modulus := int64(format.Mod65536)
		if g.known && f.known {
			modulus = format.Rollover
		}
		// In real time, a piece that fits so long after is from another MOD 2¹⁶ count.
		stale := !f.format.Recordable && e.airtime-g.opened > horizon
		if stale || g.Item != p.Item || g.have != p.ItemBit || (g.CycleStart-p.CycleStart)%modulus != 0 {
			continue
		}
		bits.Copy(g.bytes, p.ItemBit, f.bytes, p.FrameBit, p.Bits)
		g.have += p.Bits
		if p.Closes() {
			e.emitItem(g)
		}
	}
}

// paused reports whether one frame ends a 48 s cycle and the next opens one. Modes change only
// there, and the low-rate channel is silent in most of them.
func paused(last, next *frame) bool {
	return (last.count+last.format.Period)%format.Mod60 == 0 && next.count%format.Mod60 == 0
}

// checkCount reports frames that are lost or out of order.
func (e *extractor) checkCount(f *frame, at time.Time) {
	last := e.last
	if f.cut {
		return
	}
	e.last = f
	if last == nil || last.format != f.format || !last.known || !f.known {
		return
	}
	// A longer step in a recorded format is the next recording.
	p := sim.Problem{Offset: f.offset, Time: at}
	step := (f.count-last.count+format.Rollover*3/2)%format.Rollover - format.Rollover/2
	switch {
	case e.config.Stream == format.StreamLowRate && paused(last, f) && step > 0:
		return
	case step > f.format.Period && (step < format.Mod60 || !f.format.Recordable):
		p.Kind = "gap"
		p.Missing = step/f.format.Period - 1
		p.Detail = fmt.Sprintf("the count goes on by %s between two %s frames", format.Duration(step), f.format.Name)
	case step < 0 && !f.format.Recordable:
		p.Kind = "order"
		p.Detail = fmt.Sprintf("the count goes back by %s between two %s frames", format.Duration(-step), f.format.Name)
	default:
		return
	}
	e.emit(p.Record())
}

func (e *extractor) emitFrame(f *frame, at time.Time) {
	r := e.record(format.Frame)
	layout := make([]byte, format.Frame.Size)
	copy(layout, f.bytes[:5])
	copy(layout[5:], f.bytes[f.format.HeaderAt()+5:][:3])
	whole := f.format == format.CR5T && len(f.bytes) == f.format.Bits/8
	if whole {
		copy(layout[8:], f.bytes[f.format.Protected:])
	}
	_ = format.Frame.Unpack(layout, r.Values) // it has the layout's size
	r.Time = at
	r.Offset = f.offset
	r.Bytes = layout
	r.Value("format").SetText(f.format.Name)
	r.Value("spacecraft").Set(f.spacecraft())
	if !whole {
		r.Value("trailer").Clear()
	}
	if f.format == format.CR7a {
		r.Value("line").Set(1)
	}
	if f.known {
		r.Value("mod65536").Set(f.count / format.Mod65536 & 0xFFFF)
	}
	switch status := r.Value("status"); {
	case f.cut:
		status.SetText("unchecked")
	case f.format.Protected == 0:
		status.SetText("unprotected")
	default:
		status.SetText("checked")
		r.Value("rs_errors").SetBytes(f.corrected[:])
	}
	e.emit(r)
}

func (e *extractor) emitItem(g *partialItem) {
	layout := g.Item.Record
	code := 0
	if layout == format.Engineering {
		code = int(g.bytes[4] >> 1)
		layout = format.EngineeringRecord(code % 8)
		if layout == nil || code/8 != g.Item.Number/8 {
			e.emit(sim.Problem{Kind: "header", Offset: g.offset, Detail: fmt.Sprintf("an engineering frame has the format ID 0x%02X", g.bytes[4])}.Record())
			return
		}
	}
	r := e.record(layout)
	if g.Item.Record == format.Engineering {
		r.Value("format").SetText(format.EngineeringFormats[code/8])
		r.Value("commutator").SetText(format.Commutators[code%8])
		r.Value("frame").Set(g.CycleStart / g.Cycle % format.CommutatorFrames)
	}
	_ = layout.Unpack(g.bytes, r.Values) // it has the layout's size, and no counted fields
	at := derive(r, g)
	r.Offset = g.offset
	r.Bytes = g.bytes
	if g.known {
		r.Time = g.cycleTime.Add(at)
	}
	e.emit(r)
}
