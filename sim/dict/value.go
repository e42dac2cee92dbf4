package dict

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
)

// Value is what one field of one record holds.
type Value struct {
	// Present is false for a field that this record does not have.
	Present bool
	// Codes are the elements as sent, in the order of their bits' significance. [Field.Read] gives their values.
	// A number in two's complement is sign-extended, and any other is its bits. A string or block has
	// a code for each byte; in a [Group] that repeats, each string or block is followed by [EndOfItem].
	Codes []int64
	// Given, in the truth of a lossy field, is what the instrument gave for each code.
	Given []float64
	// Text, in a [Field.Digest] whose elements are not known, is their digest.
	Text string
}

// EndOfItem parts the strings or blocks of a list. It is not sent.
const EndOfItem = -1

// Clear empties v and keeps its storage.
func (v *Value) Clear() {
	v.Present = false
	v.Codes = v.Codes[:0]
	v.Given = v.Given[:0]
	v.Text = ""
}

// Set makes v a single code.
func (v *Value) Set(code int64) {
	v.Present = true
	v.Codes = append(v.Codes[:0], code)
	v.Given = v.Given[:0]
}

// Add appends a code.
func (v *Value) Add(code int64) {
	v.Present, v.Codes = true, append(v.Codes, code)
}

// AddLossy appends a code and what the instrument gave for it.
func (v *Value) AddLossy(code int64, given float64) {
	v.Present = true
	v.Codes = append(v.Codes, code)
	v.Given = append(v.Given, given)
}

// SetBytes makes v a copy of b.
func (v *Value) SetBytes(b []byte) {
	v.Present, v.Codes = true, v.Codes[:0]
	for _, c := range b {
		v.Codes = append(v.Codes, int64(c))
	}
}

// AppendHex appends the elements of a [Bytes] field in lower-case hexadecimal.
func (v *Value) AppendHex(dst []byte) []byte {
	const digits = "0123456789abcdef"
	for _, c := range v.Codes {
		dst = append(dst, digits[c>>4&15], digits[c&15])
	}
	return dst
}

// AppendDigest appends the SHA-256 of the elements, a byte each, in lower-case hexadecimal.
func (v *Value) AppendDigest(dst []byte) []byte {
	if v.Text != "" {
		return append(dst, v.Text...)
	}
	h := sha256.New()
	var buf [512]byte
	for codes := range slices.Chunk(v.Codes, len(buf)) {
		for i, code := range codes {
			buf[i] = byte(code)
		}
		h.Write(buf[:len(codes)])
	}
	return hex.AppendEncode(dst, h.Sum(buf[:0]))
}

// SetText makes v a string.
func (v *Value) SetText(s string) { v.Present, v.Text = true, s }
