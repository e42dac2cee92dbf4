package signal

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The models in this file are for the parameters of a user's spacecraft, which need not be numbers. Its flight side takes them exactly.

// InPacket returns the name of the signal that drives a parameter in one packet only.
func InPacket(packet, parameter string) string { return packet + ": " + parameter }

// Cycle gives its values in turn, one to each packet: labels, texts, blocks or exact numbers. With one value it is a constant.
type Cycle []dict.Reading

// Start implements [sim.Model].
func (c Cycle) Start(sim.Bench) sim.Signal {
	next := -1
	return Func(func(_, _ time.Duration) float64 {
		next = (next + 1) % len(c)
		return c[next].Float()
	})
}

// Tally counts packets, From a number on and in Steps. It wraps at Modulo, or if that is 0 where its field does.
type Tally struct{ From, Step, Modulo int64 }

// At returns the count in packet n, from 0.
func (t Tally) At(n int64) int64 {
	count := t.From + n*t.Step
	if t.Modulo > 0 {
		return (count%t.Modulo + t.Modulo) % t.Modulo
	}
	return count
}

// Start implements [sim.Model].
func (t Tally) Start(sim.Bench) sim.Signal {
	n := int64(-1)
	return Func(func(_, _ time.Duration) float64 {
		n++
		return float64(t.At(n))
	})
}

// Elements has a model for each element of a list.
type Elements []sim.Model

// Start implements [sim.Model]. As one number, it is its first element.
func (e Elements) Start(b sim.Bench) sim.Signal {
	if len(e) == 0 {
		return Constant(0)
	}
	return e[0].Start(b)
}
