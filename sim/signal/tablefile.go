package signal

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// TableFile is a checked table: a header row, then rows of a time and values,
// separated by commas, semicolons, tabs or spaces. Its rows stay on disk.
type TableFile struct {
	Name    string
	Columns []string // apart from the time
	Rows    int
	// Epoch is the first row's time if the table is in UTC, and zero if it is in seconds.
	Epoch time.Time
	// First and Last are the end rows' times: since Epoch, or as written.
	First, Last time.Duration
	// Step is the median time between the opening rows, and LongestStep the longest of all.
	Step, LongestStep time.Duration

	open   func() (io.ReadCloser, error)
	faults []columnFault
}

// columnFault keeps a column's first bad cell, which matters only if the column is used.
type columnFault struct {
	asNumber, asCount error
	blanks            int
}

// stepSample is how many steps the median is taken over.
const stepSample = 1001

// ReadTable checks a whole table. Open is called again by each run that uses it.
func ReadTable(name string, open func() (io.ReadCloser, error)) (*TableFile, error) {
	t := &TableFile{Name: name, open: open}
	var steps []time.Duration
	reader := tableReader{name: name}
	for row, err := range reader.rows(open) {
		if err != nil {
			return nil, err
		}
		if t.Rows == 0 {
			t.Columns, t.Epoch, t.First = reader.columns, reader.epoch, row.at
			t.faults = make([]columnFault, len(t.Columns))
		} else if t.LongestStep = max(t.LongestStep, row.at-t.Last); len(steps) < stepSample {
			steps = append(steps, row.at-t.Last)
		}
		t.Rows++
		t.Last = row.at
		t.checkCells(&reader, row)
	}
	if t.Rows == 0 {
		return nil, fmt.Errorf("%s: no rows: expected a header row, then rows of a time and values", name)
	}
	if slices.Sort(steps); len(steps) > 0 {
		t.Step = steps[(len(steps)-1)/2]
	}
	return t, nil
}

func (t *TableFile) checkCells(reader *tableReader, row tableRow) {
	for i, cell := range row.cells {
		fault := &t.faults[i]
		if fault.asNumber != nil {
			continue
		}
		v, err := reader.value(cell)
		switch {
		case err != nil:
			fault.asNumber = reader.errorf("column %s: %w", t.Columns[i], err)
		case math.IsNaN(v):
			fault.blanks++
		case fault.asCount == nil && (v < 0 || v != math.Trunc(v)):
			fault.asCount = reader.errorf("column %s: expected a count (a whole number, 0 or more), found %s", t.Columns[i], cell)
		}
	}
}

// Column returns the position of a column.
func (t *TableFile) Column(name string) (int, error) {
	return text.Match("column", name, t.Columns)
}

// Check reports the first cell of a column that is not a number or, if exact, not a count.
func (t *TableFile) Check(column int, exact bool) error {
	if fault := t.faults[column]; fault.asNumber != nil || !exact {
		return fault.asNumber
	}
	return t.faults[column].asCount
}

// Blanks returns how many of a column's cells are empty or NaN. Each is played as if its row were not there.
func (t *TableFile) Blanks(column int) int { return t.faults[column].blanks }

type tableRow struct {
	at    time.Duration
	cells []string
}

// tableReader holds what one pass through a table has learnt of it.
type tableReader struct {
	name       string
	line       int
	header     string
	separator  rune // 0 for spaces
	columns    []string
	timeColumn int
	epoch      time.Time
	last       time.Duration
	started    bool
}

func (r *tableReader) errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", r.name, r.line, fmt.Errorf(format, args...))
}

func (r *tableReader) rows(open func() (io.ReadCloser, error)) iter.Seq2[tableRow, error] {
	return func(yield func(tableRow, error) bool) {
		file, err := open()
		if err != nil {
			yield(tableRow{}, err)
			return
		}
		defer func() { _ = file.Close() }() // only read
		for line, err := range text.Lines(file) {
			r.line++
			var row tableRow
			if err == nil {
				if r.skip(line) {
					continue
				}
				row, err = r.row(line)
			}
			if err != nil {
				yield(row, r.errorf("%w", err))
				return
			}
			if !yield(row, nil) {
				return
			}
		}
	}
}

var (
	spreadsheetError  = regexp.MustCompile(`^#(DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!)`)
	numbersAfterFirst = regexp.MustCompile(`^[^,;\t]*([,;\t][-+.,\d ]*)+$`)
)

// skip passes over what is not a data row. The header is the last line of words
// before the first row, and may be written as a comment.
func (r *tableReader) skip(line string) bool {
	bare := strings.Trim(line, " \t,;\"'\u00a0\x1a")
	comment := strings.HasPrefix(bare, "#") && !spreadsheetError.MatchString(bare)
	switch {
	case bare == "":
		return true
	case r.started:
		return comment
	case comment:
		if r.header == "" || strings.HasPrefix(r.header, "#") {
			r.header = strings.TrimSpace(line)
		}
		return true
	case strings.ContainsAny(bare[:1], "0123456789+-.#"):
		return false
	case r.header != "" && !strings.HasPrefix(r.header, "#") && numbersAfterFirst.MatchString(bare):
		return false // a first row with a bad time, not another header
	}
	r.header = line
	return true
}

