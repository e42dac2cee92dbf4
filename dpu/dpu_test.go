package dpu_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/dpu"
	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/dpu/ground"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

const second, minute = time.Second, time.Minute

var (
	kind       = sim.Kind{Dictionary: format.Dictionary, New: dpu.New, NewDecoder: ground.NewDecoder}
	start      = format.Dictionary.Start
	badCommand = []byte{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}
)

type drives = map[string]sim.Drive

func exactly(counts float64) sim.Drive { return sim.Drive{Model: signal.Constant(counts), Exact: true} }
func level(v float64) sim.Drive        { return sim.Drive{Model: signal.Constant(v)} }

func fly(t *testing.T, c sim.Config) *simtest.Rig { return simtest.New(t, kind, c) }

// between keeps the records stamped in [from, to).
func between(rs simtest.Records, from, to time.Duration) simtest.Records {
	return rs.Where(func(r *sim.Record) bool { return r.Time.Sub(start) >= from && r.Time.Sub(start) < to })
}

func TestColdStartGoesThroughItsStates(t *testing.T) {
	rig := fly(t, sim.Config{Streams: []string{"buffers", "packets"}})
	rig.At(20*second).Send("set_high_res_threshold sensor=pet counts=99", "reset").At(21 * second)
	assert.Equal(t, sim.Refused, rig.Try("no_op").Status)
	all := rig.At(minute).Send("dump_parameters").Finish()

	states := all.Of("dpu_state_change")
	assert.Equal(t, []int64{1, 2, 3, 5}, states.Codes("state"))
	assert.Equal(t, []int64{0, 0, 0, 1}, states.Codes("initialization_complete"))
	assert.Equal(t, []int64{22, 23, 24, 25}, []int64{states[0].Int("seconds") - 10800, states[1].Int("seconds") - 10800, states[2].Int("seconds") - 10800, states[3].Int("seconds") - 10800})
	assert.Equal(t, states.Codes("state"), all.Of("subcom_dpu_state_change").Codes("state"))
	assert.Len(t, all.Of("echo_request"), 1)
	assert.Len(t, all.Of("stored_commands_request"), 1)
	assert.Equal(t, []int64{0, 1, 2, 3, 0, 1, 2, 3, 4}, all.Of("status").Codes("sequence"))
	assert.Empty(t, between(all.Of("low_res_rates"), 18*second, 30*second), "no science while it starts")
	assert.EqualValues(t, 8, all.Of("parameter_dump")[0].Int("pet_high_res_threshold"), "the default is back")
	assert.Empty(t, all.Of("problem"), "counters that restart with the DPU are no gap")

	onGround := rig.Decode("packets")
	assert.Empty(t, onGround.Of("problem"))
	assert.Empty(t, onGround.Of("echo_request"), "the SEDS keeps its requests")
}

func TestConfigurationList(t *testing.T) {
	rig := fly(t, sim.Config{}).Send("begin_stored_commands")
	assert.Equal(t, sim.Stored, rig.Try("set_degraded_mode state=on").Status)
	rig.Uplink(badCommand)
	rig.Send("reset", "end_stored_commands").At(7 * second).Send("reset")
	all := rig.At(30 * second).Finish()
	assert.Equal(t, []int64{1, 6, 3, 5}, all.Of("dpu_state_change").Codes("state"))
	assert.Len(t, all.Of("command_error_echo"), 2, "the bad bytes, and the reset")
	assert.Equal(t, []int64{0, 0, 1, 1, 1}, all.Of("status").Codes("degraded_mode"))
	assert.EqualValues(t, 1, all.Of("status").Last().Int("configuration_list_error"))
}

