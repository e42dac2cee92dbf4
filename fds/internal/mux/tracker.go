package mux

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Tracker follows items through the frames of one stream, and gives each one's truth when its last bit is sent.
type Tracker struct {
	// Time gives the UTC of a count.
	Time    func(count int64) time.Time
	Trailer uint32
	Emit    func(*sim.Record)

	open    map[*format.Channel]*trackedItem
	records map[*dict.Record]*sim.Record
	// A run is a series of frames of one format whose counts follow on.
	last          *format.Format
	next, runFrom int64
	// airtime adds up that of the frames so far, in ticks.
	airtime int64
	// aliased marks a run that a header cannot tell from the one before: it starts a whole number of MOD 2¹⁶ counts away.
	aliased, afterHit bool
}

type trackedItem struct {
	Opened
	offset     int64
	openedAt   int64
	spans      []sim.Span
	sent       int
	unanchored bool
	damage     sim.Damage
}

// Add takes a frame that lies at some spans of the stream. Hits lists its bits that the tape got wrong.
func (t *Tracker) Add(f *Frame, place []sim.Span, hits []int) {
	if t.open == nil {
		t.open = map[*format.Channel]*trackedItem{}
		t.records = map[*dict.Record]*sim.Record{}
	}
	broken := t.last != nil && f.Count != t.next
	if broken || f.Format != t.last {
		t.runFrom = f.Count
		t.aliased = broken && (f.Count-t.next)%format.Mod65536 == 0
	}
	t.last = f.Format
	t.next = f.Count + f.Format.Period
	t.airtime += f.Format.Airtime
	hit := func(from, n int) sim.Damage {
		if slices.ContainsFunc(hits, func(bit int) bool { return from <= bit && bit < from+n }) {
			return sim.Undetectable
		}
		return sim.Intact
	}
	header := hit(0, 8*f.Format.HeaderAt()+format.HeaderBits)
	if t.aliased && f.Count/format.Mod60 == t.runFrom/format.Mod60 {
		header = sim.Undetectable
	}
	if header != sim.Intact { // a wrong count puts every piece in the wrong item
		for _, item := range t.open {
			item.damage = header
		}
		t.runFrom = max(t.runFrom, f.Count-format.Mod60+1)
	}
	unanchored := f.Count < t.runFrom+2*format.Mod60
	t.emitFrame(f, place, header, unanchored, broken || t.afterHit)
	t.afterHit = header != sim.Intact

	for p := range f.Format.Pieces(f.Count) {
		isThis := func(o Opened) bool { return o.Channel == p.Channel && o.Item == p.Item && o.CycleStart == p.CycleStart }
		item := t.open[p.Channel]
		if i := slices.IndexFunc(f.Opened, isThis); p.Opens() && i >= 0 {
			item = &trackedItem{Opened: f.Opened[i], offset: place[0].Bit / 8, openedAt: t.airtime, unanchored: unanchored}
			t.open[p.Channel] = item
			// Only both bytes of the count place such a cycle, and the run may end before the second comes.
			if broken && format.Mod65536%p.Cycle != 0 {
				item.damage = sim.Detectable
			}
		}
		if item == nil || !isThis(item.Opened) || item.sent != p.ItemBit {
			continue
		}
		// In real time only a clock that has gone back brings the rest so late, and nothing shows that it belongs.
		if !f.Format.Recordable && t.airtime-item.openedAt > format.Mod65536/2 {
			item.damage = max(item.damage, sim.Detectable)
		}
		item.sent += p.Bits
		item.spans = needing(sim.Within(item.spans, place, p.FrameBit, p.Bits), place)
		item.damage = max(item.damage, header, hit(p.FrameBit, p.Bits))
		if p.Closes() {
			r := t.record(item.Type)
			r.Unstash(item.Truth)
			r.Offset = item.offset
			r.Spans = item.spans
			r.Unanchored = item.unanchored
			r.Damage = item.damage
			t.Emit(r)
			delete(t.open, p.Channel)
		}
	}
}

func (t *Tracker) record(layout *dict.Record) *sim.Record {
	if t.records[layout] == nil {
		t.records[layout] = sim.NewRecord(layout)
	}
	t.records[layout].Reset()
	return t.records[layout]
}

func (t *Tracker) emitFrame(f *Frame, place []sim.Span, damage sim.Damage, unanchored, afterLoss bool) {
	r := t.record(format.Frame)
	r.Time = t.Time(f.Count)
	r.Offset = place[0].Bit / 8
	r.Damage = damage
	r.Unanchored = unanchored
	r.AfterLoss = afterLoss
	r.Value("format").SetText(f.Format.Name)
	r.Value("spacecraft").Set(2 - int64(f.ID&1))
	r.Value("mod65536").Set(f.Count / format.Mod65536 & 0xFFFF)
	SetHeader(r, f.ID, f.Count)
	r.Spans = needing(sim.Within(sim.Within(r.Spans, place, 0, 40), place, 8*f.Format.HeaderAt()+40, 24), place)
	r.Value("status").SetText("unprotected")
	if f.Format.Protected > 0 {
		r.Value("status").SetText("checked")
		r.Value("rs_errors").SetBytes(make([]byte, format.Interleave))
	}
	if f.Format == format.CR5T {
		r.Value("trailer").SetBytes([]byte{byte(t.Trailer >> 24), byte(t.Trailer >> 16), byte(t.Trailer >> 8), byte(t.Trailer)})
	}
	t.Emit(r)
}

// SetHeader fills in the header fields of a frame's or an engineering frame's record.
func SetHeader(r *sim.Record, id byte, count int64) {
	countByte, mod60, line := Header(count)
	r.Value("format_id").Set(int64(id))
	r.Value("mod65536_byte").Set(countByte)
	r.Value("mod60").Set(mod60)
	r.Value("line").Set(line)
}

// needing adds an empty span in each part of a frame that lies in several: if one is damaged, the whole frame is.
func needing(dst, place []sim.Span) []sim.Span {
	for i := 0; i < len(place) && len(place) > 1; i++ {
		dst = append(dst, sim.Span{Bit: place[i].Bit})
	}
	return dst
}
