package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// yamcsIgnore stands where XTCE 1.2 demands a parameter for a size that none gives.
const yamcsIgnore = "_yamcs_ignore"

// typeTag returns a parameter type or an argument type of some class, such as Integer.
func (s *scope) typeTag(class string, attributes ...string) *node {
	if s.isCommand() {
		return tag(class+"ArgumentType", attributes...)
	}
	return tag(class+"ParameterType", attributes...)
}

// typeOf returns the name of a variable's type, which starts with a stem if it is new.
func (s *scope) typeOf(v *variable, stem string) string {
	table := s.parameterTypes
	if s.isCommand() {
		table = s.argumentTypes
	}
	count := layoutOf(&v.field).Count
	if count == nil {
		return table.add(s.singleType(v, stem), stem)
	}
	s.misread("an array whose length varies or is great, for which it refuses the file")
	each := table.add(s.singleType(v, stem), stem+"_element")
	dimension := tag("Dimension").with(s.integerValue("StartingIndex", &dict.Amount{}, 0), s.integerValue("EndingIndex", count, -1))
	return table.add(s.typeTag("Array", "arrayTypeRef", each).with(tag("DimensionList").with(dimension)), stem)
}

func (s *scope) singleType(v *variable, stem string) *node {
	f := &v.field
	switch {
	case v.members != nil:
		list := tag("MemberList")
		taken := names{}
		for i := range v.members {
			m := &v.members[i]
			name := taken.take("", m.name)
			list.with(tag("Member", "name", name, "typeRef", s.typeOf(m, stem+"_"+name), "shortDescription", m.field.Doc).with(ancillary(m.mark, stem+"."+name)))
		}
		return s.typeTag("Aggregate").with(list)
	case f.Kind == dict.String:
		return s.typeTag("String").with(s.stringEncoding(f))
	case f.Kind == dict.Bytes:
		return s.typeTag("Binary").with(s.binaryEncoding(f))
	}
	encoding := s.numberEncoding(f)
	var n *node
	isWhole := f.Kind != dict.Float && f.Calibration == nil || f.Calibration != nil && (f.Calibration.Truncate || s.isCount(f))
	switch {
	case f.Kind == dict.Boolean:
		n = s.typeTag("Boolean")
		zero, _ := f.Label(0)
		one, _ := f.Label(1)
		n.attributes = []string{"zeroStringValue", zero, "oneStringValue", one}
		return n.with(units(f.Unit), encoding)
	case len(f.States)+len(f.StateRanges) > 0:
		return s.typeTag("Enumerated").with(units(f.Unit), encoding, enumerations(f)).with(s.alarms(f.Limits)...)
	case isWhole:
		signed := f.Kind != dict.Unsigned || f.Calibration != nil
		n = s.typeTag("Integer", "signed", strconv.FormatBool(signed), "sizeInBits", integerSize(f.Width))
	default:
		n = s.typeTag("Float", "sizeInBits", "64")
	}
	return n.with(units(f.Unit), encoding, s.validRanges(f.Limits, isWhole)).with(s.alarms(f.Limits)...)
}

// isCount reports a field whose calibrated value is a count or size. Yamcs takes those only from an integer type.
func (s *scope) isCount(f *dict.Field) bool {
	if !f.Structural {
		return false
	}
	reads := func(a *dict.Amount) bool { return a != nil && a.Field == f.Name && !a.Raw }
	return slices.ContainsFunc(s.layout.Groups, func(g dict.Group) bool { return reads(g.Repeat) }) ||
		slices.ContainsFunc(s.layout.Fields, func(other dict.Field) bool { return reads(layoutOf(&other).Count) || reads(layoutOf(&other).Size) })
}

func enumerations(f *dict.Field) *node {
	list := tag("EnumerationList")
	add := func(value, maxValue, label string) {
		n := tag("Enumeration", "value", value, "maxValue", maxValue, "label", label)
		n.keepEmpty = "label"
		list.with(n)
	}
	for _, state := range f.States {
		add(decimal(state.Value), "", state.Name)
	}
	for _, state := range f.StateRanges {
		add(state.Min.String(), state.Max.String(), state.Name)
	}
	return list
}

