package harness_test

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func on(streams ...string) harness.VerifyOptions { return harness.VerifyOptions{Streams: streams} }

func TestExpectations(t *testing.T) {
	for expectation, want := range map[string]string{
		"record: command_error_echo, after: 20s, within: 1s":                 "ok    at least 1 command_error_echo from 20s to 21s: found 1",
		"record: command_error_echo, after: 21s":                             "FAIL  at least 1 command_error_echo from 21s: found 0; one that would count is 1s before the window, at 1992-10-04T03:00:20Z",
		"record: status, count: 10":                                          "ok    exactly 10 status: found 10",
		"record: status, where: error_count > 0, count: {max: 5}":            "FAIL  0 to 5 status where error_count > 0: found 6, the first too many at 1992-10-04T03:00:54Z",
		"record: status, always: true, where: error_count == 0":              "FAIL  every status has error_count == 0: 6 of 10 do not, the first at 1992-10-04T03:00:24Z",
		"record: status, always: true, where: error_count == 0, before: 20s": "ok    every status",
		"record: memory_dump, always: true, where: address == 0":             "FAIL  every memory_dump has address == 0: found 0 among 0",
		"record: housekeeping, never: true, where: dpu_vcc > 5.5":            "ok    no housekeeping",
		"record: status, never: true, where: time >= 54":                     "FAIL  no status where time >= 54: found 1, the first at",
		"record: low_res_rates, always: true, where: hilt_ik > 2000":         "ok    every low_res_rates has hilt_ik > 2000: found 1 among 10",
		`record: status, where: "sum([p for p in page_table]) == 21"`:        "ok ",
		"record: status, stream: frames, count: 10":                          "ok    exactly 10 status on frames: found 10 on frames",
	} {
		s := parse(t, "{version: 1, computer: dpu, duration: 1m, commands: [{at: 20s, raw: FFFFFFFFFFFFFFFF}],\nexpect: [{"+expectation+"}]}")
		result, printed := verify(t, s, harness.VerifyOptions{})
		assert.Contains(t, printed, want)
		assert.Equal(t, strings.HasPrefix(want, "ok"), result.Passed(), expectation)
	}
}

func TestAFailedExpectationShowsValues(t *testing.T) {
	for expectation, want := range map[string]string{
		"always: true, where: dpu_vcc < 5.25":                   "the first at 1992-10-04T03:00:30Z, offset %: dpu_vcc = 6.375 V",
		"never: true, where: dpu_vcc > 5.25 and sequence >= 0":  ": dpu_vcc = 6.375 V, sequence = ",
		"where: dpu_vcc > 7":                                    "the nearest miss is at 1992-10-04T03:00:30Z, offset %: dpu_vcc = 6.375 V",
		"where: dpu_vcc < 4 or dpu_vcc > 100":                   "the nearest miss is at 1992-10-04T03:00:00Z, offset %: dpu_vcc = 5 V",
		"where: not (dpu_vcc < 7), before: 50s":                 "the nearest miss is at 1992-10-04T03:00:30Z",
		"where: dpu_vcc > 6, before: 20s":                       "one that would count is 10s after the window, at 1992-10-04T03:00:30Z",
		"where: 'abs(dpu_vcc - dpu_vcc) > 1 and [1, 2][0] > 0'": ": abs(dpu_vcc - dpu_vcc) = 0 V",
	} {
		_, printed := verify(t, parse(t, `{version: 1, computer: dpu, duration: 1m, instruments: {dpu: {vcc: {step: {at: 29s, before: 5, after: 9}}}},
expect: [{record: housekeeping, `+expectation+"}]}"), on("packets"))
		assert.Regexp(t, strings.NewReplacer("%", `\d+`, "(", `\(`, ")", `\)`).Replace(want), printed)
		assert.Regexp(t, `values saturated, in .*housekeeping\.dpu_vcc`, printed)
	}
}

func TestProblemsAreJudgedOnEveryVerifiedStream(t *testing.T) {
	for computer, stream := range map[string]string{"fos": "engineering", "dpu": "frames", "cds": "packets", "fds": "symbols"} {
		t.Run(computer, func(t *testing.T) {
			t.Parallel()
			with := func(expectation string) *scenario.Scenario {
				return parse(t, "{version: 1, computer: "+computer+", duration: 10m, faults: [{kind: junk, at: 1m, bytes: 400, stream: "+stream+"}], expect: ["+expectation+"]}")
			}
			never := with("{record: problem, never: true}")
			result, printed := verify(t, never, harness.VerifyOptions{})
			assert.False(t, result.Passed(), printed)
			assert.Equal(t, stream, result.Expectations[0].Stream)

			result, printed = verify(t, never, on(never.Kind.Dictionary.Streams[0].Name))
			assert.True(t, result.Passed(), printed)

			result, printed = verify(t, with("{record: problem}"), harness.VerifyOptions{})
			assert.True(t, result.Passed(), printed)
		})
	}
}

func TestAStreamOfWhichNothingDecodesIsAProblem(t *testing.T) {
	for _, kind := range harness.Computers() {
		d := kind.Dictionary
		s := parse(t, "{version: 1, computer: "+d.Name+`, duration: 2m, faults: [{kind: bit_errors, rate: 0.4}],
expect: [{record: problem, never: true, after: 1m}, {record: problem, where: kind == "undecodable", count: 1}]}`)
		result, printed := verify(t, s, on(d.Streams[0].Name))
		assert.False(t, result.Expectations[0].Held(), printed)
		assert.True(t, result.Expectations[1].Held(), printed)
		assert.Contains(t, printed, "note  faults left no record to compare")
	}
}

