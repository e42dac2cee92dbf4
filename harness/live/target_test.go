package live

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

// board is a paced target for a synctest bubble, whose clock moves only when every goroutine waits. Its link never closes.
type board struct {
	pace      *pacer
	telemetry chan []byte
	commands  chan []byte
	// arrivals holds when each command came, on its own clock.
	arrivals []time.Duration
}

// uplinkFrom is a board whose uplink is down until some time.
type uplinkFrom struct {
	*board
	from time.Duration
}

func (u uplinkFrom) Connected() bool { return u.pace.now() >= u.from }

func (b *board) Counts() link.Counts { return link.Counts{Sent: int64(len(b.arrivals))} }

func (b *board) Send(_ context.Context, unit []byte) error {
	b.arrivals = append(b.arrivals, b.pace.now())
	b.commands <- unit
	return nil
}

type boardDownlink struct {
	*board
	ctx context.Context
}

func (boardDownlink) Truth(string, *sim.Record) error { return nil }

func (d boardDownlink) Send(u sim.Unit) error {
	sleep(d.ctx, d.pace.until(u.At))
	select {
	case d.telemetry <- slices.Clone(u.Bytes):
	case <-d.ctx.Done():
	}
	return nil
}

func (b *board) fly(ctx context.Context, s *scenario.Scenario) error {
	f, err := harness.Start(s, harness.Simulation{Streams: []string{s.Kind.Dictionary.Streams[0].Name}, Downlink: boardDownlink{b, ctx}})
	if err != nil {
		return err
	}
	for err == nil && f.Now() < s.Duration && ctx.Err() == nil {
		sleep(ctx, b.pace.until(f.Now()))
		for len(b.commands) > 0 {
			err = errors.Join(err, f.Apply(scenario.Event{Command: <-b.commands}))
		}
		err = errors.Join(err, f.Advance(context.WithoutCancel(ctx), f.Now()+time.Second))
	}
	return errors.Join(err, f.Finish(), f.Close())
}

func read(t *testing.T, source string) *scenario.Scenario {
	s, err := scenario.Read("s.yaml", strings.NewReader("version: 1\n"+source), scenario.Options{Computer: harness.Computer})
	require.NoError(t, err)
	return s
}

// try follows a board that flies one scenario at a speed, and judges it by another. It returns the wall time that took.
func try(t *testing.T, flown string, speed float64, judged string, o TargetOptions) (b *board, tried *targetTest, took time.Duration) {
	return tryWithUplinkFrom(t, 0, flown, speed, judged, o)
}

func tryWithUplinkFrom(t *testing.T, from time.Duration, flown string, speed float64, judged string, o TargetOptions) (b *board, tried *targetTest, took time.Duration) {
	synctest.Test(t, func(t *testing.T) {
		var err error
		tried, err = newTargetTest(t.Context(), read(t, judged), o)
		require.NoError(t, err)
		b = &board{pace: newPacer(0, speed), telemetry: make(chan []byte), commands: make(chan []byte, 8)}
		tried.telemetry, tried.up = b.telemetry, uplinkFrom{b, from}
		s := read(t, flown)
		go func() { assert.NoError(t, b.fly(t.Context(), s)) }()
		require.NoError(t, tried.follow(t.Context()))
		require.NoError(t, tried.finish(link.Spec{}))
		took = time.Since(b.pace.anchor)
	})
	return b, tried, took
}

func TestCommandsReachAPacedTargetOnItsOwnClock(t *testing.T) {
	for computer, targetTest := range map[string]string{
		"dpu": `commands: [{at: 150500ms, raw: FFFFFFFFFFFFFFFF}, {at: 3m, raw: FFFFFFFFFFFFFFFF}]
expect: [{record: command_error_echo, count: 2}, {record: low_res_rates, count: {min: 39}}]`, // those come last, from the recorder
		"fds": `commands: [{at: 150500ms, send: SC21AG, args: {state: on}}, {at: 3m, send: SC06BB, args: {mode: UV5a}}]
expect: [{record: frame, after: 3m, where: format == "UV5a"}, {record: problem, never: true}]`,
	} {
		flown := "duration: 4m\ncomputer: " + computer + "\n"
		for _, c := range []struct{ speed, given float64 }{{1, 0}, {120, 0}, {0.5, 0.5}} {
			b, tried, _ := try(t, flown, c.speed, flown+targetTest, TargetOptions{Speed: c.given, Timeout: time.Hour})
			assert.True(t, tried.result.Passed(), "%s %v", computer, c)
			assert.Empty(t, tried.result.Notes)
			require.Len(t, b.arrivals, 2)
			assert.InDelta(t, 150.5, b.arrivals[0].Seconds(), 0.01, "%s %v", computer, c)
			assert.InDelta(t, 180, b.arrivals[1].Seconds(), 0.01, "%s %v", computer, c)
		}
	}
}

func TestATargetThatGoesQuietIsWaitedForOnlySoLong(t *testing.T) {
	const minute = "computer: dpu\nduration: 1m\n"
	_, tried, took := try(t, minute, 60, minute+"expect: [{record: command_error_echo}]", TargetOptions{})
	assert.InDelta(t, (time.Second + leastQuiet).Seconds(), took.Seconds(), 0.2, "at the end")
	assert.Empty(t, tried.result.Findings())
	assert.False(t, tried.result.Passed())

	_, tried, took = try(t, minute, 60, "computer: dpu\nduration: 8m", TargetOptions{})
	assert.InDelta(t, (time.Second + DefaultTimeout).Seconds(), took.Seconds(), 0.2, "short of the end")
	require.Len(t, tried.result.Findings(), 1)
	assert.Contains(t, tried.result.Findings()[0].Detail, "of the scenario's 8m")
}

func TestATargetIsFollowedAsFarAsTheEmulatorsUntil(t *testing.T) {
	_, tried, took := try(t, "computer: dpu\nduration: 1h", 1, `computer: dpu
duration: 1h
until: {record: command_error_echo, then: 20s}
commands: [{at: 20s, raw: FFFFFFFFFFFFFFFF}, {at: 30m, send: reset}]
expect: [{record: command_error_echo}, {record: status, after: 50m}]`, TargetOptions{})
	assert.True(t, tried.result.Passed())
	assert.Less(t, took, time.Minute)

	const targetTest = "computer: dpu\nduration: 1h\nuntil: {record: command_error_echo}\ncommands: [{at: 1m, raw: FFFFFFFFFFFFFFFF}]"
	_, tried, _ = try(t, "computer: dpu\nduration: 2m\nfaults: [{kind: lost_command}]", 60, targetTest, TargetOptions{})
	assert.Empty(t, tried.result.Findings())
	assert.False(t, tried.result.Passed(), "the awaited record must come from the target")
}
