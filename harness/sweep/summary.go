package sweep

import (
	"cmp"
	"fmt"
	"io"
	"os"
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
	if err := s.writeFailures(); err != nil {
		return err
	}
	current := map[string]bool{}
	for _, o := range s.Outcomes {
		if o.Shrunk != "" {
			current[o.fileName()] = true
		}
	}
	if err := remove(s.Dir, func(path string) bool { return !current[filepath.Base(path)] && isShrunk(path) }); err != nil {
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
		results = append(results, &compare.Result{Name: s.id.Scenario + " " + stream.Name, Streams: []*compare.Stream{stream}, Notes: caveats([]Outcome{o})})
	}
	return results
}

// Point adds up the cases that differ only in their seed.
type Point struct {
	Name string
	// Set and EbN0 are those of its cases.
	Set             []string
	EbN0            *float64
	Cases, Failed   int64
	Records, Frames Loss
}

// Points returns them in the order of the cases.
func (s *Summary) Points() (all []Point) {
	for _, o := range s.Outcomes {
		if len(all) == 0 || all[len(all)-1].Name != o.point() {
			all = append(all, Point{Name: o.point(), Set: o.Set, EbN0: o.EbN0})
		}
		p := &all[len(all)-1]
		p.Cases++
		if !o.Passed {
			p.Failed++
		}
		p.Records.add(o.Records)
		p.Frames.add(o.Frames)
	}
	return all
}

// Name returns the scenario's, with the shard if this is one.
func (s *Summary) Name() string {
	if s.Shard.Count > 1 {
		return s.id.Scenario + ", shard " + s.Shard.String()
	}
	return s.id.Scenario
}

// IsFolder reports whether a folder is a sweep's.
func IsFolder(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, planName))
	return err == nil
}

// Read returns the finished sweep in a folder, which it leaves as it is.
func Read(dir string) (*Summary, error) {
	id, err := readIdentity(dir)
	if err != nil {
		return nil, err
	}
	s := &Summary{Dir: dir, Shard: Shard{0, 1}, id: id}
	if s.Outcomes, _, err = readOutcomes(filepath.Join(dir, resultsName), id.Cases); err != nil {
		return nil, err
	}
	if len(s.Outcomes) != id.Cases {
		return nil, fmt.Errorf("the sweep in %s is not whole: give its command again, or join its shards with flatsat sweep merge", dir)
	}
	return s, nil
}

// String gives a table of the sweep's points, each different failure, and the verdict. It is the same wherever the sweep ran, but for the folder.
func (s *Summary) String() string {
	var b strings.Builder
	name := s.Name()
	s.table(&b)
	failed := s.failures(&b)
	for _, caveat := range s.Caveats() {
		fmt.Fprintf(&b, "  note  %s\n", caveat)
	}
	if cases := report.Count(int64(len(s.Outcomes)), "case"); failed == 0 {
		fmt.Fprintf(&b, "PASS %s: %s\n", name, cases)
	} else {
		fmt.Fprintf(&b, "FAIL %s: %s of %s\n", name, report.Number(failed), cases)
	}
	return report.Plain(b.String())
}

func (s *Summary) table(b *strings.Builder) {
	points := s.Points()
	framed := slices.ContainsFunc(points, func(p Point) bool { return p.Frames.Sent > 0 })
	rows := "\tcases\tfailed\trecords\tlost\t"
	if framed {
		rows += "frames\tlost\tframe error rate\t"
	}
	for _, p := range points {
		rows += "\n" + p.Name + "\t"
		for _, n := range []int64{p.Cases, p.Failed, p.Records.Sent, p.Records.Lost} {
			rows += report.Number(n) + "\t"
		}
		if framed {
			rows += fmt.Sprintf("%s\t%s\t%.3g\t", report.Number(p.Frames.Sent), report.Number(p.Frames.Lost), float64(p.Frames.Lost)/float64(max(p.Frames.Sent, 1)))
		}
	}
	columns := tabwriter.NewWriter(b, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = io.WriteString(columns, rows+"\n") // a Builder cannot fail
	_ = columns.Flush()
}

// shownFailures is the most different failures that are listed.
const shownFailures = 20

// Failure stands for the cases whose first finding is the same.
type Failure struct {
	First Outcome
	Cases int64
	// Text describes the finding. Again is the command that repeats it on a short scenario, if there is one.
	Text, Again string
}

// Failures returns each different one, in the order of their first cases.
func (s *Summary) Failures() (all []Failure) {
	places := map[failure]int{}
	for _, o := range s.Outcomes {
		if o.Passed {
			continue
		}
		f := o.Findings[0]
		if _, seen := places[f.failure()]; !seen {
			places[f.failure()] = len(all)
			all = append(all, Failure{First: o, Text: strings.TrimPrefix(f.Stream+": "+f.Text, ": ")})
			if o.Shrunk != "" {
				all[len(all)-1].Again = s.again(o)
			}
		}
		all[places[f.failure()]].Cases++
	}
	return all
}

func (s *Summary) failures(b *strings.Builder) (failed int64) {
	all := s.Failures()
	for i, f := range all {
		failed += f.Cases
		if i >= shownFailures {
			continue
		}
		if f.Cases > 1 {
			fmt.Fprintf(b, "  FAIL  %s, the first being %s\n", report.Count(f.Cases, "case"), f.First.Case)
		} else {
			fmt.Fprintf(b, "  FAIL  %s\n", f.First.Case)
		}
		fmt.Fprintf(b, "        %s\n", strings.ReplaceAll(f.Text, "\n", "\n        "))
		if f.Again != "" {
			fmt.Fprintf(b, "        To repeat it on a short scenario: %s\n", f.Again)
		}
	}
	if more := len(all) - shownFailures; more > 0 {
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
