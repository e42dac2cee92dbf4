package live

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

const (
	// leastSpan is the least wall time over which a speed is measured.
	leastSpan = 5 * pollEvery
	// linkPoll is how often an uplink that has never been up is looked at, since commands may be timed from when it comes up.
	linkPoll = 2 * time.Millisecond
	// A command is on time within slack on the target's clock, or within jitter on the wall's.
	slack  = 500 * time.Millisecond
	jitter = 50 * time.Millisecond
	// mostTimingNotes is how many mistimed commands are told of one by one.
	mostTimingNotes = 5
)

// timeMark is a moment that is known on both clocks: from the scenario's start, and on the wall.
type timeMark struct {
	at   time.Duration
	wall time.Time
}

// departure is when a command was due, and when it left.
type departure struct {
	due  time.Duration
	left time.Time
	// from is what it is reckoned from. If that is zero, no telemetry had come.
	from timeMark
	// speed is 0 if it was not yet known.
	speed float64
}

// keepTime sets the clock by a record.
func (t *targetTest) keepTime(r *sim.Record) error {
	if r.Time.IsZero() || r.Type == dict.Problem {
		return nil
	}
	if t.clock.IsZero() {
		t.align(r.Time)
	}
	if told := r.Time.Add(-t.shift); told.After(t.clock) {
		t.clock = told
		t.moved = time.Now()
	}
	if t.gauged.IsZero() && !t.gauge.IsZero() && !t.clock.Before(t.gauge) {
		t.gauged = t.moved
	}
	return nil
}

// align takes a target whose clock is not within the scenario to be at its start.
func (t *targetTest) align(first time.Time) {
	if first.Before(t.first.Add(-leeway)) || first.After(t.last) {
		t.shift = first.Sub(t.first)
		t.Notice(fmt.Sprintf("the target's clock reads %s, which is outside the scenario, so that is taken as its start", first.Format(time.RFC3339)))
	}
	t.origin = first.Add(-t.shift)
	t.started = time.Now()
}

// watchOpening learns what it can of the target's clock while the decoder is still finding the stream.
func (t *targetTest) watchOpening(chunk []byte) {
	if t.opened.IsZero() && t.bytes >= t.openingSize {
		t.opened = time.Now()
	}
	if t.scout == nil {
		return
	}
	if _, err := t.scout.Write(chunk); err != nil {
		t.scout = nil // it is another stream
	}
}

// speed returns how fast the target has run up to a mark, or 0 if there is too little to measure it by.
func (t *targetTest) speed(to timeMark) float64 {
	if t.Speed != 0 || t.started.IsZero() || to.wall.IsZero() {
		return t.Speed
	}
	wall := to.wall.Sub(t.started)
	elapsed := t.clock.Sub(t.origin)
	if t.origin.Equal(t.first) {
		// Records lag by more in one format than in another, but the emulator knows when each came.
		if to.at >= t.firstAt && to.at > 0 {
			elapsed = to.at - t.firstAt
		}
		// While the wait for the first record is the longer span, it counts too. A board's greeting may have stretched it.
		if sinceOpening := to.wall.Sub(t.opened); elapsed < t.firstAt-t.openingAt && !t.opened.IsZero() && sinceOpening >= leastSpan {
			return max(float64(elapsed+t.firstAt-t.openingAt)/float64(sinceOpening), 1)
		}
	}
	if wall < leastSpan || elapsed <= 0 {
		return 0
	}
	return float64(elapsed) / float64(wall)
}

// cueFrom returns what the next command is timed from, or false if that has not come.
func (t *targetTest) cueFrom(c *cue) (timeMark, bool) {
	switch {
	case c.after.IsZero() && c.at <= t.openingAt:
		return timeMark{wall: t.linked}, true
	case c.after.IsZero():
		return timeMark{at: t.openingAt, wall: t.opened}, !t.opened.IsZero()
	case t.clock.Before(c.after):
		t.cued = time.Time{}
		return timeMark{}, false
	}
	if t.cued.IsZero() || t.sent > 0 && t.cues[t.sent-1].after.Before(c.after) && t.cued.Before(t.moved) {
		t.cued = t.moved
	}
	return timeMark{at: c.at - c.delay, wall: t.cued}, true
}

