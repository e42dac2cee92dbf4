package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// To start quickly, the computers make their records with dict.AdoptRecord, which leaves these checks to us.
func TestBundledRecordsAreSoundAndShareNoFields(t *testing.T) {
	t.Parallel()
	owners := map[*dict.Field]string{}
	for _, kind := range harness.Computers() {
		for _, r := range kind.Dictionary.Records {
			_, err := dict.MakeRecord(*r)
			require.NoError(t, err, kind.Dictionary.Name)
			for i := range r.Fields {
				assert.Empty(t, owners[&r.Fields[i]], "%s shares its field %s", r.Name, r.Fields[i].Name)
				owners[&r.Fields[i]] = r.Name
			}
		}
	}
}
