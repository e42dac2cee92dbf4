package testcase

import (
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// NewStored is [New] for a run that was written with another dictionary, by which it is judged. The decoder's options
// may name what the computer has gained since. Lacking lists what is required and the run cannot have.
func NewStored(m *runfolder.Manifest, kind sim.Kind, written *dict.Dictionary, stream string, d *Decoder) (c *Case, lacking []string, err error) {
	c, err = configure(m, kind, d)
	if err != nil {
		return nil, nil, err
	}
	c.Dictionary = written
	lacking = translate(&c.Options, written)
	c, err = c.Empty(stream)
	return c, lacking, err
}

// translate makes options speak of another dictionary's records, and takes out what that lacks.
func translate(o *compare.Options, d *dict.Dictionary) (lacking []string) {
	records := map[string]*dict.Record{}
	for _, r := range d.Records {
		records[r.Name] = r
	}
	types := o.Require
	fields := o.RequireFields
	o.Require = nil
	o.RequireFields = nil
	for _, required := range types {
		if records[required.Name] == nil {
			lacking = append(lacking, required.Name)
			continue
		}
		o.Require = append(o.Require, records[required.Name])
	}
	for _, required := range fields {
		record := records[required.Record.Name]
		if record == nil {
			continue
		}
		_, isField := required.Record.FindKey(required.Name)
		if _, had := record.FindKey(required.Name); isField && !had {
			lacking = append(lacking, record.Name+"."+required.Name)
			continue
		}
		o.RequireFields = append(o.RequireFields, compare.RequiredField{Record: record, Name: required.Name})
	}
	if o.Map != nil && o.Map.Record != nil {
		o.Map.Record = records[o.Map.Record.Name]
	}
	return lacking
}

// RequireAll demands every field of every record that the downlink holds, and its time and offset.
func (c *Case) RequireAll() {
	c.Options.Require = c.Expected.Types()
	for _, record := range c.Options.Require {
		for _, name := range []string{"*", "time", "offset"} {
			c.Options.RequireFields = append(c.Options.RequireFields, compare.RequiredField{Record: record, Name: name})
		}
	}
}
