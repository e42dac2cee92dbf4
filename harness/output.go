package harness

import (
	"io"

	"github.com/flatsat-sim/flatsat/harness/internal/decode"
	"github.com/flatsat-sim/flatsat/harness/internal/output"
	"github.com/flatsat-sim/flatsat/harness/internal/products"
	"github.com/flatsat-sim/flatsat/harness/internal/staging"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// WriteFile makes a file through write, and gives it its name only when write
// succeeds, so that a failure leaves no half file and harms no earlier one. A
// device or pipe is written directly.
func WriteFile(path string, write func(io.Writer) error) error { return output.WriteFile(path, write) }

// DiscardUnfinished removes the files that the program is still making. It is for one that is about to exit without waiting for them.
func DiscardUnfinished() { staging.DiscardAll() }

// CheckReplaceable refuses a path that holds a file, unless it is empty or opens with one of the marks of our own output.
// It also refuses the files of a run folder.
func CheckReplaceable(path string, marks ...string) error {
	return output.CheckReplaceable(path, marks...)
}

// CheckDecodeOutput refuses a path that holds a file, unless it is empty or a decode wrote it in that format.
func CheckDecodeOutput(path, format string) error { return decode.CheckOutput(path, format) }

// CheckSaveFrames refuses to save frames over the input, or over a file that is not that computer's telemetry.
func CheckSaveFrames(kind sim.Kind, path, input string) error {
	return decode.CheckSaveFrames(kind, path, input)
}

// RecordsName is the file of records in a folder of products.
const RecordsName = products.RecordsName

// NamesFolder reports whether a decode's output is a folder, and not a file of records: one that
// exists, a name that ends in a slash, or, for a computer with products, a new name with no extension.
func NamesFolder(d *dict.Dictionary, path string) bool { return products.NamesFolder(d, path) }

// ProductFolder takes a decoder's products. It replaces only files that an earlier decode wrote, and leaves the rest of those in place.
//
//	Renamed func(message string)                 if set, is told of a product whose name is taken, which then gets another
//	Write(product string, content []byte) error  puts one in place, whole or not at all; serves as DecodeOptions.File
//	Create(product string) (io.Writer, error)    starts one that is too long for memory; serves as DecodeOptions.Table
//	Commit() error                               puts the files of Create in place
//	Written() []string                           the files that have been written, in order
//	Close()                                      removes what has not been committed
type ProductFolder = products.ProductFolder

// OpenProductFolder makes the folder, if need be. It must be closed.
func OpenProductFolder(dir string) (*ProductFolder, error) { return products.Open(dir) }
