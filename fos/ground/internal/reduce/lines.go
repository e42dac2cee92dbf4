package reduce

import (
	"cmp"
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

const (
	// significant is the standard deviations by which a line or a star must stand out.
	significant = 5
	// leastContrast keeps the diodes' uneven gains, in a bright continuum, from passing for lines.
	leastContrast = 0.05
	// continuumReach is the diodes on each side whose median is the continuum.
	continuumReach = 32
	// coreWidths is how far a line's middle reaches to each side, in widths.
	coreWidths = 0.7
)

func median(values []float64) float64 {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(values)
	if len(values) == 0 {
		return math.NaN()
	}
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// runningMedian is worked out at every eighth of its reach, and joined by straight lines. Near an end it
// reaches less far on both sides, so that a slope does not bias it, but never under a quarter as far.
func runningMedian(values []float64, reach int) []float64 {
	at := func(i int) float64 {
		r := max(min(reach, i, len(values)-1-i), reach/4)
		return median(values[max(i-r, 0):min(i+r+1, len(values))])
	}
	smooth, a := make([]float64, len(values)), at(0)
	for from := 0; from < len(values); from += reach / 8 {
		to := min(from+reach/8, len(values))
		b := at(min(to, len(values)-1))
		for i := from; i < to; i++ {
			smooth[i] = a + (b-a)*float64(i-from)/float64(to-from)
		}
		a = b
	}
	return smooth
}

// moments are the sum of some values, and their centre, with the errors of both.
type moments struct{ sum, sumSigma, centre, centreSigma float64 }

// centroid takes the values within a reach of a place, the two at the ends in part. It passes over NaN.
func centroid(values, variances []float64, about, reach float64) (m moments) {
	visit := func(do func(x, value, variance float64)) {
		for i := max(int(about-reach-0.5), 0); i < len(values) && float64(i) < about+reach+0.5; i++ {
			if w := min(max(reach+0.5-math.Abs(float64(i)-about), 0), 1); !math.IsNaN(values[i] + variances[i]) {
				do(float64(i), w*values[i], w*w*variances[i])
			}
		}
	}
	visit(func(x, value, variance float64) {
		m.sum += value
		m.centre += x * value
		m.sumSigma += variance
	})
	m.centre /= m.sum
	visit(func(x, _, variance float64) { m.centreSigma += variance * (x - m.centre) * (x - m.centre) })
	m.sumSigma = math.Sqrt(m.sumSigma)
	m.centreSigma = math.Sqrt(m.centreSigma) / math.Abs(m.sum)
	return m
}

// settle moves the window until it is centred on its centroid, and reports whether it stayed near where it began.
func settle(values, variances []float64, start, reach float64) (m moments, ok bool) {
	m.centre = start
	for range 8 {
		m = centroid(values, variances, m.centre, reach)
		if !(math.Abs(m.centre-start) <= reach) {
			return m, false
		}
	}
	return m, true
}

// line is one that was found. Its centre is in pixels, and step is the Å to a pixel there.
type line struct {
	moments
	// core is the centroid of its middle alone, which is noisier, but which its neighbours do not pull.
	core, wavelength, step, width, continuum float64
}

// lines finds the lines in emission and absorption (§6.2, §6.4). Each centre is a centroid over three times the line's width.
func (o *observation) lines(rates, sigmas []float64, object tallies) (found []line) {
	continuum := runningMedian(rates, continuumReach*o.XSteps)
	excess := make([]float64, len(rates))
	variances := make([]float64, len(rates))
	smooth := make([]float64, len(rates))
	for i := range rates {
		// A pixel that happens to be low is no more certain for it.
		excess[i], variances[i] = rates[i]-continuum[i], max(sigmas[i]*sigmas[i], continuum[i]/object[i].seconds)
	}
	var peaks []int
	for i := range smooth {
		m := centroid(excess, variances, float64(i), float64(o.XSteps)/2)
		smooth[i] = m.sum / float64(o.XSteps)
		if math.Abs(m.sum) > significant*m.sumSigma && math.Abs(smooth[i]) > leastContrast*math.Abs(continuum[i]) {
			peaks = append(peaks, i)
		}
	}
	slices.SortStableFunc(peaks, func(a, b int) int { return cmp.Compare(math.Abs(smooth[b]), math.Abs(smooth[a])) })

	dispersion, _ := format.DispersionOf(o.Side, o.Element, o.Aperture)
	wavelength := func(pixel float64) float64 { return dispersion.Wavelength(o.measured(pixel) - o.calibration.Shift) }
	taken := make([]bool, len(rates))
	for _, peak := range peaks {
		width := halfWidth(smooth, peak, -1) + halfWidth(smooth, peak, 1)
		if taken[peak] || math.IsNaN(width) {
			continue
		}
		reach := 1.5 * width
		m, ok := settle(excess, variances, float64(peak), reach)
		low := wavelength(m.centre - 0.5)
		high := wavelength(m.centre + 0.5)
		if !ok || low == 0 || high == 0 || math.Abs(m.sum) < significant*m.sumSigma {
			continue
		}
		if taken[min(max(int(m.centre+0.5), 0), len(taken)-1)] { // a faint neighbour has been drawn to a line that is already found
			continue
		}
		core, _ := settle(excess, variances, float64(peak), coreWidths*width)
		for i := max(int(m.centre-reach), 0); i <= min(int(m.centre+reach), len(taken)-1); i++ {
			taken[i] = true
		}
		found = append(found, line{
			moments:    m,
			core:       core.centre,
			wavelength: wavelength(m.centre),
			step:       math.Abs(high - low),
			width:      width,
			continuum:  continuum[peak],
		})
	}
	slices.SortStableFunc(found, func(a, b line) int { return cmp.Compare(a.wavelength, b.wavelength) })
	return found
}

// lineTable gives the lines' fluxes too, if there is an inverse sensitivity for each pixel.
func (o *observation) lineTable(found []line, inverse []float64) []fits.Column {
	columns := []fits.Column{
		double("WAVELENGTH", "Angstrom", nil), single("WAVELENGTH_ERROR", "Angstrom", nil), single("RATE", perSecond, nil), single("RATE_ERROR", perSecond, nil),
		single("FWHM", "Angstrom", nil), single("EQUIVALENT_WIDTH", "Angstrom", nil),
	}
	if inverse != nil {
		columns = append(columns, single("FLUX", lineFluxUnit, nil), single("FLUX_ERROR", lineFluxUnit, nil))
	}
	for _, l := range found {
		perDiode := float64(o.XSteps)
		equivalent := math.NaN()
		if l.continuum > 0 {
			equivalent = l.sum * l.step / l.continuum
		}
		row := []float64{l.wavelength, l.centreSigma * l.step, l.sum / perDiode, l.sumSigma / perDiode, l.width * l.step, equivalent}
		if inverse != nil {
			scale := l.step * inverse[min(max(int(l.centre+0.5), 0), len(inverse)-1)]
			row = append(row, l.sum*scale, l.sumSigma*scale)
		}
		addRow(columns, row...)
	}
	return columns
}

// halfWidth returns how far to one side the values fall to half of a peak, or NaN if they first pass it or end.
func halfWidth(values []float64, peak, side int) float64 {
	for i := peak + side; i >= 0 && i < len(values) && values[i]/values[peak] <= 1; i += side {
		now := values[i] / values[peak]
		before := values[i-side] / values[peak]
		if now <= 0.5 {
			return float64((i-peak)*side) - (0.5-now)/(before-now)
		}
	}
	return math.NaN()
}
