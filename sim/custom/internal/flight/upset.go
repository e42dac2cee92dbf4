package flight

import (
	"errors"
	"fmt"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// CheckUpset reports a fault that a spacecraft cannot suffer. An address of its memory is the position of one of its signals.
func CheckUpset(s *format.Spacecraft, u sim.Upset) error {
	signals := s.Dictionary.Signals
	switch {
	case u.Kind == sim.ClockJump && s.Time.Code == format.NoTime:
		return errors.New("clock_jump needs a time in the packets, and these have none; a spacecraft file's time can name its fields")
	case u.Kind != sim.MemoryUpset:
		return nil
	case len(signals) == 0:
		return errors.New("memory_upset needs a parameter that is a number, and these packets have none")
	case u.Address >= int64(len(signals)):
		return fmt.Errorf("the address of a memory_upset is the position of a parameter among the signals, from 0 to %d", len(signals)-1)
	case u.Address < 0:
		return nil
	}
	name := signals[u.Address].Name
	for _, p := range s.Packets {
		if i, ok := p.Layout.Find(name); ok && u.Bit >= int64(p.Layout.Fields[i].Width) {
			return fmt.Errorf("%s has bits 0 to %d", name, p.Layout.Fields[i].Width-1)
		}
	}
	return nil
}

// Suffer implements [sim.Computer].
func (c *computer) Suffer(u sim.Upset) (string, error) {
	if err := CheckUpset(c.spacecraft, u); err != nil {
		return "", err
	}
	switch u.Kind {
	case sim.Reset:
		return "the counters, and all that had been set, start again", c.boot()
	case sim.ClockJump:
		c.clockError = min(max(c.clockError+u.By, -text.MaxDuration), text.MaxDuration)
		return "the clock is out by " + text.FormatDuration(c.clockError), nil
	case sim.MemoryUpset:
		return c.upsetMemory(u), nil
	}
	return "", fmt.Errorf("the spacecraft cannot suffer %s", u.Kind)
}

// upsetMemory flips a bit of a parameter. One that has been set keeps the wrong value, and any other has it in its next packet.
func (c *computer) upsetMemory(u sim.Upset) string {
	signals := c.spacecraft.Dictionary.Signals
	if u.Address < 0 {
		u.Address = u.Random.Int64N(int64(len(signals)))
	}
	p := c.parameters[signals[u.Address].Name]
	f := p.general.field
	if u.Bit < 0 {
		u.Bit = u.Random.Int64N(int64(f.Width))
	}
	u.Bit %= int64(f.Width)
	if len(p.held) > 0 {
		code, _ := codeOf(f, p.held[0], 0, nil) // it was checked when it was set
		if value := f.ValueOf(flipped(f, code, 1<<u.Bit)); !value.IsZero() {
			p.held[0] = value
			return fmt.Sprintf("bit %d of %s, which is now %s", u.Bit, f.Name, value)
		}
	}
	p.flip ^= 1 << u.Bit
	return fmt.Sprintf("bit %d of %s, in its next packet", u.Bit, f.Name)
}

// flipped returns a code with some of its bits inverted.
func flipped(f *dict.Field, code, flip int64) int64 { return codeOfBits(f, uint64(code^flip)) }

// codeOfBits returns the code that has the low bits of a pattern.
func codeOfBits(f *dict.Field, pattern uint64) int64 {
	pattern &= 1<<f.Width - 1
	if least, _ := f.Range(); least < 0 {
		return bits.Signed(pattern, f.Width)
	}
	return int64(pattern)
}
