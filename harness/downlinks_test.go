package harness_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim"
)

// downlinksFile has the SHA-256 of each stream of the bundled scenarios, as sha256sum prints those of their run folders.
const downlinksFile = "testdata/downlinks.sha256"

// knownDownlinks returns the digests by SCENARIO/STREAM.bin.
func knownDownlinks(t *testing.T) map[string]string {
	known := map[string]string{}
	for line := range strings.Lines(readFile(t, downlinksFile)) {
		sum, file, _ := strings.Cut(strings.TrimSpace(line), "  ")
		name, _, _ := strings.Cut(file, "/")
		require.Contains(t, scenarios.Names(), name)
		known[file] = sum
	}
	require.NotEmpty(t, known)
	return known
}

type decoderMaker = func(sim.DecoderConfig) (sim.Decoder, error)

// summing copies to sum what the decoder of one stream is given.
func summing(newDecoder decoderMaker, stream string, sum io.Writer) decoderMaker {
	return func(c sim.DecoderConfig) (sim.Decoder, error) {
		decoder, err := newDecoder(c)
		if err != nil || c.Stream != stream {
			return decoder, err
		}
		return summingDecoder{Decoder: decoder, both: io.MultiWriter(sum, decoder)}, nil
	}
}

type summingDecoder struct {
	sim.Decoder
	both io.Writer
}

func (d summingDecoder) Write(p []byte) (int, error) { return d.both.Write(p) }
