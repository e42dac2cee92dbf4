package harness

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/flatsat-sim/flatsat/harness/internal/staging"
	"github.com/flatsat-sim/flatsat/sim"
)

// WriteFile makes a file through write, and gives it its name only when write
// succeeds, so that a failure leaves no half file and harms no earlier one. A
// device or pipe is written directly.
func WriteFile(path string, write func(io.Writer) error) error {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder, not a file", path)
	} else if err == nil && !info.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(device), device.Close())
	}
	area, err := staging.New(filepath.Dir(path))
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer area.Close()
	return writeThrough(area, filepath.Base(path), write)
}

// DiscardUnfinished removes the files that the program is still making. It is for one that is about to exit without waiting for them.
func DiscardUnfinished() { staging.DiscardAll() }

func writeThrough(area *staging.Area, name string, write func(io.Writer) error) error {
	file, err := area.Create(name)
	if err != nil {
		return err
	} else if err := write(file); err != nil {
		file.Drop()
		return err
	} else if err := file.Finish(); err != nil {
		return err
	}
	return area.Place(name, name)
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

// checkNotOfARun refuses a file that belongs to the run folder in which it lies.
func checkNotOfARun(path string) error {
	dir := filepath.Dir(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		dir = filepath.Dir(resolved)
	}
	m, err := readManifest(filepath.Join(dir, manifestName))
	if errors.Is(err, fs.ErrNotExist) {
		m, err = unfinishedRun(dir)
	}
	if err == nil && slices.ContainsFunc(m.Files, func(f File) bool { return sameFile(filepath.Join(dir, f.Name), path) }) {
		return fmt.Errorf("%s is part of the run in %s, so it is left alone; choose another name", path, dir)
	}
	return nil
}

// CheckSaveFrames refuses to save frames over the input, or over a file that is not that computer's telemetry.
func CheckSaveFrames(kind sim.Kind, path, input string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return checkNotOfARun(path) // writing will tell of any other trouble
	} else if sameFile(input, path) {
		return fmt.Errorf("%s is the input, so it is left alone; save the frames under another name", path)
	} else if err := checkNotOfARun(path); err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read
	var saved bytes.Buffer
	head, err := io.ReadAll(io.LimitReader(file, 64<<10))
	_, _ = Decode(context.Background(), kind, bytes.NewReader(head), io.Discard, DecodeOptions{Format: "none", Frames: &saved}) // judged by what it saves
	if err == nil && (saved.Len() == 0 || !bytes.HasPrefix(head, saved.Bytes())) {
		return fmt.Errorf("%s exists and does not hold saved frames, so it is left alone; move it, or choose another name", path)
	}
	return err
}

// CheckReplaceable refuses a path that holds a file, unless it is empty or opens with one of the marks of our own output.
// It also refuses the files of a run folder.
func CheckReplaceable(path string, marks ...string) error {
	if err := checkNotOfARun(path); err != nil {
		return err
	} else if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil // there is nothing to protect; writing will tell of any other trouble
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // only read
	for _, mark := range marks {
		head := make([]byte, len(mark))
		if _, err := file.ReadAt(head, 0); err == nil && string(head) == mark {
			return nil
		}
	}
	return fmt.Errorf("%s exists and is not this command's output, so it is left alone; move it, or choose another name", path)
}
