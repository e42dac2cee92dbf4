package compare

import (
	"encoding/hex"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// cell is one field of a row.
type cell struct {
	field    int
	text     string
	readings []dict.Reading
	// digest, if set, stands for the readings.
	digest string
	// elements, if set, says which elements the readings are: CSV may give each its own column, and not all of them.
	elements []int
}

func (c *cell) element(i int) int {
	if c.elements != nil {
		return c.elements[i]
	}
	return i
}

// parseCell reads all of a field's value: one element, or a list with or without brackets.
func parseCell(f *dict.Field, s string, raw bool) []dict.Reading {
	if bytewise(f) {
		if b, err := hex.DecodeString(strings.ReplaceAll(strings.TrimPrefix(s, "0x"), " ", "")); err == nil {
			readings := make([]dict.Reading, len(b))
			for i, c := range b {
				readings[i] = dict.IntOf(int64(c))
			}
			return readings
		}
	}
	kind := f.Type(raw)
	textual := !bytewise(f) && (kind == dict.TextReading || kind == dict.BlockReading)
	if !f.IsList(true) && !bytewise(f) {
		if whole := parseElement(f, withPointIf(!textual, s), raw); textual || whole.IsNumber() {
			return []dict.Reading{whole}
		}
	}
	var readings []dict.Reading
	for _, word := range splitList(s, textual || kind == dict.LabelReading) {
		readings = append(readings, parseElement(f, word, raw))
	}
	return readings
}

// splitList takes a list apart. One of texts is read as JSON if it can be, since they may hold any mark.
func splitList(s string, ofTexts bool) (words []string) {
	var items []json.RawMessage
	if !ofTexts || json.Unmarshal([]byte(s), &items) != nil {
		return strings.FieldsFunc(s, func(c rune) bool { return strings.ContainsRune(", \t[]();|\"'", c) })
	}
	for _, item := range items {
		word := string(item)
		if strings.HasPrefix(word, `"`) {
			_ = json.Unmarshal(item, &word) // it has been parsed once
		}
		words = append(words, word)
	}
	return words
}

// parseElement gives what the field cannot read as a text, which equals no number.
func parseElement(f *dict.Field, s string, raw bool) dict.Reading {
	if bytewise(f) {
		f = &plainNumber
	}
	if reading, err := f.Parse(s, raw); err == nil {
		return reading
	}
	if i, ok := dict.FindName(s, f.Labels()); ok && i < len(f.States) {
		return dict.IntOf(f.States[i].Value)
	}
	if on, err := text.Bool(s); err == nil {
		return dict.BoolOf(on)
	}
	if slices.Contains(noValue, s) {
		return dict.Reading{}
	}
	return dict.TextOf(s)
}

var plainNumber dict.Field

// parseNumber gives NaN for what is no number.
func parseNumber(s string) float64 {
	if n, err := strconv.Atoi(s); err == nil {
		return float64(n)
	}
	if v, err := text.Number(s); err == nil {
		return v
	}
	if on, err := text.Bool(s); err == nil {
		return dict.BoolOf(on).Float()
	}
	return math.NaN()
}

var (
	decimalComma = text.Regexp(`^[-+]?\d+,\d+(?:[eE][-+]?\d+)?$`)
	thousands    = text.Regexp(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

// withPoint turns one number's decimal comma into a point, unless it could mark thousands.
func withPoint(s string) string {
	if strings.Contains(s, ",") && decimalComma().MatchString(s) && !thousands().MatchString(s) {
		return strings.Replace(s, ",", ".", 1)
	}
	return s
}

func withPointIf(number bool, s string) string {
	if number {
		return withPoint(s)
	}
	return s
}
