package cds_test

import (
	"encoding/hex"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// euvLine is a sky of one line, at pixel 24, and a spin of 20 s.
func euvLine(brightness float64) map[string]sim.Drive {
	drives := pwsSteady("euv", map[string]float64{"continuum": 0, "lyman_alpha": 0, "line": brightness, "line_wavelength": 54 + 24*0.59, "background": 0})
	drives["aacs.spin"] = sim.Drive{Model: signal.Constant(3)}
	return drives
}

func TestEUV1SendsSetsOfEight(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: euvLine(10e3)})
	pwsAlone(r, "").Send("6RTSL source=euv", "euv_configure sectors=20 sector_size=5").At(uvsAfter(30)).Send("6TMCHG mode=GL8").At(uvsAfter(90)).Send("6UVRT").At(uvsAfter(92)).Finish()
	packets := sent(r, format.EUV1)
	require.Len(t, packets, 24)
	// Timed, APID 44, 273 bytes, number 0; RIM 0x3B84B9, the first after the select; then an empty bin.
	assert.Equal(t, "ac8880"+"3b84b9"+"0000", hex.EncodeToString(packets[0][:8]))
	assert.Equal(t, "2c8881", hex.EncodeToString(packets[1][:3]))
	assert.Equal(t, "ac8887"+"3b84d6", hex.EncodeToString(packets[7][:6]))
	assert.Equal(t, "0014"+"0005"+"0057", hex.EncodeToString(packets[7][279-24:][:6]), "20 sectors of 5 steps, and 87 revolutions")

	sets := agree(t, r, format.StreamPackets).Of("euv1")
	assert.Equal(t, []int64{29, 59, 2}, sets.Codes("rims"), "10 bit/s, 5 bit/s, and 6UVRT")
	sums := sets[0].Numbers("sums")
	assert.Equal(t, 8, slices.Index(sums[:45], slices.Max(sums[:45])))
	assert.InEpsilon(t, 10e3*0.02*3*20*5*0.0208*87.97, sets[:1].Sum("sums"), 0.02, "the slit is three pixels wide")
	assert.Zero(t, slices.Max(sums[20*45:]))
}

func TestEUVInTheLPWFrame(t *testing.T) {
	r := rig(t, sim.Config{Drives: euvLine(500)})
	r.Send("testbed_tap state=on", "6RTSL source=euv", "euv_configure sectors=10 sector_size=8 high_voltage=5").At(10 * time.Minute)
	frames := pwsFrames(r)
	const at = 1472 / 8
	// The fiducial; counting at step 5; the RIM; 8 steps; 10 sectors in six bits; sector 0.
	assert.Equal(t, "7e7e"+"0d"+"3b84b9"+"08"+"28"+"00", hex.EncodeToString(frames[91][at:][:9]))
	assert.Equal(t, "ffffffffffffffffffffffff", hex.EncodeToString(frames[40][at:][:12]), "no whole revolution yet")

	all := agree(t, r, format.StreamTDM)
	assert.Empty(t, all.Of("problem"))
	spins := all.Of("euv_spin")
	first := frames[int(spins[0].Offset/640)+13][at:]
	assert.Equal(t, []byte{0xFE, 0, 0}, first[:3])
	assert.InDelta(t, 300, 10*int(first[3])+int(first[4]), 1, "it began 20 s into the run")
	assert.InDelta(t, 28, len(spins), 1)
	assert.InEpsilon(t, 500*0.02*3*10*8*0.0208, spins.Sum("photons")/float64(len(spins)), 0.1)
	assert.Equal(t, []int64{22, 26}, []int64{slices.Min(spins.Codes("pixels")), slices.Max(spins.Codes("pixels"))})
	assert.Equal(t, []int64{0, 1, 2, 3, 4, 5, 6, 7, 8}, all.Of("euv_status").Codes("sector_address"))
	assert.Zero(t, all.Of("euv_status").Sum("overflow"))

	r.Streams[format.StreamTDM][spins[3].Offset+at+6] = 0x7E
	damaged := r.Decode(format.StreamTDM)
	assert.Len(t, damaged.Of("euv_spin"), len(spins)-1)
	assert.Contains(t, damaged.Of("problem").JSON(), "no pixel")
}

func TestEUVOverflowsItsSpinBufferAndGivesWayToHIC(t *testing.T) {
	r := rig(t, sim.Config{Drives: euvLine(1e5)})
	r.Send("testbed_tap state=on", "6RTSL source=euv").At(150 * time.Second).Send("6RTSL source=hic").At(200 * time.Second).Send("6RTSL source=euv").At(6 * time.Minute)
	all := agree(t, r, format.StreamTDM)
	assert.Len(t, all.Of("euv_spin").Last().Numbers("pixels"), 256)
	assert.Equal(t, []int64{firstRIM + 1, firstRIM + 2, firstRIM + 4, firstRIM + 5}, all.Of("euv_status").Codes("rim"))
	assert.EqualValues(t, 1, all.Of("euv_status").Last().Int("overflow"))
}
