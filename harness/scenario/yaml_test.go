package scenario_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

const blockScenario = `# A scenario
version: 1
computer: dpu
duration: 30m
description: it's "short"

instruments:
  hilt:
    ssd1: {rate: [default, 5]}
    temp_sensor: 20
    temp_csi: 21

commands:
  - {at: 10m, send: no_op}
  - {at: 20m, raw: "FFFFFFFFFFFFFFFF"} # not valid
  - at: 21m
    send: no_op
  - {at: 28m, send: start_ground_pass}

expect: [
  {record: status},
  {record: housekeeping},
  {record: status, where: "time > 1"}
]
seed: 1
`

const jsonScenario = `{
  "version": 1,
  "computer": "dpu",
  "commands": [
    {"at": "1s", "send": "no_op"},
    {"at": "2s", "send": "no_op"}
  ],
  "duration": "1m"
}
`

func TestAYAMLMistakeIsReportedAtItsOwnLine(t *testing.T) {
	mustRead(t, blockScenario, scenario.Overrides{})
	mustRead(t, jsonScenario, scenario.Overrides{})
	for _, c := range []struct {
		source        string
		line          int
		written, want string
	}{
		{blockScenario, 1, "A scenario", "a title must open with #"},
		{blockScenario, 2, "version:1", "a colon and a space"},
		{blockScenario, 3, "computer dpu", "a colon and a space"},
		{blockScenario, 3, " computer: dpu", "indented under line 2"},
		{blockScenario, 4, "duration = 30m", "a colon and a space"},
		{blockScenario, 4, "duration: 30m\x07", "control characters"},
		{blockScenario, 4, "duration: *long", "unknown anchor"},
		{blockScenario, 5, `description: "open`, `this " is not closed`},
		{blockScenario, 5, `description: 'open`, `this ' is not closed`},
		{blockScenario, 5, `description: 'it's'`, "did not find"},
		{blockScenario, 5, "description: test: one", "a second colon"},
		{blockScenario, 5, "description: @home", "in quotes"},
		{blockScenario, 5, `description: "C:\Users"`, "single quotes"},
		{blockScenario, 5, `description: "\ud83d"`, "escape"},
		{blockScenario, 6, "<<<<<<< HEAD", "a colon and a space"},
		{blockScenario, 8, "  hilt", "a colon and a space"},
		{blockScenario, 9, "    ssd1: {rate: [default, 5}", "this [ is not closed"},
		{blockScenario, 9, "    ssd1: {rate: [default, 5]", "this { is not closed"},
		{blockScenario, 9, "    ssd1: {rate: [default, 5]}}", "did not find"},
		{blockScenario, 9, "     ssd1: {rate: 5}", "the lines below it"},
		{blockScenario, 10, "   temp_sensor: 20", "the lines above it"},
		{blockScenario, 10, "     temp_sensor: 20", "the lines above it"},
		{blockScenario, 11, "     temp_csi: 21", "indented under line 10"},
		{blockScenario, 11, "    - temp_csi: 21", "did not find"},
		{blockScenario, 14, "  - {at: 10m, send: no_op,", "this { is not closed"},
		{blockScenario, 14, " - {at: 10m, send: no_op}", "the lines below it"},
		{blockScenario, 14, "  {at: 10m, send: no_op}", "expected a dash"},
		{blockScenario, 14, "  - {at: 10m send: no_op}", "did not find"},
		{blockScenario, 14, `  - {at: 10m, send: "no_op}`, `this " is not closed`},
		{blockScenario, 15, " - {at: 20m, send: no_op}", "the lines above it"},
		{blockScenario, 15, "  {at: 20m, send: no_op}", ""},
		{blockScenario, 17, "  send: no_op", "did not find"},
		{blockScenario, 17, "      send: no_op", "indented under line 16"},
		{blockScenario, 18, "  - {at: 28m, send: start_ground_pass", "this { is not closed"},
		{blockScenario, 22, "  {record: housekeeping}", "a comma is missing"},
		{blockScenario, 22, "  {record: housekeeping,", "this { is not closed"},
		{blockScenario, 23, "  {record: status, where: !(time > 1) || [}", "write `not` for `!`"},
		{blockScenario, 25, "seed: [1", "this [ is not closed"},
		{blockScenario, 25, "seed: [1,", "this [ is not closed"},
		{jsonScenario, 2, `  "version": 1`, "a comma is missing"},
		{jsonScenario, 3, `  "computer": "dpu"`, "a comma is missing"},
		{jsonScenario, 3, `  "computer": "dpu,`, "is not closed"},
		{jsonScenario, 3, `  "computer" "dpu",`, "did not find"},
		{jsonScenario, 5, `    {"at": "1s", "send": "no_op"}`, "a comma is missing"},
		{jsonScenario, 6, `    {"at": "2s", "send": "no_op"`, "this { is not closed"},
	} {
		lines := strings.Split(c.source, "\n")
		_, err := read(strings.Join(slices.Replace(lines, c.line-1, c.line, c.written), "\n"), scenario.Overrides{})
		assert.Regexp(t, fmt.Sprintf(`^s.yaml:%d:\d+: not valid YAML: .*%s`, c.line, regexp.QuoteMeta(c.want)), err, c.written)
	}
}

