package xtce

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A reference names a parameter or an argument whose value is needed.
type reference struct {
	at   *element
	name string
	raw  bool
	// parameter is nil for an argument, and for a name that no parameter has. Member is the path within an aggregate, such as .a.b.
	parameter *parameter
	member    string
}

func (d *definition) readReference(e *element) *reference {
	e.allow("instance", "0")
	ref := &reference{at: e, raw: !d.flag(e, "useCalibratedValue", true)}
	if name := e.get("argumentRef"); name != "" {
		ref.name = name
		return ref
	}
	d.require(e, "parameterRef")
	ref.name = e.get("parameterRef")
	// A member follows a slash in XTCE 1.1 and a dot in 1.2, and a parameter's own name may have dots.
	for end := len(ref.name); end > 0 && end <= longestName; end = strings.LastIndexAny(ref.name[:end], "./") {
		if p, ok := d.parameters.find(d, ref.name[:end]); ok {
			ref.parameter = p
			ref.member = strings.ReplaceAll(ref.name[end:], "/", ".")
			break
		}
	}
	return ref
}

// criteria are XTCE's MatchCriteria: a comparison, or all or any of other criteria. With none of those they always hold.
type criteria struct {
	at *element
	// left is compared with right, or else with the value.
	left, right *reference
	operator    dict.Comparison
	value       string
	all, any    []*criteria
}

// references returns all that the criteria read. They may be nil.
func (c *criteria) references() (found []*reference) {
	if c == nil {
		return nil
	}
	for _, part := range slices.Concat(c.all, c.any) {
		found = append(found, part.references()...)
	}
	return slices.DeleteFunc(append(found, c.left, c.right), func(ref *reference) bool { return ref == nil })
}

// readCriteria returns nil for a nil element.
func (d *definition) readCriteria(e *element) *criteria {
	if e == nil {
		return nil
	}
	if e.name == "Comparison" || e.name == "Condition" {
		return d.readComparison(e)
	}
	var parts []*criteria
	for _, part := range e.all("Comparison", "ComparisonList", "BooleanExpression", "Condition", "ANDedConditions", "ORedConditions") {
		parts = append(parts, d.readCriteria(part))
	}
	switch {
	case len(parts) == 1:
		return parts[0]
	case e.name == "ORedConditions":
		return &criteria{at: e, any: parts}
	}
	return &criteria{at: e, all: parts}
}

func (d *definition) readComparison(e *element) *criteria {
	c := &criteria{at: e}
	operands := e.all("ParameterInstanceRef", "ArgumentInstanceRef")
	if len(operands) == 0 {
		operands = []*element{e}
	}
	c.left = d.readReference(operands[0])
	operator := cmp.Or(e.get("comparisonOperator"), e.child("ComparisonOperator").content(), "==")
	if operator == "=" {
		operator = "=="
	}
	if !slices.Contains([]string{"==", "!=", "<", "<=", ">", ">="}, operator) {
		d.fail(e, "the comparison %.20q is not supported", operator)
	}
	c.operator = dict.Comparison(operator)
	switch {
	case len(operands) > 2:
		d.fail(e, "%s compares more than two things", e.name)
	case len(operands) == 2:
		c.right = d.readReference(operands[1])
	case e.name == "Condition":
		c.value = d.need(e, "Value").content()
	default:
		d.require(e, "value")
		c.value, _ = e.lookUp("value")
	}
	return c
}

// A quantity is XTCE's IntegerValue: (from × times + plus) ÷ per, or else the first of its cases that holds.
type quantity struct {
	at               *element
	from             *reference
	times, plus, per int64
	cases            []lookup
}

type lookup struct {
	// when is nil for the default.
	when  *criteria
	value int64
}

func (q *quantity) constant() bool { return q.from == nil && len(q.cases) == 0 }

// shift adds to the quantity.
func (q *quantity) shift(n int64) {
	q.plus += n * q.per
	for i := range q.cases {
		q.cases[i].value += n
	}
}

// readQuantity returns nil for a nil element.
func (d *definition) readQuantity(e *element) *quantity {
	if e == nil {
		return nil
	}
	q := &quantity{at: e, times: 1, per: 1}
	if fixed := e.child("FixedValue"); fixed != nil {
		q.plus = int64(d.integer(fixed, "", 0))
		return q
	}
	if dynamic := e.child("DynamicValue"); dynamic != nil {
		d.readDynamicValue(q, dynamic)
		return q
	}
	list := e.child("DiscreteLookupList")
	for _, c := range list.all("DiscreteLookup") {
		d.require(c, "value")
		q.cases = append(q.cases, lookup{when: d.readCriteria(c), value: int64(d.integer(c, "value", 0))})
	}
	switch _, hasDefault := list.lookUp("defaultValue"); {
	case hasDefault:
		q.cases = append(q.cases, lookup{value: int64(d.integer(list, "defaultValue", 0))})
	case list == nil && e.content() != "":
		q.plus = int64(d.integer(e, "", 0))
	case len(q.cases) == 0:
		d.fail(e, "%s has no FixedValue, DynamicValue or DiscreteLookup", e.name)
	}
	return q
}

func (d *definition) readDynamicValue(q *quantity, e *element) {
	source := e.child("ArgumentInstanceRef")
	if source == nil {
		source = d.need(e, "ParameterInstanceRef")
	}
	if source == nil {
		return
	}
	q.from = d.readReference(source)
	adjustment := e.child("LinearAdjustment")
	slope := decimal(d.real(adjustment, "slope", 1))
	intercept := decimal(d.real(adjustment, "intercept", 0))
	per := new(big.Rat).SetInt(new(big.Int).Mul(slope.Denom(), intercept.Denom()))
	terms := []*big.Rat{slope.Mul(slope, per), intercept.Mul(intercept, per), per}
	const widestTerm = 26 // bits, within what a [dict.Amount] takes
	if slices.ContainsFunc(terms, func(term *big.Rat) bool { return term.Num().BitLen() > widestTerm }) {
		d.fail(adjustment, "a LinearAdjustment so large or so fine is not supported")
		return
	}
	q.times = terms[0].Num().Int64()
	q.plus = terms[1].Num().Int64()
	q.per = terms[2].Num().Int64()
	if q.times == 0 {
		q.from = nil
	}
}

// decimal returns a finite number as it was written, so that 0.1 is a tenth.
func decimal(v float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(dict.FloatOf(v).String())
	return exact
}
