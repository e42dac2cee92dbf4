package export

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// sequence is a container whose entries follow one another with nothing between, which is all that some readers of XTCE understand.
type sequence struct {
	name, doc string
	abstract  bool
	base      *sequence
	// match has parameters' names for its fields.
	match   []dict.Match
	entries []*parameter
}

// parameter is one number, or one string of bytes.
type parameter struct {
	name string
	// alias is the field's own name, if XTCE cannot spell that.
	alias string
	field *dict.Field // nil for spare bits
	// bits is its size. A binary one grows by step for each count of the parameter sizedBy.
	bits, step int
	binary     bool
	sizedBy    string
}

// element is a parameter in its place. It is there only if the field counter reaches need.
type element struct {
	parameter
	bit     int
	counter string
	need    int64
}

// flattener turns a dictionary into sequences.
type flattener struct {
	sequences  []*sequence
	parameters []*parameter
	byName     map[string]*parameter
	// exported holds the names of each record's fields that have a parameter.
	exported map[*dict.Record]map[string]bool
	limits   []string
	err      error
}

// cursor is how far a line of sequences has come.
type cursor struct {
	*dict.Container
	sequence *sequence
	bit      int
	length   *dict.Length
	// known holds the single fields so far, by name.
	known map[string]knownField
}

type knownField struct {
	parameter   string
	least, most int64
}

func flatten(d *dict.Dictionary) *flattener {
	f := &flattener{byName: map[string]*parameter{}, exported: map[*dict.Record]map[string]bool{}}
	for _, r := range d.Records {
		f.exported[r] = map[string]bool{}
	}
	for _, c := range roots(d) {
		if f.err = checkContainer(c, xtceLacks); f.err != nil {
			return f
		}
		if c.Stream == "" {
			f.standAlone(c)
		} else {
			f.place(c, cursor{})
		}
	}
	for _, r := range d.Records {
		if err := checkFields(r.Name, r.Fields, xtceLacks); err != nil {
			f.limit("%v. The record is left out.", err)
			delete(f.exported, r)
			continue
		}
		if fields := r.Shifted(0); slices.ContainsFunc(fields, func(field dict.Field) bool { return !f.exported[r][field.Name] }) {
			f.standAlone(&dict.Container{Name: r.Name, Doc: r.Doc, Record: r, Fields: fields, Size: r.Size})
		}
	}
	return f
}

func roots(d *dict.Dictionary) []*dict.Container {
	if d.Containers == nil {
		return nil
	}
	return d.Containers()
}

func (f *flattener) limit(format string, a ...any) {
	if s := fmt.Sprintf(format, a...); !slices.Contains(f.limits, s) {
		f.limits = append(f.limits, s)
	}
}

// standAlone makes a root of a layout, and another for each case that its own earlier bits do not tell.
func (f *flattener) standAlone(c *dict.Container) {
	f.limit("%s: gathering its bytes from packets or frames. Its container stands alone, for bytes that have been gathered.", c.Name)
	all := elements(c, nil, 0)
	i := slices.IndexFunc(all, func(e element) bool {
		return e.field.When != nil && !slices.ContainsFunc(all, func(by element) bool { return by.field.Name == e.field.When.Field && by.bit < e.bit })
	})
	if i < 0 {
		f.place(c, cursor{})
		return
	}
	by := all[i].field.When.Field
	f.limit("%s: which fields it has depends on %s, which no earlier bits tell. Choose among the containers %s__%s_N; %s has what they share.", c.Name, by, c.Name, by, c.Name)
	var codes []int64
	for _, e := range all {
		if when := e.field.When; when != nil && when.Field == by {
			codes = append(codes, when.In...)
		}
	}
	slices.Sort(codes)
	variant := func(name, doc string, code int64) {
		v := *c
		v.Name = name
		v.Doc = doc
		v.Fields = nil
		for _, field := range c.Fields {
			if field.When != nil && field.When.Field == by {
				if !slices.Contains(field.When.In, code) {
					continue
				}
				field.When = nil
			}
			v.Fields = append(v.Fields, field)
		}
		f.place(&v, cursor{})
	}
	variant(c.Name, c.Doc, math.MinInt64)
	for _, code := range slices.Compact(codes) {
		variant(fmt.Sprintf("%s__%s_%d", c.Name, by, code), fmt.Sprintf("%s when %s is %d.", c.Name, by, code), code)
	}
}

// parameterName keeps a record's name apart from its field's, since either may hold one underscore.
func parameterName(r *dict.Record, field string) string {
	switch {
	case r != nil:
		return distinctName(r.Name) + "__" + distinctName(field)
	case field == "apid":
		return "PKT_APID"
	}
	return distinctName(field)
}

