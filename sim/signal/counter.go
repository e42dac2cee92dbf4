package signal

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

// Counter turns a signal into counts.
type Counter struct {
	signal  sim.Signal
	exact   bool
	period  time.Duration
	seconds float64
	random  *sim.Random
	sum     float64
	// failures hit the counter; at is the time of its latest sample, and last its latest count.
	failures *failures
	at       time.Duration
	last     int64
}

// Expose adds the sample that begins at t. Gain is the fraction that the
// instrument sees: 0 when it is off. A negative rate or count adds nothing.
func (c *Counter) Expose(t time.Duration, gain float64) {
	c.at = t
	v := gain * max(c.signal.Mean(t, t+c.period), 0)
	if c.exact {
		c.sum += math.Round(v)
	} else {
		c.sum += v * c.seconds
	}
}

// Read returns the count since the last Read or Clear. A sum of Poisson counts
// is Poisson, so one draw serves for all the samples.
func (c *Counter) Read() int64 {
	sum := c.sum
	c.sum = 0
	switch f := failureAt(c.failures, c.at); {
	case f != nil && f.Stuck:
	case c.exact:
		c.last = int64(min(sum, sim.MaxCount))
	default:
		c.last = c.random.Poisson(sum)
	}
	return c.last
}

// Failed reports whether the counter was dead or stuck at its latest sample.
func (c *Counter) Failed() bool { return failureAt(c.failures, c.at) != nil }

// Count returns the count in one sample of any length.
func (c *Counter) Count(from, to time.Duration, gain float64) int64 {
	c.at = from
	c.sum = gain * max(c.signal.Mean(from, to), 0)
	if c.exact {
		c.sum = math.Round(c.sum)
	} else {
		c.sum *= (to - from).Seconds()
	}
	return c.Read()
}

// Clear drops the count without reading it.
func (c *Counter) Clear() { c.sum = 0 }
