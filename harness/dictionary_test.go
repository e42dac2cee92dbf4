package harness_test

import (
	"bytes"
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func TestEachComputersTruthIsReadWithItsStoredDictionaryAlone(t *testing.T) {
	for _, kind := range harness.Computers() {
		d := kind.Dictionary
		t.Run(d.Name, func(t *testing.T) {
			t.Parallel()
			var stored bytes.Buffer
			require.NoError(t, d.Store(&stored))
			t.Logf("%d bytes", stored.Len())
			loaded, err := dict.Load(&stored)
			require.NoError(t, err)
			want, err := json.Marshal(d)
			require.NoError(t, err)
			got, err := json.Marshal(loaded)
			require.NoError(t, err)
			require.True(t, bytes.Equal(want, got), "the loaded dictionary differs")
			require.Equal(t, d.Clock, loaded.Clock)

			checked := map[*dict.Code]bool{nil: true}
			for i, r := range d.Records {
				for k, f := range r.Fields {
					for code := int64(0); !checked[f.Code] && code < 1<<f.Width; code++ {
						if loaded.Records[i].Fields[k].Code.Expand(code) != f.Code.Expand(code) {
							t.Fatalf("%s expands %d to another count", f.Code.Name, code)
						}
					}
					checked[f.Code] = true
				}
			}

			rig := simtest.New(t, kind, sim.Config{Truth: true, Settings: sim.Settings{dict.TestPattern.Name: 1}})
			rig.At(2 * time.Minute).Finish()
			truth := rig.Truths[d.Streams[0].Name]
			require.NotEmpty(t, truth)
			reader := sim.NewExactReader(loaded)
			for _, r := range truth {
				read, _, err := reader.Parse(r.AppendExact(nil, ""))
				require.NoError(t, err)
				require.Equal(t, string(r.AppendJSON(nil, sim.JSONOptions{})), string(read.AppendJSON(nil, sim.JSONOptions{})))
			}
		})
	}
}
