package compare

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"math"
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
var notJSON = text.Regexp(`([:,\[]\s*)(-?(?:NaN|nan|Infinity|inf))\b`)

// lines reads JSON Lines, or CSV with a header row. The first line that is not a comment tells which.
func lines(r io.Reader, known func(name string) bool) iter.Seq[line] {
	return func(yield func(line) bool) {
		table := csvReader{known: known}
		number := 0
		isJSON := false
		fail := func(number int, s string, err error) bool {
			return yield(line{number: number, err: fmt.Errorf("line %d: %w: %.60q", number, err, s)})
		}
		for s, err := range text.Lines(r) {
			number++
			var pairs []pair
			bare := strings.Trim(s, " \t,;\x1a")
			withinCell := table.open.Len() > 0
			remark := bare == "" || strings.HasPrefix(bare, "#") || strings.HasPrefix(bare, "//")
			opensJSON := strings.HasPrefix(bare, "{") || strings.HasPrefix(bare, "[") && table.header == nil
			switch {
			case err != nil:
				yield(line{number: number, err: fmt.Errorf("line %d: %w", number, err)})
				return
			case remark && !withinCell:
				continue
			case isJSON, opensJSON && !withinCell:
				if !isJSON && table.header != nil && !fail(number-1, strings.Join(table.header, string(table.separator)), errNotJSON) {
					return
				}
				isJSON = true
				pairs, err = jsonPairs(strings.Trim(s, " \t\x1a"))
			default:
				pairs, err = table.pairs(s)
				if pairs == nil && err == nil {
					continue
				}
			}
			if err != nil && !fail(number, s, err) || err == nil && !yield(line{number: number, pairs: pairs}) {
				return
			}
		}
		if table.open.Len() > 0 {
			fail(number, table.open.String(), errOpenQuote)
		}
	}
}

var (
	errNotJSON   = errors.New("not a JSON object on a line of its own")
	errOpenQuote = errors.New("a quotation mark is never closed")
)

// Limits on one line.
const (
	maxNesting = 64
	maxColumns = 100_000
)

var (
	errTooDeep = fmt.Errorf("the JSON is over the limit of %d levels of nesting", maxNesting)
	errTooWide = fmt.Errorf("the row is over the limit of %d names", maxColumns)
)

// checkJSON counts a line's levels and names before they take any memory.
func checkJSON(s string) error {
	depth := 0
	names := 0
	quoted := false
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '[' || c == '{':
			depth++
			if depth > maxNesting {
				return errTooDeep
			}
		case c == ']' || c == '}':
			depth--
		case c == ':':
			names++
			if names > maxColumns {
				return errTooWide
			}
		}
	}
	return nil
}

func jsonPairs(s string) (pairs []pair, err error) {
	if err := checkJSON(s); err != nil {
		return nil, err
	}
	var object map[string]json.RawMessage
	if json.Unmarshal([]byte(s), &object) != nil && json.Unmarshal([]byte(notJSON().ReplaceAllString(s, `$1"$2"`)), &object) != nil || object == nil {
		return nil, errNotJSON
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

// maxTitles is the most lines before the header.
const maxTitles = 20

type csvReader struct {
	// known reports a name that the dictionary or the map has.
	known     func(name string) bool
	titles    int
	header    []string
	separator rune
	rows      int
	// open holds a row whose quoted cell goes on in the next line, as a NumPy array does.
	open strings.Builder
}

// noValue lists what languages and spreadsheets write in a cell that has no value.
var noValue = []string{"", "None", "null", "NULL", "nil", "NA", "N/A", "#N/A"}

// opensQuote matches a line in which a cell starts with a quotation mark.
var opensQuote = text.Regexp(`(?:^|[\t;,|]) *"`)

// join returns a row once all its lines have come.
func (c *csvReader) join(s string) (row string, whole bool) {
	odd := strings.Count(s, `"`)%2 == 1
	if c.open.Len() == 0 && (!odd || !opensQuote().MatchString(s)) {
		return s, true
	}
	closes := c.open.Len() > 0 && odd
	c.open.WriteString(s)
	if !closes && c.open.Len() < text.MaxLine {
		c.open.WriteByte(' ')
		return "", false
	}
	defer c.open.Reset()
	return c.open.String(), true
}

func splitCells(s string, separator rune) (cells []string, err error) {
	if strings.Contains(s, `"`) {
		reader := csv.NewReader(strings.NewReader(s))
		reader.Comma = separator
		reader.LazyQuotes = true
		reader.TrimLeadingSpace = separator != '\t'
		if cells, err = reader.Read(); err != nil {
			return nil, errors.New("not a row of CSV")
		}
	} else {
		cells = strings.Split(s, string(separator))
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells, nil
}

// namedCells counts the cells of a header that have a name.
func namedCells(header []string) (n int) {
	for _, name := range header {
		n += min(len(name), 1)
	}
	return n
}

// readHeader reports whether a line before the first row is the header, and takes it if so. It replaces
// a line before it that is a title: one name alone, or words that name no field where these do.
func (c *csvReader) readHeader(s string) bool {
	separator := ','
	if i := strings.IndexAny(s, "\t;,|"); i >= 0 {
		separator = rune(s[i])
	}
	cells, err := splitCells(s, separator)
	values := slices.ContainsFunc(cells, func(cell string) bool { return !math.IsNaN(parseNumber(cell)) })
	if err != nil || len(cells) > maxColumns {
		return false
	}
	likeARow := values && len(cells) == len(c.header) && separator == c.separator
	afterTitle := namedCells(c.header) < 2 && namedCells(cells) > 1 && !values ||
		!slices.ContainsFunc(c.header, c.known) && (slices.ContainsFunc(cells, c.known) || c.titles < maxTitles && !likeARow)
	if c.header != nil && !afterTitle {
		return false
	}
	c.titles++
	c.header = cells
	c.separator = separator
	return true
}

func isRecord(name string) bool { return strings.EqualFold(name, "record") }

// pairs returns nothing for a header.
func (c *csvReader) pairs(s string) (pairs []pair, err error) {
	s, whole := c.join(s)
	if !whole || c.rows == 0 && c.readHeader(s) {
		return nil, nil
	}
	cells, err := splitCells(s, cmp.Or(c.separator, ','))
	if err != nil {
		return nil, err
	}
	if len(cells) > maxColumns {
		return nil, errTooWide
	}
	// Each record type may bring a header of its own.
	if slices.Equal(cells, c.header) || slices.ContainsFunc(cells, isRecord) && slices.ContainsFunc(c.header, isRecord) {
		c.header = cells
		return nil, nil
	}
	for len(cells) > len(c.header) && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	c.rows++
	if len(cells) > len(c.header) || namedCells(c.header[len(cells):]) > 0 {
		return nil, fmt.Errorf("the header has %d cells and this row %d", len(c.header), len(cells))
	}
	for i, cell := range cells {
		if c.separator == ';' && strings.Count(cell, ",") == 1 && !strings.ContainsAny(cell, "[(") {
			cell = strings.Replace(cell, ",", ".", 1) // a decimal comma
		}
		if !slices.Contains(noValue, cell) && c.header[i] != "" {
			pairs = append(pairs, pair{c.header[i], cell})
		}
	}
	return pairs, nil
}
