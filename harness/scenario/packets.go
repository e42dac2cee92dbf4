package scenario

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// This file reads the packets and commands that a spacecraft file lays out itself.

// maxAllFields limits the fields of all packets and commands, each with its header and trailer.
const maxAllFields = 200_000

// The positions of the fields of [custom.SpacePacket].
const (
	versionField = iota
	typeField
	secondaryFlagField
	apidField
	sequenceFlagsField
	_
	lengthField
)

type layoutReader struct {
	*parser
	littleEndian bool
	fields       int
}

// envelope is what all packets share, or all commands.
type envelope struct {
	header, trailer fieldList
	ccsds           bool
	// apid, if set, is that of those which give none.
	apid *yaml.Node
	// what is packet or command, and body the key of its fields. id names the field that numbers them.
	what, body, id string
}

// unit is one packet or command, from its first bit to its last.
type unit struct {
	fieldList
	name *yaml.Node
	keys object
	// constants has, by position, the codes that tell it from others.
	constants map[int]int64
}

// layouts reads the keys packets and commands, and those that shape them.
func (p *parser) layouts(o object) *custom.Definition {
	def := &custom.Definition{Initial: map[string]string{}}
	r := &layoutReader{parser: p, littleEndian: p.byteOrder(o.get("byte_order")) == "little"}
	header := o.get("header")
	if header != nil && header.Kind != yaml.MappingNode {
		if fold(header.Value) == "own" && o.get("packets") != nil {
			p.failf(header, "give the header's fields, as in {SYNC: {type: u16, value: 0xEB90}, ID: u8}, or {} for none")
		}
		header = nil
	}
	if !hasKey(o.node, "packets", "commands") {
		for _, key := range layoutKeys {
			header = cmp.Or(header, o.get(key))
		}
		if header != nil {
			p.failf(header, "this is for the keys packets and commands, and there are none")
		}
		return def
	}
	if section := o.get("packets"); section != nil {
		e := r.envelope(header, o.get("secondary_header"), o.get("trailer"), o.get("apid"))
		e.what = "packet"
		e.body = "fields"
		e.id = "ID"
		r.packets(section, e, def)
	}
	if section := o.get("commands"); section != nil {
		e := r.envelope(cmp.Or(o.get("command_header"), header), o.get("command_secondary_header"),
			cmp.Or(o.get("command_trailer"), o.get("trailer")), cmp.Or(o.get("command_apid"), o.get("apid")))
		e.what = "command"
		e.body = "args"
		e.id = "OPCODE"
		r.commands(section, e, def)
	}
	return def
}

func (r *layoutReader) envelope(header, secondary, trailer, apid *yaml.Node) envelope {
	e := envelope{ccsds: header == nil, apid: apid}
	if e.ccsds {
		for _, f := range custom.SpacePacket().Layout.Fields {
			e.header.bits += f.Width
			e.header.fields = append(e.header.fields, writtenField{Field: f, end: e.header.bits})
		}
		e.header.fields[secondaryFlagField].initial = new("0")
		if secondary != nil && len(secondary.Content) > 0 {
			e.header.fields[secondaryFlagField].initial = new("1")
		}
	} else {
		e.header = r.fieldList(header, fieldList{})
	}
	e.header = e.header.then(r.fieldList(secondary, e.header))
	e.trailer = r.fieldList(trailer, fieldList{})
	for _, f := range e.header.then(e.trailer).fields {
		if f.varies {
			r.failf(f.node, "a header or trailer has one size, and no struct with a count")
		}
	}
	r.measure(e.header, e)
	return e
}

// measure turns what each length field measures into the byte from which it counts.
func (r *layoutReader) measure(l fieldList, e envelope) {
	for i := range l.fields {
		f := &l.fields[i]
		if f.length == nil {
			continue
		}
		from := 0
		if _, err := text.Integer(f.length.Value); err == nil {
			from = r.countUpTo(f.length, "the bytes that a length leaves out", dict.LongestPacket)
		} else {
			measured := r.choice(f.length, "length", "packet", "rest", "data")
			from = map[string]int{"rest": (f.end + 7) / 8, "data": (e.header.bits + e.trailer.bits) / 8}[measured]
		}
		f.Layout = &dict.Layout{Measure: &dict.Measure{From: from}}
		f.length = nil
	}
}

