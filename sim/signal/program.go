package signal

import (
	"fmt"
	"slices"

	starlarkmath "go.starlark.net/lib/math"
	"go.starlark.net/starlark"

	"github.com/flatsat-sim/flatsat/sim/internal/sandbox"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Program is a Starlark script whose top level has been run. It holds no state, so that many runs can share it.
type Program struct {
	name    string
	globals starlark.StringDict
}

// CompileProgram runs a script's top level. The script sees params and the math module, and reaches no file, network or clock.
func CompileProgram(name string, source []byte, params starlark.StringDict) (*Program, error) {
	shared := newNames("params", params)
	shared.Freeze()
	globals, err := sandbox.Exec(name, source, starlark.StringDict{"math": starlarkmath.Module, "params": shared})
	if err != nil {
		return nil, withOperatorHint(sandbox.Located(err), string(source))
	}
	return &Program{name: name, globals: globals}, nil
}

// Functions lists the names of its functions.
func (p *Program) Functions() (names []string) {
	for _, global := range p.globals.Keys() {
		if p.Function(global) != nil && global[0] != '$' {
			names = append(names, global)
		}
	}
	return names
}

// Function returns the function of just that name, or nil.
func (p *Program) Function(name string) *starlark.Function {
	f, _ := p.globals[name].(*starlark.Function)
	return f
}

// find returns the function that a person names.
func (p *Program) find(name string) (*starlark.Function, error) {
	functions := p.Functions()
	if slices.Contains(functions, name) {
		return p.Function(name), nil
	}
	i, err := text.Match("function", name, functions)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.name, err)
	}
	return p.Function(functions[i]), nil
}
