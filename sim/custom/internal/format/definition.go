// Package format describes a user's spacecraft as data: all that its flight and ground sides share.
package format

import (
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Definition is a spacecraft's packets and commands, and what else is known of it.
// What it leaves empty is guessed, or takes a default.
type Definition struct {
	// Name is a short word for the spacecraft, and Title says what it is.
	Name, Title string
	// Roots are the containers with which a packet can open, the likeliest first.
	Roots []*Container
	// Commands each have a layout: see [dict.MakeCommand].
	Commands []*dict.Command
	// Initial gives, by field name, the values that parameters start with, as a user writes them.
	Initial map[string]string
	// Remarks tell of what its files have and we do not support.
	Remarks []Remark

	Framing   Framing
	Time      Time
	Behaviour Behaviour
}

// Container is a kind of packet, or an opening that several kinds share. A packet is of the most derived container that it matches.
type Container struct {
	// Layout has the container's name, and every field from the packet's first bit on: first its ancestors', in the same positions.
	Layout *dict.Record
	// Abstract says that no packet is of just this container.
	Abstract bool
	// Match, if set, tests the parent's fields. That of a root tests its own.
	Match    *dict.Test
	Children []*Container
	// Every, if not 0, is how often the definition says that it is sent.
	Every time.Duration
	// Refusal, if set, says why it cannot be used. Layout then has only its parent's fields, so that its packets can still be named.
	Refusal *Remark
}

// Remark is something that is said of a place in a definition.
type Remark struct {
	File string
	Line int
	Text string
	// Refuses names the container or command that cannot be used because of it, if any.
	Refuses string
}

func (r Remark) String() string { return fmt.Sprintf("%s:%d: %s", r.File, r.Line, r.Text) }
