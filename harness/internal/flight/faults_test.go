package flight_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// outcome is all that one run gave on one stream.
type outcome struct {
	scenario *scenario.Scenario
	bytes    []byte
	units    []sim.Unit
	truths   simtest.Records
	// completes holds, by unit, the types of record that it completes.
	completes map[int][]string
	log       []harness.FaultLog
	commands  []harness.CommandLog
	notices   []string
}

func (o *outcome) Send(u sim.Unit) error {
	u.Bytes = slices.Clone(u.Bytes)
	o.bytes, o.units = append(o.bytes, u.Bytes...), append(o.units, u)
	return nil
}

func (o *outcome) Truth(_ string, r *sim.Record) error {
	o.truths = append(o.truths, r.Clone())
	if unit := len(o.units); !slices.Contains(o.completes[unit], r.Type.Name) {
		o.completes[unit] = append(o.completes[unit], r.Type.Name)
	}
	return nil
}

func (o *outcome) decoded(t *testing.T) simtest.Records {
	t.Helper()
	records, err := simtest.Decode(o.scenario.Kind, sim.DecoderConfig{}, o.bytes, 0)
	require.NoError(t, err)
	return records
}

// withFaults completes a scenario. Each fault is the inside of a flow mapping.
func withFaults(head string, faults ...string) string {
	source := "version: 1\n" + head + "\nfaults:\n"
	for _, f := range faults {
		source += "  - {" + f + "}\n"
	}
	return source
}

// suffer runs a scenario with some faults. An empty stream is the computer's first.
func suffer(t *testing.T, head, stream string, faults ...string) *outcome {
	t.Helper()
	o := &outcome{scenario: parse(t, withFaults(head, faults...)), completes: map[int][]string{}}
	if stream == "" {
		stream = o.scenario.Kind.Dictionary.Streams[0].Name
	}
	require.NoError(t, harness.Simulate(t.Context(), o.scenario, harness.Simulation{
		Streams: []string{stream}, Truth: true, Downlink: o,
		Fault:   func(f harness.FaultLog) error { o.log = append(o.log, f); return nil },
		Command: func(c harness.CommandLog) error { o.commands = append(o.commands, c); return nil },
		Notice:  func(message string) { o.notices = append(o.notices, message) },
	}))
	return o
}

func TestEveryKindOfFaultIsTestedAndDocumented(t *testing.T) {
	tested := slices.Collect(maps.Keys(onBoardFaults))
	for _, f := range linkFaults {
		tested = append(tested, f.kind)
	}
	slices.Sort(tested)
	assert.Equal(t, scenario.FaultKinds(), slices.Compact(tested))

	page, err := os.ReadFile("../../../docs/faults.md")
	require.NoError(t, err)
	for _, name := range append(scenario.FaultKinds(), sim.DamageNames...) {
		assert.Contains(t, string(page), "`"+name+"`")
	}
}

func TestAddingAFaultChangesNoOther(t *testing.T) {
	const burst, errors = "kind: burst, frame: 1", "kind: bit_errors, bits: 9, frame: 3, name: mine"
	for _, l := range links {
		alone := suffer(t, l.head, l.stream, burst, errors)
		among := suffer(t, l.head, l.stream, "kind: bit_errors, bits: 9, frame: 2", errors, burst, "kind: burst, frame: 0")
		require.Len(t, among.log, 4)
		for i, unit := range alone.units {
			assert.Equal(t, i != 0 && i != 2, bytes.Equal(unit.Bytes, among.units[i].Bytes), "%s, unit %d", l.name, i)
		}
	}
}

func TestFaultsHaveNamesOfTheirOwn(t *testing.T) {
	s := parse(t, withFaults(shortFDS, "kind: lost", "kind: lost, name: lost 1", "kind: junk", "kind: lost"))
	var names []string
	for _, f := range s.Faults {
		names = append(names, f.Name)
	}
	assert.Equal(t, []string{"lost 2", "lost 1", "junk 1", "lost 3"}, names)
	assert.Len(t, parse(t, "version: 1\n"+shortFDS+"\nfaults: [&twice {kind: junk}, *twice]").Faults, 2)
}

func TestAFaultThatHitsNothingIsToldOf(t *testing.T) {
	for fault, want := range map[string]string{
		"kind: lost, frame: 999":         `the fault "lost 1" hit nothing`,
		"kind: lost, record: mag7":       `the fault "lost 1" hit nothing`,
		"kind: lost_command":             `the fault "lost_command 1" hit nothing`,
		"kind: noise, ebn0: 3":           "only on a stream of symbols",
		"kind: junk, from: 1s, to: 2s":   `the fault "junk 1" hit nothing`,
		"kind: inverted, probability: 0": `the fault "inverted 1" hit nothing`,
	} {
		o := suffer(t, shortFDS, "frames", fault)
		assert.Empty(t, o.log, fault)
		require.Len(t, o.notices, 1, fault)
		assert.Contains(t, o.notices[0], want)
	}
}

