package where

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// Limits on what is shown of a record, and on how finely a condition is taken apart.
const (
	shownOperands = 6
	shownElements = 8
	mostClauses   = 32
)

// explanation is a condition taken apart.
type explanation struct {
	root     *clause
	operands []*operand
}

// clause is a test, or the and, or or not of its parts.
type clause struct {
	op    syntax.Token
	parts []*clause
	// test is set where there are no parts, and left and right as well if it is a comparison.
	test, left, right *operand
}

// operand is a part of a condition that has a value.
type operand struct {
	written    string
	of         valueType
	expression signal.Expression
	err        error
}

// splitter builds an explanation.
type splitter struct {
	*Condition
	explanation
	types   map[syntax.Expr]valueType
	clauses int
}

func newExplanation(c *Condition, condition syntax.Expr, types map[syntax.Expr]valueType) *explanation {
	s := &splitter{Condition: c, types: types}
	s.root = s.split(condition)
	return &s.explanation
}

func (s *splitter) split(e syntax.Expr) *clause {
	e = withoutParentheses(e)
	s.clauses++
	if negation, ok := e.(*syntax.UnaryExpr); ok && negation.Op == syntax.NOT && s.clauses < mostClauses {
		return &clause{op: syntax.NOT, parts: []*clause{s.split(negation.X)}}
	}
	binary, ok := e.(*syntax.BinaryExpr)
	switch {
	case !ok || s.clauses >= mostClauses:
	case binary.Op == syntax.AND || binary.Op == syntax.OR:
		return &clause{op: binary.Op, parts: []*clause{s.split(binary.X), s.split(binary.Y)}}
	case s.types[e].class == boolean:
		s.show(binary.X)
		s.show(binary.Y)
		return &clause{test: s.operand(e), left: s.operand(binary.X), right: s.operand(binary.Y)}
	}
	for _, name := range s.namesIn(e) {
		s.show(name)
	}
	return &clause{test: s.operand(e)}
}

func (s *splitter) operand(e syntax.Expr) *operand {
	o := &operand{written: s.source.written(e), of: s.types[e]}
	o.expression, o.err = s.compile(e)
	return o
}

// show adds an expression to those whose values describe a record, unless it is a constant.
func (s *splitter) show(e syntax.Expr) {
	written := s.source.written(e)
	shown := slices.ContainsFunc(s.operands, func(o *operand) bool { return o.written == written })
	if !shown && len(s.operands) < shownOperands && len(s.namesIn(e)) > 0 {
		s.operands = append(s.operands, s.operand(e))
	}
}

// namesIn returns the uses of a record's fields, time and offset in an expression.
func (s *splitter) namesIn(e syntax.Expr) (names []syntax.Expr) {
	syntax.Walk(e, func(n syntax.Node) bool {
		if name, ok := n.(*syntax.Ident); ok && slices.Contains(s.args, name.Name) {
			names = append(names, name)
		}
		return true
	})
	return names
}

// value returns nil for an operand that has none in this record, as where another clause guards it.
func (o *operand) value(args starlark.Tuple) starlark.Value {
	if o == nil || o.err != nil {
		return nil
	}
	v, err := o.expression.Eval(args)
	if err != nil {
		return nil
	}
	return v
}

// Describe gives the values by which a condition judges a record, as in "dpu_vcc = 6.375 V".
func Describe(c *Condition, r *sim.Record) string {
	args, applies := c.arguments(r)
	if !applies {
		return ""
	}
	var values []string
	for _, o := range c.explained().operands {
		if v := o.value(args); v != nil {
			values = append(values, strings.TrimSpace(fmt.Sprintf("%.60s = %s %s", o.written, format(v, o.of), o.of.unit)))
		}
	}
	return strings.Join(values, ", ")
}

func format(v starlark.Value, t valueType) string {
	switch v := v.(type) {
	case starlark.String:
		return fmt.Sprintf("%.80q", string(v))
	case starlark.Float:
		return strconv.FormatFloat(float64(v), 'g', 12, 64)
	case starlark.Int:
		if t.field == nil {
			break
		}
		if label, ok := labelOf(t.field, v); ok {
			return fmt.Sprintf("%s (%s)", v, label)
		}
	case *starlark.List:
		var elements []string
		for i := range min(v.Len(), shownElements) {
			elements = append(elements, format(v.Index(i), t.elementType()))
		}
		if more := v.Len() - shownElements; more > 0 {
			elements = append(elements, fmt.Sprintf("and %d more", more))
		}
		return "[" + strings.Join(elements, ", ") + "]"
	}
	return fmt.Sprintf("%.80s", v.String())
}

// Distance says how far a record is from meeting a condition. Each test that fails counts 1, and
// a comparison of numbers up to 1 more by how far they are apart.
func Distance(c *Condition, r *sim.Record) float64 {
	args, applies := c.arguments(r)
	if !applies {
		return math.Inf(1)
	}
	return c.explained().root.distance(args, true)
}

// distance says how far a clause is from having a truth value.
func (c *clause) distance(args starlark.Tuple, wanted bool) float64 {
	switch {
	case c.op == syntax.NOT:
		return c.parts[0].distance(args, !wanted)
	case c.parts == nil:
		return c.testDistance(args, wanted)
	}
	first := c.parts[0].distance(args, wanted)
	second := c.parts[1].distance(args, wanted)
	if needsBoth := (c.op == syntax.AND) == wanted; needsBoth {
		return first + second
	}
	return min(first, second)
}

func (c *clause) testDistance(args starlark.Tuple, wanted bool) float64 {
	const farthest = 2
	if v := c.test.value(args); v != nil && bool(v.Truth()) == wanted {
		return 0
	}
	left, leftOK := asNumber(c.left.value(args))
	right, rightOK := asNumber(c.right.value(args))
	if !leftOK || !rightOK {
		return farthest
	}
	apart := math.Abs(left - right)
	return 1 + apart/(apart+1)
}

func asNumber(v starlark.Value) (float64, bool) {
	if v == nil {
		return 0, false
	}
	n, ok := starlark.AsFloat(v)
	return n, ok && !math.IsNaN(n) && !math.IsInf(n, 0)
}
