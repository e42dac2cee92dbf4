package ground

import (
	"encoding/binary"

	"github.com/flatsat-sim/flatsat/fds/format"
)

// frame is a minor frame that the synchronizer found.
type frame struct {
	format *format.Format
	bytes  []byte
	pos    int64
	offset int64
	// cut marks the start of a frame in which the input ends.
	cut       bool
	corrected [format.Interleave]byte

	header
	// count is the FDS count in ticks. Unless known, only its part within a MOD 2¹⁶ count is.
	count int64
	known bool
}

// header is what a header tells of the count.
type header struct {
	countByte int64
	// phase is the count within a MOD 2¹⁶ count, in ticks.
	phase int64
}

// high reports whether countByte is the MOD 2¹⁶ count's high byte.
func (h header) high() bool { return h.phase/format.Mod60%2 == 1 }

// fits reports whether a count could have given the header.
func (h header) fits(count int64) bool {
	b := count / format.Mod65536
	if h.high() {
		b >>= 8
	}
	return count%format.Mod65536 == h.phase && b&0xFF == h.countByte
}

func (f *frame) spacecraft() int64 { return 2 - int64(f.bytes[4]&1) }

// readHeader reports false for a count at which no frame of the format starts.
func readHeader(f *format.Format, b []byte) (header, bool) {
	if len(b) < f.HeaderAt()+format.HeaderBits/8 {
		return header{}, false
	}
	word := int64(binary.BigEndian.Uint32(b[f.HeaderAt()+4:]))
	mod60 := word >> 10 & 63
	line := word & 1023
	grid := f.Period
	switch f {
	case format.CR7a:
		line = 1
		if inner := format.CR7aHeaderBits / 8; len(b) >= inner+7 && (b[inner+5] != b[5] || b[inner+6]>>2 != b[6]>>2) {
			return header{}, false // its engineering frame tells another count
		}
	case format.GS4b: // §5.6.5: the line at which PB14 starts is not controlled
		grid = format.Line
	}
	lineStart := mod60*format.Mod60 + (line-1)*format.Line
	h := header{word >> 16 & 0xFF, (lineStart + grid - 1) / grid * grid}
	return h, mod60 < 60 && line >= 1 && line <= 800 && h.phase < lineStart+format.Line
}
