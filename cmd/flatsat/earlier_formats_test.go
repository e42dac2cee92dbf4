package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// These folders were written by the first release of each format. They are never written again: users keep theirs too.
func TestEarlierRunFoldersStillOpen(t *testing.T) {
	folders, err := filepath.Glob("testdata/format[0-9]/[a-z]*")
	require.NoError(t, err)
	require.Len(t, folders, 5)
	for _, folder := range folders {
		assert.Contains(t, succeed(t, "verify", folder), "faults hit")
		assert.Contains(t, succeed(t, "report", folder, "-o", "-"), "No difference from the truth")
	}
}

// The scenario's own expectations hold its meaning.
func TestAnEarlierScenarioStillOpensWhole(t *testing.T) {
	said := succeed(t, "verify", "testdata/format1-scenario/scenario.yaml", "--stream", "packets")
	assert.Equal(t, 6, strings.Count(said, "\n  ok    "), said)
	assert.Contains(t, said, "from 1992-10-04T03:00:00Z, seed 7")
	assert.Contains(t, said, "ended at 54s")
	assert.Contains(t, said, "faults hit")
}
