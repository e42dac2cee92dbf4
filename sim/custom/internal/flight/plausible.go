package flight

import (
	"hash/fnv"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A plausible value is what a parameter has when nothing gives it one. A number drifts about
// the middle of what is valid and raises no alarm. States, flags and spare bits stand still.
type plausible struct {
	field *dict.Field
	// middle is a code that is acceptable, if any is. The raw number swings so far to each side of it.
	middle int64
	swing  float64
	// key sets the period and phase of the drift.
	key uint64
}

// isSpare reports a name such as HK_SPARE_2.
func isSpare(name string) bool {
	stem := strings.ToUpper(strings.TrimRight(name, "0123456789_"))
	endings := []string{"SPARE", "FILL", "FILLER", "PAD", "PADDING", "RESERVED", "RSVD", "UNUSED"}
	return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(stem, ending) })
}

// newPlausible finds that of a field of numbers, given the others in its record. One at rest is 0, if that is acceptable.
func newPlausible(f *dict.Field, seed uint64, atRest bool, record []dict.Value) *plausible {
	name := fnv.New64a()
	name.Write([]byte(f.Name))
	p := &plausible{field: f, key: mix(name.Sum64() ^ mix(seed))}
	raw := uncalibrated(f)
	p.middle = raw.Nearest(0, 0, nil)
	var still []int64
	switch {
	case hasStates(f):
		still = f.Edges()
	case f.Kind == dict.Boolean || f.Width == 1:
		still = []int64{p.middle, raw.Nearest(1, 0, nil)}
	case atRest || isSpare(f.Name):
		still = []int64{f.Nearest(0, 0, record)}
	}
	if i := slices.IndexFunc(still, func(code int64) bool { return acceptable(f, code, record) }); i >= 0 {
		p.middle = still[i]
	} else if hasStates(f) {
		p.middle = still[0]
	} else if low, high, ok := safeRange(f, record); ok {
		p.middle = raw.Nearest(low/2+high/2, 0, nil)
		p.swing = high/10 - low/10
	}
	return p
}

// acceptable reports a code whose value is finite and valid, and raises no alarm.
func acceptable(f *dict.Field, code int64, record []dict.Value) bool {
	v := dict.Value{Present: true, Codes: []int64{code}}
	if x := f.Read(&v, 0, record).Float(); math.IsNaN(x) || math.IsInf(x, 0) {
		return false
	}
	if f.Limits == nil {
		return true
	}
	// Whether it is valid at all is up to other fields.
	valid := f.Valid(&v, 0, record)
	if f.Limits.ValidIf != nil {
		value := f.Reading(&v, 0, record, f.Limits.ValidRaw)
		valid = len(f.Limits.Valid) == 0 || slices.ContainsFunc(f.Limits.Valid, func(in dict.Interval) bool { return in.Contains(value) })
	}
	return valid && f.Alarm(&v, 0, record) == dict.Normal
}

// usualSpan is how far an uncalibrated number goes where no limit bounds it.
const usualSpan = 200

// safeRange returns raw numbers between which the field's values are acceptable.
func safeRange(f *dict.Field, record []dict.Value) (low, high float64, ok bool) {
	raw := uncalibrated(f)
	least, greatest := f.RawRange()
	marks := limitMarks(f, record)
	// A calibration spans the range of a converter. Any other number is small, or near its limits.
	outer := []float64{least.Float(), greatest.Float()}
	if !f.Calibrated() || f.Kind == dict.Float || f.Width > 24 {
		outer = []float64{0, usualSpan}
		if len(marks) > 0 {
			first := slices.Min(marks)
			last := slices.Max(marks)
			outer = []float64{first - max(math.Abs(first), usualSpan), last + max(math.Abs(last), usualSpan)}
		}
	}
	ends := slices.Concat(marks, outer)
	for i, x := range ends {
		ends[i] = f.Raw(raw.Nearest(x, 0, nil)).Float()
	}
	slices.Sort(ends)
	ends = slices.Compact(ends)

	best := -1.0
	consider := func(from, to float64) {
		merit := to/2 - from/2
		if len(marks) > 0 && slices.Min(marks) <= from && to <= slices.Max(marks) && to > from {
			merit = math.Inf(1) // limits bound it on both sides
		}
		if merit > best && acceptable(f, raw.Nearest(from/2+to/2, 0, nil), record) {
			best = merit
			low = from
			high = to
		}
	}
	for i, end := range ends {
		consider(end, end)
		if i > 0 {
			consider(ends[i-1], end)
		}
	}
	return low, high, best >= 0
}

// limitMarks returns the raw numbers at which a field may pass from acceptable to not.
func limitMarks(f *dict.Field, record []dict.Value) (marks []float64) {
	if c := f.Calibration; c != nil && c.Spline != nil && len(c.Spline.Points) > 0 {
		marks = append(marks, c.Spline.Points[0].Raw, c.Spline.Points[len(c.Spline.Points)-1].Raw)
	}
	if f.Limits == nil {
		return marks
	}
	mark := func(in dict.Interval, raw bool) {
		for _, end := range []float64{in.Min.Float(), in.Max.Float()} {
			switch {
			case math.IsNaN(end) || math.IsInf(end, 0):
			case raw:
				marks = append(marks, end)
			default:
				marks = append(marks, f.Raw(f.Nearest(end, 0, record)).Float())
			}
		}
	}
	for _, in := range f.Limits.Valid {
		mark(in, f.Limits.ValidRaw)
	}
	alarms := slices.Clone(f.Limits.Alarms)
	for _, c := range f.Limits.Contexts {
		alarms = append(alarms, c.Alarms...)
	}
	for _, a := range alarms {
		mark(a.Interval, false)
	}
	return marks
}

// code returns that of element k at a time.
func (p *plausible) code(at time.Duration, k int, record []dict.Value) int64 {
	if p.swing == 0 {
		return p.middle
	}
	const shortestPeriod, jitter = 2 * time.Minute, 0.05
	period := uint64(shortestPeriod) + p.key%uint64(4*shortestPeriod)
	phase := float64((uint64(at)+p.key>>8+uint64(k)*(period/32))%period) / float64(period)
	// Two parabolas, which are near enough to a sine.
	x := float64(2*phase) - 1
	wave := float64(4*x) * (1 - math.Abs(x))
	noise := float64(mix(p.key^mix(uint64(at)+uint64(k)))>>11)/0x1p52 - 1
	share := float64(wave*(1-jitter)) + float64(noise*jitter)
	number := p.field.Raw(p.middle).Float() + float64(p.swing*share)
	if p.field.Kind != dict.Float {
		number = math.Round(number)
	}
	code, ok := p.field.RawCode(dict.FloatOf(number))
	if !ok || (p.field.Limits != nil || p.field.Calibration != nil) && !acceptable(p.field, code, record) {
		return p.middle
	}
	return code
}

// mix is the finaliser of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	return x ^ x>>31
}
