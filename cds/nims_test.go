package cds_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

func TestNIMS1(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: steadyDrives(map[string]float64{"nims.band_1": 2000, "nims.band_2": 1, "nims.band_3": 521, "nims.band_4": 1})})
	r.At(28 * time.Minute).Finish()
	packets := sent(r, format.NIMS1)
	require.Len(t, packets, 8)
	// Timed, APID 46, 511 bytes, number 0; RIM 0x3B84B8, half frame 0; then 1023, 1, 521 and 1 in ten bits each.
	assert.Equal(t, "aeff80"+"3b84b800"+"ffc0182401", hex.EncodeToString(packets[0][:12]))
	assert.Equal(t, "2eff81", hex.EncodeToString(packets[1][:3]), "no time")
	assert.Equal(t, "2efd83", hex.EncodeToString(packets[3][:3]), "507 bytes end the set")
	assert.Equal(t, "aeff84"+"3b84d34e", hex.EncodeToString(packets[4][:7]), "the first cycle after 2040/75 RIMs: 27 RIMs on, at half frame 78")

	records := agree(t, r, format.StreamPackets).Of("nims1")
	assert.InEpsilon(t, 10, 8*2040/records[1].Time.Sub(records[0].Time).Seconds(), 0.03, "Table 30")
	samples := records[0].Numbers("samples")
	assert.Equal(t, []float64{521, 261}, []float64{samples[2], samples[13*68+2]}, "half way to the next band at position 13")
}

func TestNIMS1EndOfRunSendsPartOfACycle(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8")})
	r.At(2 * time.Second).Finish()
	assert.Equal(t, []int64{6}, agree(t, r, format.StreamPackets).Of("nims1").Codes("steps"))
}

func TestNIMS1SetWithALostPacketIsDropped(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8")})
	r.Send("nims_table table=1 steps=13", "nims_table table=2 steps=13").At(95 * time.Minute).Finish()
	packets := sent(r, format.NIMS1)
	require.Len(t, packets, 21)
	assert.Equal(t, packets[15][3:7], packets[16][3:7], "number 16 repeats its set's time")
	require.Len(t, agree(t, r, format.StreamPackets).Of("nims1"), 7)
	for lost := 15; lost < 18; lost++ {
		r.Streams[format.StreamPackets] = bytes.Join(slices.Delete(slices.Clone(packets), lost, lost+1), nil)
		assert.Equal(t, []int64{0, 3, 6, 9, 12, 18}, r.Decode(format.StreamPackets).Of("nims1").Codes("sequence"), lost)
	}
}

func TestNIMSHousekeeping(t *testing.T) {
	r := rig(t, sim.Config{Drives: steadyDrives(map[string]float64{"nims.band_1": 100, "nims.band_2": 100})})
	r.Send("testbed_tap state=on").At(time.Second).Send("nims_gain gain=3", "nims_lamp state=on", "nims_table table=2 mirror=fixed autobias=off repeat=9 start=3 delta=2 steps=12")
	assert.Equal(t, sim.Refused, r.Try("nims_table table=1 start=3 steps=24").Status)
	r.At(122 * time.Second)
	frames := tappedFramesOf(r)
	for mf, want := range map[int64]string{
		66: "006402", // before the RIM, nothing has changed
		91: "018001", 92: "180943", 93: "020c04", 94: "582009", 95: "03020c",
		101: "240114", // gain 3 is code 2; the lamp; a new command; position 20
		105: "008007", // table 2 has taken two steps
		157: "025807", // (100 + 200) × 2
	} {
		assert.Equal(t, want, frames.hex(mf, 2072, 3), mf)
	}
	assert.Equal(t, []float64{100, 600}, agree(t, r, format.StreamTDM).Of("nims").Numbers("silicon"))
}
