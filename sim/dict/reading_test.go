package dict_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

// alone returns a record of one field.
func alone(t require.TestingT, f dict.Field) (*dict.Record, *dict.Field) {
	f.Name = "f"
	r, err := dict.MakeRecord(dict.Record{Name: "r", Fields: []dict.Field{f}})
	require.NoError(t, err)
	return r, &r.Fields[0]
}

func TestEncodingsBothWays(t *testing.T) {
	float := func(width int, e dict.Encoding) dict.Field {
		return dict.Field{Kind: dict.Float, Width: width, Encoding: e}
	}
	text := func(size int, c dict.Characters) dict.Field {
		return dict.Field{Kind: dict.String, Count: size, Characters: &c}
	}
	for _, c := range []struct {
		field      dict.Field
		unit, says string
	}{
		// The examples of MIL-STD-1750A, Tables III and IV.
		{float(32, dict.MIL1750A), "40000001", "1"},
		{float(32, dict.MIL1750A), "50000004", "10"},
		{float(32, dict.MIL1750A), "400000FF", "0.25"},
		{float(32, dict.MIL1750A), "80000000", "-1"},
		{float(32, dict.MIL1750A), "8000007F", "-1.7014118346046923e+38"},
		{float(32, dict.MIL1750A), "40000080", "1.4693679385278594e-39"},
		{float(48, dict.MIL1750A), "A00000FF0000", "-0.375"},
		{float(48, dict.MIL1750A), "400000280001", "549755813890"},
		{float(16, dict.Usual), "7BFF", "65504"},
		{float(16, dict.Usual), "3555", "0.333251953125"},
		{float(16, dict.Usual), "0001", "5.960464477539063e-08"},
		{float(16, dict.Usual), "FC00", "-Infinity"},
		{float(32, dict.Usual), "7FC00000", "NaN"},
		{float(32, dict.Usual), "80000000", "-0"},
		{dict.Field{Width: 24, Encoding: dict.BCD}, "090001", "901"},
		{dict.Field{Width: 64, Encoding: dict.PackedBCD}, "9999999999999999", "9999999999999999"},
		{dict.Field{Kind: dict.Signed, Width: 64, Encoding: dict.OnesComplement}, "8000000000000000", "-9223372036854775807"},
		{dict.Field{Kind: dict.Signed, Width: 64, Encoding: dict.SignMagnitude}, "8000000000000002", "-2"},
		{dict.Field{Bit: 4, Width: 16, Order: dict.LittleEndian}, "034120", "4660"},
		{dict.Field{Bit: 3, Width: 10, Order: dict.LittleEndianBits}, "0810", "513"},
		{dict.Field{Width: 12, Order: dict.ReversedBits}, "C000", "3"},
		{dict.Field{Width: 32, Layout: &dict.Layout{Significance: []int{1, 0, 3, 2}}}, "03040102", "16909060"},
		{dict.Field{Bit: 7, Width: 64}, "010000000000000002", "9223372036854775809"},
		{text(4, dict.Characters{}), "C3A90000", "é"},
		{text(1, dict.Characters{Charset: dict.Latin1}), "E9", "é"},
		{text(1, dict.Characters{Charset: dict.Windows1252}), "80", "€"},
		{text(8, dict.Characters{Charset: dict.UTF16, Terminator: []byte{0, 0}}), "0100 0041 0000 0000", "ĀA"},
		{text(4, dict.Characters{Charset: dict.UTF16LE}), "3DD8 80DE", "🚀"},
		{text(4, dict.Characters{Charset: dict.UTF32BE}), "0001F680", "🚀"},
		{text(5, dict.Characters{Prefix: 2}), "0002 6162 00", "ab"},
		{text(2, dict.Characters{Terminator: []byte{';'}}), "6162", "ab"},
		{dict.Field{Kind: dict.Bytes, Layout: &dict.Layout{Size: &dict.Amount{Plus: 12}}}, "ABC0", "0abc"},
	} {
		r, f := alone(t, c.field)
		values := make([]dict.Value, 1)
		require.NoError(t, r.Unpack(fromHex(t, c.unit), values))
		assert.Equal(t, c.says, f.Read(&values[0], 0, values).String(), c.unit)

		values[0].Clear()
		require.NoError(t, f.Append(&values[0], dict.TextOf(c.says), values), c.unit)
		unit, err := r.Build(values)
		require.NoError(t, err)
		assert.Equal(t, fromHex(t, c.unit), unit, c.says)
	}
}

