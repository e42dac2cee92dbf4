package cds_test

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// engAt returns the time at which so many minor frames have ended.
func engAt(frames int64) time.Duration {
	return format.Ticks.At(frames*format.MinorFrame) + time.Microsecond
}

// engConfig is for a run in a TDM mode, with some channels held at a value.
func engConfig(t *testing.T, mode string, settings sim.Settings, levels map[string]float64) sim.Config {
	t.Helper()
	c := sim.Config{Settings: inMode(t, mode), Streams: []string{format.StreamTDM}, Drives: map[string]sim.Drive{}}
	for name, value := range settings {
		c.Settings[name] = value
	}
	for name, level := range levels {
		c.Drives["eng."+name] = sim.Drive{Model: signal.Constant(level)}
	}
	return c
}

// engHex returns the bytes of the nth TDM frame from first to last, counted from 1 as the specification does.
func engHex(r *simtest.Rig, n, first, last int) string {
	return hex.EncodeToString(r.Units[format.StreamTDM][n].Bytes[first-1 : last])
}

// engDecoded returns the engineering records of the stream tdm, once they have been checked against the truth.
func engDecoded(t *testing.T, r *simtest.Rig) simtest.Records {
	t.Helper()
	return agree(t, r, format.StreamTDM).Of("engineering")
}

func TestEngineeringChannelsNeverOverlap(t *testing.T) {
	for _, s := range []sim.Settings{{}, {"aacs_packets": 1, "launch_map": 1}} {
		for number := range int64(format.EngMaps) {
			m := format.LoadedEngMap(s, number)
			for mod91 := range int64(format.FramesPerRIM) {
				end := 0
				for _, slot := range format.EngSlots(nil, mod91, m.Slots(s), false) {
					if slot.At < end {
						t.Fatalf("%s overlaps the channel before it in frame %d of map %d", slot.Name, mod91, number)
					}
					end = slot.At + slot.Bytes
				}
				require.LessOrEqual(t, end, format.EngineeringSize)
			}
		}
	}
}

func TestEngineeringBitFieldsNeverOverlap(t *testing.T) {
	r := sim.NewRecord(format.EngineeringRecord)
	for _, c := range format.EngChannels {
		require.Contains(t, []int{1, 2, 3, 4}, c.Size, c.Name)
		slot, first := format.EngSlot{EngChannel: c, Bytes: c.Size}, r.Type.Index(c.Name)
		for bit := range 8 * c.Size {
			r.Values[first].Clear()
			slot.Put(r.Values, 1<<bit)
			owners := 0
			for i := first + 1; i < len(r.Values) && strings.HasPrefix(r.Type.Fields[i].Name, c.Name+"_"); i++ {
				owners += int(min(r.Values[i].Codes[0], 1))
			}
			require.LessOrEqual(t, owners, 1, "bit %d of %s", bit, c.Name)
		}
	}
}

func TestEngineeringChannelsThatTheScanLeavesUnclearAreAssumed(t *testing.T) {
	for name, unclear := range map[string]bool{
		"e0161": true, "e0164": true, "e0189": true, "e0973_reset": true, "e1290": true, "e1304": true, "e1383": true, "e1454": true, "s1890": true,
		"e0024": false, "e0169_reset": false, "e0226": false, "e1405": false,
	} {
		assert.Equal(t, unclear, format.EngineeringRecord.Field(name).Source.Basis == dict.BasisAssumed, name)
	}
}

