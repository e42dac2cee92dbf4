package sim

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// AppendExact appends r as one line of JSON from which an [ExactReader] gets every code back. Its keys are, in this
// order: record, time, offset, stream, damage, after_loss, unanchored and codes. Those that say nothing are left out.
//
// Codes has an entry for each of the layout's fields: a code, a list of codes, a string of hexadecimal for codes that
// are bytes, the string of a Text field, or {"sha256":…} for a digest whose elements are not known.
// A field that is absent is null, and {"absent":N} stands for N of those.
func (r *Record) AppendExact(dst []byte, stream string) []byte {
	dst = r.appendOpening(dst, stream)
	if r.AfterLoss {
		dst = append(dst, `,"after_loss":true`...)
	}
	if r.Unanchored {
		dst = append(dst, `,"unanchored":true`...)
	}
	dst = append(dst, `,"codes":[`...)
	for i := 0; i < len(r.Values); {
		if i > 0 {
			dst = append(dst, ',')
		}
		absent := 0
		for i+absent < len(r.Values) && !r.Values[i+absent].Present {
			absent++
		}
		switch {
		case absent > 2:
			dst = append(strconv.AppendInt(append(dst, `{"absent":`...), int64(absent), 10), '}')
			i += absent - 1
		case absent > 0:
			dst = append(dst, "null"...)
		default:
			dst = appendCodes(dst, &r.Type.Fields[i], &r.Values[i])
		}
		i++
	}
	return append(dst, "]}\n"...)
}

func appendCodes(dst []byte, f *dict.Field, v *dict.Value) []byte {
	switch {
	case f.Kind == dict.Text:
		return dict.AppendJSONString(dst, v.Text)
	case f.Digest && v.Text != "":
		return append(dict.AppendJSONString(append(dst, `{"sha256":`...), v.Text), '}')
	case !f.IsArray() && len(v.Codes) == 1:
		return strconv.AppendInt(dst, v.Codes[0], 10)
	case f.Width <= 8 && !slices.ContainsFunc(v.Codes, func(code int64) bool { return uint64(code) > 255 }):
		return append(v.AppendHex(append(dst, '"')), '"')
	}
	dst = append(dst, '[')
	for k, code := range v.Codes {
		if k > 0 {
			dst = append(dst, ',')
		}
		dst = strconv.AppendInt(dst, code, 10)
	}
	return append(dst, ']')
}

// ExactReader reads the lines of [Record.AppendExact], and nothing else: no other order of keys, no spaces, and no code that does not fit.
type ExactReader struct {
	layouts map[string]*dict.Record
	records map[string]*Record
	// rest is what is left of the line.
	rest []byte
}

// NewExactReader returns a reader of a dictionary's records.
func NewExactReader(d *dict.Dictionary) *ExactReader {
	e := &ExactReader{layouts: map[string]*dict.Record{dict.Problem.Name: dict.Problem}, records: map[string]*Record{}}
	for _, layout := range d.Records {
		e.layouts[layout.Name] = layout
	}
	return e
}

// Parse reads one line, with or without its end. The record is valid until the next call.
func (e *ExactReader) Parse(line []byte) (r *Record, stream string, err error) {
	e.rest = bytes.TrimRight(line, "\r\n")
	if r, err = e.record(); err != nil {
		return nil, "", err
	}
	if stream, err = e.opening(r); err != nil {
		return nil, "", fmt.Errorf("%s: %w", r.Type.Name, err)
	}
	for i := 0; i < len(r.Values); {
		if i > 0 && !e.take(",") {
			return nil, "", fmt.Errorf("%s: %w", r.Type.Name, e.expected("the codes of "+r.Type.Fields[i].Name))
		}
		fields, err := e.value(r, i)
		if err != nil {
			return nil, "", fmt.Errorf("%s.%s: %w", r.Type.Name, r.Type.Fields[i].Name, err)
		}
		i += fields
	}
	if !e.take("]}") || len(e.rest) > 0 {
		return nil, "", fmt.Errorf("%s: %w", r.Type.Name, e.expected("the end of the record"))
	}
	return r, stream, nil
}

// record returns an empty record of the type that the line names.
func (e *ExactReader) record() (*Record, error) {
	if !e.take(`{"record":`) {
		return nil, e.expected("a record")
	}
	name, err := e.text()
	if err != nil {
		return nil, err
	}
	r := e.records[name]
	if r == nil && e.layouts[name] == nil {
		return nil, fmt.Errorf("the dictionary has no record %.80q", name)
	}
	if r == nil {
		r = NewRecord(e.layouts[name])
		e.records[name] = r
	}
	*r = Record{Type: r.Type, Values: r.Values}
	for i := range r.Values {
		r.Values[i].Clear()
	}
	return r, nil
}

