package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Map translates a decoder's names into the dictionary's, and gives tolerances. The zero value changes nothing.
type Map struct {
	// Record is the type of the rows that name none.
	Record *dict.Record

	records, fields map[string]string
	tolerances      map[string]Tolerance
}

// Tolerance is how far a value may be from the truth: Absolute, plus Relative times the truth. For a time it is in seconds.
type Tolerance struct{ Absolute, Relative float64 }

func fold(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

// RecordName returns the dictionary's name for a decoder's record.
func (m *Map) RecordName(theirs string) string {
	if ours, ok := m.records[fold(theirs)]; ok {
		return ours
	}
	return theirs
}

// Field returns the dictionary's name for a decoder's field in a record, or "" if it is to be ignored.
// A unit in brackets after the name is passed over.
func (m *Map) Field(record, theirs string) string {
	theirs = fold(theirs)
	if len(m.fields) > 0 {
		if ours, ok := m.fields[record+"."+theirs]; ok {
			return ours
		} else if ours, ok := m.fields[theirs]; ok {
			return ours
		}
	}
	if name, _, hasUnit := strings.Cut(theirs, " ("); hasUnit && strings.HasSuffix(theirs, ")") {
		return m.Field(record, name)
	}
	return theirs
}

// Tolerance returns that of a field, which may be "time".
func (m *Map) Tolerance(record, field string) Tolerance {
	if t, ok := m.tolerances[record+"."+field]; ok {
		return t
	}
	return m.tolerances[field]
}

// LoadMap reads a map file. Mistakes in it come back as [Errors].
func LoadMap(path string, d *dict.Dictionary) (*Map, error) {
	root, err := loadYAML(path)
	if err != nil {
		return nil, err
	} else if root == nil {
		return nil, Errors{{Position{path, 1, 1}, errors.New("the map is empty: it may have record, records, fields, ignore and tolerances")}}
	}
	p := &parser{Scenario: &Scenario{Name: path}, dictionary: d}
	m := p.names(root)
	if len(p.errors) > 0 {
		return nil, p.errors
	}
	return m, nil
}

func (p *parser) names(root *yaml.Node) *Map {
	o := p.object(root, "map", "record", "records", "fields", "ignore", "tolerances")
	m := &Map{records: map[string]string{}, fields: map[string]string{}, tolerances: map[string]Tolerance{}}
	m.Record = scalar(p, o.get("record"), "a record's name", nil, p.dictionary.Record)
	for _, entry := range p.pairs(o.get("records"), "the decoder's names to the dictionary's") {
		if r := scalar(p, entry.value, "a record's name", nil, p.dictionary.Record); r != nil {
			m.records[fold(entry.key.Value)] = r.Name
		}
	}
	keys := append(slices.Clone(dict.Reserved), "ok")
	for _, entry := range p.pairs(o.get("fields"), "the decoder's names to the dictionary's") {
		ours := scalar(p, entry.value, "a field's name", "", func(s string) (string, error) { return p.fieldName(s, keys...) })
		if record, field, ok := strings.Cut(ours, "."); slices.Contains(keys, field) { // these are read before the record is known
			m.fields[fold(entry.key.Value)] = field
		} else if ok {
			m.fields[record+"."+fold(entry.key.Value)] = field
		} else {
			m.fields[fold(entry.key.Value)] = ours
		}
	}
	for _, n := range p.list(o.get("ignore"), "the decoder's names") {
		m.fields[fold(p.text(n, "a name", ""))] = ""
	}
	for _, entry := range p.pairs(o.get("tolerances"), "fields to tolerances") {
		name := scalar(p, entry.key, "a field's name", "", func(s string) (string, error) { return p.fieldName(s, "time") })
		m.tolerances[name] = scalar(p, entry.value, "a tolerance", Tolerance{}, func(s string) (Tolerance, error) { return parseTolerance(name, s) })
	}
	return m
}

// fieldName checks a field of any record, or one written record.field.
func (p *parser) fieldName(name string, reserved ...string) (string, error) {
	records, prefix := p.dictionary.Records, ""
	var valid []text.Choice
	for _, key := range reserved {
		valid = append(valid, text.Choice{Name: key})
	}
	if recordName, field, ok := strings.Cut(name, "."); ok {
		record, err := p.dictionary.Record(recordName)
		if err != nil {
			return "", err
		}
		records, prefix, name = []*dict.Record{record}, record.Name+".", field
	}
	for _, r := range records {
		for _, f := range r.Fields {
			valid = append(valid, text.Choice{Name: f.Name, Doc: f.Doc})
		}
	}
	i, err := text.MatchChoice("field", name, valid)
	if err != nil {
		return "", err
	}
	return prefix + valid[i].Name, nil
}

func parseTolerance(field, s string) (Tolerance, error) {
	if field == "time" || strings.HasSuffix(field, ".time") {
		d, err := text.Duration(s)
		return Tolerance{Absolute: d.Seconds()}, err
	}
	number, percent := strings.CutSuffix(strings.TrimSpace(s), "%")
	v, err := text.Number(number)
	switch {
	case err != nil && strings.ContainsAny(number[:min(len(number), 1)], "0123456789"):
		return Tolerance{}, fmt.Errorf("a tolerance is such as 0.5 or 3%%: %w", err)
	case err != nil || v < 0:
		return Tolerance{}, fmt.Errorf("expected a tolerance such as 0.5 or 3%%, found %.60q", s)
	case percent:
		return Tolerance{Relative: v / 100}, nil
	}
	return Tolerance{Absolute: v}, nil
}
