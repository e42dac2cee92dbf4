package format

import (
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

// The bytes of a line that SSI has compressed: its data, and then on tape its parity (§A2.12.5.4).
const (
	BARCData   = 324
	BARCParity = 64
)

// A line's pixels lie in blocks, each with its count of dropped bits, and are coded in groups.
const (
	BARCBlock = 64
	BARCGroup = 16
)

// BARCCode is that of each of the codewords that are interleaved in a line.
var BARCCode = fec.RSParams{Field: 0x187, FirstRoot: 112, RootStep: 11, Parity: 32}

var barcConstants = []dict.Constant{
	{
		Name: "BARC blocks", Source: dict.Flight("the line prefixes of archived images"),
		Value: "13 a line, of 64 pixels but the last; each drops 0 to 3 low bits, and none when information is preserved; a line that overruns 2592 bits loses its tail",
	},
	dict.Rule("BARC codes", "the 13 counts of 2 bits; the first pixel in 8; then a Rice block for each 16 pixels, cut off at 2592 bits or filled with zeros; dropped bits come back as 0",
		"the bit format is not public; most archived lines that preserve information end at a multiple of 16 pixels, and need about as many bits in these codes"),
	dict.Rule("BARC rate control", "while the line overruns, the block that takes most bits for each pixel, and has not dropped 3, drops one more; the first wins a tie", "the rule is not public"),
	dict.Rule("BARC parity", "two interleaved Reed-Solomon codewords with 32 parity bytes each: field 0x187 in the plain basis, and the roots α^11j for j from 112 to 143",
		"GLL-3-280, §A2.12.5.4 gives only the 512 bits; this is CCSDS's code"),
}
