package text_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim/text"
)

func TestGuessesOnlyWhenTheGuessIsGood(t *testing.T) {
	valid := []text.Choice{
		{Name: "no_op", Doc: "Only counts as a command"},
		{Name: "reset", Doc: "Cold start"},
		{Name: "set_power", Doc: "Switches a sensor on or off"},
		{Name: "housekeeping"}, {Name: "subcom_housekeeping"}, {Name: "status"},
		{Name: "bit_errors", Doc: "Flips bits"}, {Name: "bit_slip", Doc: "Takes bits out"}, {Name: "memory_upset", Doc: "Flips a bit"},
		{Name: "at", Mistaken: []string{"time"}}, {Name: "times"}, {Name: "to"},
		{Name: "hilt.ssd1"}, {Name: "hilt.ssd2"}, {Name: "hilt.temp_sensor"}, {Name: "hilt.high_res"},
		{Name: "Bus (mV)"},
	}
	for typed, want := range map[string][]string{
		"power_on": {"set_power"}, "hk": {"housekeeping"}, "time": {"at"}, "bit_flip": {"bit_errors"}, "cold_start": {"reset"},
		"noop": {"no_op"}, "staus": {"status"}, "sattus": {"status"}, "bit_slop": {"bit_slip"}, "SetPower": {"set_power"},
		"hilt_temp_sensor": {"hilt.temp_sensor"}, "high_res": {"hilt.high_res"}, "hilt.sensor_temperature": {"hilt.temp_sensor"},
		"bus": {"Bus (mV)"}, "hilt.ssd": {"hilt.ssd1", "hilt.ssd2"}, "status_record": {"status"},
		"hilt": nil, "as": nil, "x": nil, "": nil, "?": nil, "deploy_antenna": nil, "set_mode": nil, "retry": nil,
	} {
		assert.Equal(t, want, text.Guesses(typed, valid), typed)
	}
}

func TestUnknownListsTheNamesWhenItHasNoGuess(t *testing.T) {
	require.EqualError(t, text.Unknown("format", "xml", []string{"jsonl", "parquet"}), `unknown format "xml"; expected one of: jsonl, parquet`)
	assert.EqualError(t, text.Unknown("column", "rate", []string{"rate1", "rate2"}),
		`unknown column "rate"; did you mean "rate1" or "rate2"? Expected one of: rate1, rate2`)
}

func TestOperatorHint(t *testing.T) {
	for source, want := range map[string]string{
		"a > 1 && b < 2 && c": "write `and` for `&&`",
		"!a || b":             "write `not` for `!`, `or` for `||`",
		"a <> 1":              "write `!=` for `<>`",
		"a != 1 and b & 2":    "",
		`a == "x && y!" # !`:  "",
	} {
		assert.Equal(t, want, text.OperatorHint(source), source)
	}
}
