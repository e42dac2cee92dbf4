package compare

import (
	"cmp"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Options say how to judge a decoder's output.
type Options struct {
	// Require lists the record types that it must print. Otherwise only those that it prints are judged.
	Require []*dict.Record
	// RequireFields lists the fields that it must print, of records in Require. Otherwise only those that it prints are judged.
	RequireFields []RequiredField
	// MinCoverage is the least percentage of the values sent that it must print.
	MinCoverage float64
	// Partial says that the downlink is a part of the one that those were chosen for, so that it may lack a field or fall short of the coverage.
	Partial bool
	// Map, if set, renames its records and fields, and gives tolerances.
	Map *scenario.Map
	// Raw compares codes, not values.
	Raw bool
	// Strict demands the records that it could have mended, too.
	Strict bool
}

// Ending says how a decoder ended.
type Ending struct {
	// Failure is "" if it ended well, and otherwise Crash or Hang.
	Failure        Kind
	Detail, Stderr string
	// FoundNothing says that it ended well by saying that its input held no telemetry.
	FoundNothing bool
}

// judge compares one output with the truth.
type judge struct {
	tally
	Options
	truth    *Truth
	reader   *reader
	aligners map[*dict.Record]*aligner
	matched  []bool
	// reached is the greatest offset of a record that was printed, or -1.
	reached int64
	rows    int
	// sound holds the offsets of the undamaged records, once a problem has been printed.
	sound map[int64]bool
	err   error
}

// Judge compares a decoder's output, as JSON Lines or CSV, with the truth. It reads the output twice.
func (t *Truth) Judge(output io.ReadSeeker, end Ending, o Options) (*Stream, error) {
	o.Map = cmp.Or(o.Map, &scenario.Map{})
	j := &judge{
		tally: newTally(t.Stream, o.Strict), Options: o, truth: t, reader: newReader(t.Dictionary, o.Map, o.Raw),
		aligners: map[*dict.Record]*aligner{}, matched: make([]bool, len(t.entries)), reached: -1,
	}
	j.External = true
	j.Stderr = end.Stderr
	j.SentValues = t.values
	j.reader.tooNew = t.predates
	j.startReading()
	for _, e := range t.entries {
		j.sent(e.record, e.damage)
		if j.reader.near.IsZero() && e.damage == sim.Intact && !e.unanchored {
			j.reader.near = time.UnixMicro(e.time).UTC()
		}
	}
	if end.Failure != "" {
		f, _ := j.count(end.Failure, "", "")
		f.Detail = end.Detail
	}
	for l := range lines(output, j.reader.known) {
		j.survey(l, end)
	}
	for _, a := range j.aligners {
		a.choose()
	}
	if _, err := output.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	j.startReading()
	for l := range lines(output, j.reader.known) {
		if r := j.reader.row(l); l.err == nil && r.record != nil && j.err == nil {
			j.hold(&r)
		}
	}
	for _, record := range t.Dictionary.Records {
		if a := j.aligners[record]; a != nil && a.held != nil {
			j.take(a.held, nil)
			a.settle()
		}
	}
	j.finish(end)
	return &j.Stream, j.err
}

// startReading lets both readings take a row that names no type for the same.
func (j *judge) startReading() {
	j.reader.unnamed = &typeFinder{reader: j.reader, truth: j.truth, byNames: map[string][]*dict.Record{}}
	if len(j.Require) == 1 {
		j.reader.unnamed.preferred = j.Require[0]
	}
}

// survey is the first reading: what the decoder prints, and by what its records can be aligned.
func (j *judge) survey(l line, end Ending) {
	if l.err != nil {
		// A decoder that was stopped leaves half a line.
		if end.Failure == "" {
			if f, first := j.count(Unreadable, "", ""); first {
				f.Detail = l.err.Error() + "; print anything else to standard error"
			}
		}
		return
	}
	r := j.reader.row(l)
	if r.record == dict.Problem {
		return
	}
	j.rows++
	if r.record != nil {
		j.aligner(r.record).survey(&r)
	}
}

func (j *judge) aligner(record *dict.Record) *aligner {
	if j.aligners[record] == nil {
		j.aligners[record] = newAligner(j, record)
	}
	return j.aligners[record]
}

func (j *judge) load(i int) *sim.Record {
	r, err := j.truth.load(i)
	if err != nil {
		j.err = err
		return sim.NewRecord(j.truth.entries[i].record)
	}
	return r
}

// hold judges each row when the next of its type has come, which may tell what it is.
func (j *judge) hold(r *row) {
	if r.record == dict.Problem {
		j.alarm(r, j.isSound(r.offset))
		return
	}
	a := j.aligners[r.record]
	if a.held != nil {
		j.take(a.held, r)
	}
	a.held = r
}

func (j *judge) isSound(offset int64) bool {
	if j.sound == nil {
		j.sound = map[int64]bool{}
		for _, e := range j.truth.entries {
			j.sound[e.offset] = j.sound[e.offset] || e.damage == sim.Intact
		}
	}
	return j.sound[offset]
}

func (j *judge) take(r, following *row) {
	a := j.aligners[r.record]
	i, truth := a.match(r, following)
	switch {
	case r.flagged && truth == nil:
		j.alarm(r, false)
	case r.flagged && truth.Damage == sim.Intact && !truth.AfterLoss:
		// The one finding is the false alarm; where that is excused, the record is missing.
		r.offset = truth.Offset
		if j.alarm(r, true) {
			j.matched[i] = true
		}
	case r.flagged && truth.Damage != sim.Intact: // flagging it is as good as leaving it out
	case truth == nil && a.mayBeGarbled(r):
	case truth == nil:
		if f, first := j.count(Extra, r.record.Name, ""); first {
			f.Time = r.time
			f.Offset = r.offset
		}
	case j.matched[i]:
		j.find(Repeated, truth)
	default:
		j.matched[i] = true
		j.reached = max(j.reached, truth.Offset)
		j.decoded(truth.Type, truth.Damage)
		if truth.Damage != sim.Undetectable {
			j.compare(a, i, truth, r)
		}
		if !j.required(truth.Damage) && len(a.spare) < maxSpare {
			a.spare = append(a.spare, spare{r, i})
		}
	}
}

// alarm takes a report of damage, and returns whether it is false.
func (j *judge) alarm(r *row, atSoundRecord bool) bool {
	if j.truth.zones.excuse(r.offset, atSoundRecord) {
		return false
	}
	if f, first := j.count(FalseAlarm, r.record.Name, ""); first {
		f.Time = r.time
		f.Offset = r.offset
	}
	return true
}

func (j *judge) finish(end Ending) {
	known := false
	for record, a := range j.aligners {
		counts := j.of(record)
		counts.AlignedBy = string(a.by)
		for i, f := range record.Fields {
			if !f.Report {
				counts.Fields++
			}
			if a.printed[i] {
				counts.Printed++
				known = true
			}
		}
	}
	j.Unknown = j.reader.unknown
	switch {
	case !known && len(j.Unknown) == 0 && j.owesNothing(end): // it may have printed a frame as unchecked
	case j.rows == 0 && end.Failure == "" && len(j.Findings) == 0:
		f, _ := j.count(NoOutput, "", "")
		f.Detail = end.Detail
	case j.rows > 0 && !known:
		f, _ := j.count(NoKnownField, "", "")
		f.Detail = "it printed " + cmp.Or(strings.Join(j.Unknown[:min(len(j.Unknown), 5)], ", "), "no fields") + "; --map renames them"
	}
	for _, record := range j.truth.Dictionary.Records {
		if j.aligners[record] != nil || slices.Contains(j.Require, record) {
			j.findMissing(record)
		}
	}
	if !j.Partial {
		j.checkRequiredFields()
		j.checkCoverage()
	}
	// A field that is wrong in sound records is wrong in mended ones too, which shows no lack of a check.
	j.Findings = slices.DeleteFunc(j.Findings, func(f *Finding) bool {
		return f.Kind == Unchecked && j.findings[findingKey{kind: Wrong, record: f.Record, field: f.Field}] != nil
	})
	for _, f := range j.Findings {
		j.diagnose(f)
	}
}

// owesNothing reports whether it is right to print no record: faults have left none that must be found.
func (j *judge) owesNothing(end Ending) bool {
	damaged := len(j.truth.entries) > 0 || len(j.truth.Zones()) > 0
	return (damaged || end.FoundNothing) && !slices.ContainsFunc(j.truth.entries, func(e entry) bool { return j.required(e.damage) })
}

func (j *judge) findMissing(record *dict.Record) {
	entries := j.truth.byType[record]
	for k, i := range entries {
		e := &j.truth.entries[i]
		copied := k+1 < len(entries) && j.truth.entries[entries[k+1]].damage == sim.Repeat && j.matched[entries[k+1]]
		if j.required(e.damage) && !j.matched[i] && !copied {
			if f := j.find(Missing, e.header()); len(f.samples) < maxSamples {
				f.samples = append(f.samples, sample{entry: i})
			}
		}
	}
	if slices.Contains(j.Require, record) && len(entries) == 0 {
		f, _ := j.count(Missing, record.Name, "")
		f.Detail = "it is required, and this stream never carries it"
	}
}
