// Package compress holds the flight side of the three count compressions of
// SAM-1-O-08105 §3, and the analog converter. Low bits are dropped, and what is
// out of range saturates.
package compress

import (
	"math"
	"math/bits"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// HighRes compresses 16 bits to 8 (§3.1).
func HighRes(count int64) int64 {
	if count < 32 {
		return count
	}
	return floating(count, 16, 4) - 4<<4
}

// LowRes compresses 24 bits to 12 (§3.2).
func LowRes(count int64) int64 { return floating(count, 24, 7) }

// History compresses 30 bits to 16 (§3.3).
func History(count int64) int64 { return floating(count, 30, 11) }

// floating returns the count's bit length, then the mantissa bits that follow its leading one.
func floating(count int64, width, mantissa int) int64 {
	count = min(count, 1<<width-1)
	length := bits.Len64(uint64(count))
	return int64(length)<<mantissa | count<<(mantissa+1)>>length&(1<<mantissa-1)
}

// Analog converts a monitor's value to the nearest 8-bit code.
func Analog(value float64, s *dict.Scale) int64 {
	return int64(min(max(math.Round((value-s.Offset)/s.Step), 0), 255))
}
