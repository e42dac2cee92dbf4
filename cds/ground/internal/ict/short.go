package ict

import (
	"math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/bitstream"
)

func failure(couldComplete bool) error {
	if couldComplete {
		return ErrShort
	}
	return ErrMalformed
}

// opens reports whether the next bits, as far as there are any and up to a limit, are those of a code.
func opens(in *bitstream.Reader, word uint64, length, limit int) bool {
	seen := max(min(length, limit, in.Left()), 0)
	return in.Peek(in.Bit)>>(64-seen) == word>>(length-seen)
}

// opensDifference reports whether the next bits could be the DC code of a value from low to high, in some room.
func opensDifference(in *bitstream.Reader, low, high int64, room int) bool {
	for v := low; v <= high; v++ {
		size := bits.Len64(uint64(max(v, -v)))
		c := format.ICTDCCodes[size]
		width := int(c.Length) + size
		if width <= room && opens(in, uint64(c.Word)<<size|uint64(v+v>>63)&(1<<size-1), width, room) {
			return true
		}
	}
	return false
}

// couldComplete reports whether any more data could make a sound block of one that has failed.
func (r *Reader) couldComplete() bool {
	in := r.in
	if in.Left() <= 0 {
		return true
	}
	expanded := in.Take(1) == 1
	limit := in.Bit + format.ICTBlockBits
	if !opensDifference(&in, -r.dc, greatestDC-r.dc, format.ICTBlockBits) {
		return false
	}
	in.Bit += int(dcTable.find(in.Peek(in.Bit)).width)
	if in.Left() < 0 {
		return true
	}
	for next := 1; next < 64; {
		e := acTable.find(in.Peek(in.Bit))
		room := limit - in.Bit
		if e.width == 0 || int(e.width) > min(in.Left(), room) {
			return in.Left() < room && opensCoefficient(&in, next, room, expanded)
		}
		if e.symbol == format.ICTEndOfBlock {
			break
		}
		in.Bit += int(e.width)
		next = next + int(e.symbol>>4) + 1
	}
	return false // the whole block is here
}

// opensCoefficient reports whether the last bits could open an AC code after which the block can end as its flag says.
func opensCoefficient(in *bitstream.Reader, next, room int, expanded bool) bool {
	const widest = format.ICTLongestCode + 10
	shortest := int(format.ICTACCodes[format.ICTEndOfBlock].Length)
	for symbol, c := range &format.ICTACCodes {
		if c.Length == 0 || !opens(in, uint64(c.Word), int(c.Length), room) {
			continue
		}
		var ends bool
		switch spare, toCome := room-int(c.Length)-symbol&15, 63-next-symbol>>4; {
		case spare < 0:
			ends = expanded
		case symbol == format.ICTEndOfBlock || toCome == 0:
			ends = !expanded
		case expanded:
			ends = toCome*widest > spare
		default:
			ends = toCome > 0 && spare >= shortest
		}
		if ends {
			return true
		}
	}
	return false
}
