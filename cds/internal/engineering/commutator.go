// Package engineering makes the CDS's engineering frames (GLL-3-280, §A2.2 and §A2.3), and keeps its account of commands.
package engineering

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Frame is the engineering data of one minor frame.
type Frame struct {
	ID    format.EngineeringID
	Bytes [format.EngineeringSize]byte
	// Truths are its records, with their times, as layouts over those bytes. There are none unless they were asked for.
	Truths []*sim.Record
}

// Commutator makes the frames.
type Commutator struct{ frame Frame }

// New returns a commutator in its state at the start of a run.
func New(_ *bus.Bench, _ bool) *Commutator { return &Commutator{} }

// Step is called for every minor frame, once it has ended.
func (c *Commutator) Step(int64) {}

// Frame returns the frame of the minor frame that has just been stepped. It is the same however
// often it is asked for, and valid until the next step. Most minor frames are never asked for.
func (c *Commutator) Frame(int64) *Frame { return &c.frame }

// Execute carries out a command, ahead of a minor frame, if it is the commutator's. An error refuses it.
func (c *Commutator) Execute(int64, dict.Call) (bool, error) { return false, nil }

// Account takes each uplink unit once it has been carried out or refused. The call has no command if the unit names none.
func (c *Commutator) Account(_ int64, _ []byte, _ dict.Call, _ error) {}

// Reset is a power-on reset of the CDS.
func (c *Commutator) Reset(_ bool) {}

// Upset flips a bit of memory, and says which.
func (c *Commutator) Upset(sim.Upset) string { return "" }

// CheckUpset reports an address or a bit that the memory does not have.
func CheckUpset(sim.Upset) error { return nil }
