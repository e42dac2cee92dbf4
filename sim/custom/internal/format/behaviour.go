package format

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// Behaviour says what a spacecraft sends, and what its commands do. The zero value sends every packet at a default cadence.
// It names packets, parameters and commands as the dictionary spells them. A parameter is all the fields of one name.
type Behaviour struct {
	// Telemetry, unless nil, lists all that is sent unasked. Otherwise that is every packet that no effect sends.
	Telemetry []Cadence
	// Values has default models in engineering units, by a parameter's name or by [signal.InPacket].
	Values map[string]sim.Model
	// Effects has those of each command that has any. Before them come those of every command that is Accepted.
	Effects           map[string][]Effect
	Accepted, Refused []Effect
	// Software, if set, is a script whose functions start, tick, command and refused are called if it has them.
	Software *signal.Program
	// Tick is the time between calls of tick. If 0, it is a second.
	Tick time.Duration
}

// Cadence says when a packet is sent unasked.
type Cadence struct {
	Packet string
	// It is first sent At that long after the start or a reset, and then once in Every.
	At, Every time.Duration
	// Burst, if above 1, is how many are sent each time, Spacing apart.
	Burst   int
	Spacing time.Duration
	// While, if set, must hold each time.
	While *Condition
	// Channel is the virtual channel that carries it, where there are frames.
	Channel int
}

// Effect is one consequence of a command.
type Effect struct {
	// While, if set, must hold when the command arrives.
	While *Condition
	// Refuse, if set, is the reason for which the command is refused. Such an effect does nothing else.
	Refuse string
	// After that long it sets, then adds, and then sends.
	After    time.Duration
	Set, Add []Assignment
	Send     []Reply
}

// Assignment gives a parameter a value.
type Assignment struct {
	Parameter string
	// Value has one reading for all elements, or one for each.
	Value []dict.Reading
	// From, if set, names where the value comes from instead: a field of the command, or else
	// a parameter, or else [FromCommand] or [FromReason].
	From string
}

// What an [Assignment] can take besides fields and parameters: the command's name, and why it was refused.
const (
	FromCommand = "command"
	FromReason  = "reason"
)

// Reply is a packet that an effect sends, with values for that one packet.
type Reply struct {
	Packet string
	Values []Assignment
}

// Condition is a question about the parameters, and about a command's fields.
type Condition struct {
	// Record is the type that Holds takes. Its fields have the names of parameters, or $ and the name of a command's field.
	// They hold values, not codes: none is calibrated.
	Record *dict.Record
	// Reads lists those that must be filled in.
	Reads []*dict.Field
	// Holds does not apply if one of those is absent.
	Holds func(*sim.Record) (holds, applies bool, err error)
}
