package format

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A scan of NIMS's mirror takes five RTIs, from a MOD10 count of 1 or 6, with four samples of each detector in each (§A2.8.2.4).
const (
	NIMSScanTicks    = MinorFrame / 2
	NIMSScanRTIs     = 5
	NIMSScanSamples  = NIMSScanRTIs * NIMS1Mirrors
	NIMSHighSize     = 96
	NIMSAllDetectors = 1<<NIMSDetectors - 1
	// NIMSFlyback is the grating's position while it flies back.
	NIMSFlyback = 255
)

// NIMSScanAt returns the half minor frame, counted from the clock's 0, whose scan is under way at a tick; and the RTIs of it that have gone.
func NIMSScanAt(tick int64) (scan int64, rti int) {
	n := tick/RTI - 1
	return n / NIMSScanRTIs, int(n % NIMSScanRTIs)
}

// NIMSHighIndex returns the field index of the high-rate packet at a tick.
func NIMSHighIndex(tick int64) int64 {
	switch n := tick % RIM / RTI; n % 10 {
	case 1, 6:
		return 1
	case 8, 9:
		return n
	}
	return 0
}

var nimsDirections = dict.Enumerate("up", "down")

// NIMSHighRecord is Figure A2.8.2, with Tables A2.8.3 to A2.8.9.
var NIMSHighRecord = dict.NewRecord(dict.Record{
	Name: "nims_high", Size: NIMSHighSize, Streams: tapeStreams, Source: spec("§A2.8.2"), Doc: "A high-rate packet: an RTI of NIMS.",
	Fields: slices.Concat(
		[]dict.Field{dict.Derived(0, "index", "", "Says which housekeeping it has: 1 at the start of a scan, 10 × MOD91 + MOD10 where MOD10 is 8 or 9, and otherwise 0")},
		nimsAt(1, dict.Structural(row(0, 8, "grating", "Word 5: the grating's position, or 255 while it flies back")), dict.Structural(row(8, 8, "mirror_position", "Word 6: 0 as an up scan starts, and 19 for down")),
			row(16, 8, "repeat", "Word 1: the cycles of the table in use"), row(24, 1, "mirror", "Word 2: 1 if the mirror scans"), row(25, 1, "autobias_off", "1 if autobias is off"),
			row(26, 6, "start", "The first grating position"), row(32, 8, "delta", "Word 3: the positions in each step"), row(40, 8, "steps", "Word 4: the steps in a cycle")),
		nimsAt(8, block(0, 6, "command_high", "Words 7 to 12: bytes 7 to 2 of the command buffer")),
		nimsAt(9, block(40, 1, "command_low", "Word 13: byte 1")),
		nimsAt(18, rowsAt(NIMSRecord, 10, 32)...), // words 14 and 15 are the low-rate words 23 and 24
		nimsAt(28, row(40, 8, "transaction_parity_errors", "Word 16: in NIMS's own transactions")),
		nimsAt(48, row(40, 8, "bus_parity_errors", "Word 17: in all on the bus")),
		nimsAt(88, monitorByte(40, 0, 400, "mA", "supply_current", "Word 18: into the power supply")),
		nimsAt(168, monitorByte(32, 0, 200, "mA", "grating_current", "Word 19: of the grating drive"), monitorByte(40, 0, 200, "mA", "mirror_current", "Word 20: of the mirror drive")),
		nimsAt(328, monitorByte(40, 0, 24, "V", "reference", "Word 21: the reference voltage")),
		nimsAt(488, monitorByte(40, 0, 100, "mA", "lamp_current", "Word 22: of the calibration lamp")),
		nimsAt(648, row(40, 8, "checksum", "Word 23: of the ROM")),
		[]dict.Field{
			dict.Times(4, 10, row(48, 10, "background", "In DN: detectors 1 to 4 in a scan's first RTI, and so on to 17 in its last")),
			dict.Times(NIMS1Mirrors*NIMSDetectors, 10, row(88, 10, "samples", "In DN. The detector changes fastest, from 1 to 17; then four chopper cycles")),
		},
	),
})

// rowsAt returns the rows that a subcommutated layout has at one index and no other, moved by some bits.
func rowsAt(r *dict.Record, index int64, by int) []dict.Field {
	return slices.DeleteFunc(rowsOf(r, 0, 8*r.Size, by), func(f dict.Field) bool { return !slices.Equal(f.When.In, []int64{index}) })
}

// NIMSScanHeader is the bytes of [NIMSScanRecord] before its samples.
const NIMSScanHeader = 4

