// Package catalogue finds computers and scenarios by name. It names no computer itself.
package catalogue

import (
	"slices"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Catalogue is the computers that a name can mean. The zero value has none.
// It is the only way from a name to a computer, and a value that can be shared.
type Catalogue struct {
	builtIn []sim.Kind
}

// New returns a catalogue of computers that go by their dictionaries' names and aliases.
func New(builtIn ...sim.Kind) Catalogue { return Catalogue{builtIn: builtIn} }

// Kinds lists the built-in computers.
func (c Catalogue) Kinds() []sim.Kind { return slices.Clone(c.builtIn) }

// Find returns the computer that a name or a path means: see [scenario.LoadComputer].
func (c Catalogue) Find(name string) (sim.Kind, error) {
	found, err := scenario.LoadComputer(name, c.Options())
	return found.Kind, err
}

// Options returns what a scenario on disk is read with.
func (c Catalogue) Options() scenario.Options {
	return scenario.Options{Computer: c.named, Bundled: scenarios.Files}
}

func (c Catalogue) named(name string) (sim.Kind, error) {
	var names []string
	for _, kind := range c.builtIn {
		names = append(names, kind.Dictionary.Name, kind.Dictionary.Alias)
	}
	i, err := text.Match("computer", name, names)
	if err != nil {
		return sim.Kind{}, err
	}
	return c.builtIn[i/2], nil
}
