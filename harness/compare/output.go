package compare

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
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
	err     error
}

// Judge compares a decoder's output, as JSON Lines or CSV, with the truth. It reads the output twice.
func (t *Truth) Judge(output io.ReadSeeker, end Ending, o Options) (*Stream, error) {
	o.Map = cmp.Or(o.Map, &scenario.Map{})
	j := &judge{
		tally: newTally(t.Stream, o.Strict), Options: o, truth: t, reader: newReader(t.Dictionary, o.Map),
		aligners: map[*dict.Record]*aligner{}, matched: make([]bool, len(t.entries)), reached: -1,
	}
	j.External, j.Stderr, j.SentValues = true, end.Stderr, t.values
	if len(o.Require) == 1 {
		j.reader.unnamed = cmp.Or(j.reader.unnamed, o.Require[0])
	}
	for _, e := range t.entries {
		j.sent(e.record, e.damage)
	}
	if end.Failure != "" {
		f, _ := j.count(end.Failure, "", "")
		f.Detail = end.Detail
	}
	for l := range lines(output) {
		j.survey(l, end)
	}
	if _, err := output.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	for l := range lines(output) {
		if r := j.reader.row(l); l.err == nil && r.record != nil && j.err == nil {
			j.take(&r)
		}
	}
	j.finish(end)
	return &j.Stream, j.err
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
	if j.rows++; r.record != nil {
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

func (j *judge) take(r *row) {
	if r.record == dict.Problem {
		j.alarm(r, slices.ContainsFunc(j.truth.entries, func(e entry) bool { return e.offset == r.offset && e.damage == sim.Intact }))
		return
	}
	a := j.aligners[r.record]
	i, truth := a.match(r)
	switch {
	case r.flagged && (truth == nil || truth.Damage == sim.Intact && !truth.AfterLoss):
		if j.alarm(r, truth != nil); truth != nil && a.by != byOrder {
			j.matched[i] = true
		}
	case r.flagged && truth.Damage != sim.Intact: // flagging it is as good as leaving it out
	case truth == nil && a.mayBeGarbled(r):
	case truth == nil:
		if f, first := j.count(Extra, r.record.Name, ""); first {
			f.Time, f.Offset = r.time, r.offset
		}
	case j.matched[i]:
		j.find(Repeated, truth)
	default:
		j.matched[i], j.reached = true, max(j.reached, truth.Offset)
		if j.decoded(truth.Type, truth.Damage); truth.Damage != sim.Undetectable {
			j.compare(a, i, truth, r)
		}
	}
}

func (j *judge) alarm(r *row, atSoundRecord bool) {
	if j.truth.zones.excuse(r.offset, atSoundRecord) {
		return
	}
	if f, first := j.count(FalseAlarm, r.record.Name, ""); first {
		f.Time, f.Offset = r.time, r.offset
	}
}

// expected returns what a decoder should print for a code.
func (j *judge) expected(f *dict.Field, code int64) float64 {
	if j.Raw {
		return float64(code)
	}
	return f.Convert(code)
}

// calibratedTolerance lets a calibrated value be worked out in single precision.
const calibratedTolerance = 1e-6

func (j *judge) near(record *dict.Record, f *dict.Field) func(want, got float64) bool {
	t := j.Map.Tolerance(record.Name, f.Name)
	if f.Scale != nil && !j.Raw {
		t.Absolute = max(t.Absolute, calibratedTolerance*(math.Abs(f.Scale.Offset)+256*math.Abs(f.Scale.Step)))
	}
	return func(want, got float64) bool {
		return want == got || math.Abs(want-got) <= t.Absolute+t.Relative*math.Abs(want)
	}
}

// timeTolerance lets a time be printed to the millisecond.
const timeTolerance = time.Millisecond

func (j *judge) sameTime(truth *sim.Record, r *row) bool {
	return !r.time.IsZero() && r.time.Sub(truth.Time).Abs() <= j.timeTolerance(truth.Type)
}

func (j *judge) timeTolerance(record *dict.Record) time.Duration {
	return max(timeTolerance, time.Duration(j.Map.Tolerance(record.Name, "time").Absolute*1e9))
}

// fits reports whether a cell has the shape of the truth's value.
func fits(c *cell, f *dict.Field, want *dict.Value) bool {
	if c.elements != nil {
		return want.Present && slices.Max(c.elements) < len(want.Codes)
	}
	return want.Present && len(c.numbers) == len(want.Codes) && (f.Kind != dict.Text || strings.EqualFold(c.text, want.Text))
}

func (j *judge) compare(a *aligner, entry int, truth *sim.Record, r *row) {
	// Of a damaged record, only the first wrong value is a finding: all have the one cause.
	damaged, wrong := truth.Damage != sim.Intact && truth.Damage != sim.Repeat, false
	differs := func(field string, element int, found float64, expected, got string) {
		if !damaged || !wrong {
			j.differs(Wrong, field, sample{truth, entry, element, found}, func() (string, string) { return expected, got })
		}
		wrong = true
	}
	untimed := r.timeText == "" && (truth.Unanchored || truth.Time.IsZero() || !a.printsTime)
	switch expected := truth.Time.Format(time.RFC3339Nano); {
	case untimed || truth.Time.IsZero() || j.sameTime(truth, r):
	case r.time.IsZero():
		differs("time", -1, 0, expected, strconv.Quote(r.timeText))
	default:
		differs("time", 0, float64(r.time.UnixMicro()-truth.Time.UnixMicro())/1e6, expected, r.timeText)
	}
	if r.misplaces(truth) {
		differs("offset", 0, float64(r.offset-truth.Offset), strconv.FormatInt(truth.Offset, 10), strconv.FormatInt(r.offset, 10))
	}
	cells := r.cells
	for i := range truth.Values {
		f, want := &truth.Type.Fields[i], &truth.Values[i]
		if len(cells) == 0 || cells[0].field != i {
			if a.printed[i] && want.Present && !damaged && !(truth.Unanchored && f.Width == 0) {
				differs(f.Name, -1, 0, shape(f, want), "nothing")
			}
			continue
		}
		c := &cells[0]
		for len(cells) > 0 && cells[0].field == i {
			cells = cells[1:]
		}
		if !fits(c, f, want) {
			differs(f.Name, -1, 0, shape(f, want), describe(c, f))
			continue
		}
		near := a.near[i]
		for k, got := range c.numbers {
			if code := want.Codes[c.element(k)]; !near(j.expected(f, code), got) {
				differs(f.Name, c.element(k), got, map[bool]string{true: strconv.FormatInt(code, 10), false: show(f, code)}[j.Raw], number(got))
			}
		}
		if truth.Damage == sim.Intact {
			j.Values += int64(len(c.numbers))
		}
	}
}

func describe(c *cell, f *dict.Field) string {
	switch {
	case c.elements != nil:
		return fmt.Sprintf("a column for element %d; they count from 0", slices.Max(c.elements))
	case f.Kind == dict.Text || len(c.numbers) == 1:
		return fmt.Sprintf("%.40q", c.text)
	}
	return fmt.Sprintf("%d elements", len(c.numbers))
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
				counts.Printed, known = counts.Printed+1, true
			}
		}
	}
	j.Unknown = j.reader.unknown
	switch {
	case j.rows == 0 && end.Failure == "" && len(j.Findings) == 0:
		j.count(NoOutput, "", "")
	case j.rows > 0 && !known:
		f, _ := j.count(NoKnownField, "", "")
		f.Detail = "it printed " + cmp.Or(strings.Join(j.Unknown[:min(len(j.Unknown), 5)], ", "), "no fields") + "; --map renames them"
	}
	for _, record := range j.truth.Dictionary.Records {
		if j.aligners[record] != nil || slices.Contains(j.Require, record) {
			j.findMissing(record)
		}
	}
	for _, f := range j.Findings {
		j.diagnose(f)
	}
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
