// Package view shows runs to people: as a report in one HTML file that needs no
// network, and as plots of any field. What it keeps of a run does not grow with its length.
package view

import (
	"cmp"
	"image"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/alarms"
	"github.com/flatsat-sim/flatsat/harness/internal/chart"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Run gathers what a report shows of one run. Give it to a verification as its
// [harness.Watcher], set its Result, and pass it to [Report]. The zero value is ready for use.
type Run struct {
	Result *compare.Result

	kind     sim.Kind
	manifest *harness.Manifest
	display  dict.Display
	figures  []*figure
	wanted   map[*dict.Record][]*figure
	pictures pictureSet
	// untimed counts the records that could not be plotted for want of a time.
	untimed int64

	lanes []lane
	// last is the time of the latest look at the modes, command or fault, in seconds.
	last float64
	// unrepeated says why the modes of a stored run are not known.
	unrepeated string

	commandMarks, faultMarks, problemMarks chart.Series
	// commands holds the first, of so many sent.
	commands   []harness.CommandLog
	sent       int64
	faults     []*faultRow
	problems   []*problemRow
	alarms     alarms.Log
	alarmMarks chart.Series
	// notices holds the first, of so many noticed.
	notices []string
	noticed int64
}

var _ harness.Watcher = (*Run)(nil)

type lane struct {
	dict.Lane
	states chart.States
	value  int64
	name   string
}

// mostRows bounds each table.
const mostRows = 300

// faultRow sums up what one fault hit in one stream.
type faultRow struct {
	harness.FaultLog
	Hits int64
	Last float64
}

// problemRow sums up the problem records of one kind.
type problemRow struct {
	Kind, Detail  string
	Count, Offset int64
}

// Begin implements [harness.Watcher].
func (r *Run) Begin(kind sim.Kind, m *harness.Manifest) {
	r.kind = kind
	r.manifest = m
	r.wanted = map[*dict.Record][]*figure{}
	if kind.Display != nil {
		r.display = kind.Display()
	}
	for _, l := range r.display.Lanes {
		r.lanes = append(r.lanes, lane{Lane: l})
	}
	for _, p := range r.display.Plots {
		f := newFigure(p)
		r.figures = append(r.figures, f)
		for _, record := range kind.Dictionary.Records {
			if f.wants(record) {
				r.wanted[record] = append(r.wanted[record], f)
			}
		}
	}
}

func alarm(raised bool) float64 {
	if raised {
		return 1
	}
	return 0
}

func failed(c harness.CommandLog) bool { return c.Status == sim.Refused || c.Status == sim.NotReceived }

// Command implements [harness.Watcher].
func (r *Run) Command(c harness.CommandLog) {
	r.commandMarks.Add(c.At, alarm(failed(c)))
	r.sent++
	if len(r.commands) < mostRows {
		r.commands = append(r.commands, c)
	}
}

// Fault implements [harness.Watcher].
func (r *Run) Fault(f harness.FaultLog) {
	r.faultMarks.Add(f.At, 1)
	r.last = max(r.last, f.At)
	if i := slices.IndexFunc(r.faults, func(row *faultRow) bool { return row.Fault == f.Fault && row.Stream == f.Stream }); i >= 0 {
		r.faults[i].Hits++
		r.faults[i].Last = max(r.faults[i].Last, f.At)
	} else if len(r.faults) <= mostRows {
		r.faults = append(r.faults, &faultRow{
			FaultLog: harness.FaultLog{Fault: f.Fault, Kind: f.Kind, At: f.At, Stream: f.Stream, Detail: f.Detail},
			Hits:     1,
			Last:     f.At,
		})
	}
}

// Notice implements [harness.Watcher].
func (r *Run) Notice(message string) {
	r.noticed++
	if len(r.notices) < mostRows {
		r.notices = append(r.notices, message)
	}
}

// Record implements [harness.Watcher].
func (r *Run) Record(record *sim.Record) {
	if record.Type == dict.Problem {
		r.problem(record)
	}
	if level := r.alarms.Add(record); level != dict.Normal && !record.Time.IsZero() {
		r.alarmMarks.Add(r.seconds(record.Time), 1)
	}
	for _, f := range r.wanted[record.Type] {
		if record.Time.IsZero() && f.Kind != dict.Spectrum {
			r.untimed++
			return
		}
		f.record(record, r.seconds(record.Time), true)
	}
}

func (r *Run) seconds(t time.Time) float64 { return chart.Seconds(r.manifest.Start, t) }

func (r *Run) problem(record *sim.Record) {
	if !record.Time.IsZero() {
		r.problemMarks.Add(r.seconds(record.Time), 1)
	}
	kind := record.Value("kind").Text
	if i := slices.IndexFunc(r.problems, func(row *problemRow) bool { return row.Kind == kind }); i >= 0 {
		r.problems[i].Count++
	} else if len(r.problems) < mostRows {
		r.problems = append(r.problems, &problemRow{Kind: kind, Detail: record.Value("detail").Text, Count: 1, Offset: record.Offset})
	}
}

// Modes implements [harness.Watcher].
func (r *Run) Modes(at time.Duration, modes map[string]int64) {
	x := at.Seconds()
	r.last = max(r.last, x)
	for i := range r.lanes {
		l := &r.lanes[i]
		if v := modes[l.Mode]; v != l.value || l.states.Spans == nil {
			l.value, l.name = v, stateName(l.Lane, v)
		}
		l.states.Add(x, l.name)
	}
	for _, f := range r.figures {
		for i := range f.Traces {
			if mode := f.Traces[i].Mode; mode != "" {
				f.lineOf[i].Add(x, float64(modes[mode]))
			}
		}
	}
}

func stateName(l dict.Lane, v int64) string {
	if v == 0 && l.Idle {
		return ""
	}
	if i := slices.IndexFunc(l.States, func(s dict.State) bool { return s.Value == v }); i >= 0 {
		return l.States[i].Name
	}
	return strings.TrimSpace(strconv.FormatInt(v, 10) + " " + l.Unit)
}

// Original implements [harness.Watcher].
func (r *Run) Original(product string, draw func() *image.Gray) { r.pictures.original(product, draw) }

// Product implements [harness.Watcher].
func (r *Run) Product(name string, content []byte) { r.pictures.decoded(name, content) }

// Unrepeated implements [harness.Watcher].
func (r *Run) Unrepeated(reason string) {
	r.unrepeated = reason
	r.lanes = nil
	r.pictures.originals = nil
	r.notices = nil
	r.noticed = 0
	_, last := r.faultMarks.Extent()
	r.last = max(last, 0)
	for i, f := range r.figures {
		if slices.ContainsFunc(f.Traces, func(t dict.Trace) bool { return t.Mode != "" }) {
			*r.figures[i] = *newFigure(f.Plot)
		}
	}
}

// end returns how long the run lasted, in seconds.
func (r *Run) end() float64 {
	if r.Result.Ending != nil {
		return r.Result.Ending.At.Seconds()
	}
	return r.manifest.Duration
}

// axis covers the run, and the time that the computer then took to send what it held.
func (r *Run) axis() chart.Axis {
	return chart.Axis{Origin: r.manifest.Start, Max: max(r.end(), r.last)}
}

// timeline leaves out the lanes in which nothing happens.
func (r *Run) timeline() *chart.Chart {
	c := &chart.Chart{X: r.axis(), Lanes: []chart.Lane{{Label: "Commands", Marks: &r.commandMarks}}}
	if _, worst := r.commandMarks.Range(); worst > 0 {
		c.Lanes[0].Label = "Commands (red if refused or lost)"
	} else if r.sent == 0 {
		c.Lanes[0].Label = "Commands (none)"
	}
	for i := range r.lanes {
		if l := &r.lanes[i]; slices.ContainsFunc(l.states.Spans, func(s chart.Span) bool { return s.State != "" || s.Mixed }) {
			c.Lanes = append(c.Lanes, chart.Lane{Label: l.Label, States: &l.states})
		}
	}
	findings := &chart.Series{}
	for _, f := range r.Result.Findings() {
		if !f.Time.IsZero() {
			findings.Add(r.seconds(f.Time), 1)
		}
	}
	for _, l := range []chart.Lane{
		{Label: "Values beyond their limits", Marks: &r.alarmMarks},
		{Label: "Faults", Marks: &r.faultMarks}, {Label: "Problems that flatsat's decoder reported", Marks: &r.problemMarks}, {Label: "First case of each finding", Marks: findings},
	} {
		if l.Marks.Count() > 0 {
			c.Lanes = append(c.Lanes, l)
		}
	}
	return c
}

// changeRow is a change of mode.
type changeRow struct {
	At          float64
	Mode, State string
}

// changes lists them in order of time, since a short state has no room for its name on the timeline.
func (r *Run) changes() (rows []changeRow) {
	for _, l := range r.lanes {
		for _, span := range l.states.Spans[min(len(l.states.Spans), 1):] {
			row := changeRow{
				At:    span.From,
				Mode:  l.Label,
				State: cmp.Or(span.State, stateName(dict.Lane{States: l.States, Unit: l.Unit}, 0)),
			}
			if span.Mixed {
				row.State = "many changes"
			}
			rows = append(rows, row)
		}
	}
	slices.SortStableFunc(rows, func(a, b changeRow) int { return cmp.Compare(a.At, b.At) })
	return rows
}

// arguments writes a command's in the dictionary's order.
func (r *Run) arguments(c harness.CommandLog) string {
	names := slices.Sorted(maps.Keys(c.Args))
	if command, err := r.kind.Dictionary.Command(c.Command); err == nil {
		place := func(name string) int {
			return slices.IndexFunc(command.Args, func(a dict.Arg) bool { return a.Name == name })
		}
		slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(place(a), place(b)) })
	}
	for i, name := range names {
		names[i] = name + "=" + c.Args[name]
	}
	return strings.Join(names, " ")
}
