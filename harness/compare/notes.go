package compare

import (
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/words"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Caveats says, a sentence each, what the verdict does not cover, and then adds the notes.
func (r *Result) Caveats() (caveats []string) {
	for _, s := range r.Streams {
		caveats = append(caveats, s.caveats()...)
		if s.Target && len(r.Expectations) == 0 {
			caveats = append(caveats, "all that was checked is that telemetry came until the end")
		}
	}
	var vacuous, partial int64
	for _, v := range r.Expectations {
		if v.Vacuous() {
			vacuous++
		}
		if v.Held() && v.Partial() {
			partial++
		}
	}
	if n := int64(len(r.LeftOut)); n > 0 {
		caveats = append(caveats, fmt.Sprintf("%s of %d left out", words.Count(n, "expectation"), len(r.Expectations)+len(r.LeftOut)))
	}
	if vacuous > 0 {
		caveats = append(caveats, words.Count(vacuous, "expectation")+" had no record to look at")
	}
	if partial > 0 {
		caveats = append(caveats, words.Count(partial, "expectation")+" judged only as far as the run went")
	}
	return append(caveats, r.Notes...)
}

func (s *Stream) caveats() (caveats []string) {
	total, _ := s.Total()
	switch {
	case s.Target:
		if t := s.Types[dict.Problem.Name]; t != nil {
			caveats = append(caveats, "the target's telemetry had "+words.Count(t.Compared, "problem"))
		}
	case s.External:
		caveats = append(caveats, fmt.Sprintf("the decoder covered %s of the values sent on %s", words.Percent(s.Values, s.SentValues), s.Name))
	case len(s.Findings) > 0 || total.Compared > 0:
	case total.Sent == 0:
		caveats = append(caveats, "no record was sent on "+s.Name+", so nothing was compared there")
	default:
		caveats = append(caveats, "faults left no record to compare on "+s.Name)
	}
	if len(s.Unknown) > 0 {
		caveats = append(caveats, words.Count(int64(len(s.Unknown)), "name")+" that it printed could not be compared: "+firstOf(s.Unknown))
	}
	return caveats
}

// firstOf lists the first few names.
func firstOf(names []string) string {
	const few = 3
	if len(names) > few {
		names = append(slices.Clone(names[:few]), "…")
	}
	return strings.Join(names, ", ")
}
