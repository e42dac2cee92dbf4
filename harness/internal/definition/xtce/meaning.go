package xtce

import (
	"cmp"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// refers reports a calibration that reads other parameters.
func (c *calibration) refers() bool {
	return len(c.contexts) > 0 || c.usual != nil && c.usual.operands != nil
}

// unbound returns the calibration as far as it reads no other parameter.
func (c *calibration) unbound() *dict.Calibration {
	switch {
	case !c.exists():
		return nil
	case c.usual == nil || c.usual.operands != nil:
		return &dict.Calibration{}
	}
	return &c.usual.Calibration
}

// bindMeaning completes the calibration and limits of a field, which may read any other. What they lack is told if final.
func (l *layout) bindMeaning(i int, final bool) *fault {
	s, field := &l.slots[i], &l.fields[i]
	t := s.of
	in := scope{variable: s.variable}
	lacking := t.uncalibrated
	if t.calibration.refers() {
		var f *fault
		field.Calibration, f = l.bindCalibration(&t.calibration, in)
		if f != nil && final {
			l.remark(&fault{file: f.file, line: f.line, text: f.text + ", so the calibrator that needs it is not used"}, "")
		}
		lacking = cmp.Or(lacking, f)
	}
	if lacking != nil && (s.steers || l.call != nil) {
		return lacking
	}
	var validIf *criteria
	if s.owner != nil {
		validIf = s.owner.validIf
	}
	if t.limits.valid == nil && t.limits.alarms == nil && t.limits.contexts == nil && validIf == nil {
		return nil
	}
	var f *fault
	field.Limits, f = l.bindLimits(&t.limits, validIf, field.Name, in)
	if f != nil && final {
		l.remark(&fault{file: f.file, line: f.line, text: f.text + ", so the alarm or validity that needs it is not used"}, "")
	}
	return nil
}

// bindCalibration leaves out each calibrator that cannot be bound, and returns the first fault.
func (l *layout) bindCalibration(c *calibration, in scope) (*dict.Calibration, *fault) {
	bound, first := l.bindCalibrator(c.usual, in)
	var contexts []dict.CalibrationContext
	for _, context := range c.contexts {
		when, f := l.bindCriteria(context.when, in)
		inContext, g := l.bindCalibrator(context.calibrator, in)
		first = cmp.Or(first, f, g)
		if f != nil || g != nil || when.never {
			continue
		}
		if when.test == nil {
			bound = inContext
			break
		}
		contexts = append(contexts, dict.CalibrationContext{If: *when.test, Calibration: inContext})
	}
	bound.Contexts = contexts
	return &bound, first
}

func (l *layout) bindCalibrator(c *calibrator, in scope) (dict.Calibration, *fault) {
	if c == nil {
		return dict.Calibration{}, nil
	}
	bound := c.Calibration
	bound.Formula = slices.Clone(c.Formula)
	for i := range bound.Formula {
		ref := c.operands[i]
		if ref == nil {
			continue
		}
		from, f := l.bindReference(ref, in)
		switch {
		case f != nil:
			return dict.Calibration{}, f
		case from.constant != nil:
			bound.Formula[i] = dict.Term{Number: from.read(ref.raw).Float()}
		case ref.raw && (variable{owner: ref.parameter, member: ref.member}) == in.variable:
			bound.Formula[i] = dict.Term{This: true}
		default:
			bound.Formula[i] = dict.Term{Field: from.field.Name, Raw: ref.raw}
		}
	}
	return bound, nil
}

// bindLimits leaves out each condition that cannot be bound, and returns the first fault.
func (l *layout) bindLimits(from *limits, validIf *criteria, name string, in scope) (*dict.Limits, *fault) {
	bound := &dict.Limits{Valid: from.valid, ValidRaw: from.validRaw, Alarms: from.alarms}
	valid, first := l.bindCriteria(validIf, in)
	bound.ValidIf = valid.test
	if valid.never {
		bound.ValidIf = &dict.Test{Field: name, Raw: true, Is: "!=", Other: name, OtherRaw: true}
	}
	for _, context := range from.contexts {
		when, f := l.bindCriteria(context.when, in)
		first = cmp.Or(first, f)
		if f != nil || when.never {
			continue
		}
		if when.test == nil {
			bound.Alarms = context.alarms
			break
		}
		bound.Contexts = append(bound.Contexts, dict.AlarmContext{If: *when.test, Alarms: context.alarms})
	}
	return bound, first
}
