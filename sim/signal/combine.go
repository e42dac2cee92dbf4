package signal

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

// Sum adds its terms.
type Sum []sim.Model

// Start implements [sim.Model].
func (s Sum) Start(b sim.Bench) sim.Signal {
	terms := startAll(s, b)
	return Func(func(from, to time.Duration) (sum float64) {
		for _, term := range terms {
			sum += term.Mean(from, to)
		}
		return sum
	})
}

// Product multiplies its factors' means over each sample.
type Product []sim.Model

// Start implements [sim.Model].
func (p Product) Start(b sim.Bench) sim.Signal {
	factors := startAll(p, b)
	return Func(func(from, to time.Duration) float64 {
		product := 1.0
		for _, factor := range factors {
			product *= factor.Mean(from, to)
		}
		return product
	})
}

// Clip holds a model's mean over each sample between Min and Max.
type Clip struct {
	Of       sim.Model
	Min, Max float64
}

// Start implements [sim.Model].
func (c Clip) Start(b sim.Bench) sim.Signal {
	inner := c.Of.Start(b)
	return Func(func(from, to time.Duration) float64 { return min(max(inner.Mean(from, to), c.Min), c.Max) })
}

func startAll(models []sim.Model, b sim.Bench) []sim.Signal {
	signals := make([]sim.Signal, len(models))
	for i, m := range models {
		signals[i] = m.Start(b)
	}
	return signals
}

// Default stands for the computer's own model, so that a scenario can add to it or scale it.
type Default struct{}

// Start implements [sim.Model].
func (Default) Start(b sim.Bench) sim.Signal {
	if b.Exact() { // the default is a rate
		return Func(func(from, to time.Duration) float64 { return b.Default().Mean(from, to) * (to - from).Seconds() })
	}
	return b.Default()
}

// Func is a signal without state, written as a function.
type Func func(from, to time.Duration) float64

// Mean implements [sim.Signal].
func (f Func) Mean(from, to time.Duration) float64 { return f(from, to) }

// Start implements [sim.Model].
func (f Func) Start(sim.Bench) sim.Signal { return f }
