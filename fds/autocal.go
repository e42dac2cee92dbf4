package fds

import (
	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/instruments"
)

// The bits of AUTOCF (Table 5.8.3-2).
const (
	autocalMAG = 1 << iota
	autocalPLS
	autocalLECP
)

// autocals holds how far each has got, in cruise frames: a GS&E frame counts for four (§5.8).
type autocals struct {
	mag, pls, lecp int64
	// lecpStep is the next row of the LECP algorithm.
	lecpStep int
}

// lecpAutocal is Table 5.8.3-1, in GS&E frames. A row gives a word for SC25AH or a value for SC06BQ.
var lecpAutocal = []struct{ frame, word, voltage int64 }{
	{frame: 0, word: 0x6036}, {frame: 21, voltage: 1}, {frame: 59, voltage: 2}, {frame: 60, word: 0x6032}, {frame: 62, word: 0x5200},
}

// The MAG and PLS algorithms are not public. Each of their steps takes stepFrames cruise frames.
var magAutocal = []int64{20, 0, -20, 0}

const (
	stepFrames = 8
	plsLevels  = 8
)

// runAutocals runs a frame of each enabled autocal, and clears the bit of one that ends.
func (f *computer) runAutocals(mode dataMode, in *instruments.Controls) {
	a := &f.autocals
	enabled := f.memory.word(addressAutocals)
	if mode.autocal > 0 {
		if enabled&autocalMAG != 0 && !f.magAutocal(mode, in) {
			enabled &^= autocalMAG
		}
		if enabled&autocalPLS != 0 && !f.plsAutocal(mode, in) {
			enabled &^= autocalPLS
		}
		if enabled&autocalLECP != 0 && !f.lecpAutocal(mode) {
			enabled &^= autocalLECP
		}
	}
	f.memory.set(addressAutocals, enabled)
	a.mag *= enabled & autocalMAG
	a.pls *= enabled & autocalPLS / autocalPLS
	if enabled&autocalLECP == 0 {
		a.lecp = 0
		a.lecpStep = 0
	}
}

// Each of these reports whether its autocal goes on.

func (f *computer) magAutocal(mode dataMode, in *instruments.Controls) bool {
	step := int(f.autocals.mag / stepFrames)
	if step >= len(magAutocal) {
		return false
	}
	in.MAG.Calibrating = true
	in.MAG.Offset = magAutocal[step]
	f.autocals.mag += mode.autocal
	return true
}

func (f *computer) plsAutocal(mode dataMode, in *instruments.Controls) bool {
	frames := int64(stepFrames)
	if f.vim7 { // §6.8
		frames *= 2
	}
	if f.autocals.pls == 0 && f.count%(frames/mode.autocal*format.Mod60) != 0 {
		return true // it waits for the start of a PLS cycle
	}
	step := f.autocals.pls / frames
	if step >= plsLevels {
		return false
	}
	in.PLSLevel = step + 1
	f.autocals.pls += mode.autocal
	return true
}

func (f *computer) lecpAutocal(mode dataMode) bool {
	a := &f.autocals
	for ; a.lecpStep < len(lecpAutocal) && 4*lecpAutocal[a.lecpStep].frame <= a.lecp; a.lecpStep++ {
		if row := lecpAutocal[a.lecpStep]; row.word != 0 {
			f.commandLECP(row.word)
		} else {
			f.memory.set(addressVoltage, row.voltage)
		}
	}
	a.lecp += mode.autocal
	return a.lecpStep < len(lecpAutocal)
}
