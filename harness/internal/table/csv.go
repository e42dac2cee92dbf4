package table

import (
	"bufio"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// CSVMark opens every CSV table.
const CSVMark = "time (UTC),offset (bytes)"

// timeLayout has one width, since pandas takes a column's format from its first row.
const timeLayout = "2006-01-02T15:04:05.000000000Z"

// mostColumns is the longest array that has a column for each element. It keeps every table within a spreadsheet's 16,384.
const mostColumns = 128

type csvWriter struct {
	*bufio.Writer
	raw  bool
	line []byte
}

// NewCSV starts a table with its header. With raw it holds the codes as sent.
func NewCSV(w io.Writer, t *dict.Record, raw bool) Writer {
	line := []byte(CSVMark)
	for i := range t.Fields {
		f, suffix := &t.Fields[i], ""
		if u := unit(f, raw); u != "" {
			suffix = " (" + u + ")"
		}
		if !isSpread(f, raw) {
			line = appendText(append(line, ','), f.Name+suffix)
			continue
		}
		for k := range f.Count {
			line = appendText(append(line, ','), f.Name+"["+strconv.Itoa(k)+"]"+suffix)
		}
	}
	c := &csvWriter{Writer: bufio.NewWriterSize(w, 32<<10), raw: raw}
	_, _ = c.Writer.Write(append(line, '\n')) // an error sticks
	return c
}

func isSpread(f *dict.Field, raw bool) bool { return isList(f, raw) && f.Count <= mostColumns }

func (c *csvWriter) Write(r *sim.Record) error {
	line := c.line[:0]
	if !r.Time.IsZero() {
		line = r.Time.UTC().AppendFormat(line, timeLayout)
	}
	line = strconv.AppendInt(append(line, ','), r.Offset, 10)
	for i := range r.Values {
		f, v := &r.Type.Fields[i], &r.Values[i]
		if isSpread(f, c.raw) {
			for k := range f.Count {
				if line = append(line, ','); v.Present && k < len(v.Codes) {
					line = c.appendNumber(line, f, v.Codes[k])
				}
			}
		} else if line = append(line, ','); v.Present {
			line = c.appendCell(line, f, v)
		}
	}
	line = append(line, '\n')
	c.line = line
	_, err := c.Writer.Write(c.line)
	return err
}

// appendCell opens hexadecimal with 0x, lest 0012 or 1e10 be read as a number.
func (c *csvWriter) appendCell(dst []byte, f *dict.Field, v *dict.Value) []byte {
	switch {
	case f.Kind == dict.Text:
		return appendText(dst, v.Text)
	case f.Kind == dict.Bytes:
		return v.AppendHex(append(dst, "0x"...))
	case f.Digest && !c.raw:
		return v.AppendDigest(append(dst, "0x"...))
	case !f.IsArray():
		return c.appendNumber(dst, f, v.Codes[0])
	}
	dst = append(dst, `"[`...)
	for k, code := range v.Codes {
		if k > 0 {
			dst = append(dst, ',')
		}
		dst = c.appendNumber(dst, f, code)
	}
	return append(dst, `]"`...)
}

func (c *csvWriter) appendNumber(dst []byte, f *dict.Field, code int64) []byte {
	if f.Scale != nil && f.Code == nil && !c.raw {
		return strconv.AppendFloat(dst, f.Convert(code), 'f', -1, 64)
	}
	return strconv.AppendInt(dst, whole(f, code, c.raw), 10)
}

// appendText keeps text from being run as a formula, by an apostrophe before each sign that opens one.
// Some spreadsheets split a line at semicolons, whatever its quotes, so a cell may also start after one of those.
func appendText(dst []byte, s string) []byte {
	quoted, opens := strings.ContainsAny(s, `,";`), true
	if quoted {
		dst = append(dst, '"')
	}
	for _, r := range s {
		switch {
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
			r = unicode.ReplacementChar
		case r == '"':
			dst = append(dst, '"')
		case opens && strings.ContainsRune("=+-@＝＋－＠", r):
			dst = append(dst, '\'')
		}
		dst, opens = append(dst, string(r)...), r == ';' || opens && (r == '"' || unicode.IsSpace(r))
	}
	if quoted {
		dst = append(dst, '"')
	}
	return dst
}

func (c *csvWriter) Close() error { return c.Flush() }
