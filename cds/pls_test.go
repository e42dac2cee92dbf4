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
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// tappedFrames holds a run's LPW frames, by their minor frame from its start.
type tappedFrames map[int64][]byte

func tappedFramesOf(r *simtest.Rig) tappedFrames {
	frames := tappedFrames{}
	for b := range slices.Chunk(r.Streams[format.StreamTDM], 640) {
		frames[(int64(b[6])<<16|int64(b[7])<<8|int64(b[8])-firstRIM)*91+int64(b[9])] = b
	}
	return frames
}

// hex returns some bytes of a frame, from a bit of Table 10A on.
func (f tappedFrames) hex(mf int64, bit, bytes int) string {
	return hex.EncodeToString(f[mf][bit/8:][:bytes])
}

func steadyDrives(levels map[string]float64) map[string]sim.Drive {
	drives := map[string]sim.Drive{}
	for name, v := range levels {
		drives[name] = sim.Drive{Model: signal.Constant(v)}
	}
	return drives
}

func TestPLS1(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: steadyDrives(map[string]float64{"pls.rate_1p": 1e12, "pls.rate_3p": 0, "pls.rate_5p": 5000})})
	r.At(7 * time.Minute).Send("6TMCHG mode=IL8").At(20 * time.Minute).Finish()
	packets := sent(r, format.PLS1)
	// Timed, APID 45, 225 bytes, number 0; format 2; RIM 0x3B84B8 cut to 20 bits, minor frame 0.
	assert.Equal(t, "ad7080"+"2b84b800", hex.EncodeToString(packets[0][:7]))
	// A's sensor, sector, high-voltage and mass blocks; a NOP; then data, of which 1P is at the top of the code and 3P at 0.
	assert.Equal(t, "2009060a0e12464a4e52ff"+"2806005d0c8002ff"+"240405053cff"+"2c0200ff"+"0000"+"40fe00", hex.EncodeToString(packets[0][7:41]))
	assert.EqualValues(t, 0xFF, packets[0][231])
	assert.Equal(t, "2d7081"+"20"+"22078a8e92caced2ff", hex.EncodeToString(packets[1][:13]), "no time, and B's turn")
	assert.Equal(t, "ad70836", hex.EncodeToString(packets[3])[:7], "a new format ID has its time")
	assert.Equal(t, []byte{0x2D, 0xAD}, []byte{packets[15][0], packets[16][0]}, "and so has number 16")

	records := agree(t, r, format.StreamPackets).Of("pls1")
	assert.Equal(t, 3*time.Minute, records[1].Time.Sub(records[0].Time))
	assert.InEpsilon(t, 5000, records[0].Numbers("rate")[2], 0.06)
}

func TestPLS1RatesAreTable30s(t *testing.T) {
	for mode, want := range map[string]float64{"AL8": 5, "EL8": 10, "FL8": 15, "GL8": 20, "HL8": 30, "IL8": 40} {
		records := rig(t, sim.Config{Settings: inMode(t, mode)}).At(7 * time.Minute).Finish().Of("pls1")
		assert.InEpsilon(t, want, 1800/records[1].Time.Sub(records[0].Time).Seconds(), 0.01, mode)
	}
}

func TestPLSPacketInLPW(t *testing.T) {
	r := rig(t, sim.Config{Drives: steadyDrives(map[string]float64{"pls.rate_4p": 20000, "pls.ion_energy": 2000, "pls.ion_temperature": 50, "pls.flow_angle": 180})})
	r.Send("testbed_tap state=on").At(time.Second).Send("pls_mode analyzer=b mode=beam spin=2")
	assert.Equal(t, sim.Refused, r.Try("pls_mode analyzer=a mode=mass_survey_3").Status)
	r.At(490 * time.Second)
	frames := tappedFramesOf(r)
	const pls, cycle = 1664, 364
	assert.Equal(t, "00c9"+"062f7f350f", frames.hex(cycle, pls, 7), "3000 V of bias, and the status block")
	assert.Equal(t, "02"+"7474"+"500180"+"01", frames.hex(cycle, pls+8*14, 7), "two commands; the bias steps; the invalid command and its time")
	assert.Equal(t, "11c9"+"300d010102010103010102010105ff"+"320d010202010103010102010104ff", frames.hex(cycle+1, pls, 32))
	assert.Equal(t, "22068a8e92caced2"+"2201ff", frames.hex(cycle+1, pls+8*43, 8)+frames.hex(cycle+2, pls+16, 3), "a block goes on in the next frame")
	assert.Equal(t, []string{"40", "41", "002f", "40", "080f00"}, []string{
		frames.hex(cycle+4, pls+16, 1), frames.hex(cycle+5, pls+16, 1), frames.hex(cycle+16, pls+16, 2), frames.hex(cycle+17, pls+16, 1), frames.hex(cycle+30, pls+16, 3),
	}, "A's data, fill, B's data, and the analog blocks")
	assert.Equal(t, "ff", frames.hex(cycle+91, pls+8, 1), "the top step is 2600 V")

	records := agree(t, r, format.StreamTDM)
	assert.Empty(t, records.Of("problem"))
	spectra := records.Of("pls_b")
	require.Len(t, spectra, 11+12)
	beam := spectra[12]
	assert.InEpsilon(t, 20000, beam.Numbers("rate")[1], 0.05)
	counts := beam.Numbers("counts")
	step := slices.Index(counts, slices.Max(counts)) / 6
	assert.InEpsilon(t, 2000, beam.Numbers("energy")[step%32], 0.2)
	assert.Equal(t, 180.0, beam.Numbers("sector_angle")[step/32])
}

func TestPLSCountsNothingWithoutHighVoltage(t *testing.T) {
	records := rig(t, sim.Config{}).At(time.Minute).Send("pls_high_voltage state=off").At(4 * time.Minute).Finish().Of("pls1")
	assert.Positive(t, records[:1].Sum("counts"))
	assert.Zero(t, records[1:2].Sum("counts"))
}

func TestPLSDamagedBlockCostsOneSpin(t *testing.T) {
	r := rig(t, sim.Config{}).Send("testbed_tap state=on").At(62 * time.Second)
	tappedFramesOf(r)[35][1664/8+2] ^= 0x80
	records := r.Decode(format.StreamTDM)
	assert.Equal(t, []int64{3}, records.Of("pls_a").Codes("spin"))
	assert.Len(t, records.Of("problem"), 2)
}
