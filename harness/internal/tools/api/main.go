// Command api fails if a program that was written against a release might no longer compile.
// It runs at the top of the module, and takes the path of golang.org/x/exp/cmd/apidiff and the release's commit.
//
// Apidiff compares a package at a time. Of a type that has moved inside and left an alias, it says that the type
// and all that mentions it have changed, and it does not look at the type's members. So this command passes over
// a change that is only such a move, and has apidiff compare each moved type with the release's in its new package.
package main

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const module = "github.com/flatsat-sim/flatsat"

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: api APIDIFF COMMIT")
	}
	release := os.Args[2]
	breaks, err := findBreaks(os.Args[1], release)
	if err != nil {
		log.Fatal(err)
	}
	if len(breaks) > 0 {
		log.Fatalf("These changes can break a program that was written against %s:\n%s", release, strings.Join(breaks, "\n"))
	}
	fmt.Printf("The Go API is compatible with that of %s.\n", release)
}

func findBreaks(apidiff, release string) ([]string, error) {
	moves, err := findMoves(os.DirFS("."))
	if err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp("", "flatsat-api-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // only scratch files
	if err := unpack(release, scratch); err != nil {
		return nil, err
	}
	c := comparer{apidiff: apidiff, releaseDir: scratch}
	changes, err := c.changes(module, module, "-m")
	if err != nil {
		return nil, err
	}
	breaks := slices.DeleteFunc(moves.beyond(changes), isNewFormat)
	for _, route := range moves.routes() {
		if _, err := os.Stat(filepath.Join(scratch, strings.TrimPrefix(route.from, module))); err != nil {
			continue // the release has no such package
		}
		changes, err := c.changes(route.from, route.to, "-allow-internal")
		if err != nil {
			return nil, err
		}
		for _, change := range moves.beyond(moves.about(route, changes)) {
			breaks = append(breaks, "."+strings.TrimPrefix(route.from, module)+"."+change)
		}
	}
	return breaks, nil
}

// isNewFormat reports the one constant that is meant to change: programs compare it with a manifest's format.
func isNewFormat(change string) bool {
	return strings.Contains(change, "harness.FolderFormat: value changed")
}

// unpack writes the files of a commit into a folder.
func unpack(commit, dir string) error {
	archive := filepath.Join(dir, "release.tar")
	if _, err := run(".", "git", "archive", "--output", archive, commit); err != nil {
		return fmt.Errorf("%w\nThe check needs a clone whose history reaches %s", err, commit)
	}
	_, err := run(dir, "tar", "-xf", archive)
	return err
}

// comparer runs apidiff between the release and the working folder.
type comparer struct{ apidiff, releaseDir string }

// changes returns the incompatible changes from a package or module of the release to one of today.
func (c comparer) changes(from, to, flag string) (changes []string, err error) {
	released := filepath.Join(c.releaseDir, "released.api")
	if _, err := run(c.releaseDir, c.apidiff, flag, "-w", released, from); err != nil {
		return nil, err
	}
	report, err := run(".", c.apidiff, flag, "-incompatible", released, to)
	for line := range strings.Lines(report) {
		changes = append(changes, strings.TrimPrefix(strings.TrimSpace(line), "- "))
	}
	return changes, err
}

func run(dir, program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	command := exec.Command(program, args...)
	command.Dir = dir
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", command, err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(output), nil
}
