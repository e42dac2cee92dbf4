package dict

import (
	"encoding/json"
	"math"
	"strconv"
)

// AppendJSON appends the whole value of a field that is present: one element, or a list. With raw it
// gives [Field.ReadRaw] of each. Record holds the values of all the record's fields, as for [Field.Read].
func (f *Field) AppendJSON(dst []byte, v *Value, record []Value, raw bool) []byte {
	plain := f.Plain(raw)
	switch {
	case f.Digest && !raw:
		return append(v.AppendDigest(append(dst, '"')), '"')
	case plain && !f.IsArray():
		return appendInt(dst, v.Codes[0])
	case f.Kind == Bytes && !f.repeated():
		return append(v.AppendHex(append(dst, '"')), '"')
	case !f.IsList(raw):
		return f.Reading(v, 0, record, raw).AppendJSON(dst)
	}
	dst = append(dst, '[')
	opened := len(dst)
	switch {
	case plain:
		for _, code := range v.Codes {
			dst = append(appendInt(dst, code), ',')
		}
	case f.Code != nil && f.Plain(true):
		for _, code := range v.Codes {
			dst = append(appendInt(dst, f.Code.Expand(code)), ',')
		}
	case f.holdsBytes():
		for item := range f.items(v) {
			dst = append(f.readBytes(item, raw).AppendJSON(dst), ',')
		}
	case f.Scale != nil && f.Plain(true) && !f.Labelled:
		for _, code := range v.Codes {
			dst = append(FloatOf(f.Scale.apply(float64(code))).AppendJSON(dst), ',')
		}
	default:
		for k := range v.Codes {
			dst = append(f.Reading(v, k, record, raw).AppendJSON(dst), ',')
		}
	}
	if len(dst) > opened {
		dst = dst[:len(dst)-1]
	}
	return append(dst, ']')
}

func appendInt(dst []byte, v int64) []byte {
	if uint64(v) < 10 {
		return append(dst, '0'+byte(v))
	}
	return strconv.AppendInt(dst, v, 10)
}

// appendFloat appends the shortest decimal that gives v. Most calibrated values are whole numbers of
// billionths, and no two decimals of 15 digits give the same float64, so there is seldom need to search for it.
func appendFloat(dst []byte, v float64) []byte {
	size := math.Abs(v)
	if size < 1e6 {
		billionths := int64(size*1e9 + 0.5)
		if billionths > 0 && float64(billionths)/1e9 == size {
			return appendBillionths(dst, v < 0, billionths)
		}
	}
	switch {
	case math.IsInf(v, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(v, -1):
		return append(dst, "-Infinity"...)
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.AppendFloat(dst, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, 64)
}

func appendBillionths(dst []byte, negative bool, billionths int64) []byte {
	if negative {
		dst = append(dst, '-')
	}
	dst = strconv.AppendInt(dst, billionths/1e9, 10)
	rest := uint32(billionths % 1e9)
	if rest > 0 {
		dst = append(dst, '.')
	}
	for ; rest > 0; rest = rest % 1e8 * 10 {
		dst = append(dst, '0'+byte(rest/1e8))
	}
	return dst
}

// AppendJSONString appends s in quotes, as package json would.
func AppendJSONString(dst []byte, s string) []byte {
	if !needsEscape(s) {
		return append(append(append(dst, '"'), s...), '"')
	}
	quoted, _ := json.Marshal(s) // a string always has a JSON form
	return append(dst, quoted...)
}

func needsEscape(s string) bool {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			return true
		}
	}
	return false
}
