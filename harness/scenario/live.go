package scenario

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// defaultSilence is how long an instrument may send nothing before that is reported.
const defaultSilence = 10 * time.Second

// LinkedSignal is a model whose values come from a link, as lines of text.
type LinkedSignal struct {
	// Feed is the signal's name, with a number if it has several such models.
	Feed     string
	Position Position
	// Link is a link, or the name of one.
	Link string
	// Names are those that its value may have. Column, if not 0, is its place in a row instead.
	Names   []string
	Column  int
	Initial float64
	// Silence is by the wall clock.
	Silence time.Duration
}

func (p *parser) linked(n *yaml.Node, t target) sim.Model {
	o := p.object(n, "link", "link", "name", "column", "initial", "silence")
	_, quantity, _ := strings.Cut(t.Name, ".")
	if t.field != "" {
		quantity = t.field
	}
	l := LinkedSignal{
		Feed: t.Name, Position: p.position(n), Names: []string{quantity, t.Name}, Column: int(min(p.count(o.get("column"), 0, 1), link.MaxUnit)),
		Initial: p.number(o.get("initial"), 0), Silence: p.span(o.get("silence"), defaultSilence, time.Millisecond),
	}
	l.Link = scalar(p, o.need("link"), "a link", "", func(s string) (_ string, err error) {
		if s == "" || strings.ContainsAny(s, `:/\`) { // a name is looked up when the scenario is served
			_, err = link.Parse(s)
		}
		return s, err
	})
	if o.oneOf("name", "column") == "name" {
		l.Names = []string{p.text(o.get("name"), "a name", "")}
	}
	for i := 2; p.feeds(l.Feed); i++ {
		l.Feed = fmt.Sprintf("%s %d", t.Name, i)
	}
	p.Linked = append(p.Linked, l)
	return signal.Fed(l.Feed)
}

func (s *Scenario) feeds(name string) bool {
	return slices.ContainsFunc(s.Linked, func(l LinkedSignal) bool { return l.Feed == name })
}

// Event is one line of a live log: a command, a value of a linked signal, a fault, an act of the console, or the end of the run.
type Event struct {
	// At is a whole number of milliseconds.
	At      time.Duration
	Command []byte
	Feed    string
	Value   float64
	// Fault is as [Scenario.LiveFault] reads it.
	Fault Words
	// Console says that the console opened, or what it did to the clock. That changes no byte of a run.
	Console string
	End     bool
}

type eventLine struct {
	At      *float64 `json:"at"`
	Command string   `json:"command,omitempty"`
	Signal  string   `json:"signal,omitempty"`
	Value   *float64 `json:"value,omitempty"`
	Fault   Words    `json:"fault,omitempty"`
	Console string   `json:"console,omitempty"`
	End     bool     `json:"end,omitempty"`
}

// WriteTo writes the event as a line of JSON.
func (e Event) WriteTo(w io.Writer) (int64, error) {
	line := eventLine{At: new(float64(e.At.Milliseconds()) / 1e3), Command: hex.EncodeToString(e.Command), Signal: e.Feed, Fault: e.Fault, Console: e.Console, End: e.End}
	if e.Feed != "" {
		line.Value = &e.Value
	}
	data, err := json.Marshal(line)
	if err != nil {
		return 0, err
	}
	n, err := w.Write(append(data, '\n'))
	return int64(n), err
}

func parseEvent(s string) (e Event, err error) {
	var line eventLine
	decoder := json.NewDecoder(strings.NewReader(s))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&line); err != nil || decoder.More() {
		return e, errors.New("expected one JSON object with at, and command, signal and value, fault, console or end")
	}
	if line.At == nil || *line.At < 0 || *line.At > text.MaxDuration.Seconds() {
		return e, errors.New("expected at, in seconds from the start")
	}
	e = Event{At: time.Duration(math.Round(*line.At*1e3)) * time.Millisecond, Feed: line.Signal, Fault: line.Fault, Console: line.Console, End: line.End}
	given := slices.DeleteFunc([]bool{line.Command != "", e.Feed != "", e.Fault != nil, e.Console != "", e.End}, func(is bool) bool { return !is })
	switch {
	case len(given) != 1, e.Feed != "" && line.Value == nil, e.End && e.At == 0:
		return e, errors.New("expected one of: a command; a signal and its value; a fault; what the console did; the end, after the start")
	case line.Command != "":
		if e.Command, err = hex.DecodeString(line.Command); err != nil {
			return e, errors.New("a command is its bytes, in hexadecimal")
		}
	case e.Feed != "":
		e.Value = *line.Value
	}
	return e, nil
}

// liveLog is a file of events.
type liveLog struct {
	name string
	open func() (io.ReadCloser, error)
}

// Replays reports whether the scenario repeats a live run.
func (s *Scenario) Replays() bool { return s.log != nil }

// Events yields those of the live run that the scenario repeats, in order. An error ends them.
func (s *Scenario) Events() iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		for e, err := range s.events() {
			if errors.Is(err, errCutLine) || !yield(e, err) {
				return
			}
		}
	}
}

func (s *Scenario) events() iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		if s.log == nil {
			return
		}
		file, err := s.log.open()
		if err != nil {
			yield(Event{}, err)
			return
		}
		defer func() { _ = file.Close() }() // only read
		read := &lastByte{Reader: file}
		var number int
		var last Event
		// unclosed is the mistake in a line that stops within its object. It is none if the file stops there too.
		var unclosed error
		for line, err := range text.Lines(read) {
			if unclosed != nil {
				yield(Event{}, unclosed)
				return
			}
			number++
			if err == nil && (strings.TrimSpace(line) == "" || strings.HasPrefix(line, "#")) {
				continue
			}
			if err == nil {
				last, err = s.eventAfter(last, line)
			}
			if err != nil {
				err = fmt.Errorf("%s:%d: %w", s.log.name, number, err)
			}
			if err != nil && stopsEarly(line) {
				unclosed = err
			} else if !yield(last, err) || err != nil {
				return
			}
		}
		if unclosed != nil && read.last != '\n' && read.last != '\r' {
			unclosed = errCutLine
		}
		if unclosed != nil {
			yield(Event{}, unclosed)
		}
	}
}

// stopsEarly reports whether a line is only the start of some JSON.
func stopsEarly(line string) bool {
	return errors.Is(json.NewDecoder(strings.NewReader(line)).Decode(new(json.RawMessage)), io.ErrUnexpectedEOF)
}

// eventAfter reads the line that follows an event.
func (s *Scenario) eventAfter(last Event, line string) (Event, error) {
	e, err := parseEvent(line)
	switch {
	case err != nil:
	case e.At < last.At || last.End:
		err = errors.New("it is out of order")
	case e.Feed != "" && !s.feeds(e.Feed):
		err = fmt.Errorf("%s does not come from a link in this scenario", e.Feed)
	case e.Fault != nil:
		_, err = s.LiveFault(e.Fault, e.At, 1)
	}
	return e, err
}
