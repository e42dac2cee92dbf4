package compare_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

// judgeOutput judges what a decoder prints for one sample.
func judgeOutput(t *testing.T, record *dict.Record, output string, o compare.Options) *compare.Stream {
	truth, err := compare.NewTruth(hardsat.Dictionary, "packets", t.TempDir())
	require.NoError(t, err)
	defer func() { require.NoError(t, truth.Close()) }()
	require.NoError(t, truth.Truth("packets", hardsat.Sample(record)))
	o.Require = []*dict.Record{record}
	stream, err := truth.Judge(strings.NewReader(output), compare.Ending{}, o)
	require.NoError(t, err)
	return stream
}

func TestEveryKindOfFieldIsRightAsWePrintIt(t *testing.T) {
	for _, record := range hardsat.Dictionary.Records {
		for _, raw := range []bool{false, true} {
			printed := string(hardsat.Sample(record).AppendJSON(nil, sim.JSONOptions{Raw: raw}))
			stream := judgeOutput(t, record, printed, compare.Options{Raw: raw, MinCoverage: 100, RequireFields: []compare.RequiredField{{Record: record, Name: "*"}}})
			assert.Empty(t, stream.Findings, printed)
			assert.Empty(t, stream.Unknown, printed)
		}
	}
}

func TestAUsersDecoderMustBeExact(t *testing.T) {
	for record, cases := range map[*dict.Record]map[string]string{
		hardsat.Numbers: {
			`{"u56":72057594037927933}`: "", `{"u56":"0xFFFFFFFFFFFFFD"}`: "", `{"u56":72057594037927935}`: "u56", `{"u56":7.205759403792794e16}`: "u56",
			`{"U64":18446744073709551614}`: "", `{"U64":18446744073709551615}`: "U64", `{"U64":-2}`: "U64",
			`{"current":3e-12}`: "", `{"current":0}`: "current", `{"current":4e-12}`: "current",
			`{"f32":[0.1,NaN,-Infinity]}`: "", `{"f32":[0.1,0,-Infinity]}`: "f32", `{"f32":[0.1,"oops",-Infinity]}`: "f32", `{"f32":[0.10000001,NaN,-Infinity]}`: "f32",
			`{"Mode":"=FAULT"}`: "", `{"Mode":9}`: "", `{"Mode":8}`: "Mode", `{"Mode":"OFF"}`: "Mode",
			"Bus.Volts (V),Panel/T\n31,60": "", "bus.volts,Panel/T\n31,61": "Panel/T", `{"flag":true}`: "", `{"flag":false}`: "flag",
		},
		hardsat.Shapes: {
			`{"label":"more","event.text":["a,\"",""]}`: "", `{"label":"MORE"}`: "label", `{"event.text":["a",""]}`: "event.text", `{"dump":"00ff11"}`: "dump",
		},
		hardsat.Names: {
			`{"Temp":6,"TEMP":7,"error":5}`: "", `{"Temp":7,"TEMP":7}`: "Temp", `{"error":6}`: "error",
			`{"time":1,"offset":4}`: "", `{"time":9}`: "time__", `{"time":"2030-01-01T00:00:01Z","time__":1}`: "time",
		},
	} {
		for output, want := range cases {
			var wrong []string
			for _, f := range judgeOutput(t, record, output, compare.Options{}).Findings {
				wrong = append(wrong, f.Field+map[bool]string{false: string(f.Kind)}[f.Kind == compare.Wrong])
			}
			assert.Equal(t, want, strings.Join(wrong, " "), output)
		}
	}
}

func TestAFindingShowsEveryDigitAndItsPlace(t *testing.T) {
	f := judgeOutput(t, hardsat.Numbers, `{"u56":72057594037927935}`, compare.Options{}).Findings[0]
	assert.Equal(t, []string{"72057594037927933", "72057594037927935"}, []string{f.Expected, f.Found})
	assert.Equal(t, 72, f.Bit)

	f = judgeOutput(t, hardsat.Numbers, `{"little":-65537}`, compare.Options{}).Findings[0]
	assert.Equal(t, "bytes swapped: the lowest byte comes first", f.Cause+": "+f.Detail)

	f = judgeOutput(t, hardsat.Shapes, `{"event.id":[1,3]}`, compare.Options{}).Findings[0]
	assert.Equal(t, 8*22, f.Bit)
	assert.Equal(t, hardsat.Unit(hardsat.Shapes)[20:25], f.Bytes)
}

func TestOurDecoderIsHeldToTheSameEquality(t *testing.T) {
	for _, record := range hardsat.Dictionary.Records {
		for i := range record.Fields {
			truth, got := hardsat.Sample(record), hardsat.Sample(record)
			got.Values[i].Codes[0] ^= 2
			c := compare.New("packets")
			require.NoError(t, c.Truth("packets", truth))
			c.Decoded(got)
			ours := c.Finish().Findings
			theirs := judgeOutput(t, record, string(got.AppendJSON(nil, sim.JSONOptions{Raw: true})), compare.Options{Raw: true}).Findings
			require.Len(t, ours, 1, record.Fields[i].Name)
			require.Len(t, theirs, 1, record.Fields[i].Name)
			assert.Equal(t, record.Fields[i].Key(), ours[0].Field)
			assert.Equal(t, record.Fields[i].Key(), theirs[0].Field)
		}
	}
}

func TestAMapTakesNamesWithDotsAndCase(t *testing.T) {
	path := filepath.Join(t.TempDir(), "map.yaml")
	require.NoError(t, os.WriteFile(path, []byte("fields: {v: /Sat/EPS.Numbers.Bus.Volts}\nignore: [TEMP]\ntolerances: {Bus.Volts: 1, u56: 1}"), 0o666))
	names, err := scenario.LoadMap(path, hardsat.Dictionary)
	require.NoError(t, err)
	o := compare.Options{Map: names}
	assert.Empty(t, judgeOutput(t, hardsat.Numbers, `{"V":31.5,"u56":72057594037927934}`, o).Findings)
	assert.Len(t, judgeOutput(t, hardsat.Numbers, `{"V":33,"u56":72057594037927935}`, o).Findings, 2)
	assert.Empty(t, judgeOutput(t, hardsat.Names, `{"Temp":6,"TEMP":0}`, o).Findings)
	assert.Len(t, judgeOutput(t, hardsat.Names, `{"Temp":0,"TEMP":7}`, o).Findings, 1)
}

func TestATruthOfFormat1IsNotAskedForAFieldThatItNeverHas(t *testing.T) {
	truth, err := compare.NewTruth(hardsat.Dictionary, "packets", t.TempDir())
	require.NoError(t, err)
	defer func() { require.NoError(t, truth.Close()) }()
	require.NoError(t, truth.ReadJSON(strings.NewReader(`{"record":"/Sat/EPS.Numbers","offset":0,"bcd":0,"little":-2}`), "packets"))
	for output, findings := range map[string]int{`{"little":-2,"u56":7}`: 0, `{"little":-3,"u56":7}`: 1} {
		stream, err := truth.Judge(strings.NewReader(output), compare.Ending{}, compare.Options{})
		require.NoError(t, err)
		assert.Len(t, stream.Findings, findings, output)
		assert.Equal(t, []string{`/Sat/EPS.Numbers field "u56"`}, stream.Unknown)
	}
}