// units reads each packet or command of a section.
func (r *layoutReader) units(section *yaml.Node, e envelope, moreKeys ...string) []*unit {
	var all []*unit
	for _, entry := range r.namedPairs(section, e.what+"s by their names") {
		failures := r.failures
		u := r.unit(entry, e, moreKeys)
		r.fields += len(u.fields) + 1
		if r.fields > maxAllFields {
			r.failf(entry.key, "the packets and commands are over the limit of %d fields", maxAllFields)
			break
		}
		if r.failures == failures {
			all = append(all, u)
		}
	}
	return all
}

func (r *layoutReader) unit(entry pair, e envelope, moreKeys []string) *unit {
	o := r.object(entry.value, e.what, append([]string{e.body, "apid", "id", "opcode", "match", "doc"}, moreKeys...)...)
	u := &unit{fieldList: e.header.then(fieldList{}), name: entry.key, keys: o, constants: map[int]int64{}}
	switch apid := o.get("apid"); {
	case !e.ccsds && apid != nil:
		r.failf(apid, "a header of your own has no APID: use id or match")
	case e.ccsds && cmp.Or(apid, e.apid) != nil:
		u.constants[apidField] = int64(r.apid(cmp.Or(apid, e.apid)))
	case e.ccsds && !o.hasUnknown:
		r.failf(entry.key, `the %s needs the key "apid", or the spacecraft one for all`, e.what)
	}
	if key := o.oneOf("id", "opcode"); key != "" {
		i := u.idField(e.id, r.sourceAt(o.get(key)))
		u.constants[i] = r.code(&u.fields[i], o.get(key))
	}
	opening := len(u.fields)
	u.fieldList = u.then(r.fieldList(o.get(e.body), u.fieldList)).then(e.trailer)
	for i := opening; i < len(u.fields)-len(e.trailer.fields); i++ {
		if f := &u.fields[i]; f.Fixed != nil && !f.varies {
			u.constants[i] = *f.Fixed
		}
	}
	for _, test := range r.namedPairs(o.get("match"), "fields and their values") {
		i, ok := u.find(test.key.Value)
		if !ok {
			r.fail(test.key, text.Unknown("field", test.key.Value, u.names()))
			continue
		}
		u.constants[i] = r.code(&u.fields[i], test.value)
	}
	r.measure(u.fieldList, e)
	r.leaveRoom(u)
	if u.bits > maxLayoutBits {
		r.failf(entry.key, "the %s is over the limit of %d bytes", e.what, dict.LongestPacket)
	}
	return u
}

// idField returns the position of the header's field ID or OPCODE. If there is none, it adds a byte of the preferred name.
func (u *unit) idField(preferred string, source dict.Source) int {
	for _, name := range []string{preferred, "ID", "OPCODE"} {
		if i, ok := u.find(name); ok {
			return i
		}
	}
	id := dict.Field{Name: preferred, Width: 8, Place: dict.AfterPrevious, Doc: "Tells it from the others", Source: source}
	u.fieldList = u.then(fieldList{fields: []writtenField{{Field: id, end: id.Width}}, bits: id.Width})
	return len(u.fields) - 1
}

// leaveRoom makes what takes the rest of a unit leave the bits of the fields after it.
func (r *layoutReader) leaveRoom(u *unit) {
	leave := func(rest *dict.Amount, last int) {
		if !rest.Rest {
			return
		}
		rest.Spare = u.bits - u.fields[last].end
		if i := slices.IndexFunc(u.fields[last+1:], func(f writtenField) bool { return f.varies }); i >= 0 {
			r.failf(u.fields[last+1+i].node, "%s takes the rest of the %s, so only plain fields of one size can follow it", u.fields[last].Name, u.keys.what)
		}
	}
	for i, f := range u.fields {
		if f.varies && f.Layout != nil && cmp.Or(f.Layout.Count, f.Layout.Size) != nil {
			leave(cmp.Or(f.Layout.Count, f.Layout.Size), i)
		}
	}
	for _, g := range u.groups {
		leave(g.Repeat, slices.Index(u.names(), g.Last))
	}
}

