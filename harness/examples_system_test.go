//go:build system

package harness_test

import (
	"encoding/hex"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func spacepackets(t *testing.T, verb, input string) (lines []string, err error) {
	peer := exec.CommandContext(t.Context(), "../bin/peers/bin/python", "testdata/pus_peer.py", verb)
	peer.Stdin = strings.NewReader(input)
	said, err := peer.CombinedOutput()
	return strings.Split(strings.TrimSpace(string(said)), "\n"), err
}

func TestThePUSExampleAnswersSpacepacketsInWordsThatItReads(t *testing.T) {
	commands, err := spacepackets(t, "build", "")
	require.NoError(t, err, commands)
	rig := simtest.New(t, exampleSpacecraft(t, "pus"), sim.Config{Start: time.Date(2026, 3, 20, 12, 0, 0, 0, time.UTC)})
	for i, command := range commands {
		unit, err := hex.DecodeString(command)
		require.NoError(t, err)
		rig.At(time.Duration(i)*time.Second + time.Second/2).Uplink(unit)
	}
	rig.At(51 * time.Second).Finish()
	var packets string
	for _, unit := range rig.Units["packets"] {
		packets += hex.EncodeToString(unit.Bytes) + "\n"
	}
	reports, err := spacepackets(t, "read", packets)
	require.NoError(t, err, reports)
	const day = "2026-03-20 12:00:"
	assert.Equal(t, []string{
		day + "00 TM(3,25) #0 to 0",
		day + "00 TM(1,1) #0 to 7 of 20", day + "00 TM(1,3) #0 to 7 of 20", day + "00 TM(17,2) #0 to 7", day + "00 TM(1,7) #0 to 7 of 20",
		day + "01 TM(3,25) #1 to 0",
		day + "01 TM(1,1) #1 to 7 of 21", day + "01 TM(1,3) #1 to 7 of 21", day + "01 TM(1,7) #1 to 7 of 21",
		day + "02 TM(1,1) #2 to 7 of 22", day + "02 TM(1,3) #2 to 7 of 22", day + "02 TM(3,25) #2 to 7", day + "02 TM(1,7) #2 to 7 of 22",
		day + "03 TM(1,1) #3 to 7 of 23", day + "03 TM(1,3) #3 to 7 of 23", day + "03 TM(1,7) #3 to 7 of 23",
		day + "04 TM(1,2) #0 to 7 of 24", // there is no such structure
		day + "05 TM(1,2) #1 to 7 of 25", // there is no such service
		day + "50 TM(5,2) #0 to 0",
	}, reports)

	_, err = spacepackets(t, "read", strings.Replace(packets, "200319", "200318", 1))
	assert.Error(t, err, "a changed bit must fail its CRC")
}
