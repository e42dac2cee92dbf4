package cds_test

import (
	"encoding/hex"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func TestEPD1(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: map[string]sim.Drive{
		"epd.e0": {Model: signal.Constant(10), Exact: true}, "epd.e1": {Model: signal.Constant(60), Exact: true},
	}})
	r.At(2 * time.Minute).Send("testbed_tap state=on").At(3 * time.Minute).Send("testbed_tap state=off")
	r.At(7 * time.Minute).Send("6TMCHG mode=IL8").At(10 * time.Minute).Finish()
	packets := sent(r, format.EPD1)
	require.Len(t, packets, 4, "the change of rate and the end each drop an interval")
	// Timed, APID 49, 401 bytes, number 0; format 2. E0 has 3000 counts in 100 s, which is (16 + 7) × 2⁷: 01000 0111 in each bin.
	assert.Equal(t, "b1c880"+"2b84b800"+"43a1d0e8", hex.EncodeToString(packets[0][:11]))
	assert.Equal(t, "311181"+"20", hex.EncodeToString(packets[1][:4]), "35 bytes, and never a time")
	assert.Equal(t, "b1fe02"+"6b84bf00", hex.EncodeToString(packets[2][:7]), "508 bytes at 40 bit/s")
	assert.Equal(t, "312083"+"60", hex.EncodeToString(packets[3][:4]), "65 bytes")

	records := agree(t, r, format.StreamPackets)
	rates, events := records.Of("epd1"), records.Of("epd1_events")
	assert.Equal(t, rates[1].Time, events[1].Time)
	bins := rates[0].Numbers("e1_map1")
	for _, bin := range bins[:16] {
		assert.Equal(t, 17408.0, bin, "180 a second, with nothing lost or counted twice while LPW frames were made")
	}
	assert.Equal(t, 896.0, bins[16], "a twentieth behind the shield")
	assert.NotContains(t, events[0].Value("delta_ej").Codes, int64(0))
}

func TestEPD1MapsFillTheirPacketsAtTheirRates(t *testing.T) {
	for i, m := range format.EPDMaps {
		bins, channels := 0, map[string]bool{}
		for _, g := range m.Groups {
			bins += g.Bins * len(g.Channels)
			for _, name := range g.Channels {
				channels[name] = true
			}
		}
		assert.Len(t, channels, 48)
		assert.Equal(t, []int{401, 508}[i], (9*bins+7)/8)
		for fid, rate := range []float64{5, 10, 15, 20, 30, 40} {
			assert.InEpsilon(t, rate, 8*[]float64{401 + 35, 508 + 65}[i]/(float64(m.Interval(fid+1))*2/3), 0.01)
		}
	}
}

func TestEPDSection(t *testing.T) {
	exact := func(count float64) sim.Drive { return sim.Drive{Model: signal.Constant(count), Exact: true} }
	r := rig(t, sim.Config{Settings: inMode(t, "EL8"), Drives: map[string]sim.Drive{
		"epd.e0": exact(63), "epd.a2": exact(1000), "epd.ce2": exact(32), "epd.cm3": exact(1e7), "epd.jc": exact(5),
		"epd.lemms_pha": exact(4700), "epd.spectral_index": {Model: signal.Constant(0)}, "epd.temperature": {Model: signal.Constant(69)},
	}})
	r.Send("testbed_tap state=on", "epd_motor mode=go_to sector=5", "epd_cms mode=j singles=l").At(80 * time.Second).Finish()
	records := agree(t, r, format.StreamTDM).Of("epd")
	frame := func(mod91 int) []byte { return frameOfRecord(r, records[0], mod91-13) }
	const first, second = 2560, 3392 - 400 // Table 10A
	even, odd := frame(16), frame(17)
	assert.Equal(t, "ff"+"1d", hex.EncodeToString(even[first/8:][:2]), "69 °C in CMS; clockwise, and centred on sector 5")
	assert.Equal(t, "3a"+"00"+"02", hex.EncodeToString(even[first/8+6:][:3]), "the last opcode, no flags, and 7 × 2 + 0 + 2 = 16")
	assert.EqualValues(t, 0x92, odd[first/8+8])
	assert.EqualValues(t, 1<<5|18, even[first/8+9], "100 in each bin of the spectrum")
	assert.EqualValues(t, 15<<6|63, bits.Get(even, first+208, 10), "E0")
	assert.EqualValues(t, 15<<6|63, bits.Get(even, second+408, 10), "its second half")
	assert.EqualValues(t, 3<<6|61, bits.Get(even, first+248, 10), "A2 is 125 × 8")
	assert.EqualValues(t, 0, bits.Get(even, first+368, 10), "CE2 is 64 in two minor frames")
	assert.EqualValues(t, 14<<6|63, bits.Get(odd, first+368, 10), "CM3 saturates")
	assert.EqualValues(t, 15<<6|10, bits.Get(odd, second+598, 10), "JC, in format L")
	var parity byte
	for bit := 0; bit < 608; bit += 8 {
		parity ^= even[(bit+map[bool]int{true: first, false: second}[bit < 400])/8]
	}
	assert.Zero(t, parity)

	even[first/8+30] ^= 1
	damaged := r.Decode(format.StreamTDM)
	assert.Len(t, damaged.Of("epd"), len(records)-1)
	assert.Equal(t, []string{"checksum"}, problemKindsOf(damaged))
}

func problemKindsOf(records simtest.Records) (kinds []string) {
	for _, p := range records.Of("problem") {
		kinds = append(kinds, p.Value("kind").Text)
	}
	return kinds
}

func TestEPDMotorScansToAndFro(t *testing.T) {
	r := rig(t, sim.Config{})
	r.Send("testbed_tap state=on", "epd_dwell period=1").At(20 * time.Second).Send("epd_motor mode=cease").At(22 * time.Second).Finish()
	records := r.Decode(format.StreamTDM).Of("epd")
	assert.Equal(t, []int64{7, 6, 6, 5, 5, 4, 4, 3, 3, 2, 2, 1, 1, 0, 0, 1, 1, 1, 1, 1}, records.Codes("sector"))
	assert.EqualValues(t, 1, records.Last().Int("ceased"))
}
