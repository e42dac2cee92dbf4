package harness

import (
	"context"
	"errors"
	"slices"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// VerifyOptions shape a verification.
type VerifyOptions struct {
	// Streams names the streams to verify; none means all.
	Streams []string
	// NewDecoder, if set, makes the decoder to test in place of the computer's own.
	NewDecoder func(sim.DecoderConfig) (sim.Decoder, error)
	Notice     func(message string)
}

// Verify runs a scenario, decodes its downlink, compares every field of every
// record with the truth, and judges the expectations. A failed check is in the
// result; an error means that the check could not be made.
func Verify(ctx context.Context, s *scenario.Scenario, o VerifyOptions) (*compare.Result, error) {
	if len(o.Streams) == 0 {
		for _, stream := range s.Kind.Dictionary.Streams {
			o.Streams = append(o.Streams, stream.Name)
		}
	}
	streams, err := chooseStreams(s.Kind.Dictionary, o.Streams)
	if err != nil {
		return nil, err
	}
	if o.NewDecoder == nil {
		o.NewDecoder = s.Kind.NewDecoder
	}
	result := &compare.Result{Scenario: s}
	for _, e := range s.Expectations {
		if i := slices.IndexFunc(streams, e.Record.In); i >= 0 {
			result.Expectations = append(result.Expectations, &compare.Verdict{Expectation: e, Stream: streams[i]})
		} else if o.Notice != nil {
			o.Notice(e.Position.String() + ": left out, since no stream being verified carries " + e.Record.Name)
		}
	}
	checks := checks{}
	for _, stream := range streams {
		if checks[stream], err = newCheck(stream, result, o.NewDecoder); err != nil {
			return nil, err
		}
	}
	if err := Simulate(ctx, s, Simulation{Streams: streams, Truth: true, Downlink: checks, Notice: o.Notice}); err != nil {
		return nil, err
	}
	for _, stream := range streams {
		c := checks[stream]
		if err := c.decoder.Close(); err != nil && !errors.Is(err, sim.ErrNoTelemetry) {
			return nil, err
		}
		result.Streams = append(result.Streams, c.comparer.Finish())
	}
	return result, nil
}

// check feeds one stream to a decoder, and its records to a comparer.
type check struct {
	decoder  sim.Decoder
	comparer *compare.Comparer
	offset   int64
}

func newCheck(stream string, result *compare.Result, newDecoder func(sim.DecoderConfig) (sim.Decoder, error)) (c *check, err error) {
	s := result.Scenario
	c = &check{comparer: compare.New(stream)}
	verdicts := map[*dict.Record][]*compare.Verdict{}
	for _, v := range result.Expectations {
		if v.Stream == stream {
			verdicts[v.Record] = append(verdicts[v.Record], v)
		}
	}
	c.decoder, err = newDecoder(sim.DecoderConfig{Stream: stream, Settings: s.Settings, Near: s.Start.Add(s.Duration / 2), Emit: func(r *sim.Record) error {
		c.comparer.Decoded(r)
		for _, v := range verdicts[r.Type] {
			if err := v.See(r); err != nil {
				return err
			}
		}
		return nil
	}})
	return c, err
}

type checks map[string]*check

func (cs checks) Send(u sim.Unit) error {
	c := cs[u.Stream]
	if c.offset += int64(len(u.Bytes)); u.Garbled {
		c.comparer.Garbled(c.offset-int64(len(u.Bytes)), c.offset)
	}
	_, err := c.decoder.Write(u.Bytes)
	if errors.Is(err, sim.ErrNoTelemetry) {
		return nil // every record will be found missing
	}
	return err
}

func (cs checks) Truth(stream string, r *sim.Record) error {
	cs[stream].comparer.Truth(r)
	return nil
}
