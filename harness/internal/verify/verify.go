// Package verify judges a decoder against the truth, and a scenario's expectations, on a new run or on a stored one.
package verify

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/expect"
	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/internal/shrink"
	"github.com/flatsat-sim/flatsat/harness/internal/testcase"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Options shape a verification.
type Options struct {
	// Streams names the streams to verify. None means all, or for a Decoder the computer's first.
	Streams []string
	// Decoder, if set, is a user's decoder to test.
	Decoder *testcase.Decoder
	// NewDecoder, if set, makes the decoder to test in place of the computer's own.
	NewDecoder func(sim.DecoderConfig) (sim.Decoder, error)
	// Coverage asks what the scenario never exercises.
	Coverage bool
	Notice   func(message string)
	// Watcher, if set, follows the run. It must not be shared between runs.
	Watcher Watcher
}

func (o *Options) notice(message string) {
	if o.Notice != nil {
		o.Notice(message)
	}
}

// Check reports what is wrong with the options for a computer, without running anything.
func (o *Options) Check(kind sim.Kind) error {
	streams, err := flight.ChooseStreams(kind.Dictionary, o.Streams)
	if err != nil || o.Decoder == nil {
		return err
	}
	t, err := testcase.New(nil, kind, streams[0], o.Decoder)
	if err == nil {
		t.Close()
	}
	return err
}

// streams chooses among those that there are.
func (o *Options) streams(d *dict.Dictionary, there []string) ([]string, error) {
	switch {
	case len(o.Streams) > 0:
		return flight.ChooseStreams(d, o.Streams)
	case o.Decoder != nil:
		return there[:1], nil
	}
	return there, nil
}

// Scenario runs a scenario, decodes its downlink, compares every field of every
// record with the truth, and judges the expectations. A failed check is in the
// result; an error means that the check could not be made.
func Scenario(ctx context.Context, s *scenario.Scenario, o Options) (*compare.Result, error) {
	result, err := verifyScenario(ctx, s, o)
	return result, testcase.ExplainScratch(err)
}

func verifyScenario(ctx context.Context, s *scenario.Scenario, o Options) (*compare.Result, error) {
	var all []string
	for _, stream := range s.Kind.Dictionary.Streams {
		all = append(all, stream.Name)
	}
	streams, err := o.streams(s.Kind.Dictionary, all)
	if err != nil {
		return nil, err
	}
	testcase.ClearScratch()
	v := newVerification(s, streams, o)
	defer v.close()
	if err := v.prepare(streams); err != nil {
		return nil, err
	}
	to := flight.Simulation{Streams: v.expectations.Streams(), Truth: true, Downlink: v, Command: v.command, Ended: v.ended, Notice: o.Notice}
	if w := o.Watcher; w != nil {
		w.Begin(s.Kind, runfolder.NewManifest(s, streams))
		to.Modes = w.Modes
		to.Original = w.Original
		to.Fault = func(f flight.FaultLog) error {
			w.Fault(f)
			return nil
		}
		to.Notice = func(message string) {
			w.Notice(message)
			o.notice(message)
		}
	}
	if err := flight.Simulate(ctx, s, to); err != nil {
		return nil, err
	}
	for _, stream := range to.Streams {
		if described, _ := s.Kind.Dictionary.Stream(stream); described.Optional && len(o.Streams) > 0 && slices.Contains(streams, stream) && v.checks[stream].size == 0 {
			o.notice("the run sends nothing on the stream " + stream + ", so nothing is checked there")
		}
		if err := v.finish(ctx, v.checks[stream]); err != nil {
			return nil, err
		}
	}
	v.expectations.Conclude(v.Result, v.Ending, o.notice)
	return v.Result, nil
}

// verification is a scenario's downlink.
type verification struct {
	*compare.Result
	options      Options
	checks       map[string]*check
	expectations *expect.Judge
}

func newVerification(s *scenario.Scenario, streams []string, o Options) *verification {
	var others []string
	for _, stream := range s.Kind.Dictionary.Streams {
		if !slices.Contains(streams, stream.Name) {
			others = append(others, stream.Name)
		}
	}
	return &verification{
		Result:  &compare.Result{Name: s.Name, Scenario: s, Decoder: testcase.Describe(o.Decoder)},
		options: o, checks: map[string]*check{}, expectations: expect.NewJudge(s, streams, others, o.notice),
	}
}

// check follows one stream. A decoder of ours feeds the expectations, and the comparer if there is no test case for a user's.
// A stream that only the expectations need has neither.
type check struct {
	decoder      sim.Decoder
	expectations *expect.Stream
	comparer     *compare.Comparer
	testCase     *testcase.Case
	size         int64
}

