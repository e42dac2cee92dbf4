package tdm

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Truth is a record as an instrument gave it, kept small until it is needed.
type Truth struct {
	Type *dict.Record
	// As, if set, is a type with some of the same fields, as which it is to be given.
	As *dict.Record
	// Its layout starts at a Bit of a Part's section in the minor frame First. For high-rate data, First is a tick.
	Part  format.User
	First int64
	Bit   int
	stash []byte
}

// Keep returns a record's truth.
func Keep(r *sim.Record, part format.User, first int64, bit int) Truth {
	var room [4096]byte
	return Truth{Type: r.Type, Part: part, First: first, Bit: bit, stash: slices.Clone(r.Stash(room[:0]))}
}

// Records has a record of each type, which is used again for the next.
type Records map[*dict.Record]*sim.Record

// Empty returns an empty record.
func (rs Records) Empty(layout *dict.Record) *sim.Record {
	if rs[layout] == nil {
		rs[layout] = sim.NewRecord(layout)
	}
	rs[layout].Reset()
	return rs[layout]
}

// Load returns the record that a truth has kept.
func (rs Records) Load(t Truth) *sim.Record {
	r := rs.Empty(t.Type)
	r.Unstash(t.stash)
	if t.As == nil {
		return r
	}
	part := rs.Empty(t.As)
	part.Time = r.Time
	Project(part, r)
	return part
}

// Project copies the fields that two records have in common.
func Project(dst, src *sim.Record) {
	for i, f := range dst.Type.Fields {
		if k, has := src.Type.Find(f.Name); has {
			from := &src.Values[k]
			dst.Values[i] = dict.Value{Present: from.Present, Codes: slices.Clone(from.Codes), Given: slices.Clone(from.Given)}
		}
	}
}

// Section is one part of a minor frame's data.
type Section struct {
	Part format.User
	MF   int64
	// Bytes are as they have come, perhaps from the tape; and Given as they first were.
	Bytes, Given []byte
	Truths       []Truth
	// Absent marks bytes that only stand in for it.
	Absent bool
}
