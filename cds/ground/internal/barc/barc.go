// Package barc corrects and decompresses the lines of SSI's block adaptive rate controlled
// compressor (GLL-3-280, §A2.12.4 and §A2.12.5). It takes any bytes, and does not allocate.
package barc

import (
	"errors"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/bitstream"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/rice"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

// The ways in which a line can fail.
var (
	ErrSize      = errors.New("a BARC line must have 324 bytes")
	ErrMalformed = errors.New("a BARC line has codes that no compressor sends")
)

var code = func() *fec.ReedSolomon {
	rs, err := fec.NewReedSolomon(format.BARCCode)
	if err != nil {
		panic(err) // the parameters are fixed
	}
	return rs
}()

// Correct mends the 388 bytes of a line on tape, and returns how many it changed. It can mend 16
// of the even bytes and 16 of the odd. If either half has more, that half is left as it was and ok is false.
func Correct(line []byte) (corrected int, ok bool) {
	if len(line) != format.BARCData+format.BARCParity {
		return 0, false
	}
	depth := format.BARCParity / code.Parity
	ok = true
	for k := range depth {
		n, err := code.Decode(line, depth, k)
		corrected += n
		ok = ok && err == nil
	}
	return corrected, ok
}

// Decompress fills 800 pixels from a line's 324 bytes of data, in either mode.
// It returns how many come before the lost tail, or before an error. The rest are 0.
func Decompress(pixels, data []byte) (kept int, err error) {
	pixels = pixels[:format.SSISize]
	clear(pixels)
	if len(data) != format.BARCData {
		return 0, ErrSize
	}
	r := bitstream.Reader{Data: data}
	var counts [(format.SSISize + format.BARCBlock - 1) / format.BARCBlock]int
	for b := range counts {
		counts[b] = int(r.Take(2))
	}
	previous := byte(r.Take(8))
	var values [format.BARCGroup]uint16
	for ; kept < len(pixels); kept += len(values) {
		dropped := counts[kept/format.BARCBlock]
		switch err := rice.Block(&r, values[:], uint16(previous>>dropped), 8-dropped); {
		case errors.Is(err, rice.ErrShort):
			return kept, nil
		case err != nil:
			return kept, ErrMalformed
		}
		for i, v := range &values {
			previous = byte(v << dropped)
			pixels[kept+i] = previous
		}
	}
	for r.Left() > 0 {
		if r.Take(32) != 0 {
			return kept, ErrMalformed
		}
	}
	return kept, nil
}
