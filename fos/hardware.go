package fos

import (
	"fmt"
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/digicon"
	"github.com/flatsat-sim/flatsat/fos/internal/light"
	"github.com/flatsat-sim/flatsat/fos/internal/micro"
)

// hardware is the computer as the microprocessor sees it.
type hardware computer

func (h *hardware) Pulses(rates *[format.Diodes]float64, from, to int64) {
	if !h.relays.quiet { // it feeds the amplifiers
		clear(rates[:])
		return
	}
	side := h.micro.Side()
	m := h.mechanisms
	view := light.View{
		Side: side, Door: m.Door(), Aperture: m.Aperture(), Polarizer: m.Polarizer(side), Element: m.Element(side),
		Lamp: h.relays.lampOn(), CrossStrapped: h.relays.lampA != (side == format.Red), PointingX: h.pointing.x, PointingY: h.pointing.y,
	}
	// An aperture that is off its place takes the sky's light there, and its image goes with it.
	offset := format.XPerDiode * m.ApertureOffset()
	view.X = -offset - format.XPerDiode*m.Seat()
	view.PointingX = view.PointingX + offset/format.XPerArcsec + h.apart[side]
	h.detector.Pulses(rates, &view, &h.micro.Registers, micro.Clock.At(from), micro.Clock.At(to))
}

func (h *hardware) Bursts(from, to int64) float64 {
	if !h.relays.quiet {
		return 0
	}
	return h.detector.Bursts(micro.Clock.At(from), micro.Clock.At(to))
}

// Began warns of an acquisition that is sure to miss the light.
func (h *hardware) Began(yDeflections []int) {
	// The largest aperture reaches a diode's height and a half from its centre, and the diodes half a height more.
	const reach = 2 * format.YPerDiode
	side := h.micro.Side()
	element := h.mechanisms.Element(side)
	centre := h.detector.YCentre(side, element)
	near := func(dac int) bool { return math.Abs(digicon.NominalY(dac)-float64(centre)) <= reach }
	if element != format.NoElement && !h.micro.LED && !slices.ContainsFunc(yDeflections, near) {
		h.Notify(fmt.Sprintf("the diodes miss the light of %s, which needs yy-base %d", element, centre))
	}
}

func (h *hardware) DeadBits(d micro.DAC) uint16 { return (*computer)(h).mask(h.faults.dacs[d], 0xFFF) }
func (h *hardware) DeadPages() uint8            { return uint8((*computer)(h).mask(h.faults.pages, 0xFF)) }

func (h *hardware) Notify(message string) { (*computer)(h).notify(message) }
func (h *hardware) LineDue() int64        { return h.link.free[0] }
func (h *hardware) Line(line micro.Line)  { (*computer)(h).sendLine(line) }

func (h *hardware) DumpEnded() {
	if c := (*computer)(h); c.failure == nil {
		c.fail(c.link.formatter.Stop(c.at()))
	}
}

// telescope is the computer as the NSSC-1 sees it.
type telescope computer

func (t *telescope) Do(command string, values ...int64) error {
	return (*computer)(t).do(command, values...)
}

func (t *telescope) SendHeader() { _ = t.Do("send_header") } // one too many is lost
func (t *telescope) Slew(x, y float64) {
	t.pointing.x += x
	t.pointing.y += y
}
func (t *telescope) Monitor(name string) float64 { return t.monitors.value(name) }
func (t *telescope) Clock() int64                { return int64((*computer)(t).timeCode() >> 10) }
func (t *telescope) Notify(message string)       { (*computer)(t).notify(message) }
