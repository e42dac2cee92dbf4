// Package fos emulates the microprocessor of Hubble's Faint Object Spectrograph,
// with its instrument and the NSSC-1 that looks after it. It follows the FOS SOGS
// Notebook, ND-1004C, and flight logs; package format marks what else is assumed.
package fos

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/digicon"
	"github.com/flatsat-sim/flatsat/fos/internal/light"
	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"
	"github.com/flatsat-sim/flatsat/fos/internal/micro"
	"github.com/flatsat-sim/flatsat/fos/internal/nssc"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

type computer struct {
	config     sim.Config
	bank       *signal.Bank
	mechanisms *mechanism.Set
	detector   *digicon.Detector
	micro      *micro.Micro
	nssc       *nssc.NSSC
	relays     relays
	monitors   monitors
	link       link
	frames     frames
	faults     faultSignals
	forthLines forthQueue

	// now is the next tick to run. The spacecraft clock is ahead of it by skew.
	now  int64
	skew time.Duration
	// pointing is how far the telescope has moved, in arcseconds.
	pointing struct{ x, y float64 }
	// apart is how far each side's apertures lie from those of the side that was first on, in arcseconds along the diodes.
	apart [2]float64
	// firstObservation is when that begins, unless a command has come.
	firstObservation int64
	notices          map[string]int
	failure          error
}

// New returns an FOS in normal operation: one side is on, with its high voltage, and at rest.
func New(config sim.Config) (sim.Computer, error) {
	var err error
	if config.Settings, err = config.Settings.Resolve(format.Dictionary); err != nil {
		return nil, err
	}
	if err := cmp.Or(config.CheckStreams(format.Dictionary), CheckStart(config.Start)); err != nil {
		return nil, err
	}
	c := &computer{config: config, notices: map[string]int{}}
	s := config.Settings
	if in, given := config.Inputs[forthInput]; given {
		if c.forthLines.lines, err = readForth(in); err != nil {
			return nil, err
		}
	}
	if c.bank, err = signal.NewBank(format.Dictionary, config, c.modes); err != nil {
		return nil, err
	}
	c.mechanisms = mechanism.New(c.bank, s, config.Seed)
	c.faults = newFaultSignals(c.bank)
	c.micro = micro.New((*hardware)(c), c.mechanisms, config.Seed)
	if c.detector, err = digicon.New(c.bank, config); err != nil {
		c.bank.Close()
		return nil, err
	}
	side := format.Side(s["side"])
	c.apart[1-side] = float64(s["side_offset"]) / 1000
	c.relays, c.link, c.frames = relaysFor(side), newLink(config), newFrames(config)
	c.nssc = nssc.New((*telescope)(c), c.micro, c.frames.sampler.Values, s)
	c.micro.PowerOn(side, true)
	const oneObject = 0x0001
	if c.micro.Running() { // it has no RAM if every page has failed
		err = cmp.Or(c.do("yhvdac", micro.HighVoltage), c.do("yy-base", int64(c.detector.YCentre(side, c.mechanisms.Element(side)))),
			c.do("yramaddr", micro.Comments), c.do("ystrwrd", 1), c.do("word", oneObject))
	}
	c.startMonitors()
	c.firstObservation = cmp.Or(s["first_observation"]*micro.Second, micro.Never)
	return c, err
}

// CheckStart reports a time that the spacecraft's clock cannot show.
func CheckStart(t time.Time) error {
	first := format.NominalClock.Time(0)
	last := format.NominalClock.Time(format.MaxTimeCode)
	if t.Before(first) || t.After(last) {
		return fmt.Errorf("the telescope's clock runs from %s to %s, so it cannot start at %s",
			first.Format(time.RFC3339), last.Format(time.RFC3339), t.Format(time.RFC3339Nano))
	}
	return nil
}

