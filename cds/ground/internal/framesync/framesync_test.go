package framesync

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
)

var codes = func() *format.Codes {
	settings, _ := sim.Settings{}.Resolve(format.Dictionary)
	c, _ := format.NewCodes(settings)
	return c
}()

func noise(n int) []byte {
	b, random := make([]byte, n), sim.NewRandom(uint64(n), "noise")
	for i := range b {
		b[i] = byte(random.Uint32())
	}
	return b
}

func transferFrame(number int) []byte {
	return encoded(noise(format.FrameSize + number)[:format.FrameSize], number)
}

func encoded(frame []byte, number int) []byte {
	copy(frame, codes.Sync[:])
	binary.BigEndian.PutUint16(frame[format.SyncSize:], uint16(number))
	for k, code := range codes.ReedSolomon {
		var word [rows]byte
		for row := range word {
			word[row] = frame[8+8*row+k]
		}
		code.Encode(word[:], 1)
		for row, b := range word {
			frame[8+8*row+k] = b
		}
	}
	return frame
}

func tdmFrame(f *format.TDMFormat) []byte {
	return slices.Concat([]byte{0x03, 0x91, 0x5E, 0xD3, byte(f.RealTime << 3), byte(f.Record), 1, 2, 3, 4, 0, 0}, noise(f.Bytes-format.TDMHeaderSize))
}

// garbled spoils n bytes, a step apart.
func garbled(b []byte, from, n, step int) []byte {
	for i, x := range noise(n) {
		b[from+i*step] ^= x | 1
	}
	return b
}

func modulated(frames []byte) []byte {
	return channel.Modulate(nil, format.PacketCode.NewEncoder().Encode(nil, frames))
}

// events lists what is found. Every transfer frame must be right, and the chunks must change nothing.
func events(t *testing.T, stream string, data []byte) string {
	t.Helper()
	run := func(chunk int) string {
		var log []string
		s := New(codes, stream, Sink{
			Frame: func(f *Frame) {
				number := int(binary.BigEndian.Uint16(f.Bytes[format.SyncSize:]))
				require.Equal(t, transferFrame(number), f.Bytes[:])
				log = append(log, fmt.Sprintf("%d@%d", number, f.Offset))
			},
			TDM: func(f *format.TDMFormat, _ []byte, offset int64) {
				log = append(log, fmt.Sprintf("%s@%d", f.Name, offset))
			},
			Problem: func(p sim.Problem) { log = append(log, fmt.Sprintf("%s@%d+%d", p.Kind, p.Offset, p.Bytes)) },
		})
		for part := range slices.Chunk(data, chunk) {
			s.Write(part, false)
		}
		s.Write(nil, true)
		return fmt.Sprint(log)
	}
	whole := run(len(data))
	assert.Equal(t, whole, run(3), "in chunks")
	return whole
}

func TestDamagedTransferFrames(t *testing.T) {
	const mended, refused = "[0@0 1@2048 2@4096]", "[0@0 uncorrectable@2048+2048 2@4096]"
	second := func() []byte { return transferFrame(1) }
	for name, c := range map[string]struct {
		middle []byte
		want   string
	}{
		"four errors in a weak codeword":     {garbled(second(), 9, 4, 80), mended},
		"five, which could be chance":        {garbled(second(), 9, 5, 80), refused},
		"47 in the strongest":                {garbled(second(), 8, 47, 16), mended},
		"a burst of seven rows, by erasures": {garbled(second(), 800, 56, 1), mended},
		"a burst of ten rows":                {garbled(second(), 800, 80, 1), refused},
		"no marker":                          {garbled(second(), 0, 8, 1), mended},
		"junk of two rows":                   {append(noise(16), second()...), "[0@0 junk@2048+16 1@2064 2@4112]"},
		"cut short":                          {second()[:1000], "[0@0 truncated@2048+1000 2@3048]"},
		"cut within its parity":              {second()[:2030], "[0@0 1@2048 2@4078]"},
		"a row lost, which rotates it":       {slices.Delete(second(), 16, 24), "[0@0 truncated@2048+2040 2@4088]"},
		"a row gained":                       {slices.Insert(second(), 16, noise(8)...), "[0@0 truncated@2048+8 1@2056 2@4104]"},
		"silence after the marker":           {append(second()[:12], make([]byte, 2036)...), refused},
	} {
		assert.Equal(t, c.want, events(t, format.StreamFrames, slices.Concat(transferFrame(0), c.middle, transferFrame(2))), name)
	}
}

func TestNoMiscorrectionIsPassedOn(t *testing.T) {
	var data []byte
	for i := range 600 { // about five of these lie within five errors of another codeword
		data = append(data, garbled(transferFrame(1), 9+8*(i%100), 6+i/100, 8+8*(i%7))...)
	}
	assert.NotContains(t, events(t, format.StreamFrames, data), " 1@")
}

