package xtce

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A scope says from where, and for what, references are bound to a layout's fields.
type scope struct {
	// variable, if set, is the one whose type has the reference. The other members of its aggregate are known by their bare names.
	variable variable
	// steers says that bits depend on the reference.
	steers bool
}

// An operand is what a reference comes to: a field of the layout, or else a constant.
type operand struct {
	field *dict.Field
	// constant, if set, is the value of a field that is not sent.
	constant *dict.Value
}

func (o operand) read(raw bool) dict.Reading { return o.field.Reading(o.constant, 0, nil, raw) }

// candidates returns the variables that a reference may mean, the likeliest first.
func (l *layout) candidates(ref *reference, in scope) (found []variable) {
	dotted := strings.ReplaceAll(ref.name, "/", ".")
	for outer := in.variable.member; outer != ""; {
		outer = outer[:strings.LastIndexByte(outer, '.')]
		found = append(found, variable{owner: in.variable.owner, member: outer + "." + dotted})
	}
	if ref.parameter != nil {
		found = append(found, variable{owner: ref.parameter, member: ref.member})
	}
	if argument, ok := l.call.variable(dotted); ok {
		found = append(found, argument)
	}
	return found
}

func (l *layout) bindReference(ref *reference, in scope) (operand, *fault) {
	if f := l.spend(ref.at, 1); f != nil {
		return operand{}, f
	}
	candidates := l.candidates(ref, in)
	for _, v := range candidates {
		i, sent := l.latest[v]
		if !sent {
			continue
		}
		if l.slots[i].again && l.slots[i].optional {
			return operand{}, faultAt(ref.at, "%.80s is sent more than once, and which time is meant depends on the packet", ref.name)
		}
		if in.steers && !ref.raw {
			l.slots[i].steers = true
		}
		return operand{field: &l.fields[i]}, nil
	}
	for _, v := range candidates {
		if constant, ok := l.constant(v); ok {
			return constant, nil
		}
	}
	switch {
	case ref.parameter == nil:
		return operand{}, faultAt(ref.at, "%.200q names nothing that is sent here", ref.name)
	case in.steers:
		return operand{}, faultAt(ref.at, "%.200s is not sent before this, and is no constant", ref.name)
	}
	return operand{}, faultAt(ref.at, "%.200s is not in the same packet, and is no constant", ref.name)
}

// constant returns the value of a variable that is not sent: a setting of the ground system, or an argument that is assigned.
func (l *layout) constant(v variable) (operand, bool) {
	p := v.owner
	if v.member != "" || p.fault != nil || p.of.fault != nil || p.of.element != nil || p.of.members != nil {
		return operand{}, false
	}
	written := l.call.assignment(v)
	if written == nil && p.setting {
		written = cmp.Or(p.initial, p.of.initial)
	}
	if written == nil {
		return operand{}, false
	}
	field := p.of.field
	field.Name = p.name
	field.Calibration = p.of.calibration.unbound()
	switch {
	case !p.of.isNumber():
		field = dict.Field{Name: p.name, Kind: dict.Text}
	case !p.of.encoded && field.Kind == dict.Boolean:
		field.Width = 1
	case !p.of.encoded:
		field.Kind = dict.Float
		field.Width = 64
	}
	value := &dict.Value{}
	if p.of.calibration.refers() || field.Append(value, dict.TextOf(written.text), nil) != nil {
		return operand{}, false
	}
	return operand{field: &field, constant: value}, true
}

// A condition is criteria that are bound: a test, or else known never or always to hold.
type condition struct {
	test  *dict.Test
	never bool
}

// bindCriteria takes nil criteria as holding always.
func (l *layout) bindCriteria(c *criteria, in scope) (condition, *fault) {
	if c == nil {
		return condition{}, nil
	}
	if c.left != nil {
		return l.bindComparison(c, in)
	}
	needsAll := len(c.any) == 0
	var tests []dict.Test
	for _, part := range slices.Concat(c.all, c.any) {
		bound, f := l.bindCriteria(part, in)
		switch {
		case f != nil:
			return condition{}, f
		case bound.test != nil:
			tests = append(tests, *bound.test)
		case bound.never == needsAll:
			return bound, nil
		}
	}
	switch {
	case len(tests) == 0:
		return condition{never: !needsAll}, nil
	case len(tests) == 1:
		return condition{test: &tests[0]}, nil
	case needsAll:
		return condition{test: &dict.Test{All: tests}}, nil
	}
	return condition{test: &dict.Test{Any: tests}}, nil
}

