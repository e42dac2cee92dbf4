package framesync

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
)

// The symbols that one bit becomes.
const (
	tdmSymbols    = 2
	packetSymbols = 4
)

// A marker's score is its correlation with the stream, in standard deviations of that of noise: 8 for 64
// right bits, 14 for clean symbols, and 8.2 ± 0.8 for symbols at an Eb/N0 of 0.5 dB, the weakest that can be decoded.
const (
	// sure is reached by chance once in 25 million positions. In bits it allows 10 errors.
	sure = 5.5
	// likely is enough where a marker is due.
	likely = 4.0
	// surePair is for the sum of two markers a frame apart, and is as rare as sure.
	surePair = 8.5
	// mostWrongSigns spares the soft correlation in all but one position of a thousand. The weakest signal has 49 ± 6.
	mostWrongSigns = 78
)

// The first symbols of a marker depend on what the encoders last held.
const (
	markerSymbols  = 8 * format.SyncSize * packetSymbols
	unknownSymbols = 13 * packetSymbols
)

// marker recognises the transfer frame's sync marker.
type marker struct {
	bits uint64
	// coded holds its symbols, and signs the same as +1 and −1.
	coded [markerSymbols / 64]uint64
	signs [markerSymbols]int8
}

func newMarker(codes *format.Codes) *marker {
	m := &marker{bits: binary.BigEndian.Uint64(codes.Sync[:])}
	coded := format.PacketCode.NewEncoder().Encode(nil, codes.Sync[:])
	for i := range m.coded {
		m.coded[i] = binary.BigEndian.Uint64(coded[8*i:])
	}
	for i := range m.signs {
		m.signs[i] = 1 - 2*int8(coded[i/8]>>(7-i%8)&1)
	}
	return m
}

// score is negative for an inverted marker, and 0 for one that is not all there.
func (m *marker) score(w *window, pos int64) float64 {
	if !w.symbols {
		if pos+64 > w.end {
			return 0
		}
		return float64(32-bits.OnesCount64(w.word(pos)^m.bits)) / 4
	}
	if pos+markerSymbols > w.end {
		return 0
	}
	wrong := bits.OnesCount64((w.word(pos) ^ m.coded[0]) << unknownSymbols)
	for i := int64(1); i < int64(len(m.coded)); i++ {
		wrong += bits.OnesCount64(w.word(pos+64*i) ^ m.coded[i])
	}
	wrong, _ = eitherWay(wrong, markerSymbols-unknownSymbols)
	if wrong > mostWrongSigns {
		return 0
	}
	var sum, energy int
	for i, s := range w.soft[pos-w.base:][unknownSymbols:markerSymbols] {
		sum += int(s) * int(m.signs[unknownSymbols+i])
		energy += int(s) * int(s)
	}
	return float64(sum) / math.Sqrt(float64(max(energy, 1)))
}

// pin makes a marker's known symbols certain.
func (m *marker) pin(soft []int8) {
	for i := unknownSymbols; i < markerSymbols; i++ {
		soft[i] = math.MaxInt8 * m.signs[i]
	}
}
