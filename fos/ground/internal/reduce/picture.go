package reduce

import (
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// picture has a row for each Y-step (§2.3.1). A search that takes one row at a time has a row for each frame.
type picture struct {
	*observation
	rows    tallies
	stacked bool
}

func newPicture(o *observation) reduction {
	return &picture{observation: o, stacked: o.Mode == format.ModeTargetAcquisition && o.YSteps == 1}
}

// full ends an acquisition's picture when memory is cleared, since the telescope may then have moved.
func (p *picture) full(next *Frame, fresh bool) bool {
	if p.stacked {
		return next.Number == 1 || len(p.rows) >= maxPixels/4
	}
	return fresh && p.Mode == format.ModeTargetAcquisition
}

func (p *picture) add(f *Frame, added tallies) {
	size := f.Pixels() * f.YSteps
	if p.stacked || p.rows == nil {
		p.rows = append(p.rows, make(tallies, size)...)
	}
	for slice := range f.Slices {
		p.rows[len(p.rows)-size:].add(added.row(slice, size))
	}
}

// yStep returns the distance between rows, in units of deflection.
func (p *picture) yStep() float64 { return p.Y(1) - p.Y(0) }

// arcsecX returns the offset along the diodes of what the mirror images at a pixel.
func (p *picture) arcsecX(pixel float64) float64 {
	return (p.measured(pixel) - format.CentreDiode) * format.XPerDiode / format.XPerArcsec
}

func (p *picture) write() fits.File {
	var results, axes []fits.Card
	if !p.stacked || p.Code == format.CodeBinarySearch { // a peak-up moves the telescope from row to row
		results = p.centre()
	}
	if p.Element == format.CAM && !p.stacked && p.yStep() > 0 {
		axes = slices.Concat(axis("1", "X", p.arcsecX(0), p.arcsecX(1)-p.arcsecX(0)), axis("2", "Y", p.Y(0)/format.YPerArcsec, p.yStep()/format.YPerArcsec))
	}
	file := p.rows.images(p.open(results...), p.Pixels(), axes...)
	if axes != nil {
		file = p.restore(file, axes)
	}
	return file
}

func axis(n, name string, first, step float64) []fits.Card {
	return []fits.Card{
		fits.Text("CTYPE"+n, name, "offset from the aperture's centre"), fits.Text("CUNIT"+n, "arcsec", ""),
		fits.Real("CRPIX"+n, 1, ""), fits.Real("CRVAL"+n, first, ""), fits.Real("CDELT"+n, step, ""),
	}
}

// project sums the picture over the rows or the columns that lie within a reach of a place.
func (p *picture) project(overRows bool, about, reach, background float64) (sums, variances []float64) {
	n := len(p.rows) / p.Pixels()
	if overRows {
		n = p.Pixels()
	}
	sums = make([]float64, n)
	variances = make([]float64, n)
	for i, t := range p.rows {
		along, across := i/p.Pixels(), i%p.Pixels()
		if overRows {
			along, across = across, along
		}
		if t.seconds > 0 && math.Abs(float64(across)-about) <= reach {
			sums[along], variances[along] = sums[along]+t.rate()-background, variances[along]+t.rate()/t.seconds
		}
	}
	return sums, variances
}

// starBlur is a little over the standard deviation of a star's image, in arcseconds.
const starBlur = 1.25 * format.Blur

// centre returns the centroid of the brightest star, or the Y of a spectrum.
func (p *picture) centre() (results []fits.Card) {
	// A star's image is as wide and as tall as a diode, and has all but ended five standard deviations beyond.
	xReach := (0.5 + 5*starBlur*format.XPerArcsec/format.XPerDiode) * float64(p.XSteps)
	yReach := (format.YPerDiode/2 + 5*starBlur*format.YPerArcsec) / max(p.yStep(), 1)
	rates := p.rows.each(func(t tally) float64 { return t.corrected / max(t.seconds, 1e-9) })
	brightest := slices.Index(rates, slices.Max(rates))
	background := 0.0
	column := float64(brightest % p.Pixels())
	row := float64(brightest / p.Pixels())
	if p.Element == format.CAM {
		background = median(rates)
	} else {
		xReach = float64(p.Pixels())
	}
	if p.stacked {
		yReach = math.Inf(1)
	} else {
		sums, variances := p.project(false, column, xReach+1, background)
		y, found := settle(sums, variances, row, yReach)
		if !found || !(y.sum > significant*y.sumSigma) {
			return nil
		}
		row = y.centre
		if p.yStep() > 0 && max(sums[0], sums[len(sums)-1]) < slices.Max(sums)/4 { // or else the scan has cut it off
			results = p.yKeywords(y)
		}
	}
	sums, variances := p.project(true, row, yReach, background)
	if x, found := settle(sums, variances, column, xReach); found && x.sum > significant*x.sumSigma && p.Element == format.CAM {
		results = append(results, fits.Real("XOFFSET", p.arcsecX(x.centre), "[arcsec] of the star, along the diodes"),
			fits.Real("XOFFSERR", p.arcsecX(x.centreSigma)-p.arcsecX(0), "[arcsec] its standard error"))
	}
	return results
}

func (p *picture) yKeywords(y moments) []fits.Card {
	// Steps that are coarse beside the blur cannot place the image's edges.
	coarse := min(math.Exp(-2*math.Pow(math.Pi*starBlur*format.YPerArcsec/p.yStep(), 2))/(math.Pi*math.Sqrt2), 1/math.Sqrt(12))
	// The centroid depends on the deflections at the image's two edges, not on those between.
	centre := p.Y(0) + y.centre*p.yStep()
	sigma := math.Hypot(y.centreSigma, coarse) * p.yStep()
	for _, edge := range []float64{centre - format.YPerDiode/2, centre + format.YPerDiode/2} {
		if step := int(math.Floor((edge - p.Y(0)) / p.yStep())); step >= 0 {
			centre -= shortfall(p.YBase, 32*p.YRange, p.YSteps, step, 2, p.YPitch) / 2
		}
	}
	cards := []fits.Card{fits.Real("YCENTRE", centre, "the Y base that centres the image"), fits.Real("YCENTRER", sigma, "its standard error")}
	if p.Element != format.CAM {
		return cards
	}
	return append(cards, fits.Real("YOFFSET", centre/format.YPerArcsec, "[arcsec] of the star, across the diodes"),
		fits.Real("YOFFSERR", sigma/format.YPerArcsec, "[arcsec] its standard error"))
}
