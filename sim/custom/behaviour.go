package custom

import "github.com/flatsat-sim/flatsat/sim/custom/internal/format"

// The parts of a [Behaviour].
type (
	// Cadence says when a packet is sent unasked.
	Cadence = format.Cadence
	// Effect is one consequence of a command.
	Effect = format.Effect
	// Assignment gives a parameter a value.
	Assignment = format.Assignment
	// Reply is a packet that an effect sends.
	Reply = format.Reply
	// Condition is a question about the parameters, and about a command's fields.
	Condition = format.Condition
)

// What an [Assignment] can take besides fields and parameters: the command's name, and why it was refused.
const (
	FromCommand = format.FromCommand
	FromReason  = format.FromReason
)

// TourTime is how long the test pattern takes to show every shape and edge of every packet.
const TourTime = format.TourTime

// StraySetting is the setting that adds packets which the definition does not describe.
const StraySetting = format.StraySetting
