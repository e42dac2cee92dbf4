package harness

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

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
	staging, err := os.MkdirTemp(filepath.Dir(path), ".unfinished-")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer func() { _ = os.RemoveAll(staging) }() // at worst a hidden folder stays
	file, err := os.Create(filepath.Join(staging, filepath.Base(path)))
	if err != nil {
		return err
	}
	if err := errors.Join(write(file), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// CheckSaveFrames refuses to save frames over the input, or over a file that is not that computer's telemetry.
func CheckSaveFrames(kind sim.Kind, path, input string) error {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil // there is nothing to protect; writing will tell of any other trouble
	}
	if in, err := os.Stat(input); err == nil && os.SameFile(in, info) {
		return fmt.Errorf("%s is the input, so it is left alone; save the frames under another name", path)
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
func CheckReplaceable(path string, marks ...string) error {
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
