package format

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// NIMS has 17 detectors, and its grating 26 positions (§A2.8).
const (
	NIMSDetectors = 17
	NIMSPositions = 26
)

// A NIMS1 set has a pickup of four mirror positions at each grating step, for at most 12 minor frames (§3.10.5.8.1).
const (
	NIMS1Mirrors = 4
	NIMS1Pickup  = NIMS1Mirrors * NIMSDetectors * 10 / 8
	NIMS1Steps   = 24
)

// NIMS1Record is a set of up to four packets.
var NIMS1Record = packetRecord("nims1", NIMS1, NIMS1Steps*NIMS1Pickup, "The infrared spectrum of one grating cycle, from a set of up to four packets.",
	dict.Derived(0, "steps", "", "How many grating steps it has, half a minor frame apart"),
	dict.Derived(0, "entries", "", "How many samples that makes"),
	upTo(NIMS1Steps*NIMS1Mirrors*NIMSDetectors, 10, "entries", scaled(0, 1, "DN", spec("§A2.8.2.4"),
		dict.From(dict.Assumed("NIMS1's samples are in the order of GLL-3-280, Table A2.8.8, since §3.10.5.8.1 does not give its content"),
			row(0, 10, "samples", "The detector changes fastest, from 1 to 17; then four mirror positions; then the step")))),
)

// NIMSGains holds the code of each gain state, from 1 to 4.
var NIMSGains = []int64{1: 0b11, 0b00, 0b10, 0b01}

// NIMSChopperOff is the chopper's code while it is stopped.
const NIMSChopperOff = 2

var nimsChopper = []dict.State{{Value: 0, Name: "synchronous"}, {Value: NIMSChopperOff, Name: "off"}, {Value: 3, Name: "free_run"}}

func nimsAt(mod91 int64, rows ...dict.Field) []dict.Field {
	return subcomRows([]int64{mod91}, rows...)
}

// NIMSRecord is Tables A2.8.1 and A2.8.2.
var NIMSRecord = lpwRecord("nims", 3, spec("§A2.8.1"), "Up to three subcommutated housekeeping words.", slices.Concat(
	[]dict.Field{subcomIndex()},
	nimsAt(0, row(0, 8, "repeat_1", "Word 1: the cycles of table 1 before table 2"),
		row(8, 1, "mirror_1", "Word 2: 1 if the mirror scans in table 1"), row(9, 1, "autobias_off_1", "1 if autobias is off"), row(10, 6, "start_1", "The first grating position"),
		row(16, 8, "delta_1", "Word 3: the positions in each step of table 1")),
	nimsAt(1, row(0, 8, "steps_1", "Word 4: the steps in a cycle of table 1"),
		row(8, 8, "repeat_2", "Word 5: the cycles of table 2 before table 1"),
		row(16, 1, "mirror_2", "Word 6: 1 if the mirror scans in table 2"), row(17, 1, "autobias_off_2", "1 if autobias is off"), row(18, 6, "start_2", "The first grating position")),
	nimsAt(2, row(0, 8, "delta_2", "Word 7: the positions in each step of table 2"), row(8, 8, "steps_2", "Word 8: the steps in a cycle of table 2")),
	subcomRows(append(subcomRun(5, 90), 2), row(16, 8, "grating", "Word 9: the grating's position, from 0 to 25")),
	nimsAt(3, block(0, 3, "command_high", "Words 10 to 12: bytes 7 to 5 of the command buffer")),
	nimsAt(4, block(0, 3, "command_middle", "Words 13 to 15: bytes 4 to 2")),
	nimsAt(5, block(0, 1, "command_low", "Word 16: byte 1"), row(8, 8, "transaction_parity_errors", "Word 17: in NIMS's own transactions")),
	nimsAt(6, row(8, 8, "bus_parity_errors", "Word 18: in all on the bus")),
	nimsAt(7, monitorByte(0, 0, 400, "mA", "supply_current", "Word 19: into the power supply"), monitorByte(8, 0, 200, "mA", "mirror_current", "Word 20: of the mirror drive")),
	nimsAt(8, monitorByte(0, 0, 200, "mA", "grating_current", "Word 21: of the grating drive"), monitorByte(8, 0, 24, "V", "reference", "Word 22: the reference voltage")),
	nimsAt(10, row(0, 1, "header_parity_error", "Word 23: 1 after an error in a command's or a time's header"), row(1, 1, "in_ram", "1 if the program runs from RAM"),
		statusRow(2, 2, dict.Enumerate("gain_2", "gain_4", "gain_3", "gain_1"), "gain", "The gain state"),
		row(4, 1, "electronics_calibration", "1 if it is on"), row(5, 1, "lamp", "1 if the calibration lamp is on"), statusRow(6, 2, nimsChopper, "chopper", "What the chopper does"),
		row(8, 7, "errors", "Word 24: time parity, command parity, chopper out of step, converter, formatter, MOD91 and MOD10"),
		dict.From(spec("Table A2.8.3, word 15"), row(15, 1, "new_command", "1 if a command came in the RIM before"))),
	subcomRows(append(subcomRun(11, 65), subcomRun(68, 90)...), row(8, 1, "table", "Word 25: 0 while table 1 runs, and 1 for table 2")),
	nimsAt(16, monitorByte(0, 0, 100, "mA", "lamp_current", "Word 26: of the calibration lamp")),
	nimsAt(66, scaled(0, 1, "DN", spec("§A2.8.1"), row(6, 10, "silicon", "Words 27 and 28: a silicon detector"))),
	nimsAt(67, scaled(0, 1, "DN", spec("§A2.8.1"), row(6, 10, "indium_antimonide", "Words 29 and 30: an indium antimonide detector"))),
	nimsAt(90, row(0, 8, "checksum", "Word 31: of the ROM")),
)...)

