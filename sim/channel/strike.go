package channel

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

// unitInTransit is one unit on its way through a link. Its places count elements: bits, or symbols.
type unitInTransit struct {
	sim.Unit
	// sent is the unit as it was; Bytes holds length bits of what it has become, after junk.
	sent, junk []byte
	length     int
	// width is the bits in an element.
	width  int
	truths []*sim.Record
	hits   []Hit
	*placement

	changed, inverted, repeated, late bool
	// lostBefore says that the flight side lost what should have come before it.
	lostBefore bool
	// disturbed says that something other than a steady shift or inversion happened to it, and afterBreak that the stream breaks before it.
	disturbed, afterBreak bool
	assessed              bool
}

func (t *unitInTransit) elements() int { return t.length / t.width }

// signBit returns the bit that makes an element 0 or 1.
func (t *unitInTransit) signBit(element int) int {
	if t.width == 1 {
		return element
	}
	return element*t.width + t.width - 8
}

func (t *unitInTransit) flip(element int) {
	bit := t.signBit(element)
	t.Bytes[bit/8] ^= 0x80 >> (bit % 8)
}

// filler returns n elements, of zeros or at random.
func (t *unitInTransit) filler(n int, zeros bool, random *sim.Random) []byte {
	if zeros {
		return make([]byte, (n*t.width+7)/8)
	}
	b := make([]byte, (n+7)/8)
	for i := range b {
		b[i] = byte(random.Uint32())
	}
	if t.width == 1 {
		return b
	}
	return Modulate(nil, b)[:n*SymbolSize]
}

// splice takes away some elements, or if that is negative puts in so many at random.
func (t *unitInTransit) splice(at, remove int, random *sim.Random) {
	remove = min(remove, t.elements()-at)
	from := at * t.width
	gone := max(remove, 0) * t.width
	added := max(-remove, 0) * t.width
	b := make([]byte, (t.length-gone+added+7)/8)
	bits.Copy(b, 0, t.Bytes, 0, from)
	bits.Copy(b, from, t.filler(added/t.width, false, random), 0, added)
	bits.Copy(b, from+added, t.Bytes, from+gone, t.length-from-gone)
	t.Bytes = b
	t.length = t.length - gone + added
	t.edits = append(t.edits, edit{int64(from), int64(added - gone)})
}

// place returns where a fault strikes, leaving room for some elements after it.
func (t *unitInTransit) place(f *activeFault, first, room int) int {
	last := max(t.elements()-room, 0)
	if f.Byte >= 0 {
		return min(8*f.Byte, last)
	}
	first = min(first, last)
	return first + f.random.IntN(last-first+1)
}

// strike does a fault to the unit, and reports whether it changed anything.
func (t *unitInTransit) strike(f *activeFault, serial bool, h *Hit) bool {
	switch f.Kind {
	case Lost:
		t.lose(h)
	case Dropout:
		if f.hits > 0 {
			t.lose(h)
		} else {
			t.cut(f, false, h)
		}
	case CutStart, CutEnd:
		t.cut(f, f.Kind == CutStart, h)
	case Repeated:
		t.repeated = true
		h.Changed = t.elements()
	case Reordered:
		t.late = true
	case Inverted:
		h.Changed = t.elements()
		if serial {
			t.inverted = !t.inverted
			return true
		}
		t.invert()
		t.changed = true
	case Junk:
		t.junk = append(t.junk, t.filler(8*f.Size, f.Zeros, f.random)...)
		t.afterBreak = true
		h.Changed = 8 * f.Size
		return true
	case BitSlip, ByteSlip:
		t.slip(f, serial, h)
	default:
		t.corrupt(f, h)
		if h.Changed == 0 {
			return false
		}
		t.changed = true
	}
	t.disturbed = true
	return true
}

func (t *unitInTransit) invert() {
	for element := range t.elements() {
		t.flip(element)
	}
}

func (t *unitInTransit) lose(h *Hit) {
	h.Changed = t.elements()
	t.damage = sim.Lost
	t.disturbed = true
	t.Bytes = nil
	t.length = 0
}

// cut takes away the start or the end, at a byte that leaves some of each.
func (t *unitInTransit) cut(f *activeFault, start bool, h *Hit) {
	at := min(max(t.place(f, 8, 8)&^7, 8), t.elements())
	t.changed = true
	if start {
		h.note(0, at)
		t.splice(0, at, f.random)
	} else {
		h.note(at, t.elements()-at)
		t.splice(at, t.elements(), f.random)
	}
}

// slip shifts all that follows in a serial stream. In a stream of bytes, a bit slip ends with its unit.
func (t *unitInTransit) slip(f *activeFault, serial bool, h *Hit) {
	size := f.Size
	if f.Kind == ByteSlip {
		size *= 8
	}
	at := t.place(f, 8, max(-size, 0)+8)
	before := t.elements()
	if f.Kind == ByteSlip {
		at &^= 7
	}
	t.splice(at, -size, f.random)
	h.note(at, max(t.elements()-before, before-t.elements()))
	t.changed = true
	if !serial && f.Kind == BitSlip {
		t.splice(min(before, t.elements()), t.elements()-before, f.random)
	}
}

// corrupt changes the unit where it lies.
func (t *unitInTransit) corrupt(f *activeFault, h *Hit) {
	flip := func(element int) {
		if element < t.elements() {
			t.flip(element)
			h.note(element, 1)
		}
	}
	var p sim.Protection
	if t.Protection != nil {
		p = *t.Protection
	}
	inElements := func(s sim.Span) (first, n int) { return int(s.Bit) / t.width, int(s.End()-s.Bit) / t.width }
	switch f.Kind {
	case Noise:
		if t.width > 1 {
			AddNoise(t.Bytes, Sigma(f.EbN0, t.CodeRate), f.random)
			h.Changed = t.elements()
		}
	case BitErrors:
		for element := range Hits(t.elements(), f.Rate, f.random) {
			flip(element)
		}
		chosen := map[int]bool{}
		for first := t.place(f, 0, f.Size); len(chosen) < min(f.Size, t.elements()-first); {
			element := first + f.random.IntN(t.elements()-first)
			if len(chosen) == 0 {
				element = first
			}
			if !chosen[element] {
				chosen[element] = true
				flip(element)
			}
		}
	case Burst:
		first := t.place(f, 0, f.Size)
		for i := range min(f.Size, t.elements()) {
			if i == 0 || i == f.Size-1 || f.random.IntN(2) == 0 {
				flip(first + i)
			}
		}
	case FalseSync:
		n := min(8*p.Opening, 8*len(t.sent)) / t.width
		// On a pair of symbols, and a byte.
		opening := slices.Clone(t.sent)
		first := t.place(f, n, n) &^ 15
		for i := range min(n, t.elements()-first) {
			if bits.Get(opening, t.signBit(i), 1) != bits.Get(t.Bytes, t.signBit(first+i), 1) {
				flip(first + i)
			}
		}
	case BadLength:
		if first, n := inElements(p.Length); n > 0 {
			// A bit of the field's lower part, so that the length may still look right; for symbols, all from there on.
			from := n - 1 - f.random.IntN(min(n, 9*max(int(p.Length.Spread)/t.width, 1)))
			for i := from; i == from || i < n && t.width > 1; i++ {
				flip(first + i)
			}
		}
	case BadChecksum:
		first, n := inElements(p.Checksum)
		for i := range n {
			flip(first + i)
		}
	}
}
