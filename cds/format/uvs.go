package format

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// UVSetPackets is how many UVS1 or EUV1 packets carry a buffer of UVSetWords sums.
const (
	UVSetPackets = 8
	UVSetWords   = 1092
)

// UVSetRIMs is the period of summing, by the rate in Table 30.
var UVSetRIMs = map[float64]int64{10: 29, 5: 59, 0.2: 1423}

// A scan of UVS, in bytes (Figure A2.13.1), and the minor frames that two take.
const (
	UVSHeaderSize = 18
	UVSSamples    = 528
	UVSScanSize   = UVSHeaderSize + UVSSamples
	UVSCycle      = 13
)

const uvsSectionSize = 84

// UVSScanAt gives, for a minor frame after a RIM's first, the scan that has the first byte of its section:
// its number from 0, the byte of the RIM's sections at which it starts, and its size (Table A2.13.1).
func UVSScanAt(mod91 int) (scan, start, size int) {
	scan = (mod91 - 1) * uvsSectionSize / UVSScanSize
	start = uvsSectionSize + scan*UVSScanSize
	return scan, start, min(UVSScanSize, FramesPerRIM*uvsSectionSize-start)
}

// The detectors, by their bits in Table A2.13.2.
const (
	UVSG = 1
	UVSN = 2
	UVSF = 4
)

// UVSCode is Figure A2.13.2.
var UVSCode = &dict.Code{
	Name: "UVS 15 to 8", Formula: "X = code >> 4, C = code & 15; floor((16 + C) × 2^(X - 5))",
	Mantissa: 4, Max: 1<<15 - 1, Below: 1.0 / 16, Source: spec("Figure A2.13.2; a code expands to its least count"),
	Expand: func(code int64) int64 { return (16 + code&15) << (code >> 4) >> 5 },
}

var (
	uvsDetectors = []dict.State{{Value: UVSG, Name: "g"}, {Value: UVSN, Name: "n"}, {Value: UVSF, Name: "f"}}
	uvsTimes     = dict.Enumerate("2ms", "6ms", "1ms", "4ms")
)

// uvSetRecord is a layout over a set of eight packets.
func uvSetRecord(name string, t *PacketType, doc string, fields ...dict.Field) *dict.Record {
	return packetRecord(name, t, 2*UVSetWords, doc+" Its time is the start of the summing.", slices.Concat([]dict.Field{
		dict.Derived(0, "rims", "RIMs", "The length of the summing, from the times of the first and the last packet"),
	}, fields)...)
}

func uvsSums(word, n int, name, doc string) dict.Field {
	return dict.Times(n, 16, row(16*word, 16, name, doc))
}

// The records of UVS.
var (
	UVS1Record = uvSetRecord("uvs1", UVS1, "The bytes of each pair of scans, summed modulo 65,536. A RIM has seven pairs.",
		uvsSums(0, UVSHeaderSize, "first_header", "The sums of the sync, status and analog bytes of the first scan of each pair"),
		uvsSums(UVSHeaderSize, UVSSamples, "first_scan", "The sums of its samples, at the wavelengths in the constant UVS wavelengths. For F they are sums of codes"),
		uvsSums(UVSScanSize, UVSHeaderSize, "second_header", "The same bytes of the second scan"),
		uvsSums(UVSScanSize+UVSHeaderSize, UVSSamples, "second_scan", "The sums of its samples. The last 84 are summed only six times a RIM"),
	)

	UVSScanRecord = lpwRecord("uvs_scan", UVSScanSize, spec("§A2.13"), "A scan of one detector, of 4⅓ s.",
		dict.Derived(0, "scan", "", "Its place in the RIM, from 1 to 14"),
		dict.Derived(0, "samples", "", "528, or 444 in a RIM's last scan"),
		dict.Field{Name: "sync_high", Width: 32, Fixed: new(int64(1<<32 - 1)), Doc: "The first four bytes of the sync code"},
		dict.Field{Name: "sync_low", Bit: 32, Width: 24, Fixed: new(int64(1<<24 - 1)), Doc: "Its other three"},
		row(56, 8, "starting_wavelength", "The grating's first position"),
		dict.Field{Name: "detector", Bit: 64, Width: 3, States: uvsDetectors, Doc: "The detector that is on: a bit each for F, N and G"},
		row(67, 3, "high_voltage_off", "A bit each for F, N and G, which is 0 while it has its high voltage"),
		dict.Field{Name: "integration", Bit: 70, Width: 2, States: uvsTimes, Doc: "The time for which each sample counts"},
		row(72, 1, "grating_fixed", "1 if the grating does not scan"),
		row(73, 2, "monitored", "Which of four wavelengths a fixed grating is at"),
		row(75, 1, "grating_control", "Which of the two controls drives the motor"),
		row(76, 1, "microprocessor", "1 under the microprocessor's control, and 0 after a cold start"),
		row(77, 1, "all_high_voltage_off", "1 if no detector has its high voltage"),
		row(78, 1, "stim_lamp", "1 if the stimulus lamp is on"),
		row(79, 1, "limb_override", "1 if the limb sensor is overridden"),
		row(80, 8, "supply_10v", "The +10 V supply, uncalibrated"),
		row(88, 8, "supply_5v", "The +5 V supply, uncalibrated"),
		dict.Times(3, 8, row(96, 8, "high_voltage", "The high voltages of F, N and G, uncalibrated")),
		row(120, 8, "logic_temperature", "The logic's temperature, uncalibrated"),
		row(128, 8, "detector_temperature", "The detectors' temperature, uncalibrated"),
		row(136, 8, "limb_sensor", "The limb sensor's reading"),
		upTo(UVSSamples, 8, "samples", dict.Field{
			Name: "counts", Bit: 144, Width: 8, When: &dict.Condition{Field: "detector", In: []int64{UVSG, UVSN}}, Unit: "counts",
			Doc: "The spectrum of G or N, at the wavelengths in the constant UVS wavelengths",
		}),
		upTo(UVSSamples, 8, "samples", dict.Field{
			Name: "f_counts", Bit: 144, Width: 8, When: &dict.Condition{Field: "detector", In: []int64{UVSF}}, Code: UVSCode, Unit: "counts", Doc: "The spectrum of F",
		}),
	)
)

