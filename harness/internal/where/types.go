package where

import (
	"fmt"
	"maps"
	"slices"

	"go.starlark.net/syntax"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// class is what is known of a value's type before the run.
type class uint8

const (
	unknown class = iota
	number
	boolean
	textual
	list
	none
)

func (c class) String() string {
	return [...]string{"a value", "a number", "true or false", "text", "a list", "None"}[c]
}

// valueType describes the value of an expression.
type valueType struct {
	class class
	// element is the type of a list's elements.
	element *valueType
	// field is set if the value is one of that field's values, or a list of them.
	field *dict.Field
	unit  string
}

func listOf(element valueType) valueType {
	return valueType{class: list, element: &element, field: element.field, unit: element.unit}
}

func (t valueType) elementType() valueType {
	if t.element == nil {
		return valueType{}
	}
	return *t.element
}

func typeOfField(f *dict.Field) valueType {
	one := valueType{class: number, field: f, unit: f.Unit}
	if kind := f.Type(false); kind == dict.TextReading || kind == dict.BlockReading {
		one = valueType{class: textual, field: f}
	}
	if f.IsList(true) {
		return listOf(one)
	}
	return one
}

// checker works out the types in a condition. Starlark finds a number and a text unequal without a word,
// so that a slip in a condition would pass for a fact about the data.
type checker struct {
	*Condition
	dictionary *dict.Dictionary
	scope      map[string]valueType
	found      map[syntax.Expr]valueType
	// byName is the field whose states the comparison in hand names, if some of them are ranges.
	byName *dict.Field
	// err is the first mistake.
	err error
}

func newChecker(c *Condition, d *dict.Dictionary) *checker {
	scope := map[string]valueType{
		"True": {class: boolean}, "False": {class: boolean}, "None": {class: none},
		c.args[timeArg]: {class: number, unit: "s"}, c.args[offsetArg]: {class: number},
	}
	for k, f := range Fields(c) {
		scope[c.args[firstFieldArg+k]] = typeOfField(f)
	}
	return &checker{Condition: c, dictionary: d, scope: scope, found: map[syntax.Expr]valueType{}}
}

func (k *checker) check(condition syntax.Expr) error {
	k.test(condition)
	if t := k.found[condition]; t.class == textual {
		k.failf("it gives text, and not true or false; compare it with something")
	}
	return k.err
}

func (k *checker) failf(format string, args ...any) {
	if k.err == nil {
		k.err = fmt.Errorf(format, args...)
	}
}

// test checks an expression that is taken as true or false.
func (k *checker) test(e syntax.Expr) {
	if t := k.typeOf(e); t.class == list && t.field != nil && isName(e) {
		k.failf("%s is an array, which counts as true whatever it holds; write any(%[1]s), or len(%[1]s) > 0", k.source.written(e))
	}
}

func isName(e syntax.Expr) bool {
	_, ok := withoutParentheses(e).(*syntax.Ident)
	return ok
}

func (k *checker) typeOf(e syntax.Expr) valueType {
	if e == nil {
		return valueType{}
	}
	t := k.infer(e)
	k.found[e] = t
	return t
}

func (k *checker) infer(e syntax.Expr) valueType {
	switch e := e.(type) {
	case *syntax.Ident:
		return k.scope[e.Name]
	case *syntax.Literal:
		return map[syntax.Token]valueType{syntax.INT: {class: number}, syntax.FLOAT: {class: number}, syntax.STRING: {class: textual}}[e.Token]
	case *syntax.ParenExpr:
		return k.typeOf(e.X)
	case *syntax.UnaryExpr:
		return k.unary(e)
	case *syntax.BinaryExpr:
		return k.binary(e)
	case *syntax.IndexExpr:
		return k.index(e)
	case *syntax.SliceExpr:
		k.checkEach(e.Lo, e.Hi, e.Step)
		return k.sequence(e.X)
	case *syntax.CallExpr:
		return k.call(e)
	case *syntax.Comprehension:
		return k.comprehension(e)
	case *syntax.ListExpr:
		k.checkEach(e.List...)
		return valueType{class: list}
	case *syntax.TupleExpr:
		k.checkEach(e.List...)
		return valueType{class: list}
	case *syntax.CondExpr:
		k.test(e.Cond)
		k.checkEach(e.True, e.False)
	case *syntax.DotExpr:
		k.typeOf(e.X)
	}
	return valueType{}
}

func (k *checker) checkEach(all ...syntax.Expr) {
	for _, e := range all {
		k.typeOf(e)
	}
}

func (k *checker) unary(e *syntax.UnaryExpr) valueType {
	switch e.Op {
	case syntax.NOT:
		k.test(e.X)
		return valueType{class: boolean}
	case syntax.MINUS, syntax.PLUS, syntax.TILDE:
		return valueType{class: number, unit: k.number(e.X).unit}
	}
	k.typeOf(e.X)
	return valueType{}
}

func (k *checker) binary(e *syntax.BinaryExpr) valueType {
	switch e.Op {
	case syntax.AND, syntax.OR:
		k.test(e.X)
		k.test(e.Y)
		if k.found[e.X].class == boolean && k.found[e.Y].class == boolean {
			return valueType{class: boolean}
		}
		if e.Op == syntax.OR && k.found[e.X].class == boolean && isLiteral(e.Y) {
			k.failf("or %s is no test of a field; for one of several values, write x in (a, b)", k.source.written(e.Y))
		}
		return valueType{}
	case syntax.EQL, syntax.NEQ, syntax.LT, syntax.GT, syntax.LE, syntax.GE:
		k.checkEach(e.X, e.Y)
		k.comparison(e.X, e.Y, e.Op)
		k.finishComparison(e)
		return valueType{class: boolean}
	case syntax.IN, syntax.NOT_IN:
		k.checkEach(e.X, e.Y)
		k.membership(e.X, e.Y)
		k.finishComparison(e)
		return valueType{class: boolean}
	case syntax.EQ: // a keyword argument
		k.typeOf(e.Y)
		return valueType{}
	}
	return k.arithmetic(e)
}

func isLiteral(e syntax.Expr) bool {
	_, ok := withoutParentheses(e).(*syntax.Literal)
	return ok
}

func (k *checker) arithmetic(e *syntax.BinaryExpr) valueType {
	left, right := k.typeOf(e.X), k.typeOf(e.Y)
	switch {
	case left.class == number && right.class == number:
		if (e.Op == syntax.PLUS || e.Op == syntax.MINUS) && left.unit == right.unit {
			return valueType{class: number, unit: left.unit}
		}
		return valueType{class: number}
	case left.class == textual && e.Op == syntax.PERCENT:
		return valueType{class: textual}
	case left.field != nil && right.class == number:
		k.mustBeNumber(e.X)
	case right.field != nil && left.class == number:
		k.mustBeNumber(e.Y)
	}
	return valueType{}
}

// number checks an expression that must be one.
func (k *checker) number(e syntax.Expr) valueType {
	t := k.typeOf(e)
	k.mustBeNumber(e)
	return t
}

func (k *checker) mustBeNumber(e syntax.Expr) {
	switch k.found[e].class {
	case list:
		k.failf("%s is an array, and a number is needed; write max(%[1]s), min(%[1]s) or %[1]s[0]", k.source.written(e))
	case textual:
		k.failf("%s is text, and a number is needed", k.source.written(e))
	default:
	}
}

// sequence checks an expression that must have elements.
func (k *checker) sequence(e syntax.Expr) valueType {
	t := k.typeOf(e)
	switch t.class {
	case number, boolean:
		k.failf("%s is a single value, and not an array", k.source.written(e))
	case textual:
		t.field = nil // a part of it is none of the field's values
	default:
	}
	return t
}

func (k *checker) index(e *syntax.IndexExpr) valueType {
	k.typeOf(e.Y)
	t := k.sequence(e.X)
	if t.class != list {
		return t
	}
	i, constant := integerLiteral(e.Y)
	ofField := isName(e.X) && t.field != nil
	if constant && ofField && max(i+1, -i) > int64(t.field.MaxLen()) {
		k.failf("%s has at most %d elements, which count from 0, so it has no element %d", k.source.written(e.X), t.field.MaxLen(), i)
	}
	return t.elementType()
}

func (k *checker) call(e *syntax.CallExpr) valueType {
	name := k.functionName(e.Fn)
	switch {
	case len(e.Args) != 1:
	case name == "abs":
		return valueType{class: number, unit: k.number(e.Args[0]).unit}
	case slices.Contains([]string{"math.sqrt", "math.fabs", "math.floor", "math.ceil", "math.log", "math.exp"}, name):
		k.number(e.Args[0])
		return valueType{class: number}
	case name == "max" || name == "min":
		return k.sequence(e.Args[0]).elementType()
	case name == "sum":
		return valueType{class: number, unit: k.sequence(e.Args[0]).unit}
	case name == "len":
		k.sequence(e.Args[0])
		return valueType{class: number}
	case name == "any" || name == "all":
		k.sequence(e.Args[0])
		return valueType{class: boolean}
	case name == "sorted" || name == "reversed" || name == "list":
		return listOf(k.sequence(e.Args[0]).elementType())
	}
	k.checkEach(e.Args...)
	switch name {
	case "int", "float":
		return valueType{class: number}
	case "str":
		return valueType{class: textual}
	case "bool":
		return valueType{class: boolean}
	case "range":
		return listOf(valueType{class: number})
	}
	return valueType{}
}

// functionName returns that of a built-in, or "".
func (k *checker) functionName(e syntax.Expr) string {
	switch e := e.(type) {
	case *syntax.Ident:
		t, shadowed := k.scope[e.Name]
		if !shadowed {
			return e.Name
		}
		if t.field != nil {
			k.failf("%s is a field of %s here, and not a function", e.Name, k.record.Name)
		}
	case *syntax.DotExpr:
		if module, ok := e.X.(*syntax.Ident); ok && module.Name == "math" {
			return "math." + e.Name.Name
		}
		k.typeOf(e.X)
	}
	return ""
}

func (k *checker) comprehension(e *syntax.Comprehension) valueType {
	outer := k.scope
	k.scope = maps.Clone(outer)
	defer func() { k.scope = outer }()
	for _, clause := range e.Clauses {
		switch clause := clause.(type) {
		case *syntax.IfClause:
			k.test(clause.Cond)
		case *syntax.ForClause:
			k.bind(clause.Vars, k.sequence(clause.X).elementType())
		}
	}
	if e.Curly {
		return valueType{}
	}
	return listOf(k.typeOf(e.Body))
}

// bind gives a loop's variable its type. Those of a loop over pairs are unknown.
func (k *checker) bind(variables syntax.Expr, t valueType) {
	if !isName(variables) {
		t = valueType{}
	}
	syntax.Walk(variables, func(n syntax.Node) bool {
		if name, ok := n.(*syntax.Ident); ok {
			k.scope[name.Name] = t
		}
		return true
	})
}

func integerLiteral(e syntax.Expr) (int64, bool) {
	switch e := withoutParentheses(e).(type) {
	case *syntax.Literal:
		v, ok := e.Value.(int64)
		return v, ok
	case *syntax.UnaryExpr:
		v, ok := integerLiteral(e.X)
		return -v, ok && e.Op == syntax.MINUS
	}
	return 0, false
}
