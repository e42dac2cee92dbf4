// Package rice is the CDS's lossless compressor for playback data (GLL-3-280, §3.10.5), and the coder within BARC.
// It allocates only as its output grows.
package rice

import "github.com/flatsat-sim/flatsat/cds/internal/bitstream"

// MaxBlock is the most samples in a block.
const MaxBlock = 20

// Block is the differences that share an option ID.
type Block struct {
	mapped    [MaxBlock]uint16
	n         int
	width, id int
	// Bits is the length of its code.
	Bits int
}

// The option IDs. Those between have id − 1 split bits, and the highest is raw.
const (
	lowEntropy = 0
	noSplit    = 1
)

// idBits returns the size of the option ID, for samples of a width.
func idBits(width int) int {
	if width > 10 {
		return 4
	}
	return 3
}

// triples holds the low entropy code of three bits of a fundamental sequence.
var triples = [8]struct{ word, length uint8 }{{0, 1}, {0b100, 3}, {0b101, 3}, {0b11100, 5}, {0b110, 3}, {0b11101, 5}, {0b11110, 5}, {0b11111, 5}}

// Plan finds the shortest option for samples of up to 15 bits, each predicted by the one before.
func (b *Block) Plan(previous uint16, samples []uint16, width int) {
	b.n = len(samples)
	b.width = width
	mapped := b.mapped[:b.n]
	top := 1<<width - 1
	last := int(previous)
	sum := 0
	for i, x := range samples {
		d := int(x) - last
		// Differences alternate in sign, 0, −1, 1, −2, as far as the nearer end of the range.
		m := min(d<<1^d>>16, max(d, -d)+min(last, top-last))
		mapped[i] = uint16(m)
		last = int(x)
		sum += m
	}

	raw := 1<<idBits(width) - 1
	b.id = noSplit
	b.Bits = b.n + sum
	// The length is convex in the split bits, so the first that gains nothing ends the search.
	for k := 1; noSplit+k < raw; k++ {
		length := b.n * (k + 1)
		for _, m := range mapped {
			length += int(m >> (k & 15))
		}
		if length >= b.Bits {
			break
		}
		b.id = noSplit + k
		b.Bits = length
	}
	if sum <= b.n { // else it cannot match noSplit, since each one costs it 5/3 bits or more
		length := 0
		for sequence, left := b.sequence(); left > 0; sequence, left = sequence<<3, left-3 {
			length += int(triples[sequence>>61].length)
		}
		if length <= b.Bits {
			b.id = lowEntropy
			b.Bits = length
		}
	}
	if b.n*width < b.Bits {
		b.id = raw
		b.Bits = b.n * width
	}
	b.Bits += idBits(width)
}

// sequence returns a fundamental sequence of up to 64 bits, from the top bit down.
func (b *Block) sequence() (sequence uint64, length int) {
	for _, m := range b.mapped[:b.n] {
		sequence = (sequence+1)<<(m+1) - 2
		length = length + int(m) + 1
	}
	return sequence << (64 - length), length
}

// Write sends the block as it was planned.
func (b *Block) Write(w *bitstream.Writer) {
	w.Put(uint32(b.id), idBits(b.width))
	switch mapped := b.mapped[:b.n]; b.id {
	case lowEntropy:
		for sequence, left := b.sequence(); left > 0; sequence, left = sequence<<3, left-3 {
			code := triples[sequence>>61]
			w.Put(uint32(code.word), int(code.length))
		}
	case 1<<idBits(b.width) - 1:
		for _, m := range mapped {
			w.Put(uint32(m), b.width)
		}
	default:
		k := (b.id - noSplit) & 15
		for i := 0; i < len(mapped) && k > 0; i++ {
			w.Put(uint32(mapped[i])&(1<<k-1), k)
		}
		for _, m := range mapped {
			ones := int(m >> k)
			for ; ones > 30; ones -= 30 {
				w.Put(1<<30-1, 30)
			}
			w.Put(2<<ones-2, ones+1)
		}
	}
}
