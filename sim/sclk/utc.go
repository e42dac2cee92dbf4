package sclk

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/sim/internal/leap"
)

var j2000 = time.Date(2000, time.January, 1, 12, 0, 0, 0, time.UTC)

// toUTC converts seconds past J2000, in TDB or else TDT, to the microsecond.
// A time within a leap second comes out in the second before it.
func toUTC(seconds float64, terrestrial bool) time.Time {
	if !terrestrial {
		anomaly := 6.239996 + 1.99096871e-7*seconds
		seconds -= 1.657e-3 * math.Sin(anomaly+1.671e-2*math.Sin(anomaly))
	}
	whole, fraction := math.Modf(seconds - 32.184)
	return leap.ToUTC(time.Unix(j2000.Unix()+int64(whole), int64(math.Round(fraction*1e6))*1000).UTC())
}
