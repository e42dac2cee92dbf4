// Package aside clears a folder of what a new run would overwrite or belie, without losing it.
package aside

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// defaultReport is where the report of a folder goes unless it is given a name.
const defaultReport = "report.html"

// reportMarks open the HTML, JSON and JUnit reports. The packages that write them import those that need this one.
var reportMarks = []string{
	"<!DOCTYPE html>\n<html lang=\"en\" class=\"flatsat-report\">",
	"{\n  \"program\": \"flatsat\"",
	"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"flatsat\"",
}

// Move puts those of some files that exist, in order, into a new folder within dir, and returns its path.
func Move(dir string, names []string) (string, error) {
	to, err := newFolder(dir)
	if err != nil {
		return "", err
	}
	for _, name := range names {
		err := os.Rename(filepath.Join(dir, name), filepath.Join(to, name))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return "", err
		}
	}
	return to, nil
}

func newFolder(dir string) (string, error) {
	for n := 1; ; n++ {
		path := filepath.Join(dir, fmt.Sprintf("earlier-%d", n))
		if err := os.Mkdir(path, 0o777); !errors.Is(err, fs.ErrExist) {
			return path, err
		}
	}
}

// Reports returns the names of the reports that flatsat has written in dir.
func Reports(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read shows none
	for _, e := range entries {
		if isReport(filepath.Join(dir, e.Name())) {
			names = append(names, e.Name())
		}
	}
	return names
}

func isReport(path string) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // only read
	head := make([]byte, 128)
	n, _ := file.ReadAt(head, 0) // a short file is judged by what it has
	return slices.ContainsFunc(reportMarks, func(mark string) bool { return strings.HasPrefix(string(head[:n]), mark) })
}

// StaleReports takes the reports out of a folder whose results are being replaced. The folder's own goes
// with those results. One that was given a name may be of something else, so it is moved aside.
func StaleReports(dir string, notice func(message string)) error {
	if path := filepath.Join(dir, defaultReport); isReport(path) {
		if err := os.Remove(path); err == nil {
			notice(path + " told of earlier results, and is removed")
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return MoveReports(dir, notice)
}

// MoveReports moves aside every report in a folder that is to have new results.
func MoveReports(dir string, notice func(message string)) error {
	names := Reports(dir)
	if len(names) == 0 {
		return nil
	}
	to, err := Move(dir, names)
	if err == nil {
		notice(fmt.Sprintf("reports of earlier results are moved to %s: %s", to, strings.Join(names, ", ")))
	}
	return err
}