// elements lists a container's from a bit on, in order.
func elements(c *dict.Container, length *dict.Length, from int) (all []element) {
	for i := range c.Fields {
		field := &c.Fields[i]
		if field.Width == 0 || field.Bit < from {
			continue
		}
		e := element{parameter: parameter{name: parameterName(c.Record, field.Name), field: field, bits: field.Width}, bit: field.Bit, counter: field.CountField}
		if c.Record != nil && e.name != c.Record.Name+"__"+field.Name {
			e.alias = c.Record.Name + "." + field.Name
		}
		octets := field.Width == 8 && field.Stride == 8 && field.At == nil && field.Bit%8 == 0
		events := field.CountField != "" && length != nil && c.Size == 0 && field.Type(false) == dict.IntReading && !field.Converts() && field.Encoding == dict.Usual
		if field.Kind == dict.String || octets && (field.Kind == dict.Bytes || events) {
			e.binary = true
			e.bits = 8 * field.Count
			all = append(all, e)
			continue
		}
		for k := range max(field.Count, 1) {
			one := e
			one.bit = field.BitOf(k)
			one.need = int64(k + 1)
			if field.IsArray() {
				one.name = fmt.Sprintf("%s_%d", e.name, k)
			}
			if field.IsArray() && e.alias != "" {
				one.alias = fmt.Sprintf("%s[%d]", e.alias, k)
			}
			all = append(all, one)
		}
	}
	slices.SortStableFunc(all, func(a, b element) int { return a.bit - b.bit })
	return all
}

// countByLength makes the unit's length stand in for the counts that are not sent.
func countByLength(all []element, at cursor) {
	type set struct {
		counter string
		number  int64
	}
	ends := map[set]int{}
	for _, e := range all {
		ends[set{e.counter, e.need}] = e.bit + e.bits // the last is the greatest
	}
	for i := range all {
		e := &all[i]
		if _, sent := at.known[e.counter]; e.counter == "" || sent || slices.ContainsFunc(at.Fields, func(f dict.Field) bool { return f.Name == e.counter && f.Width > 0 }) {
			continue
		}
		if at.length == nil {
			e.counter = ""
			continue
		}
		bytes := (ends[set{e.counter, e.need}]+7)/8 - at.length.From
		e.counter = at.length.Field
		e.need = int64(roundUp(bytes, at.length.Step))
	}
}

func roundUp(n, multiple int) int {
	multiple = max(multiple, 1)
	return (n + multiple - 1) / multiple * multiple
}

// place adds a container and its children.
func (f *flattener) place(c *dict.Container, at cursor) {
	at = f.open(at, c.Name, c.Doc, c.Match...)
	at.Container = c
	at.length = cmp.Or(c.Length, at.length)
	at.sequence.abstract = len(c.Children) > 0
	for _, field := range c.Fields {
		if c.Record != nil && field.Width > 0 && field.Bit < at.bit {
			f.exported[c.Record][field.Name] = true
		}
	}
	all := elements(c, at.length, at.bit)
	countByLength(all, at)
	for _, e := range all {
		if e.counter != e.field.CountField && at.length == nil {
			f.limit("%s: how many elements it has, since %s is not sent. It is given at its greatest length.", c.Record.Name, e.field.CountField)
		}
	}
	f.lay(at, all)
}

// open starts a sequence that goes on from a cursor.
func (f *flattener) open(at cursor, name, doc string, match ...dict.Match) cursor {
	s := &sequence{name: name, doc: doc, base: at.sequence}
	known := map[string]knownField{}
	maps.Copy(known, at.known)
	for _, m := range match {
		k := known[m.Field]
		if !m.Not {
			k.least = max(k.least, m.Least)
			k.most = min(k.most, m.Most)
		}
		known[m.Field] = k
		m.Field = k.parameter
		s.match = append(s.match, m)
	}
	f.sequences = append(f.sequences, s)
	at.sequence = s
	at.known = known
	return at
}

func (f *flattener) lay(at cursor, all []element) {
	stem := at.sequence.name
	links := 0
	for i, e := range all {
		if when := e.field.When; when != nil {
			k, told := at.known[when.Field]
			if !told {
				f.limit("%s: the fields that depend on %s, within a packet or frame. There they are spare bits.", at.Record.Name, when.Field)
				continue
			}
			if k.least < k.most {
				f.branch(at, all[i:], when.Field)
				return
			}
			if !slices.Contains(when.In, k.least) {
				continue
			}
		}
		counter := at.known[e.counter]
		if e.counter != "" && e.binary {
			f.rest(at, e, counter)
			return
		}
		// An element that lies in the padding is there whatever the count.
		if e.counter != "" && e.need > counter.least && e.bit+e.bits > roundUp(at.bit, 8*at.Multiple) {
			if at.bit < at.end() {
				f.finish(f.open(at, fmt.Sprintf("%s__end_%d", stem, links), "", dict.Match{Field: e.counter, Least: math.MinInt64, Most: e.need - 1}))
			}
			at = f.open(at, fmt.Sprintf("%s__part_%d", stem, links), "", dict.Match{Field: e.counter, Least: e.need, Most: math.MaxInt64})
			links++
		}
		f.spare(&at, e.bit)
		f.add(&at, e.parameter)
		if least, most := e.field.Range(); !e.field.IsArray() {
			at.known[e.field.Name] = knownField{parameter: e.name, least: least, most: most}
		}
	}
	f.finish(at)
}

