package live

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// checkAwaited puts the awaited times in order, and on the milliseconds at which a run can stop.
func (v *server) checkAwaited() error {
	v.AwaitCommands = slices.Sorted(slices.Values(v.AwaitCommands))
	for i, at := range v.AwaitCommands {
		if len(v.Links)+len(v.Uplinks) == 0 && v.HTTP == "" {
			return errors.New("no link could bring the command to await: name one with --link or --uplink")
		}
		if at < v.From || at >= v.scenario.Duration {
			return fmt.Errorf("cannot await a command at %s: the scenario is served from %s to %s",
				text.FormatDuration(at), text.FormatDuration(v.From), text.FormatDuration(v.scenario.Duration))
		}
		v.AwaitCommands[i] = at.Truncate(time.Millisecond)
	}
	return nil
}

func (v *server) takeInput() error {
	for len(v.AwaitCommands) > 0 && v.AwaitCommands[0] == v.flight.Now() {
		if came, err := v.awaitCommand(); !came || err != nil {
			return err
		}
		v.AwaitCommands = v.AwaitCommands[1:]
	}
	if len(v.AwaitCommands) == 0 {
		if err := v.takeCommands(); err != nil {
			return err
		}
	}
	for _, in := range v.instruments {
		for _, e := range in.changes() {
			if err := v.flight.Apply(e); err != nil {
				return err
			}
		}
	}
	return nil
}

// awaitCommand stops the clock until a command has come and been sent, or the run has been stopped.
func (v *server) awaitCommand() (came bool, err error) {
	began := time.Now()
	pace := v.pace
	defer func() {
		pace.stop(time.Since(began))
		if v.pace != pace { // the console has set the clock since
			v.repace()
		}
		v.publish("")
	}()
	for said := false; v.ctx.Err() == nil; said = true {
		for _, l := range v.uplinks {
			if unit, ok := poll(l); ok {
				return true, v.flight.Apply(scenario.Event{Command: unit})
			}
		}
		if !said {
			v.Notice(fmt.Sprintf("at %s: waiting for a command", text.FormatDuration(v.flight.Now())))
			v.publish("a command")
		}
		if came, err := v.attend(pollEvery); came || err != nil {
			return came, err
		}
	}
	return false, nil
}

// awaitLinks waits for someone at the other end of each downlink.
func (v *server) awaitLinks() error {
	for _, l := range v.downlinks {
		if v.NoWait || l.Connected() {
			continue
		}
		v.Notice(fmt.Sprintf("%s: waiting for the other end to connect; --no-wait starts without it", l.Spec))
		v.publish("someone to connect to " + l.Spec.String())
		over := make(chan struct{})
		go func() {
			defer close(over)
			_ = l.Wait(v.ctx) // if that has ended, so does the run
		}()
		for waiting := v.console != nil; waiting; {
			select {
			case <-over:
				waiting = false
			default:
				if _, err := v.attend(pollEvery); err != nil {
					return err
				}
			}
		}
		<-over
	}
	return nil
}

// mostAtOnce is how many commands one link may deliver in a step, so that a flood cannot stop the clock.
const mostAtOnce = 256

func (v *server) takeCommands() error {
	for _, l := range v.uplinks {
		for range mostAtOnce {
			unit, ok := poll(l)
			if !ok {
				break
			}
			if err := v.flight.Apply(scenario.Event{Command: unit}); err != nil {
				return err
			}
		}
	}
	return nil
}

// poll returns a unit if one is waiting.
func poll(l *link.Link) (unit []byte, ok bool) {
	select {
	case unit, ok = <-l.Received():
	default:
	}
	return unit, ok
}
