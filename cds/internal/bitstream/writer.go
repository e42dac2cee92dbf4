// Package bitstream appends codes of any width to some bytes, for the compressors. The first bit is the most significant.
package bitstream

import "encoding/binary"

// Writer appends bits. It allocates only as its output grows.
type Writer struct {
	bytes []byte
	// The low n bits of pending, fewer than 32, are yet to join the bytes.
	pending uint64
	n       int
}

// Reset starts a stream, to be appended to dst.
func (w *Writer) Reset(dst []byte) { *w = Writer{bytes: dst} }

// Put writes a value of up to 32 bits.
func (w *Writer) Put(value uint32, width int) {
	w.pending = w.pending<<(width&63) | uint64(value)
	w.n += width
	if w.n >= 32 {
		w.n -= 32
		w.bytes = binary.BigEndian.AppendUint32(w.bytes, uint32(w.pending>>(w.n&63)))
	}
}

// Bits returns the length so far, with that of the bytes given to Reset.
func (w *Writer) Bits() int { return 8*len(w.bytes) + w.n }

// Finish fills the last byte with zeros, and returns all of them.
func (w *Writer) Finish() []byte {
	for w.Put(0, -w.n&7); w.n > 0; w.n -= 8 {
		w.bytes = append(w.bytes, byte(w.pending>>(w.n-8)))
	}
	return w.bytes
}
