package units

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/flatsat-sim/flatsat/sim/text"
)

var (
	bracketed = text.Regexp(`\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]`)
	// label is what stands in brackets to tell columns apart, though it could be read as a unit: (A1), (min), (z), (sample 2).
	label = text.Regexp(`(?i)^(\pL ?\d+|min|z|relative|errors?|samples?|diodes?|bits?|mask)$`)
	// plainlyUnit is an ending that is no part of a name.
	plainlyUnit = text.Regexp(`^([kmunpµμ][A-Z]\pL*|deg_?[CFK]|°.|[kMG]?Hz)$`)
)

// InHeading returns the unit that a column's heading names, or "". One in brackets always counts. The end of the heading,
// as in bus_mV, could be a part of the name: it counts if it is plainly a unit, or else if it converts to wanted.
func InHeading(heading, wanted string, others []string) string {
	heading = width.Fold.String(heading) // brackets and letters may be full-width
	for _, m := range slices.Backward(bracketed().FindAllStringSubmatch(heading, -1)) {
		inner := strings.TrimSpace(m[1] + m[2])
		// It may stand among remarks, as in (sensor 2, mV) and (in mV).
		for part := range strings.SplitSeq(strings.ReplaceAll(inner, ";", ","), ",") {
			part = strings.TrimPrefix(strings.TrimSpace(part), "in ")
			if part == wanted || Known(part) && !label().MatchString(part) {
				return part
			}
		}
	}
	for i, r := range heading {
		if i == 0 || len(heading)-i > maxLength || !strings.ContainsRune("_ /,", r) {
			continue
		}
		stem := heading[:i+1]
		ending := strings.TrimSpace(heading[i+1:])
		if label().MatchString(ending) || inSeries(stem, ending, others) {
			continue
		}
		if _, err := Convert(ending, wanted); err == nil || Known(ending) && plainlyUnit().MatchString(ending) {
			return ending
		}
	}
	return ""
}

// inSeries reports a letter that only tells a column from others, as temp_f beside temp_e.
func inSeries(stem, ending string, others []string) bool {
	letter, size := utf8.DecodeRuneInString(ending)
	return size == len(ending) && (slices.Contains(others, stem+string(letter-1)) || slices.Contains(others, stem+string(letter+1)))
}
