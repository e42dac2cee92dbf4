package cds_test

import (
	"bytes"
	"encoding/hex"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/ict"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// pwsSteady drives some signals of an instrument with constants.
func pwsSteady(instrument string, values map[string]float64) map[string]sim.Drive {
	drives := map[string]sim.Drive{}
	for name, v := range values {
		drives[instrument+"."+name] = sim.Drive{Model: signal.Constant(v)}
	}
	return drives
}

// pwsAlone deselects every other source, so that the downlink keeps up.
func pwsAlone(r *simtest.Rig, keep string) *simtest.Rig {
	for _, source := range []string{"mag", "epd", "pls", "pws", "dds", "hic", "uvs", "nims", "aacs"} {
		if source != keep {
			r.Send("6RTDS source=" + source)
		}
	}
	return r
}

// pwsDecode reads packets alone.
func pwsDecode(t *testing.T, packets ...[]byte) simtest.Records {
	t.Helper()
	records, err := simtest.Decode(kind, sim.DecoderConfig{Stream: format.StreamPackets, Near: format.UTC(firstRIM * format.RIM)}, slices.Concat(packets...), 0)
	require.NoError(t, err)
	return records
}

// pwsFrames returns the LPW frames by their minor frame since the start.
func pwsFrames(r *simtest.Rig) map[int][]byte {
	frames := map[int][]byte{}
	for _, u := range r.Units[format.StreamTDM] {
		b := u.Bytes
		frames[(int(b[6])<<16|int(b[7])<<8|int(b[8])-firstRIM)*91+int(b[9])] = b
	}
	return frames
}

func TestPWH1FillsWithAWaveform(t *testing.T) {
	// A strong tone at a quarter of the sampling rate.
	r := rig(t, sim.Config{Settings: inMode(t, "ZL6"), Drives: pwsSteady("pws", map[string]float64{"electric_line": 90, "electric_line_frequency": 6300})})
	r.At(time.Minute).Send("pws_waveform mode=1khz").At(4 * time.Minute).Send("pws_waveform mode=survey power=off").At(8 * time.Minute).Finish()
	packets := sent(r, format.PWH1)
	require.Greater(t, len(packets), 8)
	// Timed, APID 47, 435 bytes, number 1; RIM 0x3B84B8, minor frame 0.
	assert.Equal(t, "afd981"+"3b84b800", hex.EncodeToString(packets[1][:7]))
	assert.Len(t, packets[1], 442)
	assert.NotZero(t, packets[4][7+104], "840 bits are valid at 12.6 kbit/s")
	assert.Equal(t, make([]byte, 330), packets[4][7+105:])
	assert.Equal(t, make([]byte, 435), packets[8][7:])

	samples := agree(t, r, format.StreamPackets).Of("pwh1")[0].Value("waveform").Codes
	assert.EqualValues(t, packets[0][7], samples[0]<<4|samples[1])
	for i := range 868 {
		require.InDelta(t, 15, samples[i]+samples[i+2], 1, "half a period apart")
	}
	assert.Greater(t, slices.Max(samples), int64(9))
}

func TestPWLOfAFlatSpectrum(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: pwsSteady("pws", map[string]float64{
		"electric_level": -180, "electric_slope": 0, "electric_line": 0, "fluctuation": 0,
	})})
	pwsAlone(r, "pws").At(11 * time.Minute).Send("6TMCHG mode=GL8").At(17 * time.Minute).Send("6RTDS source=pws").At(19 * time.Minute).Send("6RTSL source=pws").At(25 * time.Minute).Finish()
	e, b := sent(r, format.PWL1), sent(r, format.PWL2)
	require.Len(t, e, 4)
	// Timed, APID 51, 17 bytes, number 0; 10 bit/s; RIM 0xB84B8, minor frame 0. Codes of 20 give a DC of 160: 0 11111110 10100000 010. Then 18 times 0 00 010, and q.
	assert.Equal(t, "b30880"+"2b84b800"+"7f502"+"082082082082082082082082082"+"01", hex.EncodeToString(e[0]))
	assert.Equal(t, "330881"+"20", hex.EncodeToString(e[1][:4]))
	assert.Equal(t, "b30882"+"4", hex.EncodeToString(e[2][:4])[:7], "the first at 20 bit/s has its time")
	assert.EqualValues(t, 0xB3, e[3][0], "as has the first after a break")
	assert.Equal(t, "b4"+"2b84b81c", hex.EncodeToString(b[0][:1])+hex.EncodeToString(b[0][3:7]), "APID 52, a sweep later")

	strips := agree(t, r, format.StreamPackets).Of("pwl1")
	assert.Equal(t, slices.Repeat([]float64{-180}, 8*152), strips[1].Numbers("spectra"))
	assert.InDelta(t, 298.667, strips[1].Time.Sub(strips[0].Time).Seconds(), 0.001)
}

