package dict

import (
	"fmt"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Uplink is the binary form that all of a computer's commands share.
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
}

// Arg is a command argument and its place in the uplink unit. One that may be negative is in two's complement.
type Arg struct {
	Param
	Bit   int `json:"bit"`
	Width int `json:"width"`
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
	Values []int64
}

// Value returns the value of an argument that the caller knows to exist.
func (c Call) Value(name string) int64 { return c.Values[c.index(name)] }

// Label returns that value as a user writes it: for a choice, its name.
func (c Call) Label(name string) string { return c.Args[c.index(name)].Format(c.Value(name)) }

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

// Encode returns the uplink unit for a command. Arguments left out take their defaults.
func (d *Dictionary) Encode(command string, args map[string]int64) ([]byte, error) {
	c, err := d.Command(command)
	if err != nil {
		return nil, err
	}
	given := make(map[string]int64, len(args))
	for name, v := range args {
		a, err := c.Arg(name)
		if err != nil {
			return nil, err
		}
		given[a.Name] = v
	}
	unit := make([]byte, d.Uplink.Size)
	bits.Put(unit, 0, d.Uplink.OpcodeWidth, uint64(c.Opcode))
	for _, a := range c.Args {
		v, ok := given[a.Name]
		if !ok && a.Default == nil {
			return nil, fmt.Errorf("%s needs the argument %s (%s)", c.Name, a.Name, a.Valid())
		} else if !ok {
			v = *a.Default
		}
		if err := a.Check(v); err != nil {
			return nil, err
		}
		bits.Put(unit, a.Bit, a.Width, uint64(v))
	}
	d.Uplink.Seal(unit)
	return unit, nil
}

// EncodeText is [Dictionary.Encode] for arguments written as NAME=VALUE.
func (d *Dictionary) EncodeText(command string, assignments []string) ([]byte, error) {
	c, err := d.Command(command)
	if err != nil {
		return nil, err
	}
	args := map[string]int64{}
	for _, assignment := range assignments {
		name, value, ok := strings.Cut(assignment, "=")
		if !ok {
			return nil, fmt.Errorf("expected an argument as NAME=VALUE, found %q", assignment)
		}
		a, err := c.Arg(name)
		if err != nil {
			return nil, err
		}
		if _, twice := args[a.Name]; twice {
			return nil, fmt.Errorf("%s is given twice", a.Name)
		}
		if args[a.Name], err = a.Parse(value); err != nil {
			return nil, err
		}
	}
	return d.Encode(command, args)
}

// Decode verifies an uplink unit. When only an argument is wrong, the call that
// comes with the error still names the command.
func (d *Dictionary) Decode(unit []byte) (Call, error) {
	if len(unit) != d.Uplink.Size {
		return Call{}, fmt.Errorf("a command has %d bytes, not %d", d.Uplink.Size, len(unit))
	}
	if last := len(unit) - 1; d.Uplink.Parity && unit[last] != parity(unit[:last]) {
		return Call{}, fmt.Errorf("the check byte is 0x%02X, not 0x%02X", unit[last], parity(unit[:last]))
	}
	opcode := int64(bits.Get(unit, 0, d.Uplink.OpcodeWidth))
	for _, c := range d.Commands {
		if c.Opcode != opcode {
			continue
		}
		call := Call{c, make([]int64, len(c.Args))}
		for i, a := range c.Args {
			code := bits.Get(unit, a.Bit, a.Width)
			if call.Values[i] = int64(code); a.Min < 0 {
				call.Values[i] = bits.Signed(code, a.Width)
			}
		}
		for i, a := range c.Args {
			if err := a.Check(call.Values[i]); err != nil {
				return call, err
			}
		}
		return call, nil
	}
	return Call{}, fmt.Errorf("no command has the opcode 0x%02X", opcode)
}

func parity(b []byte) (x byte) {
	for _, c := range b {
		x ^= c
	}
	return x
}
