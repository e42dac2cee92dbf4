package dpu

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/sim"
)

const (
	pageSize  = 8 << 10
	promBanks = 3
	ramPages  = 7
)

// memory is the 80C85's address space: a bank of PROM, then seven slots of paged RAM.
type memory struct {
	prom         [promBanks * pageSize]byte
	promChecksum uint16
	ram          [ramPages][pageSize]byte
	pageTable    [ramPages]byte
	bad          [ramPages]bool
	config       int64
}

func (m *memory) loadPROM() {
	image := sim.NewRandom(0, "dpu prom") // the same in every run
	for i := range m.prom {
		m.prom[i] = byte(image.Uint32())
		m.promChecksum += uint16(m.prom[i])
	}
}

func (m *memory) clear() {
	m.ram = [ramPages][pageSize]byte{}
	m.bad = [ramPages]bool{}
	m.config = 0
	for slot := range m.pageTable {
		m.pageTable[slot] = byte(slot)
	}
}

// cell returns the byte at an address, or nil if nothing answers there.
func (m *memory) cell(address uint16) *byte {
	if address < pageSize {
		if bank := m.config & 3; bank < promBanks {
			return &m.prom[bank*pageSize+int64(address)]
		}
	} else if page := m.pageTable[address/pageSize-1]; !m.bad[page] {
		return &m.ram[page][address%pageSize]
	}
	return nil
}

func (m *memory) read(address uint16) byte {
	if cell := m.cell(address); cell != nil {
		return *cell
	}
	return 0xFF
}

// write stores the low n bytes of value, the highest first, or nothing.
func (m *memory) write(address uint16, value, n int64) error {
	if value>>(8*n) != 0 {
		return fmt.Errorf("the value 0x%X needs more than bytes: %d", value, n)
	}
	for i := range uint16(n) {
		if address+i < pageSize || m.cell(address+i) == nil {
			return fmt.Errorf("0x%04X is not in good RAM", address+i)
		}
	}
	for i := range n {
		*m.cell(address + uint16(i)) = byte(value >> (8 * (n - 1 - i)))
	}
	return nil
}

func (m *memory) report(r *sim.Record) {
	var good int64
	for _, bad := range m.bad {
		good += sim.Bit(!bad)
	}
	r.Value("good_ram_pages").Set(good)
	r.Value("page_table").SetBytes(m.pageTable[:])
	r.Value("config_register").Set(m.config)
	r.Value("prom_checksum").Set(int64(m.promChecksum))
}
