package ccsds

import (
	"math"
	"math/bits"
	"time"

	"github.com/flatsat-sim/flatsat/sim/internal/leap"
)

// Scale is how a clock counts its seconds.
type Scale string

// The time scales. UTC has days of 86,400 counts, and the others count leap seconds too.
const (
	UTC Scale = "utc"
	TAI Scale = "tai"
	GPS Scale = "gps"
)

// gpsBehindTAI is fixed by IS-GPS-200, 3.3.4.
const gpsBehindTAI = 19 * time.Second

// Clock is a count of time from an epoch.
type Clock struct {
	// Epoch is when the count was 0, as a calendar on the Scale showed it.
	Epoch time.Time
	Scale Scale
}

// Since returns what the clock has counted at a time in UTC.
func (c Clock) Since(t time.Time) time.Duration {
	var ahead time.Duration
	if c.Scale == TAI || c.Scale == GPS {
		ahead = leap.First
		for _, midnight := range leap.Midnights() {
			if !t.Before(midnight) {
				ahead += time.Second
			}
		}
	}
	if c.Scale == GPS {
		ahead -= gpsBehindTAI
	}
	return t.Add(ahead).Sub(c.Epoch)
}

// UTC returns the time at which the clock had counted so much. A time within a leap second comes out in the second before it.
func (c Clock) UTC(elapsed time.Duration) time.Time {
	shown := c.Epoch.Add(elapsed).UTC()
	switch c.Scale {
	case TAI:
		return leap.ToUTC(shown)
	case GPS:
		return leap.ToUTC(shown.Add(gpsBehindTAI))
	}
	return shown
}

// Segment is one field of a time code (CCSDS 301.0-B-4): Counts of it take exactly Per.
//
// A CUC of 4+2 bytes is {1, time.Second} and {65536, time.Second}. A CDS is {1, 24 * time.Hour}, {1, time.Millisecond} and {1, time.Microsecond}.
type Segment struct {
	Counts uint64
	Per    time.Duration
}

// Split sets the count of each segment, the greatest first, for a time that is not negative.
// It returns the part of that time which is too fine for them. A count may be too great for the field that is to hold it.
func Split(counts []uint64, elapsed time.Duration, code []Segment) (left time.Duration) {
	left = elapsed
	for i, s := range code {
		high, low := bits.Mul64(uint64(left), s.Counts)
		count, remainder := bits.Div64(high%uint64(s.Per), low, uint64(s.Per))
		counts[i] = count
		left = time.Duration((remainder + s.Counts - 1) / s.Counts)
	}
	return left
}

// Join returns the time that the counts of a code's segments add up to, rounded down to a nanosecond.
// It reports false if that is more than a Duration holds, which is 292 years.
func Join(counts []uint64, code []Segment) (time.Duration, bool) {
	var total uint64
	for i, s := range code {
		high, low := bits.Mul64(counts[i], uint64(s.Per))
		if high >= s.Counts {
			return 0, false
		}
		part, _ := bits.Div64(high, low, s.Counts)
		if part > math.MaxInt64-total {
			return 0, false
		}
		total += part
	}
	return time.Duration(total), true
}
