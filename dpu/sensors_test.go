package dpu_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func count(codes []int64, code int64) (n float64) {
	for _, c := range codes {
		if c == code {
			n++
		}
	}
	return n
}

// Over a quiet polar cap no quota is reached and no count is rounded, so all three must agree exactly.
func TestEventsRatesAndHistoryAgree(t *testing.T) {
	rig := fly(t, sim.Config{Drives: drives{"orbit.polar_cap": level(1), "orbit.inner_belt": level(0), "orbit.outer_belt": level(0)}})
	for _, class := range format.EventClasses {
		rig.Send("set_event_quota events=255 class=" + class)
	}
	all := rig.At(384 * second).Finish()
	rates, hilt, leica, mast, pet := all.Of("low_res_rates"), all.Of("hilt_events"), all.Of("leica_events"), all.Of("mast_events"), all.Of("pet_events")
	for field, events := range map[string]float64{
		"hilt_he1": count(hilt.Codes("he1_n"), 0), "hilt_he2": count(hilt.Codes("he2_n"), 0),
		"hilt_hz1": count(hilt.Codes("hz1_n"), 0), "hilt_hz2": count(hilt.Codes("hz2_n"), 0),
		"leica_high_priority": leica.Sum("hipri"), "leica_low_priority": count(leica.Codes("hipri"), 0),
		"mast_z1": mast.Sum("z1"), "mast_z2": mast.Sum("z2"), "mast_pen": mast.Sum("pen"),
		"pet_rng": count(pet.Codes("buffer"), 3), "pet_pen": count(pet.Codes("buffer"), 5),
	} {
		instrument, name, _ := strings.Cut(field, "_")
		assert.Positive(t, events, field)
		assert.Equal(t, events, rates.Sum(field), field)
		assert.Equal(t, events, all.Of(instrument+"_history").Sum(name), field)
	}
	assert.Equal(t, rates.Sum("pet_plo")+rates.Sum("pet_phi"), count(pet.Codes("buffer"), 1))
	var hizr2 float64
	for i, depth := range mast.Codes("last_detector") {
		if depth == 2 && mast.Codes("hiz")[i] == 1 {
			hizr2++
		}
	}
	assert.Equal(t, rates.Sum("mast_hizr2"), hizr2)
	for _, r := range rates {
		v := func(field string) float64 { return r.Numbers(field)[0] }
		assert.GreaterOrEqual(t, v("leica_doubles"), v("leica_triples"))
		assert.GreaterOrEqual(t, v("leica_triples"), v("leica_high_priority")+v("leica_low_priority"))
		assert.InDelta(t, 730, v("mast_live_time"), 2)
		if r.Value("hilt_strobe").Present {
			assert.Equal(t, v("hilt_he1")+v("hilt_he2")+v("hilt_hz1")+v("hilt_hz2"), v("hilt_strobe"))
		}
	}
}

func TestLowResIsTheSumOfHighRes(t *testing.T) {
	all := fly(t, sim.Config{Drives: drives{"hilt.ssd1": level(30)}}).Send("set_high_res_threshold sensor=hilt counts=0").At(6 * second).Finish()
	assert.Positive(t, all.Of("hilt_high_res").Sum("ssd1"))
	assert.Equal(t, all.Of("hilt_high_res").Sum("ssd1"), all.Of("low_res_rates").Sum("hilt_ssd1"))
}

func TestOneSecondQuotas(t *testing.T) {
	flood := drives{}
	for _, name := range strings.Fields("hilt.he1 hilt.he2 hilt.hz1 hilt.hz2 leica.low_priority mast.z1 pet.plo pet.elo pet.rng pet.ewg pet.pen") {
		flood[name] = exactly(1000)
	}
	flood["leica.high_priority"] = exactly(13)
	all := fly(t, sim.Config{Drives: flood}).Send("set_event_quota class=hilt_hz2 events=3", "set_event_quota class=pet events=7").At(6 * second).Finish()
	assert.Equal(t, 6*33.0, all.Of("hilt_events").Sum("events"))
	assert.Equal(t, 6*3.0, count(all.Of("hilt_events").Codes("hz2_n"), 0))
	assert.Equal(t, []float64{6 * 20, 6 * 13}, []float64{all.Of("leica_events").Sum("events"), all.Of("leica_events").Sum("hipri")})
	assert.Equal(t, 6*4.0, all.Of("mast_events").Sum("z1"), "a driven sum gives events too")
	assert.Equal(t, []int64{1, 2, 3, 4, 5, 1, 2, 1}, all.Of("pet_events").Codes("buffer")[:8])
	assert.Equal(t, 5984.0, all.Of("low_res_rates").Sum("hilt_hz2"), "the rates still count all 6,000")
}

