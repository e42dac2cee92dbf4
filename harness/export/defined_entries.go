package export

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/mark"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

const (
	// unknown is a position or size that depends on a packet's values.
	unknown = -1
	// mostWrittenOut is the longest array whose elements each get an entry, as space_packet_parser needs.
	mostWrittenOut = 4096
)

// A part is a field, or a group with the parts within it.
type part struct {
	field *dict.Field
	group *dict.Group
	inner []part
}

// partsOf nests the fields from first to last in those of some groups that lie there. An outer group comes before an inner one.
func partsOf(r *dict.Record, groups []dict.Group, first, last int) (parts []part) {
	for i := first; i <= last; i++ {
		outer := -1
		for k, g := range groups {
			if g.First == r.Fields[i].Name && r.Index(g.Last) <= last && (outer < 0 || r.Index(g.Last) > r.Index(groups[outer].Last)) {
				outer = k
			}
		}
		if outer < 0 {
			parts = append(parts, part{field: &r.Fields[i]})
			continue
		}
		end := r.Index(groups[outer].Last)
		others := slices.Delete(slices.Clone(groups), outer, outer+1)
		parts = append(parts, part{group: &groups[outer], inner: partsOf(r, others, i, end)})
		i = end
	}
	return parts
}

// A site is where and when a part is sent.
type site struct {
	place  dict.Place
	bit    int
	offset *dict.Amount
	test   *dict.Test
}

func (p part) site() site {
	if g := p.group; g != nil {
		return site{place: g.Place, bit: g.Bit, offset: g.Offset, test: g.If}
	}
	f := p.field
	l := layoutOf(f)
	if f.When != nil {
		var when dict.Test
		for _, code := range f.When.In {
			when.Any = append(when.Any, dict.Test{Field: f.When.Field, Raw: true, Value: dict.IntOf(code)})
		}
		l.If = both(&when, l.If)
	}
	return site{place: f.Place, bit: f.BitOf(0), offset: l.Offset, test: l.If}
}

// fieldBits returns the bits from a field's start to its end, or unknown.
func fieldBits(f *dict.Field) int {
	if size, constant := constantOf(layoutOf(f).Size); constant {
		return size
	}
	if f.Varies() {
		return unknown
	}
	return f.BitOf(max(f.Count, 1)-1) - f.BitOf(0) + f.Width
}

// rowBits returns the bits of some parts that are fields of one size, always sent, with nothing between them. Otherwise it is unknown.
func rowBits(parts []part) int {
	end := 0
	for _, p := range parts {
		at := p.site()
		follows := at.place == dict.AfterPrevious && at.bit == 0 || at.place == dict.FromStart && at.bit == end
		if p.group != nil || !follows || at.test != nil || at.offset != nil || fieldBits(p.field) == unknown {
			return unknown
		}
		if len(fieldsRead(p.field)) > 0 || p.field.Count > 0 && p.field.Stride != p.field.Width {
			return unknown
		}
		end += fieldBits(p.field)
	}
	return end
}

// A run is the entries of one container that are being written.
type run struct {
	*scope
	list *node
	// at is the bit after the last entry, counted from the start of the innermost group, or unknown.
	at int
	// origin is where that group starts in the packet, or unknown.
	origin int
	// test is that of the groups around, whose entries are written in line.
	test *dict.Test
	// suffix ends the names in one repetition of a group that is written out.
	suffix string
}

// layOut returns the EntryList of the fields from some position on.
func (s *scope) layOut(first int) *node {
	r := &run{scope: s, list: tag("EntryList"), at: s.end}
	parts := partsOf(s.layout, s.layout.Groups, first, len(s.layout.Fields)-1)
	if !s.layout.Varies() {
		slices.SortStableFunc(parts, func(a, b part) int { return a.site().bit - b.site().bit })
	}
	r.addParts(parts)
	if !s.layout.Varies() && s.isCommand() {
		r.addSpare(8*sentSize(s.layout)-r.at, nil)
	}
	s.end = r.at
	for _, declare := range s.pending {
		declare()
	}
	s.pending = nil
	return r.list
}

