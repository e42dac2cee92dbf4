// Package micro is the microprocessor of one side: its memory, its command
// words, the loops of an acquisition, its dumps, motors, search and telemetry.
// Sections are those of ND-1004C.
package micro

import (
	"fmt"
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/forth"
	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"
	"github.com/flatsat-sim/flatsat/sim"
)

// Time is counted in ticks of 7.8125 µs: eight periods of the spacecraft's oscillator.
const (
	Second      = 128000
	Millisecond = Second / 1000
	MinorFrame  = Second / 2
	// Never is the tick of what is not due.
	Never = math.MaxInt64
)

// Clock relates ticks to time.
var Clock = sim.Clock{Ticks: Second, Per: time.Second}

// Hardware is what lies around the microprocessor.
type Hardware interface {
	// Pulses gives the mean pulses a second that pass each channel's discriminator between two ticks.
	Pulses(rates *[format.Diodes]float64, from, to int64)
	// Bursts returns the counts that noise bursts add between two ticks, over all the channels.
	Bursts(from, to int64) float64
	// DeadBits returns the bits of a DAC that stay at 0, and DeadPages a bit for each physical page of RAM that has failed.
	DeadBits(DAC) uint16
	DeadPages() uint8
	// LineDue returns the first tick at which the formatter can take a line.
	LineDue() int64
	// Line hands over a line of a dump, and DumpEnded says that no more of it will come.
	Line(Line)
	DumpEnded()
	// Began is told of each acquisition that is prepared, with its Y deflections.
	Began(yDeflections []int)
	Notify(message string)
}

// Micro is the microprocessor. Its zero state is off.
type Micro struct {
	Registers
	// Slow selects the 1.5 MHz clock. Watchdog and BadFetch are the error latches that YRIEBW clears.
	Slow, Watchdog, BadFetch bool

	hardware   Hardware
	mechanisms *mechanism.Set
	random     *sim.Random
	side       format.Side
	powered    bool
	now        int64
	memory     memory
	tally      tally
	rates      [format.Diodes]float64
	firmware
}

// firmware is the state that a reset clears, apart from the cells.
type firmware struct {
	// rebootAt is when a reset ends, or the watchdog ends a crash.
	rebootAt    int64
	crashed     bool
	interpreter interpreter
	acquisition acquisition
	dump        dump
	motion      motion
	searchEnds  int64
	report      report
	health      health
	// operator is nil until the first key.
	operator *forth.Forth
}

// New returns a microprocessor without power.
func New(hardware Hardware, mechanisms *mechanism.Set, seed uint64) *Micro {
	p := &Micro{hardware: hardware, mechanisms: mechanisms, random: sim.NewRandom(seed, "digicon/counts")}
	p.memory.rom = roms()[0]
	p.memory.mapInOrder()
	p.halt()
	return p
}

// Running reports whether the firmware runs.
func (p *Micro) Running() bool { return p.powered && !p.crashed && p.rebootAt == Never }

// Side returns the side whose microprocessor this is.
func (p *Micro) Side() format.Side { return p.side }

// Get returns a cell.
func (p *Micro) Get(c Cell) uint16 { return p.memory.read(uint16(c)) }

func (p *Micro) set(c Cell, word uint16) { p.memory.write(uint16(c), word) }

// PowerOn starts a side. Booted skips the time that its reset takes.
func (p *Micro) PowerOn(side format.Side, booted bool) {
	p.powered, p.side, p.memory.rom = true, side, roms()[side]
	p.Reset(false)
	if booted {
		p.boot()
	}
}

// PowerOff loses all that is in RAM.
func (p *Micro) PowerOff() {
	p.halt()
	p.memory.ram = [pages][pageSize / 2]uint16{}
	p.Registers = Registers{}
	p.powered = false
	p.Slow = false
	p.Watchdog = false
	p.BadFetch = false
}

const (
	resetTime   = Second
	watchdogRun = 2 * Second
)

// Reset starts the firmware afresh. Science memory is left as it was.
func (p *Micro) Reset(commanded bool) {
	p.halt()
	if p.powered {
		p.rebootAt = p.now + resetTime
	}
	if commanded {
		p.report.events = eventReset
	}
}

// crash is what follows when the firmware's own page is taken from under it.
func (p *Micro) crash() {
	p.halt()
	p.BadFetch = true
	p.crashed = true
	p.rebootAt = p.now + watchdogRun
	p.hardware.Notify("the microprocessor lost its first page of RAM, and hangs until the watchdog resets it")
}

func (p *Micro) halt() {
	p.settle()
	p.StopDump()
	if p.operator != nil { // one of its own words may have caused this
		p.operator.Allow(0)
	}
	p.firmware = firmware{rebootAt: Never, searchEnds: Never}
	p.acquisition.due = Never
	p.motion.due = Never
}

func (p *Micro) boot() {
	if p.crashed {
		p.Watchdog = true
		p.Reset(false)
		return
	}
	m := &p.memory
	m.dead = p.hardware.DeadPages()
	m.mapInOrder()
	if m.page(RAMStart) == nil {
		p.crash()
		return
	}
	m.fill(RAMStart, format.LogAddress, 0)
	for _, table := range [][3]int{{romDefaults, RAMStart, cellWords}, {romBlocks, controlBlocks, blockWords}, {romDiodes, diodeTable, format.Diodes}} {
		for i := range table[2] {
			m.write(uint16(table[1]+2*i), m.read(uint16(table[0]+2*i)))
		}
	}
	p.set(Checksum, checksum(m.rom))
	m.logMap()
	m.fill(Comments, subcomImage, ' '<<8|' ')
	for subframe := range format.ScienceAddress - subcomImage {
		m.writeByte(uint16(subcomImage+subframe), byte(subframe))
	}
	m.write(lastWord, 0x7EFF)
	p.jump(func() {
		p.X = 0
		p.Y = 0
	})
	p.HighVoltage = 0
	p.Discriminators = Discriminators(p.side)
	p.load(dacReference, Reference)
	p.load(dacFocus, Focus)
	p.setLED(false)
	p.rebootAt = Never
	p.dump.automatic = true
	p.acquisition.clearDue = true
	p.health.restedTo = p.now
}

// Next returns the tick of the next thing that the microprocessor has to do.
func (p *Micro) Next() int64 {
	next := min(p.rebootAt, p.motion.due, p.searchEnds)
	if p.dump.active {
		return min(next, max(p.hardware.LineDue(), p.now))
	}
	return min(next, p.acquisition.due)
}

// MoveTo sets the time. Nothing may be due before it.
func (p *Micro) MoveTo(tick int64) { p.now = tick }

// Step does one thing that is due now.
func (p *Micro) Step() {
	switch {
	case p.rebootAt == p.now:
		p.boot()
	case p.motion.due == p.now:
		p.stepMotor()
	case p.searchEnds == p.now:
		p.search()
	case p.dump.active:
		p.sendLine()
	default:
		p.continueAcquisition()
	}
}

// slowed returns how long some work takes at the present clock rate.
func (p *Micro) slowed(ticks int64) int64 {
	if p.Slow {
		return 2 * ticks
	}
	return ticks
}

// Flip inverts a bit of a byte in RAM.
func (p *Micro) Flip(address uint16, bit int) string {
	if !p.powered {
		return "nothing, since the microprocessor is off"
	}
	p.settle()
	p.memory.write(address, p.memory.read(address)^1<<(bit+8*int(1-address&1)))
	return fmt.Sprintf("bit %d at 0x%04X flipped", bit, address)
}
