// Package ccsds holds the standard units of space links: space packets and time codes.
package ccsds

import "encoding/binary"

// The constants of the space packet (CCSDS 133.0-B-2, 4.1).
const (
	// PacketHeaderSize is the bytes of the primary header.
	PacketHeaderSize = 6
	// IdleAPID marks a packet that only fills the link.
	IdleAPID = 0x7FF
	// CountModulus is where the sequence count starts again from 0.
	CountModulus = 1 << 14
)

// SequenceFlags say which part of a larger unit a packet holds (4.1.3.4.2).
type SequenceFlags uint8

// The sequence flags.
const (
	Continuation SequenceFlags = iota
	FirstSegment
	LastSegment
	Unsegmented
)

// PacketHeader is the primary header of a space packet (CCSDS 133.0-B-2, 4.1.3).
type PacketHeader struct {
	Version         int
	Telecommand     bool
	SecondaryHeader bool
	APID            int
	Flags           SequenceFlags
	Count           int
	// Size is the bytes of the whole packet, which is 7 more than its length field.
	Size int
}

// ParsePacketHeader reads the first [PacketHeaderSize] bytes of b.
func ParsePacketHeader(b []byte) PacketHeader {
	identification := binary.BigEndian.Uint16(b)
	sequence := binary.BigEndian.Uint16(b[2:])
	return PacketHeader{
		Version:         int(identification >> 13),
		Telecommand:     identification>>12&1 == 1,
		SecondaryHeader: identification>>11&1 == 1,
		APID:            int(identification & 0x7FF),
		Flags:           SequenceFlags(sequence >> 14),
		Count:           int(sequence % CountModulus),
		Size:            int(binary.BigEndian.Uint16(b[4:])) + PacketHeaderSize + 1,
	}
}

// Append appends the header's bytes. Of a value that is too great for its field, it takes the low bits.
func (h PacketHeader) Append(dst []byte) []byte {
	identification := h.Version<<13 | h.APID&0x7FF
	if h.Telecommand {
		identification |= 1 << 12
	}
	if h.SecondaryHeader {
		identification |= 1 << 11
	}
	dst = binary.BigEndian.AppendUint16(dst, uint16(identification))
	dst = binary.BigEndian.AppendUint16(dst, uint16(h.Flags)<<14|uint16(h.Count&(CountModulus-1)))
	return binary.BigEndian.AppendUint16(dst, uint16(h.Size-PacketHeaderSize-1))
}