// NIMSScanRecord has its layout in LNR and LPU. Playback packets give it too.
var NIMSScanRecord = dict.NewRecord(dict.Record{
	Name: "nims_scan", Size: NIMSScanHeader + NIMSDetectors*NIMSScanSamples*10/8, Source: dict.Assumed("the layout of an edited scan is ours, since GLL-3-280, §A2.8.2 says only that it is edited and compacted"),
	Doc: "Half a minor frame of NIMS, as it was edited for LNR or LPU, or for playback.",
	Fields: []dict.Field{
		dict.Structural(row(0, NIMSDetectors, "detectors", "A bit for each that it has, detector 1 the highest")),
		dict.Structural(row(17, 2, "errors", "The error flag")),
		dict.Structural(statusRow(19, 1, nimsDirections, "direction", "The way that the mirror moved")),
		dict.Structural(row(24, 8, "grating", "The grating's position, or 255 while it flies back. Playback packets do not have it")),
		dict.Derived(0, "rtis", "", "A bit for each fifth of the scan that it has, the first the highest"),
		dict.Derived(0, "entries", "", "How many samples that makes"),
		upTo(NIMSDetectors*NIMSScanSamples, 10, "entries", row(32, 10, "samples", "In DN: each detector's in turn, in order of time")),
	},
})

// NIMSPair is the two playback packet types for one rate of recording.
type NIMSPair struct {
	Plain, Rice *PacketType
	FID         int
}

// NIMSPairs is for 11.52, 6.168 and 2.592 kbit/s.
var NIMSPairs = [3]NIMSPair{{NIMS2, NIMS5, 0}, {NIMS3, NIMS6, 4}, {NIMS4, NIMS7, 8}}

// The identifiers of the playback subpackets (§3.10.5.8.8).
const (
	NIMSZeroCount = iota
	NIMSNormal
	NIMSRemaining
	NIMSStart
)

// NIMSMasks is subpacket format 3. Each mask has a bit for each RTI of a scan, the first the highest.
type NIMSMasks struct{ Blocked, Direction, Commanded uint8 }

// RTIs returns those that are kept of a scan in a direction.
func (m NIMSMasks) RTIs(direction uint8) uint8 {
	kept := m.Commanded
	if direction != m.Direction {
		kept = bits.Reverse8(kept) >> (8 - NIMSScanRTIs)
	}
	return kept &^ (m.Blocked * direction)
}

// NIMSPacketRecords holds the record of each playback type, by its identifier.
var NIMSPacketRecords = func() (records [128]*dict.Record) {
	for _, pair := range NIMSPairs {
		for _, t := range []*PacketType{pair.Plain, pair.Rice} {
			records[t.APID] = packetRecord(strings.ToLower(t.Name), t, t.Most, "Edited scans from playback. Its time is that of the first. Their samples come in the records nims_scan that follow.",
				dict.Wraps(dict.Derived(0, "half_frame", "", "The count of half minor frames in the RIM, from 0 to 181")),
				dict.Derived(t.Most, "subpackets", "", "The format of each: 0 a count of scans left out, 1 a scan, 2 the rest of one, 3 the masks"),
				dict.Derived(0, "skipped", "", "How many scans it counts as left out"),
				dict.Derived(0, "size", "bytes", "The size of its data area"))
		}
	}
	return records
}()

var nimsHighPart = part{
	records: append(slices.DeleteFunc(slices.Clone(NIMSPacketRecords[:]), func(r *dict.Record) bool { return r == nil }), NIMSHighRecord, NIMSScanRecord),
	commands: []*dict.Command{
		command(0x5C, "nims_record", "Chooses the detectors to be recorded in LNR, which holds the first 4 of them, and LPU, which holds 10", ourForm("§A2.8.2"),
			mask("detectors", NIMSDetectors, NIMSAllDetectors, "A bit for each, detector 1 the highest")),
	},
	constants: []dict.Constant{
		dict.Rule("NIMS scans", "the mirror goes up in the first half of a minor frame and down in the second; each sample has noise of 1 DN rms, and each background is 12 DN; with the chopper off the samples are 0",
			"GLL-3-280, §A2.8.2 gives only the layout"),
		dict.Rule("NIMS editing", "a scan is left out while the grating flies back, or if no detector or RTI is kept; the commanded RTI mask is reversed for the other direction; the error flag is 0",
			"GLL-3-280, §3.10.5.8.8 names the fields, and leaves their use to GLL-3-310"),
		dict.Rule("NIMS subpackets", "samples go detector by detector; each packet's first scan has its detector mask, and each packet that has a time has format 3", "so that a lost packet costs no more than it must"),
	},
}