func TestASlippedFrameOfSteadyDataIsRefused(t *testing.T) {
	frame := make([]byte, format.FrameSize)
	frame[10], frame[456], frame[902], frame[1356] = 0x80, 0x80, 0x80, 0x80
	slipped := slices.Delete(encoded(frame, 1), 20, 21)
	assert.Equal(t, "[truncated@0+2047 2@2047]", events(t, format.StreamFrames, append(slipped, transferFrame(2)...)))
}

func TestTheSearchGoesBackForFramesWithoutMarkers(t *testing.T) {
	data := slices.Concat(noise(5), garbled(transferFrame(0), 0, 8, 1), garbled(transferFrame(1), 0, 8, 1), transferFrame(2))
	assert.Equal(t, "[junk@0+5 0@5 1@2053 2@4101]", events(t, format.StreamFrames, data))

	symbols := modulated(slices.Concat(transferFrame(0), transferFrame(1)))
	channel.AddNoise(symbols, channel.Sigma(1.5, format.CodeRate), sim.NewRandom(1, "noise"))
	clear(symbols[:markerSymbols*channel.SymbolSize])
	assert.Equal(t, "[0@0 1@262144]", events(t, format.StreamSymbols, symbols))
}

func TestFalseMarkersCostFewViterbiPasses(t *testing.T) {
	s := New(codes, format.StreamSymbols, Sink{Problem: func(sim.Problem) {}})
	s.Write(modulated(bytes.Repeat(slices.Concat(codes.Sync[:], noise(11)), 150)), true)
	assert.Positive(t, s.transfer.repaid)
	assert.LessOrEqual(t, s.transfer.repaid, s.end+(mostFailures+1)*s.transfer.length/2)
}

func TestDamagedTDMFrames(t *testing.T) {
	ess, lpw, kpr := tdmFrame(format.ESS), tdmFrame(format.LPW), bytes.Repeat([]byte{format.KPRByte}, 300)
	for want, data := range map[string][]byte{
		"[ESS@0]":                                   ess,
		"[ESS@0 kpr@100+300 ESS@400]":               slices.Concat(ess, kpr, ess),
		"[junk@0+50 ESS@50 junk@150+70]":            slices.Concat(noise(50), ess, noise(70)),
		"[ESS@0 truncated@100+200 ESS@300 ESS@400]": slices.Concat(ess, lpw[:200], ess, ess),
		"[LPW@0 truncated@640+50]":                  slices.Concat(lpw, ess[:50]),
		"[ESS@0 ESS@100 ESS@200]":                   slices.Concat(ess, []byte{0x1C}, ess[1:], ess),
		"[ESS@0 junk@100+100 ESS@200]":              slices.Concat(ess, noise(4), ess[4:], ess),
		"[LPW@0 LPW@640]":                           slices.Concat(lpw[:100], ess, lpw[200:], lpw),
	} {
		assert.Equal(t, want, events(t, format.StreamTDM, data))
	}
	// Beside junk, KPR's edges are known to within a few bytes.
	assert.Regexp(t, `^\[kpr@0\+(29|30). junk@\S+ kpr@(69|70).\+\S+ ESS@1000]$`, events(t, format.StreamTDM, slices.Concat(kpr, noise(400), kpr, ess)))
}

func TestDetect(t *testing.T) {
	frames, tdm := slices.Concat(transferFrame(0), transferFrame(1)), bytes.Repeat(tdmFrame(format.ESS), 3)
	for name, c := range map[string]struct {
		head []byte
		want string
	}{
		"frames":              {frames[:256], format.StreamFrames},
		"frames, from within": {frames[100:], format.StreamFrames},
		"TDM, from within":    {tdm[30:], format.StreamTDM},
		"KPR":                 {bytes.Repeat([]byte{0x55}, 1024), format.StreamTDM},
		"symbols":             {modulated(frames)[:1024], format.StreamSymbols},
		"uncoded symbols":     {channel.Modulate(nil, tdm)[400:], format.StreamSymbols},
		"noise":               {noise(1 << 16), ""},
		"bytes like floats":   {bytes.Repeat([]byte{0x3F}, 4096), ""},
		"nothing":             {nil, ""},
	} {
		assert.Equal(t, c.want, Detect(codes, c.head), name)
	}
}

func TestMemoryStaysFlat(t *testing.T) {
	s, junk := New(codes, format.StreamFrames, Sink{Problem: func(sim.Problem) {}}), noise(4096)
	for range 100 {
		s.Write(junk, false)
	}
	assert.Less(t, len(s.hard), 12*format.FrameSize)
}
