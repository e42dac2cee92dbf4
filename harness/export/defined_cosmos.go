package export

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// definedCOSMOS writes a user's spacecraft. A comment names each thing that COSMOS cannot express, where it would stand.
func definedCOSMOS(w io.Writer, d *dict.Dictionary, roots []*dict.Container) error {
	c := cosmos{Writer: bufio.NewWriter(w), target: cosmosName(d.Name)}
	c.line("# Packets and commands of %s, for OpenC3 COSMOS.", cosmosText(d.Name))
	packets := definedPackets(roots, nil, nil)
	if len(packets) > 0 && packets[0].Length != nil {
		length := packets[0].Length
		f := packets[0].Record.Field(length.Field)
		c.line("# Frame the packets with LENGTH %d %d %d %d %s.", f.Bit, f.Width, length.From, length.Step, endianness(f))
	}
	for _, omission := range d.Omissions {
		c.notExpressed("", "%s (%s), which flatsat does not use: %s", omission.What, omission.Where, omission.Why)
	}
	taken := names{}
	for _, p := range packets {
		c.definedTelemetry(taken.takeCapitals(p.Name), p)
	}
	taken = names{}
	for _, command := range d.Commands {
		layout, err := d.CommandLayout(command)
		if err != nil {
			return err
		}
		c.definedCommand(taken.takeCapitals(command.Name), command, layout)
	}
	return c.Flush()
}

// takeCapitals returns a name that COSMOS allows: it parts names at two underscores.
func (n names) takeCapitals(name string) string {
	words := strings.FieldsFunc(cosmosName(name), func(r rune) bool { return r == '_' })
	return n.take("", cmp.Or(strings.Join(words, "_"), "UNNAMED"))
}

// itemNames has those of the items that COSMOS adds to every packet.
func itemNames() names {
	return names{"PACKET_TIMESECONDS": true, "PACKET_TIMEFORMATTED": true, "RECEIVED_TIMESECONDS": true, "RECEIVED_TIMEFORMATTED": true, "RECEIVED_COUNT": true, "PACKET_TIME": true}
}

func (c cosmos) notExpressed(indent, format string, a ...any) {
	c.line("%s# Not expressed: %s.", indent, cosmosText(fmt.Sprintf(format, a...)))
}

func endianness(f *dict.Field) string {
	if f.Order == dict.LittleEndian {
		return "LITTLE_ENDIAN"
	}
	return "BIG_ENDIAN"
}

// A cosmosItem is placed as COSMOS has it: a negative bit counts from the packet's end, and a size of 0 or less reaches to so far before that.
type cosmosItem struct {
	flatItem
	isArray bool
	// lacks, if not empty, says why it is given as its bits.
	lacks string
}

func (it cosmosItem) dataType() string {
	return cmp.Or(map[dict.Kind]string{dict.Signed: "INT", dict.Float: "FLOAT", dict.String: "STRING", dict.Bytes: "BLOCK"}[it.Kind], "UINT")
}

// cosmosItems places a layout's items. COSMOS has room for one whose size varies, so all that follows a second is one block.
func cosmosItems(layout *dict.Record) (items []cosmosItem) {
	r := rowOf(layout)
	varies := func(it flatItem) bool { return it.size == unknown }
	first := slices.IndexFunc(r.items, varies)
	if first >= 0 && (r.stop != "" || slices.ContainsFunc(r.items[first+1:], varies)) {
		r.stop = r.items[first].Name
		r.why = "its size varies, and so does what follows"
		r.end = r.items[first].bit
		r.items = r.items[:first]
		first = -1
	}
	tail := 0
	for i := len(r.items) - 1; i >= 0; i-- {
		it := newCOSMOSItem(r.items[i])
		if i == first {
			it.size = -tail
		} else if i > first && first >= 0 {
			tail += it.size
			it.bit = -tail
		}
		items = append(items, it)
	}
	slices.Reverse(items)
	if r.stop != "" {
		rest := &dict.Field{Name: r.stop, Kind: dict.Bytes, Width: 8, Doc: "All from " + r.stop + " on"}
		items = append(items, cosmosItem{flatItem: flatItem{Field: rest, name: "REST", bit: r.end &^ 7}, lacks: r.why})
	}
	return items
}

func newCOSMOSItem(flat flatItem) cosmosItem {
	it := cosmosItem{flatItem: flat, lacks: flat.oddness()}
	c := cmp.Or(it.Characters, &dict.Characters{})
	isPlainText := c.Prefix == 0 && strings.Trim(string(c.Terminator), "\x00") == "" && slices.Contains([]dict.Charset{"", dict.ASCII, dict.UTF8}, c.Charset)
	if !isPlainText {
		it.lacks = "how it holds its text"
	}
	if it.lacks != "" {
		bits := dict.Field{Name: it.Name, Doc: it.Doc, Width: it.Width, Count: it.Count}
		switch {
		case it.Kind != dict.String && it.Kind != dict.Bytes:
		case it.oddness() == "":
			bits.Kind = dict.Bytes
		default:
			bits.Count = 0
		}
		it.Field = &bits
	}
	it.isArray = it.Count > 0 && it.Kind != dict.String && it.Kind != dict.Bytes
	return it
}