func TestMapsAndConfigurationsPlaceTheirMistakesToo(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file.yaml")
	require.NoError(t, os.WriteFile(path, []byte("%YAML 1.2\n---\nfields:\n  a: b\n  c: d\n e: f\n"), 0o666))
	kind, err := harness.Computer("dpu")
	require.NoError(t, err)
	_, err = scenario.LoadMap(path, kind.Dictionary)
	require.ErrorContains(t, err, "file.yaml:6:2: not valid YAML")
	_, err = scenario.LoadFlags(path)
	require.ErrorContains(t, err, "file.yaml:6:2: not valid YAML")
}

func TestYAML12AndJSONEscapesAreRead(t *testing.T) {
	for source, want := range map[string]string{
		"# a remark\n%YAML 1.2\n---\n" + head + "description: a":                           "a",
		`{"version":1,"computer":"dpu","duration":"1s","description":"a\/b \ud83d\ude80"}`: "a/b 🚀",
		head + `description: "a\\/b \\\/ \u00e9"`:                                          `a\/b \/ é`,
		head + `description: 'a\/b \ud83d\ude80'`:                                          `a\/b \ud83d\ude80`,
		head + `description: a\/b`:                                                         `a\/b`,
	} {
		s := mustRead(t, source, scenario.Overrides{})
		assert.Equal(t, want, s.Description)
		assert.Equal(t, want, mustRead(t, s.Resolved, scenario.Overrides{}).Description)
	}
}

func TestANegationIsNotDroppedAsAYAMLTag(t *testing.T) {
	for _, where := range []string{"! error_count", "!error_count", "! (error_count > 1)"} {
		_, err := read(head+"expect:\n  - record: status\n    where: "+where, scenario.Overrides{})
		assert.ErrorContains(t, err, fmt.Sprintf("s.yaml:6:12: in the condition %q", where))
	}
}

func TestAWrongWordLeadsToTheRightName(t *testing.T) {
	for source, want := range map[string]string{
		"commands: [{at: 1s, send: power_on}]":         `did you mean "set_power"?`,
		"commands: [{at: 1s, send: cold_start}]":       `did you mean "reset"`,
		"commands: [{at: 1s, send: deploy_antenna}]":   `unknown command "deploy_antenna"; expected one of: no_op,`,
		"commands: [{time: 1s, send: no_op}]":          `did you mean "at"?`,
		"faults: [{kind: bit_flip}]":                   `did you mean "bit_errors"?`,
		"expect: [{record: hk}]":                       `did you mean "housekeeping"?`,
		"instruments: {hilt: {sensor_temperature: 1}}": `did you mean "temp_sensor"?`,
	} {
		_, err := read(head+source, scenario.Overrides{})
		assert.ErrorContains(t, err, want)
	}
}
