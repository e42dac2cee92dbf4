package harness

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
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
	// Notice, if set, is told of what a user would want to know.
	Notice func(message string)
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
	Status  sim.Status        `json:"status"`
	Reason  string            `json:"reason,omitempty"`
}

// stride is how much simulated time passes between looks at the context.
const stride = time.Minute

// maxRefusalNotices keeps a repeating mistake from flooding the terminal.
const maxRefusalNotices = 5

// Simulate runs a scenario from start to finish.
func Simulate(ctx context.Context, s *scenario.Scenario, to Simulation) (err error) {
	if to.Streams, err = chooseStreams(s.Kind.Dictionary, to.Streams); err != nil {
		return err
	}
	return simulate(ctx, s, to)
}

// Rehearse gives the notices that a scenario's commands cause, if its computer can do that quickly.
func Rehearse(ctx context.Context, s *scenario.Scenario, notice func(message string)) error {
	if !s.Kind.Rehearses {
		return nil
	}
	return simulate(ctx, s, Simulation{Notice: notice})
}

func simulate(ctx context.Context, s *scenario.Scenario, to Simulation) (err error) {
	notice := func(at time.Duration, message string) {
		if to.Notice != nil {
			to.Notice(fmt.Sprintf("at %s: %s", text.FormatDuration(at), message))
		}
	}
	computer, err := s.Kind.New(sim.Config{
		Start: s.Start, Seed: s.Seed, Settings: s.Settings, Drives: s.Drives,
		Streams: to.Streams, Truth: to.Truth, Downlink: to.Downlink, Notice: notice,
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, computer.Close()) }()

	var now time.Duration
	advance := func(until time.Duration) error {
		for now < until {
			now = min(now+stride, until)
			if err := errors.Join(ctx.Err(), computer.Advance(now)); err != nil {
				return err
			}
		}
		return nil
	}
	refusals := 0
	for c := range s.Commands() {
		if err := advance(c.At); err != nil {
			return err
		}
		entry := logCommand(s, c, computer.Uplink(c.Unit))
		if entry.Status == sim.Refused && entry.Command != "" {
			if refusals++; refusals <= maxRefusalNotices {
				notice(c.At, fmt.Sprintf("%s (%s) was refused: %s", entry.Command, c.Position, entry.Reason))
			}
		}
		if to.Command != nil {
			if err := to.Command(entry); err != nil {
				return err
			}
		}
	}
	if err := advance(s.Duration); err != nil {
		return err
	}
	return computer.Finish()
}

func logCommand(s *scenario.Scenario, c scenario.Command, r sim.Receipt) CommandLog {
	entry := CommandLog{
		Time: s.Start.Add(c.At), At: c.At.Seconds(), Effective: r.Effective.Seconds(),
		Bytes: hex.EncodeToString(c.Unit), Status: r.Status, Reason: r.Reason,
	}
	if call, err := s.Kind.Dictionary.Decode(c.Unit); err == nil {
		entry.Command, entry.Args = call.Name, map[string]string{}
		for _, a := range call.Args {
			entry.Args[a.Name] = call.Label(a.Name)
		}
	}
	return entry
}

// chooseStreams returns the named streams as the dictionary spells them, or else its defaults.
func chooseStreams(d *dict.Dictionary, names []string) (streams []string, err error) {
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
