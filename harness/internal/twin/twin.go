// Package twin writes a scenario whose packets are like those of a real capture.
//
// It decodes the capture once, and keeps for each packet type and field only a summary of bounded size.
// Then it fits the simplest cadence and model that agree with each summary.
package twin

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Options says what a twin is of.
type Options struct {
	// Computer is the lines of YAML, not indented, that stand under the scenario's key computer. They have no telemetry or values.
	Computer string
	// Name is that of the capture's file.
	Name string
	// Settings are for the decoder.
	Settings sim.Settings
}

// Scenario returns the twin of a capture of a user's spacecraft, and notes on what it leaves out.
func Scenario(ctx context.Context, kind sim.Kind, capture io.Reader, o Options) (scenario string, notes []string, err error) {
	s := newSurvey(kind.Dictionary)
	if len(s.types) == 0 {
		return "", nil, fmt.Errorf("a twin needs a definition of the packets, and %s is none", kind.Dictionary.Name)
	}
	decoder, err := kind.NewDecoder(sim.DecoderConfig{Settings: o.Settings, Emit: func(r *sim.Record) error {
		s.add(r)
		return ctx.Err()
	}})
	if err != nil {
		return "", nil, err
	}
	if _, err := io.Copy(decoder, capture); err != nil {
		return "", nil, err
	}
	if err := decoder.Close(); err != nil {
		return "", nil, err
	}
	if len(s.seen) == 0 {
		return "", nil, fmt.Errorf("%s has no packet that the definition describes, so there is nothing to imitate; flatsat decode --summary shows what it has", o.Name)
	}
	s.finish()
	if kind.CheckStart != nil && !s.start.IsZero() && kind.CheckStart(s.start) != nil {
		s.start = time.Time{}
	}
	return s.write(o), s.notes, nil
}

// A survey is what has been seen of a capture.
type survey struct {
	types map[*dict.Record]*packetType
	// seen has the types that have come, in the order of their first packets.
	seen  []*packetType
	clock clock
	// undefined counts the packets that have no definition, and problems the decoder's reports by kind.
	undefined int64
	problems  map[string]int64

	start    time.Time
	duration time.Duration
	notes    []string
}

func newSurvey(d *dict.Dictionary) *survey {
	s := &survey{types: map[*dict.Record]*packetType{}, problems: map[string]int64{}}
	var walk func(containers []*dict.Container, match []dict.Match)
	walk = func(containers []*dict.Container, match []dict.Match) {
		for _, c := range containers {
			required := slices.Concat(match, c.Match)
			if c.Record != nil && c.Definition != nil {
				s.types[c.Record] = &packetType{Container: c, required: required}
			}
			walk(c.Children, required)
		}
	}
	if d.Containers != nil {
		walk(d.Containers(), nil)
	}
	return s
}

func (s *survey) add(r *sim.Record) {
	p := s.types[r.Type]
	switch {
	case r.Type == dict.Problem:
		s.problems[r.Value("kind").Text]++
		return
	case p == nil:
		s.undefined++
		return
	case p.arrivals.count == 0:
		s.seen = append(s.seen, p)
		p.chooseFields()
	}
	at := s.clock.place(p, r.Time)
	p.arrivals.add(at)
	p.addValues(r, at)
}

func (s *survey) note(format string, a ...any) { s.notes = append(s.notes, fmt.Sprintf(format, a...)) }

// finish settles when the twin starts, and how long it runs.
func (s *survey) finish() {
	s.clock.settle(s.seen)
	s.start = s.clock.start
	for _, p := range s.seen {
		s.duration = max(s.duration, s.clock.since(p.arrivals.last))
	}
	s.duration = s.duration.Truncate(time.Second) + time.Second
	if s.clock.byOrder {
		s.note("the packets' times do not advance, or they have none, so the commonest is taken to come each second")
	}
	if s.clock.jumps > 0 {
		s.note("a packet's time goes back, or jumps by over a day, in %d of them; the twin's clock runs evenly", s.clock.jumps)
	}
	if s.undefined > 0 {
		s.note("%d of the packets have no definition, and the twin does not send those", s.undefined)
	}
	var problems []string
	for _, kind := range slices.Sorted(maps.Keys(s.problems)) {
		problems = append(problems, fmt.Sprintf("%d %s", s.problems[kind], kind))
	}
	if problems != nil {
		s.note("the twin has none of the capture's problems: %s", strings.Join(problems, ", "))
	}
}

func (s *survey) write(o Options) string {
	var b strings.Builder
	line := func(format string, a ...any) { fmt.Fprintf(&b, format+"\n", a...) }
	line("version: 1")
	line("description: %s", scalar("A twin of "+o.Name))
	if !s.start.IsZero() {
		line("start: %s", s.start.UTC().Format(time.RFC3339Nano))
	}
	line("duration: %s", text.FormatDuration(s.duration))
	line("seed: 1")
	for _, note := range s.notes {
		line("# Note: %s.", note)
	}
	line("\ncomputer:")
	for given := range strings.Lines(strings.TrimSpace(o.Computer)) {
		line("%s", strings.TrimRight("  "+given, " \r\n"))
	}
	line("\n  telemetry:")
	for _, p := range s.seen {
		line("    %s: %s  # %d in the capture", scalar(p.Name), p.arrivals.cadence(&s.clock, s.duration), p.arrivals.count)
	}
	line("\n  # In engineering units. Times, checks and what tells the packets apart are worked out.")
	line("  values:")
	for _, p := range s.seen {
		values := s.values(p)
		if len(values) > 0 {
			line("    %s:", scalar(p.Name))
		}
		for _, value := range values {
			line("      %s", value)
		}
	}
	return b.String()
}

// scalar returns a text as YAML must have it, within braces too.
func scalar(s string) string {
	isOdd := func(r rune) bool {
		return r != '_' && r != '.' && r != '-' && r != ' ' && (r < '0' || r > '9') && !isLetter(r)
	}
	isKeyword := slices.Contains([]string{"null", "true", "false", "default"}, strings.ToLower(s))
	if s != "" && isLetter(rune(s[0])) && !strings.HasSuffix(s, " ") && !isKeyword && !strings.ContainsFunc(s, isOdd) {
		return s
	}
	return string(dict.AppendJSONString(nil, s))
}

func isLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }
