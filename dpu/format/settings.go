package format

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

func setting(name string, byDefault, least, greatest int64, unit, doc, reason string) dict.Setting {
	return dict.Setting{
		Param:  dict.Param{Name: name, Default: &byDefault, Min: least, Max: greatest, Unit: unit, Doc: doc},
		Source: dict.Assumed(reason),
	}
}

func period(name string, byDefault, least, greatest int64, doc, reason string) dict.Setting {
	s := setting(name, byDefault, least, greatest, "", doc, reason)
	s.Tick = time.Second
	return s
}

func toggle(name string, byDefault int64, doc, reason string) dict.Setting {
	s := setting(name, byDefault, 0, 1, "", doc, reason)
	s.States = dict.OffOn
	return s
}

func inHex(ground bool, s dict.Setting) dict.Setting {
	s.Hex, s.Ground = true, ground
	return s
}

const day = 86400

var settings = []dict.Setting{
	period("housekeeping_period", 6, 1, day, "Time between real-time housekeeping packets", "the cadence of the low-resolution rates"),
	period("status_period", 6, 1, day, "Time between real-time status packets", "the cadence of the low-resolution rates"),
	period("subcom_housekeeping_period", 60, 1, day, "Time between recorded housekeeping and status packets", "a margin note counts about 1,500, which fits a day"),
	period("quota_period", 5400, 6, 65535, "Time between quota collections", "published accounts give 90 minutes or each pass; the status packet's countdown fits the first"),
	period("time_command_period", 60, 1, day, "Time between the SEDS's time commands; three missed set clock_error", "not public"),
	period("pass_period", day/2, 0, 100*day, "Time between ground passes, from the start; 0 for none", "the recorder was dumped twice a day"),
	toggle("final_pass", 1, "A last pass at the end of the run", "so that a run leaves nothing on board"),
	setting("queue_length", 48, 1, 4096, "packets", "Packets that the DPU can hold for the SEDS", "not public; 24 KB of the 56 KB of RAM"),
	setting("handover_rate", 20, 1, 10000, "packets/s", "Packets that the SEDS takes from the DPU", "not public; a history goes over in a second"),
	setting("recorder_size", 22_000_000, 512, 1<<30, "bytes", "Size of the recorder; when full it takes no more", "published as 22 MB"),
	setting("dump_rate", 900_000, 4000, 100_000_000, "bit/s", "Rate of packet data in a recorder dump", "the fastest published downlink rate, with framing left out"),
	setting("frame_length", 512, MinFrameLength, MaxFrameLength, "bytes", "Length of a transfer frame, without its sync marker", "not public; the decoder finds it by itself"),
	inHex(true, setting("sync_marker", 0x1ACFFC1D, 1, 0xFFFFFFFF, "", "The sync marker before each frame", "the CCSDS marker")),
	setting("spacecraft_id", 0x0A5, 0, 1023, "", "Spacecraft ID in the frame header", "not public"),
	inHex(false, setting("software_version", 0x10, 0, 0x99, "", "Software version in the status packet, in BCD", "not public")),
	dict.TestPattern,
	setting("first_sequence", 0, 0, SequenceModulus-1, "", "Where the sequence counters stand at the start of the run", "a run starts in mid-mission"),
}

func rule(name, value, reason string) dict.Constant {
	return dict.Constant{Name: name, Value: value, Source: dict.Assumed(reason)}
}

var constants = []dict.Constant{
	{Name: "epoch", Value: "1968-05-24T00:00:00Z", Source: spec("General Telemetry Packet Description")},
	{Name: "buffer", Value: "512 bytes, cut to the length field before storage", Source: spec("§1.0")},
	{Name: "subcom cycle", Value: "16 readouts of 6 s: 96 s", Source: spec("§3.2 and Low-res Rate Packets")},
	{Name: "high-resolution packets", Value: "whole, on a 6 s grid for HILT and a 48 s grid for PET", Source: dict.Flight("SAMPEX Data Center rate files of 1992")},
	{Name: "interface switch", Value: "after 5 verification errors in a row", Source: spec("Real-time DPU State Change")},
	rule("checksum", "summed with its own two bytes zero", "§2.0 does not say how a sum can include itself"),
	rule("padding", "a packet of odd size gets one zero byte", "§1.0 says only that the length field is odd"),
	rule("labels", "PCF0, PCR0 and IK0-AC are the history's PCFE, PCRE and IK; housekeeping bytes 29 to 31 are converter 1; an event's hour bit is the hour's lowest",
		"the tables name them differently, or not in full"),
	rule("sequence counters", "one for each APID; a packet lost to an overrun or a full recorder leaves a gap", "usual for CCSDS packets"),
	rule("compression", "drops low bits, and saturates at the top of its range", "§3 gives only the decompression"),
	rule("time stamps", "the first sample or event for science packets; the end of the newest set for history; otherwise when made", "only stated for high-resolution rates"),
	rule("event packets", "end with their last event; sent when full, after 255 s, and at the end of a run", "the time offset has 8 bits"),
	rule("history sums", "the sum of the low-resolution readouts, so a subcommutated rate covers only its own readouts", "the DPU sees no other counts"),
	rule("history monitors", "the reading at the end of the set; sets from before the start are zero", "not public"),
	rule("orbit allocations", "in blocks of 256 bytes: HILT 900, LEICA 2800, MAST 3000 and PET 850 for events; HILT 1340 and PET 225 for high rates",
		"in the ratio of the published mean rates, and small enough that half a day fits the recorder"),
	rule("reallocation", "what each quota left of its allocation is pooled and shared by the percentages, scaled down if they add to over 100", "not public"),
	rule("command counts", "count every command that the DPU receives, good or bad, from the ground or the SEDS; during a cold start it hears none from the ground", "not public"),
	rule("verification error", "any refused general command; a good one ends the row", "the error echo and state 4 are the only hints"),
	rule("cold start", "state 1 and both requests after 2 s; state 2, or 6, after 3 s; state 3 after 4 s; state 5 after 5 s. The clock keeps running",
		"the order is the state numbers'"),
	rule("memory map", "one of three 8 KB PROM banks at 0, then seven 8 KB RAM pages", "24 KB of PROM and 56 KB of RAM must share 64 KB"),
	rule("PROM and EEPROM contents", "fixed pseudo-random bytes", "not public"),
	rule("HILT EEPROM check", "one page every 6 s; in compare mode it is compared with the selected array too, in masked mode by high nibbles only", "follows the status bits"),
	rule("HILT gas", "vents in seconds, leaks in hours, refills through the main and flow valves under regulation; below half pressure the gas supplies trip unless overridden",
		"follows the status bits"),
	rule("HILT mechanisms", "a valve takes 2 s and the cover 20 s; the closed cover passes a tenth of the counts", "not public"),
	rule("calibrators", "10 events a second for HILT and LEICA; one for MAST and PET, or one each 96 s with only ACE on", "not public"),
	rule("real-time frames", "filled up with an idle packet and sent at once", "so that VC0 never waits"),
}
