package compare

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// line is one line of a decoder's output, as names and the text of their values.
type line struct {
	number int
	pairs  []pair
	// err says why the line cannot be read.
	err error
}

// pair holds a value without its quotation marks. Null and an empty cell give no pair.
type pair struct{ name, value string }

// notJSON matches what Python and others print for numbers that JSON has no form for.
var notJSON = regexp.MustCompile(`([:,\[]\s*)(-?(?:NaN|nan|Infinity|inf))\b`)

// lines reads JSON Lines, or CSV with a header row. The first line that is not a comment tells which.
func lines(r io.Reader) iter.Seq[line] {
	return func(yield func(line) bool) {
		var table csvReader
		number, isJSON := 0, false
		for s, err := range text.Lines(r) {
			number++
			l := line{number: number, err: err}
			switch bare := strings.Trim(s, " \t,;\x1a"); {
			case err != nil:
			case bare == "" || strings.HasPrefix(bare, "#"):
				continue
			case isJSON || strings.HasPrefix(bare, "{") || strings.HasPrefix(bare, "[") && table.header == nil:
				isJSON = true
				l.pairs, l.err = jsonPairs(strings.TrimSpace(s))
			default:
				if l.pairs, l.err = table.pairs(s); l.pairs == nil && l.err == nil {
					continue
				}
			}
			if l.err != nil {
				l.err = fmt.Errorf("line %d: %w: %.60q", number, l.err, s)
			}
			if !yield(l) {
				return
			}
		}
	}
}

func jsonPairs(s string) (pairs []pair, err error) {
	var object map[string]json.RawMessage
	if json.Unmarshal([]byte(s), &object) != nil && json.Unmarshal([]byte(notJSON.ReplaceAllString(s, `$1"$2"`)), &object) != nil || object == nil {
		return nil, errors.New("not one JSON object")
	}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		value := string(object[name])
		if strings.HasPrefix(value, `"`) {
			_ = json.Unmarshal(object[name], &value) // it has been parsed once
		} else if value == "null" {
			continue
		}
		pairs = append(pairs, pair{name, value})
	}
	return pairs, nil
}

type csvReader struct {
	header    []string
	separator rune
	rows      int
}

// pairs returns nothing for a header.
func (c *csvReader) pairs(s string) (pairs []pair, err error) {
	// A single word before the first row may be a title, or the only column's name.
	if c.rows == 0 && (c.header == nil || len(c.header) == 1 && strings.ContainsAny(s, "\t;,") && !strings.ContainsAny(s, `"[`)) {
		c.header, c.separator = nil, ','
		if i := strings.IndexAny(s, "\t;,"); i >= 0 {
			c.separator = rune(s[i])
		}
	}
	reader := csv.NewReader(strings.NewReader(s))
	reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = c.separator, true, c.separator != '\t'
	cells, err := reader.Read()
	if err != nil {
		return nil, errors.New("not a row of CSV")
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	if c.header == nil || slices.Equal(cells, c.header) {
		c.header = cells
		return nil, nil
	}
	for len(cells) > len(c.header) && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if c.rows++; len(cells) != len(c.header) {
		return nil, fmt.Errorf("%d cells, where the header has %d", len(cells), len(c.header))
	}
	for i, cell := range cells {
		if c.separator == ';' && strings.Count(cell, ",") == 1 && !strings.Contains(cell, "[") {
			cell = strings.Replace(cell, ",", ".", 1) // a decimal comma
		}
		if cell != "" && c.header[i] != "" {
			pairs = append(pairs, pair{c.header[i], cell})
		}
	}
	return pairs, nil
}
