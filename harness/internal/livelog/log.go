// Package livelog keeps the part of a live run that cannot be made again. It is in the
// run's folder, under its own names, from the start, so that it outlasts a kill or a full disk.
package livelog

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/aside"
	"github.com/flatsat-sim/flatsat/harness/internal/staging"
	"github.com/flatsat-sim/flatsat/sim"
)

// The files of a live run.
const (
	LogName    = "live.jsonl"
	ReplayName = "replay.yaml"
	// UnfinishedName stands in for the manifest until there is one.
	UnfinishedName = "unfinished.json"
	manifestName   = "manifest.json"
)

// reachedLine opens the unfinished manifest. Its width is fixed, so that it can be written over even on a full disk.
const reachedLine = "{\"reached\": %-20.3f,\n"

// Log is the log of a run that is under way. It must be closed.
type Log struct {
	events, unfinished *os.File
	// unsynced wakes the goroutine that sends events to the disk, so that a slow disk does not hold up the run.
	unsynced chan struct{}
	syncing  sync.WaitGroup
}

// Begin clears dir of the run that it holds, and starts a log there. The caller must have claimed the folder.
// Replay is the scenario that repeats the run, and inputs are the files that it reads. It finds those that are carried beside it.
func Begin(dir, replay string, inputs []Input, carried []sim.Input, notice func(message string)) (*Log, error) {
	if err := clearFolder(dir, notice); err != nil {
		return nil, err
	}
	listed, err := json.Marshal(inputs)
	if err != nil {
		return nil, err
	}
	files := []Input{}
	for _, f := range carried {
		files = append(files, Input{Name: f.Name, SHA256: fmt.Sprintf("%x", sha256.Sum256(f.Bytes))})
	}
	own, err := json.Marshal(files)
	if err != nil {
		return nil, err
	}
	unfinished := fmt.Sprintf(reachedLine+"\"program\": %q,\n\"inputs\": %s,\n\"files\": %s}\n", 0.0, programName, listed, own)
	if err := placeWhole(dir, UnfinishedName, unfinished); err != nil {
		return nil, err
	}
	for _, f := range carried {
		if err := placeWhole(dir, f.Name, string(f.Bytes)); err != nil {
			return nil, err
		}
	}
	if err := placeWhole(dir, ReplayName, replay); err != nil {
		return nil, err
	}
	l := &Log{unsynced: make(chan struct{}, 1)}
	if l.unfinished, err = os.OpenFile(filepath.Join(dir, UnfinishedName), os.O_WRONLY, 0); err != nil {
		return nil, err
	}
	if l.events, err = os.OpenFile(filepath.Join(dir, LogName), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, errors.Join(err, l.unfinished.Close())
	}
	l.syncing.Go(func() {
		for range l.unsynced {
			_ = l.events.Sync() // some disks cannot, and the system has the bytes already
		}
	})
	return l, nil
}

func placeWhole(dir, name, content string) error {
	area, err := staging.New(dir)
	if err != nil {
		return err
	}
	defer area.Close()
	file, err := area.Create(name)
	if err != nil {
		return err
	}
	_, err = io.WriteString(file, content)
	if err = errors.Join(err, file.Finish()); err != nil {
		return err
	}
	return area.Place(name, name)
}

// clearFolder leaves no earlier run for the log to be taken as part of.
func clearFolder(dir string, notice func(string)) error {
	earlier, err := Read(dir)
	if err == nil && earlier.Live() {
		return earlier.MoveAside(notice)
	}
	path := filepath.Join(dir, UnfinishedName)
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s is not from a live run, so it is left alone; move it, or choose another folder with -o", path)
	}
	if err != nil {
		return aside.MoveReports(dir, notice)
	}
	return earlier.remove(notice)
}

// Write hands a line to the system at once.
func (l *Log) Write(line []byte) (int, error) {
	n, err := l.events.Write(line)
	select {
	case l.unsynced <- struct{}{}:
	default:
	}
	return n, err
}

// Reach notes how far the run has got.
func (l *Log) Reach(at time.Duration) error {
	_, err := l.unfinished.WriteAt(fmt.Appendf(nil, reachedLine, at.Seconds()), 0)
	return err
}

// Close leaves the files where they are.
func (l *Log) Close() error {
	close(l.unsynced)
	l.syncing.Wait()
	return errors.Join(l.events.Close(), l.unfinished.Close())
}

func removeIfThere(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
