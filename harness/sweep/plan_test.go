package sweep

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
)

func cases(t *testing.T, p Plan) (all []string) {
	t.Helper()
	s, err := newSpace(p)
	require.NoError(t, err)
	for i := range s.cases {
		all = append(all, s.at(i).String())
	}
	return all
}

func TestSeedsAreCountedOrListed(t *testing.T) {
	const name = "voyager-cruise"
	assert.Len(t, cases(t, Plan{Scenario: name}), DefaultSeeds)
	assert.Equal(t, []string{"case 0 (seed 1977)", "case 1 (seed 1978)"}, cases(t, Plan{Scenario: name, Seeds: "2"}))
	assert.Equal(t, []string{"case 0 (seed 5)", "case 1 (seed 6)"}, cases(t, Plan{Scenario: name, Seeds: "2", Seed: new(uint64(5))}))
	assert.Equal(t, []string{"case 0 (seed 1)", "case 1 (seed 2)", "case 2 (seed 9)", "case 3 (seed 4)"}, cases(t, Plan{Scenario: name, Seeds: "1..2, 9,4-4"}))
}

func TestSeedsVaryFastestThenEbN0ThenTheGrid(t *testing.T) {
	all := cases(t, Plan{Scenario: "voyager-cruise", Seeds: "1,2", EbN0: "2,3", Grid: []string{"program=VIM-5,VIM-7", "spacecraft=1..2"}})
	require.Len(t, all, 16)
	assert.Equal(t, "case 1 (seed 2, program=VIM-5, spacecraft=1, Eb/N0 2 dB)", all[1])
	assert.Equal(t, "case 2 (seed 1, program=VIM-5, spacecraft=1, Eb/N0 3 dB)", all[2])
	assert.Equal(t, "case 4 (seed 1, program=VIM-5, spacecraft=2, Eb/N0 2 dB)", all[4])
	assert.Equal(t, "case 8 (seed 1, program=VIM-7, spacecraft=1, Eb/N0 2 dB)", all[8])
}

func TestRangesLandOnTheirSteps(t *testing.T) {
	for list, want := range map[string][]string{
		"0..0.3:0.1":   {"0", "0.1", "0.2", "0.3"},
		"-1..1,7":      {"-1", "0", "1", "7"},
		"1e2..300:1e2": {"100", "200", "300"},
		"../a.csv, 5m": {"../a.csv", "5m"},
	} {
		values, err := expand(list)
		require.NoError(t, err, list)
		assert.Equal(t, want, values, list)
	}
}

type nowhere struct{}

func (nowhere) Send(sim.Unit) error             { return nil }
func (nowhere) Truth(string, *sim.Record) error { return nil }

func drawn(t *testing.T, p Plan, seed uint64) *scenario.Scenario {
	t.Helper()
	space, err := newSpace(p)
	require.NoError(t, err)
	s, err := space.scenario(Case{Seed: seed})
	require.NoError(t, err)
	return s
}

func simulate(ctx context.Context, s *scenario.Scenario, to harness.Simulation) error {
	to.Downlink = nowhere{}
	return harness.Simulate(ctx, s, to)
}

// eachComputer gives a plan for a scenario with no commands or faults of its own.
func eachComputer(t *testing.T, test func(*testing.T, sim.Kind, Plan)) {
	for _, kind := range harness.Computers() {
		t.Run(kind.Dictionary.Name, func(t *testing.T) {
			path := t.TempDir() + "/s.yaml"
			require.NoError(t, writeFile(path, []byte("{version: 1, duration: 5m, computer: "+kind.Dictionary.Name+"}")))
			test(t, kind, Plan{Scenario: path})
		})
	}
}

func TestRandomCommandsAreSentValidAndInvalid(t *testing.T) {
	eachComputer(t, func(t *testing.T, kind sim.Kind, p Plan) {
		p.RandomCommands = 20 * len(kind.Dictionary.Commands)
		names, sent, invalid, accepted := map[string]bool{}, 0, 0, 0
		require.NoError(t, simulate(t.Context(), drawn(t, p, 1), harness.Simulation{Command: func(c harness.CommandLog) error {
			if sent++; c.Command == "" {
				invalid++
				assert.NotEqual(t, sim.Accepted, c.Status, c.Bytes)
			} else if names[c.Command] = true; c.Status == sim.Accepted {
				accepted++
			}
			return nil
		}}))
		assert.GreaterOrEqual(t, sent, p.RandomCommands)
		assert.InDelta(t, 0.25, float64(invalid)/float64(sent), 0.1)
		assert.Positive(t, accepted)
		assert.Len(t, names, len(kind.Dictionary.Commands))
	})
}

func TestRandomFaultsOfEveryKindHit(t *testing.T) {
	eachComputer(t, func(t *testing.T, kind sim.Kind, p Plan) {
		p.RandomCommands, p.RandomFaults = 100, 20
		hit := map[string]bool{}
		to := harness.Simulation{Fault: func(f harness.FaultLog) error { hit[f.Kind] = true; return nil }}
		if soft, ok := kind.Dictionary.SoftStream(); ok {
			to.Streams = []string{soft.Name}
		} else {
			hit[string(channel.Noise)] = true
		}
		for seed := uint64(0); seed < 50 && len(hit) < len(scenario.FaultKinds()); seed++ {
			require.NoError(t, simulate(t.Context(), drawn(t, p, seed), to))
		}
		for _, name := range scenario.FaultKinds() {
			assert.True(t, hit[name], name)
		}
	})
}

func TestWhatIsRandomFollowsTheSeed(t *testing.T) {
	s := func(seed uint64) *scenario.Scenario {
		return drawn(t, Plan{Scenario: "sampex-orbit", Duration: time.Minute}, seed)
	}
	for _, draw := range []func(*scenario.Scenario, int) []string{randomCommands, randomFaults} {
		first := draw(s(1), 5)
		assert.Equal(t, first, draw(s(1), 5))
		assert.NotEqual(t, first, draw(s(2), 5))
	}
}
