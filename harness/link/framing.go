package link

import "encoding/binary"

// Framing is how a link marks where one unit ends and the next begins.
type Framing string

// The framings.
const (
	Raw    Framing = "raw"    // none: units lie back to back
	SLIP   Framing = "slip"   // RFC 1055
	KISS   Framing = "kiss"   // Chepponis and Karn, 1987: data frames, sent on port 0
	COBS   Framing = "cobs"   // Cheshire and Baker, 1999, with a zero after each unit
	Length Framing = "length" // RFC 4571: a count of 16 bits before each unit, its high byte first
)

// MaxUnit is the longest unit, in bytes, unless a link is told of longer ones. What is longer, as symbols are, is sent in pieces.
const MaxUnit = 8192

// The special bytes that SLIP and KISS share.
const (
	frameEnd      = 0xC0
	escape        = 0xDB
	escapedEnd    = 0xDC
	escapedEscape = 0xDD
)

// longestBlock is COBS's code for 254 bytes with no zero after them.
const longestBlock = 0xFF

// Append adds a unit, framed, to dst.
func (f Framing) Append(dst, unit []byte) []byte {
	switch f {
	case SLIP:
		return appendEscaped(append(dst, frameEnd), unit)
	case KISS:
		return appendEscaped(append(dst, frameEnd, 0), unit)
	case COBS:
		return append(appendStuffed(dst, unit), 0)
	case Length:
		return append(binary.BigEndian.AppendUint16(dst, uint16(len(unit))), unit...)
	}
	return append(dst, unit...)
}

func appendEscaped(dst, unit []byte) []byte {
	for _, b := range unit {
		switch b {
		case frameEnd:
			dst = append(dst, escape, escapedEnd)
		case escape:
			dst = append(dst, escape, escapedEscape)
		default:
			dst = append(dst, b)
		}
	}
	return append(dst, frameEnd)
}

// unescape works in place. As in RFC 1055, a byte that is escaped for no reason is left as it is.
func unescape(frame []byte) []byte {
	unit := frame[:0]
	escaped := false
	for _, b := range frame {
		switch {
		case escaped && b == escapedEnd:
			b = frameEnd
		case escaped && b == escapedEscape:
			b = escape
		case !escaped && b == escape:
			escaped = true
			continue
		}
		unit = append(unit, b)
		escaped = false
	}
	return unit
}

func appendStuffed(dst, unit []byte) []byte {
	code := len(dst)
	dst = append(dst, 1)
	for i, b := range unit {
		if b != 0 {
			dst = append(dst, b)
			dst[code]++
		}
		if b == 0 || dst[code] == longestBlock && i+1 < len(unit) {
			code = len(dst)
			dst = append(dst, 1)
		}
	}
	return dst
}

// unstuff reports false for a frame whose last block is cut short.
func unstuff(frame []byte) (unit []byte, ok bool) {
	for len(frame) > 0 {
		code := int(frame[0])
		if code > len(frame) {
			return nil, false
		}
		unit = append(unit, frame[1:code]...)
		frame = frame[code:]
		if code < longestBlock && len(frame) > 0 {
			unit = append(unit, 0)
		}
	}
	return unit, true
}
