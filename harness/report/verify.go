// Package report writes results and dictionaries for people and for other programs to read.
package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/words"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// shownFindings is the most findings listed for one stream, and shownNames the most names in one list.
const (
	shownFindings = 20
	shownNames    = 8
)

// headline describes a scenario in one line.
func headline(s *scenario.Scenario) string {
	duration := text.FormatDuration(s.Duration)
	if s.Until != nil {
		duration = "up to " + duration
	}
	return fmt.Sprintf("%s: %s, %s from %s, seed %d", s.Name, s.Kind.Dictionary.Name, duration, s.Start.Format(time.RFC3339Nano), s.Seed)
}

// Verification writes what was compared, each finding and expectation, and the verdict.
// Verbose adds the count of each record type, and cuts no list short.
func Verification(w io.Writer, r *compare.Result, verbose bool) error {
	b := &writer{verbose: verbose}
	if r.Scenario != nil {
		b.line("%s", headline(r.Scenario))
	} else {
		b.line("%s: a stored run", r.Name)
	}
	if r.Ending != nil {
		b.line("  %s", r.Ending)
	}
	for _, s := range r.Streams {
		b.stream(s, r.Passed())
	}
	external := slices.ContainsFunc(r.Streams, func(s *compare.Stream) bool { return s.External })
	broken := b.expectations(r, external)
	if r.Coverage != nil {
		b.coverage(r.Coverage.Gaps())
	}
	for _, caveat := range r.Caveats() {
		b.line("  note  %s", caveat)
	}
	switch findings := Count(int64(len(r.Findings())), "finding"); {
	case r.Passed():
		b.line("PASS %s", r.Name)
	case broken == 0 && (external || r.Scenario == nil):
		b.line("FAIL %s: %s", r.Name, findings)
	default:
		b.line("FAIL %s: %s, %s not met", r.Name, findings, Count(broken, "expectation"))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// expectations lists them. They say nothing of a user's decoder, so beside one, those that held are left out.
func (b *writer) expectations(r *compare.Result, external bool) (broken int64) {
	for _, v := range r.Expectations {
		if !v.Held() {
			b.line("  FAIL  %s: %s (%s)", v, v.Found(), v.Position)
			broken++
		} else if !external || b.verbose || v.Vacuous() {
			b.line("  ok    %s: %s", v, v.Found())
		}
	}
	for _, left := range r.LeftOut {
		if !external || b.verbose {
			b.line("  skip  %s: left out, since %s", left.Claim, left.Reason)
		}
	}
	if external && broken > 0 {
		b.line("  expectations are judged on the records of flatsat's own decoder")
	}
	return broken
}

type writer struct {
	strings.Builder
	verbose bool
}

func (b *writer) line(format string, args ...any) {
	b.WriteString(Plain(fmt.Sprintf(format, args...)) + "\n")
}

// Plain replaces the characters by which text from elsewhere could control a terminal.
func Plain(s string) string {
	return strings.Map(func(c rune) rune {
		if c != '\n' && c != '\t' && (unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c)) {
			return unicode.ReplacementChar
		}
		return c
	}, s)
}

func (b *writer) names(names []string) string {
	if more := len(names) - shownNames; more > 0 && !b.verbose {
		return fmt.Sprintf("%s and %d more (-v lists all)", strings.Join(names[:shownNames], ", "), more)
	}
	return strings.Join(names, ", ")
}

// summary says in a line what was compared on a stream.
func summary(s *compare.Stream) string {
	total, types := s.Total()
	line := fmt.Sprintf("%s: compared %s of %s, %s", s.Name, Count(total.Compared, "record"), Count(int64(types), "type"), Count(s.Values, "value"))
	switch {
	case s.Target:
		return strings.TrimSpace(received(s))
	case s.External && total.Compared == 0:
		return s.Name + ": nothing compared"
	case len(s.Types) == 0 && len(s.Findings) > 0:
		return s.Name + ":"
	case s.External:
		return line + fmt.Sprintf(": %s of the values sent, in %d of %s", words.Percent(s.Values, s.SentValues), types, Count(int64(len(s.Types)), "type"))
	case s.Lossy > 0:
		return line + fmt.Sprintf("; %s checked against their error bound", Count(s.Lossy, "lossy value"))
	}
	return line
}

func (b *writer) stream(s *compare.Stream, passed bool) {
	total, types := s.Total()
	b.line("  %s", summary(s))
	if s.Saturated > 0 {
		b.line("    %s saturated, in %s", Count(s.Saturated, "value"), b.names(s.SaturatedFields))
	}
	for _, name := range slices.Sorted(maps.Keys(s.Types)) {
		if t := s.Types[name]; s.External && t.AlignedBy != "" && (types <= shownNames || b.verbose) {
			b.line("    %s: %s of %s records, %d of %d fields, aligned by %s", name, Number(t.Compared), Number(t.Sent), t.Printed, t.Fields, t.AlignedBy)
		} else if b.verbose {
			b.line("    %9s %s", Number(t.Compared), name)
		}
	}
	if total.Damaged > 0 && total.Compared > 0 {
		b.line("    faults hit %s; %s of them were decoded all the same", Count(total.Damaged, "record"), Number(total.Recovered))
	}
	if len(s.Unknown) > 0 {
		b.line("    not in the dictionary, so not compared: %s", b.names(s.Unknown))
	}
	for i, f := range s.Findings {
		if i == shownFindings && !b.verbose {
			b.line("  and %s (-v lists all)", Count(int64(len(s.Findings)-i), "more finding"))
			break
		}
		b.line("  FAIL  %s", strings.ReplaceAll(Finding(f), "\n", "\n        "))
	}
	if s.Stderr != "" && (!passed || b.verbose) {
		b.line("  its standard error ends:\n    | %s", strings.ReplaceAll(strings.ReplaceAll(s.Stderr, "\r", ""), "\n", "\n    | "))
	}
}

var failures = map[compare.Kind]string{
	compare.Wrong: "wrong", compare.Unchecked: "wrong in a damaged record", compare.OutOfBounds: "outside its error bound",
	compare.Missing: "missing", compare.Extra: "decoded but never sent", compare.Repeated: "decoded twice",
	compare.FalseAlarm: "damage reported where there is none",
	compare.Crash:      "the decoder crashed", compare.Hang: "the decoder hung", compare.NoOutput: "the decoder printed no records",
	compare.NoKnownField: "the decoder printed no known field", compare.Unreadable: "the decoder printed a line that cannot be read",
	compare.LowCoverage: "the decoder covered too little of the downlink",
	compare.Altered:     "a file does not match the manifest",
	compare.Silent:      "the target fell silent", compare.NotSent: "a command was not sent, or not on time",
	// A sweep's own kinds.
	"expectation": "an expectation was not met", "stopped": "the run stopped with an error",
}

// Title describes a finding in a few words.
func Title(f *compare.Finding) string {
	if f.Record == "" {
		return failures[f.Kind]
	}
	return fmt.Sprintf("%s: %s, %s", strings.TrimSuffix(f.Record+"."+f.Field, "."), failures[f.Kind], Count(f.Count, "time"))
}

// Finding describes a finding in a few lines.
func Finding(f *compare.Finding) string {
	lines := []string{Title(f)}
	switch {
	case f.Cause != "unknown" && f.Kind != compare.Altered:
		lines = append(lines, strings.TrimSuffix("likely cause: "+f.Cause+": "+f.Detail, ": "))
	case f.Detail != "":
		lines = append(lines, f.Detail)
	}
	if f.Record != "" && (f.Offset >= 0 || !f.Time.IsZero()) {
		place := "first in the record"
		if f.Offset >= 0 {
			place += fmt.Sprintf(" at offset %d", f.Offset)
		}
		if !f.Time.IsZero() {
			place += fmt.Sprintf(" (%s)", f.Time.UTC().Format(time.RFC3339Nano))
		}
		if f.Element >= 0 {
			place += fmt.Sprintf(", element %d", f.Element)
		}
		lines = append(lines, place)
	}
	if f.Bit >= 0 {
		place := fmt.Sprintf("from byte %d, bit %d of the record (bit 7 is the top)", f.Bit/8, 7-f.Bit%8)
		if f.StreamBit >= 0 {
			place += fmt.Sprintf("; byte %d of the stream", f.StreamBit/8)
		}
		lines = append(lines, place)
	}
	if f.Expected != "" {
		lines = append(lines, fmt.Sprintf("expected %s, found %s", f.Expected, f.Found))
	}
	return strings.Join(append(lines, markedBytes(f)...), "\n")
}

// markedBytes shows the bytes around a value, with its bits marked.
func markedBytes(f *compare.Finding) []string {
	if len(f.Bytes) == 0 {
		return nil
	}
	lines := []string{"byte ", "hex  ", "bits ", "     "}
	for i, b := range f.Bytes {
		lines[0] += fmt.Sprintf("%-9d", f.BytesAt+i)
		lines[1] += fmt.Sprintf("%02x       ", b)
		lines[2] += fmt.Sprintf("%08b ", b)
		for bit := 8 * (f.BytesAt + i); bit < 8*(f.BytesAt+i+1); bit++ {
			mark := " "
			if f.Bit <= bit && bit < f.Bit+f.Width {
				mark = "^"
			}
			lines[3] += mark
		}
		lines[3] += " "
	}
	for i := range lines {
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return lines
}

func (b *writer) coverage(g compare.Gaps) {
	var codes []string
	for _, c := range g.Codes {
		codes = append(codes, fmt.Sprintf("%s (%d of %d)", c.Field, len(c.Unseen), c.Of))
	}
	b.line("  coverage:")
	for _, list := range []struct {
		title string
		names []string
	}{
		{"records never sent", g.Records}, {"fields never sent", g.AbsentFields}, {"fields that never change", g.ConstantFields},
		{"fields with codes never sent", codes}, {"commands never carried out", g.Commands},
	} {
		if len(list.names) == 0 {
			b.line("    %s: none", list.title)
		} else {
			b.line("    %s (%d): %s", list.title, len(list.names), b.names(list.names))
		}
	}
}

// Number writes n with commas between thousands.
func Number(n int64) string { return words.Number(n) }

// Count writes a number and its noun.
func Count(n int64, noun string) string { return words.Count(n, noun) }
