package dict

import (
	"fmt"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// Uplink is the binary form that all of a computer's commands share. Its Size is 0 where each has a Layout of its own.
type Uplink struct {
	// Size is the length of one command in bytes. It opens with OpcodeWidth bits of opcode.
	Size        int `json:"size"`
	OpcodeWidth int `json:"opcode_width"`
	// Parity marks a last byte that is the exclusive or of the others.
	Parity bool   `json:"parity"`
	Source Source `json:"source"`
}

// Seal sets a unit's check byte, if it has one.
func (u Uplink) Seal(unit []byte) {
	if u.Parity {
		unit[len(unit)-1] = parity(unit[:len(unit)-1])
	}
}

// Command is one entry of a command dictionary.
type Command struct {
	Name   string `json:"name"`
	Opcode int64  `json:"opcode"`
	Args   []Arg  `json:"args"`
	Doc    string `json:"doc"`
	Source Source `json:"source"`
	// Layout is set by [MakeCommand], and then takes the place of the opcode and the [Uplink].
	Layout *Record `json:"layout,omitempty"`
}

// Arg is a command argument and its place in the uplink unit. One that may be negative is in two's complement.
type Arg struct {
	Param
	Bit   int `json:"bit"`
	Width int `json:"width"`
	// Field is set in a command that has a Layout. It says what the argument may be, which Param can tell only of a plain integer.
	Field *Field `json:"-"`
	// Initial, along with Field, is the default as a user would write it.
	Initial *string `json:"initial,omitempty"`
	// Optional, along with Field, marks one that follows from the others, or is not always sent.
	Optional bool `json:"optional,omitempty"`
}

// NewCommand packs a command's arguments in order after an opcode of some width.
func NewCommand(opcode int64, opcodeWidth int, name, doc string, s Source, args ...Arg) *Command {
	c, bit := &Command{Name: name, Opcode: opcode, Doc: doc, Source: s, Args: append([]Arg{}, args...)}, opcodeWidth
	for i := range c.Args {
		c.Args[i].Bit, bit = bit, bit+c.Args[i].Width
	}
	return c
}

// Call is a command with a value for each of its arguments.
type Call struct {
	*Command
	// Values has the code of each argument, or the first code of one that has several.
	Values []int64
	// Fields, for a command that has a Layout, has the value of each of that's fields.
	Fields []Value
}

// Value returns the value of an argument that the caller knows to exist.
func (c Call) Value(name string) int64 { return c.Values[c.index(name)] }

// Label returns that value as a user writes it: for a choice, its name.
func (c Call) Label(name string) string {
	a := &c.Args[c.index(name)]
	if a.Field == nil {
		return a.Format(c.Value(name))
	}
	v := &c.Fields[c.Layout.Index(name)]
	if a.Field.IsList(false) {
		return string(a.Field.AppendJSON(nil, v, c.Fields, false))
	}
	return a.Field.Read(v, 0, c.Fields).String()
}

// Has reports whether the call has a value for an argument that the caller knows to exist. A layout may leave one out.
func (c Call) Has(name string) bool { return c.Layout == nil || c.Fields[c.Layout.Index(name)].Present }

// Readings returns the elements of such an argument.
func (c Call) Readings(name string) (readings []Reading) {
	f := c.Args[c.index(name)].Field
	if f == nil {
		return []Reading{IntOf(c.Value(name))}
	}
	v := &c.Fields[c.Layout.Index(name)]
	for k := range f.Len(v) {
		readings = append(readings, f.Read(v, k, c.Fields))
	}
	return readings
}

func (c Call) index(name string) int {
	for i := range c.Args {
		if c.Args[i].Name == name {
			return i
		}
	}
	panic(fmt.Sprintf("dict: %s has no argument %q", c.Name, name))
}

// Arg returns the argument of that name.
func (c *Command) Arg(name string) (Arg, error) {
	return find(c.Name+" argument", name, c.Args, func(a Arg) text.Choice { return text.Choice{Name: a.Name, Doc: a.Doc} })
}

// choice describes the command by its arguments too, so that power_on leads to set_power, whose state may be on.
func (c *Command) choice() text.Choice {
	words := []string{c.Doc}
	for i := range c.Args {
		words = append(words, c.Args[i].Name)
		words = append(words, c.Args[i].stateNames()...)
	}
	return text.Choice{Name: c.Name, Doc: strings.Join(words, " ")}
}

func parity(b []byte) (x byte) {
	for _, c := range b {
		x ^= c
	}
	return x
}
