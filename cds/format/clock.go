package format

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

// The spacecraft clock, in ticks of its MOD8 count, 8⅓ ms (§3.9.2.3).
const (
	RTI        = 8
	MinorFrame = 10 * RTI
	// FramesPerRIM is the modulus of the MOD91 count.
	FramesPerRIM = 91
	RIM          = FramesPerRIM * MinorFrame
	Rollover     = RIM << 24
)

// Ticks relates them to time.
var Ticks = sim.Clock{Ticks: 120, Per: time.Second}

// Epoch is the nominal time of count 0. With it, 3901069:86:0:0 falls on 1997-096T13:31:58, within a second of its published time.
var Epoch = time.Date(1997, time.January, 96, 13, 31, 58, 0, time.UTC).Add(-Ticks.At(3901069*RIM + 86*MinorFrame))

// UTC returns the nominal time of a count that has not been wrapped.
func UTC(tick int64) time.Time { return Epoch.Add(Ticks.At(tick)) }

// SCLK is a reading of the clock.
type SCLK struct{ RIM, Mod91, Mod10, Mod8 int64 }

// Reading returns the clock at a count.
func Reading(tick int64) SCLK {
	return SCLK{
		RIM:   tick % Rollover / RIM,
		Mod91: tick % RIM / MinorFrame,
		Mod10: tick % MinorFrame / RTI,
		Mod8:  tick % RTI,
	}
}

// Tick returns the count, and whether the clock can read so.
func (s SCLK) Tick() (int64, bool) {
	return s.RIM*RIM + s.Mod91*MinorFrame + s.Mod10*RTI + s.Mod8, s.Mod91 < FramesPerRIM && s.Mod10 < 10 && s.Mod8 < RTI
}
