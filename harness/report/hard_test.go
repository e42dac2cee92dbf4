package report_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func oneSpace(s string) string { return strings.Join(strings.Fields(s), " ") }

func TestADictionaryOfHardFields(t *testing.T) {
	var out strings.Builder
	require.NoError(t, report.Dictionary(&out, hardsat.Dictionary, "table", "commands", "records"))
	for _, want := range []string{
		"/EPS/Set.Heater (opcode 2,", "words moves, 16 bits a list of up to 4, each 0 to 65535", "0.25 × code^2 +0.5 × code +1",
		"warning unless 2 to 20", `if n > 2 or label == "more"`, "samples 7 7 12", "note moves 8", "event.id to event.text make the group event; repetitions: events",
	} {
		assert.Contains(t, oneSpace(out.String()), want)
	}
	out.Reset()
	require.NoError(t, report.Dictionary(&out, hardsat.Dictionary, "table", "SHAPES"))
	assert.Contains(t, out.String(), "A namesake")
}

func TestAnExplanationOfHardFields(t *testing.T) {
	e := &harness.Explanation{}
	for _, layout := range []*dict.Record{hardsat.Numbers, hardsat.Shapes} {
		r := hardsat.Sample(layout)
		fields, err := layout.Located(r.Values, len(r.Bytes))
		require.NoError(t, err)
		part := harness.Part{Name: layout.Name}
		for i := range fields {
			part.Fields = append(part.Fields, harness.PartField{Field: fields[i], Value: r.Values[i]})
		}
		e.Parts = append(e.Parts, part)
	}
	var out strings.Builder
	require.NoError(t, report.Explanation(&out, e, false))
	for _, want := range []string{
		"U64 0 3 0xFFFFFFFFFFFFFFFE/64 18446744073709551614 18446744073709551614", "1001 9 =FAULT", "3 3e-12 A", "10 31 V, WARNING", "2 62 W",
		`note 11 7 04e900ac20 "é€"`, "event.id[1] 22 7 00000010 2 2", `event.text[1] 23 7 00 ""`, "CRC 27 7",
	} {
		assert.Contains(t, oneSpace(out.String()), want)
	}
}
