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

	// A decoder's names are held both as they are written and in lower case.
	records    map[string]string
	fields     map[fieldKey]string
	tolerances map[fieldKey]Tolerance
}

// fieldKey is a field of one record, or of any if that is "".
type fieldKey struct{ record, field string }

// Tolerance is how far a value may be from the truth: Absolute, plus Relative times the truth. For a time it is in seconds.
type Tolerance struct{ Absolute, Relative float64 }

func fold(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

// RecordName returns the dictionary's name for a decoder's record.
func (m *Map) RecordName(theirs string) string {
	for _, name := range []string{theirs, fold(theirs)} {
		if ours, ok := m.records[name]; ok {
			return ours
		}
	}
	return theirs
}

// Renamed returns the dictionary's name for a decoder's field in a record, if the map gives one. It is "" for a field to be ignored.
func (m *Map) Renamed(record, theirs string) (ours string, ok bool) {
	if len(m.fields) == 0 {
		return "", false
	}
	for _, key := range []fieldKey{{record, theirs}, {"", theirs}, {record, fold(theirs)}, {"", fold(theirs)}} {
		if ours, ok := m.fields[key]; ok {
			return ours, true
		}
	}
	if name, ok := withoutUnit(theirs); ok {
		return m.Renamed(record, name)
	}
	return "", false
}

func withoutUnit(heading string) (string, bool) {
	heading = strings.TrimSpace(heading)
	name, _, hasUnit := strings.Cut(heading, " (")
	return name, hasUnit && strings.HasSuffix(heading, ")")
}

// Field returns the dictionary's name for a decoder's field in a record, or "" if it is to be ignored.
// A name that the map lacks comes back in lower case, without any unit in brackets after it.
func (m *Map) Field(record, theirs string) string {
	if ours, ok := m.Renamed(record, theirs); ok {
		return ours
	}
	if name, ok := withoutUnit(theirs); ok {
		return fold(name)
	}
	return fold(theirs)
}

// Tolerance returns that of a field, which may be "time".
func (m *Map) Tolerance(record, field string) Tolerance {
	if t, ok := m.tolerances[fieldKey{record, field}]; ok {
		return t
	}
	return m.tolerances[fieldKey{"", field}]
}

// LoadMap reads a map file. Mistakes in it come back as [Errors].
func LoadMap(path string, d *dict.Dictionary) (*Map, error) {
	root, err := loadYAML(path)
	if err != nil {
		return nil, err
	}
	if root == nil {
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
	m := &Map{records: map[string]string{}, fields: map[fieldKey]string{}, tolerances: map[fieldKey]Tolerance{}}
	m.Record = scalar(p, o.get("record"), "a record's name", nil, p.dictionary.Record)
	for _, entry := range p.pairs(o.get("records"), "the decoder's names to the dictionary's") {
		if r := scalar(p, entry.value, "a record's name", nil, p.dictionary.Record); r != nil {
			m.records[entry.key.Value] = r.Name
			if _, taken := m.records[fold(entry.key.Value)]; !taken {
				m.records[fold(entry.key.Value)] = r.Name
			}
		}
	}
	keys := append(slices.Clone(dict.Reserved), "ok")
	for _, entry := range p.pairs(o.get("fields"), "the decoder's names to the dictionary's") {
		ours := scalar(p, entry.value, "a field's name", fieldKey{}, func(s string) (fieldKey, error) { return p.fieldName(s, keys...) })
		if slices.Contains(keys, ours.field) { // these are read before the record is known
			ours.record = ""
		}
		p.rename(m, fieldKey{ours.record, entry.key.Value}, ours.field)
	}
	for _, n := range p.list(o.get("ignore"), "the decoder's names") {
		p.rename(m, fieldKey{"", p.text(n, "a name", "")}, "")
	}
	for _, entry := range p.pairs(o.get("tolerances"), "fields to tolerances") {
		key := scalar(p, entry.key, "a field's name", fieldKey{}, func(s string) (fieldKey, error) { return p.fieldName(s, "time") })
		m.tolerances[key] = scalar(p, entry.value, "a tolerance", Tolerance{}, func(s string) (Tolerance, error) { return parseTolerance(key.field, s) })
	}
	return m
}

// rename holds for any letter case, unless the dictionary tells two fields apart by that alone.
func (p *parser) rename(m *Map, theirs fieldKey, ours string) {
	m.fields[theirs] = ours
	for _, record := range p.dictionary.Records {
		if _, ok := record.Find(theirs.field); !ok {
			continue
		}
		if slices.ContainsFunc(record.Fields, func(f dict.Field) bool { return f.Name != theirs.field && strings.EqualFold(f.Name, theirs.field) }) {
			return
		}
	}
	m.fields[fieldKey{theirs.record, fold(theirs.field)}] = ours
}

// fieldName finds a field of any record, or one written record.field. Either name may have dots of its own.
func (p *parser) fieldName(name string, reserved ...string) (fieldKey, error) {
	field, err := keyAmong(p.dictionary.Records, name, reserved)
	if err == nil {
		return fieldKey{"", field}, nil
	}
	for end := strings.LastIndexByte(name, '.'); end >= 0; end = strings.LastIndexByte(name[:end], '.') {
		var record *dict.Record
		record, err = p.dictionary.Record(name[:end])
		if err == nil {
			field, err = keyAmong([]*dict.Record{record}, name[end+1:], reserved)
			return fieldKey{record.Name, field}, err
		}
	}
	return fieldKey{}, err
}

// keyAmong returns a field's key, or one of the reserved ones.
func keyAmong(records []*dict.Record, name string, reserved []string) (string, error) {
	var valid []text.Choice
	for _, key := range reserved {
		valid = append(valid, text.Choice{Name: key})
	}
	for _, r := range records {
		for i := range r.Fields {
			valid = append(valid, text.Choice{Name: r.Fields[i].Key(), Doc: r.Fields[i].Doc})
		}
	}
	if slices.ContainsFunc(valid, func(c text.Choice) bool { return c.Name == name }) {
		return name, nil
	}
	i, err := text.MatchChoice("field", name, valid)
	if err != nil {
		return "", err
	}
	return valid[i].Name, nil
}

func parseTolerance(field, s string) (Tolerance, error) {
	if field == "time" {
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
