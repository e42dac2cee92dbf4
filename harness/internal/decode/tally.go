package decode

import (
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/alarms"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Tally is what a decode found, in detail.
type Tally struct {
	// Types lists the record types that were found, in the dictionary's order.
	Types []*TypeTally
	// Problems is by kind.
	Problems map[string]*ProblemTally
	// Gaps counts the problems in which a counter shows a loss, and FirstGaps holds the first few.
	Gaps      int64
	FirstGaps []sim.Problem
	// Checked counts the frames that a code has passed, Corrected those of them that it changed, and CorrectedBytes by how much.
	Checked, Corrected, CorrectedBytes int64
	// Packets is nil unless the decoder counts them.
	Packets *sim.PacketCounts
	Alarms  alarms.Log

	byType map[*dict.Record]*TypeTally
}

// TypeTally counts the records of one type. First and Last are the earliest and latest of their times, if any has one.
type TypeTally struct {
	Type        *dict.Record
	Count       int64
	First, Last time.Time

	// corrections is the place of that field, or -1.
	corrections int
}

// ProblemTally counts the problems of one kind, with the bytes that were passed over and the packets or frames that were lost.
type ProblemTally struct{ Count, Bytes, Missing, FirstOffset int64 }

const keptGaps = 10

func newTally(d *dict.Dictionary) *Tally {
	t := &Tally{Problems: map[string]*ProblemTally{}, byType: map[*dict.Record]*TypeTally{}}
	for _, r := range d.Records {
		t.byType[r] = &TypeTally{Type: r, corrections: -1}
		if i, ok := r.Find(d.Corrections); ok {
			t.byType[r].corrections = i
		}
	}
	return t
}

func (t *Tally) add(r *sim.Record) {
	if r.Type == dict.Problem {
		t.addProblem(ProblemOf(r))
		return
	}
	of := t.byType[r.Type]
	of.Count++
	t.Alarms.Add(r)
	if !r.Time.IsZero() {
		if of.First.IsZero() || r.Time.Before(of.First) {
			of.First = r.Time
		}
		if r.Time.After(of.Last) {
			of.Last = r.Time
		}
	}
	if of.corrections >= 0 && r.Values[of.corrections].Present {
		t.addCorrections(&r.Type.Fields[of.corrections], &r.Values[of.corrections])
	}
}

// addCorrections counts a frame, from the field that says how many bytes of each of its code words were corrected.
func (t *Tally) addCorrections(f *dict.Field, v *dict.Value) {
	var corrected int64
	for k := range f.Len(v) {
		n, _ := f.ReadRaw(v, k).Int() // a count of bytes is a whole number
		corrected += n
	}
	t.Checked++
	t.CorrectedBytes += corrected
	if corrected > 0 {
		t.Corrected++
	}
}

// ProblemOf reads a record of the type [dict.Problem].
func ProblemOf(r *sim.Record) sim.Problem {
	return sim.Problem{Kind: r.Value("kind").Text, Offset: r.Offset, Time: r.Time, Bytes: r.Int("bytes"), Missing: r.Int("missing"), Detail: r.Value("detail").Text}
}

func (t *Tally) addProblem(p sim.Problem) {
	if t.Problems[p.Kind] == nil {
		t.Problems[p.Kind] = &ProblemTally{FirstOffset: p.Offset}
	}
	of := t.Problems[p.Kind]
	of.Count++
	of.Bytes += p.Bytes
	of.Missing += p.Missing
	if p.Missing > 0 {
		t.Gaps++
		if t.Gaps <= keptGaps {
			t.FirstGaps = append(t.FirstGaps, p)
		}
	}
}

func (t *Tally) finish(d *dict.Dictionary) {
	for _, r := range d.Records {
		if t.byType[r].Count > 0 {
			t.Types = append(t.Types, t.byType[r])
		}
	}
}
