// Package sim holds what every computer shares: the interfaces of its flight
// and ground sides, records, clocks and random streams.
package sim

import (
	"fmt"
	"image"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Kind joins one computer's dictionary, flight side and ground side.
type Kind struct {
	Dictionary *dict.Dictionary
	New        func(Config) (Computer, error)
	NewDecoder func(DecoderConfig) (Decoder, error)
	// Rehearses says that a run with no streams is quick, and gives every notice that the commands cause.
	Rehearses bool
	// CheckStart, if set, reports a time at which the computer's clock cannot start.
	CheckStart func(time.Time) error
	// CheckUpset, if set, reports a fault that the computer cannot suffer.
	CheckUpset func(Upset) error
	// CheckInput, if set, reports a file that cannot serve as the dictionary's input of that name.
	CheckInput func(name string, in Input) error
	// Display, if set, says how its runs are plotted.
	Display func() dict.Display
	// Sources, for a user's spacecraft, are the files that it is made from, which a run folder carries.
	// The first is a spacecraft file that finds the others beside it.
	Sources []Input
	// Notices tell what was guessed of a user's spacecraft, and what of its definition is left out.
	Notices []string
}

// Computer is a running flight side. Times are counted from the start of the
// run. Its output does not depend on the steps in which it is advanced.
type Computer interface {
	// Advance runs every tick that begins before t.
	Advance(t time.Duration) error
	// Uplink delivers one uplink unit, valid or not, ahead of the next tick.
	Uplink(unit []byte) Receipt
	// Suffer causes a fault on board ahead of the next tick, and says what it hit.
	Suffer(Upset) (string, error)
	// Finish completes the data being collected and sends what is still on board.
	Finish() error
	// Close releases the files that its signals read.
	Close() error
}

// Config sets up a flight side.
type Config struct {
	Start    time.Time
	Seed     uint64
	Settings Settings
	// Drives replaces the default models of the signals that it names.
	Drives map[string]Drive
	// Feeds holds the signals whose values come from outside, for the drives that name them.
	Feeds map[string]Signal
	// Inputs replaces the built-in inputs that it names, as the dictionary spells them.
	Inputs map[string]Input
	// Failures lists the sensors that die or stick.
	Failures []Failure
	// MoreFailures, if set, is handed a function that adds, between two steps of the run, one that starts then or later.
	MoreFailures func(add func(Failure))
	// Streams names the streams to produce.
	Streams []string
	// Truth asks for calls of Downlink.Truth.
	Truth    bool
	Downlink Downlink
	// Notice, if set, is told of what a user would want to know, such as data lost on board.
	Notice func(at time.Duration, message string)
	// Modes, if set, is given the function that returns the present value of each of the dictionary's modes.
	Modes func(read func() map[string]int64)
	// Original, if set along with Truth, is offered what a camera saw, perhaps many times, under the name
	// of the product that a decoder makes of it. Draw is valid only during the call.
	Original func(product string, draw func() *image.Gray)
}

// Input is a file given to an instrument.
type Input struct {
	// Name is the file's name, for messages.
	Name string
	// Bytes must not be changed, since many runs share them.
	Bytes []byte
}

// Notify passes a message to c.Notice, if that is set.
func (c *Config) Notify(at time.Duration, message string) {
	if c.Notice != nil {
		c.Notice(at, message)
	}
}

// Downlink receives a flight side's output. An error ends the run. What is
// passed is valid only during the call.
type Downlink interface {
	// Send takes the next unit of a stream.
	Send(Unit) error
	// Truth takes a record that a perfect decoder finds in a stream. It comes
	// before the unit that completes the record, which may be long after its time.
	Truth(stream string, r *Record) error
}

// Unit is one packet or frame on its way down.
type Unit struct {
	Stream string
	// At is when it leaves the spacecraft.
	At    time.Duration
	Bytes []byte
	// CodeRate, for soft symbols, is the data bits per symbol by which Eb/N0 is reckoned.
	CodeRate float64
	// Protection, which may be nil, says how it is checked.
	Protection *Protection
	// Damage is what has happened to it. A flight side gives Undetectable for what was
	// wrong before it left. A unit that is Lost has no bytes.
	Damage Damage
}

// Status is what became of a command.
type Status string

// The fates of a command.
const (
	Accepted    Status = "accepted"
	Refused     Status = "refused"
	Stored      Status = "stored" // kept to be run later
	NotReceived Status = "lost"   // on its way up
)

// Receipt says what a computer did with an uplink unit.
type Receipt struct {
	Status Status
	// Reason says why it was refused.
	Reason string
	// Effective is when it takes effect.
	Effective time.Duration
}

// Settings overrides a computer's assumed constants, by name.
type Settings map[string]int64

// Resolve checks s against a dictionary and returns it with every default filled in.
func (s Settings) Resolve(d *dict.Dictionary) (Settings, error) {
	all := make(Settings, len(d.Settings))
	for _, setting := range d.Settings {
		all[setting.Name] = *setting.Default
	}
	for name, v := range s {
		setting, err := d.Setting(name)
		if err != nil {
			return nil, err
		}
		if err := setting.Check(v); err != nil {
			return nil, err
		}
		all[setting.Name] = v
	}
	return all, nil
}

// CheckStreams reports a stream in c that the dictionary does not have, or has under another spelling.
func (c *Config) CheckStreams(d *dict.Dictionary) error {
	for _, name := range c.Streams {
		s, err := d.Stream(name)
		if err != nil {
			return err
		}
		if s.Name != name {
			return fmt.Errorf("the stream %q must be written %q", name, s.Name)
		}
	}
	return nil
}
