package table

import (
	"bufio"
	"bytes"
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
	raw        bool
	line, list []byte
}

// NewCSV starts a table with its header. With raw it holds the codes as sent.
func NewCSV(w io.Writer, t *dict.Record, raw bool) Writer {
	line := []byte(CSVMark)
	for i := range t.Fields {
		f := &t.Fields[i]
		suffix := ""
		if u := unit(f, raw); u != "" {
			suffix = " (" + u + ")"
		}
		if !isSpread(f, raw) {
			line = appendText(append(line, ','), f.Key()+suffix)
			continue
		}
		for k := range f.MaxLen() {
			line = appendText(append(line, ','), f.Key()+"["+strconv.Itoa(k)+"]"+suffix)
		}
	}
	c := &csvWriter{Writer: bufio.NewWriterSize(w, 32<<10), raw: raw}
	_, _ = c.Writer.Write(append(line, '\n')) // an error sticks
	return c
}

func isSpread(f *dict.Field, raw bool) bool { return f.IsList(raw) && f.MaxLen() <= mostColumns }

func (c *csvWriter) Write(r *sim.Record) error {
	line := c.line[:0]
	if !r.Time.IsZero() {
		line = r.Time.UTC().AppendFormat(line, timeLayout)
	}
	line = strconv.AppendInt(append(line, ','), r.Offset, 10)
	for i := range r.Values {
		f := &r.Type.Fields[i]
		v := &r.Values[i]
		if !isSpread(f, c.raw) {
			line = c.appendCell(append(line, ','), f, v, r.Values)
			continue
		}
		n := f.Len(v)
		plain := f.Plain(c.raw)
		for k := range f.MaxLen() {
			line = append(line, ',')
			if k < n && plain {
				line = strconv.AppendInt(line, v.Codes[k], 10)
			} else if k < n {
				line = appendReading(line, f.Reading(v, k, r.Values, c.raw))
			}
		}
	}
	line = append(line, '\n')
	c.line = line
	_, err := c.Writer.Write(c.line)
	return err
}

func (c *csvWriter) appendCell(dst []byte, f *dict.Field, v *dict.Value, record []dict.Value) []byte {
	switch {
	case !v.Present:
		return dst
	case f.Digest && !c.raw:
		return v.AppendDigest(append(dst, "0x"...))
	case !f.IsArray() && f.Plain(c.raw):
		return strconv.AppendInt(dst, v.Codes[0], 10)
	case !f.IsList(c.raw):
		return appendReading(dst, f.Reading(v, 0, record, c.raw))
	}
	c.list = f.AppendJSON(c.list[:0], v, record, c.raw)
	if bytes.IndexByte(c.list, '"') >= 0 {
		return appendText(dst, string(c.list))
	}
	return append(append(append(dst, '"'), c.list...), '"')
}

// appendReading opens hexadecimal with 0x, lest 0012 or 1e10 be read as a number.
func appendReading(dst []byte, r dict.Reading) []byte {
	switch {
	case r.Kind() == dict.BlockReading:
		return r.Append(append(dst, "0x"...))
	case r.IsText():
		return appendText(dst, r.String())
	}
	return r.Append(dst)
}

// appendText keeps text from being run as a formula, by an apostrophe before each sign that opens one.
// Some spreadsheets split a line at semicolons, whatever its quotes, so a cell may also start after one of those.
func appendText(dst []byte, s string) []byte {
	quoted := strings.ContainsAny(s, `,";`)
	opens := true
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
		dst = append(dst, string(r)...)
		opens = r == ';' || opens && (r == '"' || unicode.IsSpace(r))
	}
	if quoted {
		dst = append(dst, '"')
	}
	return dst
}

func (c *csvWriter) Close() error { return c.Flush() }
