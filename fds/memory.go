package fds

import (
	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/instruments"
	"github.com/flatsat-sim/flatsat/sim"
)

// The words that SC commands write. Table 5.3.5-1 fixes these.
const (
	addressPrime      = 0x0BE2 // SVCFLG
	addressMode       = 0x0BE5 // MODE
	addressLECP       = 0x0BEA // LECPSC
	addressSpacecraft = 0x0BEF // SCIDNO
	addressCRS        = 0x0F80 // CRSHVF
	addressCopy       = 0x0F81 // CPYFLG
)

// The others are assumed.
const (
	addressAutocals   = 0x0C00 + iota // AUTOCF
	addressVoltage                    // SC06BQ
	addressStartWord1                 // PLSMC1
	addressStartWord2                 // PLSMC2
	addressMAG                        // the MAG command word
	addressUVS                        // UVSMVC
	addressUVSReadout                 // UVSROF
	addressPRAMode
	addressPRAConfig // PRANCC
	addressSentLECP  // the last words sent to LECP and PLS, safing commands included
	addressSentPLS

	addressPLSModes = 0x0C10 // the command words of M, L, E1 and E2
	addressPRATable = 0x0C40 // PRACT, 64 words
)

const (
	fdsWords = 8192
	// The CCS and the AACS each have 4,096 words of 18 bits.
	otherWords = 4096
	plsModes   = 4
	// praSteps7 is how much of the PRA table VIM-7 uses.
	praSteps7 = 16
)

// flownWords is the command subcom of 2020-07-16.
var flownWords = [20]int64{
	0x9F7F, 0xB802, 0x3064, 0x3054, 0xF1E7, 0x0FD0, 0xFE6F, 0x82E3, 0x2E73, 0x0000,
	0x5BC0, 0x02F0, 0x95D0, 0x4E00, 0xFFF0, 0x5BC0, 0x02F0, 0x9580, 0xA00F, 0x0AD0,
}

// memory holds the FDS's two memories, and those of the CCS and the AACS that it reads out.
type memory struct {
	fds       [2][fdsWords]uint16
	prime     int64
	ccs, aacs [otherWords]uint32
}

// load puts a program in both memories. The code is not public, so fixed pseudo-random words stand for it.
func (m *memory) load(vim7 bool, spacecraft int64) {
	image := sim.NewRandom(0, "fds program")
	size := fdsWords
	mode := int64(format.ModeCR5T)
	if vim7 { // it fits in one half (§6.3.6)
		size = fdsWords / 2
		mode = format.ModeCR7a
	}
	for i := range otherWords {
		m.ccs[i], m.aacs[i] = image.Uint32N(1<<18), image.Uint32N(1<<18)
	}
	for i := range size {
		m.fds[0][i] = uint16(image.Uint32())
	}
	for address, v := range map[int64]int64{
		addressPrime: 0, addressMode: modeWord{mode: mode, field: format.FieldCruise}.pack(), addressLECP: flownWords[format.SubcomLECP],
		addressSpacecraft: spacecraft, addressCRS: 1, addressCopy: 0, addressAutocals: 0, addressVoltage: 2,
		addressStartWord1: 108, addressStartWord2: 108, addressMAG: flownWords[format.SubcomMAG], addressUVS: instruments.UVSNormal, addressUVSReadout: 0,
		addressPRAMode: 0, addressPRAConfig: flownWords[format.SubcomPRAConfig],
	} {
		m.set(address, v)
	}
	for mode := range int64(plsModes) {
		m.set(addressPLSModes+mode, int64(instruments.PLSNormal)|mode)
	}
	for i, channel := range format.PRAComb {
		if vim7 {
			channel = format.PRAChannel7(i % praSteps7)
		}
		m.set(addressPRATable+int64(i), instruments.PRAFixlo(channel))
	}
	m.fds[1] = m.fds[0]
}

func (m *memory) word(address int64) int64 { return int64(m.fds[m.prime][address]) }
func (m *memory) set(address, v int64)     { m.fds[m.prime][address] = uint16(v) }

// modeWord is the content of MODE: SC06BB's fields.
type modeWord struct{ mode, short, aacs, field int64 }

func (w modeWord) pack() int64 { return w.mode<<8 | w.short<<7 | w.aacs<<6 | w.field }

func (m *memory) mode() modeWord {
	w := m.word(addressMode)
	return modeWord{mode: w >> 8, short: w >> 7 & 1, aacs: w >> 6 & 1, field: w & 0x3F}
}

// The values of CPYFLG.
const (
	copyToOther = 1 + iota
	copyLowerToUpper
	copyUpperToLower
)

// copy does what CPYFLG asks, and clears it.
func (m *memory) copy() {
	asked := m.word(addressCopy)
	prime := &m.fds[m.prime]
	m.set(addressCopy, 0)
	switch asked {
	case copyToOther:
		m.fds[1-m.prime] = *prime
	case copyLowerToUpper:
		copy(prime[fdsWords/2:], prime[:fdsWords/2])
	case copyUpperToLower:
		copy(prime[:fdsWords/2], prime[fdsWords/2:])
	}
}
