package micro

import (
	"errors"
	"fmt"

	"github.com/flatsat-sim/flatsat/fos/format"
)

// Line is a line of a dump. Its words are valid only during the call that is given it.
type Line struct {
	// Address is where the whole dump starts.
	Address       uint16
	Number, Lines int
	Words         []uint16
	// Readout marks the dump that an acquisition makes by itself.
	Readout bool
}

type dump struct {
	Line
	active, automatic bool
	buffer            [format.MaxLineWords]uint16
}

// Dumping returns how many words of a dump are still to go.
func (p *Micro) Dumping() int {
	if !p.dump.active {
		return 0
	}
	return (p.dump.Lines - p.dump.Number) * len(p.dump.Words)
}

// DumpsAtReadout reports whether automatic dumps are on.
func (p *Micro) DumpsAtReadout() bool { return p.dump.automatic }

// startDump knows nothing of the acquisition's shape: only convention joins the two (§1.5).
func (p *Micro) startDump(readout bool) error {
	d := &p.dump
	words := int(p.Get(DumpWords))
	lines := int(p.Get(DumpLines))
	if d.active {
		return errors.New("a dump is in progress")
	}
	if words < 1 || words > format.MaxLineWords || lines < 1 {
		return fmt.Errorf("the formatter cannot take %d lines of %d words", lines, words)
	}
	p.settle()
	p.rest()
	d.Line = Line{Address: p.Get(DumpAddress) &^ 1, Lines: lines, Words: d.buffer[:words], Readout: readout}
	d.active = true
	if !readout {
		p.interrupt()
	}
	for d.active && p.hardware.LineDue() <= p.now { // ahead of any command of the same moment
		p.sendLine()
	}
	return nil
}

// sendLine reads a line when it goes, so that a science header has the telemetry of that moment.
func (p *Micro) sendLine() {
	d := &p.dump
	for i := range d.Words {
		d.Words[i] = p.memory.read(d.Address + uint16(2*(d.Number*len(d.Words)+i)))
	}
	p.hardware.Line(d.Line)
	d.Number++
	if d.Number == d.Lines {
		p.StopDump()
	}
}

// StopDump ends the dump in progress, if there is one.
func (p *Micro) StopDump() {
	if p.dump.active {
		p.dump.active = false
		p.health.restedTo = p.now
		p.acquisition.due = max(p.acquisition.due, p.now)
		p.hardware.DumpEnded()
		p.wake()
	}
}
