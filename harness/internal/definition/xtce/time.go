package xtce

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A timeType is what an absolute time has beyond its number.
type timeType struct {
	// seconds is the length of one count.
	seconds float64
	// It counts from the epoch, on the scale; or else from another parameter.
	epoch time.Time
	scale custom.TimeScale
	after *reference
}

// readTime makes a time a number of its units, from its epoch if it has one.
func (t *dataType) readTime(absolute bool) {
	e := t.inherited("Encoding")
	scale := t.real(e, "scale", 1)
	offset := t.real(e, "offset", 0)
	calibrated := t.calibration.exists() && e != nil && e.parent == t.at
	switch {
	case scale == 1 && offset == 0:
	case calibrated:
		t.fail(e, "a time with both a scale and a calibrator is not supported")
	default:
		t.calibration.usual = &calibrator{Calibration: dict.Calibration{Polynomial: []float64{offset, scale}}}
	}
	units := cmp.Or(e.get("units"), "seconds")
	symbol, seconds := timeUnit(units)
	t.field.Unit = symbol

	from := t.inherited("ReferenceTime")
	counts := &timeType{seconds: scale * seconds}
	if other := from.child("OffsetFrom"); other != nil {
		counts.after = t.readReference(other)
	} else if epoch := from.child("Epoch"); epoch != nil {
		counts.epoch, counts.scale = t.readEpoch(epoch)
		whole, fraction := math.Modf(offset * seconds)
		counts.epoch = time.Unix(counts.epoch.Unix()+int64(whole), int64(counts.epoch.Nanosecond())+int64(math.Round(fraction*1e9))).UTC()
	}
	if absolute && t.usable(from) && counts.seconds >= 1e-18 && counts.seconds <= 1e9 && !calibrated && t.isNumber() {
		t.time = counts
	}
}

// timeUnit returns a unit's symbol and its length, which is 0 for one such as months.
func timeUnit(name string) (symbol string, seconds float64) {
	switch strings.ToLower(name) {
	case "picoseconds":
		return "ps", 1e-12
	case "nanoseconds":
		return "ns", 1e-9
	case "microseconds":
		return "us", 1e-6
	case "milliseconds":
		return "ms", 1e-3
	case "seconds":
		return "s", 1
	case "minutes":
		return "min", 60
	case "hours":
		return "h", 3600
	case "days":
		return "d", 86400
	}
	return name, 0
}

func (t *dataType) readEpoch(e *element) (time.Time, custom.TimeScale) {
	written := e.content()
	switch strings.ToUpper(written) {
	case "TAI":
		return time.Date(1958, 1, 1, 0, 0, 0, 0, time.UTC), "tai"
	case "GPS":
		return time.Date(1980, 1, 6, 0, 0, 0, 0, time.UTC), "gps"
	case "J2000": // noon in Terrestrial Time, which is 32.184 s ahead of TAI
		return time.Date(2000, 1, 1, 11, 59, 27, 816e6, time.UTC), "tai"
	case "UNIX", "POSIX":
		return time.Unix(0, 0).UTC(), "utc"
	}
	for _, form := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateTime, time.DateOnly, "2006-01-02Z07:00"} {
		if epoch, err := time.Parse(form, written); err == nil {
			return epoch.UTC(), "utc" // assumed: XTCE gives a date no scale
		}
	}
	t.fail(e, "the epoch %.60q is not supported", written)
	return time.Time{}, ""
}

// A clock is an absolute time near the start of some packets.
type clock struct {
	time    custom.Time
	packets int
}

// latestClock is the bit before which a packet's own time is taken to start. A later time is that of something in it.
const latestClock = 256

// noteClock counts a packet towards the first absolute time that it has, with any finer counts that are offset from that.
func (l *layout) noteClock() {
	l.packets++
	var found custom.Time
	var first *dict.Field
	var last *parameter
	bits := 0
	for i, s := range l.slots {
		f := &l.fields[i]
		counts := s.of.time
		switch {
		case counts == nil || f.Count > 0 || f.Varies() || s.repeated || s.optional:
		case last == nil && counts.after == nil && bits < latestClock && f.Place != dict.BeforeEnd && f.Bit < latestClock:
			found = custom.Time{Fields: []string{f.Name}, Code: "cuc", Units: []float64{counts.seconds}, Epoch: counts.epoch, Scale: counts.scale}
			last = s.owner
			first = f
		case last != nil && counts.after != nil && counts.after.parameter == last && first.Kind != dict.Float && refines(found, f, counts):
			found.Fields = append(found.Fields, f.Name)
			found.Units = append(found.Units, counts.seconds)
			last = s.owner
		}
		bits += max(f.Width, 8*f.Count)
	}
	if found.Scale == "" {
		return
	}
	if found.Units[0] == 86400 && len(found.Fields) > 1 {
		found.Code = "cds"
	}
	if len(found.Fields) == 1 && found.Units[0] == 1 && first.Kind != dict.Float && first.Width > 32 {
		found.Units = nil // no clock counts so many whole seconds, so the code's own units are likelier
	}
	same := func(c *clock) bool {
		return slices.Equal(c.time.Fields, found.Fields) && slices.Equal(c.time.Units, found.Units) && c.time.Epoch.Equal(found.Epoch)
	}
	const mostClocks = 100
	if i := slices.IndexFunc(l.clocks, same); i >= 0 {
		l.clocks[i].packets++
	} else if len(l.clocks) < mostClocks {
		l.clocks = append(l.clocks, &clock{time: found, packets: 1})
	}
}

// refines reports whether a field can be the next finer count of a time.
func refines(t custom.Time, f *dict.Field, counts *timeType) bool {
	const mostFields = 4
	return len(t.Fields) < mostFields && f.Kind != dict.Float && counts.seconds < t.Units[len(t.Units)-1]
}

// packetTime returns the time that most packets have, if a third of them do.
func (r *reader) packetTime() custom.Time {
	slices.SortStableFunc(r.clocks, func(a, b *clock) int { return b.packets - a.packets })
	for _, c := range r.clocks {
		if 3*c.packets >= r.packets {
			return c.time
		}
	}
	return custom.Time{}
}
