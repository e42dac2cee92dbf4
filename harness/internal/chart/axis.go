package chart

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// Axis is a scale with its label. A Min and Max that are equal are found from the data.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	// Origin, if set, makes it an axis of UTC, whose values are seconds since then.
	Origin time.Time
	// Whole keeps the ticks to whole numbers.
	Whole bool
}

// tiny and huge keep ratios and differences within what a float64 can hold.
const tiny, huge = 1e-30, 1e300

// fit gives the axis a range that holds some data, unless it has one. Pad is the share of it to add at each end.
func (a Axis) fit(low, high, leastPositive, pad float64) Axis {
	low = min(max(low, -huge), huge)
	high = min(max(high, -huge), huge)
	leastPositive = min(leastPositive, huge)
	switch {
	case a.Min < a.Max:
	case a.Log && high > tiny && leastPositive > 0:
		a.Min = max(leastPositive, high*tiny)
		a.Max = high
		if low <= 0 {
			a.Min /= 2 // so that zeros, which lie on the foot, differ from the least count
		}
		if pad > 0 || a.Min == a.Max {
			spare := max(math.Pow(a.Max/a.Min, pad), 1.2)
			a.Max *= spare
			if low > 0 {
				a.Min /= spare
			}
		}
	case low > high:
		a.Log = false
		a.Min = 0
		a.Max = 1
	case high-low <= max(tiny, math.Abs(low)*1e-15):
		spare := max(math.Abs(low)/100, 1)
		a.Log = false
		a.Min = low - spare
		a.Max = high + spare
	default:
		a.Log = false
		a.Min = low - pad*(high-low)
		a.Max = high + pad*(high-low)
	}
	return a
}

// share returns where a value lies, from 0 to 1. What is beyond an end lies on it.
func (a Axis) share(v float64) float64 {
	v = min(max(v, a.Min), a.Max)
	if a.Log {
		return math.Log(v/a.Min) / math.Log(a.Max/a.Min)
	}
	return (v - a.Min) / (a.Max - a.Min)
}

func (a Axis) value(share float64) float64 {
	if a.Log {
		return a.Min * math.Pow(a.Max/a.Min, share)
	}
	return a.Min + share*(a.Max-a.Min)
}

type tick struct {
	value float64
	label string
}

// ticks returns up to about so many.
func (a Axis) ticks(most int) (ticks []tick) {
	most = max(most, 2)
	if !a.Origin.IsZero() {
		ticks = a.timeTicks(most)
		if ticks != nil {
			return ticks
		}
	}
	if a.Log && a.Max/a.Min >= 10 {
		return a.logTicks(most)
	}
	step := math.Pow(10, math.Floor(math.Log10((a.Max-a.Min)/float64(most))))
	for _, factor := range []float64{1, 2, 5, 10} {
		if (a.Max-a.Min)/(step*factor) <= float64(most) {
			step *= factor
			break
		}
	}
	if a.Whole {
		step = max(step, 1)
	}
	decimals := max(int(math.Ceil(-math.Log10(step)-1e-9)), 0)
	for i, first := 0.0, math.Ceil(a.Min/step-1e-9); i <= float64(most) && (first+i)*step <= a.Max+step*1e-9; i++ {
		v := (first+i)*step + 0
		label := strconv.FormatFloat(v, 'f', decimals, 64)
		if v == 0 {
			label = "0"
		} else if decimals > 6 || step >= 1e6 {
			label = short(v)
		}
		ticks = append(ticks, tick{v, label})
	}
	return ticks
}

func (a Axis) logTicks(most int) (ticks []tick) {
	first := int(math.Floor(math.Log10(a.Min)))
	last := int(math.Ceil(math.Log10(a.Max)))
	decades := math.Log10(a.Max / a.Min)
	factors := []float64{1}
	if 3*decades <= float64(most) || decades < 2 {
		factors = []float64{1, 2, 5}
	}
	for power, every := first, int(math.Ceil(decades/float64(most))); power <= last; power++ {
		for _, factor := range factors {
			if v := factor * math.Pow10(power); power%every == 0 && v >= a.Min*(1-1e-9) && v <= a.Max*(1+1e-9) {
				ticks = append(ticks, tick{v, short(v)})
			}
		}
	}
	return ticks
}

// short writes a round number in few characters.
func short(v float64) string {
	if size := math.Abs(v); size >= 1e-3 && size < 1e5 {
		return strconv.FormatFloat(v, 'g', 6, 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', 6, 64), "e")
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	return strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + "e" + strconv.Itoa(power)
}

const day = 24 * time.Hour

var timeSteps = []time.Duration{
	time.Millisecond, 5 * time.Millisecond, 20 * time.Millisecond, 100 * time.Millisecond, 200 * time.Millisecond, 500 * time.Millisecond,
	time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 15 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour,
	day, 2 * day, 7 * day, 14 * day, 30 * day, 91 * day, 365 * day, 1826 * day, 7305 * day, 36524 * day,
}

func (a Axis) time(seconds float64) time.Time {
	whole, fraction := math.Modf(seconds)
	return time.Unix(a.Origin.Unix()+int64(whole), int64(a.Origin.Nanosecond())+int64(math.Round(fraction*1e9))).UTC()
}

// Seconds returns the time from an origin to t. Unlike [time.Time.Sub], it reaches beyond 292 years.
func Seconds(origin, t time.Time) float64 {
	return float64(t.Unix()-origin.Unix()) + float64(t.Nanosecond()-origin.Nanosecond())/1e9
}

func (a Axis) timeTicks(most int) (ticks []tick) {
	for _, step := range timeSteps {
		if (a.Max-a.Min)/step.Seconds() > float64(most) {
			continue
		}
		for t := a.time(a.Min).Truncate(step); Seconds(a.Origin, t) <= a.Max; t = t.Add(step) {
			layout := "15:04"
			switch {
			case step >= 30*day:
				layout = time.DateOnly
			case step < time.Second:
				layout = "15:04:05.000"
			case step < time.Minute:
				layout = time.TimeOnly
			case t.Equal(t.Truncate(day)) && (step >= day || Seconds(a.Origin, t) > a.Min):
				layout = "Jan 2"
			}
			if at := Seconds(a.Origin, t); at >= a.Min {
				ticks = append(ticks, tick{at, t.Format(layout)})
			}
		}
		break
	}
	return ticks
}

func (a Axis) title() string {
	if a.Origin.IsZero() {
		return a.Label
	}
	return "Time (UTC), from " + a.time(a.Min).Format(time.DateTime)
}
