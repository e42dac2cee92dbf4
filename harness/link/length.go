package link

import (
	"encoding/binary"
	"errors"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Length framing has no marker to go by. After junk, a deframer looks for a valid command, or for a chain of likely counts.

// countAt returns the count at a place, and false if it has not come.
func countAt(b []byte, i int) (int, bool) {
	if i+2 > len(b) {
		return 0, false
	}
	return int(binary.BigEndian.Uint16(b[i:])), true
}

// countedCommand keeps the end of what it refuses or throws away, in case a good command has begun within it.
func (d *deframer) countedCommand(b []byte) int {
	for size := 2 + d.CommandSize; ; {
		start := d.refused
		n, ok := countAt(b, start)
		end := start + 2 + n
		if n > maxCommand {
			end = start + 1
		}
		for i := 0; i < end && i+size <= len(b); i++ {
			if count, _ := countAt(b, i); count == d.CommandSize && d.Valid(b[i+2:i+size]) {
				if i > start {
					d.junk(i - start)
				}
				d.unit(b[i+2 : i+size])
				d.refused = 0
				return i + size
			}
		}
		switch {
		case !ok || end > len(b):
			return 0
		case n > maxCommand:
			d.junk(1)
		case n > 0:
			d.unit(b[start+2 : end])
		}
		d.refused = min(end, size-1)
		if end > d.refused {
			return end - d.refused
		}
	}
}

// countedSizedCommand is for commands that differ in size. It passes over a count that is too great, or that the command after it belies.
func (d *deframer) countedSizedCommand(b []byte) int {
	n, ok := countAt(b, 0)
	if !ok {
		return 0
	}
	if 2+n <= len(b) && n <= d.longest() {
		if n > 0 {
			d.unit(b[2 : 2+n])
		}
		return 2 + n
	}
	// A long count is waited for only if a command has begun after it.
	if _, err := d.Size(b[2:]); n > d.longest() || n > maxCommand && err != nil && !errors.Is(err, dict.ErrShort) {
		d.junk(1)
		return 1
	}
	return 0
}

func (d *deframer) counted(b []byte) int {
	n, ok := countAt(b, 0)
	d.lost = d.lost || n > d.longest()
	switch {
	case d.lost:
		return d.hunt(b)
	case !ok || 2+n > len(b):
		return 0
	case n > 0: // RFC 4571 §2 allows a null packet
		d.unit(b[2 : 2+n])
	}
	return 2 + n
}

// chain is how many likely counts must follow each other before they are believed.
const chain = 6

// hunt believes the chain that ends first. Telemetry is full of numbers that could be counts, but few of those are as small as the true ones.
func (d *deframer) hunt(b []byte) int {
	found := -1
	undecided := len(b)
	end := len(b)
	for start := 0; start < end; start++ {
		for at, links := start, 1; ; links++ {
			n, ok := countAt(b[:end], at)
			if !ok {
				undecided = min(undecided, start)
			}
			if n == 0 || n > d.longest() {
				break
			}
			if links == chain {
				found, end = start, at+1
				break
			}
			at += 2 + n
		}
	}
	if found < 0 {
		return d.passOver(b[:undecided])
	}
	d.lost = false
	return d.passOver(b[:found]) + d.counted(b[found:])
}

// passOver passes telemetry on, since a decoder may find whole packets there.
func (d *deframer) passOver(b []byte) int {
	if len(b) == 0 {
		return 0
	}
	d.junk(len(b))
	if !d.Text {
		d.unit(b)
	}
	return len(b)
}