func TestFiveErrorsInARowSwitchTheInterface(t *testing.T) {
	rig := fly(t, sim.Config{Streams: []string{"buffers"}})
	errors := func(n int) {
		for range n {
			require.Equal(t, sim.Refused, rig.Uplink(badCommand).Status)
		}
	}
	errors(4)
	rig.Send("no_op")
	errors(4)
	rig.At(10 * second)
	errors(1)
	rig.At(20 * second)
	errors(5)
	all := rig.At(30 * second).Finish()

	states := all.Of("dpu_state_change")
	assert.Equal(t, []int64{4, 4}, states.Codes("state"))
	assert.Equal(t, []int64{1, 0}, states.Codes("seds_interface"))
	assert.Equal(t, start.Add(10*second), states[0].Time)
	assert.Len(t, all.Of("echo_request"), 2)
	echoes := all.Of("command_error_echo")
	assert.Equal(t, []int64{1, 2, 3, 4, 5, 6}, echoes.Codes("error_count")[:6])
	assert.Equal(t, []int64{1, 2, 3, 4, 6, 7}, echoes.Codes("command_count")[:6])
	assert.Equal(t, "ffffffffffffffff", string(echoes[0].Value("command").AppendHex(nil)))
	assert.Len(t, all.Of("subcom_command_error_echo"), 14)
}

func TestTimeCommands(t *testing.T) {
	rig := fly(t, sim.Config{}).At(130 * second)
	// set_time with 86,400 seconds of day, and a good check byte.
	assert.Contains(t, rig.Uplink([]byte{0x04, 0, 0, 0x01, 0x51, 0x80, 0, 0xD4}).Reason, "seconds must be")
	rig.At(140 * second).Send("set_time days=8899 seconds=86390")
	rig.At(200*second).Send("clear_errors", "set_time_commands state=off")
	status := rig.At(400 * second).Finish().Of("status")

	at := func(s int) *sim.Record { return status[s/6] }
	assert.Equal(t, []int64{2, 0}, []int64{at(126).Int("time_command_count"), at(126).Int("time_error_count")})
	assert.Equal(t, []int64{3, 1, 0}, []int64{at(138).Int("time_command_count"), at(138).Int("time_error_count"), at(138).Int("time_sync_error")})
	assert.EqualValues(t, 0, at(138).Int("command_count"), "time commands are counted apart")
	assert.Equal(t, "1992-10-04T23:59:54Z", at(144).Time.Format(time.RFC3339))
	assert.Equal(t, []int64{8900, 0, 1}, []int64{at(150).Int("days"), at(150).Int("seconds"), at(150).Int("time_sync_error")})
	assert.EqualValues(t, 0, at(204).Int("time_sync_error"))
	assert.Equal(t, []int64{0, 1}, []int64{at(360).Int("clock_error"), at(366).Int("clock_error")}, "three missed after the one at 180 s")
}

func TestSubcomTakes96Seconds(t *testing.T) {
	rates := fly(t, sim.Config{}).At(108 * second).Finish().Of("low_res_rates")
	assert.Equal(t, []int64{6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 6, 7}, rates.Codes("subcom_type"))
	assert.Equal(t, start.Add(96*second), rates[16].Time)
}

