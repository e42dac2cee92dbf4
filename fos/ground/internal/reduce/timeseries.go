package reduce

import (
	"cmp"
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/fits"
)

// A file holds at most so many points of a light curve, and so many pixels of separate spectra.
const (
	maxPoints = 4096
	maxPixels = 1 << 20
)

// point is the object's light in one slice of one frame.
type point struct {
	at float64 // in seconds since the start
	// slice counts those of all the frames, from 0.
	slice int
	tally
}

type lightCurve []point

// add takes a frame's slices, each at the mean of the times at which it was exposed. One that lacks pixels would only be fainter, and is left out.
func (c *lightCurve) add(o *observation, f *Frame, added tallies) {
	for slice := range f.Slices {
		object := o.object(added.row(slice, f.Pixels()*f.YSteps))
		p := point{
			at:    f.began(o.start) + f.patternSeconds()*(float64(f.Patterns-1)/2+(float64(slice)+0.5)/float64(f.Slices)),
			slice: (o.frames-1)*f.Slices + slice,
			tally: object.total(),
		}
		for _, t := range object {
			p.received = p.received && t.received
		}
		if p.received && p.seconds > 0 {
			p.seconds /= float64(f.Elements()) // so that the rate is that of all the diodes
			*c = append(*c, p)
		}
	}
}

func (c lightCurve) table(file fits.File) fits.File {
	columns := []fits.Column{double("TIME", "s", nil), single("RATE", perSecond, nil), single("ERROR", perSecond, nil)}
	for _, p := range c {
		addRow(columns, p.at, p.rate(), p.sigma())
	}
	return file.Table("LIGHTCURVE", columns)
}

// rapidReadout keeps each frame's spectra apart, and searches their light curve for a period.
type rapidReadout struct {
	frameSum
	curve         lightCurve
	rates, sigmas []float64
	times         []fits.Column
}

func newRapidReadout(o *observation) reduction {
	return &rapidReadout{frameSum: newFrameSum(o), times: []fits.Column{whole("FRAME", nil), double("START", "s", nil), double("STOP", "s", nil)}}
}

func (r *rapidReadout) full(*Frame, bool) bool {
	return r.frames*r.Slices >= maxPoints || len(r.rates) >= maxPixels
}

func (r *rapidReadout) add(f *Frame, added tallies) {
	r.sum.add(added)
	r.curve.add(r.observation, f, added)
	addRow(r.times, float64(f.Number), f.began(r.start), f.Time.Sub(r.start).Seconds())
	if len(r.rates)+len(added) > cap(r.rates) { // append's small steps would leave several times as much for the collector
		more := min(3*len(r.rates), maxPixels-len(r.rates)) + len(added)
		r.rates = slices.Grow(r.rates, more)
		r.sigmas = slices.Grow(r.sigmas, more)
	}
	for _, t := range added {
		r.rates = append(r.rates, t.rate())
		r.sigmas = append(r.sigmas, t.sigma())
	}
}

func (r *rapidReadout) write() fits.File {
	var steps []float64
	for i := 1; i < len(r.curve); i++ {
		steps = append(steps, r.curve[i].at-r.curve[i-1].at)
	}
	period, results := r.curve.period(1/r.curve.span(), 0.5/median(steps))
	period = cmp.Or(r.calibration.Fold, period)
	if period > 0 {
		results = append(results, foldKeyword(period))
	}
	file := r.spectrum(r.curve.table(r.open(results...))).Table("FRAMES", r.times).
		Image("RATE", fits.Float32, r.Pixels(), r.rates, rateUnit).Image("ERROR", fits.Float32, r.Pixels(), r.sigmas, rateUnit)
	if period > 0 {
		file = r.stack(file, period)
	}
	return file
}

// timeResolved takes each slice for a phase of the pattern's period.
type timeResolved struct {
	frameSum
	curve lightCurve
}

func newTimeResolved(o *observation) reduction { return &timeResolved{frameSum: newFrameSum(o)} }

func (t *timeResolved) full(*Frame, bool) bool { return t.frames*t.Slices >= maxPoints }

// add moves the slices round to the first frame's phases, in case a readout did not last a whole number of periods.
func (t *timeResolved) add(f *Frame, added tallies) {
	t.curve.add(t.observation, f, added)
	turn := 0
	if _, phase := math.Modf(f.began(t.start) / f.patternSeconds()); !f.Rough {
		turn = int(math.Round((phase + 1) * float64(f.Slices)))
	}
	size := f.Pixels() * f.YSteps
	for slice := range f.Slices {
		t.sum.row((slice+turn)%f.Slices, size).add(added.row(slice, size))
	}
}

func (t *timeResolved) write() fits.File {
	fold := t.patternSeconds()
	results := []fits.Card{fits.Real("FOLDPER", fold, "[s] the pattern's period")}
	if t.frames > 1 && !t.Rough {
		// A period near the pattern's shows as a drift in phase from frame to frame, of up to half a turn.
		reach := min(float64(t.frames-1)/t.end.Sub(t.Time).Seconds(), 1/fold) / 2
		_, found := t.curve.period(1/fold-reach, 1/fold+reach)
		results = append(results, found...)
	}
	sums := make(tallies, t.Slices)
	for slice := range sums {
		sums[slice] = t.object(t.sum.row(slice, t.Pixels()*t.YSteps)).total()
		sums[slice].seconds /= float64(t.Elements())
	}
	return t.sum.images(t.spectrum(t.curve.table(sums.profile(t.open(results...)))), t.Pixels())
}
