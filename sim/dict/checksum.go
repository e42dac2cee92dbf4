package dict

import (
	mathbits "math/bits"
	"slices"
)

// Check marks an Unsigned field that holds a checksum of its own width, over the unit's bytes from byte From up to the field.
type Check struct {
	Method CheckMethod `json:"method"`
	From   int         `json:"from,omitempty"`
	// ToEnd goes on to the end of the unit, with the field itself taken as 0.
	ToEnd bool `json:"to_end,omitempty"`
	// Init is the value before the first byte. The last is inverted in the bits of FinalXOR.
	Init     uint64 `json:"init,omitempty"`
	FinalXOR uint64 `json:"final_xor,omitempty"`
	// Polynomial, of a CRC, leaves out its top term. ReflectIn takes each byte low bit first, and ReflectOut reverses the remainder.
	Polynomial uint64 `json:"polynomial,omitempty"`
	ReflectIn  bool   `json:"reflect_in,omitempty"`
	ReflectOut bool   `json:"reflect_out,omitempty"`
	// Word, if not 0, is the bytes of each term of a sum or an exclusive or, in the field's byte order.
	Word int `json:"word,omitempty"`
}

// CheckMethod is the arithmetic of a [Check].
type CheckMethod string

// The methods.
const (
	CRC CheckMethod = "crc"
	Sum CheckMethod = "sum"
	XOR CheckMethod = "xor"
)

// checkOf returns the right code for a check that lies at some bit of a unit.
func (f *Field) checkOf(unit []byte, bit int) int64 {
	c := f.Layout.Check
	covered := unit[:bit/8]
	if c.ToEnd {
		covered = slices.Clone(unit)
		f.put(covered, bit, 0)
	}
	covered = covered[min(c.From, len(covered)):]
	if c.Method == CRC {
		return int64((c.crc(covered, f.Width) ^ c.FinalXOR) & f.mask())
	}
	total := c.Init
	for word := range slices.Chunk(covered, max(c.Word, 1)) {
		var padded [8]byte
		copy(padded[:], word)
		term := unsignedOf(padded[:max(c.Word, 1)], f.Order == LittleEndian)
		if c.Method == Sum {
			total += term
		} else {
			total ^= term
		}
	}
	return int64((total ^ c.FinalXOR) & f.mask())
}

func (c *Check) crc(data []byte, width int) uint64 {
	remainder := c.Init << (64 - width)
	polynomial := c.Polynomial << (64 - width)
	for _, b := range data {
		if c.ReflectIn {
			b = mathbits.Reverse8(b)
		}
		remainder ^= uint64(b) << 56
		for range 8 {
			remainder = remainder<<1 ^ polynomial&-(remainder>>63)
		}
	}
	if c.ReflectOut {
		return mathbits.Reverse64(remainder)
	}
	return remainder >> (64 - width)
}

// HasCheck reports whether some field of the record is a checksum.
func (r *Record) HasCheck() bool {
	return slices.ContainsFunc(r.Fields, func(f Field) bool { return f.layout().Check != nil })
}
