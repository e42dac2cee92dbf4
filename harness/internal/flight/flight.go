// Package flight is one run of a scenario: it steps a computer through its commands, faults and live events.
package flight

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"image"
	"iter"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Simulation says where a run's output goes.
type Simulation struct {
	// Streams names the streams to produce; none means the computer's defaults.
	Streams  []string
	Truth    bool
	Downlink sim.Downlink
	// Command, if set, is told of each command and what became of it.
	Command func(CommandLog) error
	// Fault, if set, is told of what each fault hits.
	Fault func(FaultLog) error
	// Event, if set, is told of each live event. Without it, signals that come from links need a replay.
	Event func(scenario.Event) error
	// Console readies the flight to tell its modes, and to take faults as it runs.
	Console bool
	// Ended, if set, is told when and why a scenario with an until ended, before the computer sends what it still holds.
	Ended func(*scenario.Ending)
	// Notice, if set, is told of what a user would want to know.
	Notice func(message string)
	// Modes, if set, is told the value of each of the dictionary's modes, at least once a second.
	Modes func(at time.Duration, modes map[string]int64)
	// Original is that of [sim.Config].
	Original func(product string, draw func() *image.Gray)
}

// CommandLog is one line of commands.jsonl.
type CommandLog struct {
	Time time.Time `json:"time"`
	// At and Effective are when it was sent and when it took effect, in seconds from the start.
	At        float64 `json:"at"`
	Effective float64 `json:"effective"`
	// Command and Args are empty for bytes that are no valid command.
	Command string            `json:"command,omitempty"`
	Args    map[string]string `json:"args,omitempty"`
	Bytes   string            `json:"bytes"`
	// Received is what a fault made of the bytes.
	Received string     `json:"received,omitempty"`
	Status   sim.Status `json:"status"`
	Reason   string     `json:"reason,omitempty"`
	// Live marks one that came over a link, or from the console.
	Live bool `json:"live,omitempty"`
}

// maxRefusalNotices keeps a repeating mistake from flooding the terminal.
const maxRefusalNotices = 5

// Simulate runs a scenario from start to finish.
func Simulate(ctx context.Context, s *scenario.Scenario, to Simulation) error {
	r, err := Start(s, to)
	if err != nil {
		return err
	}
	return r.runOut(ctx)
}

// Rehearse gives the notices that a scenario's commands cause, if its computer can do that quickly.
func Rehearse(ctx context.Context, s *scenario.Scenario, notice func(message string)) error {
	if !s.Kind.Rehearses {
		return nil
	}
	r, err := start(s, Simulation{Notice: notice})
	if err != nil {
		return err
	}
	return r.runOut(ctx)
}

// Flight is a scenario under way: a computer, with its commands and faults.
type Flight struct {
	scenario *scenario.Scenario
	to       Simulation
	computer sim.Computer
	faults   *injector
	now      time.Duration
	refusals int
	agenda   []agendaItem
	// until is nil unless the scenario has an until.
	until *untilWatcher
	// modes is nil unless they were asked for.
	modes *modeWatcher
	// hooks is nil unless the run has a console, or repeats one that had.
	hooks *liveHooks

	// command is the next of the scenario's, if there is one.
	command      scenario.Command
	hasCommand   bool
	nextCommand  func() (scenario.Command, bool)
	stopCommands func()

	// event is the next of a replay, if there is one.
	feeds      map[string]*signal.Feed
	event      *scenario.Event
	nextEvent  func() (scenario.Event, error, bool)
	stopEvents func()
}

// Start readies a scenario to be run in steps. The flight must be closed.
func Start(s *scenario.Scenario, to Simulation) (f *Flight, err error) {
	if to.Streams, err = ChooseStreams(s.Kind.Dictionary, to.Streams); err != nil {
		return nil, err
	}
	if len(s.Linked) > 0 && !s.Replays() && to.Event == nil {
		l := s.Linked[0]
		return nil, &scenario.Error{Position: l.Position, Err: fmt.Errorf(
			"%s comes from the link %s, so the scenario can only be served; serve -o DIR writes one that repeats the run without it", l.Feed, l.Link)}
	}
	return start(s, to)
}

