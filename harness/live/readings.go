package live

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// reading is one value of a line that an instrument prints.
type reading struct {
	// name is empty in a row with no header. Column counts from 1, and is 0 outside a row.
	name   string
	column int
	value  float64
}

// lineReader reads name=value pairs, JSON objects, and rows of CSV, in any mixture.
type lineReader struct {
	// wanted reports a name that makes a line of words a header, and not a greeting.
	wanted func(name string) bool
	header []string
}

var (
	// A unit may follow the number, as in 3.3V. A colon may stand for the sign, as the Arduino plotter has it.
	namedValue   = text.Regexp(`\b([A-Za-z_][\w.]*)\s*[=:]\s*"?(0[xX][0-9A-Fa-f]+|[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)([.,:]\d)?`)
	decimalComma = text.Regexp(`([=:]\s*[-+]?\d+),(\d)`)
	// Logs are often coloured, and %04d pads with zeros that do not mean octal.
	colour  = text.Regexp("\x1b\\[[0-9;]*m")
	padding = text.Regexp(`^([-+]?)0+(\d)`)
)

// read returns false for a line that it cannot make out, in whole or in a part that is wanted.
func (r *lineReader) read(line string) (all []reading, ok bool) {
	line = narrow(line)
	// Bytes that are not UTF-8 are most often noise, and otherwise Windows-1252.
	if !utf8.ValidString(line) && !strings.Contains(line, "\x00") {
		if western, err := charmap.Windows1252.NewDecoder().String(line); err == nil && r.takeHeader(cells(strings.Trim(western, "# \t"))) {
			return nil, true
		}
	}
	line = strings.Trim(strings.ToValidUTF8(colour().ReplaceAllString(line, ""), "\x00"), " \t\x00\ufeff")
	bare := strings.TrimLeft(line, "# ")
	switch {
	case bare == "":
		return nil, true
	case bare != line: // a comment, which may be the header
		r.takeHeader(cells(bare))
		return nil, true
	case strings.HasPrefix(line, "{"):
		all = jsonReadings(line)
	case strings.Contains(line, "=") || namedValue().MatchString(line):
		for _, m := range namedValue().FindAllStringSubmatch(decimalComma().ReplaceAllString(line, "$1.$2"), -1) {
			if v, ok := number(m[2]); ok && m[3] == "" { // 1,234.5 and 12:30 are not guessed at
				all = append(all, reading{name: m[1], value: v})
			}
		}
	default:
		return r.row(cells(strings.Trim(line, "[]")))
	}
	return all, len(all) > 0
}

// narrow returns a line of UTF-16, whose every other byte is 0, without those bytes. Any other line stays as it is.
func narrow(line string) string {
	wide := strings.Trim(strings.TrimPrefix(strings.TrimPrefix(line, "\xFF\xFE"), "\xFE\xFF"), "\x00")
	for i := range len(wide) {
		if (wide[i] == 0) != (i%2 == 1) {
			return line
		}
	}
	return strings.ReplaceAll(wide, "\x00", "")
}

func number(s string) (float64, bool) {
	s = padding().ReplaceAllString(s, "$1$2")
	if n, err := text.Integer(s); err == nil {
		return float64(n), true
	}
	v, err := text.Number(s)
	return v, err == nil
}

func jsonReadings(line string) (all []reading) {
	var object map[string]json.RawMessage
	if json.Unmarshal([]byte(line), &object) != nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		value := strings.Trim(string(object[name]), `"`)
		if v, ok := number(strings.NewReplacer("true", "1", "false", "0").Replace(value)); ok {
			all = append(all, reading{name: name, value: v})
		}
		for _, inner := range jsonReadings(value) {
			all = append(all, reading{name: name + "." + inner.name, value: inner.value})
		}
	}
	return all
}

// cells splits a row at tabs, semicolons, commas or spaces: the first of these that it has.
func cells(line string) []string {
	for _, separator := range []string{"\t", ";", ","} {
		if strings.Contains(line, separator) {
			all := strings.Split(strings.TrimSuffix(line, separator), separator)
			for i, cell := range all {
				all[i] = strings.Replace(strings.Trim(cell, ` "`), ",", ".", 1)
			}
			return all
		}
	}
	return strings.Fields(line)
}

func (r *lineReader) takeHeader(cells []string) bool {
	isHeader := slices.ContainsFunc(cells, r.wanted) && !slices.ContainsFunc(cells, func(cell string) bool {
		_, ok := number(cell)
		return ok
	})
	if isHeader {
		r.header = cells
	}
	return isHeader
}

// row refuses one that does not fit its header: part of it may have been lost.
func (r *lineReader) row(cells []string) (all []reading, ok bool) {
	if r.takeHeader(cells) {
		return nil, true
	}
	if r.header != nil && len(cells) != len(r.header) {
		return nil, false
	}
	sound := true
	for i, cell := range cells {
		if v, ok := number(cell); ok {
			all = append(all, reading{column: i + 1, value: v})
			if r.header != nil {
				all[len(all)-1].name = r.header[i]
			}
		} else if r.header != nil && cell != "" && r.wanted(r.header[i]) {
			sound = false
		}
	}
	// Words with a number among them are a message.
	if r.header == nil && len(all) > 0 && slices.ContainsFunc(cells, isWord) {
		return nil, false
	}
	return all, sound && len(all) > 0
}

var word = text.Regexp(`^[A-Za-z]`)

func isWord(cell string) bool {
	return word().MatchString(cell) && !slices.Contains([]string{"nan", "inf", "ovf"}, strings.ToLower(cell))
}
