package format

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

const secondsADay = 86400

// MostTimeFields is the most fields that tell one time.
const MostTimeFields = 4

func (r *resolver) findTimes() error {
	stated := r.Definition.Time
	r.Time = stated
	if err := stated.check(); err != nil {
		return fmt.Errorf("time: %w", err)
	}
	if stated.Code == NoTime {
		return nil
	}
	if len(stated.Fields) == 0 {
		r.guessTimeFields()
	}
	if len(r.Time.Fields) == 0 {
		r.Time = Time{Code: NoTime}
		if len(r.Packets) > 0 {
			r.Guesses = append(r.Guesses, Guess{Key: "time", Value: "{code: none}", Text: "no field looks like a time, so records have none"})
		}
		return nil
	}
	fields, err := r.timeFields()
	if err != nil {
		return fmt.Errorf("time: %w", err)
	}
	r.Time.complete(fields)
	r.Clock = ccsds.Clock{Epoch: r.Time.Epoch, Scale: ccsds.Scale(r.Time.Scale)}
	for _, p := range r.Packets {
		p.findTime(r.Time)
	}
	if len(stated.Fields) == 0 || stated.Epoch.IsZero() {
		r.Guesses = append(r.Guesses, r.Time.asGuess(fields))
	}
	return nil
}

func (t *Time) check() error {
	switch {
	case !slices.Contains([]TimeCode{"", CUC, CDS, NoTime}, t.Code):
		return text.Unknown("code", string(t.Code), []string{string(CUC), string(CDS), string(NoTime)})
	case !slices.Contains([]TimeScale{"", UTC, TAI, GPS}, t.Scale):
		return text.Unknown("scale", string(t.Scale), []string{string(UTC), string(TAI), string(GPS)})
	case len(t.Fields) > MostTimeFields:
		return fmt.Errorf("it has %d fields, and may have %d", len(t.Fields), MostTimeFields)
	case len(t.Units) > 0 && len(t.Units) != len(t.Fields):
		return fmt.Errorf("it has %d fields and %d units", len(t.Fields), len(t.Units))
	}
	for i, unit := range t.Units {
		if !(unit >= 1e-18 && unit <= 1e9) || i > 0 && unit >= t.Units[i-1] {
			return fmt.Errorf("its units must be 1e-18 to 1e9 seconds, each less than the one before, and one is %g", unit)
		}
	}
	return nil
}

func isCount(f *dict.Field) bool {
	return isSingle(f) && (f.Kind == dict.Unsigned || f.Kind == dict.Signed || f.Kind == dict.Float)
}

// timeFields returns each of the time's fields, from the first container that has it.
func (r *resolver) timeFields() ([]*dict.Field, error) {
	var fields []*dict.Field
	for _, name := range r.Time.Fields {
		at := slices.IndexFunc(r.all, func(p *Packet) bool {
			_, ok := findField(p.Layout, name)
			return ok
		})
		if at < 0 {
			return nil, text.Unknown("field", name, r.fieldNames())
		}
		i, _ := findField(r.all[at].Layout, name)
		f := &r.all[at].Layout.Fields[i]
		if !isCount(f) || f.Kind == dict.Float && len(r.Time.Fields) > 1 {
			return nil, fmt.Errorf("%s must be one number that is always sent, and whole unless it is the only field", f.Name)
		}
		fields = append(fields, f)
	}
	return fields, nil
}

// complete fills in what goes without saying, or else is likeliest.
func (t *Time) complete(fields []*dict.Field) {
	if t.Code == "" {
		t.Code = CUC
		if namedUnit(fields[0]) == secondsADay {
			t.Code = CDS
		}
	}
	if len(t.Units) == 0 {
		t.Units = t.Code.units(fields)
	}
	if t.Epoch.IsZero() {
		var scale TimeScale
		t.Epoch, scale = likelyEpoch(t, fields[0])
		t.Scale = cmp.Or(t.Scale, scale)
	}
	t.Scale = cmp.Or(t.Scale, UTC)
}

// units returns the seconds in one count of each field (CCSDS 301.0-B-4, 3.2 and 3.3).
func (c TimeCode) units(fields []*dict.Field) []float64 {
	if c == CDS {
		units := []float64{secondsADay, 1e-3, 1e-6, 1e-9}[:len(fields)]
		if len(fields) == 3 && fields[2].Width == 32 {
			units[2] = 1e-12
		}
		return units
	}
	units := []float64{1}
	if whole := fields[0]; len(fields) == 1 && whole.Kind != dict.Float && whole.Width > 32 && whole.Width < 64 {
		units[0] = math.Ldexp(1, 32-whole.Width) // four bytes of seconds, and their fraction
	}
	for _, f := range fields[1:] {
		units = append(units, math.Ldexp(units[len(units)-1], -min(f.Width, 48)))
	}
	return units
}

func (p *Packet) findTime(t Time) {
	for k, name := range t.Fields {
		i, ok := findField(p.Layout, name)
		if !ok {
			return
		}
		f := &p.Layout.Fields[i]
		if !isCount(f) || k > 0 && f.Kind == dict.Float {
			return
		}
		f.Structural = true
		p.Time = append(p.Time, TimeField{Field: i, Segment: segmentOf(t.Units[k])})
		if f.Kind == dict.Float {
			return
		}
	}
}

// segmentOf is exact for a unit that is a whole fraction of a second, or a whole number of nanoseconds.
func segmentOf(unit float64) ccsds.Segment {
	if counts := math.Round(1 / unit); counts >= 1 && math.Abs(counts*unit-1) < 1e-12 {
		return ccsds.Segment{Counts: uint64(counts), Per: time.Second}
	}
	counts := 1.0
	for counts*unit < 1e6 && counts < 1e18 {
		counts *= 10
	}
	return ccsds.Segment{Counts: uint64(counts), Per: time.Duration(math.Round(counts * unit * 1e9))}
}

func (t *Time) asGuess(fields []*dict.Field) Guess {
	names := make([]string, len(t.Fields))
	units := make([]string, len(t.Units))
	for i := range t.Fields {
		names[i] = yamlWord(t.Fields[i])
		units[i] = strconv.FormatFloat(t.Units[i], 'f', -1, 64)
	}
	epoch := strings.TrimSuffix(t.Epoch.UTC().Format(time.RFC3339Nano), "T00:00:00Z")
	value := fmt.Sprintf("{fields: [%s], code: %s, epoch: %s, scale: %s", strings.Join(names, ", "), t.Code, epoch, t.Scale)
	if !slices.Equal(t.Units, t.Code.units(fields)) {
		value += ", units: [" + strings.Join(units, ", ") + "]"
	}
	return Guess{
		Key: "time", Value: value + "}",
		Text: fmt.Sprintf("a packet's time is taken from %s, counted from %s %s", strings.Join(t.Fields, " and "), epoch, strings.ToUpper(string(t.Scale))),
	}
}

// yamlWord quotes a name unless YAML reads it as it stands.
func yamlWord(name string) string {
	isOdd := func(r rune) bool { return r != '_' && r != '.' && !isLetter(r) && (r < '0' || r > '9') }
	isKeyword := slices.Contains([]string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}, strings.ToLower(name))
	if name == "" || !isLetter(rune(name[0])) || isKeyword || strings.ContainsFunc(name, isOdd) {
		return strconv.Quote(name)
	}
	return name
}

func isLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }
