package xtce

import (
	"cmp"
	"encoding/json"
	"errors"
	"math/big"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A variable is a parameter or an argument, or a member of one.
type variable struct {
	owner *parameter
	// member is the path within an aggregate, such as .a.b.
	member string
}

// A value is a variable that an entry sends.
type value struct {
	variable
	at        *element
	name, doc string
	of        *dataType
	initial   *initialValue
}

// A slot is what is known of a field beyond its [dict.Field].
type slot struct {
	value
	// repeated and optional say that its groups or its own test may send it several times, or not at all.
	repeated, optional bool
	// again says that an earlier field has the same variable.
	again bool
	// steers says that the layout depends on the field's calibrated value.
	steers bool
	// literal marks a FixedValueEntry, or part of one.
	literal bool
}

// nameOf returns the name under which a parameter is sent: its own, unless another in the record has that too.
func (l *layout) nameOf(p *parameter) string {
	owner, taken := l.owners[p.name]
	if !taken {
		l.owners[p.name] = p
	}
	namesakes := l.clashes[p.name]
	if taken && owner != p && !slices.Contains(namesakes, &p.definition) {
		if namesakes == nil {
			namesakes = []*definition{&owner.definition}
		}
		if l.clashes == nil {
			l.clashes = map[string][]*definition{}
		}
		namesakes = append(namesakes, &p.definition)
		l.clashes[p.name] = namesakes
	}
	i := slices.Index(namesakes, &p.definition)
	if i < 0 || l.spend(p.at, len(namesakes)/16) != nil {
		return p.name
	}
	return distinguish(namesakes)[i]
}

// unique returns a name that no field has yet: the one given, or that with a number.
func (l *layout) unique(name string) string {
	for {
		l.names[name]++
		candidate := numbered(name, l.names[name])
		if candidate == name {
			return name
		}
		if l.names[candidate] == 0 {
			l.names[candidate] = 1
			return candidate
		}
	}
}

// markOptional marks the fields from some position on as ones that may be absent.
func (l *layout) markOptional(first int) {
	for i := first; i < len(l.slots); i++ {
		l.slots[i].optional = true
	}
}

// addValue adds the fields of a value. Dimensions, if given, replace those of its array type.
func (l *layout) addValue(v value, s site, repeats []repetition, dimensions []*quantity) *fault {
	t := v.of
	if t.fault != nil {
		return t.fault
	}
	if len(v.name) > longestName {
		return faultAt(v.at, "a name is longer than the limit of %d bytes", longestName)
	}
	v.doc = cmp.Or(v.doc, t.doc)
	v.initial = cmp.Or(v.initial, t.initial)
	switch {
	case t.element != nil:
		return l.addArray(v, s, repeats, dimensions)
	case dimensions != nil:
		return faultAt(v.at, "%.80s has dimensions, and is no array", v.name)
	case len(repeats) > 1 || len(repeats) == 1 && !t.isNumber():
		return l.addGroup(v.at, v.name, s, &repeats[0], func() *fault { return l.addValue(v, site{}, repeats[1:], nil) })
	case t.members != nil:
		return l.enclose(v.at, v.name, s, func() *fault { return l.addMembers(v) })
	}
	return l.addScalar(v, s, repeats)
}

// addArray adds an array as one list, its last dimension running fastest.
func (l *layout) addArray(v value, s site, repeats []repetition, dimensions []*quantity) *fault {
	if dimensions == nil {
		dimensions = v.of.dimensions
	}
	if dimensions == nil {
		return faultAt(v.at, "the array %.80s has no dimensions", v.name)
	}
	repeats = slices.Clone(repeats)
	for _, dimension := range dimensions {
		count, f := l.bindQuantity(dimension, scope{variable: v.variable, steers: true})
		if f != nil {
			return f
		}
		repeats = append(repeats, repetition{count: count})
		last := len(repeats) - 1
		if last == 0 || repeats[last-1].gap != 0 {
			continue
		}
		if outer, inner := repeats[last-1].span(1), repeats[last].span(1); outer >= 0 && inner >= 0 {
			product := min(int64(outer)*int64(inner), mostBits+1)
			repeats = append(repeats[:last-1], repetition{count: &dict.Amount{Plus: product}})
		}
	}
	l.depth += len(repeats)
	defer func() { l.depth -= len(repeats) }()
	if f := l.step(v.at); f != nil {
		return f
	}
	v.of = v.of.element
	if v.initial == nil && v.of.initial != nil {
		v.initial = &initialValue{} // that of one element is not the array's
	}
	return l.addValue(v, s, repeats, nil)
}

func (l *layout) addMembers(v value) *fault {
	l.depth++
	defer func() { l.depth-- }()
	given := l.splitAggregate(v.initial)
	if f := l.call.splitAssignment(l, v.variable); f != nil {
		return f
	}
	for _, m := range v.of.members {
		if f := l.step(v.at); f != nil {
			return f
		}
		inner := value{
			variable: variable{owner: v.owner, member: v.member + "." + m.name},
			at:       v.at, name: v.name + "." + m.name, doc: m.doc, of: m.of, initial: cmp.Or(given[m.name], m.initial),
		}
		if f := l.addMarked(m.at, inner, l.next(0), nil, nil); f != nil {
			return f
		}
	}
	return nil
}

// splitAggregate returns the members of a value that is written as a JSON object, or nil.
func (l *layout) splitAggregate(whole *initialValue) map[string]*initialValue {
	if whole == nil || whole.at == nil || l.spend(whole.at, len(whole.text)/64) != nil {
		return nil
	}
	var written map[string]json.RawMessage
	if json.Unmarshal([]byte(whole.text), &written) != nil {
		l.note(whole.at, "the value %.60q is not used: that of an aggregate must be a JSON object", whole.text)
		return nil
	}
	members := map[string]*initialValue{}
	for name, raw := range written {
		m := &initialValue{at: whole.at}
		if json.Unmarshal(raw, &m.text) != nil {
			m.text = string(raw)
		}
		members[name] = m
	}
	return members
}

// addScalar adds a string, a block, a number, or with one repetition a list of numbers.
func (l *layout) addScalar(v value, s site, repeats []repetition) *fault {
	t := v.of
	if !t.encoded {
		return faultAt(t.at, "%.80s has no data encoding", t.name)
	}
	if f := l.spend(v.at, t.weight); f != nil {
		return f
	}
	field := t.field
	field.Name = v.name
	field.Doc = v.doc
	field.Calibration = t.calibration.unbound()
	shape := dict.Layout{Significance: t.significance, Check: t.check}
	size := field.Width
	switch {
	case !t.isNumber():
		var f *fault
		size, f = l.sizeBytes(v, &field, &shape)
		if f != nil {
			return f
		}
	case len(repeats) > 0:
		n, constant := constantOf(repeats[0].count)
		if constant && n <= 0 {
			return l.addNothing(v.at, s, n)
		}
		field.Count = n
		field.Stride = field.Width + repeats[0].gap
		if !constant {
			shape.Count = repeats[0].count
		}
		size = repeats[0].span(field.Width)
	}
	if t.isNumber() {
		field.Order = l.orderOf(&field, s, size)
	}
	if assigned := l.call.assignment(v.variable); assigned != nil && t.check == nil {
		return l.addAssigned(v, assigned, field, shape, s)
	}
	return l.addField(slot{value: v}, field, shape, s, size)
}

// sizeBytes sets the size of a string or block, and returns its bits.
func (l *layout) sizeBytes(v value, field *dict.Field, shape *dict.Layout) (int, *fault) {
	field.Width = 8
	if v.of.takesRest {
		shape.Size = &dict.Amount{Rest: true}
	}
	if v.of.size == nil {
		return unknown, nil
	}
	size, f := l.bindQuantity(v.of.size, scope{variable: v.variable, steers: true})
	if f != nil {
		return 0, f
	}
	bits, constant := constantOf(size)
	switch {
	case !constant:
		shape.Size = size
		return unknown, nil
	case bits < 0:
		return 0, faultAt(v.of.size.at, "a size cannot be %d bits", bits)
	case bits%8 != 0 || bits == 0:
		shape.Size = size
	}
	field.Count = (bits + 7) / 8
	return bits, nil
}

// orderOf tells a little-endian number of whole bytes from a bit field, which fills its bytes from their low bits up.
// Assumed, as Yamcs has it: XTCE gives an order only to whole bytes.
func (l *layout) orderOf(f *dict.Field, s site, size int) dict.Order {
	midByte := l.lowFirst%8 != 0
	if s.known() && len(l.groups) == 0 {
		midByte = l.lowFirst > 0 && s.bit%8 != 0
	}
	if f.Order != dict.LittleEndian || f.Width%8 == 0 && !midByte {
		l.lowFirst = 0
		return f.Order
	}
	l.lowFirst += max(size, 0)
	return dict.LittleEndianBits
}

func (l *layout) addField(about slot, field dict.Field, shape dict.Layout, s site, size int) *fault {
	s, f := l.settle(about.at, s, size)
	if f == nil {
		f = l.makeRoomAfterRest(about.at, s, size)
	}
	if f != nil {
		return f
	}
	if shape.Size != nil && shape.Size.Rest {
		shape.Size.Spare = l.trailer
		if l.grouped > 0 {
			return faultAt(about.at, "a block that takes the rest of the packet is not supported in what is repeated or conditional")
		}
		l.rest = len(l.fields)
	}
	shape.Overlay = l.overlaps(s, size)
	if shape.Overlay && l.call != nil {
		return faultAt(about.at, "entries that overlap are not supported in a command")
	}
	shape.If = s.test
	shape.Offset = s.offset
	if shape.If != nil || shape.Offset != nil || shape.Count != nil || shape.Size != nil || shape.Check != nil || shape.Significance != nil || shape.Overlay {
		field.Layout = new(shape)
	}
	field.Name = l.unique(field.Name)
	field.Place = s.place
	field.Bit = s.bit

	about.repeated = l.times > 0
	about.optional = s.test != nil
	if about.owner != nil {
		_, about.again = l.latest[about.variable]
		l.latest[about.variable] = len(l.fields)
	}
	l.fields = append(l.fields, field)
	l.slots = append(l.slots, about)
	if field.Stride <= field.Width {
		l.take(s, size)
	}
	l.pass(s, size)
	return nil
}

// makeRoomAfterRest shortens any earlier block that takes the rest of the packet, by something that follows it.
func (l *layout) makeRoomAfterRest(at *element, s site, size int) *fault {
	if l.rest == unknown {
		return nil
	}
	if size == unknown || s.test != nil || s.offset != nil || s.place == dict.FromStart || l.grouped > 0 {
		return faultAt(at, "after a block that takes the rest of the packet, only entries of constant size are supported")
	}
	shape := *l.fields[l.rest].Layout
	spare := shape.Size.Spare + s.bit + size
	if s.place == dict.BeforeEnd {
		spare = max(shape.Size.Spare, s.bit)
	}
	shape.Size = &dict.Amount{Rest: true, Spare: spare}
	l.fields[l.rest].Layout = &shape
	return nil
}

// addFixed adds a constant, as numbers of up to 64 bits. Of a value that is too long, the low bits are sent.
func (l *layout) addFixed(at *element, fixed *fixedValue, s site) *fault {
	name := cmp.Or(fixed.name, "fixed")
	if l.call.has(name) {
		name += "_fixed"
	}
	whole := new(big.Int).SetBytes(fixed.bytes)
	add := func(s site, width, after int) *fault {
		var code int64
		for bit := range width {
			code |= int64(whole.Bit(after+bit)) << bit
		}
		about := slot{value: value{at: at, name: name, of: &dataType{}}, literal: true}
		field := dict.Field{Name: name, Doc: describe(at), Width: width, Fixed: &code}
		return cmp.Or(l.step(at), l.addField(about, field, dict.Layout{}, s, width))
	}
	if fixed.bits <= 64 {
		return add(s, fixed.bits, 0)
	}
	return l.enclose(at, name, s, func() *fault {
		for left := fixed.bits; left > 0; left -= 64 {
			if f := add(l.next(0), min(left, 64), max(left-64, 0)); f != nil {
				return f
			}
		}
		return nil
	})
}

// addSpare adds bits that no entry describes.
func (l *layout) addSpare(at *element, s site, bits int) *fault {
	if l.call != nil {
		return l.addFixed(at, &fixedValue{name: "spare", bits: bits}, s)
	}
	field := dict.Field{Name: "spare", Doc: "The rest of the container, which no entry describes", Kind: dict.Bytes, Width: 8, Count: (bits + 7) / 8}
	var shape dict.Layout
	if bits%8 != 0 {
		shape.Size = &dict.Amount{Plus: int64(bits)}
	}
	return l.addField(slot{value: value{at: at, of: &dataType{}}}, field, shape, s, bits)
}

// alone returns a record of just one field, with no place.
func alone(f dict.Field) (*dict.Record, error) {
	const name = "it"
	f.Name = name
	r, err := dict.MakeRecord(dict.Record{Name: name, Fields: []dict.Field{f}})
	if err != nil {
		return nil, errors.New(strings.TrimPrefix(err.Error(), name+": "+name+": "))
	}
	return r, nil
}

// checkField reports what is wrong with a field in itself.
func checkField(f dict.Field) error {
	_, err := alone(f)
	return err
}
