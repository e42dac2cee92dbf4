package link_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

type packets [][]byte

func (p *packets) Send(u sim.Unit) error {
	*p = append(*p, slices.Clone(u.Bytes))
	return nil
}

func (*packets) Truth(string, *sim.Record) error { return nil }

// SAMPEX packets are hard on length framing: they are full of zeros and small numbers, which look like counts.
func TestSAMPEXPacketsAreFoundAgainUnderLengthFraming(t *testing.T) {
	s, err := scenario.Read("s.yaml", bytes.NewReader([]byte("{version: 1, computer: dpu, duration: 1h}")),
		scenario.Options{Computer: harness.Computer, Overrides: scenario.Overrides{Duration: 8 * time.Minute}})
	require.NoError(t, err)
	var all packets
	require.NoError(t, harness.Simulate(t.Context(), s, harness.Simulation{Downlink: &all}))
	var wire []byte
	for _, p := range all {
		wire = link.Length.Append(wire, p)
	}
	const within = 48 << 10
	require.Greater(t, len(wire), 2*within)
	rapid.Check(t, func(t *rapid.T) {
		joined := rapid.IntRange(0, len(wire)-2*within).Draw(t, "joined at")
		junk := rapid.SliceOfN(rapid.Byte(), 0, 20).Draw(t, "junk")
		units := link.Deframe(link.Length, slices.Concat(junk, wire[joined:]), rapid.IntRange(16, 3000).Draw(t, "chunk"))
		for i, left := 1, len(wire)-joined-within; left > 0; i++ {
			require.Equal(t, all[len(all)-i], units[len(units)-i])
			left -= 2 + len(all[len(all)-i])
		}
	})
}
