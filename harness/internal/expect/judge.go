// Package expect judges a scenario's expectations on decoded records. It chooses the streams
// for each, places the records that have no time, and draws one verdict from all the streams.
package expect

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Judge follows one run.
type Judge struct {
	scenario *scenario.Scenario
	verified []string
	claims   []*claim
	leftOut  []scenario.LeftOut
	streams  []*Stream
}

// claim is one expectation, with a verdict for each stream on which it is judged.
type claim struct {
	verified []*compare.Verdict
	// reserve stands in if those streams have no record of its type in its window.
	reserve []*compare.Verdict
}

// NewJudge opens a verdict on each expectation that some verified streams can judge. Others names the
// further streams that could be decoded: a record that comes only on one of those is judged there.
func NewJudge(s *scenario.Scenario, verified, others []string, notice func(message string)) *Judge {
	j := &Judge{scenario: s, verified: verified, leftOut: slices.Clone(s.LeftOut)}
	for _, name := range verified {
		j.Stream(name)
	}
	for _, e := range s.Expectations {
		chosen := j.streamsFor(e)
		if len(chosen) == 0 {
			reason := whyLeftOut(e)
			j.leftOut = append(j.leftOut, e.LeaveOut(reason))
			notice(e.Position.String() + ": left out, since " + reason)
			continue
		}
		j.claims = append(j.claims, &claim{verified: j.open(e, chosen), reserve: j.open(e, j.reserveFor(e, chosen, others))})
	}
	return j
}

func whyLeftOut(e *scenario.Expectation) string {
	if e.Streams() != nil {
		return fmt.Sprintf("it is for the stream %s, which is not being verified", strings.Join(e.Streams(), " or "))
	}
	return "no stream being verified carries " + e.Record.Name
}

func (j *Judge) describe(name string) dict.Stream {
	stream, _ := j.scenario.Kind.Dictionary.Stream(name) // one that is unknown is no default
	return stream
}

// streamsFor returns the verified streams on which an expectation is judged.
func (j *Judge) streamsFor(e *scenario.Expectation) []string {
	var carriers, defaults []string
	for _, name := range j.verified {
		if !e.Record.In(name) || e.Streams() != nil && !slices.Contains(e.Streams(), name) {
			continue
		}
		carriers = append(carriers, name)
		if j.describe(name).Default {
			defaults = append(defaults, name)
		}
	}
	// Each stream has problems of its own. Its records are those of the default streams, in another form.
	if e.Record == dict.Problem || e.Streams() != nil || len(defaults) == 0 {
		return carriers
	}
	return defaults
}

// reserveFor returns the default streams that carry an expectation's record, and whose data the chosen ones do not hold.
func (j *Judge) reserveFor(e *scenario.Expectation, chosen, others []string) (reserve []string) {
	if e.Record == dict.Problem || e.Streams() != nil {
		return nil
	}
	for _, name := range others {
		other := j.describe(name)
		held := slices.ContainsFunc(chosen, func(name string) bool { return j.describe(name).Holds(other) })
		if other.Default && e.Record.In(name) && !held {
			reserve = append(reserve, name)
		}
	}
	return reserve
}

func (j *Judge) open(e *scenario.Expectation, streams []string) (verdicts []*compare.Verdict) {
	for _, name := range streams {
		v := &compare.Verdict{Expectation: e, Stream: name}
		j.Stream(name).Watch(v)
		verdicts = append(verdicts, v)
	}
	return verdicts
}

// Streams names those that must be decoded: the verified ones, and then any others.
func (j *Judge) Streams() (names []string) {
	for _, s := range j.streams {
		names = append(names, s.name)
	}
	return names
}

// Stream returns what takes one stream's records.
func (j *Judge) Stream(name string) *Stream {
	if i := slices.IndexFunc(j.streams, func(s *Stream) bool { return s.name == name }); i >= 0 {
		return j.streams[i]
	}
	s := NewStream(name, j.scenario.Start)
	j.streams = append(j.streams, s)
	return s
}

// Conclude gives a result its verdicts, once every stream has been closed. The ending is nil unless the scenario has an until.
func (j *Judge) Conclude(r *compare.Result, ending *scenario.Ending, notice func(message string)) {
	judged := &compare.Result{Scenario: j.scenario, LeftOut: j.leftOut}
	for _, c := range j.claims {
		v := c.verdict()
		v.NamesStream = v.Stream != j.verified[0]
		judged.Expectations = append(judged.Expectations, v)
	}
	if ending != nil {
		judged.End(ending, notice)
	}
	r.Expectations = judged.Expectations
	r.LeftOut = append(r.LeftOut, judged.LeftOut...)
	r.Ending = ending
}

// verdict is that of the stream on which the most records count, unless one breaks an always.
func (c *claim) verdict() *compare.Verdict {
	best := strongest(c.verified)
	if best.InWindow == 0 && len(c.reserve) > 0 && strongest(c.reserve).InWindow > 0 {
		return strongest(c.reserve)
	}
	return best
}

func strongest(verdicts []*compare.Verdict) *compare.Verdict {
	breaches := func(v *compare.Verdict) int64 {
		if v.Always {
			return v.Unmatched
		}
		return 0
	}
	return slices.MaxFunc(verdicts, func(a, b *compare.Verdict) int {
		return cmp.Or(
			cmp.Compare(breaches(a), breaches(b)),
			cmp.Compare(a.Matched, b.Matched),
			cmp.Compare(a.Unmatched, b.Unmatched),
			cmp.Compare(a.InWindow, b.InWindow),
		)
	})
}

// undecodable is the problem of a stream in which no record was found.
func undecodable(size int64) *sim.Record {
	return sim.Problem{Kind: dict.Undecodable, Bytes: size, Detail: fmt.Sprintf("nothing in the stream's %d bytes decodes", size)}.Record()
}
