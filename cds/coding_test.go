package cds_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// builtFrames returns frames full of packets with random data, from the frame builder.
func builtFrames(t testing.TB, n int) (frames [][]byte) {
	t.Helper()
	settings, err := sim.Settings{}.Resolve(format.Dictionary)
	require.NoError(t, err)
	codes, err := format.NewCodes(settings)
	require.NoError(t, err)
	channels, random := telemetry.NewChannels(settings, false), sim.NewRandom(1, "frames")
	for number := range n {
		frames = append(frames, channels.Build(codes, number, func() {
			data := make([]byte, format.PWH1.Most)
			for i := range data {
				data[i] = byte(random.Uint32())
			}
			channels.Send(nil, bus.Packet{Type: format.PWH1, Tick: firstRIM * format.RIM, Data: data})
		}).Bytes[:])
	}
	return frames
}

func TestTheConvolutionalCodesGiveTheKnownVector(t *testing.T) {
	const want = "000000D78B093CA1EB9B58F3C54C9762"
	input := []byte{0x03, 0x91, 0x5E, 0xD3}
	assert.Equal(t, want, fmt.Sprintf("%X", format.PacketCode.NewEncoder().Encode(nil, input)))
	assert.Equal(t, want, fmt.Sprintf("%X", format.TDMCode.NewEncoder().Encode(nil, format.SoftwareCode.NewEncoder().Encode(nil, input))))
}

// vcduStarts finds the headers of the first frame's VCDUs: channel 4, numbers 0 to 3, each with a packet at its start.
func vcduStarts(t *testing.T) (starts []int) {
	frame := builtFrames(t, 1)[0]
	for i := range byte(format.VCDUsPerFrame) {
		starts = append(starts, bytes.Index(frame, []byte{4 << 5, 0, i << 1, 0}))
	}
	return starts
}

func TestVCDUsStartWhereTheyFlew(t *testing.T) {
	assert.Equal(t, []int{10, 456, 902, 1356}, vcduStarts(t))
}

func TestVCDUStartsGiveTheFlownArrivalTimes(t *testing.T) {
	file, err := os.ReadFile(simtest.FlightData(t, "galileo/expected_ssi2_ert.csv"))
	require.NoError(t, err)
	rows, err := csv.NewReader(bytes.NewReader(file)).ReadAll()
	require.NoError(t, err)
	rows = slices.DeleteFunc(rows, func(row []string) bool { return row[0] != "test_image_barc.udr" })
	require.Len(t, rows, 200)
	starts := vcduStarts(t)
	arrival := func(n int) int { // in ms, at 160 bit/s
		v := n / format.VCDUDataSize
		return 50 * (format.FrameSize*(v/4) + starts[v%4] + format.VCDUHeaderSize + n%format.VCDUDataSize)
	}
	n := 0
	for i, row := range rows {
		assert.Equal(t, row[3], strconv.Itoa(arrival(n)-arrival(0)), "packet %d", i)
		if n += 330; i%64 == 0 { // an SSI2 packet, and its time (§3.10.5.13.2)
			n += 3
		}
	}
}

// slowProduct multiplies in the field of x⁸ + x⁷ + x² + x + 1.
func slowProduct(a, b int) (product int) {
	for ; b > 0; b >>= 1 {
		product ^= a * (b & 1)
		if a <<= 1; a > 255 {
			a ^= 0x187
		}
	}
	return product
}

func TestEachColumnIsACodewordOfItsOwnStrength(t *testing.T) {
	frame := builtFrames(t, 1)[0]
	assert.Equal(t, "034776C7272895B0", fmt.Sprintf("%X", frame[:8]))
	syndrome := func(column, j int) (sum int) {
		root := 1
		for range 11 * j {
			root = slowProduct(root, 2)
		}
		for row := range 255 {
			sum = slowProduct(sum, root) ^ int(frame[8+8*row+column])
		}
		return sum
	}
	for column, parity := range []int{94, 10, 30, 10, 60, 10, 30, 10} {
		for j := 128 - parity/2; j < 128+parity/2; j++ {
			assert.Zero(t, syndrome(column, j), "column %d, root %d", column, j)
		}
		assert.NotZero(t, syndrome(column, 128+parity/2), "column %d has no more roots", column)
	}
}

func TestTDMModesAreCodedOnTheHighRateChannelAlone(t *testing.T) {
	for command, coded := range map[string]bool{"mode=EHR": true, "mode=ELS": true, "mode=ESS": true, "mode=ESS channel=low": false} {
		r := rig(t, sim.Config{Streams: []string{format.StreamTDM, format.StreamSymbols}, Settings: inMode(t, "NONE")})
		r.Send("6TMCHG " + command).At(100 * time.Second)
		want := r.Streams[format.StreamTDM]
		require.NotEmpty(t, want, command)
		if coded {
			want = format.TDMCode.NewEncoder().Encode(nil, want)
		}
		assert.True(t, bytes.Equal(channel.Modulate(nil, want), r.Streams[format.StreamSymbols]), command)
		agree(t, r, format.StreamSymbols)
	}
}

