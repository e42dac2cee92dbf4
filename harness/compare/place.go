package compare

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// around is how many bytes are shown on each side of a value.
const around = 2

// place says where a finding's value lies in its record, and keeps the bytes there.
func (f *Finding) place(truth *sim.Record, element int) {
	i, ok := truth.Type.FindKey(f.Field)
	if !ok {
		return
	}
	layout := &truth.Type.Fields[i]
	if layout.IsList(true) || bytewise(layout) && layout.IsArray() {
		f.Element = element
	}
	if layout.Digest && element < 0 {
		return
	}
	bit := bitOf(value{record: truth, index: i}, element)
	b := layoutBytes(truth)
	if bit < 0 || bit+layout.Width > 8*len(b) {
		return
	}
	f.Bit = bit
	f.Width = layout.Width
	f.StreamBit = truth.StreamBit(bit)
	f.BytesAt = max(bit/8-around, 0)
	f.Bytes = b[f.BytesAt:min((bit+f.Width+7)/8+around, len(b))]
}

// bitOf returns where an element starts in its layout, or -1 if it is not sent. For a string, or with no element, that is where the field starts.
func bitOf(v value, element int) int {
	f := v.field()
	if f.Width == 0 {
		return -1
	}
	if element < 0 || f.Kind == dict.String || f.Kind == dict.Bytes && !bytewise(f) {
		element = 0
	}
	if !f.Moves() {
		return f.BitOf(min(element, max(f.Count, 1)-1))
	}
	bit := -1
	err := v.record.Type.Locate(v.record.Values, 0, func(e dict.Extent) {
		if e.Field == v.index && e.Code == element {
			bit = e.Bit
		}
	})
	if err != nil {
		return -1
	}
	return bit
}

// layoutBytes packs what a record holds. One with fixed places may lack fields.
func layoutBytes(r *sim.Record) []byte {
	plain := !r.Type.Varies() && !slices.ContainsFunc(r.Type.Fields, func(f dict.Field) bool { return f.Order != dict.BigEndian || f.Layout != nil || f.Moves() })
	if !plain {
		if b, err := r.Type.Build(r.Clone().Values); err == nil {
			return b
		}
	}
	b := make([]byte, r.Type.Size)
	for i := range r.Values {
		f := &r.Type.Fields[i]
		if f.Moves() || f.Order != dict.BigEndian {
			return nil
		}
		for k, code := range r.Values[i].Codes {
			if f.Width > 0 && k < max(f.Count, 1) {
				bits.Put(b, f.BitOf(k), f.Width, uint64(code))
			}
		}
	}
	return b
}
