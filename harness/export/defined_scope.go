package export

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/mark"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A scope is one container or command that is being written.
type scope struct {
	*document
	owner  string
	layout *dict.Record
	// written has the name of the parameter or argument of each field so far.
	written map[string]string
	// end is the bit after the last entry, or unknown.
	end int
	// initial has the values that fields start with.
	initial map[string]string
	// pending declares the variables that entries have named. That waits until all have names, since a calibration may read a later field.
	pending []func()

	// These are set for a command. Settled has the lengths and checks that never change.
	arguments     *node
	argumentNames names
	settled       map[string]int64
}

func (doc *document) newScope(owner string, layout *dict.Record) *scope {
	return &scope{document: doc, owner: owner, layout: layout, written: map[string]string{}}
}

func (s *scope) child(c *dict.Container) *scope {
	next := s.newScope(c.Name, c.Definition.Layout)
	next.written = maps.Clone(s.written)
	next.end = s.end
	next.initial = s.initial
	return next
}

func (s *scope) isCommand() bool { return s.arguments != nil }

// lacks notes what the file does not say of a field, or other tools do not read.
func (s *scope) lacks(field, what string) { s.limit("%s.%s: %s.", s.owner, field, what) }

// A variable is a parameter or an argument.
type variable struct {
	// name is the one that it should have.
	name string
	// field is the field as it is written. A list has a Count in its Layout.
	field dict.Field
	// members, if any, make it a list of aggregates, as long as its field says.
	members []variable
	mark    mark.Mark
	initial string
}

// declare returns the name of a variable. A parameter that is just like an earlier one is that one.
func (s *scope) declare(v variable) string {
	if s.isCommand() {
		name := s.argumentNames.take("", v.name)
		s.pending = append(s.pending, func() {
			s.arguments.with(tag("Argument", "name", name, "argumentTypeRef", s.typeOf(&v, name), "initialValue", v.initial, "shortDescription", v.field.Doc).with(
				ancillary(v.mark, name)))
		})
		return name
	}
	signature := s.signature(&v)
	name, known := s.shared[signature]
	if known {
		return name
	}
	name = s.parameterNames.take(s.owner, v.name)
	s.shared[signature] = name
	s.pending = append(s.pending, func() {
		var validIf *node
		if limits := v.field.Limits; limits != nil {
			validIf = tag("ParameterProperties").with(s.criteria("ValidityCondition", limits.ValidIf)).unlessEmpty()
		}
		s.parameters.with(tag("Parameter", "name", name, "parameterTypeRef", s.typeOf(&v, name), "initialValue", v.initial, "shortDescription", v.field.Doc).with(
			ancillary(v.mark, name), validIf))
	})
	return name
}

// signature is the same for two variables only if they, and all the fields that they read, are alike.
func (s *scope) signature(v *variable) string {
	var b strings.Builder
	b.WriteString(v.name + jsonText(v.mark) + jsonText(placeless(v.field)))
	for i := range v.members {
		b.WriteString(s.signature(&v.members[i]))
	}
	read := fieldsRead(&v.field)
	for k := 0; k < len(read); k++ {
		i, found := s.layout.Find(read[k])
		if !found || s.written[read[k]] != "" {
			b.WriteString(" " + s.written[read[k]])
			continue
		}
		later := &s.layout.Fields[i]
		b.WriteString(later.Name + jsonText(placeless(*later)))
		for _, name := range fieldsRead(later) {
			if !slices.Contains(read, name) {
				read = append(read, name)
			}
		}
	}
	return b.String()
}

// placeless returns a field without its name, and without what its entry says.
func placeless(f dict.Field) mark.Field {
	if f.Place != dict.BeforeEnd {
		f.Place = dict.FromStart
		f.Bit = 0
	}
	f.Structural = false
	f.Wraps = false
	l := layoutOf(&f)
	l.Offset = nil
	l.Overlay = false
	l.If = nil
	f.Layout = nil
	if l.Count != nil || l.Size != nil || l.Significance != nil || l.Measure != nil || l.Check != nil {
		f.Layout = &l
	}
	return mark.Field{Field: f}
}

// fieldsRead lists the fields on which a field's size or meaning depends.
func fieldsRead(f *dict.Field) (read []string) {
	var inTest func(t *dict.Test)
	inTest = func(t *dict.Test) {
		if t == nil {
			return
		}
		read = append(read, t.Field, t.Other)
		for _, inner := range slices.Concat(t.All, t.Any) {
			inTest(&inner)
		}
	}
	inFormula := func(c *dict.Calibration) {
		for _, term := range c.Formula {
			read = append(read, term.Field)
		}
	}
	l := layoutOf(f)
	if a := cmp.Or(l.Count, l.Size); a != nil {
		read = append(read, a.Field)
		for i := range a.Cases {
			inTest(&a.Cases[i].If)
		}
	}
	if c := f.Calibration; c != nil {
		inFormula(c)
		for i := range c.Contexts {
			inTest(&c.Contexts[i].If)
			inFormula(&c.Contexts[i].Calibration)
		}
	}
	if limits := f.Limits; limits != nil {
		inTest(limits.ValidIf)
		for i := range limits.Contexts {
			inTest(&limits.Contexts[i].If)
		}
	}
	return slices.DeleteFunc(read, func(name string) bool { return name == "" })
}
