package fos

import (
	"cmp"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/fos/internal/micro"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// faultSignals are the signals that break parts of the electronics.
type faultSignals struct {
	dacs  [len(micro.DACs)]sim.Signal
	pages sim.Signal
}

func newFaultSignals(bank *signal.Bank) faultSignals {
	f := faultSignals{pages: bank.Level("ram.dead_pages", signal.Constant(0))}
	for i, d := range micro.DACs {
		f.dacs[i] = bank.Level(d.Signal, signal.Constant(0))
	}
	return f
}

// mask reads a signal as bits.
func (c *computer) mask(s sim.Signal, all uint16) uint16 {
	at := c.at()
	return uint16(min(max(s.Mean(at, at), 0), float64(all)))
}

// CheckUpset reports a fault that the FOS cannot suffer.
func CheckUpset(u sim.Upset) error {
	if u.Kind == sim.MemoryUpset && (u.Address >= 0 && u.Address < micro.RAMStart || u.Address > 0xFFFF || u.Bit > 7) {
		return fmt.Errorf("an upset needs an address in RAM, from 0x%X to 0xFFFF, and a bit from 0 to 7", micro.RAMStart)
	}
	return nil
}

// Suffer implements [sim.Computer].
func (c *computer) Suffer(u sim.Upset) (string, error) {
	if err := CheckUpset(u); err != nil {
		return "", err
	}
	switch u.Kind {
	case sim.Reset:
		if !c.relays.logicOn() {
			return "nothing, since the microprocessor is off", nil
		}
		c.micro.Reset(false)
		c.micro.Watchdog = true
		return "the watchdog reset the microprocessor", c.err()
	case sim.ClockJump:
		const count = 125 * time.Millisecond
		by := (u.By.Abs() + count - 1).Truncate(count) * time.Duration(cmp.Compare(u.By, 0))
		c.skew += by
		if by < 0 {
			return "the spacecraft clock went back by " + text.FormatDuration(-by), nil
		}
		return "the spacecraft clock went ahead by " + text.FormatDuration(by), nil
	}
	if u.Address < 0 {
		u.Address = micro.RAMStart + u.Random.Int64N(0x10000-micro.RAMStart)
	}
	if u.Bit < 0 {
		u.Bit = u.Random.Int64N(8)
	}
	return c.micro.Flip(uint16(u.Address), int(u.Bit)), nil
}
