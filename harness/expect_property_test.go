package harness_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// plainClaim is an expectation that the test can judge without the product's help.
type plainClaim struct {
	record *dict.Record
	// field is "" for a claim with no condition. Otherwise its greatest element must be at least so much.
	field    string
	atLeast  float64
	from, to time.Duration
	// limit is a count to compare with.
	limit int
}

// forms returns the claim in each form, and then each form's opposite in the same order.
func (c plainClaim) forms() (claims, opposites []string) {
	window := "record: " + c.record.Name
	if c.from >= 0 {
		window += fmt.Sprintf(", after: %s", c.from)
	}
	if c.to >= 0 {
		window += fmt.Sprintf(", before: %s", c.to)
	}
	if c.field == "" {
		return []string{window + ", never: true", window + fmt.Sprintf(", count: {max: %d}", c.limit)},
			[]string{window, window + fmt.Sprintf(", count: {min: %d}", c.limit+1)}
	}
	value := c.field
	if c.record.Field(c.field).IsArray() {
		value = "max([-1e18] + " + value + ")"
	}
	holds, fails := fmt.Sprintf(`, where: "%s >= %g"`, value, c.atLeast), fmt.Sprintf(`, where: "not %s >= %g"`, value, c.atLeast)
	return []string{window + holds + ", never: true", window + holds + fmt.Sprintf(", count: {max: %d}", c.limit), window + holds + ", always: true"},
		[]string{window + holds, window + holds + fmt.Sprintf(", count: {min: %d}", c.limit+1), window + fails}
}

// decodedStream is all that a stream gave.
type decodedStream struct {
	records []*sim.Record
	size    int64
}

// times gives the earliest and the latest time of a record, from the start, by looking at its neighbours.
func (d decodedStream) times(i int, s *scenario.Scenario) (earliest, latest time.Duration) {
	r := d.records[i]
	if !r.Time.IsZero() {
		return r.Time.Sub(s.Start), r.Time.Sub(s.Start)
	}
	timed := func(n *sim.Record) bool { return !n.Time.IsZero() && n.Type != dict.Problem }
	ownType := func(n *sim.Record) bool { return timed(n) && n.Type == r.Type }
	neighbour := timed
	if slices.ContainsFunc(d.records[:i], ownType) {
		neighbour = ownType
	}
	before := &sim.Record{Time: s.Start}
	for _, n := range d.records[:i] {
		if neighbour(n) {
			before = n
		}
	}
	after := &sim.Record{Time: s.Start.Add(max(s.Duration, before.Time.Sub(s.Start))), Offset: d.size}
	if k := slices.IndexFunc(d.records[i:], neighbour); k >= 0 {
		after = d.records[i+k]
	}
	first, second := before.Time.Sub(s.Start), after.Time.Sub(s.Start)
	if r.Type == dict.Problem {
		return min(first, second), max(first, second)
	}
	part := 0.5
	if after.Offset > before.Offset {
		part = min(max(float64(r.Offset-before.Offset)/float64(after.Offset-before.Offset), 0), 1)
	}
	between := first + time.Duration(part*float64(second-first))
	return between, between
}

// judge is the reference: it has every record at hand, and follows the manual word for word.
func (c plainClaim) judge(streams []decodedStream, s *scenario.Scenario) (claims, opposites []bool) {
	var mostMeeting, mostFailing int
	for _, d := range streams {
		var meeting, failing int
		for i, r := range d.records {
			if r.Type != c.record {
				continue
			}
			if earliest, latest := d.times(i, s); c.from >= 0 && latest < c.from || c.to >= 0 && earliest > c.to {
				continue
			}
			switch {
			case c.field == "":
				meeting++
			case !r.Value(c.field).Present:
			case slices.ContainsFunc(r.Numbers(c.field), func(v float64) bool { return v >= c.atLeast }):
				meeting++
			default:
				failing++
			}
		}
		mostMeeting, mostFailing = max(mostMeeting, meeting), max(mostFailing, failing)
	}
	return []bool{mostMeeting == 0, mostMeeting <= c.limit, mostMeeting > 0 && mostFailing == 0},
		[]bool{mostMeeting > 0, mostMeeting > c.limit, mostFailing > 0}
}

// collector decodes each stream of a run, and keeps the records.
type collector struct {
	decoders map[string]sim.Decoder
	streams  map[string]*decodedStream
}

func (c collector) Truth(string, *sim.Record) error { return nil }

func (c collector) Send(u sim.Unit) error {
	c.streams[u.Stream].size += int64(len(u.Bytes))
	if _, err := c.decoders[u.Stream].Write(u.Bytes); !errors.Is(err, sim.ErrNoTelemetry) {
		return err
	}
	return nil
}

func collect(t *rapid.T, s *scenario.Scenario, streams []string) map[string]*decodedStream {
	c := collector{decoders: map[string]sim.Decoder{}, streams: map[string]*decodedStream{}}
	for _, name := range streams {
		d := &decodedStream{}
		decoder, err := s.Kind.NewDecoder(sim.DecoderConfig{Stream: name, Settings: s.Settings, Near: s.Start.Add(s.Duration / 2), Emit: func(r *sim.Record) error {
			d.records = append(d.records, r.Clone())
			return nil
		}})
		require.NoError(t, err)
		c.decoders[name], c.streams[name] = decoder, d
	}
	require.NoError(t, harness.Simulate(t.Context(), s, harness.Simulation{Streams: streams, Downlink: c}))
	for name, d := range c.streams {
		if err := c.decoders[name].Close(); !errors.Is(err, sim.ErrNoTelemetry) {
			require.NoError(t, err)
		}
		if d.size > 0 && !slices.ContainsFunc(d.records, func(r *sim.Record) bool { return r.Type != dict.Problem }) {
			d.records = append(d.records, sim.Problem{Kind: dict.Undecodable, Bytes: d.size}.Record())
		}
	}
	return c.streams
}

