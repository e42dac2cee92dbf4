package signal

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/text"
)

type tableRow struct {
	at time.Duration
	// seconds is the time's cell, if that is a bare number.
	seconds string
	cells   []string
}

type numberedLine struct {
	number int
	text   string
}

// tableReader holds what one pass through a table has learnt of it.
type tableReader struct {
	name  string
	clock *text.Clock
	near  time.Time

	line             int
	header, unitsRow string
	// held are the lines that are rows, unless a header is still to come.
	held           []numberedLine
	separator      rune // 0 for spaces
	columns, units []string
	timeColumn     int
	// unit is that of a time that is a bare number, and byClock says that it is a clock's reading instead.
	unit    time.Duration
	byClock bool
	epoch   time.Time
	last    time.Duration
	started bool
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
		release := func() bool {
			for _, line := range r.held {
				r.line = line.number
				row, err := r.row(line.text)
				if err != nil {
					err = r.errorf("%w", err)
				}
				if !yield(row, err) || err != nil {
					return false
				}
			}
			r.held = r.held[:0]
			return true
		}
		for row, err := range text.Rows(file) {
			if err != nil {
				r.line = row.Line
				yield(tableRow{}, r.errorf("%w", err))
				return
			}
			if r.take(row.Line, row.Text) && !release() {
				return
			}
		}
		release()
	}
}

var (
	spreadsheetError  = text.Regexp(`^#(DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!)`)
	numbersAfterFirst = text.Regexp(`^[^,;\t]*([,;\t][-+.,\d ]*)+$`)
	remark            = text.Regexp(`\s#(\s[^"]*)?$`)
	laterNumber       = text.Regexp(`[,;\s]"?[-+]?\.?\d[-+.\deE]*"?($|[,;\s])`)
	markedRow         = text.Regexp(`(?i)^sclk[ :=]*\d`)
	someWord          = text.Regexp(`\pL{2}`)
	// timeUnit finds the unit in time_ms, Time (ms) and t [ms].
	timeUnit = text.Regexp(`(?i)[(\[](\pL+)[)\]]$|^(?:t|time|timestamp|elapsed)[_ /](\pL+)$`)
)

// maxHeld is the most lines of a title that may look like rows.
const maxHeld = 100

// take holds a line that may be a row, and reports whether those held are known to be. The header is
// the last line of words before the first row, and may be written as a comment.
func (r *tableReader) take(number int, line string) bool {
	bare := strings.Trim(line, " \t,;\"'\u00a0\x1a")
	comment := strings.HasPrefix(bare, "#") && !spreadsheetError().MatchString(bare)
	if !comment && strings.Contains(line, "#") {
		line = remark().ReplaceAllString(line, "")
	}
	headed := r.header != "" && !strings.HasPrefix(r.header, "#")
	repeatsHeader := line == r.header || line == r.unitsRow // tables that were joined have a header each
	switch {
	case bare == "", r.started && (comment || repeatsHeader):
		return false
	case r.started:
	case (headed || comment) && len(r.held) == 0 && r.isRowOfUnits(line, comment):
		r.unitsRow = line
		return false
	case comment:
		if !headed && len(r.held) == 0 {
			r.header = strings.TrimSpace(line)
			r.unitsRow = ""
		}
		return false
	case headed && laterTime().MatchString(r.header) && laterDigits().MatchString(line): // a row that opens with words
	case strings.ContainsAny(bare[:1], "0123456789+-.#") || markedRow().MatchString(bare):
		// A title may start with a year.
		r.held = append(r.held, numberedLine{number, line})
		if len(r.held) > maxHeld {
			return true
		}
		fillsHeader := r.header != "" && len(strings.Fields(bare)) >= len(strings.Fields(r.header))
		fits := fillsHeader || strings.ContainsAny(r.header, ",;\t")
		return laterNumber().MatchString(bare) && (fits || !someWord().MatchString(bare))
	case headed && numbersAfterFirst().MatchString(bare): // a first row with a bad time, or a line such as "Samples,100"
		r.held = append(r.held, numberedLine{number, line})
		return len(r.held) > maxHeld
	default:
		// Held rows and then words are damage, and not a title, if the header before them names a time.
		if len(r.held) > 0 && namesTime().MatchString(r.header) {
			break
		}
		r.header = line
		r.unitsRow = ""
		r.held = r.held[:0]
		return false
	}
	r.held = append(r.held, numberedLine{number, line})
	return true
}

const (
	timeHeading  = `time( ?[(\[]\pL+[)\]])?`
	stampHeading = `(timestamp|date[ _/]?time|utc)( ?[(\[]\pL+[)\]])?`
)

var (
	namesTime = text.Regexp(`(?i)^[#\s"]*(t|time|utc|sclk|seconds)"?([,;\t]|\s+\S+$)`)
	enclosed  = text.Regexp(`"[^"]*"|\([^()]*\)|\[[^\[\]]*\]`)
	// timeName is the name of the time in any column, and laterTime finds it after a header's first.
	timeName  = text.Regexp(`(?i)^` + timeHeading + `$`)
	laterTime = text.Regexp(`(?i)[,;\t|] *"?(` + timeHeading + `|` + stampHeading + `)"? *($|[,;\t|])`)
	// stampName is another name of the time, and timeWord is in a heading that may be a time's.
	stampName   = text.Regexp(`(?i)^` + stampHeading + `$`)
	timeWord    = text.Regexp(`(?i)time|sec|date|clock|elapsed|epoch|(^|\PL)(t|s|ms|min|h|hours?|days?|utc|gmt|met|sclk|ticks?)($|\PL)`)
	laterDigits = text.Regexp(`[,;\t|] *"?\d`)
)

