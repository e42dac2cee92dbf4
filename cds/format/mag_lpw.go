package format

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// MAGSamples is the vectors in an LPW frame.
const MAGSamples = 3

// The codes of Table A2.7.2 for a switch, and for a sensor's flipper.
const (
	MAGOn    = 0x55
	MAGOff   = 0xAA
	MAGRight = 0xE1
	MAGLeft  = 0x1E
)

// MAG's data buffer (§A2.7.3.1) is read out at MAGBufferWords a RIM, from the index MAGBufferIndex on.
const (
	MAGBufferStart = 0x4800
	MAGBufferEnd   = 0x4D00
	MAGBufferIndex = 74
	MAGBufferWords = 16
)

var magSides = []dict.State{{Value: MAGLeft, Name: "left"}, {Value: MAGRight, Name: "right"}}

// magStatus is Table A2.7.2: the rows at each synchronization index.
func magStatus() [FramesPerRIM][]dict.Field {
	table := spec("Table A2.7.2")
	word := func(name, doc string) []dict.Field { return []dict.Field{row(0, 16, name, doc)} }
	analog := func(full float64, unit, name, doc string) []dict.Field {
		return []dict.Field{scaled(0, full/(1<<15), unit, table, dict.AsSigned(row(0, 16, name, doc)))}
	}
	field := func(name, doc string) []dict.Field {
		f := fieldStrength(0, name)
		f.Doc = doc
		return []dict.Field{f}
	}
	onOff := func(offset, size int, name, doc string) dict.Field {
		return statusRow(offset, size, []dict.State{{Value: MAGOn >> (8 - size), Name: "on"}, {Value: MAGOff >> (8 - size), Name: "off"}}, name, doc)
	}
	rows := [FramesPerRIM][]dict.Field{
		0: {dict.Structural(row(0, 16, "scale", "The field units in one nT"))},
		1: {onOff(0, 4, "outboard", "The outboard sensor's power"), onOff(4, 4, "outboard_high_gain", "Its gain"), onOff(8, 4, "inboard", "The inboard sensor's power"), onOff(12, 4, "inboard_high_gain", "Its gain")},
		2: {statusRow(0, 8, magSides, "outboard_flip", "Where the outboard sensor is"), statusRow(8, 8, magSides, "inboard_flip", "Where the inboard sensor is")},
		3: {statusRow(0, 8, magSides, "outboard_flip_command", "Where it was last sent"), statusRow(8, 8, magSides, "inboard_flip_command", "Where it was last sent")},
		4: {row(0, 8, "flipper_power", "Counts down from 8 while a sensor is flipped"), onOff(8, 8, "calibration_power", "Its switch")},

		20: {onOff(0, 8, "despin", "Whether the vectors are despun")},
		28: {onOff(0, 8, "calibration_coil", "Its switch")},
		29: {onOff(0, 8, "averager", "The optimal averager"), onOff(8, 8, "snapshot", "The snapshot mode")},
		30: analog(20, "V", "keep_alive", "The memory's keep-alive supply"),
		31: analog(20, "V", "supply_12v", "The +12 V supply"),
		32: analog(20, "V", "supply_10v", "The +10 V supply"),
		33: analog(20, "V", "supply_minus_12v", "The −12 V supply"),
		34: analog(20, "V", "reference", "The positive reference"),
		35: analog(5, "V", "reference_ground", "The reference's ground"),
		36: analog(5, "V", "temperature", "Of the electronics, as a voltage"),
		37: analog(5, "V", "clip_high", "The positive clipping level"),
		38: analog(5, "V", "clip_low", "The negative clipping level"),
		39: {row(0, 8, "hardware_parity_errors", "How many there have been"), row(8, 8, "software_parity_errors", "How many there have been")},
		46: word("despin_constant", "The DSP constant"),
		47: word("average_number", "The RIMs between the optimal averager's vectors, less 1"),
		60: word("rom_pointer", "How far the ROM's checksum has come"),
		61: {row(8, 8, "rom_checksum", "The running checksum")},
		62: word("ram_pointer", "How far the RAM's checksum has come"),
		63: {row(8, 8, "ram_checksum", "The running checksum")},
		64: word("rom_checksum_at_reset", "Of addresses 0 to 0x0FFF"),
		65: word("ram_checksum_at_reset", "Of addresses 0x4000 to 0x46FF"),
		73: word("buffer_address", "Of the first of the 16 words that follow"),
		90: word("commands", "How many it has taken since its power came on"),
	}
	for i, axis := range Axes {
		rows[5+i] = analog(2, "", fmt.Sprintf("gain_%d", i+1), "Of one axis of the sensor")
		rows[8+i] = field(fmt.Sprintf("offset_%d", i+1), "Of one axis of the sensor")
		for k := range Axes {
			rows[11+3*i+k] = analog(1, "", fmt.Sprintf("rotation_%d%d", i+1, k+1), "Of the matrix from the sensor's axes to the spacecraft's")
		}
		rows[40+i] = field(axis+"_unfiltered", "The latest sample along "+axis+" (the table's NF)")
		rows[50+3*i] = field(axis+"_average", "The mean along "+axis+" over the RIM before")
		rows[51+3*i] = field(axis+"_sine", "The mean of that field times the sine of the spin angle")
		rows[52+3*i] = field(axis+"_cosine", "The same with the cosine")
	}
	for _, at := range []int{21, 66} {
		suffix := fmt.Sprintf("_at_%d", at)
		rows[at] = word("rim_high"+suffix, "The top 16 bits of the RIM count")
		rows[at+1] = []dict.Field{row(0, 8, "rim_low"+suffix, "The rest of it"), row(8, 8, "mod91"+suffix, "The minor frame")}
		rows[at+2] = []dict.Field{angle(0, "spin_angle"+suffix, "The rotor's spin position then")}
		rows[at+3] = []dict.Field{turnRate(0, "spin_rate"+suffix, "Its spin motion delta then")}
		for i, axis := range Axes {
			rows[at+4+i] = field(axis+suffix, "The despun field along "+axis+" then")
		}
	}
	return rows
}

