package dict

import (
	"errors"
	"fmt"
	"slices"
)

// longestTerminator is in bytes.
const longestTerminator = 8

// widestCode is the bits of the widest compressed field. All its codes are tabulated.
const widestCode = 24

// complete fills in what a row may leave out, and checks all that does not depend on other fields.
func (f *Field) complete() error {
	l := f.layout()
	if f.Width == 0 && (f.Kind == String || f.Kind == Bytes && l.Size != nil) {
		f.Width = 8
	}
	if f.At != nil {
		if len(f.At) == 0 || slices.Min(f.At) < 0 || slices.Max(f.At) > mostBits {
			return errors.New("the positions of its elements are missing, or lie outside any record")
		}
		f.Bit = f.At[0]
		f.Count = len(f.At)
	} else if f.Stride == 0 && (f.Count > 0 || f.Varies()) {
		f.Stride = f.Width
	}
	if l.Size != nil && l.Size.constant() && f.Count == 0 {
		f.Count = int(min(max(l.Size.Plus+7, 0)/8, mostBits))
	}
	if l.Overlay || l.Measure != nil || l.Check != nil {
		f.Structural = true
	}
	if err := f.checkShape(); err != nil {
		return err
	}
	if err := f.checkEncoding(); err != nil {
		return err
	}
	if f.Layout != nil {
		if err := f.checkLayout(); err != nil {
			return err
		}
	}
	if f.Kind == String || f.Characters != nil {
		if err := f.checkString(); err != nil {
			return err
		}
	}
	return f.checkMeaning()
}

func (f *Field) checkShape() error {
	switch {
	case f.Width < 0 || f.Width > 64:
		return fmt.Errorf("its width must be 0 to 64 bits, not %d", f.Width)
	case f.Place > BeforeEnd:
		return errors.New("its place is unknown")
	case f.Bit < -mostBits || f.Bit > mostBits || f.Bit < 0 && f.Place != AfterPrevious && f.Width > 0:
		return fmt.Errorf("it cannot start at bit %d", f.Bit)
	case f.Count < 0 || f.Count > mostBits || f.Stride < 0 || f.Stride > mostBits:
		return fmt.Errorf("it cannot have %d elements, %d bits apart", f.Count, f.Stride)
	case f.Width == 0 && f.needsWalking():
		return errors.New("it is not sent, so it can have no place or layout")
	case f.At != nil && f.needsWalking():
		return errors.New("its elements have positions of their own, so it can have no other place or layout")
	case f.At == nil && f.Count > 1 && f.Stride < f.Width, f.needsWalking() && f.Varies() && f.Stride < f.Width:
		return fmt.Errorf("its elements of %d bits overlap, being %d apart", f.Width, f.Stride)
	case f.Digest && (f.Count == 0 || f.Kind != Unsigned || f.Width > 8):
		return errors.New("it has a digest, so it must be an array (with a Count) of Unsigned values of up to 8 bits")
	}
	return nil
}

func (f *Field) checkEncoding() error {
	suits := false
	switch f.Encoding {
	case Usual:
		suits = f.Kind != Float || f.Width == 16 || f.Width == 32 || f.Width == 64
	case OnesComplement, SignMagnitude:
		suits = f.Kind == Signed && f.Width >= 2
	case BCD:
		suits = f.Kind == Unsigned && f.Width > 0 && f.Width%8 == 0
	case PackedBCD:
		suits = f.Kind == Unsigned && f.Width > 0
	case MIL1750A:
		suits = f.Kind == Float && (f.Width == 32 || f.Width == 48)
	case IBM:
		suits = f.Kind == Float && (f.Width == 32 || f.Width == 64)
	case DEC:
		suits = f.Kind == Float && f.Width == 32
	case TI:
		suits = f.Kind == Float && (f.Width == 32 || f.Width == 40)
	}
	switch {
	case f.Kind > Boolean || f.Order > ReversedBits:
		return errors.New("its kind or byte order is unknown")
	case !suits:
		return fmt.Errorf("no %s field of %d bits has the %s encoding", f.Kind, f.Width, f.Encoding)
	case f.Order == LittleEndian && f.Width%8 != 0:
		return fmt.Errorf("it is little-endian, so its %d bits must be whole bytes", f.Width)
	case f.holdsBytes() && f.Order > LittleEndian:
		return fmt.Errorf("its bytes cannot be in the order %s", f.Order)
	case f.Kind == Bytes && f.Width != 8 && (f.Width > 57 || f.Order != BigEndian || f.needsWalking()):
		return errors.New("a block's elements must be 8 bits wide")
	}
	return nil
}

