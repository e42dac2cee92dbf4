package cds_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

var framesAndPackets = []string{format.StreamFrames, format.StreamPackets}

func withSetting(s sim.Settings, name string, value int64) sim.Settings {
	s[name] = value
	return s
}

func TestENG1(t *testing.T) {
	for mode, c := range map[string]struct {
		efid  byte
		every int
		span  time.Duration
	}{"ZL6": {0b00, 4, 1600 * time.Second}, "AH8": {0b01, 8, 320 * time.Second}, "BA6": {0b10, 32, 80 * time.Second}} {
		r := rig(t, sim.Config{Settings: inMode(t, mode)})
		r.At(c.span * time.Duration(c.every+1)).Finish()
		packets := sent(r, format.ENG1)
		require.Len(t, packets, c.every+1, mode)
		// Timed, APID 56, 356 bytes, number 0; RIM 0x3B84B8, minor frame 0.
		assert.Equal(t, "b8b200"+"3b84b800", hex.EncodeToString(packets[0][:7]))
		assert.Equal(t, "38b201", hex.EncodeToString(packets[1][:3]))
		for i, p := range packets {
			assert.Len(t, p, map[bool]int{true: 363, false: 359}[i%c.every == 0], "%s, packet %d", mode, i)
		}
		for _, bit := range []int{56, 768, 1480, 2192} {
			assert.Equal(t, c.efid, packets[0][bit/8]>>6, mode)
		}
		records := agree(t, r, format.StreamPackets).Of("eng1")
		assert.Equal(t, c.span, records[1].Time.Sub(records[0].Time), "filled in")
	}
}

func TestENG1ChangesRateWithinAPacketAndLosesOneThatIsStopped(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "BA6")})
	r.At(minorFrames(40)).Send("6TMCHG mode=AH8") // after the snapshots of 0 and 30
	r.At(minorFrames(400)).Send("6RTDS source=engineering").At(minorFrames(1000)).Send("6RTSL source=engineering")
	r.At(minorFrames(1400)).Finish()
	records := agree(t, r, format.StreamPackets).Of("eng1")
	require.Len(t, records, 2, "the snapshot of 390 is lost")
	assert.Equal(t, []int64{2, 2, 1, 1}, records[0].Value("rate").Codes)
	assert.Equal(t, []int64{0, 1}, records.Codes("sequence"))
	assert.Equal(t, format.UTC(firstRIM*format.RIM+1002*format.MinorFrame), records[1].Time, "two minor frames after the command")
}

func TestAACS(t *testing.T) {
	constant := func(v float64) sim.Drive { return sim.Drive{Model: signal.Constant(v)} }
	r := rig(t, sim.Config{Drives: map[string]sim.Drive{
		"aacs.rotor_ra": constant(270), "aacs.rotor_dec": constant(0), "aacs.spin": constant(3),
		"aacs.platform_ra": constant(180), "aacs.platform_dec": constant(45), "aacs.platform_twist": constant(-22.5),
	}})
	r.Send("testbed_tap state=on").At(minorFrames(20)).Send("testbed_tap state=off").At(100 * time.Minute).Finish()
	packets := sent(r, format.AACS1)
	require.Len(t, packets, 2)
	// Timed, APID 53, 252 bytes, number 0; RIM 0x3B84B8. At 3 rpm a tick is 27 counts of twist.
	assert.Equal(t, "b57e00"+"3b84b8"+"c000"+"0000"+"0000"+"8000"+"2000"+"f000"+"001b", hex.EncodeToString(packets[0][:20]))
	assert.Equal(t, "350e01", hex.EncodeToString(packets[1][:3]), "the end sends two subpackets")
	first := agree(t, r, format.StreamPackets).Of("aacs1")[0]
	assert.InDelta(t, 3, first.Numbers("spin_rate")[17]/6, 0.06)
	assert.InDelta(t, 60, first.Numbers("rotor_twist")[1], 0.01, "five RIMs are 15⅙ turns")

	// In minor frame 13 the rotor has turned 156°. The words start at bit 4496.
	lpw := r.Units[format.StreamTDM][0].Bytes
	require.Len(t, lpw, 640)
	assert.Equal(t, "0013", hex.EncodeToString([]byte{lpw[4] >> 3, lpw[5] & 0x1F}), "no real-time ID, and LPW's record ID")
	assert.Equal(t, "c000"+"0000"+"6eef"+"8000"+"2000"+"f000"+"0000"+"0000"+"001b"+"6eef"+"4000"+"9111", hex.EncodeToString(lpw[4496/8:][:24]))
	assert.Len(t, agree(t, r, format.StreamTDM).Of("aacs"), 13)
}

