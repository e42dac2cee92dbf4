package fos

import (
	"cmp"
	"errors"
	"slices"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/micro"
	"github.com/flatsat-sim/flatsat/fos/internal/sdf"
	"github.com/flatsat-sim/flatsat/sim"
)

// maxWaitingHeaders bounds the header packets that wait for the link.
const maxWaitingHeaders = 16

// link is the science link, and what the NSSC-1 has told its formatter.
type link struct {
	formatter *sdf.Formatter
	rate      int64
	// free holds when each of the two line buffers is empty, the earlier first.
	free [2]int64

	header  sdf.Header
	waiting []sdf.Header
	// commanded is the format code that was asked for, or 0. Code is that of the dump in progress, which is lost if cut.
	commanded, code format.Code
	cut             bool
	// words and lines are what the formatter expects of a frame, or 0 to follow the microprocessor.
	words, lines int
}

func newLink(c sim.Config) link {
	l := link{formatter: sdf.New(c), rate: c.Settings["science_rate"], header: sdf.Header{Program: "000", Set: "01", Number: "01"}}
	l.formatter.Observation = 1
	return l
}

// occupy takes a buffer for a line. The link's codes add one bit to 14, as the flight packets' times show.
func (l *link) occupy(now int64, words int) {
	bits := int64(8 * format.SegmentSize * format.Segments(words))
	l.free = [2]int64{l.free[1], max(now, l.free[1]) + bits*15*micro.Second/(14*l.rate)}
}

func (c *computer) queueHeader() error {
	if len(c.link.waiting) == maxWaitingHeaders {
		return errors.New("too many header packets are waiting for the science link")
	}
	h := c.link.header
	h.CurrentValues = slices.Clone(c.monitors.codes)
	h.Unique = new(c.nssc.Unique)
	c.link.waiting = append(c.link.waiting, h)
	return nil
}

// headerDue keeps a header packet from coming between the lines of a frame.
func (c *computer) headerDue() int64 {
	if len(c.link.waiting) == 0 || c.micro.Dumping() > 0 {
		return micro.Never
	}
	return max(c.link.free[0], c.now)
}

func (c *computer) sendHeader() {
	c.fail(c.link.formatter.Header(c.at(), c.timeCode(), &c.link.waiting[0]))
	c.link.waiting = slices.Delete(c.link.waiting, 0, 1)
	c.link.occupy(c.now, format.MaxLineWords)
}

func (c *computer) sendLine(line micro.Line) {
	l := &c.link
	if line.Number == 0 {
		l.code = c.codeOf(line)
		// The NSSC-1 sets the format itself for a log and for a search.
		agrees := cmp.Or(l.words, len(line.Words)) == len(line.Words) && cmp.Or(l.lines, line.Lines) == line.Lines
		l.cut = !agrees && l.code != format.CodeLog && c.nssc.Code() == 0
		if l.cut {
			c.notify("a dump is lost: set_science_format and yscidmp give frames of different shapes")
		}
	}
	l.occupy(c.now, len(line.Words))
	if !c.relays.portConnected(c.micro.Side()) {
		l.cut = true
		c.notify("a dump is lost: the science port of the side that is on is not set to formatter A")
	}
	if l.cut {
		return
	}
	c.nssc.Store(line)
	c.fail(l.formatter.Line(c.at(), c.timeCode(), sdf.Line{Format: l.code, Number: line.Number, Lines: line.Lines, Words: line.Words}))
}

// codeOf does the planners' part, where no code was commanded. It gives the codes of the flown observations.
func (c *computer) codeOf(line micro.Line) format.Code {
	const objectsFrom = 4 // Y steps (§3.1.1.4)
	s := c.micro.Shape()
	side := c.micro.Side()
	bare := line.Address == format.ScienceAddress
	headed := int(line.Address)+2*len(line.Words) == format.ScienceAddress
	lamp := c.relays.lampOn() && c.mechanisms.Door() == format.DoorClosed
	switch {
	case !line.Readout && line.Address == format.LogAddress && line.Lines == 1 && len(line.Words) == format.MaxLineWords:
		return format.CodeLog
	case line.Readout && c.nssc.Code() != 0:
		return c.nssc.Code()
	case c.link.commanded != 0:
		return c.link.commanded
	case !line.Readout && !bare && !headed:
		return format.CodeMemoryDump
	case c.micro.LED:
		return format.CodeFlatField
	case s.Mode&micro.ModeTarget != 0:
		return format.CodeFirmwareAcquisition
	case s.Mode&micro.ModeTimeTag != 0:
		return format.CodeTimeTag
	case lamp && s.YSteps >= objectsFrom:
		return format.CodeLampImage
	case lamp:
		return format.CodeLampSpectrum
	case c.mechanisms.Polarizer(side).Polarizes():
		return format.CodePolarimetry
	case s.Slices > 1:
		return format.CodeTimeResolved
	case s.YSteps >= objectsFrom || c.mechanisms.Element(side) == format.CAM:
		return format.CodeImage
	case bare && s.Clears != 1:
		return format.CodeRapidReadout
	}
	return format.CodeSpectroscopy
}
