package catalogue

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func TestABoundNameComesFirstAndOnlyInItsOwnCatalogue(t *testing.T) {
	builtIn := sim.Kind{Dictionary: &dict.Dictionary{Name: "dpu", Alias: "sampex"}}
	stored := sim.Kind{Dictionary: &dict.Dictionary{Name: "dpu"}}
	plain := New(builtIn)
	bound := plain.With("dpu", stored).With("../mine.xml", stored)
	found := func(c Catalogue, name string) *dict.Dictionary {
		kind, err := c.Find(name)
		require.NoError(t, err)
		return kind.Dictionary
	}
	assert.Same(t, stored.Dictionary, found(bound, "dpu"))
	assert.Same(t, stored.Dictionary, found(bound, "../mine.xml"))
	assert.Same(t, builtIn.Dictionary, found(bound, "SAMPEX"))
	assert.Same(t, builtIn.Dictionary, found(plain, "dpu"))
	_, err := plain.Find("../mine.xml")
	assert.ErrorContains(t, err, "unknown computer")
}
