package format

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

// TDMSync opens every TDM frame (§3.9.2.1).
const TDMSync = 0x03915ED3

// Sizes in bytes.
const (
	TDMHeaderSize   = 12
	EngineeringSize = 88
)

// TDMFormat is one kind of TDM frame.
type TDMFormat struct {
	Name string
	// RealTime and Record are its identifiers (Tables 1 and 1A). A record format has no real-time identifier.
	RealTime, Record int64
	Bytes            int
	// Every is the minor frames from one to the next, and Ticks the ticks where there are several in one.
	Every, Ticks int64
	Contents
}

// Period returns the ticks from one frame to the next, or 0 if its clock follows no progression.
func (f *TDMFormat) Period() int64 { return f.Every*MinorFrame + f.Ticks }

// The real-time formats.
var (
	EHR = &TDMFormat{Name: "EHR", RealTime: 0x01, Bytes: 100, Every: 1, Contents: engineeringOnly}
	ESS = &TDMFormat{Name: "ESS", RealTime: 0x1D, Bytes: 100, Every: 30, Contents: engineeringOnly}
	ELS = &TDMFormat{Name: "ELS", RealTime: 0x1E, Bytes: 100, Every: 120, Contents: engineeringOnly}

	// TDMFormats lists every kind of frame.
	TDMFormats = slices.Concat([]*TDMFormat{EHR, ESS, ELS}, RecordFormats, []*TDMFormat{BOTR, EOTR})
)

// TDMFormatOf returns the format that a header names, or nil if it names none or its clock cannot be.
func TDMFormatOf(header []byte) *TDMFormat {
	fid := int64(binary.BigEndian.Uint16(header[4:]))
	for _, f := range TDMFormats {
		if f.RealTime == fid>>11 && (f.RealTime != 0 || f.Record == fid&0x1F || f == LPW && f.Record|Phase1Bit == fid&0x1F) && f.mayRead(header) {
			return f
		}
	}
	return nil
}

// mayRead reports whether a header's clock is one of the format's.
func (f *TDMFormat) mayRead(header []byte) bool {
	if f.IsMarker() {
		return bytes.Count(header[6:TDMHeaderSize], []byte{MarkerFill}) >= 5
	}
	tick, ok := TDMClock(header).Tick()
	return ok && tick%cmp.Or(f.Ticks, MinorFrame) == 0
}

// TDMClock returns the clock in a header (Figure 5).
func TDMClock(header []byte) SCLK {
	return SCLK{
		RIM:   int64(binary.BigEndian.Uint32(header[6:]) >> 8),
		Mod91: int64(header[9]),
		Mod10: int64(header[10]),
		Mod8:  int64(header[11]),
	}
}

// KPRByte is the alternating ones and zeros that follow a power-on reset (§3.9.21).
const KPRByte = 0xAA

// TDMCode is the MDS's convolutional code, which all on the high-rate channel passes through (§3.4.4).
var TDMCode = must(fec.NewConvolutional(fec.ConvParams{K: 7, Generators: []uint32{0o171, 0o133}}))

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// TDMFrame is Tables 4 and 5, and Figure 5.
var TDMFrame = dict.NewRecord(dict.Record{
	Name: "tdm_frame", Size: TDMHeaderSize, Streams: []string{StreamTDM, StreamSymbols}, Source: spec("§3.9.2"), Doc: "The header of a TDM frame, or of an LPW frame that is embedded in others.",
	Fields: []dict.Field{
		{Name: "format", Kind: dict.Text, Doc: "EHR, ESS or ELS; a record format of Table 1A; or BOTR or EOTR, which mark a track's ends"},
		{Name: "sync", Width: 32, Fixed: new(int64(TDMSync)), Doc: "The frame synchronization code"},
		dict.Structural(row(32, 5, "real_time_id", "The real-time format, or 0 in a frame for the recorder")),
		dict.Structural(row(37, 1, "memory_readout", "1 if a memory readout replaces variable packets 1 to 7")),
		dict.Structural(row(38, 2, "map", "The commutation map")),
		dict.Structural(row(40, 3, "map_sequence", "How often that map has changed")),
		dict.Structural(row(43, 5, "record_id", "The record format, or 0 if nothing is being recorded. LPW is 0x13, or 0x1B from Phase 1")),
		dict.Wraps(row(48, 24, "rim", "The real-time image count, of 60⅔ s")),
		dict.Structural(row(72, 8, "mod91", "The minor frame, of ⅔ s")),
		dict.Structural(row(80, 8, "mod10", "The real-time interrupt, of 66⅔ ms")),
		dict.Structural(row(88, 8, "mod8", "The count of 8⅓ ms")),
	},
})

