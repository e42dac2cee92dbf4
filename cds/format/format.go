// Package format is the dictionary of the Galileo Command and Data Subsystem in Phase 2
// (GLL-3-280): its frames, packets and instrument layouts, which the flight and ground sides share.
package format

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The streams.
const (
	StreamFrames  = "frames"
	StreamTDM     = "tdm"
	StreamPackets = "packets"
	StreamSymbols = "symbols"
)

// Dictionary describes the CDS.
var Dictionary = join(&dict.Dictionary{
	Name: "cds", Alias: "galileo", Title: "Galileo Command and Data Subsystem",
	Main: "mag1", PartialTime: true, Corrections: "rs_errors", Words: words(),
	Start: time.Date(1997, time.April, 6, 12, 0, 0, 0, time.UTC), Clock: clockNotation,
	Streams: []dict.Stream{
		{Name: StreamFrames, Default: true, Serial: true, Doc: "Transfer frames of 2048 bytes, with their Reed-Solomon parity", Source: spec("§3.10.3")},
		{Name: StreamTDM, Default: true, Optional: true, Serial: true, Doc: "TDM frames back to back, before any convolutional code", Source: spec("§3.9")},
		{Name: StreamPackets, Doc: "The packets of the transfer frames back to back, each once its last byte has come", Source: spec("§3.10.5")},
		{Name: StreamSymbols, Serial: true, Soft: true, Doc: "Soft channel symbols of the frames and the TDM modes, as little-endian float32, negative for 1", Source: spec("§3.4 and §3.6.5")},
	},
	Uplink: dict.Uplink{Size: 8, OpcodeWidth: 8, Parity: true, Source: binaryForm},
	Modes: []dict.Mode{
		{Name: "mode", States: modeStates, Doc: "The telemetry mode, as 6TMCHG numbers it"},
		{Name: "downlink_rate", Doc: "In bit/s"},
		{Name: "priority_buffer", Doc: "VCDUs waiting"},
		{Name: "multi_use_buffer", Doc: "VCDUs waiting"},
		{Name: "record_format", Doc: "The format being recorded, by its identifier in Table 1A; 0 for none"},
		{Name: "playback", States: dict.Enumerate("stopped", "reading", "waiting", "paused"), Doc: "0 while stopped, 1 while reading, 2 while waiting for the low water mark, 3 while paused"},
		{Name: "tape_track", Doc: "From 1 to 4"},
		{Name: "tape_position", Doc: "In tics from the beginning of the tape"},
	},
	Inputs:   []dict.Input{{Name: SceneInput, Doc: "What the camera sees: a PNG or VICAR image of up to 800 × 800 pixels, in place of a synthetic moon and stars", Source: dict.Assumed("the scene is the user's")}},
	Products: "pictures as PNG", Containers: containers, Omissions: slices.Concat(omissions, appendixOmissions),
}, framePart, telemetryPart, uplinkPart, eng1Part, engineeringPart, aacsPart, ddsPart, epdPart, euvPart, hicPart, magPart, nimsPart, plsPart, pprPart, pwsPart, ssiPart, uvsPart,
	tapePart, playbackPart, subpacketPart, nimsHighPart, widebandPart, picturePart, opnavPart)

func join(d *dict.Dictionary, parts ...part) *dict.Dictionary {
	signals := 0
	for _, p := range parts {
		signals += len(p.signals)
	}
	d.Signals = slices.Grow(d.Signals, signals)
	for _, p := range parts {
		d.Records = append(d.Records, p.records...)
		d.Commands = append(d.Commands, p.commands...)
		d.Signals = append(d.Signals, p.signals...)
		d.Settings = append(d.Settings, p.settings...)
		d.Constants = append(d.Constants, p.constants...)
	}
	return d
}
