package format

import (
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// ICTMatrix is C of the integer cosine transform, Y = C·X·Cᵀ, where X is pixels by line and sample.
var ICTMatrix = [8][8]int64{
	{1, 1, 1, 1, 1, 1, 1, 1},
	{5, 3, 2, 1, -1, -2, -3, -5},
	{3, 1, -1, -3, -3, -1, 1, 3},
	{3, -1, -5, -2, 2, 5, 1, -3},
	{1, -1, -1, 1, 1, -1, -1, 1},
	{2, -5, 1, 3, -3, -1, 5, -2},
	{1, -3, 3, -1, -1, 3, -3, 1},
	{1, -2, 3, -5, 5, -3, 2, -1},
}

// ictSquares holds the sum of the squares of each row, and ictMultiple their least common multiple.
var ictSquares = [8]int64{8, 78, 40, 78, 8, 78, 40, 78}

const ictMultiple = 1560

// ICTDenominator is that of the inverse transform, which is done in integers so that ties fall as they did in flight.
const ICTDenominator = ictMultiple * ictMultiple

// ICTZigzag gives the place, 8 × line + sample, of each coefficient in the order of sending.
var ICTZigzag = [64]uint8{
	0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25, 18, 11, 4, 5, 12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13, 6, 7, 14, 21, 28,
	35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47, 55, 62, 63,
}

// ICTNorms holds what each coefficient is divided by, with q, in the order of sending.
var ICTNorms = func() (norms [64]int64) {
	for i, at := range ICTZigzag {
		norms[i] = int64(math.Round(math.Sqrt(float64(ictSquares[at/8] * ictSquares[at%8]))))
	}
	return norms
}()

// ICTWeights holds what each is multiplied by, with q, before the inverse transform.
var ICTWeights = func() (weights [64]int64) {
	for i, at := range ICTZigzag {
		weights[i] = ICTNorms[i] * ICTDenominator / (ictSquares[at/8] * ictSquares[at%8])
	}
	return weights
}()

// The limits of the ICT.
const (
	ICTMaxQ = 255
	// ICTBlockBits is where the codes of a block that expands are cut off (§3.10.5.12.1.1).
	ICTBlockBits = 512
	// ICTLongestCode is in bits. It is the length of each AC code whose flown length is unknown.
	ICTLongestCode = 15
)

// SliceSync opens each slice of an image, in 25 bits. The slice's number follows in 7 (§3.10.5.13.1.1).
const SliceSync = 0x24AAAB

// SlicePlan says how a slice, of eight lines, is compressed. None of it is in the slice.
type SlicePlan struct {
	// Q is up to [ICTMaxQ], or 0 for the lossless mode. Blocks is the width, in blocks of 8 × 8 pixels.
	Q, Blocks int
	// The blocks from ExactFrom up to, but not including, ExactTo lie in the truth window, and are lossless.
	ExactFrom, ExactTo int
}

// The AC symbols that are no coefficient. Any other is 16 × the run of zeros + the size in bits.
const (
	ICTEndOfBlock   = 0x00
	ictSixteenZeros = 0xF0
)

// ictDCLengths is by size. Those from size 9 are assumed.
var ictDCLengths = []uint8{2, 2, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}

// ictACLengths is the flown table, SKEWED: by run, for sizes from 1.
var ictACLengths = [16][]uint8{
	{2, 4, 6, 8, 11}, {3, 6, 9, 10, 13}, {3, 7, 11, 13}, {4, 8, 12, 13},
	{5, 9, 12, 14}, {5, 10, 13, 14}, {5, 10, 12, 14}, {6, 12, 13, 14},
	{6, 12, 14}, {7, 12, 13}, {7, 13, 14}, {7, 12, 13, 14},
	{7}, {7}, {8}, {8},
}

// ICTCode is a Huffman code word. A symbol that cannot occur has a Length of 0.
type ICTCode struct {
	Word   uint16
	Length uint8
}

// The code words, by symbol.
var (
	ICTDCCodes = ictCanonical(ictDCLengths)
	ICTACCodes = ictCanonical(func() []uint8 {
		const greatestSize = 10 // of ±1020, at q 1
		lengths := make([]uint8, 256)
		lengths[ICTEndOfBlock] = 3
		lengths[ictSixteenZeros] = 6
		for run, known := range ictACLengths {
			sizes := lengths[16*run+1:][:greatestSize]
			for i := copy(sizes, known); i < greatestSize; i++ {
				sizes[i] = ICTLongestCode
			}
		}
		return lengths
	}())
)

// ictCanonical counts code words up from 0, by length and then by symbol.
func ictCanonical(lengths []uint8) (codes [256]ICTCode) {
	var word uint16
	for length := uint8(1); length <= ICTLongestCode; length++ {
		word <<= 1
		for symbol, l := range lengths {
			if l == length {
				codes[symbol] = ICTCode{word, length}
				word++
			}
		}
	}
	return codes
}

// ictConstants has the rules of all the compressors, and of the camera.
var ictConstants = slices.Concat([]dict.Constant{
	{
		Name: "ICT", Source: dict.Flight("the pixels of three archived images"),
		Value: "Y = C·X·Cᵀ with the basis (5, 3, 2, 1; 3, 1) and no level shift; each coefficient is divided by q and by its rounded norm, and rounded",
	},
	{
		Name: "ICT code lengths", Source: dict.Flight("the slice sizes of archived images"),
		Value: "JPEG's baseline structure, with the table SKEWED: DC sizes 0 to 8, the end of block, sixteen zeros, and 51 pairs of run and size",
	},
	dict.Rule("ICT other code lengths", "9, 10 and 11 bits for DC sizes 9 to 11, and 15 bits for each other pair of run and size", "no archived slice shows them; these fit the code space that is left"),
	dict.Rule("ICT code words", "counted up from 0, by length and then by symbol; a negative value is sent as its ones' complement", "only the lengths are known; this is JPEG's way"),
	dict.Rule("ICT expansion", "the coefficients whose codes do not end within the 512 bits are 0", "GLL-3-280, §3.10.5.12.1.1 says only that the block is cut off"),
	dict.Rule("Lossless image blocks", "the first pixel raw; then, line by line, each pixel less the one to its left, or above it at a line's start, in the ICT's DC codes; they leave the DC prediction as it is",
		"GLL-3-280, §3.10.5.13.1 says only that they are Huffman codes; the table UNIFORM of the archive's lossless image is not public"),
}, riceConstants, barcConstants, cameraConstants)
