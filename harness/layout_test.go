package harness_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func TestEveryEntrySaysWhereItComesFrom(t *testing.T) {
	for _, kind := range harness.Computers() {
		d := kind.Dictionary
		check := func(name, doc string, s dict.Source) {
			assert.Contains(t, []dict.Basis{dict.BasisFlight, dict.BasisSpec, dict.BasisAssumed}, s.Basis, "%s %s", d.Name, name)
			assert.NotEmpty(t, s.Note, name)
			assert.NotEmpty(t, doc, name)
		}
		for _, r := range d.Records {
			for _, f := range r.Fields {
				check(r.Name+"."+f.Name, f.Doc, f.Source)
			}
		}
		opcodes := map[int64]bool{}
		for _, c := range d.Commands {
			check(c.Name, c.Doc, c.Source)
			assert.False(t, opcodes[c.Opcode], "%s shares its opcode", c.Name)
			opcodes[c.Opcode] = true
		}
		for _, s := range d.Signals {
			check(s.Name, s.Unit, s.Source)
		}
		for _, s := range d.Settings {
			check(s.Name, s.Doc, s.Source)
		}
		for _, c := range d.Constants {
			check(c.Name, c.Value, c.Source)
		}
	}
}
