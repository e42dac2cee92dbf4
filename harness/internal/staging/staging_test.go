package staging

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDiscardAllLeavesOnlyWhatIsHeld(t *testing.T) {
	for name, want := range map[string]int{"a": 0, HeldName: 1} {
		dir := t.TempDir()
		area, err := New(dir)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(area.Path(name), nil, 0o666))
		DiscardAll()
		require.Error(t, area.Place("a", "a"))
		left, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Len(t, left, want, name)
		area.Close()
	}
}