func TestPWLGivesBackTheSpectrumWithinItsStep(t *testing.T) {
	assert.Equal(t, []float64{5.62, 42.1, 100.8e3, 102.8e3, 5.645e6}, []float64{format.PWLFrequencies[0], format.PWLFrequencies[4], format.PWLFrequencies[109], format.PWLFrequencies[110], format.PWLFrequencies[151]})
	for _, target := range []string{"mode", "3bps"} {
		r := rig(t, sim.Config{Settings: inMode(t, "IL8"), Drives: pwsSteady("pws", map[string]float64{
			"magnetic_level": -60, "magnetic_slope": -10, "magnetic_line": 30, "magnetic_line_frequency": 4500, "fluctuation": 0,
		})})
		strip := pwsAlone(r, "pws").Send("pws_rate target=" + target).At(6 * time.Minute).Finish().Of("pwl2")[0]
		var squares float64
		for i, got := range strip.Numbers("spectra") {
			hz := format.PWLFrequencies[i%152]
			squares += math.Pow(got-(-60-10*math.Log10(hz/1000)+30*math.Exp(-math.Pow(math.Log10(hz/4500)/0.05, 2)/2)), 2)
		}
		// Only 8 of a block's 64 coefficients are not 0, and each is within q/2. The codes are rounded twice, and are of 0.5 dB.
		q := float64(strip.Int("q"))
		assert.Less(t, math.Sqrt(squares/(8*152)), 0.5*(q/2/math.Sqrt(8)+0.6), target)
		assert.Equal(t, target == "3bps", q > 1, "q is %v", q)
	}
}

func TestPWLKeepsToItsTargetRate(t *testing.T) {
	lastQ := 256.0
	for fid, c := range []struct {
		mode, target string
		rate         float64
	}{{"IL8", "3bps", 3}, {"IL8", "5bps", 5}, {"EL8", "mode", 10}, {"FL8", "mode", 15}, {"GL8", "mode", 20}, {"HL8", "mode", 30}, {"IL8", "mode", 40}} {
		r := rig(t, sim.Config{Settings: inMode(t, c.mode)})
		pwsAlone(r, "pws").Send("pws_rate target=" + c.target).At(1793 * time.Second).Finish()
		all := agree(t, r, format.StreamPackets)
		strips := slices.Concat(all.Of("pwl1"), all.Of("pwl2"))
		require.Len(t, strips, 12)
		rate, q := 8*strips.Sum("size")/1792, strips.Sum("q")/12
		t.Logf("%v bit/s: %.2f, with q about %.1f", c.rate, rate, q)
		assert.LessOrEqual(t, rate, c.rate)
		assert.Greater(t, rate, 0.9*c.rate)
		assert.Less(t, q, lastQ)
		assert.EqualValues(t, fid, sent(r, format.PWL1)[0][3]>>4)
		lastQ = q
	}
}

func TestPWLContinuesInFurtherPackets(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "IL8")})
	pwsAlone(r, "pws").At(85 * time.Minute).Finish()
	agree(t, r, format.StreamPackets)
	packets := sent(r, format.PWL1)
	assert.Equal(t, "b3ff80"+"6b84b800", hex.EncodeToString(packets[0][:7]), "511 bytes at 40 bit/s")
	assert.Equal(t, []byte{0x33, 0xE0}, []byte{packets[1][0], packets[1][3]}, "a continuation, without a time")
	assert.EqualValues(t, 0xB3, packets[32][0], "every 32nd has its time")

	whole := pwsDecode(t, packets...).Of("pwl1")
	second := slices.IndexFunc(packets[1:], func(p []byte) bool { return p[3] < 0x80 }) + 1
	for _, lost := range []int{second, second + 1} {
		got := pwsDecode(t, slices.Delete(slices.Clone(packets), lost, lost+1)...).Of("pwl1")
		assert.Equal(t, slices.Delete(slices.Clone(whole), 1, 2).Codes("spectra"), got.Codes("spectra"), "a lost packet costs its strip and no more")
	}
}

