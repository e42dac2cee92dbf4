package sim_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

const exactShapes = `{"record":"Shapes","time":"2030-01-01T00:00:00Z","offset":7,"stream":"packets","damage":"repeat","after_loss":true,` +
	`"codes":[2,"6d6f726500aa",[-1,2047],7,"04e900ac20",2,"0102",[97,44,34,0,-1,0,-1],"00ff10",null]}` + "\n"

func TestTheExactFormHoldsTheCodes(t *testing.T) {
	r := hardsat.Sample(hardsat.Shapes)
	r.Offset = 7
	r.Damage = sim.Repeat
	r.AfterLoss = true
	r.Value("CRC").Clear()
	assert.Equal(t, exactShapes, string(r.AppendExact(nil, "packets")))

	got, stream, err := sim.NewExactReader(hardsat.Dictionary).Parse([]byte(exactShapes))
	require.NoError(t, err)
	assert.Equal(t, "packets", stream)
	assert.Equal(t, exactShapes, string(got.AppendExact(nil, stream)))
}

func TestAStoredDictionaryAndExactRecordsNeedNothingElse(t *testing.T) {
	var stored bytes.Buffer
	require.NoError(t, hardsat.Dictionary.Store(&stored))
	loaded, err := dict.Load(&stored)
	require.NoError(t, err)
	reader := sim.NewExactReader(loaded)
	for _, layout := range hardsat.Dictionary.Records {
		want := hardsat.Sample(layout)
		got, _, err := reader.Parse(want.AppendExact(nil, ""))
		require.NoError(t, err)
		assert.Equal(t, want.Values, got.Values)
		assert.Equal(t, string(want.AppendJSON(nil, sim.JSONOptions{})), string(got.AppendJSON(nil, sim.JSONOptions{})))
		unit, err := got.Type.Build(got.Values)
		require.NoError(t, err)
		assert.Equal(t, hardsat.Unit(layout), unit)
	}
}

func TestTheExactReaderIsStrict(t *testing.T) {
	reader := sim.NewExactReader(hardsat.Dictionary)
	for _, c := range []struct{ old, new, err string }{
		{`"Shapes"`, `"shapes"`, `no record "shapes"`},
		{`2030-01`, `2030-13`, "is no time"},
		{`"repeat"`, `"odd"`, `the damage "odd" is unknown`},
		{`,"offset":7`, `,"extra":1,"offset":7`, "expected its offset"},
		{`2047`, `2048`, "Shapes.samples: the code 2048 does not fit in 12 bits"},
		{`2047`, `2047.0`, "expected a comma"},
		{`2047`, `99999999999999999999`, "a whole number of 64 bits"},
		{`[2,`, `[[2,2],`, "Shapes.n: expected one code, found 2"},
		{`00aa`, `00aa00`, "Shapes.label: expected at most 6 codes"},
		{`00aa`, `00a`, "a pair of hexadecimal digits"},
		{`0,-1]`, `0]`, "its last element has no end"},
		{`,null]`, `]`, "expected the codes of CRC"},
		{`null]`, `null,1]`, "expected the end of the record"},
		{`null]`, `{"absent":2}]`, "the count of absent fields is wrong"},
		{`]}`, `]}{}`, "expected the end of the record"},
	} {
		_, _, err := reader.Parse([]byte(strings.Replace(exactShapes, c.old, c.new, 1)))
		require.ErrorContains(t, err, c.err)
	}
	for end := range len(exactShapes) - 1 {
		_, _, err := reader.Parse([]byte(exactShapes[:end]))
		require.Error(t, err, "cut at %d", end)
	}
}

func FuzzExactReader(f *testing.F) {
	for _, layout := range hardsat.Dictionary.Records {
		f.Add(hardsat.Sample(layout).AppendExact(nil, "packets"))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		r, stream, err := sim.NewExactReader(hardsat.Dictionary).Parse(line)
		if err == nil {
			require.True(t, json.Valid(r.AppendJSON(nil, sim.JSONOptions{})))
			require.True(t, json.Valid(r.AppendExact(nil, stream)))
		}
	})
}
