package scenario

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// sourceLines are a file's lines, without their endings. Lines and columns count from 1.
type sourceLines []string

func linesOf(source []byte) sourceLines {
	return strings.Split(strings.TrimSuffix(string(source), "\n"), "\n")
}

// from returns a line from a column on.
func (l sourceLines) from(line, column int) string {
	if line < 1 || line > len(l) {
		return ""
	}
	for i := range l[line-1] {
		column--
		if column <= 0 {
			return l[line-1][i:]
		}
	}
	return ""
}

func (l sourceLines) indent(line int) int {
	return len(l.from(line, 1)) - len(strings.TrimLeft(l.from(line, 1), " \t"))
}

var yamlComment = text.Regexp(`(^|\s)#.*`)

// content returns a line without its indent and its comment.
func (l sourceLines) content(line int) string {
	return strings.TrimSpace(yamlComment().ReplaceAllString(l.from(line, 1), ""))
}

// before returns the last line with content before another, or 0.
func (l sourceLines) before(line int) int {
	for line--; line > 0 && l.content(line) == ""; {
		line--
	}
	return line
}

// start returns the place of a line's first word.
func (l sourceLines) start(line int) place { return place{line: line, column: l.indent(line) + 1} }

// find returns the first place that a pattern matches outside comments.
func (l sourceLines) find(pattern *regexp.Regexp, inComments bool) place {
	for i, line := range l {
		if !inComments {
			line = yamlComment().ReplaceAllString(line, "")
		}
		if at := pattern.FindStringIndex(line); at != nil {
			return place{line: i + 1, column: len([]rune(line[:at[0]])) + 1}
		}
	}
	return place{line: 1, column: 1}
}

type place struct{ line, column int }

// parserMark returns one of the places that a decoder noted as it failed. Its error has only the line on which the enclosing
// block starts, so this reads its fields by name. TestAYAMLMistakeIsReportedAtItsOwnLine fails if a new version renames them.
func parserMark(decoder *yaml.Decoder, name string) place {
	mark := reflect.ValueOf(decoder)
	for _, field := range []string{"parser", "parser", name} {
		mark = reflect.Indirect(mark).FieldByName(field)
		if !mark.IsValid() {
			return place{line: 1, column: 1}
		}
	}
	return place{line: int(mark.FieldByName("line").Int()) + 1, column: int(mark.FieldByName("column").Int()) + 1}
}

// syntaxError is what the parser found. The mistake that led to it may be some lines before.
type syntaxError struct {
	lines   sourceLines
	problem string
	// stopped is where the parser stopped, and context where what it was reading began.
	stopped, context place
}

var (
	yamlPrefix    = text.Regexp(`^yaml: (?:line \d+: )?`)
	unknownAnchor = text.Regexp(`^unknown anchor '(.*)' referenced`)
	unprintable   = text.Regexp(`[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\x{fffe}\x{ffff}]`)
	hasKeyMark    = text.Regexp(`:(\s|$)`)
	whereValue    = text.Regexp(`(?i)\bwhere:(.*)`)
	bareArrayType = text.Regexp(`\{.*: ((?:[uif]\d+|u?int\d+_t|char|bytes|bool|float|double)\w*\[\w*\]) *[,}]`)
	escapedQuote  = strings.NewReplacer(`\\`, "", `\"`, "")
)

// locateSyntaxError places and explains a decoder's error.
func locateSyntaxError(path string, source []byte, decoder *yaml.Decoder, err error) *Error {
	e := syntaxError{
		lines:   linesOf(source),
		problem: yamlPrefix().ReplaceAllString(err.Error(), ""),
		stopped: parserMark(decoder, "problem_mark"),
		context: parserMark(decoder, "context_mark"),
	}
	if strings.HasPrefix(e.problem, "exceeded max depth") {
		return &Error{Position{File: path, Line: e.stopped.line, Column: e.stopped.column}, errTooDeep}
	}
	at, cause := e.cause()
	if at.line > len(e.lines) {
		at = e.lines.start(max(e.lines.before(at.line), 1))
	}
	if m := whereValue().FindStringSubmatch(e.lines.content(at.line)); m != nil && text.OperatorHint(m[1]) != "" {
		cause += "; " + text.OperatorHint(m[1])
	}
	if m := bareArrayType().FindStringSubmatch(e.lines.content(at.line)); m != nil {
		cause = fmt.Sprintf("within { }, write %q in quotes", m[1])
	}
	return &Error{Position{File: path, Line: at.line, Column: at.column}, fmt.Errorf("not valid YAML: %.300s", cause)}
}

