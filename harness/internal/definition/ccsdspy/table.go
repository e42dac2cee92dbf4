package ccsdspy

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// The limits of a file.
const (
	largestFile = 16 << 20
	mostRows    = 20_000
	// latestHeader is the last line on which the columns may be named.
	latestHeader = 50
)

// column is the meaning of a column. The first three are needed.
type column int

const (
	nameColumn column = iota
	typeColumn
	lengthColumn
	offsetColumn
	byteOrderColumn
	shapeColumn
	arrayOrderColumn
	descriptionColumn
	unitColumn
	columns
)

var columnNames = [columns]string{"name", "data_type", "bit_length", "bit_offset", "byte_order", "array_shape", "array_order", "description", "unit"}

// row has a cell for each column, which is empty if the file lacks it.
type row struct {
	line  int
	cells [columns]string
}

type table struct {
	rows    []row
	remarks []custom.Remark

	separator rune
	// headings are those of the file's columns, and meanings has the column that each names, or -1.
	headings []string
	meanings []column
}

func readTable(r io.Reader, name string) (*table, error) {
	t := &table{}
	limited := &io.LimitedReader{R: r, N: largestFile + 1}
	for written, err := range text.Rows(limited) {
		switch {
		case limited.N == 0:
			return nil, fmt.Errorf("%s: the file is over the limit of %d MiB", name, largestFile>>20)
		case err != nil:
		case t.meanings == nil && written.Line > latestHeader:
			return nil, noHeader(name)
		case t.meanings == nil:
			err = t.tryHeader(written, name)
		default:
			err = t.addRow(written)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, written.Line, err)
		}
	}
	if t.meanings == nil {
		return nil, noHeader(name)
	}
	if len(t.rows) == 0 {
		return nil, fmt.Errorf("%s: it names its columns, but has no field", name)
	}
	return t, nil
}

func noHeader(name string) error {
	return fmt.Errorf("%s:1: it is no CCSDSPy definition, whose first row names the columns name, data_type and bit_length", name)
}

// isPadding is true of what spreadsheets and editors leave around a cell.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' || r == '\x1a'
}

func split(line string, separator rune) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma = separator
	reader.LazyQuotes = true
	reader.TrimLeadingSpace = separator != '\t'
	cells, err := reader.Read()
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	for i := range cells {
		cells[i] = strings.TrimFunc(cells[i], isPadding)
	}
	return cells, err
}

func meaningOf(heading string) column {
	bare := func(s string) string {
		return strings.Join(strings.FieldsFunc(strings.ToLower(s), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "")
	}
	heading = bare(heading)
	if heading == "units" {
		return unitColumn
	}
	return column(slices.IndexFunc(columnNames[:], func(name string) bool { return bare(name) == heading }))
}

// tryHeader passes over a row that does not name the columns, such as a title.
func (t *table) tryHeader(written text.Row, file string) error {
	for _, separator := range ",;\t|" {
		headings, _ := split(written.Text, separator) // a row that cannot be split is no header
		meanings := make([]column, len(headings))
		for i, heading := range headings {
			meanings[i] = meaningOf(heading)
		}
		if !slices.Contains(meanings, nameColumn) || !slices.Contains(meanings, typeColumn) || !slices.Contains(meanings, lengthColumn) {
			continue
		}
		for i, meaning := range meanings {
			if meaning >= 0 && slices.Index(meanings, meaning) < i {
				return fmt.Errorf("two columns are called %s", columnNames[meaning])
			}
			if meaning < 0 && headings[i] != "" {
				t.remarks = append(t.remarks, custom.Remark{File: file, Line: written.Line, Text: fmt.Sprintf("the column %.60q is not read", headings[i])})
			}
		}
		t.separator = separator
		t.headings = headings
		t.meanings = meanings
		return nil
	}
	return nil
}

func (t *table) addRow(written text.Row) error {
	if strings.HasPrefix(strings.TrimSpace(written.Text), "#") {
		return nil
	}
	cells, err := split(written.Text, t.separator)
	if err != nil {
		return err
	}
	if strings.Join(cells, "") == "" || slices.Equal(cells, t.headings) {
		return nil
	}
	if len(t.rows) == mostRows {
		return fmt.Errorf("the file is over the limit of %d fields", mostRows)
	}
	r := row{line: written.Line}
	for i, cell := range t.joinShapes(cells) {
		if i >= len(t.meanings) && cell != "" {
			return fmt.Errorf("the cell %.40q is beyond the last column", cell)
		}
		if i < len(t.meanings) && t.meanings[i] >= 0 {
			r.cells[t.meanings[i]] = cell
		}
	}
	t.rows = append(t.rows, r)
	return nil
}

// joinShapes mends a shape such as uint(2, 3) that was written without quotation marks.
func (t *table) joinShapes(cells []string) []string {
	for i := 0; i < min(len(cells), len(t.meanings)); i++ {
		isShape := t.meanings[i] == typeColumn || t.meanings[i] == shapeColumn
		if !isShape || !strings.Contains(cells[i], "(") {
			continue
		}
		if more := slices.IndexFunc(cells[i:], func(cell string) bool { return strings.Contains(cell, ")") }); more > 0 {
			cells = slices.Replace(cells, i, i+more+1, strings.Join(cells[i:i+more+1], ","))
		}
	}
	return cells
}
