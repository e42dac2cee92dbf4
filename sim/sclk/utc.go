package sclk

import (
	"math"
	"time"
)

var j2000 = time.Date(2000, time.January, 1, 12, 0, 0, 0, time.UTC)

// leaps holds the year and month at whose start TAI − UTC grew by a second, from 10 s in 1972.
var leaps = [][2]int{
	{1972, 7}, {1973, 1}, {1974, 1}, {1975, 1}, {1976, 1}, {1977, 1}, {1978, 1}, {1979, 1}, {1980, 1},
	{1981, 7}, {1982, 7}, {1983, 7}, {1985, 7}, {1988, 1}, {1990, 1}, {1991, 1}, {1992, 7}, {1993, 7},
	{1994, 7}, {1996, 1}, {1997, 7}, {1999, 1}, {2006, 1}, {2009, 1}, {2012, 7}, {2015, 7}, {2017, 1},
}

// toUTC converts seconds past J2000, in TDB or else TDT, to the microsecond.
// A time within a leap second comes out in the second before it.
func toUTC(seconds float64, terrestrial bool) time.Time {
	if !terrestrial {
		anomaly := 6.239996 + 1.99096871e-7*seconds
		seconds -= 1.657e-3 * math.Sin(anomaly+1.671e-2*math.Sin(anomaly))
	}
	whole, fraction := math.Modf(seconds - 32.184 - 10)
	t := time.Unix(j2000.Unix()+int64(whole), int64(math.Round(fraction*1e6))*1000).UTC()
	for _, leap := range leaps {
		if t.Before(time.Date(leap[0], time.Month(leap[1]), 1, 0, 0, 0, 0, time.UTC)) {
			break
		}
		t = t.Add(-time.Second)
	}
	return t
}