// mixedModes has every seam between transfer frames, coded TDM, uncoded TDM and KPR.
func mixedModes(t *testing.T) *simtest.Rig {
	r := rig(t, sim.Config{Streams: []string{format.StreamFrames, format.StreamTDM, format.StreamSymbols, format.StreamPackets}, Settings: inMode(t, "EL8")})
	const high, low, packets = "6TMCHG mode=ESS", "6TMCHG mode=ESS channel=low", "6TMCHG mode=EL8"
	at := time.Duration(0)
	for _, command := range []string{high, low, packets, low, high, packets, "power_reset", high, "power_reset"} {
		at += 4 * time.Minute
		r.At(at).Send(command)
	}
	r.At(at + 5*time.Minute).Finish()
	return r
}

func decodeCoding(t testing.TB, stream string, data []byte, chunk int) simtest.Records {
	t.Helper()
	records, err := simtest.Decode(kind, sim.DecoderConfig{Stream: stream, Near: format.UTC(firstRIM * format.RIM)}, data, chunk)
	require.NoError(t, err)
	return records
}

// negatedAndShifted inverts a stream, and puts three bits or symbols before it.
func negatedAndShifted(stream string, data []byte) []byte {
	if stream == format.StreamSymbols {
		data = append(channel.Modulate(nil, []byte{0})[:3*channel.SymbolSize], data...)
		for i := channel.SymbolSize - 1; i < len(data); i += channel.SymbolSize {
			data[i] ^= 0x80
		}
		return data
	}
	shifted := make([]byte, len(data)+1)
	for i, b := range data {
		shifted[i], shifted[i+1] = shifted[i]|^b>>3, ^b<<5
	}
	return shifted
}

func TestMixedModesDecodeAtAnyPolarityShiftAndChunking(t *testing.T) {
	r, isData := mixedModes(t), func(r *sim.Record) bool { return r.Type.Name != "problem" }
	for _, stream := range []string{format.StreamFrames, format.StreamTDM, format.StreamSymbols} {
		want := agree(t, r, stream)
		if stream == format.StreamSymbols {
			assert.Zero(t, want.Of("frame").Sum("passes"), "clean symbols need no Viterbi decoder")
		}
		for _, chunk := range []int{0, 7, 4099} {
			got := decodeCoding(t, "", negatedAndShifted(stream, r.Streams[stream]), chunk)
			for _, record := range got {
				if stream == format.StreamSymbols {
					record.Offset -= 3 * channel.SymbolSize
				}
			}
			require.Equal(t, want.Where(isData).JSON(), got.Where(isData).JSON(), "%s in chunks of %d", stream, chunk)
			assert.Equal(t, want.Of("problem").Codes("missing"), got.Of("problem").Codes("missing"))
		}
	}
}

func TestMixedModesDecodeThroughNoise(t *testing.T) {
	r := mixedModes(t)
	want, symbols := r.Decode(format.StreamSymbols), r.Streams[format.StreamSymbols]
	for _, u := range r.Units[format.StreamSymbols] { // to the coded units only
		if u.CodeRate < 1 {
			channel.AddNoise(symbols[:len(u.Bytes)], 0.5, sim.NewRandom(uint64(len(symbols)), "noise"))
		}
		symbols = symbols[len(u.Bytes):]
	}
	got := agree(t, r, format.StreamSymbols)
	assert.Equal(t, want.Of("problem").JSON(), got.Of("problem").JSON())
	assert.NotContains(t, got.Of("frame").Codes("passes"), int64(0))
}

// weakSymbols returns frames as symbols at an Eb/N0.
func weakSymbols(frames [][]byte, ebN0 float64) []byte {
	symbols := channel.Modulate(nil, format.PacketCode.NewEncoder().Encode(nil, slices.Concat(frames...)))
	channel.AddNoise(symbols, channel.Sigma(ebN0, format.CodeRate), sim.NewRandom(1, "noise"))
	return symbols
}

func TestFeedbackRecoversFramesThatOnePassCannot(t *testing.T) {
	frames := builtFrames(t, 4)
	var got [][]byte
	config := sim.DecoderConfig{Frame: func(b []byte) error { got = append(got, slices.Clone(b)); return nil }}
	// It starts within the first frame, and off the phase of the code.
	records, err := simtest.Decode(kind, config, negatedAndShifted(format.StreamSymbols, weakSymbols(frames, 0.6))[100_000:], 10_007)
	require.NoError(t, err)
	assert.Equal(t, frames[1:], got)
	for _, passes := range records.Of("frame").Codes("passes") {
		assert.Greater(t, passes, int64(1))
	}
}
