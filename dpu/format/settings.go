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
	s.Hex = true
	s.Ground = ground
	return s
}

const day = 86400

var settings = []dict.Setting{
	period("housekeeping_period", 6, 1, day, "Time between real-time housekeeping packets", "the cadence of housekeeping is not public, so it is that of the low-resolution rates"),
	period("status_period", 6, 1, day, "Time between real-time status packets", "the cadence of the status is not public, so it is that of the low-resolution rates"),
	period("subcom_housekeeping_period", 60, 1, day, "Time between recorded housekeeping and status packets", "a margin note counts about 1,500 recorded packets, which fits one a minute for a day"),
	period("quota_period", 5400, 6, 65535, "Time between quota collections", "published accounts give 90 minutes or each pass; the status packet's countdown fits the first"),
	period("time_command_period", 60, 1, day, "Time between the SEDS's time commands; three missed set clock_error", "the cadence of the time commands is not public; one a minute mends a jump of the clock soon"),
	period("pass_period", day/2, 0, 100*day, "Time between ground passes, from the start; 0 for none", "the recorder was dumped twice a day, so the passes are 12 hours apart"),
	toggle("final_pass", 1, "A last pass at the end of the run", "a last pass leaves nothing on board, so that every record reaches the ground"),
	setting("queue_length", 48, 1, 4096, "packets", "Packets that the DPU can hold for the SEDS", "the length of the queue is not public; 48 packets take 24 KB of the 56 KB of RAM"),
	setting("handover_rate", 20, 1, 10000, "packets/s", "Packets that the SEDS takes from the DPU", "the speed of the interface is not public; at 20 packets a second a history goes over in a second"),
	setting("recorder_size", 22_000_000, 512, 1<<30, "bytes", "Size of the recorder; when full it takes no more", "the recorder is published as 22 MB, which we take as all for the DPU's packets"),
	setting("dump_rate", 900_000, 4000, 100_000_000, "bit/s", "Rate of packet data in a recorder dump", "a dump takes the fastest published downlink rate, 900 kb/s, with framing left out"),
	setting("frame_length", 512, MinFrameLength, MaxFrameLength, "bytes", "Length of a transfer frame, without its sync marker", "the frame length is not public; ours is that of a buffer, and the decoder finds any other by itself"),
	inHex(true, setting("sync_marker", 0x1ACFFC1D, 1, 0xFFFFFFFF, "", "The sync marker before each frame", "SAMPEX's sync marker is not public, so it is that of CCSDS")),
	setting("spacecraft_id", 0x0A5, 0, 1023, "", "Spacecraft ID in the frame header", "the spacecraft ID is not public, so ours is arbitrary"),
	inHex(false, setting("software_version", 0x10, 0, 0x99, "", "Software version in the status packet, in BCD", "the versions flown are not public, so ours is 1.0")),
	dict.TestPattern,
	setting("first_sequence", 0, 0, SequenceModulus-1, "", "Where the sequence counters stand at the start of the run", "a run starts in mid-mission, when the counters could stand anywhere"),
}