func TestEveryHalfFloatIsItsOwnNearest(t *testing.T) {
	_, f := alone(t, dict.Field{Kind: dict.Float, Width: 16})
	for code := range int64(1 << 16) {
		if v := f.Convert(code); !math.IsNaN(v) && f.Nearest(v, 0, nil) != code {
			t.Fatalf("%04X is %v, which gives %04X", code, v, f.Nearest(v, 0, nil))
		}
	}
}

func TestWhatADecoderMayPrint(t *testing.T) {
	r := hardsat.Sample(hardsat.Numbers)
	for name, c := range map[string]struct{ right, wrong []string }{
		"U64":       {[]string{"18446744073709551614", "0xFFFFFFFFFFFFFFFE", "1.8446744073709551614e19"}, []string{"18446744073709551615", "-2", "1.8446744073709552e19"}},
		"u56":       {[]string{"72057594037927933", "072057594037927933", "72057594037927933.0"}, []string{"72057594037927935", "7.205759403792794e16"}},
		"i64":       {[]string{"-9223372036854775807"}, []string{"-9223372036854775808", "9223372036854775809"}},
		"flag":      {[]string{"true", "True", "1"}, []string{"false", "0"}},
		"Mode":      {[]string{"=FAULT", "=fault", "9"}, []string{"OFF", "8"}},
		"f32":       {[]string{"0.1", "0.10000000149011612", "1e-1"}, []string{"0.10000001", "nan"}},
		"f64":       {[]string{"3.141592653589793"}, []string{"3.1415926535897936", "3.1415927"}},
		"current":   {[]string{"3e-12", "3.0000001e-12"}, []string{"0", "2e-12", "3.1e-12"}},
		"Bus.Volts": {[]string{"31", "31.00001"}, []string{"10", "31.1"}},
		"power":     {[]string{"62"}, []string{"0", "93"}},
	} {
		f, v := r.Type.Field(name), r.Value(name)
		for i, written := range append(c.right, c.wrong...) {
			got, err := f.Parse(written, false)
			require.NoError(t, err)
			assert.Equal(t, i < len(c.right), f.Accepts(v, 0, r.Values, false, got), "%s as %s", name, written)
		}
	}
	nan, err := r.Type.Field("f32").Parse("-nan", false)
	require.NoError(t, err)
	assert.True(t, r.Type.Field("f32").Accepts(r.Value("f32"), 1, r.Values, false, nan))
}

func anyCalibratedField(t *rapid.T) *dict.Field {
	f := dict.Field{Kind: rapid.SampledFrom([]dict.Kind{dict.Unsigned, dict.Signed}).Draw(t, "kind"), Width: rapid.IntRange(2, 40).Draw(t, "width")}
	if rapid.IntRange(0, 4).Draw(t, "float") == 0 {
		f.Kind, f.Width = dict.Float, 16
	}
	step := rapid.SampledFrom([]float64{1e-12, -1e-7, 1.234567e-6, 0.04, -3}).Draw(t, "step")
	offset := step * rapid.Float64Range(-1e3, 1e3).Draw(t, "offset")
	switch form := rapid.IntRange(0, 2).Draw(t, "form"); {
	case form == 0 && f.Kind != dict.Float:
		f.Scale = &dict.Scale{Offset: offset, Step: step}
	case form == 1:
		f.Calibration = &dict.Calibration{Polynomial: []float64{offset, step, 0, step / 7}}
	default:
		f.Calibration = &dict.Calibration{Spline: &dict.Spline{Order: 1, Extrapolate: true, Points: []dict.Point{
			{Raw: 0, Value: offset}, {Raw: 2, Value: offset + step}, {Raw: 90, Value: offset + 900*step},
		}}}
	}
	_, made := alone(t, f)
	return made
}

