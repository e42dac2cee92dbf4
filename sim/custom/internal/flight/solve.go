package flight

import (
	"maps"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// An element is the codes of one number, string or block.
type element []int64

// Pins hold some of a packet's fields, by position, to one element each.
type pins map[int]element

// A question is a test, with the positions of the fields that it reads.
type question struct {
	test   *dict.Test
	layout *dict.Record
	fields []int
	// parts are those of an All, or of an Any if anyPart.
	parts   []*question
	anyPart bool
}

func newQuestion(t *dict.Test, layout *dict.Record) *question {
	q := &question{test: t, layout: layout, anyPart: len(t.Any) > 0}
	for _, tests := range [][]dict.Test{t.All, t.Any} {
		for i := range tests {
			part := newQuestion(&tests[i], layout)
			q.parts = append(q.parts, part)
			q.fields = append(q.fields, part.fields...)
		}
	}
	q.fields = appendRead(q.fields, layout, t.Field, t.Raw)
	q.fields = appendRead(q.fields, layout, t.Other, t.OtherRaw)
	slices.Sort(q.fields)
	q.fields = slices.Compact(q.fields)
	return q
}

// appendRead appends the position of a field, and unless it is read raw those on which its calibration rests.
func appendRead(fields []int, layout *dict.Record, name string, raw bool) []int {
	i, ok := layout.Find(name)
	if !ok {
		return fields
	}
	fields = append(fields, i)
	if raw {
		return fields
	}
	return appendCalibrating(fields, layout, layout.Fields[i].Calibration)
}

func appendCalibrating(fields []int, layout *dict.Record, c *dict.Calibration) []int {
	if c == nil {
		return fields
	}
	for _, term := range c.Formula {
		fields = appendRead(fields, layout, term.Field, term.Raw)
	}
	for i := range c.Contexts {
		fields = append(fields, newQuestion(&c.Contexts[i].If, layout).fields...)
		fields = appendCalibrating(fields, layout, &c.Contexts[i].Calibration)
	}
	return fields
}

// answer tells whether the test holds, and whether the values that are present settle that.
func (q *question) answer(values []dict.Value) (holds, settled bool) {
	if q.parts == nil {
		if slices.ContainsFunc(q.fields, func(i int) bool { return !values[i].Present }) {
			return false, false
		}
		return q.test.Holds(q.layout, values), true
	}
	decisive := q.anyPart
	settled = true
	for _, part := range q.parts {
		holds, known := part.answer(values)
		if known && holds == decisive {
			return decisive, true
		}
		settled = settled && known
	}
	return !decisive, settled
}

// holds answers for a whole packet, in which a comparison with an absent field is false.
func (q *question) holds(values []dict.Value) bool {
	if q.parts == nil {
		return q.test.Holds(q.layout, values)
	}
	return slices.ContainsFunc(q.parts, func(part *question) bool { return part.holds(values) == q.anyPart }) == q.anyPart
}

// joined returns the question whether all of some hold, or any. It is described by the test of the first.
func joined(anyPart bool, parts ...*question) *question {
	q := &question{test: parts[0].test, parts: parts, anyPart: anyPart}
	for _, part := range parts {
		q.fields = append(q.fields, part.fields...)
	}
	return q
}

// comparisons returns the tests at its leaves.
func (q *question) comparisons() (leaves []*question) {
	if q.parts == nil {
		return []*question{q}
	}
	for _, part := range q.parts {
		leaves = append(leaves, part.comparisons()...)
	}
	return leaves
}

// A goal is a question, and the answer that it must have.
type goal struct {
	*question
	want bool
}

// A solver finds values of a packet's fields that meet some goals.
type solver struct {
	layout *dict.Record
	// candidates has the elements worth trying in each field that a goal may read.
	candidates map[int][]element
	values     []dict.Value
	tries      int
}

// mostTries bounds one search. The restrictions of missions take a few hundred.
const mostTries = 200_000

// solve returns the preferred pins, with as late and as few changes as the goals need. It changes none that is forced.
func (s *solver) solve(goals []goal, preferred, forced pins) (pins, bool) {
	var open []int
	for _, g := range goals {
		open = append(open, g.fields...)
	}
	slices.Sort(open)
	open = slices.Compact(open)
	for _, i := range open {
		s.values[i].Clear()
		if e, ok := forced[i]; ok {
			s.assign(i, e)
		}
	}
	open = slices.DeleteFunc(open, func(i int) bool { return s.values[i].Present })

	found := make(pins, len(preferred))
	maps.Copy(found, preferred)
	maps.Copy(found, forced)
	s.tries = 0
	return found, s.search(goals, open, found)
}

func (s *solver) assign(i int, e element) {
	s.values[i].Clear()
	addElement(&s.layout.Fields[i], &s.values[i], e)
}

// unsettled returns the goals that the values so far leave open, and false if they fail one.
func (s *solver) unsettled(goals []goal) (open []goal, possible bool) {
	for _, g := range goals {
		holds, settled := g.answer(s.values)
		if !settled {
			open = append(open, g)
		} else if holds != g.want {
			return nil, false
		}
	}
	return open, true
}

func (s *solver) search(goals []goal, open []int, found pins) bool {
	s.tries++
	goals, possible := s.unsettled(goals)
	if !possible || len(goals) == 0 {
		return possible
	}
	for len(open) > 0 && !slices.ContainsFunc(goals, func(g goal) bool { return slices.Contains(g.fields, open[0]) }) {
		open = open[1:]
	}
	if len(open) == 0 || s.tries > mostTries {
		return false
	}
	i := open[0]
	try := func(e element) bool {
		s.assign(i, e)
		if !s.search(goals, open[1:], found) {
			return false
		}
		found[i] = e
		return true
	}
	if preferred, ok := found[i]; ok && try(preferred) {
		return true
	}
	if slices.ContainsFunc(s.candidates[i], try) || slices.ContainsFunc(s.nearOthers(i, goals), try) {
		return true
	}
	s.values[i].Clear()
	return false
}

// nearOthers returns the elements around the values of the fields with which one is compared.
func (s *solver) nearOthers(i int, goals []goal) (near []element) {
	for _, g := range goals {
		for _, c := range g.comparisons() {
			a, _ := c.layout.Find(c.test.Field)
			b, compares := c.layout.Find(c.test.Other)
			switch {
			case compares && a == i:
				near = append(near, s.around(i, c.layout.Fields[b].Reading(&s.values[b], 0, s.values, c.test.OtherRaw), c.test.Raw)...)
			case compares && b == i:
				near = append(near, s.around(i, c.layout.Fields[a].Reading(&s.values[a], 0, s.values, c.test.Raw), c.test.OtherRaw)...)
			case a == i && !c.test.Raw: // its calibration may rest on the fields so far
				near = append(near, s.around(i, c.test.Value, false)...)
			}
		}
	}
	return near
}

// consider adds the candidates that make each comparison of a question true, and false.
func (s *solver) consider(q *question) {
	for _, c := range q.comparisons() {
		for _, i := range c.fields {
			if s.candidates[i] == nil {
				s.candidates[i] = landmarks(&s.layout.Fields[i])
			}
		}
		if i, ok := c.layout.Find(c.test.Field); ok {
			s.offer(i, s.around(i, c.test.Value, c.test.Raw)...)
		}
	}
}

// offer adds candidates, which are tried before the earlier ones.
func (s *solver) offer(i int, more ...element) {
	for _, e := range slices.Backward(more) {
		others := slices.DeleteFunc(s.candidates[i], func(old element) bool { return slices.Equal(old, e) })
		s.candidates[i] = slices.Insert(others, 0, e)
	}
}

// around returns the element that is sent for a value, and its neighbours.
func (s *solver) around(i int, value dict.Reading, raw bool) (near []element) {
	f := &s.layout.Fields[i]
	if value.IsZero() {
		return nil
	}
	if isTextual(f) {
		if raw {
			value = dict.BlockOf(bytesOfHex(value.String()))
		}
		e, err := textElement(f, value, f.Count)
		if err != nil {
			return nil
		}
		return []element{e}
	}
	code, err := codeOf(f, value, 0, s.values)
	if raw {
		code, err = codeOf(uncalibrated(f), value, 0, nil)
	}
	if err != nil {
		return nil
	}
	near = append(near, element{code})
	for _, step := range []int64{1, -1} {
		if next, ok := neighbour(f, code, step); ok {
			near = append(near, element{next})
		}
	}
	return near
}

// landmarks returns elements that show what else a field can hold: its states, and the ends of its range.
func landmarks(f *dict.Field) (all []element) {
	if isTextual(f) {
		for _, text := range []string{"", "0", "1"} {
			if e, err := textElement(f, dict.TextOf(text), f.Count); err == nil {
				all = append(all, e)
			}
		}
		return all
	}
	codes := f.Edges()
	if !hasStates(f) {
		raw := uncalibrated(f)
		least, greatest := f.RawRange()
		codes = []int64{raw.Nearest(0, 0, nil), raw.Nearest(1, 0, nil), raw.Nearest(least.Float(), 0, nil), raw.Nearest(greatest.Float(), 0, nil)}
	}
	for _, code := range codes {
		all = append(all, element{code})
	}
	return all
}
