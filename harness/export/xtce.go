// Package export writes a computer's dictionary, records and packets in the forms that other tools read.
package export

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

const xtceNamespace = "http://www.omg.org/spec/XTCE/20180204"

// XTCE writes a dictionary's layouts and commands as XTCE 1.2. It returns
// what XTCE cannot express, which the notes of the file's header list too.
func XTCE(w io.Writer, d *dict.Dictionary) (limits []string, err error) {
	if roots := roots(d); isDefined(d, roots) {
		telemetry, commanding, limits := definedXTCE(d, roots)
		return limits, writeSystem(w, d, limits, telemetry, commanding)
	}
	f := flatten(d)
	if f.err != nil {
		return nil, fmt.Errorf("%s cannot be written as XTCE: %w", d.Name, f.err)
	}
	limits = slices.Concat([]string{
		"Finding packets and frames in a stream, undoing channel codes, and checking checksums.",
		"A record's time, which a decoder works out from the clock's fields.",
		"Settings: where one changes a sync word or a format ID, this file has its default.",
	}, f.limits, f.workedOut(d))
	for _, c := range d.Commands {
		if c.Layout != nil {
			limits = append(limits, fmt.Sprintf("The command %s, which has a layout of its own. It is left out.", c.Name))
		}
	}
	if d.Uplink.Parity {
		limits = append(limits, "A command's last byte, which is the exclusive or of the others. In a command with arguments it is the argument "+checkArgument+".")
	}
	return limits, writeSystem(w, d, limits, telemetry(f), commanding(d))
}

func writeSystem(w io.Writer, d *dict.Dictionary, limits []string, telemetry, commanding *node) error {
	notes := tag("NoteSet")
	for _, limit := range limits {
		notes.with(textTag("Note", "Not expressed: "+limit))
	}
	out := bufio.NewWriter(w)
	_, _ = out.WriteString(xml.Header) // an error sticks
	tag("SpaceSystem", "xmlns", xtceNamespace, "name", xtceName(d.Name), "shortDescription", d.Title).with(
		tag("Header", "validationStatus", "Working").with(notes), telemetry, commanding,
	).write(out, 0)
	return out.Flush()
}

// xtceName replaces all but ASCII letters and digits, which is more than XTCE asks and what its readers need.
func xtceName(s string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, s)
}

// distinctName is [xtceName], with a hash of a name that this changes, so that a.b and a/b stay apart.
func distinctName(s string) string {
	if name := xtceName(s); name != s {
		return fmt.Sprintf("%s_%08x", name, crc32.ChecksumIEEE([]byte(s)))
	}
	return s
}

func aliases(alias string) *node {
	return tag("AliasSet").with(tag("Alias", "nameSpace", "flatsat", "alias", alias))
}

func decimal[T int | int64](n T) string { return strconv.FormatInt(int64(n), 10) }

