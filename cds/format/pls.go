package format

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// PLSRates are those of PLS1 in bit/s, and PLSEvery the minor frames between its packets, each by format ID.
var (
	PLSRates = []float64{1: 5, 10, 15, 20, 30, 40}
	PLSEvery = []int64{1: 540, 270, 180, 135, 90, 68}
)

// A PLS1 pickup has its sensor data block at the byte PLS1Data, with pls1Counts entries.
const (
	PLS1Data   = 31
	pls1Counts = 192
)

// PLS's packet in the LPW frames (§A2.9.1). Each section has two fixed bytes, and then the floating blocks.
const (
	PLSCycle    = 4 * FramesPerRIM
	PLSSection  = 51
	PLSFloating = 2
	PLSSpins    = 12
)

// A spin area, in frames. The first follows the status block's frame.
const (
	PLSSequenceFrames = 3
	PLSDataFrames     = 13
	PLSMonitorFrame   = PLSSequenceFrames + 2*PLSDataFrames
	PLSAreaFrames     = PLSMonitorFrame + 1
)

// PLSArea returns the spin area of a minor frame, from 0, and the frame's place in it; or false if it is in none.
func PLSArea(mf int64) (spin, frame int64, ok bool) {
	n := mf%PLSCycle - 1
	return n / PLSAreaFrames, n % PLSAreaFrames, n >= 0 && n < PLSSpins*PLSAreaFrames
}

// The modes of Table A2.9.7.
const (
	PLSSurvey = iota + 1
	PLSBeam
	PLSMassSurvey
	PLSMassSurvey3
	PLSBeamMass
)

var plsModes = dict.Enumerate("", "survey", "beam", "mass_survey", "mass_survey_3", "beam_mass")[1:]

var plsAnalyzers = dict.Enumerate("a", "b")

func plsAnalyzer() dict.Field {
	f := dict.Derived(0, "analyzer", "", "0 for A, and 1 for B")
	f.States = plsAnalyzers
	return f
}

// PLS1Record is one analyzer's sweep.
var PLS1Record = packetRecord("pls1", PLS1, PLS1.Most, "A short spectrum from one of the two plasma analyzers, which take turns.", func() []dict.Field {
	at := make([]int, pls1Counts)
	for i := range at {
		at[i] = 8 * (PLS1Data + 1 + i)
	}
	return append([]dict.Field{plsAnalyzer()}, plsSpectrum(at)...)
}()...)

// PLSSpectrumRecords are those of analyzers A and B. Each starts with its spin area.
var PLSSpectrumRecords = [2]*dict.Record{plsSpinRecord("a", PLSSequenceFrames), plsSpinRecord("b", PLSSequenceFrames+PLSDataFrames)}

func plsSpinRecord(analyzer string, firstFrame int) *dict.Record {
	var at []int
	for frame := range PLSDataFrames {
		for b := PLSFloating + 1; b < PLSSection; b++ {
			at = append(at, 8*((firstFrame+frame)*PLSSection+b))
		}
	}
	return lpwRecord("pls_"+analyzer, (firstFrame+PLSDataFrames)*PLSSection, spec("§A2.9.4"), "One spin's spectrum from plasma analyzer "+analyzer+", read from the floating blocks.",
		append([]dict.Field{dict.Wraps(dict.Derived(0, "spin", "", "The spin area, from 1 to 12"))}, plsSpectrum(at)...)...)
}

var plsPart = part{
	records: []*dict.Record{PLS1Record, PLSRecord, PLSStatusRecord, PLSSpectrumRecords[0], PLSSpectrumRecords[1], PLSMonitorRecord},
	commands: []*dict.Command{
		command(0x50, "pls_mode", "Sets an analyzer's mode in the LPW frames, from the next cycle of four RIMs. A has no mass_survey_3", functionOnly,
			choice("analyzer", 8, plsAnalyzers, ""), choice("mode", 8, plsModes, ""), dict.Default(0, rangeArg("spin", 8, 0, PLSSpins, "Which spin, or 0 for all"))),
		command(0x51, "pls_high_voltage", "Switches the detectors' bias, without which they count nothing", functionOnly,
			choice("state", 8, dict.OffOn, ""), dict.Default(PLSUsualBias, rangeArg("step", 8, 0, 31, "The bias step"))),
		command(0x52, "pls_switches", "Switches the heaters, each of which adds 10 °C to heater_temperature, and the source of the sectors", functionOnly,
			dict.Default(0, hexArg("heaters", 4, "A bit each for auxiliary B and A, and supplemental B and A")), dict.Default(0, choice("sectoring", 4, dict.Enumerate("clock", "free"), "The sweeps are the same"))),
	},
	signals: func() []dict.Signal {
		level := func(name, unit, doc string) dict.Signal {
			return dict.Signal{Name: "pls." + name, Unit: unit, Period: Ticks.At(MinorFrame), Doc: doc, Source: dict.Assumed("the plasma is modelled as flowing ions and still electrons, since GLL-3-280 describes no source")}
		}
		all := []dict.Signal{
			level("ion_energy", "eV", "The energy per charge of the ions' flow"), level("ion_temperature", "eV", "The ions' temperature"),
			level("electron_temperature", "eV", "The electrons' temperature"), level("flow_angle", "degrees", "The clock angle at which the most ions are seen"),
		}
		for _, s := range PLSSensors {
			all = append(all, level("rate_"+s.Name, "counts/s", "The mean rate of sensor "+s.Name+" over a sweep; the other signals share it out"))
		}
		return all
	}(),
	constants: []dict.Constant{
		dict.Rule("PLS1 pickup", "one analyzer's sensor, sector, high-voltage and mass blocks, a NOP, and 192 counts; A and B take turns", "GLL-3-280, §3.10.5.9.1 only points to §A2.9"),
		dict.Rule("PLS1 pacing", "a pickup is kept when a rate starts, and then every 540, 270, 180, 135, 90 or 68 minor frames", "the delay counts are not public; these give the six rates"),
		dict.Rule("PLS spin area", "30 frames: 3 of sequencing blocks, which are all sent each spin, 13 of A's data, 13 of B's, and 1 of analog blocks, each filled with NOP",
			"GLL-3-280, §A2.9.4 lets the areas vary; like this, each can be read without the others"),
		dict.Rule("PLS sensor data block", "0x40 plus a count from 0, then entries to the frame's end or to 0xFF; A's blocks come before B's", "GLL-3-280, Figure A2.9.9 is lost"),
		dict.Rule("PLS sweeps", "each mode has sensors, steps and sectors of our choosing, and the plasma is sampled once for a sweep", "the flown tables are not public"),
	},
}

