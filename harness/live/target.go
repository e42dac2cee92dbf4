package live

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/expect"
	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// DefaultTimeout is how long a target's clock may stand still.
const DefaultTimeout = 5 * time.Minute

// TargetOptions say how to reach a flight computer.
type TargetOptions struct {
	// Link brings its telemetry, and takes its commands unless there is an Uplink.
	Link   link.Spec
	Uplink *link.Spec
	// Stream is the form of its telemetry. If empty, the decoder finds it out, and commands are timed as for the computer's first.
	Stream string
	// Speed is how fast its clock runs. If 0, that is measured.
	Speed float64
	// Timeout is by the wall clock, and is DefaultTimeout if 0.
	Timeout time.Duration
	// Notice, if set, may be called by several goroutines.
	Notice func(message string)
}

const (
	// grace is how long after the scenario's end, on the target's clock, a record that is still expected is waited for.
	grace = 5 * time.Minute
	// leeway is how far a target's clock may be from the scenario's at either end.
	leeway = time.Minute
	// leastQuiet is the shortest silence that ends a run which has reached its end.
	leastQuiet = 2 * time.Second
)

// uplink is the part of a [link.Link] that takes commands.
type uplink interface {
	Connected() bool
	Send(ctx context.Context, unit []byte) error
	Counts() link.Counts
}

// targetTest follows one target.
type targetTest struct {
	TargetOptions
	*timetable
	scenario *scenario.Scenario
	result   *compare.Result
	stream   *compare.Stream
	// expectations takes the records for the result's verdicts.
	expectations *expect.Stream
	// telemetry and up are the two ways of the links.
	telemetry <-chan []byte
	up        uplink

	// clock is the latest time that its records have had, less shift. It moved on at moved, and was origin at started.
	clock, origin  time.Time
	shift          time.Duration
	moved, started time.Time
	// scout, while it is not nil, tells the time as if the stream were the computer's first. A decoder that must find that out speaks later.
	scout sim.Decoder
	// linked is when the uplink came up, opened when the stream's first unit had come, and cued when the next cue's record came.
	linked, opened, cued time.Time
	// gauged is when the timetable's gauge came.
	gauged time.Time
	// sent counts the commands, and departures tells of those that may not have left on time.
	sent       int
	departures []departure
	// heard is when bytes last came, and pause the longest wait for them.
	heard time.Time
	pause time.Duration
	bytes int64
}

// Verify sends a scenario's commands to a flight computer, each at its time on that
// computer's clock, and judges its telemetry by the scenario's expectations.
func Verify(ctx context.Context, s *scenario.Scenario, o TargetOptions) (*compare.Result, error) {
	t, err := newTargetTest(ctx, s, o)
	if err != nil {
		return nil, err
	}
	down, up, err := t.open(ctx)
	if err == nil {
		t.telemetry = down.Received()
		t.up = up
		err = t.follow(ctx)
	}
	if err == nil {
		err = up.Drain(ctx)
	}
	for _, l := range slices.Compact([]*link.Link{down, up}) {
		if l != nil {
			err = errors.Join(err, l.Close())
		}
	}
	if err != nil {
		return nil, err
	}
	return t.result, t.finish(up.Spec)
}

