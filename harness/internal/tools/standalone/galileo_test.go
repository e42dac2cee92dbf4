package standalone

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/flatsat-sim/flatsat/harness/compare"
)

const mag1 = "mag1"

func galileoWith(change func(*galileo)) decoder {
	d := newGalileo()
	change(d)
	return d.decode
}

func TestGalileoFrames(t *testing.T) {
	r := recordGauntlet(t, "galileo-gauntlet", "frames")
	right := r.judge(t, style{}.program(newGalileo().decode), compare.Options{})
	assert.Empty(t, right.Findings, describe(right.Findings))
	assert.Greater(t, right.Types[mag1].Compared, int64(200))

	wrong := func(name string, change func(*galileo), field, cause string) variant {
		return variant{name: name, decode: galileoWith(change), style: style{only: []string{"x"}}, want: []finding{{compare.Wrong, mag1, field, cause}}}
	}
	r.catches(t, []variant{
		wrong("loses the sign", func(d *galileo) {
			d.sample = func(high, low byte) float64 { return float64(int(high)<<8|int(low)) / 2 }
		}, "x", "sign lost"),
		wrong("swaps the bytes", func(d *galileo) {
			d.sample = func(high, low byte) float64 { return float64(int16(low)<<8|int16(high)) / 2 }
		}, "x", "bytes swapped"),
		wrong("prints field units", func(d *galileo) {
			d.sample = func(high, low byte) float64 { return float64(int16(high)<<8 | int16(low)) }
		}, "x", "left compressed"),
		wrong("fixes the high bits of the RIM count", func(d *galileo) { d.rim = func(low int) int { return 3<<20 + low } }, "time", "wrong epoch"),
	})
	for name, change := range map[string]func(*galileo){
		"does not check the frames":     func(d *galileo) { d.checks = false },
		"takes a dump for a loss":       func(d *galileo) { d.merges = false },
		"joins packets across a gap":    func(d *galileo) { d.heedsGaps = false },
		"cries gap when the VCDUs wrap": func(d *galileo) { d.follows = func(last, next int) bool { return next == last+1 } },
	} {
		findings := r.judge(t, style{}.program(galileoWith(change)), compare.Options{}).Findings
		if assert.NotEmpty(t, findings, name) {
			assert.Equal(t, mag1, findings[0].Record, name)
		}
	}
}
