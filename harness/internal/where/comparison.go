package where

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// comparison checks two operands whose types have been found.
func (k *checker) comparison(left, right syntax.Expr, op syntax.Token) {
	exact := op == syntax.EQL || op == syntax.NEQ
	k.constant(k.found[left], right, exact)
	k.constant(k.found[right], left, exact)
	k.alike(k.source.written(left), k.found[left], k.source.written(right), k.found[right])
}

// membership checks item in collection.
func (k *checker) membership(item, collection syntax.Expr) {
	if choices, ok := literalItems(collection); ok {
		for _, choice := range choices {
			k.comparison(item, choice, syntax.EQL)
		}
		return
	}
	switch t := k.found[collection]; t.class {
	case list:
		k.constant(t.elementType(), item, true)
		k.alike("an element of "+k.source.written(collection), t.elementType(), k.source.written(item), k.found[item])
	case textual:
		k.textPart(t.field, item)
		k.alike(k.source.written(collection), t, k.source.written(item), k.found[item])
	case number, boolean:
		k.failf("%s is a single value, so nothing is in it; write ==", k.source.written(collection))
	default:
	}
}

func literalItems(e syntax.Expr) ([]syntax.Expr, bool) {
	switch e := withoutParentheses(e).(type) {
	case *syntax.ListExpr:
		return e.List, true
	case *syntax.TupleExpr:
		return e.List, true
	}
	return nil, false
}

// alike refuses operands that can never be equal, or be put in order.
func (k *checker) alike(leftText string, left valueType, rightText string, right valueType) {
	if right.class == list || right.class == none || right.class == boolean && left.class != list {
		leftText, left, rightText, right = rightText, right, leftText, left
	}
	switch {
	case left.class == right.class || left.class == unknown || right.class == unknown:
	case left.class == list:
		k.failf("%s is an array, and is compared with %s; write max(%[1]s), min(%[1]s) or %[1]s[0]", leftText, right.class)
	case left.class == none:
		k.failf("%s is never None: a record that lacks a field is passed over", rightText)
	case left.class == boolean && right.class == number:
		k.failf("%s is a number, which never equals true or false; compare it with 1 or 0", rightText)
	default:
		k.failf("%s is %s, and is compared with %s, which is %s", leftText, left.class, rightText, right.class)
	}
}

// constant checks a literal against the field with whose value it is compared.
func (k *checker) constant(value valueType, literal syntax.Expr, exact bool) {
	f := value.field
	if f == nil {
		return
	}
	word, isText := textLiteral(literal)
	code, isInteger := integerLiteral(literal)
	switch {
	case value.class == list:
		k.wholeArray(value, literal)
	case isText && value.class == number && len(f.Labels()) > 0:
		k.stateName(f, literal, word, exact)
	case f.Kind == dict.Boolean && k.found[literal].class == boolean && isName(literal):
		k.source.amend(literal, map[string]string{"True": "1", "False": "0"}[k.source.written(withoutParentheses(literal))])
		k.found[literal] = valueType{class: number}
	case !exact:
	case isText && f.Kind == dict.Bytes:
		k.textPart(f, literal)
	case isText && f.Kind == dict.Text:
		k.word(f, literal, word)
	case isInteger && value.class == number:
		k.code(f, code)
	}
}

// wholeArray checks a literal with which all of an array is compared.
func (k *checker) wholeArray(array valueType, literal syntax.Expr) {
	if _, isTuple := withoutParentheses(literal).(*syntax.TupleExpr); isTuple {
		k.failf("an array never equals %s; write it in square brackets", k.source.written(literal))
	}
	items, _ := literalItems(literal)
	for _, item := range items {
		k.constant(array.elementType(), item, true)
		k.alike("an element of "+array.field.Name, array.elementType(), k.source.written(item), k.found[item])
	}
}

func textLiteral(e syntax.Expr) (string, bool) {
	literal, ok := withoutParentheses(e).(*syntax.Literal)
	if !ok || literal.Token != syntax.STRING {
		return "", false
	}
	word, ok := literal.Value.(string)
	return word, ok
}

// stateName puts a state's number in place of its name. One that may be a range is compared by name instead.
func (k *checker) stateName(f *dict.Field, literal syntax.Expr, name string, exact bool) {
	labels := f.Labels()
	i, ok := dict.FindName(name, labels)
	if !ok {
		k.failf("%w", text.Unknown("state of "+f.Name, name, labels))
		return
	}
	k.found[literal] = valueType{class: number}
	if hasRanges(f) && exact {
		k.source.amend(literal, strconv.Quote(labels[i]))
		k.byName = f
		return
	}
	state, err := f.Parse(labels[i], false)
	if err != nil {
		k.failf("%w", err)
		return
	}
	k.source.amend(literal, "("+state.Number().String()+")")
}

