package cds

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
)

// transmitter sends transfer frames without a break, at a rate that may change between any two bits (§3.10.2).
type transmitter struct {
	codes  *format.Codes
	number int
	rate   int64
	// frame is on its way. Left is what remains of it, in 120ths of a bit, so that a tick sends a whole number.
	frame *telemetry.Frame
	left  int64
	// cut says that some of the frame has gone unmodulated, and closing that no more frames are to be started.
	cut, closing bool
}

const wholeFrame = 8 * format.FrameSize * 120

// transmit sends for one minor frame.
func (c *computer) transmit() {
	t := &c.transmitter
	if c.active.mode.RTS == nil {
		t.left = wholeFrame
		t.cut = false
		return
	}
	if c.mf%format.RateChangeEvery == 0 {
		t.rate = c.active.mode.Rate
	}
	for budget := t.rate * format.MinorFrame; budget > 0 && (t.frame != nil || !t.closing); {
		if t.frame == nil {
			t.frame = c.channels.Build(t.codes, t.number, func() { c.suite.Fill(c.mf, c.channels) })
			t.left = wholeFrame
			t.number++
			t.cut = false
		}
		sent := min(budget, t.left)
		budget -= sent
		t.left -= sent
		t.cut = t.cut || c.unmodulated
		switch {
		case t.left > 0:
			continue
		case t.cut:
			c.down.Lose(t.frame)
		default:
			c.down.SendFrame(c.bench.At((c.mf+1)*format.MinorFrame-budget/t.rate), t.frame)
		}
		t.frame = nil
	}
}

// drain reports whether anything is left to send at the end of a run.
func (c *computer) drain() bool {
	open := false
	for channel := range format.Channels {
		open = c.channels.Flush(channel) || open
	}
	c.transmitter.closing = !open && c.channels.Priority.Len()+c.channels.MultiUse.Len() == 0
	return c.transmitter.frame != nil || !c.transmitter.closing
}
