// Package live connects flatsat to equipment: it serves a scenario's downlink at the spacecraft's
// own pace, takes commands and instrument values as they come, and tests a real flight computer.
package live

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/console"
	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/internal/livelog"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// The files that a live run adds to its folder.
const (
	LogName    = livelog.LogName
	ReplayName = livelog.ReplayName
)

// ServeOptions shape a live run.
type ServeOptions struct {
	// Links carry the downlink, and take commands. Uplinks only take commands.
	Links, Uplinks []link.Spec
	// Names are for the links that the scenario's signals come from.
	Names link.Names
	// Stream and Stall are for the links that choose none. The default stream is the computer's first.
	Stream string
	Stall  link.Stall
	// Speed is simulated time over wall time: 1 if it is 0, or MaxSpeed.
	Speed float64
	// From is where in the scenario serving starts.
	From time.Duration
	// AwaitCommands are times at which the clock stops until a live command has come, one for each. A command that comes
	// sooner waits for its time, so the run is the same however fast either end is. After the last, commands act as they come.
	AwaitCommands []time.Duration
	// NoWait starts without waiting for someone to connect to each link.
	NoWait bool
	// Dir, if set, is a run folder to write.
	Dir     string
	NoTruth bool
	// HTTP, if set, is the HOST:PORT of a console. Token guards it; beyond loopback, one is made up if it is empty.
	HTTP, Token string
	// Paused starts with the clock stopped, until the console starts it.
	Paused bool

	// ConsoleOpened, if set, is told the console's URL, with any token.
	ConsoleOpened func(url string)
	// Opened, if set, is told of each link once all are open, and so of the port or device that the system chose.
	Opened func(l *link.Link, carries string)
	// Command, if set, is told what became of each live command.
	Command func(flight.CommandLog)
	// Notice, if set, may be called by several goroutines.
	Notice func(message string)
}

// Served is what came of a live run.
type Served struct {
	// Duration is the simulated time. Stopped says that the context ended the run.
	Duration time.Duration
	Stopped  bool
	// Ending is nil unless the scenario has an until.
	Ending *scenario.Ending
	Links  []LinkCounts
	// Commands came over the links or from the console, and Refused of them were refused.
	Commands, Refused int64
	// Manifest is nil if no folder was written.
	Manifest *runfolder.Manifest
}

// LinkCounts is what one link carried.
type LinkCounts struct {
	Spec link.Spec
	link.Counts
}

// server is a flight's downlink.
type server struct {
	ServeOptions
	ctx      context.Context
	scenario *scenario.Scenario
	flight   *flight.Flight
	folder   *runfolder.RunWriter
	// log is nil unless there is a folder, and the links have opened.
	log  *livelog.Log
	pace *pacer

	// all holds the downlinks, whose specs name their streams, then the uplinks, then the instruments' links.
	all, downlinks, uplinks []*link.Link
	instruments             []*instrument
	served                  Served
	// lastCommand is the latest live one, and lastInput the time of the latest event that a replay must reach.
	lastCommand flight.CommandLog
	lastInput   time.Duration

	// console is nil unless the run has one. StepEnd, if not 0, is where it has asked the run to pause.
	console *console.Console
	web     *console.Server
	stepEnd time.Duration
	awaited string
	ended   bool
}

// Serve runs a scenario live. When the context ends, so does the run, and its folder is completed; that is no error.
func Serve(ctx context.Context, s *scenario.Scenario, o ServeOptions) (*Served, error) {
	v := &server{ServeOptions: o, ctx: ctx, scenario: s}
	if v.Notice == nil {
		v.Notice = func(string) {}
	}
	v.Speed = cmp.Or(o.Speed, 1)
	switch {
	case !(v.Speed > 0):
		return nil, fmt.Errorf("the speed must be over 0, not %g", v.Speed)
	case o.From >= s.Duration || o.From < 0:
		return nil, fmt.Errorf("cannot serve from %s: the scenario lasts %s", text.FormatDuration(o.From), text.FormatDuration(s.Duration))
	case len(o.Links) == 0 && o.Dir == "" && o.HTTP == "":
		return nil, errors.New("name a link to serve, such as --link pty: or --link tcp-listen://:5000, or a console: --http 127.0.0.1:8090")
	case o.Paused && o.HTTP == "":
		return nil, errors.New("only a console can start a run that is paused: give --http too")
	}
	if err := v.checkAwaited(); err != nil {
		return nil, err
	}
	to, err := v.simulation()
	if err != nil {
		return nil, err
	}
	if v.folder != nil {
		defer v.folder.Discard()
	}
	if v.flight, err = flight.Start(s, to); err != nil {
		return nil, err
	}
	defer func() {
		if v.web != nil {
			v.web.Close()
		}
	}()
	err = v.open()
	if err == nil {
		err = v.beginLog()
	}
	if err == nil && v.console != nil {
		err = v.logConsole("opened")
	}
	if err == nil {
		err = v.run()
	}
	if err = v.keep(errors.Join(err, v.close())); err != nil {
		return nil, err
	}
	return &v.served, nil
}

