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

// uvsAfter returns the time a little after some RIMs.
func uvsAfter(rims int64) time.Duration { return format.Ticks.At(rims*format.RIM) + 2*time.Second }

func TestUVS1SendsSetsOfEight(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: pwsSteady("uvs", map[string]float64{
		"continuum": 0, "lyman_alpha": 0, "line": 100e3, "line_wavelength": 128, "background": 500,
	})})
	pwsAlone(r, "uvs").At(uvsAfter(58)).Finish()
	packets := sent(r, format.UVS1)
	require.Len(t, packets, 16)
	// Timed, APID 42, 273 bytes, number 0; RIM 0x3B84B8; then a sync byte, 255, summed 7 × 29 times.
	assert.Equal(t, "aa8880"+"3b84b8"+"ca35", hex.EncodeToString(packets[0][:8]))
	for i := 1; i < 7; i++ {
		assert.Equal(t, []byte{0x2A, 0x88, 0x80 | byte(i)}, packets[i][:3])
		assert.Len(t, packets[i], 276)
	}
	assert.Equal(t, "aa8887"+"3b84d5", hex.EncodeToString(packets[7][:6]), "the end, 29 RIMs on")
	assert.Equal(t, "aa8888"+"3b84d5", hex.EncodeToString(packets[8][:6]))

	set := agree(t, r, format.StreamPackets).Of("uvs1")[0]
	first, second := set.Numbers("first_scan"), set.Numbers("second_scan")
	assert.Equal(t, 100, slices.Index(first, slices.Max(first)), "128 nm")
	assert.InEpsilon(t, 203*0.006*(500+0.05*100e3), first[100], 0.05)
	assert.InEpsilon(t, 6.0/7, uvsMean(second[444:])/uvsMean(second[:444]), 0.02, "the last scan of a RIM is cut short")

	got := pwsDecode(t, slices.Delete(packets, 3, 4)...).Of("uvs1")
	assert.Equal(t, []int64{8}, got.Codes("sequence"), "a lost packet costs its set")
}

func uvsMean(values []float64) (mean float64) {
	for _, v := range values {
		mean += v / float64(len(values))
	}
	return mean
}

func TestUVS1PeriodsGiveTheRatesOfTable30(t *testing.T) {
	for _, c := range []struct {
		mode string
		rims int64
		rate float64
	}{{"DL2", 29, 10}, {"CL2", 59, 5}, {"AL1", 1423, 0.2}} {
		r := rig(t, sim.Config{Settings: inMode(t, c.mode), Streams: []string{format.StreamPackets}})
		sets := pwsAlone(r, "uvs").At(uvsAfter(c.rims)).Finish().Of("uvs1")
		require.Equal(t, []int64{c.rims}, sets.Codes("rims"))
		assert.InEpsilon(t, c.rate, 273*8*float64(len(sent(r, format.UVS1)))/uvsAfter(c.rims).Seconds(), 0.05)
		assert.Equal(t, 255*7*c.rims%65536, sets[0].Value("first_header").Codes[0], "the sums wrap")
	}
}

func TestUVS1PeriodsChangeByCommand(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8")})
	pwsAlone(r, "uvs").At(uvsAfter(2)).Send("6UVRT").At(uvsAfter(4)).Send("6UVRT source=euv").At(uvsAfter(5)).Send("6UVRT source=uvs action=clear")
	r.At(uvsAfter(30)).Send("6RTDS source=uvs").At(uvsAfter(36)).Send("6UVRT").At(uvsAfter(39)).Send("6RTSL source=uvs").At(uvsAfter(45)).Finish()
	sets := agree(t, r, format.StreamPackets).Of("uvs1")
	require.Equal(t, []int64{3, 34}, sets.Codes("rims"), "one is cut short, and one waits for the select")
	assert.Equal(t, format.UTC((firstRIM+6)*format.RIM), sets[1].Time)
}

func TestUVSScansInTheLPWFrame(t *testing.T) {
	r := rig(t, sim.Config{Drives: pwsSteady("uvs", map[string]float64{"continuum": 0, "lyman_alpha": 1e9, "line": 0, "background": 250e3})})
	r.Send("testbed_tap state=on").At(30 * time.Second).Send("uvs_configure first=g second=f integration=4ms").At(uvsAfter(2)).Send("uvs_configure first=n second=n high_voltage=off").At(uvsAfter(4))
	frames, sync := pwsFrames(r), bytes.Repeat([]byte{0xFF}, 7)
	const at = 800 / 8
	assert.Equal(t, make([]byte, 84), frames[91][at:][:84])
	for i, mod91 := range []int{1, 7, 14, 20, 27, 33, 40, 46, 53, 59, 66, 72, 79, 85} { // Table A2.13.1
		status := [][]byte{{0, 0b001_110_11, 0b00001000}, {0, 0b100_011_11, 0b00001000}}[i%2]
		assert.Equal(t, slices.Concat(sync, status), frames[91+mod91][at+42*(i%2):][:10], "scan %d", i+1)
	}
	assert.EqualValues(t, 0b010_101_01, frames[85][at+42+8], "N, until the RIM ends")
	assert.InDelta(t, 0xAF, frames[98][at+42+18], 3, "about 1000 counts: X is 10 and C is 15")

	all := agree(t, r, format.StreamTDM)
	assert.Empty(t, all.Of("problem"))
	scans := all.Of("uvs_scan")[12:]
	assert.Equal(t, []int64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14}, scans[:14].Codes("scan"))
	assert.InDelta(t, 13.0/3, scans[1].Time.Sub(scans[0].Time).Seconds(), 1e-6)
	assert.Len(t, scans[13].Numbers("f_counts"), 444)
	assert.InEpsilon(t, 1000*0.98, uvsMean(scans[1].Numbers("f_counts")), 0.01, "the code rounds down")
	assert.Equal(t, 255.0, scans[0].Numbers("counts")[57])
	assert.Zero(t, scans[28:].Sum("counts"), "without high voltage")

	r.Streams[format.StreamTDM][(92-13)*640+at] = 0
	assert.Contains(t, r.Decode(format.StreamTDM).Of("problem").JSON(), "a UVS scan lacks its sync code")
}

func TestUVSCodeFollowsItsFigure(t *testing.T) {
	for code, count := range map[int64]int64{0: 0, 0x10: 1, 0x28: 3, 0x5F: 31, 0x60: 32, 0xAF: 992, 0xFF: 31744} {
		assert.Equal(t, count, format.UVSCode.Expand(code))
	}
}
