package dict

import (
	"iter"
	"slices"
)

// Plain reports a field of integers whose readings, or raw readings, are just its codes.
func (f *Field) Plain(raw bool) bool {
	return f.Kind <= Signed && f.Encoding == Usual && f.Width < 64 && (raw || !f.Converts() && !f.Labelled)
}

// holdsBytes reports a field in which many codes make one element.
func (f *Field) holdsBytes() bool { return f.Kind == Bytes || f.Kind == String }

// Converts reports a field whose values are not its raw numbers: it is compressed or calibrated.
func (f *Field) Converts() bool { return f.Code != nil || f.Scale != nil || f.Calibration != nil }

// Calibrated reports a field whose values are floats that are worked out from its raw numbers.
func (f *Field) Calibrated() bool { return f.Code == nil && (f.Scale != nil || f.Calibration != nil) }

// IsList reports a field that is printed as a list. A string or block is one element, and so is a digest unless raw.
func (f *Field) IsList(raw bool) bool {
	if f.holdsBytes() || f.Kind == Text {
		return f.repeated()
	}
	return f.IsArray() && (raw || !f.Digest)
}

// MaxLen returns the greatest [Field.Len].
func (f *Field) MaxLen() int {
	switch {
	case f.repeated():
		return f.bound.maxLen
	case f.holdsBytes() || f.Kind == Text:
		return 1
	}
	return max(f.Count, 1)
}

// Len returns how many elements a value of the field has. A string or block is one element.
func (f *Field) Len(v *Value) (n int) {
	switch {
	case !v.Present:
		return 0
	case f.Kind == Text:
		return 1
	case !f.holdsBytes():
		return len(v.Codes)
	}
	for range f.items(v) {
		n++
	}
	return n
}

// items yields the codes of each string or block.
func (f *Field) items(v *Value) iter.Seq[[]int64] {
	return func(yield func([]int64) bool) {
		if !f.repeated() {
			yield(v.Codes)
			return
		}
		for rest := v.Codes; ; {
			end := slices.Index(rest, EndOfItem)
			if end < 0 || !yield(rest[:end]) {
				return
			}
			rest = rest[end+1:]
		}
	}
}

// Type returns the kind of the field's readings, or of its raw ones. Any field may also give [NoReading].
// One of [UintReading] gives IntReading for small numbers, and one of [LabelReading] gives a number that has no label.
func (f *Field) Type(raw bool) ReadingKind {
	switch {
	case f.Kind == Text || f.Kind == String && !raw:
		return TextReading
	case f.holdsBytes():
		return BlockReading
	case f.Labelled && !raw:
		return LabelReading
	case f.Kind == Boolean && !raw:
		return BoolReading
	case f.Kind == Float || f.Calibrated() && !raw:
		return FloatReading
	case f.Kind != Signed && f.Encoding == Usual && f.Width == 64:
		return UintReading
	}
	return IntReading
}

// Read returns the value of element k of v: calibrated, expanded or labelled. It is [NoReading] if there is no such element.
// Record holds the values of all the record's fields, which some calibrations read. Without it those fields count as absent.
func (f *Field) Read(v *Value, k int, record []Value) Reading { return f.Reading(v, k, record, false) }

// ReadRaw returns element k of v with no calibration, expansion or label. That of a string is the block of all its bytes.
func (f *Field) ReadRaw(v *Value, k int) Reading { return f.Reading(v, k, nil, true) }

// Reading is [Field.ReadRaw] if raw, and otherwise [Field.Read].
func (f *Field) Reading(v *Value, k int, record []Value, raw bool) Reading {
	switch {
	case !v.Present || k < 0:
		return Reading{}
	case f.Kind == Text:
		return TextOf(v.Text)
	case f.holdsBytes():
		return f.readItem(v, k, raw)
	case k >= len(v.Codes):
		return Reading{}
	case f.Plain(raw):
		return IntOf(v.Codes[k])
	case raw:
		return f.Raw(v.Codes[k])
	case f.Code != nil:
		return IntOf(f.Code.Expand(v.Codes[k]))
	case f.Scale != nil && f.Plain(true) && !f.Labelled:
		return FloatOf(f.Scale.apply(float64(v.Codes[k])))
	}
	return f.value(v.Codes[k], f.scope(record, k))
}

// ValueOf returns the value of one code of a field of numbers. A calibration that reads other fields finds them absent.
func (f *Field) ValueOf(code int64) Reading { return f.value(code, scope{}) }

func (f *Field) value(code int64, s scope) Reading {
	if f.Code != nil {
		return IntOf(f.Code.Expand(code))
	}
	raw := f.Raw(code)
	value := raw
	switch {
	case raw.IsZero():
		return raw
	case f.Kind == Boolean:
		value = BoolOf(code != 0)
	case f.Calibrated():
		value = FloatOf(f.calibrate(raw.Float(), s))
	}
	if f.Labelled {
		if name, ok := f.Label(code); ok {
			return value.labelled(name)
		}
	}
	return value
}

// Label returns the name of the state that a code is in, if there is one.
func (f *Field) Label(code int64) (string, bool) {
	raw := f.Raw(code)
	if f.Kind == Boolean {
		raw = BoolOf(code != 0)
	}
	number, whole := raw.Int()
	if raw.kind == UintReading {
		number, whole = code, true
	}
	for _, s := range f.States {
		if whole && s.Value == number {
			return s.Name, true
		}
	}
	for _, s := range f.StateRanges {
		if s.Contains(raw) {
			return s.Name, true
		}
	}
	return "", false
}

func (f *Field) readItem(v *Value, k int, raw bool) Reading {
	for item := range f.items(v) {
		if k == 0 {
			return f.readBytes(item, raw)
		}
		k--
	}
	return Reading{}
}

func (f *Field) readBytes(codes []int64, raw bool) Reading {
	if f.Kind == String && !raw {
		return TextOf(f.textOf(bytesOf(codes)))
	}
	item := Value{Codes: codes}
	return Reading{kind: BlockReading, text: string(item.AppendHex(nil))}
}

func bytesOf(codes []int64) []byte {
	b := make([]byte, len(codes))
	for i, code := range codes {
		b[i] = byte(code)
	}
	return b
}
