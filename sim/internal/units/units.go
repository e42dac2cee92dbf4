// Package units reads units of measure as people write them at the head of a column, and converts between them.
package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// unit is size times an SI unit of some dimension.
type unit struct {
	size float64
	of   dimension
	// zero is where a scale of temperature starts, in kelvin.
	zero float64
	// counted tells a number of things from a ratio. It is set only without a dimension.
	counted bool
}

// Conversion takes a value in one unit to another: times Scale, plus Offset.
type Conversion struct{ Scale, Offset float64 }

// Known reports whether s is a unit.
func Known(s string) bool {
	_, _, ok := parse(s, false)
	return ok
}

// Convert returns the conversion between two units, or an error that names both.
func Convert(from, to string) (Conversion, error) {
	if strings.TrimSpace(from) == to {
		return Conversion{Scale: 1}, nil
	}
	if !Known(from) {
		return Conversion{}, fmt.Errorf("%.40q is no known unit, so it cannot be converted to %s", from, to)
	}
	target, targetReference, known := parse(to, false)
	for _, second := range []bool{false, true} {
		source, reference, ok := parse(from, second)
		if !ok || !known || source.of != target.of || source.counted != target.counted {
			continue
		}
		c := Conversion{Scale: tidy(source.size / target.size), Offset: tidy((source.zero - target.zero) / target.size)}
		if reference == "" || targetReference == "" {
			return c, nil
		}
		// Decibels are relative to a unit, and another such unit shifts them.
		if ratio, err := Convert(reference, targetReference); err == nil {
			return Conversion{Scale: 1, Offset: tidy(10 * math.Log10(ratio.Scale))}, nil
		}
	}
	return Conversion{}, fmt.Errorf("%.40s cannot be converted to %s", from, to)
}

// tidy takes off the rounding error of a quotient, so that a millivolt is the same 0.001 that a user would write.
func tidy(v float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 12, 64), 64) // it has just been written
	if math.Abs(short-v) < 1e-14*math.Abs(v) {
		return short
	}
	return v
}

// maxLength is more bytes than any unit has.
const maxLength = 60

var (
	plainSigns = strings.NewReplacer(
		"µ", "u", "μ", "u", "º", "°", "˚", "°", "℃", "°C", "℉", "°F", "\u212a", "K", "\u212b", "Å", "\u2126", "Ω", "\u00a0", " ",
		"⁻", "-", "−", "-", "¹", "1", "²", "2", "³", "3", "**", "^", "·", " ", "⋅", " ", "×", " ", "*", " ", "{", "", "}", "",
	)
	degrees    = text.Regexp(`(?i)(?:°|deg(?:rees?)?\.?)[ _]?(c|f|k|r)(?:elsius|entigrade|ahrenheit|elvin)?\b`)
	division   = text.Regexp(`(?i)(?:^|[ _])per[ _]|(?:^| )an? (\pL{3})`)
	referenced = text.Regexp(`^dB ?(?:\((.+)\)|re (.+))$`)
	// factor is a number, or a spelling with its power; or else one sign.
	factor = text.Regexp(`^(?:10\^(-?\d\d?)|(\d+(?:\.\d+)?(?:[eE][-+]?\d\d?)?)|([\pL°%#′″]+)(?:\^?(-?\d))?|[/(). ])`)
)

// parse reads a unit such as mV, counts/100 ms, erg s-1 cm-2 or dB(nT²/Hz). The reference is that of decibels.
// With second it takes the second readings of the spellings that have two.
func parse(s string, second bool) (u unit, reference string, ok bool) {
	if len(s) > maxLength {
		return u, "", false
	}
	s = plainSigns.Replace(strings.TrimSpace(s))
	if s == "dBm" {
		s = "dB(mW)"
	}
	if m := referenced().FindStringSubmatch(s); m != nil {
		exact, _ := spellings()
		return exact["dB"], m[1] + m[2], true
	}
	s = division().ReplaceAllString(degrees().ReplaceAllString(s, "deg$1"), "/$1")
	p := parser{rest: s, second: second}
	u, ok = p.product()
	return u, "", ok && p.rest == "" && p.spellings > 0 && u.size > 0 && !math.IsInf(u.size, 0)
}

type parser struct {
	rest      string
	second    bool
	spellings int
}

// product reads factors up to the end or a closing bracket. All that follow a slash divide, as in counts/cm2 s.
func (p *parser) product() (u unit, ok bool) {
	u.size = 1
	sign, factors := 1, 0
	for p.rest != "" && p.rest[0] != ')' {
		m := factor().FindStringSubmatch(p.rest)
		if m == nil {
			return u, false
		}
		p.rest = p.rest[len(m[0]):]
		if m[0] == "/" {
			sign = -1
		}
		if m[0] == "/" || m[0] == "." || m[0] == " " {
			continue
		}
		next, power, ok := p.factor(m)
		// A number comes first or after a slash: "A 2" is a label.
		isLabel := m[2] != "" && factors > 0 && sign > 0
		if !ok || isLabel {
			return u, false
		}
		power *= sign
		factors++
		u.size *= math.Pow(next.size, float64(power))
		for i := range u.of {
			u.of[i] += power * next.of[i]
		}
		u.counted = next.counted && power > 0 || u.counted && m[2] != ""
		u.zero = 0
		if factors == 1 && power == 1 {
			u.zero = next.zero
		}
	}
	u.counted = u.counted && u.of == dimension{}
	return u, true
}

// factor returns what a match of [factor] stands for.
func (p *parser) factor(m []string) (u unit, power int, ok bool) {
	tens, number, spelling, exponent := m[1], m[2], m[3], m[4]
	switch {
	case m[0] == "(":
		u, ok = p.product()
		rest, closed := strings.CutPrefix(p.rest, ")")
		p.rest = rest
		return u, 1, ok && closed
	case tens != "":
		number = "1e" + tens
		fallthrough
	case number != "":
		size, err := strconv.ParseFloat(number, 64)
		return unit{size: size}, 1, err == nil
	}
	power = 1
	if exponent != "" {
		power, _ = strconv.Atoi(exponent) // the pattern admits only numbers
	}
	p.spellings++
	if other, has := secondReadings[spelling]; has && p.second {
		u, _, ok = parse(other, false)
		return u, power, ok
	}
	exact, folded := spellings()
	u, ok = exact[spelling]
	if !ok {
		u = folded[strings.ToLower(spelling)]
	}
	return u, power, u.size != 0
}
