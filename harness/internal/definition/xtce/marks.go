package xtce

import (
	"cmp"
	"encoding/json"
	"path"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/mark"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// markOf returns what our own export noted of an element. The element is right without it, so a mark that cannot be read is only remarked on.
func (r *reader) markOf(e *element) (m mark.Mark) {
	for _, data := range e.child("AncillaryDataSet").all("AncillaryData") {
		if data.get("name") != mark.Key {
			continue
		}
		err := json.Unmarshal([]byte(data.content()), &m)
		if err != nil || m.Entries < 0 || m.Repeat < 0 || m.Repeat > mostBits || m.Gap < 0 || m.Gap > mostBits {
			r.remark(faultAt(data, "the AncillaryData %s is not as flatsat writes it, and is not used", mark.Key), "")
			return mark.Mark{}
		}
	}
	return m
}

// folded turns back into one entry each run that the export wrote out.
func (l *layout) folded(entries []*entry) []*entry {
	all := make([]*entry, 0, len(entries))
	for i := 0; i < len(entries); i++ {
		e := entries[i]
		var m mark.Mark
		switch {
		case e.parameter != nil:
			m = l.markOf(e.parameter.at)
		case e.container != nil:
			m = l.markOf(e.container.at)
		case l.call.has(path.Base(e.argument)):
			m = l.markOf(l.call.arguments[path.Base(e.argument)].at)
		}
		if m.Entries > 0 && m.Entries <= len(entries)-i {
			i += m.Entries - 1
			e = new(*e)
			e.gap = m.Gap
			if m.Repeat > 0 {
				e.repeat = &quantity{at: e.at, plus: int64(m.Repeat), per: 1}
			}
		}
		all = append(all, e)
	}
	return all
}

// addMarked adds the value of a parameter, an argument or a member as the mark on its element has it.
func (l *layout) addMarked(marked *element, v value, s site, repeats []repetition, dimensions []*quantity) *fault {
	m := l.markOf(marked)
	v.name = cmp.Or(m.Name, v.name)
	if m.Field == nil {
		return l.addValue(v, s, repeats, dimensions)
	}
	if f := l.spend(v.at, marked.size/16); f != nil {
		return f
	}
	field := m.Field.Field
	if field.Width < 1 || field.Width > 64 || field.Count < 0 || field.Count > mostBits || field.Stride < 0 || field.Stride > mostBits || field.At != nil {
		return faultAt(marked, "the field in the AncillaryData %s fits no packet", mark.Key)
	}
	field.Name = v.name
	field.Doc = v.doc
	size := unknown
	if !field.Varies() {
		size = int(min(int64(max(field.Count, 1)-1)*int64(field.Stride), mostBits)) + field.Width
	}
	var shape dict.Layout
	if field.Layout != nil {
		shape = *field.Layout
	}
	if shape.Size != nil && !shape.Size.Rest {
		if bits, constant := constantOf(shape.Size); constant && bits >= 0 {
			size = bits
		}
	}
	if m.Entries > 0 && m.Repeat == 0 {
		s.test = shape.If // each entry has the test of one of its sizes
	}
	if field.Place == dict.BeforeEnd {
		s = site{place: dict.BeforeEnd, bit: field.Bit, test: s.test}
	}
	l.lowFirst += max(size, 0)
	if field.Order != dict.LittleEndianBits {
		l.lowFirst = 0
	}
	v.of = &dataType{}
	return l.addField(slot{value: v}, field, shape, s, size)
}

// remainingBytes is the decoder with which Yamcs takes the rest of a packet.
const remainingBytes = "org.yamcs.algo.RemainingBinaryDecoder"
