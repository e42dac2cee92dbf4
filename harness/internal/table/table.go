// Package table writes the records of one type as a table, in CSV or Parquet.
package table

import (
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Writer takes records of one type. It does not close what it writes to.
type Writer interface {
	Write(*sim.Record) error
	// Flush passes on the rows so far, if the format lets them be read before its end.
	Flush() error
	Close() error
}

// unit returns that of what is written: a code as sent has none.
func unit(f *dict.Field, raw bool) string {
	if raw && f.Converts() {
		return ""
	}
	return f.Unit
}
