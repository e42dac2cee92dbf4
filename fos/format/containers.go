package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// packetBit returns where a bit of a packet's layout lies in the packet, past the openings of its later segments.
func packetBit(bit int) int {
	const opening, rest = 8 * SegmentOpening, 8 * (SegmentSize - SegmentOpening)
	return bit + max(bit-opening, 0)/rest*opening
}

func containers() []*dict.Container {
	packet := func(r *dict.Record, match ...dict.Match) *dict.Container {
		return &dict.Container{Name: r.Name, Doc: r.Doc, Match: match, Record: r, Fields: r.Placed(packetBit), Size: SegmentSize * Segments(MaxLineWords)}
	}
	isNot := func(c Code) dict.Match { return dict.Match{Field: "format_code", Least: int64(c), Not: true} }
	line := packet(ScienceLine, isNot(CodeHeader), isNot(CodeLog))
	line.Size = 0
	line.Multiple = SegmentSize
	line.Doc += ". The words beyond packet_words are fill"
	return []*dict.Container{
		{Name: "SciencePacket", Doc: "A science packet, with all its segments.", Stream: StreamPackets, Fields: ancillaryFields(), Children: []*dict.Container{
			packet(StandardHeaderPacket, dict.Is("format_code", int64(CodeHeader))), packet(UniqueDataLog, dict.Is("format_code", int64(CodeLog))), line,
		}},
		{
			Name: Engineering.Name, Doc: Engineering.Doc, Stream: StreamEngineering, Record: Engineering, Fields: Engineering.Shifted(0), Size: MinorFrameSize,
			Settings: map[string]string{"sync": "engineering_sync"},
		},
	}
}
