package format

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

func containers() []*dict.Container {
	root := &dict.Container{Name: "Packet", Doc: "A packet's fixed header.", Stream: StreamPackets, Fields: []dict.Field{
		headerTimed.field("time_included", "1 if the packet has a time of its own"),
		headerAPID.field("apid", "The application identifier"),
		headerSize.field("size", "The bytes in its data area"),
		headerSequence.field("sequence", "The packet sequence number"),
	}}
	for _, t := range PacketTypes {
		root.Children = append(root.Children, packetContainer(&Header{Type: t}), packetContainer(&Header{Type: t, Timed: true}))
	}
	return []*dict.Container{
		root,
		{Name: TDMFrame.Name, Doc: TDMFrame.Doc, Stream: StreamTDM, Record: TDMFrame, Fields: TDMFrame.Shifted(0)},
		frameContainer(),
		engineeringContainer(),
	}
}

func (p Piece) field(name, doc string) dict.Field {
	return dict.From(spec("§3.10.5"), row(p.Offset, p.Size, name, doc))
}

func frameContainer() *dict.Container {
	sync := func(offset int, name string) dict.Field {
		return dict.From(Frame.Source, row(offset, 32, name, "Half of the sync marker: the setting of this name"))
	}
	return &dict.Container{
		Name: "TransferFrame", Doc: Frame.Doc, Stream: StreamFrames, Carrier: true, Record: Frame, Size: FrameSize,
		Settings: map[string]string{"sync_high": "sync_high", "sync_low": "sync_low"},
		Fields:   append([]dict.Field{sync(0, "sync_high"), sync(32, "sync_low")}, Frame.Placed(func(bit int) int { return 8*DataAt[bit/8] + bit%8 })...),
	}
}

// packetContainer is a type's optional header, and under that its data area.
func packetContainer(h *Header) *dict.Container {
	t := h.Type
	from := h.Length()
	c := &dict.Container{Name: t.Name + "_untimed", Doc: "The rest of the header of " + t.Name + ".", Match: []dict.Match{dict.Is("apid", int64(t.APID)), dict.Is("time_included", 0)}}
	if h.Timed {
		c.Name = t.Name + "_timed"
		c.Match[1] = dict.Is("time_included", 1)
	}
	fid, rim, fraction := h.optional()
	count := fraction.field("mod91", "The minor frame")
	if t.Time.Unit != MinorFrame {
		count = fraction.field("mod182", "The half minor frame")
	}
	c.Fields = slices.DeleteFunc([]dict.Field{
		fid.field(fmt.Sprintf("format_id%d", fid.Size), "The packet's format identifier"),
		rim.field(fmt.Sprintf("rim%d", rim.Size), "The low bits of the RIM count"), count,
	}, func(f dict.Field) bool { return f.Width == 0 })

	c.Length = &dict.Length{Field: "size", From: from, Step: t.Step}
	if t == OPN1 || t == OPN3 {
		c.Length.Step = LimbSetSize
	}
	add := func(r *dict.Record, suffix string, fields []dict.Field, least, most int) {
		child := &dict.Container{
			Name: c.Name + "_" + r.Name + suffix, Doc: r.Doc, Record: r, Fields: fields, Match: []dict.Match{{Field: "size", Least: int64(least), Most: int64(most)}},
		}
		if least == most {
			child.Size = from + most
		}
		c.Children = append(c.Children, child)
	}
	switch r := wholeDataArea(t); {
	case t == EPD1:
		for _, m := range EPDMaps {
			suffix := fmt.Sprintf("_map%d", m.Number)
			add(EPD1Record, suffix, inMap(EPD1Record.Shifted(8*from), m), m.RateBytes, m.RateBytes)
			add(EPD1EventsRecord, suffix, inMap(EPD1EventsRecord.Shifted(8*from), m), m.EventBytes(), m.EventBytes())
		}
	case t == SSI3:
		for _, r := range []*dict.Record{SSI3Record, SSI3FastRecord} {
			add(r, "", r.Shifted(8*from), r.Size, r.Size)
		}
	case r != nil:
		add(r, "", r.Shifted(8*from), t.Least, t.Most)
	default:
		c.Fields = append(c.Fields, dict.From(spec("§3.10.5"), upTo(MaxPacketData, 8, "size",
			block(8*from, MaxPacketData, fmt.Sprintf("data_area%d", from), "Data that is compressed, has floating blocks, or runs on through other packets"))))
	}
	return c
}

// inMap settles what an EPD map decides.
func inMap(fields []dict.Field, m *EPDMap) []dict.Field {
	fields = slices.DeleteFunc(fields, func(f dict.Field) bool { return f.When != nil && f.When.In[0] != m.Number })
	for i := range fields {
		f := &fields[i]
		f.When = nil
		if f.CountField != "" {
			f.Count = m.Events
			f.CountField = ""
		}
	}
	return fields
}

// wholeDataArea returns the record whose layout is one packet's data area, if the type has one.
func wholeDataArea(t *PacketType) *dict.Record {
	records := map[*PacketType]*dict.Record{ENG1: ENG1Record, AACS1: AACS1Record, DDS1: DDS1Record, HIC1: HIC1Record, MAG1: MAG1Record, PWH1: PWH1Record}
	for _, w := range Widebands {
		records[w.Type] = w.Record
	}
	for _, o := range []*Opnav{RealTimeOpnav, PlaybackOpnav} {
		records[o.Limb] = o.LimbRecord
		records[o.Star] = o.StarRecord
	}
	if r := SubpacketRecords[t.APID]; r != nil && r.Field("data").Width > 0 {
		return r
	}
	return records[t]
}

// engineeringContainer has the decks, which no map changes. A channel that a frame has twice is given from its first place.
func engineeringContainer() *dict.Container {
	r := EngineeringRecord
	c := &dict.Container{Name: r.Name, Doc: "An engineering frame: the channels of its decks, and its variable packets as bytes.", Record: r, Size: EngineeringSize}
	type place struct{ field, at int }
	rows := map[place]*dict.Condition{}
	for mod91 := range int64(FramesPerRIM) {
		seen := map[int]bool{}
		for _, s := range EngSlots(nil, mod91, nil, false) {
			if s.Null {
				continue
			}
			p := place{s.field, s.At}
			if s.Bytes < s.Size {
				p.field++
			}
			if seen[p.field] {
				continue
			}
			seen[p.field] = true
			if rows[p] == nil {
				f := r.Fields[p.field]
				f.Bit = 8 * s.At
				f.Width = 8 * s.Bytes
				f.When = &dict.Condition{Field: "mod91"}
				rows[p] = f.When
				c.Fields = append(c.Fields, f)
			}
			rows[p].In = append(rows[p].In, mod91)
		}
	}
	for i, at := range []int{EngVariableAt, EngVariableAt + ReadoutSize} {
		f := r.Fields[EngPackets1To7+i]
		f.Bit = 8 * at
		f.Width = 8
		f.Stride = 8
		c.Fields = append(c.Fields, f)
	}
	return c
}
