// Package dpu emulates the SAMPEX Data Processing Unit, with its four sensors
// and the spacecraft data system that it hands its packets to. The packets are
// those of SAM-1-O-08105 Rev C; package format marks what else is assumed.
package dpu

import (
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/dpu/internal/seds"
	"github.com/flatsat-sim/flatsat/dpu/internal/sensors"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

const (
	ticksPerSecond  = int64(time.Second / format.Tick)
	ticksPerReadout = int64(format.ReadoutPeriod / format.Tick)
	secondsPerDay   = 86400
	// clockModulus is where the 16-bit count of days wraps, in seconds.
	clockModulus = secondsPerDay << 16
)

var ticks = sim.Clock{Ticks: 1, Per: format.Tick}

type computer struct {
	config  sim.Config
	periods periods
	bank    *signal.Bank
	sensors *sensors.Suite
	seds    *seds.SEDS
	link    sedsLink

	// tick is the next to run. clockAtStart, plus the seconds run, is the time stamp.
	tick, clockAtStart int64

	software
	queue   queue
	science science
	history []*history
	memory  memory
	pattern *sim.Pattern
	records map[*format.Packet]*sim.Record
}

// periods holds the settings that are consulted every second, in seconds.
type periods struct{ housekeeping, status, subcom, quota, timeCommand, pass int64 }

// software is the state that a cold start clears.
type software struct {
	parameters
	flags
	state int64
	// bootedFor counts the seconds of a cold start, which lasts until initialized is set.
	bootedFor                int64
	commands, commandErrors  uint16
	timeCommands, timeErrors uint16
	errorsInARow             int
	sinceTimeCommand         int64
	oscillator               int64
	quotas                   quotas
	memoryDump, eepromDump   blockDump
	readback                 readback
}

// New returns a DPU in normal operation.
func New(c sim.Config) (sim.Computer, error) {
	var err error
	if c.Settings, err = c.Settings.Resolve(format.Dictionary); err != nil {
		return nil, err
	}
	if err := c.CheckStreams(format.Dictionary); err != nil {
		return nil, err
	}
	if err := CheckStart(c.Start); err != nil {
		return nil, err
	}
	d := &computer{config: c, clockAtStart: c.Start.Unix() - format.Epoch.Unix(), records: map[*format.Packet]*sim.Record{}}
	if d.bank, err = signal.NewBank(format.Dictionary, c, d.modes); err != nil {
		return nil, err
	}
	s := c.Settings
	d.periods = periods{
		housekeeping: s["housekeeping_period"],
		status:       s["status_period"],
		subcom:       s["subcom_housekeeping_period"],
		quota:        s["quota_period"],
		timeCommand:  s["time_command_period"],
		pass:         s["pass_period"],
	}
	d.sensors, d.seds = sensors.New(d.bank, c), seds.New(c)
	d.link.timeCommands = true
	d.pattern = sim.NewPattern(c)
	d.queue = newQueue(s)
	d.science = newScience(d)
	d.history = newHistories()
	d.memory.loadPROM()
	d.clearSoftware()
	d.queue.restart(s["first_sequence"])
	clear(d.queue.lost[:])
	d.state = format.StateNormal
	d.initialized = true
	d.groundCommands = true
	return d, nil
}

// CheckStart reports a time that the DPU's clock cannot show.
func CheckStart(t time.Time) error {
	if clock := t.Unix() - format.Epoch.Unix(); clock < 0 || clock >= clockModulus || t.Nanosecond() != 0 {
		return fmt.Errorf("the DPU's clock counts whole seconds from 1968-05-24 to 2147-10-28, so it cannot start at %s", t.Format(time.RFC3339Nano))
	}
	return nil
}

func (d *computer) now() time.Duration { return time.Duration(d.tick) * format.Tick }

// clock returns the time stamp of the moment, in seconds since the epoch.
func (d *computer) clock() int64 { return d.clockAtStart + d.tick/ticksPerSecond }

func (d *computer) err() error {
	if err := d.bank.Err(); err != nil {
		return err
	}
	return d.seds.Err()
}

// Advance implements [sim.Computer].
func (d *computer) Advance(t time.Duration) error {
	for end := ticks.Before(t); d.tick < end && d.err() == nil; {
		d.step()
	}
	return d.err()
}

func (d *computer) step() {
	if d.tick%ticksPerSecond == 0 {
		d.beginSecond(d.tick / ticksPerSecond)
	}
	d.sensors.Tick(d.now())
	d.collect()
	d.sampleReadback()
	d.handOver()
}

func (d *computer) beginSecond(second int64) {
	d.sensors.SampleDriven(d.now())
	if !d.initialized {
		d.boot()
	}
	d.runSEDS(second)
	if !d.initialized {
		return
	}
	d.watchClock()
	d.countDownQuotas()
	d.continueDumps()
	if second%d.periods.housekeeping == 0 {
		d.sendHousekeeping(format.Housekeeping)
	}
	if second%d.periods.status == 0 {
		d.sendStatus(format.Status)
	}
	if second%d.periods.subcom == 0 && d.sources&sourceHousekeeping != 0 {
		d.sendHousekeeping(format.SubcomHousekeeping)
		d.sendStatus(format.SubcomStatus)
	}
}

// Finish implements [sim.Computer]. Like the flight data at the end of a day,
// the last high-resolution packets run on past the end until they are whole.
func (d *computer) Finish() error {
	for (d.tick%ticksPerReadout != 0 || !d.initialized) && d.err() == nil {
		d.step()
	}
	end := d.tick
	drain := func() {
		for ; !d.queue.empty(); end++ {
			d.handOverAt(end)
		}
	}
	d.finishScience()
	d.endReadback()
	for drain(); d.memoryDump.left > 0 || d.eepromDump.left > 0; drain() {
		d.continueDumps()
	}
	if d.config.Settings["final_pass"] != 0 {
		d.sendHistories()
		drain()
		d.seds.StartDump()
	}
	for ; d.seds.Dumping() && d.err() == nil; end++ {
		d.handOverAt(end)
	}
	return d.err()
}

// Close implements [sim.Computer].
func (d *computer) Close() error {
	d.bank.Close()
	return nil
}

func (d *computer) modes() map[string]int64 {
	return map[string]int64{
		"state":          d.state,
		"seds_interface": sim.Bit(d.secondInterface),
		"degraded_mode":  sim.Bit(d.degraded),
		"dumping":        sim.Bit(d.seds.Dumping()),
		"subcom_type":    d.lowResType(),
		"hilt_on":        sim.Bit(d.sensors.HILT.Power),
		"leica_on":       sim.Bit(d.sensors.LEICA.Power),
		"mast_on":        sim.Bit(d.sensors.MAST.Powered()),
		"pet_on":         sim.Bit(d.sensors.PET.Powered()),
	}
}
