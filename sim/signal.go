package sim

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Signal is a quantity that varies with the time since the start of the run.
type Signal interface {
	// Mean returns the mean over [from, to), or the value at from when the two
	// are equal. It may be asked for times just before the start, for data that
	// was then on its way. It keeps little of its past, so from should not go back.
	Mean(from, to time.Duration) float64
}

// Model describes a signal. It holds no state, so that many runs can share it.
type Model interface {
	Start(Bench) Signal
}

// Drive is what a scenario connects to one of a computer's signals.
type Drive struct {
	Model Model
	// Exact, for a counter, says that the model gives the count of each sample.
	// Otherwise it gives a rate per second, and the counts are Poisson.
	Exact bool
}

// Bench is what a running model can reach.
type Bench interface {
	// Signal describes the signal being driven, and Exact is its drive's.
	Signal() dict.Signal
	Exact() bool
	// Start is the time at which the run began.
	Start() time.Time
	// Default returns the computer's own model of the signal.
	Default() Signal
	// Feed returns one of the run's feeds, or nil.
	Feed(name string) Signal
	// Random returns a new stream for one part of the model, such as "noise".
	Random(part string) *Random
	// Modes returns the value of each of the dictionary's modes.
	Modes() map[string]int64
	// OnCommand asks to be told of each command that the computer carries out.
	OnCommand(func(at time.Duration, call dict.Call))
	// OnClose asks to be told when the run is over.
	OnClose(func())
	// Fail ends the run with an error.
	Fail(error)
}
