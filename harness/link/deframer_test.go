package link

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// Commands here are 8 bytes, and valid only if they are among those that command makes, so junk never is by chance.
var commands = Content{CommandSize: 8, Valid: func(u []byte) bool { return len(u) == 8 && bytes.Equal(u, command(u[2])) }}

func command(n byte) []byte { return []byte{0x16, 0, n, frameEnd, escape, 0, 0x5A, ^n} }

func writeInChunks(t *rapid.T, s *sink, wire []byte) {
	for most := rapid.SampledFrom([]int{1, 3, 20, 5000}).Draw(t, "most"); len(wire) > 0; {
		n := min(len(wire), rapid.IntRange((most+3)/4, most).Draw(t, "chunk"))
		s.write(wire[:n])
		wire = wire[n:]
	}
}

func noise(seed uint64, n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}).Read(b) // it never fails
	return b
}

func TestSplitAndMergedUnitsComeWhole(t *testing.T) {
	awkward := rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte{0, frameEnd, escape, escapedEnd, escapedEscape}))
	rapid.Check(t, func(t *rapid.T) {
		f := rapid.SampledFrom(framings[1:]).Draw(t, "framing")
		units := rapid.SliceOfN(rapid.SliceOfN(awkward, 1, 600), 1, 8).Draw(t, "units")
		var wire []byte
		for _, u := range units {
			wire = f.Append(wire, u)
		}
		s := newSink(f, Content{})
		writeInChunks(t, s, wire)
		require.Equal(t, units, s.units)
		require.Zero(t, s.passed)
	})
}

func TestEveryCommandIsFoundAmongJunk(t *testing.T) {
	for _, f := range framings {
		t.Run(string(f), rapid.MakeCheck(func(t *rapid.T) {
			var wire []byte
			var want [][]byte
			for i := range rapid.IntRange(1, 6).Draw(t, "commands") {
				switch rapid.SampledFrom([]string{"nothing", "junk", "cut", "oversized"}).Draw(t, "before") {
				case "junk":
					wire = append(wire, rapid.SliceOfN(rapid.Byte(), 1, 40).Draw(t, "junk")...)
				case "cut":
					wire = append(wire, f.Append(nil, command(99))[:rapid.IntRange(1, 6).Draw(t, "kept")]...)
				case "oversized":
					wire = f.Append(wire, bytes.Repeat([]byte{rapid.Byte().Draw(t, "fill")}, rapid.IntRange(256, 700).Draw(t, "size")))
				}
				wire, want = f.Append(wire, command(byte(i))), append(want, command(byte(i)))
			}
			s := newSink(f, commands)
			writeInChunks(t, s, wire)
			require.Equal(t, want, slices.DeleteFunc(s.units, func(u []byte) bool { return !commands.Valid(u) }))
		}))
	}
}

func TestABadCommandIsGivenOutOnceToBeRefused(t *testing.T) {
	bad := bytes.Repeat([]byte{0xFF}, 8)
	for _, f := range framings {
		t.Run(string(f), rapid.MakeCheck(func(t *rapid.T) {
			s, units := newSink(f, commands), [][]byte{bad, bad, command(1), bad}
			var wire []byte
			for _, u := range units {
				wire = f.Append(wire, u)
			}
			writeInChunks(t, s, wire)
			s.end(false)
			require.Equal(t, units, s.units)
			require.Zero(t, s.passed)
		}))
	}
}

func TestDelimitedTelemetryLosesAtMostOneUnitToJunk(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := rapid.SampledFrom([]Framing{SLIP, KISS, COBS}).Draw(t, "framing")
		wire := noise(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 300).Draw(t, "junk"))
		units := [][]byte{noise(1, 50), noise(2, 300), noise(3, 7)}
		for _, u := range units {
			wire = f.Append(wire, u)
		}
		if f == COBS { // nothing parts the junk from the first
			units = units[1:]
		}
		s := newSink(f, Content{})
		writeInChunks(t, s, wire)
		require.Equal(t, units, s.units[len(s.units)-len(units):])
	})
}

func TestAnOversizedUnitIsCountedAndPassedOver(t *testing.T) {
	for _, f := range []Framing{SLIP, KISS, COBS} {
		for _, size := range []int{MaxUnit + 1, 5 * MaxUnit} {
			s := newSink(f, Content{})
			for piece := range slices.Chunk(f.Append(f.Append(nil, bytes.Repeat([]byte{0x10}, size)), []byte("next")), 1000) {
				s.write(piece)
			}
			assert.Equal(t, [][]byte{[]byte("next")}, s.units, f)
			assert.GreaterOrEqual(t, s.passed, size, f)
		}
	}
}

func TestLinesComeWholeWhateverEndsThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		wire := bytes.Repeat([]byte("x"), rapid.SampledFrom([]int{0, 3 * MaxUnit}).Draw(t, "oversized"))
		lines := [][]byte{[]byte("a=1"), []byte(`{"b":2}`), []byte("3,4")}
		for _, line := range append(lines, nil) {
			wire = append(append(wire, rapid.SampledFrom([]string{"\n", "\r\n", "\r", "\n\r\n"}).Draw(t, "end")...), line...)
		}
		s, head := newSink(Raw, Content{Text: true}), max(len(wire)-50, 0)
		s.write(wire[:head])
		writeInChunks(t, s, wire[head:])
		require.Equal(t, lines, s.units)
	})
}

func TestADatagramEndsItsUnit(t *testing.T) {
	for _, c := range []Content{commands, {Text: true}} {
		s := deframe(Raw, c, []byte("a=1"))
		s.end(true)
		s.write(command(1))
		s.end(true)
		assert.Equal(t, [][]byte{[]byte("a=1"), command(1)}, s.units)
	}
}

func TestMemoryIsBoundedWhateverComes(t *testing.T) {
	for _, f := range framings {
		for _, c := range []Content{{}, commands, {Text: true}} {
			for _, flood := range [][]byte{noise(1, 4096), make([]byte, 4096), bytes.Repeat([]byte{0x1F}, 4096), bytes.Repeat([]byte{escape}, 4096)} {
				d := deframer{Content: c, framing: f, unit: func([]byte) {}, junk: func(int) {}}
				for range 32 {
					d.write(flood)
					require.LessOrEqual(t, len(d.buffer), chain*(MaxUnit+2), f)
				}
			}
		}
	}
}
