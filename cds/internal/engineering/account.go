package engineering

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
)

// resetStatus is what the CDS tells of its running and its resets.
type resetStatus struct {
	heartbeat            uint8
	wasReset, memoryLost bool
	// refusedWrite says, by a user's code, that a load has met its write protection.
	refusedWrite [256]bool
}

// Buffer writes a command at a place in the buffer of the latest (§3.5.3.2.2).
func (c *Commutator) Buffer(place int, unit []byte) {
	c.memory.Write(format.CommandBufferAt+bus.Address(place*format.BufferedBytes), unit[:format.BufferedBytes]...)
}

// show ties the account, and the tape's position, to their channels. The bits are those of Table A2.2.9.
func (a *resetStatus) show(b *bus.Bench, tapeWord func() int64) {
	b.ShowCode(func() int64 { return int64(a.heartbeat) }, "heartbeat")
	b.ShowCode(func() int64 { return tapeWord() >> 8 }, "e0423", "e0923")
	b.ShowCode(func() int64 { return tapeWord() & 0xFF }, "e0424", "e0924")

	flags := func(set *bool, mask int64, channels ...string) {
		b.ShowFlags(mask, func() bool { return *set }, channels...)
	}
	flags(&a.wasReset, 0x10, "e0413", "e0473", "e0913", "e0973", "e0158", "e0168", "e0658", "e0668") // the LLMs and the spun controllers
	flags(&a.wasReset, 0x1C, "e0153", "e0155", "e0653", "e0655")                                     // the command decoder and the despun buses
	flags(&a.wasReset, 0x10_0003, "e0169", "e0669")                                                  // the HLMs and the phase-locked loops
	flags(&a.wasReset, 0x1000_1000, "e0171", "e0671")                                                // the BUMs
	flags(&a.wasReset, 0x0404, "e0172", "e0672")                                                     // the DBUMs
	flags(&a.memoryLost, 0x20_0000, "e0169", "e0669")
	for _, p := range protections {
		flags(&a.refusedWrite[p.user], p.flag, p.channels...)
	}
}
