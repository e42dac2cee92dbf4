package harness

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// folder writes a run folder. Its files are made in a staging folder and moved
// into place only when all are whole, so a failed run harms no earlier one.
type folder struct {
	dir, staging string
	created      bool
	earlier      []File
	files        []*outputFile
}

type outputFile struct {
	*bufio.Writer
	name string
	file *os.File
	sum  hash.Hash
	// optional is left out if it stays empty.
	optional bool
}

// createFolder opens the named files. It refuses to replace a file that no earlier run in dir wrote.
func createFolder(dir string, names []string) (*folder, error) {
	f := &folder{dir: dir}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file, not a folder", dir)
	} else if err != nil {
		f.created = true
	}
	earlier, err := ReadManifest(dir)
	if err == nil {
		f.earlier = earlier.Files
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; choose another folder with -o", err)
	}
	for _, name := range names {
		_, err := os.Lstat(filepath.Join(dir, name))
		if err == nil && !slices.ContainsFunc(f.earlier, func(old File) bool { return old.Name == name }) {
			return nil, fmt.Errorf("%s is not from a finished flatsat run, so it is left alone; move it, or choose another folder with -o", filepath.Join(dir, name))
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	if f.staging, err = os.MkdirTemp(dir, ".unfinished-"); err != nil {
		return nil, err
	}
	for _, name := range names {
		file, err := os.Create(filepath.Join(f.staging, name))
		if err != nil {
			f.discard()
			return nil, err
		}
		sum := sha256.New()
		f.files = append(f.files, &outputFile{bufio.NewWriterSize(io.MultiWriter(file, sum), 256<<10), name, file, sum, false})
	}
	return f, nil
}

func (f *folder) file(name string) *outputFile {
	return f.files[slices.IndexFunc(f.files, func(o *outputFile) bool { return o.name == name })]
}

// commit lists the files in the manifest and moves everything into place, the manifest last.
func (f *folder) commit(m *Manifest) error {
	for _, o := range f.files {
		if err := o.Flush(); err != nil {
			return err
		}
		size, err := o.file.Seek(0, io.SeekCurrent)
		if err := errors.Join(err, o.file.Close()); err != nil {
			return err
		}
		if size == 0 && (o.optional || o.name == damageName || o.name == faultsName) {
			continue // a run with no damage has no log of it
		}
		m.Files = append(m.Files, File{o.name, size, hex.EncodeToString(o.sum.Sum(nil))})
	}
	data, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(f.staging, manifestName), append(data, '\n'), 0o666); err != nil {
		return err
	}
	for _, old := range append([]File{{Name: manifestName}}, f.earlier...) {
		if err := os.Remove(filepath.Join(f.dir, old.Name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, made := range append(slices.Clone(m.Files), File{Name: manifestName}) {
		if err := os.Rename(filepath.Join(f.staging, made.Name), filepath.Join(f.dir, made.Name)); err != nil {
			return err
		}
	}
	return nil
}

// discard removes what has not been committed. It does its best: a failure leaves only a hidden folder.
func (f *folder) discard() {
	for _, o := range f.files {
		_ = o.file.Close()
	}
	_ = os.RemoveAll(f.staging)
	if f.created {
		_ = os.Remove(f.dir) // only if empty
	}
}
