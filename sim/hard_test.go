package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func TestHardFieldsAndNamesInJSON(t *testing.T) {
	const when = `,"time":"2030-01-01T00:00:00Z","offset":0,`
	for _, c := range []struct {
		record *dict.Record
		raw    bool
		want   string
	}{
		{hardsat.Numbers, false, `{"record":"/Sat/EPS.Numbers"` + when + `"flag":true,"U64":18446744073709551614,"Mode":"=FAULT","u56":72057594037927933,` +
			`"i64":-9223372036854775807,"little":-2,"ones":-5,"magnitude":-5,"bcd":1234,"f16":-2.5,"f32":[0.10000000149011612,"NaN","-Infinity"],` +
			`"f64":3.141592653589793,"f1750":-12.000001907348633,"current":3e-12,"Bus.Volts":31,"Panel/T":60,"power":62}`},
		{hardsat.Numbers, true, `{"record":"/Sat/EPS.Numbers"` + when + `"flag":2,"U64":18446744073709551614,"Mode":9,"u56":72057594037927933,` +
			`"i64":-9223372036854775807,"little":-2,"ones":-5,"magnitude":-5,"bcd":1234,"f16":-2.5,"f32":[0.10000000149011612,"NaN","-Infinity"],` +
			`"f64":3.141592653589793,"f1750":-12.000001907348633,"current":3,"Bus.Volts":10,"Panel/T":150,"power":2}`},
		{hardsat.Shapes, false, `{"record":"Shapes"` + when + `"n":2,"label":"more","samples":[-1,2047],"extra":7,"note":"é€","events":2,` +
			`"event.id":[1,2],"event.text":["a,\"",""],"dump":"00ff10","CRC":50113}`},
		{hardsat.Shapes, true, `{"record":"Shapes"` + when + `"n":2,"label":"6d6f726500aa","samples":[-1,2047],"extra":7,"note":"04e900ac20","events":2,` +
			`"event.id":[1,2],"event.text":["612c2200","00"],"dump":"00ff10","CRC":50113}`},
		{hardsat.Names, false, `{"record":"../\u003ci\u003e\"Names\"\u003c/i\u003e"` + when + `"time__":1,"time_":2,"record_":3,"offset_":4,"error":5,` +
			`"Temp":6,"TEMP":7,"say \"hi\", a\\b":8,"\u003cscript\u003ex\u003c/script\u003e":9,"=1+1":10,"Δv.x[0]":11}`},
	} {
		assert.Equal(t, c.want+"\n", string(hardsat.Sample(c.record).AppendJSON(nil, sim.JSONOptions{Raw: c.raw})))
	}
}

func TestHardRecordsArePackedAsTheyCame(t *testing.T) {
	for _, layout := range hardsat.Dictionary.Records {
		r := sim.NewRecord(layout)
		r.Unstash(hardsat.Sample(layout).Clone().Stash(nil))
		unit := make([]byte, len(hardsat.Unit(layout)))
		layout.Pack(unit, r.Values)
		assert.Equal(t, hardsat.Unit(layout), unit, layout.Name)
		require.NoError(t, layout.Verify(unit, r.Values))
	}
}

func TestAPatternKeepsTheShapeOfHardRecords(t *testing.T) {
	pattern := sim.NewPattern(sim.Config{Settings: sim.Settings{dict.TestPattern.Name: 1}})
	seen := ""
	for _, layout := range hardsat.Dictionary.Records {
		for range 40 {
			r := hardsat.Sample(layout)
			pattern.Apply(r)
			unit, err := layout.Build(r.Values)
			require.NoError(t, err)
			require.Len(t, unit, len(r.Bytes))
			back := hardsat.Sample(layout)
			require.NoError(t, layout.Unpack(unit, back.Values))
			require.Equal(t, r.Values, back.Values)
			seen += string(r.AppendJSON(nil, sim.JSONOptions{}))
		}
	}
	for _, edge := range []string{`"U64":9007199254740993,`, `"i64":-9223372036854775808,`, `"f64":"NaN"`, `"f64":5e-324`, `"f16":65504`, `"bcd":9999`, `"ones":-127`} {
		assert.Contains(t, seen, edge)
	}
	assert.NotContains(t, seen, `"é€"`)
	assert.NotContains(t, seen, `"bcd":null`)
}
