package scenario_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

const cubesat = `version: 1
spacecraft: cubesat
time: {fields: [SECONDS, FRACTION], code: cuc, epoch: 2000-01-01, scale: utc}
secondary_header: {SECONDS: u32, FRACTION: u8}
trailer: {CRC: crc16_ccitt}
command_apid: 50
packets:
  HK:
    apid: 100
    fields:
      MODE: {type: u8, states: [SAFE, NOMINAL, SCIENCE]}
      BATT_V: {type: u16, scale: 0.001, unit: V, valid: [0, 10], warning: [6.8, 8.4]}
      COUNT: u2
      ERRORS: u6
      CELL: {fields: {T: i8}}
  SPECTRUM:
    apid: 101
    fields:
      BATT_V: {type: u8, scale: 0.1}
      BIG: u64
      N: u8
      BINS: {type: i16, count: N}
  EVENT:
    apid: 102
    fields:
      REQUEST: u16
      TEXT: char[12]
      SIZE: u8
      DATA: {type: bytes, count: SIZE}
commands:
  SET_MODE: {opcode: 1, args: {mode: {type: u8, states: [SAFE, NOMINAL, SCIENCE]}}}
  PING: {opcode: 2}
`

// cubesatRun is all that a run of the cubesat gave.
type cubesatRun struct {
	stream   []byte
	truth    simtest.Records
	commands []harness.CommandLog
	notices  []string
}

func (r *cubesatRun) Send(u sim.Unit) error {
	r.stream = append(r.stream, u.Bytes...)
	return nil
}

func (r *cubesatRun) Truth(_ string, record *sim.Record) error {
	r.truth = append(r.truth, record.Clone())
	return nil
}

// values returns a field of each packet of a type, as text.
func (r *cubesatRun) values(packet, field string) string {
	var all []string
	for _, record := range r.truth.Of(packet) {
		all = append(all, string(record.Type.Field(field).AppendJSON(nil, record.Value(field), record.Values, false)))
	}
	return strings.ReplaceAll(strings.Join(all, " "), `"`, "")
}

func (r *cubesatRun) times(packet string) string {
	var all []float64
	for _, record := range r.truth.Of(packet) {
		all = append(all, record.Time.Sub(time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)).Seconds())
	}
	return fmt.Sprint(all)
}

