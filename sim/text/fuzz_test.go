package text_test

import (
	"bytes"
	"math"
	"testing"
	"testing/iotest"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim/testdata/fuzztest"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// FuzzValue gives each input to the reader of each kind of value. What is read must come back the same when written.
func FuzzValue(f *testing.F) {
	for _, s := range []string{"-0x1F", "1_000", "010", "1.5e3", "Yes", "1h 30m2.5s", "01:30:00.5", "2d", "1992-278T03:00:00.25+02:00", "1992/10/04 03:00 UTC", "03/04/1992", "sclk 28342:18:001", "2/28342.18.1"} {
		f.Add(s)
	}
	clock := &text.Clock{
		Fields: []text.ClockField{{Name: "A", Modulus: 1 << 16}, {Name: "B", Modulus: 60}, {Name: "C", First: 1, Modulus: 800}},
		Epoch:  time.Unix(0, 0).UTC(), Ticks: 1000, Per: time.Minute, RollsOver: true, Example: "1:2:3",
	}
	start := clock.Epoch.AddDate(20, 0, 0)
	f.Fuzz(func(t *testing.T, s string) {
		if at, lasts, err := clock.Time(s, start); !fuzztest.Refused(t, err) {
			require.Positive(t, lasts)
			require.WithinDuration(t, start, at, 1<<15*48*time.Minute, "half a rollover")
		}
		if since, err := clock.Since(s, start); !fuzztest.Refused(t, err) {
			require.LessOrEqual(t, since.Abs(), text.MaxDuration)
		}
		number, numberErr := text.Number(s)
		if !fuzztest.Refused(t, numberErr) {
			require.False(t, math.IsNaN(number) || math.IsInf(number, 0))
		}
		if n, err := text.Integer(s); !fuzztest.Refused(t, err) && numberErr == nil {
			require.Equal(t, float64(n), number)
		}
		if d, err := text.Duration(s); !fuzztest.Refused(t, err) {
			require.True(t, 0 <= d && d <= text.MaxDuration, d)
			again, err := text.Duration(text.FormatDuration(d))
			require.NoError(t, err)
			require.Equal(t, d, again)
		}
		if at, err := text.UTC(s); !fuzztest.Refused(t, err) {
			require.True(t, text.IsUTC(s))
			if again, err := text.UTC(at.Format(time.RFC3339Nano)); at.Year() >= 0 && at.Year() <= 9999 { // a zone may take it past those
				require.NoError(t, err)
				require.Equal(t, at, again)
			}
		}
		_, err := text.Bool(s)
		fuzztest.Refused(t, err)
		if _, err = text.Match("name", s, []string{"max", "µs"}); fuzztest.Refused(t, err) {
			require.ErrorContains(t, err, "xpected one of: max, µs")
		}
	})
}

// FuzzLines has a text file in any encoding.
func FuzzLines(f *testing.F) {
	for _, file := range []string{"\xEF\xBB\xBFa\r\nb\rc\n", "\xFF\xFEa\x00\r\x00\n\x00\x3D\xD8\x00\xDE", "\x00a\x00\n", "caf\xE9\n\x81"} {
		f.Add([]byte(file))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		const limit = 4 << 10
		whole, err := text.ReadAll(bytes.NewReader(file), limit)
		piecemeal, piecemealErr := text.ReadAll(iotest.OneByteReader(bytes.NewReader(file)), limit)
		require.Equal(t, err, piecemealErr)
		if !fuzztest.Refused(t, err) {
			require.Equal(t, string(whole), string(piecemeal))
			require.True(t, utf8.Valid(whole) && !bytes.Contains(whole, []byte("\r")))
			require.LessOrEqual(t, len(whole), min(3*len(file), limit)+1, "the last line is given an end")
		}
	})
}
