package dict_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

// table reads a record's JSON form.
func table(t *testing.T, fields, groups string) (*dict.Record, error) {
	t.Helper()
	var r dict.Record
	decoder := json.NewDecoder(strings.NewReader(fmt.Sprintf(`{"name":"r","fields":[%s],"groups":[%s]}`, fields, groups)))
	decoder.DisallowUnknownFields()
	require.NoError(t, decoder.Decode(&r))
	return dict.MakeRecord(r)
}

const (
	n    = `{"name":"n","width":8},`
	next = `"place":"after_previous"`
)

func TestLayoutsThatDependOnValues(t *testing.T) {
	for _, c := range []struct{ fields, groups, unit, says string }{
		{n + `{"name":"x","width":8,"layout":{"offset":{"field":"n","times":8}}}`, ``, "03 0000 07", `"n":3,"x":7`},
		{n + `{"name":"x","width":8,` + next + `,"layout":{"count":{"rest":true,"spare":8}}},{"name":"z","width":8,"bit":8,"place":"before_end"}`, ``,
			"01 0203 04", `"n":1,"x":[2,3],"z":4`},
		{n + `{"name":"s","kind":"string",` + next + `,"layout":{"size":{"field":"n","times":8,"plus":-8}}},{"name":"z","width":4,` + next + `}`, ``,
			"03 6869 50", `"n":3,"s":"hi","z":5`},
		{n + `{"name":"b","kind":"bytes",` + next + `,"layout":{"size":{"cases":[{"if":{"field":"n","value":1},"amount":8},{"if":{"field":"n","value":2},"amount":24}]}}}`, ``,
			"02 AABBCC", `"n":2,"b":"aabbcc"`},
		{n + `{"name":"m","width":8,"bit":8},{"name":"x","width":8,` + next + `,"layout":{"if":{"all":[{"field":"n","is":"<=","other":"m"},{"field":"n","is":"!=","value":0}]}}},{"name":"z","width":8,` + next + `}`, ``,
			"02 01 09", `"n":2,"m":1,"z":9`},
		{n + `{"name":"k","width":4},{"name":"x","width":4,` + next + `},{"name":"z","width":4,` + next + `}`,
			`{"name":"outer","first":"k","last":"x",` + next + `,"repeat":{"field":"n"}},{"name":"inner","first":"x","last":"x",` + next + `,"repeat":{"field":"k"}}`,
			"03 2AB 0 1C F 0", `"n":3,"k":[2,0,1],"x":[10,11,12],"z":15`},
		{`{"name":"gain","width":4},{"name":"x","width":4,"bit":4,"calibration":{"formula":[{"this":true},{"field":"gain"},{"operator":"*"}]}}`,
			`{"name":"pair","first":"gain","last":"x","repeat":{"rest":true},"gap":8}`, "23 00 45", `"gain":[2,4],"x":[6,20]`},
		{n + `{"name":"low","width":4,"bit":4,"layout":{"overlay":true}}`, ``, "5A", `"n":90,"low":10`},
	} {
		layout, err := table(t, c.fields, c.groups)
		require.NoError(t, err)
		r := sim.NewRecord(layout)
		require.NoError(t, layout.Unpack(fromHex(t, c.unit), r.Values))
		assert.Equal(t, `{"record":"r","offset":0,`+c.says+"}\n", string(r.AppendJSON(nil, sim.JSONOptions{})))
		unit, err := layout.Build(r.Values)
		require.NoError(t, err)
		assert.Equal(t, fromHex(t, c.unit), unit)
	}
}

func TestBuildSuppliesCountsAndChecks(t *testing.T) {
	r := hardsat.Sample(hardsat.Shapes)
	for _, name := range []string{"n", "events", "CRC"} {
		r.Value(name).Clear()
	}
	unit, err := r.Type.Build(r.Values)
	require.NoError(t, err)
	assert.Equal(t, hardsat.Unit(hardsat.Shapes), unit)

	unit[len(unit)-3]++
	require.NoError(t, r.Type.Unpack(unit, r.Values))
	require.ErrorContains(t, r.Type.Verify(unit, r.Values), "CRC is 0x")
	require.ErrorIs(t, r.Type.Unpack(unit[:13], r.Values), dict.ErrShort)
}

