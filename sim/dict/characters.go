package dict

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Characters says how a String field holds its text. The field's bytes are its Count, or its layout's Size.
// Zeros after a text that has neither prefix nor terminator are padding. Without Characters a string is UTF-8.
type Characters struct {
	Charset Charset `json:"charset,omitempty"`
	// Prefix is how many bytes, up to 4, come first and count the text's bytes. They are in the field's Order.
	Prefix int `json:"prefix,omitempty"`
	// Terminator, if set, follows a text that does not fill the field.
	Terminator []byte `json:"terminator,omitempty"`
	// Varies says that the field ends with its text, as the prefix or terminator tells. Count is then the most bytes.
	Varies bool `json:"varies,omitempty"`
}

// Charset is a character encoding, named as in XTCE. The empty name stands for UTF-8.
type Charset string

// The charsets. UTF16 and UTF32 are big-endian, unless the text opens with a byte order mark that says otherwise.
const (
	ASCII       Charset = "US-ASCII"
	Latin1      Charset = "ISO-8859-1"
	Windows1252 Charset = "Windows-1252"
	UTF8        Charset = "UTF-8"
	UTF16       Charset = "UTF-16"
	UTF16LE     Charset = "UTF-16LE"
	UTF16BE     Charset = "UTF-16BE"
	UTF32       Charset = "UTF-32"
	UTF32LE     Charset = "UTF-32LE"
	UTF32BE     Charset = "UTF-32BE"
)

// unitSize returns the bytes of the charset's shortest character, or 0 for an unknown charset.
func (c Charset) unitSize() int {
	switch c {
	case "", ASCII, Latin1, Windows1252, UTF8:
		return 1
	case UTF16, UTF16LE, UTF16BE:
		return 2
	case UTF32, UTF32LE, UTF32BE:
		return 4
	}
	return 0
}

// decode gives U+FFFD for what is no character.
func (c Charset) decode(b []byte) string {
	if c == "" || c == UTF8 {
		return strings.ToValidUTF8(string(b), "\uFFFD")
	}
	size := c.unitSize()
	little := c == UTF16LE || c == UTF32LE
	if (c == UTF16 || c == UTF32) && len(b) >= size {
		little = unsignedOf(b[:size], true) == 0xFEFF
		if little || unsignedOf(b[:size], false) == 0xFEFF {
			b = b[size:]
		}
	}
	var runes []rune
	for unit := range slices.Chunk(b, size) {
		r := rune(unsignedOf(unit, little))
		last := len(runes) - 1
		switch {
		case len(unit) < size || c == ASCII && r >= utf8.RuneSelf:
			r = utf8.RuneError
		case c == Windows1252:
			r = charmap.Windows1252.DecodeByte(unit[0])
		case size == 2 && last >= 0 && utf16.DecodeRune(runes[last], r) != utf8.RuneError:
			r = utf16.DecodeRune(runes[last], r)
			runes = runes[:last]
		}
		runes = append(runes, r)
	}
	return string(runes)
}

func (c Charset) encode(s string) (b []byte, err error) {
	if !utf8.ValidString(s) {
		return nil, fmt.Errorf("%.60q is not UTF-8", s)
	}
	var order binary.AppendByteOrder = binary.BigEndian
	if c == UTF16LE || c == UTF32LE {
		order = binary.LittleEndian
	}
	for _, r := range s {
		known := true
		switch {
		case c == ASCII || c == Latin1:
			known = r < utf8.RuneSelf || c == Latin1 && r <= 0xFF
			b = append(b, byte(r))
		case c == Windows1252:
			var code byte
			code, known = charmap.Windows1252.EncodeRune(r)
			b = append(b, code)
		case c.unitSize() == 2:
			for _, unit := range utf16.AppendRune(nil, r) {
				b = order.AppendUint16(b, unit)
			}
		case c.unitSize() == 4:
			b = order.AppendUint32(b, uint32(r))
		default:
			b = utf8.AppendRune(b, r)
		}
		if !known {
			return nil, fmt.Errorf("%s has no %q", c, r)
		}
	}
	return b, nil
}

func unsignedOf(b []byte, littleEndian bool) (v uint64) {
	for i, c := range b {
		if littleEndian {
			v |= uint64(c) << (8 * i)
		} else {
			v = v<<8 | uint64(c)
		}
	}
	return v
}

func (f *Field) characters() Characters {
	if f.Characters == nil {
		return Characters{}
	}
	return *f.Characters
}

// terminatorIn returns where the terminator stands in place of a character, or -1.
func (c Characters) terminatorIn(b []byte) int {
	for i := 0; i < len(b) && len(c.Terminator) > 0; i += c.Charset.unitSize() {
		if bytes.HasPrefix(b[i:], c.Terminator) {
			return i
		}
	}
	return -1
}

// textOf returns the text in a String field's bytes. A prefix that counts too many gives all that there is.
func (f *Field) textOf(b []byte) string {
	c := f.characters()
	if c.Prefix > 0 {
		prefix := min(c.Prefix, len(b))
		size := unsignedOf(b[:prefix], f.Order == LittleEndian)
		b = b[prefix:]
		return c.Charset.decode(b[:min(size, uint64(len(b)))])
	}
	if end := c.terminatorIn(b); end >= 0 {
		return c.Charset.decode(b[:end])
	}
	return strings.TrimRight(c.Charset.decode(b), "\x00")
}

// bytesOfText is the inverse of textOf. It pads a field of constant size with zeros.
func (f *Field) bytesOfText(s string) ([]byte, error) {
	c := f.characters()
	b, err := c.Charset.encode(s)
	if err != nil {
		return nil, err
	}
	if c.terminatorIn(b) >= 0 {
		return nil, fmt.Errorf("%.60q holds the character that ends the text", s)
	}
	room := int64(f.Count - c.Prefix)
	if c.Prefix > 0 {
		room = min(room, 1<<(8*c.Prefix)-1)
	} else if c.Varies {
		room -= int64(len(c.Terminator))
	}
	if int64(len(b)) > room {
		return nil, fmt.Errorf("%.60q takes %d bytes, and %d fit", s, len(b), room)
	}
	prefix := binary.BigEndian.AppendUint32(nil, uint32(len(b)))[4-c.Prefix:]
	if f.Order == LittleEndian {
		slices.Reverse(prefix)
	}
	b = slices.Concat(prefix, b)
	if len(b)+len(c.Terminator) <= f.Count {
		b = append(b, c.Terminator...)
	}
	if !f.Varies() {
		b = append(b, make([]byte, f.Count-len(b))...)
	}
	return b, nil
}
