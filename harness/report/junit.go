package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// JUnitMark opens the file that [JUnit] writes.
const JUnitMark = xml.Header + `<testsuites name="flatsat"`

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []*junitSuite `xml:"testsuite"`
}

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Skipped  int    `xml:"skipped,attr,omitempty"`
}

// junitSuite repeats the output of its cases, for the tools that look for it only here.
type junitSuite struct {
	junitCounts
	Cases  []junitCase `xml:"testcase"`
	Stdout string      `xml:"system-out,omitempty"`
	Stderr string      `xml:"system-err,omitempty"`
}

// junitCase holds all its details, since GitLab shows only a failure's content and a case's own output.
type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitOutcome `xml:"failure"`
	Skipped *junitOutcome `xml:"skipped"`
	Stdout  string        `xml:"system-out,omitempty"`
	Stderr  string        `xml:"system-err,omitempty"`

	position scenario.Position
}

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
	Text    string `xml:",chardata"`
}

// JUnit writes results as JUnit XML: a suite for each scenario, and a case for each stream and each
// expectation. The cases and their names are the same whatever the outcome, so that CI can follow each.
func JUnit(w io.Writer, results []*compare.Result) error {
	out := junitSuites{junitCounts: junitCounts{Name: "flatsat"}}
	for _, r := range results {
		suite := suiteOf(r)
		out.Suites = append(out.Suites, suite)
		out.Tests += suite.Tests
		out.Failures += suite.Failures
		out.Skipped += suite.Skipped
	}
	data, err := xml.MarshalIndent(out, "", "  ")
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, xml.Header+string(data)+"\n")
	return err
}

func suiteOf(r *compare.Result) *junitSuite {
	suite := &junitSuite{junitCounts: junitCounts{Name: r.Name}}
	notes := r.Caveats()
	if r.Smallest != nil {
		notes = append(notes, "The smallest downlink that fails is in "+r.Smallest.Dir)
	}
	suite.Stdout = strings.Join(notes, "\n")
	if r.Stored && !slices.ContainsFunc(r.Streams, isFileCheck) {
		suite.add(junitCase{Name: compare.FileCheck})
	}
	for _, s := range r.Streams {
		suite.Stderr += s.Stderr
		suite.add(junitCase{Name: s.Name, Failure: streamFailure(r, s), Stdout: strings.TrimSpace(summary(s) + "\n" + suite.Stdout), Stderr: s.Stderr})
	}
	for _, name := range r.Unverified {
		suite.add(junitCase{Name: name, Skipped: skipped("the files do not match the manifest")})
	}
	for _, c := range expectationCases(r) {
		suite.add(c)
	}
	return suite
}

func isFileCheck(s *compare.Stream) bool { return s.Name == compare.FileCheck }

func skipped(reason string) *junitOutcome {
	return &junitOutcome{Message: "left out: " + reason, Text: "left out: " + reason}
}

func streamFailure(r *compare.Result, s *compare.Stream) *junitOutcome {
	if len(s.Findings) == 0 {
		return nil
	}
	var details []string
	for _, f := range s.Findings {
		details = append(details, Finding(f))
	}
	first := s.Findings[0]
	message := Title(first)
	if more := int64(len(s.Findings) - 1); more > 0 {
		message += ", and " + Count(more, "more finding")
	}
	return &junitOutcome{Message: message, Type: string(first.Kind), Text: withRepeat(r, strings.Join(details, "\n\n"))}
}

func withRepeat(r *compare.Result, details string) string {
	if r.Repeat == "" {
		return details
	}
	return details + "\n\nTo repeat it: " + r.Repeat
}

// expectationCases are in the order of the scenario, judged or not.
func expectationCases(r *compare.Result) (cases []junitCase) {
	for _, v := range r.Expectations {
		c := junitCase{Name: v.String(), Stdout: v.Found(), position: v.Position}
		if !v.Held() {
			details := fmt.Sprintf("expected %s (%s)\n%s", v, v.Position, v.Found())
			c.Failure = &junitOutcome{Message: v.Found(), Type: "expectation", Text: withRepeat(r, details)}
		}
		cases = append(cases, c)
	}
	for _, left := range r.LeftOut {
		cases = append(cases, junitCase{Name: left.Claim, Skipped: skipped(left.Reason), Stdout: "left out: " + left.Reason, position: left.Position})
	}
	slices.SortStableFunc(cases, func(a, b junitCase) int {
		return cmp.Or(a.position.Line-b.position.Line, a.position.Column-b.position.Column)
	})
	return cases
}

// add numbers a name that is taken, since GitLab shows only the first case of each.
func (s *junitSuite) add(c junitCase) {
	name := c.Name
	for n := 2; slices.ContainsFunc(s.Cases, func(earlier junitCase) bool { return earlier.Name == c.Name }); n++ {
		c.Name = fmt.Sprintf("%s (%d)", name, n)
	}
	c.Class = s.Name
	s.Cases = append(s.Cases, c)
	s.Tests++
	if c.Failure != nil {
		s.Failures++
	}
	if c.Skipped != nil {
		s.Skipped++
	}
}