func TestAWindowDoesNotSkipRecordsWithNoTime(t *testing.T) {
	result, printed := verify(t, parse(t, `{version: 1, computer: cds, duration: 20m, settings: {mode: GL8},
instruments: {mag: {x: {step: {at: 10m, before: 0, after: 900}}}}, faults: [{kind: lost, at: 10m}], expect: [
  {record: mag1, after: 5m, never: true, where: max(x) > 500},
  {record: mag1, after: 1m, always: true, where: max(x) < 500},
  {record: mag1, never: true, where: max(x) > 500 and time > 300},
  {record: problem, after: 5m, never: true},
  {record: mag1, where: max(x) > 500},
  {record: mag1, before: 5m, never: true, where: max(x) > 500}]}`), on("frames"))
	var held []bool
	for _, v := range result.Expectations {
		held = append(held, v.Held())
	}
	assert.Equal(t, []bool{false, false, false, false, true, true}, held, printed)
	assert.Contains(t, printed, "max(x) = 900 nT; 5 had no time, and were placed by their neighbours")
}

func TestTheVerdictSaysWhatWasNotLookedAt(t *testing.T) {
	s, err := scenario.Read("test.yaml", strings.NewReader(`{version: 1, computer: fos, duration: 10m, expect: [
  {record: science_frame, never: true, where: max(counts) > 9},
  {record: serial_digital},
  {record: problem, never: true, where: kind == "gap"},
  {record: standard_header_packet, after: 5m}]}`), scenario.Options{Computer: harness.Computer, Overrides: scenario.Overrides{Duration: time.Second}})
	require.NoError(t, err)
	s.Expectations = append(s.Expectations, parse(t, "{version: 1, computer: fos, duration: 1s, expect: [{record: serial_digital}]}").Expectations...)
	result, printed := verify(t, s, on("packets"))
	assert.True(t, result.Passed(), printed)
	assert.Subset(t, result.Caveats(), []string{"3 expectations of 5 left out", "1 expectation had no record to look at", "2 expectations judged only as far as the run went"})
	assert.Contains(t, printed, "found 0 among 0: there was no record to look at")
	assert.Contains(t, printed, "skip  at least 1 standard_header_packet from 5m: left out, since a run of 1s cannot judge it")
	assert.Contains(t, printed, "skip  at least 1 serial_digital: left out, since no stream being verified carries serial_digital")
}

func TestARecordThatComesOnlyOnAnotherStreamIsJudgedThere(t *testing.T) {
	s := bundled(t, "galileo-sequence", scenario.Overrides{})
	result, printed := verify(t, s, on("frames"))
	assert.True(t, result.Passed(), printed)
	assert.Contains(t, printed, "exactly 2 memory_readout: found 2 on tdm")

	// The stream that it repeats does not stand in for one whose records are lost.
	s = parse(t, "{version: 1, computer: fds, duration: 5m, faults: [{kind: noise, ebn0: -5}], expect: [{record: frame}]}")
	result, printed = verify(t, s, on("symbols"))
	assert.False(t, result.Passed(), printed)
}

func TestALowRateChannelThatPausesHasNoGap(t *testing.T) {
	s := bundled(t, "voyager-playback", scenario.Overrides{})
	draft, err := s.Draft().Append("faults", "{kind: lost, stream: low_rate, frame: 5}")
	require.NoError(t, err)
	s, err = draft.Read(scenario.Overrides{})
	require.NoError(t, err)
	_, printed := verify(t, s, on("low_rate"))
	assert.Contains(t, printed, "FAIL  no problem: found 1,")
}

func TestEveryBundledScenarioPassesOnEachOfItsStreams(t *testing.T) {
	known := knownDownlinks(t)
	for _, name := range scenarios.Names() {
		s := bundled(t, name, scenario.Overrides{})
		assert.Empty(t, s.Notices, name)
		for _, stream := range s.Kind.Dictionary.Streams {
			if testing.Short() && stream.Soft {
				continue
			}
			t.Run(name+"/"+stream.Name, func(t *testing.T) {
				t.Parallel()
				o := on(stream.Name)
				sum := sha256.New()
				o.NewDecoder = summing(checkingWords(t, s.Kind), stream.Name, sum)
				result, printed := verify(t, s, o)
				assert.True(t, result.Passed(), printed)
				if want, ok := known[name+"/"+stream.Name+".bin"]; ok {
					assert.Equal(t, want, hex.EncodeToString(sum.Sum(nil)), "the bytes have changed; if that is meant, change %s", downlinksFile)
				}
			})
		}
	}
}

// checkingWords makes a decoder fail the test if it gives a text that a condition would be refused for.
func checkingWords(t *testing.T, kind sim.Kind) func(sim.DecoderConfig) (sim.Decoder, error) {
	return func(c sim.DecoderConfig) (sim.Decoder, error) {
		emit, seen := c.Emit, map[[2]string]bool{}
		c.Emit = func(r *sim.Record) error {
			for i := range r.Values {
				f, word := &r.Type.Fields[i], r.Values[i].Text
				if f.Kind != dict.Text || word == "" || seen[[2]string{f.Name, word}] {
					continue
				}
				seen[[2]string{f.Name, word}] = true
				if words := kind.Dictionary.WordsOf(r.Type, f); words != nil {
					assert.Contains(t, words, word, "%s.%s", r.Type.Name, f.Name)
				}
			}
			return emit(r)
		}
		return kind.NewDecoder(c)
	}
}
