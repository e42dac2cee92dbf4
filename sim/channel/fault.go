package channel

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Kind is a kind of fault on the downlink.
type Kind string

// The faults on the downlink. In a stream of symbols, a bit is a symbol and a byte is eight.
const (
	BitErrors   Kind = "bit_errors"   // flips Size bits, or each with the chance Rate
	Burst       Kind = "burst"        // garbles a run of Size bits
	Noise       Kind = "noise"        // adds Gaussian noise to symbols, at EbN0
	Dropout     Kind = "dropout"      // cuts the first unit short, and loses the others
	Lost        Kind = "lost"         // loses whole units
	Repeated    Kind = "repeated"     // sends a unit twice
	Reordered   Kind = "reordered"    // sends a unit after the next
	BitSlip     Kind = "bit_slip"     // adds Size bits, or takes them away
	ByteSlip    Kind = "byte_slip"    // the same with bytes
	Inverted    Kind = "inverted"     // inverts the polarity
	CutStart    Kind = "cut_start"    // starts the stream within a unit
	CutEnd      Kind = "cut_end"      // ends the stream within a unit
	Junk        Kind = "junk"         // puts Size bytes before a unit
	FalseSync   Kind = "false_sync"   // copies a unit's sync word and header over its data
	BadLength   Kind = "bad_length"   // changes the field that tells a unit's length
	BadChecksum Kind = "bad_checksum" // inverts its checksum, CRC or parity
)

// Fault is one fault on the downlink.
type Fault struct {
	Kind Kind
	// Name keys its random stream, and stands in the log.
	Name string
	// Stream limits it to one stream.
	Stream string
	// It hits the units sent from From until To, each with a Probability. If Once, it hits only the first.
	From, To    time.Duration
	Probability float64
	Once        bool
	// Unit, if not negative, picks the unit of that number, from 0, in place of a time.
	Unit int64
	// Record, if set, limits it to units that complete such a record, whose own time then stands for the unit's.
	Record *dict.Record

	Size       int
	Rate, EbN0 float64
	// Byte is where in the unit it strikes. If negative, that is at random.
	Byte int
	// Zeros makes junk of zeros.
	Zeros bool
}

// Hit says what a fault did to one unit.
type Hit struct {
	Fault  *Fault
	Stream string
	At     time.Duration
	// Unit counts the units as the computer sent them. Offset is where this one starts in the damaged stream.
	Unit, Offset int64
	// Bits lists the first places, within the unit as it was sent, at which it was changed; Changed counts the bits changed, added or taken away.
	Bits    []int
	Changed int
	Damage  sim.Damage
	// Records names the types of record that the unit completes.
	Records []string
}

// maxListed is the most places that a hit lists.
const maxListed = 16

func (h *Hit) note(bit, changed int) {
	h.Changed += changed
	if len(h.Bits) < maxListed {
		h.Bits = append(h.Bits, bit)
	}
}