func TestBadFaultsAreRefusedWithTheirPlace(t *testing.T) {
	for fault, want := range map[string]string{
		"at: 1s":                                         `needs the key "kind": one of bad_checksum, bad_length`,
		"kind: bit_error":                                `"bit_errors"`,
		"kind: bit_errors":                               "needs one of the keys rate, bits",
		"kind: bit_errors, rate: 0.1, bits: 1":           `"bits" cannot be given together with "rate"`,
		"kind: bit_errors, rate: 2":                      "from 0 to 1, found 2",
		"kind: burst, bits: 0":                           "at least 1, found 0",
		"kind: burst, byte: -1":                          "at least 0, found -1",
		"kind: bit_slip, bits: 0":                        "other than 0",
		"kind: junk, bytes: 9999999":                     "up to 1048576",
		"kind: lost, bits: 3":                            `"bits"`,
		"kind: lost, at: 1s, frame: 2":                   `"frame" cannot be given together with "at"`,
		"kind: lost, at: 1s, to: 2s":                     `"to" cannot be given together with "at"`,
		"kind: lost, from: 2s, to: 1s":                   "the window ends before it starts",
		"kind: lost, at: 5":                              "unit",
		"kind: lost, frame: 1.5":                         "whole number",
		"kind: lost, probability: 1.1":                   "from 0 to 1, found 1.1",
		"kind: lost, stream: symbols":                    `"symbols"`,
		"kind: lost, record: mag":                        `"mag"`,
		"kind: lost, name: a}\n  - {kind: junk, name: a": `another fault is named "a"`,
		"kind: noise, ebn0: 3":                           "noise needs a stream of symbols",
		"kind: cut_end":                                  "needs one of the keys at, frame",
		"kind: reset":                                    `needs the key "at"`,
		"kind: reset, at: 1h":                            "never happens: the run ends at 1m",
		"kind: clock_jump, at: 1s":                       `needs the key "by"`,
		"kind: dead_sensor":                              `needs the key "signal"`,
		"kind: stuck_sensor, signal: hilt.sd1":           `"hilt.ssd1"`,
		"kind: corrupted_command, bits: 0":               "at least 1, found 0",
		"kind: corrupted_command, bits: 65":              "a command has only 64 bits",
	} {
		_, err := scenario.Read("test.yaml", strings.NewReader(withFaults(shortDPU, fault)), scenario.Options{Computer: harness.Computer})
		require.ErrorContains(t, err, want, fault)
		assert.Regexp(t, `^test\.yaml:[56]:\d+: `, err.Error())
	}
}

func TestAnUpsetThatTheComputerCannotHaveIsRefused(t *testing.T) {
	for _, c := range []struct{ head, fault, want string }{
		{shortDPU, "kind: memory_upset, at: 1s, address: 0x100", "an address in RAM"},
		{shortDPU, "kind: memory_upset, at: 1s, bit: 8", "a bit from 0 to 7"},
		{shortFDS, "kind: memory_upset, at: 1s, address: 0x2000", "up to 0x1FFF"},
		{shortFDS, "kind: clock_jump, at: 1s, by: 1000d", "up to a year"},
	} {
		_, err := scenario.Read("test.yaml", strings.NewReader(withFaults(c.head, c.fault)), scenario.Options{Computer: harness.Computer})
		require.ErrorContains(t, err, c.want)
		assert.Contains(t, err.Error(), "test.yaml:5:")
	}
}

func TestARunFolderTellsWhatWasHitAndWhatIsDamaged(t *testing.T) {
	dir := t.TempDir()
	s := parse(t, withFaults(shortFDS, "kind: junk, frame: 1, bytes: 10", "kind: bit_errors, frame: 2, bits: 1, byte: 100, name: one", "kind: lost, frame: 4"))
	_, err := harness.Run(t.Context(), s, dir, harness.RunOptions{})
	require.NoError(t, err)
	lines := func(name string) []string {
		b, err := os.ReadFile(filepath.Join(dir, name))
		require.NoError(t, err)
		return strings.Split(strings.TrimSpace(string(b)), "\n")
	}
	faults := lines("faults.jsonl")
	require.Len(t, faults, 3)
	assert.Contains(t, faults[1],
		`{"fault":"one","kind":"bit_errors","at":144,"stream":"frames","frame":2,"offset":1930,"bits":[800],"changed":1,"damage":"recoverable","records":["frame",`)
	assert.Subset(t, lines("damage.jsonl"), []string{
		`{"stream":"frames","from":960,"to":970,"damage":"detectable"}`,
		`{"stream":"frames","from":1930,"to":2890,"damage":"recoverable"}`,
		`{"stream":"frames","from":3850,"to":3850,"damage":"lost"}`,
	})
	var mags []string
	for _, line := range lines("truth.jsonl") {
		var r struct {
			Record, Damage string
			Offset         int
		}
		if require.NoError(t, json.Unmarshal([]byte(line), &r)); r.Record == "mag" {
			mags = append(mags, strings.TrimSpace(fmt.Sprint(r.Offset, " ", r.Damage)))
		}
	}
	assert.Equal(t, []string{"0", "970", "1930 recoverable", "2890", "3850 lost", "3850"}, mags)
}

func parse(t testing.TB, source string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Read("test.yaml", strings.NewReader(source), scenario.Options{Computer: harness.Computer})
	require.NoError(t, err)
	return s
}
