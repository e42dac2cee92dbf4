package format

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The shape of a packet (§3.2.4).
const (
	SegmentSize = 128 // bytes
	// AncillarySize is the bytes that open a packet, and SegmentOpening those that open each later segment.
	AncillarySize  = 28
	SegmentOpening = 6
	MaxLineWords   = 965
	FillWord       = 0x5569
	// Sync opens each segment.
	Sync = "\x05\xBB\x2E"

	// SourceID and SourceParity name the FOS. A header packet has 0 for both.
	SourceID     = 0xDC
	SourceParity = 0xA7

	missionID, secondaryHeaderSize = 0x3A, 0x10
)

// Code is a packet's format code (Table 3.2-4).
type Code uint8

// The format codes that the emulation sends. A lamp's codes run on from CodeLampSpectrum as the sky's do from CodeSpectroscopy.
const (
	CodeLog                 Code = 0x10
	CodeFlatField           Code = 0x20
	CodeLampSpectrum        Code = 0x40
	CodeLampImage           Code = 0x50
	CodeSpectroscopy        Code = 0x60
	CodeTimeResolved        Code = 0x61
	CodePolarimetry         Code = 0x62
	CodeRapidReadout        Code = 0x63
	CodeTimeTag             Code = 0x64
	CodeImage               Code = 0x65
	CodeFirmwareAcquisition Code = 0x70
	CodeBinarySearch        Code = 0x80
	CodePeakUp              Code = 0x81
	CodeHeader              Code = 0xAA
	CodeMemoryDump          Code = 0xD0
)

// Science reports whether the code is that of counts, not of a log, a header packet or a dump of other memory.
func (c Code) Science() bool { return CodeFlatField <= c && c <= CodePeakUp }

// Buffered reports whether the data comes from the NSSC-1, so that its frame count is 0.
func (c Code) Buffered() bool { return c == CodeBinarySearch || c == CodePeakUp }

// CodedLengths holds the coded packet length for 1 to 16 segments.
var CodedLengths = [16]uint8{0x30, 0x40, 0x48, 0x50, 0x54, 0x58, 0x5C, 0x60, 0x62, 0x64, 0x66, 0x68, 0x6A, 0x6C, 0x6E, 0x70}

// Segments returns how many segments a line of so many words takes.
func Segments(words int) int { return 1 + (words+10)/61 }

// ancillaryFields is Table 3.2-4. A packet's layout is these 14 words and then its data words, without the openings of its later segments.
func ancillaryFields() []dict.Field {
	word := func(n, first, last int, name, doc string) dict.Field {
		return dict.From(spec("Table 3.2-4"), dict.Structural(cut(16*n, first, last, name, doc)))
	}
	return []dict.Field{
		dict.Fixed(0x05BB2E, word(0, 1, 24, "sync", "Sync pattern")),
		dict.Fixed(0, word(1, 9, 16, "segment", "Number of the first segment")),
		dict.Wraps(word(2, 1, 16, "packet_count", "Packets sent by the SI C&DH")),
		word(3, 1, 8, "source_id", "0xDC, or 0 in a header packet"),
		dict.Fixed(missionID, word(3, 9, 16, "mission_id", "Mission ID")),
		word(4, 1, 8, "coded_length", "Code for the number of segments"),
		dict.Fixed(secondaryHeaderSize, word(4, 9, 16, "secondary_header_length", "Bytes in words 6 to 13")),
		word(5, 1, 8, "format_code", "What the packet holds: see the constants"),
		word(5, 9, 16, "source_parity", "0xA7, or 0 in a header packet"),
		word(6, 1, 16, "frame_count", "Frames started by the FOS; 0 in what the NSSC-1 sends"),
		word(7, 1, 16, "line", "Line of the frame, from 0"),
		word(8, 1, 42, "time_code", "Spacecraft clock at the line's start, in 1/8192 s"),
		word(11, 9, 16, "observation", "Observation number; 0 in a header packet"),
		word(12, 1, 16, "frame_packets", "Packets in the frame"),
		word(13, 1, 16, "packet_words", "Data words in the packet"),
	}
}