func (l *layout) bindComparison(c *criteria, in scope) (condition, *fault) {
	left, f := l.bindReference(c.left, in)
	if f != nil {
		return condition{}, f
	}
	// The raw value of a string is its text too.
	test := &dict.Test{Field: left.field.Name, Is: c.operator, Raw: c.left.raw && left.field.Kind != dict.String}
	if c.right == nil {
		f = parseComparand(test, left.field, c)
	} else {
		left, f = l.bindComparand(test, left, c, in)
	}
	if f != nil {
		return condition{}, f
	}
	if test.Is != "==" && test.Is != "!=" && test.Value.IsText() {
		if !test.Value.IsNumber() {
			return condition{}, faultAt(c.at, "putting texts in order is not supported")
		}
		test.Value = test.Value.Number()
	}
	if left.constant == nil {
		return condition{test: test}, nil
	}
	return condition{never: !holds(left.read(test.Raw), test.Is, test.Value)}, nil
}

// parseComparand sets the value of a test. A state may be given by its label even where the raw value is asked for.
func parseComparand(test *dict.Test, field *dict.Field, c *criteria) *fault {
	value, err := field.Parse(c.value, test.Raw)
	if err != nil && test.Raw && !field.Calibrated() {
		test.Raw = false
		value, err = field.Parse(c.value, false)
	}
	if err != nil {
		return faultAt(c.at, "%.80s is compared with what it cannot be: %s", field.Name, err)
	}
	test.Value = value
	return nil
}

// bindComparand sets the other side of a test, and returns its first. If just one side is a constant, that becomes the other.
func (l *layout) bindComparand(test *dict.Test, left operand, c *criteria, in scope) (operand, *fault) {
	right, f := l.bindReference(c.right, in)
	if f != nil {
		return left, f
	}
	raw := c.right.raw && right.field.Kind != dict.String
	switch {
	case right.constant != nil:
		test.Value = right.read(raw)
	case left.constant != nil:
		mirrored := strings.NewReplacer("<", ">", ">", "<").Replace(string(test.Is))
		*test = dict.Test{Field: right.field.Name, Is: dict.Comparison(mirrored), Raw: raw, Value: left.read(test.Raw)}
		return right, nil
	default:
		test.Other = right.field.Name
		test.OtherRaw = raw
	}
	return left, nil
}

func holds(a dict.Reading, is dict.Comparison, b dict.Reading) bool {
	if a.Equal(b) {
		return is == "==" || is == "<=" || is == ">="
	}
	order, ordered := a.Compare(b)
	return is == "!=" || ordered && (order < 0 && is[0] == '<' || order > 0 && is[0] == '>')
}

// constantOf returns an amount that depends on no field.
func constantOf(a *dict.Amount) (int, bool) {
	if a.Field != "" || len(a.Cases) > 0 {
		return 0, false
	}
	return int(a.Plus), true
}

func (l *layout) bindQuantity(q *quantity, in scope) (*dict.Amount, *fault) {
	if len(q.cases) > 0 {
		return l.bindLookup(q, in)
	}
	if q.from == nil {
		return &dict.Amount{Plus: q.plus / q.per}, nil
	}
	from, f := l.bindReference(q.from, in)
	if f != nil {
		return nil, f
	}
	if from.constant == nil {
		a := &dict.Amount{Field: from.field.Name, Raw: q.from.raw, Times: q.times, Plus: q.plus}
		if q.per > 1 {
			a.Per = q.per
		}
		return a, nil
	}
	amount := (float64(from.read(q.from.raw).Float()*float64(q.times)) + float64(q.plus)) / float64(q.per)
	if !(math.Abs(amount) <= mostBits) {
		return nil, tooLong(q.at)
	}
	return &dict.Amount{Plus: int64(amount)}, nil
}

func (l *layout) bindLookup(q *quantity, in scope) (*dict.Amount, *fault) {
	a := &dict.Amount{}
	for _, c := range q.cases {
		when, f := l.bindCriteria(c.when, in)
		switch {
		case f != nil:
			return nil, f
		case when.never:
		case when.test != nil:
			a.Cases = append(a.Cases, dict.AmountCase{If: *when.test, Amount: c.value})
		case len(a.Cases) == 0:
			return &dict.Amount{Plus: c.value}, nil
		default:
			a.Cases = append(a.Cases, dict.AmountCase{If: whenSent(a.Cases[0].If), Amount: c.value})
			return a, nil
		}
	}
	if len(a.Cases) == 0 {
		return nil, faultAt(q.at, "none of the lookups of %s can hold", q.at.name)
	}
	return a, nil
}

// whenSent returns a test that holds whenever the first field of another is sent.
func whenSent(t dict.Test) dict.Test {
	for t.Field == "" {
		t = slices.Concat(t.All, t.Any)[0]
	}
	return dict.Test{Field: t.Field, Raw: true, Other: t.Field, OtherRaw: true}
}
