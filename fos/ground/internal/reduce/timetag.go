package reduce

import (
	"math"

	"github.com/flatsat-sim/flatsat/sim/fits"
)

const (
	// tagSeconds is a tick of the clock that the accumulators count until their first pulse (§2.1.2).
	tagSeconds = 1 / 1.024e6
	maxEvents  = 1 << 18
)

// timeTag lists the pulses. A word that is the sum of several waits gives no time, and counts only towards the spectrum.
type timeTag struct {
	*observation
	events []fits.Column
	waits  []wait
	folded [phases]tally
}

// wait is what one pixel has seen. Pulses is known only if no word was a sum.
type wait struct {
	seconds, windows, pulses float64
	summed                   bool
}

func newTimeTag(o *observation) reduction {
	return &timeTag{observation: o, waits: make([]wait, o.Pixels()), events: []fits.Column{
		double("TIME", "s", nil), single("WAVELENGTH", "Angstrom", nil), whole("PIXEL", nil), whole("YSTEP", nil), whole("FRAME", nil), single("DELAY", "s", nil),
	}}
}

func (t *timeTag) full(*Frame, bool) bool { return len(t.events[0].Values) >= maxEvents }

func (t *timeTag) add(f *Frame, added tallies) {
	for i, word := range added {
		pixel := i % f.Pixels()
		spectrum := i / f.Pixels()
		windows := math.Round(word.seconds / f.LiveSeconds())
		if windows == 0 {
			continue
		}
		w := &t.waits[pixel]
		delay := word.counts * tagSeconds
		opened := f.began(t.start) + float64(spectrum*f.XSteps+pixel%f.XSteps)*f.stepSeconds()
		single := f.Integrations*f.Patterns*f.Overscan == 1 && windows == 1
		w.windows += windows
		w.summed = w.summed || !single
		switch {
		case !single:
			w.seconds += delay
		case uint16(word.counts) == uint16(8*f.Live): // no pulse stopped the count
			w.seconds += f.LiveSeconds()
			t.fold(opened, f.LiveSeconds(), 0)
		default:
			w.seconds += delay
			w.pulses++
			t.fold(opened, delay, 1)
			addRow(t.events, opened+delay, t.wavelength(pixel), float64(pixel), float64(spectrum%f.YSteps), float64(f.Number), delay)
		}
	}
}

// rate returns the pulses over the time spent waiting for them. Where their number
// is unknown, it is the rate r whose mean wait in a window L, (1 - exp(-r L))/r, was seen.
func (w wait) rate(window float64) float64 {
	if !w.summed {
		return w.pulses / w.seconds
	}
	low, high := 0.0, w.windows/w.seconds
	for range 50 {
		if r := (low + high) / 2; -math.Expm1(-r*window)/r > w.seconds/w.windows {
			low = r
		} else {
			high = r
		}
	}
	return low
}

func (t *timeTag) write() fits.File {
	columns := []fits.Column{single("RATE", perSecond, nil), single("ERROR", perSecond, nil), single("EXPOSURE", "s", nil)}
	for _, w := range t.waits {
		rate := w.rate(t.LiveSeconds())
		addRow(columns, rate, math.Sqrt(max(rate*w.seconds, 1))/w.seconds, w.seconds)
	}
	results := []fits.Card{fits.Int("NEVENTS", len(t.events[0].Values), "pulses with a time")}
	period := t.calibration.Fold
	if period > 0 {
		results = append(results, foldKeyword(period))
	}
	file := t.open(results...).Table("EVENTS", t.events).Table("SPECTRUM", t.byPixel(columns...))
	if period > 0 {
		file = tallies(t.folded[:]).profile(file)
	}
	return file
}
