package scenario_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

const head = "version: 1\ncomputer: dpu\nduration: 1h\n"

var files = fstest.MapFS{
	"rates.csv": {Data: []byte("Time,Rate1,Half\n1992-10-04T03:10:00,5,0.5\n1992-10-04T03:10:01,6,1\n")},
	"bad.star":  {Data: []byte("def sample(ctx):\n  return nope\n")},
}

func read(source string, o scenario.Overrides) (*scenario.Scenario, error) {
	return scenario.Read("s.yaml", strings.NewReader(source), scenario.Options{Computer: harness.Computer, Files: files, Bundled: files, Overrides: o})
}

func mustRead(t *testing.T, source string, o scenario.Overrides) *scenario.Scenario {
	t.Helper()
	s, err := read(source, o)
	require.NoError(t, err)
	return s
}

func TestMistakesArePlacedAndNamed(t *testing.T) {
	ssd1 := func(model string) string { return head + "instruments: {hilt: {ssd1: " + model + "}}" }
	command := func(c string) string { return head + "commands: [{" + c + "}]" }
	expect := func(e string) string { return head + "expect: [{" + e + "}]" }
	for source, want := range map[string]string{
		"":                            "s.yaml:1:1: the scenario is empty",
		"version: 1\ncomputer: dpu\n": `s.yaml:1:1: the scenario needs the key "duration"`,
		"version: 2\ncomputer: dpu\nduration: 1h": "s.yaml:1:10: this program reads scenarios of version 1, not 2",
		"version: 1\ncomputer: dup\nduration: 1h": `s.yaml:2:11: unknown computer "dup"; did you mean "dpu"?`,
		"version: 1\ncomputer: dpu\nduraton: 1h":  `s.yaml:3:1: unknown scenario key "duraton"; did you mean "duration"?`,
		"version: 1\ncomputer: dpu\nduration: 90": "s.yaml:3:11: the duration 90 has no unit",
		head + "duration: 2h":                     `s.yaml:4:1: "duration" is given twice; the first is on line 3`,
		head + "seed: 010":                        "s.yaml:4:7: 010 could be octal or decimal",
		head + "seed:":                            "s.yaml:4:6: expected a whole number, found nothing",
		head + "start: 03/04/1992":                "s.yaml:4:8: the date",
		head + "start: 1950-01-01":                "s.yaml:4:8: the DPU's clock",
		head + "params:\n  a:\n\tb: 1":            "s.yaml:5:1: what this holds depends on the width of a tab",
		head + "settings: {frame_lengt: 99}":      `s.yaml:4:12: unknown setting "frame_lengt"; did you mean "frame_length"?`,
		head + "instruments: {hlit: {}}":          `s.yaml:4:15: unknown instrument "hlit"; did you mean "hilt"?`,
		head + "instruments: {hilt: {sd1: 1}}":    `s.yaml:4:22: unknown hilt signal "sd1"; did you mean "ssd1"?`,
		head + "a: &a [*a]":                       "s.yaml:4:",

		ssd1("5"):                    "s.yaml:4:28: hilt.ssd1 is a counter: put its model under rate",
		ssd1("{rat: 5}"):             `s.yaml:4:29: unknown counter key "rat"; did you mean "rate"?`,
		ssd1("{rate: 5, counts: 5}"): `"counts" cannot be given together with "rate"`,
		ssd1("{counts: 1.9}"):        "s.yaml:4:37: exact counts are whole numbers",
		ssd1("{rate: -1}"):           "rate cannot be negative",
		ssd1("{rate: $peek}") + "\nparams: {peak: 1}":            `s.yaml:4:35: unknown param "peek"; expected "peak"`,
		ssd1("{rate: {gausian: {}}}"):                            `s.yaml:4:36: unknown model key "gausian"; did you mean "gaussian"?`,
		ssd1("{rate: {gaussian: {at: 1m, widht: 1s, peak: 1}}}"): `s.yaml:4:55: unknown gaussian key "widht"; did you mean "width"?`,
		ssd1("{rate: {sine: {period: 0s, amplitude: 1}}}"):       "expected a duration of at least 1µs",
		ssd1("{rate: {table: none.csv}}"):                        "s.yaml:4:43: cannot open none.csv",
		ssd1("{rate: {table: rates.csv, column: Rate}}"):         `s.yaml:4:62: rates.csv: unknown column "Rate"; did you mean "Rate1"?`,
		ssd1("{counts: {table: rates.csv, column: Half}}"):       "rates.csv:2: column Half: expected a count",
		ssd1("{rate: {script: bad.star}}"):                       "s.yaml:4:44: bad.star:2:10: undefined: nope",

		ssd1("{counts: {table: rates.csv, column: x, optional: true}}"):           "rates.csv has none of the columns x; it has Rate1, Half",
		ssd1("{counts: {table: rates.csv, column: Rate1}}") + "\nstart: 1993-001": "no row of rates.csv falls in the run",

		command("at: 1s, send: resett"):                                                          `s.yaml:4:27: unknown command "resett"; did you mean "reset"?`,
		command("send: reset"):                                                                   `s.yaml:4:12: the command needs the key "at"`,
		command("at: 2h, send: reset"):                                                           "never sent: the run ends at 1h",
		command("at: 1992-10-04T02:00:00Z, send: reset"):                                         "before the start",
		command("at: 1s, raw: FFF"):                                                              "expected 8 bytes as 16 hexadecimal digits",
		command("at: 1s, times: 3, send: no_op"):                                                 `needs the key "every"`,
		command("at: 1s, send: set_power, args: {unit: pet}"):                                    "set_power needs the argument state (off | on)",
		command("at: 1s, send: set_power, args: {unit: pat, state: on}"):                         `s.yaml:4:51: unknown unit "pat"; did you mean "pet"?`,
		command("at: 1s, send: set_power, args: {unti: pet, state: on}"):                         `unknown set_power argument "unti"; did you mean "unit"?`,
		command("at: 1s, send: set_event_quota, args: {class: pet, events: 300}"):                "events must be 0 to 255, found 300",
		command("at: 0s, every: 1ms, commands: [{at: 0s, every: 1ms, raw: '0100000000000001'}]"): "over the limit",

		head + "until: 10m":                                 "s.yaml:4:8: until takes a record",
		head + "until: {where: true}":                       `the until needs the key "record"`,
		head + "until: {record: problem}":                   "s.yaml:4:17: until is judged on the truth",
		head + "until: {record: status, count: 0}":          "at least 1",
		head + "until: {record: status, then: -1s}":         "s.yaml:4:31: ",
		head + "until: {record: status, where: eror_count}": `did you mean "error_count"?`,
		"version: 1\ncomputer: fds\nduration: 1h\nuntil: {record: frame, where: status != 'checked'}": "status is a decoder's own report",

		expect("record: staus"):                           `s.yaml:4:19: unknown record "staus"; did you mean "status"?`,
		expect("record: status, where: eror_count == 1"):  `s.yaml:4:34: unknown status field "eror_count"; did you mean "error_count"?`,
		expect("record: status, where: error_count = 1"):  "at character 13",
		expect("record: status, always: true"):            `needs the key "where"`,
		expect("record: status, never: false"):            "never can only be true",
		expect("record: status, count: {min: 2, max: 1}"): "max cannot be under the min",
	} {
		_, err := read(source, scenario.Overrides{})
		var mistakes scenario.Errors
		if assert.ErrorAs(t, err, &mistakes, source) {
			assert.Len(t, mistakes, 1, "%s\n%v", source, err)
			assert.ErrorContains(t, err, want)
		}
	}
}

