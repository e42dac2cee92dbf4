package format

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// LongestPrefix is the most bytes that may stand before each stored packet.
const LongestPrefix = 1024

// SpacePacket returns an abstract root with the primary header, whose fields have the names that CCSDSPy gives them.
func SpacePacket() *Container {
	return &Container{Abstract: true, Layout: dict.NewRecord(dict.Record{
		Name: "CCSDSPacket", Doc: "The primary header of a space packet.", Source: dict.Spec("CCSDS 133.0-B-2, 4.1.3"),
		Fields: []dict.Field{
			{Name: "CCSDS_VERSION_NUMBER", Bit: 0, Width: 3, Doc: "The packet version number, which is 0"},
			{Name: "CCSDS_PACKET_TYPE", Bit: 3, Width: 1, Doc: "0 for telemetry, 1 for a command"},
			{Name: "CCSDS_SECONDARY_FLAG", Bit: 4, Width: 1, Doc: "1 if a secondary header follows"},
			{Name: "CCSDS_APID", Bit: 5, Width: 11, Doc: "The application process identifier"},
			{Name: "CCSDS_SEQUENCE_FLAG", Bit: 16, Width: 2, Doc: "1 for a first segment, 0 for a later one, 2 for the last, 3 for a whole packet"},
			{Name: "CCSDS_SEQUENCE_COUNT", Bit: 18, Width: 14, Doc: "Counts the packets of this APID"},
			{Name: "CCSDS_PACKET_LENGTH", Bit: 32, Width: 16, Doc: "The bytes after this header, less 1"},
		},
	})}
}

// partAt finds the field that holds some bits of every packet.
func partAt(layout *dict.Record, bit, width int) Part {
	for i := range layout.Fields {
		f := &layout.Fields[i]
		if f.Bit > bit || f.Bit+f.Width < bit+width || !isSingle(f) || f.Moves() || f.Layout != nil && f.Layout.Overlay {
			continue
		}
		if f.Order == dict.BigEndian && (f.Kind == dict.Unsigned || f.Kind == dict.Boolean) && f.Encoding == dict.Usual {
			return Part{Field: i, Shift: f.Bit + f.Width - bit - width, Width: width}
		}
	}
	return Part{}
}

// isSingle reports a field that every packet has one element of.
func isSingle(f *dict.Field) bool {
	return f.Width > 0 && !f.IsArray() && !f.Optional() && f.When == nil
}

// spacePacketHeader goes by position, since every mission has its own names.
func spacePacketHeader(layout *dict.Record) Header {
	return Header{
		Version:   partAt(layout, 0, 3),
		Type:      partAt(layout, 3, 1),
		Secondary: partAt(layout, 4, 1),
		APID:      partAt(layout, 5, 11),
		Flags:     partAt(layout, 16, 2),
		Count:     partAt(layout, 18, 14),
		Length:    partAt(layout, 32, 16),
	}
}

// lengthFrom is the byte from which a space packet's length field counts.
const lengthFrom = ccsds.PacketHeaderSize + 1

// opensLikeSpacePacket reports a container that has, or whose first descendant of six bytes has, the shape of a primary header.
func opensLikeSpacePacket(c *Container) bool {
	if c.Layout.Size < ccsds.PacketHeaderSize {
		return slices.ContainsFunc(c.Children, opensLikeSpacePacket)
	}
	fields := c.Layout.Fields
	h := spacePacketHeader(c.Layout)
	if !h.Length.Exists() || fields[h.Length.Field].Width != 16 || !h.APID.Exists() || h.APID.Shift != 0 {
		return false
	}
	if l := fields[h.Length.Field].Layout; l != nil && l.Measure != nil {
		return l.Measure.From == lengthFrom && l.Measure.Step <= 1 && h.Count.Exists()
	}
	if fields[h.APID.Field].Width == 11 {
		return true
	}
	// Three words, as cFS has them, are a primary header only if the first tells the containers apart.
	first := &fields[h.APID.Field]
	byFirstWord := func(child *Container) bool {
		p := Packet{Layout: c.Layout, Required: map[int]int64{}}
		if child.Match != nil {
			p.require(child.Match)
		}
		code, ok := p.Required[h.APID.Field]
		return ok && code>>13 == 0 && len(p.Required) == 1
	}
	return first.Fixed == nil && h.Count.Exists() && slices.ContainsFunc(c.Children, byFirstWord)
}

