package harness

import (
	"context"

	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// Simulation says where a run's output goes. Only Downlink is required.
//
//	Streams  []string                   the streams to produce; none means the computer's defaults
//	Truth    bool                       also tell Downlink the truth of each record
//	Downlink sim.Downlink               takes the bytes and the truth
//	Command  func(CommandLog) error     is told of each command and what became of it
//	Fault    func(FaultLog) error       is told of what each fault hits
//	Event    func(scenario.Event) error is told of each live event; without it, linked signals need a replay
//	Console  bool                       readies a Flight to tell its modes, and to take faults as it runs
//	Ended    func(*scenario.Ending)     is told when and why a scenario with an until ended
//	Notice   func(message string)       is told of what a user would want to know
//	Modes    func(at time.Duration, modes map[string]int64)  is told the modes, at least once a second
//	Original func(product string, draw func() *image.Gray)   is that of sim.Config
type Simulation = flight.Simulation

// CommandLog is one line of commands.jsonl.
//
//	Time          time.Time         when it was sent
//	At, Effective float64           when it was sent and when it took effect, in seconds from the start
//	Command       string            empty for bytes that are no valid command
//	Args          map[string]string
//	Bytes         string            as sent, in hexadecimal
//	Received      string            what a fault made of the bytes
//	Status        sim.Status
//	Reason        string            why it was refused
//	Live          bool              it came over a link, or from the console
type CommandLog = flight.CommandLog

// FaultLog is one line of faults.jsonl: what one fault hit. Every line has the fault's name in Fault, its Kind,
// and At, in seconds from the start. A fault on the downlink has Stream, Frame, Offset, Bits, Changed, Damage
// and Records, as [github.com/flatsat-sim/flatsat/sim/channel.Hit] describes them. Any other has a Detail.
type FaultLog = flight.FaultLog

// Flight is a scenario under way: a computer, with its commands and faults. [Start] makes one.
//
//	Advance(ctx, until time.Duration) error  runs up to a time, with the commands and faults before it
//	Now() time.Duration                      how far it has run
//	End() time.Duration                      when it ends: at its duration, or sooner once its until is met
//	Apply(scenario.Event) error              makes a live event take effect now
//	Inject(scenario.Words) (*scenario.Fault, error)  causes a fault from now on; needs Simulation.Console
//	Modes() map[string]int64                 the computer's modes; nil without Simulation.Console
//	Finish() error                           sends what is still on board
//	Stop() error                             is Finish for a run that is stopped before its end
//	Close() error                            releases the files that its models read
type Flight = flight.Flight

// ErrNotInjected is wrapped by the error for a live fault that cannot be caused. The flight is then as it was.
var ErrNotInjected = flight.ErrNotInjected

// Simulate runs a scenario from start to finish.
func Simulate(ctx context.Context, s *scenario.Scenario, to Simulation) error {
	return flight.Simulate(ctx, s, to)
}

// Start readies a scenario to be run in steps. The flight must be closed.
func Start(s *scenario.Scenario, to Simulation) (*Flight, error) { return flight.Start(s, to) }

// Rehearse gives the notices that a scenario's commands cause, if its computer can do that quickly.
func Rehearse(ctx context.Context, s *scenario.Scenario, notice func(message string)) error {
	return flight.Rehearse(ctx, s, notice)
}

// WithProgress returns a context under which a simulation tells what part of its duration has passed, from 0 to 1.
func WithProgress(ctx context.Context, tell func(part float64)) context.Context {
	return flight.WithProgress(ctx, tell)
}