// isEquality reports a test that only gives fields one value each.
func isEquality(t *dict.Test) bool {
	word, parts := operands(t)
	return word != "ORedConditions" && !slices.ContainsFunc(parts, func(part dict.Test) bool {
		return part.Field == "" || part.Other != "" || cmp.Or(part.Is, "==") != "=="
	})
}

func (c cosmos) definedTelemetry(name string, p definedPacket) {
	c.line("\nTELEMETRY %s %s BIG_ENDIAN \"%s\"", c.target, name, cosmosText(p.Doc))
	for _, t := range p.tests {
		if !isEquality(t) {
			c.notExpressed("  ", "that it is this packet only if %s, since an ID item has one value", t)
		}
	}
	taken := itemNames()
	end := 0
	for _, it := range cosmosItems(p.Record) {
		id := it.Fixed
		if i := slices.IndexFunc(p.match, func(m dict.Match) bool { return m.Field == it.Name }); i >= 0 && it.lacks == "" {
			id = &p.match[i].Least
		}
		name := taken.takeCapitals(it.name)
		tail := fmt.Sprintf(`"%s" %s`, cosmosText(it.Doc), endianness(it.Field))
		switch {
		case it.isArray:
			c.line("  ARRAY_ITEM %s %d %d %s %d %s", name, it.bit, it.Width, it.dataType(), it.size, tail)
		case id != nil && it.Count == 0:
			c.line("  ID_ITEM %s %d %d %s %s %s", name, it.bit, it.size, it.dataType(), it.Raw(*id), tail)
		default:
			c.line("  ITEM %s %d %d %s %s", name, it.bit, it.size, it.dataType(), tail)
		}
		if it.bit >= 0 && it.bit < end {
			c.line("    OVERLAP")
		}
		end = max(end, it.bit+it.size)
		c.meaning(it)
	}
}

// meaning writes a telemetry item's conversion, unit, states and limits.
func (c cosmos) meaning(it cosmosItem) {
	if it.lacks != "" {
		c.notExpressed("    ", "%s: %s. It is given as the bits that are sent", it.Name, it.lacks)
		return
	}
	plain := *it.Field
	plain.Limits = nil
	plain.StateRanges = nil
	plain.States = cosmosStates(it.Field)
	c.conversion(&plain)
	if len(it.StateRanges) > 0 {
		c.notExpressed("    ", "its states that span a range")
	}
	if it.Limits == nil {
		return
	}
	limits := cosmosLimits(it.Limits.Alarms)
	if limits != "" && !it.isArray && len(plain.States) == 0 && (it.Calibration == nil || isPolynomial(it.Calibration)) {
		c.line("    LIMITS DEFAULT 1 ENABLED %s", limits)
	} else if len(it.Limits.Alarms) > 0 {
		c.notExpressed("    ", "its alarms")
	}
	if len(it.Limits.Valid)+len(it.Limits.Contexts) > 0 || it.Limits.ValidIf != nil {
		c.notExpressed("    ", "its valid range, or the alarms that depend on other fields")
	}
}

// cosmosStates keeps the first of states whose names differ only in case.
func cosmosStates(f *dict.Field) (states []dict.State) {
	if f.Kind == dict.Boolean && len(f.States) == 0 {
		return dict.Enumerate("FALSE", "TRUE")
	}
	taken := map[string]bool{}
	for _, s := range f.States {
		if name := strings.ToUpper(s.Name); !taken[name] && !f.Converts() {
			taken[name] = true
			states = append(states, s)
		}
	}
	return states
}

// cosmosLimits returns the red low, yellow low, yellow high and red high limits, or "" for alarms that are not of that form.
func cosmosLimits(alarms []dict.Alarm) string {
	const open = math.MaxFloat32
	red := [2]float64{-open, open}
	yellow := red
	for _, a := range alarms {
		if a.State != "" || a.Inside {
			return ""
		}
		within := [2]float64{-open, open}
		for side, end := range []dict.Reading{a.Min, a.Max} {
			if !end.IsZero() {
				within[side] = end.Float()
			}
		}
		yellow = [2]float64{max(yellow[0], within[0]), min(yellow[1], within[1])}
		if a.Level >= dict.Critical {
			red = [2]float64{max(red[0], within[0]), min(red[1], within[1])}
		}
	}
	if len(alarms) == 0 || yellow[0] >= yellow[1] {
		return ""
	}
	return fmt.Sprintf("%g %g %g %g", red[0], yellow[0], yellow[1], red[1])
}

