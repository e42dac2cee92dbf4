package dict

import (
	"errors"
	"fmt"
	"slices"
)

// A reference is a field that a test, an amount or a formula reads.
type reference struct {
	field int
	raw   bool
}

// reads is what it takes to work out one field's value.
type reads struct {
	// count is how many fields are read, and last the position of the latest.
	count, last int
	done        bool
}

// checkReferences makes sure that layouts read only earlier fields, and that no calibration needs its own value.
func (m *maker) checkReferences() error {
	for _, i := range m.refers {
		if err := m.checkReferencesOf(i); err != nil {
			return fmt.Errorf("%s: %w", m.Fields[i].Name, err)
		}
	}
	for i := range m.Groups {
		g := &m.Groups[i]
		if err := m.checkEarlier(m.index()[g.First], g.If, g.Offset, g.Repeat); err != nil {
			return fmt.Errorf("the group %.80q: %w", g.Name, err)
		}
	}
	for i, by := range m.repeatedBy {
		f := &m.Fields[i]
		l := f.layout()
		if by != nil && (f.Width == 0 || f.Kind == Text || f.Digest || l.Measure != nil || l.Check != nil) {
			return fmt.Errorf("%s: a length, a check, a digest, or what is not sent, cannot be in a group that repeats", f.Name)
		}
	}
	for i, l := range m.links {
		for _, other := range [...]int{l.count, l.when} {
			if m.walks && other >= 0 && (m.Fields[other].Count > 0 || m.Fields[other].holdsBytes()) {
				return fmt.Errorf("%s: it depends on %s, which is no single number", m.Fields[i].Name, m.Fields[other].Name)
			}
		}
	}
	return nil
}

func (m *maker) checkReferencesOf(i int) error {
	f := &m.Fields[i]
	l := f.layout()
	if err := m.checkEarlier(i, l.If, l.Offset, l.Count, l.Size); err != nil {
		return err
	}
	if _, err := m.readsOf(i, 0); err != nil {
		return err
	}
	if f.Limits == nil {
		return nil
	}
	found, err := m.inTest(nil, f.Limits.ValidIf, 0)
	for k := 0; k < len(f.Limits.Contexts) && err == nil; k++ {
		found, err = m.inTest(found, &f.Limits.Contexts[k].If, 0)
	}
	if err != nil {
		return err
	}
	return m.checkAlongside(i, found)
}

// checkEarlier checks the parts of a layout that is needed at some field, and marks what they read as structural.
func (m *maker) checkEarlier(at int, test *Test, amounts ...*Amount) error {
	found, err := m.inTest(nil, test, 0)
	for k := 0; k < len(amounts) && err == nil; k++ {
		found, err = m.inAmount(found, amounts[k])
	}
	if err != nil {
		return err
	}
	for _, ref := range found {
		last := ref.field
		if !ref.raw {
			r, err := m.readsOf(ref.field, 0)
			if err != nil {
				return err
			}
			last = r.last
		}
		if last >= at {
			return fmt.Errorf("it depends on %q, which is no earlier field", m.Fields[last].Name)
		}
		m.markStructural(ref)
	}
	return nil
}

func (m *maker) markStructural(ref reference) {
	m.Fields[ref.field].Structural = true
	if ref.raw {
		return
	}
	found, _ := m.inCalibration(nil, m.Fields[ref.field].Calibration) // it has been checked
	for _, other := range found {
		m.markStructural(other)
	}
}

// checkAlongside makes sure that each element of a field has one element of each field that it reads.
func (m *maker) checkAlongside(i int, found []reference) error {
	once := func(f *Field) bool {
		return (f.Count == 0 || f.holdsBytes()) && f.When == nil && f.layout().If == nil
	}
	for _, ref := range found {
		other := &m.Fields[ref.field]
		if ref.field == i || !other.IsList(true) {
			continue
		}
		if !other.repeated() || !once(other) || !once(&m.Fields[i]) || !m.sameGroups(i, ref.field) {
			return fmt.Errorf("it reads the list %s, so the two must each be sent once in every repetition of one group", other.Name)
		}
	}
	return nil
}

// sameGroups reports whether two fields are repeated and left out by the same groups.
func (m *maker) sameGroups(a, b int) bool {
	return !slices.ContainsFunc(m.Groups, func(g Group) bool {
		first, last := m.index()[g.First], m.index()[g.Last]
		return (g.If != nil || g.Repeat != nil) && (first <= a && a <= last) != (first <= b && b <= last)
	})
}

