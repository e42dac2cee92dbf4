package decode_test

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
)

func TestALongSymbolFileGivesTheSameRecordsOnAnyNumberOfCores(t *testing.T) {
	const faults = "{kind: dropout, from: 30m, to: 34m}, {kind: bit_errors, from: 50m, to: 52m, rate: 0.3}"
	for computer, text := range map[string]string{
		"fds": "duration: 70m, faults: [{kind: noise, ebn0: 2.1}, " + faults + "]",
		"cds": "duration: 70m, faults: [{kind: noise, ebn0: 2, from: 40m, to: 60m}, " + faults + "]",
	} {
		if computer == "cds" && testing.Short() {
			continue
		}
		s, dir := parse(t, "{version: 1, computer: "+computer+", "+text+"}"), t.TempDir()
		_, err := harness.Run(t.Context(), s, dir, harness.RunOptions{Streams: []string{"symbols"}, NoTruth: true})
		require.NoError(t, err)
		decode := func(cores int) string {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
			file, err := os.Open(filepath.Join(dir, "symbols.bin"))
			require.NoError(t, err)
			defer func() { _ = file.Close() }() // only read
			var records strings.Builder
			summary, err := harness.Decode(t.Context(), s.Kind, file, &records, harness.DecodeOptions{})
			require.NoError(t, err)
			info, err := file.Stat()
			require.NoError(t, err)
			require.Equal(t, info.Size(), summary.Bytes)
			require.Greater(t, summary.Bytes, int64(4<<20), "only a long file is read in sections")
			require.Positive(t, summary.Problems["uncorrectable"], computer)
			return records.String()
		}
		same := decode(1) == decode(3)
		assert.True(t, same, computer)
	}
}
