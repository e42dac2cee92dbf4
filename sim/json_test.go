package sim_test

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func TestNumbersAndTextAreWrittenAsTheStandardLibraryWould(t *testing.T) {
	sizes := rapid.OneOf(rapid.Float64Range(-3, 3), rapid.Float64Range(-1e7, 1e7), rapid.SampledFrom([]float64{0, 1e-9, 0.04, 1e6, 999999.999999999, 1e18}))
	rapid.Check(t, func(t *rapid.T) {
		scale := &dict.Scale{Offset: sizes.Draw(t, "offset"), Step: sizes.Draw(t, "step")}
		r := sim.NewRecord(dict.NewRecord(dict.Record{Name: "r", Fields: []dict.Field{{Name: "v", Scale: scale}, {Name: "s", Kind: dict.Text}}}))
		r.Value("v").Set(rapid.Int64Range(-300, 300).Draw(t, "code"))
		r.Value("s").SetText(rapid.OneOf(rapid.String(), rapid.StringMatching(`[ -~]{0,4}`), rapid.Just("\xff")).Draw(t, "text"))
		quoted, err := json.Marshal(r.Value("s").Text)
		require.NoError(t, err)
		v, format := r.Numbers("v")[0], byte('f')
		if size := math.Abs(v); size < 1e-6 && math.Round(size*1e9)/1e9 != size {
			format = 'e'
		}
		want := fmt.Sprintf(`{"record":"r","offset":0,"v":%s,"s":%s}`+"\n", strconv.FormatFloat(v, format, -1, 64), quoted)
		require.Equal(t, want, string(r.AppendJSON(nil, sim.JSONOptions{})))
	})
}
