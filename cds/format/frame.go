package format

import (
	"encoding/binary"
	"fmt"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

// The transfer frame, in bytes (§3.10.3 and §3.10.4). Its data is a frame number and four VCDUs.
const (
	FrameSize      = 2048
	SyncSize       = 8
	Interleave     = 8
	VCDUSize       = 446
	VCDUHeaderSize = 4
	VCDUDataSize   = VCDUSize - VCDUHeaderSize
	VCDUsPerFrame  = 4
	FrameDataSize  = 2 + VCDUsPerFrame*VCDUSize
)

// NoPacketStarts is the first header pointer of a VCDU that only goes on with a packet.
const NoPacketStarts = 511

// Parity is how many parity bytes each of the eight codewords has.
var Parity = [Interleave]int{94, 10, 30, 10, 60, 10, 30, 10}

// DataAt gives the byte of the frame that holds each byte of its data. After the sync marker come
// 255 rows of 8 bytes. Column c is codeword c, with its parity in its last rows; the data fills the other cells in order.
var DataAt = func() (at [FrameDataSize]int) {
	n := 0
	for cell := range FrameSize - SyncSize {
		if cell/Interleave < 255-Parity[cell%Interleave] {
			at[n] = SyncSize + cell
			n++
		}
	}
	return at
}()

// VCDUAt returns the byte of a frame's data at which a VCDU starts.
func VCDUAt(i int) int { return 2 + i*VCDUSize }

// The convolutional codes of packetized telemetry (§3.6.5). SoftwareCode feeds [TDMCode]; together they are PacketCode.
var (
	SoftwareCode = must(fec.NewConvolutional(fec.ConvParams{K: 11, Generators: []uint32{0o3403, 0o2423}}))
	PacketCode   = must(fec.NewConvolutional(fec.ConvParams{K: 14, Generators: []uint32{0o36575, 0o26042, 0o16723, 0o25715}}))
)

// CodeRate is the Reed-Solomon data bits per channel symbol.
const CodeRate = FrameDataSize / (4.0 * FrameSize)

// Codes are a transfer frame's sync marker and Reed-Solomon codes.
type Codes struct {
	Sync        [SyncSize]byte
	ReedSolomon [Interleave]*fec.ReedSolomon
}

// NewCodes builds them from resolved settings.
func NewCodes(s sim.Settings) (c *Codes, err error) {
	c = &Codes{}
	binary.BigEndian.PutUint64(c.Sync[:], uint64(s["sync_high"])<<32|uint64(s["sync_low"]))
	for k, parity := range Parity {
		p := fec.RSParams{Field: int(s["rs_field"]), FirstRoot: int(s["rs_centre"]) - parity/2, RootStep: int(s["rs_root_step"]), Parity: parity}
		if c.ReedSolomon[k], err = fec.NewReedSolomon(p); err != nil {
			return nil, fmt.Errorf("the settings rs_field, rs_root_step and rs_centre give no code: %w", err)
		}
	}
	return c, nil
}

func perVCDU(offset, size int, name, doc string) dict.Field {
	f := dict.Structural(row(0, size, name, doc))
	for i := range VCDUsPerFrame {
		f.At = append(f.At, 8*VCDUAt(i)+offset)
	}
	return f
}

// Frame is a layout over a transfer frame's data.
var Frame = dict.NewRecord(dict.Record{
	Name: "frame", Size: FrameDataSize, Streams: []string{StreamFrames, StreamSymbols}, Source: spec("§3.10.3 and §3.10.4"),
	Doc: "A transfer frame, and the headers of its four VCDUs. It has no time.",
	Fields: []dict.Field{
		dict.Wraps(row(0, 16, "number", "The frame sequence number")),
		perVCDU(0, 3, "vcid", "The virtual channel"),
		perVCDU(3, 20, "vcdu_sequence", "The VCDU's number in its channel"),
		perVCDU(23, 9, "first_header", "Where its first packet starts, or 511 if none does"),
		{Name: "rs_errors", Count: Interleave, Report: true, Unit: "bytes", Doc: "How many were corrected in each codeword", Source: ownWork},
		{Name: "passes", Report: true, Doc: "How many passes of the Viterbi decoder it took; 0 if it needed none", Source: ownWork},
	},
})

// FillRecord is the FILL packets that end a VCDU.
var FillRecord = dict.NewRecord(dict.Record{
	Name: "fill", Streams: []string{StreamFrames, StreamSymbols}, Source: spec("§3.10.5.16"), Doc: "The FILL packets that end a VCDU. It has no time.",
	Fields: []dict.Field{
		{Name: "apid", Fixed: new(int64(Fill)), Doc: "The application identifier, which is all of the packet"},
		dict.Derived(0, "vcid", "", "The virtual channel"),
		dict.Derived(0, "size", "bytes", "What was left of the VCDU"),
	},
})

var (
	ownWork   = dict.Assumed("the decoder's own report")
	ccsdsCode = dict.Assumed("GLL-3-280, §3.6.4 gives only the lengths of the Reed-Solomon codes; the field and the roots are those of CCSDS")
)

func hex(s dict.Setting) dict.Setting {
	s.Hex = true
	return forGround(s)
}

var framePart = part{
	records: []*dict.Record{Frame, TDMFrame, FillRecord},
	settings: []dict.Setting{
		hex(setting("sync_high", 0x034776C7, 0, 1<<32-1, dict.Assumed("GLL-3-280, §3.10.3 gives only its length"), "The first 32 bits of the transfer frame's sync marker")),
		hex(setting("sync_low", 0x272895B0, 0, 1<<32-1, dict.Assumed("GLL-3-280, §3.10.3 gives only its length"), "Its last 32 bits")),
		hex(setting("rs_field", 0x187, 0x101, 0x1FF, ccsdsCode, "The Reed-Solomon field's polynomial, in the plain basis")),
		forGround(setting("rs_root_step", 11, 1, 254, ccsdsCode, "The roots are powers of β = α to this power")),
		forGround(setting("rs_centre", 128, 47, 208, ccsdsCode, "With 2E parity bytes, the roots are β^j for j from this − E to this + E − 1")),
	},
	constants: []dict.Constant{
		{Name: "Reed-Solomon strengths", Value: "94, 10, 30, 10, 60, 10, 30 and 10 parity bytes", Source: spec("§3.6.4, which is garbled; the published code")},
		{Name: "transfer frame", Value: "255 rows of 8 bytes after the sync marker; VCDUs start at bytes 10, 456, 902 and 1356", Source: dict.Flight("the arrival times in test_image_barc.udr")},
		{Name: "convolutional codes", Value: "3403 and 2423 octal, then 171 and 133", Source: spec("§3.6.5; the one factoring of the published (14,1/4) code")},
		dict.Rule("inverted symbols", "none, in either convolutional code", "GLL-3-280, §3.6.5 does not say, nor do the published generators"),
		dict.Rule("randomiser", "none", "GLL-3-280, §3.10.3 tells of none"),
		dict.Rule("coded reserve", "its first byte in LPW is 1 while EUV has the section that it shares with HIC", "nothing public tells a decoder which has it"),
	},
}
