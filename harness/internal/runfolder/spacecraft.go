package runfolder

import (
	"path/filepath"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

// The folder of a user's spacecraft holds a copy of the files that define it, so that it opens anywhere.

// Computer returns what names the computer of the run in a folder: a built-in one's name, or the path of its spacecraft file.
func Computer(dir string, m *Manifest) string {
	if Lists(m, scenario.CarriedName) {
		return filepath.Join(dir, scenario.CarriedName)
	}
	return m.Computer
}

// Scenario returns a scenario as its run folder holds it.
func Scenario(s *scenario.Scenario) string {
	if len(s.Kind.Sources) == 0 {
		return s.Resolved
	}
	return s.Draft().Set("computer", scenario.CarriedName).String()
}

func sourceNames(kind sim.Kind) (names []string) {
	for _, source := range kind.Sources {
		names = append(names, source.Name)
	}
	return names
}

func (f *folder) writeSources(kind sim.Kind) error {
	for _, source := range kind.Sources {
		if _, err := f.file(source.Name).Write(source.Bytes); err != nil {
			return err
		}
	}
	return nil
}
