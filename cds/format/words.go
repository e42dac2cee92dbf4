package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// words lists what the text fields can hold.
func words() map[string][]string {
	var formats []string
	for _, f := range TDMFormats {
		formats = append(formats, f.Name)
	}
	return map[string][]string{
		"problem.kind": {"junk", "truncated", "uncorrectable", "gap", "order", "repeat", "header", "content", "crc", "checksum", "kpr", dict.Undecodable},
		"format":       formats,
	}
}
