package standalone

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

const mag = "mag"

func voyagerWith(change func(*voyager)) decoder {
	d := newVoyager()
	change(d)
	return d.decode
}

// simpleVoyager finds frames only on whole bytes, the right way up.
func simpleVoyager(change func(*voyager)) decoder {
	return voyagerWith(func(d *voyager) {
		d.searchesBits = false
		change(d)
	})
}

func TestRightVoyagerDecoderPasses(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates a whole day")
	}
	result := verify(t, "voyager-gauntlet", "frames", scenario.Overrides{}, harness.Decoder{Program: style{}.program(newVoyager().decode), Require: []string{mag}, Strict: true})
	assert.True(t, result.Passed(), describe(result.Findings()))
	counts := result.Streams[0].Types[mag]
	assert.Greater(t, counts.Compared, int64(1000))
	assert.Positive(t, counts.Recovered)
}

func TestVoyagerFrames(t *testing.T) {
	r := recordGauntlet(t, "voyager-gauntlet", "frames")
	t.Run("is aligned", func(t *testing.T) { r.alignsEveryWay(t, newVoyager().decode, mag, "secondary_x") })
	t.Run("passes by order with values that repeat", func(t *testing.T) { r.passesWithEach(t, newVoyager().decode, mag, "fill", "reference_x") })
	s := style{only: []string{"reference_x", "dy"}}
	for name, decode := range map[string]decoder{
		"never corrects":                  voyagerWith(func(d *voyager) { d.check = (*galois).isCodeword }),
		"minds neither slip nor polarity": simpleVoyager(func(*voyager) {}),
	} {
		t.Run("passes unless strict if it "+name, func(t *testing.T) {
			findings := r.judge(t, s.program(decode), compare.Options{}).Findings
			assert.Empty(t, findings, describe(findings))
			findings = r.judge(t, s.program(decode), compare.Options{Strict: true}).Findings
			assert.Equal(t, []finding{{compare.Missing, mag, "", "damage not mended"}}, told(findings))
		})
	}
	t.Run("passes as CSV of codes", func(t *testing.T) {
		findings := r.judge(t, style{csv: mag, noOffset: true, only: []string{"dz", "fill"}}.program(newVoyager().decode), compare.Options{Raw: true}).Findings
		assert.Empty(t, findings, describe(findings))
	})
	r.catches(t, voyagerVariants(r.truth.Dictionary))
}

// unpacking replaces how one field's bits are read.
func unpacking(name string, read func(mag []byte, at, width int) int) decoder {
	return simpleVoyager(func(d *voyager) {
		d.bits = func(field string, mag []byte, at, width int) int {
			if field == name {
				return read(mag, at, width)
			}
			return bitsAt(mag, at, width)
		}
	})
}

func voyagerVariants(d *dict.Dictionary) []variant {
	wrong := func(name string, decode decoder, field, cause string) variant {
		return variant{name: name, decode: decode, style: style{only: []string{field, "fill"}}, want: []finding{{compare.Wrong, mag, field, cause}}}
	}
	required := compare.Options{Require: slices.DeleteFunc(slices.Clone(d.Records), func(r *dict.Record) bool { return r.Name != mag })}
	nothing := []finding{{compare.NoOutput, "", "", silent}, {compare.Missing, mag, "", silent}}
	right := simpleVoyager(func(*voyager) {})
	return []variant{
		wrong("loses the sign of 6 bits", simpleVoyager(func(d *voyager) { d.signed = func(v int) int { return v } }), "dx", "sign lost"),
		wrong("takes the sign from bit 7", simpleVoyager(func(d *voyager) { d.signed = func(v int) int { return int(int8(v)) } }), "dz", "sign lost"),
		wrong("reads a bit late", unpacking("reference_y", func(mag []byte, at, width int) int { return bitsAt(mag, at+1, width) }), "reference_y", "shifted by 1 bit"),
		wrong("reads 3 bits early", unpacking("dy", func(mag []byte, at, width int) int { return bitsAt(mag, at-3, width) }), "dy", "shifted by 3 bits"),
		wrong("reads 10 bits of 12", unpacking("reference_z", func(mag []byte, at, _ int) int { return bitsAt(mag, at+2, 10) }), "reference_z", "high bits cut off"),
		wrong("reads 24 bits little-endian", unpacking("fill", func(mag []byte, at, _ int) int {
			return bitsAt(mag, at, 8) | bitsAt(mag, at+8, 8)<<8 | bitsAt(mag, at+16, 8)<<16
		}), "fill", "bytes swapped"),
		// The secondary references are three words in a row.
		wrong("unpacks 12-bit words only in pairs", unpacking("secondary_z", func([]byte, int, int) int { return 0 }), "secondary_z", "stuck"),
		wrong("takes the middle of the range for zero", unpacking("secondary_y", func(mag []byte, at, width int) int { return bitsAt(mag, at, width) - 2048 }), "secondary_y", "constant offset"),
		wrong("drops an array's last element", right.then(mag, func(all []record, i int) record {
			v := all[i].value("reference_x")
			return all[i].with("reference_x", v[:strings.LastIndex(v, ",")]+"]")
		}), "reference_x", "wrong length"),
		wrong("prints the averages of the frame before", right.then(mag, from(-1, "x")), "x", "a record late"),
		{
			name: "exchanges two axes", decode: right.then(mag, exchange("x", "y")), style: style{only: []string{"x", "y"}},
			want: []finding{{compare.Wrong, mag, "x", "two fields exchanged"}, {compare.Wrong, mag, "y", "two fields exchanged"}},
		},
		wrong("goes back six years when the count rolls over", simpleVoyager(func(d *voyager) { d.time = countTime }), "time", "fails after a wrap"),
		wrong("gives the offset of the frame's end", right.then(mag, func(all []record, i int) record {
			r := all[i]
			r.offset, r.time = r.offset+cr5tBytes, time.Time{}
			return r
		}), "offset", "a record early"),
		wrong("counts from midnight", simpleVoyager(func(d *voyager) {
			right := d.time
			d.time = func(count int) time.Time { return right(count).Add(-8 * time.Hour) }
		}), "time", "wrong epoch"),
		{
			name: "never checks the code", style: style{only: []string{"dx"}},
			want:   []finding{{compare.Unchecked, mag, "dx", "damage not checked"}, {compare.Missing, mag, "", "slow to resynchronise"}},
			decode: simpleVoyager(func(d *voyager) { d.check = func(*galois, []byte) bool { return true } }),
		},
		{name: "uses the Reed-Solomon field of CCSDS", decode: simpleVoyager(func(d *voyager) { d.code = newGalois(0x187) }), options: required, want: nothing},
		{
			name: "takes the codewords one after another", options: required, want: nothing,
			decode: simpleVoyager(func(d *voyager) { d.place = func(codeword, symbol int) int { return 239*codeword + symbol } }),
		},
	}
}
