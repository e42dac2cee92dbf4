// Package cds emulates the Galileo Command and Data Subsystem under its Phase 2
// software (GLL-3-280): its engineering data, instruments, recorder, packets and coded downlink.
package cds

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/engineering"
	"github.com/flatsat-sim/flatsat/cds/internal/instruments"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/cds/internal/uplink"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

type computer struct {
	config     sim.Config
	bench      *bus.Bench
	suite      *bus.Suite
	commutator *engineering.Commutator
	uplink     *uplink.Handler
	channels   *telemetry.Channels
	down       *telemetry.Downlink
	tapeUsers

	// mf is the minor frame under way. Each is run when it has ended.
	mf  int64
	now time.Duration

	// commanded is what the next change of format brings in, and active what is in force.
	commanded, active controls
	rte               rte
	transmitter       transmitter
	// nextTDM is the minor frame of the TDM mode's next frame.
	nextTDM int64
	outage  outage
	// unmodulated says that the telemetry is off the downlink, and phase1 that LPW has its identifier of Phase 1.
	unmodulated, phase1 bool
}

// New returns a CDS in the telemetry mode of its settings.
func New(config sim.Config) (sim.Computer, error) {
	var err error
	if config.Settings, err = config.Settings.Resolve(format.Dictionary); err != nil {
		return nil, err
	}
	if err := errors.Join(config.CheckStreams(format.Dictionary), CheckStart(config.Start)); err != nil {
		return nil, err
	}
	c := &computer{config: config, channels: telemetry.NewChannels(config.Settings, config.Truth), down: telemetry.NewDownlink(config)}
	c.bench = &bus.Bench{Seed: config.Seed, Settings: config.Settings, Pattern: sim.NewPattern(config), Origin: config.Start.Sub(format.Epoch), Notify: c.notify, Original: config.Original}
	if c.bench.Bank, err = signal.NewBank(format.Dictionary, config, c.modes); err != nil {
		return nil, err
	}
	if c.transmitter.codes, err = format.NewCodes(config.Settings); err != nil {
		return nil, err
	}
	c.transmitter.number = int(config.Settings["first_frame_number"])
	c.outage.noise = sim.NewRandom(config.Seed, "lmf")
	c.mf = (format.Ticks.Before(c.bench.Origin) + format.MinorFrame - 1) / format.MinorFrame
	view, err := loadScene(config)
	if err != nil {
		return nil, err
	}
	c.suite = instruments.New(c.bench, view)
	if err := c.connectTape(); err != nil {
		return nil, err
	}
	c.uplink = uplink.New(uplink.CDS{Execute: c.carryOut, Buffer: func(place int, unit []byte) { c.commutator.Buffer(place, unit) }, Notify: c.notify}, config.Settings)
	c.showState()
	c.commutator = engineering.New(c.bench, config.Truth, c.tape.Word, c.statusChannels())
	c.channels.Overflow = func(b *telemetry.Buffer) {
		c.notify("the %s buffer is full, and loses what more is collected: the mode %s collects more than it sends", b.Name, c.active.mode.Name)
	}
	c.startUp()
	return c, nil
}

// CheckStart reports a time at which a run cannot start.
func CheckStart(t time.Time) error {
	if launch := time.Date(1989, time.October, 18, 0, 0, 0, 0, time.UTC); t.Before(launch) || t.Year() > 2100 {
		return fmt.Errorf("a Galileo run must start from its launch, on 1989-10-18, to 2100; not on %s", t.Format(time.DateOnly))
	}
	return nil
}

// at returns the time in the run at which a minor frame starts.
func (c *computer) at(mf int64) time.Duration { return c.bench.At(mf * format.MinorFrame) }

func (c *computer) notify(message string, args ...any) {
	c.config.Notify(c.at(c.mf), fmt.Sprintf(message, args...))
}

func (c *computer) err() error {
	return cmp.Or(c.bench.Err(), c.down.Err(), c.tape.Err(), c.player.Err())
}

// Advance implements [sim.Computer].
func (c *computer) Advance(t time.Duration) error {
	c.now = max(c.now, t)
	for end := format.Ticks.Before(c.bench.Origin+t+1) - 1; (c.mf+1)*format.MinorFrame <= end && c.err() == nil; c.mf++ {
		c.step()
	}
	return c.err()
}

func (c *computer) step() {
	c.uplink.Step(c.mf)
	if c.outage.active {
		c.stepOutage()
		return
	}
	if c.mf%format.FormatChangeEvery == 0 {
		if c.mf >= c.commanded.from {
			c.changeFormat()
		}
		c.recorder.Change(c.mf)
		c.suite.Follow(c.pictures())
	}
	c.commutator.Step(c.mf)
	for _, u := range format.UserOrder {
		rate := c.active.rate(u)
		if c.givesWay(u) {
			rate = 0
		}
		c.suite.Users[u].Collect(c.mf, rate, c.channels)
	}
	c.collectRTE()
	c.sendTDM()
	c.stepTape()
	c.transmit()
}

// Finish implements [sim.Computer]. If packets are being sent, each source is deselected and the buffers are emptied.
func (c *computer) Finish() error {
	c.uplink.Finish()
	c.finishTape()
	if !c.outage.active && c.active.mode.RTS != nil && c.active.mode.Rate > 0 {
		for _, u := range format.UserOrder {
			c.suite.Users[u].Collect(c.mf, 0, c.channels)
		}
		for ; c.err() == nil && c.drain(); c.mf++ {
			c.transmit()
		}
	}
	c.down.Finish(c.at(c.mf))
	return c.err()
}

// Close implements [sim.Computer].
func (c *computer) Close() error {
	c.bench.Close()
	return c.tape.Close()
}

// statusChannels reads the engineering channels that show the account of commands and the state of the link (Table A2.2.9).
func (c *computer) statusChannels() map[string]func() int64 {
	channels := c.uplink.Channels()
	modulator := func() int64 {
		const highRate, output1, modulatorA = 0x10, 0x02, 0x01
		word := int64(highRate | output1 | modulatorA)
		if c.active.path == telemetry.LowRateChannel {
			word &^= highRate
		}
		if c.unmodulated {
			word &^= output1
		}
		return word
	}
	channels["e0055"] = modulator
	channels["e0059"] = modulator
	channels["e0065"] = func() int64 {
		const relaysDisabled, inLock = 0x40, 0x03
		if c.uplink.Hears(c.mf) {
			return relaysDisabled | inLock
		}
		return relaysDisabled
	}
	return channels
}

func (c *computer) modes() map[string]int64 {
	track, tics := c.tape.Position()
	return map[string]int64{
		"record_format": c.recordID(), "playback": int64(c.player.State()), "tape_track": track, "tape_position": tics,
		"mode": c.active.number, "downlink_rate": c.transmitter.rate,
		"priority_buffer": int64(c.channels.Priority.Len()), "multi_use_buffer": int64(c.channels.MultiUse.Len()),
	}
}