func drawScenario(t *rapid.T, computer string, duration time.Duration) string {
	var faults []string
	for range rapid.IntRange(0, 3).Draw(t, "faults") {
		at := time.Duration(rapid.IntRange(0, int(duration.Seconds())-1).Draw(t, "at")) * time.Second
		faults = append(faults, fmt.Sprintf(rapid.SampledFrom([]string{
			"{kind: lost, at: %s}", "{kind: junk, bytes: 50, at: %s}", "{kind: repeated, at: %s}", "{kind: burst, bits: 3000, at: %s}",
			"{kind: bit_errors, rate: 0.001, from: %s}", "{kind: bit_errors, rate: 0.3, from: %s}",
		}).Draw(t, "fault"), at))
	}
	return fmt.Sprintf("version: 1\ncomputer: %s\nduration: %s\nseed: %d\nfaults: [%s]\n", computer, duration, rapid.Uint16().Draw(t, "seed"), strings.Join(faults, ", "))
}

// drawClaim makes one about a record that came, so that it can go either way.
func drawClaim(t *rapid.T, records []*sim.Record, duration time.Duration) plainClaim {
	c := plainClaim{record: dict.Problem, from: -1, to: -1, limit: rapid.IntRange(0, 6).Draw(t, "limit")}
	// The odd microsecond keeps a window's end off a time that rounding could move across it.
	moment := rapid.Map(rapid.IntRange(0, int(duration.Seconds())-1), func(s int) time.Duration { return time.Duration(s)*time.Second + 317*time.Microsecond })
	if rapid.Bool().Draw(t, "after") {
		c.from = moment.Draw(t, "from")
	}
	if rapid.Bool().Draw(t, "before") {
		c.to = max(c.from, moment.Draw(t, "to"))
	}
	if len(records) == 0 {
		return c
	}
	r := records[rapid.IntRange(0, len(records)-1).Draw(t, "record")]
	c.record = r.Type
	i := rapid.IntRange(0, len(r.Values)-1).Draw(t, "field")
	if f := &r.Type.Fields[i]; len(r.Values[i].Codes) > 0 && f.Kind != dict.Bytes {
		c.field, c.atLeast = f.Name, slices.Max(r.Numbers(f.Name))
	}
	return c
}

// trialRun says how long a computer runs. Records are judged on its streams, and problems on the others too.
type trialRun struct {
	computer        string
	duration        time.Duration
	streams, others []string
}

var trialRuns = []trialRun{
	{computer: "dpu", duration: 30 * time.Second, streams: []string{"packets"}, others: []string{"frames"}},
	{computer: "fds", duration: 4 * time.Minute, streams: []string{"frames"}},
	{computer: "cds", duration: 8 * time.Minute, streams: []string{"frames", "tdm"}, others: []string{"packets"}},
	{computer: "fos", duration: 10 * time.Second, streams: []string{"packets", "engineering"}},
}

func TestVerdictsEqualThoseOfAPlainJudge(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(rt *rapid.T) {
		c := rapid.SampledFrom(trialRuns).Draw(rt, "run")
		verified := slices.Concat(c.streams, c.others)
		source := drawScenario(rt, c.computer, c.duration)
		s := parse(t, source)
		decoded := collect(rt, s, verified)
		var sent []*sim.Record
		for _, name := range c.streams {
			sent = append(sent, decoded[name].records...)
		}
		untimed := slices.DeleteFunc(slices.Clone(sent), func(r *sim.Record) bool { return !r.Time.IsZero() })

		var expectations []string
		var want []bool
		for _, from := range [][]*sim.Record{sent, sent, untimed, untimed, nil} {
			claim := drawClaim(rt, from, c.duration)
			var judged []decodedStream
			for _, name := range verified {
				if claim.record == dict.Problem || slices.Contains(c.streams, name) {
					judged = append(judged, *decoded[name])
				}
			}
			claims, opposites := claim.forms()
			held, oppositeHeld := claim.judge(judged, s)
			for i := range claims {
				expectations = append(expectations, claims[i], opposites[i])
				want = append(want, held[i], oppositeHeld[i])
			}
		}
		result, err := harness.Verify(rt.Context(), parse(t, source+"expect:\n- {"+strings.Join(expectations, "}\n- {")+"}"), on(verified...))
		require.NoError(rt, err)
		requireVerdicts(rt, result.Expectations, want)
	})
}

// requireVerdicts takes pairs of an expectation and its opposite.
func requireVerdicts(t *rapid.T, verdicts []*compare.Verdict, want []bool) {
	require.Len(t, verdicts, len(want))
	for pair := range slices.Chunk(verdicts, 2) {
		require.False(t, pair[0].Held() && pair[1].Held(), "both %s and %s", pair[0], pair[1])
	}
	for i, v := range verdicts {
		require.Equal(t, want[i], v.Held(), "%s: %s", v, v.Found())
	}
}