func TestLPWSectionsFillTheFrame(t *testing.T) {
	pieces := []format.Piece{{Offset: 0, Size: 96}, {Offset: 96, Size: 704}, {Offset: 2544, Size: 16}}
	for user, section := range format.LPWSections {
		if format.User(user) != format.EUV {
			pieces = append(pieces, section...)
		}
	}
	slices.SortFunc(pieces, func(a, b format.Piece) int { return a.Offset - b.Offset })
	var sizes []int
	end := 0
	for _, p := range pieces {
		assert.Equal(t, end, p.Offset)
		sizes, end = append(sizes, p.Size), end+p.Size
	}
	assert.Equal(t, []int{96, 704, 672, 96, 96, 408, 24, 432, 16, 16, 400, 432, 208, 144, 80, 432, 80, 160, 192, 432}, sizes, "Figure 7A")
}

func TestEveryModeSendsAtItsRate(t *testing.T) {
	rates := map[byte]float64{'1': 8, '2': 20, '3': 32, '4': 40, '5': 60, '6': 80, '7': 120, '8': 160}
	packetized := 0
	for _, mode := range format.Modes {
		if mode.RTS == nil {
			continue
		}
		packetized++
		r := rig(t, sim.Config{Streams: framesAndPackets, Settings: inMode(t, "NONE")})
		effective := r.Try("6TMCHG mode=" + mode.Name).Effective
		if rate := rates[mode.Name[2]]; rate == 0 {
			assert.Empty(t, r.At(5 * time.Minute).Units[format.StreamFrames], mode.Name)
		} else {
			airtime := time.Duration(16384 / rate * 1e9)
			frames := r.At(effective + 128*time.Second + airtime).Units[format.StreamFrames]
			require.NotEmpty(t, frames, mode.Name)
			// The rate starts at the next multiple of 192 minor frames.
			start := minorFrames((firstRIM*91+13+191)/192*192 - firstRIM*91)
			assert.InDelta(t, start+airtime, frames[0].At, float64(10*time.Millisecond), mode.Name)
		}
	}
	assert.Equal(t, 93, packetized, "Table 29")
}

func TestTheRateChangesWithinAFrameAtA128SecondPoint(t *testing.T) {
	const point = (firstRIM*91/192+1)*192 - firstRIM*91
	r := rig(t, sim.Config{Streams: framesAndPackets, Settings: inMode(t, "AL1")})
	r.At(minorFrames(point + 1)).Send("6TMCHG mode=AL8").At(10 * time.Minute)
	frames, slow := r.Units[format.StreamFrames], minorFrames(point+192)
	assert.InDelta(t, slow.Seconds()+(16384-8*slow.Seconds())/160, frames[0].At.Seconds(), 0.01)
	assert.InDelta(t, 102.4, (frames[1].At - frames[0].At).Seconds(), 0.01)
}

func TestFillGoesWhenThereIsNothingElse(t *testing.T) {
	r := rig(t, sim.Config{Streams: framesAndPackets, Settings: withSetting(inMode(t, "ZL6"), "first_vcdu_sequence", 1<<20-1)}).At(4 * time.Minute)
	frame := r.Units[format.StreamFrames][0].Bytes
	// Channel 4, its number, and a first header pointer of 0; then PWH1's APID with the time flag.
	assert.Equal(t, "0000"+"9ffffe00"+"af", hex.EncodeToString(frame[8:15]))
	assert.Equal(t, "80000000"+"af", hex.EncodeToString(frame[456:461]), "the count wraps at 20 bits")
	assert.Len(t, sent(r, format.PWH1), 4)
	assert.Empty(t, agree(t, r, format.StreamFrames).Of("problem"))
}

