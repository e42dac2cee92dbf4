package cds_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

func TestPPRSection(t *testing.T) {
	r := rig(t, sim.Config{Drives: steadyDrives(map[string]float64{"ppr.intensity": 1000, "ppr.polarization": 20, "ppr.angle": 0, "ppr.radiance": 300, "ppr.temperature": 250})})
	r.Send("testbed_tap state=on").At(10*time.Second).Send("ppr_gain gain=1 radiometry=2", "ppr_mode mode=cycle").At(18 * time.Second)
	frames := tappedFramesOf(r)
	// Memory 2, two commands, cycle; the gains; DC restore; high range and parity; 250 K from thermistor 2.
	// Then positions 0, 1 and 2, with 840 and 560, 700 and 700, and 560 and 840.
	assert.Equal(t, "91"+"18"+"08"+"04"+"bb82"+"01348230"+"052bc2bc"+"08230348", frames.hex(15, 3600, 18))
	assert.Equal(t, "e5"+"4b0bb8", frames.hex(23, 3600+80, 4), "position 25 is radiometry: 1200, and 250 K")

	records := agree(t, r, format.StreamTDM).Of("ppr")
	assert.Equal(t, []float64{1000, 1000, 1000}, records[2].Numbers("intensity"))
	assert.Equal(t, []float64{20, 0, -20}, records[2].Numbers("polarization"))
	assert.Equal(t, []float64{1000, 300, 300}, records[10].Numbers("intensity"))

	frames[15][3600/8+1] ^= 1
	frames[15][3600/8+17] ^= 1
	assert.Equal(t, 2.0, r.Decode(format.StreamTDM).Of("ppr").Sum("parity_errors"))
}

func TestPPRWheelStaysForItsSamples(t *testing.T) {
	r := rig(t, sim.Config{}).Send("testbed_tap state=on").At(10 * time.Second)
	r.Send("ppr_mode mode=position_select position=31 positions=1 samples=4").At(12 * time.Second)
	assert.Equal(t, []int64{31, 31, 31, 31, 0, 0, 0, 0, 31}, agree(t, r, format.StreamTDM).Of("ppr")[2:].Codes("position"))
}