func TestEngineeringFrameHasTheFiguresPlaces(t *testing.T) {
	// Row 6 of every deck, and then map 3 with the AACS packets for the low rates.
	r := rig(t, engConfig(t, "EHR", nil, map[string]float64{
		"e0168": 0x01, "e0169": 0x120304, "e0507": 0x05, // HLM 1A
		"e0086": 0x06, "e0082": 0x07, "e1615": 0x08, "e0424": 0x09, "e0078": 0x0A, "e0089": 0x0B, "e0448": 0x0C, "e0449": 0x0D, // LLM 1A, 2A
		"e0668": 0x0E, "e0669": 0x0F1011, "e1007": 0x12, // HLM 1B
		"e0026": 0x13, "e0025": 0x14, "e1609": 0x15, "e0033": 0x16, "e0948": 0x19, "e0949": 0x1A, // LLM 1B, 2B
		"e1220": 0x1B1C, "e1204": 0x1D1E, "e1205": 0x1F20, "e1329": 0x2122, "e1304": 0x2324, // AACS
		"e0024": 0x31, "e0042": 0x32, "e0031": 0x33, "e0034": 0x34, "e0038": 300, "e0080": 0x38, "e1635": 0x39, "e0090": -4,
		"e0022": 0x3B, "e0027": 0x3C, "e1420": 0x4142, "e1419": 0x4344, "e1454": 0x45, "e1405": 0x5152, "e1406": 0x5354, "e1346": 0x55,
	})).At(engAt(7))
	assert.Equal(t, "0112030405"+"060708090a0b"+"0c0d"+"0e0f101112"+"131415160000"+"191a"+"1b1c1d1e1f2021222324000000000000"+"00", engHex(r, 6, 13, 55))
	assert.Equal(t, "31323334ff"+"0a06383900"+"133b3c0000"+"4142434445", engHex(r, 6, 56, 75), "values out of range are held at its ends")
	assert.Equal(t, "5152535455", engHex(r, 6, 96, 100))

	last := engDecoded(t, r).Last()
	assert.Equal(t, []int64{6, 0x120304, 0x4344}, []int64{last.Int("mod91"), last.Int("e0169"), last.Int("e1419")})
	assert.Equal(t, []int64{0, 1, 1, 1}, []int64{last.Int("e0169_memory_lost"), last.Int("e0169_reset"), last.Int("e0169_bus_parity"), last.Int("e0169_hcd_write")})
	assert.False(t, last.Value("e0164").Present, "it is in rows 0 and 84")
}

func TestEveryPlacedChannelComesBack(t *testing.T) {
	levels := map[string]float64{}
	for _, c := range format.EngChannels {
		levels[c.Name] = float64((int64(c.Index+1) * 0x9E3779B1) & (1<<(8*c.Size) - 1))
	}
	seen := map[string]bool{}
	check := func(settings sim.Settings, frames int64, commands ...string) {
		r := rig(t, engConfig(t, "EHR", settings, levels)).Send(commands...).At(engAt(frames))
		for _, record := range r.Decode(format.StreamTDM).Of("engineering") {
			for _, c := range format.EngChannels {
				if v := record.Value(c.Name); v.Present {
					seen[c.Name] = true
					require.EqualValues(t, levels[c.Name], v.Codes[0], c.Name)
				}
			}
		}
	}
	check(nil, format.FramesPerRIM)
	packet, err := format.Dictionary.Setting("known_packet9")
	require.NoError(t, err)
	for list := range int64(2) {
		for _, p := range packet.States[1:] {
			check(sim.Settings{"aacs_packets": list, "map": 1, "known_sequence": 1, "known_packet9": p.Value}, 2, "change_map map=1 position=9 packet="+p.Name)
		}
	}
	for _, c := range format.EngChannels {
		placed := !strings.Contains(format.EngineeringRecord.Field(c.Name).Doc, "only as a single identifier")
		assert.Equal(t, placed, seen[c.Name], c.Name)
	}
}