func (s *scope) numberEncoding(f *dict.Field) *node {
	plain := *f
	if f.Order == dict.LittleEndianBits {
		plain.Order = dict.LittleEndian // Yamcs fills bytes from their low bits then
	}
	n := numberEncoding(&plain).with(errorDetection(f))
	c := f.Calibration
	if c == nil {
		return n
	}
	if !calibratorless(c) {
		n.with(tag("DefaultCalibrator").with(s.calibrator(c)))
	}
	contexts := tag("ContextCalibratorList")
	for i := range c.Contexts {
		context := &c.Contexts[i]
		contexts.with(tag("ContextCalibrator").with(s.criteria("ContextMatch", &context.If), tag("Calibrator").with(s.calibrator(&context.Calibration))))
	}
	return n.with(contexts.unlessEmpty())
}

func calibratorless(c *dict.Calibration) bool {
	return len(c.Polynomial) == 0 && c.Spline == nil && len(c.Formula) == 0
}

// calibrator leaves out a calibration's contexts.
func (s *scope) calibrator(c *dict.Calibration) *node {
	switch {
	case calibratorless(c):
		return polynomial([]float64{0, 1})
	case len(c.Polynomial) > 0:
		return polynomial(c.Polynomial)
	case c.Spline != nil:
		return spline(c.Spline)
	}
	n := tag("MathOperationCalibrator")
	for _, term := range c.Formula {
		switch {
		case term.This:
			n.with(tag("ThisParameterOperand"))
		case term.Field != "":
			n.with(tag("ParameterInstanceRefOperand", s.reference(term.Field, term.Raw).attributes...))
		case term.Operator != "":
			n.with(textTag("Operator", term.Operator))
		default:
			n.with(textTag("ValueOperand", float(term.Number)))
		}
	}
	return n
}

// errorDetection returns nil for a field that has no check, or one that XTCE has no words for.
func errorDetection(f *dict.Field) *node {
	c := layoutOf(f).Check
	if c == nil || c.ToEnd {
		return nil
	}
	from := decimal(8 * c.From)
	hexadecimal := func(name string, pattern uint64) *node {
		return textTag(name, fmt.Sprintf("%0*X", 2*((f.Width+7)/8), pattern))
	}
	switch {
	case c.Method == dict.CRC:
		crc := tag("CRC", "width", decimal(f.Width), "bitsFromReference", from,
			"reflectData", strconv.FormatBool(c.ReflectIn), "reflectRemainder", strconv.FormatBool(c.ReflectOut))
		return tag("ErrorDetectCorrect").with(crc.with(
			hexadecimal("Polynomial", c.Polynomial), hexadecimal("InitRemainder", c.Init), hexadecimal("FinalXOR", c.FinalXOR)))
	case c.Method == dict.Sum && c.Word <= 1 && c.Init == 0 && c.FinalXOR == 0 && f.Width%8 == 0 && f.Width <= 32:
		return tag("ErrorDetectCorrect").with(tag("Checksum", "name", "sum"+decimal(f.Width), "bitsFromReference", from, "hashSizeInBits", decimal(f.Width)))
	}
	return nil
}

func ignoredValue() *node {
	return tag("DynamicValue").with(tag("ParameterInstanceRef", "parameterRef", yamcsIgnore))
}

func (s *scope) stringEncoding(f *dict.Field) *node {
	c := f.Characters
	var terminator, prefix *node
	if c.Prefix > 0 {
		prefix = tag("LeadingSize", "sizeInBitsOfSizeTag", decimal(8*c.Prefix))
	} else if len(c.Terminator) > 0 {
		terminator = textTag("TerminationChar", fmt.Sprintf("%X", c.Terminator))
	}
	charset := cmp.Or(c.Charset, dict.UTF8)
	n := tag("StringDataEncoding", "encoding", string(charset))
	if charset == dict.UTF16 || charset == dict.UTF32 {
		n.attributes = append(n.attributes, "byteOrder", "mostSignificantByteFirst") // space_packet_parser asks for it
	}
	size := layoutOf(f).Size
	if _, constant := constantOf(size); constant {
		return n.with(tag("SizeInBits").with(s.integerValue("Fixed", size, 0), terminator, prefix))
	}
	shape := tag("Variable").with(ignoredValue())
	if size != nil {
		shape = s.integerValue("Variable", size, 0)
	}
	shape.attributes = []string{"maxSizeInBits", decimal(8 * f.Count)}
	return n.with(shape.with(prefix, terminator))
}

