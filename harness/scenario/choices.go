package scenario

import "github.com/flatsat-sim/flatsat/sim/text"

// mistakenKeys holds, for a key, the words that people write in its place.
var mistakenKeys = map[string][]string{
	"computer":    {"spacecraft", "mission", "satellite"},
	"description": {"title", "comment"},
	"start":       {"epoch", "begin", "start_time"},
	"duration":    {"length", "run_for", "runtime"},
	"params":      {"parameters", "variables", "vars"},
	"settings":    {"config", "options"},
	"instruments": {"signals", "sensors", "inputs"},
	"expect":      {"expectations", "checks", "assert", "asserts", "assertions", "tests"},

	"at":    {"time", "when", "t"},
	"from":  {"at", "start", "begin", "after"},
	"to":    {"end", "until", "stop", "before"},
	"send":  {"command", "cmd", "name"},
	"args":  {"arguments", "params", "parameters", "with"},
	"raw":   {"hex", "bytes"},
	"every": {"period", "interval"},
	"times": {"count", "repeat", "repeats"},

	"record": {"packet", "type"},
	"where":  {"if", "when", "condition"},
	"after":  {"from"},
	"before": {"to", "until"},
	"within": {"timeout", "for"},

	"table":        {"csv", "file"},
	"column":       {"col", "field"},
	"first_row_at": {"at", "start", "shift"},
	"interpolate":  {"linear"},
	"sine":         {"sinusoid", "wave"},
	"width":        {"fwhm"},
	"peak":         {"amplitude", "height"},
	"sigma":        {"std", "stddev", "rms"},
	"signal":       {"sensor", "instrument"},
	"probability":  {"chance"},
}

func keyChoices(keys []string) []text.Choice {
	choices := make([]text.Choice, len(keys))
	for i, key := range keys {
		choices[i] = text.Choice{Name: key, Doc: faultKeyDocs[key].Doc, Mistaken: mistakenKeys[key]}
	}
	return choices
}

func faultChoices(kinds []string) []text.Choice {
	choices := make([]text.Choice, len(kinds))
	for i, kind := range kinds {
		choices[i] = text.Choice{Name: kind, Doc: FaultDoc(kind)}
	}
	return choices
}
