package flight

import (
	"fmt"
	"maps"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A content gives the fields that a shape leaves open.
type content interface {
	// number returns the code of a field's next element, which is one of so many in a row.
	number(d *draft, field, place, inRow int) (int64, error)
	// text returns its next string or block.
	text(d *draft, field int, room dict.Room) (element, error)
}

// A draft is a packet being filled in. It is the layout's supplier.
type draft struct {
	*packet
	shape
	content content
	values  []dict.Value
}

// build fills the packet's record with a shape and a content, and returns its bytes.
func (p *packet) build(s shape, from content) ([]byte, error) {
	// The layout may read the length, which is known only once there is a packet. Sizes are linear in it, so two tries show the right one.
	const rounds = 5
	var tried, miss int64
	for round := range rounds {
		unit, err := p.buildOnce(s, from)
		if err != nil {
			return nil, err
		}
		length, right := p.rightLength(len(unit))
		if right {
			return unit, p.checkRestrictions(p.record.Values)
		}
		has := p.record.Values[p.Header.Length.Field].Codes[0]
		next := length
		if round == 0 && p.countsWith(p.Header.Length.Field) {
			next = has + 1
		} else if slope := length - has - miss; round > 0 && slope != 0 {
			next = has - (length-has)*(has-tried)/slope
		}
		tried = has
		miss = length - has
		s.pins = maps.Clone(s.pins)
		s.pins[p.Header.Length.Field] = element{next}
	}
	return nil, fmt.Errorf("no value of %s is the length of the packet that it makes", p.Layout.Fields[p.Header.Length.Field].Name)
}

// rightLength returns the code of the length field for a size, and whether the record has that.
func (p *packet) rightLength(size int) (code int64, right bool) {
	f := &p.Layout.Fields[p.Header.Length.Field]
	if !p.Header.Length.Exists() || !isWorkedOut(f) {
		return 0, true
	}
	m := f.Layout.Measure
	code = uncalibrated(f).Nearest(float64((size-m.From)/max(m.Step, 1)), 0, nil)
	return code, p.record.Values[p.Header.Length.Field].Codes[0] == code
}

func (p *packet) buildOnce(s shape, from content) ([]byte, error) {
	d := draft{packet: p, shape: s, content: from, values: p.record.Values}
	for i := range d.values {
		d.values[i].Clear()
	}
	if err := p.Layout.Compose(d.values, &d); err != nil {
		return nil, err
	}
	if late, ok := from.(interface{ revise(*draft) error }); ok {
		if err := late.revise(&d); err != nil {
			return nil, err
		}
	}
	unit, err := d.pack()
	if err == nil && p.hasOverlays {
		unit, err = d.overlay(unit)
	}
	if err == nil && p.Layout.Varies() {
		err = d.checkApart(len(unit))
	}
	return unit, err
}

// pack works out the checks, and the length unless the layout has read that.
func (d *draft) pack() ([]byte, error) {
	for i := range d.values {
		if f := &d.Layout.Fields[i]; isWorkedOut(f) && !d.readsAhead(i) {
			d.values[i].Clear()
		}
	}
	return d.Layout.Build(d.values)
}

// readsAhead reports a field that is worked out, and that the layout needs before the packet is whole.
func (p *packet) readsAhead(i int) bool {
	return p.countsWith(i) || slices.ContainsFunc(p.branches, func(b branch) bool { return slices.Contains(b.fields, i) })
}

// countsWith reports a field from which a size or a position follows.
func (p *packet) countsWith(i int) bool {
	return slices.ContainsFunc(p.sizers, func(s sizer) bool { return s.field == i })
}

// Supply implements [dict.Supplier].
func (d *draft) Supply(i int, room dict.Room) error {
	f := &d.Layout.Fields[i]
	v := &d.values[i]
	pinned, isPinned := d.pins[i]
	v.Present = true
	if isTextual(f) {
		var err error
		if !isPinned {
			pinned, err = d.content.text(d, i, room)
		}
		addElement(f, v, fitted(pinned, room))
		return err
	}
	n := room.Codes
	if room.Free {
		n = d.freeElements(i, room.Codes)
	}
	for place := range n {
		switch {
		case isPinned:
			v.Add(pinned[0])
		case isWorkedOut(f) || isOverlay(f):
			v.Add(0)
		case f.Fixed != nil:
			v.Add(*f.Fixed)
		default:
			code, err := d.content.number(d, i, place, n)
			if err != nil {
				return err
			}
			v.Add(code)
		}
	}
	return nil
}

// fitted returns a string or block with the size that it must have.
func fitted(e element, room dict.Room) element {
	if room.Free {
		return e
	}
	sized := make(element, room.Codes)
	copy(sized, e)
	if len(sized) > 0 {
		sized[0] &= 0xFF >> room.Lacks
	}
	return sized
}

// Repetitions implements [dict.Supplier].
func (d *draft) Repetitions(g *dict.Group) int {
	most := dict.LongestPacket
	if g.Max > 0 {
		most = g.Max
	}
	for _, i := range d.onceEachTime(g) {
		if d.givenLength(i) >= 0 {
			return d.freeElements(i, most)
		}
	}
	return d.freeElements(d.Layout.Index(g.First), most)
}

// givenLength returns how many elements the content has for a list, or -1.
func (d *draft) givenLength(i int) int {
	if r, ok := d.content.(*readings); ok {
		return r.length(i)
	}
	return -1
}

func (d *draft) freeElements(i, most int) int {
	n := d.givenLength(i)
	switch {
	case n >= 0:
	case d.free != usualFree:
		n = d.free
	default:
		n = usualElements
	}
	return min(n, most)
}

// freeLength returns the bytes of a string or block that has no length of its own.
func (d *draft) freeLength(room dict.Room) int {
	switch {
	case !room.Free:
		return room.Codes
	case d.free != usualFree:
		return min(d.free, room.Codes)
	}
	return min(usualBytes, room.Codes)
}

// overlay gives their values to the fields that are a second reading of others' bits. Only the bytes can tell those.
// One that is pinned is written over the others, which then take what it leaves them.
func (d *draft) overlay(unit []byte) ([]byte, error) {
	written := false
	err := d.Layout.Locate(d.values, len(unit), func(e dict.Extent) {
		if f := &d.Layout.Fields[e.Field]; isOverlay(f) && d.pins[e.Field] != nil && f.Order == dict.BigEndian {
			bits.Put64(unit, e.Bit, e.Width, uint64(d.values[e.Field].Codes[e.Code]))
			written = true
		}
	})
	if err == nil && written {
		err = d.Layout.Unpack(unit, d.values)
		if err == nil {
			unit, err = d.pack()
		}
	}
	read := make([]dict.Value, len(d.values))
	if err == nil {
		err = d.Layout.Unpack(unit, read)
	}
	for i := range read {
		if isOverlay(&d.Layout.Fields[i]) {
			d.values[i] = read[i]
		}
	}
	return unit, err
}

// checkApart reports fields that the values have put in one place, where one would hide the other.
func (d *draft) checkApart(size int) (overlap error) {
	taken := make([]byte, size)
	err := d.Layout.Locate(d.values, size, func(e dict.Extent) {
		f := &d.Layout.Fields[e.Field]
		if isOverlay(f) || f.Order == dict.LittleEndianBits || e.Width == 0 {
			return
		}
		if overlap == nil && bits.Get64(taken, e.Bit, e.Width) != 0 {
			overlap = fmt.Errorf("%s would lie over another field", f.Name)
		}
		bits.Put64(taken, e.Bit, e.Width, 1<<e.Width-1)
	})
	if err != nil {
		return err
	}
	return overlap
}
