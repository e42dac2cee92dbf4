package cds_test

import (
	"encoding/hex"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

func TestMAGSamplesAndMeansNeverGoBack(t *testing.T) {
	// 9 nT a second is 2 nT from one sample to the next.
	ramp, latest := signal.Ramp{To: 200 * time.Second, After: 1800}, -time.Hour
	forwards := signal.Func(func(from, to time.Duration) float64 {
		assert.GreaterOrEqual(t, from, latest)
		latest = to
		return ramp.Mean(from, to)
	})
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: map[string]sim.Drive{"mag.x": {Model: forwards}}})
	r.At(20 * time.Second).Send("testbed_tap state=on").At(50 * time.Second).Send("6TMCHG mode=IL8").At(time.Minute).Finish()
	// Means over 12 s; and from 52 s on, over 2⅔ s.
	assert.Equal(t, []float64{54, 162, 270, 378, 480, 504}, agree(t, r, format.StreamPackets).Of("mag1").Numbers("x"))
	first := agree(t, r, format.StreamTDM).Of("mag")[0]
	assert.Equal(t, format.UTC(firstRIM*format.RIM+38*format.MinorFrame), first.Time, "the tap opens in minor frame 39")
	assert.Equal(t, []float64{228, 230, 232}, first.Numbers("x"))
}

func TestMAGSection(t *testing.T) {
	r := rig(t, sim.Config{Drives: steadyDrives(map[string]float64{"mag.x": 100, "mag.y": -0.5, "mag.z": 1})})
	r.Send("testbed_tap state=on").At(time.Second).Send("mag_flip sensor=inboard side=left").At(122 * time.Second)
	frames := tappedFramesOf(r)
	const vector = "00c8ffff0002"
	assert.Equal(t, "0002"+vector+vector+vector, frames.hex(91, 3744, 10)+frames.hex(91, 4256, 10), "the scale, in the first of two pieces")
	for index, want := range map[int64]string{
		1: "aa5a", 2: "e11e", 4: "04aa", 5: "4000", 11: "7fff", 20: "5500", 21: "3b84", 22: "b915", 25: "00c8", 31: "4ccd", 50: "00c8", 67: "b942", 72: "0002", 90: "0001",
	} {
		assert.Equal(t, want, frames.hex(91+index, 3744, 2), index)
	}
	assert.Equal(t, []float64{0, 1}, agree(t, r, format.StreamTDM).Of("mag").Numbers("commands"), "a command waits for the RIM")
}

func TestMAG1(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: map[string]sim.Drive{
		"mag.x": {Model: signal.Constant(100)}, "mag.y": {Model: signal.Constant(-0.5)}, "mag.z": {Model: signal.Constant(-20000)},
	}})
	r.At(13 * time.Minute).Send("6TMCHG mode=IL8").At(14 * time.Minute).Send("6RTDS source=mag").At(20 * time.Minute).Finish()
	packets := sent(r, format.MAG1)
	require.Len(t, packets, 4)
	// Timed, APID 50, 180 bytes, number 0; format 2; RIM 0x3B84B8 cut to 20 bits, minor frame 18; then 200, -1 and the least code.
	assert.Equal(t, "b25a00"+"2b84b812"+"00c8ffff8000", hex.EncodeToString(packets[0][:13]))
	assert.Equal(t, "325a01"+"20", hex.EncodeToString(packets[1][:4]), "no time, and four bits of fill")
	assert.Equal(t, "320f02"+"20", hex.EncodeToString(packets[2][:4]), "the change of rate sends five vectors")
	assert.Equal(t, "b2", hex.EncodeToString(packets[3][:1]), "the first at a new rate has its time")
	assert.EqualValues(t, 6, packets[3][3]>>4)

	records := agree(t, r, format.StreamPackets).Of("mag1")
	assert.Equal(t, 6*time.Minute, records[1].Time.Sub(records[0].Time), "filled in: 30 vectors of 12 s")
	assert.Equal(t, []float64{100, -0.5, -16384}, []float64{records[0].Numbers("x")[29], records[0].Numbers("y")[0], records[0].Numbers("z")[0]})
}
