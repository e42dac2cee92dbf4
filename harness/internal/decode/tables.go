package decode

import (
	"cmp"
	"fmt"
	"io"

	"github.com/flatsat-sim/flatsat/harness/internal/table"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// The formats of a decode's output.
const (
	FormatJSONLines = "jsonl"
	FormatCSV       = "csv"
	FormatParquet   = "parquet"
	FormatNone      = "none"
)

// formats lists them, the default first.
var formats = []string{FormatJSONLines, FormatCSV, FormatParquet, FormatNone}

// ParseFormat returns the format that a user means.
func ParseFormat(name string) (string, error) {
	if name == "" {
		return FormatJSONLines, nil
	}
	i, err := text.Match("format", name, formats)
	if err != nil {
		return "", err
	}
	return formats[i], nil
}

// tables writes one for each record type.
type tables struct {
	dictionary *dict.Dictionary
	format     string
	raw        bool
	create     func(name string) (io.Writer, error)
	writers    map[*dict.Record]table.Writer
	order      []table.Writer
	// expected have a table even without rows, lest one from an earlier decode be taken for theirs.
	expected []*dict.Record
}

func (o Options) tables(d *dict.Dictionary, format string, wanted map[*dict.Record]bool, out io.Writer) (*tables, error) {
	t := &tables{dictionary: d, format: format, raw: o.Raw, create: o.Table, writers: map[*dict.Record]table.Writer{}}
	if o.Table == nil {
		if len(wanted) != 1 {
			return nil, fmt.Errorf("a %s table holds one record type: name it, as in --record %s, or give a folder with -o DIR for a table each", format, d.Main)
		}
		t.create = func(string) (io.Writer, error) { return out, nil }
	}
	for _, r := range append([]*dict.Record{dict.Problem}, d.Records...) {
		if wanted[r] && (len(o.Records) > 0 || r == dict.Problem) {
			t.expected = append(t.expected, r)
		}
	}
	return t, nil
}

func (t *tables) of(r *dict.Record) (table.Writer, error) {
	if w := t.writers[r]; w != nil {
		return w, nil
	}
	out, err := t.create(t.dictionary.FileName(r) + "." + t.format)
	if err != nil {
		return nil, err
	}
	start := table.NewCSV
	if t.format == FormatParquet {
		start = table.NewParquet
	}
	w := start(out, r, t.raw)
	t.writers[r] = w
	t.order = append(t.order, w)
	return w, nil
}

func (t *tables) write(r *sim.Record) error {
	w, err := t.of(r.Type)
	if err != nil {
		return err
	}
	return w.Write(r)
}

func (t *tables) flush() (err error) {
	for _, w := range t.order {
		err = cmp.Or(err, w.Flush())
	}
	return err
}

// close finishes the tables that were begun, even after a failure, so that what came over a link can be read.
func (t *tables) close(failed bool) (err error) {
	for _, r := range t.expected {
		if !failed && err == nil {
			_, err = t.of(r)
		}
	}
	for _, w := range t.order {
		err = cmp.Or(err, w.Close())
	}
	return err
}