func (f *Field) checkLayout() error {
	l := f.Layout
	ascending := slices.Sorted(slices.Values(l.Significance))
	for i, significance := range ascending {
		if significance != i || f.Width != 8*len(ascending) || f.Order != BigEndian || f.holdsBytes() {
			return errors.New("its byte order must list each byte of a number once")
		}
	}
	switch {
	case count(l.Count != nil, l.Size != nil, f.CountField != "", f.Characters != nil && f.Characters.Varies) > 1:
		return errors.New("it has two ways to tell its size")
	case l.Size != nil && (!f.holdsBytes() || f.Stride != 8):
		return errors.New("only a string or a block has a size; an array has a count")
	case l.Offset != nil && l.Offset.Rest:
		return errors.New("its offset cannot be the rest of the unit")
	case count(l.Measure != nil, l.Check != nil, l.Overlay, f.Fixed != nil && !l.Overlay) > 1:
		return errors.New("it can be only one of a length, a check, an overlay and a fixed value")
	case (l.Measure != nil || l.Check != nil) && (f.Kind != Unsigned || f.Width == 0 || f.Count > 0 || f.Varies()):
		return errors.New("a length or a check must be one unsigned number")
	case l.Measure != nil && (l.Measure.From < 0 || l.Measure.From > LongestPacket || l.Measure.Step < 0 || l.Measure.Step > LongestPacket):
		return errors.New("it counts its length from no byte, or in no steps, that a unit has")
	}
	if c := l.Check; c != nil && (c.From < 0 || c.Word < 0 || c.Word > 8 || c.Method != CRC && c.Method != Sum && c.Method != XOR) {
		return errors.New("its check must be a crc, sum or xor, from a byte of the unit, in words of up to 8 bytes")
	}
	return nil
}

func (f *Field) checkString() error {
	c := f.characters()
	switch {
	case f.Kind != String:
		return errors.New("only a string has characters")
	case f.Width != 8 || f.At != nil || f.Count == 0 && (!f.Varies() || f.CountField != "") || f.Stride != 8:
		return errors.New("a string must be a number of bytes in a row")
	case c.Charset.unitSize() == 0:
		return fmt.Errorf("the charset %.40q is unknown", c.Charset)
	case c.Prefix < 0 || c.Prefix > 4 || len(c.Terminator) > longestTerminator || c.Prefix > 0 && len(c.Terminator) > 0:
		return fmt.Errorf("a string may have a prefix of up to 4 bytes, or a terminator of up to %d", longestTerminator)
	case c.Varies && (c.Prefix == 0 && len(c.Terminator) == 0 || f.CountField != ""):
		return errors.New("a string that ends with its text needs a prefix or a terminator, and no count")
	}
	return nil
}