func TestHistoryIsAnOrbitNewestFirst(t *testing.T) {
	// Each second counts the number of its 96 s set.
	number := signal.Func(func(from, _ time.Duration) float64 { return float64(from/(96*second) + 1) })
	rig := fly(t, sim.Config{Settings: sim.Settings{"final_pass": 0}, Drives: drives{
		"hilt.hz2": {Model: number, Exact: true}, "pet.ewg": {Model: number, Exact: true}, "hilt.ssd1": exactly(2), "dpu.vcc": level(4.5),
	}})
	all := rig.At(70*96*second + 50*second).Send("start_ground_pass").At(113 * minute).Finish()

	hilt := all.Of("hilt_history")
	assert.Equal(t, []int64{1, 2, 3, 4, 5}, hilt.Codes("part"))
	assert.Equal(t, []int64{0, 12, 24, 36, 48}, hilt.Codes("sets_already_sent"))
	assert.Equal(t, start.Add(70*96*second), hilt.Last().Time)
	for i, count := range hilt.Numbers("hz2") {
		require.Equal(t, float64(96*(70-i)), count)
	}
	assert.Equal(t, 4*60*2.0, hilt.Numbers("ssd1")[0], "SSD1 is read out four times in a subcom")
	assert.Equal(t, []int64{16, 16, 16, 12}, all.Of("leica_history").Codes("sets"))
	assert.Equal(t, []int64{493, 493, 493, 493}, all.Of("leica_history").Codes("packet_length"))
	assert.Equal(t, []int64{9, 9, 9, 3}, all.Of("pet_history").Codes("sets"))
	assert.Equal(t, 96.0*(70+69), all.Of("pet_history").Numbers("ewg")[0])
	assert.Equal(t, slices.Repeat([]float64{4.5}, 60), all.Of("dpu_history").Numbers("vcc"))
}

func TestHighResThresholdAndItem(t *testing.T) {
	spike := func(at time.Duration, counts float64) sim.Drive {
		return sim.Drive{Exact: true, Model: signal.Square{At: at, Period: time.Hour, High: counts, Duty: 0.1 / 3600}}
	}
	rig := fly(t, sim.Config{Drives: drives{"hilt.ssd1": spike(13*second, 20), "hilt.pcre": spike(40*second, 20), "pet.p1_adc": spike(100*second, 9)}})
	rig.Send("set_high_res_threshold sensor=hilt counts=20").At(30 * second).Send("select_high_res_item item=pcre")
	all := rig.At(200 * second).Finish()
	hilt, pet := all.Of("hilt_high_res"), all.Of("pet_high_res")
	require.Len(t, hilt, 2)
	assert.Equal(t, []time.Time{start.Add(12 * second), start.Add(36 * second)}, []time.Time{hilt[0].Time, hilt[1].Time})
	assert.Equal(t, 20.0, hilt[0].Numbers("ssd1")[10])
	require.Len(t, pet, 1)
	assert.Equal(t, start.Add(96*second), pet[0].Time)
	assert.Equal(t, 9.0, pet[0].Numbers("p1_adc")[40])
}

func TestLastHighResPacketsAreWhole(t *testing.T) {
	all := fly(t, sim.Config{Drives: drives{"hilt.ssd1": exactly(30), "pet.p1_adc": exactly(30)}}).At(7 * second).Finish()
	assert.Equal(t, 2*60*30.0, all.Of("hilt_high_res").Sum("ssd1"))
	assert.Equal(t, 480*30.0, all.Of("pet_high_res").Sum("p1_adc"))
}

func TestOrbitQuotaRunsOutAndIsRenewedWithItsShare(t *testing.T) {
	rig := fly(t, sim.Config{Settings: sim.Settings{"quota_period": 60}, Drives: drives{"hilt.ssd1": exactly(30)}})
	rig.Send("set_data_sources mask=0x10")
	for _, quota := range format.Quotas {
		rig.Send("set_orbit_allocation blocks=0 quota="+quota, "set_reallocation percent=0 quota="+quota)
	}
	rig.Send("set_orbit_allocation quota=hilt_high_res blocks=3", "set_orbit_allocation quota=pet_events blocks=12", "set_reallocation quota=hilt_high_res percent=25")
	all := rig.At(120 * second).Finish()

	// 768 bytes cover two packets of 378. A quarter of the 3,084 bytes left over adds two more.
	assert.Len(t, between(all.Of("hilt_high_res"), 0, minute), 2)
	assert.Len(t, between(all.Of("hilt_high_res"), minute, 2*minute), 4)
	status := all.Of("status")
	assert.Equal(t, []int64{3, 1, 0, 0}, status.Codes("hilt_high_res_quota")[:4])
	assert.Equal(t, []int64{60, 54, 6, 60}, []int64{status[0].Int("quota_countdown"), status[1].Int("quota_countdown"), status[9].Int("quota_countdown"), status[10].Int("quota_countdown")})
	assert.EqualValues(t, (768+771)/256, status[10].Int("hilt_high_res_quota"))
	assert.Len(t, all.Of("subcom_parameter_dump"), 1)
	assert.Empty(t, all.Of("problem"))
}