func TestChannelsAreSampledAtTheirTimes(t *testing.T) {
	c := engConfig(t, "EHR", nil, nil)
	// These count steps of 6⅔ ms from the start of minor frame 2, or whole minor frames.
	steps := sim.Drive{Model: signal.Ramp{From: engAt(2), To: engAt(4), After: 200}}
	frames := sim.Drive{Model: signal.Ramp{To: engAt(250), After: 250}}
	c.Drives = map[string]sim.Drive{"eng.e0024": steps, "eng.e0023": steps, "eng.e0090": steps, "eng.e1405": steps, "eng.e0322": frames, "eng.e0423": frames}
	r := rig(t, c).At(engAt(190))
	all := engDecoded(t, r)
	assert.EqualValues(t, 100-97, all[3].Int("e0023"), "S1S: 646⅔ ms before")
	assert.EqualValues(t, 100-87, all[3].Int("e0024"), "S2S, its first place: 580 ms before")
	assert.Equal(t, "00", engHex(r, 3, 56, 56), "its second, at position 1 of timing A: 666⅔ ms before")
	assert.EqualValues(t, 100-10, all[3].Int("e0090"), "position 5 of timing C: 66⅔ ms before")
	assert.EqualValues(t, 100, all[3].Int("e1405"), "AACS: in RTI 0")
	assert.Equal(t, []int64{0, 89, 89, 180}, []int64{all[85].Int("e0322"), all[92].Int("e0322"), all[176].Int("e0322"), all[183].Int("e0322")}, "software")
	assert.EqualValues(t, 92, all[93].Int("e0423"), "the tape's position: in the minor frame before")
}

func TestMapsChangeAtTheStartOfARIM(t *testing.T) {
	r := rig(t, engConfig(t, "EHR", nil, map[string]float64{"e0023": 0x77, "e1383": 0xABCD}))
	r.At(engAt(5)).Send("select_map map=1")
	r.At(engAt(95)).Send("change_map map=1 position=1 packet=llm1a_03 timing=B", "change_map map=1 position=2 packet=spare")
	r.At(engAt(200)).Send("reload_map map=1").At(engAt(274))
	// Bits 7 to 11 of the format identifier, after EHR's 00001 and a 0.
	for frame, fid := range map[int]string{90: "0b00", 91: "0900", 181: "0900", 182: "0920", 272: "0920", 273: "0900"} {
		assert.Equal(t, fid, engHex(r, frame, 5, 6), "frame %d", frame)
	}
	assert.Equal(t, "0077000000"+"0000000000", engHex(r, 182, 56, 65))
	all := engDecoded(t, r)
	assert.EqualValues(t, 0xAB, all[91].Int("e1383_left"))
	assert.False(t, all[91].Value("e1383").Present)
	assert.False(t, all[182].Value("e0023").Present, "the ground cannot know a changed map")
	assert.EqualValues(t, 0x77, all[182].Value("packets_1_to_7").Codes[1])
}

func TestMapSequenceNumberSkipsZero(t *testing.T) {
	r := rig(t, engConfig(t, "ESS", nil, nil))
	for i := range int64(9) {
		r.At(engAt(i * format.FramesPerRIM)).Send("change_map map=3 position=1 packet=aacs_0" + string(rune('1'+i)))
	}
	r.At(engAt(9 * format.FramesPerRIM))
	assert.Equal(t, []int64{1, 2, 3, 4, 5, 6, 7, 1, 2}, slices.Compact(agree(t, r, format.StreamTDM).Of("tdm_frame").Codes("map_sequence")))
}

func TestSingleIdentifierMode(t *testing.T) {
	c := engConfig(t, "EHR", sim.Settings{"known_sequence": 1, "known_channel": 18}, nil)
	c.Drives["eng.e0018"] = sim.Drive{Model: signal.Ramp{To: engAt(1), After: 100}}
	r := rig(t, c).Send("single_identifier channel=18").At(engAt(2))
	// 100 less each time of Table A2.2.5, in steps of 6⅔ ms.
	assert.Equal(t, "0014283c50"+"05192d4155"+"0a1e32465a"+"0f23374b5f"+"02162a3e52"+"091d314559"+"0c2034485c"+"13273b4f63"+"1f22242526", engHex(r, 1, 56, 100))
	assert.EqualValues(t, 0, engDecoded(t, r).Last().Int("e0018_undervoltage"))
	assert.Contains(t, r.Try("single_identifier channel=1417").Reason, "use flood_channel")
	assert.Contains(t, r.Try("single_identifier channel=1999").Reason, "no channel E-1999")
}