func TestCRCsGiveTheirPublishedCheckValues(t *testing.T) {
	const ones = 1<<32 - 1
	for want, c := range map[string]dict.Check{
		"29B1":     {Polynomial: 0x1021, Init: 0xFFFF},
		"BB3D":     {Polynomial: 0x8005, ReflectIn: true, ReflectOut: true},
		"CBF43926": {Polynomial: 0x04C11DB7, Init: ones, FinalXOR: ones, ReflectIn: true, ReflectOut: true},
		"F4":       {Polynomial: 7},
	} {
		c.Method = dict.CRC
		r := sim.NewRecord(dict.NewRecord(dict.Record{Fields: []dict.Field{
			{Name: "data", Kind: dict.Bytes, Width: 8, Count: 9}, {Name: "crc", Bit: 72, Width: 4 * len(want), Layout: &dict.Layout{Check: &c}},
		}}))
		r.Value("data").SetBytes([]byte("123456789"))
		unit, err := r.Type.Build(r.Values)
		require.NoError(t, err)
		assert.Equal(t, fromHex(t, want), unit[9:])
	}
}

func TestABadTableIsAnErrorThatNamesTheField(t *testing.T) {
	for fields, want := range map[string]string{
		`{"name":"a","width":65}`:                                              "r: a: its width must be 0 to 64 bits",
		`{"name":"a","kind":"float","width":24}`:                               "a: no float field of 24 bits",
		`{"name":"a","width":12,"order":"little_endian"}`:                      "must be whole bytes",
		`{"name":"a\n"}`:                                                       "has a control character",
		`{"name":"a","width":8,"at":[]}`:                                       "positions of its elements are missing",
		`{"name":"a","width":8,"at":[0,4]}`:                                    "a overlaps a at bit 4",
		n + `{"name":"a","width":2,"bit":6}`:                                   "a overlaps n at bit 6",
		`{"name":"a","width":8,"count":2,"count_field":"b"}`:                   `"b", which is no earlier field`,
		`{"name":"a","width":8,"layout":{"count":{"field":"a"}}}`:              `"a", which is no earlier field`,
		n + `{"name":"a","width":8,"layout":{"if":{"field":"n","value":"x"}}}`: "a value that the field never has",
		`{"name":"a","width":8,"calibration":{"formula":[{"field":"a"}]}}`:     "needs its own value",
		`{"name":"a","width":8,"calibration":{"formula":[{"operator":"+"}]}}`:  "too few numbers for +",
		`{"name":"a","kind":"string","count":2,"characters":{"charset":"X"}}`:  `the charset "X" is unknown`,
		`{"name":"a","width":8,"limits":{"valid":[{"min":2,"max":1}]}}`:        "the range 2 to 1 is empty",
	} {
		_, err := table(t, fields, "")
		assert.ErrorContains(t, err, want)
	}
}

// anyTable draws a table of which about half are sound.
func anyTable(t *rapid.T) dict.Record {
	pick := func(name string, from ...int) int { return rapid.SampledFrom(from).Draw(t, name) }
	r := dict.Record{Name: "r", Size: pick("size", 0, 200), Fields: []dict.Field{{Name: "f0", Width: 2}}}
	amount := func(before int) *dict.Amount {
		if pick("rest", 0, 0, 0, 1) == 1 {
			return &dict.Amount{Rest: true}
		}
		return &dict.Amount{Field: fmt.Sprint("f", pick("counter", 0, 0, before-1)), Times: int64(pick("times", 0, 8, 3)), Plus: int64(pick("plus", 0, 1))}
	}
	for i := 1; i <= pick("fields", 1, 3, 6); i++ {
		f := rapid.SampledFrom([]dict.Field{
			{Width: 3}, {Width: 64}, {Kind: dict.Signed, Width: 61}, {Kind: dict.Float, Width: 32}, {Kind: dict.Boolean, Width: 1},
			{Width: 16, Order: dict.LittleEndian}, {Width: 11, Order: dict.ReversedBits, Count: 2}, {Width: 8, Encoding: dict.PackedBCD},
			{Kind: dict.Signed, Width: 5, Encoding: dict.OnesComplement}, {Kind: dict.String, Count: 3}, {Kind: dict.Bytes, Width: 8, Count: 2},
			{Kind: dict.String, Characters: &dict.Characters{Varies: true, Terminator: []byte{0}}},
			{Kind: dict.String, Characters: &dict.Characters{Varies: true, Prefix: 1, Charset: dict.UTF16}},
		}).Draw(t, "field")
		f.Name = fmt.Sprint("f", i)
		f.Place = dict.AfterPrevious
		switch pick("layout", 0, 0, 1, 2, 3) {
		case 1:
			f.Layout = &dict.Layout{If: &dict.Test{Field: fmt.Sprint("f", pick("tested", 0, i-1)), Is: ">", Value: dict.IntOf(1)}}
		case 2:
			f.Count = 0
			f.Layout = &dict.Layout{Count: amount(i)}
			if f.Kind == dict.Bytes {
				f.Layout = &dict.Layout{Size: amount(i)}
			}
		case 3:
			first := pick("first", 1, i)
			r.Groups = append(r.Groups, dict.Group{Name: "g", First: fmt.Sprint("f", first), Last: f.Name, Place: dict.AfterPrevious, Repeat: amount(first)})
		}
		r.Fields = append(r.Fields, f)
	}
	return r
}

