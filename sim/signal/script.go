package signal

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"go.starlark.net/starlark"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/internal/sandbox"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Script is a model written in Starlark: a function of one argument that returns a number.
type Script struct {
	function *starlark.Function
	// Every is the time between calls; the value holds in between. 0 means each sample.
	Every time.Duration
}

// CompileScript runs a script's top level and picks out a function. The script
// sees params and the math module, and reaches no file, network or clock.
func CompileScript(name string, source []byte, function string, params starlark.StringDict) (Script, error) {
	program, err := CompileProgram(name, source, params)
	if err != nil {
		return Script{}, err
	}
	f, err := program.find(function)
	if err != nil {
		return Script{}, err
	}
	if f.NumParams() != 1 {
		return Script{}, fmt.Errorf("%s: %s must take one argument, as in def %[2]s(ctx)", f.Position(), f.Name())
	}
	return Script{function: f}, nil
}

// Start implements [sim.Model].
func (s Script) Start(b sim.Bench) sim.Signal {
	r := &scriptRun{Script: s, bench: b, thread: sandbox.NewThread(), allKept: new(int64)}
	if p, ok := b.(*drivenSignal); ok {
		r.allKept = &p.bank.keptByScripts
	}
	if r.Every == 0 {
		r.Every = b.Signal().Period
	}
	r.context = &scriptContext{every: r.Every, bench: b, state: starlark.NewDict(0), random: b.Random("script")}
	b.OnCommand(func(at time.Duration, call dict.Call) { r.heard = append(r.heard, heardCommand{at, call}) })
	return r
}

type heardCommand struct {
	at   time.Duration
	call dict.Call
}

type scriptRun struct {
	Script
	bench   sim.Bench
	thread  *sandbox.Thread
	context *scriptContext
	heard   []heardCommand
	next    time.Duration // of the next call
	value   float64
	started bool
	failed  bool
	// kept is the size of the state when it was last measured, allKept that of all the run's scripts, and made the most that it has grown since.
	kept, made int64
	allKept    *int64
}

func (r *scriptRun) Mean(from, to time.Duration) (mean float64) {
	to = max(to, from+1)
	if !r.started && from < 0 {
		r.next = (from - r.Every + 1) / r.Every * r.Every
	}
	r.started = true
	for t := from; t < to; t = r.next {
		for r.next <= t {
			r.call()
			r.next += r.Every
		}
		mean += r.value * (float64(min(r.next, to)-t) / float64(to-from))
	}
	return mean
}

func (r *scriptRun) call() {
	if r.failed {
		return
	}
	due := 0
	for due < len(r.heard) && r.heard[due].at <= r.next {
		due++
	}
	r.context.now = r.next
	r.context.commands = r.heard[:due]
	r.heard = r.heard[due:]
	result, err := r.thread.Call(r.function, starlark.Tuple{r.context})
	if err != nil {
		err = sandbox.Located(err)
	} else if v, ok := starlark.AsFloat(result); !ok {
		err = fmt.Errorf("%s: %s must return a number, not %s", r.function.Position(), r.function.Name(), result.Type())
	} else {
		r.value, err = v, r.checkState()
		if err == nil {
			return
		}
	}
	r.failed = true
	r.bench.Fail(fmt.Errorf("%w (at %s into the run)", err, text.FormatDuration(r.next)))
}

// checkState measures the state whenever it may have grown by a good part of its limit.
func (r *scriptRun) checkState() error {
	r.made += r.thread.Made()
	if r.made < min(max(sandbox.MaxMemory/16, 8*r.kept), sandbox.MaxMemory/2) {
		return nil
	}
	others := *r.allKept - r.kept
	census := sandbox.Census{Bytes: others}
	for key, value := range r.context.state.Entries() {
		if err := cmp.Or(census.Add(key), census.Add(value)); err != nil {
			return fmt.Errorf("%s: what %s keeps in ctx.state: %w", r.function.Position(), r.function.Name(), err)
		}
		census.Bytes += sandbox.EntrySize
	}
	r.kept = census.Bytes - others
	r.made = 0
	*r.allKept = census.Bytes
	return nil
}

