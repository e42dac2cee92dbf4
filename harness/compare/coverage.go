package compare

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Coverage finds what a scenario never exercises. Damaged records do not count.
type Coverage struct {
	dictionary *dict.Dictionary
	streams    []string
	fields     map[*dict.Record][]fieldSeen
	commands   map[string]bool
}

type fieldSeen struct {
	present, varies bool
	first           int64
	text            string
	// unseen holds the edges that have not come yet.
	unseen map[int64]bool
}

// NewCoverage starts the count for some streams.
func NewCoverage(d *dict.Dictionary, streams []string) *Coverage {
	return &Coverage{dictionary: d, streams: streams, fields: map[*dict.Record][]fieldSeen{}, commands: map[string]bool{}}
}

// Record takes a record of the truth.
func (c *Coverage) Record(r *sim.Record) {
	if r.Damage != sim.Intact {
		return
	}
	if c.fields[r.Type] == nil {
		c.fields[r.Type] = make([]fieldSeen, len(r.Values))
	}
	for i := range r.Values {
		f := &r.Type.Fields[i]
		v := &r.Values[i]
		seen := &c.fields[r.Type][i]
		if !v.Present {
			continue
		}
		if !seen.present {
			seen.present = true
			seen.text = v.Text
			seen.unseen = map[int64]bool{}
			if len(v.Codes) > 0 {
				seen.first = v.Codes[0]
			}
			for _, code := range c.edges(f) {
				seen.unseen[code] = true
			}
		}
		seen.varies = seen.varies || v.Text != seen.text
		if onlyDigest(f, v) { // no gap can be told from that
			seen.varies = true
			seen.unseen = nil
		}
		for k := 0; k < len(v.Codes) && (!seen.varies || len(seen.unseen) > 0); k++ {
			seen.varies = seen.varies || v.Codes[k] != seen.first
			delete(seen.unseen, v.Codes[k])
		}
	}
}

// edges leaves out the fields whose range is set by more than their width: by a charset, or by a definition's restrictions.
func (c *Coverage) edges(f *dict.Field) []int64 {
	if f.Kind == dict.String {
		return nil
	}
	if sim.Patterned(f) || f.Width > 0 && len(f.States) > 0 && !c.dictionary.FieldSignals {
		return f.Edges()
	}
	return nil
}

// Command takes the name of a command that was carried out.
func (c *Coverage) Command(name string) { c.commands[name] = true }

// Gaps is what a scenario never exercised. Fields are named record.field.
type Gaps struct {
	Records []string `json:"records"`
	// AbsentFields never came, and ConstantFields never changed, in records that did.
	AbsentFields   []string `json:"absent_fields"`
	ConstantFields []string `json:"constant_fields"`
	// Codes lists, for each field, which of its [dict.Field.Edges] never came.
	Codes    []CodeGap `json:"codes"`
	Commands []string  `json:"commands"`
}

// CodeGap is the codes that one field never had, of so many.
type CodeGap struct {
	Field  string  `json:"field"`
	Unseen []int64 `json:"unseen"`
	Of     int     `json:"of"`
}

// Gaps returns what has not been seen, in the dictionary's order.
func (c *Coverage) Gaps() Gaps {
	g := Gaps{
		Records:        []string{},
		AbsentFields:   []string{},
		ConstantFields: []string{},
		Codes:          []CodeGap{},
		Commands:       []string{},
	}
	for _, r := range c.dictionary.Records {
		if c.fields[r] == nil && slices.ContainsFunc(c.streams, r.In) {
			g.Records = append(g.Records, r.Name)
		}
		for i, seen := range c.fields[r] {
			f := &r.Fields[i]
			switch name := r.Name + "." + f.Name; {
			case f.Report:
			case !seen.present:
				g.AbsentFields = append(g.AbsentFields, name)
			case !seen.varies && sim.Patterned(f):
				g.ConstantFields = append(g.ConstantFields, name)
			case len(seen.unseen) > 0:
				all := c.edges(f)
				g.Codes = append(g.Codes, CodeGap{
					Field:  name,
					Unseen: slices.DeleteFunc(slices.Clone(all), func(code int64) bool { return !seen.unseen[code] }),
					Of:     len(all),
				})
			}
		}
	}
	for _, command := range c.dictionary.Commands {
		if !c.commands[command.Name] {
			g.Commands = append(g.Commands, command.Name)
		}
	}
	return g
}
