package signal

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

// Feed is a signal whose values are given while the run is under way. The last holds.
type Feed struct{ steps []point }

// maxSteps bounds what is kept for an instrument that is not being sampled.
const maxSteps = 1 << 16

// NewFeed returns a feed that has one value until it is given another.
func NewFeed(initial float64) *Feed { return &Feed{[]point{{math.MinInt64, initial}}} }

// Set gives the value from a time on, which must not be before that of the last.
func (f *Feed) Set(at time.Duration, value float64) {
	if len(f.steps) == maxSteps {
		f.steps = slices.Delete(f.steps, 0, maxSteps/2)
	}
	f.steps = append(f.steps, point{at, value})
}

// Mean implements [sim.Signal].
func (f *Feed) Mean(from, to time.Duration) (mean float64) {
	for len(f.steps) > 1 && f.steps[1].at <= from {
		f.steps = f.steps[1:]
	}
	to = max(to, from+1)
	for i, start := 0, from; start < to; i++ {
		end := to
		if i+1 < len(f.steps) {
			end = min(to, f.steps[i+1].at)
		}
		mean += f.steps[i].value * (float64(end-start) / float64(to-from))
		start = end
	}
	return mean
}

// Fed is the model that takes the run's feed of that name.
type Fed string

// Start implements [sim.Model].
func (name Fed) Start(b sim.Bench) sim.Signal {
	feed := b.Feed(string(name))
	if feed == nil {
		b.Fail(fmt.Errorf("the run has no feed %q", name))
		return Constant(0)
	}
	return feed
}
