// Package channel models the link: BPSK symbols with Gaussian noise, and faults in a stream.
package channel

import (
	"encoding/binary"
	"iter"
	"math"

	"github.com/flatsat-sim/flatsat/sim"
)

// SymbolSize is the length of a soft symbol, a little-endian float32, in bytes.
const SymbolSize = 4

// Modulate appends a symbol for each bit, the top bit first: +1 for 0, and −1 for 1.
func Modulate(dst, bits []byte) []byte {
	const one, sign = 0x3F800000, 31
	for _, b := range bits {
		for bit := 7; bit >= 0; bit-- {
			dst = binary.LittleEndian.AppendUint32(dst, one|uint32(b>>bit&1)<<sign)
		}
	}
	return dst
}

// Sigma returns the standard deviation of the noise on symbols of ±1 at an Eb/N0 in
// dB. Rate is data bits per symbol: Reed-Solomon data bits, where there is such a code.
func Sigma(ebN0, rate float64) float64 {
	return math.Sqrt(1 / (2 * rate * math.Pow(10, ebN0/10)))
}

// AddNoise adds Gaussian noise to symbols.
func AddNoise(symbols []byte, sigma float64, random *sim.Random) {
	for ; len(symbols) >= SymbolSize; symbols = symbols[SymbolSize:] {
		v := math.Float32frombits(binary.LittleEndian.Uint32(symbols)) + float32(sigma*random.NormFloat64())
		binary.LittleEndian.PutUint32(symbols, math.Float32bits(v))
	}
}

// Hits yields, in order, the positions below n that are hit, when each is with a probability.
func Hits(n int, probability float64, random *sim.Random) iter.Seq[int] {
	return func(yield func(int) bool) {
		if probability <= 0 {
			return
		}
		spacing := -1 / math.Log1p(-min(probability, 1))
		for at := 0.0; ; at++ {
			if at += math.Floor(random.ExpFloat64() * spacing); at >= float64(n) || !yield(int(at)) {
				return
			}
		}
	}
}
