package format

import (
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The sizes of §3.10.5.14.
const (
	LimbSets    = 15
	LimbSetSize = 32
	LimbPixels  = 13
	StarHeader  = 5
	StarPixels  = 506
	StarWindows = 5
)

// Opnav is the two packet types of optical navigation, in real time or from tape, with their records.
type Opnav struct {
	Limb, Star             *PacketType
	LimbRecord, StarRecord *dict.Record
}

func newOpnav(limb, star *PacketType, when string) *Opnav {
	set := func(offset int, name, doc string) dict.Field {
		return dict.Structural(upTo(LimbSets, 8*LimbSetSize, "sets", row(offset, 16, name, doc)))
	}
	segment := func(offset int, name, doc string) dict.Field {
		f := dict.Structural(row(0, 8, name, doc))
		f.CountField = "entries"
		f.Unit = "DN"
		for i := range LimbSets * LimbPixels {
			f.At = append(f.At, 8*LimbSetSize*(i/LimbPixels)+offset+8*(i%LimbPixels))
		}
		return f
	}
	return &Opnav{
		Limb: limb, Star: star,
		LimbRecord: packetRecord(strings.ToLower(limb.Name), limb, LimbSets*LimbSetSize, "Where some lines cross a body's limb and terminator. Its time is "+when+".",
			dict.Derived(0, "sets", "", "How many lines; 0 if no body was found"), dict.Derived(0, "entries", "", "13 for each"),
			set(0, "limb_sample", "Where the limb's pixels start, from 1"), set(16, "line", "From 1"), segment(32, "limb", "The 13 pixels about the limb, for each line"),
			set(136, "terminator_sample", "Where the terminator's pixels start, from 1"), segment(152, "terminator", "The 13 pixels about the terminator, for each line")),
		StarRecord: packetRecord(strings.ToLower(star.Name), star, StarHeader+StarPixels, "A window about a star. Its time is "+when+".",
			dict.Structural(row(0, 16, "sample", "Its first, from 1")), dict.Structural(row(16, 16, "line", "Its first, from 1")), dict.Structural(row(32, 8, "width", "In pixels")),
			dict.Derived(0, "entries", "", "How many pixels it has"), dict.Structural(upTo(StarPixels, 8, "entries", row(40, 8, "pixels", "In DN, line by line")))),
	}
}

// Optical navigation in real time, and from tape.
var (
	RealTimeOpnav = newOpnav(OPN1, OPN2, "three minor frames after the command")
	PlaybackOpnav = newOpnav(OPN3, OPN4, "the start of the picture's frame time")
)

var opnavPart = part{
	records: []*dict.Record{RealTimeOpnav.LimbRecord, RealTimeOpnav.StarRecord, PlaybackOpnav.LimbRecord, PlaybackOpnav.StarRecord},
	commands: []*dict.Command{
		command(0xB0, "opnav", "Searches the camera's next whole picture, in real time. The recorder must not be reading or writing", ourCommand("§3.10.6.1.3")),
		command(0xB4, "opnav_cancel", "Gives up a search in real time that is still waiting for its picture", ourCommand("§3.10.6.1.3")),
		command(0xB1, "opnav_lines", "Sets the lines that are searched, in real time and in playback", ourCommand("§3.10.5.14.1"),
			rangeArg("cycles", 8, 10, 50, "How often some are skipped and some read"), rangeArg("skip", 8, 0, 79, ""), rangeArg("read", 8, 1, 80, "")),
		command(0xB2, "opnav_body", "Sets how the body is known", ourCommand("§3.10.5.14.1"),
			rangeArg("run", 8, 1, 100, "So many bright pixels in a row are its limb"), rangeArg("bright", 8, 0, 254, "In DN"), rangeArg("dark", 8, 1, 255, "A pixel under this is its terminator"),
			dict.Default(0, rangeArg("radius", 16, 0, 2000, "What its limb should fit, in pixels; 0 for any"))),
		command(0xB3, "opnav_star", "Sets a star window. A width of 0 removes it", ourCommand("§3.10.5.14.2"),
			rangeArg("window", 4, 1, StarWindows, ""), dict.Default(0, rangeArg("sample", 12, 1-SSISize, SSISize-1, "Its first, from the body's upper cusp")), dict.Default(0, rangeArg("line", 12, 0, SSISize-1, "The same")),
			rangeArg("width", 8, 0, 255, ""), dict.Default(1, rangeArg("height", 12, 1, StarPixels, "With the width, up to 506 pixels"))),
	},
	constants: []dict.Constant{
		dict.Rule("OPNAV numbers", "lines and samples count from 1", "GLL-3-280, §3.1.3 says so of lines"),
		dict.Rule("OPNAV packets", "up to six of limbs and five of stars for a picture", "so GLL-3-280, §3.10.6.1.3 has it, though §3.10.5.14.1 allows six in all"),
		dict.Rule("OPNAV without a body", "one packet with a single zero byte", "GLL-3-280, §3.10.5.14.1 asks for at least one packet, of at least one byte"),
	},
}
