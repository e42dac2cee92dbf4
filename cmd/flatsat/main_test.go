package main

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
)

type outcome struct {
	status         int
	stdout, stderr string
}

func flatsat(t *testing.T, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := execute(t.Context(), args, strings.NewReader(""), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	o := flatsat(t, args...)
	require.Zero(t, o.status, o.stdout+o.stderr)
	return o.stdout
}

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
}

func TestFromAnEmptyFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	assert.Contains(t, succeed(t, "list"), "sampex-replay")
	assert.Regexp(t, `^flatsat v\d`, succeed(t, "version"))
	succeed(t, "new", "sampex", "-o", "mine.yaml")
	assert.Contains(t, succeed(t, "check", "mine.yaml"), "2 driven signals, 3 commands, 3 expectations")
	assert.Empty(t, succeed(t, "run", "mine.yaml"), "messages go to standard error")
	assert.Equal(t, contents(t, "out/truth.jsonl"), succeed(t, "decode", "dpu", "out/packets.bin"))
	assert.Contains(t, succeed(t, "verify", "mine.yaml", "--set", "peak=9000"), "PASS mine.yaml")

	commands := strings.Split(contents(t, "out/commands.jsonl"), "\n")
	assert.JSONEq(t, `{"time":"1992-10-04T03:10:00Z","at":600,"effective":600,"command":"set_high_res_threshold",
		"args":{"sensor":"hilt","counts":"0"},"bytes":"1600000000000016","status":"accepted"}`, commands[0])
	assert.Contains(t, commands[1], `"status":"refused","reason":"no command has the opcode 0xFF"`)
}

func TestSeveralScenariosNameTheirNoticesAndEndWithATotal(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "good.yaml", "{version: 1, computer: fds, duration: 2m, commands: [{at: 0s, send: SC06BB, args: {mode: PB14}}]}")
	write(t, "bad.yaml", "{version: 1, computer: dpu, duration: 10s, expect: [{record: status, never: true}]}")
	o := flatsat(t, "verify", "bad.yaml", "good.yaml")
	assert.Equal(t, 1, o.status)
	assert.Regexp(t, `PASS good.yaml\nnote: see the notes on good.yaml\n1 of 2 failed: bad.yaml\n$`, o.stdout)
	assert.Regexp(t, `^notice: good.yaml: at \w+: PB14 has nothing to play`, o.stderr)
	assert.Regexp(t, `\nall 2 passed\n$`, succeed(t, "verify", "good.yaml", "good.yaml"))
	assert.Regexp(t, `PASS good.yaml\n$`, succeed(t, "verify", "good.yaml"))
}

func TestRunFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	run := func(dir string, more ...string) *harness.Manifest {
		succeed(t, append([]string{"run", "sampex-orbit", "--duration", "7m", "-o", dir}, more...)...)
		m, err := harness.ReadManifest(dir)
		require.NoError(t, err)
		for _, f := range m.Files {
			content := contents(t, filepath.Join(dir, f.Name))
			sum := sha256.Sum256([]byte(content))
			assert.Equal(t, harness.File{Name: f.Name, Size: int64(len(content)), SHA256: hex.EncodeToString(sum[:])}, f)
		}
		return m
	}
	first := run("a", "--stream", "packets", "--stream", "frames")
	assert.Equal(t, first, run("b", "--stream", "packets,frames"), "two runs give the same bytes")
	assert.Contains(t, contents(t, "a/truth.jsonl"), `"stream":"frames"`)
	assert.NotEqual(t, first.Files[0], run("c", "--seed", "2").Files[0])

	write(t, "a/notes.txt", "mine")
	assert.Equal(t, first.Files[0], run("a", "--no-truth").Files[0], "neither the truth nor another stream changes the packets")
	left, err := filepath.Glob("a/*")
	require.NoError(t, err)
	assert.Equal(t, []string{"a/commands.jsonl", "a/dictionary.json", "a/manifest.json", "a/notes.txt", "a/packets.bin"}, left)

	write(t, "again.yaml", first.Scenario)
	succeed(t, "run", "again.yaml", "-o", "d")
	assert.Equal(t, contents(t, "b/packets.bin"), contents(t, "d/packets.bin"), "the resolved scenario repeats the run")
}

func TestAFailedRunHarmsNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "run", "sampex-replay", "--duration", "1m")
	before := contents(t, "out/manifest.json") + contents(t, "out/packets.bin")
	write(t, "s/fails.star", "def sample(ctx):\n  return 1 // int(30 - ctx.t)\n")
	write(t, "s/s.yaml", "{version: 1, computer: dpu, duration: 1m, instruments: {dpu: {vcc: {script: fails.star}}}}")
	o := flatsat(t, "run", "s/s.yaml")
	assert.Equal(t, 2, o.status)
	assert.Contains(t, o.stderr, "dpu.vcc: s/fails.star:2:12: floored division by zero (at 30s into the run)")

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Equal(t, exitInterrupted, execute(cancelled, []string{"run", "sampex-orbit"}, nil, &strings.Builder{}, &strings.Builder{}))
	assert.Equal(t, before, contents(t, "out/manifest.json")+contents(t, "out/packets.bin"))
	left, err := filepath.Glob("out/.*")
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestExitStatuses(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "empty.bin", "")
	write(t, "theirs/packets.bin", "precious")
	write(t, "fails.yaml", "{version: 1, computer: dpu, duration: 1m, expect: [{record: memory_dump}]}")
	write(t, "typo.yaml", "version: 1\ncomputer: dpu\nduration: 1m\nsede: 4\n")
	for args, want := range map[string]outcome{
		"verify fails.yaml":                   {1, "FAIL fails.yaml", ""},
		"decode dpu empty.bin":                {1, "", "empty.bin: nothing decoded: the input is empty"},
		"decode dpu -":                        {1, "", "standard input: nothing decoded"},
		"decode dpu fails.yaml":               {1, "", "it looks like a scenario"},
		"decode dpu none.bin":                 {2, "", "no such file"},
		"decode dpu empty.bin --record statu": {2, "", `did you mean "status"`},
		"decode dpu empty.bin --format xml":   {2, "", `unknown format "xml"`},
		"decode dpu empty.bin -o typo.yaml":   {2, "", "left alone"},
		"check typo.yaml":                     {2, "", `typo.yaml:4:1: unknown scenario key "sede"; did you mean "seed"?`},
		"run sampex-orbt":                     {2, "", `did you mean "sampex-orbit"`},
		"run sampex-orbit --duration 5":       {2, "", "has no unit"},
		"run sampex-orbit --stream frame":     {2, "", `did you mean "frames"`},
		"run sampex-orbit -o theirs":          {2, "", "theirs/packets.bin is not from a finished flatsat run"},
		"run":                                 {2, "", "usage: flatsat run SCENARIO"},
		"runn":                                {2, "", "Did you mean"},
	} {
		got := flatsat(t, strings.Fields(args)...)
		assert.Equal(t, want.status, got.status, args)
		assert.Contains(t, got.stdout, want.stdout, args)
		assert.Contains(t, got.stderr, want.stderr, args)
	}
	assert.Equal(t, "precious", contents(t, "theirs/packets.bin"))
}

func TestFlagsFromEnvironmentAndFile(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "flatsat.yaml", "seed: 3\nduration: 1m\ncheck: {duration: 2m}\n")
	assert.Regexp(t, "dpu, 2m from .*, seed 3", succeed(t, "check", "sampex-orbit"))
	t.Setenv("FLATSAT_SEED", "4")
	assert.Contains(t, succeed(t, "check", "sampex-orbit"), "seed 4")
	assert.Contains(t, succeed(t, "check", "sampex-orbit", "--seed", "5"), "seed 5")
	write(t, "flatsat.yaml", "sead: 3\n")
	assert.Contains(t, flatsat(t, "list").stderr, `flatsat.yaml:1:1: unknown flag "sead"; did you mean "seed"?`)
}

func TestDict(t *testing.T) {
	table := succeed(t, "dict", "dpu")
	assert.Regexp(t, `hilt\.ssd1 +counts/s +rate, counts +100ms +spec`, table)
	assert.Regexp(t, `ssd_energy +27 +3 +10 +35×112 +assumed`, table)
	assert.NotContains(t, succeed(t, "dict", "dpu", "signals"), "COMMANDS")
	var d struct {
		Records, Commands []struct{ Name string }
		Signals           []struct{ Name, Unit string }
	}
	require.NoError(t, json.Unmarshal([]byte(succeed(t, "dict", "dpu", "--format", "json")), &d))
	assert.Len(t, d.Records, 27)
	assert.Contains(t, d.Signals, struct{ Name, Unit string }{"hilt.pressure1", "Torr"})
}
