package view_test

import (
	"bytes"
	"encoding/xml"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/view"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func TestEveryHardFieldIsPlotted(t *testing.T) {
	t.Parallel()
	var all string
	for _, r := range hardsat.Dictionary.Records {
		for _, f := range r.Fields {
			var svg bytes.Buffer
			o := view.PlotOptions{Format: "svg", Fields: []string{r.Name + "." + f.Name}}
			require.NoError(t, view.Plot(t.Context(), hardsat.Kind, bytes.NewReader(make([]byte, 30)), &svg, o), f.Name)
			require.NoError(t, xml.Unmarshal(svg.Bytes(), new(struct{})), f.Name)
			assert.NotContains(t, svg.String(), "NaN", f.Name)
			all += svg.String()
		}
	}
	assert.NotContains(t, all, "<script>")
	for _, want := range []string{"&lt;script&gt;x", "=FAULT", "Δv.x[0]", "Bus.Volts (V)"} {
		assert.True(t, bytes.Contains([]byte(all), []byte(want)), want)
	}
}
