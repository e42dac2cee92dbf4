package reduce

import (
	"math"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// phases is how many parts a period is stacked in (§6.1). Phase 0 is the observation's start.
const phases = 10

func foldKeyword(period float64) fits.Card {
	return fits.Real("FOLDPER", period, "[s] period of PROFILE, from DATE-OBS")
}

func phaseOf(at, period float64) int {
	turns := at / period
	return min(max(int((turns-math.Floor(turns))*phases), 0), phases-1)
}

// profile appends the rate at each phase, given what each has gathered.
func (ts tallies) profile(file fits.File) fits.File {
	columns := []fits.Column{single("PHASE", "", nil), single("RATE", perSecond, nil), single("ERROR", perSecond, nil)}
	for phase, t := range ts {
		addRow(columns, (float64(phase)+0.5)/float64(len(ts)), t.rate(), t.sigma())
	}
	return file.Table("PROFILE", columns)
}

// stack appends the light curve folded at a period, and the object's mean spectrum at each phase.
func (r *rapidReadout) stack(file fits.File, period float64) fits.File {
	sums := make(tallies, phases)
	n := r.Pixels()
	rates := make([]float64, phases*n)
	counted := make([]float64, phases*n)
	for _, p := range r.curve {
		phase := phaseOf(p.at, period)
		sums[phase].add(p.tally)
		for step := range r.YSteps {
			for pixel, rate := range r.rates[(p.slice*r.YSteps+step)*n:][:n] {
				if at := phase*n + pixel; r.yType(step) == format.YObject && !math.IsNaN(rate) {
					rates[at], counted[at] = rates[at]+rate, counted[at]+1
				}
			}
		}
	}
	for i := range rates {
		rates[i] /= counted[i]
	}
	return sums.profile(file).Image("STACK", fits.Float32, n, rates, rateUnit)
}

// fold shares a wait among the phases that it spans, and gives the last of them the pulse that ended it, if one did.
func (t *timeTag) fold(opened, waited, pulses float64) {
	period := t.calibration.Fold
	if period == 0 {
		return
	}
	spent := func(until float64, phase int) float64 {
		turns := math.Floor(until / period)
		return (turns + min(max((until/period-turns)*phases-float64(phase), 0), 1)) * period / phases
	}
	for phase := range t.folded {
		// As a share of all the diodes' time, so that the rate is that of them all.
		t.folded[phase].seconds += (spent(opened+waited, phase) - spent(opened, phase)) / float64(t.Elements())
	}
	t.folded[phaseOf(opened+waited, period)].add(tally{counts: pulses, corrected: pulses})
}
