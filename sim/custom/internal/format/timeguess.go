package format

import (
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// timeWithin is how many bits into a packet its own time may start. A later one is taken to be that of something else.
const timeWithin = 8 * 24

// guessTimeFields takes the fields that most packets have near their start, and that are named like a time.
func (r *resolver) guessTimeFields() {
	votes := map[string]int{}
	var best []*dict.Field
	most := 0
	for _, p := range r.Packets {
		fields := likelyTimeFields(p.Layout)
		if len(fields) == 0 {
			continue
		}
		name := lastName(fields[0].Name)
		votes[name]++
		if votes[name] > most {
			most = votes[name]
			if best == nil || lastName(best[0].Name) != name || len(fields) > len(best) {
				best = fields
			}
		}
	}
	if best == nil {
		return
	}
	for _, f := range best {
		r.Time.Fields = append(r.Time.Fields, r.shortestName(f))
	}
	if r.Time.Code == CDS || r.Time.Code == "" && namedUnit(best[0]) == secondsADay {
		return
	}
	r.Time.Units = CUC.units(best)
	if len(best) == 1 && best[0].Width == 64 && best[0].Kind != dict.Float {
		r.Time.Units[0] = math.Ldexp(1, -32)
	}
	for i, f := range best {
		if unit := namedUnit(f); unit != 0 && (i == 0 || unit < r.Time.Units[i-1]) {
			r.Time.Units[i] = unit
		}
	}
}

// shortestName leaves out a qualifier that only some packets have.
func (r *resolver) shortestName(f *dict.Field) string {
	short := lastName(f.Name)
	for _, p := range r.Packets {
		i, ok := findField(p.Layout, short)
		if _, whole := p.Layout.Find(f.Name); ok && whole && p.Layout.Fields[i].Name != f.Name {
			return f.Name
		}
	}
	return short
}

func likelyTimeFields(layout *dict.Record) []*dict.Field {
	var fields []*dict.Field
	for i := range layout.Fields {
		f := &layout.Fields[i]
		usable := isCount(f) && !f.Structural && f.Fixed == nil && !f.Labelled
		switch {
		case len(fields) == 0 && !f.Moves() && f.Bit > timeWithin:
			return nil
		case len(fields) == 0 && usable && isCoarse(layout, i):
			fields = append(fields, f)
		case len(fields) == 0:
		case usable && len(fields) < 3 && isFiner(f, fields[len(fields)-1]):
			fields = append(fields, f)
		default:
			return fields
		}
	}
	return fields
}

func isCoarse(layout *dict.Record, i int) bool {
	f := &layout.Fields[i]
	if namedUnit(f) == secondsADay {
		return f.Width >= 16 && i+1 < len(layout.Fields) && namedUnit(&layout.Fields[i+1]) == 1e-3
	}
	name := strings.ToUpper(f.Name)
	if f.Width < 32 || f.Kind == dict.Float && f.Width < 64 || containsAny(name, "TIMEOUT", "TIMER", "DURATION", "PERIOD", "DELTA") {
		return false
	}
	return containsAny(name, "COARSE", "TIME", "SECONDS", "SCLK") || hasWord(f, "SEC", "SECS", "MET", "TICK", "TICKS", "OBT", "SCET", "UTC", "TAI", "CUC", "EPOCH", "CLOCK")
}

func isFiner(f, coarser *dict.Field) bool {
	if f.Kind == dict.Float || coarser.Kind == dict.Float || coarser.Width > 32 {
		return false
	}
	if unit := namedUnit(f); unit != 0 && unit < 1 {
		return namedUnit(coarser) == 0 || unit < namedUnit(coarser)
	}
	return containsAny(strings.ToUpper(lastName(f.Name)), "FINE", "SUBSEC", "FRAC") || hasWord(f, "SUB", "SUBS")
}

// namedUnit returns the seconds in the unit that a field's name or unit tells of, or 0.
func namedUnit(f *dict.Field) float64 {
	switch {
	case hasWord(f, "NS", "NSEC", "NSECS", "NANOS", "NANOSECONDS"):
		return 1e-9
	case hasWord(f, "US", "USEC", "USECS", "USECONDS", "MICROS", "MICROSECONDS"):
		return 1e-6
	case hasWord(f, "MS", "MSEC", "MSECS", "MILLIS", "MILLISECONDS"):
		return 1e-3
	case hasWord(f, "DAY", "DAYS", "DOY"):
		return secondsADay
	case hasWord(f, "S", "SEC", "SECS", "SECONDS", "UNIX") && !hasWord(f, "SUB") && !f.Calibrated():
		return 1
	}
	return 0
}

// hasWord looks through the words of a field's unit and name, which may be in snake case or camel case.
func hasWord(f *dict.Field, wanted ...string) bool {
	var spaced []rune
	previous := ' '
	for _, r := range lastName(f.Name) + " " + f.Unit {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced = append(spaced, ' ')
		}
		spaced = append(spaced, unicode.ToUpper(r))
		previous = r
	}
	words := strings.FieldsFunc(string(spaced), func(r rune) bool { return !unicode.IsLetter(r) })
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}

// likelyEpoch is the standard's (CCSDS 301.0-B-4, 3.2.1), unless the field's name tells of another, or its count could not reach the present.
func likelyEpoch(t *Time, coarsest *dict.Field) (time.Time, TimeScale) {
	newYear := func(year int) time.Time { return time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC) }
	const century = 100 * 365 * secondsADay
	switch {
	case hasWord(coarsest, "UNIX", "POSIX", "UTC"):
		return newYear(1970), UTC
	case strings.Contains(strings.ToUpper(coarsest.Name), "J2000"):
		return newYear(2000).Add(12 * time.Hour), UTC
	case hasWord(coarsest, "GPS"):
		return newYear(1980).AddDate(0, 0, 5), GPS
	case span(coarsest, t.Units[0]) < century:
		return newYear(2000), UTC
	case t.Code == CDS:
		return newYear(1958), UTC
	}
	return newYear(1958), TAI
}

// span returns the seconds after which a field that counts some unit wraps.
func span(f *dict.Field, unit float64) float64 {
	_, greatest := f.RawRange()
	return greatest.Float() * unit
}
