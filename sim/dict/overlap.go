package dict

import (
	"fmt"
	mathbits "math/bits"
	"slices"
)

// checkOverlaps looks at the fields whose bits are known from the table alone. Two fields
// are compared only if the second has bits that are already taken.
func (m *maker) checkOverlaps() error {
	type claim struct{ field, from, to int }
	claims := make([]claim, 0, len(m.Fields))
	taken := make(bitmap, m.Size/8+1)
	for i := range m.Fields {
		f := &m.Fields[i]
		if f.Width == 0 || f.Moves() || f.needsWalking() {
			continue
		}
		own := claim{field: i, from: f.Bit &^ 7, to: f.reach(max(f.Count, 1))}
		if own.to > 8*m.Size {
			return fmt.Errorf("%s does not fit in %d bytes", f.Name, m.Size)
		}
		if f.layout().Overlay {
			continue
		}
		if f.At != nil {
			own.from = slices.Min(f.At) &^ 7
		}
		own.to = (own.to + 7) &^ 7
		claims = append(claims, own)
		if taken.claim(f) < 0 {
			continue
		}
		for _, c := range claims {
			if c.to <= own.from || own.to <= c.from {
				continue
			}
			other := &m.Fields[c.field]
			if bit := m.overlap(f, other); bit >= 0 {
				return fmt.Errorf("%s overlaps %s at bit %d", f.Name, other.Name, bit)
			}
		}
	}
	return nil
}

// overlap returns a bit that two fields may share, or two elements of one field, or -1.
func (m *maker) overlap(f, other *Field) int {
	if f == other && f.At == nil && (f.Count <= 1 || f.Stride >= f.Width) || exclusive(f.When, other.When) {
		return -1
	}
	if f.Count == 0 && other.Count == 0 && f.Order == other.Order &&
		max(f.Bit, other.Bit) >= min(f.Bit+f.Width, other.Bit+other.Width) {
		return -1
	}
	if m.scratch == nil {
		m.scratch = make(bitmap, m.Size/8+1)
	}
	clear(m.scratch)
	if f != other {
		m.scratch.claim(other)
	}
	return m.scratch.claim(f)
}

func exclusive(a, b *Condition) bool {
	return a != nil && b != nil && a != b && a.Field == b.Field &&
		!slices.ContainsFunc(a.In, func(v int64) bool { return slices.Contains(b.In, v) })
}

// A bitmap has a bit for each of a record's.
type bitmap []uint64

// claim marks a field's bits, and returns one that was marked already, or -1.
func (b bitmap) claim(f *Field) int {
	count, width := max(f.Count, 1), f.Width
	if f.At == nil && f.Stride == f.Width {
		count, width = 1, count*f.Width
	}
	shared := -1
	for k := range count {
		from := f.BitOf(k)
		if f.Order != LittleEndianBits {
			shared = max(shared, b.mark(from, from+width))
			continue
		}
		for bit := from; bit < from+width; bit++ {
			shared = max(shared, b.mark(bit^7, bit^7+1))
		}
	}
	return shared
}

func (b bitmap) mark(from, to int) int {
	shared := -1
	for from < to {
		n := min(64-from&63, to-from)
		mask := uint64(1<<n-1) << (from & 63)
		if both := b[from>>6] & mask; both != 0 && shared < 0 {
			shared = from&^63 + mathbits.TrailingZeros64(both)
		}
		b[from>>6] |= mask
		from += n
	}
	return shared
}
