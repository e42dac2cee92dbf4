package ground

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// verdict is what the bytes at some position turn out to be.
type verdict int

const (
	good verdict = iota
	needMore
	notAPacket
	badLength
	badChecksum
	unknownType
)

// candidate is a possible packet. Its length is set once the header is whole.
type candidate struct {
	verdict
	kind   *format.Packet
	length int
}

var byAPID, bySubcom = func() (byAPID, bySubcom [256]*format.Packet) {
	for _, p := range format.Packets {
		byAPID[p.APID] = p
		for _, t := range p.Subcoms {
			bySubcom[t] = p
		}
	}
	return byAPID, bySubcom
}()

const (
	// The first byte of a packet: version 0, the type, a secondary header, and an APID below 256.
	dataPacket    = 0x08
	commandPacket = 0x18
	unsegmented   = 3
	subcomAt      = format.HeaderSize
	eventCountAt  = subcomAt + 1
	// The spare APIDs follow the last one in use.
	lastSpareAPID = 48
)

// packetLength returns the length of the packet whose primary header opens b.
func packetLength(b []byte) int {
	return int(binary.BigEndian.Uint16(b[4:])) + format.PrimaryHeaderSize + 1
}

// examine checks whether a packet starts at b[0]. It rejects what it can before it asks for more.
func examine(b []byte) candidate {
	switch {
	case len(b) > 0 && b[0] != dataPacket && b[0] != commandPacket,
		len(b) > 1 && byAPID[b[1]] == nil && (b[1] < format.APIDParameterDump || b[1] > lastSpareAPID),
		len(b) > 1 && (b[0] == commandPacket) != (b[1] > lastSpareAPID),
		len(b) > 2 && b[2]>>6 != unsegmented:
		return candidate{verdict: notAPacket}
	case len(b) < format.PrimaryHeaderSize:
		return candidate{verdict: needMore}
	}
	c := candidate{kind: byAPID[b[1]], length: packetLength(b)}
	switch {
	case b[0] == commandPacket:
		c.verdict = c.examineRequest(b)
	case c.length > format.BufferSize || c.length <= eventCountAt || c.length%2 != 0:
		c.verdict = badLength
	case len(b) <= eventCountAt:
		c.verdict = needMore
	default:
		c.verdict = c.examineTelemetry(b)
	}
	return c
}

func (c *candidate) examineRequest(b []byte) verdict {
	switch {
	case c.length != c.kind.Size:
		return badLength
	case len(b) < c.length:
		return needMore
	case b[6] != 0 || b[7] != 0: // all that can be checked: a request has no checksum
		return notAPacket
	}
	return good
}

func (c *candidate) examineTelemetry(b []byte) verdict {
	if b[1] == format.APIDSubcom {
		c.kind = bySubcom[b[subcomAt]]
	}
	switch {
	// An event packet may be padded beyond its last event.
	case c.kind != nil && (c.length < c.kind.Length(int(b[eventCountAt])) || c.length > c.kind.Size):
		return badLength
	case len(b) < c.length:
		return needMore
	case checksum(b[:c.length]) != binary.BigEndian.Uint16(b[format.ChecksumAt:]):
		return badChecksum
	case c.kind == nil:
		return unknownType
	}
	return good
}

// checksum sums a packet's bytes, leaving out the checksum's own (§2.0).
func checksum(packet []byte) uint16 {
	sum := -uint(packet[format.ChecksumAt]) - uint(packet[format.ChecksumAt+1])
	// Four sums at once: a packet's 512 bytes at most put 128 in each, which 16 bits hold.
	const evenBytes = 0x00FF_00FF_00FF_00FF
	var sums uint64
	for ; len(packet) >= 8; packet = packet[8:] {
		word := binary.LittleEndian.Uint64(packet)
		sums += word&evenBytes + word>>8&evenBytes
	}
	for _, b := range packet {
		sum += uint(b)
	}
	return uint16(sum) + uint16(sums) + uint16(sums>>16) + uint16(sums>>32) + uint16(sums>>48)
}

// problem describes a candidate that is not good. B holds its bytes.
func (c candidate) problem(b []byte) sim.Problem {
	switch c.verdict {
	case needMore:
		return sim.Problem{Kind: "truncated", Detail: "the input ends inside a packet"}
	case badLength:
		return sim.Problem{Kind: "length", Detail: fmt.Sprintf("a packet of APID %d cannot be %d bytes long with this content", b[1], c.length)}
	case badChecksum:
		return sim.Problem{Kind: "checksum", Detail: fmt.Sprintf("a packet of APID %d has the checksum 0x%04X, and its bytes sum to 0x%04X",
			b[1], binary.BigEndian.Uint16(b[format.ChecksumAt:]), checksum(b[:c.length]))}
	case unknownType:
		if b[1] == format.APIDSubcom {
			return sim.Problem{Kind: "unknown", Detail: fmt.Sprintf("subcom type %d is not in use", b[subcomAt])}
		}
		return sim.Problem{Kind: "unknown", Detail: fmt.Sprintf("APID %d is a spare", b[1])}
	default:
		return junk
	}
}

// Every telemetry packet has its header fields in the same places.
var (
	sequenceField     = format.Status.Index("sequence")
	daysField         = format.Status.Index("days")
	secondsField      = format.Status.Index("seconds")
	millisecondsField = format.Status.Index("milliseconds")
	epoch             = format.Epoch.Unix()
)

// newRecord returns a record with room for the longest packet of its kind, all in one place.
func newRecord(kind *format.Packet) *sim.Record {
	r := sim.NewRecord(kind.Record)
	size := 0
	for i := range kind.Fields {
		size += max(kind.Fields[i].Count, 1)
	}
	room := make([]int64, size)
	for i := range kind.Fields {
		n := max(kind.Fields[i].Count, 1)
		r.Values[i].Codes = append(room[:0:n], r.Values[i].Codes...)
		room = room[n:]
	}
	return r
}

// decode turns a good packet into a record.
func (d *decoder) decode(kind *format.Packet, packet []byte, offset int64) {
	r := d.records[kind]
	if r == nil {
		r = newRecord(kind)
		d.records[kind] = r
	}
	d.decoded = true
	if err := kind.Unpack(packet, r.Values); err != nil {
		d.report(sim.Problem{Kind: "length", Offset: offset, Bytes: int64(len(packet)), Detail: fmt.Sprintf("%s: %v", kind.Name, err)})
		return
	}
	r.Offset = offset
	r.Bytes = packet
	if kind.Route != 0 {
		code := func(field int) int64 { return r.Values[field].Codes[0] }
		r.Time = time.Unix(epoch+code(daysField)*86400+code(secondsField), code(millisecondsField)*int64(time.Millisecond)).UTC()
	}
	if gap, found := d.sequences.follow(kind, r); found {
		d.report(gap)
	}
	d.emit(r)
}
