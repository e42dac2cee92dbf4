package scenario_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

// withCondition reads a scenario for "COMPUTER RECORD CONDITION".
func withCondition(line string, stored bool) (*scenario.Scenario, error) {
	words := strings.SplitN(line, " ", 3)
	source := "version: 1\ncomputer: " + words[0] + "\nduration: 1m\nexpect:\n- record: " + words[1] + "\n  never: true\n  where: |\n    " + words[2]
	return scenario.Read("test.yaml", strings.NewReader(source), scenario.Options{Computer: harness.Computer, Stored: stored})
}

func TestSlipsInAConditionAreFoundBeforeTheRun(t *testing.T) {
	for line, want := range map[string]string{
		`cds problem kind == "uncorectable"`:            `did you mean "uncorrectable"?`,
		`cds problem "uncorectable" != kind`:            `did you mean "uncorrectable"?`,
		`dpu problem kind in ("gap", "uncorrectable")`:  `unknown problem kind "uncorrectable"`,
		`fos problem kind not in ["gap", "repeat"]`:     `did you mean "repeated"?`,
		`fds problem "corect" in kind`:                  `unknown problem kind "corect"`,
		`fds frame format == "CR5"`:                     `unknown frame format "CR5"`,
		`fos science_header door == "shut"`:             `open, closed`,
		`dpu dpu_state_change state == "lodaed"`:        `did you mean "loaded"?`,
		`dpu dpu_state_change state == 66`:              `state has no state 66; it has 1 (loaded)`,
		`dpu pet_events "rgn" in buffer`:                `unknown state of buffer "rgn"`,
		`dpu pet_events any([b == 7 for b in buffer])`:  `buffer has no state 7`,
		`dpu status pet_power_on == 2`:                  `goes from 0 to 1, so it is never 2`,
		`dpu status pet_power_on == True`:               `compare it with 1 or 0`,
		`dpu status pet_power_on == None`:               `is never None`,
		`dpu status error_count == "1"`:                 `error_count is a number, and is compared with "1", which is text`,
		`dpu status error_count in ("1", "2")`:          `is a number, and is compared with "1"`,
		`dpu status time == "5s"`:                       `time is a number`,
		`dpu problem kind == 1`:                         `kind is text, and is compared with 1, which is a number`,
		`dpu problem kind`:                              `it gives text`,
		`cds mag1 x > 100`:                              `write max(x), min(x) or x[0]`,
		`cds mag1 0 == x`:                               `x is an array, and is compared with a number`,
		`cds mag1 x[1:3] != 0`:                          `x[1:3] is an array`,
		`cds mag1 abs(x) > 1`:                           `x is an array, and a number is needed`,
		`cds mag1 max(x * 2) > 1`:                       `x is an array, and a number is needed`,
		`cds mag1 x and sets > 1`:                       `counts as true whatever it holds`,
		`cds mag1 x == (1, 2)`:                          `write it in square brackets`,
		`cds mag1 "0" in x`:                             `an element of x is a number`,
		`cds mag1 x[9999] > 0`:                          `has no element 9999`,
		`cds mag1 max(sets) > 1`:                        `sets is a single value`,
		`cds mag1 1 in sets`:                            `sets is a single value`,
		`cds mag1 sets == 1 or 2`:                       `write x in (a, b)`,
		`dpu status error_count > 1 && error_count < 5`: "write `and`",
		`dpu status error_count > 1 || error_count < 5`: "write `or`",
		`dpu status !pet_power_on`:                      "write `not`",
		`dpu status pet_power_on = 0`:                   "write `==`",
	} {
		_, err := withCondition(line, false)
		assert.ErrorContains(t, err, want, line)
	}
}

func TestSoundConditionsAreTaken(t *testing.T) {
	for _, line := range []string{
		`cds mag1 x == [1, 2.5] or x[-1] > 0 and len(x[:2]) == 2`, `cds mag1 [v for v in x if v > 1] == []`, `cds mag1 not [v for v in x if v > 1]`,
		`cds mag1 all([a < b for a, b in zip(x, y)])`, `cds mag1 max(x + y) > max(sets, 1)`, `cds mag1 sorted(x, key = lambda x: -x)[0] > 0`,
		`dpu problem kind.startswith("fr") or "gap" in kind or kind[:2] == "ch" or detail == "any"`, `dpu status (error_count > 1) == True`,
		`dpu status error_count & 4`, `dpu status (1 if pet_power_on else "é") == 1`, `dpu status "%d" % error_count == "1"`,
	} {
		_, err := withCondition(line, false)
		assert.NoError(t, err, line)
	}
}

func TestStatesAndWordsMatchAsPeopleWriteThem(t *testing.T) {
	for line, want := range map[string]bool{
		`dpu dpu_state_change state == "configured"`: true, `dpu dpu_state_change "é" != "" and "Loaded" != state`: true,
		`dpu dpu_state_change state in ("loaded", "time_set")`: false, `dpu dpu_state_change state == 2`: true,
		`dpu problem kind == "GAP"`: true, `dpu problem kind == "junk"`: false,
	} {
		s, err := withCondition(line, false)
		require.NoError(t, err)
		e := s.Expectations[0]
		r := sim.Problem{Kind: "gap"}.Record()
		if e.Record != r.Type {
			r = sim.NewRecord(e.Record)
			r.Value("state").Set(2)
		}
		holds, _, err := e.Where.Holds(r)
		require.NoError(t, err)
		assert.Equal(t, want, holds, line)
	}
}

func TestAStoredScenarioWithASlipStillOpens(t *testing.T) {
	s, err := withCondition(`cds problem kind == "uncorectable"`, true)
	require.NoError(t, err)
	assert.Empty(t, s.Expectations)
	require.Len(t, s.LeftOut, 1)
	assert.Contains(t, s.LeftOut[0].Reason, `did you mean "uncorrectable"?`)
}