// uvSignals describes the sky that a spectrometer sees.
func uvSignals(instrument string, minorFrames int64) (all []dict.Signal) {
	for _, s := range [][3]string{
		{"continuum", "R/nm", "The brightness between the lines"}, {"lyman_alpha", "R", "The brightness of hydrogen's line at 121.6 nm"},
		{"line", "R", "The brightness of another line"}, {"line_wavelength", "nm", "That line's wavelength"},
		{"background", "counts/s", "What radiation adds at every wavelength"},
	} {
		all = append(all, dict.Signal{Name: instrument + "." + s[0], Unit: s[1], Period: Ticks.At(minorFrames * MinorFrame), Doc: s[2], Source: dict.Assumed("the sky is modelled as a continuum with two lines, since GLL-3-280 describes no source")})
	}
	return all
}

var uvsPart = part{
	records: []*dict.Record{UVS1Record, UVSScanRecord},
	commands: []*dict.Command{
		command(0x88, "6UVRT", "At the start of the next RIM, sends or clears the sums of UVS1 and EUV1, and starts them again", dict.Assumed("the arguments are ours; GLL-3-280, §3.10.5.6.1 and §3.10.5.15.1 give only the name and the effect"),
			dict.Default(0, choice("source", 8, dict.Enumerate("both", "uvs", "euv"), "")), dict.Default(0, choice("action", 8, dict.Enumerate("send", "clear"), "A source that is deselected sends nothing"))),
		command(0x89, "uvs_configure", "Sets up UVS, from the next RIM's first scan", functionOnly,
			choice("first", 8, uvsDetectors, "The detector of the first scan of each pair"), choice("second", 8, uvsDetectors, "That of the second"),
			dict.Default(1, choice("integration", 8, uvsTimes, "")), dict.Default(1, choice("high_voltage", 8, dict.OffOn, ""))),
		command(0x8B, "uvs_grating", "Makes the grating scan, or fixes it, from the next RIM's first scan", functionOnly,
			dict.Default(0, rangeArg("positions", 8, 0, 4, "0 to scan; or how many it takes turns at, for a pair of scans each")),
			dict.Default(0, rangeArg("start", 8, 0, 255, "The first position, in steps of two samples")), dict.Default(0, rangeArg("spacing", 8, 0, 255, "The steps from each fixed position to the next")),
			dict.Default(1, rangeArg("control", 8, 1, 2, "Which of the motor's two controls drives it"))),
		command(0x8C, "uvs_switches", "Switches the stimulus lamp and the limb sensor's override, from the next RIM's first scan", functionOnly,
			dict.Default(0, choice("lamp", 8, dict.OffOn, "")), dict.Default(0, choice("limb_override", 8, dict.OffOn, ""))),
	},
	signals: uvSignals("uvs", UVSCycle),
	constants: []dict.Constant{
		dict.Rule("UVS wavelengths", "sample i is at 113 + 0.15i nm for G, 162 + 0.305i for F, and 282 + 0.285i for N; each step of starting_wavelength adds 2 to i, and a fixed grating stays at its position's first sample", "GLL-3-280 has none; these are about the detectors' ranges"),
		dict.Rule("UVS response", "0.05 counts/s for each R, through a triangular slit 0.7 nm wide at half height for G and 1.3 nm for F and N; G and N stop at 255; the lamp adds 2,000 counts/s", "GLL-3-280 has no calibration"),
		dict.Rule("UVS1 cycle", "starts with a scan, in the second minor frame of a RIM", "GLL-3-280, §3.10.5.15.1 gives only its 13 minor frames"),
		dict.Rule("UVS1 and EUV1 periods", "summing starts at the first RIM after the first select, and goes on through a deselect; a set is sent at the first RIM at which it is due and its source is selected, so not at a run's end",
			"GLL-3-280, §3.10.5.15.1 says that a deselected UVS sends nothing, and that periods may be longer or shorter"),
	},
}
