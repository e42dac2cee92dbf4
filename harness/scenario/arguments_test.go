package scenario_test

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func TestArgumentsOfEveryKind(t *testing.T) {
	read := func(command string) (*scenario.Scenario, error) {
		source := "{version: 1, computer: hardsat, duration: 1m, commands: [{at: 1s, " + command + "}]}"
		return scenario.Read("s.yaml", strings.NewReader(source), scenario.Options{Computer: hardsat.Computer})
	}
	for command, want := range map[string]string{
		"send: /EPS/Set.Heater, args: {set point: -1.25, gain: 1.5, armed: true}":                 "02000900fbff3fc000000105",
		`send: Load, args: {time: 18446744073709551614, file: " a", words: [1, 0x203], data: ""}`: "030011fffffffffffffffe022061020001020396",
		"raw: 01 0001 02": "01000102",
	} {
		s, err := read(command)
		require.NoError(t, err)
		var sent []string
		for c := range s.Commands() {
			sent = append(sent, hex.EncodeToString(c.Unit))
		}
		assert.Equal(t, []string{want}, sent)
	}
	_, err := read("send: /EPS/Set.Heater, args: {set point: 61, gain: 1, armed: no}")
	require.ErrorContains(t, err, "set point must be -20 to 60, found 61")
	_, err = read("send: /EPS/Set.Heater, args: {gain: 1, GAIN: 2}")
	require.ErrorContains(t, err, `"gain" is given twice`)

	schema, err := scenario.Schema(hardsat.Dictionary)
	require.NoError(t, err)
	assert.Contains(t, string(schema), "a list of up to 4, each 0 to 65535")
}
