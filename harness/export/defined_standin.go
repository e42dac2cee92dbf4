package export

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/mark"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// yamcsOperators are those of XTCE's that Yamcs 5.13 has. It refuses a file with any other.
const yamcsOperators = " + - * / % ^ y^x ln log e^x 1/x x! tan cos sin atan acos asin tanh cosh sinh atanh acosh asinh swap drop dup over abs << >> | & "

// A standIn is a field that is being changed into one that Yamcs loads.
type standIn struct {
	*scope
	dict.Field
	shape dict.Layout
	// differs says that XTCE alone would not give the true field back.
	differs bool
}

// variableOf returns the variable for a field that starts at some bit, which may be unknown.
func (r *run) variableOf(f *dict.Field, start int) variable {
	s := standIn{scope: r.scope, Field: *f, shape: layoutOf(f), differs: f.Place == dict.BeforeEnd}
	s.settleCount(start)
	s.settleEncoding(start)
	s.settleCharacters()
	s.settleCalibration()
	s.settleLimits()
	v := variable{name: f.Name + r.suffix, mark: mark.Mark{Name: f.Name}, initial: s.settleRole(f)}
	v.field = s.Field
	v.field.Layout = &s.shape
	if s.differs {
		v.mark.Field = new(placeless(*f))
	}
	return v
}

// loses notes a difference that other tools will see.
func (s *standIn) loses(format string, a ...any) {
	s.differs = true
	s.lacks(s.Name, fmt.Sprintf(format, a...))
}

func (s *standIn) isNumber() bool { return s.Kind != dict.String && s.Kind != dict.Bytes }

// settleCount leaves a list its Count, and a string or block its Size, in the shape.
func (s *standIn) settleCount(start int) {
	l := &s.shape
	switch {
	case s.CountField != "":
		l.Count = &dict.Amount{Field: s.CountField, Raw: true}
		s.CountField = ""
	case s.Count > 0 && !s.Varies():
		l.Count = &dict.Amount{Plus: int64(s.Count)}
	}
	if !s.isNumber() && l.Count != nil {
		l.Size = inBits(*l.Count)
		l.Count = nil
	}
	if s.At != nil {
		s.loses("the uneven places of its elements. They follow one another")
	}
	rest := cmp.Or(l.Count, l.Size)
	if rest == nil || !rest.Rest {
		return
	}
	s.differs = true
	if l.Count != nil {
		l.Count = s.restAmount(rest, start, s.Stride)
	} else {
		l.Size = s.restAmount(rest, start, 1)
	}
	if l.Count != nil || l.Size != nil {
		return
	}
	if s.Kind != dict.Bytes || rest.Spare > 0 && !s.isCommand() {
		s.loses("where it ends, which no one field tells. It is a block of all the remaining bytes, those of any later field too")
	}
	s.misread("a block that no one field gives the size of")
	s.Field = dict.Field{Name: s.Name, Doc: s.Doc, Kind: dict.Bytes, Width: 8, Stride: 8}
	s.shape = dict.Layout{Size: rest}
}

// inBits turns a number of bytes into one of bits.
func inBits(a dict.Amount) *dict.Amount {
	if a.Field != "" {
		a.Times = 8 * cmp.Or(a.Times, 1)
	}
	a.Plus *= 8
	a.Cases = slices.Clone(a.Cases)
	for i := range a.Cases {
		a.Cases[i].Amount *= 8
	}
	return &a
}

func (s *standIn) settleEncoding(start int) {
	var odd string
	switch {
	case !s.isNumber():
		if size, constant := constantOf(s.shape.Size); constant && s.Kind == dict.Bytes && size > 0 && size <= 64 && (size%8 != 0 || start%8 > 0) {
			// Yamcs reads a block only in whole bytes.
			s.differs = true
			s.Field = dict.Field{Name: s.Name, Doc: s.Doc, Width: size}
			s.shape.Size = nil
		}
		return
	case s.Encoding == dict.BCD || s.Encoding == dict.PackedBCD:
		odd = "binary-coded decimal"
	case s.Kind == dict.Float && s.Encoding != dict.Usual && s.Encoding != dict.MIL1750A:
		odd = "a float in the encoding " + s.Encoding.String()
	case s.Kind == dict.Float && s.Width == 16:
		odd = "a float of 16 bits"
	case s.Order == dict.ReversedBits:
		odd = "sent with its low bit first"
	case len(s.shape.Significance) > 0:
		odd = "in a mixed byte order"
	case s.Order == dict.LittleEndian && start%8 > 0:
		odd = "in little-endian bytes that start within a byte"
	default:
		if s.Order == dict.LittleEndianBits || s.Encoding == dict.OnesComplement || s.Encoding == dict.SignMagnitude {
			s.misread("little-endian bit fields, or a sign other than two's complement")
		}
		return
	}
	s.loses("it is %s, which Yamcs does not read. It is given as the bits that are sent", odd)
	s.Field = dict.Field{Name: s.Name, Doc: s.Doc, Width: s.Width, Stride: s.Stride}
	s.shape.Significance = nil
	s.shape.Check = nil
}

func (s *standIn) settleCharacters() {
	if s.Kind != dict.String {
		return
	}
	c := *cmp.Or(s.Characters, &dict.Characters{})
	s.Characters = &c
	if len(c.Terminator) > 1 {
		s.loses("its terminator of several bytes, which Yamcs refuses")
		c.Terminator = nil
		if c.Varies {
			c.Terminator = []byte{0}
		}
	}
	if c.Prefix > 1 && s.Order == dict.LittleEndian {
		s.loses("that its length is little-endian")
	}
	if c.Prefix > 0 || c.Varies {
		s.misread("a string that tells its own length")
	}
}

