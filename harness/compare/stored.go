package compare

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// ReadJSON adds this stream's records from a truth.jsonl, in which a line that names no stream is of the first. That has values,
// from which the codes must be worked back, so it is only for run folders of format 1.
func (t *Truth) ReadJSON(r io.Reader, first string) error {
	t.undescribed = true
	names := newReader(t.Dictionary, &scenario.Map{}, false)
	for l := range lines(r, func(string) bool { return true }) {
		if l.err != nil {
			return l.err
		}
		value := func(name string) string {
			if i := slices.IndexFunc(l.pairs, func(p pair) bool { return p.name == name }); i >= 0 {
				return l.pairs[i].value
			}
			return ""
		}
		if cmp.Or(value("stream"), first) != t.Stream {
			continue
		}
		record, err := toRecord(names.row(l))
		if err != nil {
			return fmt.Errorf("line %d: %w", l.number, err)
		}
		record.Damage = sim.Damage(max(slices.Index(sim.DamageNames, value("damage")), 0))
		record.Unanchored = t.Dictionary.PartialTime
		if err := t.Truth(t.Stream, record); err != nil {
			return err
		}
	}
	return nil
}

// predates reports a field that may have been added since a truth with no dictionary of its own was written.
func (t *Truth) predates(record *dict.Record, f *dict.Field) bool {
	return t.undescribed && f.When == nil && !f.Report && !t.carried[f] && len(t.byType[record]) > 0
}

func toRecord(row row) (*sim.Record, error) {
	if row.record == nil || row.record == dict.Problem {
		return nil, errors.New("not one of this computer's records")
	}
	r := sim.NewRecord(row.record)
	r.Time = row.time.UTC()
	r.Offset = row.offset
	for _, c := range row.cells {
		f := &r.Type.Fields[c.field]
		v := &r.Values[c.field]
		v.Clear()
		v.Present = true
		v.Text = c.digest
		if f.Kind == dict.Text {
			v.Text = c.text
			continue
		}
		for _, reading := range c.readings {
			code, ok := reading.Int()
			if f.Converts() {
				code, ok = f.Invert(reading.Float())
			}
			if !ok {
				return nil, fmt.Errorf("%s.%s cannot be %v", r.Type.Name, f.Name, reading)
			}
			v.Add(code)
		}
	}
	return r, nil
}
