package report

import (
	"encoding/json"
	"io"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
)

// JSONMark opens the file that [JSON] writes.
const JSONMark = "{\n  \"program\": \"flatsat\""

type jsonReport struct {
	Program   string         `json:"program"`
	Passed    bool           `json:"passed"`
	Findings  []jsonFinding  `json:"findings"`
	Scenarios []jsonScenario `json:"scenarios"`
}

// jsonFinding is a finding, or an expectation that is not met.
type jsonFinding struct {
	Scenario string    `json:"scenario"`
	Stream   string    `json:"stream"`
	Kind     string    `json:"kind"`
	Record   string    `json:"record"`
	Field    string    `json:"field"`
	Cause    string    `json:"cause"`
	Detail   string    `json:"detail,omitempty"`
	Count    int64     `json:"count"`
	Time     time.Time `json:"time,omitzero"`
	Offset   *int64    `json:"offset,omitempty"`
	Element  *int      `json:"element,omitempty"`
	Bit      *int      `json:"bit,omitempty"`
	Expected string    `json:"expected,omitempty"`
	Found    string    `json:"found,omitempty"`
}

type jsonScenario struct {
	Name         string            `json:"name"`
	Passed       bool              `json:"passed"`
	Ended        string            `json:"ended,omitempty"`
	Notes        []string          `json:"notes"`
	Decoder      string            `json:"decoder,omitempty"`
	Repeat       string            `json:"repeat,omitempty"`
	Streams      []jsonStream      `json:"streams"`
	Expectations []jsonExpectation `json:"expectations"`
	LeftOut      []jsonLeftOut     `json:"expectations_left_out"`
	Coverage     *compare.Gaps     `json:"never_exercised,omitempty"`
	Smallest     string            `json:"smallest_failure,omitempty"`
}

type jsonStream struct {
	Name       string   `json:"name"`
	Sent       int64    `json:"records_sent"`
	Compared   int64    `json:"records_compared"`
	Damaged    int64    `json:"records_damaged"`
	Recovered  int64    `json:"records_recovered"`
	SentValues int64    `json:"values_sent"`
	Values     int64    `json:"values_compared"`
	Covered    float64  `json:"coverage_percent"`
	Unknown    []string `json:"names_not_compared,omitempty"`
	Saturated  []string `json:"saturated_fields,omitempty"`
	Stderr     string   `json:"stderr,omitempty"`
}

type jsonExpectation struct {
	Text     string `json:"text"`
	Position string `json:"position"`
	Held     bool   `json:"held"`
	Found    string `json:"found"`
	Stream   string `json:"stream,omitempty"`
	LookedAt int64  `json:"records_looked_at"`
	Vacuous  bool   `json:"vacuous,omitempty"`
	Partial  bool   `json:"partial,omitempty"`
}

type jsonLeftOut struct {
	Text     string `json:"text"`
	Position string `json:"position"`
	Reason   string `json:"reason"`
}

func given[T int | int64](v T) *T {
	if v < 0 {
		return nil
	}
	return &v
}

// JSON writes results for a program to read.
func JSON(w io.Writer, results []*compare.Result) error {
	out := jsonReport{Program: "flatsat", Passed: true, Findings: []jsonFinding{}}
	for _, r := range results {
		out.Passed = out.Passed && r.Passed()
		out.Scenarios = append(out.Scenarios, scenarioJSON(r))
		out.Findings = append(out.Findings, findingsJSON(r)...)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(out)
}

func scenarioJSON(r *compare.Result) jsonScenario {
	s := jsonScenario{
		Name: r.Name, Passed: r.Passed(), Notes: append([]string{}, r.Caveats()...), Decoder: r.Decoder, Repeat: r.Repeat,
		Expectations: []jsonExpectation{}, LeftOut: []jsonLeftOut{},
	}
	for _, stream := range r.Streams {
		total, _ := stream.Total()
		s.Streams = append(s.Streams, jsonStream{
			Name: stream.Name, Sent: total.Sent, Compared: total.Compared, Damaged: total.Damaged, Recovered: total.Recovered,
			SentValues: stream.SentValues, Values: stream.Values, Covered: stream.Covered(),
			Unknown: stream.Unknown, Saturated: stream.SaturatedFields, Stderr: stream.Stderr,
		})
	}
	for _, v := range r.Expectations {
		s.Expectations = append(s.Expectations, jsonExpectation{
			Text: v.String(), Position: v.Position.String(), Held: v.Held(), Found: v.Found(),
			Stream: v.Stream, LookedAt: v.Matched + v.Unmatched, Vacuous: v.Vacuous(), Partial: v.Partial(),
		})
	}
	for _, left := range r.LeftOut {
		s.LeftOut = append(s.LeftOut, jsonLeftOut{Text: left.Claim, Position: left.Position.String(), Reason: left.Reason})
	}
	if r.Ending != nil {
		s.Ended = r.Ending.String()
	}
	if r.Coverage != nil {
		s.Coverage = new(r.Coverage.Gaps())
	}
	if r.Smallest != nil {
		s.Smallest = r.Smallest.Dir
	}
	return s
}

func findingsJSON(r *compare.Result) (findings []jsonFinding) {
	for _, f := range r.Findings() {
		findings = append(findings, jsonFinding{
			Scenario: r.Name, Stream: f.Stream, Kind: string(f.Kind), Record: f.Record, Field: f.Field, Cause: f.Cause, Detail: f.Detail, Count: f.Count,
			Time: writable(f.Time), Offset: given(f.Offset), Element: given(f.Element), Bit: given(f.Bit), Expected: f.Expected, Found: f.Found,
		})
	}
	for _, v := range r.Expectations {
		if !v.Held() {
			findings = append(findings, jsonFinding{
				Scenario: r.Name, Stream: v.Stream, Kind: "expectation", Record: v.Record.Name, Cause: "expectation not met", Count: 1,
				Expected: v.String(), Found: v.Found(),
			})
		}
	}
	return findings
}

// writable drops a decoder's time that RFC 3339 has no form for.
func writable(t time.Time) time.Time {
	t = t.UTC()
	if t.Year() < 1 || t.Year() > 9999 {
		return time.Time{}
	}
	return t
}
