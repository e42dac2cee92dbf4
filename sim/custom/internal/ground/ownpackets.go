package ground

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// ownPackets is the [framing] of a user's own layout, which may have a sync word, a length, both or neither.
type ownPackets struct {
	*examiner
	openings []opening
}

// opening is how the packets under one root start.
type opening struct {
	root *container
	// sync has the bytes that they open with, and may be empty.
	sync []byte
	// length reads the field that tells their size, into value. It is nil if the fields alone tell that.
	length *dict.Record
	value  []dict.Value
}

func newOwnPackets(e *examiner) *ownPackets {
	o := &ownPackets{examiner: e}
	for _, root := range e.roots {
		o.openings = append(o.openings, newOpening(root))
	}
	return o
}

// alone returns a layout of just one field, in its place.
func alone(f *dict.Field) *dict.Record {
	bare := dict.Field{Name: f.Name, Kind: f.Kind, Encoding: f.Encoding, Order: f.Order, Bit: f.Bit, Width: f.Width}
	if f.Layout != nil {
		bare.Layout = &dict.Layout{Significance: f.Layout.Significance, Measure: f.Layout.Measure}
	}
	return dict.NewRecord(dict.Record{Name: f.Name, Fields: []dict.Field{bare}})
}

func newOpening(root *container) opening {
	o := opening{root: root, value: make([]dict.Value, 1)}
	if part := root.Header.Sync; part.Exists() {
		layout := alone(&root.Layout.Fields[part.Field])
		o.sync = make([]byte, layout.Size)
		o.value[0].Set(root.Required[part.Field])
		layout.Pack(o.sync, o.value)
		o.sync = o.sync[:part.Width/8]
	}
	if part := root.Header.Length; part.Exists() {
		o.length = alone(&root.Layout.Fields[part.Field])
	}
	return o
}

func (o *ownPackets) open(c *candidate) {
	for i := range o.openings {
		opening := &o.openings[i]
		if !o.hasSync(c.offset, opening.sync) {
			continue
		}
		if opening.length != nil {
			c.size = o.statedSize(c.offset, opening)
		} else {
			c.size = o.sizeOfFields(c.offset, opening.root)
		}
		if c.size > 0 {
			c.verdict = unread
			c.syncSize = len(opening.sync)
			return
		}
	}
}

func (o *ownPackets) hasSync(at int64, sync []byte) bool {
	for i, want := range sync {
		if b := o.peek(at+int64(i), 1); b == nil || b[0] != want {
			return false
		}
	}
	return true
}

// statedSize returns what the length field says, or 0 if no packet has that size.
func (o *ownPackets) statedSize(at int64, opening *opening) int {
	header := o.peek(at, opening.length.Size)
	if header == nil || opening.length.Unpack(header, opening.value) != nil {
		return 0
	}
	f := &opening.length.Fields[0]
	steps, exact := f.ReadRaw(&opening.value[0], 0).Int()
	if !exact || steps > dict.LongestPacket {
		return 0
	}
	size := f.Layout.Measure.From + int(steps)*max(f.Layout.Measure.Step, 1)
	if size < len(header) || size > dict.LongestPacket {
		return 0
	}
	return size
}

// sizeOfFields returns the size of the container that starts at a position, or 0 if none does.
func (o *ownPackets) sizeOfFields(at int64, root *container) int {
	come := o.rest(at)
	come = come[:min(len(come), dict.LongestPacket)]
	m := root.descend(come, format.AnyAPID)
	if m.err != nil && m.isShort() && len(come) < dict.LongestPacket {
		o.peek(at, len(come)+1)
		if o.ended && len(come) > 0 {
			return len(come) + 1 // cut off by the end
		}
	}
	if m.container == nil || m.err != nil || m.container.elastic {
		return 0
	}
	return m.size()
}

// shortPacket is the most bytes that are waited for, and checked, on a sync word alone.
const shortPacket = 256

// promising asks of a longer packet that its header names a container which can be that long.
func (o *ownPackets) promising(c *candidate) bool {
	if c.size <= shortPacket {
		return true
	}
	for _, root := range o.roots {
		if root.Layout.Varies() || root.Concrete {
			return true
		}
		header := o.peek(c.offset, root.Layout.Size)
		if _, err := root.unpack(header); err != nil {
			continue
		}
		mayBe := func(child *container) bool { return root.passes(child.Container.Match) && child.mayHave(c.size) }
		if root.passes(root.Container.Match) && slices.ContainsFunc(root.children, mayBe) {
			return true
		}
	}
	return false
}

func (o *ownPackets) isKnown(c *candidate) bool { return c.syncSize > 0 || c.end() > o.end() }

func (o *ownPackets) isNext(*candidate) bool { return true }

func (o *ownPackets) bearsOut(next, _ *candidate) bool {
	return next.syncSize > 0 || o.read(next) && next.verdict == fits
}

func (o *ownPackets) standsAlone(c *candidate) bool { return c.syncSize > 0 }

// goodSync is the fewest bytes of a sync word that is seldom met by chance.
const goodSync = 2

func (o *ownPackets) judge(c *candidate) {
	c.classify(o.roots, format.AnyAPID)
	o.verify(c)
	if c.verdict == undefined && o.trailer != nil && !c.checked {
		c.verdict = failsCheck // the check is part of the framing
	}
	sized := c.verdict == fits && !c.container.elastic
	switch {
	case c.checked && (c.syncSize > 0 || c.verdict == fits), sized && c.syncSize >= goodSync:
		c.confidence = certain
	case c.verdict == fits:
		c.confidence = likely
	}
	o.readCounter(c)
}

// readCounter takes the count of a packet that has no record from its root.
func (o *ownPackets) readCounter(c *candidate) {
	holder := c.container
	if !c.hasRecord() {
		holder = o.roots[0]
		if _, err := holder.unpack(c.bytes); err != nil || len(o.roots) > 1 {
			return
		}
	}
	if part := holder.Header.Count; part.Exists() {
		c.count = holder.record.Values[part.Field].Codes[0]
		c.modulus = 1 << part.Width
	}
}

func (o *ownPackets) learn(*candidate) {}
