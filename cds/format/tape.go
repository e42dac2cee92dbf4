package format

import (
	"cmp"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Contents says what a TDM frame holds after its header, and where.
type Contents struct {
	// Sections holds the pieces of each part of a minor frame's data. Decoded lists the
	// parts that have records of their own here: not those that lie within another.
	Sections [Parts][]Piece
	Decoded  []User
	// LPW and NIMS are a share of an LPW frame, and of a NIMS high-rate packet.
	LPW, NIMS Embedded
	// Scans, joined, are two edited scans of NIMS.
	Scans []Piece
	// PWS is wideband waveform.
	PWS Piece
	// Lines are lines of a Picture, each with its parity if it is compressed.
	Lines   []Piece
	Picture *PictureFormat
}

// Embedded is the segment of something longer that each frame holds.
type Embedded struct {
	Piece
	// The whole takes so many Ticks, and starts a Delay after its own time.
	Ticks, Delay int64
}

// Segment returns the time of the whole that a frame at a tick holds part of, and how many ticks of it have gone before.
func (e Embedded) Segment(tick int64) (whole, before int64) {
	before = (tick - e.Delay + e.Ticks*2) % e.Ticks
	return tick - e.Delay - before, before
}

var (
	// Table 11b and §A2.8.2.
	tenthOfLPW = Embedded{Piece{96, 512}, MinorFrame, MinorFrame}
	wholeNIMS  = Embedded{Piece{608, 768}, RTI, 0}
	// §3.9.15.3, with the 7192 that fits its table.
	eightiethOfLPW = Embedded{Piece{96, 64}, MinorFrame, RIM - 7192}
	eighthOfNIMS   = Embedded{Piece{160, 96}, RTI, RIM - 7272}

	engineeringSection = []Piece{{96, 704}}
	engineeringOnly    = Contents{Sections: [Parts][]Piece{Engineering: engineeringSection}, Decoded: []User{Engineering}}
)

// lpwContents is Table 10A.
var lpwContents = func() (c Contents) {
	copy(c.Sections[:], LPWSections[:])
	c.Sections[Engineering], c.Sections[Position], c.Sections[PWSLow] = engineeringSection, []Piece{{4496, 96}}, LPWSections[PWS][:1]
	c.Decoded = append([]User{Engineering}, UserOrder...)
	return c
}()

// lnrContents is Table 10C: NIMS takes the place of the wideband waveform.
var lnrContents = func() Contents {
	c := lpwContents
	c.Scans = LPWSections[PWS][1:]
	c.Sections[PWS] = nil
	c.Decoded = slices.Clone(c.Decoded)
	c.Decoded[slices.Index(c.Decoded, PWS)] = PWSLow
	return c
}()

// lpuContents is Table 10D, with AACS after PPR.
var lpuContents = Contents{
	Scans:    []Piece{{96, 4112}},
	Sections: [Parts][]Piece{UVS: {{4208, 672}}, PPR: {{4880, 144}}, Position: {{5024, 96}}},
	Decoded:  []User{UVS, PPR, Position},
}

// medium is a format with a frame in each RTI, and fast one with a frame in each tick.
func medium(name string, id int64, bits int, c Contents) *TDMFormat {
	c.LPW = tenthOfLPW
	return &TDMFormat{Name: name, Record: id, Bytes: bits / 8, Ticks: RTI, Contents: c}
}

func fast(name string, id int64, bits int, c Contents) *TDMFormat {
	c.LPW = eightiethOfLPW
	c.NIMS = eighthOfNIMS
	return &TDMFormat{Name: name, Record: id, Bytes: bits / 8, Ticks: 1, Contents: c}
}

// The record formats: Table 1A, and Tables 10A to 24.
var (
	LPW = &TDMFormat{Name: "LPW", Record: 0x13, Bytes: 640, Every: 1, Contents: lpwContents}
	LNR = &TDMFormat{Name: "LNR", Record: 0x03, Bytes: 640, Every: 1, Contents: lnrContents}
	LPU = &TDMFormat{Name: "LPU", Record: 0x04, Bytes: 640, Every: 1, Contents: lpuContents}
	BPT = &TDMFormat{Name: "BPT", Record: 0x08, Bytes: 320, Every: BurstSets}
	BDT = &TDMFormat{Name: "BDT", Record: 0x09, Bytes: 640}

	MPW = medium("MPW", 0x14, 1920, Contents{NIMS: wholeNIMS, PWS: Piece{1376, 512}})
	MPP = medium("MPP", 0x0E, 1920, Contents{PWS: Piece{608, 1280}})
	HPW = medium("HPW", 0x10, 7680, Contents{NIMS: wholeNIMS, PWS: Piece{1376, 6304}})
	HIM = medium("HIM", 0x11, 7680, Contents{NIMS: wholeNIMS, Lines: []Piece{{1376, 6304}}, Picture: &PictureFormat{Mode: SSIMode60, Lines: 800, Samples: 788}})
	HMA = medium("HMA", 0x06, 7680, Contents{NIMS: wholeNIMS, Lines: []Piece{{1376, 6304}}, Picture: &PictureFormat{Mode: SSIMode30, Lines: 400, Samples: 788}})
	HCA = medium("HCA", 0x07, 7680, Contents{NIMS: wholeNIMS, Lines: []Piece{{1376, 3104}, {4480, 3104}}, Picture: &PictureFormat{Mode: SSIMode8, Lines: 200, Samples: 800, BARC: true}})
	HIS = medium("HIS", 0x05, 7680, Contents{NIMS: wholeNIMS, Lines: []Piece{{1376, 3152}, {4528, 3152}}, Picture: &PictureFormat{Mode: SSIMode15, Lines: 400, Samples: 394, Summed: true}})

	IM4 = fast("IM4", 0x19, 3360, Contents{Lines: []Piece{{256, 3104}}, Picture: &PictureFormat{Mode: SSIMode8, Lines: 800, Samples: 800, BARC: true}})
	IM8 = fast("IM8", 0x16, 6720, Contents{Lines: []Piece{{320, 6400}}, Picture: &PictureFormat{Mode: SSIMode8, Lines: 800, Samples: 800}})
	AI8 = fast("AI8", 0x17, 6720, Contents{Lines: []Piece{{320, 3200}, {3520, 3200}}, Picture: &PictureFormat{Mode: SSIMode2, Lines: 400, Samples: 400, Summed: true}})

	RecordFormats = []*TDMFormat{LPW, LNR, LPU, BPT, BDT, MPW, MPP, HPW, HIM, HMA, HCA, HIS, IM4, IM8, AI8}

	// BOTR and EOTR mark the beginning and the end of a track (Tables 10H and 10I).
	BOTR = &TDMFormat{Name: "BOTR", Record: 0x1D, Bytes: 640}
	EOTR = &TDMFormat{Name: "EOTR", Record: 0x1C, Bytes: 640}
)

// Phase1Bit makes LPW's identifier 0x1B, as it was in Phase 1 (the note to Table 1A).
const Phase1Bit = 0x08

// MarkerFill is every byte of BOTR and EOTR after the format identifier, apart from their count.
const MarkerFill = 0xAA

// IsMarker reports whether the format is BOTR or EOTR.
func (f *TDMFormat) IsMarker() bool { return f.RealTime == 0 && f.Record&^1 == 0x1C }

// RecordFormat returns the one with an identifier, or nil.
func RecordFormat(id int64) *TDMFormat {
	if i := slices.IndexFunc(RecordFormats, func(f *TDMFormat) bool { return f.Record == id }); i >= 0 {
		return RecordFormats[i]
	}
	return nil
}

// TapeRate returns the bytes that the recorder takes in a minor frame of the format (§3.7.1).
func (f *TDMFormat) TapeRate() int {
	return max(f.Bytes*MinorFrame/int(cmp.Or(f.Ticks, MinorFrame)), PlaybackRate)
}

// The recorder.
const (
	// PlaybackRate is in bytes a minor frame: 7.68 kbit/s (§3.7.2).
	PlaybackRate = 640
	Tracks       = 4
	// Tics is the length of the tape, in the counts of E-0423 and E-0424.
	Tics = 7200
)

// DumpRecord is the data of a BDT frame.
var DumpRecord = dict.NewRecord(dict.Record{
	Name: "dumped_vcdu", Size: VCDUSize, Streams: tapeStreams, Source: dict.Assumed("GLL-3-280, §3.9.4F leaves the content to the CDS"),
	Doc: "A VCDU in a BDT frame. Its time is that of the dump.",
	Fields: []dict.Field{
		dict.Structural(row(0, 3, "vcid", "The virtual channel")),
		dict.Structural(row(3, 20, "vcdu_sequence", "Its number in that channel")),
		dict.Structural(row(23, 9, "first_header", "Where its first packet starts, or 511 if none does")),
		dict.Structural(block(32, VCDUDataSize, "data", "Its data area")),
	},
})

var recordStates = func() []dict.State {
	states := []dict.State{{Name: "NONE"}}
	for _, f := range RecordFormats {
		if f != BDT {
			states = append(states, dict.State{Value: f.Record, Name: f.Name})
		}
	}
	slices.SortFunc(states, func(a, b dict.State) int { return cmp.Compare(a.Value, b.Value) })
	return states
}()

func inferred(section string) dict.Source {
	return dict.Assumed("GLL-3-280, " + section + " has the function; the stem is inferred")
}

func ourCommand(section string) dict.Source {
	return dict.Assumed("GLL-3-280, " + section + " has the function; the command's name and form are ours")
}

var tapePart = part{
	records: []*dict.Record{DumpRecord},
	commands: []*dict.Command{
		command(0x90, "6TMREC", "Starts to record in a format, changes the format, or stops", inferred("§3.7.1 and Table 1A"),
			choice("format", 8, recordStates, ""), dict.Default(0, rangeArg("frames", 24, 0, 1<<24-1, "For how many minor frames, rounded up to a multiple of 13; 0 until it is stopped"))),
		command(0x91, "6DMSC", "Moves the tape. The next recording starts there, over whatever it finds", inferred("§3.7"),
			rangeArg("track", 8, 1, Tracks, "Tracks 2 and 4 run from the end of the tape back to its beginning"), rangeArg("position", 16, 0, Tics, "In tics from the beginning of the tape")),
		command(0x92, "6DMSR", "Rewinds to the start of track 1. The next recording starts there, over whatever it finds", inferred("§3.7")),
		command(0x93, "6RCSEL", "Sets the record rate change coverage that follows each recording", inferred("§3.10.6.3"), rangeArg("frames", 8, 0, 31, "How many minor frames; 0 for none")),
		command(0x94, "buffer_dump", "Moves the multi-use buffer's VCDUs to tape", ourCommand("§3.10.1")),
		command(0x95, "buffer_return", "Reads the dumped VCDUs back, onto channels 5 to 7", ourCommand("§3.10.4")),
		command(0x96, "tape_dropout", "Leaves frames of a recording off the tape, as a flaw in it would", dict.Assumed("so that lines can be lost, as in GLL-3-280, §3.10.5.13.1"),
			dict.Default(0, rangeArg("after", 24, 0, 1<<24-1, "How many are recorded first, from now or from the next start")), dict.Default(1, rangeArg("frames", 16, 1, 1<<16-1, "How many are lost"))),
		command(0x97, "burst_gap", "Leaves minor frames out of BPT, so that the data sets of a frame do not follow on", dict.Assumed("GLL-3-280, §3.9.4E.2 says that this happens, and not why"),
			rangeArg("frames", 8, 1, 255, "How many, from now or from the next start")),
	},
	settings: []dict.Setting{
		setting("tape_kilobits", 900_000, 1_000, 900_000, spec("§3.7"), "What the tape holds, in all its tracks, in thousands of bits"),
		forGround(setting("dump_wait", 4000, 1, 4000, dict.Assumed("it bounds the decoder's memory, and is over four days"), "How many transfer frames the decoder waits for a dump to return, before it goes on without it")),
	},
	constants: []dict.Constant{
		{Name: "record format identifiers", Value: "HIS 5, HCA 7, IM8 22, IM4 25", Source: dict.Flight("archived images")},
		dict.Rule("tape", "four equal tracks that run in turn forward and back, over 7,200 tics, with no time lost at a turn; it slews at 806.4 kbit/s", "GLL-3-280 gives only the capacity, and a count of 14 bits"),
		dict.Rule("slips in the record formats", "AACS starts at bit 5024 of LPU; the LPW segment in IM8, AI8 and IM4 is reckoned with 7192",
			"GLL-3-280, Table 10D has 4880, where PPR is; §3.9.15.3.1 has 7194, which does not fit the table beside it"),
		dict.Rule("track markers", "four BOTR frames open a track and four EOTR close it, counted 1 to 4", "GLL-3-280, §3.9.4G does not say how many there are"),
		dict.Rule("place of a recording", "where the last one ended, unless 6DMSC or 6DMSR has moved the tape; it erases each minor frame of an older one that it touches", "so that a playback does not cost what is on the tape"),
		dict.Rule("full tape", "the recording stops at the end of track 4, and no other starts until the tape is moved", "GLL-3-280, §3.7 does not say what happens at the end of the tape"),
		dict.Rule("run-down", "a recording that stops goes on for a minor frame or two, until its last embedded LPW frame is whole", "so that a picture's housekeeping is on the tape with it"),
		dict.Rule("change of record rate", "13 minor frames are not recorded; between formats of one rate none is lost", "GLL-3-280, §3.10.6.3 gives no time for the run-down and run-up"),
		dict.Rule("real-time science while recording", "DDS1, EPD1 and PLS1 stop in each format that holds those instruments: all but LPU and BPT", "GLL-3-280, §3.10.1 speaks of LPW"),
		dict.Rule("BPT", "its frames are written once 12,288 bytes wait, and at a stop; sets that do not fill a frame are lost", "GLL-3-280, §3.8.3.1 gives the size as nominal"),
		dict.Rule("gaps in BPT", "a frame's 14 data sets lie within 91 minor frames, so a longer gap is cut short; the PPR3 or PPR4 packet after a gap includes its time",
			"GLL-3-280, §3.9.4E.2 leaves a set's time to its MOD91 count, which tells it only within a RIM"),
		dict.Rule("BDT", "one VCDU in each frame, and then zeros", "GLL-3-280, §3.9.4F leaves the content to the CDS"),
		dict.Rule("mark of a dump", "each channel that is dumped has its open VCDU closed with FILL and dumped too, and then sends a VCDU of nothing but FILL; dumps return in the order of their numbers",
			"nothing public tells a decoder whether missing VCDUs will come back"),
		dict.Rule("LPB", "goes only to the stream tdm; it starts where the tape is, or from its start if nothing lies beyond; blank tape gives no bits", "GLL-3-280, §3.8.4 has it for the testbed only"),
	},
}
