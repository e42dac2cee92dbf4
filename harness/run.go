package harness

import (
	"context"
	"os"
	"path/filepath"

	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// FolderFormat is the version of the run folder's format.
const FolderFormat = runfolder.Format

// RunOptions shape a run folder.
//
//	Streams []string             the streams to write; none means the computer's defaults
//	NoTruth bool                 leave the truth out
//	Pcap    bool                 also write each stream as a capture, <stream>.pcap
//	Notice  func(message string) is told of what a user would want to know
type RunOptions = runfolder.RunOptions

// Run writes a scenario's downlink, truth, logs and manifest into dir.
// It replaces an earlier run there, but moves a live one aside. It takes out that run's reports, and leaves other files alone.
func Run(ctx context.Context, s *scenario.Scenario, dir string, o RunOptions) (*Manifest, error) {
	return runfolder.Run(ctx, s, dir, o)
}

// RunWriter writes a run folder from a simulation. It is a sim.Downlink.
//
//	Simulation() Simulation                        sends a run's output to the folder
//	File(name string) io.Writer                    one of the further files that it was opened with
//	Commit(*scenario.Scenario) (*Manifest, error)  writes the manifest, and puts the files in place
//	Discard()                                      removes whatever has not been committed
type RunWriter = runfolder.RunWriter

// NewRunWriter opens the folder's files, out of sight until they are committed.
func NewRunWriter(s *scenario.Scenario, dir string, o RunOptions, moreFiles ...string) (*RunWriter, error) {
	return runfolder.NewRunWriter(s, dir, o, moreFiles...)
}

// Manifest describes a run folder. A folder without one is incomplete.
//
//	Format                  int                the folder's format, up to FolderFormat
//	Program, ProgramVersion string             what wrote it
//	Computer, Name          string             the computer, and the scenario's name
//	Start                   time.Time
//	Duration                float64            how long the run lasted, in seconds
//	Until                   *UntilLog          set if the scenario has an until
//	Seed                    uint64
//	Streams                 []string           each is in the file <stream>.bin
//	Settings                map[string]int64   those that the scenario overrides; a decoder may need them
//	Scenario                string             as it ran, with params and overrides put in
//	LeftOut                 []scenario.LeftOut the expectations that a run of this length cannot judge
//	Inputs                  []scenario.Input   the files that the scenario read
//	Excerpt                 bool               the folder holds only part of the downlink
//	Files                   []File
type Manifest = runfolder.Manifest

// UntilLog says why a run ended when it did. Awaited describes the records that end the run, Met
// says that they came, by MetAt seconds, and Summary says it all in a sentence.
type UntilLog = runfolder.UntilLog

// File is one file of a run folder: its Name, its Size in bytes, and its SHA256 in hexadecimal.
type File = runfolder.File

// ReadManifest reads the manifest of the run folder dir. If a finished run was
// being moved into the folder when its program was killed, it first ends that move.
func ReadManifest(dir string) (*Manifest, error) { return runfolder.ReadManifest(dir) }

// IsRunFolder reports whether a path is a folder, and so not a scenario. A bundled scenario's name is one only if it holds a manifest.
func IsRunFolder(path string) bool {
	if _, err := os.Stat(filepath.Join(path, runfolder.ManifestName)); err == nil {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && info.IsDir() && !catalogue.IsBundled(path)
}
