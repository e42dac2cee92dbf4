// Package scenario reads and checks scenario files. Every mistake is reported
// with its file, line and column, and nothing misspelt falls back to a default.
package scenario

import (
	"fmt"
	"io/fs"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Version is the scenario format that this package reads.
const Version = 1

// Endless is the duration of a run that goes on until it is stopped.
const Endless = text.MaxDuration

// Scenario is a checked scenario, with its overrides applied. Runs do not change it.
type Scenario struct {
	// Name is the file's path, or a bundled scenario's name.
	Name        string
	Bundled     bool
	Description string
	Kind        sim.Kind
	Start       time.Time
	Duration    time.Duration
	Seed        uint64
	// Settings holds only those that the scenario or its overrides give.
	Settings sim.Settings
	Drives   map[string]sim.Drive
	// InputFiles holds the files given to instruments, by the names of the dictionary's inputs.
	InputFiles   map[string]sim.Input
	Faults       []*Fault
	Expectations []*Expectation
	// LeftOut lists the expectations that it has and that a run of it cannot judge.
	LeftOut []LeftOut
	// Until, if set, may end a run before its duration.
	Until *Until
	// Linked lists the models whose values come from a link.
	Linked []LinkedSignal
	// Stopped marks the replay of a live run that was stopped.
	Stopped bool
	// HadConsole marks the replay of a live run into which faults could be injected.
	HadConsole bool
	// Notices tell of what is valid but may surprise.
	Notices []string
	// Resolved is the scenario as YAML with its overrides and params put in. It can be read from any folder.
	Resolved string
	// Inputs lists every file that it reads.
	Inputs []Input

	commands []*entry
	log      *liveLog
	options  Options
}

// Input is a file that a scenario reads.
type Input struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

// Options says how to read a scenario.
type Options struct {
	// Computer finds a computer by name.
	Computer func(name string) (sim.Kind, error)
	// Files, if set, holds the scenario and the files that it names. Otherwise they are on disk.
	Files fs.FS
	// Bundled holds the files that a scenario names as bundled:PATH.
	Bundled fs.FS
	// Stored says that the scenario is the [Scenario.Resolved] of an earlier run, which it must repeat.
	// Nobody can mend it, so an expectation with a slip in its condition is left out.
	Stored bool
	Overrides
}

// Overrides replace parts of a scenario.
type Overrides struct {
	Seed *uint64
	// Duration, if not 0, replaces the scenario's.
	Duration time.Duration
	// Set gives params, or else settings, as NAME=VALUE. A file named here is found from the working directory.
	Set []string
}

// Position is a place in a scenario. An override has only a File, which is its flag.
type Position struct {
	File         string
	Line, Column int
}

func (p Position) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Column == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Error is one mistake in a scenario.
type Error struct {
	Position
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("%s: %v", e.Position, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// Errors is every mistake found in a scenario, in the order of the file.
type Errors []*Error

func (es Errors) Error() string {
	lines := make([]string, len(es))
	for i, e := range es {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}
