package main

import (
	"encoding/hex"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// ownFiles are a spacecraft that reads a definition, a table and a script, each from another folder.
var ownFiles = map[string]string{
	"team/icd/HK.csv": "name,data_type,bit_length\nSHCOARSE,uint,32\nSHFINE,uint,16\nVOLTS,float,32\nPINGS,uint,8\n",
	"team/volts.csv":  "time,v\n0,7.5\n2,8.25\n",
	"team/fsw.star":   "def command(sc, cmd):\n    sc.add(\"PINGS\", 1)\n",
	"team/sat/spacecraft.yaml": `version: 1
spacecraft: mysat
definition: {file: ../icd/HK.csv, apid: 9}
apid: 3
commands:
  PING: {opcode: 1}
  LOAD: {opcode: 2, args: {N: u8, DATA: "bytes[N]", NAME: "char[6]", GAINS: {type: f32, count: 2, valid: [0, 1]}, BIG: u64, MODE: {type: u8, states: ["a b", "null"]}}}
values: {VOLTS: {table: ../volts.csv}}
software: ../fsw.star
`,
	"team/s.yaml": "{version: 1, computer: sat/spacecraft.yaml, duration: 5s, commands: [{at: 1s, send: PING}]}",
}

func writeOwnFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range ownFiles {
		write(t, name, content)
	}
}

func TestFromADefinitionToARun(t *testing.T) {
	writeOwnFiles(t)
	made := flatsat(t, "new", "team/icd/HK.csv", "-o", "team/mine.yaml")
	assert.Equal(t, 1, strings.Count(made.stderr, "guessed: a packet's time is taken from SHCOARSE and SHFINE"), made.stderr)
	written := contents(t, "team/mine.yaml")
	assert.Contains(t, written, "file: icd/HK.csv")
	assert.NotContains(t, flatsat(t, "run", "team/mine.yaml").stderr, "notice", "what is written down is no longer a guess")
	assert.Equal(t, contents(t, "out/truth.jsonl"), succeed(t, "decode", "team/icd/HK.csv", "out/packets.bin"))

	write(t, "team/edited.yaml", strings.Replace(written, "1958-01-01, scale: tai", "1960-01-01, scale: tai", 1))
	assert.Contains(t, succeed(t, "decode", "team/edited.yaml", "out/packets.bin"), `"time":"2027-01-01T00:00:0`)

	examples := regexp.MustCompile(`(?m)^( *)# (\w+:( \{.*)?$|  )`).ReplaceAllString(written, "$1$2")
	write(t, "team/examples.yaml", examples)
	assert.Contains(t, succeed(t, "check", "team/examples.yaml"), "1 driven signal, 0 commands, 1 expectation")
	assert.Contains(t, succeed(t, "verify", "team/examples.yaml"), "PASS")

	assert.Equal(t, "ok team/sat/spacecraft.yaml: mysat; 1 packet, 11 parameters, 2 commands\n", succeed(t, "check", "team/sat/spacecraft.yaml"))
	write(t, "uplink.yaml", "{version: 1, spacecraft: deaf, apid: 1, commands: {PING: {opcode: 1}}}")
	assert.Contains(t, succeed(t, "check", "uplink.yaml"), "0 packets, 0 parameters, 1 command")
	assert.Contains(t, flatsat(t, "run", "team/icd/HK.csv").stderr, "not a scenario; flatsat new team/icd/HK.csv")
	assert.Contains(t, succeed(t, "schema", "team/s.yaml"), `"LOAD"`)
	assert.Contains(t, succeed(t, "decode", "ccsds", "out/packets.bin"), `{"record":"packet","offset":0,`)
}

