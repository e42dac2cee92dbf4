package livelog

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/aside"
	"github.com/flatsat-sim/flatsat/harness/internal/bounded"
)

const programName = "flatsat"

// Input is a file and its digest.
type Input struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

// Run is what a folder's manifest says of its run, finished or not.
type Run struct {
	Program string  `json:"program"`
	Inputs  []Input `json:"inputs"`
	// Files are the run's own. The log and replay of an unfinished run have no digest.
	Files []Input `json:"files"`
	// Reached is how far an unfinished run got, in seconds.
	Reached    float64 `json:"reached"`
	Unfinished bool    `json:"-"`

	dir string
}

// Read returns the run in a folder. Its error wraps [fs.ErrNotExist] if there is none.
func Read(dir string) (*Run, error) {
	run, err := read(dir, manifestName)
	if !errors.Is(err, fs.ErrNotExist) {
		return run, err
	}
	if run, err = read(dir, UnfinishedName); err != nil {
		return nil, err
	}
	run.Unfinished = true
	run.Files = append(run.Files, Input{Name: ReplayName}, Input{Name: LogName})
	return run, nil
}

func read(dir, name string) (*Run, error) {
	path := filepath.Join(dir, name)
	data, err := bounded.ReadFile(path)
	if err != nil {
		return nil, err
	}
	run := &Run{dir: dir}
	outside := func(f Input) bool { return f.Name != filepath.Base(f.Name) || !filepath.IsLocal(f.Name) }
	if json.Unmarshal(data, run) != nil || run.Program != programName || slices.ContainsFunc(run.Files, outside) {
		return nil, fmt.Errorf("%s is not a flatsat manifest", path)
	}
	return run, nil
}

// Has reports whether a file is the run's.
func (r *Run) Has(name string) bool {
	return slices.ContainsFunc(r.Files, func(f Input) bool { return f.Name == name })
}

// Live reports whether the run was served.
func (r *Run) Live() bool { return r.Has(LogName) }

// MoveAside puts the run and its reports into a folder of their own, within the one that they were in.
func (r *Run) MoveAside(notice func(message string)) error {
	names := aside.Reports(r.dir)
	for _, f := range r.Files {
		names = append(names, f.Name)
	}
	to, err := aside.Move(r.dir, append(names, UnfinishedName, manifestName))
	if err != nil {
		return fmt.Errorf("cannot move the live run in %s aside: %w", r.dir, err)
	}
	notice(fmt.Sprintf("%s held a live run, which is moved to %s", r.dir, to))
	return nil
}

// remove takes the manifest last, so that what a kill leaves is still known to be ours.
func (r *Run) remove(notice func(string)) error {
	if err := aside.StaleReports(r.dir, notice); err != nil {
		return err
	}
	for _, f := range append(r.Files, Input{Name: manifestName}) {
		if err := removeIfThere(filepath.Join(r.dir, f.Name)); err != nil {
			return err
		}
	}
	return nil
}

// Finish takes away the unfinished manifest, once the run has its own.
func Finish(dir string) error { return removeIfThere(filepath.Join(dir, UnfinishedName)) }

// Changed reports whether the run read a file, or wrote it, and it then had another digest.
func (r *Run) Changed(name, digest string) bool {
	for _, own := range r.Files {
		if sameName(name, filepath.Join(r.dir, own.Name)) {
			return own.SHA256 != "" && own.SHA256 != digest
		}
	}
	// The manifest's names are from a working directory that it does not give, so the longest that fits counts.
	longest := 0
	same := false
	for _, in := range r.Inputs {
		tail := rooted(in.Name)
		if !strings.HasSuffix(rooted(name), tail) || len(tail) < longest {
			continue
		}
		if len(tail) > longest {
			same = false
		}
		longest = len(tail)
		same = same || in.SHA256 == digest
	}
	return longest > 0 && !same
}

func sameName(a, b string) bool { return filepath.Clean(a) == filepath.Clean(b) }

// rooted writes a path with slashes, one of them first, and without the steps up that it may start with.
func rooted(name string) string { return path.Clean("/" + filepath.ToSlash(name)) }
