package reduce

import (
	"math"
	"math/cmplx"

	"github.com/flatsat-sim/flatsat/sim/fits"
)

const (
	// oversampling is the trial frequencies in the width of a peak.
	oversampling = 5
	// falseAlarm is the chance that a steady source is given a period.
	falseAlarm = 1e-4
)

func (c lightCurve) span() float64 {
	if len(c) == 0 {
		return 0
	}
	return c[len(c)-1].at - c[0].at
}

// periodogram fits a sinusoid and a constant to a light curve by least squares.
type periodogram struct {
	lightCurve
	mean float64
	// weights are the inverse variances of a steady source, and chi2 is the misfit of one.
	weights, residuals []float64
	weight, chi2       float64
}

func newPeriodogram(c lightCurve) *periodogram {
	var sum tally
	for _, p := range c {
		sum.add(p.tally)
	}
	g := &periodogram{lightCurve: c, mean: sum.rate()}
	for _, p := range c {
		w := p.seconds / sum.seconds / math.Pow(sum.sigma(), 2)
		r := p.rate() - g.mean
		g.weights = append(g.weights, w)
		g.residuals = append(g.residuals, r)
		g.weight += w
		g.chi2 += w * r * r
	}
	return g
}

// fit returns by how much a sinusoid lowers χ², and its amplitude, given its phase at each point.
func (g *periodogram) fit(phases []complex128) (gain, amplitude float64) {
	var c, s, cc, cs, yc, ys float64
	for i, z := range phases {
		wc := g.weights[i] * real(z)
		ws := g.weights[i] * imag(z)
		c += wc
		s += ws
		cc += wc * real(z)
		cs += wc * imag(z)
		yc += wc * g.residuals[i]
		ys += ws * g.residuals[i]
	}
	ss := g.weight - cc - s*s/g.weight
	cc, cs = cc-c*c/g.weight, cs-c*s/g.weight
	det := cc*ss - cs*cs
	if !(det > 1e-6*g.weight*g.weight) { // the points all fall at one or two phases
		return 0, 0
	}
	a, b := (yc*ss-ys*cs)/det, (ys*cc-yc*cs)/det
	return a*yc + b*ys, math.Hypot(a, b)
}

func (g *periodogram) phases(frequency float64) []complex128 {
	phases := make([]complex128, len(g.lightCurve))
	for i, p := range g.lightCurve {
		phases[i] = cmplx.Rect(1, 2*math.Pi*frequency*(p.at-g.lightCurve[0].at))
	}
	return phases
}

func (g *periodogram) gain(frequency float64) float64 {
	gain, _ := g.fit(g.phases(frequency))
	return gain
}

// period returns the strongest period between two frequencies and its keywords, or 0 and none if there is no significant one.
func (c lightCurve) period(low, high float64) (float64, []fits.Card) {
	if len(c) < 6 || !(c.span() > 0 && 0 < low && low < high) {
		return 0, nil
	}
	// Long gaps would call for more trials than there is time for.
	high = min(high, low+4*maxPoints/c.span())
	g := newPeriodogram(c)
	step := 1 / (oversampling * c.span())
	phases, turns := g.phases(low), g.phases(step)
	best, most := low, 0.0
	for f := low; f <= high; f += step {
		if gain, _ := g.fit(phases); gain > most {
			best, most = f, gain
		}
		for i := range phases {
			phases[i] *= turns[i]
		}
		if f+step == f {
			return 0, nil
		}
	}
	var curvature float64
	for h := step; h > step/100; h /= 4 { // to the top of a parabola through three points, each time closer
		before := g.gain(best - h)
		at := g.gain(best)
		after := g.gain(best + h)
		curvature = (2*at - before - after) / (h * h)
		best += min(max((after-before)/(2*h*curvature), -h), h)
	}
	gain, amplitude := g.fit(g.phases(best))
	// What the sinusoid leaves over, such as a pulse's harmonics, counts as noise.
	scatter := max((g.chi2-gain)/float64(len(c)-4), 1)
	if !(curvature > 0 && gain/scatter > 2*math.Log(max((high-low)*c.span(), 1)*oversampling/falseAlarm)) {
		return 0, nil
	}
	return 1 / best, []fits.Card{
		fits.Real("PERIOD", 1/best, "[s] of the best sinusoid"),
		fits.Real("PERIODER", math.Sqrt(2*scatter/curvature)/(best*best), "[s] its standard error"),
		fits.Real("AMPLITUD", amplitude/g.mean, "its amplitude, as a share of the mean"),
	}
}
