package micro

// The address space (§1.5) and the Unique Data Log (Table 3.2-2).
const (
	romEnd       = 0x6000
	RAMStart     = 0x8000
	pageSize     = 0x1000
	pages        = 8
	addressSpace = 0x10000

	controlBlocks = 0x9A38
	diodeTable    = 0x9AF8
	ramMap        = 0x9EF8
	// Comments is the observer's 64 words, of which the first says what each Y step looks at.
	Comments     = 0x9F00
	subcomImage  = 0x9F80
	frameNumbers = 0x9FF8
	readoutWord  = 0x9FFA
	clearWord    = 0x9FFC
	lastWord     = 0x9FFE
)

// Tables that the notebook names but does not place. Each has 256 words, but for X, which goes on to FORTH's dictionary.
// That runs on through the log's spare words, where Table 3.2-2 expects some of it.
const (
	sliceTable = 0x8200
	yTable     = 0x8400
	xKernel    = 0x8600
	yKernel    = 0x8800
	xTable     = 0x8A00
	dictionary = 0x9800
	xEntries   = (dictionary - xTable) / 2
)

// Cell is a word of RAM that holds one of the firmware's variables. The addresses are assumed.
type Cell uint16

// The cells, from 0x8000 on.
const (
	Version Cell = RAMStart + 2*iota
	Checksum
	SelfCheck
	DumpAddress
	DumpWords
	DumpLines
	XBase
	YBase
	XPitch
	YPitch
	LiveTime
	DeadTime
	NoiseLimit
	DataLimit
	WindowMax
	WindowMin
	RAMAddress
	ScienceAddress
	SyncDelay
	SyncFrame
	DiscriminatorAddress
	// ValueCount is how many values the data command in progress has.
	ValueCount

	// The software parameters, in the order of their modifiers.
	XSteps
	XFilter
	InitMode
	FirstPair
	Integrations
	YRange
	Readouts
	SearchMode
	YSteps
	YFilter
	Mode
	Pairs
	Overscan
	Slices
	Clears
	Patterns
)

// memory is the 64 KB that the processor can address. Where nothing answers, it reads as all ones.
type memory struct {
	rom *[romEnd / 2]uint16
	ram [pages][pageSize / 2]uint16
	// logical is each physical page's place, and answers the page that was last put at each place, or -1.
	logical, answers [pages]int
	// dead has a bit for each physical page that has failed.
	dead uint8
}

// page returns the RAM that holds an address, or nil.
func (m *memory) page(address uint16) *[pageSize / 2]uint16 {
	if address < RAMStart {
		return nil
	}
	page := m.answers[(address-RAMStart)/pageSize]
	if page < 0 || m.dead>>page&1 != 0 {
		return nil
	}
	return &m.ram[page]
}

func (m *memory) cell(address uint16) *uint16 {
	if page := m.page(address); page != nil {
		return &page[address%pageSize/2]
	}
	return nil
}

func (m *memory) read(address uint16) uint16 {
	if address < romEnd {
		return m.rom[address/2]
	}
	if c := m.cell(address); c != nil {
		return *c
	}
	return 0xFFFF
}

func (m *memory) write(address, word uint16) {
	if c := m.cell(address); c != nil {
		*c = word
	}
}

func (m *memory) writeByte(address uint16, b byte) {
	shift := 8 * (1 - address&1)
	m.write(address, m.read(address)&^(0xFF<<shift)|uint16(b)<<shift)
}

// fill writes a word from one address up to another, or to the top of memory.
func (m *memory) fill(from, to int, word uint16) {
	for ; from < min(to, addressSpace); from += 2 {
		m.write(uint16(from), word)
	}
}

// mapInOrder puts the pages that have failed at the top, so that the others run on from the start (§1.5).
func (m *memory) mapInOrder() {
	place := 0
	for dead := range uint8(2) {
		for page := range pages {
			if m.dead>>page&1 == dead {
				m.logical[page] = place
				m.answers[place] = page
				place++
			}
		}
	}
}

func (m *memory) mapPage(physical, logical int) {
	left := m.logical[physical]
	m.logical[physical] = logical
	if m.answers[left] == physical {
		m.answers[left] = -1
		for page, place := range m.logical {
			if place == left {
				m.answers[left] = page
			}
		}
	}
	m.answers[logical] = physical
}

func (m *memory) logMap() {
	for page, place := range m.logical {
		m.writeByte(uint16(ramMap+page), byte(place))
	}
}
