package table_test

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/internal/table"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func tableOf(t *testing.T, start func(io.Writer, *dict.Record, bool) table.Writer, r *sim.Record) []byte {
	var file bytes.Buffer
	w := start(&file, r.Type, false)
	require.NoError(t, w.Write(r))
	require.NoError(t, w.Close())
	return file.Bytes()
}

func TestHardFieldsAndNamesInCSV(t *testing.T) {
	for layout, want := range map[*dict.Record]map[string]string{
		hardsat.Numbers: {
			"flag": "true", "U64": "18446744073709551614", "Mode": "'=FAULT", "ones": "-5", "f32[1]": "NaN", "current (A)": "3e-12", "power (W)": "62",
		},
		hardsat.Shapes: {"label": "more", "samples": "[-1,2047]", "note": "é€", "event.text": `["a,\"",""]`, "dump": "0x00ff10"},
		hardsat.Names:  {"time__": "1", "offset_": "4", "TEMP": "7", `say "hi", a\b`: "8", "'=1+1": "10"},
	} {
		rows, err := csv.NewReader(bytes.NewReader(tableOf(t, table.NewCSV, hardsat.Sample(layout)))).ReadAll()
		require.NoError(t, err)
		cells := map[string]string{}
		for i, heading := range rows[0] {
			cells[heading] = rows[1][i]
		}
		assert.Len(t, cells, len(rows[0]), "the headings differ")
		assert.Subset(t, cells, want)
	}
}

// parquetColumns returns the values of a table's one row, by the names of its columns.
func parquetColumns(t *testing.T, r *sim.Record) (map[string][]parquet.Value, *parquet.Schema) {
	reader := parquet.NewReader(bytes.NewReader(tableOf(t, table.NewParquet, r)))
	rows := make([]parquet.Row, 1)
	n, _ := reader.ReadRows(rows)
	require.Equal(t, 1, n)
	columns := map[string][]parquet.Value{}
	for _, v := range rows[0] {
		name := reader.Schema().Columns()[v.Column()][0]
		columns[name] = append(columns[name], v)
	}
	return columns, reader.Schema()
}

func TestHardFieldsAndNamesInParquet(t *testing.T) {
	numbers := hardsat.Sample(hardsat.Numbers)
	numbers.Value("bcd").Set(0xFFFF)
	columns, schema := parquetColumns(t, numbers)
	assert.Contains(t, schema.String(), "U64 (INT(64,false))")
	assert.Equal(t, uint64(math.MaxUint64-1), columns["U64"][0].Uint64())
	assert.True(t, columns["flag"][0].Boolean())
	assert.Equal(t, "=FAULT", columns["Mode"][0].String())
	assert.Equal(t, int32(-5), columns["magnitude"][0].Int32())
	assert.True(t, columns["bcd"][0].IsNull())
	assert.True(t, math.IsInf(columns["f32"][2].Double(), -1))
	assert.Equal(t, 3e-12, columns["current"][0].Double())
	assert.Equal(t, 31.0, columns["Bus.Volts"][0].Double())

	columns, _ = parquetColumns(t, hardsat.Sample(hardsat.Shapes))
	require.Len(t, columns["event.text"], 2)
	assert.Equal(t, `a,"`, columns["event.text"][0].String())
	assert.Equal(t, []byte{0, 0xFF, 0x10}, columns["dump"][0].ByteArray())

	columns, _ = parquetColumns(t, hardsat.Sample(hardsat.Names))
	assert.Len(t, columns, 2+len(hardsat.Names.Fields))
	assert.Equal(t, int32(1), columns["time__"][0].Int32())

	digits := sim.NewRecord(dict.NewRecord(dict.Record{Name: "r", Fields: []dict.Field{{Name: "d", Width: 4, Count: 2, Encoding: dict.PackedBCD}}}))
	digits.Value("d").SetBytes([]byte{12, 7})
	columns, _ = parquetColumns(t, digits)
	assert.True(t, columns["d"][0].IsNull())
	assert.Equal(t, int32(7), columns["d"][1].Int32())
}
