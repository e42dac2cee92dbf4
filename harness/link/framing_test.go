package link

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var framings = []Framing{Raw, SLIP, KISS, COBS, Length}

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

// counting returns the bytes from first to last, in hexadecimal.
func counting(first, last int) string {
	var b []byte
	for i := first; i <= last; i++ {
		b = append(b, byte(i))
	}
	return hex.EncodeToString(b)
}

// sink collects what a deframer finds.
type sink struct {
	deframer
	units  [][]byte
	passed int
}

func newSink(f Framing, c Content) *sink {
	s := &sink{}
	s.deframer = deframer{
		Content: c, framing: f, junk: func(n int) { s.passed += n }, unit: func(u []byte) { s.units = append(s.units, slices.Clone(u)) },
	}
	return s
}

func deframe(f Framing, c Content, wire []byte) *sink {
	s := newSink(f, c)
	s.write(wire)
	return s
}

func checkBothWays(t *testing.T, f Framing, wires map[string]string) {
	t.Helper()
	for unit, wire := range wires {
		assert.Equal(t, unhex(wire), f.Append(nil, unhex(unit)))
		assert.Equal(t, [][]byte{unhex(unit)}, deframe(f, Content{}, unhex(wire)).units)
	}
}

// RFC 1055 has no sample bytes, so these follow its text and its code: END is octal 300, ESC 333, ESC_END 334, ESC_ESC 335.
func TestSLIPFollowsRFC1055(t *testing.T) {
	assert.Equal(t, []byte{0o300, 0o333, 0o334, 0o333, 0o335, 0o334, 0o335, 0o300}, SLIP.Append(nil, []byte{0o300, 0o333, 0o334, 0o335}))
	checkBothWays(t, SLIP, map[string]string{"01 00 02": "C0 01 00 02 C0", "C0": "C0 DB DC C0", "DB DC": "C0 DB DD DC C0", "DB C0": "C0 DB DD DB DC C0"})
	assert.Equal(t, [][]byte{{1}, {2}}, deframe(SLIP, Content{}, unhex("01 C0 C0 C0 02 C0")).units, "the first END is optional, and empty packets are ignored")
	assert.Equal(t, [][]byte{{0x41}}, deframe(SLIP, Content{}, unhex("C0 DB 41 C0")).units, "a needless escape leaves its byte")
}

func TestKISSFollowsItsPaper(t *testing.T) {
	checkBothWays(t, KISS, map[string]string{"54 45 53 54": "C0 00 54 45 53 54 C0", "C0 DB": "C0 00 DB DC DB DD C0"})
	assert.Equal(t, [][]byte{[]byte("Hello")}, deframe(KISS, Content{}, unhex("C0 50 48 65 6C 6C 6F C0")).units, "data on port 5")
	assert.Equal(t, [][]byte{{1}}, deframe(KISS, Content{}, unhex("C0 DB DC 01 C0")).units, "the type byte of port 12 is itself escaped")
	settings := deframe(KISS, Content{}, unhex("C0 01 32 C0 C0 02 3F C0 C0 FF C0")) // TXDELAY, P and Return
	assert.Empty(t, settings.units)
	assert.Zero(t, settings.passed)
}

func TestCOBSGivesTheWellKnownVectors(t *testing.T) {
	checkBothWays(t, COBS, map[string]string{
		// The start of an IP packet, as in the paper of Cheshire and Baker.
		"45 00 00 2C 4C 79 00 00 40 06 4F 37": "02 45 01 04 2C 4C 79 01 05 40 06 4F 37 00",

		"00": "01 01 00", "00 00": "01 01 01 00", "00 11 00": "01 02 11 01 00",
		"11 22 00 33": "03 11 22 02 33 00", "11 22 33 44": "05 11 22 33 44 00", "11 00 00 00": "02 11 01 01 01 00",

		counting(1, 254):          "FF" + counting(1, 254) + "00",
		counting(0, 254):          "01 FF" + counting(1, 254) + "00",
		counting(1, 255):          "FF" + counting(1, 254) + "02 FF 00",
		counting(2, 255) + "00":   "FF" + counting(2, 255) + "01 01 00",
		counting(3, 255) + "0001": "FE" + counting(3, 255) + "02 01 00",
	})
	assert.Equal(t, [][]byte{unhex(counting(1, 254))}, deframe(COBS, Content{}, unhex("FF"+counting(1, 254)+"01 00")).units, "some encoders add an empty block")
	cut := deframe(COBS, Content{}, unhex("05 11 22 00"))
	assert.Empty(t, cut.units)
	assert.Equal(t, 3, cut.passed)
}

func TestLengthFollowsRFC4571(t *testing.T) {
	long := strings.Repeat("AB", 0x0102)
	checkBothWays(t, Length, map[string]string{"AA": "00 01 AA", "00 00 00": "00 03 00 00 00", long: "01 02" + long})
	assert.Equal(t, [][]byte{{0xAA}, {0xBB}}, deframe(Length, Content{}, unhex("0001 AA 0000 0001 BB")).units, "a length of 0 is a null packet")
}

func TestTheLongestUnitSurvivesEveryFraming(t *testing.T) {
	for _, f := range framings {
		for _, b := range []byte{0, frameEnd, escape, 0xFF} {
			unit, s := bytes.Repeat([]byte{b}, MaxUnit), newSink(f, Content{})
			for piece := range slices.Chunk(f.Append(nil, unit), 999) {
				s.write(piece)
			}
			require.True(t, bytes.Equal(unit, bytes.Join(s.units, nil)), "%s, %#x", f, b)
		}
	}
}
