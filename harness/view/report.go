package view

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/alarms"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// Report writes the page of some runs.
func Report(w io.Writer, runs ...*Run) error {
	if len(runs) == 0 || slices.ContainsFunc(runs, func(r *Run) bool { return r.Result == nil }) {
		return errors.New("a report needs at least one run, and the result of each")
	}
	p := &page{}
	failures := int64(0)
	for i, r := range runs {
		s, err := r.section()
		if err != nil {
			return err
		}
		s.ID = i + 1
		p.Runs = append(p.Runs, s)
		if !r.Result.Passed() {
			failures++
		}
	}
	p.verdict = p.Runs[0].verdict
	if len(runs) > 1 {
		p.verdict = verdict{Word: passOrFail(failures == 0), Name: report.Count(int64(len(runs)), "run"), Reason: "Every run passed."}
		if failures > 0 {
			p.Reason = fmt.Sprintf("%d of %d failed.", failures, len(runs))
		}
	}
	return p.write(w)
}

// runSection is a run as the page shows it.
type runSection struct {
	verdict
	ID          int
	Description string
	Facts       [][2]string
	Notes       []string
	Timeline    *drawing

	Commands    []commandRow
	Sent        int64
	Changes     []changeRow
	MoreChanges bool
	Notices     []string
	Noticed     int64
	Faults      []*faultRow
	MoreFaults  bool
	Problems    []*problemRow
	// Alarms holds the gravest, of so many Alarmed.
	Alarms       []*alarms.Field
	Alarmed      int64
	Expectations []*compare.Verdict
	LeftOut      []scenario.LeftOut
	// Stored says that it is a run folder's, and External that a user's decoder was tested.
	Stored, External bool
	Findings         []findingCard
	MoreFindings     int64
	Streams          []streamRow
	Smallest         *compare.Smallest
	Pairs            []pair
	Pictures         int64
	Science          []*drawing
	ScienceNotes     []string
	Watched          bool
}

type commandRow struct {
	At, Effective                     float64
	Name, Args, Bytes, Status, Reason string
	Failed                            bool
}

type streamRow struct {
	*compare.Stream
	Total compare.Type
}

func (r *Run) section() (s *runSection, err error) {
	result := r.Result
	s = &runSection{Expectations: result.Expectations, LeftOut: result.LeftOut, Stored: result.Scenario == nil, Smallest: result.Smallest, Watched: r.manifest != nil}
	for _, stream := range result.Streams {
		if total, _ := stream.Total(); len(stream.Types) > 0 || stream.Stderr != "" {
			s.Streams = append(s.Streams, streamRow{stream, total})
		}
		s.External = s.External || stream.External
	}
	findings := result.Findings()
	for _, f := range findings[:min(len(findings), mostRows)] {
		s.Findings = append(s.Findings, cardOf(f))
	}
	s.MoreFindings, s.verdict = int64(len(findings)-len(s.Findings)), r.verdict()
	r.describe(s)
	if !s.Watched {
		return s, nil
	}
	for _, c := range r.commands {
		row := commandRow{
			At:        c.At,
			Effective: c.Effective,
			Name:      c.Command,
			Args:      r.arguments(c),
			Bytes:     c.Bytes,
			Status:    string(c.Status),
			Reason:    c.Reason,
			Failed:    failed(c),
		}
		if c.Received != "" {
			row.Bytes += " → " + c.Received
		}
		s.Commands = append(s.Commands, row)
	}
	s.Sent = r.sent
	s.Faults = r.faults[:min(len(r.faults), mostRows)]
	s.MoreFaults = len(r.faults) > mostRows
	s.Problems = r.problems
	raised := r.alarms.Raised()
	s.Alarms = raised[:min(len(raised), mostRows)]
	s.Alarmed = int64(len(raised))
	changes := r.changes()
	s.Changes = changes[:min(len(changes), mostRows)]
	s.MoreChanges = len(changes) > mostRows
	s.Notices = r.notices
	s.Noticed = r.noticed
	var notes []string
	if end := r.end(); r.last > 1.01*end+1 {
		notes = append(notes, "The run ended at "+elapsed(end)+". The computer then sent what it still held.")
	}
	if s.Timeline, err = draw("Timeline", notes, r.timeline()); err != nil {
		return nil, err
	}
	return s, r.science(s)
}

// Verdict returns PASS or FAIL; or UNCHECKED, for a stored run with neither truth nor expectations.
func (r *Run) Verdict() string { return r.verdict().Word }

func (r *Run) verdict() verdict {
	result := r.Result
	var compared, broken int64
	for _, s := range result.Streams {
		total, _ := s.Total()
		compared += total.Compared
	}
	for _, e := range result.Expectations {
		if !e.Held() {
			broken++
		}
	}
	v := verdict{Word: passOrFail(result.Passed()), Name: result.Name, Caveats: result.Caveats()}
	if !result.Passed() {
		v.Failure = failureOf(result)
	}
	switch findings := int64(len(result.Findings())); {
	case findings > 0:
		v.Reason = report.Count(findings, "finding") + "."
	case len(result.Streams) == 0:
		v.Reason = "The files match the manifest. There is no truth to compare the records with."
		if len(result.Expectations) == 0 {
			v.Word = "UNCHECKED"
		}
	case result.Streams[0].Target:
		v.Reason = report.Count(compared, "record") + " came from the target."
	default:
		v.Reason = "No difference from the truth in " + report.Count(compared, "record") + "."
	}
	if all := report.Count(int64(len(result.Expectations)), "expectation"); broken > 0 {
		v.Reason = fmt.Sprintf("%d of %s not met. %s", broken, all, v.Reason)
	} else if len(result.Expectations) > 0 {
		v.Reason += " " + all + " met."
	}
	return v
}

