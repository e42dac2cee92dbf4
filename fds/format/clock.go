package format

import "time"

// Time is counted in ticks, a third of a line each, since an EH12 frame lasts 6⅔ lines.
const (
	Tick = 20 * time.Millisecond
	// Line is 0.06 s.
	Line = 3
	// Mod60 is one step of the MOD 60 count: 800 lines, 48 s.
	Mod60 = 800 * Line
	// Mod65536 is one step of the MOD 2¹⁶ count: 48 minutes.
	Mod65536 = 60 * Mod60
	// Rollover is when the FDS count starts again: almost six years.
	Rollover = Mod65536 << 16
)

// Epoch is the nominal time of the count 0. It puts the frames flown on 2020-07-16
// within 16 minutes of their true time, and starts every cycle at midnight.
var Epoch = time.Date(2017, time.December, 14, 8, 0, 0, 0, time.UTC)

// Duration returns the length of some ticks.
func Duration(ticks int64) time.Duration { return time.Duration(ticks) * Tick }

func seconds(s float64) time.Duration { return time.Duration(s * 1e9).Round(time.Microsecond) }
