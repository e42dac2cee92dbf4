// Package report writes results and dictionaries for people to read.
package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// shownFindings is the most findings listed for one stream.
const shownFindings = 20

// Headline describes a scenario in one line.
func Headline(s *scenario.Scenario) string {
	return fmt.Sprintf("%s: %s, %s from %s, seed %d", s.Name, s.Kind.Dictionary.Name, text.FormatDuration(s.Duration), s.Start.Format(time.RFC3339Nano), s.Seed)
}

// Verification writes what was compared, each finding and expectation, and the verdict.
// Verbose adds the count of each record type.
func Verification(w io.Writer, r *compare.Result, verbose bool) error {
	var b strings.Builder
	fmt.Fprintln(&b, Headline(r.Scenario))
	var findings, broken int
	for _, s := range r.Streams {
		writeStream(&b, s, verbose)
		findings += len(s.Findings)
	}
	for _, v := range r.Expectations {
		if v.Held() {
			fmt.Fprintf(&b, "  ok    %s: %s\n", v, v.Found())
		} else {
			fmt.Fprintf(&b, "  FAIL  %s: %s (%s)\n", v, v.Found(), v.Position)
			broken++
		}
	}
	if r.Passed() {
		fmt.Fprintf(&b, "PASS %s\n", r.Scenario.Name)
	} else {
		fmt.Fprintf(&b, "FAIL %s: %s, %s not met\n", r.Scenario.Name, Count(int64(findings), "finding"), Count(int64(broken), "expectation"))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func writeStream(b *strings.Builder, s *compare.Stream, verbose bool) {
	var records int64
	for _, n := range s.Records {
		records += n
	}
	fmt.Fprintf(b, "  %s: compared %s of %s, %s; %s checked against their error bound",
		s.Name, Count(records, "record"), Count(int64(len(s.Records)), "type"), Count(s.Values, "value"), Count(s.Lossy, "lossy value"))
	if s.Saturated > 0 {
		fmt.Fprintf(b, " (%s saturated)", Number(s.Saturated))
	}
	b.WriteByte('\n')
	for _, name := range slices.Sorted(maps.Keys(s.Records)) {
		if verbose {
			fmt.Fprintf(b, "    %9s %s\n", Number(s.Records[name]), name)
		}
	}
	for _, f := range s.Findings[:min(len(s.Findings), shownFindings)] {
		writeFinding(b, f)
	}
	if more := len(s.Findings) - shownFindings; more > 0 {
		fmt.Fprintf(b, "  and %s more\n", Count(int64(more), "finding"))
	}
}

func writeFinding(b *strings.Builder, f *compare.Finding) {
	what := map[compare.Kind]string{
		compare.Wrong: "wrong", compare.OutOfBounds: "outside its error bound", compare.Missing: "missing",
		compare.Extra: "decoded but never sent", compare.FalseAlarm: "reported where nothing was damaged",
	}[f.Kind]
	fmt.Fprintf(b, "  FAIL  %s: %s, %s\n        first in the record at offset %d",
		strings.TrimSuffix(f.Record+"."+f.Field, "."), what, Count(f.Count, "time"), f.Offset)
	if !f.Time.IsZero() {
		fmt.Fprintf(b, " (%s)", f.Time.Format(time.RFC3339Nano))
	}
	if f.Element >= 0 {
		fmt.Fprintf(b, ", element %d", f.Element)
	}
	if f.Bit >= 0 {
		fmt.Fprintf(b, "\n        from byte %d, bit %d of the record (bit 7 is the top); byte %d of the stream", f.Bit/8, 7-f.Bit%8, f.StreamBit/8)
	}
	if f.Expected != "" {
		fmt.Fprintf(b, "\n        expected %s, found %s", f.Expected, f.Found)
	}
	b.WriteByte('\n')
}

// Number writes n with commas between thousands.
func Number(n int64) string {
	s := strconv.FormatInt(n, 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count writes a number and its noun.
func Count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Number(n) + " " + noun + "s"
}
