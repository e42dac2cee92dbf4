package standalone

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
)

// decoder returns the records of a downlink. With an error, they are those that came before it.
type decoder func(downlink io.Reader) ([]record, error)

// record is a line of output. A zero time is left out.
type record struct {
	name   string
	offset int
	time   time.Time
	fields []field
	// flagged says that the decoder does not vouch for it.
	flagged bool
}

// field holds its value as JSON.
type field struct{ name, value string }

func scalar(name string, v int) field { return field{name, strconv.Itoa(v)} }

func array(name string, values []int) field {
	b := []byte{'['}
	for i, v := range values {
		if i > 0 {
			b = append(b, ',')
		}
		b = strconv.AppendInt(b, int64(v), 10)
	}
	return field{name, string(b) + "]"}
}

func problem(kind string, offset int) record {
	return record{name: "problem", offset: offset, fields: []field{{"kind", strconv.Quote(kind)}}}
}

// style is a way to print records. The zero value is JSON Lines with everything.
type style struct {
	noOffset, noTime bool
	// only, if set, names the fields to print.
	only []string
	// csv prints the records of one type, without their name.
	csv string
}

func (s style) columns(r record) (columns []field) {
	if s.csv == "" {
		columns = append(columns, field{"record", strconv.Quote(r.name)})
	}
	if !s.noOffset {
		columns = append(columns, scalar("offset", r.offset))
	}
	if !s.noTime && !r.time.IsZero() {
		columns = append(columns, field{"time", strconv.Quote(r.time.Format(time.RFC3339Nano))})
	} else if !s.noTime && s.csv != "" {
		columns = append(columns, field{"time", ""})
	}
	if r.flagged {
		columns = append(columns, field{"damaged", "true"})
	}
	for _, f := range r.fields {
		if s.only == nil || slices.Contains(s.only, f.name) {
			columns = append(columns, f)
		}
	}
	return columns
}

func (s style) print(w io.Writer, records []record) error {
	out, headed := bufio.NewWriterSize(w, 64<<10), false
	for _, r := range records {
		var names, cells []string
		for _, c := range s.columns(r) {
			switch {
			case s.csv == "":
				c.value = strconv.Quote(c.name) + ":" + c.value
			case strings.Contains(c.value, ","):
				c.value = `"` + c.value + `"`
			}
			names, cells = append(names, c.name), append(cells, c.value)
		}
		line := strings.Join(cells, ",")
		switch {
		case s.csv == "":
			line = "{" + line + "}"
		case s.csv != r.name:
			continue
		case !headed:
			line, headed = strings.Join(names, ",")+"\n"+line, true
		}
		if _, err := out.WriteString(line + "\n"); err != nil {
			return err
		}
	}
	return out.Flush()
}
