package telemetry

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/sim"
)

// sectionKey tells apart the sections that a decoder follows by themselves. The channel of TDM frames is 0.
type sectionKey struct {
	channel int
	late    bool
	part    format.User
}

// sectionHistory holds where a part's latest sections lie in a stream, as far back as their minor frames follow on.
type sectionHistory struct{ steps []step }

// step is a section in a stream.
type step struct {
	// offset is that of its frame or packet.
	mf, offset int64
	// place is empty if it is compressed. Needed has a span in each unit without which it cannot be read.
	place, needed []sim.Span
	// If reckoned, its time rests on the stream from an offset on; and if it has waited for a dump, up to the present.
	reckoned, waited bool
	from             int64
}

// tellSection adds a section to its history, and gives the truth about each record that ends in it, if all of that has come.
func (d *Downlink) tellSection(s *stream, key sectionKey, here step, truths []tdm.Truth) {
	t := s.histories[key]
	if t == nil {
		t = &sectionHistory{}
		s.histories[key] = t
	}
	if n := len(t.steps); n > 0 && t.steps[n-1].mf != here.mf-1 {
		t.steps = t.steps[:0]
	} else if n == 2*format.LongestLPWRecord {
		t.steps = slices.Delete(t.steps, 0, format.LongestLPWRecord)
	}
	t.steps = append(t.steps, here)
	for _, truth := range truths {
		if truth.First >= t.steps[0].mf {
			r := d.records.Load(truth)
			locate(r, truth.Bit, t.steps[truth.First-t.steps[0].mf:], s.offset)
			d.truth(s, r)
		}
	}
}

// locate gives a record its place in some sections, with the stream now at an offset.
func locate(r *sim.Record, bit int, steps []step, now int64) {
	var place, units []sim.Span
	first := steps[0]
	placed := true
	from := first.from
	ahead := false
	for i, s := range steps {
		if i == 0 || s.offset != steps[i-1].offset {
			units = append(units, s.needed...)
		}
		place = append(place, s.place...)
		placed = placed && s.place != nil
		from = min(from, s.from)
		ahead = ahead || s.waited || s.offset != first.offset
	}
	r.Offset = first.offset
	if placed {
		r.Spans = sim.Within(r.Spans, place, bit, 8*r.Type.Size)
	}
	r.Spans = append(r.Spans, units...)
	if !first.reckoned {
		return
	}
	r.Anchor = (sim.Anchor{Back: r.Offset - from, Needed: true})
	if ahead {
		r.Anchor.Ahead = max(now-r.Offset, 0)
	}
}
