package engineering

import (
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
)

// ofCDS reports whether a user is one of the CDS's own modules. The others have their own power.
func ofCDS(user int64) bool {
	return user == 0x84 || user == 0x85 || 0x8A <= user && user <= 0x95 || 0xAC <= user && user <= 0xAF
}

// load writes a word, as a command does.
func (c *Commutator) load(at bus.Address, value int64) error {
	switch {
	case value>>(8*at.WordSize()) != 0:
		return fmt.Errorf("the words of %s have 8 bits, and 0x%X does not fit", at.UserName(), value)
	case c.memory.Off(at):
		return fmt.Errorf("%s is off: instrument_power switches it on", at.UserName())
	case protected(c.memory, at):
		c.account.refusedWrite[at.User()] = true
		return fmt.Errorf("the critical controllers protect word 0x%04X of %s from writes (GLL-3-280, Table A2.2.9)", at.Word(), at.UserName())
	}
	c.memory.Set(at, uint16(value))
	return nil
}

// readoutTick is when a minor frame's block is sampled: 500 ms in, within the window of §A2.3.4.
const readoutTick = 60

// Reach comes before anything from outside acts, at a time in a minor frame that has yet to be stepped. It takes the samples
// for which that is too late: the frame's readout, and at the very start of a run the software channels.
func (c *Commutator) Reach(mf int64, now time.Duration) {
	if !c.channels.begun {
		c.channels.begin(mf)
	}
	if now > c.bench.At(mf*format.MinorFrame+readoutTick) {
		c.readout.sample(c.memory)
	}
}

// readout steps through blocks of memory. Each stays, unchanged, for as long as one frame takes to send (§A2.3.3).
type readout struct {
	next          bus.Address
	blocks, every int64
	// left is the minor frames for which the block shown stays after the present one.
	left int64

	// sampled says that the minor frame under way has had its turn.
	sampled, active bool
	shown           bus.Address
	data            [format.ReadoutBlock]byte
}

// start takes the place of any readout, from the next sample.
func (r *readout) start(at bus.Address, blocks, every int64) {
	r.next = at
	r.blocks = blocks
	r.every = every
	r.left = 0
}

func (r *readout) sample(m *bus.Memory) {
	if r.sampled {
		return
	}
	r.sampled = true
	if r.left > 0 {
		r.left--
	} else {
		r.active = r.blocks > 0
		if r.active {
			m.Read(r.data[:], r.next)
			r.shown = r.next
			r.next = r.next.Add(format.ReadoutBlock / int64(r.next.WordSize()))
			r.blocks--
			r.left = r.every - 1
		}
	}
}

// upsetAddress takes an address without a user's code to be in HLM 1A, which has the maps.
func upsetAddress(given int64) bus.Address {
	if given>>16 == 0 {
		return bus.Place(bus.Address(format.EngMapsAt).User(), given)
	}
	return bus.Address(given)
}

// CheckUpset reports an address or a bit that the memory does not have.
func CheckUpset(u sim.Upset) error {
	at := upsetAddress(max(u.Address, 0))
	if at.UserName() == "" {
		return fmt.Errorf("an address is 0x0 to 0xFFFF in hlm1a, or that after a bus user's code of Table A2.3.2, as in 0xA30100 for mag; not 0x%X", u.Address)
	}
	if u.Bit >= 8*int64(at.WordSize()) {
		return fmt.Errorf("a word has bits 0 to 7, or 0 to 15 at an address in AACS; not %d", u.Bit)
	}
	return nil
}

// Upset flips a bit of memory, and says which. Bit 0 is the least significant.
func (c *Commutator) Upset(u sim.Upset) string {
	at := upsetAddress(u.Address)
	bit := u.Bit
	if u.Address < 0 {
		at = bus.Place(format.MemoryUsers[u.Random.IntN(len(format.MemoryUsers))].Value, u.Random.Int64N(1<<16))
	}
	if bit < 0 {
		bit = u.Random.Int64N(8 * int64(at.WordSize()))
	}
	if c.memory.Off(at) {
		return fmt.Sprintf("nothing in the memory of %s flipped, since it is off", at.UserName())
	}
	c.memory.Set(at, c.memory.Get(at)^1<<bit)
	return fmt.Sprintf("bit %d of word 0x%04X in the memory of %s flipped", bit, at.Word(), at.UserName())
}
