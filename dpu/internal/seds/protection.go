package seds

import (
	"bytes"
	"encoding/binary"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

var (
	lengthField = sim.Span{Bit: 32, Bits: 16}

	telemetryProtection = &sim.Protection{
		Assess: assessPacket, Length: lengthField, Checksum: sim.Span{Bit: 8 * format.ChecksumAt, Bits: 16}, Opening: format.HeaderSize,
	}
	requestProtection = &sim.Protection{
		Assess: func(_, _ []byte, n int) (sim.Damage, int) { return sim.Undetectable, n + format.EchoRequest.Size },
		Length: lengthField, Opening: format.StoredCommandsRequest.Size,
	}
)

func protectionOf(kind *format.Packet) *sim.Protection {
	if kind.Route == 0 {
		return requestProtection
	}
	return telemetryProtection
}

func claimedLength(packet []byte) int {
	return int(binary.BigEndian.Uint16(packet[4:])) + format.PrimaryHeaderSize + 1
}

// assessPacket looks for a header anywhere in the damaged bytes whose checksum comes right: the sum is weak.
func assessPacket(sent, received []byte, n int) (sim.Damage, int) {
	damage := sim.Detectable
	reach := 0
	for at := 0; at < n && at+format.HeaderSize <= len(received); at++ {
		packet := received[at:]
		length := claimedLength(packet)
		if packet[0] != sent[0] || length < format.HeaderSize || length > min(len(packet), format.BufferSize) {
			continue
		}
		sum := -uint16(packet[format.ChecksumAt]) - uint16(packet[format.ChecksumAt+1])
		for _, b := range packet[:length] {
			sum += uint16(b)
		}
		if sum != binary.BigEndian.Uint16(packet[format.ChecksumAt:]) {
			continue
		}
		if at > 0 || !bytes.HasPrefix(sent, packet[:length]) {
			return sim.Undetectable, at + length
		}
		// Only a buffer's padding was hit.
		damage = sim.Recoverable
		reach = length
		at = length - 1
	}
	return damage, reach
}

// frameProtection takes the first header pointer for the length field.
func frameProtection(length int) *sim.Protection {
	return &sim.Protection{
		Length:   sim.Span{Bit: 8*dataAt - 11, Bits: 11},
		Checksum: sim.Span{Bit: 8 * int64(length-format.CRCSize), Bits: 8 * format.CRCSize},
		Opening:  dataAt, NeedsNeighbours: true,
		Assess: func(sent, received []byte, _ int) (sim.Damage, int) {
			if len(received) < length || format.CRC(format.CRCStart, received[format.SyncSize:length]) != 0 {
				return sim.Detectable, 0
			}
			if bytes.Equal(sent[format.SyncSize:], received[format.SyncSize:length]) {
				return sim.Detectable, length
			}
			return sim.Undetectable, length
		},
	}
}