func TestWhatIsUnpackedFromAnyTableIsPackedAsItCame(t *testing.T) {
	unpacked := 0
	for range 10 {
		rapid.Check(t, func(t *rapid.T) {
			layout, err := dict.MakeRecord(anyTable(t))
			if err != nil {
				return
			}
			unit := rapid.SliceOfN(rapid.Byte(), 20, 80).Draw(t, "unit")
			r := sim.NewRecord(layout)
			reach, err := layout.UnpackLength(unit, r.Values)
			if err != nil {
				return
			}
			unpacked++
			require.True(t, json.Valid(r.AppendJSON(nil, sim.JSONOptions{})))
			_, _, err = sim.NewExactReader(&dict.Dictionary{Records: []*dict.Record{layout}}).Parse(r.AppendExact(nil, ""))
			require.NoError(t, err)
			packed := make([]byte, len(unit))
			layout.Pack(packed, r.Values)
			require.Equal(t, unit[:reach/8], packed[:reach/8])
		})
	}
	assert.Greater(t, unpacked, 100)
}

// FuzzTable makes any table that it can, and then uses each in every way.
func FuzzTable(f *testing.F) {
	for _, r := range hardsat.Dictionary.Records {
		var stored bytes.Buffer
		require.NoError(f, (&dict.Dictionary{Records: []*dict.Record{r}}).Store(&stored))
		f.Add(stored.Bytes(), hardsat.Unit(r))
	}
	var stored bytes.Buffer
	require.NoError(f, (&dict.Dictionary{Commands: hardsat.Dictionary.Commands}).Store(&stored))
	f.Add(stored.Bytes(), fromHex(f, hardCommands[2].unit))
	f.Fuzz(func(t *testing.T, stored, unit []byte) {
		d, err := dict.Load(bytes.NewReader(stored))
		if err != nil {
			return
		}
		_, _ = d.Decode(unit)
		_, _ = d.CommandSize(unit)
		for _, layout := range d.Records {
			r := sim.NewRecord(layout)
			if layout.Unpack(unit, r.Values) != nil {
				continue
			}
			require.True(t, json.Valid(r.AppendJSON(nil, sim.JSONOptions{})))
			for i := range layout.Fields {
				f, v := &layout.Fields[i], &r.Values[i]
				f.Alarm(v, 0, r.Values)
				f.Tolerance(v, 0, r.Values)
				f.Edges()
				_ = f.Append(&dict.Value{}, r.Read(i, 0, false), r.Values)
			}
			_ = layout.Verify(unit, r.Values)
			_, _ = layout.Build(r.Values)
		}
	})
}

func TestLoadIsStrict(t *testing.T) {
	var buffer bytes.Buffer
	require.NoError(t, hardsat.Dictionary.Store(&buffer))
	stored := buffer.String()
	for want, altered := range map[string]string{
		"is cut short":               stored[:len(stored)/2],
		"something follows":          stored + "{}",
		"is of version 2":            strings.Replace(stored, `"version":1`, `"version":2,"new":0`, 1),
		`unknown field "sign"`:       strings.Replace(stored, `"width":64`, `"sign":1`, 1),
		`unknown kind "real"`:        strings.Replace(stored, `"float"`, `"real"`, 1),
		"U64: its width must be":     strings.Replace(stored, `"width":64`, `"width":99`, 1),
		`record "Shapes" is taken`:   strings.Replace(stored, `"SHAPES"`, `"Shapes"`, 1),
		"compression is not in the ": strings.Replace(stored, `"width":64`, `"width":64,"code":3`, 1),
	} {
		_, err := dict.Load(strings.NewReader(altered))
		assert.ErrorContains(t, err, want)
	}
}
