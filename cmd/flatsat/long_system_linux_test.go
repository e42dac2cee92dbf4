//go:build system

package main_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/flatsat-sim/flatsat/scenarios"
)

// These need no other tool, but would take make test past its three minutes.

func TestTheLongGalileoScenariosCanBeServed(t *testing.T) {
	serveGalileo(t, "galileo-realtime", "galileo-gauntlet")
}

func TestEveryHubbleScenarioCanBeServed(t *testing.T) {
	serveHubble(t, slices.DeleteFunc(scenarios.Names(), func(name string) bool { return !strings.HasPrefix(name, "fos-") })...)
}

func TestEveryBundledScenarioPassesOnAllItsStreamsAtOnce(t *testing.T) {
	assert.Contains(t, newRig(t, computers[0]).run(0, "verify"), fmt.Sprintf("all %d passed", len(scenarios.Names())))
}

func TestAGzipBombIsReadInFlatMemory(t *testing.T) {
	r := newRig(t, computers[0])
	packets := r.downlink("--duration", "1m")
	// One line of hex text, most of which is a comment that is larger than the cap.
	r.write("bomb.gz", gzipMember(fmt.Sprintf("% x\n#", packets))+bomb("a", memoryCap>>20+32)+gzipMember("\nzz"))
	r.refusesUnderCaps(2, "bomb.gz: line 3: 'z' is no hex digit", "decode", "dpu", "bomb.gz", "--format", "none")

	r.write("bomb.gz", gzipMember(fitsHeader("SIMPLE=T"))+bomb("\x00", 1000))
	r.refusesUnderCaps(2, "over the limit of 128 MiB", "decode", "fos", "bomb.gz")
}

func TestAStopLeavesMostOfAFullRecorderOnBoard(t *testing.T) {
	t.Parallel()
	r := newRig(t, computers[0])
	p := r.serve("--duration", "forever", "--from", "5h", "--link", "pty:", "-o", "live")
	p.await("waiting")
	assert.Contains(t, p.interrupt(0), "still on board are left there")
	assert.Contains(t, r.run(0, "run", "live/replay.yaml", "-o", "again", "--no-truth"), "still on board are left there")
	r.same(r.read("live/packets.bin"), r.read("again/packets.bin"))
	assert.Contains(t, r.run(0, "verify", "live/replay.yaml", "--stream", "packets"), "PASS")
}
