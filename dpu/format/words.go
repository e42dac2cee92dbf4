package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// words lists what the text fields can hold.
var words = map[string][]string{"problem.kind": {
	"checksum", "length", "unknown", "truncated", "junk", "zero_fill", "padding", "gap", "repeat", "order",
	"crc", "pointer", "sync", "frame_gap", dict.Undecodable,
}}
