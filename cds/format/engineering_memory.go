package format

import (
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A memory readout (Table A2.3.1), in bytes. It replaces variable packets 1 to 7.
const (
	ReadoutBlock = 32
	ReadoutSize  = 3 + ReadoutBlock
)

// MemoryUsers is Table A2.3.2.
var MemoryUsers = []dict.State{
	{Value: 0x84, Name: "hlm1a"}, {Value: 0x85, Name: "hlm1b"}, {Value: 0x87, Name: "aacs_a"}, {Value: 0x88, Name: "aacs_b"},
	{Value: 0x8A, Name: "dbum1a"}, {Value: 0x8B, Name: "dbum1b"}, {Value: 0x8C, Name: "llm1a"}, {Value: 0x8D, Name: "llm1b"},
	{Value: 0x8E, Name: "crc1a"}, {Value: 0x8F, Name: "crc1b"},
	{Value: 0x90, Name: "bum1a_1a"}, {Value: 0x91, Name: "bum1a_2b"}, {Value: 0x94, Name: "bum1b_1b"}, {Value: 0x95, Name: "bum1b_2a"},
	{Value: 0x99, Name: "epd"}, {Value: 0x9B, Name: "ppr"}, {Value: 0x9C, Name: "euv"}, {Value: 0x9D, Name: "dds"},
	{Value: 0xA0, Name: "pls"}, {Value: 0xA2, Name: "uvs"}, {Value: 0xA3, Name: "mag"}, {Value: 0xA4, Name: "ssi"}, {Value: 0xA5, Name: "nims"},
	{Value: 0xAC, Name: "llm2a"}, {Value: 0xAD, Name: "llm2b"}, {Value: 0xAE, Name: "crc2a"}, {Value: 0xAF, Name: "crc2b"},
	{Value: 0xB4, Name: "rrh1"}, {Value: 0xB7, Name: "rrh2"},
}

// MemoryWordSize returns the bytes in a word of a user's memory. Addresses count words.
func MemoryWordSize(user int64) int {
	if user == 0x87 || user == 0x88 {
		return 2
	}
	return 1
}

// The known places in memory, each a user's code and then 16 bits of address.
const (
	EngMapsAt       = 0x84_7000
	CommandBufferAt = 0x84_7080
	FloodBufferAt   = 0x90_0000
)

// The command buffer holds the first four bytes of each of the last 16 commands (§3.5.3.2.2).
const (
	BufferedCommands = 16
	BufferedBytes    = 4
)

// Flood mode collects six measurements in each RTI, for up to 28 s (§A2.2.13.2).
const (
	FloodChannels = 6
	floodFrames   = 42
)

// ReadoutEvery is the minor frames for which a block stays, by the rate in 6MROH (§A2.3.3).
var ReadoutEvery = [...]int64{1, 30, 120, 600}

// ReadoutRecord is laid over the whole engineering frame.
var ReadoutRecord = dict.NewRecord(dict.Record{
	Name: "memory_readout", Size: EngineeringSize, Source: spec("§A2.3"), Doc: "A block of a bus user's memory, from an engineering frame.",
	Fields: []dict.Field{
		{Name: "user", Bit: 8 * EngVariableAt, Width: 8, States: MemoryUsers, Structural: true, Doc: "The bus user's code"},
		dict.Structural(row(8*EngVariableAt+8, 16, "address", "The address of the first word")),
		block(8*EngVariableAt+24, ReadoutBlock, "data", "The memory from there on"),
		dict.Derived(ReadoutBlock/2, "words", "", "The same as 16-bit words, for AACS only"),
	},
})

// SetReadoutWords works out the words of a [ReadoutRecord] from its data.
func SetReadoutWords(r *sim.Record) {
	data := r.Value("data").Codes
	words := r.Value("words")
	for i := 0; i < len(data) && MemoryWordSize(r.Int("user")) == 2; i += 2 {
		words.Add(data[i]<<8 | data[i+1])
	}
}
