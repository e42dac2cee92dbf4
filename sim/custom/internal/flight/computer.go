// Package flight is the flight side of a user's spacecraft: it sends the packets of a definition, and obeys its commands.
package flight

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

type computer struct {
	spacecraft *format.Spacecraft
	behaviour  *format.Behaviour
	config     sim.Config
	settings   sim.Settings

	packets []*packet
	named   map[string]*packet
	// questions has those of the containers' restrictions, which many packets share.
	questions  map[*format.Packet]*question
	parameters map[string]*parameter
	bank       *signal.Bank
	failures   map[string][]sim.Failure
	// software is nil if there is none.
	software *software
	// asked has the record that each condition is asked of.
	asked map[*format.Condition]*sim.Record

	now time.Duration
	// clockError is how far the spacecraft's clock is ahead.
	clockError time.Duration
	agenda     agenda
	counters   map[int]*counter
	downlink   downlink
	told       map[string]bool
	// err is the first error, which ends the run.
	err error
}

// New starts a spacecraft.
func New(s *format.Spacecraft, config sim.Config) (sim.Computer, error) {
	if err := cmp.Or(config.CheckStreams(s.Dictionary), CheckStart(s, config.Start)); err != nil {
		return nil, err
	}
	if len(s.Packets) == 0 {
		return nil, fmt.Errorf("%s defines no packet, so there is nothing to simulate", s.Dictionary.Name)
	}
	settings, err := config.Settings.Resolve(s.Dictionary)
	if err != nil {
		return nil, err
	}
	c := &computer{
		spacecraft: s,
		behaviour:  &s.Definition.Behaviour,
		config:     config,
		settings:   settings,
		named:      map[string]*packet{},
		questions:  map[*format.Packet]*question{},
		parameters: map[string]*parameter{},
		failures:   map[string][]sim.Failure{},
		asked:      map[*format.Condition]*sim.Record{},
		counters:   map[int]*counter{},
		told:       map[string]bool{},
	}
	c.downlink = downlink{config: &c.config, prefix: int(max(settings[format.PrefixSetting], 0)), holding: true}
	if c.testing() {
		c.behaviour = &format.Behaviour{}
	}
	c.addPackets()
	if err := c.connectModels(); err != nil {
		return nil, err
	}
	if err := cmp.Or(c.checkBehaviour(), c.boot()); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// boot starts everything as at power-on.
func (c *computer) boot() error {
	c.agenda.clear()
	for _, p := range c.parameters {
		p.held = nil
	}
	for _, count := range c.counters {
		count.next = 0
	}
	if c.sending() {
		c.scheduleTelemetry()
		c.scheduleStrays()
	}
	return c.startSoftware()
}

// sending is false in a rehearsal, which needs no packets.
func (c *computer) sending() bool { return len(c.config.Streams) > 0 }

// Advance implements [sim.Computer].
func (c *computer) Advance(t time.Duration) error {
	if c.err == nil {
		c.err = c.downlink.release()
	}
	for c.err == nil && c.agenda.dueBefore(t) {
		e := c.agenda.take()
		c.now = e.at
		c.fail(cmp.Or(e.run(), c.bank.Err()))
	}
	c.now = max(c.now, t)
	c.downlink.holding = true
	return c.err
}

// fail ends the run with an error, if there is one.
func (c *computer) fail(err error) {
	if err == nil || c.err != nil {
		return
	}
	if c.downlink.failed {
		c.err = err
		return
	}
	c.err = fmt.Errorf("%w (at %s into the run)", err, text.FormatDuration(c.now))
}

// Finish implements [sim.Computer]. What has been delayed beyond the end of the run is not done.
func (c *computer) Finish() error {
	if c.err == nil {
		c.err = c.downlink.release()
	}
	return c.err
}

// Close implements [sim.Computer].
func (c *computer) Close() error {
	c.bank.Close()
	return nil
}

// tellOnce gives a notice, unless it has been given before.
func (c *computer) tellOnce(layout string, args ...any) {
	if message := fmt.Sprintf(layout, args...); !c.told[message] {
		c.told[message] = true
		c.config.Notify(c.now, message)
	}
}

// packet returns the packet of that name, if it can be sent.
func (c *computer) packet(name string) (*packet, error) {
	p := c.named[name]
	if p == nil {
		names := make([]string, len(c.packets))
		for i, p := range c.packets {
			names[i] = p.Layout.Name
		}
		i, err := findName("packet", name, names)
		if err != nil {
			return nil, err
		}
		p = c.packets[i]
	}
	if err := p.prepare(); err != nil {
		return nil, fmt.Errorf("%s cannot be sent: %w", p.Layout.Name, err)
	}
	return p, nil
}

// checkBehaviour reports a packet or parameter that the behaviour needs, and that cannot be had.
func (c *computer) checkBehaviour() error {
	for _, cadence := range c.behaviour.Telemetry {
		if _, err := c.packet(cadence.Packet); err != nil {
			return err
		}
		if cadence.Every <= 0 {
			return fmt.Errorf("the cadence of %s needs a period", cadence.Packet)
		}
	}
	for _, e := range c.behaviour.AllEffects() {
		for _, reply := range e.Send {
			if _, err := c.packet(reply.Packet); err != nil {
				return err
			}
		}
		for _, a := range slices.Concat(e.Set, e.Add) {
			if _, err := c.parameter(a.Parameter); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *computer) scheduleTelemetry() {
	if c.testing() {
		c.scheduleTours()
		return
	}
	for _, cadence := range c.spacecraft.Cadences() {
		p, err := c.packet(cadence.Packet)
		if err != nil {
			c.tellOnce("%v", err)
			continue
		}
		c.schedule(p, cadence, c.now+cadence.At)
	}
}

// schedule sends a packet at a cadence, from a time on.
func (c *computer) schedule(p *packet, cadence format.Cadence, first time.Duration) {
	c.agenda.add(event{at: first, rank: telemetryRank, cadenceOf: p, run: func() error {
		c.schedule(p, cadence, first+cadence.Every)
		if holds, err := c.holds(cadence.While, nil); !holds {
			return err
		}
		return c.sendBurst(p, cadence, max(cadence.Burst, 1))
	}})
}

// sendBurst sends one of so many packets. They are at least a nanosecond apart, so that each has its own samples.
func (c *computer) sendBurst(p *packet, cadence format.Cadence, left int) error {
	if left > 1 {
		c.agenda.add(event{at: c.now + max(cadence.Spacing, 1), rank: telemetryRank, run: func() error {
			return c.sendBurst(p, cadence, left-1)
		}})
	}
	return p.send(nil)
}
