package channel

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/internal/avx2"
)

const (
	// noiseLanes generators run side by side, and each gives two values at a time.
	noiseLanes = 8
	noiseGroup = 2 * noiseLanes * SymbolSize
	// noiseRun is how many groups draw their radii before their angles.
	noiseRun = 16
	signBit  = 1 << 31
)

// AddNoise adds Gaussian noise to symbols. It is the same on every processor. Its tails
// end at 6.55 times sigma, beyond which a true Gaussian has one value in 17,000 million.
func AddNoise(symbols []byte, sigma float64, random *sim.Random) {
	var g generators
	for lane := range noiseLanes {
		a, b := random.Uint64(), random.Uint64()
		g[0][lane] = uint32(a)
		g[1][lane] = uint32(a >> 32)
		g[2][lane] = uint32(b)
		g[3][lane] = uint32(b >> 32)
	}
	scale := float32(sigma / math.Sqrt2)
	whole := len(symbols) / noiseGroup * noiseGroup
	g.addNoise(symbols[:whole], scale)
	if rest := symbols[whole : len(symbols)/SymbolSize*SymbolSize]; len(rest) > 0 {
		var padded [noiseGroup]byte
		copy(padded[:], rest)
		g.addNoise(padded[:], scale)
		copy(rest, padded[:])
	}
}

// generators holds the four words of state of each lane's xoshiro128++, a generator by Blackman and Vigna.
type generators [4][noiseLanes]uint32

func (g *generators) draw(lane int) uint32 {
	a := g[0][lane]
	b := g[1][lane]
	c := g[2][lane]
	d := g[3][lane]
	g[0][lane] = a ^ b ^ d
	g[1][lane] = a ^ b ^ c
	g[2][lane] = a ^ c ^ b<<9
	g[3][lane] = bits.RotateLeft32(b^d, 11)
	return bits.RotateLeft32(a+d, 7) + a
}

// addNoise is the Box-Muller transform, for whole groups. Here and below, each product is converted
// to float32 so that no compiler fuses it with a sum: the kernel and every processor then round alike.
func (g *generators) addNoise(symbols []byte, scale float32) {
	if avx2.Enabled && len(symbols) > 0 {
		avx2.AddNoise(&symbols[0], len(symbols)/noiseGroup, (*[4][noiseLanes]uint32)(g), scale)
		return
	}
	var squares [noiseRun * noiseLanes]float32
	for len(symbols) > 0 {
		run := squares[:min(len(symbols)/noiseGroup, noiseRun)*noiseLanes]
		for i := range run {
			run[i] = squaredRadius(g.draw(i % noiseLanes))
		}
		for i, square := range run {
			radius := float32(math.Sqrt(float64(square))) * scale
			at := i/noiseLanes*noiseGroup + i%noiseLanes*SymbolSize
			x, y := direction(g.draw(i % noiseLanes))
			addTo(symbols[at:], float32(x*radius))
			addTo(symbols[at+noiseGroup/2:], float32(y*radius))
		}
		symbols = symbols[len(run)/noiseLanes*noiseGroup:]
	}
}

func addTo(symbol []byte, noise float32) {
	binary.LittleEndian.PutUint32(symbol, math.Float32bits(noise+math.Float32frombits(binary.LittleEndian.Uint32(symbol))))
}

// squaredRadius returns −2 ln u, for a u in (0, 1] made from a random word. With
// u = m × 2^exponent and m within √2 of 1, ln m is the series of 2 artanh t.
func squaredRadius(word uint32) float32 {
	rootHalf := math.Float32bits(math.Sqrt2 / 2)
	u := math.Float32bits(float32(int32(word>>1|1))) - rootHalf
	exponent := float32(int32(u)>>23 - 31)
	m := math.Float32frombits(u&(1<<23-1) + rootHalf)
	t := (m - 1) / (m + 1)
	return float32(t*cubic(t*t, -4, -4.0/3, -4.0/5, -4.0/7)) + float32(exponent*(-2*math.Ln2))
}

// direction returns a point on a circle of radius √2. Two bits of a random word choose the quadrant, and the others the angle from its middle.
func direction(word uint32) (x, y float32) {
	angle := float32(int32(word<<2)) * (math.Pi / 4 / (1 << 31))
	sin := float32(angle * cubic(angle*angle, 1, -1.0/6, 1.0/120, -1.0/5040))
	cos := cubic(angle*angle, 1, -1.0/2, 1.0/24, -1.0/720)
	return math.Float32frombits(math.Float32bits(cos+sin) ^ word&signBit), math.Float32frombits(math.Float32bits(cos-sin) ^ word<<1&signBit)
}

// cubic has the constant term first.
func cubic(x, a, b, c, d float32) float32 {
	return float32((float32((float32(d*x)+c)*x)+b)*x) + a
}