// simulation gives each link its stream, and opens the folder.
func (v *server) simulation() (to flight.Simulation, err error) {
	d := v.scenario.Kind.Dictionary
	var streams, defaults []string
	add := func(name string) (string, error) {
		stream, err := d.Stream(name)
		if err == nil && !slices.Contains(streams, stream.Name) {
			streams = append(streams, stream.Name)
		}
		return stream.Name, err
	}
	for _, stream := range d.Streams {
		if stream.Default {
			defaults = append(defaults, stream.Name)
		}
	}
	if v.Stream != "" {
		if _, err := add(v.Stream); err != nil {
			return to, err
		}
	} else if v.Dir != "" || v.HTTP != "" {
		streams = slices.Clone(defaults)
	}
	shown := slices.Clone(streams)
	v.Links = slices.Clone(v.Links)
	for i, spec := range v.Links {
		if v.Links[i].Stream, err = add(cmp.Or(spec.Stream, v.Stream, d.Streams[0].Name)); err != nil {
			return to, fmt.Errorf("%s: %w", spec, err)
		}
	}
	to.Streams = streams
	to.Notice = v.Notice
	if v.Dir != "" {
		if slices.Equal(streams, defaults) { // unnamed, so that an optional stream is written as a replay writes it
			streams = nil
		}
		if v.folder, err = runfolder.NewRunWriter(v.scenario, v.Dir, runfolder.RunOptions{Streams: streams, NoTruth: v.NoTruth, Notice: v.Notice}, LogName, ReplayName); err != nil {
			return to, err
		}
		to = v.folder.Simulation()
	}
	if v.HTTP != "" {
		if err := v.attachConsole(&to, shown); err != nil {
			return to, err
		}
	}
	logCommand := to.Command
	logEnding := to.Ended
	to.Downlink = v
	to.Ended = func(e *scenario.Ending) {
		v.served.Ending = e
		if logEnding != nil {
			logEnding(e)
		}
	}
	to.Event = func(e scenario.Event) error {
		if e.Console == "" {
			v.lastInput = e.At
		}
		return v.logEvent(e)
	}
	to.Command = func(c flight.CommandLog) error {
		v.countCommand(c)
		if logCommand == nil {
			return nil
		}
		return logCommand(c)
	}
	return to, nil
}

func (v *server) countCommand(c flight.CommandLog) {
	if v.console != nil {
		v.console.Command(c)
	}
	if !c.Live {
		return
	}
	v.lastCommand = c
	v.served.Commands++
	if c.Status == sim.Refused {
		v.served.Refused++
	}
	if v.Command != nil {
		v.Command(c)
	}
}

func (v *server) open() error {
	commands := link.CommandsOf(v.scenario.Kind.Dictionary)
	var carries []string
	for i, spec := range slices.Concat(v.Links, v.Uplinks) {
		down := i < len(v.Links)
		l, err := link.Open(v.ctx, spec, link.Config{Sends: down, Longest: longestOf(v.scenario.Kind.Dictionary), Receives: commands, Stall: v.Stall, Notice: v.Notice})
		if err != nil {
			return err
		}
		v.all = append(v.all, l)
		v.uplinks = append(v.uplinks, l)
		if down {
			v.downlinks = append(v.downlinks, l)
			carries = append(carries, spec.Stream)
		} else {
			carries = append(carries, "commands")
		}
	}
	if err := v.openInstruments(); err != nil {
		return err
	}
	for _, in := range v.instruments {
		carries = append(carries, in.carries())
	}
	for i, l := range v.all {
		if v.Opened != nil {
			v.Opened(l, carries[i])
		}
	}
	if v.console != nil {
		if err := v.openConsole(carries); err != nil {
			return err
		}
	}
	return v.checkRates()
}

func (v *server) close() (err error) {
	for _, l := range v.all {
		err = errors.Join(err, l.Close())
		v.served.Links = append(v.served.Links, LinkCounts{l.Spec, l.Counts()})
	}
	return errors.Join(err, v.flight.Close())
}

