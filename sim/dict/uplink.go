package dict

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/bits"
)

// CommandLayout returns a command's Layout. For one that has none, it makes that of its opcode, its arguments and the [Uplink]'s check.
func (d *Dictionary) CommandLayout(c *Command) (*Record, error) {
	if c.Layout != nil {
		return c.Layout, nil
	}
	spare := func(name string) string {
		for slices.ContainsFunc(c.Args, func(a Arg) bool { return a.Name == name }) {
			name += "_"
		}
		return name
	}
	fields := make([]Field, 0, len(c.Args)+2)
	fields = append(fields, Field{Name: spare("opcode"), Width: d.Uplink.OpcodeWidth, Fixed: &c.Opcode})
	for _, a := range c.Args {
		f := Field{Name: a.Name, Bit: a.Bit, Width: a.Width, States: a.States, Unit: a.Unit, Doc: a.Doc}
		if a.Min < 0 {
			f.Kind = Signed
		}
		fields = append(fields, f)
	}
	if d.Uplink.Parity {
		fields = append(fields, Field{Name: spare("check"), Bit: 8*d.Uplink.Size - 8, Width: 8, Layout: &Layout{Check: &Check{Method: XOR}}})
	}
	return MakeRecord(Record{Name: c.Name, Doc: c.Doc, Source: c.Source, Size: d.Uplink.Size, Fields: fields})
}

// Encode returns the uplink unit for a command. Arguments left out take their defaults.
func (d *Dictionary) Encode(command string, args map[string]int64) ([]byte, error) {
	c, err := d.Command(command)
	if err != nil {
		return nil, err
	}
	given := make(map[string]argValue, len(args))
	for name, v := range args {
		a, err := c.Arg(name)
		if err != nil {
			return nil, err
		}
		given[a.Name] = argValue{number: v, written: IntOf(v).String()}
	}
	return d.encode(c, given)
}

// argValue is what was given for an argument: as written for one that has a Field, and as a number for any other.
type argValue struct {
	number  int64
	written string
}

// EncodeText is [Dictionary.Encode] for arguments written as NAME=VALUE. A list is written 1,2,3 or as in JSON, and a block in hexadecimal.
func (d *Dictionary) EncodeText(command string, assignments []string) ([]byte, error) {
	c, err := d.Command(command)
	if err != nil {
		return nil, err
	}
	given := map[string]argValue{}
	for _, assignment := range assignments {
		a, written, err := c.assigned(assignment)
		if err != nil {
			return nil, err
		}
		if _, twice := given[a.Name]; twice {
			return nil, fmt.Errorf("%s is given twice", a.Name)
		}
		value := argValue{written: written}
		if a.Field == nil {
			if value.number, err = a.Parse(written); err != nil {
				return nil, err
			}
		}
		given[a.Name] = value
	}
	return d.encode(c, given)
}

// assigned splits NAME=VALUE, in which both may have an equals sign.
func (c *Command) assigned(assignment string) (Arg, string, error) {
	name, written, ok := strings.Cut(assignment, "=")
	if !ok {
		return Arg{}, "", fmt.Errorf("expected an argument as NAME=VALUE, found %q", assignment)
	}
	for _, a := range c.Args {
		if rest, ok := strings.CutPrefix(assignment, a.Name+"="); ok && len(a.Name) > len(name) {
			name, written = a.Name, rest
		}
	}
	a, err := c.Arg(name)
	return a, written, err
}

