package format

import (
	"fmt"
	"math"
	"slices"
)

// The detector, and the nominal units of deflection (§1.5).
const (
	Diodes    = 512
	XPerDiode = 32  // from diode to diode
	YPerDiode = 256 // a diode's height
	// DiodeWidth is the part of that distance that is sensitive.
	DiodeWidth = 0.8
	// CentreDiode is where the mirror puts the centre of an aperture (§3.1.5).
	CentreDiode = 256
	// The 4.3″ aperture covers 12 diodes (§3.2.3.4), and a unit of Y is half as long as one of X.
	XPerArcsec = 12 * XPerDiode / 4.3
	YPerArcsec = 2 * XPerArcsec
	// BeamOffset is how far in Y a Wollaston prism moves each beam: the first down and the second up.
	BeamOffset = 256
	// Blur is the standard deviation of the spectrograph's image of a point, in arcseconds.
	Blur = 0.07
	// MirrorWavelength stands for all that the mirror passes, where a waveplate needs one wavelength, in Å.
	MirrorWavelength = 3000
)

// Side is a detector with its electronics.
type Side uint8

// The sides, as YYPATH gives them.
const (
	Red  Side = iota // side A
	Blue             // side B
)

// String returns the archive's name for it.
func (s Side) String() string { return [...]string{"AMBER", "BLUE"}[s] }

// Door is the position of the entrance door, as YDOOR gives it.
type Door uint8

// The positions of the door. Closed, it reflects the calibration lamps into the apertures.
const (
	DoorBetween Door = iota
	DoorOpen
	DoorClosed
)

func (d Door) String() string { return [...]string{"between", "open", "closed"}[d] }

// Aperture is a position of the aperture wheel, as it is commanded (Table 3.1-3).
type Aperture uint8

// The apertures.
const (
	NoAperture Aperture = iota // between positions
	ApertureB1
	ApertureB2
	ApertureB3
	ApertureB4
	ApertureA1
	ApertureA2
	ApertureA3
	ApertureA4
	ApertureC1
	ApertureC2
	ApertureC3
	ApertureC4
	FailSafeAperture
)

func (a Aperture) String() string {
	return [...]string{"unknown", "B-1", "B-2", "B-3", "B-4", "A-1", "A-2", "A-3", "A-4", "C-1", "C-2", "C-3", "C-4", "FS"}[a]
}

// Polarizer is a position of the polarizer, 1 to 48 as it is commanded (Table 3.1-4), or 0 between them.
type Polarizer uint8

// ClearPolarizer is the first position.
const ClearPolarizer Polarizer = 1

// PlateAngles is how many angles a waveplate has, 22.5° apart.
const PlateAngles = 16

// Plate returns 'A' or 'B' for the waveplate in the beam, 'C' if it is clear, and 0 between positions.
func (p Polarizer) Plate() byte {
	if p == 0 {
		return 0
	}
	return "CAB"[(p-1)%3]
}

// Polarizes reports whether a waveplate and its Wollaston prism are in the beam.
func (p Polarizer) Polarizes() bool { return p.Plate() == 'A' || p.Plate() == 'B' }

// Step returns the waveplate's angle in steps of 22.5°, from 0.
func (p Polarizer) Step() int { return int(max(p, 1)-1) / 3 }

func (p Polarizer) String() string {
	if p == 0 {
		return "unknown"
	}
	return fmt.Sprintf("%c%02d", p.Plate(), p.Step()+1)
}

// Retardation returns the waveplate's retardation in radians, at a wavelength in Å.
func (p Polarizer) Retardation(wavelength float64) float64 {
	if p.Plate() == 'A' { // the thicker
		return math.Pi * 4000 / wavelength
	}
	return math.Pi * 2000 / wavelength
}

// Modulation says what one beam takes of each of Q, U and V, given the waveplate's retardation d: 2F = I +
// Q (Q0 + Q1 cos d) + U (U0 + U1 cos d) + V V1 sin d.
type Modulation struct{ Q0, Q1, U0, U1, V1 float64 }

// ModulationAt returns that of beam 0 or 1, whose pass angles are 0° and 90°, at a step of the waveplate.
func ModulationAt(step, beam int) Modulation {
	w := float64(step) * math.Pi / 8
	a := float64(beam) * math.Pi / 2
	sinA, cosA := math.Sincos(2 * a)
	sinW, cosW := math.Sincos(4*w + 2*a)
	return Modulation{Q0: (cosA + cosW) / 2, Q1: (cosA - cosW) / 2, U0: (sinA - sinW) / 2, U1: (sinA + sinW) / 2, V1: math.Sin(2*w + 2*a)}
}

// Element is what the filter and grating wheel puts in the beam (Table 3.1-5).
type Element uint8

// The elements.
const (
	NoElement Element = iota // between positions
	H13
	H19
	H27
	H40
	H57
	H78
	L15
	L65
	PRI
	CAM
)

func (e Element) String() string {
	return [...]string{"unknown", "H13", "H19", "H27", "H40", "H57", "H78", "L15", "L65", "PRI", "CAM"}[e]
}

// wheel lists the blue side's elements by position. The red side's are five further on.
var wheel = []Element{H27, H19, H57, H13, H40, L15, L65, PRI, H78, CAM}

// ElementAt returns the element at a position of the wheel, 1 to 10.
func ElementAt(side Side, position int) Element { return wheel[(position+4+5*int(side))%10] }

// Position returns the position of the wheel, 1 to 10, that puts e before a side.
func (e Element) Position(side Side) int { return (slices.Index(wheel, e)+5+5*int(side))%10 + 1 }

// yCentres holds the flown Y bases of blue H13, H19, H27 and H57 and of red H57. The others are assumed.
var yCentres = [2][CAM + 1]int{
	Red:  {H13: -700, H19: -300, H27: 350, H40: -1400, H57: -1516, H78: 280, L15: -220, L65: -340, PRI: -380},
	Blue: {H13: -693, H19: -1058, H27: -1603, H40: 274, H57: 240, H78: -1500, L15: -900, L65: -700, PRI: -780},
}

// YCentre returns the Y base at which the diodes see the centre of the aperture.
func (e Element) YCentre(side Side) int { return yCentres[side][e] }