// loadCubesat adds some keys to the spacecraft and some to its scenario. Software is the script fsw.star.
func loadCubesat(t *testing.T, behaviour, run, software string) (*scenario.Scenario, error) {
	t.Helper()
	dir := t.TempDir()
	for name, content := range map[string]string{
		"cubesat.yaml": cubesat + behaviour,
		"run.yaml":     "version: 1\ncomputer: cubesat.yaml\nstart: 2030-01-01T00:00:00Z\n" + run,
		"fsw.star":     software,
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return harness.Load(filepath.Join(dir, "run.yaml"), scenario.Overrides{})
}

func (r *cubesatRun) simulation() harness.Simulation {
	return harness.Simulation{
		Truth: true, Downlink: r,
		Notice: func(message string) { r.notices = append(r.notices, message) },
		Command: func(c harness.CommandLog) error {
			r.commands = append(r.commands, c)
			return nil
		},
	}
}

// flyCubesat also has the decoder verified on the run.
func flyCubesat(t *testing.T, behaviour, run, software string) *cubesatRun {
	t.Helper()
	s, err := loadCubesat(t, behaviour, run, software)
	require.NoError(t, err)
	r := &cubesatRun{}
	require.NoError(t, harness.Simulate(t.Context(), s, r.simulation()))
	result, err := harness.Verify(t.Context(), s, harness.VerifyOptions{})
	require.NoError(t, err)
	require.Empty(t, result.Findings())
	return r
}

func TestAPacketHasTheBytesThatItsDefinitionGives(t *testing.T) {
	r := flyCubesat(t, "telemetry: {HK: {every: 1s, at: 500ms}}\nvalues: {MODE: SCIENCE, BATT_V: 7.8, COUNT: 2, ERRORS: 5, CELL.T: -2}", "duration: 2s", "")
	// 2030 starts 946,771,200 s after 2000. The CRCs are from Python's binascii.crc_hqx.
	assert.Equal(t, "0864c000000b"+"386e950080"+"02"+"1e78"+"85"+"fe"+"a7d7"+"0864c001000b"+"386e950180"+"021e7885fe"+"5ad5", fmt.Sprintf("%x", r.stream))
}

func TestWithADefinitionAloneEveryPacketComesWithinItsLimits(t *testing.T) {
	r := flyCubesat(t, "", "duration: 10m", "")
	for _, packet := range []string{"HK", "SPECTRUM", "EVENT"} {
		assert.Len(t, r.truth.Of(packet), 600, packet)
	}
	volts := r.truth.Of("HK").Numbers("BATT_V")
	assert.Greater(t, slices.Min(volts), 6.8)
	assert.Less(t, slices.Max(volts), 8.4)
	assert.Greater(t, slices.Max(volts)-slices.Min(volts), 0.1)
	assert.Empty(t, r.notices)
}

func TestParametersTakeModelsInEngineeringUnits(t *testing.T) {
	r := flyCubesat(t, `
values:
  BATT_V: 7
  ERRORS: 9
  COUNT: {counter: {from: 2}}
  BIG: 18446744073709551615
  TEXT: {cycle: [a, "b c"]}
  DATA: {cycle: [c0ffee, ""]}
  BINS: {elements: [1, -2, {ramp: {to: 4s, after: 40}}]}
`, `duration: 4s
instruments:
  mode: {step: {at: 2s, before: SAFE, after: SCIENCE}}
  batt_v: [default, {ramp: {after: 2}}]
  SPECTRUM: {BATT_V: {step: {at: 3s, before: 1.5, after: 99}}}
  HK.CELL.T: -128
`, "")
	assert.Equal(t, "SAFE SAFE SCIENCE SCIENCE", r.values("HK", "MODE"))
	assert.Equal(t, "7 7.5 8 8.5", r.values("HK", "BATT_V"))
	assert.Equal(t, "1.5 1.5 1.5 25.5", r.values("SPECTRUM", "BATT_V"))
	assert.Equal(t, "2 3 0 1", r.values("HK", "COUNT"))
	assert.Equal(t, "9 9 9 9", r.values("HK", "ERRORS"))
	assert.Equal(t, "-128 -128 -128 -128", r.values("HK", "CELL.T"))
	assert.Contains(t, r.values("SPECTRUM", "BIG"), "18446744073709551615")
	assert.Equal(t, "[1,-2,0] [1,-2,10] [1,-2,20] [1,-2,30]", r.values("SPECTRUM", "BINS"))
	assert.Equal(t, "a b c a b c", r.values("EVENT", "TEXT"))
	assert.Equal(t, "3 0 3 0", r.values("EVENT", "SIZE"))
}

func TestOneModelOfAListIsSampledOverThePacketsPeriod(t *testing.T) {
	r := flyCubesat(t, "telemetry: {SPECTRUM: {every: 4s, at: 4s}}", "duration: 9s\ninstruments: {N: 4, BINS: {ramp: {to: 10s, after: 10}}}", "")
	assert.Equal(t, "[1,2,3,4] [5,6,7,8]", r.values("SPECTRUM", "BINS"))
}

const cubesatEffects = `
telemetry:
  HK: 1s
  SPECTRUM: {every: 2s, burst: 2, spacing: 250ms, while: MODE == "SCIENCE"}
values: {BATT_V: {step: {at: 5s, before: 8, after: 6}}}
effects:
  SET_MODE:
    - {while: BATT_V < 7 and $mode == "SCIENCE", refuse: battery low}
    - {after: 2s, set: {MODE: $mode}}
  PING: {send: {EVENT: {REQUEST: $CCSDS_SEQUENCE_COUNT, TEXT: $command}}}
  accepted: {add: {COUNT: 1}}
  refused: {add: {ERRORS: 1}, send: {EVENT: {REQUEST: $CCSDS_APID, TEXT: $reason}}}
`

func TestEffectsGiveModesCountersDelaysAndReplies(t *testing.T) {
	r := flyCubesat(t, cubesatEffects, `duration: 7s
commands:
  - {at: 1s, send: SET_MODE, args: {mode: SCIENCE}}
  - {at: 2500ms, every: 250ms, times: 3, send: PING, args: {CCSDS_SEQUENCE_COUNT: 77}}
  - {at: 5s, send: SET_MODE, args: {mode: SCIENCE}}
  - {at: 6s, raw: 1032c000000202ffff}
`, "")
	assert.Equal(t, "SAFE SAFE SAFE SCIENCE SCIENCE SCIENCE SCIENCE", r.values("HK", "MODE"))
	assert.Equal(t, "0 1 1 0 0 0 0", r.values("HK", "COUNT"), "two bits wrap at four")
	assert.Equal(t, "0 0 0 0 0 1 2", r.values("HK", "ERRORS"))
	assert.Equal(t, "[4 4.25 6 6.25]", r.times("SPECTRUM"))
	assert.Equal(t, "[2.5 2.75 3 5 6]", r.times("EVENT"))
	assert.Equal(t, "77 77 77 50 50", r.values("EVENT", "REQUEST"))
	assert.Equal(t, "PING PING PING battery low PING: CRC is", r.values("EVENT", "TEXT"))
	assert.InDelta(t, 3, r.commands[0].Effective, 0)
	assert.Equal(t, sim.Accepted, r.commands[0].Status)
	assert.Equal(t, sim.Refused, r.commands[4].Status)
	assert.Equal(t, "battery low", r.commands[4].Reason)
}

const cubesatSoftware = `
def start(sc):
    sc.set(MODE = "NOMINAL", BATT_V = 8)
    sc.state["pings"] = 0

def tick(sc):
    sc.add("BATT_V", -0.25)
    if sc.get("BATT_V") < 7.5 and sc.get("MODE") != "SAFE":
        sc.set("MODE", "SAFE")
        sc.send("EVENT", TEXT = "safing", DATA = [1, 2])
        sc.every("SPECTRUM", None)

def command(sc, cmd):
    if cmd.name == "SET_MODE":
        if cmd.args.mode == "SCIENCE" and sc.get("MODE") == "SAFE":
            return "not from SAFE"
        sc.every("SPECTRUM", "500ms")
    else:
        sc.state["pings"] += 1
        sc.after(0.5, lambda n: sc.send("EVENT", {"TEXT": "pong %d" % n, "DATA": cmd.bytes[:2]}), sc.state["pings"])

def refused(sc, cmd, reason):
    sc.log("%s: %s" % (cmd.name, reason))
`

const cubesatCommands = `duration: 6s
commands:
  - {at: 0s, send: SET_MODE, args: {mode: SCIENCE}}
  - {at: 2s, every: 2s, send: PING}
  - {at: 3s, send: SET_MODE, args: {mode: SCIENCE}}
`

func TestSoftwareKeepsStateRefusesAndSends(t *testing.T) {
	r := flyCubesat(t, "telemetry: {HK: 1s}\nsoftware: fsw.star", cubesatCommands, cubesatSoftware)
	assert.Equal(t, "7.75 7.5 7.25 7 6.75 6.5", r.values("HK", "BATT_V"))
	assert.Equal(t, "NOMINAL NOMINAL SAFE SAFE SAFE SAFE", r.values("HK", "MODE"))
	assert.Equal(t, "[0.5 1 1.5]", r.times("SPECTRUM"))
	assert.Equal(t, "safing pong 1 pong 2", r.values("EVENT", "TEXT"))
	assert.Equal(t, "0102 1032 1032", r.values("EVENT", "DATA"))
	assert.Equal(t, "[2 2.5 4.5]", r.times("EVENT"))
	assert.Contains(t, r.notices, "at 3s: software: SET_MODE: not from SAFE")
}

func TestTheStepsOfARunChangeNoByte(t *testing.T) {
	run := cubesatCommands + "instruments: {BINS: {noise: {sigma: 100}}, CELL.T: {noise: {sigma: 20}}}\nfaults: [{kind: reset, at: 3500ms}]\n"
	s, err := loadCubesat(t, cubesatEffects+"software: fsw.star", run, cubesatSoftware)
	require.NoError(t, err)
	fly := func(step time.Duration) []byte {
		r := &cubesatRun{}
		to := r.simulation()
		if step < time.Second {
			to.Modes = func(time.Duration, map[string]int64) {}
		}
		f, err := harness.Start(s, to)
		require.NoError(t, err)
		for f.Now() < s.Duration {
			require.NoError(t, f.Advance(t.Context(), min(f.Now()+step, s.Duration)))
		}
		require.NoError(t, f.Finish())
		require.NoError(t, f.Close())
		return r.stream
	}
	whole := fly(time.Hour)
	assert.Equal(t, whole, fly(7*time.Millisecond))
	assert.Equal(t, whole, fly(250*time.Millisecond))
	s.Seed++
	assert.NotEqual(t, whole, fly(time.Hour))
}

func TestFaultsOnBoardAUsersSpacecraft(t *testing.T) {
	r := flyCubesat(t, cubesatEffects, `duration: 8s
instruments: {CELL.T: {ramp: {before: 10, after: 18}}}
commands: [{at: 0s, send: SET_MODE, args: {mode: NOMINAL}}]
faults:
  - {kind: stuck_sensor, signal: cell.t, from: 2s, to: 4s}
  - {kind: dead_sensor, signal: HK.CELL.T, from: 5s, to: 6s}
  - {kind: memory_upset, at: 1s, address: 2, bit: 1}
  - {kind: memory_upset, at: 7s, address: 4, bit: 7}
  - {kind: clock_jump, at: 3s, by: -1m}
  - {kind: reset, at: 4s}
  - {kind: lost, at: 1s, enabled: false}
`, "")
	assert.Equal(t, "10 11 11 11 14 0 16 -111", r.values("HK", "CELL.T"))
	assert.Equal(t, "1 3 3 3 0 0 0 0", r.values("HK", "COUNT"))
	assert.Equal(t, "SAFE SAFE NOMINAL NOMINAL SAFE SAFE SAFE SAFE", r.values("HK", "MODE"))
	assert.Equal(t, "0 1 2 3 0 1 2 3", r.values("HK", "CCSDS_SEQUENCE_COUNT"))
	assert.Equal(t, "[0 1 2 -57 -56 -55 -54 -53]", r.times("HK"))
}

func TestMistakesInABehaviourAreNamedAtTheirLines(t *testing.T) {
	line := fmt.Sprintf("cubesat.yaml:%d:", strings.Count(cubesat, "\n")+1)
	for behaviour, want := range map[string]string{
		"telemetry: {HKK: 1s}":                                  `unknown packet "HKK"; did you mean "HK"?`,
		"telemetry: {HK: 0s}":                                   "at least 10µs",
		"telemetry: {HK: {every: 1s, burst: 3, spacing: 1s}}":   "a burst of 3 does not end within its 1s",
		`telemetry: {HK: {every: 1s, while: MODE == "SCENCE"}}`: `did you mean "SCIENCE"?`,
		"values: {BATT_W: 1}":                                   `did you mean "BATT_V"?`,
		"values: {HK: {BIG: 1}}":                                `unknown HK field "BIG"`,
		"values: {BATT_V: 30}":                                  "30 is out of range: the nearest value is 25.5",
		"values: {MODE: FAST}":                                  `unknown state "FAST"`,
		"values: {TEXT: more than twelve bytes}":                "takes 22 bytes, and 12 fit",
		"values: {TEXT: {noise: {sigma: 1}}}":                   "TEXT is no number",
		"values: {CRC: 1}":                                      "CRC is a checksum",
		"values: {MODE: SAFE, mode: SAFE}":                      "MODE is given twice",
		"values: {BIG: {elements: [1]}}":                        "BIG is not a list",
		"effects: {PONG: {send: HK}}":                           `did you mean "PING"?`,
		"effects: {SET_MODE: {set: {MODE: $mod}}}":              `unknown argument or parameter "mod"`,
		"effects: {PING: {add: {TEXT: 1}}}":                     "nothing can be added",
		"effects: {PING: {after: 1s}}":                          "needs one of the keys set, add, send, refuse",
		"software: fsw.star":                                    "it would never run",
	} {
		_, err := loadCubesat(t, behaviour, "duration: 1s", "def tock(sc): pass")
		require.ErrorContains(t, err, line, behaviour)
		assert.ErrorContains(t, err, want, behaviour)
	}
}

func TestSoftwareThatGoesWrongEndsTheRunAtItsLine(t *testing.T) {
	for body, want := range map[string]string{
		`sc.set(MOD = 1)`:                   `unknown parameter "MOD"`,
		`sc.set(MODE = "FAST")`:             `unknown state "FAST"`,
		`sc.send("EVENT", TXT = "")`:        `unknown EVENT field "TXT"`,
		`sc.after(-1, tick)`:                "expected seconds",
		`sc.after(0, tick, sc)`:             "over the limit of 10000 calls",
		`sc.state[0] = "x" * (200 << 20)`:   "over the limit of 128 MiB",
		`sc.send("SPECTRUM", BINS = [{}])`:  "expected a number, a string, or a list of them",
		`sc.send("SPECTRUM", BINS = "bin")`: "SPECTRUM cannot be sent: BINS",
	} {
		s, err := loadCubesat(t, "software: fsw.star", "duration: 1s", "def tick(sc):\n    "+body)
		require.NoError(t, err)
		err = harness.Simulate(t.Context(), s, (&cubesatRun{}).simulation())
		require.ErrorContains(t, err, "fsw.star:2:", body)
		assert.ErrorContains(t, err, want, body)
	}
}

func TestAFaultWithNothingToHitIsRefusedByName(t *testing.T) {
	file := filepath.Join(t.TempDir(), "run.yaml")
	const bare = "version: 1\nduration: 9s\ncomputer: {header: {ID: u8}, packets: {A: {id: 1, fields: {X: u8}}}}\n"
	for _, fault := range []string{"bad_checksum", "bad_length", "clock_jump, by: 1s", "lost_command", "corrupted_command", "noise, ebn0: 3"} {
		require.NoError(t, os.WriteFile(file, []byte(bare+"faults: [{at: 1s, kind: "+fault+"}]"), 0o600))
		_, err := harness.Load(file, scenario.Overrides{})
		kind, _, _ := strings.Cut(fault, ",")
		assert.ErrorContains(t, err, kind+" needs ")
	}
}

func TestTheManualsSpacecraftRunsWithItsSoftware(t *testing.T) {
	page, err := os.ReadFile("../../docs/spacecraft-simulating.md")
	require.NoError(t, err)
	block := func(language string) string {
		_, rest, _ := strings.Cut(string(page), "```"+language)
		example, _, _ := strings.Cut(rest, "```")
		return example
	}
	dir := t.TempDir()
	for name, content := range map[string]string{
		"cubesat.yaml": block("yaml") + "software: fsw.star\n",
		"fsw.star":     block("python"),
		"run.yaml": "version: 1\ncomputer: cubesat.yaml\nduration: 4s\ninstruments: {BATT_V: {square: {period: 4s, high: 6, low: 8, duty: 0.25, at: 1s}}}\n" +
			"commands: [{at: 3s, send: SET_MODE, args: {mode: SCIENCE}}]",
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	s, err := harness.Load(filepath.Join(dir, "run.yaml"), scenario.Overrides{})
	require.NoError(t, err)
	r := &cubesatRun{}
	require.NoError(t, harness.Simulate(t.Context(), s, r.simulation()))
	assert.Equal(t, "NOMINAL SAFE SAFE SAFE", r.values("HK", "MODE"))
	assert.Equal(t, "battery low go to NOMINAL first", r.values("EVENT", "TEXT"))
}
