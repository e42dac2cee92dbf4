package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// This file reads the fields of the packets and commands that a spacecraft file lays out itself.

// The limits of a layout.
const (
	maxLayoutFields = 10_000
	maxStructDepth  = 8
	maxLayoutBits   = 8 * dict.LongestPacket
)

// writtenField is a field that follows the one before it.
type writtenField struct {
	dict.Field
	node *yaml.Node
	// initial is a command's default, or the value that a parameter starts with.
	initial *string
	// length, if set, says what the field measures.
	length *yaml.Node
	// end is the bits of its list up to its own end, not counting those whose number varies.
	end int
	// varies says that its size does, or that it lies in a repeated struct.
	varies bool
}

// fieldList is a header, a trailer or the fields between them.
type fieldList struct {
	fields []writtenField
	groups []dict.Group
	// bits does not count those whose number varies.
	bits int
}

func (l fieldList) find(name string) (int, bool) {
	return dict.FindName(name, l.names())
}

func (l fieldList) names() []string {
	names := make([]string, len(l.fields))
	for i := range l.fields {
		names[i] = l.fields[i].Name
	}
	return names
}

// then returns a list with another after it. It shares no field with either.
func (l fieldList) then(next fieldList) fieldList {
	joined := fieldList{fields: slices.Concat(l.fields, next.fields), groups: slices.Concat(l.groups, next.groups), bits: l.bits + next.bits}
	for i := range next.fields {
		joined.fields[len(l.fields)+i].end += l.bits
	}
	return joined
}

// fieldReader reads one list of fields.
type fieldReader struct {
	*parser
	fieldList
	littleEndian bool
	// before has the fields of the header, which may count those of the list.
	before fieldList
}

// fieldList reads a mapping of names to types, which must fill whole bytes.
func (r *layoutReader) fieldList(n *yaml.Node, before fieldList) fieldList {
	fields := fieldReader{parser: r.parser, littleEndian: r.littleEndian, before: before}
	failures := r.failures
	fields.members(n, "", 0)
	if odd := fields.bits % 8; odd != 0 && r.failures == failures {
		r.failf(n, "these fields end %d bits into a byte: fill it with a field such as SPARE: u%d", odd, 8-odd)
	}
	return fields.fieldList
}

func (r *fieldReader) members(n *yaml.Node, prefix string, depth int) {
	for _, entry := range r.namedPairs(n, "fields and their types") {
		if len(r.fields) >= maxLayoutFields || r.bits > maxLayoutBits {
			r.failf(entry.key, "a packet is over the limit of %d fields or %d bytes", maxLayoutFields, dict.LongestPacket)
			return
		}
		name := prefix + r.text(entry.key, "a field's name", "")
		if valueOf(entry.value, "fields") != nil {
			r.structure(entry.value, name, depth+1)
		} else {
			r.field(entry, name)
		}
	}
}

// structure reads fields that are named after their struct, and are lists if that repeats.
func (r *fieldReader) structure(n *yaml.Node, name string, depth int) {
	o := r.object(n, "struct", "fields", "count", "max", "doc")
	if depth > maxStructDepth {
		r.failf(n, "structs are over the limit of %d levels", maxStructDepth)
		return
	}
	var repeat *dict.Amount
	var most int
	if count := o.get("count"); count != nil {
		repeat, most = r.amount(count, r.text(count, "a number or a field's name", "1"), o.get("max"), name)
	}
	first := len(r.fields)
	start := r.bits
	outer := len(r.groups)
	r.members(o.get("fields"), name+".", depth)
	size := r.bits - start
	switch {
	case len(r.fields) == first:
		r.failf(n, "a struct needs at least one field")
		return
	case o.get("count") == nil:
		return
	case start%8 != 0 || size%8 != 0:
		r.failf(n, "a struct with a count must start and end on whole bytes")
	}
	r.bits = start
	if repeat == nil {
		repeat = &dict.Amount{Plus: int64(most)}
		r.bits += min(size*most, maxLayoutBits+8)
	}
	for i := first; i < len(r.fields); i++ {
		r.fields[i].varies = true
		r.fields[i].end = r.bits
	}
	r.groups = slices.Insert(r.groups, outer, dict.Group{
		Name: name, First: r.fields[first].Name, Last: r.fields[len(r.fields)-1].Name, Place: dict.AfterPrevious, Repeat: repeat, Max: most,
	})
}

