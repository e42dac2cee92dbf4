// Package sandbox runs Starlark within limits on steps and memory.
//
// The interpreter counts steps only, and one step can fill all memory or never end. So a program is rewritten before
// it is compiled: the operands that could be large pass through a meter, which counts the cost of an operation
// before it is done. The counts depend on the values alone, so a script ends at the same place on every run.
package sandbox

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// The limits. Steps and memory are those of one call, and memory is also that of what is kept between calls.
const (
	MaxSteps  = 10_000_000
	MaxMemory = 128 << 20
	// MaxBits is the size of an integer: that of the largest float.
	MaxBits = 1024
	// MaxDepth is the nesting of a program, and of a value.
	MaxDepth = 1000
)

var (
	errSteps  = fmt.Errorf("over the limit of %d steps in one call", MaxSteps)
	errMemory = fmt.Errorf("over the limit of %d MiB of memory in one call", MaxMemory>>20)
	errBits   = fmt.Errorf("an integer is over the limit of %d bits", MaxBits)
	errDepth  = fmt.Errorf("a value holds itself, or is over the limit of %d levels of nesting", MaxDepth)
)

// Thread runs calls one after another.
type Thread struct {
	starlark starlark.Thread
	// stepLimit is the step at which this call ends, and memory is what it has taken.
	stepLimit uint64
	memory    int64
}

const threadKey = "sandbox"

// NewThread returns a thread that can load nothing.
func NewThread() *Thread {
	t := &Thread{}
	t.starlark.SetLocal(threadKey, t)
	t.starlark.OnMaxSteps = func(thread *starlark.Thread) { thread.Cancel(errSteps.Error()) }
	t.starlark.Load = func(*starlark.Thread, string) (starlark.StringDict, error) {
		return nil, errors.New("a script stands alone")
	}
	return t
}

func threadOf(thread *starlark.Thread) *Thread {
	t, _ := thread.Local(threadKey).(*Thread) // only this package runs rewritten code
	return t
}

func (t *Thread) begin() {
	t.stepLimit = t.starlark.Steps + MaxSteps
	t.memory = 0
	t.starlark.Uncancel()
	t.starlark.SetMaxExecutionSteps(t.stepLimit)
}

// Call calls a function of a program that [Exec] ran.
func (t *Thread) Call(function starlark.Value, args starlark.Tuple) (starlark.Value, error) {
	t.begin()
	return starlark.Call(&t.starlark, function, args, nil)
}

// Made returns about the most memory that the last call can have taken.
func (t *Thread) Made() int64 {
	const perStep = 32
	return t.memory + perStep*int64(t.starlark.Steps-(t.stepLimit-MaxSteps))
}

// Charge counts what a built-in function that was given to the program does: the values that it goes through, and the bytes that it makes.
func (t *Thread) Charge(values, bytes int) error { return t.charge(int64(values), int64(bytes)) }

// charge counts the steps and the bytes of what is about to be done.
func (t *Thread) charge(steps, bytes int64) error {
	t.memory += min(bytes, MaxMemory+1)
	if t.memory > MaxMemory {
		return errMemory
	}
	t.starlark.Steps += uint64(min(steps, MaxSteps))
	if t.starlark.Steps >= t.stepLimit {
		return errSteps
	}
	return nil
}

// Exec runs a program's top level, and returns its globals, frozen. It sees the given names and Starlark's own.
func Exec(name string, source []byte, given starlark.StringDict) (starlark.StringDict, error) {
	options := &syntax.FileOptions{Set: true, While: true, TopLevelControl: true, GlobalReassign: true}
	file, err := options.Parse(name, source, 0)
	if err != nil {
		return nil, err
	}
	if err := rewrite(file); err != nil {
		return nil, err
	}
	names := maps.Clone(meteredBuiltins)
	maps.Copy(names, given)
	program, err := starlark.FileProgram(file, names.Has)
	if err != nil {
		return nil, err
	}
	t := NewThread()
	t.begin()
	globals, err := program.Init(&t.starlark, names)
	if err != nil {
		return nil, err
	}
	// Freezing walks every value, and would never end on some.
	var kept Census
	for _, global := range globals.Keys() {
		if err := kept.Add(globals[global]); err != nil {
			return nil, fmt.Errorf("%s: %s: %w", definition(file, global), global, err)
		}
	}
	globals.Freeze()
	return globals, nil
}

// definition returns where a name is first written.
func definition(file *syntax.File, name string) (at syntax.Position) {
	syntax.Walk(file, func(n syntax.Node) bool {
		if id, ok := n.(*syntax.Ident); ok && id.Name == name && !at.IsValid() {
			at = id.NamePos
		}
		return !at.IsValid()
	})
	return at
}

// Brief returns an error of the interpreter's without its preamble, and short enough to print.
func Brief(err error) error {
	const longest = 500
	if eval, ok := errors.AsType[*starlark.EvalError](err); ok && eval.Msg == "Starlark computation cancelled: "+errSteps.Error() {
		return errSteps
	}
	if len(err.Error()) > longest {
		return fmt.Errorf("%.*s…", longest, err.Error())
	}
	return err
}

// Located is [Brief], with the innermost position in the program before a run-time error.
func Located(err error) error {
	if eval, ok := errors.AsType[*starlark.EvalError](err); ok {
		for _, frame := range slices.Backward(eval.CallStack) {
			if frame.Pos.Line > 0 {
				return fmt.Errorf("%s: %w", frame.Pos, Brief(err))
			}
		}
	}
	return Brief(err)
}
