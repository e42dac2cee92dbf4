package micro

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"

	"github.com/flatsat-sim/flatsat/fos/format"
)

// The instrument modes (§2.1).
const (
	modeSynchronous = 0x80 >> iota
	ModeTimeTag
	modeReject
	ModeTarget
	modeDouble
	ModePolarizer
)

// The bits of YINTMODE (§2.1.1).
const (
	initResume = 0x80 >> iota
	initKeepSlices
	initKeepY
	initKeepX
	initHysteresis
)

const (
	startTime = 2 * Second
	// clearTime is what a rapid readout's period leaves over, in flight, after its integrations and its dump.
	clearTime = 101 * Millisecond
)

// phase is what an acquisition is doing.
type phase int

const (
	resting phase = iota
	// held waits until it is due, and then for any pause, dump or move of the polarizer to end.
	held
	awaitingFrame
	integrating
	readingOut
)

// Shape is the software parameters as they were latched. The counts are true ones; Readouts and Clears are 0 for ever.
type Shape struct {
	Mode                                                     uint16
	First, Channels                                          int
	Integrations, XSteps, Overscan, YSteps, Slices, Patterns int
	Readouts, Clears                                         int
	// Address is where the science array starts.
	Address int
}

func (s *Shape) elements() int { return s.Channels + s.Overscan - 1 }

// line returns the address of the elements of an X step, Y step and slice. It may lie past the top of memory.
func (s *Shape) line(x, y, slice int) int {
	return s.Address + 2*s.elements()*(x+s.XSteps*(y+s.YSteps*slice))
}

// rejects returns the address of a word of the reject array, which follows the science.
func (s *Shape) rejects(x, m, y, slice int) int {
	return s.line(0, 0, s.Slices) + 2*(x+s.XSteps*(m+s.Overscan*(y+s.YSteps*slice)))
}

func (s *Shape) end() int {
	if s.Mode&modeReject == 0 {
		return s.rejects(0, 0, 0, 0)
	}
	return s.rejects(0, 0, 0, s.Slices)
}

// loops holds the eight counters of §3.1.1, from the innermost.
type loops struct{ integration, x, m, y, slice, pattern, readout, clear int }

type acquisition struct {
	Shape
	loops
	phase phase
	due   int64
	// opened is when the accumulators opened, and live for how long.
	opened, live int64
	// patterns counts those in memory, and readouts those since the start.
	patterns, readouts int

	prepared, paused, ending, overLimit bool
	// sliceBegins says that the slice's entry in its table is still to be done.
	sliceBegins bool
	// clearDue and ranOut are YAMCIP and YNDAIP.
	clearDue, ranOut bool
	warned           bool
}

// Acquiring reports whether an acquisition is in progress.
func (p *Micro) Acquiring() bool { return p.acquisition.phase != resting }

// Exposed reports whether an acquisition has begun to count toward its next readout.
func (p *Micro) Exposed() bool {
	a := &p.acquisition
	return p.Acquiring() && a.phase != readingOut && (a.readouts == 0 || a.integration+a.x+a.m+a.y+a.slice+a.pattern > 0)
}

// Shape returns the parameters of the latest acquisition.
func (p *Micro) Shape() Shape { return p.acquisition.Shape }

// Slice returns the slice being taken.
func (p *Micro) Slice() int { return p.acquisition.slice }

// Readouts returns how many readouts the acquisition has come to.
func (p *Micro) Readouts() int { return p.acquisition.readouts }

func (p *Micro) latch() Shape {
	field := func(c Cell) int { return int(p.Get(c) & 0xFF) }
	count := func(c Cell) int { return (field(c)+255)%256 + 1 }
	return Shape{
		Mode: p.Get(Mode), First: 2 * field(FirstPair), Channels: 2 * count(Pairs),
		Integrations: count(Integrations), XSteps: count(XSteps), Overscan: count(Overscan), YSteps: count(YSteps),
		Slices: count(Slices), Patterns: count(Patterns), Readouts: field(Readouts), Clears: field(Clears),
		Address: int(p.Get(ScienceAddress) &^ 1),
	}
}

// Begin is YBEGAC. An acquisition in progress gives way to the new one.
func (p *Micro) Begin() {
	p.settle()
	p.rest()
	a := &p.acquisition
	init := p.Get(InitMode)
	p.report.events |= eventBegin
	if init&initResume == 0 || !a.prepared {
		*a = acquisition{Shape: p.latch(), prepared: true, paused: a.paused, sliceBegins: true, clearDue: true}
		p.fillTables(init)
	}
	a.ending = false
	a.overLimit = false
	a.ranOut = false
	a.phase = held
	a.due = p.now + p.slowed(startTime)
	if a.Mode&modeSynchronous != 0 {
		a.phase = awaitingFrame
		a.opened = a.due
		a.due = Never
	}
	p.jump(p.deflect)
	if init&initHysteresis != 0 {
		p.degauss()
	}
}

// End is YENDAC.
func (p *Micro) End() {
	p.report.events |= eventEnd
	p.acquisition.ending = true
}

// Abort is YABACQ. Flight logs, which follow one, show neither an acquisition nor YNDAIP.
func (p *Micro) Abort() {
	p.report.events |= eventAbort
	p.stop()
	p.acquisition.ranOut = false
}

func (p *Micro) stop() {
	p.settle()
	if a := &p.acquisition; a.phase != resting {
		a.phase = resting
		a.due = Never
		p.health.restedTo = p.now
	}
}

func (p *Micro) pause(on bool) {
	p.acquisition.paused = on
	p.wake()
}

// wake lets an acquisition that waits for something look again.
func (p *Micro) wake() {
	if a := &p.acquisition; a.phase == held && a.due == Never {
		a.due = p.now
	}
}