func (c *check) decoded(r *sim.Record) error {
	if c.comparer != nil {
		c.comparer.Decoded(r)
	}
	return c.expectations.See(r)
}

func (v *verification) prepare(streams []string) (err error) {
	s := v.Scenario
	o := &v.options
	if o.Coverage {
		v.Coverage = compare.NewCoverage(s.Kind.Dictionary, streams)
	}
	newDecoder := s.Kind.NewDecoder
	if o.NewDecoder != nil {
		newDecoder = o.NewDecoder
	}
	for _, stream := range v.expectations.Streams() {
		c := &check{expectations: v.expectations.Stream(stream)}
		v.checks[stream] = c
		switch {
		case !slices.Contains(streams, stream):
		case o.Decoder == nil:
			c.comparer = compare.New(stream)
		default:
			if c.testCase, err = testcase.New(runfolder.NewManifest(s, []string{stream}), s.Kind, stream, o.Decoder); err != nil {
				return err
			}
		}
		config := sim.DecoderConfig{Stream: stream, Settings: s.Settings, Near: s.Start.Add(s.Duration / 2), Emit: c.decoded}
		if o.Watcher != nil && slices.Contains(watchedStreams(s.Kind, streams), stream) {
			watchDecoder(o.Watcher, s.Kind, &config)
		}
		if c.decoder, err = newDecoder(config); err != nil {
			return err
		}
	}
	return nil
}

// judge returns nil for a stream that is not verified.
func (c *check) judge() sim.Downlink {
	switch {
	case c.testCase != nil:
		return c.testCase
	case c.comparer != nil:
		return c.comparer
	}
	return nil
}

func (v *verification) Send(u sim.Unit) error {
	c := v.checks[u.Stream]
	c.size += int64(len(u.Bytes))
	if judge := c.judge(); judge != nil {
		if err := judge.Send(u); err != nil {
			return err
		}
	}
	if _, err := c.decoder.Write(u.Bytes); !errors.Is(err, sim.ErrNoTelemetry) {
		return err
	}
	return nil // every record will be found missing
}

func (v *verification) Truth(stream string, r *sim.Record) error {
	judge := v.checks[stream].judge()
	if judge == nil {
		return nil
	}
	if v.Coverage != nil {
		v.Coverage.Record(r)
	}
	return judge.Truth(stream, r)
}

func (v *verification) command(c flight.CommandLog) error {
	if v.Coverage != nil && (c.Status == sim.Accepted || c.Status == sim.Stored) {
		v.Coverage.Command(c.Command)
	}
	if v.options.Watcher != nil {
		v.options.Watcher.Command(c)
	}
	return nil
}

func (v *verification) ended(e *scenario.Ending) {
	v.Ending = e
	for _, c := range v.checks {
		if c.testCase != nil {
			runfolder.NoteEnding(c.testCase.Manifest, e)
		}
	}
}

func (v *verification) finish(ctx context.Context, c *check) error {
	if err := c.decoder.Close(); err != nil && !errors.Is(err, sim.ErrNoTelemetry) {
		return err
	}
	length := v.Scenario.Duration
	if v.Ending != nil {
		length = v.Ending.At
	}
	if err := c.expectations.Close(c.size, v.Scenario.Start.Add(length)); err != nil || c.judge() == nil {
		return err
	}
	if c.testCase == nil {
		stream := c.comparer.Finish()
		if described, _ := v.Scenario.Kind.Dictionary.Stream(stream.Name); !described.Optional || len(stream.Types)+len(stream.Findings) > 0 || len(v.options.Streams) > 0 {
			v.Streams = append(v.Streams, stream)
		}
		return nil
	}
	stream, err := c.testCase.Run(ctx)
	if err != nil {
		return err
	}
	v.Streams = append(v.Streams, stream)
	if v.Smallest == nil && v.options.Decoder.ShrinkTo != "" {
		v.Smallest, err = shrink.Save(ctx, c.testCase, excerptName(v.Scenario.Name))
		if err != nil && ctx.Err() == nil {
			v.options.notice("the smallest failing downlink was not written: " + err.Error())
		}
	}
	return ctx.Err()
}

func (v *verification) close() {
	for _, c := range v.checks {
		if c.testCase != nil {
			c.testCase.Close()
		}
	}
}

// excerptName names the folder of a scenario's smallest failing downlink.
func excerptName(scenarioName string) string {
	return strings.TrimSuffix(filepath.Base(scenarioName), filepath.Ext(scenarioName))
}
