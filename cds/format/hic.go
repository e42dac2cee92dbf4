package format

import (
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A HIC packet takes three sections (Figure A2.6A.1).
const (
	HICFrames      = 3
	HICSectionSize = 12
)

// HIC1 is 16 bytes of status, the rate block of 143, and then up to 36 events of six.
const (
	HICEventsAt  = 16 + 143
	HICEventSize = 6
	HICEvents    = 36
)

// HICRates are those of HIC1 in bit/s, and HICRIMs its summing intervals, each by the low two bits of the format ID.
var (
	HICRates = []float64{1: 1, 2, 5}
	HICRIMs  = []int64{1: 50, 25, 10}
)

// HICChannel is a count rate. HIC1 splits its interval among Words sums.
type HICChannel struct {
	Name  string
	Words int
	Doc   string
}

// The first channels are kinds of event, and those and LE1 are in every packet.
const (
	HICKinds = 5
	HICFixed = 6
)

// HICChannels is Tables A2.6A.1 to A2.6A.3, in the order of HIC1.
var HICChannels = []HICChannel{
	{"dubl", 10, "Ions in LE1 and LE2"}, {"trpl", 6, "Ions in LE1 to LE3"}, {"wdstp", 6, "Ions in LE2 to LE4 that stop there"},
	{"wdpen", 6, "Ions that go through LE2 to LE5"}, {"letb", 10, "Events in the LET B telescope"}, {"le1", 6, "Firings of LE1"},
	{"sb", 2, "Firings of LET E's slant discriminator"}, {"le5", 1, "Firings of LE5"}, {"le3", 1, "Firings of LE3"}, {"le4", 1, "Firings of LE4"}, {"le2", 1, "Firings of LE2"},
	{"slb", 2, "Firings of LET B's slant discriminator"}, {"lbtrp", 1, "Ions in LB1 to LB3"},
	{"lb1", 1, "Firings of LB1"}, {"lb2", 1, "Firings of LB2"}, {"lb3", 1, "Firings of LB3"}, {"lb4", 1, "Firings of LB4"},
}

// HICSingles is Table A2.6A.3: the channel in each of the two subcommutated words, by synchronization index.
var HICSingles = func() (channels [2][16]int) {
	for word, names := range []string{
		"sb  sb  sb  sb    sb  sb  sb  sb  le5 le3 le4 le2 sb  sb  sb  sb",
		"slb slb slb lbtrp slb slb slb slb lb1 lb2 lb3 lb4 slb slb slb slb",
	} {
		for index, name := range strings.Fields(names) {
			channels[word][index] = slices.IndexFunc(HICChannels, func(c HICChannel) bool { return c.Name == name })
		}
	}
	return channels
}()

// HICTags are the usual tag words in flight, by kind of event.
var HICTags = [HICKinds]int64{0x4C2, 0x5C6, 0x9CE, 0xBCA, 0xF48}

// HICCode is the 12-bit rate word. The accumulator starts at −1, so no counts give all ones.
var HICCode = &dict.Code{
	Name: "HIC 24 to 12", Formula: "E = code >> 7, M = code & 127; floor((128 + M) × 2^(16 - E)) + 1, and 0 for code 0x07F",
	Mantissa: 7, Preferred: []int64{0xF80}, Max: 0xFF0000, Below: 1.0 / 128,
	Source: dict.Assumed("GLL-3-280, Figure A2.6A.2 is lost; this is the code of Voyager's CRS, whose electronics HIC reused"),
	Expand: func(code int64) int64 {
		if code == 0x07F {
			return 0
		}
		return (128+code&127)<<16>>(code>>7) + 1
	},
}

// HICCheck returns the CRC of the 84 bits that open a section: Figure A2.6A.3, which divides by x⁸ + x⁷ + x⁶ + 1.
func HICCheck(section []byte) (crc byte) {
	for n := range 84 {
		feedback := crc>>7 ^ byte(bits.Get(section, n, 1))
		crc = crc<<1 ^ feedback*0xC1
	}
	return crc
}

// hicStatus is Tables A2.6A.8 to A2.6A.13, as 16 bytes in the order of the synchronization index.
var hicStatus = []dict.Field{
	row(0*8+2, 1, "high_voltage", "1 if it is on"),
	row(0*8+3, 1, "high_gain", "1 at high gain"),
	row(0*8+5, 3, "calibration", "The calibration's state; 0 if it is off"),
	row(2*8+0, 4, "le_preamps_off", "A bit each for LE1 to LE4"),
	row(2*8+5, 1, "le5_preamp_off", "The same for LE5"),
	row(6*8+2, 1, "wdstp_deleted", "1 if such events are not analysed"),
	row(6*8+3, 1, "trpl_deleted", "The same for TRPL"),
	row(6*8+5, 1, "dubl_deleted", "The same for DUBL"),
	row(6*8+6, 1, "letb_deleted", "The same for LET B"),
	row(6*8+7, 1, "wdpen_deleted", "The same for WDPEN"),
	row(8*8+0, 2, "lb_terms_deleted", "A bit each for the coincidence terms of LB3 and LB2"),
	row(8*8+3, 5, "le_terms_deleted", "A bit each for those of LE3, LE4, LE1/B2, LE2/B1 and LE1/A2"),
	row(12*8+4, 4, "lb_preamps_off", "A bit each for LB4 to LB1"),
	row(13*8+0, 1, "redundant_high_voltage", "1 once the second high voltage command has come"),
	row(13*8+1, 1, "calibration_disabled", "1 if calibration and stimulus are disabled"),
	row(13*8+6, 1, "auto_gain_commanded", "1 if automatic gain has been commanded"),
	row(13*8+7, 1, "high_gain_commanded", "1 if high gain has been"),
}

func hicRate(offset int, name, doc string) dict.Field {
	return dict.Field{Name: name, Bit: offset, Width: 12, Code: HICCode, Unit: "counts", Doc: doc}
}

// hicEvent is a tag word and its PHA area (Tables A2.6A.4 to A2.6A.6).
func hicEvent(offset int) []dict.Field {
	return []dict.Field{
		row(offset, 12, "tag", "The discriminators that fired; 8 is set for LET B, and all is 0 for no event"),
		row(offset+12, 12, "pha3", "The pulse height in LE3, or LB3"),
		row(offset+24, 12, "pha2", "That in LE1, or in LE4 and LE5 if the tag's top bit is set; or in LB2"),
		row(offset+36, 12, "pha1", "That in LE2, or LB1"),
	}
}

// The records of HIC.
var (
	HICRecord = lpwRecord("hic", HICFrames*HICSectionSize, spec("§A2.6A"), "A heavy ion counter packet, from three frames. Its counts are of the 2 s before its time.", func() []dict.Field {
		fields := []dict.Field{row(216, 4, "index", "The synchronization index")}
		for c, offset := range [HICFixed]int{0, 12, 24, 96, 108, 120} {
			fields = append(fields, hicRate(offset, HICChannels[c].Name, HICChannels[c].Doc))
		}
		for c := HICFixed; c < len(HICChannels); c++ {
			f := hicRate(0, HICChannels[c].Name, HICChannels[c].Doc)
			f.When = &dict.Condition{Field: "index"}
			for word, channels := range HICSingles {
				for index, channel := range channels {
					if channel == c {
						f.Bit = 192 + 12*word
						f.When.In = append(f.When.In, int64(index))
					}
				}
			}
			fields = append(fields, f)
		}
		for _, f := range hicStatus {
			f.Bit, f.When = 220+f.Bit%8, &dict.Condition{Field: "index", In: []int64{int64(f.Bit / 8)}}
			fields = append(fields, f)
		}
		for _, f := range append(hicEvent(36), dict.Structural(row(84, 8, "crc", "The check of each section's first 84 bits"))) {
			fields = append(fields, dict.Times(HICFrames, 8*HICSectionSize, f))
		}
		return fields
	}()...)

	HIC1Record = packetRecord("hic1", HIC1, HICEventsAt+HICEvents*HICEventSize, "Heavy ion counts summed over an interval that starts at its time, with status and events.", func() []dict.Field {
		fields := append([]dict.Field{dict.Derived(0, "interval", "RIMs", "The summing interval, if it ran to its end"), dict.Derived(0, "events", "", "How many events it has")}, hicStatus...)
		ours := dict.Assumed("HIC1's status is in the order of the synchronization index, and its events are those of LPW; GLL-3-280, §3.10.5.5.1 gives only their sizes")
		for i := range hicStatus {
			fields[2+i].Source = ours
		}
		offset := 8 * 16
		flown := dict.Assumed("the rate block as flown, which is longer than that of GLL-3-280, §3.10.5.5.1; the order of the singles is ours")
		for _, c := range HICChannels {
			fields = append(fields,
				dict.From(flown, dict.Times(c.Words, 20, row(offset, 8, c.Name+"_readouts", "How many readouts of 2 s are in each sum"))),
				dict.From(flown, dict.Times(c.Words, 20, hicRate(offset+8, c.Name, c.Doc+", in equal parts of the interval"))))
			offset += 20 * c.Words
		}
		for _, f := range hicEvent(8 * HICEventsAt) {
			fields = append(fields, dict.From(ours, upTo(HICEvents, 8*HICEventSize, "events", f)))
		}
		return fields
	}()...)
)

var hicPart = part{
	records: []*dict.Record{HIC1Record, HICRecord},
	commands: []*dict.Command{
		command(0x40, "hic_analysis", "Deletes or restores the pulse height analysis of one kind of event, which is counted either way", ourForm("Table A2.6A.10"),
			choice("event", 8, dict.Enumerate("dubl", "trpl", "wdstp", "wdpen", "letb"), ""), choice("state", 8, dict.OffOn, "")),
		command(0x41, "hic_high_voltage", "Switches the detectors' bias. Without it nothing is counted", ourForm("Table A2.6A.8"), choice("state", 8, dict.OffOn, "")),
		command(0x42, "hic_gain", "Sets the gain of LET E", ourForm("Table A2.6A.13"), choice("gain", 8, dict.Enumerate("normal", "high", "auto"), "With auto the two take turns, 32 s each")),
		command(0x43, "hic_preamp", "Switches a detector's preamplifier. What needs the detector is not counted without it", ourForm("Table A2.6A.9"),
			choice("detector", 8, dict.Enumerate("le1", "le2", "le3", "le4", "le5", "lb1", "lb2", "lb3", "lb4"), ""), choice("state", 8, dict.OffOn, "")),
		command(0x44, "hic_term", "Deletes or restores a coincidence term. While it is off, events do not need its detector", ourForm("Table A2.6A.11"),
			choice("term", 8, dict.Enumerate("lb3", "lb2", "le3", "le4", "le1_b2", "le2_b1", "le1_a2"), ""), choice("state", 8, dict.OffOn, "")),
		command(0x45, "hic_calibration", "Starts the eight states of the calibration, with the next status of index 0; or disables it, which stops one", ourForm("Table A2.6A.8"),
			choice("action", 8, dict.Enumerate("start", "disable", "enable"), "")),
	},
	signals: func() []dict.Signal {
		period := Ticks.At(HICFrames * MinorFrame)
		all := []dict.Signal{{Name: "hic.atomic_number", Unit: "protons", Period: period, Doc: "That of the ions. Pulse heights go as its square", Source: dict.Assumed("one kind of ion stands for all, since GLL-3-280, §A2.6A.4 gives no response")}}
		for _, c := range HICChannels {
			all = append(all, dict.Signal{Name: "hic." + c.Name, Unit: "counts/s", Counter: true, Period: period, Doc: c.Doc, Source: spec("§A2.6A.3")})
		}
		return all
	}(),
	constants: []dict.Constant{
		dict.Rule("HIC packet", "starts where the count of minor frames is a multiple of 3; each tag comes before its PHA area", "GLL-3-280, §A2.6A.2 allows any phase; Figure A2.6A.1 is followed where §A2.6A.4 differs"),
		dict.Rule("HIC1 sums", "start at the first RIM after HIC is selected; a sum takes at most 255 readouts", "its count of readouts has eight bits"),
		dict.Rule("HIC1 events", "a tag and three pulse heights each; LET B, DUBL and the other kinds take turns, earliest first", "GLL-3-280, §3.10.5.5.1 names three stacks, and leaves the rest to GLL-3-310"),
		dict.Rule("HIC pulse heights", "about 5 Z² channels, and four times that in LET E at high gain", "GLL-3-280 has no calibration"),
		dict.Rule("HIC calibration", "each state lasts 32 s, in which the pulser adds 100 to every readout, and each pulse height is 500 times the state's number, from 1", "GLL-3-280, Table A2.6A.8 only numbers the states"),
		dict.Rule("HIC coincidences", "LET B needs LB1 to LB3, SB needs LE2 and SLB needs LB1; a run starts with LB2's term deleted", "GLL-3-280, §A2.6A.3 does not give the logic; the usual LET B tag in flight shows that term deleted"),
	},
}
