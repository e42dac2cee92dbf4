package format

import (
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

func constants() (all []dict.Constant) {
	for _, f := range Formats {
		rate := float64(f.Bits) / Duration(f.Airtime).Seconds()
		all = append(all, dict.Constant{Name: f.Name, Source: f.Source, Value: fmt.Sprintf("%d bits in %s: %.4g bit/s", f.Bits, Duration(f.Airtime), rate)})
	}
	return append(all,
		dict.Constant{Name: "CR5a", Value: "1312 bits in 9.6 s, within CR5T and UV5a", Source: flown("618-131, §5.6.1")},
		dict.Constant{Name: "EL10", Value: "480 bits in 48 s, within CR5a and CR7a", Source: flown("618-131, §5.3.2")},
		dict.Constant{Name: "sync word", Value: "0x03915ED3", Source: flown("every header")},
		dict.Constant{Name: "FDS count", Value: "moduli 65536, 60 and 800, with lines of 0.06 s counted from 1", Source: dict.Flight("the NAIF clock kernels")},
		dict.Constant{Name: "Reed-Solomon", Value: "field 0x11D, roots α^1 to α^32, plain basis, interleave 4, sync word included", Source: flown("CR5T")},
		dict.Constant{Name: "convolutional code", Value: "K = 7; 133 then 171 octal, one of them inverted; it runs on across frames", Source: flown("CR5T")},
		dict.Constant{Name: "CR7a coding", Value: "the convolutional code, without Reed-Solomon", Source: spec("§6.9.2; §6.4 says uncoded")},
		dict.Constant{Name: "PLS full scan", Value: "every 96 minutes, and every 192 in VIM-7", Source: spec("§A.2 and §6.5; §5.5 says 48")},
		dict.Constant{Name: "VIM-7 MAG differences", Value: "every 2.4 s", Source: spec("§6.5; §6.4.1 says 24 s")},

		dict.Rule("codes of the other formats", "CR5T's Reed-Solomon code, shortened to fit, and its convolutional code, which stops for EL40", "only CR5T has been seen in flight"),
		dict.Rule("inverted symbol", "the first of each pair", "a recording of unknown polarity shows only that one of the two is inverted"),
		dict.Rule("format IDs of GS4b and GS4c", "the published codes 9 and 11, with the type bits of CR5T", "618-131, §5.6 gives no format IDs, and their type bits are not published"),
		dict.Rule("low-rate channel", "in GS&E it repeats the EL40 frame that GS08 carries; in other modes than the five of Table 4.1.4-1 it is silent",
			"618-131 has one commutator, and names the low-rate format only for those modes"),
		dict.Rule("nominal epoch", "count 0 is "+Epoch.Format(time.RFC3339)+", or a whole number of rollovers from it", "a frame does not tell its partition"),

		dict.Rule("commands", "take effect at the next MOD 60 frame, unless their description says otherwise", "618-131 says so of the PRA mode and the autocals, and gives few other times"),
		dict.Rule("mode codes", "14 for PB14, 15 for PB15 and 54 for UV5a; commutator code 15 asks for the mode's default", "618-131, Table 5.7-1 leaves the three to be decided, and has no default"),
		dict.Rule("command arguments", "the values of SC06BC, SC06BP, SC06QF, SC21AG and SC22AG's mode, SC06BB's aacs, SC06BY 0 to stop, and CC6AD's rewind and erase",
			"618-131 names these commands, and gives only some of their parameters"),
		dict.Rule("FDS memory", "8,192 words; the SC commands' addresses are those of Table 5.3.5-1, and the others follow 0x0C00", "the program listing is not public"),
		dict.Rule("command subcom", "position 0 is MAG's word, 1 LECP's, 5 that of the PLS M mode, 7 the PRA mode, 8 its configuration and 9 UVS's; the rest keep their flown values",
			"618-131, §5.7.10 names the subcom without its order; positions 1 and 7 held words like those in its tables"),
		dict.Rule("status words", "CRS: 1 is high voltage off. MAG 1: 1 is a calibration. MAG 2: 7 holds the range, and 8 is the inboard sensor as primary. "+
			"LECP 6: 7 holds the sector less 1, and 8 is the calibrator. PLS: 1 is short integration, 2 the second scan, 4 a calibration, and 0xC0 the mode. PRA: 0xE000 is the mode",
			"618-131 places the words, and explains only PRA's reset bits and LECP's choice of rate 42"),
		dict.Rule("commutator", "its cycle starts with the MOD 60 count; position 158 is the FDS voltage, and 159 the LECP calibrator in Modified Cruise, which is otherwise like CE",
			"618-131, §5.8.3 and §6.8 name these two measurements, and not their places"),
		dict.Rule("change of mode", "what was sampled before the instruments changed between cruise and GS&E processing goes down as zeros", "618-131 does not say what the buffers hold then"),

		dict.Rule("default signals", "the levels and noise of the frames of 2020-07-16, and simple models for PLS, PRA and UVS", "those frames have no data from the three"),
		dict.Rule("MAG averages", "drop their fraction", "618-131, §A.5 does not say how they are rounded"),
		dict.Rule("MAG command word", "0x0007 is the range, inverted, and 0x0080 makes the inboard sensor primary", "618-131 does not say what the word sets; the word flown then means normal operation"),
		dict.Rule("MAG autocal", "four steps of +20, 0, -20 and 0 counts, 2 frames each in GS&E and 8 in cruise", "618-131, §5.8.1 says only that it is unchanged"),
		dict.Rule("PLS command words", "0x004 is off, 0x038 the instrument gain, inverted, and 0x0C0 the amplifier gain less 1; a step of either adds 12 counts",
			"618-131, Table 5.3.4-1 explains only the word 0, as on, gain 7 and amplifier gain 1"),
		dict.Rule("PLS times", "a mode starts within the minor frame that Table A.2-1 gives it; GS&E scans in 96 s at short integration, and VIM-7 takes M, E1, L and E2 in a row",
			"618-131 gives the exact start only of E1 and L in CR5a"),
		dict.Rule("PLS autocal", "from the next PLS cycle, eight levels of current, 2 frames each in GS&E, 8 in cruise and 16 in VIM-7", "618-131, §5.8.2 says only that it is unchanged"),
		dict.Rule("PLS L mode", "adds 1 to each PWS sample taken while it runs, in every filter and data mode", "618-131, §A.4 gives the times in CR5a, and not the size"),
		dict.Rule("PRA configuration", "0x0030 counts through 90, 75, 60 and 45 dB at 40 counts a step, 0x0080 is the noise source, and 0x8000 is off",
			"618-131, §A.3 gives only Level mode's words, which step the first bits and all have the second"),
		dict.Rule("PRA modes", "0x4003 commands Level and 0x2003 Pollo; the left hand is sampled first; after a reset the samples are zero until the FDS configures PRA",
			"618-131, §A.3 gives only the Fixlo commands, and leaves the order of the hands open"),
		dict.Rule("LECP command words", "6xxx with 4 set is the calibrator; A802 parks the motor and B802 starts it; 400n chooses rate 42; the calibrator adds 100 counts a second",
			"618-131 gives four words, in Tables 5.3.4-1 and 5.8.3-1, and not their bits"),
		dict.Rule("LECP multiplexing", "rates 13 and 17 come in sets 2 and 4, and 46 and 47 in set 3", "618-131, Table A.1-1 says that they alternate, and not which comes first"),
		dict.Rule("LECP motor", "eight sectors, one step each cycle, in GS&E as in cruise; its noise adds 100 counts for 10 s in PWS and PLS, and for a scan in PRA below 500 kHz",
			"618-131, §A.1 to §A.4 give the times in CR5a, and not the size"),
		dict.Rule("CRS words", "a word alone is a rate, and four together are an event: a tag and three pulse heights", "618-131 does not describe them, and so they read in the frames of 2020-07-16"),
		dict.Rule("UVS command word", "its low three bits are the high voltage, and the counts are in proportion: 3 is normal and 0 off", "618-131, §5.7.10 names the word, and not its bits"),

		dict.Rule("tape", "536,000,000 bits; it records after what is there, plays the oldest data first, and stops where the format or the sync changes", "the recorder's own commands are not public"),
		dict.Rule("recorded frames", "17,280 bits in normal sync; zero fill, and 1010 in half sync", "Figures C-1 to C-4 of 618-131 are lost"),
		dict.Rule("PB12", "tape data starts 1,237 bits into the first frame", "618-131, §4.4.1 says that it can start anywhere"),
	)
}
