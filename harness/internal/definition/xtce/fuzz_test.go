package xtce_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/export"
	"github.com/flatsat-sim/flatsat/harness/internal/definition/xtce"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// Whatever is read has its remarks at real places, and can be used to decode.
func FuzzRead(f *testing.F) {
	common, err := os.ReadFile(everything[0])
	require.NoError(f, err)
	for _, file := range []string{everything[1], beyond[0]} {
		source, err := os.ReadFile(file)
		require.NoError(f, err)
		f.Add(string(source), packet(f, 21, "01 01EE02 03EE AABB EE04 0506 0000"))
	}
	pus, err := harness.Computer("pus")
	require.NoError(f, err)
	var exported strings.Builder
	_, err = export.XTCE(&exported, pus.Dictionary)
	require.NoError(f, err)
	f.Add(exported.String(), []byte{})
	f.Add(sketch{entries: entryX(repeat(3)), commands: commandOf("GO", "")}.String(), []byte{2, 1, 2, 3})
	f.Fuzz(func(t *testing.T, source string, packets []byte) {
		def, err := readTexts(xtce.Options{}, source, string(common))
		if err != nil {
			require.Contains(t, err.Error(), ".xml")
			return
		}
		for _, remark := range def.Remarks {
			require.NotEmpty(t, remark.File)
			require.Positive(t, remark.Line)
		}
		if kind, err := custom.NewKind(def); err == nil {
			_, _ = simtest.Decode(kind, sim.DecoderConfig{}, packets, 0) // it may refuse them, and must not panic
		}
	})
}
