package dpu_test

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

func TestRecordedPacketsWaitForAPass(t *testing.T) {
	rig := fly(t, sim.Config{Settings: sim.Settings{"pass_period": 600, "dump_rate": 16000}})
	rig.At(5 * minute).Send("dump_parameters")
	all := rig.At(15 * minute).Finish()
	var dumped, last time.Duration
	var bytes int
	for _, u := range rig.Units["packets"] {
		switch apid := int(u.Bytes[1]); {
		case apid == format.APIDStatus:
			sent := start.Add(u.At).Unix() - format.Epoch.Unix()
			assert.InDelta(t, sent%86400, bits.Get(u.Bytes, 64, 24), 1, "VC0 goes at once")
		case apid == format.APIDSubcom && u.At < 15*minute:
			if dumped == 0 {
				dumped = u.At
			}
			bytes, last = bytes+len(u.Bytes), u.At
		}
	}
	assert.Equal(t, 10*minute+format.Tick, dumped)
	assert.InEpsilon(t, 16000, 8*float64(bytes)/(last-dumped).Seconds(), 0.02)
	assert.Len(t, all.Of("low_res_rates"), 150, "the last pass brings the rest")
	assert.Equal(t, []int64{0, 0}, all.Of("parameter_dump").Codes("sequence"), "on VC0 and on VC2")
	assert.Empty(t, all.Of("problem"))
}

func TestFullRecorderLosesTheNewest(t *testing.T) {
	rig := fly(t, sim.Config{Truth: true, Settings: sim.Settings{"recorder_size": 3000}})
	all := rig.At(5 * minute).Send("start_ground_pass").At(6 * minute).Finish()
	assert.Equal(t, start, all.Of("low_res_rates")[0].Time)
	assert.Empty(t, between(all.Of("low_res_rates"), 4*minute, 294*second))
	assert.Equal(t, []string{"the recorder is full, and loses packets until the next pass"}, rig.Notices)
	assertGapsAreForetold(t, rig, all)
}

func TestBuffersArePaddedPackets(t *testing.T) {
	rig := fly(t, sim.Config{Streams: []string{"buffers", "packets"}})
	rig.At(minute).Finish()
	var cut, packets []string
	for buffer := range slices.Chunk(rig.Streams["buffers"], 512) {
		n := int(binary.BigEndian.Uint16(buffer[4:])) + 7
		assert.Equal(t, make([]byte, 512-n), buffer[n:])
		assert.Zero(t, n%2)
		cut = append(cut, string(buffer[:n]))
	}
	for _, u := range rig.Units["packets"] {
		packets = append(packets, string(u.Bytes))
	}
	assert.ElementsMatch(t, cut, packets)
	assert.NotEqual(t, cut, packets, "the ground gets them in another order")
}

func TestCRCCheckValue(t *testing.T) {
	assert.EqualValues(t, 0x29B1, format.CRC(format.CRCStart, []byte("123456789")))
}

func TestFrameBytes(t *testing.T) {
	rig := fly(t, sim.Config{Streams: []string{"frames"}, Settings: sim.Settings{"frame_length": 32, "final_pass": 0}})
	rig.At(second)
	frames := len(rig.Units["frames"])
	rig.Uplink(badCommand)
	rig.At(2 * second)
	var got []string
	for _, u := range rig.Units["frames"][frames:] {
		got = append(got, hex.EncodeToString(u.Bytes))
	}
	// 218 bytes of housekeeping and status and 22 of fill took ten frames. The error echo, 30 bytes, starts
	// the eleventh; in the twelfth an idle packet starts at 6. The CRCs are from Python's binascii.crc_hqx.
	assert.Equal(t, []string{
		strings.ReplaceAll("1acffc1d 0a50 0a 0a 1800 0828c0000017 22c3002a31000000 0a41 0000 0001 0001 ffff 97a0", " ", ""),
		strings.ReplaceAll("1acffc1d 0a50 0b 0b 1806 ffffffffffff 07ffc000000b 555555555555555555555555 8dde", " ", ""),
	}, got)
}

func TestFramesOfAnyLengthCarryTheSamePackets(t *testing.T) {
	for _, length := range []int64{32, 33, 104, 226, 229, 1115, 2048} {
		rig := fly(t, sim.Config{Truth: true, Streams: []string{"packets", "frames"}, Settings: sim.Settings{"frame_length": length, "dump_rate": 4000}})
		packets := rig.At(2 * minute).Send("start_ground_pass").At(4 * minute).Finish()
		frames, err := simtest.Decode(kind, sim.DecoderConfig{}, rig.Streams["frames"], 0)
		require.NoError(t, err)
		require.Equal(t, simtest.Records(rig.Truths["frames"]).JSON(), frames.JSON(), length)

		content := func(rs simtest.Records) (all []string) {
			for _, r := range rs {
				all = append(all, string(r.Bytes))
			}
			slices.Sort(all)
			return all
		}
		require.Equal(t, content(packets), content(frames), length)
		for i, truth := range rig.Truths["frames"] {
			last := len(frames[i].Bytes) - 1
			require.Equal(t, frames[i].Bytes[last], rig.Streams["frames"][truth.StreamBit(8*last)/8])
		}
	}
}
