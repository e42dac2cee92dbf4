package dict

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/bits"
)

// Elements returns how many elements field i has, given the values of the fields before it,
// or -1 if the record does not have that field. It does not look at a [Layout] or a [Group].
func (r *Record) Elements(i int, values []Value) int {
	f, l := &r.Fields[i], r.links[i]
	if l.when >= 0 {
		if v := &values[l.when]; !v.Present || len(v.Codes) == 0 || !slices.Contains(f.When.In, v.Codes[0]) {
			return -1
		}
	}
	if l.count < 0 {
		return max(f.Count, 1)
	}
	if v := &values[l.count]; v.Present && len(v.Codes) > 0 {
		return int(v.Codes[0])
	}
	return -1
}

// Pack writes values, one for each field, into dst. It panics if a value is missing or does not
// fit: a flight side that did so would falsify the truth. [Record.Build] gives an error instead.
func (r *Record) Pack(dst []byte, values []Value) {
	if r.steps != nil {
		if err := r.Locate(values, len(dst), func(e Extent) { r.put(dst, values, e) }); err != nil {
			panic(fmt.Sprintf("dict: %s: %v", r.Name, err))
		}
		return
	}
	for i := range r.Fields {
		f, v := &r.Fields[i], &values[i]
		if f.Width == 0 || f.layout().Overlay {
			continue
		}
		if n := r.Elements(i, values); len(v.Codes) != max(n, 0) || v.Present != (n >= 0) || n > max(f.Count, 1) {
			panic(fmt.Sprintf("dict: %s.%s has %d elements, not %d", r.Name, f.Name, len(v.Codes), n))
		}
		least, greatest := f.Range()
		quick := f.quick()
		for k, code := range v.Codes {
			if uint64(code-least) > uint64(greatest-least) {
				panic(fmt.Sprintf("dict: %d does not fit %s.%s", code, r.Name, f.Name))
			}
			if quick {
				bits.Put(dst, f.BitOf(k), f.Width, uint64(code))
			} else {
				f.put(dst, f.BitOf(k), code)
			}
		}
	}
}

func (r *Record) put(dst []byte, values []Value, e Extent) {
	f, code := &r.Fields[e.Field], values[e.Field].Codes[e.Code]
	switch {
	case f.layout().Overlay:
	case f.holdsBytes():
		bits.Put(dst, e.Bit, e.Width, uint64(code))
	default:
		f.put(dst, e.Bit, code)
	}
}

// Locate tells visit where each code of a record lies, in the order of sending.
// Size is the unit's bytes, or 0 for as few as will do. It is an error if the values do not suit the layout.
func (r *Record) Locate(values []Value, size int, visit func(Extent)) (err error) {
	if size == 0 {
		if size, err = r.measure(values, false); err != nil {
			return err
		}
	}
	w := walker{size: 8 * size, visit: visit}
	return w.placeAll(r, values)
}

// Located returns the record's fields as they lie in one unit: none [Field.Moves], and [Field.BitOf] gives the position
// of each code. Their calibrations read the given values, unless they are given others. Size is as for [Record.Locate].
func (r *Record) Located(values []Value, size int) ([]Field, error) {
	fields := slices.Clone(r.Fields)
	for i := range fields {
		if f := &fields[i]; f.bound != nil {
			f.bound = new(*f.bound)
			f.bound.values = values
			f.bound.moves = false
		}
	}
	if r.steps == nil {
		return fields, nil
	}
	err := r.Locate(values, size, func(e Extent) {
		f := &fields[e.Field]
		if !r.Fields[e.Field].Moves() {
			return
		}
		if e.Code == 0 || f.At == nil {
			f.Place = FromStart
			f.Bit = e.Bit
			f.At = nil
		}
		if f.IsArray() && f.At == nil {
			f.Count = len(values[e.Field].Codes)
			f.At = slices.Repeat([]int{e.Bit}, f.Count)
		}
		if f.At != nil {
			f.At[e.Code] = e.Bit
		}
	})
	return fields, err
}

// measure returns the bytes that a record takes.
func (r *Record) measure(values []Value, fills bool) (int, error) {
	w := walker{size: endless, fills: fills}
	if err := w.placeAll(r, values); err != nil {
		return 0, err
	}
	size := (w.reach + w.tail + 7) / 8
	if size > r.Size {
		return 0, fmt.Errorf("it takes %d bytes, and may have %d", size, r.Size)
	}
	if !r.varies {
		return r.Size, nil
	}
	return size, nil
}

func (w *walker) placeAll(r *Record, values []Value) error {
	w.scope = scope{record: r, values: values, element: latest, used: make([]int, len(r.Fields)+1)}
	if err := w.walk(r.steps, 0); err != nil {
		return err
	}
	for i := 0; r.steps == nil && i < len(r.Fields); i++ {
		if err := w.field(i, 0); err != nil {
			return err
		}
	}
	for i := range r.Fields {
		if f := &r.Fields[i]; f.Width > 0 && w.used[i] < len(values[i].Codes) {
			return fmt.Errorf("%s has %d elements, and the other fields leave room for %d", f.Name, len(values[i].Codes), w.used[i])
		}
	}
	return nil
}
