// Package bits reads and writes unsigned fields of any width at any bit
// position. Position 0 is the most significant bit of the first byte.
package bits

import "encoding/binary"

// MaxWidth is the widest field: one that lies within eight bytes at any alignment.
const MaxWidth = 57

// Get returns the field of width bits that starts at bit pos of b.
// It panics if the field runs past the end of b.
func Get(b []byte, pos, width int) uint64 {
	if i := pos >> 3; i+8 <= len(b) {
		return binary.BigEndian.Uint64(b[i:]) << (pos & 7) >> (64 - width)
	}
	return getNearEnd(b, pos, width)
}

func getNearEnd(b []byte, pos, width int) uint64 {
	var v uint64
	end := pos + width
	for i := pos >> 3; i < (end+7)>>3; i++ {
		v = v<<8 | uint64(b[i])
	}
	return v >> (-end & 7) & (1<<width - 1)
}

// Put stores the low width bits of v at bit pos of b and leaves all other bits
// as they were. It panics if the field runs past the end of b.
func Put(b []byte, pos, width int, v uint64) {
	end := pos + width
	mask := uint64(1<<width-1) << (-end & 7)
	v = v << (-end & 7) & mask
	for i := (end - 1) >> 3; mask != 0; i-- {
		b[i] = b[i]&^byte(mask) | byte(v)
		mask >>= 8
		v >>= 8
	}
}

// Copy copies n bits from position from of src to position to of dst.
func Copy(dst []byte, to int, src []byte, from, n int) {
	if (to|from)&7 == 0 {
		whole := n &^ 7
		copy(dst[to>>3:][:whole>>3], src[from>>3:])
		to += whole
		from += whole
		n -= whole
	}
	for ; n > 0; to, from, n = to+56, from+56, n-56 {
		Put(dst, to, min(n, 56), Get(src, from, min(n, 56)))
	}
}

// Signed reads the low width bits of v as a two's complement number.
func Signed(v uint64, width int) int64 {
	return int64(v<<(64-width)) >> (64 - width)
}