func TestQueueOverrunLeavesAGap(t *testing.T) {
	rig := fly(t, sim.Config{Truth: true, Drives: drives{"mast.pen": exactly(255), "mast.z1": exactly(255)}})
	rig.At(7*second).Send("set_event_quota class=mast_pen events=255", "set_event_quota class=mast_z1 events=255")
	all := rig.At(30 * second).Send("set_data_sources mask=0xF0").At(minute).Finish()
	assert.Equal(t, []int64{0, 1}, []int64{all.Of("status")[1].Int("packet_overrun"), all.Of("status").Last().Int("packet_overrun")})
	assert.Equal(t, []string{"the DPU's packet queue overran, and packets were lost"}, rig.Notices)
	assertGapsAreForetold(t, rig, all)
}

func assertGapsAreForetold(t *testing.T, rig *simtest.Rig, decoded simtest.Records) {
	t.Helper()
	require.NotEmpty(t, decoded.Of("problem"))
	for _, p := range decoded.Of("problem") {
		assert.Equal(t, "gap", p.Value("kind").Text)
		assert.True(t, slices.ContainsFunc(rig.Truths["packets"], func(r *sim.Record) bool { return r.Offset == p.Offset && r.AfterLoss }))
	}
}

func TestCountersWrapWithoutAGap(t *testing.T) {
	all := fly(t, sim.Config{Settings: sim.Settings{"first_sequence": 16382}}).At(24 * second).Finish()
	assert.Equal(t, []int64{16382, 16383, 0, 1}, all.Of("status").Codes("sequence"))
	assert.Empty(t, all.Of("problem"))
}

func TestOutputDoesNotDependOnTheSteps(t *testing.T) {
	config := sim.Config{Seed: 5, Streams: []string{"packets", "buffers", "frames"}}
	whole, stepped := fly(t, config), fly(t, config)
	whole.At(5 * minute).Finish()
	for at := time.Duration(0); at < 5*minute; at += 137 * time.Millisecond {
		stepped.At(at)
	}
	stepped.At(5 * minute).Finish()
	assert.Equal(t, whole.Streams, stepped.Streams)
}

func TestDrivingOneSignalChangesNoOther(t *testing.T) {
	plain := fly(t, sim.Config{}).At(minute).Finish().Of("low_res_rates")
	driven := fly(t, sim.Config{Drives: drives{"hilt.ssd2": level(5000)}}).At(minute).Finish().Of("low_res_rates")
	assert.NotEqual(t, plain.Codes("hilt_ssd2"), driven.Codes("hilt_ssd2"))
	for _, field := range []string{"hilt_ssd1", "hilt_ik", "leica_start_singles", "mast_z1"} {
		assert.Equal(t, plain.Codes(field), driven.Codes(field), field)
	}
}

func TestBadConfigurations(t *testing.T) {
	for want, c := range map[string]sim.Config{
		"cannot start at 1950":       {Start: time.Date(1950, 1, 1, 0, 0, 0, 0, time.UTC)},
		`did you mean "frames"`:      {Start: start, Streams: []string{"frame"}},
		"frame_length must be 32 to": {Start: start, Settings: sim.Settings{"frame_length": 5}},
		`did you mean "hilt.ssd1"`:   {Start: start, Drives: drives{"hilt.sd1": level(1)}},
		"not a counter":              {Start: start, Drives: drives{"dpu.vcc": exactly(1)}},
	} {
		_, err := dpu.New(c)
		assert.ErrorContains(t, err, want)
	}
}
