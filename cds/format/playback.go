package format

import "github.com/flatsat-sim/flatsat/sim/dict"

var (
	playbackSources = dict.Enumerate("all", "aacs", "dds", "engineering", "epd", "euv", "hic", "mag", "nims", "opnav", "pls", "ppr", "pws_high", "pws_low", "ssi", "ssi_status", "uvs")
	playbackTables  = dict.Assumed("GLL-3-280, §3.10.6.2 leaves the playback tables to GLL-3-310, which is not public")
)

func mask(name string, width int, byDefault int64, doc string) dict.Arg {
	a := dict.Default(byDefault, rangeArg(name, width, 0, 1<<width-1, doc))
	a.Hex = true
	return a
}

// PlaybackEntries is the most that the playback table holds.
const PlaybackEntries = 64

var playbackPart = part{
	commands: []*dict.Command{
		command(0xA0, "playback_window", "Adds an entry to the playback table: a part of a recording. The commands that follow set it up", playbackTables,
			dict.Default(0, rangeArg("recording", 8, 0, 255, "Counted from 1, with each start and each change of format; 0 for the whole tape")),
			dict.Default(0, rangeArg("after", 20, 0, 1<<20-1, "The minor frames from that recording's start")), dict.Default(0, rangeArg("frames", 20, 0, 1<<20-1, "How many; 0 for the rest of it"))),
		command(0xA1, "playback_clock", "Adds an entry by the spacecraft clock, as playback_window does by recording", playbackTables,
			rangeArg("rim", 24, 0, 1<<24-1, "At its start"), dict.Default(0, rangeArg("mod91", 7, 0, FramesPerRIM-1, "")), rangeArg("frames", 17, 1, 1<<17-1, "How many minor frames")),
		command(0xA2, "playback_select", "Selects a source in the last entry. All is each one but opnav", playbackTables,
			choice("source", 8, playbackSources, ""), dict.Default(0, choice("rice", 8, dict.OffOn, "Compresses AACS, MAG, NIMS, PLS, PPR or UVS")), dict.Default(1, choice("state", 8, dict.OffOn, "Off takes it out again"))),
		command(0xA3, "playback_ict", "Sets how the last entry compresses pictures. Without it they are lossless", playbackTables, rangeArg("q", 8, 0, ICTMaxQ, "The quantisation step; 0 for the lossless mode")),
		command(0xA4, "playback_cutout", "Limits the last entry's pictures to a window. Each number is a multiple of 8", playbackTables,
			dict.Default(0, rangeArg("line", 12, 0, 792, "The first, from 0")), dict.Default(0, rangeArg("sample", 12, 0, 784, "The first, from 0")), rangeArg("lines", 12, 8, 800, ""), rangeArg("samples", 12, 16, 800, "")),
		command(0xA5, "playback_truth_window", "Keeps 96 × 96 pixels of the last entry's pictures lossless. Each number is a multiple of 8", playbackTables,
			rangeArg("line", 12, 0, 792, "The first, from 0, in the whole picture"), rangeArg("sample", 12, 0, 792, "The same")),
		command(0xA6, "playback_nims_detectors", "Chooses the detectors that the last entry keeps, at some positions of the grating", playbackTables,
			mask("detectors", NIMSDetectors, NIMSAllDetectors, "A bit for each, detector 1 the highest"),
			dict.Default(0, rangeArg("first", 8, 0, NIMSPositions-1, "The first position")), dict.Default(NIMSPositions-1, rangeArg("last", 8, 0, NIMSPositions-1, "The last"))),
		command(0xA7, "playback_nims_mirror", "Chooses the fifths of each scan that the last entry keeps", playbackTables,
			mask("rtis", NIMSScanRTIs, 1<<NIMSScanRTIs-1, "A bit for each RTI that is kept, the first the highest"), dict.Default(0, choice("direction", 3, nimsDirections, "The scans that it is for; the others have it reversed")),
			mask("blocked", NIMSScanRTIs, 0, "The RTIs that rate control takes out of down scans")),
		command(0xA8, "playback_pws", "Keeps one of each n lines of the last entry's wideband waveform", playbackTables, rangeArg("n", 8, 1, 15, "")),
		command(0xA9, "playback", "Starts the table, pauses or resumes it, or stops it and empties it. Each entry leaves the table once it has been played", ourCommand("§3.10.6.2"),
			choice("action", 8, dict.Enumerate("start", "pause", "resume", "stop"), "")),
	},
	settings: []dict.Setting{
		setting("low_water", 25, 0, 99, dict.Assumed("GLL-3-280, §3.10.6.2 gives no level"), "Playback reads on when the multi-use buffer has emptied to this percentage"),
		setting("high_water", 75, 1, 100, dict.Assumed("GLL-3-280, §3.10.6.2 gives no level"), "It stops reading when the buffer has filled to this percentage"),
	},
	constants: []dict.Constant{
		dict.Rule("playback", "data is edited as it is read, so the water marks count finished VCDUs, of which none is lost to a full buffer; the tape slews over what lies outside a window; it waits while the mode sends no packets",
			"GLL-3-280, §3.10.6.2 does not give the working buffer's size or the editor's speed"),
		dict.Rule("end of a playback", "the channel's open VCDU is closed with FILL", "otherwise the last packets would wait for the next playback"),
	},
}
