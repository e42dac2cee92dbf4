// Package harness runs scenarios: it writes run folders, decodes downlinks, and
// verifies decoders against the truth.
//
// Many of its types are aliases, whose fields and methods a documentation page does not list. Their
// comments name the members, and go doc on the type that an alias stands for gives each in full.
package harness

import (
	"github.com/flatsat-sim/flatsat/cds"
	cdsformat "github.com/flatsat-sim/flatsat/cds/format"
	cdsground "github.com/flatsat-sim/flatsat/cds/ground"
	"github.com/flatsat-sim/flatsat/dpu"
	dpuformat "github.com/flatsat-sim/flatsat/dpu/format"
	dpuground "github.com/flatsat-sim/flatsat/dpu/ground"
	"github.com/flatsat-sim/flatsat/fds"
	fdsformat "github.com/flatsat-sim/flatsat/fds/format"
	fdsground "github.com/flatsat-sim/flatsat/fds/ground"
	"github.com/flatsat-sim/flatsat/fos"
	fosformat "github.com/flatsat-sim/flatsat/fos/format"
	fosground "github.com/flatsat-sim/flatsat/fos/ground"
	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/version"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

// builtIn is the one place where the harness names a computer.
var builtIn = catalogue.New([]sim.Kind{
	{Dictionary: fdsformat.Dictionary, Display: fdsformat.Display, New: fds.New, NewDecoder: fdsground.NewDecoder, CheckStart: fds.CheckStart, CheckUpset: fds.CheckUpset, Rehearses: true},
	{Dictionary: cdsformat.Dictionary, Display: cdsformat.Display, New: cds.New, NewDecoder: cdsground.NewDecoder, CheckStart: cds.CheckStart, CheckUpset: cds.CheckUpset, CheckInput: cds.CheckInput},
	{Dictionary: dpuformat.Dictionary, Display: dpuformat.Display, New: dpu.New, NewDecoder: dpuground.NewDecoder, CheckStart: dpu.CheckStart, CheckUpset: dpu.CheckUpset},
	{Dictionary: fosformat.Dictionary, Display: fosformat.Display, New: fos.New, NewDecoder: fosground.NewDecoder, CheckStart: fos.CheckStart, CheckUpset: fos.CheckUpset, CheckInput: fos.CheckInput},
}...)

// Computers lists the emulated computers.
func Computers() []sim.Kind { return builtIn.Kinds() }

// Computer returns the computer with that name or alias, or a user's spacecraft: that of a definition (XTCE or CCSDSPy CSV),
// a spacecraft file, a scenario or a run folder at that path; a bundled one; or ccsds, which has no definition.
func Computer(name string) (sim.Kind, error) { return builtIn.Find(name) }

// Load reads a scenario file or, if there is no such file, the bundled scenario of that name.
// Given a definition or a spacecraft file, its error wraps [scenario.ErrSpacecraft].
func Load(name string, o scenario.Overrides) (*scenario.Scenario, error) {
	return builtIn.Load(name, o)
}

// LoadSpacecraft returns a short scenario in which a computer, named as for [Computer], does what it does unasked.
func LoadSpacecraft(name string, o scenario.Overrides) (*scenario.Scenario, error) {
	return builtIn.LoadSpacecraft(name, o)
}

// LoadBundled reads a bundled scenario.
func LoadBundled(name string, o scenario.Overrides) (*scenario.Scenario, error) {
	return builtIn.LoadBundled(name, o)
}

// Version returns the program's version.
func Version() string { return version.String() }
