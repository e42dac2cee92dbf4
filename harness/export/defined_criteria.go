package export

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// criteria returns an element of some name that holds a test, in the simplest form that can. It is nil if the test is.
func (s *scope) criteria(name string, t *dict.Test) *node {
	if t == nil {
		return nil
	}
	word, parts := operands(t)
	isComparison := func(part dict.Test) bool { return part.Field != "" && part.Other == "" }
	if word == "ORedConditions" || slices.ContainsFunc(parts, func(part dict.Test) bool { return !isComparison(part) }) {
		return tag(name).with(tag("BooleanExpression").with(s.condition(t)))
	}
	list := tag("ComparisonList")
	for _, part := range parts {
		part = s.portable(part)
		n := tag("Comparison", "comparisonOperator", string(part.Is), "value", part.Value.String())
		n.keepEmpty = "value"
		if s.isCommand() {
			n.with(s.reference(part.Field, part.Raw))
		} else {
			n.attributes = append(s.reference(part.Field, part.Raw).attributes, n.attributes...)
		}
		list.with(n)
	}
	if len(parts) == 1 {
		list = list.children[0]
	}
	return tag(name).with(list)
}

// operands takes a test apart. XTCE has no list of one, nor a list within one of its own kind.
func operands(t *dict.Test) (word string, parts []dict.Test) {
	inner := slices.Concat(t.All, t.Any)
	switch {
	case len(inner) == 0:
		return "", []dict.Test{*t}
	case len(inner) == 1:
		return operands(&inner[0])
	case len(t.All) > 0:
		word = "ANDedConditions"
	default:
		word = "ORedConditions"
	}
	for i := range inner {
		innerWord, innerParts := operands(&inner[i])
		if innerWord != word && innerWord != "" {
			innerParts = inner[i : i+1]
		}
		parts = append(parts, innerParts...)
	}
	return word, parts
}

func (s *scope) condition(t *dict.Test) *node {
	word, parts := operands(t)
	if word != "" {
		n := tag(word)
		for i := range parts {
			n.with(s.condition(&parts[i]))
		}
		return n
	}
	one := s.portable(parts[0])
	other := textTag("Value", one.Value.String())
	if one.Other != "" {
		other = s.reference(one.Other, one.OtherRaw)
	}
	return tag("Condition").with(s.reference(one.Field, one.Raw), textTag("ComparisonOperator", string(one.Is)), other)
}

// portable compares a state or a boolean by its number, unless it is by a label, since tools agree on nothing else.
func (s *scope) portable(t dict.Test) dict.Test {
	t.Is = cmp.Or(t.Is, "==")
	i, found := s.layout.Find(t.Field)
	if !found || t.Other != "" || t.Raw {
		return t
	}
	f := &s.layout.Fields[i]
	isEquality := t.Is == "==" || t.Is == "!="
	switch {
	case f.Kind == dict.Boolean && isEquality && t.Value.IsNumber():
		if t.Value.Float() != 0 && f.Width > 1 {
			t = *negation(&t)
			t.Value = dict.IntOf(0)
		}
	case f.Labelled && !f.Converts() && t.Value.IsNumber():
	default:
		return t
	}
	t.Raw = true
	t.Value = t.Value.Number()
	return t
}

func (s *scope) reference(field string, raw bool) *node {
	name := cmp.Or(s.written[field], spellable(field))
	if s.isCommand() {
		return tag("ArgumentInstanceRef", "argumentRef", name, "useCalibratedValue", strconv.FormatBool(!raw))
	}
	return tag("ParameterInstanceRef", "parameterRef", name, "useCalibratedValue", strconv.FormatBool(!raw))
}

// negation returns the opposite of a test, where all its fields are sent.
func negation(t *dict.Test) *dict.Test {
	opposite := *t
	opposite.All = nil
	opposite.Any = nil
	if t.Field != "" {
		opposite.Is = map[dict.Comparison]dict.Comparison{"": "!=", "==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}[t.Is]
	}
	for i := range t.All {
		opposite.Any = append(opposite.Any, *negation(&t.All[i]))
	}
	for i := range t.Any {
		opposite.All = append(opposite.All, *negation(&t.Any[i]))
	}
	return &opposite
}

// both returns the test that two hold, either of which may be nil.
func both(a, b *dict.Test) *dict.Test {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return &dict.Test{All: []dict.Test{*a, *b}}
}

// constantOf returns an amount that depends on nothing.
func constantOf(a *dict.Amount) (int, bool) {
	if a == nil || a.Field != "" || len(a.Cases) > 0 || a.Rest {
		return 0, false
	}
	return int(a.Plus / max(a.Per, 1)), true
}

// integerValue returns an element of some name that holds an amount and some more. The amount is not the rest.
func (s *scope) integerValue(name string, a *dict.Amount, more int) *node {
	if n, constant := constantOf(a); constant {
		return tag(name).with(textTag("FixedValue", decimal(n+more)))
	}
	if len(a.Cases) > 0 {
		list := tag("DiscreteLookupList")
		for i := range a.Cases {
			lookup := s.criteria("DiscreteLookup", &a.Cases[i].If)
			lookup.attributes = []string{"value", decimal(a.Cases[i].Amount + int64(more))}
			list.with(lookup)
		}
		return tag(name).with(list)
	}
	per := float64(max(a.Per, 1))
	slope := float64(cmp.Or(a.Times, 1)) / per
	adjustment := tag("LinearAdjustment", "slope", float(slope), "intercept", float(float64(a.Plus)/per+float64(more)))
	return tag(name).with(tag("DynamicValue").with(s.reference(a.Field, a.Raw), adjustment))
}