// failureOf gives the first reasons for which a result failed.
func failureOf(r *compare.Result) *failure {
	const firstFew = 3
	f := &failure{Decoder: r.Decoder, Repeat: r.Repeat}
	if len(r.Streams) > 0 && r.Streams[0].Target {
		f.Target = r.Streams[0].Name
	}
	findings := r.Findings()
	for _, finding := range findings[:min(len(findings), firstFew)] {
		card := cardOf(finding)
		f.Reasons = append(f.Reasons, strings.Join(append([]string{card.Title}, card.Lines...), "; "))
	}
	for _, v := range r.Expectations {
		if !v.Held() && len(f.Reasons) < 2*firstFew {
			f.Reasons = append(f.Reasons, fmt.Sprintf("Expected %s: %s", v, v.Found()))
		}
	}
	return f
}

func (r *Run) describe(s *runSection) {
	facts := func(title string, start time.Time, duration float64, seed uint64) {
		s.Facts = [][2]string{{"Computer", title}, {"Start", start.UTC().Format(time.RFC3339Nano)}, {"Duration", elapsed(duration)}, {"Seed", fmt.Sprint(seed)}}
	}
	switch m, ran := r.manifest, r.Result.Scenario; {
	case ran != nil:
		s.Description = ran.Description
		facts(ran.Kind.Dictionary.Title, ran.Start, ran.Duration.Seconds(), ran.Seed)
		if r.Result.Ending != nil {
			s.Facts[2][1] = elapsed(r.Result.Ending.At.Seconds())
		}
	case m != nil:
		facts(r.kind.Dictionary.Title, m.Start, m.Duration, m.Seed)
		s.Facts = append(s.Facts, [2]string{"Scenario", m.Name}, [2]string{"Written by", m.Program + " " + m.ProgramVersion})
	}
	if r.Result.Ending != nil {
		s.Facts = append(s.Facts, [2]string{"End", r.Result.Ending.String()})
	}
	if r.Result.Decoder != "" {
		s.Facts = append(s.Facts, [2]string{"Decoder", r.Result.Decoder})
	}
	if r.unrepeated != "" {
		s.Notes = append(s.Notes, "What only the flight side knows (its modes, its buffer levels and the originals of pictures) is not shown, since "+r.unrepeated+".")
	}
	if r.manifest == nil && slices.ContainsFunc(r.Result.Streams, func(s *compare.Stream) bool { return s.Target }) {
		s.Notes = append(s.Notes, "A target's telemetry is not kept, so there is no timeline and there are no plots.")
	}
}

func (r *Run) science(s *runSection) (err error) {
	if s.Pairs, err = r.pictures.pairs(); err != nil {
		return err
	}
	s.Pictures = r.pictures.count
	var unsent []string
	for _, f := range r.figures {
		x := r.axis()
		notes := []string{f.Doc}
		charts := f.charts(x)
		if len(charts) == 0 {
			unsent = append(unsent, f.Title)
			continue
		}
		if f.observed > len(f.observations) {
			notes = append(notes, fmt.Sprintf("These are the first %d and the last of %d observations.", len(f.observations)-1, f.observed))
		}
		// Samples may be a little older than the run, since the computer starts with data on its way.
		const slack = 15 * 60
		switch from, to := charts[0].Extent(); {
		case charts[0].X.Origin.IsZero():
		case to < x.Min || from > x.Max:
			charts[0].X.Max = 0
			notes = append(notes, "Its times all lie outside the run, so this axis is not the timeline's.")
		case from < x.Min-slack || to > x.Max+slack:
			notes = append(notes, "Samples whose times lie outside the run are left out; flatsat plot shows them.")
		}
		d, err := draw(f.Title, notes, charts...)
		if err != nil {
			return err
		}
		s.Science = append(s.Science, d)
	}
	if s.External {
		s.ScienceNotes = append(s.ScienceNotes, "These are the records of flatsat's own decoder, not of the one under test.")
	}
	if r.untimed > 0 {
		s.ScienceNotes = append(s.ScienceNotes, "Not plotted, for want of a time: "+report.Count(r.untimed, "record")+".")
	}
	if len(unsent) > 0 {
		s.ScienceNotes = append(s.ScienceNotes, "No data for: "+strings.Join(unsent, "; ")+".")
	}
	return nil
}

// findingCard is a finding, with the bytes around its value.
type findingCard struct {
	Title, Stream string
	Lines         []string
	Bytes         []markedByte
}

// markedByte has its bits in three parts: before the value, in it, and after it.
type markedByte struct {
	Number                 int
	Hex, Before, In, After string
}

func cardOf(f *compare.Finding) findingCard {
	bare := *f
	bare.Bytes = nil
	lines := strings.Split(report.Finding(&bare), "\n")
	card := findingCard{Title: cmp.Or(lines[0], string(f.Kind)), Stream: f.Stream, Lines: lines[1:]}
	for i, b := range f.Bytes {
		first := 8 * (f.BytesAt + i)
		bits := fmt.Sprintf("%08b", b)
		from := min(max(f.Bit-first, 0), 8)
		to := min(max(f.Bit+f.Width-first, 0), 8)
		card.Bytes = append(card.Bytes, markedByte{
			Number: f.BytesAt + i,
			Hex:    fmt.Sprintf("%02x", b),
			Before: bits[:from],
			In:     bits[from:to],
			After:  bits[to:],
		})
	}
	return card
}