// interrupt gives up the integration in progress, to do it again.
func (p *Micro) interrupt() {
	if a := &p.acquisition; a.phase == integrating {
		a.phase = held
		a.due = Never
	}
}

// synchronize is told of each minor frame.
func (p *Micro) synchronize(frame int) {
	if a := &p.acquisition; a.phase == awaitingFrame && p.now >= a.opened && frame == int(p.Get(SyncFrame)) {
		a.phase = held
		a.due = p.now + int64(p.Get(SyncDelay))
	}
}

func (p *Micro) continueAcquisition() {
	switch a := &p.acquisition; a.phase {
	case integrating:
		if !p.integrate() || !p.countLoops() {
			p.open()
		}
	case readingOut:
		p.afterReadout()
	default:
		p.open()
	}
}

// open starts an integration, unless something holds it up.
func (p *Micro) open() {
	a := &p.acquisition
	a.phase = held
	a.due = Never
	if a.clearDue {
		p.memory.fill(a.Address, a.end(), 0)
		a.clearDue = false
		a.patterns = 0
	}
	if a.paused || a.Mode&ModePolarizer != 0 && !p.beginSlice() {
		return
	}
	live := 1<<16 - int64(p.Get(LiveTime))
	dead := 1<<16 - int64(p.Get(DeadTime))
	if least := p.leastLiveTime(live); live < least {
		live = p.stretch("a live time of %d ticks is too short for the interrupts, and is stretched to %d", live, least)
	}
	if least := p.leastDeadTime(live); dead < least {
		dead = p.stretch("a dead time of %d ticks is too short to read the accumulators, and is stretched to %d", dead, least)
	}
	a.phase = integrating
	a.opened = p.now
	a.live = live
	a.due = p.now + live + dead
}

func (p *Micro) stretch(message string, ticks, least int64) int64 {
	p.report.events |= eventTimer
	if !p.acquisition.warned {
		p.hardware.Notify(fmt.Sprintf(message, ticks, least))
	}
	p.acquisition.warned = true
	return least
}

// leastLiveTime is the time to serve the timer's interrupt. One under 3 ms may also have to wait for that of a minor frame (§3.1.1.1).
func (p *Micro) leastLiveTime(live int64) int64 {
	const timerService, syncService, safe = 100, 2 * Millisecond, 3 * Millisecond
	least := p.slowed(timerService)
	if live >= p.slowed(safe) || p.health.sinceSync > 0 {
		return least
	}
	closes := p.now + max(live, least)
	if sinceSync := (closes - p.health.syncedAt) % MinorFrame; sinceSync < p.slowed(syncService) {
		return closes - p.now + p.slowed(syncService) - sinceSync
	}
	return least
}

// beginSlice reports whether the polarizer has done what the slice table asks.
func (p *Micro) beginSlice() bool {
	if a := &p.acquisition; a.sliceBegins && !p.Moving() {
		a.sliceBegins = false
		if entry := p.memory.read(uint16(sliceTable + 2*a.slice)); p.checkPosition(mechanism.Polarizer, int(entry&0x7F)) == nil {
			p.seek(mechanism.Polarizer, int(entry&0x7F), entry&0x80 != 0)
		}
	}
	return !p.Moving()
}

// leastDeadTime takes the figures that §3.1.1.1 calls safe as the limits.
func (p *Micro) leastDeadTime(live int64) int64 {
	a := &p.acquisition
	dead := int64(18 * Millisecond)
	cycle := int64(15*Millisecond + 15*Millisecond*(a.Channels-8)/(format.Diodes-8))
	if a.Mode&modeReject != 0 {
		dead = 10 * Millisecond
	}
	if a.Mode&modeDouble == 0 {
		cycle -= int64(5 * Millisecond * a.Channels / format.Diodes)
	}
	return max(p.slowed(dead), p.slowed(cycle)-live)
}

// carries steps a counter, and reports whether it came round. One with no limit never does.
func carries(counter *int, limit int) bool {
	*counter++
	if *counter != limit {
		return false
	}
	*counter = 0
	return true
}

// countLoops moves on to the next integration, and reports whether a readout comes first.
func (p *Micro) countLoops() bool {
	a := &p.acquisition
	if !carries(&a.integration, a.Integrations) {
		return false
	}
	sliceEnded := carries(&a.x, a.XSteps) && carries(&a.m, a.Overscan) && carries(&a.y, a.YSteps)
	p.deflect()
	a.sliceBegins = sliceEnded
	if !sliceEnded || !carries(&a.slice, a.Slices) {
		return false
	}
	a.patterns++
	if !carries(&a.pattern, a.Patterns) && !a.ending {
		return false
	}
	p.settle()
	p.memory.write(readoutWord, uint16(a.readouts))
	p.memory.write(clearWord, uint16(a.clear))
	a.phase = readingOut
	a.due = p.now
	a.readouts++
	if p.dump.automatic {
		if err := p.startDump(true); err != nil {
			p.hardware.Notify("a readout was not sent: " + err.Error())
		}
	}
	return true
}

// afterReadout leaves the last clear to the next acquisition, so that the data can be dumped or searched again.
func (p *Micro) afterReadout() {
	a := &p.acquisition
	a.clearDue = a.pattern == 0 && carries(&a.readout, a.Readouts)
	switch {
	case a.clearDue && carries(&a.clear, a.Clears), a.ending, a.overLimit:
		p.stop()
		a.ranOut = true
		if a.Mode&ModeTarget != 0 {
			p.startSearch()
		}
	case a.clearDue:
		a.phase = held
		a.due = p.now + p.slowed(clearTime)
	default:
		p.open()
	}
}
