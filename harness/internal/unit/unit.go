// Package unit reads a packet or frame as it stands, by a dictionary's containers. It believes no check, so it reads damaged ones too.
package unit

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	simbits "github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The evidence, in bits, that some bytes open a unit.
const (
	// Likely is enough where a unit is due.
	Likely = 8
	// Certain is enough anywhere: it is the shortest sync word.
	Certain = 24
	// eachChoice is for a header that names a kind of unit, and eachWrongBit is against a fixed field.
	eachChoice, eachWrongBit = 8, 3
)

// Field is a field in its place in the unit, with the elements that were there.
type Field struct {
	dict.Field
	Codes []int64
	// Shared marks one of a header that several records have.
	Shared bool
}

// Reading is a unit, as far as it could be read.
type Reading struct {
	Root, Leaf *dict.Container
	Fields     []Field
	Evidence   int
	// Exact says that every fixed field is right.
	Exact bool
	// Size is its length in bytes, or 0 if that is not known. Cut says that the bytes ended within its fields.
	Size int
	Cut  bool
}

// Reader reads units of some kinds.
type Reader struct {
	Roots    []*dict.Container
	Settings sim.Settings
}

// Read returns the reading of b for which there is most evidence, or nil if none is likely.
func (r Reader) Read(b []byte) (best *Reading) {
	for _, root := range r.Roots {
		reading := &Reading{Root: root, Exact: true}
		reading.read(root, b, r.Settings)
		if reading.Evidence >= Likely && (best == nil || reading.Evidence > best.Evidence) {
			best = reading
		}
	}
	return best
}

// Find returns a field, or nil.
func (r *Reading) Find(name string) *Field {
	if i := slices.IndexFunc(r.Fields, func(f Field) bool { return f.Name == name }); i >= 0 {
		return &r.Fields[i]
	}
	return nil
}

func (r *Reading) code(name string) (int64, bool) {
	if f := r.Find(name); f != nil && len(f.Codes) > 0 {
		return f.Codes[0], true
	}
	return 0, false
}

func (r *Reading) read(c *dict.Container, b []byte, settings sim.Settings) {
	end := 0
	for c != nil {
		r.Leaf = c
		from := end
		for _, f := range c.Fields {
			if f.Width == 0 || f.Bit < from {
				continue
			}
			if setting := c.Settings[f.Name]; setting != "" {
				f.Fixed = new(settings[setting])
			}
			end = max(end, r.take(f, b))
			if r.Evidence < -Certain {
				return
			}
		}
		if c.Length != nil {
			if code, ok := r.code(c.Length.Field); ok {
				r.Size = c.Length.From + int(code)
			}
		}
		if c.Size > 0 {
			r.Size = c.Size
		} else if c.Multiple > 0 && r.Size == 0 {
			r.Size = (end + 8*c.Multiple - 1) / (8 * c.Multiple) * c.Multiple
		}
		c = r.child(c)
	}
}

func (r *Reading) child(c *dict.Container) *dict.Container {
	for _, child := range c.Children {
		if !slices.ContainsFunc(child.Match, func(m dict.Match) bool {
			code, ok := r.code(m.Field)
			return !ok || !m.Holds(code)
		}) {
			r.Evidence += eachChoice
			return child
		}
	}
	return nil
}

// take reads a field if the unit has it, and returns the bit at which it ends.
func (r *Reading) take(f dict.Field, b []byte) (end int) {
	if f.When != nil {
		if code, ok := r.code(f.When.Field); !ok || !slices.Contains(f.When.In, code) {
			return 0
		}
	}
	n, limit := max(f.Count, 1), 8*len(b)
	if count, sent := r.code(f.CountField); sent {
		n = min(n, int(count))
	} else if f.CountField != "" && r.Size > 0 {
		limit = min(limit, 8*r.Size)
	}
	field := Field{Field: f, Shared: r.Leaf.Record == nil}
	for k := range n {
		if f.BitOf(k)+f.Width > limit {
			r.Cut = r.Cut || limit == 8*len(b) && 8*r.Size != limit
			break
		}
		field.Codes = append(field.Codes, codeAt(&f, b, f.BitOf(k)))
		if f.Fixed != nil {
			wrong := bits.OnesCount64(uint64(field.Codes[k] ^ *f.Fixed))
			r.Evidence = r.Evidence + f.Width - (1+eachWrongBit)*wrong
			r.Exact = r.Exact && wrong == 0
		}
		end = f.BitOf(k) + f.Width
	}
	if len(field.Codes) > 0 {
		r.Fields = append(r.Fields, field)
	}
	return end
}

// Portions returns the elements that lie whole in each share that the unit b has of a record, placed in the unit.
func (r *Reading) Portions(b []byte) (all []Portion) {
	if r.Leaf.Shares == nil {
		return nil
	}
	for _, s := range r.Leaf.Shares(b) {
		p := Portion{Record: s.Record}
		for _, f := range s.Record.Fields {
			for k := range max(f.Count, 1) {
				from := f.BitOf(k) - s.From
				if f.Width == 0 || f.When != nil || from < 0 || from+f.Width > s.Bits || s.At+from+f.Width > 8*len(b) {
					continue
				}
				one := Field{Field: f, Codes: []int64{codeAt(&f, b, s.At+from)}}
				one.Bit = s.At + from
				one.Count = 0
				one.At = nil
				if f.IsArray() {
					one.Name = fmt.Sprintf("%s[%d]", f.Name, k)
				}
				p.Fields = append(p.Fields, one)
			}
		}
		slices.SortFunc(p.Fields, func(a, b Field) int { return a.Bit - b.Bit })
		if len(p.Fields) > 0 {
			all = append(all, p)
		}
	}
	return all
}

// Portion is some elements of a record, each as a field by itself.
type Portion struct {
	Record *dict.Record
	Fields []Field
}

func codeAt(f *dict.Field, b []byte, bit int) int64 {
	sent := simbits.Get(b, bit, f.Width)
	if f.Kind == dict.Signed {
		return simbits.Signed(sent, f.Width)
	}
	return int64(sent)
}
