package export

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

const checkArgument = "check_byte"

// commandPart is an argument, or bits that never change.
type commandPart struct {
	dict.Arg
	fixed bool
	code  uint64
}

// commandParts covers an uplink unit from end to end.
func commandParts(u dict.Uplink, c *dict.Command) []commandPart {
	constant := func(name string, bit, width int, code uint64) commandPart {
		return commandPart{
			Arg:   dict.Arg{Param: dict.Param{Name: name}, Bit: bit, Width: width},
			fixed: true,
			code:  code,
		}
	}
	parts := []commandPart{constant("opcode", 0, u.OpcodeWidth, uint64(c.Opcode))}
	bit := u.OpcodeWidth
	end := 8 * u.Size
	zeros := func(to int) {
		for ; bit < to; bit += min(to-bit, 32) {
			parts = append(parts, constant("spare_"+decimal(bit), bit, min(to-bit, 32), 0))
		}
	}
	for _, a := range slices.SortedFunc(slices.Values(c.Args), func(a, b dict.Arg) int { return a.Bit - b.Bit }) {
		zeros(a.Bit)
		parts = append(parts, commandPart{Arg: a})
		bit = a.Bit + a.Width
	}
	if !u.Parity {
		zeros(end)
		return parts
	}
	zeros(end - 8)
	unit := make([]byte, u.Size)
	bits.Put(unit, 0, u.OpcodeWidth, uint64(c.Opcode))
	u.Seal(unit)
	check := constant(checkArgument, bit, 8, uint64(unit[u.Size-1]))
	check.fixed = len(c.Args) == 0
	check.Max = 255
	check.Doc = "The exclusive or of the command's other bytes"
	return append(parts, check)
}

// argumentUnit is what one count of an argument stands for.
func argumentUnit(a *dict.Arg) string {
	if a.Tick != 0 {
		return text.FormatDuration(a.Tick)
	}
	return a.Unit
}

func commanding(d *dict.Dictionary) *node {
	types := tag("ArgumentTypeSet")
	commands := tag("MetaCommandSet")
	taken := map[string]bool{}
	for _, c := range d.Commands {
		if c.Layout != nil {
			continue
		}
		name := xtceName(c.Name)
		for taken[name] {
			name += "_"
		}
		taken[name] = true
		arguments := tag("ArgumentList")
		entries := tag("EntryList")
		for _, p := range commandParts(d.Uplink, c) {
			if p.fixed {
				entries.with(tag("FixedValueEntry", "name", p.Name, "binaryValue", fmt.Sprintf("%0*X", 2*((p.Width+7)/8), p.code), "sizeInBits", decimal(p.Width)))
				continue
			}
			argument, initial := xtceName(p.Name), ""
			if p.Default != nil && len(p.States) > 0 {
				initial = p.Format(*p.Default)
			} else if p.Default != nil {
				initial = decimal(*p.Default)
			}
			typeName := name + "__" + argument + "_type"
			types.with(argumentType(typeName, &p.Arg))
			arguments.with(tag("Argument", "name", argument, "argumentTypeRef", typeName, "initialValue", initial, "shortDescription", p.Doc))
			entries.with(tag("ArgumentRefEntry", "argumentRef", argument))
		}
		command := tag("MetaCommand", "name", name, "shortDescription", c.Doc).with(textTag("LongDescription", c.Source.String()))
		if name != c.Name {
			command.with(aliases(strings.Join(strings.Fields(c.Name), " ")))
		}
		commands.with(command.with(arguments.unlessEmpty(), tag("CommandContainer", "name", name+"__command").with(entries)))
	}
	return tag("CommandMetaData").with(types.unlessEmpty(), commands.unlessEmpty())
}

func argumentType(name string, a *dict.Arg) *node {
	signed := a.Min < 0
	if len(a.States) == 0 {
		return tag("IntegerArgumentType", "name", name, "signed", strconv.FormatBool(signed), "sizeInBits", integerSize(a.Width)).with(
			units(argumentUnit(a)), integerEncoding(a.Width, signed),
			tag("ValidRangeSet").with(tag("ValidRange", "minInclusive", decimal(a.Min), "maxInclusive", decimal(a.Max))))
	}
	list := tag("EnumerationList")
	for _, s := range a.States {
		list.with(tag("Enumeration", "value", decimal(s.Value), "label", s.Name))
	}
	return tag("EnumeratedArgumentType", "name", name).with(units(a.Unit), integerEncoding(a.Width, signed), list)
}
