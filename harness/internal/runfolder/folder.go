package runfolder

import (
	"bufio"
	"cmp"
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

	"github.com/flatsat-sim/flatsat/harness/internal/aside"
	"github.com/flatsat-sim/flatsat/harness/internal/livelog"
	"github.com/flatsat-sim/flatsat/harness/internal/staging"
)

// folder writes a run folder. Its files are made out of sight and moved
// into place only when all are whole, so a failed run harms no earlier one.
type folder struct {
	dir      string
	area     *staging.Area
	created  bool
	manifest *staging.File
	files    []*outputFile
	notice   func(message string)
}

type outputFile struct {
	*bufio.Writer
	file *staging.File
	sum  hash.Hash
	// optional is left out if it stays empty.
	optional bool
}

// createFolder opens the named files. It refuses to replace a file that is not as an earlier run
// in dir wrote it, or that is among the sources from which the new run is made.
func createFolder(dir string, names []string, sources ...string) (_ *folder, err error) {
	f := &folder{dir: dir, notice: func(string) {}}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file, not a folder", dir)
	} else if err != nil {
		f.created = true
	}
	if err := checkEarlierRun(dir, names, sources); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			f.discard()
		}
	}()
	if f.area, err = staging.New(dir); err != nil {
		return nil, err
	}
	if f.manifest, err = f.area.Create(ManifestName); err != nil {
		return nil, err
	}
	if slices.Contains(f.area.Rivals(), ManifestName) {
		return nil, fmt.Errorf("another flatsat is writing a run into %s; wait for it, or choose another folder with -o", dir)
	}
	for _, name := range names {
		file, err := f.area.Create(name)
		if err != nil {
			return nil, err
		}
		sum := sha256.New()
		f.files = append(f.files, &outputFile{Writer: bufio.NewWriterSize(io.MultiWriter(file, sum), 256<<10), file: file, sum: sum})
	}
	return f, nil
}

func checkEarlierRun(dir string, names, sources []string) error {
	earlier, err := ReadManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		earlier, err = unfinishedRun(dir)
	}
	if err != nil {
		return fmt.Errorf("%w; choose another folder with -o", err)
	}
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil && !Lists(earlier, name) {
			return fmt.Errorf("%s is not from a finished flatsat run, so it is left alone; move it, or choose another folder with -o", filepath.Join(dir, name))
		}
	}
	kept := Lists(earlier, livelog.LogName) // it is moved aside, changed or not
	for _, old := range earlier.Files {
		path := filepath.Join(dir, old.Name)
		if slices.ContainsFunc(sources, func(source string) bool { return staging.SameFile(source, path) }) {
			return fmt.Errorf("this run is made from %s, which belongs to the run that it would replace; choose another folder with -o", path)
		}
		if !kept && old.changed(dir) {
			return fmt.Errorf("%s has been changed since flatsat wrote it, so it is left alone; move or remove it, or choose another folder with -o", path)
		}
	}
	return nil
}

// unfinishedRun lists the files of a live run that has no manifest, or none if dir holds no such run.
func unfinishedRun(dir string) (*Manifest, error) {
	m := &Manifest{}
	run, err := livelog.Read(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return m, nil
	}
	if err != nil {
		return nil, err
	}
	for _, f := range run.Files {
		m.Files = append(m.Files, File{Name: f.Name})
	}
	return m, nil
}

// makeWay moves a live run aside, unless it is the one that m finishes, and takes out the reports of any other.
func (f *folder) makeWay(m *Manifest) error {
	earlier, err := livelog.Read(f.dir)
	switch {
	case err != nil: // there is none, as the folder was checked when it was opened
		return aside.MoveReports(f.dir, f.notice)
	case !earlier.Live():
		return aside.StaleReports(f.dir, f.notice)
	case earlier.Unfinished && f.holdsLogOf(m):
		return nil
	}
	return earlier.MoveAside(f.notice)
}

