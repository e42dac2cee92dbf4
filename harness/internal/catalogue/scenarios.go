package catalogue

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Load reads a scenario file or, if there is no such file, the bundled scenario of that name.
func (c Catalogue) Load(name string, o scenario.Overrides) (*scenario.Scenario, error) {
	info, err := os.Stat(name)
	if IsBundled(name) && (err != nil || info.IsDir()) {
		return c.LoadBundled(strings.ToLower(name), o)
	}
	if err != nil && slices.Contains(scenarios.Spacecraft(), strings.ToLower(name)) {
		return nil, fmt.Errorf("%s is %w; flatsat new %[1]s writes one for it", name, scenario.ErrSpacecraft)
	}
	if errors.Is(err, fs.ErrNotExist) && filepath.Ext(name) == "" && !strings.ContainsAny(name, `/\`) {
		return nil, fmt.Errorf("no such file, and %w", text.Unknown("bundled scenario", name, scenarios.Names()))
	}
	return scenario.Load(name, scenario.Options{Computer: c.named, Bundled: scenarios.Files, Overrides: o})
}

// LoadSpacecraft returns a short scenario in which a computer does what it does unasked.
func (c Catalogue) LoadSpacecraft(name string, o scenario.Overrides) (*scenario.Scenario, error) {
	if _, err := c.Find(name); err != nil { // so that no error names a line of the scenario below
		return nil, err
	}
	options := c.Options()
	options.Overrides = o
	s, err := scenario.Read(filepath.Base(name), strings.NewReader(fmt.Sprintf("{version: 1, computer: %q, duration: 1m}", name)), options)
	if err == nil {
		s.Name = name
	}
	return s, err
}

// IsBundled reports whether a bundled scenario has that name.
func IsBundled(name string) bool { return slices.Contains(scenarios.Names(), strings.ToLower(name)) }

// LoadBundled reads a bundled scenario.
func (c Catalogue) LoadBundled(name string, o scenario.Overrides) (*scenario.Scenario, error) {
	s, err := scenario.Load(name+".yaml", scenario.Options{Computer: c.named, Files: scenarios.Files, Bundled: scenarios.Files, Overrides: o})
	if err == nil {
		s.Name = name
		s.Bundled = true
	}
	return s, err
}
