package link

import (
	"bytes"
	"errors"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Content says what comes in over a link, which is how its units are found among junk.
// The zero value is telemetry, whose decoder finds its own way.
type Content struct {
	// CommandSize and Valid are set for commands.
	CommandSize int
	Valid       func(unit []byte) bool
	// Size takes the place of CommandSize for commands that differ in size. It is as [dict.Dictionary.CommandSize].
	Size func(data []byte) (int, error)
	// Longest is the bytes of the longest unit, if that may be over [MaxUnit], or for a command over 255.
	Longest int
	// Text marks lines of text.
	Text bool
}

// CommandsOf returns the content of a link that brings a dictionary's commands.
func CommandsOf(d *dict.Dictionary) *Content {
	c := &Content{CommandSize: d.Uplink.Size, Longest: d.LongestCommand(), Valid: func(unit []byte) bool {
		_, err := d.Decode(unit)
		return err == nil
	}}
	if d.Uplink.Size == 0 {
		c.Size = d.CommandSize
	}
	return c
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
		return max(maxCommand, d.Longest)
	}
	return max(MaxUnit, d.Longest)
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
	case d.framing == Length && d.Valid != nil && d.Size == nil:
		return d.countedCommand(b)
	case d.framing == Length && d.Size != nil:
		return d.countedSizedCommand(b)
	case d.framing == Length:
		return d.counted(b)
	case d.Size != nil:
		return d.sizedCommand(b)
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
	d.buffer = d.buffer[:0]
	d.refused = 0
	d.lost = false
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
	size := len(frame)
	unit := frame
	ok := true
	switch d.framing {
	case SLIP:
		unit = unescape(frame)
	case KISS:
		unit = unescape(frame)
		if !d.lost && len(unit) > 0 && unit[0]&0x0F != 0 && len(unit) <= 2 {
			return // a setting for a modem
		}
		ok = len(unit) > 0 && unit[0]&0x0F == 0
		unit = unit[min(len(unit), 1):]
	case COBS:
		// Nothing marks where a frame starts, so junk runs into it.
		if start := size - d.CommandSize - 1; d.Valid != nil && d.Size == nil && start > 0 {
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

// sizedCommand finds commands of differing sizes that lie back to back. Bytes with which none opens are given out to be refused.
// It does not look within a command that has begun, since an argument may hold other commands.
func (d *deframer) sizedCommand(b []byte) int {
	for start := range min(len(b), d.longest()) {
		size, err := d.Size(b[start:])
		short := errors.Is(err, dict.ErrShort)
		switch {
		case err != nil && !short:
			continue
		case start > 0:
			size = start
		case short:
			return 0
		}
		d.unit(b[:size])
		return size
	}
	size := min(len(b), d.longest())
	if size > 0 {
		d.unit(b[:size])
	}
	return size
}
