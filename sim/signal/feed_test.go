package signal

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestAFeedHoldsItsLastValue(t *testing.T) {
	f := NewFeed(2)
	assert.Equal(t, 2.0, f.Mean(-4, 0), "before the start")
	f.Set(5, 100)
	f.Set(5, 10)
	f.Set(12, -1)
	assert.Equal(t, 2.0, f.Mean(0, 4))
	assert.Equal(t, 8.0, f.Mean(4, 8), "each value counts for as long as it held")
	assert.Equal(t, 10.0, f.Mean(8, 12))
	assert.Equal(t, -1.0, f.Mean(12, 12), "at an instant")
	assert.Equal(t, -1.0, f.Mean(time.Hour, 2*time.Hour))
}

func TestAFeedThatIsNotSampledStaysSmall(t *testing.T) {
	f := NewFeed(0)
	for i := range time.Duration(3 * maxSteps) {
		f.Set(i, float64(i))
	}
	assert.LessOrEqual(t, len(f.steps), maxSteps)
	assert.Equal(t, 3*maxSteps-1.0, f.Mean(time.Hour, 2*time.Hour))
	assert.Len(t, f.steps, 1)
}
