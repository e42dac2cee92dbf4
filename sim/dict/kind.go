package dict

import (
	"encoding/json"
	"fmt"
	"slices"
)

// Kind is the way a field's bits are read.
type Kind uint8

// The kinds of field.
const (
	Unsigned Kind = iota
	Signed        // two's complement, unless the field has an [Encoding]
	Bytes         // an array of bytes, printed as one hexadecimal string
	Text          // a string that a decoder supplies; it has no bits
	Float         // IEEE 754 of 16, 32 or 64 bits, unless the field has an [Encoding]
	String        // an array of bytes that holds [Characters]
	Boolean       // true unless all its bits are 0
)

var kindNames = []string{"unsigned", "signed", "bytes", "text", "float", "string", "boolean"}

func (k Kind) String() string { return nameOf(k, kindNames) }

// MarshalJSON writes the kind's name.
func (k Kind) MarshalJSON() ([]byte, error) { return json.Marshal(k.String()) }

// UnmarshalText reads the kind's name.
func (k *Kind) UnmarshalText(name []byte) error { return setNamed(k, "kind", name, kindNames) }

// Encoding is the way a number is written in a field's bits.
type Encoding uint8

// The encodings.
const (
	Usual          Encoding = iota // binary, two's complement or IEEE 754, by the field's kind
	OnesComplement                 // of a Signed field
	SignMagnitude                  // of a Signed field
	BCD                            // of an Unsigned field: a decimal digit in each byte
	PackedBCD                      // of an Unsigned field: a decimal digit in each four bits
	MIL1750A                       // of a Float field of 32 or 48 bits: MIL-STD-1750A, 4.1.5 and 4.1.6
	IBM                            // of a Float field of 32 or 64 bits: System/360's hexadecimal format
	DEC                            // of a Float field of 32 bits: VAX F_floating, its sign first
	TI                             // of a Float field of 32 or 40 bits: the TMS320C3x's format
)

var encodingNames = []string{"usual", "ones_complement", "sign_magnitude", "bcd", "packed_bcd", "mil_std_1750a", "ibm", "dec", "ti"}

func (e Encoding) String() string { return nameOf(e, encodingNames) }

// MarshalText writes the encoding's name.
func (e Encoding) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText reads the encoding's name.
func (e *Encoding) UnmarshalText(name []byte) error {
	return setNamed(e, "encoding", name, encodingNames)
}

// Order is the order in which a number's bytes and bits are sent.
type Order uint8

// The orders.
const (
	BigEndian Order = iota
	// LittleEndian sends whole bytes, the least significant first, from any bit.
	LittleEndian
	// LittleEndianBits is a bit field of a little-endian C compiler, of any width. Its
	// position counts from the low bit of each byte, and its own low bit comes first.
	LittleEndianBits
	// ReversedBits sends the least significant bit first.
	ReversedBits
)

var orderNames = []string{"big_endian", "little_endian", "little_endian_bits", "reversed_bits"}

func (o Order) String() string { return nameOf(o, orderNames) }

// MarshalText writes the order's name.
func (o Order) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// UnmarshalText reads the order's name.
func (o *Order) UnmarshalText(name []byte) error { return setNamed(o, "order", name, orderNames) }

// Place says from where the Bit of a field or group is counted.
type Place uint8

// The places.
const (
	// FromStart counts from the start of the record, or of the [Group] that holds the field.
	FromStart Place = iota
	// AfterPrevious counts from the end of the last field that was sent.
	AfterPrevious
	// BeforeEnd counts back from the end of the unit, to the start of the field.
	BeforeEnd
)

var placeNames = []string{"from_start", "after_previous", "before_end"}

func (p Place) String() string { return nameOf(p, placeNames) }

// MarshalText writes the place's name.
func (p Place) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads the place's name.
func (p *Place) UnmarshalText(name []byte) error { return setNamed(p, "place", name, placeNames) }

func nameOf[T ~uint8](v T, names []string) string {
	if int(v) >= len(names) {
		return fmt.Sprintf("unknown (%d)", uint8(v))
	}
	return names[v]
}

func setNamed[T ~uint8](v *T, what string, name []byte, names []string) error {
	i := slices.Index(names, string(name))
	if i < 0 {
		return fmt.Errorf("unknown %s %.40q", what, name)
	}
	*v = T(i)
	return nil
}
