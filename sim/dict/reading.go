package dict

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
)

// Reading is what one element of a field says: an exact integer, a float, true or false, a text,
// a block of bytes, or the label of a state. The zero Reading says nothing.
type Reading struct {
	kind ReadingKind
	// number is the kind of bits. It differs from kind in a label and a boolean.
	number ReadingKind
	bits   uint64
	text   string
}

// ReadingKind is the type of a [Reading].
type ReadingKind uint8

// The kinds of reading.
const (
	NoReading    ReadingKind = iota // a field that is absent, or a code that means nothing, such as a BCD digit of 12
	IntReading                      // an integer that fits an int64
	UintReading                     // an integer above that
	FloatReading                    // a float64, which may be NaN or infinite
	BoolReading
	TextReading
	BlockReading // bytes, as lower-case hexadecimal
	LabelReading // the name of a state, along with its number
)

// IntOf returns the reading of an integer.
func IntOf(v int64) Reading { return Reading{kind: IntReading, number: IntReading, bits: uint64(v)} }

// UintOf returns the reading of an unsigned integer.
func UintOf(v uint64) Reading {
	if v <= math.MaxInt64 {
		return IntOf(int64(v))
	}
	return Reading{kind: UintReading, number: UintReading, bits: v}
}

// FloatOf returns the reading of a float.
func FloatOf(v float64) Reading {
	return Reading{kind: FloatReading, number: FloatReading, bits: math.Float64bits(v)}
}

// BoolOf returns the reading of true or false, which as a number is 1 or 0.
func BoolOf(v bool) Reading {
	r := Reading{kind: BoolReading, number: IntReading}
	if v {
		r.bits = 1
	}
	return r
}

// TextOf returns the reading of a text. It equals a label or a block that is written the same.
func TextOf(s string) Reading { return Reading{kind: TextReading, text: s} }

// BlockOf returns the reading of some bytes.
func BlockOf(b []byte) Reading { return Reading{kind: BlockReading, text: fmt.Sprintf("%x", b)} }

func (r Reading) labelled(name string) Reading {
	r.kind = LabelReading
	r.text = name
	return r
}

// Kind returns the reading's type.
func (r Reading) Kind() ReadingKind { return r.kind }

// IsZero reports a reading that says nothing.
func (r Reading) IsZero() bool { return r.kind == NoReading }

// IsNumber reports a reading that has a number, as booleans and labels do too.
func (r Reading) IsNumber() bool { return r.number != NoReading }

// IsText reports a text, a block or a label: what is printed as a string.
func (r Reading) IsText() bool { return r.kind >= TextReading }

// Number returns the number alone of a label or boolean, and any other number as it is.
func (r Reading) Number() Reading { return Reading{kind: r.number, number: r.number, bits: r.bits} }

// Float returns the nearest float64, or NaN for what is not a number.
func (r Reading) Float() float64 {
	switch r.number {
	case IntReading:
		return float64(int64(r.bits))
	case UintReading:
		return float64(r.bits)
	case FloatReading:
		return math.Float64frombits(r.bits)
	}
	return math.NaN()
}

// Int returns the reading as an int64, and whether that is exact.
func (r Reading) Int() (int64, bool) {
	if r.number == IntReading {
		return int64(r.bits), true
	}
	if v := r.Float(); v == math.Trunc(v) && v >= -0x1p63 && v < 0x1p63 {
		return int64(v), true
	}
	return 0, false
}

// Uint returns the reading as a uint64, and whether that is exact.
func (r Reading) Uint() (uint64, bool) {
	if r.number == UintReading || r.number == IntReading && int64(r.bits) >= 0 {
		return r.bits, true
	}
	if v := r.Float(); v == math.Trunc(v) && v >= 0 && v < 0x1p64 {
		return uint64(v), true
	}
	return 0, false
}

// Equal reports whether two readings say the same, exactly. Numbers are equal across
// their kinds, and NaN equals NaN. A label equals its name, and also its number.
func (r Reading) Equal(other Reading) bool {
	switch {
	case r == other:
		return true
	case r.IsText() && other.IsText():
		return r.text == other.text
	case !r.IsNumber() || !other.IsNumber():
		return false
	}
	order, ordered := r.Compare(other)
	if !ordered {
		return math.IsNaN(r.Float()) && math.IsNaN(other.Float())
	}
	return order == 0
}

// Compare orders two numbers exactly, as [cmp.Compare] does. It reports false if either is NaN or no number.
func (r Reading) Compare(other Reading) (order int, ordered bool) {
	a, b := r.Float(), other.Float()
	if math.IsNaN(a) || math.IsNaN(b) {
		return 0, false
	}
	if a != b || math.Abs(a) < 0x1p53 || r.number == FloatReading && other.number == FloatReading {
		return cmp.Compare(a, b), true
	}
	// They are whole, of one sign, and too near for floats to tell apart.
	if a < 0 {
		i, _ := r.Int()
		k, _ := other.Int()
		return cmp.Compare(i, k), true
	}
	i, fits := r.Uint()
	if !fits {
		return 1, true
	}
	k, fits := other.Uint()
	if !fits {
		return -1, true
	}
	return cmp.Compare(i, k), true
}

func (r Reading) String() string {
	if r.IsText() {
		return r.text
	}
	return string(r.Append(nil))
}

// Append appends the reading as plain text, with no quotes. A float has the fewest digits that give it back.
func (r Reading) Append(dst []byte) []byte {
	switch r.kind {
	case IntReading:
		return appendInt(dst, int64(r.bits))
	case UintReading:
		return strconv.AppendUint(dst, r.bits, 10)
	case FloatReading:
		return appendFloat(dst, math.Float64frombits(r.bits))
	case BoolReading:
		return strconv.AppendBool(dst, r.bits != 0)
	}
	return append(dst, r.text...)
}

// AppendJSON appends the reading as JSON. That has no such numbers
// as NaN, Infinity and -Infinity, so they are strings. No reading is null.
func (r Reading) AppendJSON(dst []byte) []byte {
	switch {
	case r.kind == NoReading:
		return append(dst, "null"...)
	case r.IsText():
		return AppendJSONString(dst, r.text)
	case r.kind == FloatReading && !finite(math.Float64frombits(r.bits)):
		return append(r.Append(append(dst, '"')), '"')
	}
	return r.Append(dst)
}

// MarshalJSON is [Reading.AppendJSON], but that a float keeps a point or an exponent, to be read back as a float.
func (r Reading) MarshalJSON() ([]byte, error) {
	if v := r.Float(); r.kind == FloatReading && finite(v) && v == math.Trunc(v) {
		return strconv.AppendFloat(nil, v, 'e', -1, 64), nil
	}
	return r.AppendJSON(nil), nil
}

// UnmarshalJSON reads a number, a boolean, or a string, which becomes a text.
func (r *Reading) UnmarshalJSON(data []byte) error {
	written := string(data)
	if written == "null" {
		*r = Reading{}
	} else if written == "true" || written == "false" {
		*r = BoolOf(written == "true")
	} else if v, err := strconv.ParseInt(written, 10, 64); err == nil {
		*r = IntOf(v)
	} else if v, err := strconv.ParseUint(written, 10, 64); err == nil {
		*r = UintOf(v)
	} else if v, err := strconv.ParseFloat(written, 64); err == nil {
		*r = FloatOf(v)
	} else {
		*r = TextOf("")
		return json.Unmarshal(data, &r.text)
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