func (d *Dictionary) encode(c *Command, given map[string]argValue) ([]byte, error) {
	layout, err := d.CommandLayout(c)
	if err != nil {
		return nil, err
	}
	values := make([]Value, len(layout.Fields))
	for i := range c.Args {
		a := &c.Args[i]
		v := &values[layout.Index(a.Name)]
		value, ok := given[a.Name]
		switch {
		case ok:
		case a.Required():
			return nil, fmt.Errorf("%s needs the argument %s (%s)", c.Name, a.Name, a.Valid())
		case a.Field == nil && a.Default != nil:
			value.number = *a.Default
		case a.Initial != nil && layout.mayHave(layout.Index(a.Name), values):
			value.written = *a.Initial
		default:
			continue
		}
		if a.Field == nil {
			v.Set(value.number)
			err = a.Check(value.number)
		} else {
			err = a.set(v, value.written, values)
		}
		if err != nil {
			return nil, err
		}
	}
	unit, err := layout.Build(values)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.Name, err)
	}
	if c.Layout != nil {
		if _, err := c.call(layout, values); err != nil {
			return nil, err
		}
	}
	return unit, nil
}

// mayHave reports whether the earlier values pass the tests of a field and of its groups.
func (r *Record) mayHave(i int, values []Value) bool {
	if test := r.Fields[i].layout().If; test != nil && !test.Holds(r, values) || r.Fields[i].When != nil && r.Elements(i, values) < 0 {
		return false
	}
	return !slices.ContainsFunc(r.Groups, func(g Group) bool {
		return g.If != nil && r.index()[g.First] <= i && i <= r.index()[g.Last] && !g.If.Holds(r, values)
	})
}

// call returns the call of a layout's values, and reports an argument that is not valid.
func (c *Command) call(layout *Record, values []Value) (call Call, err error) {
	call = Call{Command: c, Values: make([]int64, len(c.Args))}
	if c.Layout != nil {
		call.Fields = values
	}
	for i := range c.Args {
		a := &c.Args[i]
		v := &values[layout.Index(a.Name)]
		if len(v.Codes) > 0 {
			call.Values[i] = v.Codes[0]
		}
		if err == nil && a.Field == nil {
			err = a.Check(call.Values[i])
		} else if err == nil {
			err = a.check(v, values)
		}
	}
	return call, err
}

// Decode verifies an uplink unit. When only an argument is wrong, the call that
// comes with the error still names the command.
func (d *Dictionary) Decode(unit []byte) (Call, error) {
	if d.Uplink.Size == 0 {
		return d.decodeByLayout(unit)
	}
	if len(unit) != d.Uplink.Size {
		return Call{}, fmt.Errorf("a command has %d bytes, not %d", d.Uplink.Size, len(unit))
	}
	if last := len(unit) - 1; d.Uplink.Parity && unit[last] != parity(unit[:last]) {
		return Call{}, fmt.Errorf("the check byte is 0x%02X, not 0x%02X", unit[last], parity(unit[:last]))
	}
	opcode := int64(bits.Get64(unit, 0, d.Uplink.OpcodeWidth))
	i := slices.IndexFunc(d.Commands, func(c *Command) bool { return c.Opcode == opcode })
	if i < 0 {
		return Call{}, fmt.Errorf("no command has the opcode 0x%02X", opcode)
	}
	layout, err := d.CommandLayout(d.Commands[i])
	if err != nil {
		return Call{}, err
	}
	values := make([]Value, len(layout.Fields))
	if err := layout.Unpack(unit, values); err != nil {
		return Call{}, err
	}
	return d.Commands[i].call(layout, values)
}

var errNoCommand = errors.New("no command opens with these bytes")

func (d *Dictionary) decodeByLayout(unit []byte) (Call, error) {
	var first error
	for _, c := range d.candidates(unit) {
		values := make([]Value, len(c.Layout.Fields))
		err := c.unpack(unit, values)
		if err == nil {
			return c.call(c.Layout, values)
		}
		if first == nil {
			first = fmt.Errorf("%s: %w", c.Name, err)
		}
	}
	if first == nil {
		first = errNoCommand
	}
	return Call{}, first
}

// candidates returns the commands whose fixed fields are right as far as some bytes go: first those that have the most fixed bits there.
func (d *Dictionary) candidates(opening []byte) (found []*Command) {
	matched := map[*Command]int{}
	for _, c := range d.Commands {
		if c.Layout == nil {
			continue
		}
		if n, ok := c.Layout.fixedBits(opening); ok {
			found = append(found, c)
			matched[c] = n
		}
	}
	slices.SortStableFunc(found, func(a, b *Command) int { return matched[b] - matched[a] })
	return found
}

