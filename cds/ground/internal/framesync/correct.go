package framesync

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
)

// rows is the length of a codeword.
const rows = (format.FrameSize - format.SyncSize) / format.Interleave

// mostRisk is the greatest chance at which a word of noise may pass for a corrected codeword. It lets ten parity
// bytes correct four errors anywhere; five, which noise passes for once in 120 times, only where other codewords have them too.
const mostRisk = 1e-6

// strongestFirst is the order in which the codewords are tried.
var strongestFirst = [format.Interleave]int{0, 4, 2, 6, 1, 3, 5, 7}

// correction is a transfer frame on its way through Reed-Solomon. In a set of codewords, the first is the top bit.
type correction struct {
	Frame
	codes *format.Codes
	done  uint8
	// mended holds, for each row, the codewords that were corrected there.
	mended [rows]uint8
}

func (c *correction) complete() bool { return c.done == 0xFF }

func (c *correction) number() uint16 { return binary.BigEndian.Uint16(c.Bytes[format.SyncSize:]) }

// pinned marks the bits of a row that are known.
func (c *correction) pinned() (mask uint64) {
	for k := range format.Interleave {
		mask |= uint64(c.done>>k&1) * 0xFF << (8 * k)
	}
	return mask
}

// correct does all the codewords that it can, and reports whether there were any.
func (c *correction) correct() bool {
	atFirst := c.done
	for again := true; again; {
		before := c.done
		for _, k := range strongestFirst {
			if c.done&(0x80>>k) == 0 && !c.correctCodeword(k) && c.done == 0 && k != strongestFirst[0] {
				break // with the two strongest beyond repair, so are the others
			}
		}
		again = c.done != before
	}
	return c.done != atFirst
}

// correctCodeword tries with no erasures, then erases the rows in which a burst has hit the bytes on both sides, then on either.
func (c *correction) correctCodeword(k int) bool {
	if c.Corrected == [format.Interleave]int{} {
		return c.decode(k, nil, nil)
	}
	var both, either []int
	for row := range rows {
		before := c.mendedBeside(row, k, -1)
		after := c.mendedBeside(row, k, 1)
		if before && after {
			both = append(both, row)
		}
		if before || after {
			either = append(either, row)
		}
	}
	return c.decode(k, nil, either) || len(both) > 0 && c.decode(k, both, both) || len(either) > len(both) && c.decode(k, either, either)
}

// mendedBeside reports whether the nearest byte on one side, of those in finished codewords, was wrong.
func (c *correction) mendedBeside(row, k, side int) bool {
	for cell := row*format.Interleave + k + side; c.done != 0 && cell >= 0 && cell < rows*format.Interleave; cell += side {
		if column := uint8(0x80) >> (cell % format.Interleave); c.done&column != 0 {
			return c.mended[cell/format.Interleave]&column != 0
		}
	}
	return false
}

// decode corrects codeword k, unless the result could be chance. Suspects are the rows where errors are expected.
func (c *correction) decode(k int, erasures, suspects []int) bool {
	var word [rows]byte
	column := c.Bytes[format.SyncSize+k:]
	for row := range word {
		word[row] = column[row*format.Interleave]
	}
	changed, err := c.codes.ReedSolomon[k].Decode(word[:], 1, 0, erasures...)
	if err != nil {
		return false
	}
	expected := 0
	for _, row := range suspects {
		if word[row] != column[row*format.Interleave] {
			expected++
		}
	}
	if risk(format.Parity[k], len(suspects), expected, changed-expected) > mostRisk {
		return false
	}
	for row, b := range word {
		if b != column[row*format.Interleave] {
			column[row*format.Interleave] = b
			c.mended[row] |= 0x80 >> k
		}
	}
	c.done |= 0x80 >> k
	c.Corrected[k] = changed
	return true
}

// risk is the chance that a random word differs from some codeword in just so many of the suspect rows, and so many others.
func risk(parity, suspects, expected, others int) float64 {
	chance := 1.0
	for i := range expected {
		chance *= 255 * float64(suspects-i) / float64(i+1)
	}
	for i := range others {
		chance *= 255 * float64(rows-suspects-i) / float64(i+1)
	}
	for range parity {
		chance /= 256
	}
	return chance
}

// blank reports a frame that has passed only because a constant is a codeword. Silence after a marker does. So
// does a frame of steady data that has slipped by some bytes: a weaker codeword then stands in the
// strongest one's place, and is "corrected" by wiping out its parity, while the others pass as the codes are nested.
func (c *correction) blank() bool {
	body := c.Bytes[format.SyncSize:]
	for row := range rows {
		if body[row*format.Interleave] != body[0] {
			return false
		}
	}
	return 2*c.Corrected[0] > format.Parity[1] || bytes.Equal(body[format.Interleave:], body[:len(body)-format.Interleave])
}

// mayBeRotated reports a frame that was mended across its first or last row. The codes are cyclic, so
// a frame that has slipped by whole rows is "corrected" there into a rotation of itself.
func (c *correction) mayBeRotated() bool {
	return bits.OnesCount8(c.mended[0]|c.mended[rows-1]) >= format.Interleave/2
}
