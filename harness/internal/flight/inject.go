package flight

import (
	"errors"
	"fmt"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// maxLiveFaults is the most faults that can be injected into one run.
const maxLiveFaults = 1000

// ErrNotInjected is wrapped by the error for a live fault that cannot be caused. The flight is then as it was.
var ErrNotInjected = errors.New("the fault was not injected")

// liveHooks reach into a computer between two steps of its run.
type liveHooks struct {
	modes func() map[string]int64
	fail  func(sim.Failure)
	// injected counts the live faults.
	injected int
}

// allowLiveFaults readies a flight for faults that are not yet known. A link can place records in a damaged stream only if it has seen all of it.
func (f *Flight) allowLiveFaults(config *sim.Config) {
	f.hooks = &liveHooks{}
	config.Truth = true
	watcher := config.Modes
	config.Modes = func(read func() map[string]int64) {
		f.hooks.modes = read
		if watcher != nil {
			watcher(read)
		}
	}
	config.MoreFailures = func(add func(sim.Failure)) { f.hooks.fail = add }
	for _, stream := range f.to.Streams {
		f.faults.link(stream)
	}
}

// Modes returns the value of each of the dictionary's modes, or nil for a flight that has no console.
func (f *Flight) Modes() map[string]int64 {
	if f.hooks == nil {
		return nil
	}
	return f.hooks.modes()
}

// Inject causes a fault from now on, and tells it as a live event. It needs a flight with a console.
func (f *Flight) Inject(keys scenario.Words) (*scenario.Fault, error) {
	if f.hooks == nil {
		return nil, fmt.Errorf("%w: the run has no console", ErrNotInjected)
	}
	fault, err := f.scenario.LiveFault(keys, f.now, f.hooks.injected+1)
	var detail string
	switch {
	case err != nil:
	case f.hooks.injected == maxLiveFaults:
		err = fmt.Errorf("a run takes at most %d", maxLiveFaults)
	case fault.Upset != nil:
		u := *fault.Upset
		u.Random = sim.NewRandom(f.scenario.Seed, "fault/"+fault.Name)
		detail, err = f.computer.Suffer(u)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNotInjected, err)
	}
	f.hooks.injected++
	if f.to.Event != nil {
		if err := f.to.Event(scenario.Event{At: f.now, Fault: keys}); err != nil {
			return nil, err
		}
	}
	switch {
	case fault.Upset != nil:
		f.faults.all = append(f.faults.all, fault) // links ask where the clock has jumped
	case fault.Signals != nil:
		detail = f.failSensors(fault)
	default:
		f.faults.add(new(*fault))
		return fault, nil
	}
	return fault, f.faults.logOnBoard(fault, f.now, detail)
}

func (f *Flight) failSensors(fault *scenario.Fault) (detail string) {
	for _, name := range fault.Signals {
		f.hooks.fail(sim.Failure{Signal: name, From: fault.From, To: fault.To, Stuck: fault.Kind == scenario.StuckSensor})
	}
	detail = fault.Signals[0] + " until the end"
	if fault.To != scenario.Forever {
		detail = fault.Signals[0] + " until " + text.FormatDuration(fault.To)
	}
	if len(fault.Signals) > 1 {
		detail = fmt.Sprintf("%d signals, from %s", len(fault.Signals), detail)
	}
	return detail
}
