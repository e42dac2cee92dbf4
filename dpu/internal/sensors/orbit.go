package sensors

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

const (
	degree      = math.Pi / 180
	earthRadius = 6371.2 // km

	// A circular orbit at the mean height, fitted to the SAMPEX Data Center's positions for 1992-10-04.
	orbitRadius   = earthRadius + 610
	inclination   = 81.7 * degree
	orbitPeriod   = 5805.0                  // s
	nodeLongitude = 76.6 * degree           // at nodeTime
	earthTurn     = 361.95 * degree / 86400 // per second, relative to the node
)

var nodeTime = time.Date(1992, time.October, 4, 1, 3, 22, 0, time.UTC)

type vector [3]float64

func direction(latitude, longitude float64) vector {
	return vector{math.Cos(latitude) * math.Cos(longitude), math.Cos(latitude) * math.Sin(longitude), math.Sin(latitude)}
}

func (a vector) dot(b vector) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// The geomagnetic field of about 1990, as an eccentric dipole.
var (
	dipoleAxis   = direction(79.2*degree, -71.2*degree)
	dipoleOffset = direction(21*degree, 145*degree)
)

const dipoleShift = 515 // km

// position returns latitude and longitude in degrees, and the L shell, at seconds after nodeTime.
func position(seconds float64) (latitude, longitude, shell float64) {
	sin, cos := math.Sincos(2 * math.Pi * seconds / orbitPeriod)
	lat := math.Asin(math.Sin(inclination) * sin)
	lon := math.Remainder(nodeLongitude+math.Atan2(math.Cos(inclination)*sin, cos)-earthTurn*seconds, 2*math.Pi)
	r := direction(lat, lon)
	for i := range r {
		r[i] = r[i]*orbitRadius - dipoleOffset[i]*dipoleShift
	}
	along, square := r.dot(dipoleAxis), r.dot(r)
	return lat / degree, lon / degree, math.Sqrt(square) / earthRadius / max(1-along*along/square, 1e-6)
}

// levels are the strengths of the particle populations.
type levels struct{ polarCap, outerBelt, innerBelt float64 }

func levelsAt(seconds float64) levels {
	latitude, longitude, shell := position(seconds)
	bell := func(x float64) float64 { return math.Exp(-x * x / 2) }
	return levels{
		polarCap:  1 / (1 + math.Exp((4-shell)/0.6)),
		outerBelt: bell((shell - 4.4) / 0.45),
		innerBelt: bell((latitude+27)/10) * bell((longitude+42)/22),
	}
}

// orbit gives the particle levels that the default instrument models follow.
type orbit struct {
	polarCap, outerBelt, innerBelt, microbursts sim.Signal

	epoch      float64 // of the run, in seconds after nodeTime
	second     int64
	begin, end levels // of that second

	// tick holds the levels in the latest tick, and mean those over the latest whole second.
	tick, mean, sum levels
}

func newOrbit(bank *signal.Bank, c sim.Config) *orbit {
	o := &orbit{epoch: float64(c.Start.Unix() - nodeTime.Unix()), second: -1}
	o.end = levelsAt(o.epoch)
	between := func(name string, begin, end *float64) sim.Signal {
		return bank.Level(name, signal.Func(func(from, _ time.Duration) float64 {
			return *begin + (*end-*begin)*float64(from%time.Second)/float64(time.Second)
		}))
	}
	o.polarCap = between("orbit.polar_cap", &o.begin.polarCap, &o.end.polarCap)
	o.outerBelt = between("orbit.outer_belt", &o.begin.outerBelt, &o.end.outerBelt)
	o.innerBelt = between("orbit.inner_belt", &o.begin.innerBelt, &o.end.innerBelt)
	// The published median width is 97 ms, with quartiles of 66 and 142 ms.
	bursts := signal.Bursts{Every: 3 * time.Second, Width: 97 * time.Millisecond, Peak: 0.5, Spread: 0.57}
	o.microbursts = bank.Level("orbit.microbursts", bursts.Draw(sim.NewRandom(c.Seed, "orbit.microbursts")))
	return o
}

// sample moves to the tick that begins at t.
func (o *orbit) sample(t time.Duration) {
	if second := int64(t / time.Second); second != o.second {
		o.second, o.begin, o.end, o.sum = second, o.end, levelsAt(o.epoch+float64(second+1)), levels{}
	}
	end := t + format.Tick
	o.tick = levels{
		polarCap:  o.polarCap.Mean(t, end),
		outerBelt: o.outerBelt.Mean(t, end) * (1 + o.microbursts.Mean(t, end)),
		innerBelt: o.innerBelt.Mean(t, end),
	}
	o.sum = levels{
		polarCap:  o.sum.polarCap + o.tick.polarCap,
		outerBelt: o.sum.outerBelt + o.tick.outerBelt,
		innerBelt: o.sum.innerBelt + o.tick.innerBelt,
	}
	if end%time.Second == 0 {
		const ticks = float64(time.Second / format.Tick)
		o.mean = levels{
			polarCap:  o.sum.polarCap / ticks,
			outerBelt: o.sum.outerBelt / ticks,
			innerBelt: o.sum.innerBelt / ticks,
		}
	}
}

// warmth swings between -1 and 1 once an orbit.
func (o *orbit) warmth(t time.Duration) float64 {
	return math.Sin(2 * math.Pi * (o.epoch + t.Seconds()) / orbitPeriod)
}
