package sweep

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// Outcome is one line of results.jsonl: what came of one case.
type Outcome struct {
	Case
	Passed bool `json:"passed"`
	// Records counts those of the types that were compared, and Frames those of the type frame, if there is one.
	Records Loss  `json:"records"`
	Frames  Loss  `json:"frames,omitzero"`
	Tally   Tally `json:"tally"`
	// LeftOut counts the expectations that were not judged, and Vacuous those that had no record to look at.
	LeftOut int64 `json:"expectations_left_out,omitempty"`
	Vacuous int64 `json:"expectations_vacuous,omitempty"`
	// Decoder is the fingerprint of a user's decoder.
	Decoder string `json:"decoder,omitempty"`
	// Findings holds the first few.
	Findings []Finding `json:"findings,omitempty"`
	// Shrunk is a short scenario that fails in the same way. Only the first case of each failure has one.
	Shrunk string `json:"shrunk,omitempty"`
}

// Loss counts what was sent, and how much of it faults kept from being decoded.
type Loss struct {
	Sent int64 `json:"sent"`
	Lost int64 `json:"lost"`
}

func (l *Loss) add(other Loss) {
	l.Sent += other.Sent
	l.Lost += other.Lost
}

// Tally counts the records and values of every type and stream, as verify does.
type Tally struct {
	Sent       int64 `json:"records_sent"`
	Compared   int64 `json:"records_compared"`
	Damaged    int64 `json:"records_damaged"`
	Recovered  int64 `json:"records_recovered"`
	SentValues int64 `json:"values_sent"`
	Values     int64 `json:"values_compared"`
}

func (t *Tally) add(s *compare.Stream) {
	all, _ := s.Total()
	*t = Tally{
		Sent:       t.Sent + all.Sent,
		Compared:   t.Compared + all.Compared,
		Damaged:    t.Damaged + all.Damaged,
		Recovered:  t.Recovered + all.Recovered,
		SentValues: t.SentValues + s.SentValues,
		Values:     t.Values + s.Values,
	}
}

// Finding is a [compare.Finding], an expectation that is not met, or an error that ended the run.
type Finding struct {
	Kind   compare.Kind `json:"kind"`
	Stream string       `json:"stream,omitempty"`
	Record string       `json:"record"`
	Field  string       `json:"field"`
	Cause  string       `json:"cause"`
	Count  int64        `json:"count"`
	// Claim is the expectation, in words.
	Claim string `json:"expectation,omitempty"`
	Text  string `json:"text"`

	// lacking marks an expectation that found too few records, or a decoder that printed none.
	lacking bool
}

// The kinds of finding that only a sweep has.
const (
	NotMet  compare.Kind = "expectation"
	Stopped compare.Kind = "stopped" // the run itself ended with an error
)

// failure is what the findings of one bug have in common.
type failure struct {
	kind                         compare.Kind
	stream, record, field, claim string
}

func (f Finding) failure() failure {
	return failure{kind: f.Kind, stream: f.Stream, record: f.Record, field: f.Field, claim: f.Claim}
}

// keptFindings is the most findings that an outcome lists.
const keptFindings = 10

// judge verifies a scenario. What goes wrong in the run is a finding, so that the sweep goes on; an error is the
// context's, or that of a decoder that cannot be started.
func judge(ctx context.Context, s *scenario.Scenario, o harness.VerifyOptions) (out Outcome, err error) {
	stopped := func(text string) Outcome {
		return Outcome{Findings: []Finding{{Kind: Stopped, Cause: "unknown", Count: 1, Text: "the run stopped: " + text}}}
	}
	defer func() {
		if p := recover(); p != nil {
			out = stopped(fmt.Sprintf("panic: %v\n%s", p, panicPlace()))
		}
	}()
	result, err := harness.Verify(ctx, s, o)
	switch {
	case ctx.Err() != nil:
		return out, ctx.Err()
	case errors.Is(err, program.ErrNotFound):
		return out, err
	case err != nil:
		return stopped(err.Error()), nil
	}
	for _, stream := range result.Streams {
		out.Tally.add(stream)
		for name, t := range stream.Types {
			if loss := (Loss{t.Sent, t.Damaged - t.Recovered}); !stream.External || t.AlignedBy != "" {
				out.Records.add(loss)
				if name == "frame" {
					out.Frames.add(loss)
				}
			}
		}
		for _, f := range stream.Findings {
			out.Findings = append(out.Findings, Finding{
				Kind: f.Kind, Stream: f.Stream, Record: f.Record, Field: f.Field, Cause: f.Cause, Count: f.Count,
				Text: report.Finding(f), lacking: f.Kind == compare.NoOutput,
			})
		}
	}
	out.LeftOut = int64(len(result.LeftOut))
	for _, v := range result.Expectations {
		if v.Vacuous() {
			out.Vacuous++
		}
		if !v.Held() {
			out.Findings = append(out.Findings, Finding{
				Kind: NotMet, Stream: v.Stream, Record: v.Record.Name, Cause: "expectation not met", Count: 1,
				Claim: v.String(), Text: v.String() + ": " + v.Found(), lacking: v.Matched < v.Min,
			})
		}
	}
	out.Passed = result.Passed()
	return out, nil
}

// panicPlace returns the function that panicked and its caller, without the addresses that would make runs differ.
func panicPlace() string {
	_, stack, _ := strings.Cut(string(debug.Stack()), "\npanic(")
	var functions []string
	for _, line := range strings.Split(stack, "\n")[1:] {
		if i := strings.LastIndex(line, "("); i > 0 && len(functions) < 2 && !strings.HasPrefix(line, "\t") {
			functions = append(functions, "in "+line[:i])
		}
	}
	return strings.Join(functions, "\n")
}
