package ground

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// engineering decommutates engineering frames.
type engineering struct{}

func newEngineering(sim.Settings) *engineering { return &engineering{} }

// read takes the 88 bytes of a frame that was sampled in a minor frame, and emits its records at an offset.
func (e *engineering) read(_ *output, _ []byte, _ format.EngineeringID, _, _ int64) {}
