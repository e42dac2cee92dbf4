package dict

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// MakeCommand returns the command of a layout, with that's name. Its fixed fields tell it from other commands, lengths and checks
// are worked out, and every other field is an argument. Defaults has, by name, those that may be left out, as a user writes them.
func MakeCommand(layout Record, defaults map[string]string) (*Command, error) {
	r, err := MakeRecord(layout)
	if err != nil {
		return nil, err
	}
	c := &Command{Name: r.Name, Doc: r.Doc, Source: r.Source, Layout: r, Args: []Arg{}}
	counters := r.counted()
	for i := range r.Fields {
		f := &r.Fields[i]
		if l := f.layout(); f.Width == 0 || f.Fixed != nil || l.Measure != nil || l.Check != nil || l.Overlay {
			continue
		}
		a := Arg{Param: f.param(), Bit: f.Bit, Width: f.Width, Field: f}
		a.Optional = f.Optional() || f.When != nil || slices.ContainsFunc(counters, func(c counted) bool { return c.amount.Field == f.Name })
		if written, ok := defaults[f.Name]; ok {
			a.Initial = &written
		}
		// A calibration may rest on other arguments, which are not known yet.
		if a.Initial != nil && (f.Calibration == nil || len(f.Calibration.Contexts)+len(f.Calibration.Formula) == 0) {
			if err := a.set(&Value{}, *a.Initial, nil); err != nil {
				return nil, fmt.Errorf("%s: the default of %w", c.Name, err)
			}
		}
		c.Args = append(c.Args, a)
	}
	for name := range defaults {
		if !slices.ContainsFunc(c.Args, func(a Arg) bool { return a.Name == name }) {
			return nil, fmt.Errorf("%s has a default for %.80q, which is no argument", c.Name, name)
		}
	}
	return c, nil
}

// param describes a field as far as a Param can.
func (f *Field) param() Param {
	p := Param{Name: f.Name, States: f.States, Unit: f.Unit, Doc: f.Doc}
	if f.Type(true) == IntReading {
		least, greatest := f.RawRange()
		p.Min, _ = least.Int()
		p.Max, _ = greatest.Int()
	}
	return p
}

// Required reports an argument that must be given.
func (a *Arg) Required() bool { return a.Default == nil && a.Initial == nil && !a.Optional }

// DefaultText returns the argument's default as a user writes it, if it has one.
func (a *Arg) DefaultText() (string, bool) {
	switch {
	case a.Initial != nil:
		return *a.Initial, true
	case a.Default != nil:
		return a.Format(*a.Default), true
	}
	return "", false
}

// Valid describes the valid values.
func (a *Arg) Valid() string {
	f := a.Field
	if f == nil {
		return a.Param.Valid()
	}
	switch {
	case !f.IsList(false):
		return f.describeValid()
	case f.Varies() || f.repeated():
		return fmt.Sprintf("a list of up to %d, each %s", f.MaxLen(), f.describeValid())
	}
	return fmt.Sprintf("a list of %d, each %s", f.Count, f.describeValid())
}

func (f *Field) describeValid() string {
	least, greatest := f.RawRange()
	switch {
	case f.Kind == String:
		return fmt.Sprintf("a text of up to %d bytes", f.Count-f.characters().Prefix)
	case f.Kind == Bytes && f.Varies():
		return fmt.Sprintf("up to %d bytes in hexadecimal", f.Count)
	case f.Kind == Bytes:
		return fmt.Sprintf("%d bytes in hexadecimal", f.Count)
	case len(f.Labels()) > 0:
		return strings.Join(f.Labels(), " | ")
	case f.Kind == Boolean:
		return "true | false"
	case f.Limits != nil && len(f.Limits.Valid) > 0:
		ranges := make([]string, len(f.Limits.Valid))
		for i, in := range f.Limits.Valid {
			ranges[i] = in.String()
		}
		if f.Limits.ValidRaw && f.Converts() {
			return "a number whose code is " + strings.Join(ranges, " or ")
		}
		return strings.Join(ranges, " or ")
	case f.Kind == Float || f.Converts():
		return "a number"
	}
	return Interval{Min: least, Max: greatest}.String()
}

// set makes v what a user wrote for an argument that has a Field.
func (a *Arg) set(v *Value, written string, record []Value) error {
	f := a.Field
	elements, err := splitElements(written, f.IsList(false))
	if err != nil {
		return fmt.Errorf("%s: %w", a.Name, err)
	}
	if n := len(elements); n > f.MaxLen() || n < f.MaxLen() && !f.Varies() && !f.repeated() {
		return fmt.Errorf("%s must be %s, found %d elements", a.Name, a.Valid(), n)
	}
	v.Clear()
	v.Present = true
	for _, element := range elements {
		if err := f.Append(v, TextOf(element), record); err != nil {
			return fmt.Errorf("%s: %w", a.Name, err)
		}
	}
	return nil
}

// ParseValue returns the codes of what a user wrote for an argument that has a Field, and whose calibration reads no other.
func (a *Arg) ParseValue(written string) (Value, error) {
	var v Value
	err := a.set(&v, written, nil)
	return v, err
}

// splitElements reads a list as JSON has it, or with commas alone.
func splitElements(written string, list bool) ([]string, error) {
	if !list {
		return []string{written}, nil
	}
	var items []json.RawMessage
	if json.Unmarshal([]byte(written), &items) == nil {
		elements := make([]string, len(items))
		for i, item := range items {
			if json.Unmarshal(item, &elements[i]) != nil {
				elements[i] = string(item)
			}
		}
		return elements, nil
	}
	inner := strings.TrimSpace(written)
	if strings.HasPrefix(inner, "[") != strings.HasSuffix(inner, "]") {
		return nil, fmt.Errorf("expected a list such as 1,2 or [1, 2], found %.60q", written)
	}
	var elements []string
	for element := range strings.SplitSeq(strings.Trim(inner, "[]"), ",") {
		if inner != "" {
			elements = append(elements, strings.TrimSpace(element))
		}
	}
	return elements, nil
}

// check reports an element that is out of range, or in none of the argument's states.
func (a *Arg) check(v *Value, record []Value) error {
	f := a.Field
	for k := 0; k < len(v.Codes) && !f.holdsBytes(); k++ {
		_, named := f.Label(v.Codes[k])
		if !f.Valid(v, k, record) || !named && len(f.States)+len(f.StateRanges) > 0 {
			return fmt.Errorf("%s must be %s, found %s", a.Name, a.Valid(), f.Read(v, k, record).AppendJSON(nil))
		}
	}
	return nil
}
