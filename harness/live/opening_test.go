package live

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

type downlink map[string][]byte

func (d downlink) Send(u sim.Unit) error {
	d[u.Stream] = append(d[u.Stream], u.Bytes...)
	return nil
}

func (downlink) Truth(string, *sim.Record) error { return nil }

// decodeSlowly returns the records, and how many bytes had come at the first.
func decodeSlowly(t *testing.T, kind sim.Kind, stream string, data []byte) (records string, first int) {
	var out []byte
	d, err := kind.NewDecoder(sim.DecoderConfig{Stream: stream, Emit: func(r *sim.Record) error {
		out = r.AppendJSON(out, sim.JSONOptions{})
		return nil
	}})
	require.NoError(t, err)
	for piece := range slices.Chunk(data, 97) {
		if len(out) == 0 {
			first += len(piece)
		}
		_, err := d.Write(piece)
		require.NoError(t, err)
	}
	require.NoError(t, d.Close())
	return string(out), first
}

func TestAPromptDecoderSaysTheSameSooner(t *testing.T) {
	for computer, streams := range map[string][]string{"dpu": {"packets", "buffers", "frames"}, "fds": {"frames"}} {
		s, err := scenario.Read("s.yaml", strings.NewReader("{version: 1, duration: 4m, computer: "+computer+"}"), scenario.Options{Computer: harness.Computer})
		require.NoError(t, err)
		all := downlink{}
		require.NoError(t, harness.Simulate(t.Context(), s, harness.Simulation{Streams: streams, Downlink: all}))
		for _, stream := range streams {
			for _, named := range []string{"", stream} {
				for _, joined := range []int{0, 7, 150, 333} {
					data := all[stream][joined:min(len(all[stream]), 40_000)]
					want, _ := decodeSlowly(t, s.Kind, named, data)
					got, first := decodeSlowly(t, Prompt(s.Kind), named, data)
					require.Equal(t, want, got, "%s %s, named %q, from %d", computer, stream, named, joined)
					if computer == "dpu" && (stream != "frames" || joined == 0) {
						assert.Less(t, first, 2000, "%s, named %q, from %d", stream, named, joined)
					}
				}
			}
		}
	}
}
