package xtce

import "github.com/flatsat-sim/flatsat/sim/dict"

// addAssigned adds a variable whose value the definition fixes.
func (l *layout) addAssigned(v value, assigned *initialValue, field dict.Field, shape dict.Layout, s site) *fault {
	if v.of.uncalibrated != nil && !assigned.raw {
		return v.of.uncalibrated
	}
	if v.of.calibration.refers() && !assigned.raw || l.times > 0 || shape.Count != nil || shape.Size != nil && v.of.size.from != nil {
		return faultAt(assigned.at, "assigning %.80s is not supported, since how it is sent depends on other values", v.name)
	}
	sample := field
	if assigned.raw {
		sample.Calibration = nil
	}
	value, unit, err := encode(sample, shape, assigned.text)
	if err != nil {
		return faultAt(assigned.at, "the value assigned to %.80s cannot be sent: %s", v.name, err)
	}
	if v.of.isNumber() && field.Count == 0 {
		field.Fixed = &value.Codes[0]
		return l.addField(slot{value: v}, field, shape, s, field.Width)
	}
	if field.Width%8 != 0 || field.Stride%8 != 0 || shape.Size != nil {
		return faultAt(assigned.at, "assigning %.80s is not supported, since it is not in whole bytes", v.name)
	}
	return l.addFixed(v.at, &fixedValue{name: v.name, bytes: unit, bits: 8 * len(unit)}, s)
}

// encode returns the codes and bytes of a field that is sent alone, with a value as a user writes it.
func encode(field dict.Field, shape dict.Layout, written string) (dict.Value, []byte, error) {
	field.Place = dict.FromStart
	field.Bit = 0
	field.Limits = nil
	field.Fixed = nil
	field.Layout = &dict.Layout{Significance: shape.Significance}
	if field.Count == 0 && (shape.Count != nil || shape.Size != nil) || shape.Size != nil && shape.Size.Field != "" {
		field.Layout.Count = &dict.Amount{Rest: true}
	} else if shape.Size != nil && len(shape.Size.Cases) == 0 {
		field.Layout.Size = shape.Size
	}
	c, err := dict.MakeCommand(dict.Record{Name: "it", Fields: []dict.Field{field}}, nil)
	if err != nil {
		return dict.Value{}, nil, err
	}
	value, err := c.Args[0].ParseValue(written)
	if err != nil {
		return value, nil, err
	}
	unit, err := c.Layout.Build([]dict.Value{value})
	return value, unit, err
}

// usableInitial reports whether a field has an initial value that it can hold. It tells of one that it cannot.
func (l *layout) usableInitial(i int) bool {
	s, field := &l.slots[i], l.fields[i]
	if s.initial == nil || s.initial.at == nil || field.Fixed != nil {
		return false
	}
	if s.repeated {
		l.note(s.initial.at, "the initial value of %.80s is not used, since it is repeated", s.name)
		return false
	}
	if s.of.calibration.refers() {
		field = dict.Field{Name: field.Name, Kind: dict.Float, Width: 64, Count: field.Count} // any number may do
	}
	var shape dict.Layout
	if field.Layout != nil {
		shape = *field.Layout
	}
	if l.spend(s.at, 1+len(s.initial.text)/64+field.Count/64) != nil {
		return false
	}
	if _, _, err := encode(field, shape, s.initial.text); err != nil {
		l.note(s.initial.at, "the initial value is not used: %s", err)
		return false
	}
	return true
}
