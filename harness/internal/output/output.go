// Package output writes the files that a user asks for, whole or not at all, and never over a file that is not ours.
package output

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/internal/staging"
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
	}
	if err == nil && !info.Mode().IsRegular() {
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
	return WriteThrough(area, filepath.Base(path), write)
}

// WriteThrough makes a file in a staging area, and puts it in place if write succeeds.
func WriteThrough(area *staging.Area, name string, write func(io.Writer) error) error {
	file, err := area.Create(name)
	if err != nil {
		return err
	}
	if err := write(file); err != nil {
		file.Drop()
		return err
	}
	if err := file.Finish(); err != nil {
		return err
	}
	return area.Place(name, name)
}

// CheckReplaceable refuses a path that holds a file, unless it is empty or opens with one of the marks of our own output.
// It also refuses the files of a run folder.
func CheckReplaceable(path string, marks ...string) error {
	if err := runfolder.CheckNotOfARun(path); err != nil {
		return err
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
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
