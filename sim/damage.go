package sim

import "time"

// Damage is what happened to a record or a unit between the flight side and the decoder.
type Damage uint8

// The kinds of damage. Of two on one record, the later here counts.
const (
	// Intact must be decoded, and rightly.
	Intact Damage = iota
	// Recoverable is within what the format lets a decoder mend: errors that its code can
	// correct, a shift, inverted polarity. If printed, it must be right.
	Recoverable
	// Repeat is the second copy of a record. One of the two must be printed, or both.
	Repeat
	// Detectable is damage that a check can catch, or the loss of lock around it. If printed, it must be right.
	Detectable
	// Undetectable passes every check, so any values are excused.
	Undetectable
	// Lost never came, whole or in part.
	Lost
)

// DamageNames names the kinds of damage, in order.
var DamageNames = []string{"intact", "recoverable", "repeat", "detectable", "undetectable", "lost"}

func (d Damage) String() string { return DamageNames[d] }

// Protection is what a link needs to know of a unit's checks, in order to damage it and to judge the damage.
type Protection struct {
	// Assess judges a unit that has been changed. Received is its first n bytes as they now
	// are, and then what follows in the stream. Reach is how far into those a decoder that believes
	// the unit reads. Without Assess, all damage is undetectable.
	Assess func(sent, received []byte, n int) (damage Damage, reach int)
	// Length is the field that tells how long it is, and Checksum the one that checks it, if it has them.
	Length, Checksum Span
	// Opening is how many bytes make up its sync word and header.
	Opening int
	// NeedsNeighbours says that a decoder may believe it only for the sync words around it.
	NeedsNeighbours bool
}

// UpsetKind is a kind of fault on board.
type UpsetKind string

// The faults on board.
const (
	MemoryUpset UpsetKind = "memory_upset"
	Reset       UpsetKind = "reset"
	ClockJump   UpsetKind = "clock_jump"
)

// Upset is a fault in a computer.
type Upset struct {
	Kind UpsetKind
	// Address and Bit are what a memory upset flips. Where one is negative, Random chooses.
	Address, Bit int64
	Random       *Random
	// By is how far the clock jumps.
	By time.Duration
}

// Failure makes a signal read 0, or stick at its last reading, from From until To.
type Failure struct {
	Signal   string
	From, To time.Duration
	Stuck    bool
}
