package explain

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/decode"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

// oneRecord is a decoder that finds a sample of hardsat at the start of any input.
type oneRecord struct {
	layout *dict.Record
	emit   func(*sim.Record) error
}

func (oneRecord) Write(p []byte) (int, error) { return len(p), nil }

func (d oneRecord) Close() error { return d.emit(hardsat.Sample(d.layout)) }

func TestFieldsThatMoveAreFoundWhereTheyLie(t *testing.T) {
	kind := sim.Kind{Dictionary: hardsat.Dictionary, NewDecoder: func(c sim.DecoderConfig) (sim.Decoder, error) {
		return oneRecord{layout: hardsat.Shapes, emit: c.Emit}, nil
	}}
	const header = 3
	input := append(make([]byte, header), hardsat.Unit(hardsat.Shapes)...)
	// The bytes are 02 6D6F726500AA FFF7FF 07 04E900AC20 02 01 612C2200 02 00 00FF10 C3C1.
	for at, want := range map[int64]map[string][]int{
		0:  {"n": {0}},
		8:  {"samples": {0, 1}},
		10: {"extra": {0}},
		16: {"events": {0}},
		18: {"event.text": {0}},
		22: {"event.id": {1}},
		25: {"dump": {1}},
		28: {"CRC": {0}},
	} {
		e, err := Explain(t.Context(), catalogue.Catalogue{}, kind, bytes.NewReader(input), int64(len(input)), header+at, decode.Options{Form: decode.FormBinary})
		require.NoError(t, err)
		require.Len(t, e.Parts, 1)
		marked := map[string][]int{}
		for _, f := range e.Parts[0].Fields {
			if f.Marked != nil {
				marked[f.Name] = f.Marked
			}
		}
		assert.Equal(t, want, marked, "byte %d", at)
	}
}
