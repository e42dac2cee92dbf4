package fos

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"
)

// relays latch, so they keep their places without power.
type relays struct {
	logic, quiet, highVoltage, heater, lamp, lampA, gauge bool
	busA, standby2                                        [2]bool
	// portA says which of the science port relays are set to formatter A, the one in use.
	portA [4]bool
	armed [mechanism.Polarizer + 1]bool
}

// relaysFor returns them as the flown header packets show, for either side.
func relaysFor(side format.Side) relays {
	a := side == format.Red
	return relays{logic: true, quiet: true, highVoltage: true, lampA: a, busA: [2]bool{a, a}, standby2: [2]bool{false, true}, portA: [4]bool{a, a, !a, !a}}
}

// side returns the side that the common bus feeds. With its two relays at odds, it feeds neither.
func (r *relays) side() (side format.Side, fed bool) {
	side = format.Blue
	if r.busA[0] {
		side = format.Red
	}
	return side, r.busA[0] == r.busA[1]
}

func (r *relays) logicOn() bool       { return r.logic && r.busA[0] == r.busA[1] }
func (r *relays) highVoltageOn() bool { return r.highVoltage && r.quiet && r.logicOn() }
func (r *relays) lampOn() bool        { return r.lamp && r.busA[0] == r.busA[1] }

func (r *relays) portConnected(side format.Side) bool { return r.portA[2*side] && r.portA[2*side+1] }

// relayOf returns the relay that a discrete command moves, and where to, or nil.
func (c *computer) relayOf(command string) (relay *bool, to bool) {
	r := &c.relays
	for _, pair := range []struct {
		set, reset string
		relay      *bool
	}{
		{"ylson", "ylsoff", &r.logic}, {"yqson", "yqsoff", &r.quiet}, {"yhvon", "yhvoff", &r.highVoltage}, {"yhton", "yhtoff", &r.heater},
		{"ycalon", "ycalof", &r.lamp}, {"ycalsa", "ycalsb", &r.lampA}, {"yigon", "yigoff", &r.gauge},
		{"ybusa1", "ybusb1", &r.busA[0]}, {"ybusa2", "ybusb2", &r.busA[1]},
		{"ystby2a", "ystby1a", &r.standby2[0]}, {"ystby2b", "ystby1b", &r.standby2[1]},
		{"ysdfa1", "ysdfb1", &r.portA[0]}, {"ysdfa2", "ysdfb2", &r.portA[1]}, {"ysdfa3", "ysdfb3", &r.portA[2]}, {"ysdfa4", "ysdfb4", &r.portA[3]},
		{"yarmed", "ysafed", &r.armed[mechanism.Door]}, {"yarmap", "ysafap", &r.armed[mechanism.Aperture]}, {"yarmpl", "ysafpl", &r.armed[mechanism.Polarizer]},
		{"ycmtra", "ycmtrb", &c.mechanisms.MotorA}, {"y1.5mz", "y3mhz", &c.micro.Slow},
	} {
		if command == pair.set || command == pair.reset {
			return pair.relay, command == pair.set
		}
	}
	return nil, false
}

func (c *computer) moveRelay(relay *bool, to bool) {
	was := c.relays.logicOn()
	*relay = to
	if side, _ := c.relays.side(); c.relays.logicOn() && !was {
		c.micro.PowerOn(side, false)
		c.detector.TurnOn(c.at())
	} else if was && !c.relays.logicOn() {
		c.micro.PowerOff()
	}
}

func (c *computer) feedHighVoltage() {
	var dac uint16
	if c.relays.highVoltageOn() {
		dac = c.micro.HighVoltage
	}
	c.detector.SetVoltage(dac, c.at())
}

func (c *computer) blow(k mechanism.Kind) error {
	if !c.relays.armed[k] {
		return fmt.Errorf("the %s's pin puller is not armed", k)
	}
	c.mechanisms.Blow(k)
	return nil
}
