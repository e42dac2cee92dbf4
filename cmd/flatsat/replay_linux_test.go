package main_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func (r *rig) replaysExactly(dir string) {
	r.Helper()
	r.run(0, "run", dir+"/replay.yaml", "-o", "again")
	r.sameRun(dir, "again")
}

func (r *rig) sameRun(a, b string) {
	r.Helper()
	for _, name := range []string{r.stream + ".bin", "truth.jsonl"} {
		r.same(r.read(a+"/"+name), r.read(b+"/"+name))
	}
	require.Equal(r, r.read(a+"/commands.jsonl"), r.read(b+"/commands.jsonl"))
}

func (r *rig) linked(keys string) string {
	return fmt.Sprintf("instruments: {%s: {%s: {%s}}}\n", r.instrument, r.signal, keys)
}

// watch decodes a served downlink, and returns a function that waits for the signal to show a value so many times running.
func (r *rig) watch(p *process) (shows func(value, times int)) {
	decoder := r.start("decode", r.name, "tcp://"+p.address(r.stream), "--record", r.shownIn)
	return func(value, times int) {
		r.Helper()
		decoder.await(fmt.Sprintf(`(?:%s%d[,\]].*\n.*){%d}`, r.field, value, times))
	}
}

func TestAnInstrumentsValuesHoldAndItsSilenceIsSaid(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		c := r.cable()
		r.scenario(r.linked("link: '" + c.link() + "', name: level, initial: 500, silence: 50ms"))
		assert.Contains(t, r.run(2, "run", "s.yaml"), "can only be served")
		p := r.serve("--duration", "forever", "--speed", "1000", "--link", "tcp-listen://:0")
		shows := r.watch(p)
		shows(500, 1)
		p.await(r.signal + ` has been silent for 50ms \(no value named level\), and holds at 500`)
		for i, lines := range []string{"\xff\x00Booting\r\nlevel=600\r\n", `{"t":3,"level":700}` + "\n", "t,level\n4,800\n"} {
			r.put(c, []byte(lines))
			shows(600+100*i, 3)
		}
		p.await("is heard again")
		p.await("holds at 800")
		assert.Equal(t, 1, strings.Count(p.interrupt(0), "holds at 800"))
	})
}

const faults = "faults: [{kind: bit_errors, rate: 1e-6}, {kind: repeated, probability: 0.1}, {kind: memory_upset, at: 100s, address: 0x1FFF}, {kind: corrupted_command, probability: 0.3}]\n"

func (r *rig) troubled() string {
	if r.name == "dpu" { // its RAM starts where the FDS's ends
		return strings.Replace(faults, "0x1FFF", "0x2000", 1)
	}
	return faults
}

func TestAStoppedLiveRunReplaysExactly(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		r.scenario(r.linked("link: 'udp-listen://:0', initial: 500") + r.troubled() + fmt.Sprintf("commands: [{at: 0s, every: 7s, raw: '%X'}]", r.bytes))
		p := r.serve("--duration", "forever", "--speed", "1000", "--link", "tcp-listen://:0", "--uplink", "tcp-listen://:0", "-o", "live")
		board, uplink, shows := r.dial("udp", p.address(r.instrument+"."+r.signal)), r.dial("tcp", p.address("commands")), r.watch(p)
		for i := range 3 {
			r.put(uplink, r.bytes, badCommand)
			r.put(board, fmt.Append(nil, 600+100*i))
			shows(600+100*i, 1)
		}
		p.await(`(?s)(\nat [^\n]*.*){6}`)
		assert.Contains(t, p.interrupt(0), "6 commands came")
		log := r.read("live/live.jsonl")
		assert.Equal(t, []int{6, 3, 1}, []int{strings.Count(log, `"command"`), strings.Count(log, `"value"`), strings.Count(log, `"end"`)})
		r.replaysExactly("live")
		r.run(0, "verify", "live")

		p = r.start("serve", "live/replay.yaml", "--speed", "max", "--link", "tcp-listen://:0", "-o", "second")
		rec := r.record(r.dial("tcp", p.address(r.stream)))
		p.wait(0)
		r.same(r.read("live/"+r.stream+".bin"), rec.all())
		r.sameRun("live", "second")
		assert.Equal(t, log, r.read("second/live.jsonl"))
		r.replaysExactly("second")
	})
}

func TestALiveRunThatRunsOutReplaysExactly(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		r.scenario(r.linked("link: 'tcp-listen://:0', initial: 500") + r.troubled() + "commands: " + r.busy)
		c := r.cable()
		p := r.serve("--duration", "20m", "--speed", "max", "--link", c.link(), "--uplink", "tcp-listen://:0", "-o", "live")
		board, uplink := r.dial("tcp", p.address(r.instrument+"."+r.signal)), r.dial("tcp", p.address("commands"))
		// Until the cable is read the run cannot get far. A client is seen to leave only once all that it
		// sent has been read, and the board's last line is complained of only once its value has been taken.
		r.put(uplink, r.bytes, badCommand)
		r.put(board, []byte(r.signal+"=700\n"+r.signal+"=oops\n"))
		require.NoError(t, uplink.Close())
		require.NoError(t, board.Close())
		p.await(`(?s)disconnected.*disconnected`)
		p.await("oops")
		rec := r.record(c)
		assert.Contains(t, p.wait(0), "ran to 20m; 2 commands came")
		assert.Contains(t, r.read("live/live.jsonl"), `"value":700`)
		r.replaysExactly("live")
		want := r.read("again/" + r.stream + ".bin")
		r.same(want, rec.atLeast(len(want)))
	})
}

func TestAnAwaitedCommandActsAtItsTimeWheneverItComes(t *testing.T) {
	onBoth(t, func(t *testing.T, r *rig) {
		p := r.serve("--speed", "max", "--await-command", "5m,1m", "--await-command", "5m,7m", "--uplink", "tcp-listen://:0", "-o", "live")
		uplink := r.dial("tcp", p.address("commands"))
		p.await("at 1m: waiting for a command")
		r.put(uplink, r.bytes, r.bytes, r.bytes)
		p.await("at 7m: waiting for a command")
		assert.Contains(t, p.interrupt(0), "stopped at 7m; 3 commands came")
		assert.Equal(t, fmt.Sprintf(`{"at":60,"command":"%[1]x"}
{"at":300,"command":"%[1]x"}
{"at":300,"command":"%[1]x"}
{"at":420,"end":true}
`, r.bytes), r.read("live/live.jsonl"))
		r.replaysExactly("live")
	})
}
