package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	starlarkmath "go.starlark.net/lib/math"
	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Condition is a Starlark expression over one record's fields.
type Condition struct {
	source   string
	function starlark.Callable
	// fields lists what it uses, in the order of the function's arguments, after time and offset.
	fields []int
	start  time.Time
}

func (c *Condition) String() string { return c.source }

// conditionNames are what a condition sees beside fields and Starlark's built-ins.
var conditionNames = starlark.StringDict{"math": starlarkmath.Module, "sum": starlark.NewBuiltin("sum", sum)}

func sum(_ *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (total starlark.Value, err error) {
	var items starlark.Iterable
	if err := starlark.UnpackPositionalArgs(b.Name(), args, named, 1, &items); err != nil {
		return nil, err
	}
	total = starlark.MakeInt(0)
	for item := range starlark.Elements(items) {
		if total, err = starlark.Binary(syntax.PLUS, total, item); err != nil {
			return nil, err
		}
	}
	return total, nil
}

func (p *parser) condition(n *yaml.Node, record *dict.Record) *Condition {
	source := strings.Join(strings.Split(p.text(n, "a condition", "True"), "\n"), " ")
	source = paramReference.ReplaceAllStringFunc(source, func(reference string) string {
		value := p.param(reference[1:])
		if value == nil {
			p.fail(n, text.Unknown("param", reference[1:], p.paramNames()))
			return "0"
		}
		return toStarlark(value).String()
	})
	c, err := compileCondition(source, record, p.Start)
	if err != nil {
		p.fail(n, err)
	}
	return c
}

func compileCondition(source string, record *dict.Record, start time.Time) (*Condition, error) {
	options := &syntax.FileOptions{Set: true}
	expr, err := options.ParseExpr("where", source, 0)
	if mistake, ok := errors.AsType[syntax.Error](err); ok {
		return nil, fmt.Errorf("in the condition %q, at character %d: %s", source, mistake.Pos.Col, mistake.Msg)
	} else if err != nil {
		return nil, err
	}
	c := &Condition{source: source, start: start}
	args := []string{"time", "offset"}
	var unknown error
	isGiven := func(name string) bool {
		if slices.Contains(args, name) || conditionNames.Has(name) {
			return true
		}
		i, err := record.Lookup(name)
		if err == nil && (record.Fields[i].Name == name || !starlark.Universe.Has(name)) {
			c.fields, args = append(c.fields, i), append(args, name)
			return true
		}
		if unknown == nil && !starlark.Universe.Has(name) {
			unknown = err
		}
		return false
	}
	if _, err := resolve.ExprOptions(options, expr, isGiven, starlark.Universe.Has); unknown != nil {
		return nil, unknown
	} else if err != nil {
		return nil, err
	}
	function, err := starlark.EvalOptions(options, &starlark.Thread{}, "where", "lambda "+strings.Join(args, ", ")+": ("+source+"\n)", conditionNames)
	if err != nil {
		return nil, err
	}
	c.function, _ = function.(starlark.Callable) // a lambda
	return c, nil
}

// Holds evaluates the condition. It does not apply to a record that lacks a field that it names.
func (c *Condition) Holds(r *sim.Record) (holds, applies bool, err error) {
	args := starlark.Tuple{starlark.Float(r.Time.Sub(c.start).Seconds()), starlark.MakeInt64(r.Offset)}
	for _, i := range c.fields {
		if !r.Values[i].Present {
			return false, false, nil
		}
		args = append(args, fieldValue(&r.Type.Fields[i], &r.Values[i]))
	}
	thread := &starlark.Thread{}
	thread.SetMaxExecutionSteps(signal.MaxSteps)
	result, err := starlark.Call(thread, c.function, args, nil)
	if err != nil {
		return false, true, fmt.Errorf("in the condition %q: %w", c.source, err)
	}
	if t := result.Type(); t != "bool" && t != "int" {
		return false, true, fmt.Errorf("the condition %q gives a %s, not true or false", c.source, t)
	}
	return bool(result.Truth()), true, nil
}

func fieldValue(f *dict.Field, v *dict.Value) starlark.Value {
	element := func(code int64) starlark.Value {
		if f.Scale != nil {
			return starlark.Float(f.Convert(code))
		}
		return starlark.MakeInt64(int64(f.Convert(code)))
	}
	switch {
	case f.Kind == dict.Text:
		return starlark.String(v.Text)
	case f.Kind == dict.Bytes:
		return starlark.String(v.AppendHex(nil))
	case !f.IsArray():
		return element(v.Codes[0])
	}
	items := make([]starlark.Value, len(v.Codes))
	for i, code := range v.Codes {
		items[i] = element(code)
	}
	return starlark.NewList(items)
}
