package format

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// SSI's section is three copies of a packet of four bytes. Its standard words take 13 frames, and those of the 2⅓ s mode 3 (§A2.12.1).
const (
	SSIPacket     = 4
	SSISection    = 3 * SSIPacket
	SSICycle      = 13
	SSIFastFrames = 3
)

// SSIFastFrame returns a minor frame's place among the words of the 2⅓ s mode. It is 3 where there are none (Table A2.12.5).
func SSIFastFrame(mf int64) int64 { return mf % 7 % 4 }

// The codes of the imaging modes.
const (
	SSIMode60 = 0b000
	SSIMode8  = 0b010
	SSIMode30 = 0b100
	SSIMode15 = 0b101
	SSIMode2  = 0b110
)

// SSIFrameTime holds the ticks from one picture to the next, by imaging mode.
var SSIFrameTime = [8]int64{SSIMode60: RIM, SSIMode8: RIM / 7, SSIMode30: RIM / 2, SSIMode15: RIM / 4, SSIMode2: RIM / 26}

var (
	ssiModes       = []dict.State{{Value: SSIMode60, Name: "60s"}, {Value: SSIMode8, Name: "8s"}, {Value: SSIMode30, Name: "30s"}, {Value: SSIMode15, Name: "15s"}, {Value: SSIMode2, Name: "2s"}}
	ssiCompressors = []dict.State{{Value: 0, Name: "off"}, {Value: 1, Name: "rate_control"}, {Value: 3, Name: "information_preserving"}}
	ssiGains       = dict.Enumerate("gain_1", "gain_2", "gain_3", "gain_4")
	ssiFlown       = dict.Flight("the housekeeping words in archived images")
)

// ssiPicture is words 22 to 26, each of which starts at the bit that word gives (Table A2.12.3 and §3.10.5.13.3.3).
func ssiPicture(word func(n int) int) []dict.Field {
	echo := spec("§3.10.5.13.3.3")
	return []dict.Field{
		dict.From(ssiFlown, row(word(22), 8, "picture", "Counts the exposures (S-1912)")),
		dict.From(ssiFlown, statusRow(word(23)+1, 2, ssiGains, "commanded_gain", "S-1897")),
		dict.From(ssiFlown, row(word(23)+3, 5, "exposure", "The exposure's number; 0 leaves the shutter closed (S-1875)")),
		dict.From(echo, row(word(24)+1, 1, "commanded_cycle", "The exposure cycle (S-1898)")),
		dict.From(echo, row(word(24)+2, 1, "extended", "1 for an extended exposure (S-1876)")),
		dict.From(echo, row(word(24)+3, 1, "commanded_blemish_protection", "S-1877")),
		dict.From(echo, row(word(24)+4, 1, "filter_stepping", "The filter stepping mode (S-1878)")),
		dict.From(ssiFlown, row(word(24)+5, 3, "commanded_filter", "S-1879")),
		dict.From(ssiFlown, dict.Structural(statusRow(word(25), 3, ssiModes, "mode", "The imaging mode: 60⅔, 8⅔, 30⅓, 15⅙ or 2⅓ s (S-1913)"))),
		row(word(25)+3, 1, "long_exposure_cycle", "0 in an extended exposure's first cycle, and 1 in its second"),
		dict.From(ssiFlown, statusRow(word(25)+4, 2, ssiCompressors, "compressor", "S-1914")),
		dict.From(ssiFlown, statusRow(word(25)+6, 2, ssiGains, "gain", "The gain state in use (S-1916)")),
		row(word(26), 1, "write_protect", "1 if the memory is protected (S-1900)"),
		row(word(26)+1, 1, "clock_inverted", "1 if the parallel clock is (S-1907)"),
		row(word(26)+2, 1, "watchdog", "1 if it has tripped (S-1908)"),
		row(word(26)+3, 1, "blemish_protection", "1 if it is on (S-1909)"),
		dict.From(ssiFlown, dict.Structural(row(word(26)+4, 3, "filter", "Where the wheel is (S-1910)"))),
		dict.From(ssiFlown, dict.Structural(row(word(26)+7, 1, "filter_parity", "Makes the parity of that odd"))),
	}
}