func TestThePriorityBufferGoesFirst(t *testing.T) {
	r := rig(t, sim.Config{Streams: framesAndPackets, Settings: inMode(t, "BH0")})
	r.At(28 * time.Minute).Send("6TMCHG mode=AL8").At(38 * time.Minute)
	assert.Equal(t, []int64{0, 0, 0, 0, 1, 1}, agree(t, r, format.StreamFrames).Of("frame").Codes("vcid")[:6], "five ENG1 packets fill four VCDUs")
	assert.Empty(t, r.Notices)
}

func TestAFullBufferLosesVCDUsAndTheGroundRecovers(t *testing.T) {
	r := rig(t, sim.Config{Streams: framesAndPackets, Settings: withSetting(inMode(t, "BH0"), "multi_use_buffer", 3)})
	r.At(90 * time.Minute).Send("6TMCHG mode=AH8").At(150 * time.Minute).Finish()
	notices := strings.Join(r.Notices, "\n")
	assert.Contains(t, notices, "the multi-use buffer is full")
	assert.Contains(t, notices, "the priority buffer is full")

	decoded := r.Decode(format.StreamFrames)
	gaps := decoded.Of("problem").JSON()
	assert.Contains(t, gaps, "the VCDU count of channel 0 goes on at")
	assert.Contains(t, gaps, "the VCDU count of channel 1 goes on at")
	assert.NotContains(t, gaps, `"kind":"header"`)
	for _, name := range []string{"eng1", "mag1"} {
		truth := simtest.Records(r.Truths[format.StreamFrames]).Of(name)
		require.Equal(t, truth.Codes("sequence"), decoded.Of(name).Codes("sequence"), "every whole packet, from the first header pointer on")
		assert.Greater(t, truth.Last().Int("sequence"), int64(len(truth)), name)
		for i, got := range decoded.Of(name) {
			assert.True(t, got.Time.Equal(truth[i].Time) || got.Time.IsZero() && truth[i].Unanchored, "%s %d is not given a wrong time", name, i)
		}
	}
}

func TestALostFrameCostsOnlyItsPackets(t *testing.T) {
	r := rig(t, sim.Config{Streams: framesAndPackets, Settings: inMode(t, "BA6")})
	whole := r.At(time.Hour).Finish().Of("eng1")
	stream := r.Streams[format.StreamFrames]
	const lost = 5 * format.FrameSize
	decoded, err := simtest.Decode(kind, sim.DecoderConfig{}, slices.Concat(stream[:lost], stream[lost+format.FrameSize:]), 1000)
	require.NoError(t, err)
	untouched := simtest.Records(r.Truths[format.StreamFrames]).Of("eng1").Where(func(r *sim.Record) bool {
		return r.Offset >= lost+format.FrameSize || slices.MaxFunc(r.Spans, func(a, b sim.Span) int { return int(a.Bit - b.Bit) }).Bit < 8*lost
	})
	assert.Less(t, len(untouched), len(whole))
	assert.Equal(t, untouched.Codes("sequence"), decoded.Of("eng1").Codes("sequence"))
	assert.Contains(t, decoded.Of("problem").JSON(), `"missing":1,"detail":"the frame number goes on at 6, not 5"`)
	assert.Equal(t, whole.Last().Time, decoded.Of("eng1").Last().Time, "the time is known again from number 32")
}

func TestSelectAndDeselect(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "CL8")})
	r.At(35*time.Minute).Send("6RTSL source=euv", "6RTDS source=mag").At(130*time.Minute).Send("6RTSL source=hic", "6RTSL source=mag")
	records := r.At(160 * time.Minute).Finish()
	minutes := func(name string) (all []int) {
		for _, record := range records.Of(name) {
			all = append(all, int(record.Time.Sub(format.UTC(firstRIM*format.RIM)).Minutes()))
		}
		return all
	}
	between := func(minute int) bool { return 35 <= minute && minute < 130 }
	for _, name := range []string{"hic1", "mag1"} {
		assert.False(t, slices.ContainsFunc(minutes(name), between), "%s: %v", name, minutes(name))
		assert.GreaterOrEqual(t, slices.Max(minutes(name)), 130, name)
	}
	require.NotEmpty(t, minutes("euv1"))
	assert.False(t, slices.ContainsFunc(minutes("euv1"), func(minute int) bool { return minute >= 130 }), "selecting HIC deselects EUV")
}