func TestAllMistakesComeAtOnce(t *testing.T) {
	_, err := read(head+"expect: [{record: x}]\nseed: -1\n", scenario.Overrides{Set: []string{"nope=1"}})
	assert.Regexp(t, `^--set nope=1: unknown param or setting.*\ns.yaml:4:19: .*\ns.yaml:5:7: `, err.Error())
}

func TestAliasBombIsRefused(t *testing.T) {
	source := head + "params:\n  a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n"
	for i := 1; i < 12; i++ {
		source += fmt.Sprintf("  a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 8))
	}
	_, err := read(source, scenario.Overrides{})
	assert.EqualError(t, err, "s.yaml:11:17: with its aliases and params written out, the file is over the limit of 500000 values or 16 MiB")
}

func TestModelsAndParams(t *testing.T) {
	const source = head + `
params: {peak: 40000, when: 10m}
instruments:
  HILT:
    ssd1: {rate: [2.5, {gaussian: &g {at: $when, width: 90s, peak: $peak}}]}
    ssd2: {counts: {product: [default, {gaussian: {<<: *g, at: 1992-278T03:20:00}}]}}
    temp_csi: {ramp: {before: 1, after: 2}}
`
	s := mustRead(t, source, scenario.Overrides{Set: []string{"peak=9000", "frame_length=256"}})
	assert.Equal(t, map[string]sim.Drive{
		"hilt.ssd1":     {Model: signal.Sum{signal.Constant(2.5), signal.Gaussian{At: 10 * time.Minute, Width: 90 * time.Second, Peak: 9000}}},
		"hilt.ssd2":     {Exact: true, Model: signal.Product{signal.Default{}, signal.Gaussian{At: 20 * time.Minute, Width: 90 * time.Second, Peak: 9000}}},
		"hilt.temp_csi": {Model: signal.Ramp{To: time.Hour, Before: 1, After: 2}},
	}, s.Drives)
	assert.Equal(t, sim.Settings{"frame_length": 256}, s.Settings)

	again := mustRead(t, s.Resolved, scenario.Overrides{})
	assert.Equal(t, s.Drives, again.Drives)
	assert.Equal(t, s.Resolved, again.Resolved)

	_, err := read(source, scenario.Overrides{Set: []string{"peak=high"}})
	assert.EqualError(t, err, `--set peak=high: expected a number, found "high"`)
}

func schedule(s *scenario.Scenario) (sent []string) {
	for c := range s.Commands() {
		sent = append(sent, fmt.Sprintf("%s %02x", c.At, c.Unit[0]))
	}
	return sent
}

func TestSchedule(t *testing.T) {
	const source = head + `
commands:
  - {at: 1992-10-04T03:20:00Z, raw: AA 00 00 00 00 00 00 00}
  - at: 10m
    every: 10m
    times: 2
    commands:
      - {at: 0s, send: no_op}
      - {at: 5m, every: 6m, until: 11m, send: reset}
  - {at: 20m, every: 20m, send: clear_errors}
`
	assert.Equal(t, []string{"10m0s 01", "15m0s 02", "20m0s aa", "20m0s 01", "20m0s 05", "21m0s 02", "25m0s 02", "31m0s 02", "40m0s 05"},
		schedule(mustRead(t, source, scenario.Overrides{})))

	short := mustRead(t, source, scenario.Overrides{Duration: 20 * time.Minute})
	assert.Equal(t, []string{"10m0s 01", "15m0s 02"}, schedule(short))
	assert.Equal(t, []string{"s.yaml:6:5: commands from 20m on are left out (3 of the entries, from this one)"}, short.Notices)
	assert.Equal(t, schedule(short), schedule(mustRead(t, short.Resolved, scenario.Overrides{})))
}

func TestAnotherDurationKeepsOnlyWhatItCanJudge(t *testing.T) {
	const source = head + `
expect:
  - {record: status, within: 5m}
  - {record: status, after: 30m, within: 5m}
  - {record: status, count: 600}
  - {record: problem, never: true}
`
	kept := func(d time.Duration) (texts []string) {
		s := mustRead(t, source, scenario.Overrides{Duration: d})
		assert.Len(t, s.Notices, 1)
		for _, e := range s.Expectations {
			texts = append(texts, e.String())
		}
		return texts
	}
	assert.Equal(t, []string{"at least 1 status by 5m", "no problem"}, kept(10*time.Minute))
	assert.Equal(t, []string{"at least 1 status by 5m", "at least 1 status from 30m to 35m", "no problem"}, kept(2*time.Hour))
}
