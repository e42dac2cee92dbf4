package instruments

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
)

// The ion and electron sensors of analyzers A and B.
var plsFans = [2][]byte{{0x06, 0x0A, 0x0E, 0x12, 0x46, 0x4A, 0x4E, 0x52}, {0x8A, 0x8E, 0x92, 0xCA, 0xCE, 0xD2}}

// plsSweep spreads the steps evenly over sectors that fill a spin.
func plsSweep(sensors, masses []byte, first, by, last, sectors byte) format.PLSSweep {
	const spin = 2240 // ticks, a little under a turn at 3.15 rpm
	s := format.PLSSweep{Sensors: sensors, Masses: masses, FirstStep: first, StepBy: by, LastStep: last, AngleBy: byte(256 / int(sectors)), Sectors: sectors}
	s.SectorSteps = byte(s.Energies() * len(masses))
	s.Dwell = byte(spin / (int(s.SectorSteps) * int(sectors)))
	return s
}

// plsRealTime holds the sweeps of PLS1, by analyzer.
var plsRealTime = [2]format.PLSSweep{plsSweep(plsFans[0], []byte{0}, 5, 5, 60, 2), plsSweep(plsFans[1], []byte{0}, 0, 4, 60, 2)}

// plsModeSweep returns the sweep for a mode of Table A2.9.7.
func plsModeSweep(analyzer int, mode int64) format.PLSSweep {
	spectrometer := [2][]byte{{0x02, 0x42}, {0x82, 0xC2}}[analyzer]
	masses := []byte{4, 12, 20, 28, 36, 44, 52, 60}
	switch mode {
	case format.PLSSurvey:
		return plsSweep(plsFans[analyzer], []byte{0}, 0, 4, 60, 4)
	case format.PLSBeam:
		return plsSweep(plsFans[analyzer], []byte{0}, 24, 1, 55, 2)
	case format.PLSMassSurvey:
		return plsSweep(spectrometer, masses, 28, 4, 56, 4)
	case format.PLSMassSurvey3:
		return plsSweep([]byte{0x86, 0xC6}, masses, 28, 4, 56, 4)
	}
	return plsSweep(spectrometer, []byte{2, 6, 10, 14, 18, 22, 26, 30, 34, 38, 42, 46, 50, 54, 58, 62}, 34, 2, 48, 2)
}

// plsBlocks writes floating blocks (§A2.9.4) into frames of one size, back to back.
type plsBlocks struct {
	bytes []byte
	frame int
}

func (w *plsBlocks) room() int { return w.frame - len(w.bytes)%w.frame }

// sequence writes a block that has a size and an end code. What a frame cannot hold goes on in the next, under the same identifier.
func (w *plsBlocks) sequence(id byte, entries ...byte) {
	for rest := slices.Concat(entries, []byte{format.PLSEnd}); len(rest) > 0; {
		if w.room() < 3 {
			w.fill(len(w.bytes) + w.room())
		}
		n := min(len(rest), w.room()-2)
		w.bytes = append(append(w.bytes, id, byte(n)), rest[:n]...)
		rest = rest[n:]
	}
}

// sweeps writes the sequencing blocks of analyzers from the first on, in the order of Table A2.9.5.
func (w *plsBlocks) sweeps(first int, sweeps ...format.PLSSweep) {
	for kind, id := range []byte{format.PLSSensorBlock, format.PLSSectorBlock, format.PLSVoltageBlock, format.PLSMassBlock} {
		for i, s := range sweeps {
			entries := [][]byte{s.Sensors, {s.FirstAngle, s.Dwell, s.SectorSteps, s.AngleBy, s.Sectors}, {s.FirstStep, s.StepBy, s.LastStep}, s.Masses}
			w.sequence(id+byte(format.PLSBlockB*(first+i)), entries[kind]...)
		}
	}
}

// data writes sensor data blocks, which have no size.
func (w *plsBlocks) data(codes []int64) {
	id := byte(format.PLSDataBlock)
	for i := range len(codes) + 1 {
		if i == 0 || w.room() == w.frame {
			w.bytes = append(w.bytes, id)
			id++
		}
		if i < len(codes) {
			w.bytes = append(w.bytes, byte(codes[i]))
		}
	}
	w.bytes = append(w.bytes, format.PLSEnd)
}

// fill writes NOP blocks up to a length. One that has only a byte goes without its size.
func (w *plsBlocks) fill(length int) {
	for len(w.bytes) < length {
		nop := make([]byte, min(w.room(), length-len(w.bytes)))
		if len(nop) > 1 {
			nop[1] = byte(len(nop) - 2)
		}
		w.bytes = append(w.bytes, nop...)
	}
}
