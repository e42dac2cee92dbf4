package link

import "slices"

// Deframe serves the tests that need a computer, and so lie outside the package.
func Deframe(f Framing, wire []byte, chunk int) [][]byte {
	s := newSink(f, Content{})
	for piece := range slices.Chunk(wire, chunk) {
		s.write(piece)
	}
	return s.units
}
