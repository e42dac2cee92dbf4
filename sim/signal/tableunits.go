package signal

import (
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/internal/units"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Unit returns the unit that a column's header or the row of units names, or "". Wanted is that of the signal
// that it is for, which shows whether the end of a name such as temp_f is a unit.
func (t *TableFile) Unit(column int, wanted string) string {
	if column < len(t.units) && t.units[column] != "" {
		return t.units[column]
	}
	return units.InHeading(t.Columns[column], wanted, t.Columns)
}

// ConvertUnit returns what takes a value from one unit to another: times scale, plus offset. Its error names both.
func ConvertUnit(from, to string) (scale, offset float64, err error) {
	c, err := units.Convert(from, to)
	return c.Scale, c.Offset, err
}

// unitOfTime returns 0 for a word that is none.
func unitOfTime(word string) time.Duration {
	if strings.IndexAny(word, "0123456789.") == 0 { // a time, not a unit
		return 0
	}
	if unit, err := text.Duration("1" + word); err == nil {
		return unit
	}
	if c, err := units.Convert(word, "ns"); err == nil && c.Scale < float64(text.MaxDuration) {
		return time.Duration(c.Scale)
	}
	return 0
}

var (
	// noUnit is what a row of units has for a column without one.
	noUnit     = text.Regexp(`(?i)^([-–—?]*|n/?a|none|text|string)$`)
	spacedUnit = text.Regexp(`\([^()]*\)|\[[^\[\]]*\]|\S+`)
	// timeForm is what it has for times that are not numbers.
	timeForm = text.Regexp(`(?i)^(utc|gmt|sclk|ts|iso[ -]?8601|units?:?|(yyyy|hh)[-:/ a-z.]*)$`)
)

// unitCells returns the cells of a row of units, without their brackets.
func unitCells(line string, separator rune) []string {
	cells, _ := splitCells(strings.TrimLeft(line, "# "), separator) // a line that cannot be split has none
	if separator == 0 && !strings.Contains(line, `"`) {
		cells = spacedUnit().FindAllString(strings.TrimLeft(line, "# "), -1)
	}
	for i, cell := range cells {
		if len(cell) >= 2 && slices.Contains([]string{"()", "[]"}, cell[:1]+cell[len(cell)-1:]) {
			cells[i] = strings.TrimSpace(cell[1 : len(cell)-1])
		}
		if noUnit().MatchString(cells[i]) {
			cells[i] = ""
		}
	}
	return cells
}

func isNumber(cell string) bool {
	_, err := cellValue(cell)
	return cell != "" && err == nil
}

// firstWord takes the unit out of a cell such as "s since launch".
func firstWord(cell string) string {
	word, _, _ := strings.Cut(cell, " ")
	return word
}

// isRowOfUnits reports a line that has units for the header's columns: for the time one of time or none, and for the rest mostly known ones.
func (r *tableReader) isRowOfUnits(line string, comment bool) bool {
	separator := separatorOf(r.header)
	names, _ := splitCells(strings.TrimLeft(r.header, "# "), separator) // as in unitCells
	cells := unitCells(line, separator)
	width := len(cells)
	at := timeColumnOf(names)
	if len(names) < 2 || width <= at || slices.ContainsFunc(cells, isNumber) {
		return false
	}
	timed := unitOfTime(firstWord(cells[at])) != 0 || timeForm().MatchString(firstWord(cells[at]))
	if !timed && cells[at] != "" || slices.ContainsFunc(cells, timeName().MatchString) {
		return false
	}
	if !comment && (namesTime().MatchString(r.header) || timeName().MatchString(names[at]) || stampName().MatchString(names[at])) {
		return true
	}
	// This may be a remark, or the header below a title.
	known, unknown := 0, 0
	for _, cell := range slices.Delete(cells, at, at+1) {
		if units.Known(cell) {
			known++
		} else if cell != "" {
			unknown++
		}
	}
	return width == len(names) && known > unknown
}