func (s *standIn) settleCalibration() {
	switch {
	case s.Scale != nil:
		s.differs = true // its values are rounded
		s.Calibration = &dict.Calibration{Polynomial: []float64{s.Scale.Offset, s.Scale.Step}}
		s.Scale = nil
	case s.Code != nil:
		s.lacks(s.Name, "its compression. It is given raw")
		s.Code = nil
	case s.Calibration == nil:
		return
	}
	if s.isCommand() && s.Calibration != nil {
		s.invertCalibration()
		return
	}
	all := []dict.Calibration{*cmp.Or(s.Calibration, &dict.Calibration{})}
	for _, context := range all[0].Contexts {
		all = append(all, context.Calibration)
	}
	for _, c := range all {
		s.differs = s.differs || c.Truncate || calibratorless(&c) && len(c.Contexts) == 0
		if c.Spline != nil && (c.Spline.Order != 1 || c.Spline.Extrapolate) {
			s.limit("%s.%s, for Yamcs: it takes any spline for straight lines, and does not extrapolate.", s.owner, s.Name)
		}
		if len(c.Formula) > 0 {
			s.misread("a MathOperationCalibrator")
		}
		for _, term := range c.Formula {
			if term.Field != "" || term.Operator != "" && !strings.Contains(yamcsOperators, " "+term.Operator+" ") {
				s.loses("its calibration (%s), which Yamcs cannot use. It is given raw", s.Calibration)
				s.dropCalibration()
				return
			}
		}
	}
}

// invertCalibration turns an argument's calibration round, since Yamcs applies it to the value that is given.
func (s *standIn) invertCalibration() {
	line := s.Calibration.Polynomial
	if len(line) != 2 || line[1] == 0 || len(s.Calibration.Contexts) > 0 {
		s.loses("its calibration (%s), which is no straight line. It is given raw", s.Calibration)
		s.dropCalibration()
		return
	}
	s.differs = true
	s.limit("An argument's calibrator from the raw number to the value. It goes the other way, as Yamcs takes it.")
	outwards := 1.0
	if s.Kind != dict.Float {
		outwards += 1e-13 // Yamcs drops the fraction, so 0.29 × 100 must not fall short of 29
	}
	s.Calibration = &dict.Calibration{Polynomial: []float64{0 - outwards*line[0]/line[1], outwards / line[1]}}
}

func (s *standIn) dropCalibration() {
	s.Calibration = nil
	s.Limits = nil
	s.Unit = ""
}

// settleLimits drops the states and limits that the field's type has no place for.
func (s *standIn) settleLimits() {
	hasStates := len(s.States)+len(s.StateRanges) > 0
	if hasStates && (s.Kind == dict.Float || s.Calibration != nil || slices.ContainsFunc(s.StateRanges, isOpen)) {
		s.loses("the labels of its states. It is given as a number")
		s.States = nil
		s.StateRanges = nil
		hasStates = false
	}
	s.differs = s.differs || hasStates && !s.Labelled
	if s.Limits == nil {
		return
	}
	limits := *s.Limits
	s.Limits = &limits
	isPlain := s.isNumber() && s.Kind != dict.Boolean && !hasStates
	if len(limits.Valid) > 0 && (!isPlain || len(limits.Valid) > 1 && !s.isCommand()) {
		s.loses("its valid ranges")
		limits.Valid = nil
	}
	alarms := limits.Alarms
	for _, context := range limits.Contexts {
		alarms = slices.Concat(alarms, context.Alarms)
	}
	isEnumerated := hasStates && s.Kind != dict.Boolean
	fits := func(a dict.Alarm) bool { return isPlain && a.State == "" || isEnumerated && a.State != "" }
	if slices.ContainsFunc(alarms, func(a dict.Alarm) bool { return !fits(a) }) || !isPlain && !isEnumerated && len(limits.Contexts) > 0 {
		s.loses("its alarms")
		limits.Alarms = nil
		limits.Contexts = nil
	}
}

// isOpen reports a range of states that has no whole number at an end.
func isOpen(r dict.StateRange) bool {
	_, hasLeast := r.Min.Int()
	_, hasMost := r.Max.Int()
	return !hasLeast || !hasMost || r.MinExcluded || r.MaxExcluded
}

// settleRole deals with a constant, a length and a check. It returns the variable's initial value.
func (s *standIn) settleRole(f *dict.Field) string {
	l := layoutOf(f)
	if l.Check != nil && errorDetection(f) == nil {
		s.loses("how its check is worked out")
	}
	isSpacePacketLength := l.Measure != nil && *l.Measure == dict.Measure{From: 7} && f.Bit == 32 && f.Width == 16 && !s.isCommand()
	s.differs = s.differs || f.Fixed != nil || l.Measure != nil && !isSpacePacketLength
	code, settled := s.settled[f.Name]
	switch {
	case f.Fixed != nil && s.isNumber() && !f.IsArray():
		return s.ValueOf(*f.Fixed).String()
	case settled:
		return decimal(code)
	case s.isCommand() && (l.Check != nil || l.Measure != nil):
		s.limit("Working out %s in a command. It is an argument whose default is 0: give it, or have a post-processor fill it in.", f.Name)
		return "0"
	case s.Kind != f.Kind || s.Calibration == nil && f.Converts():
		return ""
	}
	return asLabel(f, s.initial[f.Name])
}

// asLabel returns a state's label in place of any other way to write it, since Yamcs takes no other.
func asLabel(f *dict.Field, written string) string {
	var v dict.Value
	if written == "" || len(f.States) == 0 || f.IsArray() || f.Append(&v, dict.TextOf(written), nil) != nil {
		return written
	}
	label, _ := f.Label(v.Codes[0])
	return label
}
