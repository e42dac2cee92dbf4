package export_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/export"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func TestPacketToolsAreNotGivenAFieldThatTheyWouldMisread(t *testing.T) {
	asPacket := func(r *dict.Record) *dict.Dictionary {
		d := *hardsat.Dictionary
		d.Containers = func() []*dict.Container {
			return []*dict.Container{{Name: "CCSDSPacket", Record: r, Fields: r.Shifted(48), Size: 6 + r.Size}}
		}
		d.Records = []*dict.Record{r}
		return &d
	}
	require.ErrorContains(t, export.CCSDSPy(io.Discard, asPacket(hardsat.Numbers), hardsat.Numbers.Name), "U64: an integer that lies in nine bytes")
	require.ErrorContains(t, export.COSMOS(io.Discard, asPacket(hardsat.Shapes)), "label: a string")
	require.ErrorContains(t, export.COSMOS(io.Discard, asPacket(hardsat.Names)), `both "Temp" and "TEMP"`)

	floats := asPacket(dict.NewRecord(dict.Record{Name: "r", Fields: []dict.Field{
		{Name: "x", Kind: dict.Float, Width: 32, Calibration: &dict.Calibration{Polynomial: []float64{1, 2, 3}}},
	}}))
	var file strings.Builder
	require.NoError(t, export.CCSDSPy(&file, floats, "r"))
	require.NoError(t, export.COSMOS(&file, floats))
	for _, want := range []string{"x,float,32,48\n", "ITEM X 48 32 FLOAT \"\"\n    POLY_READ_CONVERSION 1 2 3\n", "# Not expressed: the command NOOP"} {
		assert.Contains(t, file.String(), want)
	}
}