// sentSize returns the bytes of a layout that does not vary, with the padding that its length field needs.
func sentSize(layout *dict.Record) int {
	size := layout.Size
	for i := range layout.Fields {
		if m := layoutOf(&layout.Fields[i]).Measure; m != nil {
			size = m.From + roundUp(max(size-m.From, 0), m.Step)
		}
	}
	return size
}

func (r *run) addParts(parts []part) {
	for _, p := range parts {
		switch {
		case p.group != nil:
			r.addGroup(p)
		case p.field.Width == 0:
			r.lacks(p.field.Name, "it is worked out, not sent, and is left out")
		case r.isSharedFill(p.field):
			r.lacks(p.field.Name, "it is fill that shares its bytes with other fields, and is left out so that space_packet_parser reads those")
		default:
			r.addField(p)
		}
	}
}

// isSharedFill reports what CCSDSPy makes of fill that starts or ends within a byte: a block of all the bytes that it touches.
func (r *run) isSharedFill(f *dict.Field) bool {
	if f.Kind != dict.Bytes || !layoutOf(f).Overlay || r.layout.Varies() {
		return false
	}
	return !slices.ContainsFunc(r.layout.Fields, func(other dict.Field) bool { return slices.Contains(fieldsRead(&other), f.Name) })
}

// An arrival is what the next entry must say to be at a site.
type arrival struct {
	location *node
	test     *dict.Test
	// bit is the site's position in the innermost group, or unknown.
	bit int
}

// goTo fills a gap before a site with spares, since space_packet_parser ignores locations.
func (r *run) goTo(name string, at site) arrival {
	to := arrival{test: both(r.test, at.test), bit: unknown}
	gap := at.bit
	from := "previousEntry"
	switch {
	case at.place == dict.BeforeEnd:
		r.lacks(name, "that it is placed from the packet's end. It follows the entry before it")
		return to
	case at.place == dict.FromStart && r.at == unknown:
		to.bit = at.bit
		from = "containerStart"
	case at.place == dict.FromStart:
		to.bit = at.bit
		gap -= r.at
	case r.at != unknown:
		to.bit = r.at + gap
	}
	switch {
	case at.offset != nil:
		r.lacks(name, "its location depends on another field, and Yamcs and space_packet_parser ignore that")
		to.location = r.integerValue("LocationInContainerInBits", at.offset, gap)
		to.bit = unknown
	case gap < 0 || from == "containerStart":
		r.misread("entries that go back over earlier bits")
		to.location = tag("LocationInContainerInBits").with(textTag("FixedValue", decimal(gap)))
	default:
		r.addSpare(gap, to.test)
		return to
	}
	to.location.attributes = []string{"referenceLocation", from}
	return to
}

// pass goes past something of a size, which may be unknown.
func (r *run) pass(to arrival, at site, size int) {
	r.at = unknown
	if to.bit != unknown && size != unknown && at.test == nil {
		r.at = to.bit + size
	}
}

// misread notes what Yamcs reads and space_packet_parser does not.
func (s *scope) misread(what string) {
	if !s.isCommand() {
		s.limit("%s, for space_packet_parser: %s.", s.owner, what)
	}
}

// addEntry adds an entry. Repeat may be nil.
func (r *run) addEntry(n *node, to arrival, repeat *node) {
	if to.test != nil {
		r.misread("include conditions")
	}
	if to.test != nil && r.isCommand() {
		r.limit("%s, for Yamcs: it ignores the include conditions of a command, and sends every entry.", r.owner)
	}
	r.list.with(n.with(to.location, repeat, r.criteria("IncludeCondition", to.test)))
}

func (r *run) refer(v variable) *node { return r.entryOf(r.declare(v)) }

func (r *run) entryOf(name string) *node {
	if r.isCommand() {
		return tag("ArgumentRefEntry", "argumentRef", name)
	}
	return tag("ParameterRefEntry", "parameterRef", name)
}