func TestResetGoesToMapZero(t *testing.T) {
	r := rig(t, engConfig(t, "EHR", nil, nil)).Send("change_map map=0 position=4 packet=aacs_01").At(engAt(1)).Send("power_reset").At(engAt(190))
	decoded := agree(t, r, format.StreamTDM)
	assert.Equal(t, []int64{3, 0}, slices.Compact(decoded.Of("tdm_frame").Codes("map")))
	assert.EqualValues(t, 1, decoded.Of("tdm_frame").Last().Int("map_sequence"), "the change is kept")
	assert.Equal(t, []int64{1}, slices.Compact(decoded.Of("engineering").Codes("e0169_reset")))
	assert.EqualValues(t, 2, decoded.Of("engineering").Codes("e0162")[1])

	r.Send("power_reset memory=lost").At(engAt(220)).Send("release_kapor").At(engAt(290))
	decoded = agree(t, r, format.StreamTDM)
	assert.EqualValues(t, 0, decoded.Of("tdm_frame").Last().Int("map_sequence"))
	assert.Equal(t, []int64{0, 1}, slices.Compact(decoded.Of("engineering").Codes("e0169_memory_lost")))
}

func TestCommandsAreAccountedForInTheNextRIM(t *testing.T) {
	r := rig(t, engConfig(t, "EHR", nil, nil)).Send("select_map map=3", "select_map map=3")
	r.Try("release_kapor")
	r.Uplink([]byte{0x12, 3, 0, 0, 0, 0, 0, 0xFF})
	r.At(engAt(90)).Uplink([]byte{0x55, 1, 2}) // too late for the sample at MOD91 89
	all := engDecoded(t, r.At(engAt(3*format.FramesPerRIM)))
	for name, want := range map[string][]int64{
		"e0162": {0, 2}, "e0662": {0, 2}, "e0163": {0, 2, 3}, "e0164": {0, 1}, "e0165": {0}, "real_time_commands": {0, 2}, "heartbeat": {0, 1, 2},
		"e0161_number": {0, 4, 5}, "e0161_rejected": {0, 1}, "e0661_start_error": {0, 1}, "message_type": {0, 0x12, 0x55}, "message_frames": {0, 1},
	} {
		assert.Equal(t, want, slices.Compact(all.Codes(name)), name)
	}
}

func TestEngineeringTestPatternAgreesWithTheBytes(t *testing.T) {
	r := rig(t, engConfig(t, "EHR", sim.Settings{dict.TestPattern.Name: 1, "map": 1}, nil)).Send("6MROH user=aacs_a address=0 blocks=9 rate=EHR").At(engAt(100))
	all := engDecoded(t, r)
	assert.Subset(t, all.Codes("e1304"), []int64{0, 0xFFFF})
	assert.Subset(t, all.Codes("e0067_ius_attached"), []int64{0, 1})
	assert.Equal(t, engHex(r, 10, 19, 19), engHex(r, 10, 56, 56), "E-0024 is in both")
}

func TestEngineeringComesInENG1Packets(t *testing.T) {
	c := engConfig(t, "BA6", nil, map[string]float64{"e0042": 99})
	c.Streams = []string{format.StreamPackets}
	r := rig(t, c).Send("6MROH user=mag address=0 blocks=3 rate=ESS").At(3 * time.Minute)
	r.Finish()
	decoded := agree(t, r, format.StreamPackets)
	assert.Equal(t, []int64{0, 30, 60, 90, 29, 59, 89, 28}, decoded.Of("engineering").Codes("mod91"))
	assert.Equal(t, []int64{99, 99, 99, 99, 99}, decoded.Of("engineering").Codes("e0042"))
	assert.Equal(t, []int64{0, 32, 64}, decoded.Of("memory_readout").Codes("address"))
}
