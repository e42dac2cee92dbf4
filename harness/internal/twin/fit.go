package twin

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

const (
	// fewValues is the most values that are simply listed.
	fewValues = 8
	// typicalValues is how many stand for a series that no other model fits.
	typicalValues = 20
)

// A fit finds the model of a series.
type fit struct {
	*series
	field  *dict.Field
	survey *survey
	// pooled says that the series has all the elements of a list, one after another.
	pooled bool
}

// model tries the exact models first.
func (f fit) model() string {
	isState := f.field.Labelled || f.field.Kind == dict.Boolean
	// Sizes and conditions must be ones that came, and those of one packet must go together.
	steers := f.field.Structural
	switch {
	case f.changes == 0:
		return f.text(f.first)
	case f.pooled && !isState && f.finite == f.count && isFinite(f.squares):
		return f.noiseAbout(trend{level: f.mean, residual: f.variance()})
	case f.pooled:
		return f.cycleOf(f.typical())
	case !isState && !steers && f.isCounter():
		return f.counter()
	case f.cycle() != nil:
		return f.cycleOf(f.cycle())
	case steers:
		return f.cycleOf(f.spread(longestCycle))
	case f.count <= fewValues:
		return f.cycleOf(f.points)
	case len(f.states) == 2 && f.changes <= 2 && f.finite == f.count && f.isExactAsFloat() && f.time(f.unchanged[0]) < f.time(f.changed[0]):
		return f.switched()
	case f.finite < f.count || !isFinite(f.squares) || f.variance() > 1e70:
		return f.cycleOf(f.typical())
	}
	if isState {
		return f.cycleOf(f.typical())
	}
	t := f.trend()
	switch {
	case t.shape != nil || f.isBellShaped():
		return f.noiseAbout(t)
	case f.restsAt(f.least):
		return f.noiseAbout(f.peaksFrom(f.least.value))
	case f.restsAt(f.most):
		return f.noiseAbout(f.peaksFrom(f.most.value))
	}
	return f.cycleOf(f.typical())
}

// restsAt reports a series that nearly always has one value, as a count of rare events has 0. It may not be one of a few states far apart.
func (f fit) restsAt(rest point) bool {
	others := slices.DeleteFunc(slices.Clone(f.points), func(p point) bool { return p.code == rest.code })
	return 10*len(others) < len(f.points) && !f.isSparse()
}

// isSparse reports a few values far apart. Those are states, and noise would fill the room between them.
func (f fit) isSparse() bool {
	return len(f.states) <= mostStates && max(f.most.code-f.least.code, f.least.code-f.most.code) >= 2*mostStates
}

// peaksFrom returns noise that lies mostly beyond one end of the range. Clipped there, it has the series' mean and variance.
func (f fit) peaksFrom(rest float64) trend {
	// These are the mean and mean square of a unit normal's excess over z.
	moments := func(z float64) (mean, square float64) {
		density, tail := distuv.UnitNormal.Prob(z), distuv.UnitNormal.Survival(z)
		return density - z*tail, (1+z*z)*tail - z*density
	}
	excess := f.mean - rest
	low, high := -3.0, 6.0
	for range 30 {
		z := (low + high) / 2
		if mean, square := moments(z); mean*mean/square > excess*excess/(f.variance()+excess*excess) {
			low = z
		} else {
			high = z
		}
	}
	mean, _ := moments(low)
	sigma := excess / mean
	return trend{level: rest - low*sigma, residual: sigma * sigma}
}

func (f fit) time(p point) time.Duration { return f.survey.clock.since(p.at) }

func (f fit) isExactAsFloat() bool {
	return f.field.Kind == dict.Float || max(-f.least.value, f.most.value) <= 1<<53
}

// text returns a value as a person would write it: a state by its label, and a number with the fewest digits that give its code.
func (f fit) text(p point) string {
	if !f.field.Calibrated() && f.field.Kind != dict.Float || f.field.Labelled {
		value := f.field.ValueOf(p.code)
		if value.IsText() {
			return scalar(value.String())
		}
		return value.String()
	}
	if !isFinite(p.value) {
		return dict.FloatOf(p.value).String()
	}
	c := f.field.Calibration
	restsOnOthers := c != nil && len(c.Contexts)+len(c.Formula) > 0
	for digits := 1; digits < 17 && !restsOnOthers; digits++ {
		written := withDigits(p.value, digits)
		rounded, _ := strconv.ParseFloat(written, 64) // it has just been written
		var v dict.Value
		if f.field.Append(&v, dict.FloatOf(rounded), nil) == nil && v.Codes[0] == p.code {
			return written
		}
	}
	return dict.FloatOf(p.value).String()
}

func withDigits(x float64, digits int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // it has just been written
	return dict.FloatOf(rounded).String()
}

func (f fit) cycleOf(points []point) string {
	values := make([]string, len(points))
	for i, p := range points {
		values[i] = f.text(p)
	}
	return cycle(values)
}

// spread returns at most so many of the points, evenly in time.
func (f fit) spread(most int) []point {
	n := min(most, len(f.points))
	picked := make([]point, n)
	for i := range picked {
		picked[i] = f.points[i*len(f.points)/n]
	}
	return picked
}

