package compress_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/dpu/internal/compress"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Each formula is SAM-1-O-08105's own, in floating point.
var codes = []struct {
	*dict.Code
	compress func(int64) int64
	formula  func(code int64) float64
	width    int
	greatest int64
}{
	{format.HighResCode, compress.HighRes, func(c int64) float64 {
		e, m := float64(c/16), float64(c%16)
		if e < 2 {
			return e*16 + m
		}
		return (16 + m + 0.5) * math.Pow(2, e-1)
	}, 8, 64512},
	{format.LowResCode, compress.LowRes, func(c int64) float64 {
		return math.Floor(float64(128+c%128) * math.Pow(2, float64(c/128-8)))
	}, 12, 16_711_680},
	{format.HistoryCode, compress.History, func(c int64) float64 {
		return math.Floor(float64(2048+c%2048) * math.Pow(2, float64(c/2048-12)))
	}, 16, 1_073_479_680},
}

func TestEveryCodeExpandsByTheSpecification(t *testing.T) {
	for _, c := range codes {
		for code := range int64(1) << c.width {
			if float64(c.Expand(code)) != c.formula(code) {
				t.Fatalf("%s: code %#x gives %d, not %v", c.Name, code, c.Expand(code), c.formula(code))
			}
		}
	}
}

// A compression never falls as the count rises, so a code's worst errors are at the two ends of
// its counts. Up to 24 bits every count is tried; above, both ends of each run of 64, since no code there covers fewer than 8,192.
func TestEveryCountIsWithinItsBound(t *testing.T) {
	for _, c := range codes {
		var last int64
		for n := int64(0); n <= c.Max; n++ {
			if n >= 1<<24 && n%64 == 1 || testing.Short() && n >= 1<<18 && n%64 == 1 {
				n += 62
			}
			code := c.compress(n)
			got := float64(c.Expand(code))
			if code < last || code >= 1<<c.width || got < float64(n)*(1-c.Below) || got > float64(n)*(1+c.Above) {
				t.Fatalf("%s: %d gives code %#x, which expands to %v", c.Name, n, code, got)
			}
			if code != last && c.compress(int64(got)) != code {
				t.Fatalf("%s: %v is not sent as itself", c.Name, got)
			}
			last = code
		}
		require.Equal(t, c.greatest, c.Expand(last), c.Name)
		assert.Equal(t, last, c.compress(c.Max*1000), "%s saturates", c.Name)
	}
}

func TestWorkedExamples(t *testing.T) {
	// The first row of the HILT belt crossing of 1992-10-04.
	for count, code := range map[int64]int64{126: 0x3F, 82: 0x34, 78: 0x33, 47: 0x27, 31: 0x1F, 32: 0x20, 65535: 0xCF} {
		assert.Equal(t, code, compress.HighRes(count), count)
	}
	assert.EqualValues(t, 0x080, compress.LowRes(1))
	assert.EqualValues(t, 10<<7|0x37, compress.LowRes(732)) // 1 0110111 00
	assert.EqualValues(t, 13<<11|0x1C4, compress.History(5001))
}

func TestAnalogRoundsAndSaturates(t *testing.T) {
	scale := &dict.Scale{Offset: -50, Step: 0.5}
	for value, code := range map[float64]int64{20.2: 140, 20.3: 141, -80: 0, 500: 255} {
		assert.Equal(t, code, compress.Analog(value, scale), value)
	}
}
