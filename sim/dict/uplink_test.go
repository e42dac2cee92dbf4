package dict_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func fromHex(t testing.TB, digits string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	require.NoError(t, err)
	return b
}

var hardCommands = []struct {
	name       string
	args, says []string
	unit       string
}{
	{"noop", nil, nil, "01 0001 02"},
	{
		"/EPS/Set.Heater", []string{"set point=-1.3", "gain=1.5", "armed=yes"},
		[]string{"State=OFF", "set point=-1.25", "gain=1.5", "armed=true"}, "02 0009 00 FBFF 3FC00000 01 05",
	},
	{
		"Load", []string{"time=0xFFFFFFFFFFFFFFFE", "file=a=é", "words=1, 0x203", "data=CAFE"},
		[]string{"time=18446744073709551614", "file=a=é", "n=2", "words=[1,515]", "data=cafe"},
		"03 0015 FFFFFFFFFFFFFFFE 04613DC3A9 02 00010203 CAFE ED",
	},
	{"Load", []string{"time=0", "file=", "words=", "data="}, []string{"time=0", "file=", "n=0", "words=[]", "data="}, "03 000B 0000000000000000 00 00 0E"},
}

func TestCommandsOfDifferingSizes(t *testing.T) {
	var stored bytes.Buffer
	require.NoError(t, hardsat.Dictionary.Store(&stored))
	loaded, err := dict.Load(&stored)
	require.NoError(t, err)
	for _, d := range []*dict.Dictionary{hardsat.Dictionary, loaded} {
		for _, c := range hardCommands {
			want := fromHex(t, c.unit)
			for _, args := range [][]string{c.args, c.says} {
				unit, err := d.EncodeText(c.name, args)
				require.NoError(t, err)
				assert.Equal(t, want, unit)
			}
			call, err := d.Decode(want)
			require.NoError(t, err)
			var says []string
			for _, a := range call.Args {
				says = append(says, a.Name+"="+call.Label(a.Name))
			}
			assert.Equal(t, c.says, says)

			size, err := d.CommandSize(slices.Concat(want, want))
			require.NoError(t, err)
			assert.Equal(t, len(want), size)
			for end := range want {
				_, err := d.CommandSize(want[:end])
				require.ErrorIs(t, err, dict.ErrShort)
			}
		}
	}
}

func TestWrongArgumentsAreNamed(t *testing.T) {
	heater := func(arg string) []string { return []string{"/EPS/Set.Heater", "gain=0", "armed=0", arg} }
	load := func(args ...string) []string { return append([]string{"Load", "time=0", "data="}, args...) }
	for want, words := range map[string][]string{
		"set point must be -20 to 60, found 61":                   heater("set point=61"),
		"set point: 9000 is out of range":                         heater("set point=9000"),
		`set point: expected a number, found "warm"`:              heater("set point=warm"),
		"needs the argument set point (-20 to 60)":                heater("State=on"),
		`State: unknown state "OM"`:                               heater("State=OM"),
		"State must be OFF | ON, found 2":                         append(heater("State=2"), "set point=0"),
		`file: "123456789" takes 9 bytes, and 8 fit`:              load("file=123456789", "words="),
		"words must be a list of up to 4, each 0 to 65535, found": load("file=", "words=1,2,3,4,5"),
		"words: expected a whole number from 0 to 65535, found":   load("file=", "words=1.5"),
		"words has 1 elements, not 2":                             load("file=", "words=1", "n=2"),
	} {
		_, err := hardsat.Dictionary.EncodeText(words[0], words[1:])
		assert.ErrorContains(t, err, want)
	}
}

func TestWrongCommandsAreRefused(t *testing.T) {
	for unit, want := range map[string]string{
		"09 0001 0A":                     "no command opens with these bytes",
		"01 0001 03":                     "NOOP: sum is 0x03, not 0x02",
		"01 0002 03":                     "NOOP: length is 2, not the 1 of 4 bytes",
		"01 0001 02 00":                  "NOOP: it has 4 bytes, not 5",
		"01 0001":                        "NOOP: sum runs past the end",
		"02 0009 07 0000 00000000 00 12": "State must be OFF | ON, found 7",
	} {
		_, err := hardsat.Dictionary.Decode(fromHex(t, unit))
		assert.ErrorContains(t, err, want)
	}
}

func FuzzDecodeCommand(f *testing.F) {
	for _, c := range hardCommands {
		f.Add(fromHex(f, c.unit))
	}
	f.Fuzz(func(t *testing.T, unit []byte) {
		size, err := hardsat.Dictionary.CommandSize(unit)
		if _, refused := hardsat.Dictionary.Decode(unit); refused == nil {
			require.NoError(t, err)
			require.Len(t, unit, size)
		}
	})
}
