package fos

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"
	"github.com/flatsat-sim/flatsat/fos/internal/micro"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Uplink implements [sim.Computer].
func (c *computer) Uplink(unit []byte) sim.Receipt {
	c.firstObservation = micro.Never
	receipt := sim.Receipt{Status: sim.Accepted, Effective: c.at()}
	call, err := format.Dictionary.Decode(unit)
	switch {
	case err == nil:
		if c.micro.Storing() && (call.Name == "word" || serialCommand(call) != nil) {
			receipt.Status = sim.Stored
		}
		err = c.execute(call)
	case len(unit) == format.CommandSize:
		c.micro.Illegal(binary.BigEndian.Uint16(unit))
	}
	if err != nil {
		receipt.Status = sim.Refused
		receipt.Reason = err.Error()
	} else if receipt.Status == sim.Accepted {
		c.bank.Command(c.at(), call)
	}
	return receipt
}

// do carries out a command from on board.
func (c *computer) do(name string, values ...int64) error {
	command, err := format.Dictionary.Command(name)
	if err != nil || len(values) != len(command.Args) {
		panic(fmt.Sprintf("fos: no command %s takes %d values", name, len(values)))
	}
	if c.failure != nil {
		return c.failure
	}
	return c.execute(dict.Call{Command: command, Values: values})
}

func serialCommand(call dict.Call) *format.SerialCommand {
	if i := slices.IndexFunc(format.SerialCommands, func(s *format.SerialCommand) bool { return s.Command == call.Command }); i >= 0 {
		return format.SerialCommands[i]
	}
	return nil
}

// execute returns why a command had no effect. One of Table 3.1-2 reaches the microprocessor only as its words.
func (c *computer) execute(call dict.Call) error {
	defer c.feedHighVoltage()
	if s := serialCommand(call); s != nil {
		for _, word := range s.Words(call) {
			if err := c.micro.Word(word); err != nil {
				return err
			}
		}
		return nil
	}
	if relay, to := c.relayOf(call.Name); relay != nil {
		c.moveRelay(relay, to)
		return nil
	}
	switch call.Name {
	case "word":
		return c.micro.Word(uint16(call.Value("word")))
	case "yblent":
		return c.blow(mechanism.Door)
	case "yblapr":
		return c.blow(mechanism.Aperture)
	case "yblpol":
		return c.blow(mechanism.Polarizer)
	case "yreset":
		if !c.relays.logicOn() {
			return c.micro.Hears()
		}
		c.micro.Reset(true)
	case "yriebw":
		c.micro.Watchdog = false
		c.micro.BadFetch = false
	case "ybegac":
		return c.interrupt(c.micro.Begin)
	case "yendac":
		return c.interrupt(c.micro.End)
	case "yabacq":
		return c.interrupt(c.micro.Abort)
	default:
		return c.commandTelescope(call)
	}
	return nil
}

// interrupt is a discrete command that only running firmware answers.
func (c *computer) interrupt(handler func()) error {
	err := c.micro.Hears()
	if err == nil {
		handler()
	}
	return err
}

func (c *computer) commandTelescope(call dict.Call) error {
	letters := func(name string, n int) string {
		return string(binary.BigEndian.AppendUint32(nil, uint32(call.Value(name)))[4-n:])
	}
	switch l := &c.link; call.Name {
	case "set_program":
		l.header.Program, l.header.Set = letters("program", 3), letters("set", 2)
	case "set_observation":
		code := format.Code(call.Value("format"))
		if code != 0 && !code.Science() && code != format.CodeMemoryDump {
			return fmt.Errorf("0x%02X is no format code of science or of a memory dump", uint8(code))
		}
		if c.micro.Dumping() > 0 {
			return errDumping
		}
		l.formatter.Observation, l.commanded, l.header.Number = uint8(call.Value("number")), code, letters("id", 2)
	case "send_header":
		return c.queueHeader()
	case "send_log":
		return c.sendLog()
	case "send_forth":
		return c.sendForth(int(call.Value("line")), int(call.Value("count")))
	case "set_science_format":
		l.words = int(call.Value("words"))
		l.lines = int(call.Value("lines"))
	case "set_telemetry_sync":
		c.frames.sync = call.Value("state") != 0
	case "slew":
		(*telescope)(c).Slew(float64(call.Value("x"))/1000, float64(call.Value("y"))/1000)
	default:
		return c.nssc.Command(call)
	}
	return nil
}

var errDumping = errors.New("a dump is in progress")

// sendLog sends the log as flight did, which is why a log gives its own address and length as the dump's.
func (c *computer) sendLog() error {
	p := c.micro
	if err := p.Hears(); err != nil {
		return err
	}
	if p.Dumping() > 0 {
		return errDumping
	}
	address := int64(p.Get(micro.DumpAddress))
	words := int64(p.Get(micro.DumpWords))
	lines := int64(p.Get(micro.DumpLines))
	return cmp.Or(c.do("yscidmp", format.LogAddress, format.MaxLineWords, 1), c.do("yefill"),
		c.do("ysciact", 1, sim.Bit(p.DumpsAtReadout())), c.do("yscidmp", address, words, lines))
}