var nimsPart = part{
	records: []*dict.Record{NIMS1Record, NIMSRecord},
	commands: []*dict.Command{
		command(0x58, "nims_table", "Loads a parameter table, from the next RIM. The grating must stay within its 26 positions", functionOnly,
			rangeArg("table", 4, 1, 2, ""), dict.Default(1, choice("mirror", 2, dict.Enumerate("fixed", "scanning"), "")), dict.Default(1, choice("autobias", 2, dict.OffOn, "")),
			dict.Default(1, rangeArg("repeat", 8, 1, 255, "Its cycles before the other table's")), dict.Default(0, rangeArg("start", 8, 0, NIMSPositions-1, "The first grating position")),
			dict.Default(1, rangeArg("delta", 8, 0, NIMSPositions-1, "The positions in each step")), rangeArg("steps", 8, 1, 255, "The steps in a cycle")),
		command(0x59, "nims_gain", "Sets the gain state, from the next RIM", functionOnly, rangeArg("gain", 8, 1, 4, "")),
		command(0x5A, "nims_chopper", "Runs or stops the chopper, from the next RIM. While it is off there is no spectrum", functionOnly, choice("state", 8, nimsChopper, "")),
		command(0x5B, "nims_lamp", "Switches the calibration lamp, from the next RIM", functionOnly, choice("state", 8, dict.OffOn, "")),
		command(0x5D, "nims_electronics", "Switches the calibration of the electronics, from the next RIM", functionOnly, choice("state", 8, dict.OffOn, "")),
	},
	signals: func() (all []dict.Signal) {
		for n := 1; n <= NIMSDetectors; n++ {
			all = append(all, dict.Signal{Name: fmt.Sprintf("nims.band_%d", n), Unit: "DN", Period: Ticks.At(MinorFrame / 2), Source: spec("§A2.8.2.4"),
				Doc: fmt.Sprintf("The spectrum as detector %d sees it at grating position 0 in gain state 2", n)})
		}
		return all
	}(),
	constants: []dict.Constant{
		dict.Rule("NIMS1 set", "one grating cycle, cut at 24 steps or by a deselect; 85 bytes a step, in the order of Table A2.8.8, so that no packet is left with under 5", "GLL-3-280, §3.10.5.8.1 does not give the content"),
		dict.Rule("NIMS1 time", "the first packet of each set has the set's time, which a later one repeats if its number is a multiple of 16", "GLL-3-280, §3.10.5.8.1 says only that a start has it"),
		dict.Rule("NIMS grating", "a step each half minor frame, and one more for each 12 to fly back; table 1 starts again at each RIM", "GLL-3-280, §A2.8 gives no timing; with this, 7 cycles of 24 steps fill a RIM"),
		dict.Rule("NIMS spectrum", "straight lines join the bands, which are 26 grating positions apart; each gain state doubles the one before; the lamp adds 200 DN; the electronics' calibration gives 512 DN", "GLL-3-280 has no calibration"),
	},
}
