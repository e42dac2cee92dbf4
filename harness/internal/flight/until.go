package flight

import (
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// untilStep is the spacing of the times at which a run can meet its until. A computer cannot be
// stopped within a step, so only fixed times make the end the same however the run is advanced.
const untilStep = time.Second

// untilWatcher watches a computer's downlink, ahead of the faults, for the records that end the run.
type untilWatcher struct {
	next sim.Downlink
	// asked names the streams that the run produces, and watched holds those that it is judged on.
	asked   []string
	watched map[string]*watchedStream
	verdict compare.Verdict
	// down counts the records that met the condition and have been sent whole.
	down   int64
	ending scenario.Ending
	// closed says that no more records count.
	closed bool
}

type watchedStream struct {
	bits int64
	// awaited holds, for each record that met the condition, how many bits of the stream complete it.
	awaited []int64
}

// newUntilWatcher watches the default streams that carry the record, or else the first that does, whether or not they are asked for.
func newUntilWatcher(s *scenario.Scenario, asked []string, next sim.Downlink) (l *untilWatcher, streams []string) {
	l = &untilWatcher{
		next: next, asked: asked, watched: map[string]*watchedStream{},
		verdict: compare.Verdict{Expectation: &s.Until.Expectation}, ending: scenario.Ending{Until: s.Until, At: s.Duration},
	}
	streams = slices.Clone(asked)
	for _, anyStream := range []bool{false, true} {
		for _, stream := range s.Kind.Dictionary.Streams {
			if !s.Until.Record.In(stream.Name) || anyStream && len(l.watched) > 0 || !anyStream && !stream.Default {
				continue
			}
			l.watched[stream.Name] = (&watchedStream{})
			if !slices.Contains(streams, stream.Name) {
				streams = append(streams, stream.Name)
			}
		}
	}
	return l, streams
}

func (l *untilWatcher) Truth(stream string, r *sim.Record) error {
	if w := l.watched[stream]; w != nil && !l.closed && r.Type == l.verdict.Record && r.Damage != sim.Lost {
		matched := l.verdict.Matched
		if err := l.verdict.See(r); err != nil {
			return err
		}
		if l.verdict.Matched > matched {
			end := w.bits + 1
			for _, span := range r.Spans {
				end = max(end, span.End())
			}
			w.awaited = append(w.awaited, end)
		}
	}
	if !slices.Contains(l.asked, stream) {
		return nil
	}
	return l.next.Truth(stream, r)
}

func (l *untilWatcher) Send(u sim.Unit) error {
	if w := l.watched[u.Stream]; w != nil {
		awaited := len(w.awaited)
		w.bits += 8 * int64(len(u.Bytes))
		w.awaited = slices.DeleteFunc(w.awaited, func(end int64) bool { return end <= w.bits })
		l.down += int64(awaited - len(w.awaited))
	}
	if !slices.Contains(l.asked, u.Stream) {
		return nil
	}
	return l.next.Send(u)
}

// look brings the end forward if the records have come by now.
func (l *untilWatcher) look(now time.Duration) {
	if l.closed {
		return
	}
	e := &l.ending
	e.Seen = l.verdict.InWindow
	e.Matched = l.down
	if l.down >= e.Until.Min {
		e.Met = true
		e.MetAt = now
		e.At = min(now+e.Until.Then, e.At)
		l.closed = true
	}
}

// conclude tells how a run with an until ended. What comes down after this, as the computer finishes, does not count.
func (f *Flight) conclude(stopped bool) {
	l := f.until
	l.look(f.now)
	l.ending.At = f.now
	l.closed = true
	l.ending.NearestMiss = l.verdict.NearestMiss()
	notice := func(at scenario.Position, format string, args ...any) {
		if f.to.Notice != nil {
			f.to.Notice(at.String() + ": " + fmt.Sprintf(format, args...))
		}
	}
	end := text.FormatDuration(f.now)
	switch {
	case stopped:
	case !l.ending.Met:
		notice(l.ending.Until.Position, "until was not met: the run reached its duration, %s, with %d of %s on the ground", end, l.down, l.ending.Until.Awaited())
	case f.more:
		notice(f.command.Position, "commands from %s on are left out (from this one)", end)
	}
	if f.now < f.scenario.Duration || stopped {
		if cut := f.faults.leaveOut(f.now); len(cut) > 0 && !stopped {
			notice(cut[0].Position, "faults from %s on are left out (%d, from this one)", end, len(cut))
		}
	}
	if f.to.Ended != nil {
		f.to.Ended(new(l.ending))
	}
}