var fieldKeys = []string{
	"type", "count", "max", "byte_order", "unit", "scale", "offset", "polynomial", "states",
	"valid", "warning", "critical", "value", "default", "length", "from", "doc",
}

// arrayType is a type with a count, as in i16[4], bytes[N] or char[].
var arrayType = text.Regexp(`^(.*?)\s*\[\s*([^\[\]]*?)\s*\]$`)

func (r *fieldReader) field(entry pair, name string) {
	keys := entry.value
	if keys.Kind != yaml.MappingNode {
		keys = mappingOf(word("type"), entry.value)
	}
	o := r.object(keys, "field", fieldKeys...)
	failures := r.failures
	typeName := r.text(o.need("type"), "a type, such as u16, f32 or char[8]", "")
	countNode := o.get("count")
	count := r.text(countNode, "a number or a field's name", "")
	if parts := arrayType().FindStringSubmatch(typeName); parts != nil {
		if countNode != nil {
			r.failf(countNode, "the type %s has a count already", typeName)
		}
		typeName = parts[1]
		count = cmp.Or(parts[2], "rest")
		countNode = o.get("type")
	}
	if r.failures > failures || o.get("type") == nil {
		return
	}
	f := writtenField{node: entry.key, length: o.get("length")}
	f.Name = name
	f.Place = dict.AfterPrevious
	f.Source = r.sourceAt(entry.key)
	order, err := setType(&f.Field, typeName)
	if err != nil {
		r.fail(o.get("type"), err)
		return
	}
	r.setOrder(&f.Field, cmp.Or(r.byteOrder(o.get("byte_order")), order))
	r.setCount(&f, o, countNode, count)
	r.describe(&f, o)
	if !f.varies {
		r.bits += f.Width * max(f.Count, 1)
	}
	f.end = r.bits
	r.fields = append(r.fields, f)
}

func (p *parser) sourceAt(n *yaml.Node) dict.Source {
	return dict.Spec(Position{File: p.Name, Line: n.Line}.String())
}

func (p *parser) byteOrder(n *yaml.Node) string { return p.choice(n, "byte order", "big", "little") }

var numberType = text.Regexp(`^(u|uint|i|s|int|f|float)(\d{1,3})(?:_t)?_?(le|be)?$`)

// typeNames are what an unknown type is likened to.
var typeNames = []string{
	"u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64", "f32", "f64", "bool", "char", "bytes", "float", "double", "crc16_ccitt", "crc32", "sum8",
}

// setType gives a field its kind and width, and returns any byte order that the type names.
func setType(f *dict.Field, name string) (order string, err error) {
	folded := fold(name)
	folded = cmp.Or(map[string]string{"float": "f32", "double": "f64"}[folded], folded)
	f.Width = 8
	switch folded {
	case "bool":
		f.Kind = dict.Boolean
		return "", nil
	case "char", "string":
		f.Kind = dict.String
		return "", nil
	case "bytes":
		f.Kind = dict.Bytes
		return "", nil
	case "int", "unsigned", "long", "short", "uint":
		return "", fmt.Errorf("the size of %s depends on the compiler: write its bits, as in i32 or u16", folded)
	}
	if check, width, err := custom.NamedCheck(folded); err == nil {
		f.Width = width
		f.Layout = &dict.Layout{Check: &check}
		return "", nil
	} else if strings.HasPrefix(folded, "crc") {
		return "", err
	}
	parts := numberType().FindStringSubmatch(folded)
	if parts == nil {
		return "", text.Unknown("type", name, typeNames)
	}
	f.Width, _ = strconv.Atoi(parts[2]) // it is a few digits
	f.Kind = map[byte]dict.Kind{'u': dict.Unsigned, 'i': dict.Signed, 's': dict.Signed, 'f': dict.Float}[folded[0]]
	switch {
	case f.Kind == dict.Float && !slices.Contains([]int{16, 32, 64}, f.Width):
		return "", fmt.Errorf("a float has 16, 32 or 64 bits, not %d", f.Width)
	case f.Width < 1 || f.Width > 64:
		return "", fmt.Errorf("an integer has 1 to 64 bits, not %d", f.Width)
	}
	return map[string]string{"le": "little", "be": "big"}[parts[3]], nil
}

