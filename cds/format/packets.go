package format

import (
	"cmp"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// TimeForm is how a packet gives its time (§3.10.5).
type TimeForm struct {
	// RIMBits are the low bits of the RIM count. Unit, if not 0, is the ticks in each count of a byte that follows them.
	RIMBits int
	Unit    int64
}

// The forms of time.
var (
	HalfRRR   = TimeForm{20, 0}
	RRR       = TimeForm{24, 0}
	HalfRRRMF = TimeForm{20, MinorFrame}
	RRRMF     = TimeForm{24, MinorFrame}
	RRRHalfMF = TimeForm{24, MinorFrame / 2}
	// HalfRRRHalfMF is that of NIMS2 to NIMS7, which send its last byte even when they include no time.
	HalfRRRHalfMF = TimeForm{20, MinorFrame / 2}
)

// Bits returns its size.
func (f TimeForm) Bits() int {
	if f.Unit == 0 {
		return f.RIMBits
	}
	return f.RIMBits + 8
}

// Virtual channels (§3.10.4).
const (
	PriorityChannel = 0
	RealTimeChannel = 1
	PlaybackChannel = 2
	CoverageChannel = 3
	FillChannel     = 4
	Channels        = 8
	// Returned is added to the channel of a VCDU that has been dumped to tape and read back.
	Returned = 4
)

// Before reports whether one VCDU sequence number comes before another.
func Before(a, b int) bool { return (a-b)&(1<<19) != 0 }

// MaxPacketData is the most bytes in a packet's data area.
const MaxPacketData = 511

// Fill is the one-byte packet that ends a VCDU (§3.10.5.16).
const Fill = 0x39

// PacketType is one row of Table 28, with its header from §3.10.5.
type PacketType struct {
	Name    string
	APID    int
	Channel int
	FIDBits int
	Time    TimeForm
	// TimeEvery says that the time is included when the sequence number is a multiple of it, whatever other rule the type has.
	TimeEvery int
	// The size of its data area is from Least to Most, in steps of Step.
	Least, Most, Step int
	Source            dict.Source
}

// The real-time packet types.
var (
	UVS1  = &PacketType{"UVS1", 42, RealTimeChannel, 0, RRR, 128, 273, 273, 1, spec("§3.10.5.15.1")}
	HIC1  = &PacketType{"HIC1", 43, RealTimeChannel, 4, HalfRRR, 4, 94, 375, 1, spec("§3.10.5.5.1")}
	EUV1  = &PacketType{"EUV1", 44, RealTimeChannel, 0, RRR, 128, 273, 273, 1, spec("§3.10.5.6.1")}
	PLS1  = &PacketType{"PLS1", 45, RealTimeChannel, 4, HalfRRRMF, 16, 225, 225, 1, spec("§3.10.5.9.1")}
	NIMS1 = &PacketType{"NIMS1", 46, RealTimeChannel, 0, RRRHalfMF, 16, 5, 511, 1, spec("§3.10.5.8.1")}
	PWH1  = &PacketType{"PWH1", 47, FillChannel, 0, RRRMF, 1, 435, 435, 1, spec("§3.10.5.11.1")}
	DDS1  = &PacketType{"DDS1", 48, RealTimeChannel, 4, HalfRRRMF, 8, 2, 182, 2, spec("§3.10.5.3.1")}
	EPD1  = &PacketType{"EPD1", 49, RealTimeChannel, 4, HalfRRRMF, 128, 35, 508, 1, spec("§3.10.5.4.1")}
	MAG1  = &PacketType{"MAG1", 50, RealTimeChannel, 4, HalfRRRMF, 16, 6, 180, 6, spec("§3.10.5.7.1")}
	PWL1  = &PacketType{"PWL1", 51, RealTimeChannel, 4, HalfRRRMF, 32, 1, 511, 1, spec("§3.10.5.12.1")}
	PWL2  = &PacketType{"PWL2", 52, RealTimeChannel, 4, HalfRRRMF, 32, 1, 511, 1, spec("§3.10.5.12.2")}
	AACS1 = &PacketType{"AACS1", 53, RealTimeChannel, 0, RRR, 32, 14, 252, 14, spec("§3.10.5.2.1")}
	OPN1  = &PacketType{"OPN1", 54, PriorityChannel, 0, RRRMF, 1, 1, 511, 1, spec("§3.10.5.14.1")}
	OPN2  = &PacketType{"OPN2", 55, PriorityChannel, 0, RRRMF, 1, 6, 511, 1, spec("§3.10.5.14.2")}
	ENG1  = &PacketType{"ENG1", 56, PriorityChannel, 0, RRRMF, 32, 356, 356, 1, spec("§3.10.5.1.1")}
)

// The playback packet types.
var (
	UVS2  = &PacketType{"UVS2", 1, PlaybackChannel, 0, RRRMF, 16, 84, 420, 84, spec("§3.10.5.15.2")}
	HIC2  = &PacketType{"HIC2", 2, PlaybackChannel, 0, RRRMF, 16, 12, 240, 12, spec("§3.10.5.5.2")}
	EUV2  = &PacketType{"EUV2", 3, PlaybackChannel, 0, RRRMF, 16, 12, 252, 12, spec("§3.10.5.6.2")}
	PLS2  = &PacketType{"PLS2", 4, PlaybackChannel, 0, RRRMF, 16, 51, 459, 51, spec("§3.10.5.9.2")}
	NIMS2 = &PacketType{"NIMS2", 5, PlaybackChannel, 4, HalfRRRHalfMF, 128, 1, 511, 1, spec("§3.10.5.8.2")}
	NIMS3 = &PacketType{"NIMS3", 6, PlaybackChannel, 4, HalfRRRHalfMF, 128, 1, 511, 1, spec("§3.10.5.8.3")}
	NIMS4 = &PacketType{"NIMS4", 7, PlaybackChannel, 4, HalfRRRHalfMF, 128, 1, 511, 1, spec("§3.10.5.8.4")}
	PWH5  = &PacketType{"PWH5", 8, PlaybackChannel, 8, RRRMF, 16, 216, 432, 216, spec("§3.10.5.11.5")}
	DDS2  = &PacketType{"DDS2", 9, PlaybackChannel, 0, RRRMF, 8, 2, 256, 2, spec("§3.10.5.3.2")}
	EPD2  = &PacketType{"EPD2", 10, PlaybackChannel, 0, RRRMF, 16, 76, 228, 76, spec("§3.10.5.4.2")}
	PPR1  = &PacketType{"PPR1", 11, PlaybackChannel, 0, RRRMF, 32, 18, 360, 18, spec("§3.10.5.10.1")}
	MAG2  = &PacketType{"MAG2", 12, PlaybackChannel, 0, RRRMF, 16, 20, 480, 20, spec("§3.10.5.7.2")}
	PWL3  = &PacketType{"PWL3", 13, PlaybackChannel, 0, RRRMF, 32, 20, 240, 20, spec("§3.10.5.12.3")}
	AACS2 = &PacketType{"AACS2", 14, PlaybackChannel, 0, RRRMF, 1, 12, 480, 12, spec("§3.10.5.2.2")}
	PWH2  = &PacketType{"PWH2", 15, PlaybackChannel, 8, RRRMF, 16, 64, 256, 64, spec("§3.10.5.11.2")}
	PWH3  = &PacketType{"PWH3", 16, PlaybackChannel, 8, RRRMF, 16, 160, 320, 160, spec("§3.10.5.11.3")}
	PWH4  = &PacketType{"PWH4", 17, PlaybackChannel, 8, RRRMF, 16, 394, 394, 394, spec("§3.10.5.11.4")}
	OPN3  = &PacketType{"OPN3", 18, PriorityChannel, 0, RRRMF, 1, 1, 511, 1, spec("§3.10.5.14.3")}
	OPN4  = &PacketType{"OPN4", 19, PriorityChannel, 0, RRRMF, 1, 6, 511, 1, spec("§3.10.5.14.4")}
	ENG2  = &PacketType{"ENG2", 20, PlaybackChannel, 0, RRRMF, 1, 89, 356, 89, spec("§3.10.5.1.2")}
	PPR3  = &PacketType{"PPR3", 21, PlaybackChannel, 0, RRR, 128, 308, 308, 22, spec("§3.10.5.10.3")}
	SSI1  = &PacketType{"SSI1", 30, PlaybackChannel, 4, HalfRRRMF, 64, 4, 511, 1, spec("§3.10.5.13.1")}
	SSI2  = &PacketType{"SSI2", 31, PlaybackChannel, 4, HalfRRRMF, 64, 326, 326, 1, spec("§3.10.5.13.2")}
	SSI3  = &PacketType{"SSI3", 32, PlaybackChannel, 4, HalfRRRMF, 1, 13, 15, 2, spec("§3.10.5.13.3")}
	UVS3  = &PacketType{"UVS3", 33, PlaybackChannel, 0, RRRMF, 16, 2, 420, 1, spec("§3.10.5.15.3")}
	PLS3  = &PacketType{"PLS3", 34, PlaybackChannel, 0, RRRMF, 16, 2, 459, 1, spec("§3.10.5.9.3")}
	MAG3  = &PacketType{"MAG3", 35, PlaybackChannel, 0, RRRMF, 16, 2, 480, 1, spec("§3.10.5.7.3")}
	PPR2  = &PacketType{"PPR2", 36, PlaybackChannel, 0, RRRMF, 32, 2, 360, 1, spec("§3.10.5.10.2")}
	AACS3 = &PacketType{"AACS3", 37, PlaybackChannel, 0, RRRMF, 1, 2, 480, 1, spec("§3.10.5.2.3")}
	NIMS5 = &PacketType{"NIMS5", 38, PlaybackChannel, 4, HalfRRRHalfMF, 128, 1, 511, 1, spec("§3.10.5.8.5")}
	NIMS6 = &PacketType{"NIMS6", 39, PlaybackChannel, 4, HalfRRRHalfMF, 128, 1, 511, 1, spec("§3.10.5.8.6")}
	NIMS7 = &PacketType{"NIMS7", 40, PlaybackChannel, 4, HalfRRRHalfMF, 128, 1, 511, 1, spec("§3.10.5.8.7")}
	PPR4  = &PacketType{"PPR4", 41, PlaybackChannel, 0, RRR, 128, 2, 308, 1, spec("§3.10.5.10.4")}
)

// The packet types of record rate change coverage.
var (
	HIC3  = &PacketType{"HIC3", 22, CoverageChannel, 0, RRRMF, 1, 12, 216, 12, spec("§3.10.5.5.3")}
	PLS4  = &PacketType{"PLS4", 24, CoverageChannel, 0, RRRMF, 1, 51, 255, 51, spec("§3.10.5.9.4")}
	DDS3  = &PacketType{"DDS3", 25, CoverageChannel, 0, RRRMF, 1, 2, 62, 2, spec("§3.10.5.3.3")}
	EPD3  = &PacketType{"EPD3", 26, CoverageChannel, 0, RRRMF, 1, 76, 228, 76, spec("§3.10.5.4.3")}
	MAG4  = &PacketType{"MAG4", 27, CoverageChannel, 0, RRRMF, 1, 20, 360, 20, spec("§3.10.5.7.4")}
	PWL4  = &PacketType{"PWL4", 28, CoverageChannel, 0, RRRMF, 1, 20, 360, 20, spec("§3.10.5.12.4")}
	AACS4 = &PacketType{"AACS4", 29, CoverageChannel, 0, RRRMF, 1, 12, 216, 12, spec("§3.10.5.2.4")}
)

// PacketTypes is Table 28, less [Fill].
var PacketTypes = []*PacketType{
	UVS1, HIC1, EUV1, PLS1, NIMS1, PWH1, DDS1, EPD1, MAG1, PWL1, PWL2, AACS1, ENG1, OPN1, OPN2,
	UVS2, HIC2, EUV2, PLS2, NIMS2, NIMS3, NIMS4, PWH5, DDS2, EPD2, PPR1, MAG2, PWL3, AACS2, PWH2, PWH3, PWH4,
	OPN3, OPN4, ENG2, PPR3, SSI1, SSI2, SSI3, UVS3, PLS3, MAG3, PPR2, AACS3, NIMS5, NIMS6, NIMS7, PPR4,
	HIC3, PLS4, DDS3, EPD3, MAG4, PWL4, AACS4,
}

// plainTypes holds the uncompressed type of each pair, under the compressed one's identifier.
var plainTypes = func() (plain [128]*PacketType) {
	for _, pair := range [][2]*PacketType{
		{AACS2, AACS3}, {MAG2, MAG3}, {NIMS2, NIMS5}, {NIMS3, NIMS6}, {NIMS4, NIMS7}, {PLS2, PLS3}, {PPR1, PPR2}, {PPR3, PPR4}, {UVS2, UVS3},
	} {
		plain[pair[1].APID] = pair[0]
	}
	return plain
}()

// Counter returns the identifier under which the type's sequence numbers are kept. A Rice-compressed type shares its uncompressed one's (§3.10.5).
func (t *PacketType) Counter() int { return cmp.Or(plainTypes[t.APID], t).APID }

// ByAPID holds each type under its application identifier.
var ByAPID = func() (types [128]*PacketType) {
	for _, t := range PacketTypes {
		types[t.APID] = t
	}
	return types
}()

// The fixed header: Figure 28.
var (
	headerTimed    = Piece{0, 1}
	headerAPID     = Piece{1, 7}
	headerSize     = Piece{8, 9}
	headerSequence = Piece{17, 7}
)

// FixedHeaderSize is in bytes.
const FixedHeaderSize = 3

// Header is a packet's.
type Header struct {
	Type           *PacketType
	Timed          bool
	Size, Sequence int
	FID            int
	// Tick is its time. As read, it has only as many bits of the RIM count as were sent.
	Tick int64
}

// optional returns the places of the format identifier, the RIM count and the count after that.
func (h *Header) optional() (fid, rim, fraction Piece) {
	fid = Piece{8 * FixedHeaderSize, h.Type.FIDBits}
	rim.Offset = fid.Offset + fid.Size
	if h.Timed {
		rim.Size = h.Type.Time.RIMBits
		fraction.Size = h.Type.Time.Bits() - h.Type.Time.RIMBits
	}
	fraction.Offset = rim.Offset + rim.Size
	if !h.Timed && h.Type.Time == HalfRRRHalfMF {
		fraction = Piece{8 * (FixedHeaderSize + 1), 8}
	}
	return fid, rim, fraction
}

// Length returns the header's size in bytes.
func (h *Header) Length() int {
	_, _, last := h.optional()
	return (last.Offset + last.Size + 7) / 8
}

// Append adds the header to dst.
func (h *Header) Append(dst []byte) []byte {
	dst = append(dst, make([]byte, h.Length())...)
	put := func(p Piece, v int64) {
		if p.Size > 0 {
			bits.Put(dst[len(dst)-h.Length():], p.Offset, p.Size, uint64(v))
		}
	}
	fid, rim, fraction := h.optional()
	if h.Timed {
		put(headerTimed, 1)
	}
	put(headerAPID, int64(h.Type.APID))
	put(headerSize, int64(h.Size))
	put(headerSequence, int64(h.Sequence))
	put(fid, int64(h.FID))
	put(rim, h.Tick/RIM)
	put(fraction, h.Tick%RIM/max(h.Type.Time.Unit, 1))
	return dst
}

func (p Piece) of(b []byte) int {
	if p.Size == 0 {
		return 0
	}
	return int(bits.Get(b, p.Offset, p.Size))
}

// ReadFixedHeader reads a packet's first three bytes, and reports whether a packet can open so.
func ReadFixedHeader(b []byte) (h Header, ok bool) {
	h = Header{Type: ByAPID[headerAPID.of(b)], Timed: headerTimed.of(b) == 1, Size: headerSize.of(b), Sequence: headerSequence.of(b)}
	t := h.Type
	return h, t != nil && t.Least <= h.Size && h.Size <= t.Most && (h.Size-t.Least)%t.Step == 0 && (h.Timed || h.Sequence%t.TimeEvery != 0)
}

// ReadOptional reads the rest of the header from a packet's start, and reports whether its time can be.
func (h *Header) ReadOptional(b []byte) bool {
	fid, rim, fraction := h.optional()
	within := int64(fraction.of(b)) * h.Type.Time.Unit
	h.FID = fid.of(b)
	h.Tick = int64(rim.of(b))*RIM + within
	return within < RIM
}

// SetHeader fills in the header fields with which a packet's record opens.
func SetHeader(r *sim.Record, h *Header) {
	r.Value("apid").Set(int64(h.Type.APID))
	r.Value("sequence").Set(int64(h.Sequence))
	r.Value("time_included").Set(0)
	if h.Timed {
		r.Value("time_included").Set(1)
	}
	if h.Type.FIDBits > 0 {
		r.Value("format_id").Set(int64(h.FID))
	}
}
