// Package leap lists the leap seconds, as IERS Bulletin C announced them.
package leap

import (
	"sync"
	"time"
)

// First is TAI − UTC at the start of 1972. It is taken to hold for earlier times too.
const First = 10 * time.Second

// Midnights returns, in order, each time in UTC just before which TAI − UTC grew by a second.
var Midnights = sync.OnceValue(func() []time.Time {
	months := [][2]int{
		{1972, 7}, {1973, 1}, {1974, 1}, {1975, 1}, {1976, 1}, {1977, 1}, {1978, 1}, {1979, 1}, {1980, 1},
		{1981, 7}, {1982, 7}, {1983, 7}, {1985, 7}, {1988, 1}, {1990, 1}, {1991, 1}, {1992, 7}, {1993, 7},
		{1994, 7}, {1996, 1}, {1997, 7}, {1999, 1}, {2006, 1}, {2009, 1}, {2012, 7}, {2015, 7}, {2017, 1},
	}
	midnights := make([]time.Time, len(months))
	for i, month := range months {
		midnights[i] = time.Date(month[0], time.Month(month[1]), 1, 0, 0, 0, 0, time.UTC)
	}
	return midnights
})

// ToUTC converts a reading of TAI. A time within a leap second comes out in the second before it.
func ToUTC(tai time.Time) time.Time {
	t := tai.Add(-First)
	midnights := Midnights()
	allPassed := t.Add(-time.Duration(len(midnights)) * time.Second)
	if !allPassed.Before(midnights[len(midnights)-1]) {
		return allPassed
	}
	for _, midnight := range midnights {
		if t.Before(midnight) {
			break
		}
		t = t.Add(-time.Second)
	}
	return t
}
