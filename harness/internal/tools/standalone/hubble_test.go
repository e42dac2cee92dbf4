package standalone

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

const scienceFrame = "science_frame"

func hubbleWith(change func(*hubble)) decoder {
	d := newHubble()
	change(d)
	return d.decode
}

func TestHubbleRatesAreJudgedUnrounded(t *testing.T) {
	judge := func(sampled func(word int) bool) *compare.Stream {
		d := harness.Decoder{Program: style{}.program(hubbleWith(func(d *hubble) { d.sampled = sampled }))}
		return verify(t, "fos-spectrum", "packets", scenario.Overrides{Duration: 70 * time.Second}, d).Streams[0]
	}
	right := judge(func(word int) bool { return word < 0x8000 })
	assert.Empty(t, right.Findings, describe(right.Findings))
	assert.Greater(t, right.Values, int64(2*2064))
	assert.Equal(t, []finding{{compare.Wrong, scienceFrame, "count_rate", "constant scale"}}, told(judge(func(int) bool { return true }).Findings))
}

func TestHubblePackets(t *testing.T) {
	r := recordGauntlet(t, "fos-gauntlet", "packets")
	right := r.judge(t, style{}.program(newHubble().decode), compare.Options{})
	assert.Empty(t, right.Findings, describe(right.Findings))
	assert.Greater(t, right.Types[scienceFrame].Compared, int64(25))

	wrong := func(name string, change func(*hubble), only, field, cause string) variant {
		return variant{name: name, decode: hubbleWith(change), style: style{only: []string{only}}, want: []finding{{compare.Wrong, scienceFrame, field, cause}}}
	}
	r.catches(t, []variant{
		wrong("reads counts as signed", func(d *hubble) { d.count = func(word int) int { return int(int16(word)) } }, "counts", "counts", "constant offset"),
		wrong("swaps the bytes", func(d *hubble) { d.count = func(word int) int { return word>>8 | word&0xFF<<8 } }, "counts", "counts", "bytes swapped"),
		wrong("takes 0 for none", func(d *hubble) { d.loop = func(b int) int { return b } }, "y_steps", "y_steps", "unknown"),
	})
	for name, change := range map[string]func(*hubble){
		"leaves the X-steps apart":       func(d *hubble) { d.address = func(pixel, _, _ int) int { return pixel } },
		"takes a tick for 122 µs":        func(d *hubble) { d.tick = 122e-6 },
		"checks only the first segment":  func(d *hubble) { d.checks = false },
		"joins lines across a gap":       func(d *hubble) { d.heedsGaps = false },
		"cries gap when the count wraps": func(d *hubble) { d.follows = func(last, next int) bool { return next == last+1 } },
	} {
		findings := r.judge(t, style{}.program(hubbleWith(change)), compare.Options{}).Findings
		if assert.NotEmpty(t, findings, name) {
			assert.Equal(t, scienceFrame, findings[0].Record, name)
		}
	}
}
