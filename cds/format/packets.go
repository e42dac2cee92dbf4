package format

import (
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
	FillChannel     = 4
	Channels        = 8
)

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

// The packet types.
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
	ENG1  = &PacketType{"ENG1", 56, PriorityChannel, 0, RRRMF, 32, 356, 356, 1, spec("§3.10.5.1.1")}

	PacketTypes = []*PacketType{UVS1, HIC1, EUV1, PLS1, NIMS1, PWH1, DDS1, EPD1, MAG1, PWL1, PWL2, AACS1, ENG1}
)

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
	if rim.Offset = fid.Offset + fid.Size; h.Timed {
		rim.Size, fraction.Size = h.Type.Time.RIMBits, h.Type.Time.Bits()-h.Type.Time.RIMBits
	}
	fraction.Offset = rim.Offset + rim.Size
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
	h.FID, h.Tick = fid.of(b), int64(rim.of(b))*RIM+within
	return within < RIM
}

// SetHeader fills in the header fields with which a packet's record opens.
func SetHeader(r *sim.Record, h *Header) {
	r.Value("apid").Set(int64(h.Type.APID))
	r.Value("sequence").Set(int64(h.Sequence))
	if r.Value("time_included").Set(0); h.Timed {
		r.Value("time_included").Set(1)
	}
	if h.Type.FIDBits > 0 {
		r.Value("format_id").Set(int64(h.FID))
	}
}