func (m *maker) readsOf(i, depth int) (reads, error) {
	if known := m.readings[i]; known != nil && known.done {
		return *known, nil
	} else if known != nil {
		return reads{}, fmt.Errorf("the calibration of %s needs its own value", m.Fields[i].Name)
	}
	r := reads{count: 1, last: i}
	found, err := m.inCalibration(nil, m.Fields[i].Calibration)
	if err != nil || len(found) == 0 {
		return r, err
	}
	if depth > deepestNesting {
		return r, fmt.Errorf("calibrations rest on each other more than %d deep", deepestNesting)
	}
	if m.readings == nil {
		m.readings = map[int]*reads{}
	}
	m.readings[i] = &r
	for _, ref := range found {
		inner := reads{count: 1, last: ref.field}
		if !ref.raw {
			if inner, err = m.readsOf(ref.field, depth+1); err != nil {
				return r, err
			}
		}
		r.count += inner.count
		r.last = max(r.last, inner.last)
	}
	if r.count > mostReads {
		return r, fmt.Errorf("the calibration of %s reads more than %d values", m.Fields[i].Name, mostReads)
	}
	r.done = true
	return r, m.checkAlongside(i, found)
}

func (m *maker) refer(found []reference, name string, raw bool) ([]reference, error) {
	i, ok := m.index()[name]
	if !ok {
		return nil, fmt.Errorf("it depends on %.80q, which is no field", name)
	}
	return append(found, reference{field: i, raw: raw}), nil
}

// inTest checks a test, which may be nil, and appends the fields that it reads.
func (m *maker) inTest(found []reference, t *Test, depth int) (_ []reference, err error) {
	switch {
	case t == nil:
		return found, nil
	case depth > deepestNesting:
		return nil, fmt.Errorf("its tests lie more than %d deep", deepestNesting)
	case count(t.Field != "", len(t.All) > 0, len(t.Any) > 0) != 1:
		return nil, errors.New("a test must be just one of a comparison, all of some tests, and any of them")
	case t.Field != "":
		return m.inComparison(found, t)
	}
	inner := slices.Concat(t.All, t.Any)
	for k := 0; k < len(inner) && err == nil; k++ {
		found, err = m.inTest(found, &inner[k], depth+1)
	}
	return found, err
}

func (m *maker) inComparison(found []reference, t *Test) ([]reference, error) {
	found, err := m.refer(found, t.Field, t.Raw)
	if err != nil {
		return nil, err
	}
	kind := m.Field(t.Field).Type(t.Raw)
	isText := kind == TextReading || kind == BlockReading
	switch orders := t.Is != "" && t.Is != "==" && t.Is != "!="; {
	case !slices.Contains(comparisons, t.Is):
		return nil, fmt.Errorf("the comparison %.20q is unknown", t.Is)
	case (t.Other == "") == t.Value.IsZero():
		return nil, fmt.Errorf("%s must be compared with either a value or another field", t.Field)
	case orders && (isText || t.Value.IsText()):
		return nil, fmt.Errorf("the test %s puts texts in order", t)
	case t.Other != "":
		return m.refer(found, t.Other, t.OtherRaw)
	case !t.Value.IsText() && (isText || !finite(t.Value.Float())), t.Value.IsText() && !isText && kind != LabelReading:
		return nil, fmt.Errorf("the test %s compares with a value that the field never has", t)
	}
	return found, nil
}

func (m *maker) inAmount(found []reference, a *Amount) (_ []reference, err error) {
	if a == nil {
		return found, nil
	}
	numbers := []int64{a.Times, a.Plus, a.Per, int64(a.Spare)}
	for k := 0; k < len(a.Cases) && err == nil; k++ {
		numbers = append(numbers, a.Cases[k].Amount)
		found, err = m.inTest(found, &a.Cases[k].If, 0)
	}
	switch {
	case err != nil:
		return nil, err
	case slices.Min(numbers) < -mostBits || slices.Max(numbers) > mostBits || a.Per < 0 || a.Spare < 0:
		return nil, errors.New("a size, count or offset is beyond any record")
	case count(a.Field != "", len(a.Cases) > 0, a.Rest) > 1:
		return nil, errors.New("a size, count or offset comes from only one of a field, cases, and the rest of the unit")
	case a.Field == "":
		return found, nil
	}
	if found, err = m.refer(found, a.Field, a.Raw); err != nil {
		return nil, err
	}
	if f := m.Field(a.Field); f.holdsBytes() || f.Kind == Text {
		return nil, fmt.Errorf("it takes a size, count or offset from %s, which is no number", a.Field)
	}
	return found, nil
}

func (m *maker) inCalibration(found []reference, c *Calibration) (_ []reference, err error) {
	if c == nil {
		return found, nil
	}
	for _, t := range c.Formula {
		if t.Field != "" && err == nil {
			found, err = m.refer(found, t.Field, t.Raw)
		}
	}
	for k := 0; k < len(c.Contexts) && err == nil; k++ {
		if found, err = m.inTest(found, &c.Contexts[k].If, 0); err == nil {
			found, err = m.inCalibration(found, &c.Contexts[k].Calibration)
		}
	}
	return found, err
}
