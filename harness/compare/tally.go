package compare

import (
	"cmp"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// zones holds a stream's damage in order of offset, and the offsets at which a gap may be reported.
type zones struct {
	damaged []Zone
	gaps    map[int64]bool
	first   int64 // of either, once there is any
}

// slack is how far before the damage a decoder may place it: at the start of what it was then reading.
const slack = 4096

// mayHaveMoved reports whether a record may be found at another offset than its own:
// a frame that slipped near its start can be corrected as if it began a little sooner or later.
func mayHaveMoved(damage sim.Damage, offset, found int64) bool {
	return damage == sim.Detectable && max(offset-found, found-offset) <= slack
}

func (z *zones) add(zone Zone) {
	if len(z.damaged)+len(z.gaps) == 0 || zone.From < z.first {
		z.first = zone.From
	}
	switch n := len(z.damaged); {
	case zone.Damage == sim.Intact:
		if z.gaps == nil {
			z.gaps = map[int64]bool{}
		}
		z.gaps[zone.From] = true
	case n > 0 && z.damaged[n-1].To == zone.From && z.damaged[n-1].Damage == zone.Damage:
		z.damaged[n-1].To = zone.To
	default:
		z.damaged = append(z.damaged, zone)
	}
}

// between returns the zones that touch some offsets, ends included.
func (z *zones) between(from, to int64) []Zone {
	first, _ := slices.BinarySearchFunc(z.damaged, from, func(zone Zone, offset int64) int { return cmp.Compare(zone.To, offset) })
	end, _ := slices.BinarySearchFunc(z.damaged, to+1, func(zone Zone, offset int64) int { return cmp.Compare(zone.From, offset) })
	return z.damaged[first:max(first, end)]
}

// garbled reports whether anything at all may be decoded at an offset.
func (z *zones) garbled(offset int64) bool {
	return slices.ContainsFunc(z.between(offset, offset), func(zone Zone) bool { return zone.Damage == sim.Undetectable && offset < zone.To })
}

// excuse reports whether damage may be reported at an offset, which is negative if unknown.
// What is lost can show long after, so once there has been any, only a sound record is no place for it.
func (z *zones) excuse(offset int64, atSoundRecord bool) bool {
	if len(z.damaged)+len(z.gaps) == 0 {
		return false
	}
	if offset < 0 || z.gaps[offset] || len(z.between(offset, offset)) > 0 {
		return true
	}
	return !atSoundRecord && z.first <= offset+slack
}

// tally gathers one stream's counts and findings.
type tally struct {
	Stream
	// strict demands what is recoverable too.
	strict   bool
	findings map[findingKey]*Finding
	// sampled is a copy of the record being compared, which its samples share, since it may hold a picture.
	sampled *sim.Record
}

type findingKey struct {
	kind          Kind
	record, field string
}

func newTally(stream string, strict bool) tally {
	return tally{Stream: Stream{Name: stream, Types: map[string]*Type{}}, strict: strict, findings: map[findingKey]*Finding{}}
}

func (t *tally) of(record *dict.Record) *Type {
	counts := t.Types[record.Name]
	if counts == nil {
		counts = &Type{}
		t.Types[record.Name] = counts
	}
	return counts
}

func (t *tally) sent(record *dict.Record, damage sim.Damage) {
	if counts := t.of(record); damage != sim.Repeat {
		counts.Sent++
		if damage != sim.Intact {
			counts.Damaged++
		}
	}
}

func (t *tally) decoded(record *dict.Record, damage sim.Damage) {
	counts := t.of(record)
	if damage != sim.Undetectable {
		counts.Compared++
	}
	if damage != sim.Intact && damage != sim.Repeat {
		counts.Recovered++
	}
}

func (t *tally) required(damage sim.Damage) bool {
	return damage == sim.Intact || t.strict && damage == sim.Recoverable
}

// count adds a case to a finding, and reports whether it is the first.
func (t *tally) count(kind Kind, record, field string) (f *Finding, first bool) {
	key := findingKey{kind: kind, record: record, field: field}
	f = t.findings[key]
	if f == nil {
		f = &Finding{Kind: kind, Stream: t.Name, Record: record, Field: field, Cause: "unknown", Offset: -1, Element: -1, Bit: -1, StreamBit: -1}
		t.findings[key] = f
		t.Findings = append(t.Findings, f)
		first = true
	}
	f.Count++
	return f, first
}

// find counts a failure of a whole record.
func (t *tally) find(kind Kind, r *sim.Record) *Finding {
	f, first := t.count(kind, r.Type.Name, "")
	if first {
		f.Time = r.Time
		f.Offset = r.Offset
	}
	return f
}

// sample is one wrong value, kept for the diagnosis. Entry is its record's place in a [Truth], or -1.
type sample struct {
	truth          *sim.Record
	entry, element int
	// found is the reading; or for a time or an offset, by how much it is out.
	found dict.Reading
}

// Samples are kept of the first cases, and then of one in so many.
const (
	firstSamples = 32
	sampleEvery  = 101
	maxSamples   = 96
)

// differs counts a wrong value. Describe gives what was expected and found. A sample with a negative element is not kept.
func (t *tally) differs(kind Kind, field string, s sample, describe func() (expected, found string)) {
	if s.truth.Damage != sim.Intact && s.truth.Damage != sim.Repeat && kind == Wrong {
		kind = Unchecked
	}
	f, first := t.count(kind, s.truth.Type.Name, field)
	if first {
		f.Time = s.truth.Time
		f.Offset = s.truth.Offset
		f.Expected, f.Found = describe()
		f.place(s.truth, s.element)
	}
	if s.element >= 0 && (f.Count <= firstSamples || f.Count%sampleEvery == 0 && len(f.samples) < maxSamples) {
		if t.sampled == nil {
			t.sampled = s.truth.Clone()
		}
		s.truth = t.sampled
		f.samples = append(f.samples, s)
	}
}

func number(v float64) string { return dict.FloatOf(v).String() }
