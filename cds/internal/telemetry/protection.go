package telemetry

import (
	"bytes"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
)

// A transfer frame has no length: its first VCDU's header pointer stands for one. Its last ten rows are all parity.
var frameProtection = &sim.Protection{
	Assess: assessFrame, Opening: format.SyncSize + 2,
	Length:   sim.Span{Bit: 8*(format.SyncSize+2) + 23, Bits: 9},
	Checksum: sim.Span{Bit: 8 * (format.FrameSize - 10*format.Interleave), Bits: 80 * format.Interleave},
}

// assessFrame finds a frame recoverable if it can be found, and no codeword has too many errors. With more, a
// codeword of ten parity bytes is corrected wrongly once in 120 times, so a decoder must not pass it on unless others are sound.
func assessFrame(sent, received []byte, n int) (sim.Damage, int) {
	if len(received) < len(sent) || !bytes.Equal(sent[:format.SyncSize], received[:format.SyncSize]) {
		return sim.Detectable, 0
	}
	if n != len(sent) && n%format.Interleave == 0 { // the codes are cyclic, so a slip of whole rows may be mended into a rotation
		return sim.Detectable, 0
	}
	var errors [format.Interleave]int
	for i := format.SyncSize; i < len(sent); i++ {
		if sent[i] != received[i] {
			errors[i%format.Interleave]++
		}
	}
	for k, n := range errors {
		if 2*n >= format.Parity[k] { // a decoder may keep one error in hand, as a check
			return sim.Detectable, 0
		}
	}
	return sim.Recoverable, 0
}

// A packet has no check. A decoder that believes a wrong size passes over what follows.
var packetProtection = &sim.Protection{
	Length: sim.Span{Bit: 8, Bits: 9}, Opening: format.FixedHeaderSize, NeedsNeighbours: true,
	Assess: func(sent, received []byte, n int) (sim.Damage, int) {
		if n == len(sent) && bytes.Equal(sent[:format.FixedHeaderSize], received[:format.FixedHeaderSize]) {
			return sim.Undetectable, 0
		}
		return sim.Undetectable, n + format.MaxPacketData + 8
	},
}

// A TDM frame has none either. Its format identifier stands for a length.
var tdmProtection = &sim.Protection{Length: sim.Span{Bit: 32, Bits: 5}, Opening: format.TDMHeaderSize, NeedsNeighbours: true}

// The same, in symbols. What the Viterbi decoder will make of damage to them is not known.
var (
	frameSymbolProtection = inSymbols(*frameProtection, packetSymbols)
	tdmSymbolProtection   = map[int64]*sim.Protection{tdmSymbols: inSymbols(*tdmProtection, tdmSymbols), uncodedSymbols: inSymbols(*tdmProtection, uncodedSymbols)}
)

func inSymbols(p sim.Protection, symbols int64) *sim.Protection {
	spread := 8 * channel.SymbolSize * symbols
	p.Opening *= int(spread)
	for _, s := range []*sim.Span{&p.Length, &p.Checksum} {
		s.Bit *= spread
		s.Spread = spread
	}
	if p.Assess != nil {
		p.Assess = func(_, _ []byte, _ int) (sim.Damage, int) { return sim.Detectable, 0 }
	}
	return &p
}
