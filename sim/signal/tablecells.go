package signal

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// time reads a cell to the microsecond, so that 0.29999999999 falls in the sample at 0.3.
func (r *tableReader) time(cell string) (row tableRow, err error) {
	byClock := r.byClock || text.IsClock(cell)
	dated := byClock || text.IsUTC(cell)
	if r.started && dated == r.epoch.IsZero() {
		return row, fmt.Errorf("the time %.60q is not in the form of the rows before it", cell)
	}
	if dated {
		var t time.Time
		if byClock {
			t, _, err = r.clock.Time(cell, r.near)
		} else {
			t, err = text.UTC(strings.Replace(cell, ",", ".", 1))
		}
		r.near = t
		if !r.started {
			r.epoch = t
		}
		if err == nil && t.Sub(r.epoch) > text.MaxDuration {
			err = fmt.Errorf("the time %s is over 100 years after the first row", cell)
		}
		return tableRow{at: t.Sub(r.epoch).Round(time.Microsecond)}, err
	}
	if n, err := cellValue(cell); err == nil && math.Abs(n)*r.unit.Seconds() <= text.MaxDuration.Seconds() {
		return tableRow{at: time.Duration(math.Round(n*(float64(r.unit)/1e3))) * time.Microsecond, seconds: cell}, nil
	}
	// A duration that is ambiguous has a better message than this one.
	row.at, err = r.clock.Since(strings.Replace(cell, ",", ".", 1), r.near)
	if err != nil && !strings.Contains(cell, ":") {
		err = fmt.Errorf("expected a time in seconds or UTC, found %.60q", cell)
	}
	return row, err
}

var otherMarks = strings.NewReplacer(",", ".", "−", "-")

// cellValue reads a cell, with a decimal point or comma. An empty one, or NaN, gives NaN: no value in that row.
func cellValue(cell string) (float64, error) {
	if cell == "" {
		return math.NaN(), nil
	}
	v, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		v, err = text.Number(otherMarks.Replace(cell))
	}
	if err != nil || math.IsInf(v, 0) {
		return 0, fmt.Errorf("expected a number, found %.60q", cell)
	}
	return v, nil
}

// decimalMarks says which marks a table has used where they can only be decimal.
type decimalMarks struct{ point, comma bool }

// ambiguousCells keeps a column's first cells that could be read in two ways. Other cells may settle them.
type ambiguousCells struct {
	point, comma, padded error
	// decimal says that a cell with a leading zero had an 8 or a 9.
	decimal bool
}

// see takes a cell that is a number.
func (d *ambiguousCells) see(r *tableReader, marks *decimalMarks, column, cell string) {
	digits := strings.TrimLeft(cell, "+-")
	if len(digits) < 2 {
		return
	}
	isDigits := func(s string) bool { return strings.Trim(s, "0123456789") == "" }
	mark := strings.IndexAny(digits, ".,")
	switch {
	case mark < 0 && digits[0] == '0' && isDigits(digits):
		d.decimal = d.decimal || strings.ContainsAny(digits, "89")
		if d.padded == nil && len(strings.TrimLeft(digits, "0")) > 1 {
			d.padded = r.errorf("%s: %.60s could be octal or decimal: drop the leading zero", column, cell)
		}
	case mark < 0:
	case mark < 1 || mark > 3 || len(digits) != mark+4 || digits[0] == '0' || !isDigits(digits[mark+1:]):
		marks.point = marks.point || digits[mark] == '.'
		marks.comma = marks.comma || digits[mark] == ','
	case digits[mark] == '.' && d.point == nil:
		d.point = r.errorf("%s: the point in %s could mark decimals or thousands: leave it out, or write a decimal comma", column, cell)
	case digits[mark] == ',' && d.comma == nil:
		d.comma = r.errorf("%s: the comma in %s could mark decimals or thousands: leave it out, or write a decimal point", column, cell)
	}
}

// left returns a doubt that the whole table has not settled. Semicolons go with decimal commas.
func (d *ambiguousCells) left(marks decimalMarks, separator rune) error {
	commas := marks.comma || separator == ';' && !marks.point
	switch {
	case d.point != nil && commas:
		return d.point
	case d.comma != nil && !commas:
		return d.comma
	case !d.decimal:
		return d.padded
	}
	return nil
}
