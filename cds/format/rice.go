package format

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// RiceChannel is a series of values that is compressed on its own.
type RiceChannel struct {
	// The values start at byte At of the uncompressed data area, and lie Step bytes apart.
	At, Step int
	// A Word has 16 bits, of which the lowest is pre-split. Any other value has 8.
	Word bool
	// Reversed values have their bits in the opposite order.
	Reversed bool
	// With a Turn, each value of a block but the first, x[0], becomes x[n] − x[n−1] + x[0] − Turn.
	Turn uint16
}

// RiceLayout is the data area of a compressed packet: a count byte, the raw bytes of each set, and then each channel.
type RiceLayout struct {
	// SetSize is in bytes, and Sets lists how many a packet may hold.
	SetSize int
	Sets    []int
	// Spare, unless 0, is sent in place of the count.
	Spare byte
	// Raw is how many bytes at the start of each set are not compressed.
	Raw int
	// Block is the values under one option ID. A channel's reference counts as the first.
	Block    int
	Channels []RiceChannel
}

// riceColumns returns n channels that lie side by side in sets of a size.
func riceColumns(size, at, n int, word bool) (channels []RiceChannel) {
	for range n {
		channels = append(channels, RiceChannel{At: at, Step: size, Word: word})
		at++
		if word {
			at++
		}
	}
	return channels
}

// Rice holds the layouts of AACS3 (§3.10.5.2.3), MAG3 (§3.10.5.7.3), PLS3 (§3.10.5.9.3), PPR2 (§3.10.5.10.2),
// PPR4 (§3.10.5.10.4) and UVS3 (§3.10.5.15.3), and the values in a block of NIMS.
var Rice = struct {
	AACS, MAG, PLS, PPR, Burst, UVS RiceLayout
	NIMSBlock                       int
}{
	AACS: RiceLayout{SetSize: 12, Sets: []int{20, 40}, Block: 20, Channels: []RiceChannel{
		{At: 0, Step: 12, Word: true},             // rotor RA
		{At: 2, Step: 12, Word: true},             // rotor DEC
		{At: 4, Step: 12, Word: true, Turn: 2295}, // rotor twist
		{At: 6, Step: 12, Word: true},             // platform RA
		{At: 8, Step: 12, Word: true},             // platform DEC
		{At: 10, Step: 12, Word: true},            // platform twist
	}},
	MAG: RiceLayout{SetSize: 20, Sets: []int{8, 16, 24}, Raw: 2, Block: 8, Channels: riceColumns(20, 2, 9, true)},
	PLS: RiceLayout{SetSize: 51, Sets: []int{9}, Block: 9, Channels: riceColumns(51, 0, 51, false)},
	PPR: RiceLayout{SetSize: 18, Sets: []int{20}, Block: 20, Channels: riceColumns(18, 0, 18, false)},
	Burst: RiceLayout{SetSize: 22, Sets: []int{14}, Spare: 1, Block: 14, Channels: slices.Concat(
		[]RiceChannel{{At: 0, Step: 22, Reversed: true}}, // MOD91
		riceColumns(22, 1, 17, false),
		riceColumns(22, 18, 2, true), // platform RA and DEC
	)},
	UVS:       RiceLayout{SetSize: 84, Sets: []int{1, 2, 3, 4, 5}, Block: 14, Channels: []RiceChannel{{At: 0, Step: 1}}},
	NIMSBlock: 10,
}

var riceConstants = []dict.Constant{
	{
		Name: "Rice options", Source: dict.Flight("the sizes of 81 of 82 archived NIMS records"),
		Value: "differences, mapped to the samples' own range, in the shortest of eight options under an ID of 3 bits: low entropy, 0 to 5 split bits, and raw; NIMS's 20 samples are a reference and blocks of 9 and 10",
	},
	dict.Rule("Rice code words", "IDs count up from 0 in that order, and the lowest wins a tie; a block's split bits come before its fundamental sequence, of ones that each end in a zero; "+
		"low entropy sends its triples 000, 001, 010, 100, 011, 101, 110, 111 as 0, 100, 101, 110, 11100, 11101, 11110, 11111", "only the lengths are known"),
	dict.Rule("Rice words", "the pre-split bit is the lowest; the other 15 are taken as unsigned, and have an ID of 4 bits, for 0 to 13 split bits", "GLL-3-280, §3.10.5.2.3 gives the 15 bits and no options; sixteen cover them"),
	dict.Rule("Rice blocks of edited NIMS data", "ten samples of a detector each, counting its reference; the last may be shorter", "every archived record has all 20 samples"),
	dict.Rule("Rice channels of PPR4", "only MOD91 is bit-reversed; RA comes before DEC; the count byte is 1", "the two tables of GLL-3-280, §3.10.5.10.4 differ; this is the packet's"),
}
