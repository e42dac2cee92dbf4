package format

import (
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Sizes in bytes, from §1.0 and the General Telemetry Packet Description.
const (
	BufferSize        = 512 // what the DPU hands to the SEDS, zero padded
	PrimaryHeaderSize = 6
	HeaderSize        = 16 // primary and secondary
	ChecksumAt        = 14
	// PrefixSize is the length of the session header before each packet of an archive file.
	PrefixSize = 4
)

// SequenceModulus is where the 14-bit source sequence counter wraps.
const SequenceModulus = 1 << 14

// Epoch is day 0 of the time stamp. The clock knows no leap seconds.
var Epoch = time.Date(1968, time.May, 24, 0, 0, 0, 0, time.UTC)

// Application IDs.
const (
	APIDHILTHistory = 33 + iota
	APIDLEICAHistory
	APIDMASTHistory
	APIDPETHistory
	APIDDPUHistory
	APIDHousekeeping
	APIDStatus
	APIDCommandErrorEcho
	APIDStateChange
	APIDSubcom
	APIDEEPROMDump
	APIDMemoryDump
	APIDParameterDump

	APIDEchoRequest           = 50
	APIDStoredCommandsRequest = 51
)

// Route is where the SEDS takes a packet: a set of virtual channels, or none for a request to the SEDS itself.
type Route uint8

// The virtual channels of §1.0.
const (
	RealTime Route = 1 << iota // VC0
	Recorded                   // VC2
)

// Packet is one kind of packet.
type Packet struct {
	*dict.Record
	APID int
	// Subcoms lists the subcom types of a packet of APID 42.
	Subcoms []int64
	Route   Route
	// EventSize, for an event packet, is the length of one event. Such a packet ends with its last event.
	EventSize int
}

// eventsAt is the byte at which an event packet's first event starts.
const eventsAt = 18

// Length returns the packet's length in bytes, given its number of events if
// it has any. The length field is always odd (§1.0), so the length is even.
func (p *Packet) Length(events int) int {
	if p.EventSize == 0 {
		return p.Size
	}
	return (eventsAt + events*p.EventSize + 1) &^ 1
}

func primaryHeader(apid int, packetType int64) []dict.Field {
	return []dict.Field{
		dict.Fixed(0, row("0", "7:5", "version", "Version number")),
		dict.Fixed(packetType, row("0", "4", "type", "0 for data, 1 for a command to the SEDS")),
		dict.Fixed(1, row("0", "3", "secondary_header", "Secondary header flag")),
		dict.Fixed(int64(apid), row("0:1", "10:0", "apid", "Application ID")),
		dict.Fixed(3, row("2", "7:6", "segment_flags", "Segment flags")),
		dict.Wraps(row("2:3", "13:0", "sequence", "Source sequence counter")),
		dict.Structural(unit("bytes", row("4:5", "all", "packet_length", "Length after the primary header, less 1"))),
	}
}

var secondaryHeader = []dict.Field{
	dict.Structural(unit("d", row("6:7", "all", "days", "Time stamp: days since 24 May 1968"))),
	dict.Wraps(unit("s", row("8:10", "all", "seconds", "Time stamp: seconds of day"))),
	unit("ms", dict.Fixed(0, row("11:12", "all", "milliseconds", "Time stamp: milliseconds, unused"))),
	dict.Structural(row("14:15", "all", "checksum", "Low 16 bits of the sum of all the other bytes")),
}

// telemetry builds a packet from the rows that follow its headers.
func telemetry(apid int, route Route, size int, section, name, doc string, body ...[]dict.Field) *Packet {
	primary := primaryHeader(apid, 0)
	fields := slices.Concat(append([][]dict.Field{primary, secondaryHeader}, body...)...)
	headerSource := spec("General Telemetry Packet Description")
	for i := range len(primary) + len(secondaryHeader) {
		fields[i].Source = headerSource
	}
	return &Packet{APID: apid, Route: route, Record: dict.AdoptRecord(dict.Record{
		Name: name, Doc: fmt.Sprintf("APID %d. %s", apid, doc), Size: size, Source: spec(section),
		Fields: fields,
	})}
}

// subcom builds a packet of APID 42 for the subcom types first to last.
func subcom(first, last int64, size int, section, name, doc string, body ...[]dict.Field) *Packet {
	kind := dict.Structural(row("16", "all", "subcom_type", "Subcom type"))
	label := fmt.Sprintf("Subcom types %d to %d. ", first, last)
	if first == last {
		kind = dict.Fixed(first, kind)
		label = fmt.Sprintf("Subcom type %d. ", first)
	}
	body = append([][]dict.Field{{kind}}, body...)
	p := telemetry(APIDSubcom, Recorded, size, "Subcom Data / "+section, name, label+doc, body...)
	for t := first; t <= last; t++ {
		p.Subcoms = append(p.Subcoms, t)
	}
	return p
}

// request builds a command packet to the SEDS. It has no time and no checksum, and never reaches the ground.
func request(apid, size int, section, name, doc string, body ...dict.Field) *Packet {
	return &Packet{APID: apid, Record: dict.NewRecord(dict.Record{
		Name: name, Doc: fmt.Sprintf("APID %d. %s", apid, doc), Size: size, Source: spec(section), Streams: []string{StreamBuffers},
		Fields: slices.Concat(primaryHeader(apid, 1), []dict.Field{dict.Fixed(0, row("7", "all", "function_code", "Function code"))}, body),
	})}
}

// The requests to the SEDS.
var (
	EchoRequest = request(APIDEchoRequest, 16, "Request for SEDS Echo Packet", "echo_request",
		"Asks the SEDS to send back a command, to test the interface.",
		block("8-15", "command", "The command to echo"))
	StoredCommandsRequest = request(APIDStoredCommandsRequest, 8, "Request for SEDS Stored Commands", "stored_commands_request",
		"Asks the SEDS for the configuration list.")
)
