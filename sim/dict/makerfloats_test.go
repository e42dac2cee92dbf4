package dict_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The patterns are worked out from each format's definition.
func TestFloatsOfIBMDECAndTI(t *testing.T) {
	for _, c := range []struct {
		encoding dict.Encoding
		width    int
		numbers  map[uint64]float64
	}{
		{dict.IBM, 32, map[uint64]float64{0: 0, 0x41100000: 1, 0xC276A000: -118.625, 0x40800000: 0.5, 0x3F100000: 0x1p-8, 0x7FFFFFFF: 0x0.FFFFFFp252}},
		{dict.IBM, 64, map[uint64]float64{0x4110000000000000: 1, 0xC276A00000000000: -118.625, 0x401999999999999A: 0.1}},
		{dict.DEC, 32, map[uint64]float64{0: 0, 0x40800000: 1, 0xC0800000: -1, 0x41600000: 3.5, 0x00800000: 0x1p-128, 0x7FFFFFFF: 0x0.FFFFFFp127}},
		{dict.TI, 32, map[uint64]float64{0x80000000: 0, 0: 1, 0xFF800000: -1, 0x00800000: -2, 0x01400000: 3, 0x01C00000: -3, 0x7F800000: -0x1p128}},
		{dict.TI, 40, map[uint64]float64{0x8000000000: 0, 0x0000000001: 1 + 0x1p-31, 0xFF80000000: -1}},
	} {
		f := dict.NewRecord(dict.Record{Fields: []dict.Field{{Name: "f", Kind: dict.Float, Encoding: c.encoding, Width: c.width}}}).Field("f")
		for pattern, number := range c.numbers {
			assert.Equal(t, number, f.Raw(int64(pattern)).Float(), "%s %X", c.encoding, pattern)
			code, ok := f.RawCode(dict.FloatOf(number))
			assert.True(t, ok)
			assert.Equal(t, pattern, uint64(code), "%s %g", c.encoding, number)
		}
		least, greatest := f.RawRange()
		for _, end := range []dict.Reading{least, greatest} {
			code, ok := f.RawCode(end)
			require.True(t, ok)
			assert.Equal(t, end, f.Raw(code))
			_, ok = f.RawCode(dict.FloatOf(1.001 * end.Float()))
			assert.False(t, ok, "%s holds more than %s", c.encoding, end)
		}
	}
}
