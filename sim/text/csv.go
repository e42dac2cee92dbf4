package text

import (
	"io"
	"iter"
	"strings"
)

// Row is one row of a table as text.
type Row struct {
	// Line is the number of its first line, from 1.
	Line int
	Text string
}

// quotedCell is a cell in quotation marks, from the separator before it. The group is empty if it is not closed.
var quotedCell = Regexp(`(?:^|[,;|\s])"(?:[^"]|"")*("?)`)

// Rows is [Lines] for a table in which a quoted cell may have line breaks, as in RFC 4180. Each of those becomes a space.
// A quotation mark that is not closed at the end of a cell joins nothing. An error comes with its line's number.
func Rows(r io.Reader) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		// open holds the lines since a cell was opened, and size their bytes.
		var open []Row
		size := 0
		release := func() bool {
			for _, row := range open {
				if !yield(row, nil) {
					return false
				}
			}
			open = open[:0]
			size = 0
			return true
		}
		number := 0
		for line, err := range Lines(r) {
			number++
			row := Row{Line: number, Text: line}
			if err != nil {
				yield(row, err)
				return
			}
			tooLong := size > MaxLine || len(open) > maxCellLines
			if len(open) > 0 && (tooLong || closesWrongly(line)) {
				if !release() {
					return
				}
			}
			continued := len(open) > 0
			open = append(open, row)
			size += len(line)
			if continued && endsInCell(`" `+line) {
				continue
			}
			if !continued && !isComment(line) && endsInCell(line) {
				continue
			}
			if continued {
				open = append(open[:0], join(open))
			}
			if !release() {
				return
			}
		}
		release()
	}
}

// maxCellLines is the most line breaks in one row.
const maxCellLines = 1000

func isComment(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "#") }

// endsInCell reports a line whose last quoted cell is not closed.
func endsInCell(line string) bool {
	if strings.Count(line, `"`)%2 == 0 {
		return false
	}
	cells := quotedCell().FindAllStringSubmatch(line, -1)
	return len(cells) > 0 && cells[len(cells)-1][1] == ""
}

// closesWrongly reports a line on which an open cell's next quotation mark has text after it, and so opens another.
func closesWrongly(line string) bool {
	_, after, found := strings.Cut(strings.ReplaceAll(line, `""`, ""), `"`)
	return found && after != "" && !strings.ContainsAny(after[:1], ",;| \t")
}

func join(rows []Row) Row {
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = row.Text
	}
	return Row{Line: rows[0].Line, Text: strings.Join(lines, " ")}
}
