package dpu

import (
	"errors"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

const (
	// errorsBeforeSwitch is from the description of state 4.
	errorsBeforeSwitch = 5
	missedTimeCommands = 3
	maxStoredCommands  = 256
)

var noOp, startGroundPass = fixedCommand("no_op"), fixedCommand("start_ground_pass")

func fixedCommand(name string) []byte {
	unit, err := format.Dictionary.Encode(name, nil)
	if err != nil {
		panic(err)
	}
	return unit
}

// origin is where a command comes from.
type origin int

const (
	fromGround origin = iota
	fromSEDS
	fromList
)

// sedsLink is the SEDS's side of the command interface. A cold start of the DPU leaves it alone.
type sedsLink struct {
	storing, timeCommands bool
	stored                [][]byte
	// skew is how far a fault has put the DPU's clock ahead of the SEDS's, in seconds.
	skew int64
}

// Uplink implements [sim.Computer].
func (d *computer) Uplink(unit []byte) sim.Receipt {
	status, err := d.route(unit)
	if err != nil {
		return sim.Receipt{Status: sim.Refused, Reason: err.Error(), Effective: d.now()}
	}
	return sim.Receipt{Status: status, Effective: d.now()}
}

// route does what the SEDS does with a command from the ground: act on it, store it, or pass it on.
func (d *computer) route(unit []byte) (sim.Status, error) {
	var name string
	call, err := format.Dictionary.Decode(unit)
	if err == nil {
		name = call.Name
	}
	switch {
	case name == "end_stored_commands":
		d.link.storing = false
	case name == "begin_stored_commands":
		d.link.storing = true
		d.link.stored = nil
	case d.link.storing && len(d.link.stored) == maxStoredCommands:
		return "", fmt.Errorf("the configuration list is full at %d commands", maxStoredCommands)
	case d.link.storing:
		d.link.stored = append(d.link.stored, slices.Clone(unit))
		return sim.Stored, nil
	case name == "set_time_commands":
		d.link.timeCommands = call.Value("state") != 0
	case !d.initialized:
		return "", errors.New("the DPU is starting, and hears no commands")
	default:
		return sim.Accepted, d.receive(unit, fromGround)
	}
	d.bank.Command(d.now(), call)
	return sim.Accepted, nil
}

// runSEDS does what the SEDS has scheduled for a second.
func (d *computer) runSEDS(second int64) {
	if d.initialized && d.link.timeCommands && second%d.periods.timeCommand == 0 && second > 0 {
		d.timeCommand(d.clock() - d.link.skew)
	}
	if d.periods.pass > 0 && second%d.periods.pass == 0 && second > 0 {
		d.seds.StartDump()
		if d.initialized {
			_ = d.receive(startGroundPass, fromSEDS) // the SEDS's own is never refused
		}
	}
}

// receive verifies, counts and carries out a command, and returns why it was refused.
func (d *computer) receive(unit []byte, from origin) error {
	call, err := format.Dictionary.Decode(unit)
	if err == nil {
		err = d.permitted(call, from)
	}
	if call.Command != nil && call.Name == "set_time" {
		if err != nil {
			d.timeCommands++
			d.timeErrors++
			return err
		}
		d.timeCommand(call.Value("days")*secondsPerDay + call.Value("seconds"))
		d.bank.Command(d.now(), call)
		return nil
	}
	d.commands++
	if err == nil {
		err = d.execute(call)
	}
	if err == nil {
		d.errorsInARow = 0
		d.bank.Command(d.now(), call)
		return nil
	}
	d.commandErrors++
	d.sendErrorEcho(unit)
	d.errorsInARow++
	if d.errorsInARow == errorsBeforeSwitch {
		d.secondInterface = !d.secondInterface
		d.enter(format.StateInterfaceSwitched)
		d.testInterface()
	}
	return err
}

func (d *computer) permitted(call dict.Call, from origin) error {
	switch {
	case from == fromGround && !d.groundCommands && call.Name != "set_ground_commands":
		return errors.New("ground commands are off")
	case from == fromList && call.Name == "reset":
		return errors.New("a reset in the configuration list would never end")
	}
	return nil
}

// timeCommand sets the clock, in seconds since the epoch.
func (d *computer) timeCommand(clock int64) {
	d.timeCommands++
	d.sinceTimeCommand = 0
	d.link.skew = 0
	if jump := clock - d.clock(); jump != 0 {
		d.flushEvents() // their time offsets would not hold across the jump
		d.clockAtStart += jump
		d.syncError = true
	}
}

func (d *computer) watchClock() {
	if d.sinceTimeCommand > missedTimeCommands*d.periods.timeCommand {
		d.clockError = true
	}
	d.sinceTimeCommand++
}
