package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// The parts of a transfer frame, in bytes. The sync marker is not counted in its length.
const (
	SyncSize        = 4
	FrameHeaderSize = 6
	CRCSize         = 2
	MinFrameLength  = 32
	MaxFrameLength  = 2048
)

// The virtual channels that carry DPU packets (§1.0).
const (
	VCRealTime = 0
	VCRecorded = 2
)

// Values set aside by CCSDS 102.0-B and 133.0-B.
const (
	NoPacketStart = 0x7FF // first header pointer: no packet starts in this frame
	OnlyIdleData  = 0x7FE // first header pointer: the frame is fill
	APIDIdle      = 0x7FF
)

// FrameHeader is the primary header of a transfer frame.
var FrameHeader = dict.NewRecord(dict.Record{
	Name: "frame_header", Doc: "The primary header of a version 1 transfer frame.", Size: FrameHeaderSize,
	Source: dict.Assumed("SAMPEX used CCSDS transfer frames; this is their plainest form, with no secondary header or control field"),
	Fields: []dict.Field{
		dict.Fixed(0, row("0", "7:6", "version", "Version number")),
		row("0:1", "13:4", "spacecraft_id", "Spacecraft ID"),
		row("1", "3:1", "virtual_channel", "Virtual channel ID"),
		dict.Fixed(0, row("1", "0", "control_field", "Operational control field flag")),
		row("2", "all", "master_count", "Master channel frame count"),
		row("3", "all", "channel_count", "Virtual channel frame count"),
		dict.Fixed(0, row("4", "7:5", "flags", "Secondary header, synchronization and packet order flags")),
		dict.Fixed(3, row("4", "4:3", "segment_length", "Segment length ID")),
		row("4:5", "10:0", "first_header_pointer", "Where the first packet header starts in the data field"),
	},
})

// CRCStart is the preset of the frame's CRC.
const CRCStart = 0xFFFF

var crcTable = func() (table [256]uint16) {
	for i := range table {
		crc := uint16(i) << 8
		for range 8 {
			crc = crc<<1 ^ crc>>15*0x1021
		}
		table[i] = crc
	}
	return table
}()

// CRC continues the frame error control sum, x¹⁶ + x¹² + x⁵ + 1, over b. Over a whole frame it gives 0.
func CRC(crc uint16, b []byte) uint16 {
	for _, c := range b {
		crc = crc<<8 ^ crcTable[byte(crc>>8)^c]
	}
	return crc
}
