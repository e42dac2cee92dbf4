package twin

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// mostPieces is the most straight lines that follow a series.
const mostPieces = 4

// A trend is the slow part of a series.
type trend struct {
	// shape has the models that add up to it. It is nil if the trend is just a level.
	shape []string
	level float64
	// residual is the variance that is left. IsNoisy says that much of it changes from one value to the next.
	residual float64
	isNoisy  bool
}

// curve is the points of a series, with the time in seconds and the values less their mean.
type curve struct{ times, values []float64 }

// trend returns the simplest of a level, a line, a sine and a few lines that leaves little but noise.
func (f fit) trend() trend {
	var c curve
	var variance, jitter float64
	for i, p := range f.points {
		c.times = append(c.times, f.time(p).Seconds())
		c.values = append(c.values, p.value-f.mean)
		variance += float64(c.values[i]*c.values[i]) / float64(len(f.points))
		if i > 0 {
			step := c.values[i] - c.values[i-1]
			jitter += float64(step*step) / float64(2*len(f.points)-2)
		}
	}
	flat := trend{level: f.mean, residual: f.variance()}
	if jitter == 0 || jitter > 0.6*variance || c.times[len(c.times)-1]-c.times[0] < 0.01 {
		return flat
	}
	best := flat
	for _, try := range []func(curve) trend{
		func(c curve) trend { return f.lines(c, 1) }, f.sine, func(c curve) trend { return f.lines(c, mostPieces) },
	} {
		if t := try(c); t.residual < 0.6*best.residual {
			best = t
		}
		if best.residual < 1.3*jitter+0.001*variance {
			break
		}
	}
	best.isNoisy = jitter > best.residual/2 && best.residual > 1e-6*variance
	return best
}

// leastSquares returns the weights with which n functions of time best add up to the curve, and the variance that they leave.
func (c curve) leastSquares(n int, basis func(t float64, row []float64)) (weights []float64, residual float64) {
	normal := mat.NewSymDense(n, nil)
	sums := make([]float64, n)
	row := make([]float64, n)
	for i, t := range c.times {
		basis(t, row)
		for j := range n {
			sums[j] += row[j] * c.values[i]
			for k := j; k < n; k++ {
				normal.SetSym(j, k, normal.At(j, k)+row[j]*row[k])
			}
		}
		residual += c.values[i] * c.values[i]
	}
	var factors mat.Cholesky
	var solution mat.VecDense
	if !factors.Factorize(normal) || factors.Cond() > 1e8 || factors.SolveVecTo(&solution, mat.NewVecDense(n, sums)) != nil {
		return nil, math.Inf(1)
	}
	weights = solution.RawVector().Data
	for j := range n {
		residual -= weights[j] * sums[j]
	}
	return weights, max(residual, 0) / float64(len(c.times))
}

// lines fits ramps that follow one another, each over as many points.
func (f fit) lines(c curve, pieces int) trend {
	knots := make([]float64, pieces+1)
	for k := range knots {
		knots[k] = math.Round(1000*c.times[k*(len(c.times)-1)/pieces]) / 1000
	}
	if len(slices.Compact(slices.Clone(knots))) <= pieces || len(c.times) < 4*pieces {
		return trend{residual: math.Inf(1)}
	}
	weights, residual := c.leastSquares(pieces+1, func(t float64, row []float64) {
		row[0] = 1
		for k := range pieces {
			row[k+1] = min(max((t-knots[k])/(knots[k+1]-knots[k]), 0), 1)
		}
	})
	t := trend{residual: residual}
	for k := 1; k < len(weights); k++ {
		levels := "after: " + f.number(weights[k])
		if k == 1 {
			levels = fmt.Sprintf("before: %s, after: %s", f.number(f.mean+weights[0]), f.number(f.mean+weights[0]+weights[1]))
		}
		t.shape = append(t.shape, fmt.Sprintf("{ramp: {from: %s, to: %s, %s}}",
			text.FormatDuration(inSeconds(knots[k-1])), text.FormatDuration(inSeconds(knots[k])), levels))
	}
	return t
}

// sine tries frequencies a fraction of a cycle apart, and then closes in on the best.
func (f fit) sine(c curve) trend {
	span := c.times[len(c.times)-1] - c.times[0]
	at := func(cycles float64) ([]float64, float64) {
		return c.leastSquares(3, func(t float64, row []float64) {
			row[0] = 1
			row[1], row[2] = math.Sincos(2 * math.Pi * cycles * t / span)
		})
	}
	best, least := 0.0, math.Inf(1)
	try := func(cycles float64) {
		if _, residual := at(cycles); residual < least {
			best = cycles
			least = residual
		}
	}
	for cycles := 0.25; cycles <= float64(len(c.times))/6; cycles += 0.25 {
		try(cycles)
	}
	for step := 0.125; step > 0.0005 && best > 0; step /= 2 {
		middle := best
		try(max(middle-step, 0.125))
		try(middle + step)
	}
	weights, residual := at(best)
	if weights == nil {
		return trend{residual: residual}
	}
	period := span / best
	rises := math.Mod(1-math.Atan2(weights[2], weights[1])/(2*math.Pi), 1) * period
	unit := max(inSeconds(math.Pow10(int(math.Log10(period/best))-3)), time.Microsecond)
	return trend{residual: residual, shape: []string{fmt.Sprintf("{sine: {period: %s, at: %s, amplitude: %s, offset: %s}}",
		text.FormatDuration(inSeconds(period).Round(unit)), text.FormatDuration(inSeconds(rises).Round(unit)), f.number(math.Hypot(weights[1], weights[2])), f.number(f.mean+weights[0]))}}
}

func inSeconds(s float64) time.Duration { return time.Duration(math.Round(s * float64(time.Second))) }