func TestEventTimes(t *testing.T) {
	rig := fly(t, sim.Config{Start: time.Date(1992, 10, 4, 19, 59, 58, 0, time.UTC), Drives: drives{
		"hilt.he1": exactly(1), "hilt.he2": exactly(0), "hilt.hz1": exactly(0), "hilt.hz2": exactly(0),
		"leica.high_priority": exactly(1), "leica.low_priority": exactly(0),
	}})
	all := rig.Send("set_mast_command_word word=1 value=31", "set_mast_switch switch=ace_enabled state=on").At(400 * second).Finish()
	hilt := all.Of("hilt_events")
	assert.Equal(t, []int64{1, 1, 0}, hilt.Codes("hour")[:3])
	assert.Equal(t, []int64{5, 5, 0}, hilt.Codes("tens_of_minutes")[:3])
	assert.Equal(t, []int64{8, 9, 0}, hilt.Codes("ones_of_seconds")[:3])
	assert.EqualValues(t, 71998-65536, all.Of("leica_events").Codes("time_of_day")[0])
	assert.Equal(t, []int64{0, 96, 192, 0, 96}, all.Of("mast_events").Codes("time_offset"), "a packet goes before its offsets overflow")
}

func TestDefaultOrbit(t *testing.T) {
	all := fly(t, sim.Config{}).Send("set_high_res_threshold sensor=hilt counts=0").At(4 * time.Hour).Finish()
	ssd1 := func(from, to time.Duration) []float64 {
		return between(all.Of("hilt_high_res"), from, to).Numbers("ssd1")
	}
	mean := func(rs simtest.Records, field string) float64 { return rs.Sum(field) / float64(len(rs.Codes(field))) }

	equator := between(all.Of("hilt_high_res"), 29*minute, 31*minute)
	assert.InDelta(t, 0.23, mean(equator, "ssd1"), 0.07, "as in the quiet flight data")
	assert.InDelta(t, 52, mean(equator, "ik"), 1)
	assert.Greater(t, slices.Max(ssd1(50*minute, 65*minute)), 4000.0, "the outer belt")

	belt, bursts := ssd1(0, 100*minute), 0
	for i := 5; i < len(belt)-5; i++ {
		if belt[i] > 1000 && belt[i] > 1.3*max(belt[i-5], belt[i+5]) {
			bursts++
		}
	}
	assert.Greater(t, bursts, 20, "microbursts")

	rates := all.Of("low_res_rates")
	assert.Greater(t, mean(between(rates, 4*minute, 8*minute), "mast_pen"), 3*mean(between(rates, 28*minute, 32*minute), "mast_pen"), "the polar cap")
	require.NotEmpty(t, rates)
}

func TestDefaultDayPassesTheAnomalyAndLosesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates a day")
	}
	rig := fly(t, sim.Config{Settings: sim.Settings{"housekeeping_period": 3600, "status_period": 60}})
	all := rig.At(24 * time.Hour).Finish()
	assert.Empty(t, rig.Notices)
	assert.Empty(t, all.Of("problem"))
	assert.Len(t, all.Of("low_res_rates"), 14400)
	assert.Len(t, all.Of("dpu_history"), 2, "two passes")
	assert.Greater(t, slices.Max(all.Of("low_res_rates").Numbers("pet_phi")), 500.0, "protons in the anomaly")
	for _, quota := range format.Quotas {
		assert.Positive(t, slices.Min(all.Of("status").Codes(quota+"_quota")), quota)
	}
}

func TestEverySignalReachesTheTelemetry(t *testing.T) {
	run := func(d drives) []byte {
		rig := fly(t, sim.Config{Drives: d, Start: start.Add(58 * minute)}) // in the belt
		rig.At(96 * second).Finish()
		return rig.Streams["packets"]
	}
	plain := run(nil)
	for _, s := range format.Dictionary.Signals {
		assert.False(t, slices.Equal(plain, run(drives{s.Name: level(7777)})), s.Name)
	}
}