// scriptContext is the argument of a script's function.
type scriptContext struct {
	now, every time.Duration
	bench      sim.Bench
	state      *starlark.Dict
	commands   []heardCommand
	random     *sim.Random
}

var contextAttrs = map[string]func(*scriptContext) starlark.Value{
	"t":        func(c *scriptContext) starlark.Value { return starlark.Float(c.now.Seconds()) },
	"dt":       func(c *scriptContext) starlark.Value { return starlark.Float(c.every.Seconds()) },
	"signal":   func(c *scriptContext) starlark.Value { return starlark.String(c.bench.Signal().Name) },
	"state":    func(c *scriptContext) starlark.Value { return c.state },
	"commands": (*scriptContext).commandList,
	"modes":    (*scriptContext).modes,
	"random":   func(c *scriptContext) starlark.Value { return draw("random", c.random.Float64) },
	"normal":   func(c *scriptContext) starlark.Value { return draw("normal", c.random.NormFloat64) },
}

func draw(name string, next func() float64) starlark.Value {
	return starlark.NewBuiltin(name, func(_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
		return starlark.Float(next()), starlark.UnpackPositionalArgs(name, args, named, 0)
	})
}

func (c *scriptContext) modes() starlark.Value {
	modes := starlark.StringDict{}
	for name, v := range c.bench.Modes() {
		modes[name] = starlark.MakeInt64(v)
	}
	return newNames("modes", modes)
}

func (c *scriptContext) commandList() starlark.Value {
	list := make(starlark.Tuple, len(c.commands))
	for i, heard := range c.commands {
		args := starlark.StringDict{}
		for k, a := range heard.call.Args {
			if v := heard.call.Values[k]; a.Field != nil {
				args[a.Name] = argument(heard.call, a.Field)
			} else if len(a.States) > 0 {
				args[a.Name] = starlark.String(a.Format(v))
			} else {
				args[a.Name] = starlark.MakeInt64(v)
			}
		}
		list[i] = newNames("command", starlark.StringDict{
			"name": starlark.String(heard.call.Name),
			"t":    starlark.Float(heard.at.Seconds()),
			"args": newNames("args", args),
		})
	}
	return list
}

// argument returns the value of an argument that has a field, or None if it was not sent.
func argument(call dict.Call, f *dict.Field) starlark.Value {
	var elements starlark.Tuple
	for _, r := range call.Readings(f.Name) {
		elements = append(elements, ValueOf(r))
	}
	switch {
	case !call.Has(f.Name):
		return starlark.None
	case f.IsList(false):
		return elements
	}
	return elements[0]
}

// ValueOf returns a reading as scripts and conditions see it. Integers are exact, and a label or a block is a string.
func ValueOf(r dict.Reading) starlark.Value {
	switch r.Kind() {
	case dict.NoReading:
		return starlark.None
	case dict.IntReading:
		v, _ := r.Int()
		return starlark.MakeInt64(v)
	case dict.UintReading:
		v, _ := r.Uint()
		return starlark.MakeUint64(v)
	case dict.FloatReading:
		return starlark.Float(r.Float())
	case dict.BoolReading:
		return starlark.Bool(r.Float() != 0)
	}
	return starlark.String(r.String())
}

func (c *scriptContext) Attr(name string) (starlark.Value, error) {
	if attr, ok := contextAttrs[strings.ToLower(name)]; ok {
		return attr(c), nil
	}
	return nil, text.Unknown("ctx attribute", name, c.AttrNames())
}

func (*scriptContext) AttrNames() []string   { return slices.Sorted(maps.Keys(contextAttrs)) }
func (*scriptContext) String() string        { return "ctx" }
func (*scriptContext) Type() string          { return "ctx" }
func (*scriptContext) Freeze()               {}
func (*scriptContext) Truth() starlark.Bool  { return true }
func (*scriptContext) Hash() (uint32, error) { return 0, errors.New("unhashable type: ctx") }
