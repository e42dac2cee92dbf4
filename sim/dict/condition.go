package dict

import (
	"cmp"
	"fmt"
	"strings"
)

// Test is a question about a record's fields. It is one comparison, or else All or Any of other tests.
type Test struct {
	// Field is compared with the Value, or else with the Other field. A comparison with a field that is absent is false.
	Field string     `json:"field,omitempty"`
	Is    Comparison `json:"is,omitempty"`
	Value Reading    `json:"value,omitzero"`
	Other string     `json:"other,omitempty"`
	// Raw and OtherRaw take those fields before any calibration or label.
	Raw      bool `json:"raw,omitempty"`
	OtherRaw bool `json:"other_raw,omitempty"`

	All []Test `json:"all,omitempty"`
	Any []Test `json:"any,omitempty"`
}

// Comparison is one of ==, !=, <, <=, > and >=. The empty one is ==.
type Comparison string

var comparisons = []Comparison{"", "==", "!=", "<", "<=", ">", ">="}

func (c Comparison) holds(a, b Reading) bool {
	switch {
	case a.IsZero() || b.IsZero():
		return false
	case c == "" || c == "==":
		return a.Equal(b)
	case c == "!=":
		return !a.Equal(b)
	}
	order, ordered := a.Compare(b)
	if order == 0 {
		return ordered && (c == "<=" || c == ">=")
	}
	return (order < 0) == (c[0] == '<')
}

// Holds reports whether a record's values pass the test. Of a list it takes the last element.
func (t *Test) Holds(r *Record, values []Value) bool {
	return t.holds(scope{record: r, values: values, element: latest})
}

func (t *Test) holds(s scope) bool {
	if t.Field != "" {
		other := t.Value
		if t.Other != "" {
			other = s.read(t.Other, t.OtherRaw)
		}
		return t.Is.holds(s.read(t.Field, t.Raw), other)
	}
	for i := range t.All {
		if !t.All[i].holds(s) {
			return false
		}
	}
	for i := range t.Any {
		if t.Any[i].holds(s) {
			return true
		}
	}
	return len(t.Any) == 0
}

// A scope is where tests, amounts and calibrations find other fields.
type scope struct {
	record *Record
	values []Value
	// element is the one to take of a list, or latest.
	element int
	// used, while packing, is how many of each field's codes have been sent.
	used []int
}

// latest stands for the element that was sent last.
const latest = -1

func (f *Field) scope(record []Value, element int) scope {
	if f.bound == nil {
		return scope{}
	}
	if record == nil {
		record = f.bound.values
	}
	return scope{record: f.bound.record, values: record, element: element}
}

func (s scope) read(name string, raw bool) Reading {
	if s.record == nil {
		return Reading{}
	}
	i, ok := s.record.index()[name]
	if !ok || i >= len(s.values) {
		return Reading{}
	}
	f, v := &s.record.Fields[i], s.values[i]
	if s.used != nil && f.repeated() {
		v.Codes = v.Codes[:s.used[i]]
	}
	k := s.element
	if k == latest || !f.IsList(true) {
		k = f.Len(&v) - 1
	}
	return f.Reading(&v, k, s.values, raw)
}

func (t *Test) String() string {
	if t.Field != "" {
		return fmt.Sprintf("%s %s %s", t.Field, cmp.Or(t.Is, "=="), cmp.Or(t.Other, string(t.Value.AppendJSON(nil))))
	}
	tests, word := t.All, " and "
	if len(t.Any) > 0 {
		tests, word = t.Any, " or "
	}
	parts := make([]string, len(tests))
	for i := range tests {
		parts[i] = tests[i].String()
		if tests[i].Field == "" {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	return strings.Join(parts, word)
}