func (f *Field) checkMeaning() error {
	number := f.Kind <= Signed || f.Kind == Float
	switch {
	case f.Calibration != nil && (f.Code != nil || f.Scale != nil):
		return errors.New("it can have only one of a compression, a scale and a calibration")
	case f.Converts() && (f.Kind == String || f.Kind == Boolean) || f.Calibration != nil && !number:
		return fmt.Errorf("a %s field cannot be calibrated", f.Kind)
	case f.Code != nil && (f.Code.Expand == nil || f.Width > widestCode || !f.Plain(true) || f.Labelled || f.Code.Mantissa < 0):
		return fmt.Errorf("a compression needs a way to expand it, and a plain integer of up to %d bits", widestCode)
	case f.Scale != nil && (!finite(f.Scale.Offset) || !finite(f.Scale.Step)):
		return errors.New("its scale is not finite")
	case (f.Labelled || len(f.StateRanges) > 0) && !number && f.Kind != Boolean:
		return fmt.Errorf("a %s field cannot have states", f.Kind)
	case f.Fixed != nil && f.Width > 0 && !f.Fits(*f.Fixed):
		return fmt.Errorf("its fixed value %d does not fit", *f.Fixed)
	}
	for _, s := range f.StateRanges {
		if err := s.check(); err != nil {
			return fmt.Errorf("the state %.80q: %w", s.Name, err)
		}
	}
	if f.Calibration != nil {
		if err := f.Calibration.check(); err != nil {
			return err
		}
	}
	if f.Limits != nil {
		return f.Limits.check()
	}
	return nil
}

func (in Interval) check() error {
	for _, end := range []Reading{in.Min, in.Max} {
		if !end.IsZero() && (end.IsText() || !finite(end.Float())) {
			return fmt.Errorf("a range cannot end at %.40q; leave out an end that is open", end)
		}
	}
	if order, ordered := in.Min.Compare(in.Max); ordered && order > 0 {
		return fmt.Errorf("the range %s is empty", in)
	}
	return nil
}

func (l *Limits) check() error {
	alarms := slices.Clone(l.Alarms)
	for _, c := range l.Contexts {
		alarms = append(alarms, c.Alarms...)
	}
	intervals := slices.Clone(l.Valid)
	for _, a := range alarms {
		if a.Level > Severe {
			return errors.New("the level of an alarm is unknown")
		}
		intervals = append(intervals, a.Interval)
	}
	for _, in := range intervals {
		if err := in.check(); err != nil {
			return err
		}
	}
	return nil
}

func (c *Calibration) check() error {
	if count(len(c.Polynomial) > 0, c.Spline != nil, len(c.Formula) > 0) > 1 {
		return errors.New("a calibration is only one of a polynomial, a spline and a formula")
	}
	if slices.ContainsFunc(c.Polynomial, func(v float64) bool { return !finite(v) }) {
		return errors.New("a coefficient of its polynomial is not finite")
	}
	for i := range c.Contexts {
		inner := &c.Contexts[i].Calibration
		if len(inner.Contexts) > 0 {
			return errors.New("the calibration of a context has contexts of its own")
		}
		if err := inner.check(); err != nil {
			return err
		}
	}
	switch {
	case c.Spline != nil:
		return c.Spline.check()
	case len(c.Formula) > 0:
		return c.Formula.check()
	}
	return nil
}

func (s *Spline) check() error {
	if s.Order < 0 || s.Order > 3 || len(s.Points) <= s.Order {
		return fmt.Errorf("a spline has an order of 0 to 3 and more points than that, not order %d and %d points", s.Order, len(s.Points))
	}
	for i, p := range s.Points {
		if !finite(p.Raw) || !finite(p.Value) {
			return errors.New("a point of its spline is not finite")
		}
		// Two points at one raw number make a jump, through which no polynomial goes.
		if i > 0 && (p.Raw < s.Points[i-1].Raw || p.Raw == s.Points[i-1].Raw && s.Order > 1) {
			return fmt.Errorf("the raw numbers of its spline must rise, and %g follows %g", p.Raw, s.Points[i-1].Raw)
		}
	}
	return nil
}

func (g *Group) check() error {
	switch {
	case g.Place > BeforeEnd || g.Bit < -mostBits || g.Bit > mostBits || g.Offset != nil && g.Offset.Rest:
		return errors.New("its place lies outside any record")
	case g.Max < 0 || g.Max > mostBits || g.Gap < 0 || g.Gap > mostBits:
		return fmt.Errorf("it cannot repeat %d times, %d bits apart", g.Max, g.Gap)
	case g.Repeat != nil && g.Repeat.constant() && (g.Repeat.Plus < 0 || g.Repeat.Plus > mostBits):
		return fmt.Errorf("it cannot repeat %d times", g.Repeat.Plus)
	}
	return checkName(g.Name)
}