// EngineeringID is the part of a format identifier that tells how to read an engineering frame: its low six bits in an EFID.
type EngineeringID struct{ MemoryReadout, Map, MapSequence int64 }

// EFID returns the byte that goes before a frame of a rate in ENG1 or ENG2 (§3.10.5.1.1).
func (id EngineeringID) EFID(rate int64) byte {
	return byte(rate<<6 | id.MemoryReadout<<5 | id.Map<<3 | id.MapSequence)
}

// ReadEFID undoes [EngineeringID.EFID].
func ReadEFID(b byte) (id EngineeringID, rate int64) {
	return EngineeringID{MemoryReadout: int64(b >> 5 & 1), Map: int64(b >> 3 & 3), MapSequence: int64(b & 7)}, int64(b >> 6)
}

// TDMEngineeringID returns that of a TDM header (Table 5).
func TDMEngineeringID(header []byte) EngineeringID {
	id, _ := ReadEFID(byte(binary.BigEndian.Uint16(header[4:]) >> 5))
	return id
}

// User is a subsystem with a section in the LPW frame, real-time packets, or both.
type User int

// The users. The first ten are the columns of Table 30, in its order.
const (
	MAG User = iota
	EPD
	PLS
	PWS
	DDS
	HIC
	EUV
	UVS
	NIMS
	AACS
	PPR
	SSI
	Users // how many there are
)

// The other parts of a minor frame's data, which some formats and packets carry by themselves.
const (
	// Engineering is the engineering frame, after its EFID where a packet carries it.
	Engineering = Users + iota
	// Position is the six angles with which AACS's section opens.
	Position
	// PWSLow is PWS's section without its wideband waveform.
	PWSLow
	// Burst is a data set of BPT.
	Burst
	Parts // how many there are, with the users
)

// UserOrder is that in which they are served. AACS is first, since the others take the spin from it.
var UserOrder = []User{AACS, MAG, EPD, PLS, PWS, DDS, HIC, EUV, UVS, NIMS, PPR, SSI}

// Piece is some bits of a frame, by their offset and size.
type Piece struct{ Offset, Size int }

// In returns a piece of whole bytes.
func (p Piece) In(frame []byte) []byte { return frame[p.Offset/8:][:p.Size/8] }

// Gather appends some pieces of a frame to dst.
func Gather(dst, frame []byte, pieces []Piece) []byte {
	for _, p := range pieces {
		dst = append(dst, p.In(frame)...)
	}
	return dst
}

// Scatter undoes [Gather].
func Scatter(frame []byte, pieces []Piece, src []byte) {
	for _, p := range pieces {
		src = src[copy(p.In(frame), src):]
	}
}

// LPWSections is Table 10A. A user's pieces, joined, are its section: for PWS, the low-rate data and then the high-rate.
var LPWSections = [Users][]Piece{
	UVS:  {{800, 672}},
	HIC:  {{1472, 96}},
	EUV:  {{1472, 96}},
	SSI:  {{1568, 96}},
	PLS:  {{1664, 408}},
	NIMS: {{2072, 24}},
	DDS:  {{2528, 16}},
	EPD:  {{2560, 400}, {3392, 208}},
	PPR:  {{3600, 144}},
	MAG:  {{3744, 80}, {4256, 80}},
	PWS:  {{4336, 160}, {2096, 432}, {2960, 432}, {3824, 432}, {4688, 432}},
	AACS: {{4496, 192}},
}

// LPWReserve is the byte at which the coded reserve starts. We set it to 1 while EUV has the section that it shares with HIC.
const LPWReserve = 2544 / 8

// SectionSize returns the bytes in a user's section.
func SectionSize(u User) (bytes int) {
	for _, p := range LPWSections[u] {
		bytes += p.Size / 8
	}
	return bytes
}

// LongestLPWRecord is the most minor frames that a record's sections may span.
const LongestLPWRecord = 4 * FramesPerRIM
