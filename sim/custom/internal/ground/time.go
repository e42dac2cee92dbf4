package ground

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// timeOf returns the time of the packet that a container has just unpacked. It is zero if the packet tells none that a clock can show.
func timeOf(s *format.Spacecraft, c *container) time.Time {
	if len(c.Time) == 0 {
		return time.Time{}
	}
	var elapsed time.Duration
	for k, t := range c.Time {
		part, ok := duration(c.Layout.Fields[t.Field].ReadRaw(&c.record.Values[t.Field], 0), t.Segment)
		if !ok || elapsed > 0 && part > math.MaxInt64-elapsed {
			return time.Time{}
		}
		const day = 24 * time.Hour
		if k == 1 && s.Time.Code == format.CDS && s.Time.Scale == format.UTC && part >= day && part < day+time.Second {
			part -= time.Second // a leap second
		}
		elapsed += part
	}
	return s.Clock.UTC(elapsed)
}

func duration(count dict.Reading, unit ccsds.Segment) (time.Duration, bool) {
	code := []ccsds.Segment{unit}
	if count.Kind() == dict.FloatReading {
		whole, fraction := math.Modf(math.Abs(count.Float()))
		if !(whole < math.MaxInt64) {
			return 0, false
		}
		d, ok := ccsds.Join([]uint64{uint64(whole)}, code)
		d += time.Duration(math.Round(fraction * float64(unit.Per) / float64(unit.Counts)))
		if count.Float() < 0 {
			return -d, ok && d >= 0
		}
		return d, ok && d >= 0
	}
	if n, ok := count.Uint(); ok {
		return ccsds.Join([]uint64{n}, code)
	}
	n, isNumber := count.Int()
	d, ok := ccsds.Join([]uint64{uint64(-n)}, code)
	return -d, ok && isNumber
}