func float(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func telemetry(f *flattener) *node {
	types := newTypeSet()
	parameters := tag("ParameterSet")
	containers := tag("ContainerSet")
	for _, p := range f.parameters {
		n := tag("Parameter", "name", p.name, "parameterTypeRef", types.of(p))
		if p.field != nil {
			n.attributes = append(n.attributes, "shortDescription", p.field.Doc)
			// An array's source is told once.
			if !p.field.IsArray() || p.binary || strings.HasSuffix(p.name, "_0") {
				n.with(textTag("LongDescription", describe(p.field)))
			}
		}
		if p.alias != "" {
			n.with(aliases(p.alias))
		}
		parameters.with(n)
	}
	for _, s := range f.sequences {
		containers.with(container(s))
	}
	return tag("TelemetryMetaData").with(types.unlessEmpty(), parameters.unlessEmpty(), containers.unlessEmpty())
}

func describe(f *dict.Field) string {
	s := f.Source.String()
	if f.Code != nil {
		s += ". Compressed: " + f.Code.Formula
	}
	if !enumerable(f) {
		for _, state := range f.States {
			s += fmt.Sprintf("; %d %s", state.Value, state.Name)
		}
	}
	return s
}

func container(s *sequence) *node {
	n := tag("SequenceContainer", "name", distinctName(s.name), "shortDescription", s.doc)
	entries := tag("EntryList")
	if distinctName(s.name) != s.name {
		n.with(aliases(s.name))
	}
	if s.abstract {
		n.attributes = append(n.attributes, "abstract", "true")
	}
	for _, p := range s.entries {
		entries.with(tag("ParameterRefEntry", "parameterRef", p.name))
	}
	n.with(entries)
	if s.base == nil {
		return n
	}
	list := tag("ComparisonList")
	for _, m := range s.match {
		compare := func(operator string, code int64) {
			if code != math.MinInt64 && code != math.MaxInt64 {
				list.with(tag("Comparison", "parameterRef", m.Field, "comparisonOperator", operator, "value", decimal(code), "useCalibratedValue", "false"))
			}
		}
		switch {
		case m.Not:
			compare("!=", m.Least)
		case m.Least == m.Most:
			compare("==", m.Least)
		default:
			compare(">=", m.Least)
			compare("<=", m.Most)
		}
	}
	if len(list.children) == 1 {
		list = list.children[0]
	}
	return n.with(tag("BaseContainer", "containerRef", distinctName(s.base.name)).with(tag("RestrictionCriteria").with(list)))
}

// typeSet gives parameters that are read alike one type.
type typeSet struct {
	*node
	names map[typeKey]string
	uses  map[string]int
}

type typeKey struct {
	bits, step            int
	binary, signed        bool
	sizedBy, unit, states string
	code                  *dict.Code
	scale                 dict.Scale
	// own is the field itself, if it is read in a way that few share.
	own *dict.Field
}

func newTypeSet() *typeSet {
	return &typeSet{node: tag("ParameterTypeSet"), names: map[typeKey]string{}, uses: map[string]int{}}
}

func (t *typeSet) of(p *parameter) string {
	f := p.field
	if f == nil {
		f = &dict.Field{Width: p.bits}
	}
	key := typeKey{bits: p.bits, step: p.step, binary: p.binary, signed: f.Kind == dict.Signed, sizedBy: p.sizedBy, unit: f.Unit, code: f.Code}
	if f.Scale != nil {
		key.scale = dict.Scale{Offset: f.Scale.Offset, Step: f.Scale.Step}
	}
	if f.Kind > dict.Bytes || f.Encoding != dict.Usual || f.Order != dict.BigEndian || f.Calibration != nil {
		key.own = f
	}
	if enumerable(f) {
		key.states = fmt.Sprint(f.States, f.StateRanges)
	}
	if t.names[key] == "" {
		n, stem := parameterType(p, f)
		t.uses[stem]++
		if t.uses[stem] > 1 {
			stem += "_" + decimal(t.uses[stem])
		}
		t.names[key] = stem + "_type"
		n.attributes = append([]string{"name", stem + "_type"}, n.attributes...)
		t.with(n)
	}
	return t.names[key]
}

// enumerable says whether every code can be given a label, since a reader may refuse one that has none.
func enumerable(f *dict.Field) bool {
	return len(f.Labels()) > 0 && f.Width <= 8 && !f.Converts() && f.Kind <= dict.Signed && f.Encoding == dict.Usual
}

func units(unit string) *node {
	if unit == "" {
		return nil
	}
	return tag("UnitSet").with(textTag("Unit", unit))
}

func integerEncoding(bits int, signed bool) *node {
	if signed {
		return tag("IntegerDataEncoding", "sizeInBits", decimal(bits), "encoding", "twosComplement")
	}
	return tag("IntegerDataEncoding", "sizeInBits", decimal(bits), "encoding", "unsigned")
}

// integerSize is that of the value, as against its encoding.
func integerSize(bits int) string {
	if bits > 32 {
		return "64"
	}
	return "32"
}

// parameterType returns a type without its name, and the start of a name for it.
func parameterType(p *parameter, f *dict.Field) (n *node, stem string) {
	signed := f.Kind == dict.Signed
	encoding := numberEncoding(f)
	calibrated := func(calibrator *node) *node {
		return tag("FloatParameterType", "sizeInBits", "64").with(units(f.Unit), encoding.with(tag("DefaultCalibrator").with(calibrator)))
	}
	switch {
	case f.Kind == dict.String:
		return stringType(f), "string" + decimal(f.Count)
	case p.binary:
		size := textTag("FixedValue", decimal(p.bits))
		stem = "bytes" + decimal(p.bits/8)
		if p.sizedBy != "" {
			stem = "bytes"
			size = tag("DynamicValue").with(
				tag("ParameterInstanceRef", "parameterRef", p.sizedBy, "useCalibratedValue", "false"), tag("LinearAdjustment", "slope", decimal(p.step), "intercept", decimal(p.bits)))
		}
		return tag("BinaryParameterType").with(tag("BinaryDataEncoding").with(tag("SizeInBits").with(size))), stem
	case f.Code != nil:
		spline := tag("SplineCalibrator", "order", "1")
		for _, k := range knots(f) {
			spline.with(tag("SplinePoint", "raw", decimal(k.code), "calibrated", decimal(k.count)))
		}
		return calibrated(spline), "compressed" + decimal(p.bits)
	case f.Scale != nil:
		return calibrated(tag("PolynomialCalibrator").with(
			tag("Term", "coefficient", float(f.Scale.Offset), "exponent", "0"), tag("Term", "coefficient", float(f.Scale.Step), "exponent", "1"))), "scaled" + decimal(p.bits)
	case calibrator(f.Calibration) != nil:
		return calibrated(calibrator(f.Calibration)), "calibrated" + decimal(p.bits)
	case f.Kind == dict.Float:
		return tag("FloatParameterType", "sizeInBits", "64").with(units(unitOfCode(f)), encoding), "float" + decimal(p.bits)
	case f.Kind == dict.Boolean:
		return tag("BooleanParameterType").with(units(f.Unit), encoding), "boolean" + decimal(p.bits)
	case enumerable(f):
		list := tag("EnumerationList")
		for code, most := f.Range(); code <= most; code++ {
			label := "undefined_" + decimal(code)
			if name, ok := f.Label(code); ok {
				label = name
			}
			list.with(tag("Enumeration", "value", decimal(code), "label", label))
		}
		return tag("EnumeratedParameterType").with(units(f.Unit), encoding, list), xtceName(f.Name)
	}
	stem = "uint"
	if signed {
		stem = "int"
	}
	return tag("IntegerParameterType", "signed", strconv.FormatBool(signed), "sizeInBits", integerSize(p.bits)).with(units(unitOfCode(f)), encoding), stem + decimal(p.bits)
}

type knot struct{ code, count int64 }

// knots returns the corners of a line that passes through every code that is sent.
// It runs one past the last code, at which space_packet_parser would otherwise fail.
func knots(f *dict.Field) (corners []knot) {
	least, most := f.Range()
	for code := least; code <= most; code++ {
		k := knot{code, f.Code.Expand(code)}
		if sent, ok := f.Invert(float64(k.count)); ok && sent != code && f.Width > 10 && code != least && code != most {
			continue // a wide code has thousands of such steps
		}
		if n := len(corners); n >= 2 {
			if a, b := corners[n-2], corners[n-1]; (b.count-a.count)*(k.code-b.code) == (k.count-b.count)*(b.code-a.code) {
				corners = corners[:n-1]
			}
		}
		corners = append(corners, k)
	}
	return append(corners, knot{most + 1, f.Code.Expand(most)})
}
