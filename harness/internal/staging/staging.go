// Package staging makes files in a hidden folder beside where they belong, so that each takes its
// name only when it is whole. What a killed program left there is cleared away by the next.
package staging

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/gofrs/flock"
)

const (
	// lockName is locked for as long as an area's program lives.
	lockName = ".lock"
	// HeldName is a file that keeps its area from being cleared away.
	HeldName = ".held"
)

// prefix tells this machine's areas from those of others, whose locks a shared disk may not show.
var prefix = sync.OnceValue(func() string {
	host, _ := os.Hostname() // none is a name too
	return fmt.Sprintf(".unfinished-%.4x-", sha256.Sum256([]byte(host)))
})

// Area is one hidden folder. It must be closed.
type Area struct {
	dir, path string
	lock      *flock.Flock
}

// New makes an area in dir, having cleared away those that were abandoned there.
func New(dir string) (*Area, error) {
	Clear(dir)
	path, err := os.MkdirTemp(dir, prefix())
	if err != nil {
		return nil, fmt.Errorf("cannot write in %s: %w", dir, cause(err))
	}
	a := &Area{dir: dir, path: path, lock: flock.New(filepath.Join(path, lockName))}
	_, _ = a.lock.TryLock() // on a disk without locks, nobody can take it for abandoned either
	open.Store(a, nil)
	return a, nil
}

// Clear removes the areas in dir whose programs have gone, but for those that are held.
func Clear(dir string) {
	for _, old := range abandoned(dir, false) {
		old.Close()
	}
}

// Held takes over the held areas in dir whose programs have gone.
func Held(dir string) []*Area { return abandoned(dir, true) }

func abandoned(dir string, held bool) (gone []*Area) {
	for _, a := range areas(dir) {
		if a.Has(HeldName) != held {
			continue
		}
		if locked, _ := a.lock.TryLock(); locked {
			gone = append(gone, a)
		}
	}
	return gone
}

// Rivals returns the names of the files that other living programs are making in the same folder.
func (a *Area) Rivals() (names []string) {
	for _, other := range areas(a.dir) {
		if other.path == a.path {
			continue
		}
		locked, err := other.lock.TryLock()
		_ = other.lock.Unlock() // it was only a test
		if locked || err != nil {
			continue
		}
		inside, _ := os.ReadDir(other.path) // it may just have ended
		for _, e := range inside {
			names = append(names, e.Name())
		}
	}
	return names
}

// open holds this program's own areas, as keys.
var open sync.Map

// DiscardAll removes this program's areas, but for those that are held, while they may still be in use.
func DiscardAll() {
	for key := range open.Range {
		a, ok := key.(*Area)
		if !ok || a.Has(HeldName) {
			continue
		}
		// Under another name, nothing can be placed from it once a part has gone.
		taken := &Area{path: a.path + "-discarded"}
		if os.Rename(a.path, taken.path) == nil && !taken.Has(HeldName) {
			_ = os.RemoveAll(taken.path) // at worst the next program clears it away
		}
	}
}

// areas leaves out one that holds only its lock, which its maker may be about to take.
func areas(dir string) (found []*Area) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read shows none
	for _, e := range entries {
		if !e.IsDir() || !strings.HasPrefix(e.Name(), prefix()) {
			continue
		}
		path := filepath.Join(dir, e.Name())
		if inside, _ := os.ReadDir(path); len(inside) > 1 {
			found = append(found, &Area{
				dir:  dir,
				path: path,
				lock: flock.New(filepath.Join(path, lockName), flock.SetFlag(os.O_RDWR)),
			})
		}
	}
	return found
}

// Path returns where a file lies until it is placed.
func (a *Area) Path(name string) string { return filepath.Join(a.path, name) }

// Has reports whether a file is in the area.
func (a *Area) Has(name string) bool {
	_, err := os.Lstat(a.Path(name))
	return err == nil
}

// Place moves a file out into the folder, under the name as.
func (a *Area) Place(name, as string) error {
	return failure(filepath.Join(a.dir, as), os.Rename(a.Path(name), filepath.Join(a.dir, as)))
}

// Close removes the area unless it is held. It does its best: at worst a hidden folder stays.
func (a *Area) Close() {
	defer open.Delete(a)
	held := a.Has(HeldName)
	_ = a.lock.Unlock()
	if !held {
		_ = os.RemoveAll(a.path)
	}
}

// File is one that is being made. Its errors give the name that it is to have.
type File struct {
	file   *os.File
	target string
	size   int64
}

// Create starts a file.
func (a *Area) Create(name string) (*File, error) {
	target := filepath.Join(a.dir, name)
	file, err := os.OpenFile(a.Path(name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, failure(target, err)
	}
	return &File{file: file, target: target}, nil
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	f.size += int64(n)
	return n, failure(f.target, err)
}

// Name returns the file's name within its area.
func (f *File) Name() string { return filepath.Base(f.target) }

// Size returns the bytes written.
func (f *File) Size() int64 { return f.size }

// Finish closes the file. One that will replace another is first sent to the disk,
// so that neither a late error nor a loss of power leaves a hollow file in its place.
func (f *File) Finish() error {
	var err error
	if earlier, statErr := os.Stat(f.target); statErr == nil {
		_ = f.file.Chmod(earlier.Mode().Perm()) // some disks have no modes
		err = f.file.Sync()
	}
	if closeErr := f.file.Close(); err == nil {
		err = closeErr
	}
	return failure(f.target, err)
}

// Drop closes a file that is not wanted, finished or not.
func (f *File) Drop() { _ = f.file.Close() }

func failure(target string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", target, cause(err))
}

// cause leaves out the hidden path.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
