// Package signal holds the instrument models that a scenario can give (shapes,
// tables and Starlark scripts) and the bank that connects them to a computer.
package signal

import (
	"fmt"
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Bank connects one run's drives to a computer's inputs. Its first error sticks.
type Bank struct {
	config    sim.Config
	signals   map[string]dict.Signal
	failures  map[string]*failures
	modes     func() map[string]int64
	listeners []func(time.Duration, dict.Call)
	closers   []func()
	err       error
	// keptByScripts is the memory that their states hold, in bytes.
	keptByScripts int64
}

// NewBank checks the drives of a run. Modes reports the computer's modes to scripts.
func NewBank(d *dict.Dictionary, c sim.Config, modes func() map[string]int64) (*Bank, error) {
	b := &Bank{config: c, modes: modes, signals: make(map[string]dict.Signal, len(d.Signals)), failures: map[string]*failures{}}
	for _, s := range d.Signals {
		b.signals[s.Name] = s
		if c.MoreFailures != nil {
			b.failures[s.Name] = &failures{}
		}
	}
	for _, f := range c.Failures {
		b.fail(f)
	}
	if c.MoreFailures != nil {
		c.MoreFailures(b.fail)
	}
	for name, drive := range c.Drives {
		s, ok := b.signals[name]
		if !ok {
			if _, err := d.Signal(name); err != nil {
				return nil, err
			}
			return nil, fmt.Errorf("the signal %q must be written in lower case", name)
		}
		if drive.Exact && !s.Counter {
			return nil, fmt.Errorf("%s is not a counter, so it cannot take exact counts", name)
		}
	}
	if c.Modes != nil {
		c.Modes(modes)
	}
	return b, nil
}

// Driven reports whether the scenario drives a signal.
func (b *Bank) Driven(name string) bool {
	_, ok := b.config.Drives[name]
	return ok
}

// Level returns the scenario's model of a signal, or else the default.
func (b *Bank) Level(name string, byDefault sim.Signal) sim.Signal {
	return failing(b.model(name, byDefault), b.failures[name], true)
}

func (b *Bank) fail(f sim.Failure) {
	if b.failures[f.Signal] == nil {
		b.failures[f.Signal] = &failures{}
	}
	b.failures[f.Signal].list = append(b.failures[f.Signal].list, f)
}

func (b *Bank) model(name string, byDefault sim.Signal) sim.Signal {
	s, ok := b.signals[name]
	if !ok {
		panic(fmt.Sprintf("signal: %s is not in the dictionary", name))
	}
	drive, ok := b.config.Drives[name]
	if !ok {
		return byDefault
	}
	p := &drivenSignal{bank: b, signal: s, exact: drive.Exact, byDefault: byDefault, parts: map[string]int{}}
	p.driven = drive.Model.Start(p)
	return p
}

// Counter returns the counter of that name. Its default model is a rate per second.
func (b *Bank) Counter(name string, byDefault sim.Signal) *Counter {
	return &Counter{
		signal: failing(b.model(name, byDefault), b.failures[name], false), failures: b.failures[name],
		exact:  b.config.Drives[name].Exact,
		period: b.signals[name].Period, seconds: b.signals[name].Period.Seconds(),
		random: sim.NewRandom(b.config.Seed, name),
	}
}

// Command tells the scripts of a command that the computer carried out.
func (b *Bank) Command(at time.Duration, call dict.Call) {
	for _, listen := range b.listeners {
		listen(at, call)
	}
}

// Err returns the first failure of any model.
func (b *Bank) Err() error { return b.err }

// Close releases the files that the models read.
func (b *Bank) Close() {
	for _, release := range b.closers {
		release()
	}
	b.closers = nil
}

// drivenSignal is one driven signal: the model's view of the bench, and the computer's view of the model.
type drivenSignal struct {
	bank      *Bank
	signal    dict.Signal
	exact     bool
	byDefault sim.Signal
	driven    sim.Signal
	parts     map[string]int
}

func (p *drivenSignal) Mean(from, to time.Duration) float64 {
	if p.bank.err != nil {
		return 0
	}
	v := p.driven.Mean(from, to)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		p.Fail(fmt.Errorf("the model gave %v at %s", v, from))
		return 0
	}
	return v
}

func (p *drivenSignal) Signal() dict.Signal     { return p.signal }
func (p *drivenSignal) Exact() bool             { return p.exact }
func (p *drivenSignal) Start() time.Time        { return p.bank.config.Start }
func (p *drivenSignal) Default() sim.Signal     { return p.byDefault }
func (p *drivenSignal) Modes() map[string]int64 { return p.bank.modes() }
func (p *drivenSignal) OnClose(f func())        { p.bank.closers = append(p.bank.closers, f) }

func (p *drivenSignal) Feed(name string) sim.Signal { return p.bank.config.Feeds[name] }

func (p *drivenSignal) OnCommand(f func(time.Duration, dict.Call)) {
	p.bank.listeners = append(p.bank.listeners, f)
}

func (p *drivenSignal) Random(part string) *sim.Random {
	p.parts[part]++
	return sim.NewRandom(p.bank.config.Seed, fmt.Sprintf("%s/%s/%d", p.signal.Name, part, p.parts[part]))
}

func (p *drivenSignal) Fail(err error) {
	if p.bank.err == nil {
		p.bank.err = fmt.Errorf("%s: %w", p.signal.Name, err)
	}
}
