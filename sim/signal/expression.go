package signal

import (
	"errors"
	"fmt"
	"strings"
	"sync"

	starlarkmath "go.starlark.net/lib/math"
	"go.starlark.net/starlark"
	"go.starlark.net/starlarkstruct"
	"go.starlark.net/syntax"

	"github.com/flatsat-sim/flatsat/sim/internal/sandbox"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Expression is a Starlark expression of some arguments. It sees math and sum, and is held to the limits of a script.
type Expression struct{ function starlark.Value }

// CompileExpression compiles an expression in which args are the names of the arguments.
func CompileExpression(source string, args []string) (Expression, error) {
	if _, err := (&syntax.FileOptions{}).ParseExpr("", source, 0); err != nil {
		return Expression{}, withOperatorHint(err, source)
	}
	program := "def _expression(" + strings.Join(args, ", ") + "):\n return (" + source + "\n)"
	globals, err := sandbox.Exec("", []byte(program), starlark.StringDict{"math": starlarkmath.Module})
	if mistake, ok := errors.AsType[syntax.Error](err); ok {
		err = errors.New(mistake.Msg) // its position is not in the source
	}
	return Expression{globals["_expression"]}, err
}

// withOperatorHint adds to a syntax error how Starlark writes the foreign operators on its line.
func withOperatorHint(err error, source string) error {
	mistake, ok := errors.AsType[syntax.Error](err)
	lines := strings.Split(source, "\n")
	if !ok || mistake.Pos.Line < 1 || int(mistake.Pos.Line) > len(lines) {
		return err
	}
	if hint := text.OperatorHint(lines[mistake.Pos.Line-1]); hint != "" {
		return fmt.Errorf("%w; %s", err, hint)
	}
	return err
}

var threads = sync.Pool{New: func() any { return sandbox.NewThread() }}

// Eval returns the expression's value. It may be called from several goroutines.
func (e Expression) Eval(args starlark.Tuple) (starlark.Value, error) {
	thread, _ := threads.Get().(*sandbox.Thread)
	defer threads.Put(thread)
	v, err := thread.Call(e.function, args)
	if err != nil {
		return nil, sandbox.Brief(err)
	}
	return v, nil
}

// names is a struct whose fields may be written in any letter case. Reading one that is an error fails.
type names struct{ *starlarkstruct.Struct }

func newNames(kind string, fields starlark.StringDict) names {
	return names{starlarkstruct.FromStringDict(starlark.String(kind), fields)}
}

func (n names) Attr(name string) (starlark.Value, error) {
	v, err := n.Struct.Attr(name)
	if err != nil {
		all := n.AttrNames()
		if i, unknown := text.Match("", name, all); unknown == nil {
			v, err = n.Struct.Attr(all[i])
		}
	}
	if mistake, bad := v.(error); bad {
		return nil, fmt.Errorf("%s: %w", name, mistake)
	}
	return v, err
}

func (n names) CompareSameType(op syntax.Token, other starlark.Value, depth int) (bool, error) {
	same, _ := other.(names)
	return n.Struct.CompareSameType(op, same.Struct, depth)
}
