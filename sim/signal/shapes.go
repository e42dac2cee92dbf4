package signal

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

// Each shape gives its exact mean over a sample, so a feature shorter than the
// sample still yields the right number of counts.

// Constant never changes.
type Constant float64

// Mean implements [sim.Signal].
func (c Constant) Mean(_, _ time.Duration) float64 { return float64(c) }

// Start implements [sim.Model].
func (c Constant) Start(sim.Bench) sim.Signal { return c }

// Ramp goes in a straight line from Before at From to After at To, and is level outside.
type Ramp struct {
	From, To      time.Duration
	Before, After float64
}

// Mean implements [sim.Signal].
func (r Ramp) Mean(from, to time.Duration) float64 {
	done := func(t time.Duration) float64 {
		if t >= r.To {
			return 1
		}
		if t <= r.From {
			return 0
		}
		return float64(t-r.From) / float64(r.To-r.From)
	}
	part := done(from)
	if to > from {
		a := min(max(from, r.From), to)
		b := max(min(to, r.To), from)
		part = (float64(b-a)*(done(a)+done(b))/2 + float64(to-b)) / float64(to-from)
	}
	return r.Before*(1-part) + r.After*part
}

// Start implements [sim.Model].
func (r Ramp) Start(sim.Bench) sim.Signal { return r }

// Step returns the model that jumps from before to after at a time.
func Step(at time.Duration, before, after float64) Ramp {
	return Ramp{From: at, To: at, Before: before, After: after}
}

// Sine swings about Offset, and rises through it at At.
type Sine struct {
	At, Period        time.Duration
	Amplitude, Offset float64
}

// Mean implements [sim.Signal].
func (s Sine) Mean(from, to time.Duration) float64 {
	half := math.Pi * float64(to-from) / float64(s.Period)
	v := math.Sin(2*math.Pi*float64((from-s.At)%s.Period)/float64(s.Period) + half)
	if half > 0 {
		v *= math.Sin(half) / half
	}
	return s.Offset + s.Amplitude*v
}

// Start implements [sim.Model].
func (s Sine) Start(sim.Bench) sim.Signal { return s }

// Square is High for the fraction Duty of each period, starting at At, and Low for the rest.
type Square struct {
	At, Period      time.Duration
	Low, High, Duty float64
}

// Mean implements [sim.Signal].
func (s Square) Mean(from, to time.Duration) float64 {
	on := time.Duration(math.Round(s.Duty * float64(s.Period)))
	highBefore := func(t time.Duration) time.Duration { return t/s.Period*on + min(t%s.Period, on) }
	phase := ((from-s.At)%s.Period + s.Period) % s.Period
	length := max(to-from, 1)
	part := float64(highBefore(phase+length)-highBefore(phase)) / float64(length)
	return s.Low*(1-part) + s.High*part
}

// Start implements [sim.Model].
func (s Square) Start(sim.Bench) sim.Signal { return s }

// Gaussian peaks at At. Width is its full width at half maximum.
type Gaussian struct {
	At, Width time.Duration
	Peak      float64
}

// gaussianReach is how many widths from its peak a Gaussian is taken as 0; there it is 2⁻⁶⁴ of the peak.
const gaussianReach = 4

// Mean implements [sim.Signal].
func (g Gaussian) Mean(from, to time.Duration) float64 {
	a := float64(from-g.At) / float64(g.Width)
	b := float64(to-g.At) / float64(g.Width)
	if a > gaussianReach || b < -gaussianReach {
		return 0
	}
	k := 2 * math.Sqrt(math.Ln2)
	a, b = k*a, k*b
	if b-a < 1e-5 { // the difference of two error functions would lose its digits
		return g.Peak * math.Exp(-(a+b)*(a+b)/4)
	}
	return g.Peak * math.SqrtPi / 2 * (math.Erf(b) - math.Erf(a)) / (b - a)
}

// Start implements [sim.Model].
func (g Gaussian) Start(sim.Bench) sim.Signal { return g }

// Decay is 0 until At, jumps to Peak, and falls by a factor of e in each Tau.
type Decay struct {
	At, Tau time.Duration
	Peak    float64
}

// Mean implements [sim.Signal].
func (d Decay) Mean(from, to time.Duration) float64 {
	if to < d.At {
		return 0
	}
	begin := max(from, d.At)
	tau := float64(d.Tau)
	v := d.Peak * math.Exp(-float64(begin-d.At)/tau)
	if to > from {
		v *= -math.Expm1(-float64(to-begin)/tau) * tau / float64(to-from)
	}
	return v
}

// Start implements [sim.Model].
func (d Decay) Start(sim.Bench) sim.Signal { return d }