// addSpare fills some bits with numbers, and with a block where there are many whole bytes.
func (r *run) addSpare(size int, test *dict.Test) {
	for size > 0 {
		f := dict.Field{Width: min(size, 32)}
		bit := r.absolute(r.at)
		switch {
		case size > 32 && bit != unknown && bit%8 != 0:
			f.Width = 8 - bit%8
		case size > 64 && bit != unknown:
			f = dict.Field{Kind: dict.Bytes, Width: 8, Stride: 8, Count: size / 8}
		}
		width := fieldBits(&f)
		name := fmt.Sprintf("spare_%d_bits", width)
		if bit != unknown {
			name = "spare_at_" + decimal(bit)
		}
		if r.isCommand() {
			r.addEntry(fixedEntry(name, make([]byte, (width+7)/8), width), arrival{test: test}, nil)
		} else {
			r.addEntry(r.refer(variable{name: name, field: f}), arrival{test: test}, nil)
		}
		size -= width
		if r.at != unknown {
			r.at += width
		}
	}
}

// absolute turns a position in the innermost group into one in the packet.
func (r *run) absolute(bit int) int {
	if bit == unknown || r.origin == unknown {
		return unknown
	}
	return r.origin + bit
}

func fixedEntry(name string, value []byte, width int) *node {
	return tag("FixedValueEntry", "name", name, "binaryValue", fmt.Sprintf("%X", value), "sizeInBits", decimal(width))
}

// sentAs returns the bits with which a single number is sent.
func sentAs(f *dict.Field, code int64) (uint64, bool) {
	alone, err := dict.MakeRecord(dict.Record{Fields: []dict.Field{{
		Name: "it", Kind: f.Kind, Encoding: f.Encoding, Order: f.Order, Width: f.Width, Fixed: &code,
		Layout: &dict.Layout{Significance: layoutOf(f).Significance},
	}}})
	if err != nil || f.Count > 0 || f.Varies() || f.Order == dict.LittleEndianBits {
		return 0, false
	}
	unit, err := alone.Build(make([]dict.Value, 1))
	if err != nil {
		return 0, false
	}
	return bits.Get(unit, 0, f.Width), true
}

// constantEntry returns the entry of a command's field that never changes, and that no other field reads. Otherwise it is nil.
func (r *run) constantEntry(f *dict.Field) *node {
	code, settled := r.settled[f.Name]
	if f.Fixed != nil {
		code = *f.Fixed
		settled = !f.Structural || !r.layout.Varies()
	}
	if !settled || !r.isCommand() {
		return nil
	}
	sent, ok := sentAs(f, code)
	if !ok {
		return nil
	}
	value := make([]byte, (f.Width+7)/8)
	bits.Put(value, 8*len(value)-f.Width, f.Width, sent)
	return fixedEntry(spellable(f.Name), value, f.Width)
}

func (r *run) addField(p part) {
	f := p.field
	at := p.site()
	to := r.goTo(f.Name, at)
	defer r.pass(to, at, fieldBits(f))
	if n := r.constantEntry(f); n != nil {
		r.addEntry(n, to, nil)
		return
	}
	v := r.variableOf(f, r.absolute(to.bit))
	l := layoutOf(&v.field)
	amount := cmp.Or(l.Count, l.Size)
	count, constant := constantOf(l.Count)
	gap := v.field.Stride - v.field.Width
	var repeat *node
	switch {
	case amount != nil && len(amount.Cases) > 0:
		r.addCases(f, v, to)
		return
	case constant && (gap > 0 || !r.isCommand()) && count <= mostWrittenOut:
		r.addElements(f, v, to, count)
		return
	case l.Count != nil && gap > 0:
		r.lacks(f.Name, "there are gaps between its elements, and Yamcs and space_packet_parser ignore them")
		repeat = r.repeatEntry(l.Count, gap)
		v.field = withAmount(v.field, nil)
	case amount != nil && amount.Per > 1:
		v.field = withAmount(v.field, r.wholeAmount(f.Name, amount, &to))
		v.mark.Field = new(placeless(*f))
	}
	r.addFieldEntry(f, v, to, repeat)
}

// addFieldEntry adds the entry of a variable, which references to a field then mean.
func (r *run) addFieldEntry(f *dict.Field, v variable, to arrival, repeat *node) {
	name := r.declare(v)
	r.written[f.Name] = name
	r.addEntry(r.entryOf(name), to, repeat)
}

