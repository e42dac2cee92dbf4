package sim

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Record is one decoded packet or frame, or the truth about one.
type Record struct {
	Type *dict.Record
	Time time.Time
	// Offset is where its packet or frame starts in the stream, in bytes.
	Offset int64
	// Values has one entry for each of the type's fields.
	Values []dict.Value
	// Bytes, from a decoder, are what the layout was read from.
	Bytes []byte
	// Spans, in the truth, are the parts of the stream that hold the layout, in order.
	Spans []Span
	// AfterLoss, in the truth, says that data before this record was lost on
	// board, so that a decoder is right to report a gap here.
	AfterLoss bool
	// Unanchored, in the truth, says that the stream may not tell its clock count in
	// full, so that a decoder may leave out its time and what follows from that.
	Unanchored bool
	// Anchor, in the truth, says from where its time is reckoned, if not from its own bytes.
	Anchor Anchor
	// Damage, in the truth, says what happened to it on the way.
	Damage Damage
}

// Anchor is the earlier part of a stream from which a record's time, or its count, is reckoned.
type Anchor struct {
	// Back is how many bytes before the record that starts.
	Back int64
	// Ahead, if not 0, says that it also rests on so many bytes from the record's start on.
	Ahead int64
	// Only, if not 0, says instead that it rests on just so many bytes from Back on.
	Only int64
	// Needed says that without its time the record cannot be decoded at all.
	Needed bool
	// Counted says instead that only a counter is checked against it, so that a gap may be reported here after any damage since.
	Counted bool
}

// Span is a run of a layout's bits, and where it starts in a stream.
type Span struct {
	Bit, Bits int64
	// Spread, if not 0, is how many bits of the stream each takes: 32 for a soft symbol.
	Spread int64
}

// End returns the first bit of the stream after the span.
func (s Span) End() int64 { return s.Bit + s.Bits*max(s.Spread, 1) }

// Within appends the spans of n bits, from a bit on, of what lies at some spans.
func Within(dst, place []Span, bit, n int) []Span {
	skip, left := int64(bit), int64(n)
	for _, s := range place {
		if take := min(s.Bits-skip, left); take > 0 {
			dst = append(dst, Span{Bit: s.Bit + skip*max(s.Spread, 1), Bits: take, Spread: s.Spread})
			left -= take
		}
		skip = max(skip-s.Bits, 0)
	}
	return dst
}

// NewRecord returns a record that holds only its type's fixed fields.
func NewRecord(t *dict.Record) *Record {
	r := &Record{Type: t, Values: make([]dict.Value, len(t.Fields))}
	r.Reset()
	return r
}

// Reset returns r to its new state and keeps its storage, so pointers to its values stay good.
func (r *Record) Reset() {
	*r = Record{Type: r.Type, Values: r.Values, Spans: r.Spans[:0]}
	for i := range r.Values {
		r.Values[i].Clear()
		if f := &r.Type.Fields[i]; f.Fixed != nil && !f.Optional() {
			r.Values[i].Set(*f.Fixed)
		}
	}
}

// Value returns a field that the caller knows to exist.
func (r *Record) Value(field string) *dict.Value { return &r.Values[r.Type.Index(field)] }

// Int returns the code of a single-valued field that the caller knows to be present.
func (r *Record) Int(field string) int64 { return r.Value(field).Codes[0] }

// Numbers returns the decompressed or calibrated elements of a field that the caller knows to exist.
func (r *Record) Numbers(field string) []float64 {
	f := r.Type.Field(field)
	v := r.Value(field)
	numbers := make([]float64, len(v.Codes))
	for k, code := range v.Codes {
		if f.Calibration != nil {
			numbers[k] = f.Read(v, k, r.Values).Float()
		} else {
			numbers[k] = f.Convert(code)
		}
	}
	return numbers
}

// Read returns the value of an element of the field at some position, as [dict.Field.Reading] does.
func (r *Record) Read(field, element int, raw bool) dict.Reading {
	return r.Type.Fields[field].Reading(&r.Values[field], element, r.Values, raw)
}

// CopyTo makes dst, a record of the same type, a copy that shares no storage with r.
func (r *Record) CopyTo(dst *Record) {
	dst.Time = r.Time
	dst.Offset = r.Offset
	dst.Anchor = r.Anchor
	dst.AfterLoss = r.AfterLoss
	dst.Unanchored = r.Unanchored
	dst.Damage = r.Damage
	dst.Bytes = append(dst.Bytes[:0], r.Bytes...)
	dst.Spans = append(dst.Spans[:0], r.Spans...)
	for i := range r.Values {
		from, to := &r.Values[i], &dst.Values[i]
		to.Present = from.Present
		to.Text = from.Text
		to.Codes = append(to.Codes[:0], from.Codes...)
		to.Given = append(to.Given[:0], from.Given...)
	}
}

// Clone returns a copy that shares no storage with r.
func (r *Record) Clone() *Record {
	dst := NewRecord(r.Type)
	r.CopyTo(dst)
	return dst
}

// StreamBit returns where a bit of the layout lies in the stream, or -1 if it was not sent.
func (r *Record) StreamBit(bit int) int64 {
	rest := int64(bit)
	for _, s := range r.Spans {
		if rest < s.Bits {
			return s.Bit + rest*max(s.Spread, 1)
		}
		rest -= s.Bits
	}
	return -1
}

// Bit returns the code of a flag: 1 if it is on, and 0 if not.
func Bit(on bool) int64 {
	if on {
		return 1
	}
	return 0
}
