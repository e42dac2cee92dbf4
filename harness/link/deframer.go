package link

import (
	"bytes"
	"encoding/binary"
)

// Content says what comes in over a link, which is how its units are found among junk.
// The zero value is telemetry, whose decoder finds its own way.
type Content struct {
	// CommandSize and Valid are set for commands.
	CommandSize int
	Valid       func(unit []byte) bool
	// Text marks lines of text.
	Text bool
}

// maxCommand is the longest unit that is handed to a computer to refuse.
const maxCommand = 255

// deframer finds the units in what one peer sends, in pieces of any size.
type deframer struct {
	Content
	framing Framing
	// unit takes each, which is valid only during the call. Junk counts the bytes that are thrown away.
	unit func([]byte)
	junk func(bytes int)

	buffer []byte
	// refused is how many of the buffer's first bytes have been given out as the end of a bad command.
	refused int
	// lost marks a deframer that is looking for the next unit.
	lost bool
}

func (d *deframer) longest() int {
	if d.Valid != nil {
		return maxCommand
	}
	return MaxUnit
}

func (d *deframer) write(p []byte) {
	if d.framing == Raw && d.Valid == nil && !d.Text {
		d.unit(p)
		return
	}
	d.buffer = append(d.buffer, p...)
	rest := d.buffer
	for n := d.step(rest); n > 0; n = d.step(rest) {
		rest = rest[n:]
	}
	d.buffer = d.buffer[:copy(d.buffer, rest)]
}

// step returns how many bytes it has dealt with, or 0 if it needs more.
func (d *deframer) step(b []byte) int {
	switch {
	case d.framing == SLIP || d.framing == KISS:
		return d.delimited(b, bytes.IndexByte(b, frameEnd))
	case d.framing == COBS:
		return d.delimited(b, bytes.IndexByte(b, 0))
	case d.framing == Length:
		return d.counted(b)
	case d.Text:
		return d.delimited(b, bytes.IndexAny(b, "\r\n"))
	}
	return d.command(b)
}

// end deals with what is left when a datagram or a connection ends.
func (d *deframer) end(datagram bool) {
	switch rest := d.buffer[d.refused:]; {
	case len(rest) == 0:
	case d.framing == Raw && datagram && !d.lost, d.framing == Length && d.lost && d.Valid == nil && !d.Text:
		d.unit(rest)
	default:
		d.junk(len(rest))
	}
	d.buffer, d.refused, d.lost = d.buffer[:0], 0, false
}

func (d *deframer) delimited(b []byte, end int) int {
	switch longest := 2*d.longest() + 1; { // with every byte escaped
	case end < 0 && len(b) <= longest:
		return 0
	case end < 0: // only its end is kept, where a command may be starting
		d.lost = true
		d.junk(len(b) - maxCommand)
		return len(b) - maxCommand
	case end > 0:
		d.frame(b[:end])
	}
	d.lost = false
	return end + 1
}

func (d *deframer) frame(frame []byte) {
	size, unit, ok := len(frame), frame, true
	switch d.framing {
	case SLIP:
		unit = unescape(frame)
	case KISS:
		if unit = unescape(frame); !d.lost && len(unit) > 0 && unit[0]&0x0F != 0 && len(unit) <= 2 {
			return // a setting for a modem
		}
		ok, unit = len(unit) > 0 && unit[0]&0x0F == 0, unit[min(len(unit), 1):]
	case COBS:
		// Nothing marks where a frame starts, so junk runs into it.
		if start := size - d.CommandSize - 1; d.Valid != nil && start > 0 {
			if last, ok := unstuff(frame[start:]); ok && d.Valid(last) {
				d.junk(start)
				d.unit(last)
				return
			}
		}
		unit, ok = unstuff(frame)
	}
	if !ok || d.lost || len(unit) > d.longest() {
		d.junk(size)
	} else if len(unit) > 0 {
		d.unit(unit)
	}
}

// command finds commands that lie back to back. A bad one is given out at once, to be refused;
// its end is kept, in case it was junk and a good command has begun within it.
func (d *deframer) command(b []byte) int {
	size, start := d.CommandSize, d.refused
	validAt := func(i int) bool { return i+size <= len(b) && d.Valid(b[i:i+size]) }
	found := -1
	if validAt(start) {
		found = start
	}
	for i := 0; i < start+size && found < 0; i++ {
		if validAt(i) {
			found = i
		}
	}
	switch {
	case found >= 0:
		if found > start {
			d.unit(b[start:found])
		}
		d.unit(b[found : found+size])
		d.refused = 0
		return found + size
	case start+size > len(b):
		return 0
	}
	d.unit(b[start : start+size])
	d.refused = size - 1
	return start + 1
}

// lengthAt returns the count at a place, or 0 if no unit can have it; and false if it has not come.
func (d *deframer) lengthAt(b []byte, i int) (int, bool) {
	if i+2 > len(b) {
		return 0, false
	} else if n := int(binary.BigEndian.Uint16(b[i:])); n <= d.longest() {
		return n, true
	}
	return 0, true
}

// counted has no marker to go by. After junk it looks for a valid command, or for a chain of likely counts.
func (d *deframer) counted(b []byte) int {
	n, ok := d.lengthAt(b, 0)
	if !ok {
		return 0
	}
	if d.Valid != nil {
		for i := 0; i < 2+n && i+2+d.CommandSize <= len(b); i++ {
			if size, _ := d.lengthAt(b, i); size == d.CommandSize && d.Valid(b[i+2:i+2+size]) {
				if i == 0 {
					break
				}
				d.junk(i)
				return i
			}
		}
	} else if d.lost = d.lost || n == 0; d.lost {
		return d.hunt(b)
	}
	switch {
	case n == 0:
		d.junk(1)
		return 1
	case 2+n > len(b):
		return 0
	}
	d.unit(b[2 : 2+n])
	return 2 + n
}

// chain is how many likely counts must follow each other before they are believed.
const chain = 6

// hunt passes on the telemetry that it goes over, since a decoder may find whole packets there.
func (d *deframer) hunt(b []byte) int {
	for start := range b {
		links := 0
		for at := start; links < chain; links++ {
			n, ok := d.lengthAt(b, at)
			if !ok && start == 0 {
				return 0
			} else if !ok {
				return d.passOver(b[:start])
			} else if n == 0 {
				break
			}
			at += 2 + n
		}
		if links == chain && start > 0 {
			return d.passOver(b[:start])
		} else if links == chain {
			d.lost = false
			return d.counted(b)
		}
	}
	return 0
}

func (d *deframer) passOver(b []byte) int {
	if d.junk(len(b)); !d.Text {
		d.unit(b)
	}
	return len(b)
}