// typical returns values that are distributed as the series is, in the order in which they came.
// It takes more where a few would miss the mean, and gives a short series whole.
func (f fit) typical() []point {
	sorted := slices.SortedStableFunc(slices.Values(f.points), func(a, b point) int { return cmp.Compare(a.value, b.value) })
	for n := typicalValues; 3*n < 2*len(sorted); n *= 2 {
		picked := make([]point, n)
		var sum float64
		for i := range picked {
			picked[i] = sorted[(2*i+1)*len(sorted)/(2*n)]
			sum += picked[i].value
		}
		misses := picked[0].code == picked[n-1].code || math.Abs(sum/float64(n)-f.mean) > 0.2*math.Sqrt(f.variance())
		if !misses || n > longestCycle {
			slices.SortStableFunc(picked, func(a, b point) int { return cmp.Compare(a.at.order, b.at.order) })
			return picked
		}
	}
	return f.points
}

// isCounter reports whole numbers that nearly always take the same step.
func (f fit) isCounter() bool {
	isWhole := f.field.Kind != dict.Float && !f.field.Converts() && f.field.Encoding == dict.Usual && f.field.Width > 1
	if !isWhole || f.step == 0 || f.count < 4 || 10*f.steps < 9*(f.count-1) {
		return false
	}
	// It must stay in range: by wrapping as its field does, by a modulo, or by ending where it should.
	span := f.most.value - f.least.value
	return f.modulo() > 0 || span > 0.9*math.Ldexp(1, f.field.Width) ||
		math.Abs(math.Abs(float64(f.step)*float64(f.count-1))-span) <= 0.1*span
}

// modulo returns that of a counter which goes back to 0 before its field is full, or else 0.
func (f fit) modulo() int64 {
	modulo := f.most.code + f.step
	wraps := f.step > 0 && f.least.code == 0 && float64(f.first.code)+float64(f.step)*float64(f.count-1) >= float64(modulo)
	if !wraps || modulo <= 0 || float64(modulo) >= math.Ldexp(1, f.field.Width) {
		return 0
	}
	return modulo
}

func (f fit) counter() string {
	parts := []string{fmt.Sprintf("from: %d", f.first.code)}
	if f.step != 1 {
		parts = append(parts, fmt.Sprintf("step: %d", f.step))
	}
	if modulo := f.modulo(); modulo > 0 {
		parts = append(parts, fmt.Sprintf("modulo: %d", modulo))
	}
	return "{counter: {" + strings.Join(parts, ", ") + "}}"
}

// switched is for a series that changes once, or changes and goes back.
func (f fit) switched() string {
	level := func(p point) string {
		if f.field.Labelled || f.field.Kind == dict.Boolean {
			if _, named := f.field.Label(p.code); !named {
				return dict.FloatOf(p.value).String()
			}
		}
		return f.text(p)
	}
	// Half-way between two packets, since a cadence is rounded.
	halfway := func(i int) time.Duration { return (f.time(f.unchanged[i]) + f.time(f.changed[i])) / 2 }
	at := halfway(0).Round(10 * time.Microsecond)
	if f.changes == 1 {
		return fmt.Sprintf("{step: {at: %s, before: %s, after: %s}}", text.FormatDuration(at), level(f.first), level(f.last))
	}
	duty := float64(halfway(1)-at) / float64(f.survey.duration)
	return fmt.Sprintf("{square: {at: %s, period: %s, duty: %s, low: %s, high: %s}}",
		text.FormatDuration(at), text.FormatDuration(f.survey.duration), withDigits(duty, 3), level(f.first), level(f.changed[0]))
}

// isBellShaped reports values that Gaussian noise, clipped to their range, can stand for.
func (f fit) isBellShaped() bool {
	sigma := math.Sqrt(f.variance())
	return min(f.mean-f.least.value, f.most.value-f.mean) >= 1.3*sigma && len(f.states) > 2 && !f.isSparse()
}

// noiseAbout adds to a trend the noise that it leaves, and keeps the sum within the range that was seen.
func (f fit) noiseAbout(t trend) string {
	terms := t.shape
	sigma := math.Sqrt(t.residual)
	switch {
	case terms == nil:
		terms = []string{fmt.Sprintf("{noise: {mean: %s, sigma: %s}}", f.number(t.level), withDigits(sigma, 2))}
	case f.rises == 0 || f.rises == f.changes: // noise would make it turn back
	case sigma > 0.02*math.Sqrt(f.variance()) || t.isNoisy:
		terms = append(terms, fmt.Sprintf("{noise: {sigma: %s}}", withDigits(sigma, 2)))
	}
	sum := terms[0]
	if len(terms) > 1 {
		sum = "[" + strings.Join(terms, ", ") + "]"
	}
	return fmt.Sprintf("{clip: {min: %s, max: %s, of: %s}}", f.text(f.least), f.text(f.most), sum)
}

// number writes a level to about a hundredth of the series' spread.
func (f fit) number(x float64) string {
	ratio := math.Abs(x) / math.Sqrt(f.variance())
	if !(ratio > 0.005) {
		return "0"
	}
	return withDigits(x, int(min(max(math.Floor(math.Log10(ratio))+4, 1), 17)))
}
