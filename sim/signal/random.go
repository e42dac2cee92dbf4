package signal

import (
	"math"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Noise is Gaussian noise. It takes a new value in each Every, or for each sample when that is 0.
type Noise struct {
	Mean, Sigma float64
	Every       time.Duration
}

// Start implements [sim.Model].
func (n Noise) Start(b sim.Bench) sim.Signal { return n.Draw(b.Random("noise")) }

// Draw returns the signal that takes its values from random.
func (n Noise) Draw(random *sim.Random) sim.Signal {
	slot := time.Duration(math.MinInt64)
	value := 0.0
	return Func(func(from, _ time.Duration) float64 {
		if now := from / max(n.Every, 1); now != slot {
			slot, value = now, n.Mean+n.Sigma*random.NormFloat64()
		}
		return value
	})
}

// Bursts are Gaussian pulses that arrive at random, one in Every on average.
// Width (at half maximum) and Peak are medians; Spread is the standard
// deviation of the natural logarithm of each, cut off at three.
type Bursts struct {
	Every, Width time.Duration
	Peak, Spread float64
}

// Start implements [sim.Model].
func (m Bursts) Start(b sim.Bench) sim.Signal { return m.Draw(b.Random("bursts")) }

// Draw returns the signal that takes its bursts from random.
func (m Bursts) Draw(random *sim.Random) sim.Signal {
	s := &bursts{Bursts: m, random: random, reach: bounded(gaussianReach * float64(m.Width) * math.Exp(3*m.Spread))}
	s.next = s.gap()
	return s
}

type bursts struct {
	Bursts
	random *sim.Random
	reach  time.Duration // of the widest burst
	next   time.Duration
	active []Gaussian
}

func (s *bursts) gap() time.Duration { return bounded(s.random.ExpFloat64() * float64(s.Every)) }

func (s *bursts) scatter() float64 {
	return math.Exp(s.Spread * min(max(s.random.NormFloat64(), -3), 3))
}

func (s *bursts) Mean(from, to time.Duration) (sum float64) {
	over := func(g Gaussian) bool { return (from-g.At)/gaussianReach > g.Width }
	s.active = slices.DeleteFunc(s.active, over)
	for ; s.next <= to+s.reach; s.next += s.gap() {
		if g := (Gaussian{At: s.next, Width: bounded(float64(s.Width) * s.scatter()), Peak: s.Peak * s.scatter()}); !over(g) {
			s.active = append(s.active, g)
		}
	}
	for _, g := range s.active {
		sum += g.Mean(from, to)
	}
	return sum
}

// bounded returns nanoseconds as a duration that is positive and safe to add.
func bounded(ns float64) time.Duration {
	return time.Duration(min(max(ns, 1), float64(text.MaxDuration)/2))
}
