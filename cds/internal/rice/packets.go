package rice

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bitstream"
)

// AACS appends the data area of AACS3, for 20 or 40 sets of 12 bytes. Like
// the other five, it does so even if they expand, and panics at any other size.
func AACS(dst, sets []byte) []byte { return pack(dst, sets, &format.Rice.AACS) }

// MAG appends the data area of MAG3, for 8, 16 or 24 sets of 20 bytes.
func MAG(dst, sets []byte) []byte { return pack(dst, sets, &format.Rice.MAG) }

// PLS appends the data area of PLS3, for 9 sets of 51 bytes.
func PLS(dst, sets []byte) []byte { return pack(dst, sets, &format.Rice.PLS) }

// PPR appends the data area of PPR2, for 20 sets of 18 bytes.
func PPR(dst, sets []byte) []byte { return pack(dst, sets, &format.Rice.PPR) }

// Burst appends the data area of PPR4, for 14 sets of 22 bytes.
func Burst(dst, sets []byte) []byte { return pack(dst, sets, &format.Rice.Burst) }

// UVS appends the data area of UVS3, for 1 to 5 sets of 84 bytes.
func UVS(dst, sets []byte) []byte { return pack(dst, sets, &format.Rice.UVS) }

func pack(dst, sets []byte, layout *format.RiceLayout) []byte {
	count := len(sets) / layout.SetSize
	if count*layout.SetSize != len(sets) || !slices.Contains(layout.Sets, count) {
		panic(fmt.Sprintf("rice: %d bytes are not %v sets of %d", len(sets), layout.Sets, layout.SetSize))
	}
	dst = append(dst, cmp.Or(layout.Spare, byte(count)))
	for set := range slices.Chunk(sets, layout.SetSize) {
		dst = append(dst, set[:layout.Raw]...)
	}
	var w bitstream.Writer
	var room [MaxBlock]uint16
	w.Reset(dst)
	for _, c := range layout.Channels {
		var previous uint16
		for at := c.At; at < len(sets); at += layout.Block * c.Step {
			values := gather(room[:layout.Block], sets[at:], c)
			width := 8
			if c.Word {
				width = 15
				for i, v := range values {
					w.Put(uint32(v&1), 1)
					values[i] = v >> 1
				}
			}
			previous = send(&w, at == c.At, previous, values, width)
		}
	}
	return w.Finish()
}

// gather fills a block with a channel's values, as they go to the compressor.
func gather(values []uint16, data []byte, c format.RiceChannel) []uint16 {
	for i := range values {
		switch value := data[i*c.Step:]; {
		case c.Word:
			values[i] = binary.BigEndian.Uint16(value)
		case c.Reversed:
			values[i] = uint16(bits.Reverse8(value[0]))
		default:
			values[i] = uint16(value[0])
		}
	}
	for i := len(values) - 1; i > 0 && c.Turn != 0; i-- {
		values[i] += values[0] - values[i-1] - c.Turn
	}
	return values
}

// send writes a block, and returns its last value. The first value of a channel's first block is its reference.
func send(w *bitstream.Writer, first bool, previous uint16, values []uint16, width int) uint16 {
	if first {
		previous = values[0]
		values = values[1:]
		w.Put(uint32(previous), width)
	}
	var b Block
	b.Plan(previous, values, width)
	b.Write(w)
	return values[len(values)-1]
}

// NIMS appends the data of a half minor frame, filled to a byte. The samples, of 10 bits,
// come detector by detector, with 4, 8, 12, 16 or 20 of each. It panics at any other size.
func NIMS(dst []byte, samples []uint16, perDetector int) []byte {
	if perDetector < 4 || perDetector > 20 || perDetector%4 != 0 || len(samples)%perDetector != 0 {
		panic(fmt.Sprintf("rice: %d NIMS samples cannot have %d for each detector", len(samples), perDetector))
	}
	const width = 10
	var w bitstream.Writer
	var room [MaxBlock]uint16
	w.Reset(dst)
	for detector := range slices.Chunk(samples, perDetector) {
		for i, x := range detector {
			room[i] = x & (1<<width - 1)
		}
		var previous uint16
		for at := 0; at < perDetector; at += format.Rice.NIMSBlock {
			previous = send(&w, at == 0, previous, room[at:min(at+format.Rice.NIMSBlock, perDetector)], width)
		}
	}
	return w.Finish()
}
