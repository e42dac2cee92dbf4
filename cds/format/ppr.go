package format

import (
	"math"
	"math/bits"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// PPRPairs is the pairs of samples in a PPR packet.
const PPRPairs = 3

// PPR's wheel has polarimetry from position 0, then photometry, then radiometry.
const (
	PPRPhotometry = 18
	PPRRadiometry = 25
	PPRPositions  = 32
)

// The modes of Table A2.10.1.
const (
	PPRCycle = iota + 1
	PPRPolarimetryMode
	PPRPhotometryMode
	PPRRadiometryMode
	PPRPositionSelect
)

var pprModes = dict.Enumerate("transition", "cycle", "polarimetry", "photometry", "radiometry", "position_select", "cycle_6", "cycle_7")

// PPRThermistors names the temperatures, by their identifier.
var PPRThermistors = dict.Enumerate("rct_1", "rct_r", "rct_2", "prm_1", "prm_2", "sem_1", "chm_2", "ras_1a", "ras_1b", "ras_2a", "ras_2b", "brref", "scbaf")

// PPRSamples and PPRFurther hold the samples at each position, and the positions after the programmed one, by their codes.
var (
	PPRSamples = []int64{1, 4, 16, 256}
	PPRFurther = []int64{0, 1, 2, 5}
)

var (
	pprSampleStates  = dict.Enumerate("1", "4", "16", "256")
	pprFurtherStates = dict.Enumerate("0", "1", "2", "5")
	pprCalibration   = dict.Assumed("PPR's samples stay in DN, and its temperatures run from 100 K in steps of 0.05 K, since GLL-3-280 has no calibration")
)

// PPRThermistor is the calibration of a temperature's 12 bits, in K.
var PPRThermistor = dict.Scale{Offset: 100, Step: 0.05, Source: pprCalibration}

// PPRGain returns the gain of a step, for radiometry or for the other channels.
func PPRGain(radiometry bool, step int64) float64 {
	if radiometry {
		return math.Ldexp(1, int(step))
	}
	return math.Pow(1.4, float64(step))
}

func pprPair(f dict.Field) dict.Field {
	return dict.From(spec("§A2.10.4 to §A2.10.7"), dict.Times(PPRPairs, 32, f))
}

// PPRRecord is Tables A2.10.1 to A2.10.3.
var PPRRecord = lpwRecord("ppr", 18, spec("§A2.10.3"), "The status, and three pairs of samples with the wheel's position for each.",
	row(0, 1, "memory", "Which of its two memories is read"),
	row(1, 1, "command_parity_error", "1 after one"),
	row(2, 1, "sector_parity_error", "1 after one in telemetry or sector data"),
	row(3, 2, "commands", "The valid commands, modulo 4"),
	statusRow(5, 3, pprModes, "mode", "Which positions the wheel goes through"),
	row(8, 4, "gain", "The gain step for polarimetry and photometry"),
	row(12, 2, "radiometry_gain", "The gain step for radiometry"),
	row(14, 2, "samples", "At each position: 0 to 3 for 1, 4, 16 and 256"),
	row(16, 1, "multiplier", "1 for four times as many"),
	row(17, 2, "positions", "Those after the programmed one: 0 to 3 for 0, 1, 2 and 5"),
	row(19, 1, "lamp", "1 if the calibration lamp is on"),
	row(20, 1, "dc_restore", "1 if it is enabled"),
	row(21, 1, "boom_sequence", "1 if it is enabled"),
	row(22, 1, "chopper_heater", "0, since it did not work"),
	row(23, 1, "telemetry_sent", "1 if this memory had been read before"),
	row(24, 5, "programmed_position", "Of the filter and retarder wheel"),
	row(29, 1, "temperature_range", "0 for low, and 1 for high"),
	dict.Structural(row(31, 1, "status_parity", "Makes the parity of the first six bytes odd")),
	scaled(PPRThermistor.Offset, PPRThermistor.Step, "K", pprCalibration, row(32, 12, "temperature", "Of one part of the instrument")),
	statusRow(44, 4, PPRThermistors, "thermistor", "Which part"),
	pprPair(row(48, 1, "radiometry", "1 if the pair is a radiance and a temperature")),
	pprPair(row(49, 5, "position", "The wheel's")),
	pprPair(row(54, 1, "calibration", "1 if the lamp was on. In the boom sequence it is 1 for a roll's first pair, and 0 for its last")),
	pprPair(dict.Structural(row(55, 1, "parity", "1 if the pair's other 31 bits have odd parity"))),
	pprPair(scaled(0, 1, "DN", pprCalibration, row(56, 12, "a", "One polarization, or the radiance"))),
	pprPair(scaled(0, 1, "DN", pprCalibration, row(68, 12, "b", "The other polarization, or the detector's temperature as a thermistor's code"))),
	dict.From(pprCalibration, scaled(0, 0.01, "DN", pprCalibration, dict.Derived(PPRPairs, "intensity", "", "a + b, or for radiometry a, at gain step 0"))),
	dict.From(pprCalibration, scaled(0, 0.01, "%", pprCalibration, dict.Derived(PPRPairs, "polarization", "", "(a − b) / (a + b), or 0 for radiometry"))),
	dict.Derived(0, "parity_errors", "", "How many of the four parity bits are wrong"),
)

// PPRParities returns the parity bits that go with a record's other fields.
func PPRParities(r *sim.Record) (status int64, pairs [PPRPairs]int64) {
	status = 1
	for i := range r.Type.Fields {
		f := &r.Type.Fields[i]
		if f.Width == 0 || f.Structural {
			continue
		}
		for k, code := range r.Values[i].Codes {
			if odd := int64(bits.OnesCount64(uint64(code)) & 1); f.IsArray() {
				pairs[k] ^= odd
			} else {
				status ^= odd
			}
		}
	}
	return status, pairs
}

// PPRReduce works out a record's intensities and polarizations from its samples.
func PPRReduce(r *sim.Record) {
	for i, radiometry := range r.Value("radiometry").Codes {
		a := float64(r.Value("a").Codes[i])
		b := float64(r.Value("b").Codes[i])
		intensity := (a + b) / PPRGain(false, r.Int("gain"))
		polarization := 100 * (a - b) / max(a+b, 1)
		if radiometry == 1 {
			intensity = a / PPRGain(true, r.Int("radiometry_gain"))
			polarization = 0
		}
		r.Value("intensity").Add(int64(math.Round(100 * intensity)))
		r.Value("polarization").Add(int64(math.Round(100 * polarization)))
	}
}

var pprPart = part{
	records: []*dict.Record{PPRRecord},
	commands: []*dict.Command{
		command(0x60, "ppr_mode", "Sets the positions that the wheel goes through, and starts it at the first", functionOnly,
			choice("mode", 8, pprModes[PPRCycle:PPRPositionSelect+1], ""),
			dict.Default(0, choice("samples", 4, pprSampleStates, "The pairs at each position")), dict.Default(0, choice("multiplier", 4, dict.Enumerate("1", "4"), "Of those")),
			dict.Default(0, rangeArg("position", 8, 0, PPRPositions-1, "The first, in position_select")), dict.Default(0, choice("positions", 8, pprFurtherStates, "How many follow it"))),
		command(0x61, "ppr_gain", "Sets the gain steps", functionOnly, rangeArg("gain", 8, 0, 15, "For polarimetry and photometry"), dict.Default(0, rangeArg("radiometry", 8, 0, 3, ""))),
		command(0x62, "ppr_lamp", "Switches the calibration lamp", functionOnly, choice("state", 8, dict.OffOn, "")),
		command(0x63, "ppr_switches", "Switches the boom sequence, the DC restore and the temperature range. The last two are only shown", functionOnly,
			dict.Default(0, choice("boom_sequence", 8, dict.OffOn, "With it the wheel's sequence starts again with each roll")), dict.Default(1, choice("dc_restore", 8, dict.OffOn, "")),
			dict.Default(1, choice("temperature_range", 8, dict.Enumerate("low", "high"), ""))),
	},
	signals: func() (all []dict.Signal) {
		for _, s := range [][3]string{
			{"intensity", "DN", "The scene's visible light, as a + b at gain step 0"}, {"polarization", "%", "Its degree of linear polarization"}, {"angle", "degrees", "The direction of that"},
			{"radiance", "DN", "The scene's heat, as a at gain step 0"}, {"temperature", "K", "The instrument's own"},
		} {
			all = append(all, dict.Signal{Name: "ppr." + s[0], Unit: s[1], Period: Ticks.At(MinorFrame) / PPRPairs, Doc: s[2], Source: dict.Assumed("the scene is modelled by its light, polarization and heat, from which the samples of GLL-3-280, §A2.10.5 follow")})
		}
		return all
	}(),
	constants: []dict.Constant{
		dict.Rule("PPR wheel", "positions 0 to 17 are polarimetry, with the retarder at 0°, 22.5° and 45° in turn; 18 to 24 are photometry; 25 to 31 are radiometry; a step takes no time", "GLL-3-280, Table A2.10.1 gives only the number of positions"),
		dict.Rule("PPR boom sequence", "a roll starts at spin angle 0, with the wheel at its mode's first position; no boom comes into view", "GLL-3-280, Table A2.10.2 gives only the tags"),
		dict.Rule("PPR commands", "act in the minor frame in which they come", "GLL-3-280, §A2.10.8 has them wait for the end of an acquisition, whose length it does not give"),
		dict.Rule("PPR gain", "a step is 1.4 times the one before, or twice for radiometry; the lamp adds 400 DN of unpolarized light", "GLL-3-280 has no calibration"),
	},
}
