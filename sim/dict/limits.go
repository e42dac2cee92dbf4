package dict

import "fmt"

// Interval is a range of numbers. An end that is [NoReading] is open to infinity.
type Interval struct {
	Min         Reading `json:"min,omitzero"`
	Max         Reading `json:"max,omitzero"`
	MinExcluded bool    `json:"min_excluded,omitempty"`
	MaxExcluded bool    `json:"max_excluded,omitempty"`
}

// Contains reports whether a number lies in the interval. NaN lies in none that has an end.
func (in Interval) Contains(r Reading) bool {
	beyond := func(end Reading, side int, excluded bool) bool {
		order, ordered := r.Compare(end)
		return !end.IsZero() && (!ordered || order == side || order == 0 && excluded)
	}
	return !beyond(in.Min, -1, in.MinExcluded) && !beyond(in.Max, 1, in.MaxExcluded)
}

func (in Interval) String() string {
	lower, upper := "at least "+in.Min.String(), "at most "+in.Max.String()
	if in.MinExcluded {
		lower = "above " + in.Min.String()
	}
	if in.MaxExcluded {
		upper = "below " + in.Max.String()
	}
	switch {
	case in.Min.IsZero() && in.Max.IsZero():
		return "any number"
	case in.Min.IsZero():
		return upper
	case in.Max.IsZero():
		return lower
	case in.MinExcluded || in.MaxExcluded:
		return lower + " and " + upper
	}
	return fmt.Sprintf("%s to %s", in.Min, in.Max)
}

// StateRange names all the raw numbers in an interval.
type StateRange struct {
	Interval
	Name string `json:"name"`
}

// Limits says which of a field's values are possible, and which are alarming.
type Limits struct {
	// Valid, if any are given, are the intervals that hold every value that can be believed, or may be commanded.
	Valid []Interval `json:"valid,omitempty"`
	// ValidRaw says that they hold the raw numbers instead.
	ValidRaw bool `json:"valid_raw,omitempty"`
	// ValidIf, if set, must hold too.
	ValidIf *Test   `json:"valid_if,omitempty"`
	Alarms  []Alarm `json:"alarms,omitempty"`
	// The first of the Contexts whose test holds replaces the Alarms.
	Contexts []AlarmContext `json:"contexts,omitempty"`
}

// AlarmContext is the alarms that apply while a test holds.
type AlarmContext struct {
	If     Test    `json:"if"`
	Alarms []Alarm `json:"alarms,omitempty"`
}

// Alarm is raised by a value outside its interval; or, if it names a State, by that state.
type Alarm struct {
	Level Level `json:"level"`
	Interval
	// Inside raises it for a value inside the interval instead.
	Inside bool   `json:"inside,omitempty"`
	State  string `json:"state,omitempty"`
}

// Level is how grave an alarm is.
type Level uint8

// The levels, as in XTCE, from the least grave.
const (
	Normal Level = iota
	Watch
	Warning
	Distress
	Critical
	Severe
)

var levelNames = []string{"normal", "watch", "warning", "distress", "critical", "severe"}

func (l Level) String() string { return nameOf(l, levelNames) }

// MarshalText writes the level's name.
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText reads the level's name.
func (l *Level) UnmarshalText(name []byte) error { return setNamed(l, "alarm level", name, levelNames) }

// Valid reports whether element k of v means something, and is within the field's valid range. Record is as for [Field.Read].
func (f *Field) Valid(v *Value, k int, record []Value) bool {
	l := f.Limits
	value := f.Reading(v, k, record, l == nil || l.ValidRaw)
	switch {
	case l == nil || value.IsZero():
		return !value.IsZero()
	case l.ValidIf != nil && !l.ValidIf.holds(f.scope(record, k)):
		return false
	}
	for _, in := range l.Valid {
		if in.Contains(value) {
			return true
		}
	}
	return len(l.Valid) == 0
}

// Alarm returns the gravest alarm that element k of v raises. Record is as for [Field.Read].
func (f *Field) Alarm(v *Value, k int, record []Value) Level {
	if f.Limits == nil {
		return Normal
	}
	value := f.Read(v, k, record)
	if value.IsZero() {
		return Normal
	}
	alarms := f.Limits.Alarms
	for i := range f.Limits.Contexts {
		if c := &f.Limits.Contexts[i]; c.If.holds(f.scope(record, k)) {
			alarms = c.Alarms
			break
		}
	}
	state := value.String()
	if value.IsNumber() {
		if label, ok := f.Label(v.Codes[k]); ok {
			state = label
		}
	}
	level := Normal
	for _, a := range alarms {
		raised := a.Contains(value) == a.Inside
		if a.State != "" {
			raised = a.State == state
		}
		if raised {
			level = max(level, a.Level)
		}
	}
	return level
}
