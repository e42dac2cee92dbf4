package ict

import "github.com/flatsat-sim/flatsat/cds/format"

// AppendSlice appends a slice of an image, from eight lines that are stride apart (§3.10.5.13.1.1). It returns the slice's
// size without its zero fill, and how many blocks expanded. Unless decoded is nil, it takes what a perfect decompressor gives.
func AppendSlice(dst []byte, number int, pixels, decoded []byte, stride int, plan format.SlicePlan) (out []byte, bits, expanded int) {
	var w Writer
	var z Quantiser
	if plan.Q != 0 {
		z = NewQuantiser(plan.Q)
	}
	w.Reset(dst)
	w.Put(format.SliceSync<<7|uint32(number&0x7F), 32)
	for b := range plan.Blocks {
		var to []byte
		if decoded != nil {
			to = decoded[8*b:]
		}
		if plan.Q != 0 && (b < plan.ExactFrom || b >= plan.ExactTo) {
			expanded += w.Strip(&z, pixels[8*b:], to, stride, 1)
		} else if w.lossless(pixels[8*b:], to, stride) {
			expanded++
		}
	}
	bits = w.Bits() - 8*len(dst)
	return w.Finish(), bits, expanded
}

// differences holds the code of each difference between two pixels, from −255.
var differences = func() (codes [512]struct{ word, width uint16 }) {
	for i := range 511 {
		word, width := coded(&format.ICTDCCodes, 0, int32(i-255))
		codes[i].word = uint16(word)
		codes[i].width = uint16(width)
	}
	return codes
}()

// lossless writes a block's flag and its pixels' differences, or the pixels themselves if that is shorter.
func (w *Writer) lossless(pixels, decoded []byte, stride int) (expanded bool) {
	var x [64]byte
	for line := range 8 {
		copy(x[8*line:][:8], pixels[line*stride:][:8])
		if decoded != nil {
			copy(decoded[line*stride:][:8], x[8*line:])
		}
	}
	var d [64]uint16
	used := 8
	for i := 1; i < 64; i++ {
		from := i - 1
		if i%8 == 0 {
			from = i - 8
		}
		d[i] = 255 + uint16(x[i]) - uint16(x[from&63])
		used += int(differences[d[i]&511].width)
	}
	if used > format.ICTBlockBits {
		w.Put(1, 1)
		for _, pixel := range &x {
			w.Put(uint32(pixel), 8)
		}
		return true
	}
	w.Put(uint32(x[0]), 1+8)
	for _, i := range d[1:] {
		code := differences[i&511]
		w.Put(uint32(code.word), int(code.width))
	}
	return false
}
