package export

import (
	"cmp"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A flatItem is a field, or one repetition of it, for the tools whose packets are a plain row of items.
type flatItem struct {
	*dict.Field
	name string
	// bit is where it starts, and size its bits. Either may be unknown.
	bit, size int
}

// A row is a layout as far as it is a plain row of items.
type row struct {
	items []flatItem
	// end is the bit after the last item, or unknown.
	end int
	// stop, if not empty, names the first field or group that has no place in a row, and why says why. The items end before it.
	stop, why string
}

// rowOf writes out groups that repeat a constant number of times. After an item whose size varies, the others just follow one another.
func rowOf(layout *dict.Record) *row {
	r := &row{}
	r.add(partsOf(layout, layout.Groups, 0, len(layout.Fields)-1), 0, "")
	if !slices.ContainsFunc(r.items, func(it flatItem) bool { return it.size == unknown }) {
		slices.SortStableFunc(r.items, func(a, b flatItem) int { return a.bit - b.bit })
	}
	return r
}

func (r *row) add(parts []part, origin int, suffix string) {
	for _, p := range parts {
		if r.stop != "" || p.field != nil && p.field.Width == 0 {
			continue
		}
		at := p.site()
		bit := unknown
		switch {
		case at.test != nil:
			r.refuse(p, "it is sent only if "+at.test.String())
		case at.offset != nil || at.place == dict.BeforeEnd:
			r.refuse(p, "its place depends on other fields, or on the packet's length")
		case r.end != unknown && at.place == dict.FromStart:
			bit = origin + at.bit
		case r.end != unknown:
			bit = r.end + at.bit
		case at.place == dict.FromStart || at.bit != 0 || p.group != nil:
			r.refuse(p, "it is a group, or is placed, after a field whose size varies")
		}
		switch {
		case r.stop != "":
		case p.group != nil:
			r.addGroup(p, bit, suffix)
		default:
			r.addField(p, bit, suffix)
		}
	}
}

func (r *row) refuse(p part, why string) {
	r.why = why
	if p.group != nil {
		r.stop = p.group.Name
	} else {
		r.stop = p.field.Name
	}
}

func (r *row) addGroup(p part, bit int, suffix string) {
	r.end = bit
	if p.group.Repeat == nil {
		r.add(p.inner, bit, suffix)
		return
	}
	count, constant := constantOf(p.group.Repeat)
	if !constant || rowBits(p.inner) == unknown {
		r.refuse(p, "it is a group that repeats, and how often or with what varies")
		return
	}
	for k := range count {
		if k > 0 {
			r.end += p.group.Gap
		}
		r.add(p.inner, r.end, suffix+"_"+decimal(k))
	}
}

// addField takes apart an array that neither tool reads whole.
func (r *row) addField(p part, bit int, suffix string) {
	f := p.field
	size := fieldBits(f)
	isWhole := f.At == nil && f.Stride == f.Width && slices.Contains([]int{8, 16, 32, 64}, f.Width) && (bit == unknown || bit%8 == 0)
	switch {
	case f.Count == 0 || isWhole || f.Kind == dict.String || f.Kind == dict.Bytes:
		r.items = append(r.items, flatItem{Field: f, name: f.Name + suffix, bit: bit, size: size})
	case size == unknown || bit == unknown:
		r.refuse(p, "it is a list whose length or place varies, and whose elements are not whole words")
		return
	default:
		one := *f
		one.Count = 0
		for k := range f.Count {
			r.items = append(r.items, flatItem{Field: &one, name: f.Name + suffix + "_" + decimal(k), bit: bit + f.BitOf(k) - f.BitOf(0), size: f.Width})
		}
	}
	r.end = unknown
	if bit != unknown && size != unknown {
		r.end = bit + size
	}
}

// amount returns the count or size of an item whose size varies. It is nil for a string that tells its own length.
func (it flatItem) amount() *dict.Amount {
	l := layoutOf(it.Field)
	if it.CountField != "" {
		return &dict.Amount{Field: it.CountField}
	}
	return cmp.Or(l.Count, l.Size)
}

// oddness returns what keeps both CCSDSPy and COSMOS from reading an item's bits, or "".
func (it flatItem) oddness() string {
	inMidByte := it.bit%8 > 0
	switch {
	case it.Encoding != dict.Usual:
		return "the encoding " + it.Encoding.String()
	case it.Order > dict.LittleEndian || len(layoutOf(it.Field).Significance) > 0 || it.Order == dict.LittleEndian && inMidByte:
		return "the order of its bits"
	case it.Kind == dict.Float && (it.Width == 16 || inMidByte):
		return "a float of 16 bits, or one that starts within a byte"
	case (it.Kind == dict.String || it.Kind == dict.Bytes) && (inMidByte || it.size%8 > 0):
		return "a string or block that is not in whole bytes"
	}
	return ""
}

// definedPackets lists the containers that packets can be of, each with all the codes that lead to it.
func definedPackets(containers []*dict.Container, match []dict.Match, tests []*dict.Test) (packets []definedPacket) {
	for _, c := range containers {
		p := definedPacket{Container: c, match: slices.Concat(match, c.Match), tests: slices.Clip(tests)}
		if c.Definition.Test != nil {
			p.tests = append(p.tests, c.Definition.Test)
		}
		// The most derived comes first, since COSMOS takes the first packet whose IDs match.
		packets = append(packets, definedPackets(c.Children, p.match, p.tests)...)
		if c.Record != nil {
			packets = append(packets, p)
		}
	}
	return packets
}

type definedPacket struct {
	*dict.Container
	match []dict.Match
	tests []*dict.Test
}

func (p definedPacket) isSpacePacket() bool {
	if p.Length == nil || p.Length.From != 7 {
		return false
	}
	length := p.Record.Field(p.Length.Field)
	return length.Bit == 32 && length.Width == 16
}
