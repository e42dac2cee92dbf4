package reduce

import (
	"math"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// tally is what one pixel has gathered.
type tally struct {
	// corrected is the counts with paired pulses put back.
	counts, corrected float64
	// seconds is the live time, and planned what it would be had nothing been missed.
	seconds, planned    float64
	saturated, received bool
}

func (t *tally) add(more tally) {
	t.counts += more.counts
	t.corrected += more.corrected
	t.seconds += more.seconds
	t.planned += more.planned
	t.saturated = t.saturated || more.saturated
	t.received = t.received || more.received
}

// rate is NaN for a pixel that was never seen.
func (t tally) rate() float64 { return t.corrected / t.seconds }

// sigma is the rate's Poisson error, and for no counts that of one.
func (t tally) sigma() float64 {
	if t.seconds == 0 {
		return math.NaN()
	}
	if t.counts == 0 {
		return 1 / t.seconds
	}
	return t.rate() / math.Sqrt(t.counts)
}

func (t tally) quality() float64 {
	switch {
	case !t.received:
		return format.QualityMissing
	case t.seconds == 0:
		return format.QualityUnsampled
	case t.saturated:
		return format.QualitySaturated
	case 2*t.seconds <= t.planned*(1+1e-9):
		return format.QualityUndersampled
	}
	return 0
}

// tallies is one or more spectra, end to end.
type tallies []tally

func (ts tallies) add(more tallies) {
	for i := range more {
		ts[i].add(more[i])
	}
}

func (ts tallies) total() (sum tally) {
	for _, t := range ts {
		sum.add(t)
	}
	return sum
}

func (ts tallies) row(i, pixels int) tallies { return ts[i*pixels:][:pixels] }

func (ts tallies) each(value func(tally) float64) []float64 {
	values := make([]float64, len(ts))
	for i, t := range ts {
		values[i] = value(t)
	}
	return values
}

const perSecond = "count/s"

var rateUnit = fits.Text("BUNIT", perSecond, "corrected for paired pulses")

// images appends the spectra as the rows of three images.
func (ts tallies) images(file fits.File, pixels int, axes ...fits.Card) fits.File {
	unit := append([]fits.Card{rateUnit}, axes...)
	return file.Image("RATE", fits.Float32, pixels, ts.each(tally.rate), unit...).
		Image("ERROR", fits.Float32, pixels, ts.each(tally.sigma), unit...).
		Image("QUALITY", fits.Int32, pixels, ts.each(tally.quality), axes...)
}

// differencer finds what each readout has added, since memory may hold the sum of several.
// That also undoes a counter's wrap, so long as it gains under 65,536 in a readout.
type differencer struct {
	// cleared is the number of the frame before memory was last cleared, and readout the last since then.
	cleared, readout int
	// logged says that a log has come since, from which the frames are numbered anew.
	logged bool
	held   []lastPixel
	added  tallies
}

// lastPixel is a pixel as it was last received.
type lastPixel struct {
	counts           uint16
	samples, planned int64
}

// take returns what a frame adds, and whether memory was cleared before it.
func (d *differencer) take(f *Frame) (added tallies, fresh bool) {
	if len(d.held) != len(f.Counts) {
		d.held = make([]lastPixel, len(f.Counts))
		d.added = make(tallies, len(f.Counts))
		d.readout = 0
	}
	if d.logged && f.Readout > f.Number && f.Readout > d.readout { // its header shows that the log came in the course of the acquisition
		d.cleared = f.Number - f.Readout
	} else if d.logged {
		d.readout = 0
	}
	fresh = d.readout == 0 || f.Number-f.Readout != d.cleared || f.Readout < d.readout
	if fresh {
		clear(d.held)
	}
	d.cleared = f.Number - f.Readout
	d.readout = f.Readout
	d.logged = false
	live := f.LiveSeconds()
	planned := f.integrations() * int64(f.Overscan)
	for i := range d.added {
		t := &d.added[i]
		before := &d.held[i]
		*t = (tally{})
		if f.Missing[i] {
			continue
		}
		t.received = true
		t.planned = float64(planned-before.planned) * live
		if f.Samples[i] > before.samples {
			t.counts = float64(f.Counts[i] - before.counts)
			t.seconds = float64(f.Samples[i]-before.samples) * live
			t.corrected = t.counts * pairedPulseFactor(t.counts/t.seconds)
			t.saturated = t.counts/t.seconds > format.SaturationRate
		}
		*before = lastPixel{counts: f.Counts[i], samples: f.Samples[i], planned: planned}
	}
	return d.added, fresh
}