func TestACalibrationIsInvertedAndNoNeighbourIsAccepted(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := anyCalibratedField(t)
		least, greatest := f.Range()
		if f.Kind == dict.Float {
			least, greatest = 1, 0x7BFF
		}
		code := rapid.Int64Range(least, greatest-1).Draw(t, "code")
		v, next := dict.Value{Present: true, Codes: []int64{code}}, dict.Value{Present: true, Codes: []int64{code + 1}}
		require.Equal(t, code, f.Nearest(f.Convert(code), 0, nil))
		require.False(t, f.Accepts(&v, 0, nil, false, f.ValueOf(code+1)))
		require.False(t, f.Accepts(&next, 0, nil, false, f.ValueOf(code)))
		require.True(t, f.Accepts(&v, 0, nil, false, dict.FloatOf(math.Nextafter(f.Convert(code), 0))))
	})
}

func TestCalibrations(t *testing.T) {
	points := []dict.Point{{Raw: 1, Value: 1}, {Raw: 3, Value: 9}, {Raw: 5, Value: 25}, {Raw: 7, Value: 49}}
	for _, c := range []struct {
		calibration dict.Calibration
		at4, at8    string
	}{
		{dict.Calibration{Spline: &dict.Spline{Points: points}}, "9", "NaN"},
		{dict.Calibration{Spline: &dict.Spline{Points: points, Order: 1, Extrapolate: true}}, "17", "61"},
		{dict.Calibration{Spline: &dict.Spline{Points: points, Order: 2, Extrapolate: true}}, "16", "64"},
		{dict.Calibration{Polynomial: []float64{0, -0.3}, Truncate: true}, "-1", "-2"},
		{dict.Calibration{Formula: dict.Formula{{Number: 2}, {This: true}, {Operator: "y^x"}, {Number: 1}, {Operator: "swap"}, {Operator: "-"}}}, "-15", "-63"},
	} {
		_, f := alone(t, dict.Field{Width: 8, Calibration: &c.calibration})
		assert.Equal(t, []string{c.at4, c.at8}, []string{f.ValueOf(4).String(), f.ValueOf(8).String()}, c.calibration.String())
	}
	_, bowl := alone(t, dict.Field{Width: 16, Calibration: &dict.Calibration{Polynomial: []float64{1234 * 1234, -2 * 1234, 1}}})
	assert.Equal(t, int64(1234), bowl.Nearest(-5, 0, nil), "below the curve, its lowest point")
	assert.Equal(t, int64(65535), bowl.Nearest(1e300, 0, nil))
}

func TestAlarmsAndValidRanges(t *testing.T) {
	f := hardsat.Numbers.Field("Bus.Volts")
	for code, want := range map[int64]dict.Level{0: dict.Warning, 2: dict.Normal, 10: dict.Warning, 19: dict.Critical, 255: dict.Critical} {
		v := dict.Value{Present: true, Codes: []int64{code}}
		assert.Equal(t, want, f.Alarm(&v, 0, nil), code)
		assert.Equal(t, code != 255, f.Valid(&v, 0, nil), code)
	}
	bad := dict.Value{Present: true, Codes: []int64{0x12A4}}
	assert.False(t, hardsat.Numbers.Field("bcd").Valid(&bad, 0, nil))
	assert.Equal(t, "null", string(hardsat.Numbers.Field("bcd").AppendJSON(nil, &bad, nil, false)))
}

func TestNames(t *testing.T) {
	for name, want := range map[string]string{"Temp": "Temp", "TEMP": "TEMP", "ERROR": "error", "time": "time", "time__": "time", "record_": "record"} {
		i, err := hardsat.Names.Lookup(name)
		require.NoError(t, err)
		assert.Equal(t, want, hardsat.Names.Fields[i].Name)
	}
	_, err := hardsat.Names.Lookup("temp")
	require.ErrorContains(t, err, `"Temp" or "TEMP"`)

	names := []string{"hk", "HK", "a/b", "a\\b", "a_b", "..", ".x", "x.", "-rf", "con", "LPT1.txt", "é", "è", "", strings.Repeat("x", 300), strings.Repeat("x", 301)}
	seen := map[string]bool{}
	for _, name := range names {
		file := dict.FileName(name, names)
		assert.Regexp(t, `^(a_b|([A-Za-z_][\w.-]{0,100})?~[0-9a-f]{12})$`, file)
		assert.NotRegexp(t, `^(?i)(con|lpt1)\b`, file)
		seen[strings.ToLower(file)] = true
	}
	assert.Len(t, seen, len(names))
	assert.Equal(t, "EPS.Hk-1", dict.FileName("EPS.Hk-1", names))
}
