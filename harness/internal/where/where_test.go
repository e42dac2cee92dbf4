package where_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/internal/where"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func compile(record *dict.Record, source string) (*where.Condition, error) {
	return where.Compile(source, hardsat.Dictionary, record, hardsat.Dictionary.Start)
}

func TestConditionsOnEveryKindOfFieldAndName(t *testing.T) {
	for record, conditions := range map[*dict.Record]map[string]bool{
		hardsat.Numbers: {
			"U64 == 0xFFFFFFFFFFFFFFFE": true, "u56 == 0xFFFFFFFFFFFFFF": false, "i64 < -9223372036854775806": true, "bcd == 1234": true,
			"flag": true, "flag == True": true, "flag != False and flag == 1": true, "0 < current and current < 4e-12": true,
			`Mode == "=FAULT"`: true, `Mode in ("OFF", "=fault")`: true, `"OFF" == Mode`: false, "Mode == 9": true,
			"Bus.Volts == 31": true, "`Panel/T` == 60 and `Bus.Volts` > Bus.Volts - 1": true,
			// The second element is NaN.
			"f32[1] > 0": false, "f32[1] < 0": false, "0 <= f32[1]": false, "f32[0] > f32[1]": false, "f32[0] > 0": true, `f32[1] == float("nan")`: true,
		},
		hardsat.Shapes: {`label == "more"`: true, `label.startswith("mo")`: true, `event.text[0] == 'a,"'`: true, `dump == "00 FF 10"`: true, "2 in event.id": true},
		hardsat.Names: {
			"time == 0 and `time` == 1 and time_ == 2": true, "Temp == 6 and TEMP == 7": true, "error == 5": true, "`=1+1` == 10 and `Δv.x[0]` == 11": true,
		},
	} {
		for source, want := range conditions {
			c, err := compile(record, source)
			require.NoError(t, err, source)
			holds, applies, err := c.Holds(hardsat.Sample(record))
			require.NoError(t, err, source)
			assert.True(t, applies, source)
			assert.Equal(t, want, holds, source)
		}
	}
}

func TestARecordIsDescribedInTheUsersWords(t *testing.T) {
	c, err := compile(hardsat.Numbers, "`Panel/T` > 70 or Mode == \"OFF\" or f32[1] > current")
	require.NoError(t, err)
	assert.Equal(t, "`Panel/T` = 60 °C, Mode = 9 (=FAULT), f32[1] = NaN, current = 3e-12 A", where.Describe(c, hardsat.Sample(hardsat.Numbers)))
}

func TestSlipsOnHardFields(t *testing.T) {
	for source, want := range map[string]string{
		"`Panel/X` > 1": `did you mean "Panel/T"`, `Mode in ("OFF", 1)`: "write them all by name", "Mode == 3": "has no state 3", `Mode == "OF"`: "unknown state",
	} {
		_, err := compile(hardsat.Numbers, source)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzCondition(f *testing.F) {
	f.Add("`Panel/T` > 70 or Mode in (\"OFF\",) and not [v for v in f32[1:] if v > Bus.Volts]")
	f.Add("(lambda x: -x)(U64) if flag else 1, 2")
	f.Fuzz(func(_ *testing.T, source string) {
		if c, err := compile(hardsat.Numbers, source); err == nil {
			r := hardsat.Sample(hardsat.Numbers)
			_, _, _ = c.Holds(r) // it must only not panic
			where.Describe(c, r)
			where.Distance(c, r)
		}
	})
}
