package table

import (
	"encoding/hex"
	"encoding/json"
	"io"
	"math"
	"slices"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// ParquetMark is a key in the footer of every Parquet table.
const ParquetMark = "flatsat.units"

const (
	// groupValues is how many values a row group gathers in memory.
	groupValues = 1 << 20
	// pageBytes is shared among a table's columns.
	pageBytes = 1 << 20
)

// The definition levels of an optional value or list, and of a list's element.
const (
	absent = iota
	present
	listed
	listedValue // of an element that may be null
)

type parquetWriter struct {
	writer *parquet.GenericWriter[any] // a table has a schema, and no Go type
	raw    bool
	rows   [1]parquet.Row
	values int
}

// ordered keeps columns in the dictionary's order, where a [parquet.Group] would sort them by name.
type ordered struct {
	parquet.Group
	fields []parquet.Field
}

func (o *ordered) Fields() []parquet.Field { return o.fields }

func (o *ordered) add(name string, n parquet.Node) {
	o.Group[name], o.fields = n, append(o.fields, parquet.Group{name: n}.Fields()[0])
}

// NewParquet starts a table. With raw it holds the codes as sent.
func NewParquet(w io.Writer, t *dict.Record, raw bool) Writer {
	columns := &ordered{Group: parquet.Group{}}
	units := map[string]string{"offset": "bytes"}
	docs := map[string]string{}
	columns.add("time", parquet.Optional(parquet.Timestamp(parquet.Nanosecond)))
	columns.add("offset", parquet.Int(64))
	for i := range t.Fields {
		f := &t.Fields[i]
		n := leaf(f, raw)
		if f.IsList(raw) {
			if mayMeanNothing(f) {
				n = parquet.Optional(n)
			}
			n = parquet.List(n)
		}
		columns.add(f.Key(), parquet.Optional(n))
		docs[f.Key()] = f.Doc
		if unit(f, raw) != "" {
			units[f.Key()] = f.Unit
		}
	}
	metadata := func(key string, m map[string]string) parquet.WriterOption {
		text, _ := json.Marshal(m) // strings always have a JSON form
		return parquet.KeyValueMetadata(key, string(text))
	}
	return &parquetWriter{raw: raw, writer: parquet.NewGenericWriter[any](w, parquet.NewSchema(t.Name, columns), parquet.Compression(&parquet.Snappy),
		parquet.PageBufferSize(max(pageBytes/len(columns.fields), 1<<10)), metadata("flatsat.descriptions", docs), metadata(ParquetMark, units))}
}

// isNarrow reports a field whose every value fits 32 bits. Integers are signed where they fit, so that a difference of counts does not wrap.
func isNarrow(f *dict.Field, raw bool) bool {
	return f.Width > 0 && f.Width < 32 && (raw || f.Code == nil)
}

// mayMeanNothing reports a field that has codes with no value, which are written as null.
func mayMeanNothing(f *dict.Field) bool {
	return f.Encoding == dict.BCD || f.Encoding == dict.PackedBCD
}

func leaf(f *dict.Field, raw bool) parquet.Node {
	switch kind := f.Type(raw); {
	case kind == dict.TextReading || kind == dict.LabelReading || f.Digest && !raw:
		return parquet.String()
	case kind == dict.BlockReading:
		return parquet.Leaf(parquet.ByteArrayType)
	case kind == dict.BoolReading:
		return parquet.Leaf(parquet.BooleanType)
	case kind == dict.FloatReading:
		return parquet.Leaf(parquet.DoubleType)
	case kind == dict.UintReading:
		return parquet.Uint(64)
	case isNarrow(f, raw):
		return parquet.Int(32)
	}
	return parquet.Int(64)
}

// element returns a reading in the type of its column, which is of some kind.
func (p *parquetWriter) element(f *dict.Field, kind dict.ReadingKind, r dict.Reading) parquet.Value {
	switch {
	case r.IsZero():
		return parquet.NullValue()
	case kind == dict.FloatReading:
		return parquet.DoubleValue(r.Float())
	case kind == dict.TextReading || kind == dict.LabelReading:
		return parquet.ByteArrayValue([]byte(r.String()))
	case kind == dict.BlockReading:
		b, _ := hex.DecodeString(r.String()) // a block's text is hexadecimal
		return parquet.ByteArrayValue(b)
	case kind == dict.UintReading:
		v, _ := r.Uint()
		return parquet.Int64Value(int64(v))
	}
	v, _ := r.Int()
	switch {
	case kind == dict.BoolReading:
		return parquet.BooleanValue(v != 0)
	case isNarrow(f, p.raw):
		return parquet.Int32Value(int32(v))
	}
	return parquet.Int64Value(v)
}

// appendColumn appends the value of a field that is present.
func (p *parquetWriter) appendColumn(row parquet.Row, r *sim.Record, field, column int) parquet.Row {
	f := &r.Type.Fields[field]
	v := &r.Values[field]
	kind := f.Type(p.raw)
	if f.Digest && !p.raw {
		return append(row, parquet.ByteArrayValue(v.AppendDigest(nil)).Level(0, present, column))
	}
	if !f.IsList(p.raw) {
		value := p.element(f, kind, r.Read(field, 0, p.raw))
		if value.IsNull() {
			return append(row, value.Level(0, absent, column))
		}
		return append(row, value.Level(0, present, column))
	}
	n := f.Len(v)
	if n == 0 {
		return append(row, parquet.NullValue().Level(0, present, column))
	}
	row = slices.Grow(row, n)
	for k := range n {
		value := p.element(f, kind, f.Reading(v, k, r.Values, p.raw))
		level := listed
		if mayMeanNothing(f) && !value.IsNull() {
			level = listedValue
		}
		row = append(row, value.Level(min(k, 1), level, column))
	}
	return row
}

func (p *parquetWriter) Write(r *sim.Record) error {
	at := parquet.NullValue().Level(0, absent, 0)
	if r.Time.After(time.Unix(0, math.MinInt64)) && r.Time.Before(time.Unix(0, math.MaxInt64)) { // the zero time is not
		at = parquet.Int64Value(r.Time.UnixNano()).Level(0, present, 0)
	}
	row := p.rows[0][:0]
	nulls := 0
	row = append(row, at, parquet.Int64Value(r.Offset).Level(0, 0, 1))
	for i := range r.Values {
		if r.Values[i].Present {
			row = p.appendColumn(row, r, i, i+2)
			continue
		}
		row = append(row, parquet.NullValue().Level(0, absent, i+2))
		nulls++
	}
	p.rows[0] = row
	if _, err := p.writer.WriteRows(p.rows[:]); err != nil {
		return err
	}
	// A null takes next to no room, and each group adds to the footer.
	p.values += len(row) - nulls + nulls/32
	if p.values < groupValues {
		return nil
	}
	p.values = 0
	return p.writer.Flush()
}

func (p *parquetWriter) Flush() error { return nil }

func (p *parquetWriter) Close() error { return p.writer.Close() }
