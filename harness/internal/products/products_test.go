package products_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func TestWhichOutputsAreFolders(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "old.d/file", "")
	for path, want := range map[string][2]bool{
		"old.d": {true, true}, ".": {true, true}, "new/": {true, true}, "new.jsonl/": {true, true}, "out": {false, true}, "old.d/out": {false, true},
		"old.d/file": {}, "out.jsonl": {}, "-": {}, "": {}, os.DevNull: {},
	} {
		assert.Equal(t, want, [2]bool{harness.NamesFolder(&dict.Dictionary{}, path), harness.NamesFolder(&dict.Dictionary{Products: "Pictures."}, path)}, path)
	}
}

func TestProductsReplaceOnlyOurOwn(t *testing.T) {
	t.Chdir(t.TempDir())
	open := func() *harness.ProductFolder {
		f, err := harness.OpenProductFolder("deep/out")
		require.NoError(t, err)
		return f
	}
	open().Close()
	assert.NoDirExists(t, "deep/out")

	first := open()
	for _, product := range [][2]string{{"a.png", "half"}, {"b.png", "b"}, {"a.png", "whole"}, {"c.png", "c"}} {
		require.NoError(t, first.Write(product[0], []byte(product[1])))
	}
	first.Close()
	assert.Equal(t, []string{"a.png", "b.png", "c.png"}, first.Written())
	assert.Equal(t, "whole", readFile(t, "deep/out/a.png"))

	writeFile(t, "deep/out/b.png", "retouched")
	writeFile(t, "deep/out/theirs.png", "theirs")
	second := open()
	require.NoError(t, second.Write("a.png", []byte("again")))
	require.ErrorContains(t, second.Write("b.png", nil), "b.png is not as flatsat decode wrote it, so it is left alone")
	require.ErrorContains(t, second.Write("theirs.png", nil), "left alone")
	for _, name := range []string{"", "..", "../a.png", "sub/a.png", `sub\a.png`, "/a.png", ".flatsat-products", "records.jsonl", "a\nb"} {
		require.ErrorContains(t, second.Write(name, nil), "a product cannot be named")
	}

	var notices []string
	second.Renamed = func(s string) { notices = append(notices, s) }
	require.NoError(t, second.Write("theirs.png", []byte("half")))
	require.NoError(t, second.Write("theirs.png", []byte("ours")))
	assert.Len(t, notices, 1)
	assert.Equal(t, []string{"a.png", "theirs (2).png"}, second.Written())
	for name, want := range map[string]string{"a.png": "again", "b.png": "retouched", "c.png": "c", "theirs.png": "theirs", "theirs (2).png": "ours"} {
		assert.Equal(t, want, readFile(t, "deep/out/"+name))
	}
	second.Close()
	entries, err := os.ReadDir("deep/out")
	require.NoError(t, err)
	assert.Len(t, entries, 5+1, "with the ledger, and nothing unfinished")

	_, err = harness.OpenProductFolder("deep/out/a.png/")
	assert.ErrorContains(t, err, "a.png is a file, not a folder")
}

func TestBesideFindsAFileOfTheSameStemInAnyCase(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "v1.2/Y0K4510DT.ULD", "log")
	writeFile(t, "v1.2/y0k4510dt.ulh.fit", "header")
	writeFile(t, "v1.2/y0k4510dt.shd/inner", "")
	writeFile(t, "v1.2/other.x0d", "")
	beside := harness.Beside("v1.2/y0k4510dt.d0h.fit")
	for suffix, want := range map[string]string{".uld": "log", ".ULH.fit": "header"} {
		got, err := beside(suffix)
		require.NoError(t, err)
		assert.Equal(t, want, string(got))
	}
	for _, suffix := range []string{".x0d", ".shd/inner"} {
		_, err := beside(suffix)
		require.ErrorIs(t, err, fs.ErrNotExist)
	}
	writeFile(t, "v1.2/y0k4510dt.old.uld", "old log")
	old, err := harness.Beside("v1.2/y0k4510dt.old.d0h.fit")(".uld")
	require.NoError(t, err)
	assert.Equal(t, "old log", string(old))
	_, err = beside(".shd")
	assert.ErrorContains(t, err, "no plain file")
}

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}
