// Package avx2test compares the kernels with their plain versions.
package avx2test

import (
	"testing"

	"github.com/flatsat-sim/flatsat/sim/internal/avx2"
)

// Need skips a test where there are no kernels.
func Need(t testing.TB) {
	t.Helper()
	if !avx2.Enabled {
		t.Skip("this processor or build has no AVX2")
	}
}

// Both returns what work gives in plain Go, and with the kernels. No other test may run meanwhile.
func Both[T any](work func() T) (plain, vectored T) {
	defer func(was bool) { avx2.Enabled = was }(avx2.Enabled)
	vectored = work()
	avx2.Enabled = false
	return work(), vectored
}