func TestNewWritesAGauntletAndATwin(t *testing.T) {
	writeOwnFiles(t)
	succeed(t, "new", "team/sat/spacecraft.yaml", "--gauntlet", "-o", "team/icd/g.yaml")
	assert.Contains(t, succeed(t, "verify", "team/icd/g.yaml"), "faults hit")

	succeed(t, "run", "team/s.yaml", "--duration", "30s")
	succeed(t, "new", "team/sat/spacecraft.yaml", "--like", "out/packets.bin", "-o", "twin.yaml")
	assert.Contains(t, contents(t, "twin.yaml"), "software: team/fsw.star")
	assert.Contains(t, succeed(t, "verify", "twin.yaml"), "PASS")
	write(t, "hex/packets.bin", hex.EncodeToString([]byte(contents(t, "out/packets.bin"))))
	fromHex := succeed(t, "new", "team/sat/spacecraft.yaml", "--like", "hex/packets.bin")
	assert.Equal(t, contents(t, "twin.yaml"), strings.ReplaceAll(fromHex, "hex/", "out/"))
	assert.Contains(t, flatsat(t, "new", "dpu", "--gauntlet").stderr, "flatsat verify sampex-gauntlet")
}

func TestARunFolderOpensWithoutItsOriginals(t *testing.T) {
	writeOwnFiles(t)
	succeed(t, "run", "team/s.yaml", "-o", "team/out")
	succeed(t, "serve", "team/s.yaml", "--speed", "max", "--http", "127.0.0.1:0", "--no-wait", "-o", "team/live")
	truth := contents(t, "team/out/truth.jsonl")
	require.Contains(t, truth, `"VOLTS":8.25,"PINGS":1`)
	for _, name := range []string{"out", "live"} {
		require.NoError(t, os.Rename("team/"+name, name))
	}
	require.NoError(t, os.RemoveAll("team"))

	assert.Contains(t, succeed(t, "verify", "out", "live"), "all 2 passed")
	assert.Equal(t, truth, succeed(t, "decode", "out", "out/packets.bin"))
	succeed(t, "plot", "out", "out/packets.bin", "HK.VOLTS", "-o", "volts.svg")
	succeed(t, "report", "out")
	assert.NotContains(t, contents(t, "out/report.html"), "cannot be read")
	succeed(t, "run", "live/replay.yaml", "-o", "again")
	assert.Equal(t, truth, contents(t, "again/truth.jsonl"))
	assert.Equal(t, contents(t, "out/spacecraft.yaml"), contents(t, "again/spacecraft.yaml"), "a copy of a copy keeps its names")

	write(t, "live/spacecraft-3-fsw.star", "def tick(sc):\n    pass\n")
	assert.Contains(t, flatsat(t, "run", "live/replay.yaml", "-o", "again").stderr, "has changed since the live run")
	write(t, "out/spacecraft-1-HK.csv", "nonsense")
	altered := flatsat(t, "verify", "out")
	assert.Equal(t, 1, altered.status)
	assert.Contains(t, altered.stdout, "spacecraft-1-HK.csv")
}

func TestASweepOfAUsersSpacecraft(t *testing.T) {
	writeOwnFiles(t)
	sweep := []string{"sweep", "team/s.yaml", "--duration", "40s", "--seeds", "6", "--random-commands", "--random-faults", "-o", "results"}
	succeed(t, append(sweep, "--shard", "1/2")...)
	succeed(t, append(sweep, "--shard", "2/2")...)
	assert.Contains(t, succeed(t, "sweep", "merge", "results"), "6 cases")

	write(t, "team/icd/HK.csv", ownFiles["team/icd/HK.csv"]+"MORE,uint,8\n")
	assert.Contains(t, flatsat(t, sweep...).stderr, "its scenario differs")

	write(t, "none.yaml", "{version: 1, computer: team/icd/HK.csv, duration: 5s}")
	assert.Contains(t, flatsat(t, "sweep", "none.yaml", "--random-commands").stderr, "HK has no commands")
}

func TestEveryMissionGoesFromItsDefinitionToARun(t *testing.T) {
	folders, err := filepath.Glob(filepath.Join(simtest.FlightData(t, "../missions/packets"), "*", "definition.*"))
	require.NoError(t, err)
	require.Greater(t, len(folders), 9)
	for _, definition := range folders {
		t.Run(filepath.Base(filepath.Dir(definition)), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			mine := filepath.Join(dir, "mine.yaml")
			out := filepath.Join(dir, "out")
			succeed(t, "new", definition, "-o", mine)
			succeed(t, "run", mine, "--duration", "1s", "-o", out)
			assert.Equal(t, contents(t, filepath.Join(out, "truth.jsonl")), succeed(t, "decode", out, filepath.Join(out, "packets.bin")))
		})
	}
}