// Steps of the run: the least wall time between two that are paced, and the most simulated time in one.
const (
	pollEvery = 20 * time.Millisecond
	longest   = 5 * time.Second
	// idlePoll serves where it is no more than a tick of the DPU. Waking up is most of what an idle run costs.
	idlePoll = 50 * time.Millisecond
)

// run leaves the flight finished, at a time up to which a replay does just the same.
func (v *server) run() error {
	f := v.flight
	from := v.From.Truncate(time.Millisecond)
	for f.Now() < from && v.ctx.Err() == nil {
		if err := v.advance(min(f.Now()+longest, from)); err != nil {
			return err
		}
		if f.End() <= from {
			return fmt.Errorf("cannot serve from %s: the scenario's until ends it at %s", text.FormatDuration(v.From), text.FormatDuration(f.End()))
		}
		v.publish("the run to reach " + text.FormatDuration(from))
	}
	if err := v.awaitLinks(); err != nil {
		return err
	}
	for v.repace(); f.Now() < f.End() && v.ctx.Err() == nil; {
		if err := v.stayPaused(); err != nil {
			return err
		}
		if v.ctx.Err() != nil {
			break
		}
		if err := v.takeInput(); err != nil {
			return err
		}
		next := min(v.nextStop(), f.End())
		if len(v.AwaitCommands) > 0 {
			next = min(next, v.AwaitCommands[0])
		}
		if v.stepEnd > 0 {
			next = min(next, v.stepEnd)
		}
		if v.Paused { // while a command was awaited
			continue
		}
		if err := v.advance(next); err != nil {
			return err
		}
	}
	// A replay takes no event at its very end, and cannot end at 0.
	v.served.Stopped = v.ctx.Err() != nil
	if f.Now() == v.lastInput {
		if err := v.advance(f.Now() + time.Millisecond); err != nil {
			return err
		}
	}
	v.ended = true
	v.publish("")
	finish := f.Finish
	if v.served.Stopped {
		finish = f.Stop
	}
	if err := finish(); err != nil {
		return err
	}
	if v.console != nil {
		v.console.Flush()
	}
	for _, l := range v.downlinks {
		_ = l.Drain(v.ctx) // what a stop leaves unsent is counted
	}
	v.served.Duration = f.Now()
	return nil
}

// advance never stops the flight within a step.
func (v *server) advance(until time.Duration) error {
	err := v.flight.Advance(context.WithoutCancel(v.ctx), until)
	if v.log != nil {
		err = errors.Join(err, v.log.Reach(v.flight.Now()))
	}
	return err
}

// nextStop waits until there is time to run, and returns how far. It is always after the last stop.
func (v *server) nextStop() time.Duration {
	now := v.flight.Now()
	// With no pace, no end and nobody to send to, running on would only spin.
	for v.Speed == MaxSpeed && v.scenario.Duration == scenario.Endless && len(v.downlinks) > 0 && v.console == nil &&
		!slices.ContainsFunc(v.downlinks, (*link.Link).Connected) && v.ctx.Err() == nil {
		sleep(v.ctx, idlePoll)
	}
	if v.pace.now() < now+longest {
		step := pollEvery
		if v.Speed <= 2 {
			step = idlePoll
		}
		sleep(v.ctx, min(step, v.pace.until(now+longest)))
		sleep(v.ctx, v.pace.until(now+time.Millisecond))
	}
	return max(min(v.pace.now(), now+longest).Truncate(time.Millisecond), now+time.Millisecond)
}

// Send implements [sim.Downlink]. Once the run has been stopped, units go only to the folder.
func (v *server) Send(u sim.Unit) error {
	if v.folder != nil {
		if err := v.folder.Send(u); err != nil {
			return err
		}
	}
	if v.console != nil {
		v.console.Send(u)
	}
	if v.pace == nil || len(u.Bytes) == 0 || !slices.ContainsFunc(v.downlinks, func(l *link.Link) bool { return l.Spec.Stream == u.Stream }) {
		return nil
	}
	sleep(v.ctx, v.pace.until(u.At))
	for _, l := range v.downlinks {
		if began := time.Now(); l.Spec.Stream == u.Stream && v.ctx.Err() == nil {
			_ = l.Send(v.ctx, u.Bytes) // it fails only when the run has been stopped
			v.pace.held(time.Since(began))
		}
	}
	return nil
}

// Truth implements [sim.Downlink].
func (v *server) Truth(stream string, r *sim.Record) error { return v.folder.Truth(stream, r) }