// CheckInput reports a file that cannot serve as a spectrum, a list of lines or FORTH's text.
func CheckInput(name string, in sim.Input) error {
	if name != forthInput {
		return light.CheckInput(name, in)
	}
	_, err := readForth(in)
	return err
}

func (c *computer) at() time.Duration { return micro.Clock.At(c.now) }

func (c *computer) timeCode() format.TimeCode {
	return format.NominalClock.Code(c.config.Start.Add(c.at() + c.skew))
}

func (c *computer) err() error { return cmp.Or(c.bank.Err(), c.failure) }

func (c *computer) fail(err error) { c.failure = cmp.Or(c.failure, err) }

// notify tells the user of something, but not over and over.
func (c *computer) notify(message string) {
	const repeats, kinds = 3, 200
	if c.notices[message] < repeats && len(c.notices) < kinds {
		c.notices[message]++
		c.config.Notify(c.at(), message)
	}
}

func (c *computer) moveTo(tick int64) {
	c.now = tick
	c.micro.MoveTo(tick)
}

// Advance implements [sim.Computer].
func (c *computer) Advance(t time.Duration) error {
	end := max(micro.Clock.Before(t), c.now)
	for c.err() == nil {
		if !c.step(end) {
			c.moveTo(end)
			break
		}
	}
	return c.err()
}

// step does the next thing that is due before a tick, and reports whether there was one.
func (c *computer) step(before int64) bool {
	inMicro := c.micro.Next()
	header := c.headerDue()
	next := min(inMicro, header, c.frames.due, c.firstObservation)
	if next >= before {
		return false
	}
	c.moveTo(next)
	switch next {
	case header:
		c.sendHeader()
	case inMicro:
		c.micro.Step()
	case c.frames.due:
		c.minorFrame()
	default:
		c.firstObservation = micro.Never
		// The microprocessor may have been reset by a fault, and then there is no observation.
		_ = cmp.Or(c.do("yclears", 0), c.do("send_log"), c.do("send_header"), c.do("ybegac"))
	}
	c.feedHighVoltage()
	return true
}

// runOn is how long a run goes on past its end for a readout, since a part of an exposure would reduce to wrong rates.
const runOn = 15 * 60 * micro.Second

// Finish implements [sim.Computer]. The engineering stream stops at the end of the run.
func (c *computer) Finish() error {
	c.nssc.Close()
	c.micro.StopOperator()
	c.frames.wanted = false
	c.firstObservation = micro.Never
	c.forthLines.due = nil
	end := c.now + runOn
	readouts := c.micro.Readouts()
	exposed := c.micro.Exposed()
	for c.err() == nil && exposed && c.micro.Acquiring() && c.micro.Readouts() == readouts {
		if !c.step(end) {
			c.config.Notify(micro.Clock.At(end-runOn), "the run ended over 15 minutes before a readout, so the last counts were not sent")
			break
		}
	}
	c.micro.Abort()
	if c.micro.Dumping() > 1<<16/2 {
		c.micro.StopDump()
		c.notify("the run ended in a dump that goes round memory more than once, so that was stopped")
	}
	for c.err() == nil && (c.micro.Dumping() > 0 || c.headerDue() != micro.Never) {
		c.step(micro.Never)
	}
	return c.err()
}

// Close implements [sim.Computer].
func (c *computer) Close() error {
	c.fail(errClosed)
	c.nssc.Close()
	c.bank.Close()
	return nil
}

func (c *computer) modes() map[string]int64 {
	return map[string]int64{
		"side": int64(c.micro.Side()), "powered": sim.Bit(c.micro.Running()), "high_voltage": sim.Bit(c.relays.highVoltageOn()),
		"acquiring": sim.Bit(c.micro.Acquiring()), "dumping": sim.Bit(c.micro.Dumping() > 0),
		"door_open": sim.Bit(c.mechanisms.Door() == format.DoorOpen), "lamp": sim.Bit(c.relays.lampOn()), "slice": int64(c.micro.Slice()),
	}
}

var errClosed = errors.New("the computer is closed")