func newTargetTest(ctx context.Context, s *scenario.Scenario, o TargetOptions) (*targetTest, error) {
	d := s.Kind.Dictionary
	o.Stream = cmp.Or(o.Link.Stream, o.Stream)
	o.Timeout = cmp.Or(o.Timeout, DefaultTimeout)
	stream, err := d.Stream(cmp.Or(o.Stream, d.Streams[0].Name))
	if err != nil {
		return nil, err
	}
	t := &targetTest{TargetOptions: o, scenario: s, stream: &compare.Stream{Name: o.Link.String(), Target: true, Types: map[string]*compare.Type{}}}
	t.result = (&compare.Result{Name: s.Name, Scenario: s, Streams: []*compare.Stream{t.stream}})
	if t.Notice == nil {
		t.Notice = func(string) {}
	}
	t.result.LeftOut = slices.Clone(s.LeftOut)
	for _, e := range s.Expectations {
		t.expect(e, stream.Name)
	}
	if len(t.result.Expectations) == 0 {
		t.Notice(s.Name + " has no expectations, so all that is checked is that telemetry comes until its end")
	}
	if len(s.Faults)+len(s.Drives)+len(s.InputFiles) > 0 {
		t.Notice("a target gets only the scenario's commands, and not its instrument models or faults")
	}
	if t.timetable, err = newTimetable(ctx, s, stream.Name); err != nil {
		return nil, err
	}
	if t.ending != nil {
		// The emulator tells when the run ends, and the target must send the awaited records itself.
		t.result.End(t.ending, t.Notice)
		if t.ending.Met || s.Until.Required {
			t.result.Expectations = t.result.Expectations[:len(t.result.Expectations)-1]
			t.expect(&s.Until.Expectation, stream.Name)
		}
	}
	t.expectations = expect.NewStream(t.stream.Name, s.Start)
	for _, v := range t.result.Expectations {
		t.expectations.Watch(v)
	}
	if t.decoder, err = newDecoder(s, o.Stream, t.judge); err != nil {
		return nil, err
	}
	if o.Stream == "" {
		if t.scout, err = newDecoder(s, stream.Name, t.keepTime); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// expect opens a verdict on an expectation, or leaves it out if it is not for the target's stream.
func (t *targetTest) expect(e *scenario.Expectation, stream string) {
	var reason string
	switch {
	case e.Streams() != nil && !slices.Contains(e.Streams(), stream):
		reason = fmt.Sprintf("it is not for the stream %s", stream)
	case t.Stream != "" && !e.Record.In(stream):
		reason = fmt.Sprintf("the stream %s does not carry %s", stream, e.Record.Name)
	default:
		t.result.Expectations = append(t.result.Expectations, &compare.Verdict{Expectation: e, Stream: t.stream.Name})
		return
	}
	t.result.LeftOut = append(t.result.LeftOut, e.LeaveOut(reason))
	t.Notice(fmt.Sprintf("%s: left out, since %s", e.Position, reason))
}

// open never holds: a target that takes no commands must fail, and not hang the test.
func (t *targetTest) open(ctx context.Context) (down, up *link.Link, err error) {
	t.Link.Stall = link.Drop
	if t.Uplink != nil {
		t.Uplink = new(*t.Uplink)
		t.Uplink.Stall = link.Drop
	}
	d := t.scenario.Kind.Dictionary
	telemetry := &link.Content{Longest: longestOf(d)}
	down, err = link.Open(ctx, t.Link, link.Config{Sends: t.Uplink == nil, Longest: d.LongestCommand(), Receives: telemetry, EndsWithPeer: true, Notice: t.Notice})
	up = down
	if err == nil && t.Uplink != nil {
		up, err = link.Open(ctx, *t.Uplink, link.Config{Sends: true, Longest: d.LongestCommand(), Notice: t.Notice})
	}
	for _, l := range slices.Compact([]*link.Link{down, up}) {
		if err == nil && l.Listens() {
			t.Notice(fmt.Sprintf("%s: waiting for the target", l.Spec))
		}
	}
	return down, up, err
}

func (t *targetTest) follow(ctx context.Context) error {
	t.moved = time.Now()
	t.heard = time.Now()
	for !t.over() {
		wait, err := t.sendDue(ctx)
		if err != nil {
			return err
		}
		select {
		case chunk, more := <-t.telemetry:
			if !more {
				return nil
			}
			if t.bytes > 0 {
				t.pause = max(t.pause, time.Since(t.heard))
			}
			t.heard = time.Now()
			t.bytes += int64(len(chunk))
			t.watchOpening(chunk)
			if _, err := t.decoder.Write(chunk); errors.Is(err, sim.ErrNoTelemetry) {
				return nil
			} else if err != nil {
				return err
			}
		case <-time.After(wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// over reports whether no more is worth waiting for.
func (t *targetTest) over() bool {
	if time.Since(t.moved) > t.Timeout {
		return true
	}
	if t.sent < len(t.cues) || t.clock.Before(t.end) {
		return false
	}
	lacking := slices.ContainsFunc(t.result.Expectations, func(v *compare.Verdict) bool { return v.Matched < v.Min })
	return t.clock.After(t.last.Add(grace)) || t.clock.After(t.last) && !lacking || time.Since(t.heard) > max(leastQuiet, 2*t.pause)
}

func (t *targetTest) judge(r *sim.Record) error {
	if err := t.keepTime(r); err != nil {
		return err
	}
	if !r.Time.IsZero() {
		r.Time = r.Time.Add(-t.shift)
		if r.Type != dict.Problem {
			t.scout = nil
		}
	}
	if r.Time.After(t.last) { // after the scenario
		return nil
	}
	if t.stream.Types[r.Type.Name] == nil {
		t.stream.Types[r.Type.Name] = &compare.Type{}
	}
	t.stream.Types[r.Type.Name].Compared++
	return t.expectations.See(r)
}

func (t *targetTest) fail(kind compare.Kind, detail string) {
	t.stream.Findings = append(t.stream.Findings, &compare.Finding{
		Kind: kind, Stream: t.stream.Name, Count: 1, Cause: "unknown", Detail: detail, Offset: -1, Element: -1, Bit: -1, StreamBit: -1,
	})
}

// finish fails a target that was not followed to the end: what is expected never to happen would hold by default.
func (t *targetTest) finish(up link.Spec) error {
	err := t.decoder.Close()
	if mistake := t.expectations.Close(t.bytes, t.scenario.Start.Add(t.duration)); mistake != nil {
		return mistake
	}
	switch {
	case t.bytes == 0:
		t.fail(compare.Silent, "nothing came: check the cable and the power; --timeout waits longer")
	case errors.Is(err, sim.ErrNoTelemetry):
		t.fail(compare.Silent, fmt.Sprintf("%v; check the baud rate and the framing", err))
	case err != nil:
		return err
	case t.clock.IsZero():
		t.fail(compare.Silent, "its records never told the time")
	case t.clock.Before(t.end.Add(-min(leeway, t.duration/10))):
		t.fail(compare.Silent, fmt.Sprintf("its clock got to %s of the scenario's %s",
			text.FormatDuration(t.clock.Sub(t.scenario.Start).Truncate(time.Second)), text.FormatDuration(t.duration)))
	case t.sent < len(t.cues):
		t.fail(compare.NotSent, fmt.Sprintf("the telemetry ended before the command for %s was sent: check the uplink, or give a stand-in a lower --speed", text.FormatDuration(t.cues[t.sent].at)))
	case t.up.Counts().Sent < int64(t.sent):
		t.fail(compare.NotSent, fmt.Sprintf("only %d of %d left over %s: it was down, or the target was not reading", t.up.Counts().Sent, t.sent, up))
	}
	t.accountForTiming()
	return nil
}
