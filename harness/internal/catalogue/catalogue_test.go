package catalogue

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func TestABuiltInNameComesBeforeAFile(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"dpu", "mine"} {
		require.NoError(t, os.WriteFile(name, []byte("name,data_type,bit_length\nA,uint,8\n"), 0o666))
	}
	builtIn := sim.Kind{Dictionary: &dict.Dictionary{Name: "dpu", Alias: "sampex"}}
	c := New(builtIn)
	found := func(name string) sim.Kind {
		kind, err := c.Find(name)
		require.NoError(t, err)
		return kind
	}
	assert.Same(t, builtIn.Dictionary, found("dpu").Dictionary)
	assert.Same(t, builtIn.Dictionary, found("SAMPEX").Dictionary)
	assert.Len(t, found("./dpu").Sources, 2)
	assert.Len(t, found("mine").Sources, 2)
	_, err := c.Find("other")
	assert.ErrorContains(t, err, "unknown computer")
}
