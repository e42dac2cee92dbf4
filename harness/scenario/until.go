package scenario

import (
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/where"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Until ends a run once Min records that meet its condition are on the ground.
type Until struct {
	Expectation
	// Then is how long the run goes on after that.
	Then time.Duration
	// Required says that a run fails if it reaches its duration first. It is false for one that was cut short.
	Required bool
}

// Ending says when and why a run with an [Until] ended.
type Ending struct {
	Until *Until
	At    time.Duration
	// Met says that the records came, and MetAt is the whole second by which they had.
	Met   bool
	MetAt time.Duration
	// Seen records of the type had come by then, or else by the end, and Matched of them met the condition.
	Seen, Matched int64
	// NearestMiss, if too few did, describes the record that came nearest.
	NearestMiss string
}

func (e *Ending) String() string {
	if !e.Met {
		return fmt.Sprintf("ended at %s, still waiting for %s", text.FormatDuration(e.At), e.Until.Awaited())
	}
	if e.At == e.MetAt {
		return fmt.Sprintf("ended at %s, with %s on the ground", text.FormatDuration(e.At), e.Until.Awaited())
	}
	return fmt.Sprintf("ended at %s, with %s on the ground since %s", text.FormatDuration(e.At), e.Until.Awaited(), text.FormatDuration(e.MetAt))
}

// Awaited describes the records that end the run.
func (u *Until) Awaited() string {
	if u.Where == nil {
		return fmt.Sprintf("%d %s", u.Min, u.Record.Name)
	}
	return fmt.Sprintf("%d %s where %s", u.Min, u.Record.Name, u.Where)
}

func (p *parser) until(scenario object) {
	n := scenario.get("until")
	if isEmpty(n) {
		return
	}
	if !hasKey(n, "record") && len(n.Content) == 0 {
		p.failf(n, "until takes a record, as in {record: %s, count: 10}; for a time, use duration", p.dictionary.Main)
		return
	}
	o := p.object(n, "until", "record", "where", "count", "then")
	u := &Until{
		Expectation: Expectation{Position: p.position(n), Min: p.count(o.get("count"), 1, 1), Max: Unbounded},
		Then:        p.duration(o.get("then"), 0), Required: p.Duration >= p.written,
	}
	u.Record = scalar(p, o.need("record"), "a record's name", nil, p.dictionary.Record)
	if u.Record == nil {
		return
	}
	if u.Record == dict.Problem {
		p.failf(o.get("record"), "until is judged on the truth, which has no problem records")
		return
	}
	if condition := o.get("where"); condition != nil {
		u.Where = p.condition(condition, u.Record)
		if u.Where == nil && p.failures == 0 { // a stored run cannot be repeated without it
			p.fail(condition, p.refusal)
		}
		if u.Where == nil {
			return
		}
		for _, f := range where.Fields(u.Where) {
			if f.Report {
				p.failf(condition, "until is judged on the truth, and %s is a decoder's own report", f.Name)
			}
		}
	}
	if p.options.Duration == Endless {
		p.notice(n, "until is left out, since the run goes on for ever")
		delete(scenario.values, "until") // for the resolved scenario
		return
	}
	u.text = "until " + u.Awaited()
	p.Until = u
}

// Judged returns an expectation as it stands for a run that ended so, or nil if that run cannot judge it.
// A window with no end closes with the run.
func (e *Ending) Judged(x *Expectation, s *Scenario) *Expectation {
	end := s.Start.Add(e.At)
	switch {
	case e.At >= s.Duration:
		return x
	case !x.From.IsZero() && !x.From.Before(end):
		return nil
	case x.To.Before(end): // or it has none
		return x
	}
	return x.cutShort()
}
