// Package scene is what SSI looks at: a picture from a file, or a synthetic moon. It turns that into the pixels of an exposure.
package scene

import "github.com/flatsat-sim/flatsat/cds/format"

const size = format.SSISize

// dn is the level that gives 1 DN at the unit exposure, so that 16 bits span 0 to 255.
const dn = 257

// Scene is the light that reaches each pixel. It never changes, so it is safe for concurrent use.
type Scene struct {
	// light holds red, green and blue, line by line.
	light [size * size][3]uint16
}

// Exposure is how a picture is taken.
type Exposure struct {
	// Number is from 0 to 31, Gain from 0 to 3 and Filter from 0 to 7, as in housekeeping words 23 to 26.
	Number, Gain, Filter int
	Extended, Summed     bool
}

// gains is in quarters, and filters in thousandths of red, green and blue. The dictionary gives the sources.
var (
	gains   = [4]uint64{1, 4, 10, 40}
	filters = [8][3]uint64{{299, 587, 114}, {0, 500, 0}, {600, 0, 0}, {0, 0, 400}, {350, 50, 0}, {150, 0, 0}, {200, 100, 0}, {80, 20, 0}}
)

// darkCurrent is that of an extended exposure, in DN at gain code 1.
const darkCurrent = 2

// shutter returns the time of an exposure number, in 480ths of a second.
func shutter(number int) uint64 {
	if number == 0 {
		return 0
	}
	return uint64(2+(number-1)%2) << ((number - 1) / 2)
}

// Expose returns 800 lines of 800 pixels, or 400 of 400 if they are summed.
func (s *Scene) Expose(e Exposure) []byte {
	const point = 30 // bits of a pixel's fraction
	time := shutter(e.Number & 31)
	gain := gains[e.Gain&3]
	unit := shutter(format.SSIUnitExposure) * gains[1]
	var weights [3]uint64
	for c, share := range filters[e.Filter&7] {
		weights[c] = time * gain * share << point / (unit * 1000 * dn)
	}
	floor := uint64(1) << point / 2
	if e.Extended && time > 0 {
		floor += darkCurrent * gain << point / gains[1]
	}
	pixels := make([]byte, size*size)
	for i := range &s.light {
		l := &s.light[i]
		pixels[i] = byte(min((floor+uint64(l[0])*weights[0]+uint64(l[1])*weights[1]+uint64(l[2])*weights[2])>>point, 255))
	}
	if e.Summed {
		return average(pixels)
	}
	return pixels
}

func average(pixels []byte) []byte {
	means := make([]byte, 0, size*size/4)
	for line := 0; line < size; line += 2 {
		upper := pixels[line*size:][:size]
		lower := pixels[(line+1)*size:][:size]
		for x := 0; x < size; x += 2 {
			means = append(means, byte((int(upper[x])+int(upper[x+1])+int(lower[x])+int(lower[x+1])+2)/4))
		}
	}
	return means
}
