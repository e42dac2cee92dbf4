package main_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// killedServe leaves in live a run that was killed at 7m, having taken a command at 1m.
func (r *rig) killedServe() {
	r.Helper()
	p := r.serve("--duration", "forever", "--speed", "max", "--await-command", "1m,7m", "--uplink", "tcp-listen://:0", "-o", "live")
	r.put(r.dial("tcp", p.address("commands")), r.bytes)
	p.await("at 7m: waiting for a command")
	require.NoError(r, p.cmd.Process.Kill())
	p.status()
}

func (r *rig) loggedAtOneMinute() string {
	return fmt.Sprintf(`{"at":60,"command":"%x"}`+"\n", r.bytes)
}

func TestAKilledLiveRunReplaysAsFarAsItGot(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		r.killedServe()
		require.Equal(t, r.loggedAtOneMinute(), r.read("live/live.jsonl"))
		assert.Contains(t, r.run(0, "run", "live/replay.yaml", "-o", "again"), "as far as it got: 7m")
		r.scenario(fmt.Sprintf("commands: [{at: 1m, raw: '%X'}]", r.bytes))
		want := r.downlink("--duration", "7m")
		r.same(want, r.read("again/"+r.stream+".bin"))

		r.write("live/live.jsonl", r.loggedAtOneMinute()+`{"at":420,"comm`)
		assert.Contains(t, r.run(0, "run", "live/replay.yaml", "-o", "again"), "cut short")
		r.same(want, r.read("again/"+r.stream+".bin"))
		assert.Contains(t, r.run(2, "run", "live/replay.yaml", "-o", "live"), "belongs to the run that it would replace")
		for _, after := range []string{"\n", "\n" + `{"at":421,"end":true}`} {
			r.write("live/live.jsonl", r.loggedAtOneMinute()+`{"at":420,"comm`+after)
			assert.Contains(t, r.run(2, "check", "live/replay.yaml"), "live.jsonl:2:")
		}
	})
}

func TestAFullDiskKeepsTheLiveCommands(t *testing.T) {
	t.Parallel()
	r := newRig(t, computers[0])
	r.write("sent.jsonl", r.loggedAtOneMinute())
	r.scenario("replay: sent.jsonl")
	status, said := r.shell("ulimit -f 2000; exec flatsat serve s.yaml --duration 1d --speed max -o live", nil, nil)
	require.Equal(t, 2, status, said)
	assert.Regexp(t, "file too large.*flatsat run live/replay.yaml", said)
	assert.Equal(t, r.loggedAtOneMinute(), r.read("live/live.jsonl"))
	r.inProcess("run", r.path("live/replay.yaml"), "-o", r.path("again"))
	assert.Contains(t, r.read("again/commands.jsonl"), `"live":true`)
}

func TestALiveRunIsMovedAside(t *testing.T) {
	t.Parallel()
	r := newRig(t, computers[0])
	r.killedServe()
	r.write("live/notes.txt", "mine")
	assert.Contains(t, r.run(0, "serve", "s.yaml", "--speed", "max", "-o", "live"), "held a live run, which is moved to live/earlier-1")
	assert.Equal(t, r.loggedAtOneMinute(), r.read("live/earlier-1/live.jsonl"))
	assert.NoFileExists(t, r.path("live/unfinished.json"))
	assert.Contains(t, r.run(0, "check", "live/earlier-1/replay.yaml"), "as far as it got: 7m")

	r.inProcess("report", r.path("live"))
	before := r.files()
	r.run(2, "serve", "s.yaml", "--link", "serial:no-such-port", "-o", "live")
	assert.Equal(t, before, r.files(), "a run that never starts moves nothing")

	assert.Contains(t, r.run(0, "run", "s.yaml", "-o", "live"), "moved to live/earlier-2")
	r.inProcess("verify", r.path("live"), r.path("live/earlier-2"))
	assert.FileExists(t, r.path("live/earlier-2/report.html"))
	for _, name := range []string{"report.html", "live.jsonl", "replay.yaml"} {
		assert.NoFileExists(t, r.path("live/"+name))
	}
	assert.Equal(t, "mine", r.read("live/notes.txt"))
}

func TestARunningLiveRunIsNotMoved(t *testing.T) {
	t.Parallel()
	r := newRig(t, computers[0])
	p := r.serve("--link", "tcp-listen://:0", "-o", "live")
	p.await("waiting")
	assert.Contains(t, r.run(2, "run", "s.yaml", "-o", "live"), "another flatsat is writing")
	p.interrupt(0)
	assert.NoDirExists(t, r.path("live/earlier-1"))
}

func TestNoStaleReportStaysBesideNewResults(t *testing.T) {
	t.Parallel()
	for name, commands := range map[string][2]string{
		"run":   {"run s.yaml -o out", "run s.yaml --seed 6 -o out"},
		"serve": {"run s.yaml -o out", "serve s.yaml --speed max -o out"},
		"sweep": {"sweep s.yaml --seeds 1 -o out", "sweep s.yaml --seeds 2 -o out --restart"},
	} {
		r := newRig(t, computers[0])
		r.write("s.yaml", "{version: 1, computer: dpu, duration: 20s}")
		r.run(0, strings.Fields(commands[0])...)
		r.inProcess("report", r.path("out"))
		r.inProcess("verify", r.path("s.yaml"), "--json", r.path("out/a.json"), "--junit", r.path("out/a.xml"), "--report", r.path("out/a.html"))
		r.write("out/mine.html", "<html>")
		said := r.run(0, strings.Fields(commands[1])...)
		assert.Contains(t, said, "out/report.html told of earlier results", name)
		assert.Contains(t, said, "moved to out/earlier-1: a.html, a.json, a.xml", name)
		assert.NoFileExists(t, r.path("out/report.html"), name)
		assert.NoFileExists(t, r.path("out/a.xml"), name)
		assert.FileExists(t, r.path("out/mine.html"), name)
	}
}

func TestAReplayChecksItsInputs(t *testing.T) {
	t.Parallel()
	r := newRig(t, computers[0])
	const table, other = "time,a\n0,500\n", "time,a\n0,600\n"
	require.NoError(t, os.Mkdir(r.path("more"), 0o777))
	r.write("t.csv", table)
	r.write("more/t.csv", other)
	r.scenario("instruments: {hilt: {hv_pc: {table: t.csv, column: a}, ssd1: {counts: {table: more/t.csv, column: a}}}}")
	r.killedServe()
	r.run(0, "serve", "s.yaml", "--speed", "max", "-o", "whole")
	for _, dir := range []string{"live", "whole"} {
		r.write("t.csv", table)
		r.run(0, "check", dir+"/replay.yaml")
		r.write("t.csv", other)
		assert.Contains(t, r.run(2, "run", dir+"/replay.yaml", "-o", "again"), "t.csv has changed since the live run", dir)
	}
	for _, name := range []string{"replay.yaml", "live.jsonl"} {
		r.write(name, r.read("whole/"+name))
	}
	r.run(0, "check", "replay.yaml")

	r.write("t.csv", table)
	r.write("whole/live.jsonl", r.loggedAtOneMinute())
	assert.Contains(t, r.run(2, "check", "whole/replay.yaml"), "live.jsonl has changed")
}
