package runfolder

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// filled opens a run folder in which each file holds its name and a mark.
func filled(t *testing.T, dir, mark string, names ...string) *folder {
	f, err := createFolder(dir, names)
	require.NoError(t, err)
	for _, name := range names {
		_, err := f.file(name).WriteString(name + mark)
		require.NoError(t, err)
	}
	return f
}

func named(name string) *Manifest { return &Manifest{Program: programName, Name: name} }

func entriesOf(t *testing.T, dir string) (names []string) {
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

func TestAKillAtAnyStepOfTheMoveLeavesAWholeRun(t *testing.T) {
	order := []string{"b", "c", ManifestName}
	for moved := range len(order) + 1 {
		dir := t.TempDir()
		earlier := filled(t, dir, " old", "a", "b")
		require.NoError(t, earlier.commit(named("old")))
		earlier.discard()

		f := filled(t, dir, " new", "b", "c")
		require.NoError(t, f.finish(named("new")))
		if moved > 0 {
			require.NoError(t, os.Remove(filepath.Join(dir, "a")))
		}
		for _, name := range order[:moved] {
			assert.NoFileExists(t, filepath.Join(dir, ManifestName), "the folder must not look finished")
			require.NoError(t, f.area.Place(name, name))
		}
		f.area.Close() // as a kill would, this frees the lock and leaves a held area

		m, err := ReadManifest(dir)
		require.NoError(t, err)
		assert.Equal(t, "new", m.Name)
		assert.Empty(t, Altered(m, dir))
		assert.Equal(t, order, entriesOf(t, dir))
	}
}

func TestALivingProgramsMoveIsLeftToIt(t *testing.T) {
	dir := t.TempDir()
	f := filled(t, dir, "", "a")
	defer f.discard()
	_, err := createFolder(dir, []string{"a"})
	require.ErrorContains(t, err, "another flatsat is writing a run into")

	require.NoError(t, f.finish(named("first")))
	_, err = ReadManifest(dir)
	require.ErrorIs(t, err, os.ErrNotExist)
	require.NoError(t, moveRun(f.area, dir))
	assert.FileExists(t, filepath.Join(dir, ManifestName))
}

func TestAMoveThatFailsKeepsTheRun(t *testing.T) {
	dir := t.TempDir()
	f := filled(t, dir, "", "a", "b")
	obstacle := filepath.Join(dir, "b", "inside")
	require.NoError(t, os.MkdirAll(obstacle, 0o777))
	require.ErrorContains(t, f.commit(named("kept")), "the run is kept")
	f.discard()
	assert.DirExists(t, obstacle)

	require.NoError(t, os.RemoveAll(filepath.Dir(obstacle)))
	m, err := ReadManifest(dir)
	require.NoError(t, err)
	assert.Empty(t, Altered(m, dir))
}