// plsEachRIM is the four indexes at which one of the first 27 analog bytes comes.
func plsEachRIM(n int64) []int64 {
	return []int64{n, n + FramesPerRIM, n + 2*FramesPerRIM, n + 3*FramesPerRIM}
}

// PLSRecord is Tables A2.9.2 and A2.9.3.
var PLSRecord = lpwRecord("pls", PLSFloating, spec("§A2.9.3.1"), "The spin number and one subcommutated analog measurement.", func() []dict.Field {
	volts := func(last float64, name, doc string) dict.Field { return monitorByte(8, 0, last, "V", name, doc) }
	heat := func(name, doc string) dict.Field { return monitorByte(8, -35, 50, "°C", name, doc) }
	fields := slices.Concat(
		[]dict.Field{subcomIndex(), dict.Structural(row(0, 4, "spin_a", "Analyzer A's spin area, or 0 outside them")), dict.Structural(row(4, 4, "spin_b", "Analyzer B's"))},
		subcomRows(append(plsEachRIM(1), 0), volts(3800, "bias_a", "A's detector bias")),
	)
	for i, f := range []dict.Field{
		volts(40, "plate_27v_a", "A's +27 V, for plates and bias"),
		volts(40, "pull_down_27v_a", "A's +27 V pull-down"),
		volts(40, "supply_25v_a", "A's +25 V"),
		heat("heater_temperature", "At the supplemental heater"),
		volts(15, "supply_10v_a", "A's +10 V"),
		volts(10, "supply_7v5_a", "A's +7.5 V"),
		volts(10, "supply_6v_a", "A's +6 V"),
		volts(10, "supply_5v_a", "A's +5 V"),
		volts(-10, "supply_minus_8v_a", "A's −8 V"),
		heat("regulator_temperature", "At the regulator"),
		row(8, 8, "cover_1", "Under 128, a voltage, and the cover is open; otherwise a temperature, and it is closed"),
		row(8, 8, "cover_2", "Under 128, a voltage, and the cover is closed; otherwise a temperature, and it is open"),
		row(8, 8, "ground_a", "A's analog ground"),
		volts(3800, "bias_b", "B's detector bias"),
		volts(40, "plate_27v_b", "B's +27 V, for plates and bias"),
		volts(40, "pull_down_27v_b", "B's +27 V pull-down"),
		volts(40, "supply_25v_b1", "B's +25 V, for mass spectrometer 1"),
		volts(40, "supply_25v_b3", "B's +25 V, for mass spectrometer 3"),
		volts(15, "supply_10v_b", "B's +10 V"),
		volts(10, "supply_7v5_b", "B's +7.5 V"),
		volts(10, "supply_6v_b", "B's +6 V"),
		volts(10, "supply_5v_b", "B's +5 V"),
		volts(-10, "supply_minus_8v_b", "B's −8 V"),
		heat("spectrometer_temperature", "At the mass spectrometer"),
		heat("bias_temperature", "At A's bias supply"),
		row(8, 8, "ground_b", "B's analog ground"),
	} {
		fields = append(fields, subcomRows(plsEachRIM(int64(i+2)), f)...)
	}
	return slices.Concat(fields,
		subcomRows(subcomRun(28, 91), volts(2600, "analyzer_voltage_a", "A's high voltage at step index − 28")),
		subcomRows(subcomRun(119, 182), volts(2600, "analyzer_voltage_b", "B's high voltage at step index − 119")),
		subcomRows(subcomRun(210, 273), monitorByte(8, 0, 300, "mA", "magnet_current_a", "A's composition analyzer at step index − 210")),
		subcomRows(subcomRun(301, 363), monitorByte(8, 0, 300, "mA", "magnet_current_b", "B's composition analyzer at step index − 301")),
	)
}()...)
