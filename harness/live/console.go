package live

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/console"
	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// slowestSpeed keeps a millisecond of the run, in which it takes no input, short enough for the console to answer.
const slowestSpeed = 0.001

// attachConsole makes a console that decodes some streams, and has the simulation tell it of faults and notices.
func (v *server) attachConsole(to *flight.Simulation, streams []string) (err error) {
	if v.console, err = console.New(v.scenario, streams); err != nil {
		return err
	}
	notice := v.Notice
	logFault := to.Fault
	v.Notice = func(message string) {
		v.console.Notice(message)
		notice(message)
	}
	to.Console = true
	to.Notice = v.Notice
	to.Fault = func(h flight.FaultLog) error {
		v.console.Hit(h)
		if logFault == nil {
			return nil
		}
		return logFault(h)
	}
	return nil
}

// openConsole serves it. Carries says what each link is for.
func (v *server) openConsole(carries []string) (err error) {
	links := slices.Clone(v.all)
	v.console.Watch(func() (states []console.Link) {
		for i, l := range links {
			n := l.Counts()
			states = append(states, console.Link{
				Name: l.Spec.String(), Carries: carries[i], Connected: l.Connected(), Sent: n.Sent, Dropped: n.Dropped, Lost: n.Lost, Junk: n.Junk,
			})
		}
		return states
	})
	v.publish("the start")
	if v.web, err = v.console.Listen(v.ctx, v.HTTP, v.Token); err != nil {
		return err
	}
	if v.web.Open {
		v.Notice("the console is open to other machines: whoever has its token can send commands, and plain HTTP does not hide the token")
	}
	if v.ConsoleOpened != nil {
		v.ConsoleOpened(v.web.URL)
	}
	return nil
}

func (v *server) logConsole(act string) error { return v.flight.Apply(scenario.Event{Console: act}) }

func formatSpeed(speed float64) string {
	if speed == MaxSpeed {
		return "max"
	}
	return strconv.FormatFloat(speed, 'g', -1, 64)
}

// publish shows the console where the run is, and what it is waiting for if that is not empty.
func (v *server) publish(awaited string) {
	if v.console == nil {
		return
	}
	s := console.Status{Phase: console.Running, Now: v.flight.Now(), End: v.flight.End(), Speed: formatSpeed(v.Speed), Modes: v.flight.Modes()}
	switch {
	case v.ended:
		s.Phase = console.Ended
	case awaited != "":
		s.Phase = console.Waiting
		s.Awaited = awaited
	case v.Paused:
		s.Phase = console.Paused
	}
	v.awaited = awaited
	v.console.Publish(s)
}

// attend waits for up to some time, and does what the console asks. It reports whether that was to send a command.
func (v *server) attend(wait time.Duration) (commanded bool, err error) {
	if v.console == nil {
		sleep(v.ctx, wait)
		return false, nil
	}
	var r console.Request
	select {
	case r = <-v.console.Requests():
	default:
		if wait == 0 {
			return false, nil
		}
		select {
		case r = <-v.console.Requests():
		case <-time.After(wait):
			return false, nil
		case <-v.ctx.Done():
			return false, nil
		}
	}
	a, err := v.carryOut(r)
	if err != nil {
		a.Err = fmt.Errorf("the run has failed: %w", err)
	}
	v.publish(v.awaited)
	r.Answer <- a
	return r.Command != nil, err
}

// carryOut returns an error only if the run cannot go on.
func (v *server) carryOut(r console.Request) (a console.Answer, err error) {
	switch {
	case r.Command != nil:
		err = v.flight.Apply(scenario.Event{Command: r.Command})
		a.Command = v.lastCommand
	case r.Fault != nil:
		a.Fault, err = v.flight.Inject(r.Fault)
		if errors.Is(err, flight.ErrNotInjected) {
			a.Err = err
			err = nil
		} else if err == nil {
			v.console.Injected(a.Fault)
			v.Notice(fmt.Sprintf("at %s: the console injected the fault %q", text.FormatDuration(v.flight.Now()), a.Fault.Name))
		}
	default:
		speed := v.Speed
		if r.Clock.Speed != "" {
			speed, a.Err = ParseSpeed(r.Clock.Speed)
			if a.Err == nil && speed < slowestSpeed {
				a.Err = fmt.Errorf("the slowest speed is %g", slowestSpeed)
			}
		}
		if a.Err == nil {
			err = v.setClock(r.Clock, speed)
		}
	}
	return a, err
}

func (v *server) setClock(c console.Clock, speed float64) (err error) {
	if speed != v.Speed {
		v.Speed, err = speed, v.logConsole("speed "+formatSpeed(speed))
	}
	switch {
	case c.Step > 0:
		v.Paused = false
		v.stepEnd = v.flight.Now() + c.Step.Truncate(time.Millisecond)
		err = errors.Join(err, v.logConsole("step "+text.FormatDuration(c.Step)))
	case c.Paused != nil:
		v.Paused = *c.Paused
		v.stepEnd = 0
		event := "resumed"
		if v.Paused {
			event = "paused"
		}
		err = errors.Join(err, v.logConsole(event))
	}
	if v.pace != nil {
		v.repace()
	}
	return err
}

// repace ties the present to the wall clock anew.
func (v *server) repace() {
	v.pace = newPacer(v.flight.Now(), v.Speed)
	if v.stepEnd > 0 {
		v.pace.speed = MaxSpeed
	}
}

// stayPaused takes input until the console lets the run go on.
func (v *server) stayPaused() error {
	if v.stepEnd > 0 && v.flight.Now() >= v.stepEnd {
		v.Paused = true
		v.stepEnd = 0
	}
	v.publish("")
	_, err := v.attend(0)
	for err == nil && v.Paused && v.ctx.Err() == nil {
		_, err = v.attend(idlePoll)
		if err == nil && len(v.AwaitCommands) == 0 {
			err = v.takeCommands()
		}
	}
	return err
}
