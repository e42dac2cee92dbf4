// Package dict describes a computer as data: its records and their layouts, its
// commands, the signals and settings that a scenario can give, and where each
// comes from. The same tables pack, unpack, check commands and print references.
package dict

import (
	_ "runtime/debug" // so that a program can set the collector's pace before any dictionary is built
	"time"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// Dictionary is all that is known of one computer. It must not be changed.
type Dictionary struct {
	Name  string    `json:"name"`
	Alias string    `json:"alias"`
	Title string    `json:"title"`
	Start time.Time `json:"default_start"` // of a scenario that gives none
	// Clock, if set, lets a time be written as the spacecraft's clock shows it.
	Clock   *text.Clock `json:"-"`
	Streams []Stream    `json:"streams"`
	Records []*Record   `json:"records"`
	// Words lists the texts that a [Text] field can hold, such as the kinds of problem. Its key is RECORD.FIELD, or FIELD for every record.
	Words map[string][]string `json:"words,omitempty"`
	// Main is the record that a decoder is most likely to be written for.
	Main string `json:"main_record"`
	// PartialTime says that no one frame tells the whole time, so that a record near a gap may lack it.
	PartialTime bool       `json:"partial_time,omitempty"`
	Uplink      Uplink     `json:"uplink"`
	Commands    []*Command `json:"commands"`
	Signals     []Signal   `json:"signals"`
	Inputs      []Input    `json:"inputs,omitempty"`
	Modes       []Mode     `json:"modes"`
	Settings    []Setting  `json:"settings"`
	Constants   []Constant `json:"constants"`
	// FieldSignals says that a scenario drives the fields of its records by their own names, as in a user's spacecraft.
	FieldSignals bool `json:"field_signals,omitempty"`
	// Omissions lists what the specification describes and the emulation leaves out.
	Omissions []Omission `json:"omissions,omitempty"`
	// Products says what files its decoder makes besides records, such as pictures. It is empty if there are none.
	Products string `json:"products,omitempty"`
	// Corrections, if set, names the field in which a frame's record tells how many bytes were corrected.
	Corrections string `json:"-"`
	// Containers, if set, builds the trees of its packets and frames. Few commands need them, so they are not built at the start.
	Containers func() []*Container `json:"-"`
}

// Stream is one form of a computer's downlink.
type Stream struct {
	Name    string `json:"name"`
	Default bool   `json:"default"` // written when a run names no stream
	// Optional marks one that is left out of a run folder when nothing was sent on it.
	Optional bool `json:"optional,omitempty"`
	// Serial marks a stream of bits or symbols, whose alignment and polarity a decoder
	// must find. Soft marks one of float32 symbols.
	Serial bool `json:"serial,omitempty"`
	Soft   bool `json:"soft,omitempty"`
	// Longest, if set, is the bytes of its longest packet or frame. Links need it of one with units of over 8,192.
	Longest int    `json:"longest,omitempty"`
	Doc     string `json:"doc"`
	Source  Source `json:"source"`
}

// Signal is an input that a scenario can drive. Its name is instrument.quantity.
type Signal struct {
	Name string `json:"name"`
	Unit string `json:"unit"`
	// Counter marks a signal that is driven by a rate or by exact counts.
	Counter bool `json:"counter"`
	// Period is the time between samples.
	Period time.Duration `json:"period_ns"`
	Doc    string        `json:"doc"`
	Source Source        `json:"source"`
}

// Input is a file that a scenario can give an instrument in place of its built-in
// one, such as the scene before a camera. Its name is instrument.quantity.
type Input struct {
	Name   string `json:"name"`
	Doc    string `json:"doc"`
	Source Source `json:"source"`
}

// Mode is a part of the computer's state that scripts can see.
type Mode struct {
	Name string `json:"name"`
	Doc  string `json:"doc"`
	// States, if any, name its values.
	States []State `json:"states,omitempty"`
}

// Setting is an assumed constant that a scenario may override.
type Setting struct {
	Param
	// Ground marks a setting that the decoder must be told as well.
	Ground bool   `json:"ground,omitempty"`
	Source Source `json:"source"`
}

// TestPattern is the setting with which every computer makes its gauntlet.
var TestPattern = Setting{
	Param: Param{
		Name: "test_pattern", Max: 1, States: OffOn, Default: new(int64(0)),
		Doc: "Replaces the data in each record by the codes that are hardest on a decoder",
	},
	Source: Assumed("for testing decoders; no flight program had it"),
}

// Constant is a fixed figure or rule of the emulation.
type Constant struct {
	Name   string `json:"name"`
	Value  string `json:"value"`
	Source Source `json:"source"`
}

// Omission is a part of the real computer, or of its instruments, that is not modelled.
type Omission struct {
	What string `json:"what"`
	// Where names the document and section that describe it.
	Where string `json:"where"`
	Why   string `json:"why"`
}

// Stream returns the stream of that name.
func (d *Dictionary) Stream(name string) (Stream, error) {
	return find("stream", name, d.Streams, func(s Stream) text.Choice { return text.Choice{Name: s.Name, Doc: s.Doc} })
}

// SoftStream returns the stream of symbols, if there is one.
func (d *Dictionary) SoftStream() (Stream, bool) {
	for _, s := range d.Streams {
		if s.Soft {
			return s, true
		}
	}
	return Stream{}, false
}

// Record returns the record type of that name. Every computer has [Problem].
func (d *Dictionary) Record(name string) (*Record, error) {
	all := append([]*Record{Problem}, d.Records...)
	return find("record", name, all, func(r *Record) text.Choice { return text.Choice{Name: r.Name, Doc: r.Doc} })
}

// Command returns the command of that name.
func (d *Dictionary) Command(name string) (*Command, error) {
	for _, c := range d.Commands { // describing them takes time
		if c.Name == name {
			return c, nil
		}
	}
	return find("command", name, d.Commands, (*Command).choice)
}

// Signal returns the signal of that name.
func (d *Dictionary) Signal(name string) (Signal, error) {
	return find("signal", name, d.Signals, func(s Signal) text.Choice { return text.Choice{Name: s.Name, Doc: s.Doc} })
}

// Input returns the input file of that name.
func (d *Dictionary) Input(name string) (Input, error) {
	return find("input", name, d.Inputs, func(in Input) text.Choice { return text.Choice{Name: in.Name, Doc: in.Doc} })
}

// Setting returns the setting of that name.
func (d *Dictionary) Setting(name string) (Setting, error) {
	return find("setting", name, d.Settings, func(s Setting) text.Choice { return text.Choice{Name: s.Name, Doc: s.Doc} })
}

func find[T any](kind, name string, entries []T, describe func(T) text.Choice) (T, error) {
	for _, e := range entries {
		if describe(e).Name == name {
			return e, nil
		}
	}
	choices := make([]text.Choice, len(entries))
	for i, e := range entries {
		choices[i] = describe(e)
	}
	i, err := text.MatchChoice(kind, name, choices)
	if err != nil {
		var none T
		return none, err
	}
	return entries[i], nil
}