var constants = []dict.Constant{
	{Name: "epoch", Value: "1968-05-24T00:00:00Z", Source: spec("General Telemetry Packet Description")},
	{Name: "buffer", Value: "512 bytes, cut to the length field before storage", Source: spec("§1.0")},
	{Name: "subcom cycle", Value: "16 readouts of 6 s: 96 s", Source: spec("§3.2 and Low-res Rate Packets")},
	{Name: "high-resolution packets", Value: "whole, on a 6 s grid for HILT and a 48 s grid for PET", Source: dict.Flight("SAMPEX Data Center rate files of 1992")},
	{Name: "interface switch", Value: "after 5 verification errors in a row", Source: spec("Real-time DPU State Change")},
	dict.Rule("checksum", "summed with its own two bytes zero", "§2.0 does not say how a sum can include itself"),
	dict.Rule("padding", "a packet of odd size gets one zero byte", "§1.0 says only that the length field is odd"),
	dict.Rule("labels", "PCF0, PCR0 and IK0-AC are the history's PCFE, PCRE and IK; housekeeping bytes 29 to 31 are converter 1; an event's hour bit is the hour's lowest",
		"the tables name these counters and monitors differently, or not in full"),
	dict.Rule("sequence counters", "one for each APID; a packet lost to an overrun or a full recorder leaves a gap", "the document does not say how the counters run, and this is usual for CCSDS packets"),
	dict.Rule("compression", "drops low bits, and saturates at the top of its range", "§3 gives only the decompression"),
	dict.Rule("time stamps", "the first sample or event for science packets; the end of the newest set for history; otherwise when made", "the document says what a time stamp means only for the high-resolution rates"),
	dict.Rule("event packets", "end with their last event; sent when full, after 255 s, and at the end of a run", "the document does not say when they are sent, and an event's time offset has 8 bits"),
	dict.Rule("history sums", "the sum of the low-resolution readouts, so a subcommutated rate covers only its own readouts", "§3.3 does not say what is summed; 32 readouts of 24 bits fit its 30-bit code"),
	dict.Rule("history monitors", "the reading at the end of the set; sets from before the start are zero", "§3.3 does not say whether the monitors are sampled or averaged"),
	dict.Rule("orbit allocations", "in blocks of 256 bytes: HILT 900, LEICA 2800, MAST 3000 and PET 850 for events; HILT 1340 and PET 225 for high rates",
		"the allocations flown are not public; these are in the ratio of the published mean rates, and half a day of them fits the recorder"),
	dict.Rule("reallocation", "what each quota left of its allocation is pooled and shared by the percentages, scaled down if they add to over 100",
		"the parameter dump has the percentages, and no rule for them"),
	dict.Rule("command counts", "count every command that the DPU receives, good or bad, from the ground or the SEDS; during a cold start it hears none from the ground",
		"the status packet names the counts, and does not say what they include"),
	dict.Rule("verification error", "any refused general command; a good one ends the row", "the error echo and state 4 are the only hints of how commands are verified"),
	dict.Rule("cold start", "state 1 and both requests after 2 s; state 2, or 6, after 3 s; state 3 after 4 s; state 5 after 5 s. The clock keeps running",
		"the document numbers the states, and gives no times"),
	dict.Rule("memory map", "one of three 8 KB PROM banks at 0, then seven 8 KB RAM pages", "24 KB of PROM and 56 KB of RAM must share 64 KB"),
	dict.Rule("PROM and EEPROM contents", "fixed pseudo-random bytes", "the programs are not public"),
	dict.Rule("HILT EEPROM check", "one page every 6 s; in compare mode it is compared with the selected array too, in masked mode by high nibbles only",
		"the status packet names these modes and errors, and does not explain them"),
	dict.Rule("HILT gas", "vents in seconds, leaks in hours, refills through the main and flow valves under regulation; below half pressure the gas supplies trip unless overridden",
		"the status packet names the valves, the threshold and the override, and does not explain them"),
	dict.Rule("HILT mechanisms", "a valve takes 2 s and the cover 20 s; the closed cover passes a tenth of the counts", "the document gives only their open and closed bits, and a time-out"),
	dict.Rule("calibrators", "10 events a second for HILT and LEICA; one for MAST and PET, or one each 96 s with only ACE on", "the document gives only the calibrators' status bits"),
	dict.Rule("real-time frames", "filled up with an idle packet and sent at once", "§1.0 has VC0 sent at once, and does not describe the frames"),
	dict.Rule("masks", "bit 0 of each mask in the parameter dump is the first name that its command lists", "the parameter dump names the masks, and not their bits"),
	dict.Rule("high-resolution threshold", "a packet is kept if one sample of the chosen item reaches the threshold, in counts; 8 by default",
		"the parameter dump has a threshold and an item, and no rule for them"),
	dict.Rule("one-second quotas", "by default 10 events of each HILT class; 20 for LEICA, 10 of them of low priority; 8, 4, 4, 4 and 2 for MAST; 15 for PET",
		"only HILT's rate of about 10 a second is published"),
	dict.Rule("status after a reset", "the sensors keep their power and switches, and the DPU's parameters, counts and RAM take their defaults", "the document does not say what a cold start clears"),
	dict.Rule("PROM checksum", "the low 16 bits of the sum of all three banks", "the status packet does not say how it is made, so it is like the packets' checksum"),
	dict.Rule("sensor models", "rates follow the orbit's particle levels; pulse heights follow charge and range; the sector turns once an orbit; LEICA's slant moves events between the priorities",
		"the document gives no detector response; HILT's rates are fitted to flight data of 1992"),
}
