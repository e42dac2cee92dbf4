package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// words lists what the text fields can hold.
func words() map[string][]string {
	const lastPolarizer Polarizer = 48
	return map[string][]string{
		"problem.kind": {
			"skipped", "checksum", "truncated", "gap", "sequence", "repeated", "out_of_order", "short_frame", "no_log", "bad_log", dict.Undecodable,
		},
		"status":    {"ok", "unchecked"},
		"mode":      namesThrough(GroundMode(len(groundModes) - 1)),
		"detector":  namesThrough(Blue),
		"door":      namesThrough(DoorClosed),
		"aperture":  namesThrough(FailSafeAperture),
		"polarizer": namesThrough(lastPolarizer),
		"disperser": namesThrough(CAM),
	}
}

// namesThrough names the positions from 0 to the last.
func namesThrough[T interface {
	~uint8 | ~int
	String() string
}](last T) (names []string) {
	for position := T(0); position <= last; position++ {
		names = append(names, position.String())
	}
	return names
}
