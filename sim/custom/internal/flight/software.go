package flight

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"go.starlark.net/starlark"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/internal/sandbox"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// software runs a spacecraft's script. It is also the script's sc.
type software struct {
	*computer
	program *signal.Program
	thread  *sandbox.Thread
	random  *sim.Random
	state   *starlark.Dict
	tick    time.Duration
	// timers has the function and the arguments of each call that is to come.
	timers    map[int64]starlark.Tuple
	lastTimer int64
	// acts counts the packets and timers of one instant.
	acts    int
	instant time.Duration
	logged  int
	// kept is the memory that it held when that was last measured, and made the most that it has grown since.
	kept, made int64
}

// The limits of a script, besides the sandbox's.
const (
	mostActs   = 10_000
	mostTimers = 100_000
	mostLogged = 100
)

func (c *computer) startSoftware() error {
	if c.behaviour.Software == nil {
		return nil
	}
	s := &software{
		computer: c,
		program:  c.behaviour.Software,
		thread:   sandbox.NewThread(),
		random:   sim.NewRandom(c.config.Seed, "software/"+c.now.String()),
		state:    starlark.NewDict(0),
		tick:     cmp.Or(c.behaviour.Tick, time.Second),
		timers:   map[int64]starlark.Tuple{},
	}
	c.software = s
	if s.program.Function("tick") != nil {
		s.scheduleTick(c.now)
	}
	_, err := s.hook("start")
	return err
}

func (s *software) scheduleTick(at time.Duration) {
	s.agenda.add(event{at: at, rank: tickRank, run: func() error {
		s.scheduleTick(at + s.tick)
		_, err := s.hook("tick")
		return err
	}})
}

// hook calls one of the script's functions with sc and some more arguments, if it has that function.
func (s *software) hook(name string, args ...starlark.Value) (starlark.Value, error) {
	f := s.program.Function(name)
	if f == nil {
		return starlark.None, nil
	}
	return s.call(f, append(starlark.Tuple{s}, args...))
}

func (s *software) call(function starlark.Value, args starlark.Tuple) (starlark.Value, error) {
	result, err := s.thread.Call(function, args)
	if err != nil {
		return nil, sandbox.Located(err)
	}
	return result, s.checkMemory()
}

// checkMemory measures what the script keeps, whenever that may have grown by a good part of its limit.
func (s *software) checkMemory() error {
	s.made += s.thread.Made()
	if s.made < min(max(sandbox.MaxMemory/16, 8*s.kept), sandbox.MaxMemory/2) {
		return nil
	}
	var census sandbox.Census
	err := census.Add(s.state)
	for _, timer := range s.timers {
		err = cmp.Or(err, census.Add(timer))
	}
	if err != nil {
		return fmt.Errorf("what the software keeps in sc.state and for sc.after: %w", err)
	}
	s.kept = census.Bytes
	s.made = 0
	return nil
}

// command returns the reason for which the script refuses a valid command, if it does.
func (s *software) command(o *order) (reason string, err error) {
	result, err := s.hook("command", commandValue(o))
	if err != nil || result == starlark.None {
		return "", err
	}
	reason, ok := starlark.AsString(result)
	if !ok || reason == "" {
		position := s.program.Function("command").Position()
		return "", fmt.Errorf("%s: command must return None, or the reason for refusing as a string, not %.40s", position, result)
	}
	return reason, nil
}

func (s *software) refused(o *order) error {
	_, err := s.hook("refused", commandValue(o), starlark.String(o.reason))
	return err
}

// A method is something that a script can ask of sc.
type method func(s *software, name string, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error)

func methodNamed(name string) method {
	switch name {
	case "get":
		return (*software).getMethod
	case "set", "add":
		return (*software).changeMethod
	case "send":
		return (*software).sendMethod
	case "every":
		return (*software).everyMethod
	case "after":
		return (*software).afterMethod
	case "random", "normal":
		return (*software).drawMethod
	case "log":
		return (*software).logMethod
	}
	return nil
}

func (s *software) Attr(name string) (starlark.Value, error) {
	switch name {
	case "t":
		return starlark.Float(s.now.Seconds()), nil
	case "dt":
		return starlark.Float(s.tick.Seconds()), nil
	case "state":
		return s.state, nil
	}
	call := methodNamed(name)
	if call == nil {
		return nil, text.Unknown("sc attribute", name, s.AttrNames())
	}
	return starlark.NewBuiltin(name, func(_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
		return call(s, name, args, named)
	}), nil
}

func (*software) AttrNames() []string {
	return []string{"add", "after", "dt", "every", "get", "log", "normal", "random", "send", "set", "state", "t"}
}

func (*software) String() string        { return "sc" }
func (*software) Type() string          { return "sc" }
func (*software) Freeze()               {}
func (*software) Truth() starlark.Bool  { return true }
func (*software) Hash() (uint32, error) { return 0, errors.New("unhashable type: sc") }

func (s *software) getMethod(name string, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	var wanted string
	if err := starlark.UnpackPositionalArgs(name, args, named, 1, &wanted); err != nil {
		return nil, err
	}
	p, err := s.parameter(wanted)
	if err != nil {
		return nil, err
	}
	values := s.get(p)
	return signal.ScriptField(p.general.field, values), s.thread.Charge(len(values), sizeOf(values))
}

