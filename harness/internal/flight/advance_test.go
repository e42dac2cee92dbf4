package flight_test

import (
	"fmt"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

func TestWhatIsDueAtOneTimeHappensInOneOrder(t *testing.T) {
	files := fstest.MapFS{
		"live.jsonl": {Data: []byte(`{"at":5,"command":"01"}` + "\n" + `{"at":10,"end":true}` + "\n")},
		"s.yaml": {Data: []byte(`version: 1
computer: dpu
duration: 10s
replay: live.jsonl
commands: [{at: 5s, raw: "0202020202020202"}, {at: 4s, raw: "0303030303030303"}]
faults: [{kind: reset, at: 5s}]`)},
	}
	s, err := scenario.Load("s.yaml", scenario.Options{Computer: harness.Computer, Files: files})
	require.NoError(t, err)
	var happened []string
	require.NoError(t, flight.Simulate(t.Context(), s, flight.Simulation{
		Downlink: discard{},
		Command: func(c flight.CommandLog) error {
			happened = append(happened, fmt.Sprintf("%g: command %s", c.At, c.Bytes[:2]))
			return nil
		},
		Fault: func(f flight.FaultLog) error {
			happened = append(happened, fmt.Sprintf("%g: %s", f.At, f.Kind))
			return nil
		},
	}))
	assert.Equal(t, []string{"4: command 03", "5: command 01", "5: reset", "5: command 02"}, happened)
}

type discard struct{}

func (discard) Send(sim.Unit) error { return nil }

func (discard) Truth(string, *sim.Record) error { return nil }
