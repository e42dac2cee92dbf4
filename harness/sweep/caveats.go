package sweep

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/harness/internal/words"
)

// Caveats says, a sentence each, what the sweep's verdict does not cover.
func (s *Summary) Caveats() []string {
	all := caveats(s.Outcomes)
	var empty int64
	for _, o := range s.Outcomes {
		if o.Passed && o.Tally.Compared == 0 {
			empty++
		}
	}
	if empty > 0 {
		all = append(all, "no record was compared in "+words.Count(empty, "case"))
	}
	return all
}

func caveats(outcomes []Outcome) (all []string) {
	var values, sent int64
	var leftOut, vacuous spread
	external := false
	for _, o := range outcomes {
		external = external || o.Decoder != ""
		values += o.Tally.Values
		sent += o.Tally.SentValues
		leftOut.add(o.LeftOut)
		vacuous.add(o.Vacuous)
	}
	if external {
		all = append(all, fmt.Sprintf("the decoder covered %s of the values sent", words.Percent(values, sent)))
	}
	if leftOut.cases > 0 {
		all = append(all, leftOut.describe("left out"))
	}
	if vacuous.cases > 0 {
		all = append(all, vacuous.describe("had no record to look at"))
	}
	return all
}

// spread counts the cases in which something is so of some expectations.
type spread struct {
	cases, least, most int64
}

func (s *spread) add(expectations int64) {
	if expectations == 0 {
		return
	}
	if s.cases == 0 || expectations < s.least {
		s.least = expectations
	}
	s.most = max(s.most, expectations)
	s.cases++
}

func (s *spread) describe(what string) string {
	howMany := words.Count(s.most, "expectation")
	if s.least < s.most {
		howMany = "up to " + howMany
	}
	return fmt.Sprintf("%s %s, in %s", howMany, what, words.Count(s.cases, "case"))
}
