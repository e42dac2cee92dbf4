// Package flatsattest verifies a decoder from a Go test, as flatsat verify does from a shell.
package flatsattest

import (
	"strings"
	"testing"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// Verify gives a decoder the downlink of source, which is a scenario file, a bundled scenario's
// name or a run folder. With no stream named, it takes the first.
//
// A finding fails the test, which goes on; a check that cannot be made ends it. The report goes to the test's log.
func Verify(t testing.TB, source string, d harness.Decoder, streams ...string) *compare.Result {
	t.Helper()
	if d.Program == nil {
		t.Fatal("flatsattest: the decoder has no Program")
	}
	result, err := verify(t, source, harness.VerifyOptions{Decoder: &d, Streams: streams, Notice: func(message string) { t.Log("notice:", message) }})
	var text strings.Builder
	if err == nil {
		err = report.Verification(&text, result, false)
	}
	if err != nil {
		t.Fatal("flatsattest:", err)
	}
	if result.Smallest != nil {
		text.WriteString("The smallest downlink that fails is in " + result.Smallest.Dir)
	}
	if result.Passed() {
		t.Log(text.String())
	} else {
		t.Error(text.String())
	}
	return result
}

func verify(t testing.TB, source string, o harness.VerifyOptions) (*compare.Result, error) {
	if harness.IsRunFolder(source) {
		return harness.VerifyFolder(t.Context(), source, o)
	}
	s, err := harness.Load(source, scenario.Overrides{})
	if err != nil {
		return nil, err
	}
	return harness.Verify(t.Context(), s, o)
}