// sendDue returns how long to wait before it is called again, unless telemetry comes.
func (t *targetTest) sendDue(ctx context.Context) (time.Duration, error) {
	if t.linked.IsZero() {
		if !t.up.Connected() {
			return t.pollForLink(), nil
		}
		t.linked = time.Now()
	}
	for ; t.sent < len(t.cues) && t.up.Connected(); t.sent++ {
		c := &t.cues[t.sent]
		from, cued := t.cueFrom(c)
		if !c.before.IsZero() && !t.clock.Before(c.before) { // overdue
			from = timeMark{at: c.beforeAt + t.clock.Sub(c.before), wall: t.moved}
		} else if !cued {
			break
		}
		speed := t.speed(from)
		wait := c.at - from.at
		if speed != 0 {
			wait = clamp(float64(wait) / speed)
		}
		wait -= time.Since(from.wall)
		if wait > 0 {
			return min(wait, idlePoll), nil
		}
		// Waiting for it to leave would make the next one late, so what is lost is counted at the end.
		if err := t.up.Send(ctx, c.unit); err != nil {
			return 0, err
		}
		if t.opened.IsZero() && t.clock.IsZero() {
			from = timeMark{}
		}
		t.departures = append(t.departures, departure{due: c.at, left: time.Now(), from: from, speed: speed})
	}
	return idlePoll, nil
}

func (t *targetTest) pollForLink() time.Duration {
	if len(t.cues) > 0 && t.cues[0].at <= t.openingAt {
		return linkPoll
	}
	return idlePoll
}

// miss is a command that did not leave on time. Both times are from the scenario's start.
type miss struct {
	due, left time.Duration
	// blind says that the target's speed was not known when it left.
	blind bool
}

func (m miss) String() string {
	how := "late"
	if m.left < m.due {
		how = "early"
	}
	by := (m.left - m.due).Abs().Round(100 * time.Millisecond)
	said := fmt.Sprintf("the command for %s left about %s %s", text.FormatDuration(m.due), text.FormatDuration(by), how)
	if m.blind {
		said += ", before the target's speed was known: give --speed"
	}
	return said
}

// misses works out when each command left, now that the target's clock is known.
func (t *targetTest) misses() (found []miss) {
	firstRecord := timeMark{at: t.firstAt + t.origin.Sub(t.first), wall: t.started}
	measured := cmp.Or(t.speed(timeMark{at: t.gaugeAt, wall: t.gauged}), t.speed(timeMark{wall: t.moved}))
	realTime := math.Abs(measured-1) < 0.1
	for _, d := range t.departures {
		from := d.from
		if from.wall.IsZero() {
			from = firstRecord
		}
		speed := cmp.Or(d.speed, measured, 1)
		left, allowed := from.at, slack
		if speed == MaxSpeed {
			if d.from.wall.IsZero() || left < d.due { // in lockstep, the target waits for the command
				continue
			}
		} else {
			left += clamp(float64(d.left.Sub(from.wall)) * speed)
			allowed = max(allowed, clamp(float64(jitter)*speed))
		}
		if (left - d.due).Abs() > allowed {
			found = append(found, miss{due: d.due, left: left, blind: d.speed == 0 && !realTime})
		}
	}
	return found
}

// spoils reports whether a verdict might have been the other one, had the command left on time.
func (m miss) spoils(v *compare.Verdict, start time.Time) bool {
	earlier := start.Add(min(m.due, m.left))
	later := start.Add(max(m.due, m.left))
	if !v.Held() {
		return v.To.IsZero() || !v.To.Before(earlier)
	}
	if onlyAsksForRecords := !v.Always && v.Max == scenario.Unbounded; onlyAsksForRecords && m.left > m.due {
		return false
	}
	return !v.To.IsZero() && !v.From.Before(earlier) && !v.From.After(later)
}

// accountForTiming tells of the commands that missed their time, and takes back the verdicts that may be due to that.
// No window is moved instead: a scenario does not say which expectations answer a command, so that could pass a faulty target.
func (t *targetTest) accountForTiming() {
	if t.clock.IsZero() {
		return
	}
	misses := t.misses()
	for _, m := range misses[:min(len(misses), mostTimingNotes)] {
		t.result.Notes = append(t.result.Notes, m.String())
	}
	if more := len(misses) - mostTimingNotes; more > 0 {
		t.result.Notes = append(t.result.Notes, fmt.Sprintf("more commands missed their time: %d", more))
	}
	var unjudged []string
	t.result.Expectations = slices.DeleteFunc(t.result.Expectations, func(v *compare.Verdict) bool {
		spoilt := slices.ContainsFunc(misses, func(m miss) bool { return m.spoils(v, t.scenario.Start) })
		if spoilt {
			unjudged = append(unjudged, fmt.Sprintf("%s (%s)", v.Expectation, v.Found()))
			t.result.LeftOut = append(t.result.LeftOut, v.LeaveOut("flatsat did not send a command on time"))
		}
		return spoilt
	})
	if len(unjudged) > 0 {
		t.fail(compare.NotSent, "flatsat did not send it on time, which is no fault of the target, so these are not judged: "+strings.Join(unjudged, "; "))
	}
}
