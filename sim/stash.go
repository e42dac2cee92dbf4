package sim

import (
	"encoding/binary"
	"math"
	"math/bits"
	"time"
)

// Stash appends r's time and values in a compact form. A recorder keeps it
// beside the bytes that it holds, so that the truth can go down with them and
// still owe nothing to those bytes. The form is for one process only.
func (r *Record) Stash(dst []byte) []byte {
	dst = binary.AppendVarint(dst, r.Time.Unix())
	dst = binary.AppendUvarint(dst, uint64(r.Time.Nanosecond()))
	for i := range r.Values {
		v := &r.Values[i]
		if !v.Present {
			dst = append(dst, 0)
			continue
		}
		dst = binary.AppendUvarint(dst, uint64(len(v.Codes))+1)
		for _, code := range v.Codes {
			dst = binary.AppendVarint(dst, code)
		}
		dst = binary.AppendUvarint(dst, uint64(len(v.Given)))
		for _, given := range v.Given {
			// Reversed, a whole number's trailing zero bytes cost nothing.
			dst = binary.AppendUvarint(dst, bits.ReverseBytes64(math.Float64bits(given)))
		}
		dst = append(binary.AppendUvarint(dst, uint64(len(v.Text))), v.Text...)
	}
	return dst
}

// Unstash restores what [Record.Stash] kept of a record of the same type.
func (r *Record) Unstash(src []byte) {
	unsigned := func() uint64 {
		v, n := binary.Uvarint(src)
		src = src[n:]
		return v
	}
	signed := func() int64 {
		v, n := binary.Varint(src)
		src = src[n:]
		return v
	}
	r.Time = time.Unix(signed(), int64(unsigned())).UTC()
	for i := range r.Values {
		v := &r.Values[i]
		v.Clear()
		n := unsigned()
		if n == 0 {
			continue
		}
		v.Present = true
		for range n - 1 {
			v.Codes = append(v.Codes, signed())
		}
		for range unsigned() {
			v.Given = append(v.Given, math.Float64frombits(bits.ReverseBytes64(unsigned())))
		}
		n = unsigned()
		v.Text = string(src[:n])
		src = src[n:]
	}
}
