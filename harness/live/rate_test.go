package live

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/sim"
)

func TestTheRateNeededCountsFramingAndParity(t *testing.T) {
	// 9,600 bytes in the first of two windows of 96 s: 100 bytes a second there, and 50 on average.
	shortfall := func(options string, speed float64) string {
		spec, err := link.Parse("serial:x?stream=s&" + options)
		require.NoError(t, err)
		ms := &meters{all: []*meter{{spec: spec, windows: make([]int64, 2)}}, span: 2 * rateWindow}
		for i := range time.Duration(96) {
			require.NoError(t, ms.Send(sim.Unit{Stream: "s", At: (i + 1) * time.Second, Bytes: make([]byte, 100)}))
			require.NoError(t, ms.Send(sim.Unit{Stream: "other", Bytes: make([]byte, 100)}))
		}
		return ms.all[0].shortfall(ms.span, speed)
	}
	assert.Empty(t, shortfall("baud=1000", 1))
	assert.Contains(t, shortfall("baud=999&stall=drop", 1), "the busiest 1m36s of s at speed 1, which needs 1000 baud, so units will be dropped")
	assert.Contains(t, shortfall("baud=300&stall=hold", 1), "needs 500 baud on average, so the run will fall behind its clock; raise baud, or use --speed 0.57")
	assert.Contains(t, shortfall("baud=300&framing=length&parity=even&stop=2", 1), "needs 612 baud")
	assert.Regexp(t, `needs 500000 baud.*--speed 220$`, shortfall("baud=115200", 1000))
}
