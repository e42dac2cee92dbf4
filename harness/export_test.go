package harness

import (
	"testing"

	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/sim"
)

// Register adds a computer for the length of a test, which must not be parallel.
func Register(t *testing.T, kind sim.Kind) {
	was := builtIn
	builtIn = catalogue.New(append(was.Kinds(), kind)...)
	t.Cleanup(func() { builtIn = was })
}
