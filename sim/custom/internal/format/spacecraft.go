package format

import (
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Spacecraft is a [Definition] with all that it leaves open worked out. Make one with [Resolve].
type Spacecraft struct {
	Definition *Definition
	// Dictionary has the layout of each of the Packets, and then Undefined.
	Dictionary *dict.Dictionary
	// Roots are the containers with which a packet can open, in the order in which they are tried.
	Roots []*Packet
	// Packets are the containers that a packet can be of, in the definition's order.
	Packets []*Packet
	// Undefined is the record of a packet that is of none of them.
	Undefined *dict.Record
	// CCSDS says that packets open with the primary header of a space packet.
	CCSDS bool
	// Time has nothing left empty, unless its Code is [NoTime]. Clock has its epoch and scale.
	Time    Time
	Clock   ccsds.Clock
	Guesses []Guess
}

// Packet is a container, and the parts that its fields play. Fields are given by their positions in the Layout.
type Packet struct {
	Container *Container
	// Layout is the container's. Its length field has a Measure and its checks a Check, and the fields that play a part are Structural.
	Layout   *dict.Record
	Parent   *Packet
	Children []*Packet
	// Concrete says that it is one of the spacecraft's Packets.
	Concrete bool
	// Tests are its Match and its ancestors'. Required has the code of each field to which they, or its being Fixed, leave just one.
	Tests    []*dict.Test
	Required map[int]int64
	// APID is [AnyAPID] unless the Tests leave just one.
	APID   int
	Header Header
	// Time has the fields that tell its time, the coarsest first. A field of floats comes alone.
	Time []TimeField
	// Checks are the fields whose Check a decoder enforces. GuessedCheck, unless it is -1, has one that is only sent.
	Checks       []int
	GuessedCheck int
}

// AnyAPID stands for the APID of a container that does not settle it, or is no space packet.
const AnyAPID = -1

// Header says which fields hold the parts of a packet's header. A layout of a user's own has at most a Sync, a Count and a Length.
type Header struct {
	Version, Type, Secondary, APID, Flags, Count, Length Part
	// Sync is a first field that has a Required code.
	Sync Part
}

// Part is Width bits of a field's code, Shift bits above its lowest. Its Width is 0 if no one field holds it.
type Part struct{ Field, Shift, Width int }

// Exists reports whether a field holds the part.
func (p Part) Exists() bool { return p.Width > 0 }

// TimeField is a field that counts one segment of a time code.
type TimeField struct {
	Field int
	ccsds.Segment
}

// Guess is something that a definition does not say, and what was taken for it.
type Guess struct {
	// Key and Value, which is YAML on one line, say the same in a spacecraft file.
	Key, Value string
	// Text says it in a sentence.
	Text string
	// Unsure marks one that is to be written down only as a comment, since stating it wrongly would cost packets.
	Unsure bool
}
