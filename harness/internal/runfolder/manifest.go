// Package runfolder writes and reads run folders: a run's downlink, truth and logs, and the manifest that lists them.
package runfolder

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/bounded"
	"github.com/flatsat-sim/flatsat/harness/internal/version"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// Format is the version of the run folder's format.
const Format = 2

const programName = "flatsat"

// The files of a run folder, other than its streams.
const (
	ManifestName   = "manifest.json"
	TruthName      = "truth.jsonl"
	CodesName      = "codes.jsonl"
	DictionaryName = "dictionary.json"
	DamageName     = "damage.jsonl"
	FaultsName     = "faults.jsonl"
	CommandsName   = "commands.jsonl"
)

// maxListed is more files than a run writes, with all those of a user's spacecraft. Each is read to check it.
const maxListed = 300

// Manifest describes a run folder. A folder without one is incomplete.
// Package harness exports it, so a new field or method would be promised to users. Its helpers are therefore functions.
type Manifest struct {
	Format         int       `json:"format"`
	Program        string    `json:"program"`
	ProgramVersion string    `json:"program_version"`
	Computer       string    `json:"computer"`
	Name           string    `json:"name"`
	Start          time.Time `json:"start"`
	Duration       float64   `json:"duration"` // seconds
	// Until is set if the scenario has one. Duration is then how long the run lasted.
	Until   *UntilLog `json:"until,omitempty"`
	Seed    uint64    `json:"seed"`
	Streams []string  `json:"streams"`
	// Settings are those that the scenario overrides. Its decoder may need them.
	Settings map[string]int64 `json:"settings"`
	// Scenario is the scenario as it ran, with params and overrides put in.
	Scenario string `json:"scenario"`
	// LeftOut lists the expectations that are not in it, since a run of this length cannot judge them.
	LeftOut []scenario.LeftOut `json:"expectations_left_out,omitempty"`
	Inputs  []scenario.Input   `json:"inputs"`
	// Excerpt marks a folder that holds only part of that scenario's downlink.
	Excerpt bool   `json:"excerpt,omitempty"`
	Files   []File `json:"files"`
}

// UntilLog says why a run ended when it did.
type UntilLog struct {
	// Awaited describes the records that end the run. Met says that they came, by MetAt seconds.
	Awaited string  `json:"awaited"`
	Met     bool    `json:"met"`
	MetAt   float64 `json:"met_at,omitempty"`
	// Summary says it all in a sentence.
	Summary string `json:"summary"`
}

// NoteEnding notes how a run ended, if it has an until.
func NoteEnding(m *Manifest, e *scenario.Ending) {
	if e != nil {
		m.Duration = e.At.Seconds()
		m.Until = &UntilLog{Awaited: e.Until.Awaited(), Met: e.Met, MetAt: e.MetAt.Seconds(), Summary: e.String()}
	}
}

// File is one file of a run folder.
type File struct {
	Name   string `json:"name"`
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"`
}

// ReadManifest reads the manifest of the run folder dir. If a finished run was
// being moved into the folder when its program was killed, it first ends that move.
func ReadManifest(dir string) (*Manifest, error) {
	if err := resumeMove(dir); err != nil {
		return nil, err
	}
	return readManifest(filepath.Join(dir, ManifestName))
}

func readManifest(path string) (*Manifest, error) {
	data, err := bounded.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var m Manifest
	if err := json.Unmarshal(data, &m); err != nil || m.Program != programName {
		return nil, fmt.Errorf("%s is not a flatsat manifest", path)
	}
	m.Format = max(m.Format, 1)
	if m.Format > Format {
		return nil, fmt.Errorf("%s has format %d, and this program reads up to %d: use a newer flatsat", path, m.Format, Format)
	}
	if len(m.Files) > maxListed || len(m.Streams) > maxListed {
		return nil, fmt.Errorf("%s lists over the limit of %d files or streams", path, maxListed)
	}
	for _, f := range m.Files {
		if f.Name != filepath.Base(f.Name) || !filepath.IsLocal(f.Name) {
			return nil, fmt.Errorf("%s names %q, which is outside its folder", path, f.Name)
		}
	}
	return &m, nil
}

// Length returns how long a run lasted.
func Length(m *Manifest) time.Duration {
	return time.Duration(m.Duration * 1e9).Round(time.Microsecond)
}

// Middle returns the time halfway through a run, from which a decoder can place a clock that wraps.
func Middle(m *Manifest) time.Time { return m.Start.Add(time.Duration(m.Duration / 2 * 1e9)) }

// Ending returns how a run with an until ended, as far as its manifest tells; or nil.
func Ending(m *Manifest, s *scenario.Scenario) *scenario.Ending {
	if m.Until == nil || s.Until == nil {
		return nil
	}
	e := &scenario.Ending{Until: s.Until, At: Length(m), Met: m.Until.Met, MetAt: time.Duration(m.Until.MetAt * 1e9)}
	if e.Met {
		e.Seen = s.Until.Min
		e.Matched = s.Until.Min
	}
	return e
}

// NewManifest describes a scenario that is run for some streams. It lists no files yet.
func NewManifest(s *scenario.Scenario, streams []string) *Manifest {
	return &Manifest{
		Format: Format, Program: programName, ProgramVersion: version.String(),
		Computer: s.Kind.Dictionary.Name, Name: s.Name, Start: s.Start, Duration: s.Duration.Seconds(), Seed: s.Seed,
		Streams: streams, Settings: s.Settings, Scenario: Scenario(s), LeftOut: s.LeftOut, Inputs: append([]scenario.Input{}, s.Inputs...),
	}
}
