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
func decodeSlowly(t *testing.T, kind sim.Kind, stream string, data []byte, chunk int) (records string, first int) {
	var out []byte
	d, err := kind.NewDecoder(sim.DecoderConfig{Stream: stream, Emit: func(r *sim.Record) error {
		out = r.AppendJSON(out, sim.JSONOptions{})
		return nil
	}})
	require.NoError(t, err)
	for piece := range slices.Chunk(data, chunk) {
		if len(out) == 0 {
			first += len(piece)
		}
		_, err := d.Write(piece)
		require.NoError(t, err)
	}
	require.NoError(t, d.Close())
	return string(out), first
}

func TestDecodersSpeakSoonOnASlowLink(t *testing.T) {
	for computer, streams := range map[string][]string{"dpu": {"packets", "buffers", "frames"}, "fds": {"frames"}, "cds": {"frames", "packets"}} {
		s, err := scenario.Read("s.yaml", strings.NewReader("{version: 1, duration: 8m, computer: "+computer+"}"), scenario.Options{Computer: harness.Computer})
		require.NoError(t, err)
		all := downlink{}
		require.NoError(t, harness.Simulate(t.Context(), s, harness.Simulation{Streams: streams, Downlink: all}))
		for _, stream := range streams {
			for _, named := range []string{"", stream} {
				for _, joined := range []int{0, 7, 150, 333} {
					data := all[stream][joined:min(len(all[stream]), 40_000)]
					want, _ := decodeSlowly(t, s.Kind, named, data, len(data))
					got, first := decodeSlowly(t, s.Kind, named, data, 97)
					require.Equal(t, want, got, "%s %s, named %q, from %d", computer, stream, named, joined)
					assert.Less(t, first, 5000, "%s %s, named %q, from %d", computer, stream, named, joined)
				}
			}
		}
	}
}