// hasRanges reports a field in which several numbers may share a name.
func hasRanges(f *dict.Field) bool {
	labels := slices.Sorted(slices.Values(f.Labels()))
	return len(f.StateRanges) > 0 || len(slices.Compact(labels)) < len(f.States)
}

// finishComparison changes the operands of a comparison that Starlark would otherwise get wrong.
func (k *checker) finishComparison(e *syntax.BinaryExpr) {
	if f := k.byName; f != nil {
		k.byName = nil
		operand, choices := e.X, e.Y
		if k.found[operand].field != f {
			operand, choices = choices, operand
		}
		items, _ := literalItems(choices)
		if slices.ContainsFunc(items, func(item syntax.Expr) bool { _, isText := textLiteral(item); return !isText }) {
			k.failf("some states of %s are ranges, so write them all by name", f.Name)
		}
		k.source.pass(operand, k.addHelper(func(v starlark.Value) starlark.Value { return labelsOf(f, v) }))
	}
	if !slices.ContainsFunc(Fields(k.Condition), mayBeNaN) {
		return
	}
	greater, ordered := map[syntax.Token]syntax.Expr{syntax.GT: e.X, syntax.GE: e.X, syntax.LT: e.Y, syntax.LE: e.Y}[e.Op]
	if ordered && !isLiteral(greater) {
		k.source.pass(greater, k.addHelper(nanAsLeast))
	}
}

func mayBeNaN(f *dict.Field) bool {
	return f.Kind == dict.Float || f.Calibration != nil || f.Encoding != dict.Usual
}

// nanAsLeast keeps NaN from being greater than a number, as Starlark has it.
func nanAsLeast(v starlark.Value) starlark.Value {
	if x, ok := v.(starlark.Float); ok && math.IsNaN(float64(x)) {
		return starlark.Float(math.Inf(-1))
	}
	return v
}

// labelsOf returns the name of a value's state, or those of a list's.
func labelsOf(f *dict.Field, v starlark.Value) starlark.Value {
	if items, ok := v.(*starlark.List); ok {
		labels := make([]starlark.Value, items.Len())
		for i := range labels {
			labels[i] = labelsOf(f, items.Index(i))
		}
		return starlark.NewList(labels)
	}
	if label, ok := labelOf(f, v); ok {
		return starlark.String(label)
	}
	return starlark.None
}

func labelOf(f *dict.Field, v starlark.Value) (string, bool) {
	reading, err := dict.ParseNumber(v.String())
	if err != nil || len(f.States)+len(f.StateRanges) == 0 {
		return "", false
	}
	code, ok := f.RawCode(reading)
	if f.Converts() || f.Width == 0 {
		code, ok = f.Invert(reading.Float())
	}
	if !ok {
		return "", false
	}
	return f.Label(code)
}

// word checks a text against those that a field can hold, and respells it as they are.
func (k *checker) word(f *dict.Field, literal syntax.Expr, word string) {
	words := k.dictionary.WordsOf(k.record, f)
	if words == nil {
		return
	}
	i, err := text.Match(k.record.Name+" "+f.Name, word, words)
	if err != nil {
		k.failf("%w", err)
		return
	}
	k.source.amend(literal, strconv.Quote(words[i]))
}

// textPart checks a literal that is looked for in a field's text. The field may be nil.
func (k *checker) textPart(f *dict.Field, literal syntax.Expr) {
	part, isText := textLiteral(literal)
	if !isText || f == nil {
		return
	}
	if f.Kind == dict.Bytes {
		digits := strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(part, " ", "")), "0x")
		if strings.Trim(digits, "0123456789abcdef") != "" {
			k.failf("%s is a block of bytes in hexadecimal, which %.40q is not", f.Name, part)
		}
		k.source.amend(literal, strconv.Quote(digits))
		return
	}
	words := k.dictionary.WordsOf(k.record, f)
	if words != nil && !slices.ContainsFunc(words, func(word string) bool { return strings.Contains(word, part) }) {
		k.failf("%w", text.Unknown(k.record.Name+" "+f.Name, part, words))
	}
}

// code refuses a number that a field never holds.
func (k *checker) code(f *dict.Field, code int64) {
	if f.Converts() || f.Kind == dict.Float {
		return
	}
	if _, named := labelOf(f, starlark.MakeInt64(code)); !named && len(f.States) > 0 && f.Kind != dict.Boolean {
		states := make([]string, len(f.States))
		for i, s := range f.States {
			states[i] = fmt.Sprintf("%d (%s)", s.Value, s.Name)
		}
		k.failf("%s has no state %d; it has %s", f.Name, code, strings.Join(states, ", "))
	}
	if f.Width == 0 {
		return
	}
	if _, fits := f.RawCode(dict.IntOf(code)); !fits {
		least, greatest := f.RawRange()
		k.failf("%s goes from %s to %s, so it is never %d", f.Name, least, greatest, code)
	}
}
