package dict_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

var layout = dict.NewRecord(dict.Record{Name: "layout", Size: 6, Fields: []dict.Field{
	{Name: "mode", Width: 1},
	{Name: "n", Bit: 1, Width: 2},
	{Name: "delta", Kind: dict.Signed, Bit: 3, Width: 5, When: &dict.Condition{Field: "mode", In: []int64{1}}},
	{Name: "other", Bit: 3, Width: 5, When: &dict.Condition{Field: "mode", In: []int64{0}}},
	{Name: "words", Bit: 8, Width: 12, Count: 2, CountField: "n"},
}})

func TestPackAndUnpack(t *testing.T) {
	bytes := []byte{0b1_10_11101, 0xAB, 0xC1, 0x23}
	values := make([]dict.Value, 5)
	require.NoError(t, layout.Unpack(bytes, values))
	assert.Equal(t, []int64{-3}, values[2].Codes)
	assert.False(t, values[3].Present)
	assert.Equal(t, []int64{0xABC, 0x123}, values[4].Codes)

	packed := make([]byte, 4)
	layout.Pack(packed, values)
	assert.Equal(t, bytes, packed)

	require.ErrorContains(t, layout.Unpack(bytes[:3], values), "words runs past the end")
	require.ErrorContains(t, layout.Unpack([]byte{0x60, 0, 0, 0, 0, 0}, values), "n is 3, and at most 2 fit")
}

func TestPackRefusesWhatDoesNotFit(t *testing.T) {
	values := make([]dict.Value, 5)
	assert.PanicsWithValue(t, "dict: layout.mode has 0 elements, not 1", func() { layout.Pack(make([]byte, 6), values) })
	values[0].Set(2)
	assert.PanicsWithValue(t, "dict: 2 does not fit layout.mode", func() { layout.Pack(make([]byte, 6), values) })
}

func TestFaultyTablesAreCaught(t *testing.T) {
	for name, fields := range map[string][]dict.Field{
		"overlap":  {{Name: "a", Width: 4}, {Name: "b", Bit: 3, Width: 1}},
		"too long": {{Name: "a", Width: 4, Count: 3}},
		"twice":    {{Name: "a"}, {Name: "a"}},
		"no name":  {{}},
	} {
		assert.Panics(t, func() { dict.NewRecord(dict.Record{Size: 1, Fields: fields}) }, name)
	}
}

func TestParamParse(t *testing.T) {
	number, period := dict.Param{Name: "n", Max: 255}, dict.Param{Name: "p", Max: 100, Tick: time.Second}
	state := dict.Param{Name: "state", States: dict.OffOn}
	for _, c := range []struct {
		dict.Param
		text string
		want int64
		err  string
	}{
		{number, "0xFF", 255, ""}, {number, "300", 0, "n must be 0 to 255, found 300"}, {number, "1.9", 0, "whole number"},
		{period, "1m", 60, ""}, {period, "1.5s", 0, "multiple of 1s"}, {period, "5", 0, "no unit"},
		{state, "ON", 1, ""}, {state, "false", 0, ""}, {state, "1", 1, ""}, {state, "of", 0, `did you mean "off"`},
	} {
		if v, err := c.Parse(c.text); c.err != "" {
			assert.ErrorContains(t, err, c.err)
		} else if assert.NoError(t, err) {
			assert.Equal(t, c.want, v)
		}
	}
}

func TestAnArgumentThatMayBeNegativeIsInTwosComplement(t *testing.T) {
	base := dict.Arg{Param: dict.Param{Name: "base", Min: -2048, Max: 2047}, Width: 12}
	d := &dict.Dictionary{
		Uplink:   dict.Uplink{Size: 2, OpcodeWidth: 4},
		Commands: []*dict.Command{dict.NewCommand(3, 4, "deflect", "", dict.Source{}, base)},
	}
	unit, err := d.Encode("deflect", map[string]int64{"base": -1058})
	require.NoError(t, err)
	assert.Equal(t, []byte{0x3B, 0xDE}, unit)
	call, err := d.Decode(unit)
	require.NoError(t, err)
	assert.Equal(t, int64(-1058), call.Value("base"))
}
