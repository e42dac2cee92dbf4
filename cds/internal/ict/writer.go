package ict

import (
	"encoding/binary"
	"math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bitstream"
)

// Writer codes a strip, or a slice of an image: blocks whose DC coefficients are each sent as a difference from the last.
type Writer struct {
	bitstream.Writer
	dc int32
}

// Reset starts a strip, to be appended to dst.
func (w *Writer) Reset(dst []byte) {
	w.Writer.Reset(dst)
	w.dc = 0
}

// coded returns the code word of a run and a value's size, followed by the value.
func coded(codes *[256]format.ICTCode, run int, value int32) (word uint32, width int) {
	sign := value >> 31
	size := bits.Len32(uint32(value^sign-sign)<<1|1) - 1
	c := codes[uint8(run<<4|size)]
	return uint32(c.Word)<<(size&31) | uint32(value+sign)&(1<<(size&31)-1), int(c.Length) + size
}

// common holds the AC codes of the values from −64 to 63, by run. Each has its width in its low byte.
var common = func() (codes [16][128]uint32) {
	for i := range 16 * 128 {
		word, width := coded(&format.ICTACCodes, i/128, int32(i%128-64))
		codes[i/128][i%128] = word<<8 | uint32(width)
	}
	return codes
}()

// blockBuffer holds a block's codes until its flag is known. It takes them with no branch, which a [bitstream.Writer] cannot.
type blockBuffer [128 + 8]byte

// put adds a code to the bits that are used, of which the last are in recent. It does not stop at the block's limit.
func (d *blockBuffer) put(recent uint64, used int, word uint32, width int) (uint64, int) {
	recent = recent<<(width&63) | uint64(word)
	binary.BigEndian.PutUint64(d[used>>3&127:], recent<<(-(used&7+width)&63))
	return recent, used + width
}

// Block writes a block's flag and codes. If it expands, the coefficients that are cut off are set to 0 in k.
func (w *Writer) Block(k *Block) (expanded bool) {
	var d blockBuffer
	word, width := coded(&format.ICTDCCodes, 0, k[0]-w.dc)
	recent, used := d.put(0, 0, word, width)
	w.dc = k[0]

	var left uint64 // a bit for each coefficient that is not 0, and is yet to be sent
	for i := 56; i >= 0; i -= 8 {
		r := (*[8]int32)(k[i:])
		left = left<<8 | nonzero(r[0]) | nonzero(r[1])<<1 | nonzero(r[2])<<2 | nonzero(r[3])<<3 | nonzero(r[4])<<4 | nonzero(r[5])<<5 | nonzero(r[6])<<6 | nonzero(r[7])<<7
	}
	next := 1
	for left &^= 1; left != 0; {
		at := bits.TrailingZeros64(left)
		if at > next+15 { // a run of 15 and a value of 0 stand for sixteen zeros
			at = next + 15
		} else {
			left &= left - 1
		}
		if value := k[at&63]; uint32(value+64) < 128 {
			c := common[(at-next)&15][value+64]
			word = c >> 8
			width = int(uint8(c))
		} else {
			word, width = coded(&format.ICTACCodes, at-next, value)
		}
		recent, used = d.put(recent, used, word, width)
		if used > format.ICTBlockBits {
			clear(k[next:])
			break
		}
		next = at + 1
	}
	if next < 64 {
		end := format.ICTACCodes[format.ICTEndOfBlock]
		_, used = d.put(recent, used, uint32(end.Word), int(end.Length))
	}

	flag := uint32(0)
	expanded = used > format.ICTBlockBits
	if expanded {
		flag = 1
		used = format.ICTBlockBits
	}
	w.Put(flag, 1)
	for at := 0; at < used; at += 32 {
		width := min(used-at, 32)
		w.Put(binary.BigEndian.Uint32(d[at>>3&127:])>>(32-width), width)
	}
	return expanded
}

func nonzero(v int32) uint64 { return uint64(uint32(v|-v) >> 31) }

// Strip writes the blocks of eight lines that are stride apart, and returns how many expanded.
// Unless decoded is nil, it takes what a perfect decompressor gives, with the same stride.
func (w *Writer) Strip(z *Quantiser, pixels, decoded []byte, stride, blocks int) (expanded int) {
	var k Block
	for b := range blocks {
		z.Transform(&k, pixels[8*b:], stride)
		if w.Block(&k) {
			expanded++
		}
		if decoded != nil {
			z.Reconstruct(decoded[8*b:], stride, &k)
		}
	}
	return expanded
}