// separatorOf returns that of a header, or 0 for spaces. One within quotation marks or brackets counts only if there is no other.
func separatorOf(header string) rune {
	header = strings.TrimSpace(header)
	for _, part := range []string{enclosed().ReplaceAllString(header, "_"), header} {
		for _, separator := range "\t;,|" {
			if strings.ContainsRune(part, separator) {
				return separator
			}
		}
	}
	return 0
}

func (r *tableReader) readHeader() (err error) {
	if r.header == "" {
		return errors.New("expected a header row that names the columns before the first row")
	}
	r.separator = separatorOf(r.header)
	if r.columns, err = splitCells(strings.TrimLeft(r.header, "# "), r.separator); err != nil {
		return err
	}
	if r.separator == 0 {
		r.columns = joinBrackets(r.columns)
	}
	for len(r.columns) > 0 && r.columns[len(r.columns)-1] == "" {
		r.columns = r.columns[:len(r.columns)-1]
	}
	if len(r.columns) < 2 {
		return fmt.Errorf("expected a time column and at least one more, found the header %.60q", r.header)
	}
	if len(r.columns) > maxColumns {
		return fmt.Errorf("the header is over the limit of %d columns", maxColumns)
	}
	seen := map[string]bool{}
	for _, name := range r.columns {
		if name != "" && seen[strings.ToLower(name)] {
			return fmt.Errorf("the header names the column %.60q twice", name)
		}
		seen[strings.ToLower(name)] = true
	}
	r.units = make([]string, len(r.columns))
	cells := unitCells(r.unitsRow, r.separator)
	if r.separator == 0 && len(cells) != len(r.columns) { // spaces do not show which columns have no unit
		cells = cells[:min(len(cells), 1)]
	}
	copy(r.units, cells)
	r.findTime()
	r.units = slices.Delete(r.units, r.timeColumn, r.timeColumn+1)
	r.columns = slices.Delete(r.columns, r.timeColumn, r.timeColumn+1)
	return nil
}

// timeColumnOf picks the column named time; or else the first, unless that is named for something else and another for a timestamp.
func timeColumnOf(names []string) int {
	if i := slices.IndexFunc(names, timeName().MatchString); i >= 0 {
		return i
	}
	if len(names) == 0 || timeWord().MatchString(names[0]) {
		return 0
	}
	return max(slices.IndexFunc(names, stampName().MatchString), 0)
}

// findTime picks the time's column, and learns its unit.
func (r *tableReader) findTime() {
	r.timeColumn = timeColumnOf(r.columns)
	name := r.columns[r.timeColumn]
	r.byClock = strings.EqualFold(name, "sclk")
	if m := timeUnit().FindStringSubmatch(name); m != nil && unitOfTime(m[1]+m[2]) != 0 {
		r.unit = unitOfTime(m[1] + m[2])
	} else if unit := unitOfTime(firstWord(r.units[r.timeColumn])); unit != 0 {
		r.unit = unit
	}
}

// joinBrackets puts together a heading such as "Bus (mV)" that has been split at its spaces.
func joinBrackets(words []string) (headings []string) {
	open := false
	for _, word := range words {
		opens := strings.IndexAny(word, "([") == 0
		if len(headings) > 0 && (open || opens) {
			headings[len(headings)-1] += " " + word
			open = !strings.ContainsAny(word, ")]")
		} else {
			headings = append(headings, word)
		}
	}
	return headings
}

func splitCells(line string, separator rune) (cells []string, err error) {
	switch {
	case strings.Contains(line, `"`):
		quoted := csv.NewReader(strings.NewReader(strings.TrimRight(line, " ")))
		quoted.Comma = max(separator, '\t')
		quoted.TrimLeadingSpace = separator != '\t'
		if separator == 0 {
			quoted.Comma = ' '
		}
		if cells, err = quoted.Read(); err != nil {
			return nil, errors.New("a quotation mark is not closed, or has text beside it")
		}
	case separator == 0:
		cells = strings.Fields(line)
	default:
		cells = strings.Split(line, string(separator))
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
	cells, err := splitCells(line, r.separator)
	if err != nil {
		return tableRow{}, err
	}
	want, t := len(r.columns)+1, r.timeColumn
	if r.separator == 0 && len(cells) > t+1 && isSplitTime(cells[t], cells[t+1]) {
		cells = slices.Replace(cells, t, t+2, cells[t]+" "+cells[t+1])
	}
	for len(cells) > want && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) != want {
		return tableRow{}, fmt.Errorf("expected %d cells, as in the header, found %d", want, len(cells))
	}
	row, err := r.time(cells[t])
	if err != nil {
		return tableRow{}, err
	}
	if r.started && row.at <= r.last {
		return tableRow{}, fmt.Errorf("the time %.60s is not after the row before: times must rise", cells[t])
	}
	r.started = true
	r.last = row.at
	row.cells = slices.Delete(cells, t, t+1)
	return row, nil
}

// isSplitTime reports two cells that are one time with a space in it.
func isSplitTime(first, second string) bool {
	if strings.EqualFold(first, "sclk") {
		return true
	}
	return text.IsUTC(first) && strings.Contains(second, ":")
}
