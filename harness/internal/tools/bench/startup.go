//go:build peers

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// firstRelease is the commit of release 1.
const firstRelease = "d382107"

// startUp compares the processor time of flatsat version with release 1's, on every core, as a user would run it.
func (b *bench) startUp() error {
	if err := b.pin(len(b.cores)); err != nil {
		return err
	}
	released, err := b.buildFirstRelease()
	if err != nil {
		return err
	}
	seconds, err := inTurns(41, b.version, released.version)
	if err != nil {
		return err
	}
	ratio := seconds[0] / seconds[1]
	header("Work", "flatsat", "Release 1", "Ratio", "Target")
	row("`flatsat version`", figure(1000*seconds[0])+" ms", figure(1000*seconds[1])+" ms", figure(ratio)+"×", b.target("0.5× at most", ratio <= 0.5))
	return nil
}

func (b *bench) version() (float64, error) {
	u, err := b.call("version")
	return u.cpu, err
}

// buildFirstRelease builds it from the clone's history, as its own make build did.
func (b *bench) buildFirstRelease() (*bench, error) {
	dir, err := os.MkdirTemp(b.dir, "release-")
	if err != nil {
		return nil, err
	}
	archive := filepath.Join(dir, "release.tar")
	program := filepath.Join(dir, "flatsat")
	steps := []*exec.Cmd{
		exec.Command("git", "archive", "--output", archive, firstRelease),
		exec.Command("tar", "-xf", archive, "-C", dir),
		exec.Command("go", "build", "-C", dir, "-trimpath", "-o", program, "./cmd/flatsat"),
	}
	for _, step := range steps {
		step.Env = append(os.Environ(), "CGO_ENABLED=0")
		if output, err := step.CombinedOutput(); err != nil {
			return nil, fmt.Errorf("building release 1: %s: %w\n%s", step, err, output)
		}
	}
	return &bench{flatsat: program}, nil
}
