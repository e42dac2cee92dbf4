package live

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/compare"
)

const (
	idleDPU      = "computer: dpu\nduration: 2m\n"
	earlyCommand = idleDPU + "commands: [{at: 20s, send: set_power, args: {unit: pet, state: off}}]\n"
	petGoesOff   = "{record: status, after: 20s, within: 15s, where: pet_power_on == 0}"
)

func TestAnEarlyCommandPassesOnAFastTarget(t *testing.T) {
	b, tried, _ := try(t, idleDPU, 10, earlyCommand+"expect: ["+petGoesOff+"]", TargetOptions{})
	assert.InDelta(t, 20, b.arrivals[0].Seconds(), 0.01)
	assert.True(t, tried.result.Passed())
	assert.Empty(t, tried.result.Notes)
}

func TestCommandsLeaveOnTimeWhileTheStreamIsBeingFound(t *testing.T) {
	for _, c := range []struct {
		computer     string
		at           time.Duration
		speed, given float64
	}{
		{"dpu", 3 * time.Second, 1, 0},
		{"dpu", 3 * time.Second, 10, 10},
		{"dpu", 8 * time.Second, 10, 0},
		{"fds", 20 * time.Second, 1, 0}, // before any byte
		{"fds", 20 * time.Second, 10, 10},
		{"fds", 70 * time.Second, 10, 10}, // before any record
		{"fds", 100 * time.Second, 10, 0},
		{"cds", 20 * time.Second, 1, 0},
		{"cds", 20 * time.Second, 10, 10},
		{"cds", 220 * time.Second, 10, 10},
		{"fos", 12 * time.Second, 1, 0},
		{"fos", 20 * time.Second, 10, 10},
	} {
		flown := fmt.Sprintf("computer: %s\nduration: 7m\n", c.computer)
		size := read(t, flown).Kind.Dictionary.Uplink.Size
		judged := flown + fmt.Sprintf("commands: [{at: %s, raw: '%0*d'}]", c.at, 2*size, 0)
		b, tried, _ := try(t, flown, c.speed, judged, TargetOptions{Speed: c.given})
		require.Len(t, b.arrivals, 1, "%v", c)
		assert.InDelta(t, c.at.Seconds(), b.arrivals[0].Seconds(), 0.25, "%v", c)
		assert.Empty(t, tried.result.Notes, "%v", c)
	}
}

func TestALateCommandIsToldOf(t *testing.T) {
	const flown = "computer: cds\nduration: 8m\n"
	b, tried, _ := try(t, flown, 20, flown+"commands: [{at: 20s, raw: '0000000000000000'}]", TargetOptions{})
	assert.InDelta(t, 204.8, b.arrivals[0].Seconds(), 0.25)
	assert.Equal(t, []string{"the command for 20s left about 3m4.8s late, before the target's speed was known: give --speed"}, tried.result.Notes)
	assert.True(t, tried.result.Passed(), "nothing depends on it")
}

func TestALateCommandNeitherBlamesNorClearsTheTarget(t *testing.T) {
	for expectation, want := range map[string]string{
		petGoesOff: "not judged",
		"{record: status, after: 20s, within: 15s, never: true, where: pet_power_on == 0}": "not judged", // a right target would break it
		"{record: status, after: 20s, within: 1m, where: pet_power_on == 0}":               "met",
		"{record: problem, never: true}":                                                   "met",
		"{record: command_error_echo, before: 10s}":                                        "not met",
	} {
		_, tried, _ := tryWithUplinkFrom(t, 50*time.Second, idleDPU, 1, earlyCommand+"expect: ["+expectation+"]", TargetOptions{})
		result := tried.result
		assert.Equal(t, []string{"the command for 20s left about 30s late"}, result.Notes)
		assert.Equal(t, want == "met", result.Passed(), expectation)
		if want != "not judged" {
			assert.Empty(t, result.Findings(), expectation)
			assert.Len(t, result.Expectations, 1, expectation)
			continue
		}
		assert.Empty(t, result.Expectations, expectation)
		require.Len(t, result.Findings(), 1, expectation)
		assert.Equal(t, compare.NotSent, result.Findings()[0].Kind)
		assert.Contains(t, result.Findings()[0].Detail, "no fault of the target")
	}
}

func TestACommandThatLeavesEarlyIsToldOf(t *testing.T) {
	const flown = "computer: fds\nduration: 6m\n"
	size := read(t, flown).Kind.Dictionary.Uplink.Size
	b, tried, _ := try(t, flown, 0.5, flown+fmt.Sprintf("commands: [{at: 20s, raw: '%0*d'}]", 2*size, 0), TargetOptions{})
	assert.InDelta(t, 10, b.arrivals[0].Seconds(), 0.01)
	require.Len(t, tried.result.Notes, 1)
	assert.Contains(t, tried.result.Notes[0], "the command for 20s left about 10s early")
}
