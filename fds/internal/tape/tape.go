// Package tape emulates the digital tape recorder (618-131, §4.4).
package tape

import (
	"encoding/binary"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/mux"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

const (
	// Capacity is in bits.
	Capacity = 536_000_000
	// longFrameBits is 2.4 s at 7.2 kb/s, the least rate that the recorder can take.
	longFrameBits = 17280
	// HalfSyncFill is the fill in half sync (§5.7.3).
	HalfSyncFill = 0xAA
)

// Kind is how frames were recorded.
type Kind struct {
	// Format is GS4c, GS09 or EHRH. In normal sync the last two are stretched with fill, and play back as GS08 and EH24.
	Format *format.Format
	// Doubled marks half sync, which records each bit twice.
	Doubled bool
}

// FrameBits returns the length of a frame, without its doubling.
func (k Kind) FrameBits() int {
	if k.Format == format.GS4c || k.Doubled {
		return k.Format.Bits
	}
	return longFrameBits
}

// TapeBits returns how much tape a frame takes.
func (k Kind) TapeBits() int {
	if k.Doubled {
		return 2 * k.FrameBits()
	}
	return k.FrameBits()
}

// Entry is one recorded frame.
type Entry struct {
	Kind
	// Frame holds only the bytes before the fill. It is nil in a run that makes no streams.
	Frame *mux.Frame
}

// Tape is a queue of recorded frames that can be played again.
type Tape struct {
	// Pattern is the hardware sync pattern.
	Pattern uint32
	entries []Entry
	next    int
	used    int
}

// Record adds a frame, and reports false if the tape is full.
func (t *Tape) Record(e Entry) bool {
	if t.used+e.TapeBits() > Capacity {
		return false
	}
	t.used += e.TapeBits()
	t.entries = append(t.entries, e)
	return true
}

// Next returns the frame under the head, if there is one.
func (t *Tape) Next() (Entry, bool) {
	if t.next == len(t.entries) {
		return Entry{}, false
	}
	return t.entries[t.next], true
}

// Skip moves on by a frame.
func (t *Tape) Skip() { t.next++ }

// Rewind goes back to the start.
func (t *Tape) Rewind() { t.next = 0 }

// Erase empties the tape.
func (t *Tape) Erase() { *t = Tape{Pattern: t.Pattern} }

// Bits returns a frame in full, without its doubling.
func (t *Tape) Bits(e Entry) []byte {
	b := make([]byte, e.FrameBits()/8)
	for i := copy(b, e.Frame.Bytes); i < len(b) && e.Doubled; i++ {
		b[i] = HalfSyncFill
	}
	end := b[len(b)-format.DSSSyncBits/8:]
	copy(end, binary.BigEndian.AppendUint64(nil, uint64(t.Pattern)<<24|uint64(t.Pattern))[2:])
	return b
}

// Double returns each bit twice.
func Double(b []byte) []byte {
	out := make([]byte, 2*len(b))
	for i := range 8 * len(b) {
		bits.Put(out, 2*i, 2, 3*bits.Get(b, i, 1))
	}
	return out
}

// Halve deletes every second bit.
func Halve(b []byte) []byte {
	out := make([]byte, len(b)/2)
	for i := range 8 * len(out) {
		bits.Put(out, i, 1, bits.Get(b, 2*i, 1))
	}
	return out
}