func start(s *scenario.Scenario, to Simulation) (*Flight, error) {
	f := &Flight{scenario: s, to: to, faults: newInjector(s, to), feeds: map[string]*signal.Feed{}}
	feeds := map[string]sim.Signal{}
	for _, l := range s.Linked {
		f.feeds[l.Feed] = signal.NewFeed(l.Initial)
		feeds[l.Feed] = f.feeds[l.Feed]
	}
	config := sim.Config{
		Start: s.Start, Seed: s.Seed, Settings: s.Settings, Drives: s.Drives, Feeds: feeds, Inputs: s.InputFiles, Failures: f.faults.failures(),
		Streams: to.Streams, Truth: to.Truth || len(f.faults.links) > 0, Downlink: f.faults, Notice: f.notice, Original: to.Original,
	}
	var err error
	if s.Until != nil {
		f.until, config.Streams = newUntilWatcher(s, to.Streams, f.faults)
		config.Truth = true
		config.Downlink = f.until
	} else if err = f.faults.logFailures(s.Duration); err != nil {
		return nil, err
	}
	if to.Modes != nil {
		f.modes = &modeWatcher{Downlink: config.Downlink, tell: to.Modes}
		config.Downlink = f.modes
		config.Modes = func(read func() map[string]int64) { f.modes.read = read }
	}
	if to.Console || s.HadConsole {
		f.allowLiveFaults(&config)
	}
	if f.computer, err = s.Kind.New(config); err != nil {
		return nil, err
	}
	f.nextCommand, f.stopCommands = iter.Pull(s.Commands())
	f.command, f.hasCommand = f.nextCommand()
	f.nextEvent, f.stopEvents = iter.Pull2(s.Events())
	f.agenda = f.newAgenda()
	if err := f.readEvent(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *Flight) readEvent() error {
	e, err, more := f.nextEvent()
	f.event = nil
	if more && err == nil && !e.End {
		f.event = &e
	}
	return err
}

func (f *Flight) runOut(ctx context.Context) (err error) {
	err = f.Advance(ctx, f.scenario.Duration)
	if err == nil {
		err = f.Finish()
	}
	return errors.Join(err, f.Close())
}

func (f *Flight) notice(at time.Duration, message string) {
	if f.to.Notice != nil {
		f.to.Notice(fmt.Sprintf("at %s: %s", text.FormatDuration(at), message))
	}
}

// Now returns how far the flight has run.
func (f *Flight) Now() time.Duration { return f.now }

// End returns when the flight ends: at the scenario's duration, or sooner once its until has been met.
func (f *Flight) End() time.Duration {
	if f.until != nil {
		return f.until.ending.At
	}
	return f.scenario.Duration
}

// Apply makes a live event take effect now, ahead of anything that the scenario has for this time.
func (f *Flight) Apply(e scenario.Event) error {
	if e.Fault != nil {
		_, err := f.Inject(e.Fault)
		return err
	}
	feed := f.feeds[e.Feed]
	e.At = f.now
	if feed == nil && len(e.Command) == 0 && e.Console == "" {
		return fmt.Errorf("the event has no command, and %q is no linked signal", e.Feed)
	}
	if f.to.Event != nil {
		if err := f.to.Event(e); err != nil {
			return err
		}
	}
	if e.Console != "" {
		return nil
	}
	if feed == nil {
		return f.uplink(e.Command, nil)
	}
	feed.Set(f.now, e.Value)
	return nil
}

// uplink sends a command now. From is its place in the scenario, or nil for a live one.
func (f *Flight) uplink(unit []byte, from *scenario.Position) error {
	received, err := f.faults.onUplink(f.now, unit)
	if err != nil {
		return err
	}
	receipt := sim.Receipt{Status: sim.NotReceived, Effective: f.now}
	if received != nil {
		receipt = f.computer.Uplink(received)
	}
	entry := CommandLog{
		Time: f.scenario.Start.Add(f.now), At: f.now.Seconds(), Effective: receipt.Effective.Seconds(),
		Bytes: hex.EncodeToString(unit), Status: receipt.Status, Reason: receipt.Reason, Live: from == nil,
	}
	if !slices.Equal(received, unit) {
		entry.Received = hex.EncodeToString(received)
	}
	if call, err := f.scenario.Kind.Dictionary.Decode(unit); err == nil {
		entry.Command = call.Name
		entry.Args = map[string]string{}
		for _, a := range call.Args {
			if call.Has(a.Name) {
				entry.Args[a.Name] = call.Label(a.Name)
			}
		}
	}
	if entry.Status == sim.Refused && entry.Command != "" && entry.Received == "" && from != nil {
		f.refusals++
		if f.refusals <= maxRefusalNotices {
			f.notice(f.now, fmt.Sprintf("%s (%s) was refused: %s", entry.Command, from, entry.Reason))
		}
	}
	if f.to.Command != nil {
		err = f.to.Command(entry)
	}
	return err
}

// stopAllowance is how many bytes of each stream a run that is stopped still sends. It
// must end at once, and a full recorder would take seconds to write out with its truth.
const stopAllowance = 2 << 20

// Stop is Finish for a run that is stopped before its end.
func (f *Flight) Stop() error {
	f.faults.allowance = map[string]int{}
	for _, stream := range f.to.Streams {
		f.faults.allowance[stream] = stopAllowance
	}
	err := f.finish(true)
	if f.faults.unsent > 0 {
		f.notice(f.now, fmt.Sprintf("the run was stopped, and %d bytes that were still on board are left there", f.faults.unsent))
	}
	return err
}

// Finish sends what is still on board, as far as the run that is being replayed did.
func (f *Flight) Finish() error {
	if f.scenario.Stopped {
		return f.Stop()
	}
	return f.finish(false)
}

func (f *Flight) finish(stopped bool) error {
	if f.until != nil {
		f.conclude(stopped)
		// Only now is it known which sensors fail within the run.
		if err := f.faults.logFailures(f.now); err != nil {
			return err
		}
	}
	if f.modes != nil {
		f.modes.look(f.now)
		f.modes.finishing = true
	}
	if err := f.computer.Finish(); err != nil {
		return err
	}
	return f.faults.finish()
}

// Close releases the files that the scenario's models read.
func (f *Flight) Close() error {
	f.stopCommands()
	f.stopEvents()
	return f.computer.Close()
}

// ChooseStreams returns the named streams as the dictionary spells them, or else its defaults.
func ChooseStreams(d *dict.Dictionary, names []string) (streams []string, err error) {
	for _, s := range d.Streams {
		if s.Default && len(names) == 0 {
			streams = append(streams, s.Name)
		}
	}
	for _, name := range names {
		s, err := d.Stream(name)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(streams, s.Name) {
			streams = append(streams, s.Name)
		}
	}
	return streams, nil
}
