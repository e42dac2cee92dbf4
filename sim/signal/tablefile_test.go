package signal_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

func TestEveryFormOfATableGivesTheSameValues(t *testing.T) {
	for name, content := range map[string]string{
		"plain":                    "time,b\n0,1.125\n1,-2.5\n2,10\n",
		"tabs and decimal commas":  "time\tb\n0\t1,125\n1\t-2,5\n2\t10\n",
		"quoted decimal commas":    "time,b\n0,\"1,125\"\n1,\"-2,5\"\n2,10\n",
		"semicolons and commas":    "sep=;\r\ntime;b\r\n0;1,125\r\n1;−2,500\r\n2;10\r\n",
		"semicolons and points":    "time;b\n0;1.125\n1;-2.5\n2;10\n",
		"bars":                     "time|b\n0|1.125\n1|-2.5\n2|10\n",
		"a title with a year":      "1992 day 278\n1992-10-04 03:00\n\ntime,b\n0,1.125\n1,-2.5\n2,10\n",
		"lines about the data":     "Station,Goldstone\nSamples,3\ntime,b\n0,1.125\n1,-2.5\n2,10\n",
		"remarks":                  "time,b # volts\n0,1.125 # first\n1,-2.5\n2,10\n",
		"tables that were joined":  "\ufefftime,b\n0,1.125\n\ufefftime,b\n1,-2.5\n2,10\n",
		"a unit in the header":     "Time (ms),b\n0,1.125\n1000,-2.5\n2000,10\n",
		"a unit in the name":       "time_ms,b\n0,1.125\n1000,-2.5\n2000,10\n",
		"words before the time":    "note,b,Time (ms)\nquiet,1.125,0\nburst,-2.5,1000\n,10,2000\n",
		"a row of units":           "time,b\nms,V\n0,1.125\n1000,-2.5\n2000,10\n",
		"no unit for the time":     "time\tb\n\tm\n0\t1.125\n1\t-2.5\n2\t10\n",
		"units for another time":   "Timestamp,b\nms,V\n0,1.125\n1000,-2.5\n2000,10\n",
		"units for a later time":   "b,time\nV,milliseconds\n1.125,0\n-2.5,1000\n10,2000\n",
		"line breaks in cells":     "time,b,note\n0,1.125,\"one\r\n\r\n# \"\"two\"\"\r\n5,6,\"\n1,-2.5,\n2,10,\"a\nb\"\n",
		"a title with a quote":     "\"Run 5, 12\" dish\n\"open\ntime,b\n0,1.125\n1,-2.5\n2,10\n",
		"a later timestamp":        "b,Timestamp\n1.125,2026-03-04 10:00:00\n-2.5,2026-03-04 10:00:01\n10,2026-03-04 10:00:02\n",
		"a timestamp to spare":     "met,utc,b\n0,x,1.125\n1,x,-2.5\n2,x,10\n",
		"dashes for units":         "Timestamp,b\n,-\n0,1.125\n1,-2.5\n2,10\n",
		"fewer units than columns": "time\ta\tb\nms since launch\tV\n0\t0\t1.125\n1000\t0\t-2.5\n2000\t0\t10\n",
		"units between spaces":     "time b\n(ms) (deg C)\n0 1.125\n1000 -2.5\n2000 10\n",
		"durations":                "time,b\n0s,1.125\n00:00:01,-2.5\n2 s,10\n",
		"days of the year":         "time b\n1992:278:03:00:00 1.125\n1992:278:03:00:01 -2.5\n1992:278:03:00:02 10\n",
		"zeros that are decimal":   "time,b\n000,1.125\n001,-2.5\n002,010\n003,019\n",
		"Windows-1252":             "Temp\xe9rature \xb0C\ntime,b\n0,1.125\n1,-2.5\n2,10\n",
		"UTF-16":                   strings.Join(strings.Split("time\tB\r\n0\t1.125\r\n1\t-2.5\r\n2\t10", ""), "\x00") + "\x00",
	} {
		file, err := readTable(content)
		require.NoError(t, err, name)
		column, err := file.Column("b")
		require.NoError(t, err, name)
		require.NoError(t, file.Check(column, false), name)
		_, sig := connect(t, "a.level", sim.Drive{Model: signal.Table{File: file, Column: column, MaxGap: time.Second}})
		assert.Equal(t, []float64{1.125, -2.5, 10}, seconds(sig, 3), name)
	}
}

func TestAnAmbiguousCellNamesItsCause(t *testing.T) {
	for content, want := range map[string]string{
		"t,a\n0,010\n":                     "t.csv:2: a: 010 could be octal or decimal",
		"t,a\n0,1\n010,1\n":                "t.csv:3: the time: 010 could be octal or decimal",
		"t\ta\n0\t1,234\n":                 "t.csv:2: a: the comma in 1,234 could mark decimals or thousands",
		"t,a\n0.5,\"1,234\"\n":             "the comma in 1,234 could mark decimals or thousands",
		"t;a\n0,5;1.234\n":                 "t.csv:2: a: the point in 1.234 could mark decimals or thousands",
		"t;a\n0;1.234,5\n":                 `expected a number, found "1.234,5"`,
		"t,a\n1:30,1\n":                    "hours and minutes, or minutes and seconds",
		"t,a\n0,many\nx,y\n1,2\n":          "t.csv:3: expected a time",
		"t,a,n\n0,1,\"x\ny\"\nz,1,\n":      "t.csv:4: expected a time",
		"t,a,n\n0,1,\"x\n1,2,\"y\n2,3,z\n": "t.csv:2: a quotation mark is not closed",
		"t,a,n\n0,1,\"x\n1,2,y\n":          "t.csv:2: a quotation mark is not closed",
		"PK\x03\x04":                       "t.csv:1: it is a workbook",
	} {
		file, err := readTable(content)
		if err == nil {
			err = file.Check(0, false)
		}
		assert.ErrorContains(t, err, want, content)
	}
}

func TestATableHasLimitsOnRowsAndColumns(t *testing.T) {
	defer func(rows int) { *signal.MaxRows = rows }(*signal.MaxRows)
	*signal.MaxRows = 2
	_, err := readTable("t,a\n0,1\n1,1\n2,1\n")
	require.EqualError(t, err, "t.csv:4: the table is over the limit of 2 rows")
	_, err = readTable("t" + strings.Repeat(",a", 10_000) + "\n0,1\n")
	assert.EqualError(t, err, "t.csv:2: the header is over the limit of 10000 columns")
}
