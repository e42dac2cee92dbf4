package format

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// words lists what the text fields can hold.
func words() map[string][]string {
	var formats []string
	for _, f := range Formats {
		formats = append(formats, f.Name)
	}
	return map[string][]string{
		"problem.kind": {"junk", "truncated", "uncorrectable", "header", "gap", "order", "repeat", dict.Undecodable},
		"frame.format": formats,
		"frame.status": {"checked", "unprotected", "unchecked"},
		"format":       withoutSpares(EngineeringFormats),
		"commutator":   withoutSpares(Commutators),
	}
}

func withoutSpares(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
}
