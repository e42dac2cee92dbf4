package dict

import (
	"cmp"
	"fmt"
	"slices"
)

// Build returns the unit that holds some values, one for each field. It first supplies those that are absent and
// follow from the rest: fixed fields, the counts and sizes of what is given, a [Measure] and a [Check].
// A value that is present is sent as it is, right or wrong. A string is padded with zeros to the size that it must have.
func (r *Record) Build(values []Value) ([]byte, error) {
	if err := r.deriveAmounts(values); err != nil {
		return nil, err
	}
	var owed []int
	for i := range r.Fields {
		if l := r.Fields[i].layout(); (l.Measure != nil || l.Check != nil) && !values[i].Present {
			owed = append(owed, i)
		}
	}
	size, err := r.measure(values, true)
	if err != nil {
		return nil, err
	}
	size = r.padded(size, values)
	for _, i := range owed {
		f := &r.Fields[i]
		if f.Layout.Measure == nil || !values[i].Present {
			continue
		}
		code, ok := f.RawCode(f.Layout.Measure.of(size))
		if !ok {
			return nil, fmt.Errorf("%s cannot give a length of %d bytes", f.Name, size)
		}
		values[i].Set(code)
	}
	unit := make([]byte, size)
	var checks []Extent
	err = r.Locate(values, size, func(e Extent) {
		r.put(unit, values, e)
		if r.Fields[e.Field].layout().Check != nil && slices.Contains(owed, e.Field) {
			checks = append(checks, e)
		}
	})
	if err != nil {
		return nil, err
	}
	for _, e := range checks {
		values[e.Field].Set(r.Fields[e.Field].checkOf(unit, e.Bit))
		r.put(unit, values, e)
	}
	return unit, nil
}

// fill supplies what a field lacks of its next n codes, if that follows from the layout.
func (w *walker) fill(i, n int) {
	f, v := &w.record.Fields[i], &w.values[i]
	has := len(w.pending(i))
	var code int64
	switch l := f.layout(); {
	case f.Kind == String && v.Present && has < n && (has > 0 || !f.repeated() || w.used[i] < len(v.Codes)):
		v.Codes = slices.Insert(v.Codes, w.used[i]+has, make([]int64, n-has)...)
		return
	case f.holdsBytes() && f.repeated():
		return
	case f.Fixed != nil:
		code = *f.Fixed
	case l.Measure == nil && l.Check == nil && n > 0:
		return
	}
	v.Present = true
	for range n - has {
		v.Add(code)
	}
}

// padded rounds a unit's size up to one that its [Measure] can give.
func (r *Record) padded(size int, values []Value) int {
	for i := range r.Fields {
		if m := r.Fields[i].layout().Measure; m != nil && values[i].Present {
			size = m.From + int(m.of(size).Float())*max(m.Step, 1)
		}
	}
	return size
}

// counted is a field whose elements tell the value of the field that counts them.
type counted struct {
	field  int
	amount Amount
	// of returns the amount that a value makes.
	of func(*Value) int
}

func (r *Record) counted() (all []counted) {
	add := func(field int, a *Amount, of func(*Value) int) {
		if a == nil || a.Field == "" {
			return
		}
		if counter := r.Field(a.Field); !counter.IsArray() && counter.Fixed == nil {
			all = append(all, counted{field: field, amount: *a, of: of})
		}
	}
	for i := range r.Fields {
		f := &r.Fields[i]
		if f.repeated() || !f.Varies() {
			continue
		}
		add(i, cmp.Or(f.layout().Count, &Amount{Field: f.CountField, Raw: true}), func(v *Value) int { return len(v.Codes) })
		add(i, f.layout().Size, func(v *Value) int { return 8 * len(v.Codes) })
	}
	var inGroups func(steps []step)
	inGroups = func(steps []step) {
		for _, s := range steps {
			if s.group != nil && s.group.Repeat == nil {
				inGroups(s.inner)
			} else if i, ok := r.onceEachTime(s.inner); ok {
				add(i, s.group.Repeat, r.Fields[i].Len)
			}
		}
	}
	inGroups(r.steps)
	return all
}

// onceEachTime finds a field that is given, and has one element for each repetition of its group.
func (r *Record) onceEachTime(steps []step) (int, bool) {
	for _, s := range steps {
		f := &r.Fields[s.first]
		if s.group == nil && f.Fixed == nil && f.When == nil && f.layout().If == nil && (f.Count == 0 || f.holdsBytes()) {
			return s.first, true
		}
	}
	return 0, false
}

// deriveAmounts sets each absent field that counts one that is present.
func (r *Record) deriveAmounts(values []Value) error {
	if !r.varies {
		return nil
	}
	for _, c := range r.counted() {
		a := &c.amount
		i := r.index()[a.Field]
		if values[i].Present || !values[c.field].Present {
			continue
		}
		n := int64(c.of(&values[c.field]))
		number := FloatOf(float64(n*max(a.Per, 1)-a.Plus) / float64(a.times()))
		code, ok := r.Fields[i].RawCode(number)
		if !a.Raw {
			var err error
			code, err = r.Fields[i].codeFor(number, scope{record: r, values: values})
			ok = err == nil
		}
		if !ok {
			return fmt.Errorf("%s has a size that %s cannot give: that would be %s", r.Fields[c.field].Name, a.Field, number)
		}
		values[i].Set(code)
	}
	return nil
}

// Verify reports a fixed field, a [Measure] or a [Check] that is wrong, in the values that were unpacked from a unit.
func (r *Record) Verify(unit []byte, values []Value) (wrong error) {
	err := r.Locate(values, len(unit), func(e Extent) {
		f := &r.Fields[e.Field]
		code := values[e.Field].Codes[e.Code]
		switch l := f.layout(); {
		case wrong != nil:
		case f.Fixed != nil && code != *f.Fixed:
			wrong = fmt.Errorf("%s is %s, not %s", f.Name, f.Raw(code), f.Raw(*f.Fixed))
		case l.Measure != nil && !f.Raw(code).Equal(l.Measure.of(len(unit))):
			wrong = fmt.Errorf("%s is %s, not the %s of %d bytes", f.Name, f.Raw(code), l.Measure.of(len(unit)), len(unit))
		case l.Check != nil && code != f.checkOf(unit, e.Bit):
			wrong = fmt.Errorf("%s is 0x%02X, not 0x%02X", f.Name, uint64(code), uint64(f.checkOf(unit, e.Bit)))
		}
	})
	return cmp.Or(err, wrong)
}
