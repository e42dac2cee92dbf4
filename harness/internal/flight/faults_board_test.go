package flight_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// onBoardFaults holds the test of each kind that is not on the downlink.
var onBoardFaults = map[string]func(*testing.T){
	"memory_upset": upsetFlipsOneBitOfMemory, "reset": resetRestoresTheDefaults, "clock_jump": clockJumpMovesTheTimes,
	"dead_sensor": deadSensorReadsZero, "stuck_sensor": stuckSensorHoldsItsLastReading,
	"lost_command": lostCommandNeverArrives, "corrupted_command": corruptedCommandIsRefused,
}

func TestFaultsOnBoardAndOnTheUplink(t *testing.T) {
	for kind, test := range onBoardFaults {
		t.Run(kind, test)
	}
}

func upsetFlipsOneBitOfMemory(t *testing.T) {
	for _, c := range []struct {
		head, record, field, detail string
		first                       int
	}{
		{"computer: dpu\nduration: 4m\ncommands: [{at: 2s, send: dump_memory, args: {address: 0x2000, blocks: 224}}]",
			"memory_dump", "data", "bit %d at 0x%04X flipped", 0x2000},
		{"computer: fds\nduration: 144s\ncommands: [{at: 0s, send: SC06BB, args: {mode: EH12, commutator: fds_readout}}]",
			"fds_readout", "words", "bit %d of word 0x%04X flipped", 0},
	} {
		found := func(seed, keys string) string {
			head := c.head + "\nseed: " + seed
			o := suffer(t, head, "", entry("memory_upset", "at: 0s", keys))
			was, is := suffer(t, head, "").decoded(t).Of(c.record).Codes(c.field), o.decoded(t).Of(c.record).Codes(c.field)
			var flips []string
			for i := range was {
				for changed := uint(was[i] ^ is[i]); changed != 0 && (c.first > 0 || i < 8192); changed &= changed - 1 { // the FDS's readout goes round
					flips = append(flips, fmt.Sprintf(c.detail, bits.TrailingZeros(changed), c.first+i))
				}
			}
			require.Len(t, flips, 1)
			assert.Equal(t, []harness.FaultLog{{Fault: "memory_upset 1", Kind: "memory_upset", Detail: flips[0]}}, o.log)
			return flips[0]
		}
		assert.Equal(t, fmt.Sprintf(c.detail, 5, c.first+77), found("1", fmt.Sprintf("address: %d, bit: 5", c.first+77)))
		one := found("1", "")
		assert.Equal(t, one, found("1", ""))
		assert.NotEqual(t, one, found("2", ""))
	}
}

func formats(rs simtest.Records) (all []string) {
	for _, r := range rs.Of("frame") {
		all = append(all, r.Value("format").Text)
	}
	return all
}

func resetRestoresTheDefaults(t *testing.T) {
	const dpu = shortDPU + `
commands:
  - {at: 1s, send: write_memory, args: {address: 0x2000, value: 7}}
  - {at: 10s, every: 30s, send: dump_memory, args: {address: 0x2000}}`
	assert.Empty(t, suffer(t, dpu, "").decoded(t).Of("dpu_state_change"))
	o := suffer(t, dpu, "", "kind: reset, at: 20s")
	all := o.decoded(t)
	assert.Equal(t, []int64{1, 2, 3, 5}, all.Of("dpu_state_change").Codes("state"))
	assert.Equal(t, []int64{7, 0}, []int64{all.Of("memory_dump")[0].Int("data"), all.Of("memory_dump")[1].Int("data")})
	assert.Equal(t, []harness.FaultLog{{Fault: "reset 1", Kind: "reset", At: 20, Detail: "the DPU began a cold start"}}, o.log)

	o = suffer(t, "computer: fds\nduration: 192s\ncommands: [{at: 0s, send: SC06BB, args: {mode: UV5a}}]", "", "kind: reset, at: 50s")
	assert.Equal(t, append(slices.Repeat([]string{"UV5a"}, 10), "CR5T", "CR5T"), formats(o.decoded(t)))
	require.Len(t, o.log, 1)
	assert.Equal(t, 50.0, o.log[0].At)
}

