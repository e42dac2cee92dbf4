package sim

import (
	"math/bits"
	"time"
)

// Clock relates a computer's ticks to time: Ticks of them take exactly Per. A
// tick of 8⅓ ms is Clock{Ticks: 120, Per: time.Second}, and never drifts.
type Clock struct {
	Ticks int64
	Per   time.Duration
}

// At returns when a tick begins, rounded down to a nanosecond.
func (c Clock) At(tick int64) time.Duration {
	hi, lo := bits.Mul64(uint64(tick), uint64(c.Per))
	t, _ := bits.Div64(hi, lo, uint64(c.Ticks))
	return time.Duration(t)
}

// Before returns how many ticks begin before t, which is the number of the first that does not.
func (c Clock) Before(t time.Duration) int64 {
	hi, lo := bits.Mul64(uint64(max(t, 0)), uint64(c.Ticks))
	n, rest := bits.Div64(hi, lo, uint64(c.Per))
	if rest != 0 {
		n++
	}
	return int64(n)
}
