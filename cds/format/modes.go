package format

import (
	"fmt"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// downlinkRates are in bit/s, by the digit of a mode's name (§3.10.2).
var downlinkRates = [...]int64{0, 8, 20, 32, 40, 60, 80, 120, 160}

// RateChangeEvery is the minor frames between the points, 128 s apart, at which the downlink rate can change.
const RateChangeEvery = 192

// FormatChangeEvery is the step of the MOD91 counts at which a format can change (§3.9.2.2.1).
const FormatChangeEvery = 13

// RTS is one row of Table 30: each user's rate in bit/s.
type RTS [AACS + 1]float64

// rtsFormats is Table 30.
var rtsFormats = map[byte]*RTS{
	//    MAG EPD PLS PWS DDS  HIC EUV UVS NIMS AACS
	'Z': {},
	'A': {2, 5, 5, 5, 1.1, 1, 0, 0.2, 0, 0.4},
	'B': {2, 5, 5, 5, 1.1, 2, 0, 0.2, 0, 0.4},
	'C': {2, 5, 5, 5, 3.4, 5, 5, 5, 0, 0.4},
	'D': {2, 5, 5, 5, 3.4, 2, 10, 10, 0, 0.4},
	'E': {4, 10, 10, 10, 3.4, 2, 10, 10, 10, 0.4},
	'F': {6, 15, 15, 15, 3.4, 2, 0, 10, 0, 0.4},
	'G': {8, 20, 20, 20, 3.4, 5, 5, 5, 10, 0.4},
	'H': {12, 30, 30, 30, 3.4, 2, 0, 10, 0, 0.4},
	'I': {18, 40, 40, 40, 3.4, 2, 0, 10, 0, 0.4},
}

// RTEEvery is the minor frames between snapshots, by the rate in an EFID: 2, 10 and 40 bit/s, and 1200 in playback.
var RTEEvery = [...]int64{600, 120, 30, 1}

// Mode is a value of 6TMCHG.
type Mode struct {
	Name string
	// For packetized telemetry: the science format, the engineering rate as in an EFID, and the downlink rate in bit/s.
	RTS  *RTS
	RTE  int64
	Rate int64
	// TDM is set for a TDM mode. With none of these, nothing is sent.
	TDM *TDMFormat
	// Tape is set for LPB, which sends the tape bit for bit.
	Tape bool
}

// table29 gives the downlink digits of each science format and engineering rate.
var table29 = []string{
	"ZL 246", "AL 12345678", "BL 0234567", "CL 12345678", "DL 234567", "EL 012345678", "FL 12345678", "GL 2345678", "HL 245678", "IL 35678",
	"AH 12345678", "BH 0", "CH 12345678", "EH 2345678",
	"BA 46",
}

// Modes lists them, by their value in the command. New ones go at the end.
var Modes = func() (all []Mode) {
	for _, row := range table29 {
		for _, digit := range row[3:] {
			all = append(all, Mode{Name: fmt.Sprintf("%s%c", row[:2], digit), RTS: rtsFormats[row[0]], RTE: int64(strings.IndexByte("LHA", row[1])), Rate: downlinkRates[digit-'0']})
		}
	}
	return append(all, Mode{Name: "NONE"}, Mode{Name: "EHR", TDM: EHR}, Mode{Name: "ESS", TDM: ESS}, Mode{Name: "ELS", TDM: ELS}, Mode{Name: "LPB", Tape: true})
}()

var modeStates = func() []dict.State {
	var names []string
	for _, m := range Modes {
		names = append(names, m.Name)
	}
	return dict.Enumerate(names...)
}()

// RTE stands for real-time engineering where a command selects a user.
const RTE = AACS + 1

var selectable = dict.Enumerate("mag", "epd", "pls", "pws", "dds", "hic", "euv", "uvs", "nims", "aacs", "engineering")

// What a power-on reset leaves of the memories.
const (
	MemoryKept = iota
	MemoryLost
	MemoryLostAtLaunch
)

var (
	binaryForm = dict.Assumed("the binary form of a command is in GLL-3-290, which is not public")
	midMission = dict.Assumed("a run starts in mid-mission, where a counter may stand at anything")
)

var telemetryPart = part{
	commands: []*dict.Command{
		command(0x01, "6TMCHG", "Changes the telemetry mode: a mode of Table 29, a TDM mode, or NONE", spec("§3.10.6.1 and Table 1"),
			choice("mode", 8, modeStates, ""), dict.Default(0, choice("channel", 8, dict.Enumerate("high", "low"), "The low-rate channel is uncoded, and carries only ESS"))),
		command(0x02, "6RTSL", "Selects a real-time source. Selecting HIC deselects EUV, and the other way round", inferred("§3.10.6.1.2"),
			choice("source", 8, selectable, "")),
		command(0x03, "6RTDS", "Deselects a real-time source", inferred("§3.10.6.1.2"), choice("source", 8, selectable, "")),
		command(0x04, "testbed_tap", "Copies each LPW frame to the stream tdm", dict.Assumed("in flight LPW went only to the recorder; this shows it on a bench"),
			choice("state", 8, dict.OffOn, "")),
		command(0x05, "power_reset", "Causes a power-on reset: KPR until the CDS restarts, or if its memory is lost, KPR or LMF until release_kapor", dict.Assumed("GLL-3-280, §3.9.21 and §3.9.22 tell what follows a reset; this command to cause one is ours"),
			dict.Default(MemoryKept, choice("memory", 8, dict.Enumerate("kept", "lost", "lost_at_launch"), ""))),
		command(0x06, "release_kapor", "Releases the keep-alive lockout, so that telemetry starts again", ourCommand("§3.9.21.2")),
		command(0x07, "testbed_pattern", "Starts or stops the test pattern, which the setting test_pattern has on from the start", dict.Assumed("a pattern does not compress, so a gauntlet needs some data without it"),
			choice("state", 8, dict.OffOn, "")),
		command(0x08, "telemetry_modulation", "Takes the telemetry off the downlink, or puts it back. The CDS goes on making frames, which are lost", ourCommand("§3.4.4"),
			choice("state", 8, dict.OffOn, "")),
		command(0x09, "set_clock", "Sets the RIM count while the CDS is locked out, by up to 180 days either way", ourCommand("§3.9.21.2"), rangeArg("rim", 24, 0, 1<<24-1, "")),
		command(0x0A, "testbed_phase1", "Gives LPW frames the record identifier 0x1B, which they had in Phase 1, in place of 0x13",
			dict.Assumed("by the note to GLL-3-280, Table 1A, such frames may be on the tape; this puts some there"), choice("state", 8, dict.OffOn, "")),
	},
	settings: []dict.Setting{
		{Param: dict.Param{Name: "mode", States: modeStates, Max: int64(len(Modes) - 1), Default: new(modeNamed("EL6")), Doc: "The telemetry mode at the start, and after a reset"}, Source: dict.Assumed("a usual mode that keeps up with its data")},
		setting("priority_buffer", 8, 1, 1024, dict.Assumed("GLL-3-280, §3.10.6.1 asks for 50 minutes of 10 bit/s engineering"), "The priority buffer's size, in VCDUs"),
		setting("multi_use_buffer", 160, 1, 8192, dict.Assumed("GLL-3-280, §3.10.6.1 does not give its size"), "The multi-use buffer's size, in VCDUs"),
		setting("kpr_frames", 90, 30, 5460, dict.Assumed("GLL-3-280, §3.9.21.1 says only that it is transitory"), "How many minor frames of KPR follow a reset"),
		setting("first_frame_number", 0, 0, 1<<16-1, midMission, "The first transfer frame's number"),
		setting("first_vcdu_sequence", 0, 0, 1<<20-1, midMission, "Each virtual channel's first sequence number"),
		setting("first_packet_sequence", 0, 0, 120, midMission, "Each packet type's first sequence number, rounded down to a multiple of 8"),
		dict.TestPattern,
	},
	constants: []dict.Constant{
		{Name: "clock", Value: "moduli 2²⁴, 91, 10 and 8, with ticks of 8⅓ ms", Source: dict.Flight("the NAIF clock kernel")},
		dict.Rule("nominal epoch", "count 0 is "+Epoch.Format("2006-01-02T15:04:05Z"), "it fits the flown clock in April 1997"),
		dict.Rule("128 s points", "fall where the count of minor frames is a multiple of 192", "GLL-3-280, §3.10.2 does not give their phase"),
		dict.Rule("change of mode", "at the next MOD91 count that is a multiple of 13; RTE of 2 or 10 bit/s starts two minor frames after the command", "GLL-3-280, §3.9.2.2.1 and §3.9.2.3.5, applied to packetized modes too"),
		dict.Rule("TDM modes", "no packets are collected; the buffers keep what they hold, and the transfer frame under way is sent whole afterwards", "GLL-3-280, §3.10.1 does not say what becomes of packets in a TDM mode"),
		dict.Rule("EHR", "goes on the high-rate channel too, and so to the stream symbols", "GLL-3-280, §3.4.4 lists it for that channel, though §3.8.1 keeps it to the testbed's connector"),
		dict.Rule("modulation", "a frame is lost if the modulation was off for any of it, but EHR still reaches the connector; a reset puts it back on, and KPR stays on the channel that was in use; E-0055 and E-0059 show both",
			"GLL-3-280, §3.4.4 and §3.9.21.1 leave the modulator's states to GLL-3-300, which is not public"),
		dict.Rule("deselected sources", "stay so through a change of mode, until 6RTSL or a reset", "GLL-3-280, §3.10.6.1.2 does not say whether a new mode selects them again"),
		dict.Rule("Table 29", "all of its 93 modes can be commanded", "GLL-3-280, §3.10.6.1 says that there are 90, and not which"),
		dict.Rule("PWH1", "7 bytes of header and 435 of data, with no filler", "GLL-3-280, §3.10.5.11.1 also lists 3 bytes of filler, which would overrun its 442"),
		dict.Rule("PLS1's sequence numbers", "are its own", "GLL-3-280, §3.10.5.9.1 has it share PLS3's, but §3.10.5 pairs that with PLS2"),
		dict.Rule("full buffer", "the new VCDU is lost, after taking its sequence number", "GLL-3-280, §3.10.6.1 says only that data is thrown away"),
		dict.Rule("time after a break", "the first packet after any start, or any jump of its time, includes the time", "without it no decoder could tell; GLL-3-280, §3.10.5 leaves such events to GLL-3-310"),
		dict.Rule("end of a run", "each source is deselected, playback stops, VCDUs are closed with FILL, and the buffers are sent; the tape is not", "so that a run's data comes down"),
	},
}

func modeNamed(name string) int64 {
	for _, s := range modeStates {
		if s.Name == name {
			return s.Value
		}
	}
	panic("format: no mode is named " + name)
}
