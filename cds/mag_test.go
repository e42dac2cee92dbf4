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

func TestMAG1(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: map[string]sim.Drive{
		"mag.x": {Model: signal.Constant(100)}, "mag.y": {Model: signal.Constant(-0.0625)}, "mag.z": {Model: signal.Constant(-5000)},
	}})
	r.At(13 * time.Minute).Send("6TMCHG mode=IL8").At(14 * time.Minute).Send("6RTDS source=mag").At(20 * time.Minute).Finish()
	packets := sent(r, format.MAG1)
	require.Len(t, packets, 4)
	// Timed, APID 50, 180 bytes, number 0; format 2; RIM 0x3B84B8 cut to 20 bits, minor frame 18; then 1600, -1 and the least code.
	assert.Equal(t, "b25a00"+"2b84b812"+"0640ffff8000", hex.EncodeToString(packets[0][:13]))
	assert.Equal(t, "325a01"+"20", hex.EncodeToString(packets[1][:4]), "no time, and four bits of fill")
	assert.Equal(t, "320f02"+"20", hex.EncodeToString(packets[2][:4]), "the change of rate sends five vectors")
	assert.Equal(t, "b2", hex.EncodeToString(packets[3][:1]), "the first at a new rate has its time")
	assert.EqualValues(t, 6, packets[3][3]>>4)

	records := agree(t, r, format.StreamPackets).Of("mag1")
	assert.Equal(t, 6*time.Minute, records[1].Time.Sub(records[0].Time), "filled in: 30 vectors of 12 s")
	assert.Equal(t, []float64{100, -0.0625, -2048}, []float64{records[0].Numbers("x")[29], records[0].Numbers("y")[0], records[0].Numbers("z")[0]})
}
