package format

import (
	"hash/crc32"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Format AN (§4.3).
const (
	MinorFrameSize   = 250
	MinorFramePeriod = 500 * time.Millisecond
	MinorFrames      = 120 // in a major frame
	// StatusFrames is the length of the NSSC-1's subframe.
	StatusFrames = 60
	// EngineeringSyncSize bytes open a minor frame, and its last four are its checksum.
	EngineeringSyncSize   = 3
	EngineeringChecksumAt = MinorFrameSize - 4
)

// EngineeringBytes gives the byte of a minor frame, from 0, that holds each of the instrument's ten words.
var EngineeringBytes = [10]int{79, 82, 84, 99, 101, 102, 110, 111, 125, 191}

// The words that carry Tables 4.2-3 and 4.2-4.
const (
	SerialWord = 8
	StatusWord = 9
)

// EngineeringChecksum returns the checksum that a minor frame should have.
func EngineeringChecksum(frame []byte) uint32 {
	return crc32.ChecksumIEEE(frame[:EngineeringChecksumAt])
}

var engOutside = dict.Assumed("a minor frame opens with a sync word, its number and the clock, and ends in a CRC-32, since ND-1004C, §4.3 gives only the instrument's ten words of Format AN")

// engSubframe holds in the minor frames that carry one slot of a subframe.
func engSubframe(slot, length int) *dict.Condition {
	when := &dict.Condition{Field: "minor_frame", In: make([]int64, 0, MinorFrames/length)}
	for ; slot < MinorFrames; slot += length {
		when.In = append(when.In, int64(slot))
	}
	return when
}

// Engineering is a minor frame. Its temperatures come from [DeriveTemperatures].
var Engineering = dict.AdoptRecord(dict.Record{
	Name: "engineering", Size: MinorFrameSize, Streams: []string{StreamEngineering}, Source: spec("§4.3"),
	Doc: "A minor frame of Format AN, with the monitors of its subframes. The words of the rest of the telescope are zero.",
	Fields: slices.Concat(
		[]dict.Field{
			{Name: "sync", Width: 8 * EngineeringSyncSize, Structural: true, Source: engOutside, Doc: "The setting engineering_sync"},
			{Name: "minor_frame", Bit: 24, Width: 8, Wraps: true, Source: engOutside, Doc: "0 to 119"},
			{Name: "clock", Bit: 32, Width: 32, Structural: true, Unit: "125 ms", Source: engOutside, Doc: "Spacecraft clock"},
		},
		monitorFields(func(m *Monitor) (int, *dict.Condition) {
			length := 2
			if m.Word == 7 {
				length = 30 // as Table 4.2-1 has it; §4.3 says 24
			}
			return 8 * EngineeringBytes[m.Word], engSubframe(m.Subframe, length)
		}),
		[]dict.Field{
			{Name: "serial_byte", Bit: 8 * EngineeringBytes[SerialWord], Width: 8, Structural: true, Doc: "The byte of serial_digital that minor_frame numbers"},
			{Name: "status_byte", Bit: 8 * EngineeringBytes[StatusWord], Width: 8, Structural: true, Doc: "The byte of nssc_status that minor_frame, modulo 60, numbers"},
			{Name: "checksum", Bit: 8 * EngineeringChecksumAt, Width: 32, Structural: true, Source: engOutside, Doc: "CRC-32 of all before it"},
		},
	),
})

// SerialRecord is the microprocessor's 120 bytes, gathered from one whole major frame. Its time and offset are those of minor frame 0.
var SerialRecord = dict.AdoptRecord(dict.Record{
	Name: "serial_digital", Size: MinorFrames, Streams: []string{StreamEngineering}, Source: spec("Table 4.2-3"),
	Doc:    "The microprocessor's telemetry, a byte from each minor frame of a major frame. It is zero while the microprocessor is off.",
	Fields: serialFields(0),
})

// NSSCRecord is the NSSC-1's 60 bytes, gathered from half a major frame. Its time and offset are those of minor frame 0 or 60.
var NSSCRecord = dict.NewRecord(dict.Record{
	Name: "nssc_status", Size: StatusFrames, Streams: []string{StreamEngineering}, Source: spec("Table 4.2-4"),
	Doc: "The state of the NSSC-1's processors for the instrument, a byte from each of 60 minor frames.",
	Fields: numbered([]dict.Field{
		engStatus(0, "ystbuf", "Entries in the status buffer"),
		engStatus(1, "yonoff", "1 if turned off by processor 27, 2 if turned on by processor 26"),
		engStatus(2, "yfinst", "Processor 26: "+engRunning),
		engStatus(3, "yfsdst", "Processor 31: "+engRunning),
		engStatus(4, "yfprst", "Processor 32: "+engRunning),
		engStatus(5, "yspr0", "Spare"),
		engStatus(6, "ylinct", "Line within a frame"),
		engStatus(7, "yfhkst", "Processor 30: 1 running, 2 failed, 4 stopped by another"),
		engStatus(8, "yfasst", "Processor 25: "+engRunning),
		engStatus(9, "yftost", "Processor 27: "+engRunning),
		engStatus(10, "yfl81", "Limit flags 1 to 8, from the least significant bit"),
		engStatus(11, "yfl169", "Limit flags 9 to 16"),
		engStatus(12, "yfl241", "Limit flags 17 to 24"),
		engStatus(13, "yfl322", "Limit flags 25 to 32"),
		engStatus(14, "yspr1", "Spare"),
		engStatus(15, "yspr2", "Spare"),
		engStatus(16, "ykeep", "Major frames in a row without YENGSYNC"),
		engStatus(17, "yflgct", "Major frames in a row with the same limit flag"),
		engStatus(18, "ysfflg", "1 if housekeeping has called for safing, 2 if not"),
		engStatus(19, "ytoflg", "1 if housekeeping has called for turning off, 2 if not"),
		engStatus(20, "yfm2fl", "What changes for the search's next frame"),
		engStatus(21, "yfrctr", "Strips of the map searched"),
		engStatus(22, "ygivup", "Why the target acquisition was given up"),
		engStatus(23, "ygpctr", "Frames of the binary search"),
		engStatus(24, "ytacmp", "1 when the target acquisition is complete; 2 when it has begun"),
		engStatus(25, "yfm2st", "Processor 28: "+engRunning),
		engStatus(26, "yfwsct", "Major frames with a firmware status error"),
		engStatus(27, "yovpro", "1 if the overlight test is enabled"),
		engStatus(28, "yrsinv", "Raster scan: 1 in progress, 2 not started, 3 not permitted"),
		engStatus(29, "yppinv", "1 if a pre-planned branch is requested, 2 if not"),
		engStatus(30, "yfdwct", "Dwells of the peak-up so far"),
		engStatus(31, "yacmsb", "Counts of this dwell, first byte"),
		engStatus(32, "yacnms", "Counts of this dwell, second byte"),
		engStatus(33, "yacnls", "Counts of this dwell, third byte"),
		engStatus(34, "yaclsb", "Counts of this dwell, last byte"),
		engStatus(35, "yspdok", "1 if the speed test is enabled, 2 if not"),
		engStatus(36, "yscnum", "Moves of the raster scan"),
		engStatus(37, "ytacnt", "Changes of the firmware's window"),
		engStatus(38, "yfsctr", "Tests that found a pin puller armed"),
		engStatus(39, "yerctr", "Major frames in a row with a wrong ROM checksum"),
		engStatus(40, "yfwctr", "Major frames in a row with a wrong firmware version"),
		engStatus(41, "ymfcct", "Major frames since the pin pullers were tested"),
		engStatus(42, "ymfect", "Major frames of acquisition since the last periodic header packet"),
		engStatus(43, "ysafcr", "Major frames in a row in which the firmware went safe"),
		engStatus(44, "yovctr", "Major frames in a row with too much light"),
		engStatus(45, "yscctr", "Major frames in a row with a failed self-check"),
		engStatus(46, "yspctr", "Major frames in a row with too low a speed"),
		engStatus(47, "yspr6", "Spare"),
		engStatus(48, "yspr7", "Spare"),
		{Name: "yyspr8", Bit: 8 * 49, Width: 8, Count: 11, Doc: "Spare"},
	}),
})

const engRunning = "1 running, 2 failed, 4 done"

func engStatus(slot int, name, doc string) dict.Field {
	return dict.Field{Name: name, Bit: 8 * slot, Width: 8, Doc: doc}
}

var engineeringRecords = []*dict.Record{Engineering, SerialRecord, NSSCRecord}
