package live

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// maxCues is the most commands that are sent to a target.
const maxCues = 1_000_000

// gaugeSpan is long enough to measure a speed over, and too short for a target to have strayed from the emulator.
const gaugeSpan = 30 * time.Second

// cue says when to send a command, in terms of what the ground sees. A record's time lags the
// spacecraft's clock by as much as its format makes it, so the cues are found by running the emulator.
type cue struct {
	at   time.Duration
	unit []byte
	// It is due delay after a record with the time after has come; and overdue once one with the time before has.
	after, before time.Time
	delay         time.Duration
	// beforeAt is when that record came.
	beforeAt time.Duration
}

// timetable is what a faultless computer does with a scenario, as the ground sees it. It is a [sim.Downlink].
type timetable struct {
	cues []cue
	// first is the first time that a record has, latest the latest, and end that when the scenario ends.
	first, latest, end time.Time
	// firstAt and latestAt are when those records came.
	firstAt, latestAt time.Duration
	// openingSize is that of the stream's first unit, and openingAt is when it came.
	openingSize int64
	openingAt   time.Duration
	// gauge is the time of the first record to come gaugeSpan or more after the first, and gaugeAt is when it came.
	gauge   time.Time
	gaugeAt time.Duration
	// last is the latest time of any record, once the computer has sent all it holds.
	last time.Time
	// open is the first cue that lacks its before.
	open int
	// duration is how long the run lasts. Ending says why, if the scenario has an until.
	duration time.Duration
	ending   *scenario.Ending

	decoder sim.Decoder
	now     time.Duration
}

func newDecoder(s *scenario.Scenario, stream string, emit func(*sim.Record) error) (sim.Decoder, error) {
	return s.Kind.NewDecoder(sim.DecoderConfig{Stream: stream, Settings: s.Settings, Near: s.Start.Add(s.Duration / 2), Emit: emit})
}

// newTimetable decodes a stream as the target's will be.
func newTimetable(ctx context.Context, s *scenario.Scenario, stream string) (t *timetable, err error) {
	t = &timetable{}
	faultless := *s
	faultless.Faults = nil
	if t.decoder, err = newDecoder(s, stream, t.see); err != nil {
		return nil, err
	}
	f, err := flight.Start(&faultless, flight.Simulation{
		Streams: []string{stream}, Downlink: t, Command: t.command,
		Event: func(scenario.Event) error { return nil }, Ended: func(e *scenario.Ending) { t.ending = e },
	})
	if err != nil {
		return nil, err
	}
	err = f.Advance(ctx, s.Duration)
	if err == nil {
		t.end = t.latest
		t.duration = f.Now()
		err = f.Finish()
	}
	if err == nil {
		err = t.decoder.Close()
		if errors.Is(err, sim.ErrNoTelemetry) || err == nil && t.latest.IsZero() {
			err = fmt.Errorf("%s is too short to follow a target by: its stream %s would tell no time", s.Name, stream)
		}
	}
	t.last = t.latest
	if t.end.IsZero() {
		t.end = t.last
	}
	return t, errors.Join(err, f.Close())
}

func (*timetable) Truth(string, *sim.Record) error { return nil }

func (t *timetable) Send(u sim.Unit) error {
	latest := t.latest
	t.now = u.At
	if t.openingSize == 0 {
		t.openingSize = int64(len(u.Bytes))
		t.openingAt = u.At
	}
	_, err := t.decoder.Write(u.Bytes)
	// One frame may bring many times, and they all come at once.
	for ; t.open < len(t.cues) && t.latest.After(latest); t.open++ {
		t.cues[t.open].before = t.latest
		t.cues[t.open].beforeAt = u.At
	}
	return err
}

func (t *timetable) see(r *sim.Record) error {
	if r.Type == dict.Problem || !r.Time.After(t.latest) {
		return nil
	}
	t.latest = r.Time
	t.latestAt = t.now
	if t.first.IsZero() {
		t.first = r.Time
		t.firstAt = t.now
	}
	if t.gauge.IsZero() && t.now >= t.firstAt+gaugeSpan {
		t.gauge = r.Time
		t.gaugeAt = t.now
	}
	return nil
}

func (t *timetable) command(c flight.CommandLog) error {
	if len(t.cues) == maxCues {
		return fmt.Errorf("the scenario would send a target over the limit of %d commands", maxCues)
	}
	at := time.Duration(c.At*1e6+0.5) * time.Microsecond
	unit, err := hex.DecodeString(c.Bytes)
	t.cues = append(t.cues, cue{at: at, unit: unit, after: t.latest, delay: max(at-t.latestAt, 0)})
	return err
}
