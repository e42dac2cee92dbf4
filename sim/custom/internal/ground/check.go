package ground

import (
	mathbits "math/bits"

	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// check tests one checksum of a packet. It shares no arithmetic with [dict.Record.Build], by which the flight side makes them.
type check struct {
	dict.Check
	index int
	field *dict.Field
	// last says that its bytes end the packet.
	last  bool
	table *crcTable
}

// crcTable has the remainder of each byte, in the top bits.
type crcTable [256]uint64

// crcTables has a table for each polynomial, which is in the top bits too.
type crcTables map[uint64]*crcTable

func (tables crcTables) of(polynomial uint64) *crcTable {
	if tables[polynomial] != nil {
		return tables[polynomial]
	}
	table := new(crcTable)
	for b := range table {
		remainder := uint64(b) << 56
		for range 8 {
			carry := remainder>>63 == 1
			remainder <<= 1
			if carry {
				remainder ^= polynomial
			}
		}
		table[b] = remainder
	}
	tables[polynomial] = table
	return table
}

func newCheck(layout *dict.Record, index int, tables crcTables) check {
	f := &layout.Fields[index]
	c := check{Check: *f.Layout.Check, index: index, field: f}
	c.last = index == len(layout.Fields)-1 && !f.Optional() && f.Width%8 == 0 && f.Order <= dict.LittleEndian && len(f.Layout.Significance) == 0
	if !layout.Varies() {
		c.last = c.last && f.Bit+f.Width == 8*layout.Size
	}
	if c.Method == dict.CRC {
		c.table = tables.of(c.Polynomial << (64 - f.Width))
	}
	return c
}

// sameAs reports two checks that end their packets, and are worked out alike.
func (c *check) sameAs(other *check) bool {
	return c.last && other.last && c.Check == other.Check && c.field.Width == other.field.Width && c.field.Order == other.field.Order
}

// holds tests a packet that has been unpacked into the record of m's container.
func (c *check) holds(packet []byte, m match) bool {
	values := m.container.record.Values
	if !values[c.index].Present {
		return true
	}
	bit := c.field.Bit
	switch {
	case !c.field.Moves():
	case c.last && c.field.Place == dict.AfterPrevious:
		bit = m.reach - c.field.Width
	case c.field.Place == dict.BeforeEnd && c.field.Layout.Offset == nil:
		bit = 8*len(packet) - c.field.Bit
	default:
		bit = c.locate(m.container, len(packet))
	}
	return bit >= 0 && uint64(values[c.index].Codes[0]) == c.of(packet, bit)
}

// locate returns the bit at which the check lies, or -1.
func (c *check) locate(in *container, size int) int {
	bit := -1
	err := in.Layout.Locate(in.record.Values, size, func(e dict.Extent) {
		if e.Field == c.index {
			bit = e.Bit
		}
	})
	if err != nil {
		return -1
	}
	return bit
}

// holdsAtEnd tests a packet of any length, as if its last bytes were the check.
func (c *check) holdsAtEnd(packet []byte) bool {
	bit := 8*len(packet) - c.field.Width
	if !c.last || bit < 0 {
		return false
	}
	sent := bits.Get64(packet, bit, c.field.Width)
	if c.field.Order == dict.LittleEndian {
		sent = mathbits.ReverseBytes64(sent) >> (64 - c.field.Width)
	}
	return sent == c.of(packet, bit)
}

// of returns the right code for a check that lies at some bit of a packet.
func (c *check) of(packet []byte, bit int) uint64 {
	unused := 64 - c.field.Width
	end := bit / 8
	if c.ToEnd {
		end = len(packet)
	}
	total := c.Init
	if c.table != nil {
		total <<= unused
	}
	for i := c.From; i < end; i++ {
		b := packet[i]
		if c.ToEnd {
			b &^= c.ownBits(i, bit)
		}
		switch {
		case c.table == nil:
			total = c.addByte(total, b, i-c.From)
		case c.ReflectIn:
			total = total<<8 ^ c.table[byte(total>>56)^mathbits.Reverse8(b)]
		default:
			total = total<<8 ^ c.table[byte(total>>56)^b]
		}
	}
	if c.table != nil && c.ReflectOut {
		total = mathbits.Reverse64(total)
	} else if c.table != nil {
		total >>= unused
	}
	return (total ^ c.FinalXOR) << unused >> unused
}

// ownBits returns the bits of byte i that belong to a check at some bit.
func (c *check) ownBits(i, bit int) byte {
	from := min(max(bit-8*i, 0), 8)
	to := min(max(bit+c.field.Width-8*i, 0), 8)
	own := byte(0xFF>>from) &^ byte(0xFF>>to)
	if c.field.Order == dict.LittleEndianBits {
		return mathbits.Reverse8(own)
	}
	return own
}

// addByte adds the nth byte to a sum or an exclusive or, at its place in its word.
func (c *check) addByte(total uint64, b byte, n int) uint64 {
	term := uint64(b)
	if c.Word > 1 {
		place := n % c.Word
		if c.field.Order != dict.LittleEndian {
			place = c.Word - 1 - place
		}
		term <<= 8 * place
	}
	if c.Method == dict.XOR {
		return total ^ term
	}
	return total + term
}