func TestOnlyESSGoesOnTheLowRateChannel(t *testing.T) {
	r := rig(t, sim.Config{})
	assert.Contains(t, r.Try("6TMCHG mode=ELS channel=low").Reason, "carries only ESS")
	assert.Equal(t, sim.Accepted, r.Try("6TMCHG mode=ESS channel=low").Status)
	assert.Contains(t, r.Uplink([]byte{1, 2}).Reason, "8 bytes")
}

func TestKPRFollowsAReset(t *testing.T) {
	r := rig(t, sim.Config{Settings: inMode(t, "ESS")})
	r.At(minorFrames(60)).Send("power_reset")
	assert.Contains(t, r.At(minorFrames(100)).Try("6TMCHG mode=EHR").Reason, "not yet running")
	assert.Contains(t, r.Try("release_kapor").Reason, "not locked out")
	stream := r.At(minorFrames(220)).Streams[format.StreamTDM]
	require.Len(t, stream, 800)
	assert.Equal(t, bytes.Repeat([]byte{0b10101010}, 300), stream[200:500], "a minute at 40 bit/s")
	decoded := agree(t, r, format.StreamTDM)
	assert.Equal(t, []int64{0, 30, 59, 89, 28}, decoded.Of("tdm_frame").Codes("mod91"), "the clock has run on")
	assert.Contains(t, decoded.Of("problem").JSON(), `"kind":"kpr"`)
}

func TestLostMemoryLocksTheCDSOut(t *testing.T) {
	for memory, rate := range map[string]int{"lost": 40, "lost_at_launch": 600} {
		r := rig(t, sim.Config{Settings: inMode(t, "EHR")}).Send("power_reset memory=" + memory).At(minorFrames(900))
		outage := slices.Clone(r.Streams[format.StreamTDM])
		assert.Len(t, outage, rate*600/8, memory)
		assert.Equal(t, memory == "lost", len(slices.Compact(slices.Clone(outage))) == 1, "KPR alternates, and LMF is indeterminate")
		frames := agree(t, r.Send("release_kapor").At(minorFrames(910)), format.StreamTDM).Of("tdm_frame")
		assert.Len(t, frames, 9, memory)
	}
}

func TestOutputDoesNotDependOnStepsStreamsOrChunks(t *testing.T) {
	run := func(step time.Duration, streams ...string) *simtest.Rig {
		r := rig(t, sim.Config{Seed: 3, Streams: streams, Settings: inMode(t, "GL8")})
		for at := time.Duration(0); at < 20*time.Minute; at += step {
			r.At(at)
		}
		r.At(20 * time.Minute).Finish()
		return r
	}
	whole, stepped := run(time.Hour, framesAndPackets...), run(377*time.Millisecond, format.StreamFrames)
	assert.True(t, bytes.Equal(whole.Streams[format.StreamFrames], stepped.Streams[format.StreamFrames]))
	for _, stream := range framesAndPackets {
		want := agree(t, whole, stream).JSON()
		for _, chunk := range []int{1, 777} {
			got, err := simtest.Decode(kind, sim.DecoderConfig{}, whole.Streams[stream], chunk)
			require.NoError(t, err)
			assert.Equal(t, want, got.JSON(), "%s, found by its content, in chunks of %d", stream, chunk)
		}
	}
}

func TestWhatIsNotTelemetry(t *testing.T) {
	packets := rig(t, sim.Config{}).At(20 * time.Minute).Streams[format.StreamPackets]
	for want, c := range map[string]struct {
		stream string
		data   []byte
	}{
		"the input is empty":        {"", nil},
		"try --stream packets":      {format.StreamFrames, packets},
		"is it another computer's?": {"", bytes.Repeat([]byte("not telemetry\n"), 1000)},
	} {
		_, err := simtest.Decode(kind, sim.DecoderConfig{Stream: c.stream}, c.data, 0)
		require.ErrorIs(t, err, sim.ErrNoTelemetry)
		assert.ErrorContains(t, err, want)
	}
}
