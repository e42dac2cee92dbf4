package flight

import (
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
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

// newUntilWatcher also returns the streams to produce: those that are asked for, and those that it watches.
func newUntilWatcher(s *scenario.Scenario, asked []string, next sim.Downlink) (u *untilWatcher, streams []string) {
	u = &untilWatcher{
		next: next, asked: asked, watched: map[string]*watchedStream{},
		verdict: compare.Verdict{Expectation: &s.Until.Expectation}, ending: scenario.Ending{Until: s.Until, At: s.Duration},
	}
	streams = slices.Clone(asked)
	for _, name := range streamsToWatch(s.Kind.Dictionary, s.Until.Record) {
		u.watched[name] = &watchedStream{}
		if !slices.Contains(streams, name) {
			streams = append(streams, name)
		}
	}
	return u, streams
}

// streamsToWatch returns the default streams that carry a record, or else the first that does.
func streamsToWatch(d *dict.Dictionary, record *dict.Record) []string {
	var defaults []string
	for _, stream := range d.Streams {
		if stream.Default && record.In(stream.Name) {
			defaults = append(defaults, stream.Name)
		}
	}
	if len(defaults) > 0 {
		return defaults
	}
	for _, stream := range d.Streams {
		if record.In(stream.Name) {
			return []string{stream.Name}
		}
	}
	return nil
}

func (u *untilWatcher) Truth(stream string, r *sim.Record) error {
	if w := u.watched[stream]; w != nil && !u.closed && r.Type == u.verdict.Record && r.Damage != sim.Lost {
		matched := u.verdict.Matched
		if err := u.verdict.See(r); err != nil {
			return err
		}
		if u.verdict.Matched > matched {
			end := w.bits + 1
			for _, span := range r.Spans {
				end = max(end, span.End())
			}
			w.awaited = append(w.awaited, end)
		}
	}
	if !slices.Contains(u.asked, stream) {
		return nil
	}
	return u.next.Truth(stream, r)
}

func (u *untilWatcher) Send(unit sim.Unit) error {
	if w := u.watched[unit.Stream]; w != nil {
		awaited := len(w.awaited)
		w.bits += 8 * int64(len(unit.Bytes))
		w.awaited = slices.DeleteFunc(w.awaited, func(end int64) bool { return end <= w.bits })
		u.down += int64(awaited - len(w.awaited))
	}
	if !slices.Contains(u.asked, unit.Stream) {
		return nil
	}
	return u.next.Send(unit)
}

// look brings the end forward if the records have come by now.
func (u *untilWatcher) look(now time.Duration) {
	if u.closed {
		return
	}
	e := &u.ending
	e.Seen = u.verdict.InWindow
	e.Matched = u.down
	if u.down >= e.Until.Min {
		e.Met = true
		e.MetAt = now
		e.At = min(now+e.Until.Then, e.At)
		u.closed = true
	}
}

// conclude tells how a run with an until ended. What comes down after this, as the computer finishes, does not count.
func (f *Flight) conclude(stopped bool) {
	u := f.until
	u.look(f.now)
	u.ending.At = f.now
	u.closed = true
	u.ending.NearestMiss = u.verdict.NearestMiss()
	notice := func(at scenario.Position, format string, args ...any) {
		if f.to.Notice != nil {
			f.to.Notice(at.String() + ": " + fmt.Sprintf(format, args...))
		}
	}
	end := text.FormatDuration(f.now)
	switch {
	case stopped:
	case !u.ending.Met:
		notice(u.ending.Until.Position, "until was not met: the run reached its duration, %s, with %d of %s on the ground", end, u.down, u.ending.Until.Awaited())
	case f.hasCommand:
		notice(f.command.Position, "commands from %s on are left out (from this one)", end)
	}
	if f.now < f.scenario.Duration || stopped {
		if cut := f.faults.leaveOut(f.now); len(cut) > 0 && !stopped {
			notice(cut[0].Position, "faults from %s on are left out (%d, from this one)", end, len(cut))
		}
	}
	if f.to.Ended != nil {
		f.to.Ended(new(u.ending))
	}
}