// end returns the bit at which a unit ends, if it has no more elements.
func (at cursor) end() int {
	if len(at.Children) > 0 {
		return at.bit
	}
	return max(8*at.Size, roundUp(at.bit, 8*max(at.Multiple, 1)))
}

func (f *flattener) finish(at cursor) {
	f.spare(&at, at.end())
	for _, child := range at.Children {
		f.place(child, at)
	}
}

// rest ends a unit with a string of bytes whose size an earlier field tells.
func (f *flattener) rest(at cursor, e element, counter knownField) {
	f.spare(&at, e.bit)
	e.sizedBy = counter.parameter
	e.bits = 0
	e.step = 8
	if at.length != nil && e.counter == at.length.Field {
		e.bits = 8*at.length.From - e.bit
	}
	f.add(&at, e.parameter)
	if at.Size > 0 && (at.length == nil || e.counter != at.length.Field) {
		f.add(&at, parameter{name: e.name + "_unused", binary: true, sizedBy: e.sizedBy, bits: 8*at.Size - e.bit, step: -8})
	}
}

// branch goes on in one sequence for each run of a field's codes that have the same elements.
func (f *flattener) branch(at cursor, all []element, by string) {
	at.sequence.abstract = true
	present := func(code int64) []element {
		return slices.DeleteFunc(slices.Clone(all), func(e element) bool {
			return e.field.When != nil && e.field.When.Field == by && !slices.Contains(e.field.When.In, code)
		})
	}
	k := at.known[by]
	for least := k.least; least <= k.most; {
		these := present(least)
		most := least
		for most < k.most && slices.Equal(these, present(most+1)) {
			most++
		}
		next := f.open(at, fmt.Sprintf("%s__%s_%d", at.sequence.name, by, least), "", dict.Match{Field: by, Least: least, Most: most})
		next.known[by] = knownField{parameter: k.parameter, least: least, most: least} // one code stands for them all
		f.lay(next, these)
		least = most + 1
	}
}

// spare fills up to a bit. A binary parameter must be whole bytes, and an integer is kept to 32 bits.
func (f *flattener) spare(at *cursor, to int) {
	if to < at.bit {
		f.err = cmp.Or(f.err, fmt.Errorf("%s has two fields at bit %d", at.sequence.name, to))
	}
	for at.bit < to {
		p := parameter{bits: to - at.bit}
		if p.bits > 32 && at.bit%8 != 0 {
			p.bits = 8 - at.bit%8
		} else if p.bits > 32 {
			p.bits, p.binary = p.bits&^7, p.bits&^7 > 32
		}
		p.name = fmt.Sprintf("spare_%d", p.bits)
		f.add(at, p)
	}
}

func (f *flattener) add(at *cursor, p parameter) {
	shared := f.byName[p.name]
	if shared == nil {
		shared = &p
		f.byName[p.name] = shared
		f.parameters = append(f.parameters, shared)
	} else if shared.bits != p.bits || shared.sizedBy != p.sizedBy || p.field != nil && p.field.Name != shared.field.Name {
		f.err = cmp.Or(f.err, fmt.Errorf("two different parameters would be named %s", p.name))
	}
	if p.field != nil && at.Record != nil {
		f.exported[at.Record][p.field.Name] = true
	}
	if p.field != nil {
		for _, lost := range xtceOmits(p.field) {
			f.limit("%s.%s: %s.", at.Name, p.field.Name, lost)
		}
	}
	at.sequence.entries = append(at.sequence.entries, shared)
	at.bit += p.bits
}

// workedOut lists for each record the fields that have no parameter, since they have no bits of their own.
func (f *flattener) workedOut(d *dict.Dictionary) (limits []string) {
	for _, r := range d.Records {
		if f.exported[r] == nil {
			continue
		}
		var names []string
		for _, field := range r.Fields {
			if !f.exported[r][field.Name] && f.byName[parameterName(nil, field.Name)] == nil {
				names = append(names, field.Name)
			}
		}
		if len(names) > 0 {
			limits = append(limits, fmt.Sprintf("%s: what a decoder works out, decompresses or finds by a map: %s.", r.Name, strings.Join(names, ", ")))
		}
	}
	return limits
}
