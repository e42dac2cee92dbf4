package dict

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/bits"
)

// A run is one field of any shape; or else neighbours that are single unsigned values under one
// condition. Most fields are such values, and they are read with no look at their [Field].
type run struct {
	first, count int
	cuts         []cut
	// size is how many bytes the cuts need.
	size int
	// in, if not 0, has a bit for each code of the field when under which the run is present.
	in   uint64
	when int
}

// A cut takes a value from the eight bytes that start at one.
type cut struct {
	mask      uint64
	at, shift uint32
}

func (r *Record) runs() []run {
	p := r.plan
	if p == nil {
		return nil
	}
	p.runsOnce.Do(func() { p.runs = r.newRuns(p.runFields) })
	return p.runs
}

func (r *Record) newRuns(fields int) (runs []run) {
	for i := range fields {
		f := &r.Fields[i]
		if f.Width == 0 {
			continue
		}
		next := run{first: i, count: 1, in: f.When.set(), when: r.links[i].when}
		if f.IsArray() || f.CountField != "" || f.Kind == Signed || !f.quick() || f.When != nil && next.in == 0 {
			runs = append(runs, next)
			continue
		}
		if n := len(runs) - 1; n >= 0 && runs[n].cuts != nil && runs[n].first+runs[n].count == i && runs[n].in == next.in && runs[n].when == next.when {
			runs[n].count++
		} else {
			runs = append(runs, next)
		}
		last := &runs[len(runs)-1]
		end := max((f.Bit+f.Width+7)/8, 8)
		last.cuts = append(last.cuts, cut{mask: f.mask(), at: uint32(end - 8), shift: uint32(8*end - f.Bit - f.Width)})
		last.size = max(last.size, end)
	}
	return runs
}

// quick reports a field whose elements are big-endian, and lie within eight bytes wherever they start.
func (f *Field) quick() bool {
	return f.Order == BigEndian && f.Width <= bits.MaxWidth && (f.Layout == nil || len(f.Layout.Significance) == 0)
}

// set returns a bit for each of the condition's codes, or 0 if there is no condition or no such bit.
func (c *Condition) set() (in uint64) {
	if c == nil || slices.ContainsFunc(c.In, func(code int64) bool { return uint64(code) >= 64 }) {
		return 0
	}
	for _, code := range c.In {
		in |= 1 << code
	}
	return in
}

// ErrShort is wrapped by the error for bytes that end before their layout does.
var ErrShort = errors.New("runs past the end")

func shortError(name string, size int) error {
	return fmt.Errorf("%s %w of the %d bytes", name, ErrShort, size)
}

// Unpack reads every placed field of src into values, and leaves those that are worked out as they are.
// It allocates only while the values' storage grows.
func (r *Record) Unpack(src []byte, values []Value) error {
	if r.steps != nil {
		_, err := r.UnpackLength(src, values)
		return err
	}
	return r.unpackRuns(src, values)
}

// UnpackLength is [Record.Unpack], and also returns how many bits of src the fields reach to.
func (r *Record) UnpackLength(src []byte, values []Value) (int, error) {
	if err := r.unpackRuns(src, values); err != nil {
		return 0, err
	}
	if r.steps != nil {
		return r.unpackSteps(src, values)
	}
	if !r.varies {
		return r.reach, nil
	}
	reach := 0
	for i := range r.Fields {
		if f := &r.Fields[i]; f.Width > 0 {
			reach = max(reach, f.reach(len(values[i].Codes)))
		}
	}
	return reach, nil
}

func (r *Record) unpackRuns(src []byte, values []Value) error {
	runs := r.runs()
	for i := range runs {
		run := &runs[i]
		own := values[run.first : run.first+run.count]
		if run.in != 0 && (!values[run.when].Present || len(values[run.when].Codes) == 0 || run.in>>uint64(values[run.when].Codes[0])&1 == 0) {
			for k := range own {
				if own[k].Present {
					own[k].Clear()
				}
			}
		} else if run.cuts == nil || run.size > len(src) || !cutAll(own, run.cuts, src) {
			for k := range own {
				if err := r.unpackField(run.first+k, src, values); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// cutAll reports false if a value has no storage yet.
func cutAll(values []Value, cuts []cut, src []byte) bool {
	values = values[:len(cuts)]
	for k, c := range cuts {
		v, at := &values[k], int(c.at)
		if cap(v.Codes) == 0 {
			return false
		}
		v.Present = true
		v.Codes = v.Codes[:1]
		v.Codes[0] = int64(binary.BigEndian.Uint64(src[at:at+8:len(src)]) >> (c.shift & 63) & c.mask)
	}
	return true
}

// unpackField reads a field of any shape.
func (r *Record) unpackField(i int, src []byte, values []Value) error {
	f := &r.Fields[i]
	v := &values[i]
	n := r.Elements(i, values)
	switch {
	case n < 0:
		v.Clear()
		return nil
	case n > max(f.Count, 1):
		return fmt.Errorf("%s is %d, and at most %d fit", f.CountField, n, f.Count)
	case f.At != nil && len(src) < r.Size && f.reach(n) > 8*len(src) || n > 0 && f.BitOf(n-1)+f.Width > 8*len(src):
		return shortError(f.Name, len(src))
	case cap(v.Codes) < n:
		v.Codes = slices.Grow(v.Codes[:0], n)
	}
	v.Present = true
	v.Codes = v.Codes[:n]
	switch {
	case len(src) < 8 || !f.quick():
		for k := range v.Codes {
			v.Codes[k] = f.get(src, f.BitOf(k))
		}
	case f.At != nil:
		for k, pos := range f.At[:n] {
			v.Codes[k] = get(src, pos+f.Width, 1<<f.Width-1)
		}
	case f.Width == 8 && (f.Bit|f.Stride)&7 == 0:
		getBytes(v.Codes, src, f.Bit/8, f.Stride/8)
	default:
		getEvery(v.Codes, src, f.Bit+f.Width, f.Stride, 1<<f.Width-1)
	}
	if f.twosComplement() {
		for k, code := range v.Codes {
			v.Codes[k] = bits.Signed(uint64(code), f.Width)
		}
	}
	return nil
}

// get reads the element that ends before a bit, from at least eight bytes.
func get(src []byte, end int, mask uint64) int64 {
	last := max((end+7)>>3, 8)
	return int64(binary.BigEndian.Uint64(src[last-8:last]) >> ((8*last - end) & 63) & mask)
}

// The two loops are kept out of line, where they have all the registers.
//
//go:noinline
func getEvery(codes []int64, src []byte, end, stride int, mask uint64) {
	for k := range codes {
		codes[k] = get(src, end, mask)
		end += stride
	}
}

//go:noinline
func getBytes(codes []int64, src []byte, at, stride int) {
	for k := range codes {
		codes[k] = int64(src[at])
		at += stride
	}
}
