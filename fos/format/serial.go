package format

import (
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// SerialSync is the first byte of the serial digital data.
const SerialSync = 0xA5

// serialFields is Table 4.2-3: the 120 subframes of the microprocessor's telemetry, from a bit on. [Derive] fills those that are not placed.
func serialFields(firstBit int) []dict.Field {
	bits := func(subframe, first, last int, name, doc string) dict.Field {
		return cut(firstBit+8*subframe, first, last, name, doc)
	}
	octet := func(subframe int, name, doc string) dict.Field { return bits(subframe, 1, 8, name, doc) }
	word := func(subframe int, name, doc string) dict.Field { return bits(subframe, 1, 16, name, doc) }
	flag := func(subframe, bit int, name, doc string) dict.Field { return bits(subframe, bit, bit, name, doc) }
	every := func(subframes int, f dict.Field) dict.Field {
		f.Count = 120 / subframes
		f.Stride = 8 * subframes
		return f
	}
	fields := []dict.Field{
		dict.Structural(octet(0, "yengsync", "Sync, 0xA5")),
		dict.Structural(octet(1, "yfirmver", "Firmware version")),
		word(2, "yerrchk", "ROM checksum"),
		word(4, "ywrdslin", "Words in a line"),
		word(6, "ylinsfrm", "Lines in a frame"),
		every(30, bits(8, 1, 4, "yfgwapos", "Encoder of the filter and grating wheel")),
		every(30, flag(8, 5, "yfgwastr", "Its strobe")),
		every(30, flag(8, 6, "yfgwasp", "Its spare")),
		every(30, bits(8, 7, 8, "ydoor", "Entrance door: 1 open, 2 closed, 0 between")),
		every(30, octet(9, "yaperhoe", "Aperture wheel's high encoder, in complemented Gray code")),
		every(30, octet(10, "yaperloe", "Its low encoder")),
		every(30, octet(11, "yplzrhoe", "Polarizer's high encoder, in complemented Gray code")),
		every(30, octet(12, "yplzrloe", "Its low encoder")),
		every(30, word(13, "yxdac", "X DAC, in two's complement in the low 12 bits")),
		octet(15, "yxflwid", "Width of the target acquisition filter in X"),
		every(60, word(16, "ytarxctr", "Target's X base in the low 12 bits, under the flags valid, crowded, bright and faint")),
		every(60, word(18, "ytaryctr", "Target's Y base in the low 12 bits, under the number of results averaged")),
		word(20, "ytamax", "Top of the target acquisition window, in counts"),
		bits(22, 1, 24, "yovrltmb", "Overlight sum, top three bytes"),
		octet(25, "yovrltlb", "Its low byte"),
		octet(26, "ysafing", "Safing flags"),
		octet(27, "ytamode", "Target acquisition mode"),
		word(28, "yarithck", "Speed check"),
		word(30, "yselfchk", "Self-check: OK in ASCII"),
		octet(32, "ydrefdac", "Discriminator reference DAC"),
		octet(33, "yfocusrb", "Focus trim DAC"),
		bits(34, 1, 2, "ydprmpwr", "Power of the descrambling PROMs: 1 even, 2 odd, 3 both"),
		flag(34, 3, "yhvspar", "Spare"),
		dict.Structural(flag(34, 4, "yffcpwr", "1 when the flat-field LED is on")),
		bits(34, 5, 6, "yyspr", "Spare"),
		bits(34, 7, 16, "yhvdacrb", "High voltage DAC"),
		word(36, "yydac", "Y DAC, in two's complement in the low 12 bits"),
		octet(45, "yyflwid", "Width of the target acquisition filter in Y"),
		word(46, "yxpitch", "X DAC steps from diode to diode, in 64ths"),
		dict.AsSigned(word(48, "yxbase", "X base, in 32nds of a diode")),
		dict.Structural(octet(50, "yxsteps", "X-steps to a diode")),
		octet(51, "yrejects_hi", "High byte of yrejects"),
		octet(52, "yrange", "Range of the Y-steps, in eighths of a diode's height"),
		word(53, "yypitch", "Y DAC steps in a diode's height, in eighths"),
		dict.AsSigned(word(55, "yybase", "Y base, in 256ths of a diode's height")),
		dict.Structural(octet(57, "yysteps", "Y-steps; 0 is 256")),
		octet(58, "yrejects_lo", "Low byte of yrejects"),
		dict.Structural(octet(59, "ymslices", "Slices; 0 is 256")),
		dict.Structural(octet(60, "yovrscan", "Diodes of overscan; 0 is 256")),
		dict.Structural(octet(61, "y1stchnl", "Half the first channel")),
		dict.Structural(octet(62, "ynumchnl", "Half the number of channels; 0 is all 512")),
		word(63, "ylive", "65536 less the live time in 7.8125 µs"),
		word(65, "ydead", "65536 less the dead time in 7.8125 µs"),
		dict.Structural(octet(67, "yaqmd", "Acquisition mode")),
		octet(75, "ysprbyt1", "Spare"),
		word(80, "ytamin", "Bottom of the target acquisition window, in counts"),
		word(82, "yfwstat1", "Firmware status 1"), word(84, "yfwstat2", "Firmware status 2"), word(86, "yfwstat3", "Firmware status 3"),
		word(88, "yfwstat4", "Firmware status 4"), word(90, "yfwstat5", "Firmware status 5"), word(92, "yfwstat6", "Firmware status 6"),
		octet(94, "ymclears", "Memory clears in an acquisition; 0 is for ever"),
		octet(95, "ysmcerrs", "Serial command errors"),
		word(96, "ylastcmd", "The command that caused the last of them"),
		octet(105, "ysprbyt2", "Spare"),
		word(106, "ynoiselm", "Noise rejection limit; 0 turns the adder off"),
		word(108, "yramaddr", "RAM address pointer"),
		octet(110, "yinteg", "Integrations at each X-step; 0 is 256"),
		octet(111, "yptrns", "Patterns in a readout; 0 is 256"),
		octet(112, "yintmode", "Initialisation mode"),
		octet(113, "yreadcyc", "Readouts between memory clears; 0 is for ever"),
		octet(114, "ydatalim", "High byte of the acquisition limit"),
		word(115, "ymdmpadr", "Address at which a dump starts"),
		flag(117, 1, "ysprbit1", "Spare"),
		flag(117, 2, "yfdacerr", "The focus DAC read back wrong"),
		flag(117, 3, "yddacerr", "A discriminator DAC did"),
		flag(117, 4, "yxdacerr", "The X DAC did"),
		flag(117, 5, "ycdacerr", "The lamp and PROM register did"),
		flag(117, 6, "yydacerr", "The Y DAC did"),
		flag(117, 7, "yhvdacer", "The high voltage DAC did"),
		flag(117, 8, "ydrdacer", "The discriminator reference DAC did"),
		flag(118, 1, "yactmerr", "The accumulator timer could not be set"),
		bits(118, 2, 4, "ymechtoc", "Mechanism that timed out: 1 door, 2 aperture, 3 polarizer, 5 wheel"),
		flag(118, 5, "ybeginda", "Begin was commanded"),
		flag(118, 6, "yendda", "End was commanded"),
		flag(118, 7, "yabortda", "Abort was commanded"),
		flag(118, 8, "yresetmp", "Reset was commanded"),
		flag(119, 1, "yndaip", "The last acquisition ran to its end; 0 after an abort, as in flight logs"),
		flag(119, 2, "yrip", "Resting in peace"),
		flag(119, 3, "ypip", "Paused"),
		flag(119, 4, "ycpip", "A plot is under way"),
		flag(119, 5, "ytaqip", "Target acquisition is under way"),
		flag(119, 6, "ymmip", "A mechanism is moving"),
		flag(119, 7, "yamcip", "A memory clear is due"),
		flag(119, 8, "ysdip", "A dump is under way"),
	}
	for _, v := range serialJoins {
		fields = append(fields, dict.Derived(0, v.name, "", v.doc))
	}
	for _, v := range serialParts {
		fields = append(fields, dict.Derived(0, v.name, "", v.doc))
	}
	for i := range fields {
		fields[i].Source = spec("Table 4.2-3")
	}
	return append(numbered(fields),
		dict.From(spec("§3.2.3"), named("detector", "BLUE, or AMBER for the red side")),
		dict.From(spec("§3.1.4.1"), named("door", "open, closed or between, by the first sample")),
		dict.From(flown("Table 3.1-3"), named("aperture", "Such as B-2, or unknown, by the first sample")),
		dict.From(flown("the clear positions of Table 3.1-4"), named("polarizer", "Such as A03, C01 for clear, or unknown, by the first sample")),
		dict.From(flown("Table 3.1-5"), named("disperser", "Such as H19, or unknown, by the first sample")),
		dict.From(flown("§3.1.2.2"), dict.Derived(0, "first_channel", "", "First channel that is read")),
		dict.From(flown("§3.1.2.2"), dict.Derived(0, "channels", "", "Channels that are read")),
		dict.From(flown("§3.1.1.1"), dict.Derived(0, "live_time", "7.8125 µs", "Live time of an integration")),
		dict.From(flown("§3.1.1.1"), dict.Derived(0, "dead_time", "7.8125 µs", "Dead time after it")),
		dict.From(flown("the keyword EXPTIME"), stepped(TickSeconds, dict.Derived(0, "exposure_time", "s", "Live time of the whole acquisition; 0 if it has no end"))),
	)
}

// serialJoins are the values that are sent in two parts, of which the low is a byte. Of several samples, they take the first.
var serialJoins = []struct{ name, high, low, doc string }{
	{"yrejects", "yrejects_hi", "yrejects_lo", "Integrations rejected"},
	{"overlight_sum", "yovrltmb", "yovrltlb", "Counts in all diodes since it was last read"},
	{"yaperpo1", "yaperhoe", "yaperloe", "First sample of the aperture wheel's encoders"},
	{"yplrzpo1", "yplzrhoe", "yplzrloe", "First sample of the polarizer's encoders"},
}

// serialParts are the mnemonics for some bits of another field, whose top bit is 1.
var serialParts = []struct {
	name, of    string
	first, last int
	doc         string
}{
	{"yypath", "yfirmver", 8, 8, "0 on the red side, 1 on the blue"},
	{"ywrdslih", "ywrdslin", 1, 8, "High byte of ywrdslin"}, {"ywrdslil", "ywrdslin", 9, 16, "Its low byte"},
	{"ylinsfrh", "ylinsfrm", 1, 8, "High byte of ylinsfrm"}, {"ylinsfrl", "ylinsfrm", 9, 16, "Its low byte"},
	{"yfgwapo1", "yfgwapos", 1, 4, "First sample of yfgwapos"},
	{"yysaflka", "ysafing", 6, 6, "The keep-alive was lost"},
	{"yysaftsl", "ysafing", 7, 7, "Telemetry sync was lost"},
	{"yysafed", "ysafing", 8, 8, "Either makes the FOS go safe"},
	{"yyfilter", "ytamode", 1, 1, "Filter before looking for peaks"},
	{"yyfix", "ytamode", 2, 2, "Make up for missed samples first"},
	{"yyinyffl", "ytamode", 3, 3, "Keep the Y filter as loaded"},
	{"yyinxffl", "ytamode", 4, 4, "Keep the X filter as loaded"},
	{"yydbbuf", "ytamode", 5, 5, "Keep the unfiltered data"},
	{"yypye", "ytamode", 7, 7, "Use the upper edge of the diodes"},
	{"yymye", "ytamode", 8, 8, "Find an edge in Y, not the centre"},
	{"ylivehi", "ylive", 1, 8, "High byte of ylive"}, {"ylivelo", "ylive", 9, 16, "Its low byte"},
	{"ydeadhi", "ydead", 1, 8, "High byte of ydead"}, {"ydeadlo", "ydead", 9, 16, "Its low byte"},
	{"yysyncs", "yaqmd", 1, 1, "Synchronous start"},
	{"yytimtg", "yaqmd", 2, 2, "Time tag"},
	{"yyrejre", "yaqmd", 3, 3, "Count rejects in the reject array, and do not retry"},
	{"yytarga", "yaqmd", 4, 4, "Target acquisition"},
	{"yydblsn", "yaqmd", 5, 5, "Double-precision adder"},
	{"yyautpo", "yaqmd", 6, 6, "Automatic polarizer sequence"},
	{"yyilt3cc", "ysmcerrs", 1, 1, "Illegal type 3 command code"},
	{"yyilt4cc", "ysmcerrs", 2, 2, "Illegal type 4 command code"},
	{"yyilt4mo", "ysmcerrs", 3, 3, "Illegal type 4 modifier"},
	{"yydcmof", "ysmcerrs", 4, 4, "Too many data commands"},
	{"yydcmip", "ysmcerrs", 5, 5, "Illegal path in a data command"},
	{"yysscip", "ysmcerrs", 6, 6, "In the synchronous start command"},
	{"yytawcip", "ysmcerrs", 7, 7, "In the target acquisition window command"},
	{"yysdcip", "ysmcerrs", 8, 8, "In the science dump command"},
	{"yyrsmni", "yintmode", 1, 1, "Resume without initialising"},
	{"yyinhslt", "yintmode", 2, 2, "Keep the slice table as loaded"},
	{"yyinhydf", "yintmode", 3, 3, "Keep the Y deflection table as loaded"},
	{"yyinhxdf", "yintmode", 4, 4, "Keep the X deflection table as loaded"},
	{"yyindfhy", "yintmode", 5, 5, "Run the hysteresis pattern first"},
	{"ymdmpadh", "ymdmpadr", 1, 8, "High byte of ymdmpadr"}, {"ymdmpadl", "ymdmpadr", 9, 16, "Its low byte"},
}

// Derive fills the fields that follow from the others, in a header packet or in any record that holds Table 4.2-3.
func Derive(r *sim.Record) {
	if r.Type == StandardHeaderPacket {
		deriveHeader(r)
		return
	}
	for _, v := range serialJoins {
		r.Value(v.name).Set(r.Int(v.high)<<8 | r.Int(v.low))
	}
	for _, v := range serialParts {
		r.Value(v.name).Set(r.Int(v.of) >> (r.Type.Field(v.of).Width - v.last) & (1<<(v.last-v.first+1) - 1))
	}
	s := SetupOf(r)
	r.Value("detector").SetText(s.Side.String())
	r.Value("door").SetText(s.Door.String())
	r.Value("aperture").SetText(s.Aperture.String())
	r.Value("polarizer").SetText(s.Polarizer.String())
	r.Value("disperser").SetText(s.Element.String())
	r.Value("first_channel").Set(int64(s.FirstChannel))
	r.Value("channels").Set(int64(s.Channels))
	r.Value("live_time").Set(int64(s.Live))
	r.Value("dead_time").Set(int64(s.Dead))
	// Cut to what a float64 holds exactly, which is over two thousand years.
	r.Value("exposure_time").Set(int64(min(s.ExposureTicks(), 1<<53)))
	if r.Type == UniqueDataLog {
		disabled := r.Value("disabled_diodes")
		disabled.Present = true
		disabled.Codes = disabled.Codes[:0]
		for diode, off := range s.Disabled {
			if off {
				disabled.Add(int64(diode))
			}
		}
	}
}
