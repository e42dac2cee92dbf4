//go:build unix

package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// startDecoderSweeps writes a decoder that prints each status packet's APID, modulo a number in a file that its command does not name.
func startDecoderSweeps(t *testing.T, mask string) {
	startSweeps(t)
	write(t, "s.yaml", "{version: 1, computer: dpu, start: 1992-10-04T03:00:00Z, duration: 17s, commands: [{at: 3s, send: dump_parameters}]}")
	write(t, "my decoder.sh", `echo record,apid
od -An -v -tu1 "$1" | awk -v mask="$(cat mask)" '{for (i = 1; i <= NF; i++) b[n++] = $i}
END {for (at = 0; at < n; at += b[at+4] * 256 + b[at+5] + 7) if (b[at+1] == 39) print "status," b[at+1] % mask}'
`)
	write(t, "mask", mask)
}

const shellDecoder = "--decoder=sh 'my decoder.sh' {} 2> log"

func TestSweepShrinksADecodersFailure(t *testing.T) {
	startDecoderSweeps(t, "32")
	o := swept(t, exitFailed, "s.yaml --seeds 2 --require status --timeout 90s -o out", shellDecoder)
	assert.Contains(t, o.stdout, "status.apid")
	assert.NotContains(t, contents(t, "out/case-0.yaml"), "dump_parameters")

	_, command, _ := strings.Cut(o.stdout, "To repeat it on a short scenario: flatsat ")
	command, _, _ = strings.Cut(command, "\n")
	words, err := exec.Command("sh", "-c", `printf '%s\n' `+command).Output()
	require.NoError(t, err)
	args := strings.Split(strings.TrimSpace(string(words)), "\n")
	again := flatsat(t, args...)
	assert.Equal(t, exitFailed, again.status, again.stderr)
	assert.Contains(t, again.stdout, "status.apid")

	write(t, "mask", "256")
	succeed(t, args...)
	swept(t, 0, "s.yaml --seeds 2 --require status --timeout 90s -o out", shellDecoder)
	assert.NoFileExists(t, "out/case-0.yaml")
}

func TestAChangedDecoderGetsNoStaleResults(t *testing.T) {
	startDecoderSweeps(t, "256")
	const line, changed = "s.yaml --seeds 4 --no-shrink -o out", "the decoder has changed"
	swept(t, 0, line, shellDecoder)
	keepLines(t, 2)
	write(t, "log", "what it writes is no part of it")
	assert.Contains(t, swept(t, 0, line, shellDecoder).stderr, "resuming after 2 of 4 cases")

	keepLines(t, 2)
	write(t, "my decoder.sh", contents(t, "my decoder.sh")+"# edited\n")
	assert.Contains(t, swept(t, 0, line, shellDecoder).stderr, changed)

	keepLines(t, 2)
	write(t, "mask", "32")
	o := swept(t, exitFailed, line, shellDecoder)
	assert.Contains(t, o.stderr, changed)
	assert.Contains(t, o.stdout, "4 of 4 cases")
}

func TestShardsOfTwoDecodersAreNotMerged(t *testing.T) {
	startDecoderSweeps(t, "256")
	swept(t, 0, "s.yaml --seeds 2 -o out --shard 0/2", shellDecoder)
	write(t, "my decoder.sh", contents(t, "my decoder.sh")+"# edited\n")
	swept(t, 0, "s.yaml --seeds 2 -o out --shard 1/2", shellDecoder)
	assert.Contains(t, swept(t, exitBadInput, "merge out").stderr, "the decoder changed between case 0 and case 1")
	swept(t, 0, "s.yaml --seeds 2 -o out --shard 0/2", shellDecoder)
	swept(t, 0, "merge out")
}

func TestADecoderThatCannotStartEndsTheSweep(t *testing.T) {
	startSweeps(t)
	assert.Contains(t, swept(t, exitBadInput, "s.yaml --duration 20s --decoder ./absent").stderr, "could not be started")
}

func TestAnotherCommandIsAnotherSweep(t *testing.T) {
	startDecoderSweeps(t, "256")
	swept(t, 0, "s.yaml --seeds 1 -o out", shellDecoder)
	assert.Contains(t, swept(t, exitBadInput, "s.yaml --seeds 1 -o out --decoder cat").stderr, "its flags differ")
}

func TestShrinkingLeavesASilentDecoderSomethingToPrint(t *testing.T) {
	startDecoderSweeps(t, "256")
	swept(t, exitFailed, "s.yaml --seeds 1 --decoder true -o out")
	assert.Regexp(t, `(?s)duration: 17s.*dump_parameters`, contents(t, "out/case-0.yaml"))
}