// MAGRecord is Figure A2.7.1.
var MAGRecord = lpwRecord("mag", 20, spec("§A2.7"), "One status word, and three vectors 222.22 ms apart. Its time is the first's, one minor frame before its frame's.", func() []dict.Field {
	fields := append(make([]dict.Field, 0, 90), subcomIndex())
	for index, rows := range magStatus() {
		fields = append(fields, subcomRows([]int64{int64(index)}, rows...)...)
	}
	fields = append(fields, subcomRows(subcomRun(MAGBufferIndex, MAGBufferIndex+MAGBufferWords-1), row(0, 16, "buffer", "A word of the data buffer (Table A2.7.3)"))...)
	for i, axis := range Axes {
		fields = append(fields, dict.Times(MAGSamples, 48, fieldStrength(16+16*i, axis)))
	}
	return fields
}()...)

var magCommands = []*dict.Command{
	command(0x70, "mag_flip", "Flips a sensor, at the next RIM. The vectors are corrected for it", functionOnly,
		choice("sensor", 8, dict.Enumerate("outboard", "inboard"), ""), choice("side", 8, magSides, "")),
	command(0x71, "mag_configure", "Switches the inboard sensor, the despinning of its vectors and the calibration coil, from the next RIM", functionOnly,
		dict.Default(1, choice("sensor", 8, dict.OffOn, "While it is off, MAG stands by and its vectors are 0")), dict.Default(1, choice("despin", 8, dict.OffOn, "Without it, x and y turn with the rotor")),
		dict.Default(0, choice("coil", 8, dict.OffOn, ""))),
	command(0x72, "mag_axis", "Sets the corrections of one of the sensor's axes, from the next RIM", functionOnly, rangeArg("axis", 8, 1, 3, ""),
		dict.Default(1<<14, magWord("gain", "16384 is 1")), dict.Default(0, magWord("offset", "In field units, of which 2 make 1 nT; it is taken away ahead of the gain"))),
	command(0x73, "mag_rotation", "Sets an element of the matrix from the sensor's axes to the spacecraft's, from the next RIM", functionOnly,
		rangeArg("row", 8, 1, 3, ""), rangeArg("column", 8, 1, 3, ""), magWord("value", "32768 would be 1")),
	command(0x74, "mag_buffer", "From the next RIM, fills the data buffer at 0x4800 with 200 averages, or with a snapshot of 210 readings at 30 a second", functionOnly,
		choice("mode", 8, dict.Enumerate("off", "averager", "snapshot"), ""), dict.Default(0, rangeArg("average", 16, 0, 0xFFFF, "The RIMs in each average, less 1"))),
}

func magWord(name, doc string) dict.Arg { return rangeArg(name, 16, -1<<15, 1<<15-1, doc) }

var magRules = []dict.Constant{
	dict.Rule("MAG sensor", "the inboard one runs at the scale 2, and is perfect: a gain, an offset or a rotation other than at the start spoils its vectors; the coil adds 100 nT along each of its axes", "the flown settings and the coil's field are not in GLL-3-280"),
	dict.Rule("MAG averages", "words 50 to 58 are over the LPW samples of the RIM before", "GLL-3-280, Table A2.7.2 gives no interval"),
	dict.Rule("MAG optimal averager", "a vector is the plain mean of the samples in its interval; the pointer is the address of the next, and the sector the spin angle at the start; it stops when the buffer is full",
		"GLL-3-280, §A2.7.3.1 gives the buffer's layout, but not the filter or what follows the 200th vector"),
	dict.Rule("MAG snapshot", "has the sensor's own readings, neither corrected nor despun; its time is stored low byte first, like them; word 29 shows it until the next mag_buffer",
		"GLL-3-280, Table A2.7.3 calls them sensor data, and puts the time's words at odd addresses"),
}