// withAmount returns a field with another count, or if it is a string or block another size.
func withAmount(f dict.Field, a *dict.Amount) dict.Field {
	l := layoutOf(&f)
	if l.Size != nil {
		l.Size = a
	} else {
		l.Count = a
	}
	f.Layout = &l
	return f
}

// addElements writes out an array of constant length.
func (r *run) addElements(f *dict.Field, v variable, to arrival, count int) {
	gap := v.field.Stride - v.field.Width
	whole := v.mark
	v.field = withAmount(v.field, nil)
	v.initial = ""
	r.at = unknown
	whole.Gap = gap
	whole.Repeat = count
	whole.Entries = count + (count-1)*((gap+31)/32)
	stem := v.name
	for k := range count {
		v.name = stem + "_" + decimal(k)
		v.mark = mark.Mark{}
		if k == 0 {
			v.mark = whole
		} else {
			to.location = nil
			r.addSpare(gap, to.test)
		}
		r.addFieldEntry(f, v, to, nil)
	}
}

// addCases gives each size that a field can have an entry of its own, since Yamcs has no DiscreteLookupList.
func (r *run) addCases(f *dict.Field, v variable, to arrival) {
	l := layoutOf(&v.field)
	cases := cmp.Or(l.Count, l.Size).Cases
	v.mark.Field = new(placeless(*f))
	v.mark.Field.Layout.If = to.test
	for _, c := range cases {
		if c.Amount > 0 {
			v.mark.Entries++
		}
	}
	stem := v.name
	noneYet := to.test
	for _, c := range cases {
		to.test = both(noneYet, &c.If)
		noneYet = both(noneYet, negation(&c.If))
		if c.Amount <= 0 {
			continue
		}
		v.name = stem + "_of_" + decimal(c.Amount)
		v.field = withAmount(v.field, &dict.Amount{Plus: c.Amount})
		r.addFieldEntry(f, v, to, nil)
		v.mark = mark.Mark{}
	}
}

// wholeAmount returns an amount that needs no division, since Yamcs has only whole slopes. If need
// be, a parameter reads the counting field again, with a calibration that divides.
func (r *run) wholeAmount(name string, a *dict.Amount, to *arrival) *dict.Amount {
	times := cmp.Or(a.Times, 1)
	if times%a.Per == 0 && a.Plus%a.Per == 0 {
		return &dict.Amount{Field: a.Field, Raw: a.Raw, Times: times / a.Per, Plus: a.Plus / a.Per}
	}
	counter := r.layout.Field(a.Field)
	start := r.absolute(to.bit)
	if r.isCommand() || start == unknown || to.location != nil || counter.Moves() || counter.Converts() && !a.Raw {
		r.lacks(name, "its count is a fraction of "+a.Field+", and Yamcs takes only whole multiples")
		return a
	}
	per := float64(a.Per)
	count := dict.Field{
		Kind: counter.Kind, Encoding: counter.Encoding, Order: counter.Order, Width: counter.Width, Doc: "How many elements " + name + " has",
		// The half keeps a rounding error from costing an element.
		Calibration: &dict.Calibration{Polynomial: []float64{(float64(a.Plus) + 0.5) / per, float64(times) / per}, Truncate: true},
	}
	back := func(bits int) *node {
		return tag("LocationInContainerInBits", "referenceLocation", "previousEntry").with(textTag("FixedValue", decimal(bits)))
	}
	count.Name = name + "\x00count" // no field has such a name
	r.addFieldEntry(&count, variable{name: name + "_count", field: count}, arrival{location: back(counter.Bit - start), test: to.test}, nil)
	to.location = back(start - counter.Bit - counter.Width)
	return &dict.Amount{Field: count.Name}
}

func (r *run) repeatEntry(count *dict.Amount, gap int) *node {
	r.misread("entries that repeat")
	n := tag("RepeatEntry").with(r.integerValue("Count", count, 0))
	if gap != 0 {
		n.with(r.integerValue("Offset", &dict.Amount{Plus: int64(gap)}, 0))
	}
	return n
}