// ssiWord returns where a standard word lies, in the first copy: Table A2.12.2.
func ssiWord(n int) int { return 8 * ((n-1)/2*SSISection + (n-1)%2) }

func ssiWord1(mod91 int64, rows ...dict.Field) []dict.Field {
	return subcomRows([]int64{mod91}, rows...)
}

// ssiAnalog is words 6 to 21.
var ssiAnalog = []dict.Field{
	monitorByte(ssiWord(6), 0, 512, "mA", "input_current", "Its root mean square"),
	monitorByte(ssiWord(7), 0, 61, "V", "supply_50v", "The +50 V supply"),
	monitorByte(ssiWord(8), 0, 22, "V", "supply_15v", "The +15 V supply"),
	monitorByte(ssiWord(9), 0, -22, "V", "supply_minus_15v", "The −15 V supply"),
	monitorByte(ssiWord(10), 0, 16, "V", "supply_10v", "The +10 V supply"),
	monitorByte(ssiWord(11), 0, 10, "V", "supply_5v", "The +5 V supply"),
	monitorByte(ssiWord(12), 0, -10, "V", "supply_minus_5v", "The −5 V supply"),
	monitorByte(ssiWord(13), 0, 14, "V", "ccd_heater", "Its voltage"),
	monitorByte(ssiWord(14), -97.2, -122.8, "°C", "ccd_fine", "The CCD's temperature (S-1889)"),
	monitorByte(ssiWord(15), -7.5, 7.5, "V", "baseline", "The baseline correction"),
	monitorByte(ssiWord(16), 0, -15.3, "V", "adc_reference", "The converter's reference"),
	monitorByte(ssiWord(17), 0, 42.6, "V", "vdd", "The CCD's drain"),
	monitorByte(ssiWord(18), 0, 42.6, "V", "vref", "The CCD's reference"),
	monitorByte(ssiWord(19), -150, 55, "°C", "ccd_coarse", "The CCD's temperature (S-1894). Code 0 is the cold end, since only so do the flown words 14 and 19 agree"),
	monitorByte(ssiWord(20), 0, 15.2, "V", "clock_high", "The positive clock level"),
	monitorByte(ssiWord(21), 0, -32, "V", "clock_low", "The negative clock level"),
}

// ssiAnalogAt returns one of them, at a bit.
func ssiAnalogAt(word, bit int) []dict.Field {
	f := ssiAnalog[word-6]
	f.Bit = bit
	f.Source = spec("Table A2.12.3")
	return []dict.Field{f}
}

// ssiSampled is those words as they are in normal sampling, and then in programmed.
func ssiSampled() []dict.Field {
	fields := slices.Clone(ssiAnalog)
	samples := dict.Field{Name: "channel_samples", Width: 8, Unit: "DN", When: &dict.Condition{Field: "programmed_sampling", In: []int64{1}}, Doc: "Sixteen samples of the programmed channel"}
	for i := range fields {
		fields[i].When = &dict.Condition{Field: "programmed_sampling", In: []int64{0}}
		samples.At = append(samples.At, fields[i].Bit)
	}
	return append(fields, samples)
}

