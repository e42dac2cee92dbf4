package engineering

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// address is a bus user's code, and then 16 bits that count the words of its memory.
type address int64

func place(user, word int64) address { return address(user<<16 | word&0xFFFF) }

func (a address) user() int64           { return int64(a >> 16) }
func (a address) word() int64           { return int64(a & 0xFFFF) }
func (a address) wordSize() int         { return format.MemoryWordSize(a.user()) }
func (a address) add(words int) address { return place(a.user(), a.word()+int64(words)) }

// userName returns "" if no user has the address.
func (a address) userName() string {
	if i := slices.IndexFunc(format.MemoryUsers, func(s dict.State) bool { return s.Value == a.user() }); i >= 0 {
		return format.MemoryUsers[i].Name
	}
	return ""
}

// cell returns the address under which a word is kept: a BUM has a code for each of its two bus adapters.
func (a address) cell() address {
	if a.user() == 0x91 || a.user() == 0x95 {
		return place(a.user()-1, a.word())
	}
	return a
}

// memory holds the words that have been written, of every user. The rest are 0.
type memory map[address]uint16

func (m memory) get(a address) uint16       { return m[a.cell()] }
func (m memory) set(a address, word uint16) { m[a.cell()] = word }

// write is for a memory of bytes.
func (m memory) write(a address, b []byte) {
	for i := range b {
		m.set(a.add(i), uint16(b[i]))
	}
}

func (m memory) block(a address) (b [format.ReadoutBlock]byte) {
	size := a.wordSize()
	for i := range b {
		b[i] = byte(m.get(a.add(i/size)) >> (8 * (size - 1 - i%size)))
	}
	return b
}

// loseCDS clears the memories of the CDS's own modules. The other users have their own power.
func (m memory) loseCDS() {
	for a := range m {
		if u := a.user(); u == 0x84 || u == 0x85 || 0x8A <= u && u <= 0x95 || 0xAC <= u && u <= 0xAF {
			delete(m, a)
		}
	}
}

// readout steps through blocks of memory. Each stays, unchanged, for as long as one frame takes to send (§A2.3.3).
type readout struct {
	next          address
	blocks, every int64

	active bool
	shown  address
	data   [format.ReadoutBlock]byte
	// left is the minor frames for which this block stays after the present one.
	left int64
}

func (r *readout) step(m memory) {
	if r.left > 0 {
		r.left--
	} else if r.active = r.blocks > 0; r.active {
		r.shown, r.data, r.next = r.next, m.block(r.next), r.next.add(format.ReadoutBlock/r.next.wordSize())
		r.blocks, r.left = r.blocks-1, r.every-1
	}
}

// upsetAddress takes an address without a user's code to be in HLM 1A, which has the maps.
func upsetAddress(given int64) address {
	if given>>16 == 0 {
		return place(address(format.EngMapsAt).user(), given)
	}
	return address(given)
}

// CheckUpset reports an address or a bit that the memory does not have.
func CheckUpset(u sim.Upset) error {
	at := upsetAddress(max(u.Address, 0))
	if at.userName() == "" {
		return fmt.Errorf("an address is 0x0 to 0xFFFF in hlm1a, or that after a bus user's code of Table A2.3.2, as in 0xA30100 for mag; not 0x%X", u.Address)
	} else if u.Bit >= 8*int64(at.wordSize()) {
		return fmt.Errorf("a word has bits 0 to 7, or 0 to 15 at an address in AACS; not %d", u.Bit)
	}
	return nil
}

// Upset flips a bit of memory, and says which. Bit 0 is the least significant.
func (c *Commutator) Upset(u sim.Upset) string {
	at, bit := upsetAddress(u.Address), u.Bit
	if u.Address < 0 {
		at = place(format.MemoryUsers[u.Random.IntN(len(format.MemoryUsers))].Value, u.Random.Int64N(1<<16))
	}
	if bit < 0 {
		bit = u.Random.Int64N(8 * int64(at.wordSize()))
	}
	c.memory.set(at, c.memory.get(at)^1<<bit)
	return fmt.Sprintf("bit %d of word 0x%04X in the memory of %s flipped", bit, at.word(), at.userName())
}
