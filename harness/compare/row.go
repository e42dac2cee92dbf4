package compare

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// row is a line of output in the dictionary's terms.
type row struct {
	// record is nil for a type that the dictionary lacks, or that cannot be told.
	record *dict.Record
	// offset is -1 if it is not given. TimeText is "" if no time is, and then, or if that cannot be read, time is zero.
	offset   int64
	time     time.Time
	timeText string
	// timeLasts is how long the spacecraft's clock shows the reading, if the time is one.
	timeLasts time.Duration
	// timeErr says why the time cannot be read.
	timeErr error
	// flagged says that the decoder does not vouch for it.
	flagged bool
	cells   []cell
}

func (out *row) misplaces(truth *sim.Record) bool {
	return out.offset >= 0 && out.offset != truth.Offset && !mayHaveMoved(truth.Damage, truth.Offset, out.offset)
}

// reader turns lines into rows.
type reader struct {
	namer
	raw bool
	// near is a time in the run, for a clock that rolls over.
	near time.Time
	// unnamed, if set, is for the rows that name no type, where the map gives none.
	unnamed *typeFinder
}

func newReader(d *dict.Dictionary, names *scenario.Map, raw bool) *reader {
	return &reader{namer: newNamer(d, names), raw: raw}
}

func truthy(value string) bool {
	return parseNumber(value) != 0 && !slices.Contains([]string{"", "[]", "{}", "none", "intact", "recoverable", "repeat"}, strings.ToLower(value))
}

func (r *reader) row(l line) row {
	out := row{record: r.recordOf(l.pairs), offset: -1}
	for _, p := range l.pairs {
		c := r.columnIn(out.record, l.pairs, p.name)
		switch c.role {
		case offsetName:
			out.offset = r.offset(p.value)
		case timeName:
			out.timeText = p.value
			out.time, out.timeLasts, out.timeErr = r.time(p)
		case damagedName:
			out.flagged = out.flagged || truthy(p.value) && !strings.EqualFold(p.value, "ok")
		case soundName:
			out.flagged = out.flagged || !truthy(p.value)
		case fieldName, unknownName:
			if c.role == fieldName && !out.record.Fields[c.field].Report {
				out.add(c, p.value, r.raw)
			} else if p.value == "unchecked" && r.names.Field("", p.name) == "status" {
				out.flagged = true
			}
		default:
		}
	}
	if out.record == dict.Problem {
		out.cells = nil
	}
	slices.SortStableFunc(out.cells, func(a, b cell) int { return a.field - b.field })
	return out
}

// columnIn lets a field that is called time or offset go by that name, in a row that does not give it under its key.
func (r *reader) columnIn(record *dict.Record, pairs []pair, name string) column {
	c := r.column(record, name)
	if record == nil || c.role == fieldName || c.role == recordName || c.role == unknownName {
		return c
	}
	i, isField := record.Find(name)
	if _, renamed := r.names.Renamed(record.Name, name); !isField || renamed {
		return c
	}
	if slices.ContainsFunc(pairs, func(p pair) bool { return p.name == record.Fields[i].Key() }) {
		return c
	}
	return column{role: fieldName, field: i, element: -1}
}

func (r *reader) offset(s string) int64 {
	v := parseNumber(s)
	if v >= 0 && v < 1<<53 && v == math.Trunc(v) {
		return int64(v)
	}
	r.noteUnknown("offsets that are no count of bytes")
	return -1
}

func (out *row) add(c column, value string, raw bool) {
	f := &out.record.Fields[c.field]
	switch {
	case c.element >= 0:
		out.addElement(c, parseElement(f, withPointIf(f.Kind != dict.String, value), raw))
	case f.Digest && parseDigest(value) != "":
		out.cells = append(out.cells, cell{field: c.field, text: value, digest: parseDigest(value)})
	default:
		out.cells = append(out.cells, cell{field: c.field, text: value, readings: parseCell(f, value, raw)})
	}
}

func (out *row) addElement(c column, reading dict.Reading) {
	i := slices.IndexFunc(out.cells, func(old cell) bool { return old.field == c.field && old.elements != nil })
	if i < 0 {
		i = len(out.cells)
		out.cells = append(out.cells, cell{field: c.field})
	}
	out.cells[i].readings = append(out.cells[i].readings, reading)
	out.cells[i].elements = append(out.cells[i].elements, c.element)
}

// recordOf returns a row's type. Its key is best spelt record, since a field may be called RECORD.
func (r *reader) recordOf(pairs []pair) *dict.Record {
	given := ""
	for _, p := range pairs {
		if r.column(nil, p.name).role == recordName && (given == "" || p.name == "record") {
			given = strings.TrimSpace(p.value)
		}
	}
	if given != "" {
		return r.record(given)
	}
	if r.names.Record != nil || r.unnamed == nil {
		return r.names.Record
	}
	return r.unnamed.typeOf(pairs)
}

// time reads UTC, the spacecraft's clock, or seconds since 1970. A bare number is the clock only in a column named sclk.
func (r *reader) time(p pair) (t time.Time, lasts time.Duration, err error) {
	s := withPoint(strings.TrimSpace(p.value))
	t, err = time.Parse(time.RFC3339Nano, s)
	if err == nil {
		return t, 0, nil
	}
	// No duration is expected here, so 28342:18:12 can only be the clock.
	if strings.EqualFold(strings.TrimSpace(p.name), "sclk") || text.IsClock(s) || strings.Index(s, ":") >= 5 && !text.IsUTC(s) {
		return r.dictionary.Clock.Time(s, r.near)
	}
	if seconds, err := text.Number(s); err == nil && math.Abs(seconds) < 1e12 {
		return time.UnixMicro(int64(math.Round(seconds * 1e6))), 0, nil
	}
	t, err = text.UTC(s)
	return t, 0, err
}
