package live

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSpeedsAsPeopleWriteThem(t *testing.T) {
	for s, want := range map[string]float64{"1": 1, "0.5": 0.5, "10x": 10, "MAX": MaxSpeed} {
		speed, err := ParseSpeed(s)
		require.NoError(t, err)
		assert.Equal(t, want, speed)
	}
	for _, s := range []string{"", "0", "-1", "fast", "nan"} {
		_, err := ParseSpeed(s)
		assert.ErrorContains(t, err, "a speed is a number over 0, or max")
	}
}

func TestLatenessDoesNotAddUpButAHoldStopsTheClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPacer(time.Hour, 10)
		time.Sleep(3 * time.Second)
		p.held(500 * time.Millisecond)
		assert.Equal(t, time.Hour+30*time.Second, p.now())
		assert.Equal(t, 3*time.Second, p.until(time.Hour+time.Minute))
		time.Sleep(time.Minute)
		p.held(time.Minute)
		assert.Equal(t, time.Hour+30*time.Second, p.now())
	})
}
