package sweep_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/harness/sweep"
	"github.com/flatsat-sim/flatsat/sim"
)

// soakSeeds is the least that a computer's lines must add up to.
const soakSeeds = 1000

// soak is one line of the soak. A duration of 0 is the scenario's own, and no streams means all.
type soak struct {
	scenario         string
	duration         time.Duration
	streams          []string
	first, last      int
	commands, faults int
}

// Where the scenario's own commands reach the modes, there are few random ones, so that they do not undo that.
var soaks = map[string][]soak{
	"dpu": {{"sampex-orbit", 15 * time.Minute, nil, 1, 1000, 20, 6}},
	"cds": {
		{"galileo-realtime", 100 * time.Minute, []string{"frames", "packets", "tdm"}, 1, 350, 6, 8},
		{"galileo-encounter", 0, []string{"frames", "packets", "tdm"}, 351, 620, 6, 8},
		{"galileo-tape", 0, []string{"tdm"}, 621, 700, 6, 8},
		{"galileo-engineering", 0, []string{"frames", "packets", "tdm"}, 701, 950, 6, 8},
		{"galileo-engineering", 0, []string{"symbols"}, 951, 1000, 6, 8},
	},
	"fos": {
		{"fos-spectrum", 0, nil, 1, 300, 12, 8},
		{"fos-rapid-readout", 5 * time.Minute, nil, 301, 600, 20, 12},
		{"fos-target-acquisition", 10 * time.Minute, nil, 601, 850, 8, 8},
		{"fos-safing", 0, nil, 851, 1000, 12, 8},
	},
	"demosat": {
		{"demosat-orbit", 5 * time.Minute, nil, 1, 900, 20, 8},
		{"demosat-orbit", 25 * time.Minute, nil, 901, 1000, 6, 12},
	},
	"pus": {{"pus-services", 3 * time.Minute, nil, 1, 1000, 20, 8}},
	"fds": {
		{"voyager-playback", 0, []string{"frames", "low_rate"}, 1, 500, 6, 12},
		{"voyager-vim7", 0, nil, 501, 700, 6, 12},
		{"voyager-cruise", 0, []string{"frames"}, 701, 800, 6, 12},
		{"voyager-cruise", 20 * time.Minute, []string{"symbols"}, 801, 900, 6, 12},
		{"voyager-playback", 20 * time.Minute, []string{"symbols"}, 901, 1000, 6, 12},
	},
}

// soaked returns the built-in computers, and the example spacecraft.
func soaked(t *testing.T) []sim.Kind {
	kinds := harness.Computers()
	for _, name := range []string{"demosat", "pus"} {
		kind, err := harness.Computer(name)
		require.NoError(t, err)
		kinds = append(kinds, kind)
	}
	return kinds
}

func (s soak) plan() sweep.Plan {
	return sweep.Plan{
		Scenario: s.scenario, Duration: s.duration, Streams: s.streams, Seeds: fmt.Sprintf("%d..%d", s.first, s.last),
		RandomCommands: s.commands, RandomFaults: s.faults,
	}
}

func TestSoak(t *testing.T) {
	dir := os.Getenv("FLATSAT_SOAK")
	if dir == "" {
		t.Skip("it takes minutes: run make soak")
	}
	for _, kind := range soaked(t) {
		for _, s := range soaks[kind.Dictionary.Name] {
			name := s.scenario + "-" + s.plan().Seeds
			t.Run(kind.Dictionary.Name+"/"+name, func(t *testing.T) {
				summary, err := sweep.Run(t.Context(), s.plan(), sweep.Options{Dir: filepath.Join(dir, name), Restart: true})
				require.NoError(t, err)
				t.Log("\n", summary)
				assert.True(t, summary.Passed())
			})
		}
	}
}

func TestEveryComputerIsInTheSoak(t *testing.T) {
	for _, kind := range soaked(t) {
		seeds := 0
		for _, s := range soaks[kind.Dictionary.Name] {
			loaded, err := harness.LoadBundled(s.scenario, scenario.Overrides{})
			require.NoError(t, err)
			assert.Equal(t, kind.Dictionary.Name, loaded.Kind.Dictionary.Name, s.scenario)
			seeds += s.last - s.first + 1
		}
		assert.GreaterOrEqual(t, seeds, soakSeeds, "add a line to soaks for %s", kind.Dictionary.Name)
	}
}

// Each file is a short scenario that once failed, and says why.
func TestWhatTheSoakFoundStaysFixed(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.yaml")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			s, err := harness.Load(path, scenario.Overrides{})
			require.NoError(t, err)
			result, err := harness.Verify(t.Context(), s, harness.VerifyOptions{Notice: func(message string) { assert.NotContains(t, message, "hit nothing") }})
			require.NoError(t, err)
			assert.Empty(t, result.Findings())
			assert.True(t, result.Passed())
		})
	}
}
