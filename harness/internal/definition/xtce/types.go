package xtce

import (
	"cmp"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A dataType is a parameter type or an argument type: an array, an aggregate, or else that of a single field.
type dataType struct {
	definition
	isArgument bool
	// lineage has its own element, and then those of its base types.
	lineage []*element
	// weight is the work of using it, beyond that of a plain field.
	weight  int
	initial *initialValue
	doc     string

	element    *dataType
	dimensions []*quantity
	members    []member

	// field has all that does not depend on other fields. Encoded says that the type tells how it is sent.
	field   dict.Field
	encoded bool
	// takesRest marks a block that ends with its packet or command.
	takesRest bool
	// size is the bits of a string or block, unless its text tells them.
	size         *quantity
	significance []int
	check        *dict.Check
	calibration  calibration
	limits       limits
	time         *timeType
}

type member struct {
	at        *element
	name, doc string
	of        *dataType
	initial   *initialValue
}

// An initialValue is the text of an initialValue or an argumentValue.
type initialValue struct {
	at   *element
	text string
	// raw says that it is the number before calibration.
	raw bool
}

func readInitial(e *element) *initialValue {
	written, given := e.lookUp("initialValue")
	if !given {
		return nil
	}
	return &initialValue{at: e, text: written}
}

// inherited returns the first child of one of some names that the type or one of its bases has.
func (t *dataType) inherited(names ...string) *element {
	for _, e := range t.lineage {
		for _, name := range names {
			if found := e.child(name); found != nil {
				return found
			}
		}
	}
	return nil
}

// having returns the element of the type, or of its nearest base, that has an attribute.
func (t *dataType) having(attribute string) *element {
	for _, e := range t.lineage {
		if _, given := e.lookUp(attribute); given {
			return e
		}
	}
	return nil
}

// findType resolves a reference to a type. One of the other set will do.
func (d *definition) findType(e *element, attribute string, isArgument bool) *dataType {
	if isArgument {
		return resolve(d, e, attribute, &d.argumentTypes, &d.parameterTypes)
	}
	return resolve(d, e, attribute, &d.parameterTypes, &d.argumentTypes)
}

// read reads the type, once. Its lineage is set at once, so that a type that is its own base is found out.
func (t *dataType) read() {
	if t.lineage != nil {
		return
	}
	t.lineage = []*element{t.at}
	base := t.readBase()
	if base != nil {
		t.lineage = append(t.lineage, base.lineage...)
		t.fault = cmp.Or(t.fault, base.fault)
		t.initial = base.initial
		t.doc = base.doc
		t.weight = base.weight
	}
	t.weight += t.at.size / 16
	if t.spend(t.at, t.weight) != nil {
		t.fault = t.exhausted
		t.at.skip()
		return
	}
	t.initial = cmp.Or(readInitial(t.at), t.initial)
	t.doc = cmp.Or(describe(t.at), t.doc)

	// XTCE 1.2 itself spells one of them RelativeTimeAgumentType.
	class := strings.NewReplacer("ParameterType", "", "ArgumentType", "", "AgumentType", "").Replace(t.at.name)
	switch class {
	case "Array":
		t.element = t.findType(t.at, "arrayTypeRef", t.isArgument)
		t.at.get("numberOfDimensions") // XTCE 1.1 has the dimensions themselves in the entry
		t.dimensions = t.readDimensions(t.at.child("DimensionList"))
	case "Aggregate":
		t.readMembers(base)
	case "Integer", "Float", "Enumerated", "Boolean", "String", "Binary", "AbsoluteTime", "RelativeTime":
		t.readScalar(class, base)
	default:
		t.fail(t.at, "%.80s is not supported", t.at.name)
		t.at.skip()
	}
}

// readBase reads the types from which this one derives, the furthest first, and returns the nearest.
func (t *dataType) readBase() *dataType {
	var bases []*dataType
	for last := t; last.at.get("baseType") != ""; last = bases[len(bases)-1] {
		base := last.findType(last.at, "baseType", last.isArgument)
		if base == nil {
			break
		}
		if base == t || slices.Contains(bases, base) {
			t.fail(t.at, "the base types of %.80s go round in a circle", t.name)
			return nil
		}
		if len(bases) == deepestInheritance {
			t.fail(t.at, "%.80s inherits deeper than the limit of %d", t.name, deepestInheritance)
			return nil
		}
		bases = append(bases, base)
	}
	for _, base := range slices.Backward(bases) {
		base.read()
		base.reportUnread(base.at)
	}
	if len(bases) == 0 {
		return nil
	}
	return bases[0]
}

func (t *dataType) readMembers(base *dataType) {
	if base != nil {
		t.members = slices.Clone(base.members)
	}
	for _, e := range t.at.child("MemberList").all("Member") {
		t.require(e, "name")
		t.members = append(t.members, member{at: e, name: e.get("name"), doc: describe(e), of: t.findType(e, "typeRef", t.isArgument), initial: readInitial(e)})
		e.child("ParameterProperties").get("dataSource")
	}
	if len(t.members) == 0 {
		t.fail(t.at, "the aggregate %.80s has no members", t.name)
	}
}

// readDimensions returns the elements of each dimension.
func (d *definition) readDimensions(list *element) (counts []*quantity) {
	for _, e := range list.all("Dimension", "Size") {
		if e.name == "Size" {
			counts = append(counts, d.readQuantity(e))
			continue
		}
		count := d.readQuantity(d.need(e, "EndingIndex"))
		if count == nil {
			continue
		}
		count.shift(1)
		if first := d.readQuantity(e.child("StartingIndex")); first != nil {
			if !first.constant() {
				d.fail(first.at, "a StartingIndex that varies is not supported")
			}
			count.shift(-first.plus / first.per)
		}
		counts = append(counts, count)
	}
	return counts
}

// readScalar reads the type of a single field. What a base type gives is taken from it, since its references start from its own system.
func (t *dataType) readScalar(class string, base *dataType) {
	holder := t.at
	if encoding := t.at.child("Encoding"); encoding != nil {
		holder = encoding
	}
	if encodings := holder.all("IntegerDataEncoding", "FloatDataEncoding", "StringDataEncoding", "BinaryDataEncoding"); len(encodings) > 0 {
		t.readEncoding(encodings[0])
		if len(encodings) > 1 {
			t.fail(encodings[1], "%.80s has two encodings", t.name)
		}
	} else if base != nil {
		t.inheritEncoding(base)
	}
	t.readCalibrators(t.at) // where XTCE 1.0 has them
	if class != "Binary" && class != "String" {
		t.takeBlockAsNumber()
	}
	// These two describe the ground system's own variable.
	t.at.get("sizeInBits")
	t.at.get("signed")

	t.field.Unit = t.readUnit(t.inherited("UnitSet"))
	switch class {
	case "Enumerated":
		t.readStates(t.inherited("EnumerationList"))
	case "Boolean":
		t.readBoolean()
	case "AbsoluteTime", "RelativeTime":
		t.readTime(class == "AbsoluteTime")
	}
	if base != nil {
		t.limits = base.limits
	}
	t.readLimits()
	if t.field.Kind == dict.String && class != "String" && class != "Binary" {
		t.takeAsText(class)
	}
}

func (t *dataType) inheritEncoding(base *dataType) {
	from := &base.field
	t.field = dict.Field{Kind: from.Kind, Encoding: from.Encoding, Order: from.Order, Width: from.Width, Count: from.Count, Characters: from.Characters}
	t.encoded = base.encoded
	t.size = base.size
	t.takesRest = base.takesRest
	t.significance = base.significance
	t.check = base.check
	t.calibration = base.calibration
	t.uncalibrated = base.uncalibrated
}

// takeBlockAsNumber is for a number or a state that has a BinaryDataEncoding.
func (t *dataType) takeBlockAsNumber() {
	if t.field.Kind == dict.Bytes && t.size != nil && t.size.constant() && t.size.plus > 0 && t.size.plus <= 64 {
		t.field.Kind = dict.Unsigned
		t.field.Width = int(t.size.plus)
		t.size = nil
	}
}

// takeAsText is for a number, a state or a time that is spelt out in characters. It starts as a text that such a type can have.
func (t *dataType) takeAsText(class string) {
	t.note(t.at, "%.80s is sent as characters, and is taken as a text: it is not converted or checked", t.name)
	sample := "0"
	if labels := t.field.Labels(); len(labels) > 0 {
		sample = labels[0]
	} else if class == "Boolean" {
		sample = "False"
	}
	if t.initial == nil && !t.isArgument {
		t.initial = &initialValue{at: t.at, text: sample}
	}
	t.field.States = nil
	t.field.StateRanges = nil
	t.field.Labelled = false
	t.limits = limits{}
	t.calibration = calibration{}
	t.time = nil
}

func (t *dataType) isNumber() bool {
	return t.element == nil && t.members == nil && t.field.Kind != dict.String && t.field.Kind != dict.Bytes
}

func (t *dataType) readUnit(set *element) string {
	var units []string
	for _, e := range set.all("Unit") {
		unit := e.content()
		if factor := e.get("factor"); factor != "" && factor != "1" {
			unit = factor + " " + unit
		}
		if power := t.real(e, "power", 1); power != 1 {
			unit += "^" + dict.FloatOf(power).String()
		}
		if form := e.get("form"); unit != "" && (form == "" || form == "calibrated") {
			units = append(units, unit)
		}
	}
	return strings.Join(units, " ")
}

func (t *dataType) readStates(list *element) {
	f := &t.field
	for _, e := range list.all("Enumeration") {
		t.require(e, "value", "label")
		label, _ := e.lookUp("label")
		first := t.number(e, "value")
		last := t.number(e, "maxValue")
		if order, ordered := first.Compare(last); ordered && order > 0 {
			t.fail(e, "maxValue is below value")
		}
		if !t.usable(e) {
			continue
		}
		value, whole := first.Int()
		if large, fits := first.Uint(); fits {
			value, whole = int64(large), true
		}
		if whole && (last.IsZero() || last.Equal(first)) {
			f.States = append(f.States, dict.State{Value: value, Name: label})
		} else {
			f.StateRanges = append(f.StateRanges, dict.StateRange{Interval: dict.Interval{Min: first, Max: cmp.Or(last, first)}, Name: label})
		}
	}
	f.Labelled = len(f.States)+len(f.StateRanges) > 0
}

func (t *dataType) readBoolean() {
	f := &t.field
	zero := cmp.Or(t.having("zeroStringValue").get("zeroStringValue"), "False")
	one := cmp.Or(t.having("oneStringValue").get("oneStringValue"), "True")
	if f.Kind == dict.Unsigned || f.Kind == dict.Signed {
		f.Kind = dict.Boolean
		f.Encoding = dict.Usual
	}
	if f.Kind == dict.Boolean && strings.EqualFold(zero, "false") && strings.EqualFold(one, "true") {
		return
	}
	f.Labelled = true
	f.States = []dict.State{{Value: 0, Name: zero}, {Value: 1, Name: one}}
	if f.Kind == dict.Float {
		f.StateRanges = []dict.StateRange{{Name: one}}
	}
}

// A parameter is one of a ParameterSet, or a command's argument.
type parameter struct {
	definition
	of      *dataType
	doc     string
	initial *initialValue
	// setting says that its value is the ground system's own, and comes in no packet.
	setting bool
	validIf *criteria
}

func (p *parameter) read() {
	p.of = p.findType(p.at, "parameterTypeRef", false)
	p.doc = describe(p.at)
	p.initial = readInitial(p.at)
	properties := p.at.child("ParameterProperties")
	source := properties.get("dataSource")
	p.setting = source == "constant" || source == "local" || source == "ground"
	condition := properties.child("ValidityCondition")
	validIf := p.readCriteria(condition)
	if p.usable(condition) {
		p.validIf = validIf
	}
}
