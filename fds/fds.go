// Package fds emulates the Voyager Flight Data Subsystem under its two
// interstellar programs, VIM-5 and VIM-7 (618-131), with its instruments and its tape recorder.
package fds

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/instruments"
	"github.com/flatsat-sim/flatsat/fds/internal/mux"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

var ticks = sim.Clock{Ticks: 1, Per: format.Tick}

type computer struct {
	config      sim.Config
	vim7        bool
	ids         *format.IDs
	bank        *signal.Bank
	instruments *instruments.Suite
	packer      mux.Packer
	// down is the high-rate channel.
	down, lowRate *downlink

	// origin is the FDS count at the start of the run. The FDS runs from
	// the first MOD 60 frame after that; count is the next tick to run.
	origin       time.Duration
	first, count int64
	now          time.Duration
	// What waits for the next frame: a program to start, and a jump of the count.
	program, jump int64
	pattern       *sim.Pattern

	memory      memory
	controls    controls
	autocals    autocals
	engineering engineering
	recorder    recorder
}

// New returns an FDS in its program's cruise mode.
func New(c sim.Config) (sim.Computer, error) {
	var err error
	if c.Settings, err = c.Settings.Resolve(format.Dictionary); err != nil {
		return nil, err
	}
	if err := errors.Join(c.CheckStreams(format.Dictionary), CheckStart(c.Start)); err != nil {
		return nil, err
	}
	const rollover = format.Rollover * format.Tick
	f := &computer{config: c, vim7: c.Settings["program"] == 7, packer: mux.Packer{Truth: c.Truth}}
	// One rollover is added, so that the times just before the start are positive too.
	f.origin = (c.Start.Sub(format.Epoch)%rollover+rollover)%rollover + rollover
	f.first = roundUp(ticks.Before(f.origin), format.Mod60)
	f.count = f.first
	if f.ids, err = format.NewIDs(c.Settings); err != nil {
		return nil, err
	}
	if f.bank, err = signal.NewBank(format.Dictionary, c, f.modes); err != nil {
		return nil, err
	}
	f.instruments = instruments.New(f.bank, c, f.origin, f.vim7)
	f.instruments.MAGFill = c.Settings["mag_fill"]
	f.pattern = sim.NewPattern(c)
	f.instruments.TestPattern = f.pattern != nil
	f.down = newDownlink(c, f.origin, format.StreamFrames, format.StreamSymbols)
	f.lowRate = newDownlink(c, f.origin, format.StreamLowRate)
	f.engineering = newEngineering(f.bank)
	f.recorder = newRecorder(f.bank, c)
	f.memory.load(f.vim7, c.Settings["spacecraft"])
	f.controls.mode = f.memory.mode().mode
	return f, nil
}

// CheckStart reports a time at which a run cannot start.
func CheckStart(t time.Time) error {
	if t.Year() < 1977 || t.Year() > 2100 {
		return fmt.Errorf("a Voyager run must start from 1977 to 2100, not in %d", t.Year())
	}
	return nil
}

// at returns the time in the run of a count.
func (f *computer) at(count int64) time.Duration { return format.Duration(count) - f.origin }

func (f *computer) notify(message string, args ...any) {
	f.config.Notify(f.at(f.count), fmt.Sprintf(message, args...))
}

// rehearsing reports a run that makes no streams, and so no frames.
func (f *computer) rehearsing() bool { return len(f.config.Streams) == 0 }

func (f *computer) err() error {
	return cmp.Or(f.bank.Err(), f.down.err, f.lowRate.err)
}

// Advance implements [sim.Computer].
func (f *computer) Advance(t time.Duration) error {
	f.now = max(f.now, t)
	return f.runTo(ticks.Before(f.origin + t))
}

// runTo runs up to a count. A frame is made and sent when its last tick has run.
func (f *computer) runTo(end int64) error {
	for f.count < end && f.err() == nil {
		if f.count%format.Mod60 == 0 {
			end += f.restart()
			f.latch()
		}
		mode := dataModes[f.controls.mode]
		due := roundUp(f.count+1, mode.format.Airtime)
		lowRateDue := int64(math.MaxInt64)
		if mode.lowRate {
			lowRateDue = roundUp(f.count+1, format.EL40.Airtime)
		}
		f.count = min(end, due, lowRateDue)
		if f.count == due {
			f.endFrame(mode, due-mode.format.Airtime)
		}
		if f.count == lowRateDue {
			f.endLowRateFrame(lowRateDue - format.EL40.Airtime)
		}
	}
	return f.err()
}

// roundUp returns the first multiple of a period that is not before a count.
func roundUp(count, period int64) int64 { return (count + period - 1) / period * period }

// Finish implements [sim.Computer]. It completes the MOD 60 frame under way. VIM-7
// sends two at least, since some of its cycles cannot be placed without both bytes of the count.
func (f *computer) Finish() error {
	end := max(roundUp(f.count, format.Mod60), f.first+format.Mod60)
	if f.vim7 {
		end = max(end, f.first+2*format.Mod60)
	}
	return f.runTo(end)
}

// Close implements [sim.Computer].
func (f *computer) Close() error {
	f.bank.Close()
	return nil
}

func (f *computer) modes() map[string]int64 {
	c := &f.controls
	return map[string]int64{
		"data_mode": c.mode, "commutator": int64(c.commutator), "short_integration": sim.Bit(c.short),
		"autocals": f.memory.word(addressAutocals), "lecp_sector": f.instruments.Sector(format.Duration(f.count - 1)),
		"safed": sim.Bit(dataModes[c.mode].safes), "tape_sync": f.recorder.sync,
	}
}
