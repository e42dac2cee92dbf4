package signal

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// TableFile is a checked table: a header row, then rows of a time and values,
// separated by commas, semicolons, tabs or spaces. Its rows stay on disk.
type TableFile struct {
	Name    string
	Columns []string // apart from the time
	Rows    int
	// Epoch is the first row's time if the table is in UTC or by a clock, and zero if it is in seconds.
	Epoch time.Time
	// First and Last are the end rows' times: since Epoch, or as written.
	First, Last time.Duration
	// Step is the median time between the opening rows, and LongestStep the longest of all.
	Step, LongestStep time.Duration

	open   func() (io.ReadCloser, error)
	clock  *text.Clock
	near   time.Time
	faults []columnFault
	// units holds the cells of the row of units, if there is one.
	units []string
}

// Limits on a table.
const (
	maxColumns = 10_000
	// stepSample is how many steps the median is taken over.
	stepSample = 1001
)

// maxRows is a variable so that a test can reach it.
var maxRows = 100_000_000

// columnFault keeps a column's first bad cell, which matters only if the column is used.
type columnFault struct {
	asNumber, asCount error
	blanks            int
	doubts            ambiguousCells
}

// ReadTable checks a whole table. Open is called again by each run that uses it.
func ReadTable(name string, open func() (io.ReadCloser, error)) (*TableFile, error) {
	return ReadClockedTable(name, open, nil, time.Time{})
}

// ReadClockedTable is [ReadTable] for a table whose times may be readings of a clock, from about some time on.
func ReadClockedTable(name string, open func() (io.ReadCloser, error), clock *text.Clock, near time.Time) (*TableFile, error) {
	t := &TableFile{Name: name, open: open, clock: clock, near: near}
	var steps []time.Duration
	reader := t.reader()
	var marks decimalMarks
	var inTimes ambiguousCells
	for row, err := range reader.rows(open) {
		if err != nil {
			return nil, err
		}
		if t.Rows == 0 {
			t.Columns = reader.columns
			t.Epoch = reader.epoch
			t.First = row.at
			t.units = reader.units
			t.faults = make([]columnFault, len(t.Columns))
		} else {
			t.LongestStep = max(t.LongestStep, row.at-t.Last)
			if len(steps) < stepSample {
				steps = append(steps, row.at-t.Last)
			}
		}
		t.Rows++
		if t.Rows > maxRows {
			return nil, reader.errorf("the table is over the limit of %d rows", maxRows)
		}
		t.Last = row.at
		if row.seconds != "" {
			inTimes.see(&reader, &marks, "the time", row.seconds)
		}
		t.checkCells(&reader, &marks, row)
	}
	if t.Rows == 0 {
		return nil, fmt.Errorf("%s: no rows: expected a header row, then rows of a time and values", name)
	}
	slices.Sort(steps)
	if len(steps) > 0 {
		t.Step = steps[(len(steps)-1)/2]
	}
	for i := range t.faults {
		t.faults[i].asNumber = cmp.Or(t.faults[i].asNumber, t.faults[i].doubts.left(marks, reader.separator))
	}
	if err := inTimes.left(marks, reader.separator); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *TableFile) reader() tableReader {
	return tableReader{name: t.Name, clock: t.clock, near: t.near, unit: time.Second}
}

func (t *TableFile) checkCells(reader *tableReader, marks *decimalMarks, row tableRow) {
	for i, cell := range row.cells {
		fault := &t.faults[i]
		if fault.asNumber != nil {
			continue
		}
		v, err := cellValue(cell)
		switch {
		case err != nil:
			fault.asNumber = reader.errorf("column %s: %w", t.Columns[i], err)
			continue
		case math.IsNaN(v):
			fault.blanks++
		case fault.asCount == nil && (v < 0 || v != math.Trunc(v)):
			fault.asCount = reader.errorf("column %s: expected a count (a whole number, 0 or more), found %.60s", t.Columns[i], cell)
		}
		fault.doubts.see(reader, marks, t.Columns[i], cell)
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