func clockJumpMovesTheTimes(t *testing.T) {
	for _, c := range []struct {
		head, record, at string
		by               time.Duration
		// moved lists how many records are on time, then moved, then on time again.
		moved [3]int
	}{
		{"computer: dpu\nduration: 90s", "housekeeping", "20s", time.Hour, [3]int{4, 6, 5}},
		{"computer: dpu\nduration: 90s", "housekeeping", "20s", -time.Hour, [3]int{4, 6, 5}},
		{shortFDS, "mag", "100s", 480 * time.Second, [3]int{3, 3, 0}},
		{shortFDS, "mag", "100s", -480 * time.Second, [3]int{3, 3, 0}},
	} {
		o := suffer(t, c.head, "", fmt.Sprintf("kind: clock_jump, at: %s, by: %s", c.at, c.by))
		was, is := suffer(t, c.head, "").decoded(t).Of(c.record), o.decoded(t).Of(c.record)
		require.Len(t, is, len(was))
		var ahead []time.Duration
		for i := range was {
			ahead = append(ahead, is[i].Time.Sub(was[i].Time))
		}
		assert.Equal(t, slices.Concat(make([]time.Duration, c.moved[0]), slices.Repeat([]time.Duration{c.by}, c.moved[1]), make([]time.Duration, c.moved[2])), ahead)
		require.Len(t, o.log, 1)
		assert.Regexp(t, `by -?(3600 s|10 frames)`, o.log[0].Detail)
	}
}

// sensor is a signal, with the readings of it that a window covers.
type sensor struct {
	head, signal, window string
	read                 func(simtest.Records) []float64
	first, end           int
}

// readings returns the first element of a field in each record of a type.
func readings(record, field string) func(simtest.Records) []float64 {
	return func(rs simtest.Records) (all []float64) {
		for _, r := range rs.Of(record) {
			all = append(all, r.Numbers(field)[0])
		}
		return all
	}
}

const (
	risingDPU = shortDPU + `
instruments: {hilt: {ssd1: {counts: {ramp: {before: 100, after: 9000}}}, pressure1: {ramp: {before: 10, after: 100}}}}
commands: [{at: 0s, send: set_high_res_threshold, args: {sensor: hilt, counts: 0}}]`
	risingFDS = shortFDS + `
instruments: {mag: {x: {ramp: {before: 100, after: 400}}}, crs: {rate1: {counts: {ramp: {before: 50, after: 120}}}}}`
)

var sensors = []sensor{
	{head: risingDPU, signal: "hilt.ssd1", window: "from: 15s, to: 33s", read: readings("hilt_high_res", "ssd1"), first: 3, end: 6},
	{head: risingDPU, signal: "hilt.pressure1", window: "from: 15s, to: 33s", read: readings("housekeeping", "hilt_pressure1"), first: 3, end: 6},
	{head: risingFDS, signal: "mag.x", window: "from: 70s, to: 170s", read: readings("mag", "reference_x"), first: 2, end: 4},
	{head: risingFDS, signal: "crs.rate1", window: "from: 48s, to: 144s", read: readings("crs", "rates"), first: 2, end: 4},
}

// fail checks that a failure is logged and changes nothing outside its window. It returns the readings without it, and those within it.
func (s sensor) fail(t *testing.T, kind string) (healthy, failed []float64) {
	o := suffer(t, s.head, "", entry(kind, "signal: "+s.signal, s.window))
	was, is := s.read(suffer(t, s.head, "").decoded(t)), s.read(o.decoded(t))
	assert.Equal(t, slices.Concat(was[:s.first], was[s.end:]), slices.Concat(is[:s.first], is[s.end:]), s.signal)
	require.Len(t, o.log, 1)
	assert.True(t, strings.HasPrefix(o.log[0].Detail, s.signal+" until "), o.log[0].Detail)
	return was, is[s.first:s.end]
}

func deadSensorReadsZero(t *testing.T) {
	for _, s := range sensors {
		healthy, failed := s.fail(t, "dead_sensor")
		assert.Greater(t, healthy[s.first], 10.0)
		assert.InDeltaSlice(t, make([]float64, len(failed)), failed, 0.5, s.signal) // a monitor's code may not hit 0
	}
	o := suffer(t, shortFDS, "", "kind: dead_sensor, signal: mag")
	all := o.decoded(t)
	assert.Zero(t, all.Of("mag").Sum("y")+all.Of("mag").Sum("secondary_z"), "the whole instrument, for the whole run")
	assert.Equal(t, suffer(t, shortFDS, "").decoded(t).Of("pws").Codes("sums"), all.Of("pws").Codes("sums"))
	assert.Contains(t, o.log[0].Detail, "9 signals")

	o = suffer(t, shortFDS, "", "kind: dead_sensor, signal: lecp, from: 30s")
	events := o.decoded(t).Of("lecp_pha")
	require.NotEmpty(t, events)
	for _, r := range events {
		assert.Equal(t, r.Time.Sub(o.scenario.Start) >= 30*time.Second, slices.Max(r.Value("pha").Codes) == 0, "LECP's events die with it")
	}
}

