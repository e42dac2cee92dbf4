package format

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Memory, as a dump sees it (§1.5, §3.2.2).
const (
	LogAddress     = 0x9876
	ScienceAddress = 0xA000
	ScienceWords   = 12288
	// HeaderWords is how many words at the end of the log hold the serial digital data and the counters.
	HeaderWords = 64
	// LastWordMark is the high byte of the last of them.
	LastWordMark = 0x7E
	// DisabledFlag marks a diode's word in the discriminator table.
	DisabledFlag = 0x8000
)

// UniqueDataLog is Table 3.2-2.
var UniqueDataLog = scienceRecord("unique_data_log", AncillarySize/2+MaxLineWords, spec("Table 3.2-2"),
	"The 965 words before the science memory: how the FOS is set up",
	slices.Concat(ancillaryFields(), []dict.Field{
		logWords(1, 225, "residue", "Left over from the system's tables"),
		logWords(226, 233, "yyepmc", "Control block of the door: step, phase table, delay, time-out, dead band, entries, encoder map"),
		logWords(234, 251, "yyapmc", "Of the aperture wheel"),
		logWords(252, 305, "yyplmc", "Of the polarizer"),
		logWords(306, 321, "yyfgmc", "Of the filter and grating wheel"),
		logWords(322, 833, "yyddtbl", "For each diode: 0x8000 if it is disabled, any wrong readback, and its discriminator setting in the low byte"),
		run(8, cut(dataBit(834), 1, 8, "yyrammap", "Logical page of each physical page of RAM")),
		dict.From(flown("the Y-step types are in the low byte"), logWords(838, 901, "yyasciih", "The Y-step types, then the observer's comments")),
	}, trailingFields(dataBit(902)), []dict.Field{
		dict.From(flown("§3.2.2"), dict.Derived(Diodes, "disabled_diodes", "", "The diodes that are disabled, from 0")),
	}))

func logWords(first, last int, name, doc string) dict.Field {
	return run(last-first+1, cut(dataBit(first), 1, 16, name, doc))
}

// trailingFields is words 902 to 965 of the log.
func trailingFields(firstBit int) []dict.Field {
	word := func(n int) int { return firstBit + 16*(n-902) }
	return append(serialFields(firstBit),
		cut(word(962), 1, 8, "yymif", "Minor frame number"),
		cut(word(962), 9, 16, "yymaf", "Major frames since the last reset"),
		cut(word(963), 1, 16, "yynread", "Readouts so far, less 1"),
		cut(word(964), 1, 16, "yynmemcl", "Memory clears so far, less 1"),
		dict.Structural(cut(word(965), 1, 16, "last_word", "Spare; its high byte is 0x7E")),
	)
}

// ScienceHeader is the last [HeaderWords] words of a science header.
var ScienceHeader = scienceRecord("science_header", HeaderWords, spec("§3.2.3.1"),
	"Words 902 to 965 of the log, as they were when a frame was sent with them in its first line", trailingFields(0))

// TickSeconds is the unit of the live and dead times.
const TickSeconds = 7.8125e-6

// YType says what a Y-step looks at (§3.1.1.4).
type YType uint8

// The types of Y-step.
const (
	YUnspecified YType = iota
	YObject
	YSky
	YBackground
)

// String returns the archive's word for it.
func (t YType) String() string { return [...]string{"NUL", "OBJ", "SKY", "BCK"}[t] }

// Setup is what a log says of an acquisition, with each zero read as it is meant.
type Setup struct {
	Side      Side
	Door      Door
	Aperture  Aperture
	Polarizer Polarizer
	Element   Element

	FirstChannel, Channels                                   int
	Integrations, XSteps, Overscan, YSteps, Slices, Patterns int
	// Readouts and Clears are 0 for no end.
	Readouts, Clears int
	// Live and Dead are in ticks of [TickSeconds].
	Live, Dead                           int
	XBase, YBase, YRange, XPitch, YPitch int
	NoiseLimit                           int

	TimeTag, RejectArray, TargetAcquisition, AutoPolarizer, LED bool

	YTypes   [3]YType
	Disabled [Diodes]bool
}

