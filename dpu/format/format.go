// Package format is the dictionary of the SAMPEX Data Processing Unit: the
// packets of SAM-1-O-08105 Rev C as tables, with the commands, signals and
// settings of its emulation. It is all that the flight and ground sides share.
package format

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The streams.
const (
	StreamPackets = "packets"
	StreamBuffers = "buffers"
	StreamFrames  = "frames"
)

// Packets lists every kind of packet.
var Packets = []*Packet{
	Histories[0].Packet, Histories[1].Packet, Histories[2].Packet, Histories[3].Packet, Histories[4].Packet,
	Housekeeping, Status, CommandErrorEcho, StateChange,
	HILTEvents, LEICAEvents, MASTEvents, PETEvents, HILTHighRes, PETHighRes, LowRes,
	SubcomHousekeeping, SubcomStatus, SubcomCommandErrorEcho, SubcomStateChange, SubcomParameterDump,
	EEPROMDump, MemoryDump, ParameterDump, EchoRequest, StoredCommandsRequest,
}

// Dictionary describes the DPU.
var Dictionary = &dict.Dictionary{
	Name: "dpu", Alias: "sampex", Title: "SAMPEX Data Processing Unit",
	Main: "hilt_high_res", Words: words,
	Start: time.Date(1992, time.October, 4, 3, 0, 0, 0, time.UTC), Clock: clockNotation,
	Streams: []dict.Stream{
		{Name: StreamPackets, Default: true, Doc: "CCSDS packets back to back, cut to their length field, in the order the ground gets them", Source: spec("§1.0")},
		{Name: StreamBuffers, Doc: "512-byte buffers as the DPU hands them to the SEDS, with its requests", Source: spec("§1.0")},
		{Name: StreamFrames, Doc: "CCSDS transfer frames with sync marker and CRC, on virtual channels 0 and 2", Source: FrameHeader.Source},
	},
	Records: func() (records []*dict.Record) {
		for _, p := range Packets {
			records = append(records, p.Record)
		}
		return records
	}(),
	Uplink: dict.Uplink{
		Size: CommandSize, OpcodeWidth: 8, Parity: true,
		Source: dict.Assumed("only a command's size is public, from the error echo: ours is an opcode, six bytes of arguments and their exclusive or"),
	},
	Commands: commands, Signals: signals(), Modes: modes, Settings: settings, Constants: constants, Omissions: omissions, Containers: containers,
}
