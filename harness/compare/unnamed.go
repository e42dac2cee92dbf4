package compare

import (
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// typeFinder tells the type of a row that names none.
type typeFinder struct {
	*reader
	truth *Truth
	// preferred wins where nothing else tells types apart. It is the last that was found.
	preferred *dict.Record
	// byNames has, for each list of names, the types that have the most of them.
	byNames map[string][]*dict.Record
	// sentAt has the types of the records at each offset, once a row has needed it.
	sentAt map[int64][]*dict.Record
}

// maxNameLists bounds the memory of byNames.
const maxNameLists = 256

// typeOf goes by the row's names; then by its offset; and then by the fields that never change within a type, such as an APID.
func (t *typeFinder) typeOf(pairs []pair) *dict.Record {
	candidates := t.named(pairs)
	if len(candidates) > 1 {
		candidates = narrow(candidates, t.atOffsetOf(pairs))
	}
	if len(candidates) > 1 {
		candidates = narrow(candidates, func(record *dict.Record) bool { return t.fitsConstants(record, pairs) })
	}
	if len(candidates) == 0 {
		return t.preferred
	}
	if !slices.Contains(candidates, t.preferred) {
		t.preferred = narrow(candidates, func(record *dict.Record) bool { return record.Name == t.dictionary.Main })[0]
	}
	return t.preferred
}

// narrow keeps the candidates that fit, unless none does.
func narrow(candidates []*dict.Record, fits func(*dict.Record) bool) []*dict.Record {
	kept := slices.DeleteFunc(slices.Clone(candidates), func(record *dict.Record) bool { return !fits(record) })
	if len(kept) == 0 {
		return candidates
	}
	return kept
}

func (t *typeFinder) named(pairs []pair) (best []*dict.Record) {
	var key strings.Builder
	for _, p := range pairs {
		key.WriteString(p.name + "\x00")
	}
	if best, ok := t.byNames[key.String()]; ok {
		return best
	}
	most := 1
	for _, record := range t.dictionary.Records {
		n := 0
		for _, p := range pairs {
			if t.find(record, p.name).role == fieldName {
				n++
			}
		}
		if n > most {
			most = n
			best = nil
		}
		if n == most {
			best = append(best, record)
		}
	}
	for _, p := range pairs {
		if best == nil && t.preferred == nil && t.column(nil, p.name).role == unknownName {
			t.noteUnknown(fmt.Sprintf("%.80q", p.name))
		}
	}
	if len(t.byNames) == maxNameLists {
		clear(t.byNames)
	}
	t.byNames[key.String()] = best
	return best
}

func (t *typeFinder) atOffsetOf(pairs []pair) func(*dict.Record) bool {
	var sent []*dict.Record
	if i := slices.IndexFunc(pairs, func(p pair) bool { return t.column(nil, p.name).role == offsetName }); i >= 0 {
		if t.sentAt == nil {
			t.sentAt = map[int64][]*dict.Record{}
			for _, e := range t.truth.entries {
				t.sentAt[e.offset] = append(t.sentAt[e.offset], e.record)
			}
		}
		sent = t.sentAt[t.offset(pairs[i].value)]
	}
	return func(record *dict.Record) bool { return slices.Contains(sent, record) }
}

// fitsConstants reports whether a row agrees with a type in the fields that tell it from others and that never change in it.
func (t *typeFinder) fitsConstants(record *dict.Record, pairs []pair) bool {
	constant := t.truth.constants[record]
	if constant == nil {
		return false
	}
	for _, p := range pairs {
		c := t.find(record, p.name)
		if c.role != fieldName || c.element >= 0 || !constant.Values[c.field].Present {
			continue
		}
		want := value{record: constant, index: c.field}
		if !(equality{raw: t.raw}).holds(want, 0, parseElement(want.field(), p.value, t.raw)) {
			return false
		}
	}
	return true
}

// noteConstants keeps, of the fields that make a record what it is, those that have had one code in all of its type.
func (t *Truth) noteConstants(r *sim.Record) {
	constant := t.constants[r.Type]
	first := constant == nil
	if first {
		constant = sim.NewRecord(r.Type)
		t.constants[r.Type] = constant
	}
	for i := range r.Values {
		f := &r.Type.Fields[i]
		kept := &constant.Values[i]
		tells := (f.Fixed != nil || f.Structural) && !f.IsArray() && len(r.Values[i].Codes) == 1
		switch {
		case first && tells:
			kept.Set(r.Values[i].Codes[0])
		case kept.Present && !slices.Equal(kept.Codes, r.Values[i].Codes):
			kept.Clear()
		}
	}
}
