package cds_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

func TestSSIWordsAreThoseFlown(t *testing.T) {
	// Words 14, 19 and 22 to 26 of two archived images; the first is 7213r.img.
	for flown, c := range map[string]struct {
		picture  int64
		commands []string
	}{
		"7733ca4a034e87": {202, []string{"ssi_exposure number=10", "ssi_gain gain=gain_3", "ssi_filter position=3", "ssi_compressor mode=information_preserving"}},
		"77337f25004581": {127, []string{"ssi_exposure number=5", "ssi_gain gain=gain_2", "ssi_compressor mode=rate_control"}},
	} {
		r := rig(t, sim.Config{Settings: sim.Settings{"ssi_first_picture": c.picture - 2}})
		r.Send("testbed_tap state=on").Send(c.commands...).At(18 * time.Second)
		frames, words := tappedFramesOf(r), ""
		for _, n := range []int{14, 19, 22, 23, 24, 25, 26} {
			words += frames.hex(int64(13+(n-1)/2), 1568+8*((n-1)%2), 1)
		}
		assert.Equal(t, flown, words)
		assert.Equal(t, strings.Repeat(flown[10:]+"0000", 3), frames.hex(25, 1568, 12), "three copies")
		status := agree(t, r, format.StreamTDM).Of("ssi")[0]
		assert.InDelta(t, status.Numbers("ccd_fine")[0], status.Numbers("ccd_coarse")[0], 0.4)
	}
}

func TestSSIFastModeStartsAtTheRIM(t *testing.T) {
	r := rig(t, sim.Config{Drives: steadyDrives(map[string]float64{"ssi.ccd_temperature": -100})})
	r.Send("testbed_tap state=on").At(59*time.Second).Send("ssi_mode mode=2s", "ssi_exposure number=1").At(70 * time.Second)
	frames := tappedFramesOf(r)
	var words []string
	for mf := int64(90); mf < 98; mf++ {
		words = append(words, frames.hex(mf, 1568+16, 2))
	}
	assert.Equal(t, []string{"0000", "0121", "00c1", "8100", "0000", "0221", "00c1", "8100"}, words)

	frames[91][1568/8+2] ^= 0xFF // outvoted by the other two copies
	records := agree(t, r, format.StreamTDM)
	assert.Equal(t, []int64{1, 2, 3, 4}, records.Of("ssi_fast").Codes("picture"))
	assert.InDelta(t, -100, records.Of("ssi")[0].Numbers("ccd_fine")[0], 0.05)
}

func TestSSIExtendedExposureTakesTwoFrameTimes(t *testing.T) {
	r := rig(t, sim.Config{}).Send("testbed_tap state=on", "ssi_exposure number=29 extended=on").At(44 * time.Second)
	records := agree(t, r, format.StreamTDM).Of("ssi")
	assert.Equal(t, []int64{1, 2, 2, 3}, records.Codes("picture"))
	assert.Equal(t, []int64{1, 0, 1, 0}, records.Codes("long_exposure_cycle"))
}