// cause returns where the mistake is, and what it is.
func (e syntaxError) cause() (place, string) {
	if m := unknownAnchor().FindStringSubmatch(e.problem); m != nil {
		return e.lines.find(regexp.MustCompile(`\*`+regexp.QuoteMeta(m[1])+`($|[^\w-])`), false), e.problem + "; put text that opens with * in quotes"
	}
	if strings.HasPrefix(e.problem, "control characters") {
		return e.lines.find(unprintable(), true), e.problem
	}
	if at, found := e.unclosed(); found {
		return at, fmt.Sprintf("this %.1s is not closed", e.lines.from(at.line, at.column))
	}
	previous := e.lines.before(e.stopped.line)
	above := e.lines.content(previous)
	startsLine := e.stopped == e.lines.start(e.stopped.line)
	switch {
	case e.problem == "could not find expected ':'":
		return e.context, "expected a key, a colon and a space, as in duration: 1h"
	case strings.HasPrefix(e.problem, "did not find expected ','") && previous >= e.context.line:
		if strings.Count(escapedQuote.Replace(above), `"`)%2 == 1 {
			return e.lines.start(previous), `a " on this line is not closed`
		}
		if !strings.ContainsAny(above[max(len(above)-1, 0):], ",[{:") {
			return e.lines.start(previous), "a comma is missing at the end of this line"
		}
	case strings.HasPrefix(e.problem, "mapping values are not allowed"):
		return e.misplacedColon(previous)
	case startsLine && e.stopped.column != e.context.column && strings.HasPrefix(e.problem, "did not find expected") && e.context.line < e.stopped.line:
		return e.misaligned(previous)
	case strings.Contains(e.problem, "escape") || strings.Contains(e.problem, "hexdecimal"):
		return e.stopped, e.problem + `; write a backslash as \\, or use single quotes`
	case strings.Contains(e.problem, "cannot start any token"):
		return e.stopped, e.problem + "; put the text in quotes"
	}
	return e.stopped, e.problem
}

// misplacedColon explains a key where the parser was reading a value.
func (e syntaxError) misplacedColon(previous int) (place, string) {
	line := e.lines.from(e.stopped.line, 1)
	switch above := e.lines.content(previous); {
	case hasKeyMark().MatchString(strings.TrimSuffix(line, e.lines.from(e.stopped.line, e.stopped.column))):
		return e.stopped, "a second colon on one line: put the text in quotes, or the keys in { }"
	case previous == 0:
		return e.stopped, e.problem
	case hasKeyMark().MatchString(above):
		if at, cause := e.misaligned(previous); at.line == previous {
			return at, cause
		}
		return e.lines.start(e.stopped.line), fmt.Sprintf("this is indented under line %d, which has its value already", previous)
	case e.lines.before(previous) == 0 && !strings.Contains(above, ":"):
		return e.lines.start(previous), "expected a key, a colon and a space; a title must open with #"
	}
	return e.lines.start(previous), "expected a key, a colon and a space, as in duration: 1h"
}