// alwaysWithin reports a single number that always lies at one place, within so many bytes.
func (f *Field) alwaysWithin(size int) bool {
	return f.Width > 0 && !f.IsArray() && !f.Moves() && !f.Optional() && f.When == nil && f.Bit+f.Width <= 8*size
}

// fixedBits returns how many of some opening bytes' bits are fixed, and false if one of them is wrong.
func (r *Record) fixedBits(opening []byte) (n int, right bool) {
	for i := range r.Fields {
		f := &r.Fields[i]
		if f.Fixed == nil || !f.alwaysWithin(len(opening)) {
			continue
		}
		if f.get(opening, f.Bit) != *f.Fixed {
			return 0, false
		}
		n += f.Width
	}
	return n, true
}

func (c *Command) unpack(unit []byte, values []Value) error {
	if _, err := c.Layout.UnpackLength(unit, values); err != nil {
		return err
	}
	size, err := c.Layout.measure(values, false)
	if err != nil {
		return err
	}
	size = c.Layout.padded(size, values)
	if size != len(unit) {
		return fmt.Errorf("it has %d bytes, not %d", size, len(unit))
	}
	return c.Layout.Verify(unit, values)
}

// CommandSize returns the length of the command with which some bytes open, to cut a stream into commands.
// The error is [ErrShort] if more bytes are needed. A command that fills the rest of its unit, and does not give its length, takes them all.
func (d *Dictionary) CommandSize(data []byte) (int, error) {
	if d.Uplink.Size > 0 {
		if len(data) < d.Uplink.Size {
			return 0, ErrShort
		}
		return d.Uplink.Size, nil
	}
	size, failure := 0, errNoCommand
	for _, c := range d.candidates(data) {
		n, err := c.Layout.sizeOf(data)
		switch {
		case errors.Is(err, ErrShort):
			failure = ErrShort
		case err != nil:
		case c.unpack(data[:n], make([]Value, len(c.Layout.Fields))) == nil:
			return n, nil
		case size == 0:
			size = n // a command that will be refused
		}
	}
	if size == 0 || errors.Is(failure, ErrShort) {
		return 0, failure
	}
	return size, nil
}

// sizeOf returns the length of the unit with which some bytes open.
func (r *Record) sizeOf(data []byte) (int, error) {
	size := r.Size
	measure := slices.IndexFunc(r.Fields, func(f Field) bool { return f.layout().Measure != nil && f.alwaysWithin(r.Size) })
	switch {
	case !r.varies:
	case measure >= 0:
		f := &r.Fields[measure]
		if !f.alwaysWithin(len(data)) {
			return 0, ErrShort
		}
		length := float64(f.Layout.Measure.From) + f.Raw(f.get(data, f.Bit)).Float()*float64(max(f.Layout.Measure.Step, 1))
		if !(length >= 1 && length <= float64(r.Size)) {
			return 0, fmt.Errorf("%s gives a length that no %s has", f.Name, r.Name)
		}
		size = int(length)
	default:
		reach, err := r.UnpackLength(data[:min(len(data), r.Size)], make([]Value, len(r.Fields)))
		if errors.Is(err, ErrShort) && len(data) >= r.Size {
			return 0, fmt.Errorf("%s does not end within its %d bytes", r.Name, r.Size)
		} else if err != nil {
			return 0, err
		}
		size = (reach + 7) / 8
	}
	if size > len(data) {
		return 0, ErrShort
	}
	return size, nil
}

// LongestCommand returns the bytes of the longest command.
func (d *Dictionary) LongestCommand() int {
	longest := d.Uplink.Size
	for _, c := range d.Commands {
		if c.Layout != nil {
			longest = max(longest, c.Layout.Size)
		}
	}
	return longest
}
