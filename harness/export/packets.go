package export

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

const (
	ccsdsRoot       = "CCSDSPacket"
	ccsdsHeaderBits = 48
)

// packet is a kind of CCSDS packet, with all the matches that lead to it.
type packet struct {
	*dict.Container
	match []dict.Match
}

func ccsdsPackets(d *dict.Dictionary, tool string) (packets []packet, err error) {
	var walk func(c *dict.Container, match []dict.Match)
	walk = func(c *dict.Container, match []dict.Match) {
		match = slices.Concat(match, c.Match)
		if c.Record != nil {
			packets = append(packets, packet{c, match})
		}
		for _, child := range c.Children {
			walk(child, match)
		}
	}
	for _, c := range roots(d) {
		if c.Name == ccsdsRoot {
			walk(c, nil)
		}
	}
	if len(packets) == 0 {
		return nil, fmt.Errorf("the export for %s describes CCSDS packets, and %s sends none; use --format xtce", tool, d.Name)
	}
	return packets, nil
}

// item is a single value, or an array with nothing between its elements.
type item struct {
	*dict.Field
	name       string
	bit, count int
}

func (it item) end() int { return it.bit + it.Width*max(it.count, 1) }

// items takes apart the arrays that other fields interleave, since neither tool has a stride.
func items(fields []dict.Field) (all []item) {
	for i := range fields {
		f := &fields[i]
		packed := f.At == nil && f.Stride == f.Width
		wholeBytes := f.Bit%8 == 0 && (f.Width == 8 || f.Width == 16 || f.Width == 32)
		switch {
		case f.Width == 0:
		case !f.IsArray(), packed && wholeBytes:
			all = append(all, item{Field: f, name: f.Name, bit: f.Bit, count: f.Count})
		default:
			for k := range f.Count {
				all = append(all, item{Field: f, name: f.Name + "_" + decimal(k), bit: f.BitOf(k), count: 0})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b item) int { return a.bit - b.bit })
	return all
}

// CCSDSPy writes one record's packet as a CSV definition for CCSDSPy. It is for the class FixedLength,
// unless the packet ends with its last event: then it is for VariableLength, and the events are one array of bytes.
func CCSDSPy(w io.Writer, d *dict.Dictionary, record string) error {
	r, err := d.Record(record)
	if err != nil {
		return err
	}
	if roots := roots(d); hasDefinitions(roots) {
		return definedCCSDSPy(w, roots, r)
	}
	packets, err := ccsdsPackets(d, "CCSDSPy")
	if err != nil {
		return err
	}
	i := slices.IndexFunc(packets, func(p packet) bool { return p.Record == r })
	if i < 0 {
		return fmt.Errorf("%s is no packet", r.Name)
	}
	p := packets[i]
	rows := [][]string{{"name", "data_type", "bit_length", "bit_offset"}}
	bit := ccsdsHeaderBits
	if err := checkFields(p.Name, p.Fields, packetToolsLack); err != nil {
		return fmt.Errorf("the export for CCSDSPy cannot express %w", err)
	}
	fill := func(to int) {
		for ; bit < to; bit += min(to-bit, 8) {
			rows = append(rows, []string{"spare_" + decimal(bit), "fill", decimal(min(to-bit, 8)), decimal(bit)})
		}
	}
	for _, it := range items(p.Fields) {
		if it.bit < ccsdsHeaderBits {
			continue
		}
		kind := "uint"
		fill(it.bit)
		if p.Size == 0 && it.CountField != "" {
			rows = append(rows, []string{"event_bytes", "uint(expand)", "8", ""})
			break
		}
		switch it.Kind {
		case dict.Signed:
			kind = "int"
		case dict.Float:
			kind = "float"
		}
		if it.count > 0 {
			kind += "(" + decimal(it.count) + ")"
		}
		rows = append(rows, []string{it.name, kind, decimal(it.Width), decimal(it.bit)})
		bit = max(bit, it.end())
	}
	fill(8 * p.Size)
	if p.Size == 0 { // VariableLength takes no offsets
		for i := range rows {
			rows[i] = rows[i][:3]
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// COSMOS writes the packets and commands as definitions for OpenC3 COSMOS. The target's name is the computer's, in capitals.
func COSMOS(w io.Writer, d *dict.Dictionary) error {
	if roots := roots(d); isDefined(d, roots) {
		return definedCOSMOS(w, d, roots)
	}
	packets, err := ccsdsPackets(d, "COSMOS")
	if err != nil {
		return err
	}
	if err := checkCOSMOS(packets); err != nil {
		return fmt.Errorf("the export for COSMOS cannot express %w", err)
	}
	c := cosmos{bufio.NewWriter(w), cosmosName(d.Name)}
	c.line("# Packets and commands of the %s, for OpenC3 COSMOS.", cosmosText(d.Title))
	c.line("# Frame the packets with LENGTH 32 16 7 1 BIG_ENDIAN. Elements beyond a packet's own count of them mean nothing.")
	for _, p := range packets {
		// An ID item has one value, so a range of them is so many packets.
		i := slices.IndexFunc(p.match, func(m dict.Match) bool { return m.Least < m.Most })
		if i < 0 {
			c.telemetry(p.Name, p)
			continue
		}
		for code, most := p.match[i].Least, p.match[i].Most; code <= most; code++ {
			p.match[i] = dict.Is(p.match[i].Field, code)
			c.telemetry(p.Name+"_"+decimal(code), p)
		}
	}
	for _, command := range d.Commands {
		if command.Layout != nil {
			c.line("\n# Not expressed: the command %s, which has a layout of its own.", cosmosText(command.Name))
			continue
		}
		c.command(d.Uplink, command)
	}
	return c.Flush()
}

// checkCOSMOS reports a field that COSMOS would misread, or two names that it would take for one.
func checkCOSMOS(packets []packet) error {
	distinct := func(taken map[string]string, name string) error {
		other, used := taken[cosmosName(name)]
		if used && other != name {
			return fmt.Errorf("both %q and %q: each would be called %s", other, name, cosmosName(name))
		}
		taken[cosmosName(name)] = name
		return nil
	}
	packetNames := map[string]string{}
	for _, p := range packets {
		err := cmp.Or(checkFields(p.Name, p.Fields, packetToolsLack), distinct(packetNames, p.Name))
		itemNames := map[string]string{}
		for _, it := range items(p.Fields) {
			err = cmp.Or(err, distinct(itemNames, it.name))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type cosmos struct {
	*bufio.Writer
	target string
}

func (c cosmos) line(format string, a ...any) { _, _ = fmt.Fprintf(c, format+"\n", a...) } // an error sticks

func cosmosName(s string) string { return strings.ToUpper(xtceName(s)) }

// cosmosText keeps text within its quotes and its line, and out of the ERB through which COSMOS passes a definition.
func cosmosText(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, strings.NewReplacer(`"`, "'", `\`, "/", "<%", "< %").Replace(s))
}

func cosmosType(signed bool) string {
	if signed {
		return "INT"
	}
	return "UINT"
}

func (c cosmos) qualities(unit string, states []dict.State) {
	if unit != "" {
		c.line(`    UNITS "%s" "%[1]s"`, cosmosText(unit))
	}
	for _, s := range states {
		c.line(`    STATE "%s" %d`, cosmosText(strings.ToUpper(s.Name)), s.Value)
	}
}

func (c cosmos) telemetry(name string, p packet) {
	c.line("\nTELEMETRY %s %s BIG_ENDIAN \"%s\"", c.target, cosmosName(name), cosmosText(p.Doc))
	if p.Size == 0 {
		c.line("  ALLOW_SHORT")
	}
	id := func(field string) (int64, bool) {
		for _, m := range p.match {
			if m.Field == field {
				return m.Least, true
			}
		}
		return 0, false
	}
	end := 0
	for _, it := range items(p.Fields) {
		doc, name, kind := it.Doc, cosmosName(it.name), cosmosType(it.Kind == dict.Signed)
		if it.Kind == dict.Float {
			kind = "FLOAT"
		}
		if it.When != nil {
			if code, settled := id(it.When.Field); !settled {
				doc += fmt.Sprintf("; when %s is in %v", it.When.Field, it.When.In)
			} else if !slices.Contains(it.When.In, code) {
				continue
			}
		}
		switch code, identifies := id(it.Name); {
		case identifies:
			c.line(`  ID_ITEM %s %d %d %s %d "%s"`, name, it.bit, it.Width, kind, code, cosmosText(doc))
		case it.count > 0 && it.Kind == dict.Bytes:
			c.line(`  ITEM %s %d %d BLOCK "%s"`, name, it.bit, it.end()-it.bit, cosmosText(doc))
		case it.count > 0:
			c.line(`  ARRAY_ITEM %s %d %d %s %d "%s"`, name, it.bit, it.Width, kind, it.end()-it.bit, cosmosText(doc))
		default:
			c.line(`  ITEM %s %d %d %s "%s"`, name, it.bit, it.Width, kind, cosmosText(doc))
		}
		if it.bit < end {
			c.line("    OVERLAP")
		}
		end = max(end, it.end())
		c.conversion(it.Field)
	}
	for ; end < 8*p.Size; end = 8 * p.Size { // COSMOS takes a packet's length from its last item
		width := min(8*p.Size-end, 8)
		c.line(`  ITEM SPARE %d %d UINT "Not used"`, 8*p.Size-width, width)
	}
}

func (c cosmos) conversion(f *dict.Field) {
	switch {
	case f.Code != nil && f.Code.Expression == "":
		return // its unit is not the code's
	case f.Code != nil:
		c.line("    GENERIC_READ_CONVERSION_START UINT 32\n      %s\n    GENERIC_READ_CONVERSION_END", f.Code.Expression)
	case f.Scale != nil:
		c.line("    POLY_READ_CONVERSION %s %s", float(f.Scale.Offset), float(f.Scale.Step))
	case f.Calibration != nil && isPolynomial(f.Calibration):
		coefficients := make([]string, len(f.Calibration.Polynomial))
		for i, coefficient := range f.Calibration.Polynomial {
			coefficients[i] = float(coefficient)
		}
		c.line("    POLY_READ_CONVERSION %s", strings.Join(coefficients, " "))
	case f.Calibration != nil:
		c.line("    # Not expressed: its calibration, %s.", cosmosText(f.Calibration.String()))
		return
	}
	if f.Limits != nil || len(f.StateRanges) > 0 {
		c.line("    # Not expressed: its limits, and states that span a range.")
	}
	c.qualities(f.Unit, f.States)
}

func (c cosmos) command(u dict.Uplink, command *dict.Command) {
	c.line("\nCOMMAND %s %s BIG_ENDIAN \"%s\"", c.target, cosmosName(command.Name), cosmosText(command.Doc))
	for i, p := range commandParts(u, command) {
		keyword := "PARAMETER"
		least := p.Min
		most := p.Max
		byDefault := p.Min
		if i == 0 {
			keyword = "ID_PARAMETER"
		}
		if p.fixed {
			least = int64(p.code)
			most = int64(p.code)
			byDefault = int64(p.code)
		} else if p.Default != nil {
			byDefault = *p.Default
		}
		c.line(`  %s %s %d %d %s %d %d %d "%s"`, keyword, cosmosName(p.Name), p.Bit, p.Width, cosmosType(least < 0), least, most, byDefault, cosmosText(cmp.Or(p.Doc, p.Name)))
		if !p.fixed && p.Default == nil {
			c.line("    REQUIRED")
		}
		c.qualities(argumentUnit(&p.Arg), p.States)
	}
}
