package rice

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/bitstream"
)

// AACS appends the sets in the data area of AACS3, as AACS2 has them. Like the others, it returns dst as it was after an error.
func AACS(dst, data []byte) ([]byte, error) { return unpack(dst, data, &format.Rice.AACS) }

// MAG appends the sets of MAG3, as MAG2 has them.
func MAG(dst, data []byte) ([]byte, error) { return unpack(dst, data, &format.Rice.MAG) }

// PLS appends the sets of PLS3, as PLS2 has them.
func PLS(dst, data []byte) ([]byte, error) { return unpack(dst, data, &format.Rice.PLS) }

// PPR appends the sets of PPR2, as PPR1 has them.
func PPR(dst, data []byte) ([]byte, error) { return unpack(dst, data, &format.Rice.PPR) }

// Burst appends the sets of PPR4, as PPR3 has them.
func Burst(dst, data []byte) ([]byte, error) { return unpack(dst, data, &format.Rice.Burst) }

// UVS appends the sets of UVS3, as UVS2 has them.
func UVS(dst, data []byte) ([]byte, error) { return unpack(dst, data, &format.Rice.UVS) }

// countOf returns how many sets a count byte stands for.
func countOf(b byte, layout *format.RiceLayout) (int, error) {
	switch {
	case layout.Spare == 0 && slices.Contains(layout.Sets, int(b)):
		return int(b), nil
	case layout.Spare == 0:
		return 0, fmt.Errorf("%w: it is %d, and must be one of %v", ErrCount, b, layout.Sets)
	case b != layout.Spare:
		return 0, fmt.Errorf("%w: it is %d, and must be %d", ErrCount, b, layout.Spare)
	}
	return layout.Sets[0], nil
}

func unpack(dst, data []byte, layout *format.RiceLayout) ([]byte, error) {
	if len(data) == 0 {
		return dst, ErrShort
	}
	count, err := countOf(data[0], layout)
	if err != nil {
		return dst, err
	}
	r := bitstream.Reader{Data: data, Bit: 8}
	out := slices.Grow(dst, count*layout.SetSize)[:len(dst)+count*layout.SetSize]
	sets := out[len(dst):]
	for set := range slices.Chunk(sets, layout.SetSize) {
		for i := range layout.Raw {
			set[i] = byte(r.Take(8))
		}
	}
	var room [maxBlock]uint16
	values := room[:layout.Block]
	for _, c := range layout.Channels {
		for at := c.At; at < len(sets); at += layout.Block * c.Step {
			width := 8
			presplit := uint32(0)
			if c.Word {
				width = 15
				presplit = r.Take(len(values))
			}
			if err := receive(&r, at == c.At, values[len(values)-1], values, width); err != nil {
				return dst, err
			}
			scatter(sets[at:], values, presplit, c)
		}
	}
	if err := end(&r); err != nil {
		return dst, err
	}
	return out, nil
}

// receive reads a block. The first value of a channel's first block is its reference.
func receive(r *bitstream.Reader, first bool, previous uint16, values []uint16, width int) error {
	if first {
		previous = uint16(r.Take(width))
		values[0] = previous
		values = values[1:]
	}
	return Block(r, values, previous, width)
}

// scatter undoes what was done to a block before it was compressed, and puts its values in their sets.
func scatter(sets []byte, values []uint16, presplit uint32, c format.RiceChannel) {
	var first, last uint16
	for i, v := range values {
		switch to := sets[i*c.Step:]; {
		case c.Word:
			v = v<<1 | uint16(presplit>>(len(values)-1-i)&1)
			if i == 0 {
				first = v
			} else if c.Turn != 0 {
				v += last + c.Turn - first
			}
			last = v
			binary.BigEndian.PutUint16(to, v)
		case c.Reversed:
			to[0] = bits.Reverse8(byte(v))
		default:
			to[0] = byte(v)
		}
	}
}

func end(r *bitstream.Reader) error {
	if r.Left() >= 8 || r.Peek(r.Bit) != 0 {
		return ErrLong
	}
	return nil
}

// NIMS appends the samples of a half minor frame, detector by detector, with 4, 8, 12, 16 or 20 of each.
func NIMS(dst []uint16, data []byte, detectors, perDetector int) ([]uint16, error) {
	if detectors < 0 || perDetector < 4 || perDetector > 20 || perDetector%4 != 0 {
		return dst, fmt.Errorf("%w: NIMS cannot have %d samples from each of %d detectors", ErrCount, perDetector, detectors)
	}
	r := bitstream.Reader{Data: data}
	out := dst
	var room [maxBlock]uint16
	for range detectors {
		var previous uint16
		for at := 0; at < perDetector; at += format.Rice.NIMSBlock {
			values := room[:min(format.Rice.NIMSBlock, perDetector-at)]
			if err := receive(&r, at == 0, previous, values, 10); err != nil {
				return dst, err
			}
			out = append(out, values...)
			previous = values[len(values)-1]
		}
	}
	if err := end(&r); err != nil {
		return dst, err
	}
	return out, nil
}