// record returns the layout of a unit's first fields.
func (r *layoutReader) record(u *unit, name string, fields int) dict.Record {
	layout := dict.Record{Name: name, Doc: r.text(u.keys.get("doc"), "a description", ""), Source: r.sourceAt(u.name)}
	for _, f := range u.fields[:fields] {
		layout.Fields = append(layout.Fields, f.Field)
	}
	if fields == len(u.fields) {
		layout.Groups = u.groups
	}
	return layout
}

// failLayout reports a faulty layout at the field that the error names, or else at the unit.
func (r *layoutReader) failLayout(u *unit, err error) {
	for _, f := range slices.Backward(u.fields) {
		if f.node != nil && (strings.Contains(err.Error(), " "+f.Name+":") || strings.Contains(err.Error(), `"`+f.Name+`"`)) {
			r.fail(f.node, err)
			return
		}
	}
	r.fail(u.name, err)
}

func (r *layoutReader) commands(section *yaml.Node, e envelope, def *custom.Definition) {
	if e.ccsds {
		primary := e.header.fields
		primary[versionField].Fixed = new(int64(0))
		primary[typeField].Fixed = new(int64(1))
		primary[sequenceFlagsField].Fixed = new(int64(3))
		primary[secondaryFlagField].Fixed = new(int64(0))
		if *primary[secondaryFlagField].initial == "1" {
			primary[secondaryFlagField].Fixed = new(int64(1))
		}
		primary[lengthField].Layout = &dict.Layout{Measure: &dict.Measure{From: ccsds.PacketHeaderSize + 1}}
	}
	taken := map[string]*unit{}
	for _, u := range r.units(section, e) {
		defaults := map[string]string{}
		for i := range u.fields {
			f := &u.fields[i]
			if code, ok := u.constants[i]; ok {
				f.Fixed = &code
			}
			inEnvelope := i < len(e.header.fields) || i >= len(u.fields)-len(e.trailer.fields)
			switch {
			case f.Fixed != nil || f.Layout != nil && (f.Layout.Measure != nil || f.Layout.Check != nil):
			case f.initial != nil:
				defaults[f.Name] = *f.initial
			case inEnvelope && f.Count == 0 && f.Limits == nil && f.Plain(false):
				defaults[f.Name] = "0"
			}
		}
		if e.ccsds && u.bits == 8*ccsds.PacketHeaderSize {
			r.failf(u.name, "a space packet has at least one byte after its header: give the command an opcode or an argument")
		}
		command, err := dict.MakeCommand(r.record(u, u.name.Value, len(u.fields)), defaults)
		if err != nil {
			r.failLayout(u, err)
			continue
		}
		if r.isDistinct(u, u.constantsIn(0, len(u.fields)), taken) {
			def.Commands = append(def.Commands, command)
		}
	}
}

// test returns what a unit's constants ask of some of its fields, or nil if nothing.
func (u *unit) test(from, to int) *dict.Test {
	var all []dict.Test
	for _, i := range slices.Sorted(maps.Keys(u.constants)) {
		if f := &u.fields[i]; i >= from && i < to {
			all = append(all, dict.Test{Field: f.Name, Raw: true, Value: f.Raw(u.constants[i])})
		}
	}
	switch len(all) {
	case 0:
		return nil
	case 1:
		return &all[0]
	}
	return &dict.Test{All: all}
}

// constantsIn describes the constants among some of a unit's fields by their places, whatever their names.
func (u *unit) constantsIn(from, to int) string {
	var b strings.Builder
	for _, i := range slices.Sorted(maps.Keys(u.constants)) {
		if f := &u.fields[i]; i >= from && i < to {
			fmt.Fprintln(&b, f.end, f.Width, f.Order, u.constants[i])
		}
	}
	return b.String()
}

// isDistinct reports whether no earlier unit has the same constants, which would be a mistake.
func (r *layoutReader) isDistinct(u *unit, constants string, taken map[string]*unit) bool {
	if twin := taken[constants]; twin != nil {
		r.failf(u.name, "nothing tells %s from %s on line %d: give each its own apid, id or match, or its own value in a field that both open with",
			u.name.Value, twin.name.Value, twin.name.Line)
		return false
	}
	taken[constants] = u
	return true
}
