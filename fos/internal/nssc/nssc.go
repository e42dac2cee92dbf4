// Package nssc is the NSSC-1's processors for the FOS (ND-1004C §1.5): they turn it
// on and off, watch its health, make it safe, and acquire targets. The notebook gives
// their words and what they achieve; the steps by which they do so are assumed.
package nssc

import (
	"fmt"
	"iter"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/micro"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Telescope is what the NSSC-1 can reach.
type Telescope interface {
	// Do sends a command of the dictionary, with a value for each argument.
	Do(command string, values ...int64) error
	// SendHeader sends a Standard Header Packet.
	SendHeader()
	// Slew moves the pointing, in arcseconds.
	Slew(x, y float64)
	// Monitor returns the latest value of one of [format.Monitors].
	Monitor(name string) float64
	// Clock returns the spacecraft clock, in counts of 125 ms.
	Clock() int64
	Notify(message string)
}

// The values of a processor's status.
const (
	running = 1
	failed  = 2
	done    = 4
)

// The values of the flags that say yes or no.
const (
	yes = 1
	no  = 2
)

// NSSC is the computer.
type NSSC struct {
	// Unique is the header packet's words of Table 3.2-1.
	Unique format.UniqueData

	telescope Telescope
	micro     *micro.Micro
	// serial holds the latest of the microprocessor's engineering data.
	serial *sim.Record
	// cells holds its words by mnemonic. One that is missing is 0.
	cells map[string]int64
	frame int

	housekeeping
	job
	// code, while a search runs, is its frames' format code, and buffer holds the latest.
	code   format.Code
	buffer []uint16
}

// job is the processor that is running. It is written as one sequence, which waits for minor frames.
type job struct {
	name   string
	resume func() (struct{}, bool)
	cancel func()
	yield  func(struct{}) bool
}

// New returns an NSSC-1 that has turned the instrument on.
func New(t Telescope, p *micro.Micro, serial *sim.Record, s sim.Settings) *NSSC {
	n := &NSSC{telescope: t, micro: p, serial: serial, cells: map[string]int64{"yonoff": 2, "yfinst": done, "yovpro": 1, "yspdok": no}}
	for _, parameter := range format.SearchParameters {
		n.cells[parameter.Name] = *parameter.Default
	}
	n.keepAlive = true
	n.overlightLimit = s["overlight_limit"]
	n.startHousekeeping()
	return n
}

// Cell returns a word of Table 4.2-4.
func (n *NSSC) Cell(name string) int64 { return n.cells[name] }

// Close ends the processor that is running.
func (n *NSSC) Close() {
	if cancel := n.cancel; cancel != nil {
		cancel()
		n.job = job{}
	}
}

// start runs a processor, which reports whether it succeeded, and keeps its status.
func (n *NSSC) start(name, status string, run func() bool) error {
	if n.name != "" {
		return fmt.Errorf("%s is still running", n.name)
	}
	n.name = name
	n.resume, n.cancel = iter.Pull(func(yield func(struct{}) bool) {
		n.yield = yield
		n.cells[status] = running
		outcome := int64(failed)
		if run() {
			outcome = done
		}
		n.cells[status] = outcome
		n.cells["ystbuf"]++
	})
	n.step()
	return nil
}

func (n *NSSC) step() {
	if n.name == "" {
		return
	}
	if _, more := n.resume(); !more {
		n.job = job{}
	}
}

// until waits for something, and reports false if the processor is cancelled.
func (n *NSSC) until(ready func() bool) bool {
	for !ready() {
		if !n.yield(struct{}{}) {
			return false
		}
	}
	return true
}

func (n *NSSC) sleep(seconds int) bool {
	frames := 2*seconds + 1
	return n.until(func() bool { frames--; return frames <= 0 })
}

// send gives commands that have no arguments. Like any other, one is lost on a microprocessor that does not hear it.
func (n *NSSC) send(commands ...string) {
	for _, command := range commands {
		n.set(command)
	}
}

func (n *NSSC) set(command string, values ...int64) { _ = n.telescope.Do(command, values...) }

// MinorFrame runs the processors, once a minor frame's engineering data has been read.
func (n *NSSC) MinorFrame(frame int) {
	n.frame = frame
	if frame == format.MinorFrames-1 {
		n.majorFrame()
	}
	n.step()
}

// Command carries out one of the NSSC-1's own commands.
func (n *NSSC) Command(call dict.Call) error {
	switch call.Name {
	case "set_header_period":
		n.headerPeriod = call.Value("minutes")
	case "set_keep_alive":
		n.keepAlive = call.Value("state") != 0
	case "set_protection":
		n.cells["yovpro"] = call.Value("overlight")
		n.cells["yspdok"] = no - call.Value("speed")
	case "set_search":
		parameter := format.SearchParameters[call.Value("name")]
		if err := parameter.Check(call.Value("value")); err != nil {
			return err
		}
		n.cells[parameter.Name] = call.Value("value")
	case "yfhkpg":
		n.startHousekeeping()
		if call.Value("state") == 0 {
			n.cells["yfhkst"] = done
		}
	case "yfasaf":
		n.makeSafe()
	case "yfoff":
		n.turnOff()
	case "yfinit":
		return n.start(call.Name, "yfinst", func() bool { return n.initialize(format.Side(call.Value("side"))) })
	default:
		return n.startSearch(call)
	}
	return nil
}

// header sends a header packet with a set of Table 3.2-1, from the cells.
func (n *NSSC) header(id int, names ...string) {
	values := map[string]int64{}
	for _, name := range names {
		values[name] = n.cells[name]
	}
	n.Unique.Set(id, values)
	n.telescope.SendHeader()
}
