package table_test

import (
	"bytes"
	"encoding/csv"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/internal/table"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

var layout = dict.NewRecord(dict.Record{Name: "sample", Size: 16, Fields: []dict.Field{
	{Name: "volts", Width: 8, Kind: dict.Signed, Unit: "V", Scale: &dict.Scale{Step: 0.04}},
	{Name: "rate", Bit: 8, Width: 8, Count: 3, Unit: "counts", Code: &dict.Code{Expand: func(code int64) int64 { return 1 << code }}},
	{Name: "data", Bit: 32, Width: 8, Count: 2, Kind: dict.Bytes},
	{Name: "clock", Bit: 48, Width: 42, Unit: "ticks"},
	{Name: "note", Kind: dict.Text},
	{Name: "long", Count: 200},
	{Name: "pixels", Count: 200, Digest: true},
}})

var when = time.Date(1992, time.October, 4, 3, 0, 0, 7812500, time.UTC)

const abcDigest = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" // FIPS 180-2

// written returns a table of a full record, and of one that has only an empty list.
func written(t *testing.T, start func(io.Writer, *dict.Record, bool) table.Writer, raw bool, note string) []byte {
	full, bare := sim.NewRecord(layout), sim.NewRecord(layout)
	full.Time, full.Offset, bare.Offset, bare.Value("long").Present = when, 5, 1<<40, true
	full.Value("volts").Set(-3)
	full.Value("rate").SetBytes([]byte{2, 40})
	full.Value("data").SetBytes([]byte{0x1e, 0x10})
	full.Value("clock").Set(1<<42 - 1)
	full.Value("note").SetText(note)
	full.Value("long").SetBytes([]byte{7, 8})
	full.Value("pixels").SetBytes([]byte("abc"))
	var file bytes.Buffer
	w := start(&file, layout, raw)
	require.NoError(t, w.Write(full))
	require.NoError(t, w.Write(bare))
	require.NoError(t, w.Close())
	return file.Bytes()
}

func TestCSVHasValuesAndUnits(t *testing.T) {
	assert.Equal(t, "time (UTC),offset (bytes),volts (V),rate[0] (counts),rate[1] (counts),rate[2] (counts),data,clock (ticks),note,long,pixels\n"+
		`1992-10-04T03:00:00.007812500Z,5,-0.12,4,1099511627776,,0x1e10,4398046511103,"a, ""b""","[7,8]",0x`+abcDigest+"\n"+
		`,1099511627776,,,,,,,,"[]",`+"\n", string(written(t, table.NewCSV, false, `a, "b"`)))
}

func TestRawCSVHasCodesWithoutTheirUnits(t *testing.T) {
	lines := strings.Split(string(written(t, table.NewCSV, true, "a")), "\n")
	assert.Equal(t, "time (UTC),offset (bytes),volts,rate[0],rate[1],rate[2],data,clock (ticks),note,long,pixels", lines[0])
	assert.Equal(t, `1992-10-04T03:00:00.007812500Z,5,-3,2,40,,0x1e10,4398046511103,a,"[7,8]","[97,98,99]"`, lines[1])
}

func TestCSVTimesHaveOneWidth(t *testing.T) {
	var file strings.Builder
	w := table.NewCSV(&file, dict.Problem, false)
	for _, fraction := range []time.Duration{0, 400 * time.Millisecond} {
		r := sim.Problem{Kind: "junk"}.Record()
		r.Time = time.Date(1992, 10, 4, 3, 0, 0, 0, time.UTC).Add(fraction)
		require.NoError(t, w.Write(r))
	}
	require.NoError(t, w.Close())
	assert.Regexp(t, `\n1992-10-04T03:00:00.000000000Z,.*\n1992-10-04T03:00:00.400000000Z,`, file.String())
}

func TestASpreadsheetRunsNoText(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "  =A1": "  '=A1", "＝A1": "'＝A1", `"=A1`: `"'=A1`,
		"a;=A1": "a;'=A1", "\t=A1": "\uFFFD=A1", "a\n=A1\x1b": "a\uFFFD=A1\uFFFD", "a=b - c": "a=b - c",
	} {
		rows, err := csv.NewReader(bytes.NewReader(written(t, table.NewCSV, false, text))).ReadAll()
		require.NoError(t, err)
		require.Len(t, rows, 3)
		assert.Equal(t, want, rows[1][8])
	}
}

func TestParquetHasTypesAndUnits(t *testing.T) {
	data := written(t, table.NewParquet, false, "=note")
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)))
	require.NoError(t, err)
	list := func(name string) string {
		return "optional group " + name + " (LIST) { repeated group list { required int64 element (INT(64,true)); } } "
	}
	assert.Equal(t, "message sample { optional int64 time (TIMESTAMP(isAdjustedToUTC=true,unit=NANOS)); required int64 offset (INT(64,true)); optional double volts; "+
		list("rate")+"optional binary data; optional int64 clock (INT(64,true)); optional binary note (STRING); "+list("long")+"optional binary pixels (STRING); }",
		strings.Join(strings.Fields(file.Schema().String()), " "))
	units, _ := file.Lookup(table.ParquetMark)
	assert.JSONEq(t, `{"offset":"bytes","volts":"V","rate":"counts","clock":"ticks"}`, units)

	type row struct {
		Time   *int64   `parquet:"time"`
		Offset int64    `parquet:"offset"`
		Volts  *float64 `parquet:"volts"`
		Rate   []int64  `parquet:"rate,list,optional"`
		Data   []byte   `parquet:"data,optional"`
		Clock  int64    `parquet:"clock,optional"`
		Note   string   `parquet:"note,optional"`
		Pixels string   `parquet:"pixels,optional"`
	}
	rows, err := parquet.Read[row](bytes.NewReader(data), int64(len(data)))
	require.NoError(t, err)
	require.Len(t, rows, 2)
	assert.Equal(t, row{new(when.UnixNano()), 5, new(-0.12), []int64{4, 1 << 40}, []byte{0x1e, 0x10}, 1<<42 - 1, "=note", abcDigest}, rows[0])
	assert.True(t, rows[1].Time == nil && rows[1].Volts == nil && len(rows[1].Rate) == 0 && rows[1].Offset == 1<<40)
}

func TestParquetIsWrittenAsItGrows(t *testing.T) {
	var file bytes.Buffer
	w, r := table.NewParquet(&file, layout, false), sim.NewRecord(layout)
	random := sim.NewRandom(1, "values")
	for range 200 {
		r.Value("long").Add(int64(random.IntN(1 << 30)))
	}
	for range 5500 {
		require.NoError(t, w.Write(r))
	}
	assert.Positive(t, file.Len(), "a row group has left memory before the end")
	require.NoError(t, w.Close())
	opened, err := parquet.OpenFile(bytes.NewReader(file.Bytes()), int64(file.Len()))
	require.NoError(t, err)
	assert.Len(t, opened.RowGroups(), 2)
	assert.EqualValues(t, 5500, opened.NumRows())
}