// SetupOf reads a record that holds Table 4.2-3, once [Derive] has filled it. Only a log tells the Y-step types and the disabled diodes.
func SetupOf(r *sim.Record) Setup {
	plain := func(name string) int { return int(r.Int(name)) }
	loop := func(name string) int { return (plain(name)+255)%256 + 1 }
	on := func(name string) bool { return r.Int(name) == 1 }
	side := Side(r.Int("yypath"))
	s := Setup{
		Side: side, Door: Door(r.Int("ydoor") % 3), Aperture: ApertureAt(uint16(r.Int("yaperpo1"))),
		Polarizer: PolarizerAt(side, uint16(r.Int("yplrzpo1"))), Element: ElementRead(side, uint8(r.Int("yfgwapo1"))),
		FirstChannel: 2 * plain("y1stchnl"), Channels: 2 * loop("ynumchnl"),
		Integrations: loop("yinteg"), XSteps: loop("yxsteps"), Overscan: loop("yovrscan"), YSteps: loop("yysteps"),
		Slices: loop("ymslices"), Patterns: loop("yptrns"), Readouts: plain("yreadcyc"), Clears: plain("ymclears"),
		Live: 1<<16 - plain("ylive"), Dead: 1<<16 - plain("ydead"), NoiseLimit: plain("ynoiselm"),
		XBase: plain("yxbase"), YBase: plain("yybase"), YRange: plain("yrange"), XPitch: plain("yxpitch"), YPitch: plain("yypitch"),
		TimeTag: on("yytimtg"), RejectArray: on("yyrejre"), TargetAcquisition: on("yytarga"), AutoPolarizer: on("yyautpo"), LED: on("yffcpwr"),
	}
	if r.Type == UniqueDataLog {
		for i := range s.YTypes {
			s.YTypes[i] = YType(r.Int("yyasciih") >> (2 * i) & 3)
		}
		for diode, word := range r.Value("yyddtbl").Codes {
			s.Disabled[diode] = word&DisabledFlag != 0
		}
	}
	return s
}

// Elements returns the words that one X-step takes in memory (§3.2.3.2).
func (s *Setup) Elements() int { return s.Channels + s.Overscan - 1 }

// Pixels returns the length of one spectrum.
func (s *Setup) Pixels() int { return s.Elements() * s.XSteps }

// Words returns the size of the science data array.
func (s *Setup) Words() int { return s.Pixels() * s.YSteps * s.Slices }

// Steps returns the deflections in a pattern, which is the size of the reject array (§3.2.3.3).
func (s *Setup) Steps() int { return s.XSteps * s.Overscan * s.YSteps * s.Slices }

// ExposureTicks returns the live time of the whole acquisition, or 0 if it has no end.
func (s *Setup) ExposureTicks() float64 {
	return float64(s.Live*s.Integrations) * float64(s.Steps()) * float64(s.Patterns*s.Readouts*s.Clears)
}

// Y returns the deflection at a Y-step, in 256ths of a diode's height (§3.1.1.4).
func (s *Setup) Y(step int) float64 {
	return float64(s.YBase) + float64(32*s.YRange*step)/float64(s.YSteps)
}

// Position returns where on the photocathode a pixel lies, in diodes.
func (s *Setup) Position(pixel int) float64 {
	return float64(s.FirstChannel) + float64(pixel)/float64(s.XSteps) + float64(s.XBase)/XPerDiode
}

// IsHeader reports whether the first line of a frame is a science header. The log
// cannot tell, since it gives the dump address of the log itself.
func IsHeader(line []uint16, lines int, s *Setup) bool {
	n := len(line)
	if line[n-1]>>8 != LastWordMark {
		return false
	}
	if n >= HeaderWords {
		return line[n-HeaderWords]>>8 == SerialSync
	}
	return s != nil && n*(lines-1) >= s.Words()
}
