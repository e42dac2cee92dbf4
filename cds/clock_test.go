package cds_test

import (
	"encoding/hex"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/sclk"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// minorFrames returns the time in a rig's run at which one starts.
func minorFrames(n int64) time.Duration {
	return format.Ticks.At(n*format.MinorFrame) + time.Microsecond
}

// The MOD91 counts of Tables 7A, 7C and 7E in the order of their frames, and the RIMs of 7C and 7E. Table 7E prints 323 as 232.
var (
	table7A = []int64{
		0, 30, 60, 90, 29, 59, 89, 28, 58, 88, 27, 57, 87, 26, 56, 86, 25, 55, 85, 24, 54, 84, 23, 53, 83, 22, 52, 82, 21, 51, 81,
		20, 50, 80, 19, 49, 79, 18, 48, 78, 17, 47, 77, 16, 46, 76, 15, 45, 75, 14, 44, 74, 13, 43, 73, 12, 42, 72, 11, 41, 71,
		10, 40, 70, 9, 39, 69, 8, 38, 68, 7, 37, 67, 6, 36, 66, 5, 35, 65, 4, 34, 64, 3, 33, 63, 2, 32, 62, 1, 31, 61,
	}
	table7C = []int64{
		0, 29, 58, 87, 25, 54, 83, 21, 50, 79, 17, 46, 75, 13, 42, 71, 9, 38, 67, 5, 34, 63, 1, 30, 59, 88, 26, 55, 84, 22, 51,
		80, 18, 47, 76, 14, 43, 72, 10, 39, 68, 6, 35, 64, 2, 31, 60, 89, 27, 56, 85, 23, 52, 81, 19, 48, 77, 15, 44, 73, 11,
		40, 69, 7, 36, 65, 3, 32, 61, 90, 28, 57, 86, 24, 53, 82, 20, 49, 78, 16, 45, 74, 12, 41, 70, 8, 37, 66, 4, 33, 62,
	}
	table7CRIMs = []int64{
		0, 1, 2, 3, 5, 6, 7, 9, 10, 11, 13, 14, 15, 17, 18, 19, 21, 22, 23, 25, 26, 27, 29, 30, 31, 32, 34, 35, 36, 38, 39,
		40, 42, 43, 44, 46, 47, 48, 50, 51, 52, 54, 55, 56, 58, 59, 60, 61, 63, 64, 65, 67, 68, 69, 71, 72, 73, 75, 76, 77, 79,
		80, 81, 83, 84, 85, 87, 88, 89, 90, 92, 93, 94, 96, 97, 98, 100, 101, 102, 104, 105, 106, 108, 109, 110, 112, 113, 114, 116, 117, 118,
	}
	table7E = []int64{
		0, 54, 17, 71, 34, 88, 51, 14, 68, 31, 85, 48, 11, 65, 28, 82, 45, 8, 62, 25, 79, 42, 5, 59, 22, 76, 39, 2, 56, 19, 73,
		36, 90, 53, 16, 70, 33, 87, 50, 13, 67, 30, 84, 47, 10, 64, 27, 81, 44, 7, 61, 24, 78, 41, 4, 58, 21, 75, 38, 1, 55,
		18, 72, 35, 89, 52, 15, 69, 32, 86, 49, 12, 66, 29, 83, 46, 9, 63, 26, 80, 43, 6, 60, 23, 77, 40, 3, 57, 20, 74, 37,
	}
	table7ERIMs = []int64{
		0, 6, 13, 19, 26, 32, 39, 46, 52, 59, 65, 72, 79, 85, 92, 98, 105, 112, 118, 125, 131, 138, 145, 151, 158, 164, 171, 178, 184, 191, 197,
		204, 210, 217, 224, 230, 237, 243, 250, 257, 263, 270, 276, 283, 290, 296, 303, 309, 316, 323, 329, 336, 342, 349, 356, 362, 369, 375, 382, 389, 395,
		402, 408, 415, 421, 428, 435, 441, 448, 454, 461, 468, 474, 481, 487, 494, 501, 507, 514, 520, 527, 534, 540, 547, 553, 560, 567, 573, 580, 586, 593,
	}
)

// clocks returns the first 91 records' RIMs, from the first of the run, and MOD91 counts.
func clocks(t *testing.T, records simtest.Records) (rims, mod91 []int64) {
	t.Helper()
	require.GreaterOrEqual(t, len(records), 91)
	for _, r := range records[:91] {
		clock := format.Reading(format.Ticks.Before(r.Time.Sub(format.Epoch)))
		rims, mod91 = append(rims, clock.RIM-firstRIM), append(mod91, clock.Mod91)
	}
	return rims, mod91
}

func TestSnapshotsComeInTheOrderOfTables7A7CAnd7E(t *testing.T) {
	var table7ARIMs []int64
	for i := range int64(91) {
		table7ARIMs = append(table7ARIMs, max(i-1, 0)/3)
	}
	for _, c := range []struct {
		mode, stream, record string
		rims, mod91          []int64
	}{
		{"ESS", format.StreamTDM, "tdm_frame", table7ARIMs, table7A},
		{"ELS", format.StreamTDM, "tdm_frame", table7CRIMs, table7C},
		{"BA6", format.StreamPackets, "engineering", table7ARIMs, table7A},
		{"AH6", format.StreamPackets, "engineering", table7CRIMs, table7C},
		{"ZL2", format.StreamPackets, "engineering", table7ERIMs, table7E},
	} {
		r := rig(t, sim.Config{Settings: inMode(t, c.mode)})
		if r.At(minorFrames(format.FramesPerRIM * (c.rims[90] + 10))); c.stream == format.StreamPackets {
			r.Finish()
		}
		rims, mod91 := clocks(t, agree(t, r, c.stream).Of(c.record))
		assert.Equal(t, c.rims, rims, c.mode)
		assert.Equal(t, c.mod91, mod91, c.mode)
	}
}

func TestTDMHeader(t *testing.T) {
	// Bits 1 to 5 of the format ID are Table 1's. The RIM count is 0x3B84B8.
	for mode, want := range map[string]struct{ id, clock string }{"EHR": {"00001", "3b84b8010000"}, "ESS": {"11101", "3b84b81e0000"}, "ELS": {"11110", "3b84b91d0000"}} {
		r := rig(t, sim.Config{Settings: inMode(t, mode)}).At(2 * time.Minute)
		second := r.Units[format.StreamTDM][1].Bytes
		assert.Len(t, second, 100)
		assert.Equal(t, "03915ed3", hex.EncodeToString(second[:4]))
		assert.Equal(t, want.id, bitsOf(second[4])[:5], mode)
		assert.Zero(t, second[5]&0x1F, "nothing is being recorded")
		assert.Equal(t, want.clock, hex.EncodeToString(second[6:12]), mode)
		assert.Empty(t, r.Units[format.StreamPackets])
	}
}

func bitsOf(b byte) (s string) {
	for i := 7; i >= 0; i-- {
		s += string('0' + rune(b>>i&1))
	}
	return s
}

func TestFormatsChangeOnlyAtMultiplesOf13(t *testing.T) {
	for commanded, first := range map[int64]int64{0: 13, 11: 13, 12: 26, 76: 78, 77: 91} {
		r := rig(t, sim.Config{Settings: inMode(t, "NONE")})
		receipt := r.At(minorFrames(commanded)).Try("6TMCHG mode=EHR")
		assert.InDelta(t, minorFrames(first), receipt.Effective, float64(time.Millisecond))
		frames := agree(t, r.At(90*time.Second), format.StreamTDM).Of("tdm_frame")
		assert.Equal(t, first, (frames[0].Int("rim")-firstRIM)*91+frames[0].Int("mod91"), "commanded in %d", commanded)
		assert.Equal(t, (first+1)%91, frames[1].Int("mod91"))
	}
}

// pwh1At is a fill packet with a time of 24 bits of RIM and a MOD91 count.
func pwh1At(sequence byte, rim, mod91 int) []byte {
	return append([]byte{0x80 | 47, 435 >> 1, 0x80 | sequence, byte(rim >> 16), byte(rim >> 8), byte(rim), byte(mod91)}, make([]byte, 435)...)
}

func TestAKernelGivesUTC(t *testing.T) {
	file, err := os.Open(simtest.FlightData(t, "galileo/mk00062b.tsc"))
	require.NoError(t, err)
	defer func() { _ = file.Close() }()
	kernel, err := sclk.Read(file)
	require.NoError(t, err)
	stream := slices.Concat(pwh1At(0, 611753, 0), pwh1At(1, 1071406, 71), pwh1At(2, 3901069, 86))
	records, err := simtest.Decode(kind, sim.DecoderConfig{Clock: kernel}, stream, 0)
	require.NoError(t, err)
	require.Len(t, records, 3)
	assert.WithinDuration(t, time.Date(1990, 1, 343, 22, 29, 16, 1e6, time.UTC), records[0].Time, 6*time.Millisecond)
	assert.WithinDuration(t, time.Date(1991, 1, 301, 16, 30, 0, 0, time.UTC), records[1].Time.Add(600*time.Millisecond), 6*time.Millisecond, "MOD10 9 is 0.6 s on")
	assert.WithinDuration(t, time.Date(1997, 1, 96, 13, 31, 57, 6e8, time.UTC), records[2].Time, 100*time.Millisecond)
}

func TestTwentyBitRIMsAreExtended(t *testing.T) {
	// A MAG1 packet of one vector, whose RIM count reads 1: just after the low 20 bits have wrapped.
	mag := func(sequence byte) []byte {
		return []byte{0x80 | 50, 3, sequence, 0x10, 0x00, 0x01, 5, 0, 0, 0, 0, 0, 0}
	}
	want := format.UTC((4<<20+1)*format.RIM + 5*format.MinorFrame)
	stream := slices.Concat(mag(0), pwh1At(0, 4<<20-2, 0), mag(1))

	records, err := simtest.Decode(kind, sim.DecoderConfig{Stream: format.StreamPackets}, stream, 1)
	require.NoError(t, err)
	assert.Zero(t, records.Of("mag1")[0].Time, "nothing has told the high bits yet")
	assert.Equal(t, want, records.Of("mag1")[1].Time)

	records, err = simtest.Decode(kind, sim.DecoderConfig{Stream: format.StreamPackets, Near: want.AddDate(0, -10, 0)}, stream, 0)
	require.NoError(t, err)
	assert.Equal(t, want, records[0].Time)
}

func TestTheClockRollsOver(t *testing.T) {
	r := rig(t, sim.Config{Start: format.UTC(format.Rollover - format.RIM), Settings: inMode(t, "ESS")}).At(2 * time.Minute)
	frames := agree(t, r, format.StreamTDM).Of("tdm_frame")
	assert.Equal(t, []int64{1<<24 - 1, 0}, slices.Compact(frames.Codes("rim")))
	assert.Equal(t, 20*time.Second*time.Duration(len(frames)-1), frames.Last().Time.Sub(frames[0].Time))
}
