package cds

import (
	"errors"
	"fmt"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// controls are what changes only with the format.
type controls struct {
	number int64
	mode   *format.Mode
	path   telemetry.Path
	// deselected has an entry for each user of Table 30, and then one for engineering.
	deselected [format.RTE + 1]bool
	// euv says that EUV has the section that it shares with HIC.
	euv, tap bool
	// from is the first minor frame in which they may come into force.
	from int64
}

func (k *controls) rate(u format.User) float64 {
	if k.mode.RTS == nil || int(u) >= len(k.mode.RTS) || k.deselected[u] {
		return 0
	}
	return k.mode.RTS[u]
}

func (k *controls) setMode(number int64, path telemetry.Path) {
	k.number = number
	k.mode = &format.Modes[number]
	k.path = path
}

// startUp puts the mode of the settings in force at once.
func (c *computer) startUp() {
	c.commanded = controls{}
	c.active = controls{}
	c.commanded.setMode(c.config.Settings["mode"], telemetry.HighRateChannel)
	c.commanded.deselected[format.EUV] = true
	c.changeFormat()
	c.rte = rte{}
	c.transmitter.rate = c.active.mode.Rate
}

func (c *computer) changeFormat() {
	if tdm := c.commanded.mode.TDM; tdm != nil && (c.active.mode == nil || c.active.mode.TDM != tdm) {
		c.startTDM(tdm)
	}
	if c.commanded.mode.Tape && (c.active.mode == nil || !c.active.mode.Tape) {
		c.lpb.Start()
	}
	c.active = c.commanded
}

// nextChange returns the minor frame in which what has been commanded comes into force.
func (c *computer) nextChange() int64 {
	const every = format.FormatChangeEvery
	return (max(c.mf, c.commanded.from) + every - 1) / every * every
}

// Uplink implements [sim.Computer]. A command is carried out ahead of the next minor frame to be run.
func (c *computer) Uplink(unit []byte) sim.Receipt {
	var effective int64
	var stored bool
	var err error
	switch {
	case !c.uplink.Hears(c.mf):
		return sim.Receipt{Status: sim.NotReceived, Reason: "the command detector is out of lock", Effective: c.now}
	case c.outage.active:
		effective, err = c.revive(unit)
	default:
		c.commutator.Reach(c.mf, c.now)
		effective, stored, err = c.uplink.Receive(c.mf, unit)
	}
	switch at := max(c.at(effective), c.now); {
	case err != nil:
		return sim.Receipt{Status: sim.Refused, Reason: err.Error(), Effective: c.now}
	case stored:
		return sim.Receipt{Status: sim.Stored, Effective: at}
	default:
		return sim.Receipt{Status: sim.Accepted, Effective: at}
	}
}

// revive takes a unit while the software is not running. Only what brings that back is heeded, and nothing is counted.
func (c *computer) revive(unit []byte) (effective int64, err error) {
	call, err := format.Dictionary.Decode(unit)
	if err != nil {
		return 0, err
	}
	if call.Name != "release_kapor" && call.Name != "power_reset" && call.Name != "set_clock" {
		return 0, errors.New("the CDS has been reset, and is not yet running")
	}
	return c.carryOut(call, false)
}

// carryOut executes a command, and tells the scenario's scripts of it.
func (c *computer) carryOut(call dict.Call, stored bool) (effective int64, err error) {
	if effective, err = c.execute(call); err != nil {
		return 0, err
	}
	at := c.at(effective)
	if !stored { // a stored one comes within a step, whose end must not show
		at = max(at, c.now)
	}
	c.bench.Command(at, call)
	return effective, nil
}

// rteDelay is the minor frames from a command to the rates that it brings in (§3.9.2.3.5).
const rteDelay = 2

func (c *computer) execute(call dict.Call) (effective int64, err error) {
	k := &c.commanded
	switch call.Name {
	case "6TMCHG":
		path := telemetry.HighRateChannel
		if call.Label("channel") == "low" {
			path = telemetry.LowRateChannel
			if call.Label("mode") != "ESS" {
				return 0, fmt.Errorf("the low-rate channel carries only ESS, not %s (GLL-3-280, §3.4.3)", call.Label("mode"))
			}
		}
		if err := c.tapeTaken(sendingLPB); err != nil && format.Modes[call.Value("mode")].Tape {
			return 0, err
		}
		k.setMode(call.Value("mode"), path)
	case "6RTSL", "6RTDS":
		source := format.User(call.Value("source"))
		k.deselected[source] = call.Name == "6RTDS"
		if call.Name == "6RTSL" && (source == format.HIC || source == format.EUV) {
			k.euv = source == format.EUV
			k.deselected[format.HIC] = k.euv
			k.deselected[format.EUV] = !k.euv
		}
	case "testbed_tap":
		k.tap = call.Value("state") == 1
	case "testbed_pattern":
		c.setPattern(call.Value("state"))
		return c.mf, nil
	case "power_reset":
		c.reset(call.Value("memory"))
		return c.mf, nil
	case "telemetry_modulation":
		c.unmodulated = call.Value("state") == 0
		return c.mf, nil
	case "testbed_phase1":
		c.phase1 = call.Value("state") == 1
		return c.mf, nil
	case "set_clock":
		err = c.setClock(call.Value("rim"))
		return c.mf, err
	case "release_kapor":
		return c.mf, c.release()
	default:
		if own, effective, err := c.uplink.Execute(c.mf, call); own {
			return effective, err
		}
		if own, effective, err := c.executeTape(call); own {
			return effective, err
		}
		return c.mf, c.distribute(call)
	}
	k.from = c.mf + rteDelay
	c.rte.from = c.mf + rteDelay
	return c.nextChange(), nil
}

func (c *computer) setPattern(state int64) {
	c.bench.Pattern = sim.NewPattern(sim.Config{Seed: c.config.Seed, Settings: sim.Settings{dict.TestPattern.Name: state}})
}

// distribute passes a command to the subsystem whose it is.
func (c *computer) distribute(call dict.Call) error {
	taken, err := c.commutator.Execute(c.mf, call)
	for _, user := range c.suite.Users { // one command may be for several
		own, refusal := user.Execute(c.mf, call)
		taken = taken || own
		err = errors.Join(err, refusal)
	}
	if !taken {
		panic("cds: no subsystem takes " + call.Name)
	}
	return err
}
