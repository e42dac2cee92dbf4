package main_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheNextVerifyClearsWhatAKilledOneLeft(t *testing.T) {
	t.Parallel()
	r := newRig(t, computers[0])
	temporary := t.TempDir()
	r.env = []string{"TMPDIR=" + temporary}
	r.run(-1, "verify", "s.yaml", "--duration", "10s", "--decoder", "kill -KILL $PPID")
	left, err := filepath.Glob(filepath.Join(temporary, "*", "packets.bin"))
	require.NoError(t, err)
	require.Len(t, left, 1)

	r.run(0, "verify", "s.yaml", "--duration", "10s")
	entries, err := os.ReadDir(temporary)
	require.NoError(t, err)
	assert.Empty(t, entries)
}