func holdsBytes(f *dict.Field) bool { return f.Kind == dict.String || f.Kind == dict.Bytes }

// setOrder lays out a little-endian bit field as C compilers do, from the low bit of each byte.
func (r *fieldReader) setOrder(f *dict.Field, order string) {
	switch {
	case holdsBytes(f) || order == "big" || order == "" && !r.littleEndian:
	case f.Width%8 != 0 || r.bits%8 != 0:
		f.Order = dict.LittleEndianBits
	case f.Width > 8:
		f.Order = dict.LittleEndian
	}
}

func (r *fieldReader) setCount(f *writtenField, o object, n *yaml.Node, count string) {
	if n == nil {
		if holdsBytes(&f.Field) {
			r.failf(o.get("type"), "%s needs a size: a number, a field's name, or nothing for the rest of the packet, as in bytes[8], bytes[N] or bytes[]", f.Name)
		}
		if most := o.get("max"); most != nil {
			r.failf(most, "max is the greatest count, and this field has no count; valid gives a range of values")
		}
		return
	}
	amount, most := r.amount(n, count, o.get("max"), f.Name)
	f.Count = most
	f.Stride = f.Width
	switch {
	case f.Layout != nil:
		r.failf(n, "a check is one number, and has no count")
	case amount == nil:
	case f.Width%8 != 0:
		r.failf(n, "where the count varies, each element must be whole bytes, not %d bits", f.Width)
	case holdsBytes(&f.Field):
		if !amount.Rest {
			amount.Times = 8
		}
		f.Layout = &dict.Layout{Size: amount}
	default:
		f.Layout = &dict.Layout{Count: amount}
	}
	f.varies = amount != nil
}

// amount reads a count. For a number, it returns just that. Otherwise most is 0 if only the packet's size limits it.
func (r *fieldReader) amount(n *yaml.Node, count string, limit *yaml.Node, counted string) (amount *dict.Amount, most int) {
	if number, err := text.Integer(count); err == nil {
		if number < 1 || number > maxLayoutBits {
			r.failf(n, "a count must be 1 to %d, not %d", maxLayoutBits, number)
			return nil, 1
		}
		if limit != nil {
			r.failf(limit, "max is for a count that varies")
		}
		return nil, int(number)
	}
	most = r.countUpTo(limit, "max", dict.LongestPacket)
	earlier := r.before.then(r.fieldList)
	i, ok := earlier.find(counted[:strings.LastIndex(counted, ".")+1] + count)
	if !ok {
		i, ok = earlier.find(count)
	}
	switch {
	case !ok && fold(count) == "rest":
		return &dict.Amount{Rest: true}, most
	case !ok:
		r.fail(n, text.Unknown("earlier field", count, earlier.names()))
		return nil, 1
	}
	counter := &earlier.fields[i]
	if counter.Kind != dict.Unsigned && counter.Kind != dict.Signed || counter.Count > 0 || counter.length != nil {
		r.failf(n, "%s cannot give a count, which takes one integer that is no length; for all that a length leaves, write [] or count: rest", counter.Name)
	}
	if most == 0 && counter.Width <= 12 {
		_, greatest := counter.Range()
		most = int(greatest)
	}
	return &dict.Amount{Field: counter.Name, Raw: true}, most
}