// dataBit returns where a data word, counted from 1, lies in a packet's layout.
func dataBit(word int) int { return 8*AncillarySize + 16*(word-1) }

// ScienceLine is any packet but a log or a header packet.
var ScienceLine = scienceRecord("science_line", AncillarySize/2+MaxLineWords, spec("§3.2.3"), "One line of a dump of memory, as it was sent",
	append(ancillaryFields(), dict.Field{Name: "data", Bit: dataBit(1), Width: 16, Count: MaxLineWords, CountField: "packet_words", Doc: "The words, in the order of their addresses"}))

// Ancillary is what a packet's first 14 words say.
type Ancillary struct {
	Packet, Frame      uint16 // counts
	Code               Code
	Line, Lines, Words int
	Time               TimeCode
	Observation        uint8
}

// Record returns the type of the packet's record.
func (a *Ancillary) Record() *dict.Record {
	switch {
	case a.Words != MaxLineWords || a.Lines != 1:
	case a.Code == CodeHeader:
		return StandardHeaderPacket
	case a.Code == CodeLog:
		return UniqueDataLog
	}
	return ScienceLine
}

// Size returns the packet's length in bytes.
func (a *Ancillary) Size() int { return SegmentSize * Segments(a.Words) }

// ErrShort says that some bytes may yet become a packet.
var ErrShort = errors.New("the packet is cut short")

var (
	errSync      = errors.New("no packet starts here")
	errAncillary = errors.New("a packet's ancillary words do not agree")
	errSegment   = errors.New("a segment does not follow on from the one before")
	errFill      = errors.New("a packet's fill is damaged")
)

// CheckPacket reads the ancillary words of the packet that opens b, and makes every check
// that the format allows. It has no checksum, so nothing checks the data words.
func CheckPacket(b []byte) (a Ancillary, err error) {
	if n := min(len(b), 4); string(b[:n]) != (Sync + "\x00")[:n] {
		return a, errSync
	}
	if len(b) < AncillarySize {
		return a, ErrShort
	}
	word := func(n int) int { return int(binary.BigEndian.Uint16(b[2*n:])) }
	a = Ancillary{
		Packet: uint16(word(2)), Code: Code(b[10]), Frame: uint16(word(6)), Line: word(7),
		Time: TimeCode(binary.BigEndian.Uint64(b[16:]) >> 22), Observation: b[23], Lines: word(12), Words: word(13),
	}
	source := byte(SourceID)
	parity := byte(SourceParity)
	if a.Code == CodeHeader {
		source, parity = 0, 0
	}
	if a.Words < 1 || a.Words > MaxLineWords || a.Line >= a.Lines || b[21]&0x3F != 0 || b[22] != 0 || b[11] != parity ||
		[4]byte(b[6:]) != [4]byte{source, missionID, CodedLengths[Segments(a.Words)-1], secondaryHeaderSize} {
		return a, errAncillary
	}
	for n := 1; n < Segments(a.Words) && n*SegmentSize+SegmentOpening <= len(b); n++ {
		if s := b[n*SegmentSize:]; string(s[:3]) != Sync || int(s[3]) != n || !bytes.Equal(s[4:6], b[4:6]) {
			return a, errSegment
		}
	}
	if len(b) < a.Size() {
		return a, ErrShort
	}
	for n := (AncillarySize+SegmentOpening*(Segments(a.Words)-1))/2 + a.Words; 2*n < a.Size(); n++ {
		if word(n) != FillWord {
			return a, errFill
		}
	}
	return a, nil
}

// Layout appends the layout of a packet that has passed [CheckPacket].
func (a *Ancillary) Layout(dst, packet []byte) []byte {
	end := len(dst) + AncillarySize + 2*a.Words
	dst = append(dst, packet[:SegmentOpening]...)
	for segment := range slices.Chunk(packet[:a.Size()], SegmentSize) {
		dst = append(dst, segment[SegmentOpening:]...)
	}
	return dst[:end]
}