func (f *folder) holdsLogOf(m *Manifest) bool {
	size, sum, err := DigestFile(filepath.Join(f.dir, livelog.LogName))
	return err == nil && slices.Contains(m.Files, File{Name: livelog.LogName, Size: size, SHA256: sum})
}

// changed reads the file only if it is not older than its manifest.
func (f File) changed(dir string) bool {
	path := filepath.Join(dir, f.Name)
	info, err := os.Lstat(path)
	if err != nil {
		return false
	}
	if !info.Mode().IsRegular() || info.Size() != f.Size {
		return true
	}
	if manifest, err := os.Stat(filepath.Join(dir, ManifestName)); err == nil && info.ModTime().Before(manifest.ModTime()) {
		return false
	}
	_, sum, err := DigestFile(path)
	return err != nil || sum != f.SHA256
}

func (f *folder) file(name string) *outputFile {
	return f.files[slices.IndexFunc(f.files, func(o *outputFile) bool { return o.file.Name() == name })]
}

// commit lists the files in the manifest and moves everything into place.
func (f *folder) commit(m *Manifest) error {
	if err := f.finish(m); err != nil {
		return err
	}
	return moveRun(f.area, f.dir)
}

// finish makes the new run whole, and then takes the earlier manifest in as the mark that holds
// the area. Until that one step the earlier run stands; after it, anyone can finish the move.
func (f *folder) finish(m *Manifest) error {
	for _, o := range f.files {
		if err := cmp.Or(o.Flush(), o.file.Finish()); err != nil {
			return err
		}
		name := o.file.Name()
		if o.file.Size() == 0 && (o.optional || name == DamageName || name == FaultsName) {
			continue // a run with no damage has no log of it
		}
		m.Files = append(m.Files, File{Name: name, Size: o.file.Size(), SHA256: hex.EncodeToString(o.sum.Sum(nil))})
	}
	data, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return err
	}
	_, err = f.manifest.Write(append(data, '\n'))
	if err = cmp.Or(err, f.manifest.Finish()); err != nil {
		return err
	}
	if err := f.makeWay(m); err != nil {
		return err
	}
	err = os.Rename(filepath.Join(f.dir, ManifestName), f.area.Path(staging.HeldName))
	if errors.Is(err, fs.ErrNotExist) {
		return os.WriteFile(f.area.Path(staging.HeldName), nil, 0o666)
	}
	return err
}

// moveRun puts a finished run in place of the earlier one, the manifest last. It can go on from any point.
func moveRun(area *staging.Area, dir string) error {
	if m, err := readManifest(area.Path(ManifestName)); err == nil {
		if err := moveFiles(area, dir, m); err != nil {
			return fmt.Errorf("%w; the run is kept, and the next command that opens %s puts it in place", err, dir)
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.Remove(area.Path(staging.HeldName))
}

func moveFiles(area *staging.Area, dir string, m *Manifest) error {
	if earlier, err := readManifest(area.Path(staging.HeldName)); err == nil {
		for _, old := range earlier.Files {
			if Lists(m, old.Name) {
				continue
			}
			if err := os.Remove(filepath.Join(dir, old.Name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	for _, made := range append(m.Files, File{Name: ManifestName}) {
		if !area.Has(made.Name) {
			continue
		}
		if err := area.Place(made.Name, made.Name); err != nil {
			return err
		}
	}
	if Lists(m, livelog.LogName) {
		return livelog.Finish(dir)
	}
	return nil
}

// resumeMove finishes the move of a run whose program was killed in the middle of it.
func resumeMove(dir string) (err error) {
	for _, area := range staging.Held(dir) {
		err = cmp.Or(err, moveRun(area, dir))
		area.Close()
	}
	return err
}

// discard removes what has not been committed.
func (f *folder) discard() {
	for _, o := range f.files {
		o.file.Drop()
	}
	if f.manifest != nil {
		f.manifest.Drop()
	}
	if f.area != nil {
		f.area.Close()
	}
	if f.created {
		_ = os.Remove(f.dir) // only if empty
	}
}