// remainingBytes is the decoder with which Yamcs takes the rest of a packet.
const remainingBytes = "org.yamcs.algo.RemainingBinaryDecoder"

func (s *scope) binaryEncoding(f *dict.Field) *node {
	n := tag("BinaryDataEncoding")
	size := layoutOf(f).Size
	if !size.Rest {
		return n.with(s.integerValue("SizeInBits", size, 0))
	}
	n.with(tag("SizeInBits").with(ignoredValue()))
	if s.isCommand() {
		return n
	}
	algorithm := tag("AlgorithmText", "language", "java")
	algorithm.text = remainingBytes
	return n.with(tag("FromBinaryTransformAlgorithm", "name", "rest").with(algorithm))
}

// rangeTag returns an element of some name that has an interval. A whole one has only inclusive ends.
func rangeTag(name string, in dict.Interval, whole bool) *node {
	n := tag(name)
	end := func(side string, value dict.Reading, excluded bool, inwards float64) {
		number, exact := value.Int()
		switch {
		case value.IsZero() || math.IsInf(value.Float(), 0):
		case !whole && excluded:
			n.attributes = append(n.attributes, side+"Exclusive", value.String())
		case !whole:
			n.attributes = append(n.attributes, side+"Inclusive", value.String())
		case exact && excluded:
			n.attributes = append(n.attributes, side+"Inclusive", decimal(number+int64(inwards)))
		case exact:
			n.attributes = append(n.attributes, side+"Inclusive", decimal(number))
		case math.Abs(value.Float()) < 1<<62:
			n.attributes = append(n.attributes, side+"Inclusive", decimal(int64(inwards*math.Ceil(inwards*value.Float()))))
		}
	}
	end("min", in.Min, in.MinExcluded, 1)
	end("max", in.Max, in.MaxExcluded, -1)
	return n
}

func (s *scope) validRanges(limits *dict.Limits, whole bool) *node {
	if limits == nil || len(limits.Valid) == 0 {
		return nil
	}
	n := tag("ValidRangeSet")
	for _, in := range limits.Valid {
		n.with(rangeTag("ValidRange", in, whole))
	}
	if !s.isCommand() {
		n = n.children[0]
	}
	n.attributes = append(n.attributes, "validRangeAppliesToCalibrated", strconv.FormatBool(!limits.ValidRaw))
	return n
}

// alarms returns the DefaultAlarm and the ContextAlarmList, either of which may be nil.
func (s *scope) alarms(limits *dict.Limits) []*node {
	if limits == nil || s.isCommand() {
		return nil
	}
	contexts := tag("ContextAlarmList")
	for i := range limits.Contexts {
		context := &limits.Contexts[i]
		contexts.with(alarm("ContextAlarm", context.Alarms).with(s.criteria("ContextMatch", &context.If)))
	}
	return []*node{alarm("DefaultAlarm", limits.Alarms).unlessEmpty(), contexts.unlessEmpty()}
}

// alarm prefers StaticAlarmRanges, which Yamcs reads. They hold one range of each level, outside which the alarm is raised.
func alarm(name string, alarms []dict.Alarm) *node {
	states := tag("EnumerationAlarmList")
	static := tag("StaticAlarmRanges")
	others := tag("AlarmMultiRanges")
	last := dict.Normal
	for _, a := range slices.SortedStableFunc(slices.Values(alarms), func(a, b dict.Alarm) int { return cmp.Compare(a.Level, b.Level) }) {
		level := a.Level.String()
		switch {
		case a.State != "":
			states.with(tag("EnumerationAlarm", "alarmLevel", level, "enumerationLabel", a.State))
		case !a.Inside && a.Level > last:
			last = a.Level
			static.with(rangeTag(strings.ToUpper(level[:1])+level[1:]+"Range", a.Interval, false))
		default:
			n := rangeTag("Range", a.Interval, false)
			n.attributes = append(n.attributes, "level", level, "rangeForm", map[bool]string{false: "outside", true: "inside"}[a.Inside])
			others.with(n)
		}
	}
	return tag(name).with(states.unlessEmpty(), static.unlessEmpty(), others.unlessEmpty())
}