// pwlPackets sends a strip at 40 bit/s.
func pwlPackets(strip []byte) (packets [][]byte) {
	h := format.Header{Type: format.PWL1, Timed: true, FID: 6, Tick: firstRIM * format.RIM}
	for data := range slices.Chunk(strip, 511) {
		h.Size = len(data)
		packets = append(packets, append(h.Append(nil), data...))
		h.Sequence, h.FID, h.Timed = h.Sequence+1, 14, false
	}
	return packets
}

func TestPWLOfAnyPixelsComesBackAsTheCompressorExpects(t *testing.T) {
	random, expanded := sim.NewRandom(1, "strips"), 0
	for n := range 200 {
		pixels, want, q := make([]byte, 8*152), make([]byte, 8*152), 1+random.IntN(1+n%5*n%255)
		for i := range pixels {
			if pixels[i] = byte(random.IntN(1 << (1 + n%8))); n%3 == 0 {
				pixels[i] = pixels[i] % 2 * 255
			}
		}
		var w ict.Writer
		z := ict.NewQuantiser(q)
		cut := w.Strip(&z, pixels, want, 152, 19)
		strip := w.Finish()
		if len(strip)%511 == 510 {
			strip = append(strip, 0)
		}
		got := pwsDecode(t, pwlPackets(append(strip, byte(q)))...).Of("pwl1")
		require.Len(t, got, 1, "strip %d", n)
		require.Equal(t, hex.EncodeToString(want), string(got[0].Value("spectra").AppendHex(nil)), "strip %d", n)
		require.EqualValues(t, cut, got[0].Int("expanded"))
		expanded += cut
	}
	assert.Greater(t, expanded, 200)
}

func TestPWLRefusesAStripThatCannotBe(t *testing.T) {
	sound, _ := hex.DecodeString("7f502" + "082082082082082082082082082" + "01")
	for why, strip := range map[string][]byte{
		"q is 0": append(bytes.Clone(sound[:16]), 0), "ends within a block": sound[:9], "blocks need 17": append(bytes.Clone(sound), 1), "no compressor sends": {0x7F, 0xFF, 0xFF, 1},
	} {
		second := pwlPackets(strip)[0]
		second[2]++
		got := pwsDecode(t, pwlPackets(sound)[0], second)
		assert.Len(t, got.Of("pwl1"), 1, why)
		assert.Contains(t, got.Of("problem").JSON(), why)
	}
}

func TestPWSInTheLPWFrame(t *testing.T) {
	r := rig(t, sim.Config{Drives: pwsSteady("pws", map[string]float64{"electric_level": -120, "electric_slope": -10, "electric_line": 0, "fluctuation": 0})})
	r.Send("testbed_tap state=on", "pws_waveform mode=1khz antenna=magnetic").At(time.Minute)
	frames := pwsFrames(r)
	const at = 4336 / 8
	// Electric, index 2, waveform on B and on; 2 V; then 25.1 kHz, 3.14 kHz, 201.6 kHz, 10 Hz, 392 Hz, 49 Hz and 1.613 MHz, at 140 - 20 log10(f / 1 kHz).
	assert.Equal(t, []byte{0b0_00010_10, 102, 112, 130, 94, 180, 148, 166, 76, 0b00101010}, frames[58][at:at+10])
	assert.EqualValues(t, 0b1_00011_11, frames[31][at], "magnetic, index 3, 12.6 kbit/s")

	records := agree(t, r, format.StreamTDM).Of("pws")
	got := records[58-13]
	assert.Equal(t, []float64{25100, 3140, 201600, 10, 392, 49, 1613000}, got.Numbers("frequency"))
	assert.Equal(t, -100.0, got.Numbers("electric")[3])
	wideband, survey := got.Value("wideband").Codes, got.Value("survey").Codes
	assert.EqualValues(t, frames[58][at+10], survey[0]<<4|survey[1])
	assert.EqualValues(t, frames[58][2096/8], wideband[0]<<4|wideband[1])
	assert.EqualValues(t, frames[58][2960/8], wideband[108]<<4|wideband[109])
	assert.Equal(t, make([]byte, 54), frames[58][3824/8:][:54], "past the 840 valid bits")
	assert.Zero(t, records.Sum("parity_errors"))

	r.Streams[format.StreamTDM][5*640+at+2] ^= 0x10
	r.Streams[format.StreamTDM][5*640+at+4] ^= 0x01
	assert.EqualValues(t, 2, r.Decode(format.StreamTDM).Of("pws")[5].Int("parity_errors"))
}
