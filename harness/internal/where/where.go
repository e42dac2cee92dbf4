// Package where holds conditions on a record's fields: Starlark expressions that are checked against
// the dictionary before a run, and that can say why a record fails them.
package where

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Condition is a Starlark expression over one record's fields.
type Condition struct {
	source     source
	record     *dict.Record
	start      time.Time
	expression signal.Expression
	// args names the function's arguments: the time, the offset, and then each of fields.
	args     []string
	fields   []int
	usesTime bool
	// aliases has the fields that stand in the code under another name, and helpers the functions that are passed after the fields.
	aliases map[string]int
	helpers []starlark.Value
	// explained is built when a record first has to be explained.
	explained func() *explanation
}

// The arguments that come before the fields.
const (
	timeArg = iota
	offsetArg
	firstFieldArg
)

// predeclared is what a condition sees beside fields and Starlark's built-ins.
var predeclared = []string{"math", "sum"}

var dialect = &syntax.FileOptions{Set: true}

// ErrSlip is wrapped by the error for a condition that could be run, but that compares what can never be equal.
var ErrSlip = errors.New("in the condition")

// Compile reads a condition on one of a dictionary's records, in a run with some start.
// It refuses one that could never work, or that would be decided by a slip and not by the data.
func Compile(written string, d *dict.Dictionary, record *dict.Record, start time.Time) (*Condition, error) {
	c := &Condition{record: record, start: start, args: []string{"time", "offset"}}
	if err := c.aliasNames(written); err != nil {
		return nil, err
	}
	expr, err := dialect.ParseExpr("where", string(c.source.code), 0)
	if err != nil {
		return nil, syntaxError(written, err)
	}
	if err := c.bindNames(expr); err != nil {
		return nil, err
	}
	types := newChecker(c, d)
	if err := types.check(expr); err != nil {
		return nil, fmt.Errorf("%w %.200q: %w", ErrSlip, written, err)
	}
	if c.expression, err = c.compile(expr); err != nil {
		return nil, fmt.Errorf("in the condition %.200q: %w", written, err)
	}
	c.explained = sync.OnceValue(func() *explanation { return newExplanation(c, expr, types.found) })
	return c, nil
}

func syntaxError(written string, err error) error {
	mistake, ok := errors.AsType[syntax.Error](err)
	if !ok {
		return err
	}
	if hint := text.OperatorHint(written); hint != "" {
		return fmt.Errorf("in the condition %.200q: %s", written, hint)
	}
	if strings.HasPrefix(mistake.Msg, "got '='") {
		return fmt.Errorf("in the condition %.200q, at character %d: write `==` for `=`", written, mistake.Pos.Col-1)
	}
	return fmt.Errorf("in the condition %.200q, at character %d: %s", written, mistake.Pos.Col, mistake.Msg)
}

// bindNames makes an argument of each field that the expression names.
func (c *Condition) bindNames(expr syntax.Expr) error {
	var unknown error
	var respelt [firstFieldArg]bool
	isGiven := func(name string) bool {
		_, isKey := c.record.FindKey(name)
		for i := range respelt { // each may have another letter case, but only one
			if strings.EqualFold(name, c.args[i]) && !respelt[i] && !isKey {
				c.args[i] = name
				respelt[i] = true
			}
		}
		if slices.Contains(c.args, name) || slices.Contains(predeclared, name) {
			return true
		}
		i, err := c.lookup(name)
		if err == nil && (c.record.Fields[i].Name == name || !starlark.Universe.Has(name)) {
			c.fields = append(c.fields, i)
			c.args = append(c.args, name)
			return true
		}
		if unknown == nil && !starlark.Universe.Has(name) {
			unknown = err
		}
		return false
	}
	_, err := resolve.ExprOptions(dialect, expr, isGiven, starlark.Universe.Has)
	c.usesTime = respelt[timeArg]
	if unknown != nil {
		return unknown
	}
	return err
}

func (c *Condition) lookup(name string) (int, error) {
	if i, ok := c.aliases[name]; ok {
		return i, nil
	}
	return c.record.Lookup(name)
}

// addHelper makes a function of one value available to the code, and returns its name there.
func (c *Condition) addHelper(function func(starlark.Value) starlark.Value) string {
	name := "_helper" + strconv.Itoa(len(c.helpers))
	c.args = append(c.args, name)
	c.helpers = append(c.helpers, starlark.NewBuiltin(name, func(_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
		return function(args[0]), nil
	}))
	return name
}

// compile makes a function of the condition, or of a part of it.
func (c *Condition) compile(part syntax.Expr) (signal.Expression, error) {
	return signal.CompileExpression(c.source.amended(part), c.args)
}

func (c *Condition) String() string { return string(c.source.text) }

// Fields returns the fields that a condition names.
func Fields(c *Condition) []*dict.Field {
	fields := make([]*dict.Field, len(c.fields))
	for k, i := range c.fields {
		fields[k] = &c.record.Fields[i]
	}
	return fields
}

// UsesTime reports whether a condition names the record's time.
func UsesTime(c *Condition) bool { return c.usesTime }

// Holds evaluates the condition. It does not apply to a record that lacks a field that it names.
func (c *Condition) Holds(r *sim.Record) (holds, applies bool, err error) {
	args, applies := c.arguments(r)
	if !applies {
		return false, false, nil
	}
	result, err := c.expression.Eval(args)
	if err != nil {
		return false, true, fmt.Errorf("in the condition %.200q: %w", c, err)
	}
	if t := result.Type(); t != "bool" && t != "int" {
		return false, true, fmt.Errorf("the condition %.200q gives a %s, not true or false", c, t)
	}
	return bool(result.Truth()), true, nil
}

// arguments reports false for a record that lacks one of them.
func (c *Condition) arguments(r *sim.Record) (starlark.Tuple, bool) {
	args := make(starlark.Tuple, firstFieldArg, len(c.args))
	args[timeArg] = starlark.Float(r.Time.Sub(c.start).Seconds())
	args[offsetArg] = starlark.MakeInt64(r.Offset)
	for _, i := range c.fields {
		if !r.Values[i].Present {
			return nil, false
		}
		args = append(args, fieldValue(r, i))
	}
	return append(args, c.helpers...), true
}

func fieldValue(r *sim.Record, i int) starlark.Value {
	f := &r.Type.Fields[i]
	v := &r.Values[i]
	if !f.IsList(true) {
		return starlarkValue(f.Read(v, 0, r.Values))
	}
	items := make([]starlark.Value, f.Len(v))
	for k := range items {
		items[k] = starlarkValue(f.Read(v, k, r.Values))
	}
	return starlark.NewList(items)
}

// starlarkValue gives a state or a boolean as its number, and a code that means nothing as NaN.
func starlarkValue(r dict.Reading) starlark.Value {
	if r.IsText() && !r.IsNumber() {
		return starlark.String(r.String())
	}
	switch r.Number().Kind() {
	case dict.IntReading:
		n, _ := r.Int()
		return starlark.MakeInt64(n)
	case dict.UintReading:
		n, _ := r.Uint()
		return starlark.MakeUint64(n)
	default:
		return starlark.Float(r.Float())
	}
}
