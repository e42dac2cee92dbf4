// Package channel models the link: BPSK symbols with Gaussian noise, and faults in a stream.
package channel

import (
	"encoding/binary"
	"iter"
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
)

// SymbolSize is the length of a soft symbol, a little-endian float32, in bytes.
const SymbolSize = 4

// modulated holds the symbols of each byte.
var modulated = func() (symbols [256][8 * SymbolSize]byte) {
	const one, sign = 0x3F800000, 31
	for b := range symbols {
		for i := range 8 {
			binary.LittleEndian.PutUint32(symbols[b][i*SymbolSize:], one|uint32(b>>(7-i)&1)<<sign)
		}
	}
	return symbols
}()

// Modulate appends a symbol for each bit, the top bit first: +1 for 0, and −1 for 1.
func Modulate(dst, bits []byte) []byte {
	const size = 8 * SymbolSize
	at := len(dst)
	dst = slices.Grow(dst, size*len(bits))[:at+size*len(bits)]
	for i, b := range bits {
		symbols := modulated[b] // by way of a copy, which the compiler knows does not overlap dst
		*(*[size]byte)(dst[at+size*i:]) = symbols
	}
	return dst
}

// Sigma returns the standard deviation of the noise on symbols of ±1 at an Eb/N0 in
// dB. Rate is data bits per symbol: Reed-Solomon data bits, where there is such a code.
func Sigma(ebN0, rate float64) float64 {
	return math.Sqrt(1 / (2 * rate * math.Pow(10, ebN0/10)))
}

// Hits yields, in order, the positions below n that are hit, when each is with a probability.
func Hits(n int, probability float64, random *sim.Random) iter.Seq[int] {
	return func(yield func(int) bool) {
		if probability <= 0 {
			return
		}
		spacing := -1 / math.Log1p(-min(probability, 1))
		for at := 0.0; ; at++ {
			at += math.Floor(random.ExpFloat64() * spacing)
			if at >= float64(n) || !yield(int(at)) {
				return
			}
		}
	}
}
