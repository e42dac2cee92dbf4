// Package custom makes a computer of a user's own spacecraft, from the definition of its packets and commands.
package custom

import "github.com/flatsat-sim/flatsat/sim/custom/internal/format"

// Definition is a spacecraft's packets and commands, and what else is known of it.
type Definition = format.Definition

// The parts of a [Definition].
type (
	// Container is a kind of packet, or an opening that several kinds share.
	Container = format.Container
	// Remark is something that is said of a place in a definition.
	Remark = format.Remark
	// Framing says how packets are found in a stream.
	Framing = format.Framing
	// HeaderKind is ccsds or own.
	HeaderKind = format.HeaderKind
	// Time says how a packet tells its time.
	Time = format.Time
	// TimeCode is cuc, cds or none.
	TimeCode = format.TimeCode
	// TimeScale is utc, tai or gps.
	TimeScale = format.TimeScale
	// Behaviour says what a spacecraft sends, and what its commands do.
	Behaviour = format.Behaviour
)
