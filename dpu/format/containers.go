package format

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

func containers() []*dict.Container {
	header := func(from, to string) []dict.Field {
		fields := slices.Clone(LowRes.Fields[LowRes.Index(from) : LowRes.Index(to)+1])
		for i := range fields {
			if fields[i].Name == "apid" || fields[i].Name == "type" {
				fields[i].Fixed = nil
			}
		}
		return fields
	}
	subcoms := &dict.Container{
		Name: "SubcomPacket", Doc: "A packet whose subcom type tells its layout.",
		Match: []dict.Match{dict.Is("apid", APIDSubcom)}, Fields: header("subcom_type", "subcom_type"),
	}
	data := &dict.Container{
		Name: "TelemetryPacket", Doc: "A packet with a time stamp and a checksum.",
		Match: []dict.Match{dict.Is("type", 0)}, Fields: header("days", "checksum"), Children: []*dict.Container{subcoms},
	}
	root := &dict.Container{
		Name: "CCSDSPacket", Doc: "A CCSDS packet.", Stream: StreamPackets, Fields: header("version", "packet_length"), Children: []*dict.Container{data},
		Length: &dict.Length{Field: "packet_length", From: PrimaryHeaderSize + 1, Step: 1},
	}
	for _, p := range Packets {
		c := &dict.Container{Name: p.Name, Doc: p.Doc, Record: p.Record, Fields: p.Fields, Size: p.Size, Match: []dict.Match{dict.Is("apid", int64(p.APID))}}
		if p.EventSize > 0 {
			c.Size = 0
			c.Multiple = 2
		}
		parent := data
		if p.Subcoms != nil {
			parent = subcoms
			c.Match = []dict.Match{{Field: "subcom_type", Least: p.Subcoms[0], Most: slices.Max(p.Subcoms)}}
		} else if p.Route == 0 {
			parent = root
			c.Match = append(c.Match, dict.Is("type", 1))
		}
		parent.Children = append(parent.Children, c)
	}
	return []*dict.Container{root, {
		Name: "TransferFrame", Doc: "A transfer frame's sync marker and header. Packets and a CRC follow.", Stream: StreamFrames,
		Carrier: true, Settings: map[string]string{"sync_marker": "sync_marker"},
		Fields: append([]dict.Field{{Name: "sync_marker", Width: 8 * SyncSize, Doc: "The setting sync_marker", Source: FrameHeader.Source}}, frameHeaderFields()...),
	}}
}

func frameHeaderFields() []dict.Field {
	fields := FrameHeader.Shifted(8 * SyncSize)
	fields[FrameHeader.Index("version")].Name = "frame_version" // a packet has a version too
	return fields
}
