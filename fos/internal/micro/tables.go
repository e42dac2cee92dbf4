package micro

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"
)

// dac scales a nominal deflection, in parts of a unit, by a pitch. Flight values are cut toward zero.
func dac(nominal, parts int, pitch uint16) uint16 {
	return uint16(nominal*int(pitch)/(2048*parts)) & 0xFFF
}

func (p *Micro) fillTables(init uint16) {
	a := &p.acquisition
	m := &p.memory
	for i := 0; init&initKeepX == 0 && i < min(a.XSteps*a.Overscan, xEntries); i++ {
		m.write(uint16(xTable+2*i), dac(int(int16(p.Get(XBase)))*a.XSteps+32*i, a.XSteps, p.Get(XPitch)))
	}
	deflections := make([]int, a.YSteps)
	for i := range deflections {
		if init&initKeepY == 0 {
			m.write(uint16(yTable+2*i), dac(int(int16(p.Get(YBase)))*a.YSteps+32*int(p.Get(YRange)&0xFF)*i, a.YSteps, p.Get(YPitch)))
		}
		deflections[i] = signed12(m.read(uint16(yTable + 2*i)))
	}
	if init&initKeepSlices == 0 {
		p.fillSliceTable()
	}
	if a.end() > addressSpace {
		p.hardware.Notify(fmt.Sprintf("the acquisition needs %d words and memory has %d, so the rest is lost", (a.end()-a.Address)/2, (addressSpace-a.Address)/2))
	}
	p.hardware.Began(deflections)
}

// fillSliceTable gives each slice the polarizer's next angle, from where it is now. An entry is a YPLZR's data field, or 0 for no move.
func (p *Micro) fillSliceTable() {
	const positions, perAngle = 48, 3
	first := 0
	for position := positions; position > 0 && p.acquisition.Mode&ModePolarizer != 0; position-- {
		if p.isAt(mechanism.Polarizer, position) {
			first = position
		}
	}
	if p.acquisition.Mode&ModePolarizer != 0 && p.Moving() && p.motion.kind == mechanism.Polarizer {
		first = p.motion.position
	}
	for slice := range 256 {
		entry := 0
		if first > 0 {
			entry = (first-1+perAngle*slice)%positions + 1
		}
		if slice == 0 && p.acquisition.Slices <= positions/perAngle/2 && first > 0 {
			entry |= 0x80 // back is the shorter way
		}
		p.memory.write(uint16(sliceTable+2*slice), uint16(entry))
	}
}

func (p *Micro) deflect() {
	a := &p.acquisition
	p.load(dacX, p.memory.read(uint16(xTable+2*((a.x+a.XSteps*a.m)%xEntries)))&0xFFF)
	p.load(dacY, p.memory.read(uint16(yTable+2*a.y))&0xFFF)
}