// assignments reads values that are given as (NAME, VALUE), ({NAME: VALUE}) or (NAME=VALUE).
func (s *software) assignments(method string, args starlark.Tuple, named []starlark.Tuple) (map[string][]dict.Reading, error) {
	pairs := slices.Clone(named)
	if len(args) == 2 {
		pairs = append(pairs, args)
	} else if len(args) > 0 {
		mapping, ok := args[0].(starlark.IterableMapping)
		if !ok || len(args) > 1 {
			return nil, fmt.Errorf("%s takes its values as NAME=VALUE, or in one dict", method)
		}
		pairs = append(pairs, mapping.Items()...)
	}
	values := make(map[string][]dict.Reading, len(pairs))
	for _, pair := range pairs {
		name, ok := starlark.AsString(pair[0])
		if !ok {
			return nil, fmt.Errorf("%s needs a parameter's name, not %.40s", method, pair[0])
		}
		readings, err := readingsOf(pair[1])
		if err == nil {
			err = s.thread.Charge(len(readings), sizeOf(readings))
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		values[name] = readings
	}
	return values, nil
}

func (s *software) changeMethod(method string, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	values, err := s.assignments(method, args, named)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		p, err := s.parameter(name)
		switch {
		case err != nil:
		case method == "set":
			err = s.set(p, asBlock(p.general.field, values[name]))
		case len(values[name]) != 1:
			err = fmt.Errorf("expected a number to add to %s, found a list", name)
		default:
			err = s.add(p, values[name][0])
		}
		if err != nil {
			return nil, err
		}
	}
	return starlark.None, nil
}

// act counts something that a script sets going, so that it cannot keep time from passing.
func (s *software) act() error {
	if s.instant != s.now {
		s.instant = s.now
		s.acts = 0
	}
	s.acts++
	if s.acts > mostActs {
		return fmt.Errorf("over the limit of %d calls of send, every and after at one instant", mostActs)
	}
	return nil
}

func (s *software) sendMethod(method string, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	var name string
	if err := cmp.Or(starlark.UnpackPositionalArgs(method, args[:min(len(args), 1)], nil, 1, &name), s.act()); err != nil {
		return nil, err
	}
	values, err := s.assignments(method, args[1:], named)
	if err != nil {
		return nil, err
	}
	return starlark.None, s.reply(name, values)
}

// seconds reads a time that is given as seconds, or as in "90m". Any but 0 is at least a millisecond.
func seconds(v starlark.Value) (time.Duration, error) {
	var d time.Duration
	if written, ok := starlark.AsString(v); ok {
		var err error
		if d, err = text.Duration(written); err != nil {
			return 0, err
		}
	} else if x, ok := starlark.AsFloat(v); ok && x >= 0 && x <= text.MaxDuration.Seconds() {
		d = time.Duration(math.Round(x * float64(time.Second)))
	} else {
		return 0, fmt.Errorf("expected seconds, or a duration such as \"5m\", found %.40s", v)
	}
	if d > 0 {
		d = max(d, time.Millisecond)
	}
	return d, nil
}

func (s *software) everyMethod(method string, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	var name string
	var period starlark.Value
	if err := cmp.Or(starlark.UnpackPositionalArgs(method, args, named, 2, &name, &period), s.act()); err != nil {
		return nil, err
	}
	p, err := s.packet(name)
	if err != nil {
		return nil, err
	}
	s.agenda.dropCadences(p)
	if period == starlark.None {
		return starlark.None, nil
	}
	every, err := seconds(period)
	if every > 0 {
		p.period = every
		s.schedule(p, format.Cadence{Every: every}, s.now+every)
	}
	return starlark.None, err
}

func (s *software) afterMethod(method string, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	var delay starlark.Value
	var function starlark.Callable
	if err := cmp.Or(starlark.UnpackPositionalArgs(method, args[:min(len(args), 2)], named, 2, &delay, &function), s.act()); err != nil {
		return nil, err
	}
	after, err := seconds(delay)
	if err != nil {
		return nil, err
	}
	if len(s.timers) == mostTimers {
		return nil, fmt.Errorf("over the limit of %d calls that are to come", mostTimers)
	}
	s.lastTimer++
	id := s.lastTimer
	s.timers[id] = slices.Clone(args[1:])
	s.agenda.add(event{at: s.now + after, rank: effectRank, run: func() error {
		timer := s.timers[id]
		delete(s.timers, id)
		_, err := s.call(timer[0], timer[1:])
		return err
	}})
	return starlark.None, nil
}

func (s *software) drawMethod(method string, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	draw := s.random.Float64
	if method == "normal" {
		draw = s.random.NormFloat64
	}
	return starlark.Float(draw()), starlark.UnpackPositionalArgs(method, args, named, 0)
}

func (s *software) logMethod(method string, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	var message string
	if err := starlark.UnpackPositionalArgs(method, args, named, 1, &message); err != nil {
		return nil, err
	}
	s.logged++
	if s.logged <= mostLogged {
		s.config.Notify(s.now, fmt.Sprintf("software: %.500s", message))
	} else {
		s.tellOnce("the software's log is cut off after %d lines", mostLogged)
	}
	return starlark.None, nil
}
