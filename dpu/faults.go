package dpu

import (
	"cmp"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

// CheckUpset reports a fault that the DPU cannot suffer.
func CheckUpset(u sim.Upset) error {
	if u.Kind == sim.MemoryUpset && (u.Address >= 0 && u.Address < pageSize || u.Address > 0xFFFF || u.Bit > 7) {
		return fmt.Errorf("an upset needs an address in RAM, from 0x%X to 0xFFFF, and a bit from 0 to 7", pageSize)
	}
	return nil
}

// Suffer implements [sim.Computer].
func (d *computer) Suffer(u sim.Upset) (string, error) {
	if err := CheckUpset(u); err != nil {
		return "", err
	}
	switch u.Kind {
	case sim.Reset:
		d.clearSoftware()
		return "the DPU began a cold start", nil
	case sim.ClockJump:
		seconds := max(int64((u.By.Abs()+time.Second-1)/time.Second)*int64(cmp.Compare(u.By, 0)), -d.clock())
		d.flushEvents()
		d.clockAtStart += seconds
		d.link.skew += seconds
		return fmt.Sprintf("the clock jumped by %d s, until the next time command", seconds), nil
	}
	if u.Address < 0 {
		u.Address = pageSize + u.Random.Int64N(ramPages*pageSize)
	}
	if u.Bit < 0 {
		u.Bit = u.Random.Int64N(8)
	}
	if cell := d.memory.cell(uint16(u.Address)); cell != nil {
		*cell ^= 1 << u.Bit
	}
	return fmt.Sprintf("bit %d at 0x%04X flipped", u.Bit, u.Address), nil
}
