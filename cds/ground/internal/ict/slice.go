package ict

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/bitstream"
)

// ReadSlice decodes a slice of an image into eight lines that are stride apart (§3.10.5.13.1.1). The data starts at its sync
// code, and may run on beyond it. It returns the slice's size without its zero fill, and how many blocks had expanded.
// After an error, those and the pixels go as far as the last sound block.
func ReadSlice(pixels []byte, stride int, data []byte, plan format.SlicePlan) (bits, expanded int, err error) {
	var r Reader
	r.Reset(data, 0, plan.Q)
	if missing := 25 - min(8*len(data), 25); (r.in.Take(32)>>7^format.SliceSync)>>missing != 0 {
		return 0, 0, ErrMalformed
	}
	if r.in.Left() < 0 {
		return 0, 0, ErrShort
	}
	for b := range plan.Blocks {
		var flag bool
		if plan.Q == 0 || plan.ExactFrom <= b && b < plan.ExactTo {
			flag, err = r.lossless(pixels[8*b:], stride)
		} else {
			flag, err = r.Block(pixels[8*b:], stride)
		}
		if err != nil {
			return r.Bit(), expanded, err
		}
		if flag {
			expanded++
		}
	}
	bits = r.Bit()
	if r.in.Take(-bits&7) != 0 {
		err = ErrMalformed
	}
	return bits, expanded, err
}

// lossless decodes a block of the lossless mode or the truth window. After an error the pixels are as they were.
func (r *Reader) lossless(pixels []byte, stride int) (expanded bool, err error) {
	var x [64]byte
	in := r.in
	expanded = in.Take(1) == 1
	if expanded {
		for i := range x {
			x[i] = byte(in.Take(8))
		}
	} else if err := differences(&x, &in); err != nil {
		return false, err
	}
	if in.Left() < 0 {
		return false, ErrShort
	}
	r.in = in
	store(pixels, stride, &x)
	return expanded, nil
}

// differences reads a block's first pixel, and then each other as a difference from the one to its left, or above it.
func differences(x *[64]byte, in *bitstream.Reader) error {
	// The spare bits are those beyond the shortest code of each difference that is still to come.
	const shortest = 2
	spare := format.ICTBlockBits - 8 - 63*shortest
	x[0] = byte(in.Take(8))
	for i := 1; i < 64; i++ {
		from := i - 1
		if i%8 == 0 {
			from = i - 8
		}
		ahead := in.Peek(in.Bit)
		neighbour := int64(x[from&63])
		e := dcTable.find(ahead)
		level := neighbour + e.value(ahead)
		width := int(e.width)
		if width == 0 || width > in.Left() || width > spare+shortest || level < 0 || level > 255 {
			return failure(opensDifference(in, -neighbour, 255-neighbour, spare+shortest))
		}
		x[i] = byte(level)
		in.Bit += width
		spare = spare + shortest - width
	}
	return nil
}
