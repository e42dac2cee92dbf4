package format

import "slices"

// The encoder maps, by position from 1, as the flown control blocks hold them (§3.1.4).
var (
	DoorMap     = []uint16{0x0040, 0x0080}
	ApertureMap = []uint16{0xDD16, 0xE3E8, 0xE9BA, 0xEF8C, 0x0EA6, 0x1477, 0x1A4A, 0x201B, 0x3F35, 0x4507, 0x4BD9, 0x51AB}
	// WheelMap has the encoder in the high four bits of its low byte, and then the strobe.
	WheelMap = []uint16{0xC8, 0x98, 0xD8, 0xB8, 0x38, 0xE8, 0x78, 0x58, 0xA8, 0x68}

	polarizerMaps = [2][]uint16{Red: polarizerMap(0xB7C6, 0x7782, 0x090F), Blue: polarizerMap(0xB7C6, 0x656C, 0xF7FA)}
)

// polarizerMap is Table 3.1-4, from its first three rows: the low encoder falls by 16 with each angle.
func polarizerMap(first ...uint16) (all []uint16) {
	for step := range uint16(PlateAngles) {
		for _, entry := range first {
			all = append(all, entry&0xFF00|(entry-16*step)&0xFF)
		}
	}
	return all
}

// PolarizerMap returns a side's encoder map of the polarizer.
func PolarizerMap(side Side) []uint16 { return polarizerMaps[side] }

// ToEncoder returns what a pair of pin encoders reads at a position of a map: each byte in Gray code, complemented.
func ToEncoder(position uint16) uint16 { return ^(position ^ position>>1&0x7F7F) }

// FromEncoder undoes [ToEncoder] (§3.1.4.2).
func FromEncoder(reading uint16) uint16 {
	v := ^reading
	v ^= v >> 1 & 0x7F7F
	v ^= v >> 2 & 0x3F3F
	return v ^ v>>4&0x0F0F
}

// nearest returns the position, from 1, within the widest dead band of a reading, or else 0.
func nearest(encoderMap []uint16, reading uint16) int {
	v := FromEncoder(reading)
	return 1 + slices.IndexFunc(encoderMap, func(entry uint16) bool {
		high := int8(v>>8 - entry>>8)
		low := int8(v - entry)
		return -1 <= high && high <= 1 && -2 <= low && low <= 2
	})
}

// ApertureAt returns the aperture for a reading of its encoders.
func ApertureAt(reading uint16) Aperture { return Aperture(nearest(ApertureMap, reading)) }

// PolarizerAt returns the polarizer's position for a reading of its encoders.
func PolarizerAt(side Side, reading uint16) Polarizer {
	return Polarizer(nearest(PolarizerMap(side), reading))
}

// ElementRead returns the element for a reading of the wheel's four-bit encoder.
func ElementRead(side Side, reading uint8) Element {
	if i := slices.Index(WheelMap, uint16(reading)<<4|8); i >= 0 {
		return ElementAt(side, i+1)
	}
	return NoElement
}