func (r *resolver) chooseHeader() error {
	def := r.Definition
	switch def.Framing.Header {
	case SpacePacketHeader:
		r.CCSDS = true
	case OwnHeader:
	case "":
		r.CCSDS = len(def.Roots) == 0 || opensLikeSpacePacket(def.Roots[0])
		r.guessHeader()
	default:
		return text.Unknown("header", string(def.Framing.Header), []string{string(SpacePacketHeader), string(OwnHeader)})
	}
	return nil
}

// guessHeader says nothing where the fields leave no doubt.
func (r *resolver) guessHeader() {
	if len(r.Definition.Roots) == 0 {
		return
	}
	layout := r.Definition.Roots[0].Layout
	apid := partAt(layout, 5, 11)
	switch {
	case r.CCSDS && (!apid.Exists() || layout.Fields[apid.Field].Width != 11):
		r.Guesses = append(r.Guesses, Guess{
			Key: "header", Value: string(SpacePacketHeader),
			Text: "the first six bytes are taken for a CCSDS primary header",
		})
	case !r.CCSDS && !slices.ContainsFunc(layout.Fields, func(f dict.Field) bool { return isLength(&f) || f.Fixed != nil }):
		r.Guesses = append(r.Guesses, Guess{
			Key: "header", Value: string(OwnHeader),
			Text: layout.Name + " has no CCSDS primary header, so each packet is taken to end with its last field",
		})
	}
}

func isLength(f *dict.Field) bool { return f.Layout != nil && f.Layout.Measure != nil }

func (r *resolver) findHeaders() error {
	counter := r.Definition.Framing.Counter
	if r.CCSDS && counter != "" {
		return fmt.Errorf("counter names %q, but space packets are counted by their primary header", counter)
	}
	counted := false
	for _, p := range r.all {
		if r.CCSDS {
			p.measureSpacePacket()
		} else if err := p.findOwnHeader(counter); err != nil {
			return err
		}
		h := p.Header
		fields := p.Layout.Fields
		for _, part := range []Part{h.Version, h.Type, h.Secondary, h.APID, h.Flags, h.Count, h.Length, h.Sync} {
			if part.Exists() {
				fields[part.Field].Structural = true
			}
		}
		if h.Count.Exists() {
			counted = true
			fields[h.Count.Field].Wraps = fields[h.Count.Field].Width == h.Count.Width
		}
	}
	if counter != "" && !counted {
		return fmt.Errorf("counter: %w", text.Unknown("field", counter, r.fieldNames()))
	}
	return nil
}

func (p *Packet) measureSpacePacket() {
	if !p.Header.Length.Exists() {
		return
	}
	if f := &p.Layout.Fields[p.Header.Length.Field]; f.Width == 16 && f.Fixed == nil && f.Kind == dict.Unsigned {
		editLayout(f).Measure = &dict.Measure{From: lengthFrom}
	}
}

func (p *Packet) findOwnHeader(counter string) error {
	fields := p.Layout.Fields
	if _, required := p.Required[0]; required && fields[0].Bit == 0 && fields[0].Width >= 8 && !fields[0].Moves() {
		p.Header.Sync = Part{Field: 0, Width: fields[0].Width}
	}
	for i := range fields {
		if f := &fields[i]; isLength(f) && isSingle(f) && !f.Moves() && !p.Header.Length.Exists() {
			p.Header.Length = Part{Field: i, Width: f.Width}
		}
	}
	i, ok := findField(p.Layout, counter)
	if counter == "" || !ok {
		return nil
	}
	if f := &fields[i]; !isSingle(f) || f.Kind != dict.Unsigned || f.Width > 62 {
		return fmt.Errorf("the counter %s must be one unsigned number of up to 62 bits", f.Name)
	}
	p.Header.Count = Part{Field: i, Width: fields[i].Width}
	return nil
}