// The records of SSI.
var (
	SSIRecord = lpwRecord("ssi", SSICycle*SSISection, spec("Tables A2.12.3 and A2.12.4"), "The 26 standard housekeeping words, as they were at the first of their 13 frames.", slices.Concat(
		[]dict.Field{subcomIndex()},
		ssiWord1(0, row(0, 8, "address_high", "Of the memory word that is read out")),
		ssiWord1(13, row(0, 8, "address_low", "Of the same")),
		ssiWord1(26, row(0, 4, "parity_errors", "How many there have been"), row(4, 4, "unknown_commands", "How many there have been")),
		ssiWord1(39, row(0, 8, "transfers_high", "Of the count of bytes from the CDS")),
		ssiWord1(52, row(0, 8, "transfers_low", "Of the same")),
		ssiWord1(65, row(0, 8, "rom_checksum", "Of the primary program memory")),
		ssiWord1(78, row(0, 8, "ram_checksum", "Of the secondary program memory")),
		[]dict.Field{
			row(ssiWord(2), 8, "memory_word", "The one that is read out"),
			dict.Structural(row(ssiWord(3), 1, "programmed_sampling", "1 if words 6 to 21 are all of one channel")),
			row(ssiWord(3)+2, 1, "light_flood_disabled", "1 if it is"),
			row(ssiWord(3)+3, 1, "light_flood", "1 if it is on"),
			row(ssiWord(3)+4, 4, "programmed_channel", "That channel's word, less 6"),
			row(ssiWord(4), 8, "sampling_start", "When engineering is sampled, in real-time interrupts"),
			row(ssiWord(5), 1, "bus_parity_error", "1 after one"),
			row(ssiWord(5)+1, 3, "state_vector", "Bits for links in the scratchpad, the program in RAM, and scratchpad 2"),
			row(ssiWord(5)+4, 4, "errors", "Bits for timing, an unknown command, and the secondary and primary scratchpads"),
		},
		ssiSampled(),
		ssiPicture(ssiWord),
	)...)

	SSIFastRecord = lpwRecord("ssi_fast", SSIFastFrames*SSISection, spec("§A2.12.1.3"), "Words 22 to 26, twice in seven frames. They are sent only in the 2⅓ s mode.",
		ssiPicture(func(n int) int { return ssiWord(n-21) + 16 })...)
)

var ssiPart = part{
	records: []*dict.Record{SSIRecord, SSIFastRecord},
	commands: []*dict.Command{
		command(0x68, "ssi_exposure", "Sets the exposure of each picture from now on", functionOnly,
			rangeArg("number", 8, 0, 31, "0 leaves the shutter closed"), dict.Default(0, choice("extended", 8, dict.OffOn, "An extended exposure takes two frame times"))),
		command(0x69, "ssi_gain", "Sets the gain state", functionOnly, choice("gain", 8, ssiGains, "")),
		command(0x6A, "ssi_filter", "Turns the filter wheel", functionOnly, rangeArg("position", 8, 0, 7, ""),
			dict.Default(0, choice("stepping", 8, dict.OffOn, "With it the wheel moves on by one after each picture"))),
		command(0x6B, "ssi_mode", "Sets the imaging mode, from the next RIM", functionOnly, choice("mode", 8, ssiModes, "The frame time, less its fraction")),
		command(0x6C, "ssi_compressor", "Sets the BARC compressor", functionOnly, choice("mode", 8, ssiCompressors, "")),
		command(0x65, "ssi_switches", "Sets the switches that the housekeeping shows. The pictures stay the same", functionOnly,
			dict.Default(0, choice("light_flood", 8, dict.Enumerate("off", "on", "disabled"), "")), dict.Default(0, choice("blemish_protection", 8, dict.OffOn, "")),
			dict.Default(0, choice("inverted_clock", 8, dict.OffOn, "")), dict.Default(1, choice("write_protect", 8, dict.OffOn, ""))),
		command(0x66, "ssi_sampling", "Gives words 6 to 21 to sixteen samples of one of them, or back to each its own", ourForm("Table A2.12.3"),
			choice("mode", 8, dict.Enumerate("normal", "programmed"), ""), dict.Default(6, rangeArg("word", 8, 6, 21, "")), dict.Default(0, rangeArg("start", 8, 0, 129, "The RTI that word 4 shows"))),
		command(0x67, "ssi_readout", "Chooses the word of SSI's memory that word 2 reads out", ourForm("Table A2.12.3"), hexArg("address", 16, "")),
	},
	signals:  []dict.Signal{{Name: "ssi.ccd_temperature", Unit: "°C", Period: Ticks.At(SSICycle * MinorFrame), Doc: "The CCD's temperature", Source: spec("Table A2.12.3")}},
	settings: []dict.Setting{setting("ssi_first_picture", 0, 0, 255, dict.Assumed("0, since the count at a given date is not known"), "SSI's picture count at the start")},
	constants: []dict.Constant{
		dict.Rule("SSI pictures", "one is counted at the start of each frame time while the exposure is not 0; commands act, and show in words 22 to 26, from the start of the next", "GLL-3-280, §A2.12.1 does not give the timing"),
		dict.Rule("SSI words of the 2⅓ s mode", "are zeros in the other modes", "GLL-3-280, §A2.12.1.3 says only that they are invalid"),
	},
}
