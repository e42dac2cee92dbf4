package cds

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/engineering"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// longestJump keeps a count of 20 bits unambiguous.
const longestJump = 180 * 24 * time.Hour

// CheckUpset reports a fault that the CDS cannot suffer.
func CheckUpset(u sim.Upset) error {
	if u.By.Abs() > longestJump {
		return fmt.Errorf("the clock jumps by up to 180 days, so not by %s", text.FormatDuration(u.By))
	}
	if u.Kind == sim.MemoryUpset {
		return engineering.CheckUpset(u)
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
		c.reset(format.MemoryKept)
		return "a power-on reset: the buffers are lost, and KPR is sent until the CDS restarts", nil
	case sim.ClockJump:
		rims := (format.Ticks.Before(u.By.Abs()) + format.RIM - 1) / format.RIM * int64(cmp.Compare(u.By, 0)) // rounded away from 0
		return fmt.Sprintf("the clock jumped by %d RIMs", c.jump(rims)), nil
	}
	if !c.outage.active {
		c.commutator.Reach(c.mf, c.now)
	}
	return c.commutator.Upset(u), nil
}

// jump moves the clock by some RIMs, and returns by how many it could.
func (c *computer) jump(rims int64) int64 {
	rims = max(rims, 100-c.mf/format.FramesPerRIM) // it stays above 0, with room to look back
	mf := c.mf + rims*format.FramesPerRIM
	c.bench.Origin += c.at(mf) - c.at(c.mf)
	c.uplink.Jump(mf - c.mf)
	c.mf = mf
	c.commanded.from = 0
	c.rte = rte{}
	for _, user := range c.suite.Users {
		user.Restart()
	}
	c.recorder.Jump(mf)
	if c.navigator.Busy {
		c.navigator.Start(mf)
	}
	if f := c.active.mode.TDM; f != nil {
		c.startTDM(f)
	}
	return rims
}

// outage is the time after a power-on reset (§3.9.21 and §3.9.22).
type outage struct {
	active bool
	memory int64
	// frames counts the minor frames of it. The CDS restarts after until of them, unless it is locked out.
	frames, until int64
	locked        bool
	noise         *sim.Random
}

func (c *computer) reset(memory int64) {
	o := &c.outage
	if memory != format.MemoryKept || !o.locked {
		o.memory = memory
		o.locked = memory != format.MemoryKept
	}
	o.active = true
	o.frames = 0
	o.until = c.config.Settings["kpr_frames"]
	for _, user := range c.suite.Users {
		user.Restart()
	}
	c.commutator.Reset(memory != format.MemoryKept)
	c.uplink.Reset(memory != format.MemoryKept)
	c.resetTape()
	c.channels.Clear()
	if c.transmitter.frame != nil {
		c.down.Lose(c.transmitter.frame)
	}
	c.transmitter.frame = nil
	c.unmodulated = false
}

func (c *computer) release() error {
	o := &c.outage
	if !o.active || !o.locked {
		return errors.New("the CDS is not locked out")
	}
	o.locked = false
	o.until = o.frames
	return nil
}

// setClock is a step of the recovery from a loss of memory (§3.9.21.2).
func (c *computer) setClock(rim int64) error {
	now := c.mf / format.FramesPerRIM * format.RIM
	rims := (tdm.Unwrap(rim*format.RIM, now) - now) / format.RIM
	switch {
	case !c.outage.active || !c.outage.locked:
		return errors.New("the clock can be set only while the CDS is locked out, after its memory has been lost (GLL-3-280, §3.9.2.3.1)")
	case max(rims, -rims)*format.RIM > format.Ticks.Before(longestJump):
		return fmt.Errorf("the clock is set by up to 180 days, and its RIM count is now %d", format.Reading(now).RIM)
	}
	c.jump(rims)
	return nil
}

// stepOutage sends KPR at 40 bit/s, or LMF at 600, in pieces as long as an engineering frame.
func (c *computer) stepOutage() {
	o := &c.outage
	size := format.ESS.Bytes
	o.frames++
	switch {
	case o.memory == format.MemoryLostAtLaunch && o.frames%2 == 0:
		indeterminate := make([]byte, size)
		for i := range indeterminate {
			indeterminate[i] = byte(o.noise.Uint32())
		}
		c.down.SendBits(c.at(c.mf+1), indeterminate, telemetry.Connector, sim.Undetectable)
	case o.memory != format.MemoryLostAtLaunch && o.frames%format.ESS.Every == 0:
		c.down.SendBits(c.at(c.mf+1), bytes.Repeat([]byte{format.KPRByte}, size), c.active.path, sim.Detectable)
	}
	if !o.locked && o.frames >= o.until {
		o.active = false
		c.mf++ // the start-up is for the next minor frame
		c.startUp()
		c.mf--
	}
}
