package scenario

import (
	"fmt"
	"math"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Unbounded is the Max of an expectation that sets none.
const Unbounded = math.MaxInt64

// Expectation is a claim about the records of one type whose times lie in a window.
type Expectation struct {
	Position Position
	Record   *dict.Record
	// From and To bound the window, ends included. A zero time leaves that end open.
	From, To time.Time
	// Where, if set, picks the records that count.
	Where *Condition
	// Always asks that every record in the window meet Where.
	Always bool
	// Min and Max bound how many records count.
	Min, Max int64

	text string
	// streams, if set, lists the only ones on which it is judged.
	streams *[]string
	partial bool
}

// LeftOut is an expectation that was not judged.
type LeftOut struct {
	Position Position `json:"-"`
	// Claim is the expectation, in words.
	Claim  string `json:"expectation"`
	Reason string `json:"reason"`
}

// LeaveOut returns the note that e was not judged, for some reason.
func (e *Expectation) LeaveOut(reason string) LeftOut {
	return LeftOut{Position: e.Position, Claim: e.text, Reason: reason}
}

// Streams returns those to which the expectation is limited, or nil.
func (e *Expectation) Streams() []string {
	if e.streams == nil {
		return nil
	}
	return *e.streams
}

// Partial reports that the run ends before the expectation's window does, so that it is judged on a part.
func (e *Expectation) Partial() bool { return e.partial }

// String describes the expectation in words.
func (e *Expectation) String() string { return e.text }

// Covers reports whether a time lies in the window. An unknown time lies in every window that is open at both ends.
func (e *Expectation) Covers(t time.Time) bool {
	if t.IsZero() {
		return e.From.IsZero() && e.To.IsZero()
	}
	return (e.From.IsZero() || !t.Before(e.From)) && (e.To.IsZero() || !t.After(e.To))
}

func (p *parser) expectations(section *yaml.Node) {
	var kept, cut []*yaml.Node
	for _, n := range p.list(section, "expectations") {
		written, from, to := p.expectation(n)
		if written == nil {
			continue
		}
		judged := p.forDuration(written, from, to)
		if judged == nil {
			cut = append(cut, n)
			p.LeftOut = append(p.LeftOut, written.LeaveOut("a run of "+text.FormatDuration(p.Duration)+" cannot judge it"))
			continue
		}
		kept = append(kept, n)
		p.Expectations = append(p.Expectations, judged)
	}
	if len(cut) > 0 && p.failures == 0 {
		p.notice(cut[0], fmt.Sprintf("expectations that a run of %s cannot judge are left out (%d, from this one)", text.FormatDuration(p.Duration), len(cut)))
		section.Content = kept // for the resolved scenario
	}
}

// expectation reads one, and its window. It returns nil for one that has a mistake.
func (p *parser) expectation(n *yaml.Node) (e *Expectation, from, to time.Duration) {
	o := p.object(n, "expectation", "record", "where", "stream", "after", "within", "before", "count", "always", "never")
	e = &Expectation{Position: p.position(n), Min: 1, Max: Unbounded}
	e.Record = scalar(p, o.need("record"), "a record's name", nil, p.dictionary.Record)
	if e.Record == nil {
		return nil, 0, 0
	}
	if where := o.get("where"); where != nil {
		e.Where = p.condition(where, e.Record)
	}
	if streams := o.get("stream"); streams != nil {
		e.streams = new(p.streamsOf(streams, e.Record))
	}
	from, to = p.window(o, e)
	claim := p.claim(o, e)
	if p.failures > 0 {
		return nil, 0, 0
	}
	if o.get("where") != nil && e.Where == nil {
		e.text = claim + " " + e.Record.Name + " where " + o.get("where").Value
		p.LeftOut = append(p.LeftOut, e.LeaveOut("its condition is refused: "+p.refusal.Error()))
		return nil, 0, 0
	}
	e.text = claim + " " + e.subject() + e.windowText(from, to)
	return e, from, to
}

func (p *parser) streamsOf(n *yaml.Node, record *dict.Record) (names []string) {
	items := []*yaml.Node{n}
	if n.Kind == yaml.SequenceNode && len(n.Content) > 0 {
		items = n.Content
	}
	for _, item := range items {
		stream := scalar(p, item, "a stream's name, or a list of them", dict.Stream{}, p.dictionary.Stream)
		if stream.Name != "" && !record.In(stream.Name) {
			p.failf(item, "the stream %s does not carry %s, which is on %s", stream.Name, record.Name, strings.Join(record.Streams, " and "))
		}
		names = append(names, stream.Name)
	}
	return names
}

func (e *Expectation) subject() string {
	subject := e.Record.Name
	if e.streams != nil {
		subject += " on " + strings.Join(*e.streams, " or ")
	}
	switch {
	case e.Always:
		return subject + " has " + e.Where.String()
	case e.Where != nil:
		return subject + " where " + e.Where.String()
	}
	return subject
}

func (e *Expectation) windowText(from, to time.Duration) string {
	switch {
	case !e.From.IsZero() && !e.To.IsZero():
		return " from " + text.FormatDuration(from) + " to " + text.FormatDuration(to)
	case !e.From.IsZero():
		return " from " + text.FormatDuration(from)
	case !e.To.IsZero():
		return " by " + text.FormatDuration(to)
	}
	return ""
}

// forDuration returns an expectation as it stands for a run that may be shorter or longer
// than its scenario says, or nil if that run cannot judge it.
func (p *parser) forDuration(e *Expectation, from, to time.Duration) *Expectation {
	switch {
	case p.Duration > p.written && p.Until == nil && to > p.written && e.To.IsZero() && e.Max != Unbounded && e.Max > 0:
		return nil // a count of the whole run, which is now longer
	case p.Duration >= p.written || to < p.Duration:
		return e
	case from < p.Duration:
		return e.cutShort()
	}
	return nil
}

// cutShort returns what a part of the window can still break, or nil if there is nothing.
func (e *Expectation) cutShort() *Expectation {
	if !e.Always && e.Min > 0 {
		return nil
	}
	part := *e
	part.Min = 0
	part.partial = true
	return &part
}

func (p *parser) window(o object, e *Expectation) (from, to time.Duration) {
	from = p.momentInRun(o.get("after"), 0)
	to = text.MaxDuration
	if o.get("after") != nil {
		e.From = p.Start.Add(from)
	}
	switch o.oneOf("within", "before") {
	case "within":
		to = from + p.duration(o.get("within"), 0)
	case "before":
		to = p.momentInRun(o.get("before"), to)
		if to < from {
			p.failf(o.get("before"), "the window ends before it starts")
		}
	default:
		return from, to
	}
	e.To = p.Start.Add(to)
	return from, to
}

// claim reads how many records must count, and returns it in words.
func (p *parser) claim(o object, e *Expectation) string {
	key := o.oneOf("count", "always", "never")
	if n := o.get(key); key != "" && key != "count" && !p.flag(n) {
		p.failf(n, "%s can only be true; leave it out to expect at least one record", key)
	}
	switch n := o.get(key); {
	case key == "always":
		e.Always = true
		o.need("where")
		return "every"
	case key == "never":
		e.Min = 0
		e.Max = 0
		return "no"
	case key == "count" && n.Kind == yaml.MappingNode:
		bounds := p.object(n, "count", "min", "max")
		e.Min, e.Max = p.count(bounds.get("min"), 0, 0), p.count(bounds.get("max"), Unbounded, 0)
		if e.Max < e.Min || e.Min == 0 && e.Max == Unbounded {
			p.failf(n, "a count needs a min above 0 or a max, and the max cannot be under the min")
		}
	case key == "count":
		e.Min = p.count(n, 0, 0)
		e.Max = e.Min
	}
	switch {
	case e.Min == e.Max:
		return fmt.Sprintf("exactly %d", e.Min)
	case e.Max == Unbounded:
		return fmt.Sprintf("at least %d", e.Min)
	}
	return fmt.Sprintf("%d to %d", e.Min, e.Max)
}
