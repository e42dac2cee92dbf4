// Package alarms sums up the values that were beyond their alarm limits.
package alarms

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Field is a field that has raised an alarm.
type Field struct {
	// Name is RECORD.FIELD.
	Name string
	// Count is how many records had it beyond a limit.
	Count int64
	// Level is the gravest that it raised. Value, with its unit, is the first to raise that, in the record at Offset and Time.
	Level  dict.Level
	Value  string
	Offset int64
	Time   time.Time
}

// Log gathers the alarms of a stream. The zero value is ready for use.
type Log struct {
	// watched has, for each type of record that has come, the fields that have alarms.
	watched map[*dict.Record][]watch
	raised  []*Field
}

type watch struct {
	index int
	field *Field
}

func watchesOf(t *dict.Record) (watches []watch) {
	for i := range t.Fields {
		if l := t.Fields[i].Limits; l != nil && len(l.Alarms)+len(l.Contexts) > 0 {
			watches = append(watches, watch{index: i, field: &Field{Name: t.Name + "." + t.Fields[i].Name}})
		}
	}
	return watches
}

// Gravest returns the gravest alarm that a field of a record raises, and the first element to raise it.
func Gravest(r *sim.Record, field int) (level dict.Level, element int) {
	f := &r.Type.Fields[field]
	v := &r.Values[field]
	if f.Limits == nil {
		return dict.Normal, 0
	}
	for k := range f.Len(v) {
		if raised := f.Alarm(v, k, r.Values); raised > level {
			level = raised
			element = k
		}
	}
	return level, element
}

// Add takes the next record, and returns the gravest alarm that it raises.
func (l *Log) Add(r *sim.Record) (gravest dict.Level) {
	watches, known := l.watched[r.Type]
	if !known {
		if l.watched == nil {
			l.watched = map[*dict.Record][]watch{}
		}
		watches = watchesOf(r.Type)
		l.watched[r.Type] = watches
	}
	for _, w := range watches {
		level, element := Gravest(r, w.index)
		if level == dict.Normal {
			continue
		}
		gravest = max(gravest, level)
		if w.field.Count == 0 {
			l.raised = append(l.raised, w.field)
		}
		w.field.Count++
		if level > w.field.Level {
			w.field.Level = level
			w.field.Value = strings.TrimSpace(r.Read(w.index, element, false).String() + " " + r.Type.Fields[w.index].Unit)
			w.field.Offset = r.Offset
			w.field.Time = r.Time
		}
	}
	return gravest
}

// Watches reports whether any record that has come has a field with alarm limits.
func (l *Log) Watches() bool {
	for _, watches := range l.watched {
		if len(watches) > 0 {
			return true
		}
	}
	return false
}

// Raised lists the fields that raised an alarm: the gravest first, and otherwise the earliest.
func (l *Log) Raised() []*Field {
	return slices.SortedStableFunc(slices.Values(l.raised), func(a, b *Field) int { return cmp.Compare(b.Level, a.Level) })
}