// misaligned explains a line that belongs to no block. When a block's first line is the wrong one, the parser stops at its second.
func (e syntaxError) misaligned(previous int) (place, string) {
	above := e.lines.content(previous)
	indent := e.lines.indent(e.stopped.line)
	parent := e.lines.before(previous)
	opensBlock := strings.HasSuffix(e.lines.content(parent), ":")
	switch {
	case !opensBlock:
	case e.lines.indent(previous) != indent:
		if indent-e.lines.indent(parent) == e.lines.usualStep() {
			return e.lines.start(previous), "the indent of this line does not match the lines below it"
		}
	case strings.HasPrefix(e.lines.content(e.stopped.line), "- ") && strings.HasPrefix(above, "{"):
		return e.lines.start(previous), "expected a dash and a space, as on the line below"
	case !hasKeyMark().MatchString(above) && !strings.HasPrefix(above, "- "):
		return e.lines.start(previous), "expected a key, a colon and a space, as in duration: 1h"
	}
	return e.stopped, "the indent of this line does not match the lines above it"
}

// usualStep returns by how much the file most often indents a block, which is 2 if it does not show.
func (l sourceLines) usualStep() int {
	counts := map[int]int{2: 1}
	usual := 2
	for line := 1; line < len(l); line++ {
		step := l.indent(line+1) - l.indent(line)
		if step <= 0 || !strings.HasSuffix(l.content(line), ":") {
			continue
		}
		counts[step]++
		if counts[step] > counts[usual] {
			usual = step
		}
	}
	return usual
}

// unclosed finds a bracket or a quotation mark that has taken in the lines after it.
func (e syntaxError) unclosed() (at place, found bool) {
	opener := e.lines.from(e.context.line, e.context.column)
	met := e.lines.from(e.stopped.line, e.stopped.column)
	ended := e.stopped.line > len(e.lines)
	opened := strings.IndexAny(opener, `{["'`) == 0 && e.context != e.stopped
	pair := opener[:min(len(opener), 1)] + met[:min(len(met), 1)]
	if opened && (ended || pair == "{]" || pair == "[}") {
		return e.context, true
	}
	first := e.firstUnfinishedLine()
	if first == 0 || strings.HasPrefix(e.lines.content(first), "{") && e.lines.before(first) == 0 { // JSON need not be indented
		return place{}, false
	}
	// What goes on over several lines is indented, and the lines that follow it are not.
	for line := first + 1; line <= e.stopped.line; line++ {
		content := e.lines.content(line)
		if line > len(e.lines) || content != "" && e.lines.indent(line) <= e.lines.indent(first) && strings.IndexAny(content, "]}") != 0 {
			return e.lines.lastOpened(first)
		}
	}
	return place{}, false
}

// firstUnfinishedLine returns the line after the last up to which the file is valid, if that is before the parser stopped, or else 0.
func (e syntaxError) firstUnfinishedLine() int {
	budget := maxFileSize // bytes to parse
	last := min(e.stopped.line-1, len(e.lines))
	for count := last; count >= 0 && budget > 0; count-- {
		opening := strings.Join(e.lines[:count], "\n")
		budget -= len(opening) + 1
		err := yaml.NewDecoder(strings.NewReader(opening)).Decode(new(yaml.Node))
		if err != nil && !errors.Is(err, io.EOF) {
			continue
		}
		if count < last {
			return count + 1
		}
		break
	}
	return 0
}

// yamlMark is a bracket, a comment, or quoted text, which may lack its end.
var yamlMark = text.Regexp(`[\[\]{}]|\s#.*|\B"(?:[^"\\]|\\.)*"?|\B'(?:[^']|'')*'?`)

// lastOpened returns the last bracket or quotation mark that a line opens and does not close.
func (l sourceLines) lastOpened(line int) (at place, found bool) {
	var open []int
	written := l.from(line, 1)
	for _, span := range yamlMark().FindAllStringIndex(written, -1) {
		switch mark := written[span[0]:span[1]]; mark[0] {
		case '[', '{':
			open = append(open, span[0])
		case ']', '}':
			open = open[:max(len(open)-1, 0)]
		case '"', '\'':
			if len(mark) == 1 || mark[len(mark)-1] != mark[0] {
				open = append(open, span[0])
			}
		}
	}
	if len(open) == 0 {
		return place{}, false
	}
	return place{line: line, column: len([]rune(written[:open[len(open)-1]])) + 1}, true
}
