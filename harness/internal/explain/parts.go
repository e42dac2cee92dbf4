package explain

import (
	"bytes"
	"slices"

	"github.com/flatsat-sim/flatsat/harness/internal/unit"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// mark notes the elements that have bits in the byte that was asked about, if the field is placed from the offset base.
func (e *explainer) mark(f PartField, base int64) PartField {
	if f.Width == 0 {
		return f
	}
	for k := range f.Codes {
		bit := 8*base + int64(f.BitOf(k))
		if f.BitOf(k) != nowhere && bit < 8*e.Offset+8 && bit+int64(f.Width) > 8*e.Offset {
			f.Marked = append(f.Marked, k)
		}
	}
	return f
}

// partOf returns some fields of a unit that was read at an offset.
func (e *explainer) partOf(r *unit.Reading, offset int64, keep func(*unit.Field) bool) Part {
	part := Part{Name: r.Leaf.Name, Doc: r.Leaf.Doc, Offset: offset}
	for i := range r.Fields {
		if f := &r.Fields[i]; keep(f) {
			part.Fields = append(part.Fields, e.mark(PartField{Field: f.Field, Value: dict.Value{Present: true, Codes: f.Codes}}, offset))
		}
	}
	return part
}

// agreeing reads the file's own bytes at a record, and returns nil unless they say what the decoder did.
// They do not where it has aligned, corrected or gathered them.
func (e *explainer) agreeing(record *sim.Record) *unit.Reading {
	r := e.units.Read(e.bytesAt(record.Offset, longestUnit))
	agreed := false
	if r == nil {
		return nil
	}
	for _, f := range r.Fields {
		if i, ok := record.Type.Find(f.Name); ok && record.Values[i].Present && (f.Shared || r.Leaf.Record == record.Type) {
			codes := record.Values[i].Codes
			agreed = true
			if !slices.Equal(codes, f.Codes[:min(len(codes), len(f.Codes))]) {
				return nil
			}
		}
	}
	if !agreed {
		return nil
	}
	return r
}

// addRecords adds those that start last, after any header of their unit that they do not place themselves.
func (e *explainer) addRecords() {
	for i, record := range e.records[:e.kept] {
		r := e.agreeing(record)
		if r != nil && i == 0 && r.Leaf.Record != record.Type {
			header := e.partOf(r, record.Offset, func(f *unit.Field) bool { return f.Shared })
			header.Name = r.Root.Name
			header.Doc = r.Root.Doc
			e.Parts = append(e.Parts, header)
		}
		e.addRecord(record, r)
		if r != nil && r.Leaf.Record == record.Type {
			e.Parts = append(e.Parts, slices.DeleteFunc(e.portions(r, e.bytesAt(record.Offset, r.Size), record.Offset), func(p Part) bool { return !p.Holds() })...)
		}
	}
}

// portions returns what the unit b holds of the records that run on through others, as it stands.
func (e *explainer) portions(r *unit.Reading, b []byte, offset int64) (parts []Part) {
	for _, p := range r.Portions(b) {
		part := e.partOf(&unit.Reading{Leaf: r.Leaf, Fields: p.Fields}, offset, func(*unit.Field) bool { return true })
		part.Name = "part of " + p.Record.Name
		part.Doc = "Its elements in this frame, before any correction."
		parts = append(parts, part)
	}
	return parts
}

// addRecord places a record's fields by a reading of its unit, if that has them all.
func (e *explainer) addRecord(record *sim.Record, r *unit.Reading) {
	t := record.Type
	part := Part{Name: t.Name, Doc: t.Doc, Offset: record.Offset, Time: record.Time}
	inUnit := r != nil && r.Leaf.Record == t
	for i := range t.Fields {
		inUnit = inUnit && (t.Fields[i].Width == 0 || len(record.Values[i].Codes) == 0 || r.Find(t.Fields[i].Name) != nil)
	}
	if inUnit {
		part.Fields = e.partOf(r, record.Offset, func(f *unit.Field) bool {
			_, has := t.Find(f.Name)
			return !has
		}).Fields
	}
	// A short layout could match by chance anywhere but at the very start.
	const distinct, longestHeader = 8, 16
	shift := bytes.Index(e.bytesAt(record.Offset, longestHeader+len(record.Bytes)), record.Bytes)
	if len(record.Bytes) == 0 || len(record.Bytes) < distinct && shift > 0 {
		shift = -1
	}
	part.Gathered = !inUnit && shift < 0
	places := locate(record)
	for i := range t.Fields {
		f := PartField{Field: t.Fields[i], Value: record.Values[i]}
		if !f.Present {
			continue
		}
		switch {
		case f.Moves():
			f.Field = shifted(placedAt(f.Field, places[i]), 8*max(shift, 0))
		case inUnit && r.Find(f.Name) != nil:
			f.Field = r.Find(f.Name).Field
		default:
			f.Field = shifted(e.placed(record, f.Field), 8*max(shift, 0))
		}
		if !part.Gathered {
			f = e.mark(f, record.Offset)
		}
		part.Fields = append(part.Fields, f)
	}
	e.Parts = append(e.Parts, part)
}

// nowhere is the bit of a code that is not sent, such as one that parts the strings of a repeated field.
const nowhere = -1

// locate returns the bit at which each code lies, by the position of its field, if any field of the record moves.
// It returns none if the values do not suit the layout, as those of a damaged packet may not.
func locate(record *sim.Record) map[int][]int {
	if !slices.ContainsFunc(record.Type.Fields, func(f dict.Field) bool { return f.Moves() }) {
		return nil
	}
	places := map[int][]int{}
	err := record.Type.Locate(record.Values, len(record.Bytes), func(x dict.Extent) {
		if places[x.Field] == nil {
			places[x.Field] = slices.Repeat([]int{nowhere}, len(record.Values[x.Field].Codes))
		}
		places[x.Field][x.Code] = x.Bit
	})
	if err != nil {
		return nil
	}
	return places
}

// placedAt returns a field whose codes lie at some bits. With none, it has no place.
func placedAt(f dict.Field, bits []int) dict.Field {
	if len(bits) == 0 {
		f.Width = 0
		return f
	}
	f.Bit = bits[0]
	f.At = bits
	return f
}

// shifted returns a field some bits further on, if it has a place.
func shifted(f dict.Field, by int) dict.Field {
	if f.Width == 0 {
		return f
	}
	f.Bit += by
	f.At = slices.Clone(f.At)
	for k := range f.At {
		if f.At[k] != nowhere {
			f.At[k] += by
		}
	}
	return f
}

// placed gives a field whose place varies the one that it has in a record, if a container tells that.
func (e *explainer) placed(record *sim.Record, f dict.Field) dict.Field {
	for _, c := range e.containers {
		if f.Width > 0 || c.Record != record.Type || c.Stream != "" {
			continue
		}
		for _, there := range c.Fields {
			if there.Name == f.Name && (there.When == nil || slices.Contains(there.When.In, record.Int(there.When.Field))) {
				return there
			}
		}
	}
	return f
}
