package sweep

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/report"
)

// Summary is a finished sweep, or one finished shard of it.
type Summary struct {
	Dir      string
	Shard    Shard
	Outcomes []Outcome

	id identity
}

// Passed reports whether every case did.
func (s *Summary) Passed() bool {
	return !slices.ContainsFunc(s.Outcomes, func(o Outcome) bool { return !o.Passed })
}

func (s *Summary) writeFailures() error {
	for _, o := range s.Outcomes {
		if o.Shrunk != "" {
			if err := writeShrunk(filepath.Join(s.Dir, o.fileName()), o.Shrunk); err != nil {
				return err
			}
		}
	}
	return nil
}

// conclude writes the shrunk scenarios, and then the results, which show that the sweep is whole.
func (s *Summary) conclude() error {
	if err := remove(s.Dir, isConclusion); err != nil {
		return err
	}
	if err := s.writeFailures(); err != nil {
		return err
	}
	return harness.WriteFile(filepath.Join(s.Dir, resultsName), func(w io.Writer) error {
		for _, o := range s.Outcomes {
			if _, err := w.Write(o.encode()); err != nil {
				return err
			}
		}
		return nil
	})
}

// Results returns a result for each case, for [report.JUnit] and [report.JSON].
func (s *Summary) Results() (results []*compare.Result) {
	for _, o := range s.Outcomes {
		t := o.Tally
		stream := &compare.Stream{Name: o.String(), SentValues: t.SentValues, Values: t.Values, Types: map[string]*compare.Type{
			"": {Sent: t.Sent, Compared: t.Compared, Damaged: t.Damaged, Recovered: t.Recovered},
		}}
		for _, f := range o.Findings {
			stream.Findings = append(stream.Findings, &compare.Finding{
				Kind: f.Kind, Stream: f.Stream, Record: f.Record, Field: f.Field, Cause: f.Cause, Count: f.Count, Detail: f.Text,
				Offset: -1, Element: -1, Bit: -1, StreamBit: -1,
			})
		}
		results = append(results, &compare.Result{Name: s.id.Scenario + " " + stream.Name, Streams: []*compare.Stream{stream}})
	}
	return results
}

// point adds up the cases that differ only in their seed.
type point struct {
	name            string
	cases, failed   int64
	records, frames Loss
}

func (s *Summary) points() (all []*point) {
	for _, o := range s.Outcomes {
		if len(all) == 0 || all[len(all)-1].name != o.point() {
			all = append(all, &point{name: o.point()})
		}
		p := all[len(all)-1]
		if p.cases++; !o.Passed {
			p.failed++
		}
		p.records.add(o.Records)
		p.frames.add(o.Frames)
	}
	return all
}

// String gives a table of the sweep's points, each different failure, and the verdict. It is the same wherever the sweep ran, but for the folder.
func (s *Summary) String() string {
	var b strings.Builder
	name := s.id.Scenario
	if s.Shard.Count > 1 {
		name += ", shard " + s.Shard.String()
	}
	s.table(&b)
	failed := s.failures(&b)
	if cases := report.Count(int64(len(s.Outcomes)), "case"); failed == 0 {
		fmt.Fprintf(&b, "PASS %s: %s\n", name, cases)
	} else {
		fmt.Fprintf(&b, "FAIL %s: %s of %s\n", name, report.Number(failed), cases)
	}
	return report.Plain(b.String())
}

func (s *Summary) table(b *strings.Builder) {
	points := s.points()
	framed := slices.ContainsFunc(points, func(p *point) bool { return p.frames.Sent > 0 })
	rows := "\tcases\tfailed\trecords\tlost\t"
	if framed {
		rows += "frames\tlost\tframe error rate\t"
	}
	for _, p := range points {
		rows += "\n" + p.name + "\t"
		for _, n := range []int64{p.cases, p.failed, p.records.Sent, p.records.Lost} {
			rows += report.Number(n) + "\t"
		}
		if framed {
			rows += fmt.Sprintf("%s\t%s\t%.3g\t", report.Number(p.frames.Sent), report.Number(p.frames.Lost), float64(p.frames.Lost)/float64(max(p.frames.Sent, 1)))
		}
	}
	columns := tabwriter.NewWriter(b, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = io.WriteString(columns, rows+"\n") // a Builder cannot fail
	_ = columns.Flush()
}

// shownFailures is the most different failures that are listed.
const shownFailures = 20

func (s *Summary) failures(b *strings.Builder) (failed int64) {
	var first []Outcome
	cases := map[failure]int64{}
	for _, o := range s.Outcomes {
		if o.Passed {
			continue
		}
		failed++
		if cases[o.Findings[0].failure()]++; cases[o.Findings[0].failure()] == 1 {
			first = append(first, o)
		}
	}
	for _, o := range first[:min(len(first), shownFailures)] {
		f := o.Findings[0]
		if n := cases[f.failure()]; n > 1 {
			fmt.Fprintf(b, "  FAIL  %s, the first being %s\n", report.Count(n, "case"), o.Case)
		} else {
			fmt.Fprintf(b, "  FAIL  %s\n", o.Case)
		}
		fmt.Fprintf(b, "        %s\n", strings.ReplaceAll(strings.TrimPrefix(f.Stream+": "+f.Text, ": "), "\n", "\n        "))
		if o.Shrunk != "" {
			fmt.Fprintf(b, "        To repeat it on a short scenario: %s\n", s.again(o))
		}
	}
	if more := len(first) - shownFailures; more > 0 {
		fmt.Fprintf(b, "  and %s\n", report.Count(int64(more), "other failure"))
	}
	return failed
}

func (s *Summary) again(o Outcome) string {
	words := []string{"flatsat", "verify", filepath.Join(s.Dir, o.fileName())}
	if stream := cmp.Or(o.Findings[0].Stream, strings.Join(s.id.Streams, ",")); stream != "" {
		words = append(words, "--stream", stream)
	}
	words = append(words, s.id.Decoder...)
	for i := range words {
		words[i] = program.Quote(words[i])
	}
	return strings.Join(words, " ")
}
