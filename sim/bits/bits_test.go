package bits_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/flatsat-sim/flatsat/sim/bits"
)

func TestTwelveBitPair(t *testing.T) {
	b := make([]byte, 3)
	bits.Put(b, 0, 12, 0xABC)
	bits.Put(b, 12, 12, 0x123)
	assert.Equal(t, []byte{0xAB, 0xC1, 0x23}, b)
	assert.EqualValues(t, 0xC1, bits.Get(b, 8, 8))
}

func TestAgreesWithBitAtATime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := rapid.SliceOfN(rapid.Byte(), 1, 20).Draw(t, "bytes")
		width := rapid.IntRange(1, min(bits.MaxWidth, 8*len(b))).Draw(t, "width")
		pos := rapid.IntRange(0, 8*len(b)-width).Draw(t, "pos")
		v := rapid.Uint64().Draw(t, "value")

		var old uint64
		want := slices.Clone(b)
		for i := range width {
			at, shift := (pos+i)/8, 7-(pos+i)%8
			old = old<<1 | uint64(b[at]>>shift&1)
			want[at] = want[at]&^(1<<shift) | byte(v>>(width-1-i)&1)<<shift
		}
		require.Equal(t, old, bits.Get(b, pos, width))
		bits.Put(b, pos, width, v)
		require.Equal(t, want, b)
	})
}

func TestCopy(t *testing.T) {
	src := []byte{0x01, 0x23, 0x45, 0x67, 0x89, 0xAB, 0xCD, 0xEF, 0x10, 0x32}
	dst := slices.Repeat([]byte{0xFF}, 10)
	bits.Copy(dst, 4, src, 8, 68)
	assert.Equal(t, []byte{0xF2, 0x34, 0x56, 0x78, 0x9A, 0xBC, 0xDE, 0xF1, 0x03, 0xFF}, dst)
	bits.Copy(dst, 8, src, 0, 12)
	assert.Equal(t, []byte{0xF2, 0x01, 0x26}, dst[:3])
}

func TestSigned(t *testing.T) {
	assert.EqualValues(t, -32, bits.Signed(0x20, 6))
	assert.EqualValues(t, -1, bits.Signed(0x3F, 6))
	assert.EqualValues(t, 31, bits.Signed(0x1F, 6))
}
