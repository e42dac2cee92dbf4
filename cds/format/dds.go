package format

import (
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A DDS packet is 13 pickups of two bytes, of which the first 15 bytes depend on the mode. DDS1 holds up to seven.
const (
	DDSPickups     = 13
	DDSSize        = 2 * DDSPickups
	DDSScienceSize = 15
	DDSSubpackets  = 7
)

// DDSRates are those of DDS1 in bit/s, and DDSEvery the minor frames between its pickups, each by format ID.
var (
	DDSRates = []float64{1: 1.1, 3.4}
	DDSEvery = []int64{1: 21, 7}
)

// DDSPlace returns which of its packet's pickups is in a minor frame's LPW section (Table A2.5.1).
func DDSPlace(mf int64) int64 { return (mf + DDSPickups - 1) % DDSPickups }

// The data frame numbers (Table A2.5.4).
const (
	DDSScience = iota
	DDSERange
	DDSSetPoints1
	DDSSetPoints2
	DDSAutomaticTestPulse
	DDSTestPulse
	DDSMemory
)

// DDSSetPoints names the thresholds of Table A2.5.3, in its order.
var DDSSetPoints = []string{
	"it_low", "it_high", "et_low", "et_high", "eit_low", "eit_high", "sec_low", "sec_high", "in_high", "cn_high", "en_high", "pn_high",
	"pa_low", "ea_low", "ca_low", "ia_low", "hvc_low", "cur_high",
}

var ddsSteps = dict.Assumed("the codes are spread evenly over the range, of which GLL-3-280, §A2.5 gives only the ends")

// ddsLinear spreads a field's codes evenly over a range.
func ddsLinear(first, last float64, unit string, f dict.Field) dict.Field {
	return scaled(first, (last-first)/float64(int(1)<<f.Width-1), unit, ddsSteps, f)
}

// ddsImpact is Table A2.5.2.
var ddsImpact = []dict.Field{
	ddsLinear(-14, -8, "log10 C", row(0, 6, "ion_charge", "The charge on the ion grid")),
	row(6, 2, "ion_threshold", "The ion grid's threshold"),
	row(8, 1, "automatic_thresholds", "0 if the thresholds are as commanded"),
	ddsLinear(-12, -10, "log10 C", row(9, 5, "channeltron_charge", "The channeltron's output")),
	row(14, 2, "channeltron_threshold", "The channeltron's threshold"),
	ddsLinear(-14, -8, "log10 C", row(16, 6, "target_charge", "The charge on the target")),
	row(22, 2, "electron_threshold", "The electron pulse's threshold"),
	ddsLinear(-15, -11, "log10 C", row(24, 6, "entrance_charge", "The grain's own charge, seen at the entrance grid")),
	row(30, 2, "primary_threshold", "The primary pulse's threshold"),
	ddsLinear(0, math.Log10(400), "log10 µs", row(32, 5, "flight_time", "From the entrance grid to the target: 200 µs at 1 km/s")),
	row(37, 3, "event_definition", "The channels that may start a measurement; 0 is any"),
	ddsLinear(10, 100, "µs", row(40, 4, "target_rise", "The target pulse's rise time")),
	ddsLinear(10, 100, "µs", row(44, 4, "ion_rise", "The ion grid pulse's rise time")),
	ddsLinear(1, 50, "µs", row(48, 4, "ion_flight_time", "From the target to the ion grid")),
	row(52, 1, "target_coincidence", "1 if the target and the ion grid fired together"),
	row(53, 1, "channeltron_coincidence", "1 if the ion grid and the channeltron did"),
	row(54, 2, "class", "The event's class"),
	row(56, 4, "entrance_noise", "Noise pulses on the entrance grid"),
	row(60, 4, "target_noise", "Noise pulses on the target"),
	row(64, 4, "ion_noise", "Noise pulses on the ion grid"),
	row(68, 4, "channeltron_noise", "Noise pulses in the channeltron"),
	row(72, 8, "class0", "Events of class 0 so far, modulo 256"),
	row(80, 8, "class1", "Those of class 1"),
	row(88, 8, "class2", "Those of class 2"),
	row(96, 8, "class3", "Those of class 3"),
	row(104, 4, "event_rim", "The low four bits of the event's RIM"),
	row(108, 4, "event_mod91", "Bits 2 to 5 of its MOD91 count: that count over 8"),
	scaled(0, 360.0/256, "degrees", spec("Table A2.5.2"), row(112, 8, "sector", "The spin angle at the event")),
}

var ddsFrameType = dict.Structural(dict.Field{
	Name: "frame_type", Bit: 120, Width: 3, Doc: "What the first 15 bytes hold",
	States: dict.Enumerate("science", "e_range_science", "set_points_1", "set_points_2", "automatic_test_pulse", "test_pulse", "memory", "spare"),
})

// ddsStatus is the rest of Table A2.5.4.
var ddsStatus = []dict.Field{
	row(123, 1, "sector_valid", "1 if the sector can be trusted"),
	row(124, 1, "repeated", "1 if this event has been sent before"),
	row(125, 3, "e_range", "Which set of E range data this is"),
	row(128, 8, "computer_status", "The result of the processor and memory check"),
	ddsLinear(15, 100, "mA", row(136, 8, "current", "The instrument's current")),
	ddsLinear(0, 2500, "V", row(144, 8, "channeltron_voltage", "The channeltron's high voltage")),
	ddsLinear(0, -512, "V", row(152, 8, "ion_grid_voltage", "The ion grid's high voltage")),
	ddsLinear(0, 15.36, "V", row(160, 8, "plus_10v", "The digital supply")),
	ddsLinear(0, 10, "V", row(168, 8, "plus_7v5", "The positive analog supply")),
	ddsLinear(0, -10, "V", row(176, 8, "minus_7v5", "The negative analog supply")),
	ddsLinear(-30, 80, "°C", row(184, 8, "temperature", "Of the main electronics")),
	row(192, 8, "count", "The count that count_kind names"),
	dict.Structural(row(200, 6, "sync", "Always 101010 in binary")),
	{Name: "count_kind", Bit: 206, Width: 2, States: dict.Enumerate("parity_errors", "commands_accepted", "commands_rejected"), Doc: "What is counted"},
}

// ddsWhen limits fields to some data frame numbers.
func ddsWhen(frameTypes []int64, fields ...dict.Field) []dict.Field {
	fields = slices.Clone(fields)
	for i := range fields {
		fields[i].When = &dict.Condition{Field: "frame_type", In: frameTypes}
	}
	return fields
}

// The records of DDS.
var (
	DDSRecord = lpwRecord("dds", DDSSize, spec("§A2.5"), "A dust detector packet, from 13 frames: the latest impact, set points or memory, and then status.", slices.Concat(
		[]dict.Field{ddsFrameType},
		ddsWhen([]int64{DDSScience, DDSERange, DDSAutomaticTestPulse, DDSTestPulse}, ddsImpact...),
		ddsWhen([]int64{DDSSetPoints1}, dict.Times(15, 8, row(0, 8, "set_points_1", "The first 15 thresholds, in the order of dds_set_point"))),
		ddsWhen([]int64{DDSSetPoints2}, dict.Times(3, 8, row(0, 8, "set_points_2", "The last three"))),
		ddsWhen([]int64{DDSMemory}, row(0, 16, "address", "Where the readout starts"), block(16, 13, "memory", "The bytes from there on")),
		ddsStatus,
	)...)

	DDS1Record = packetRecord("dds1", DDS1, DDSSubpackets*DDSSize,
		"Dust detector packets. Its time is the first pickup's. Where frame_type says set points or memory, the fields of the first 15 bytes hold their bits, not an impact.",
		func() []dict.Field {
			fields := []dict.Field{
				dict.Derived(0, "pickups", "", "How many pairs of bytes it has"),
				dict.Derived(0, "sets", "", "How many whole subpackets those make. What is left over has no fields"),
				dict.Derived(0, "every", "minor frames", "The interval between pickups"),
			}
			for _, f := range slices.Concat([]dict.Field{ddsFrameType}, ddsImpact, ddsStatus) {
				fields = append(fields, dict.From(spec("§A2.5"), upTo(DDSSubpackets, 8*DDSSize, "sets", f)))
			}
			return fields
		}()...)
)

var ddsModel = dict.Assumed("an impact is modelled by its charge and speed, from which the measurements of GLL-3-280, Table A2.5.2 follow")

func ddsThreshold(name string) dict.Arg { return dict.Default(0, rangeArg(name, 8, 0, 3, "")) }

var ddsPart = part{
	records: []*dict.Record{DDS1Record, DDSRecord},
	commands: []*dict.Command{
		command(0x30, "dds_mode", "Chooses what DDS sends, from the next RIM", ourForm("§A2.5.3"),
			choice("mode", 8, []dict.State{
				{Value: DDSScience, Name: "science"}, {Value: DDSERange, Name: "e_range"}, {Value: DDSSetPoints1, Name: "set_points"},
				{Value: DDSAutomaticTestPulse, Name: "automatic_test_pulse"}, {Value: DDSTestPulse, Name: "test_pulse"}, {Value: DDSMemory, Name: "memory"},
			}, "With e_range every other packet of science is from the E range, and with automatic_test_pulse every seventh is a test pulse"),
			dict.Default(0, dict.Arg{Param: dict.Param{Name: "address", Max: 0xFFFF, Doc: "Where a memory readout starts"}, Width: 16})),
		command(0x31, "dds_set_point", "Sets a threshold, which the mode set_points reads back", ourForm("Table A2.5.3"),
			choice("threshold", 8, dict.Enumerate(DDSSetPoints...), ""), dict.Arg{Param: dict.Param{Name: "value", Max: 255}, Width: 8}),
		command(0x32, "dds_trigger", "Sets the thresholds, and the channels that may start a measurement", ourForm("Table A2.5.2"),
			ddsThreshold("ion"), ddsThreshold("channeltron"), ddsThreshold("electron"), ddsThreshold("primary"),
			dict.Default(0, choice("channels", 8, dict.Enumerate("any", "qc_qi", "qc_qe", "qc", "qi_qe", "qi", "qe"), "Of the channeltron, the ions and the electrons")),
			dict.Default(0, choice("automatic", 8, dict.OffOn, "Whether noise raises the thresholds"))),
		command(0x33, "dds_high_voltage", "Switches the channeltron and the ion grid, without which no impact is measured", functionOnly, choice("state", 8, dict.OffOn, "")),
	},
	signals: []dict.Signal{
		{Name: "dds.impacts", Unit: "counts/s", Counter: true, Period: Ticks.At(MinorFrame), Doc: "Dust impacts", Source: spec("§A2.5.3")},
		{Name: "dds.noise", Unit: "counts/s", Counter: true, Period: Ticks.At(MinorFrame), Doc: "Noise pulses on each channel, counted in the minor frame of an impact", Source: spec("§A2.5.3")},
		{Name: "dds.charge", Unit: "pC", Period: Ticks.At(MinorFrame), Doc: "The charge that an impact frees", Source: ddsModel},
		{Name: "dds.speed", Unit: "km/s", Period: Ticks.At(MinorFrame), Doc: "The grains' speed", Source: ddsModel},
		{Name: "dds.temperature", Unit: "°C", Period: Ticks.At(MinorFrame), Doc: "Of the main electronics", Source: spec("§A2.5.4")},
	},
	constants: []dict.Constant{
		dict.Rule("DDS impacts", "a packet holds the latest; its class is the decades of charge above 10 fC, up to 3; rise and flight times shorten with speed", "GLL-3-280, §A2.5 gives no response or classes"),
		dict.Rule("DDS modes", "a mode holds until the next; the two packets of set points alternate, and the second is filled with zeros", "the instrument's program is not public"),
		dict.Rule("DDS E range", "eight sets that keep the last eight impacts of class 3, each in the place of the oldest; they are sent in turn", "GLL-3-280, Table A2.5.4 gives only their number"),
		dict.Rule("DDS thresholds", "0 passes every impact, and 1 to 3 need 0.1, 1 and 10 pC; that of the primary pulse is only shown; an impact with 15 noise pulses raises automatic ones by a step",
			"GLL-3-280, Table A2.5.2 gives only their codes"),
		dict.Rule("DDS1 pickups", "start, with a new subpacket, in the minor frame in which DDS is selected", "GLL-3-280, §3.10.5.3.1 gives no phase"),
	},
}
