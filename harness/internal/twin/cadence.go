package twin

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/text"
)

const (
	// mostArrivals is how many of a type's first packets show the pattern in which it comes.
	mostArrivals = 4096
	// mostRuns is the most runs of packets that are listed one by one.
	mostRuns = 8
	// These are the limits of a spacecraft file.
	longestBurst    = 100_000
	shortestCadence = 10 * time.Microsecond
)

// arrivals is when the packets of one type came.
type arrivals struct {
	count int64
	early []moment
	last  moment
}

func (a *arrivals) add(at moment) {
	a.count++
	a.last = at
	if len(a.early) < mostArrivals {
		a.early = append(a.early, at)
	}
}

// A run is packets that follow one another with no long pause.
type run struct {
	at, length time.Duration
	count      int64
}

// usualPause is the median, or 0 if there is none.
func usualPause(times []time.Duration) time.Duration {
	if len(times) < 2 {
		return 0
	}
	var pauses []time.Duration
	for i := 1; i < len(times); i++ {
		pauses = append(pauses, times[i]-times[i-1])
	}
	slices.Sort(pauses)
	return pauses[(len(pauses)-1)/2]
}

// runsOf splits at each pause that is several times the usual one.
func runsOf(times []time.Duration, usual time.Duration) []run {
	runs := []run{{at: times[0], count: 1}}
	for i := 1; i < len(times); i++ {
		if times[i]-times[i-1] > 4*usual {
			runs = append(runs, run{at: times[i]})
		}
		r := &runs[len(runs)-1]
		r.count++
		r.length = times[i] - r.at
	}
	return runs
}

// A cadence is one entry of a spacecraft's telemetry.
type cadence struct {
	every, at, spacing time.Duration
	burst              int64
}

// cadence returns the YAML that sends as many packets as came, in about the same pattern.
func (a *arrivals) cadence(c *clock, duration time.Duration) string {
	times := make([]time.Duration, len(a.early))
	for i, m := range a.early {
		times[i] = c.since(m)
	}
	usual := cadence{every: tidy(usualPause(times)), at: times[0]}
	runs := runsOf(times, usual.every)
	all := run{at: times[0], length: c.since(a.last) - times[0], count: a.count}
	var within run
	for _, r := range runs {
		within.length += r.length
		within.count += r.count - 1
	}
	spacing := within.length / time.Duration(max(within.count, 1))
	steady := cadence{every: tidy(spacing), at: all.at}
	bursts := cadence{at: all.at, spacing: tidy(spacing), burst: int64(math.Round(float64(len(times)) / float64(len(runs))))}
	bursts.every = tidy((runs[len(runs)-1].at - all.at) / time.Duration(max(len(runs)-1, 1)))
	isEven := !slices.ContainsFunc(runs[1:], func(r run) bool {
		off := (r.at - all.at) % max(bursts.every, 1)
		return min(off, bursts.every-off) > bursts.every/10
	})
	switch {
	case usual.sends(a.count, duration):
		return usual.String()
	case steady.sends(a.count, duration):
		return steady.String()
	case len(runs) > 2 && isEven && bursts.sends(a.count, duration):
		return bursts.String()
	case len(runs) == 1 && a.count <= longestBurst:
		return all.once(duration).String()
	case len(runs) <= mostRuns && a.count == int64(len(times)):
		listed := make([]string, len(runs))
		for i, r := range runs {
			listed[i] = r.once(duration).String()
		}
		return "[" + strings.Join(listed, ", ") + "]"
	}
	// The pattern is uneven. These keep its mean rate.
	bursts.every = tidy(time.Duration(float64(duration-all.at) * float64(bursts.burst) / float64(a.count)))
	if bursts.sends(a.count, duration) {
		return bursts.String()
	}
	return cadence{every: max(tidy((duration-all.at)/time.Duration(a.count)), shortestCadence), at: all.at}.String()
}

// once returns the cadence that sends a run once within a duration.
func (r run) once(duration time.Duration) cadence {
	c := cadence{every: duration, at: r.at, burst: r.count, spacing: r.length / time.Duration(max(r.count-1, 1))}
	if rounded := tidy(c.spacing); r.at+time.Duration(r.count-1)*rounded < duration {
		c.spacing = rounded
	}
	return c
}

// sends reports whether the cadence is one that may be written, and sends a count to within 2% in a duration.
func (c cadence) sends(count int64, duration time.Duration) bool {
	burst := max(c.burst, 1)
	if c.every < shortestCadence || time.Duration(burst-1)*max(c.spacing, 1) >= c.every {
		return false
	}
	left := duration - c.at - 1
	sent := int64(left/c.every)*burst + min(burst, int64(left%c.every/max(c.spacing, 1))+1)
	return math.Abs(float64(sent-count)) <= 0.02*float64(count)
}

func (c cadence) String() string {
	parts := []string{"every: " + text.FormatDuration(c.every)}
	if at := c.at.Truncate(time.Millisecond); at > 0 {
		parts = append(parts, "at: "+text.FormatDuration(at))
	}
	if c.burst > 1 {
		parts = append(parts, fmt.Sprintf("burst: %d", c.burst))
	}
	if c.burst > 1 && c.spacing > 0 {
		parts = append(parts, "spacing: "+text.FormatDuration(c.spacing))
	}
	if len(parts) == 1 {
		return text.FormatDuration(c.every)
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

// tidy rounds a duration to as few digits as change it by under a five-hundredth.
func tidy(d time.Duration) time.Duration {
	for unit := time.Second; unit > 1; unit /= 10 {
		if rounded := d.Round(unit); (rounded - d).Abs() <= d/500 {
			return rounded
		}
	}
	return d
}