func stuckSensorHoldsItsLastReading(t *testing.T) {
	for _, s := range sensors {
		healthy, failed := s.fail(t, "stuck_sensor")
		assert.Len(t, slices.Compact(failed), 1, s.signal)
		assert.GreaterOrEqual(t, failed[0], healthy[s.first-1], s.signal)
		assert.Less(t, failed[0], healthy[s.first], s.signal)
	}
}

// uplinks send four commands, at 0, 48, 96 and 144 s. Done tells from the telemetry which were carried out.
var uplinks = []struct {
	head string
	done func(simtest.Records) []int64
}{
	{`computer: dpu
duration: 150s
commands:
  - {at: 0s, send: dump_memory, args: {address: 0}}
  - {at: 48s, send: dump_memory, args: {address: 1}}
  - {at: 96s, send: dump_memory, args: {address: 2}}
  - {at: 144s, send: dump_memory, args: {address: 3}}`,
		func(rs simtest.Records) []int64 { return rs.Of("memory_dump").Codes("address") }},
	{`computer: fds
duration: 192s
commands:
  - {at: 0s, send: SC06BB, args: {mode: EL40}}
  - {at: 48s, send: SC06BB, args: {mode: EL40, aacs: memory}}
  - {at: 96s, send: SC06BB, args: {mode: EL40, commutator: ccs_readout}}
  - {at: 144s, send: SC06BB, args: {mode: EL40, commutator: fds_readout}}`,
		func(rs simtest.Records) (done []int64) {
			for i, record := range []string{"engineering", "aacs_readout", "ccs_readout", "fds_readout"} {
				if len(rs.Of(record)) > 0 {
					done = append(done, int64(i))
				}
			}
			return done
		}},
}

// onEachUplink aims a fault by a time and by a window, and passes on each command that it hit.
func onEachUplink(t *testing.T, fault string, check func(harness.CommandLog, harness.FaultLog)) {
	for _, u := range uplinks {
		require.Equal(t, []int64{0, 1, 2, 3}, u.done(suffer(t, u.head, "").decoded(t)))
		for timing, done := range map[string][]int64{"at: 10s": {0, 2, 3}, "from: 48s, to: 144s": {0, 3}} {
			o := suffer(t, u.head, "", fault+", "+timing)
			assert.Equal(t, done, u.done(o.decoded(t)), timing)
			require.Len(t, o.log, 4-len(done))
			for i, line := range o.log {
				assert.Equal(t, o.commands[1+i].At, line.At)
				check(o.commands[1+i], line)
			}
		}
	}
	for _, head := range []string{shortDPU, shortFDS} {
		run := func(seed string) *outcome {
			return suffer(t, head+"\ncommands: [{at: 0s, every: 1s, times: 40, raw: '0100000000000001'}]\nseed: "+seed, "", fault+", probability: 0.5")
		}
		one, again := run("1"), run("1")
		assert.InDelta(t, 20, len(one.log), 12)
		assert.Equal(t, one.log, again.log)
		assert.True(t, bytes.Equal(one.bytes, again.bytes))
		assert.NotEqual(t, one.log, run("2").log)
	}
}

func lostCommandNeverArrives(t *testing.T) {
	onEachUplink(t, "kind: lost_command", func(c harness.CommandLog, line harness.FaultLog) {
		assert.Equal(t, sim.NotReceived, c.Status)
		assert.Equal(t, c.Bytes+" was lost", line.Detail)
	})
}

func corruptedCommandIsRefused(t *testing.T) {
	// The parity byte sees any odd number of wrong bits.
	for fault, want := range map[string]int{"kind: corrupted_command": 1, "kind: corrupted_command, bits: 5": 5} {
		onEachUplink(t, fault, func(c harness.CommandLog, line harness.FaultLog) {
			both, err := hex.DecodeString(c.Bytes + c.Received)
			require.NoError(t, err)
			var wrong int
			for i := range 8 {
				wrong += bits.OnesCount8(both[i] ^ both[8+i])
			}
			assert.Equal(t, want, wrong)
			assert.Equal(t, sim.Refused, c.Status)
			assert.Equal(t, c.Bytes+" became "+c.Received, line.Detail)
		})
	}
	o := suffer(t, uplinks[0].head, "", "kind: corrupted_command, at: 0s")
	assert.Contains(t, o.decoded(t).Of("command_error_echo").JSON(), o.commands[0].Received, "the DPU echoes what it got")
}
