package format

import (
	"math/bits"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The antennas, which take turns, a sweep each.
const (
	PWSElectric = iota
	PWSMagnetic
)

// A strip of PWL1 or PWL2 (§3.10.5.12.1.1).
const (
	PWLChannels = 152
	PWLSpectra  = 8
	PWLBlocks   = PWLChannels / 8
	// PWLEvery is the minor frames from one strip to the next of the same antenna.
	PWLEvery = 2 * PWLSpectra * PWSSweep
	// PWLLongest is the bytes in a strip whose every block expands, with its q.
	PWLLongest = (PWLBlocks*(1+ICTBlockBits)+7)/8 + 1
	// PWLContinues is the bit of the format ID that marks a continuation packet.
	PWLContinues = 8
)

// PWLRates are the target rates in bit/s, by the rest of the format ID.
var PWLRates = []int64{3, 5, 10, 15, 20, 30, 40}

// The modes of the waveform receiver (Table A2.11.3), by the top of their band.
const (
	PWSSurvey = iota
	PWS10kHz
	PWS80kHz
	PWS1kHz
)

// Waveform samples, of 4 bits, in a PWH1 packet and in the two parts of an LPW section.
const (
	PWH1Samples        = 870
	PWSSurveySamples   = 20
	PWSWidebandSamples = 432
)

// PWSParityByte is the place of the data quality byte in a section.
const PWSParityByte = 9

// PWSParity returns the data quality byte of a section (§A2.11.1.5).
func PWSParity(section []byte) (parity byte) {
	for _, b := range section[:8] {
		parity = parity<<1 | byte(bits.OnesCount8(b)&1)
	}
	return parity
}

var (
	pwsAntennas      = dict.Enumerate("electric", "magnetic")
	pwsWaveformModes = dict.Enumerate("survey", "10khz", "80khz", "1khz")
	pwsUnits         = [2]string{"dB(V²/m²/Hz)", "dB(nT²/Hz)"}
)

// pwsDensity calibrates an antenna's filter channels.
func pwsDensity(antenna int, f dict.Field) dict.Field {
	return scaled([2]float64{-190, -130}[antenna], 0.5, pwsUnits[antenna], dict.Assumed("0.5 dB a step, from −190 dB for the electric antenna and −130 dB for the magnetic; GLL-3-280 has no calibration, but the receivers are logarithmic"), f)
}

func pwsStates(states []dict.State, f dict.Field) dict.Field {
	f.States = states
	return f
}

// pwsWhen limits a row to the records in which a field has a value.
func pwsWhen(field string, value int64, f dict.Field) dict.Field {
	f.When = &dict.Condition{Field: field, In: []int64{value}}
	return f
}

func pwsStatus(subcom int64, offset int, name, doc string, states ...string) dict.Field {
	return pwsWhen("subcom", subcom, pwsStates(dict.Enumerate(states...), row(offset, 1, name, doc)))
}

func pwsAnalog(subcom int64, name, doc string) dict.Field {
	return pwsWhen("subcom", subcom, monitorByte(8, 0, 5, "V", name, doc))
}

func pwlRecord(name string, t *PacketType, antenna int) *dict.Record {
	return packetRecord(name, t, PWLLongest, "Eight spectra of the "+pwsAntennas[antenna].Name+" field, 37⅓ s apart, as the ICT gives them back. Its time is the start of the first.",
		dict.Derived(0, "target_rate", "bit/s", "The rate that the compression aimed at, for both antennas together"),
		dict.From(dict.Assumed("q is a strip's last byte, since GLL-3-280, §3.10.5.12.1.1 has no place for it"), dict.Derived(0, "q", "", "The ICT's quantisation step")),
		dict.Derived(0, "size", "bytes", "The strip's length, in all its packets"),
		dict.Derived(0, "expanded", "", "How many of its 19 blocks expanded, and were cut off"),
		pwsDensity(antenna, dict.Derived(PWLSpectra*PWLChannels, "spectra", "", "Spectral densities: one spectrum after another, each of the 152 frequencies in the constant PWL channels")),
	)
}

// The records of PWS.
var (
	// PWLRecords and PWLTypes are by antenna.
	PWLRecords = [2]*dict.Record{pwlRecord("pwl1", PWL1, PWSElectric), pwlRecord("pwl2", PWL2, PWSMagnetic)}
	PWLTypes   = [2]*PacketType{PWL1, PWL2}

	PWH1Record = packetRecord("pwh1", PWH1, PWH1Samples/2, "Wideband waveform, sent when there is nothing else to fill a VCDU.",
		dict.Times(PWH1Samples, 4, row(0, 4, "waveform", "Samples about 7.5, at 25,200 a second unless pws_waveform has chosen another mode")),
	)

	PWSRecord = lpwRecord("pws", 236, spec("§A2.11.1"), "A minor frame of PWS: seven filters, status and waveforms.",
		pwsStates(pwsAntennas, row(0, 1, "antenna", "The antenna of this sweep")),
		dict.Wraps(row(1, 5, "index", "The filter channel synchronization index, from 0 to 27")),
		dict.Derived(0, "subcom", "", "The index modulo 4, which chooses the status and the analog measurement"),
		pwsStatus(0, 6, "waveform_command", "Whether the waveform receiver takes commands", "enable", "inhibit"),
		pwsStatus(0, 7, "analyzer_antenna", "The spectrum analyzer's antenna", "electric", "magnetic"),
		pwsStatus(1, 6, "antenna_switch", "Whether the antennas take turns", "cycle", "inhibit"),
		pwsStatus(1, 7, "calibration", "Whether the calibration signal is on", "inhibit", "enable"),
		pwsStatus(2, 6, "waveform_antenna", "The waveform receiver's antenna", "electric", "magnetic"),
		pwsStatus(2, 7, "waveform_power", "The waveform receiver's power", "on", "off"),
		pwsWhen("subcom", 3, pwsStates(pwsWaveformModes, row(6, 2, "waveform_mode", "The waveform receiver's mode: survey, or 100.8, 806.4 or 12.6 kbit/s"))),
		pwsAnalog(0, "gain_control", "The waveform receiver's automatic gain control"),
		pwsAnalog(1, "supply", "The power supply monitor"),
		pwsAnalog(2, "reference1", "The 8-bit converter's reference"),
		pwsAnalog(3, "reference2", "The 4-bit converter's reference"),
		scaled(0, 0.01, "Hz", spec("Tables A2.11.6 to A2.11.8"), dict.Derived(7, "frequency", "", "The centre of each filter")),
		pwsWhen("antenna", PWSElectric, pwsDensity(PWSElectric, dict.Times(7, 8, row(16, 8, "electric", "The electric spectral density in each filter")))),
		pwsWhen("antenna", PWSMagnetic, pwsDensity(PWSMagnetic, dict.Times(7, 8, row(16, 8, "magnetic", "The magnetic spectral density in each filter")))),
		dict.Structural(row(8*PWSParityByte, 8, "parity", "The data quality byte: the parity of each of the first eight bytes")),
		dict.Field{Name: "parity_errors", Report: true, Doc: "How many of those bytes have the wrong parity"},
		dict.Times(PWSSurveySamples, 4, row(80, 4, "survey", "A fourteenth of a waveform of 280 samples, which starts at index 0 or 14")),
		dict.From(spec("§A2.11.1A"), dict.Times(PWSWidebandSamples, 4, row(160, 4, "wideband", "The wideband waveform. In the mode 1khz only the first 210 samples are valid"))),
	)
)

var pwsPart = part{
	records: []*dict.Record{PWLRecords[PWSElectric], PWLRecords[PWSMagnetic], PWH1Record, PWSRecord},
	commands: []*dict.Command{
		command(0x80, "pws_rate", "Takes the target rate of PWL1 and PWL2 from the telemetry mode, or holds it at 5 or 3 bit/s", dict.Assumed("the command's name, and the way to 3 bit/s, are ours; GLL-3-280, §3.10.5.12.1 has only the rates"),
			choice("target", 8, dict.Enumerate("mode", "5bps", "3bps"), "")),
		command(0x81, "pws_waveform", "Sets up the waveform receiver", functionOnly,
			choice("mode", 8, pwsWaveformModes, "The top of its band"), dict.Default(PWSElectric, choice("antenna", 8, pwsAntennas, "")), dict.Default(1, choice("power", 8, dict.OffOn, ""))),
		command(0x82, "pws_switches", "Holds the filters on one antenna, and switches the calibration signal, from the next sweep; and inhibits pws_waveform", functionOnly,
			dict.Default(0, choice("antenna", 8, dict.Enumerate("cycle", "electric", "magnetic"), "While one is held, the other's PWL packets stop")),
			dict.Default(0, choice("calibration", 8, dict.OffOn, "A line of 40 dB at 1 kHz, in place of the scenario's")), dict.Default(0, choice("waveform_command", 8, dict.Enumerate("enable", "inhibit"), ""))),
	},
	signals: func() (all []dict.Signal) {
		for _, s := range [][3]string{
			{"electric_level", pwsUnits[PWSElectric], "The electric spectral density at 1 kHz"}, {"electric_slope", "dB/decade", "Its change with frequency"},
			{"electric_line", "dB", "The height of a line above it, such as the upper hybrid resonance"}, {"electric_line_frequency", "Hz", "That line's frequency"},
			{"magnetic_level", pwsUnits[PWSMagnetic], "The magnetic spectral density at 1 kHz"}, {"magnetic_slope", "dB/decade", "Its change with frequency"},
			{"magnetic_line", "dB", "The height of a line above it, such as chorus"}, {"magnetic_line_frequency", "Hz", "That line's frequency"},
			{"fluctuation", "dB", "The standard deviation of each reading of a filter"},
		} {
			all = append(all, dict.Signal{Name: "pws." + s[0], Unit: s[1], Period: Ticks.At(PWSSweep * MinorFrame), Doc: s[2], Source: dict.Assumed("each spectrum is modelled as a power law with a line, sampled once a sweep, since GLL-3-280 describes no source")})
		}
		return all
	}(),
	constants: append([]dict.Constant{
		dict.Rule("PWL channels", pwlFrequencyList()+" Hz", "GLL-3-280, §3.10.5.12.1 does not say how 158 filters become 152; swept filters 107 to 112, which the high frequency receiver overlaps, are left out"),
		dict.Rule("PWL strips", "the antennas take turns, a sweep of 28 minor frames each; a deselect loses the spectra of a strip that is not full", "GLL-3-280, §3.10.6.1.2 says only that the two types alternate"),
		dict.Rule("PWL q", "a byte after the strip's zero fill, with a zero byte before it if the last packet would otherwise be full; so a strip ends with its first packet of under 511 bytes",
			"GLL-3-280, §3.10.5.12.1.1 has no place for q, and a strip cannot be decoded without it"),
		dict.Rule("PWL rate control", "q rises from 1 until the strip fits its share of the target rate, with what earlier strips left unused, up to half a share", "GLL-3-280, §3.10.5.12.1 gives no algorithm"),
		dict.Rule("PWS parity", "each bit is the exclusive or of a byte, from the status to the sixth filter", "GLL-3-280, §A2.11.1.5 has eight bits for nine bytes"),
		dict.Rule("PWS line", "a Gaussian in dB, with a standard deviation of 0.05 decades; in a waveform, a tone in noise, at a steady 2.5 steps rms", "GLL-3-280 describes neither the waves nor the gain control"),
		dict.Rule("PWS wideband", "100.8 kbit/s in the survey mode; in the mode 1khz, zeros after the 840 valid bits; all zeros when the receiver is off", "GLL-3-280, Table A2.11.9 has no survey mode, and does not say what the other bits hold"),
	}, ictConstants...),
}
