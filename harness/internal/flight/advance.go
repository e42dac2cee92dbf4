package flight

import (
	"context"
	"errors"
	"math"
	"time"
)

// stride is the most simulated time that passes between looks at the context.
const stride = time.Minute

// never is the time of what is not to come.
const never time.Duration = math.MaxInt64

// agendaItem is one kind of thing that falls due.
type agendaItem struct {
	// due returns when it next does.
	due func() time.Duration
	// happen makes it happen. It is nil if the computer need only pause then, and due is then always after now.
	happen func() error
}

// newAgenda lists all that falls due in a flight. What is due at one time happens in this order, on which replays rely.
func (f *Flight) newAgenda() []agendaItem {
	agenda := []agendaItem{
		{due: f.eventDue, happen: f.replayEvent},
		{due: f.faults.upsetDue, happen: func() error { return f.faults.upset(f.computer) }},
		{due: f.commandDue, happen: f.sendCommand},
		{due: func() time.Duration { return f.now + stride }},
	}
	if f.until != nil {
		agenda = append(agenda, agendaItem{due: f.every(untilStep)}, agendaItem{due: f.End})
	}
	if f.modes != nil {
		agenda = append(agenda, agendaItem{due: f.every(modeStep)})
	}
	return agenda
}

// Advance runs up to a time, with the commands and faults that come before it. A scenario with an until stops at its end.
func (f *Flight) Advance(ctx context.Context, until time.Duration) error {
	for f.now < until && !f.endedByUntil() {
		if f.modes != nil {
			f.modes.look(f.now)
		}
		if err := f.step(ctx, until); err != nil {
			return err
		}
	}
	return nil
}

func (f *Flight) endedByUntil() bool { return f.until != nil && f.now >= f.End() }

// step makes the first thing happen that is due now. If none is, it runs the computer up to the next, or to the limit.
func (f *Flight) step(ctx context.Context, limit time.Duration) error {
	next := limit
	for _, item := range f.agenda {
		due := item.due()
		if due <= f.now && item.happen != nil {
			return item.happen()
		}
		next = min(next, due)
	}
	err := errors.Join(ctx.Err(), f.computer.Advance(next))
	f.now = next
	f.tellProgress(ctx)
	if f.until != nil && f.now%untilStep == 0 {
		f.until.look(f.now)
	}
	return err
}

// every is due at each multiple of a period.
func (f *Flight) every(period time.Duration) func() time.Duration {
	return func() time.Duration { return f.now.Truncate(period) + period }
}

func (f *Flight) eventDue() time.Duration {
	if f.event == nil {
		return never
	}
	return f.event.At
}

func (f *Flight) replayEvent() error {
	err := f.Apply(*f.event)
	return errors.Join(err, f.readEvent())
}

func (f *Flight) commandDue() time.Duration {
	if !f.hasCommand {
		return never
	}
	return f.command.At
}

func (f *Flight) sendCommand() error {
	err := f.uplink(f.command.Unit, &f.command.Position)
	f.command, f.hasCommand = f.nextCommand()
	return err
}