// opening reads all that lies between the record's name and its codes.
func (e *ExactReader) opening(r *Record) (stream string, err error) {
	if e.take(`,"time":`) {
		written, err := e.text()
		if err != nil {
			return "", err
		}
		if r.Time, err = time.Parse(time.RFC3339Nano, written); err != nil {
			return "", fmt.Errorf("%.60q is no time", written)
		}
	}
	if !e.take(`,"offset":`) {
		return "", e.expected("its offset")
	}
	if r.Offset, err = e.integer(); err != nil {
		return "", err
	}
	if e.take(`,"stream":`) {
		if stream, err = e.text(); err != nil {
			return "", err
		}
	}
	if e.take(`,"damage":`) {
		name, err := e.text()
		damage := slices.Index(DamageNames, name)
		if err != nil || damage < 0 {
			return "", fmt.Errorf("the damage %.40q is unknown", name)
		}
		r.Damage = Damage(damage)
	}
	r.AfterLoss = e.take(`,"after_loss":true`)
	r.Unanchored = e.take(`,"unanchored":true`)
	if !e.take(`,"codes":[`) {
		return "", e.expected("its codes")
	}
	return stream, nil
}

// value reads one entry of the codes, and returns how many fields it stands for.
func (e *ExactReader) value(r *Record, i int) (fields int, err error) {
	f := &r.Type.Fields[i]
	v := &r.Values[i]
	switch {
	case e.take("null"):
		return 1, nil
	case e.take(`{"absent":`):
		n, err := e.integer()
		if err != nil || n < 1 || n > int64(len(r.Values)-i) || !e.take("}") {
			return 0, errors.New("the count of absent fields is wrong")
		}
		return int(n), nil
	}
	v.Present = true
	switch {
	case f.Kind == dict.Text:
		v.Text, err = e.text()
		return 1, err
	case f.Digest && e.take(`{"sha256":`):
		v.Text, err = e.text()
		if err != nil || len(v.Text) != 64 || !e.take("}") {
			return 0, errors.New("its digest is no SHA-256")
		}
		return 1, nil
	case e.take(`"`):
		err = e.hexadecimal(v)
	case e.take("["):
		err = e.list(v)
	default:
		var code int64
		code, err = e.integer()
		v.Add(code)
	}
	if err != nil {
		return 0, err
	}
	return 1, f.CheckCodes(v.Codes)
}

func (e *ExactReader) list(v *dict.Value) error {
	for !e.take("]") {
		if len(v.Codes) > 0 && !e.take(",") {
			return e.expected("a comma")
		}
		code, err := e.integer()
		if err != nil {
			return err
		}
		v.Codes = append(v.Codes, code)
	}
	return nil
}

func (e *ExactReader) hexadecimal(v *dict.Value) error {
	digit := func(c byte) int64 {
		switch {
		case '0' <= c && c <= '9':
			return int64(c - '0')
		case 'a' <= c && c <= 'f':
			return int64(c-'a') + 10
		}
		return -1
	}
	for len(e.rest) >= 2 {
		code := digit(e.rest[0])<<4 | digit(e.rest[1])
		if code < 0 {
			break
		}
		v.Codes = append(v.Codes, code)
		e.rest = e.rest[2:]
	}
	if !e.take(`"`) {
		return e.expected("a pair of hexadecimal digits")
	}
	return nil
}

func (e *ExactReader) take(prefix string) bool {
	if len(e.rest) < len(prefix) || string(e.rest[:len(prefix)]) != prefix {
		return false
	}
	e.rest = e.rest[len(prefix):]
	return true
}

func (e *ExactReader) integer() (int64, error) {
	end := 0
	for end < len(e.rest) && (e.rest[end] == '-' || '0' <= e.rest[end] && e.rest[end] <= '9') {
		end++
	}
	v, err := strconv.ParseInt(string(e.rest[:end]), 10, 64)
	if err != nil {
		return 0, e.expected("a whole number of 64 bits")
	}
	e.rest = e.rest[end:]
	return v, nil
}

func (e *ExactReader) text() (s string, err error) {
	if len(e.rest) == 0 || e.rest[0] != '"' {
		return "", e.expected("a string")
	}
	escaped := false
	for end := 1; end < len(e.rest); end++ {
		switch e.rest[end] {
		case '\\':
			escaped = true
			end++
		case '"':
			s = string(e.rest[1:end])
			if escaped && json.Unmarshal(e.rest[:end+1], &s) != nil {
				return "", e.expected("a string")
			}
			e.rest = e.rest[end+1:]
			return s, nil
		}
	}
	return "", e.expected("a string")
}

func (e *ExactReader) expected(what string) error {
	if len(e.rest) == 0 {
		return fmt.Errorf("expected %s, found the end of the line", what)
	}
	return fmt.Errorf("expected %s, found %.30q", what, e.rest)
}