func (r *tableReader) readHeader() (err error) {
	if r.header == "" {
		return errors.New("expected a header row that names the columns before the first row")
	}
	for _, separator := range "\t;," {
		if r.separator == 0 && strings.ContainsRune(strings.TrimSpace(r.header), separator) {
			r.separator = separator
		}
	}
	if r.columns, err = r.split(strings.TrimLeft(r.header, "# ")); err != nil {
		return err
	}
	for len(r.columns) > 0 && r.columns[len(r.columns)-1] == "" {
		r.columns = r.columns[:len(r.columns)-1]
	}
	if len(r.columns) < 2 {
		return fmt.Errorf("expected a time column and at least one more, found the header %q", r.header)
	}
	for i, name := range r.columns {
		same := func(other string) bool { return strings.EqualFold(name, other) }
		if name != "" && slices.ContainsFunc(r.columns[:i], same) {
			return fmt.Errorf("the header names the column %q twice", name)
		}
		if same("time") {
			r.timeColumn = i
		}
	}
	r.columns = slices.Delete(r.columns, r.timeColumn, r.timeColumn+1)
	return nil
}

func (r *tableReader) split(line string) (cells []string, err error) {
	switch {
	case strings.Contains(line, `"`):
		quoted := csv.NewReader(strings.NewReader(strings.TrimRight(line, " ")))
		quoted.Comma, quoted.TrimLeadingSpace = max(r.separator, '\t'), r.separator != '\t'
		if r.separator == 0 {
			quoted.Comma = ' '
		}
		if cells, err = quoted.Read(); err != nil {
			return nil, errors.New("a quotation mark is not closed, or has text beside it")
		}
	case r.separator == 0:
		cells = strings.Fields(line)
	default:
		cells = strings.Split(line, string(r.separator))
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells, nil
}

func (r *tableReader) row(line string) (tableRow, error) {
	if !r.started {
		if err := r.readHeader(); err != nil {
			return tableRow{}, err
		}
	}
	cells, err := r.split(line)
	if err != nil {
		return tableRow{}, err
	}
	want, t := len(r.columns)+1, r.timeColumn
	if r.separator == 0 && len(cells) > t+1 && text.IsUTC(cells[t]) && strings.Contains(cells[t+1], ":") {
		cells = slices.Replace(cells, t, t+2, cells[t]+" "+cells[t+1]) // a date, a space and a time of day
	}
	for len(cells) > want && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) != want {
		return tableRow{}, fmt.Errorf("expected %d cells, as in the header, found %d", want, len(cells))
	}
	at, err := r.time(cells[t])
	if err != nil {
		return tableRow{}, err
	}
	if r.started && at <= r.last {
		return tableRow{}, fmt.Errorf("the time %s is not after the row before: times must rise", cells[t])
	}
	r.started, r.last = true, at
	return tableRow{at, slices.Delete(cells, t, t+1)}, nil
}

// time reads a cell to the microsecond, so that 0.29999999999 falls in the sample at 0.3.
func (r *tableReader) time(cell string) (time.Duration, error) {
	utc := text.IsUTC(cell)
	if r.started && utc == r.epoch.IsZero() {
		return 0, fmt.Errorf("the time %q is not in the form of the rows before it", cell)
	}
	if utc {
		t, err := text.UTC(strings.Replace(cell, ",", ".", 1))
		if !r.started {
			r.epoch = t
		}
		if err == nil && t.Sub(r.epoch) > text.MaxDuration {
			err = fmt.Errorf("the time %s is over 100 years after the first row", cell)
		}
		return t.Sub(r.epoch).Round(time.Microsecond), err
	}
	if seconds, err := r.value(cell); err == nil && math.Abs(seconds) <= text.MaxDuration.Seconds() {
		return time.Duration(math.Round(seconds*1e6)) * time.Microsecond, nil
	}
	if d, err := text.Duration(cell); err == nil {
		return d, nil
	}
	return 0, fmt.Errorf("expected a time in seconds or UTC, found %q", cell)
}

// value reads a cell. An empty one, or NaN, gives NaN: no value in that row.
func (r *tableReader) value(cell string) (float64, error) {
	if cell == "" {
		return math.NaN(), nil
	}
	number := cell
	if r.separator == ';' {
		number = strings.Replace(cell, ",", ".", 1)
	}
	v, err := strconv.ParseFloat(number, 64)
	if err != nil || math.IsInf(v, 0) {
		return 0, fmt.Errorf("expected a number, found %q", cell)
	}
	return v, nil
}