func (r *run) addGroup(p part) {
	g := p.group
	at := p.site()
	to := r.goTo(g.Name, at)
	start := r.absolute(to.bit)
	each := rowBits(p.inner)
	count, constant := constantOf(g.Repeat)
	size := unknown
	switch {
	case g.Repeat == nil && to.location == nil && !needsOwnStart(p.inner):
		inner := *r
		inner.at = 0
		inner.origin = start
		inner.test = to.test
		inner.addParts(p.inner)
		size = inner.at
	case g.Repeat == nil:
		r.addEntry(r.included(p, mark.Mark{}, ""), to, nil)
	case constant && each != unknown && each%8 == 0 && start%8 == 0 && g.Gap == 0 && !r.isCommand() && count*len(p.inner) <= mostWrittenOut:
		m := mark.Mark{Entries: count, Repeat: count}
		for k := range count {
			r.addEntry(r.included(p, m, "_"+decimal(k)), to, nil)
			m = mark.Mark{}
			to.location = nil
		}
		size = count * each
	default:
		r.addRepeated(p, to, each)
		if constant && each != unknown {
			size = count*(each+g.Gap) - g.Gap
		}
	}
	r.pass(to, at, size)
}

// needsOwnStart reports parts of which one is placed from their start, after another whose end is not known.
func needsOwnStart(parts []part) bool {
	lost := false
	for _, p := range parts {
		at := p.site()
		if lost && at.place == dict.FromStart {
			return true
		}
		lost = lost || p.group != nil || at.test != nil || at.offset != nil || fieldBits(p.field) == unknown
	}
	return false
}

// addRepeated writes a row of fields as an array of aggregates, which Yamcs takes at any bit and in commands too.
func (r *run) addRepeated(p part, to arrival, each int) {
	g := p.group
	count := g.Repeat
	if count.Rest {
		count = r.restAmount(count, r.absolute(to.bit), each+g.Gap)
		if count == nil || each == unknown {
			r.lacks(g.Name, "that it repeats to the packet's end. It is given once")
			count = &dict.Amount{Plus: 1}
		}
	}
	if count.Per > 1 {
		count = r.wholeAmount(g.Name, count, &to)
	}
	if len(count.Cases) > 0 || g.Gap != 0 {
		r.lacks(g.Name, "its count is looked up, or there are gaps between its repetitions, and Yamcs reads neither")
	}
	if each == unknown || len(count.Cases) > 0 || g.Gap != 0 {
		r.addEntry(r.included(p, mark.Mark{}, ""), to, r.repeatEntry(count, g.Gap))
		return
	}
	v := variable{name: g.Name + r.suffix, field: dict.Field{Layout: &dict.Layout{Count: count}}}
	for _, inner := range p.inner {
		member := r.variableOf(inner.field, unknown)
		member.name = strings.TrimPrefix(inner.field.Name, g.Name+".")
		v.members = append(v.members, member)
	}
	r.addEntry(r.refer(v), to, nil)
}

// included makes a container of a group, and returns an entry for it.
func (r *run) included(p part, m mark.Mark, suffix string) *node {
	name := r.containerNames.take("", r.owner+"__"+p.group.Name+r.suffix+suffix)
	inner := &run{scope: r.scope, list: tag("EntryList"), origin: unknown, suffix: r.suffix + suffix}
	inner.addParts(p.inner)
	if r.isCommand() {
		r.lacks(p.group.Name, "it is a container within a command, and Yamcs does not send those")
		r.commandContainers.with(tag("CommandContainer", "name", name).with(inner.list))
	} else {
		r.containers.with(tag("SequenceContainer", "name", name, "abstract", "true").with(ancillary(m, name), inner.list))
	}
	return tag("ContainerRefEntry", "containerRef", name)
}

// restAmount tells from the length field how many things of some bits fill a packet from a bit on. It is nil if nothing tells.
func (s *scope) restAmount(rest *dict.Amount, start, each int) *dict.Amount {
	for i := range s.layout.Fields {
		f := &s.layout.Fields[i]
		m := layoutOf(f).Measure
		if m != nil && start != unknown && s.written[f.Name] != "" && !s.isCommand() {
			return &dict.Amount{Field: f.Name, Raw: true, Times: int64(8 * max(m.Step, 1)), Plus: int64(8*m.From - start - rest.Spare), Per: int64(each)}
		}
	}
	return nil
}