func (c cosmos) definedCommand(name string, command *dict.Command, layout *dict.Record) {
	c.line("\nCOMMAND %s %s BIG_ENDIAN \"%s\"", c.target, name, cosmosText(command.Doc))
	var settled map[string]int64
	if !layout.Varies() {
		settled = settledValues(layout, len(command.Args) == 0)
	}
	taken := itemNames()
	for _, it := range cosmosItems(layout) {
		name := taken.takeCapitals(it.name)
		tail := fmt.Sprintf(`"%s" %s`, cosmosText(cmp.Or(it.Doc, it.Name)), endianness(it.Field))
		place := fmt.Sprintf("%s %d %d %s", name, it.bit, it.size, it.dataType())
		var given string
		var hasDefault bool
		i := slices.IndexFunc(command.Args, func(a dict.Arg) bool { return a.Name == it.Name })
		if i >= 0 && it.lacks == "" {
			given, hasDefault = command.Args[i].DefaultText()
		}
		code, isSettled := settled[it.Name]
		switch {
		case it.isArray:
			c.line("  ARRAY_PARAMETER %s %d %d %s %d %s", name, it.bit, it.Width, it.dataType(), it.size, tail)
		case it.Kind == dict.String:
			c.line(`  PARAMETER %s "%s" %s`, place, cosmosText(given), tail)
		case it.Kind == dict.Bytes:
			c.line(`  PARAMETER %s "" %s`, place, tail)
			hasDefault = false
		case it.Fixed != nil:
			c.line("  ID_PARAMETER %s %s %[2]s %[2]s %s", place, it.Raw(*it.Fixed), tail)
			continue
		case isSettled:
			c.line("  PARAMETER %s %d %[2]d %[2]d %s", place, code, tail)
			continue
		default:
			c.numberParameter(it.Field, place, given, tail)
		}
		switch {
		case it.lacks != "":
			c.notExpressed("    ", "%s: %s. Give the bits that are sent", it.Name, it.lacks)
		case i < 0:
			c.notExpressed("    ", "working it out. Give it, or have the interface's length or CRC protocol fill it in")
		case !hasDefault:
			c.line("    REQUIRED")
		}
	}
}

// numberParameter has its range and default in engineering units, where its calibration is a straight line.
func (c cosmos) numberParameter(f *dict.Field, place, given, tail string) {
	var line []float64
	if f.Scale != nil {
		line = []float64{f.Scale.Offset, f.Scale.Step}
	} else if f.Calibration != nil && isPolynomial(f.Calibration) && len(f.Calibration.Polynomial) == 2 && f.Calibration.Polynomial[1] != 0 {
		line = f.Calibration.Polynomial
	}
	isRaw := f.Converts() && line == nil
	least, most := f.RawRange()
	if line != nil {
		a, b := line[0]+line[1]*least.Float(), line[0]+line[1]*most.Float()
		least = dict.FloatOf(min(a, b))
		most = dict.FloatOf(max(a, b))
	}
	if l := f.Limits; l != nil && len(l.Valid) == 1 && (!f.Converts() || l.ValidRaw == isRaw) {
		least = cmp.Or(l.Valid[0].Min, least)
		most = cmp.Or(l.Valid[0].Max, most)
	}
	byDefault := least
	if value, err := f.Parse(given, false); err == nil && value.IsNumber() && !isRaw {
		byDefault = value.Number()
	}
	if line != nil {
		// COSMOS reads the range of an INT as whole numbers.
		whole := func(r dict.Reading, round func(float64) float64) dict.Reading { return dict.FloatOf(round(r.Float())) }
		least = whole(least, math.Floor)
		most = whole(most, math.Ceil)
	}
	c.line("  PARAMETER %s %s %s %s %s", place, least, most, byDefault, tail)
	switch {
	case isRaw:
		c.notExpressed("    ", "its calibration. Give its code")
		return
	case line != nil && f.Kind == dict.Float:
		c.line("    POLY_WRITE_CONVERSION %s %s", float(0-line[0]/line[1]), float(1/line[1]))
	case line != nil:
		// COSMOS would drop the fraction. This rounds, in Ruby and in Python.
		scaled := fmt.Sprintf("((value - %s) / %s + 0.5)", withPoint(line[0]), withPoint(line[1]))
		c.line("    GENERIC_WRITE_CONVERSION_START\n      %s - %[1]s %% 1\n    GENERIC_WRITE_CONVERSION_END", scaled)
	}
	c.qualities(f.Unit, cosmosStates(f))
}

// withPoint writes a number so that Ruby divides by it as a float.
func withPoint(x float64) string {
	if s := float(x); strings.Contains(s, ".") {
		return s
	}
	return float(x) + ".0"
}
