package harness

import (
	"context"
	"io"

	"github.com/flatsat-sim/flatsat/harness/internal/decode"
	"github.com/flatsat-sim/flatsat/harness/internal/downlink"
	"github.com/flatsat-sim/flatsat/sim"
)

// The formats of a decode's output.
const (
	FormatJSONLines = decode.FormatJSONLines
	FormatCSV       = decode.FormatCSV
	FormatParquet   = decode.FormatParquet
	FormatNone      = decode.FormatNone
)

// DecodeFormat returns the format that a user means.
func DecodeFormat(name string) (string, error) { return decode.ParseFormat(name) }

// InputForms lists the values of the Form in [DecodeOptions].
func InputForms() []string { return downlink.Forms() }

// FormBinary is the form of a stream as a run writes it. Naming it also skips the look at whose telemetry the input is.
const FormBinary = decode.FormBinary

// ErrInputForm matches the error for a downlink that breaks the rules of its form, as a wrong hex digit or a damaged gzip file does.
var ErrInputForm = downlink.ErrForm

// DecodeOptions shape a decode. The zero value prints every record as a line of JSON.
//
// These say how the input is read:
//
//	Stream   string               the stream that it holds; found out when empty
//	Form     string               one of InputForms; found by content when empty
//	Set      []string             the settings that a decoder needs, as NAME=VALUE
//	Kernel   string               the path of a SPICE clock kernel
//	Near     time.Time            about when the data was sent
//	Path     string               names the input in a command that an error suggests
//	Notice   func(message string) is told which form was taken, and of a gzip file that is cut short
//	Progress func(bytes int64)    is told how much of the input has been read
//	Beside   func(suffix string) ([]byte, error)  finds the files that go with it: see Beside
//
// These say what is written:
//
//	Records []string  the record types to print; none means all
//	Raw     bool      print the codes as sent
//	Format  string    a table holds one record type, so CSV and Parquet need Table, or just one of Records
//	Tally   bool      asks for the summary's Tally
//	Frames  io.Writer takes the corrected frames
//	Table   func(name string) (io.Writer, error)     makes each record type's file: see ProductFolder
//	File    func(name string, content []byte) error  takes pictures and spectra: see ProductFolder
type DecodeOptions decode.Options

// Check reports what is wrong with the options for a computer, before there is any input.
func (o DecodeOptions) Check(kind sim.Kind) error { return decode.Options(o).Check(kind) }

// DecodeSummary counts what a decode found.
//
//	Bytes            int64            of the stream as a run writes it, whatever the input's form
//	Records, Printed int64            the records that were found, and those that were written
//	Problems         map[string]int64 the problem records, by kind
//	Tally            *Tally           nil unless it was asked for
type DecodeSummary decode.Summary

// Tally is what a decode found, in detail.
//
//	Types     []*TypeTally             the record types that were found, in the dictionary's order
//	Problems  map[string]*ProblemTally by kind
//	Gaps      int64                    the problems in which a counter shows a loss
//	FirstGaps []sim.Problem            the first few of them
//	Checked, Corrected, CorrectedBytes int64  the frames that a code passed, those that it changed, and by how much
//	Packets   *sim.PacketCounts        for a user's spacecraft: by APID, and those that are idle
type Tally = decode.Tally

// TypeTally has the Count of the records of one Type. First and Last are the earliest and latest of their times, if any has one.
type TypeTally = decode.TypeTally

// ProblemTally has the Count of the problems of one kind, the Bytes that were passed over,
// the packets or frames that are Missing, and the FirstOffset at which one came.
type ProblemTally = decode.ProblemTally

// Decode reads a downlink to its end and writes its records to out. If nothing
// could be decoded, the error wraps [sim.ErrNoTelemetry] and says what the input looks like.
func Decode(ctx context.Context, kind sim.Kind, in io.Reader, out io.Writer, o DecodeOptions) (DecodeSummary, error) {
	summary, err := decode.Decode(ctx, builtIn, kind, in, out, decode.Options(o))
	return DecodeSummary(summary), err
}

// EachRecord decodes a downlink to its end. A record is valid only during the call. Of the
// options it heeds those that set up the decoder, and not those that shape what is printed.
func EachRecord(ctx context.Context, kind sim.Kind, in io.Reader, o DecodeOptions, emit func(*sim.Record) error) error {
	return decode.EachRecord(ctx, builtIn, kind, in, decode.Options(o), emit)
}

// Beside returns the [sim.DecoderConfig.Beside] of an input file.
func Beside(input string) func(suffix string) ([]byte, error) { return decode.Beside(input) }
