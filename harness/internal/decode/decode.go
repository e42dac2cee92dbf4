// Package decode feeds a downlink, in any of its forms, to a computer's decoder, and writes the records.
package decode

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/sclk"
)

// Options shape a decode.
type Options struct {
	// Stream names the stream that the input holds. When empty, the decoder finds it out.
	Stream string
	// Form is one of [downlink.Forms], and says how the input holds it. When empty, it is found by content.
	Form string
	// Notice, if set, is told which form was taken, and of a gzip file that is cut short.
	Notice func(message string)
	// Path, if set, names the input in a command that an error suggests.
	Path string
	// Records names the record types to print; none means all.
	Records []string
	// Raw prints the codes as sent.
	Raw bool
	// Format is one of [formats]. A table holds one record type, so CSV and Parquet need either Table or just one of Records.
	Format string
	// Table, if set, makes the file for each record type's table, such as status.csv: see package products.
	Table func(name string) (io.Writer, error)
	// Tally asks for [Summary.Tally].
	Tally bool
	// Progress, if set, is told how many bytes of the input have been read.
	Progress func(bytes int64)
	// Set gives the settings that a decoder needs, as NAME=VALUE.
	Set []string
	// Kernel, if set, is the path of a SPICE clock kernel. Near is about when the data was sent.
	Kernel string
	Near   time.Time
	// Frames, if set, takes the corrected frames.
	Frames io.Writer
	// File and Beside are those of [sim.DecoderConfig]: see package products and [Beside].
	File   func(name string, content []byte) error
	Beside func(suffix string) ([]byte, error)
}

// Summary counts what a decode found.
type Summary struct {
	// Bytes, like an offset, counts those of the stream as a run writes it, whatever the input's form.
	Bytes, Records, Printed int64
	// Problems counts the problem records by kind.
	Problems map[string]int64
	Tally    *Tally
}

// Decode reads a downlink to its end and writes its records to out. If nothing
// could be decoded, the error wraps [sim.ErrNoTelemetry] and says what the input looks like,
// which may be the telemetry of another of the computers.
func Decode(ctx context.Context, computers catalogue.Catalogue, kind sim.Kind, in io.Reader, out io.Writer, o Options) (Summary, error) {
	summary := Summary{Problems: map[string]int64{}}
	wanted, to, err := o.output(kind.Dictionary, out)
	if err != nil {
		return summary, err
	}
	config, err := o.Config(kind.Dictionary)
	if err != nil {
		return summary, err
	}
	if o.Tally {
		summary.Tally = newTally(kind.Dictionary)
		defer summary.Tally.finish(kind.Dictionary)
	}
	config.Emit = func(r *sim.Record) error {
		if r.Type == dict.Problem {
			summary.Problems[r.Value("kind").Text]++
		} else {
			summary.Records++
		}
		if o.Tally {
			summary.Tally.add(r)
		}
		if !wanted[r.Type] {
			return nil
		}
		summary.Printed++
		return to.write(r)
	}
	f, err := o.OpenFeed(computers, kind, config, in)
	if err == nil {
		// Flushed with each read, so that records from a pipe come out as they arrive.
		err = f.All(ctx, to.flush)
		summary.Bytes = f.size
		if counting, ok := f.decoder.(sim.PacketDecoder); ok && o.Tally {
			summary.Tally.Packets = new(counting.PacketCounts())
		}
	}
	closeErr := to.close(err != nil)
	return summary, cmp.Or(err, closeErr)
}

// recordWriter takes a decode's records in one format.
type recordWriter interface {
	write(*sim.Record) error
	flush() error
	close(failed bool) error
}

type jsonLines struct {
	out     *bufio.Writer
	options sim.JSONOptions
	line    []byte
}

func (j *jsonLines) write(r *sim.Record) error {
	j.line = r.AppendJSON(j.line[:0], j.options)
	_, err := j.out.Write(j.line)
	return err
}

func (j *jsonLines) flush() error { return j.out.Flush() }

func (j *jsonLines) close(bool) error { return nil }

// output returns the record types to write, and what writes them.
func (o Options) output(d *dict.Dictionary, out io.Writer) (map[*dict.Record]bool, recordWriter, error) {
	wanted, err := o.wanted(d)
	if err != nil {
		return nil, nil, err
	}
	format, err := ParseFormat(o.Format)
	switch format {
	case FormatCSV, FormatParquet:
		t, err := o.tables(d, format, wanted, out)
		return wanted, t, err
	case FormatNone:
		clear(wanted)
	}
	return wanted, &jsonLines{out: bufio.NewWriterSize(out, 256<<10), options: sim.JSONOptions{Raw: o.Raw}}, err
}

// Check reports what is wrong with the options for a computer, before there is any input.
func (o Options) Check(kind sim.Kind) error {
	o.File = nil
	o.Beside = nil
	o.Progress = nil
	o.Notice = nil
	_, err := Decode(context.Background(), catalogue.Catalogue{}, kind, strings.NewReader(""), io.Discard, o)
	if errors.Is(err, sim.ErrNoTelemetry) {
		return nil
	}
	return err
}

// Config returns the settings of a decoder, but for its Emit.
func (o Options) Config(d *dict.Dictionary) (c sim.DecoderConfig, err error) {
	c = sim.DecoderConfig{Stream: o.Stream, Near: o.Near, File: o.File, Beside: besideOrGzipped(o.Beside)}
	if o.Frames != nil {
		c.Frame = func(frame []byte) error {
			_, err := o.Frames.Write(frame)
			return err
		}
	}
	c.Settings, err = groundSettings(d, o.Set)
	if err != nil || o.Kernel == "" {
		return c, err
	}
	file, err := os.Open(o.Kernel)
	if err != nil {
		return c, err
	}
	defer func() { _ = file.Close() }() // only read
	if c.Clock, err = sclk.Read(file); err != nil {
		return c, fmt.Errorf("%s: %w", o.Kernel, err)
	}
	return c, nil
}

func (o Options) wanted(d *dict.Dictionary) (map[*dict.Record]bool, error) {
	wanted := map[*dict.Record]bool{}
	for _, name := range o.Records {
		r, err := d.Record(name)
		if err != nil {
			return nil, err
		}
		wanted[r] = true
	}
	if len(o.Records) == 0 {
		for _, r := range append([]*dict.Record{dict.Problem}, d.Records...) {
			wanted[r] = true
		}
	}
	return wanted, nil
}

func groundSettings(d *dict.Dictionary, assignments []string) (sim.Settings, error) {
	settings := sim.Settings{}
	for _, assignment := range assignments {
		name, value, ok := strings.Cut(assignment, "=")
		if !ok {
			return nil, fmt.Errorf("--set %s: expected NAME=VALUE", assignment)
		}
		setting, err := d.Setting(name)
		if err == nil {
			settings[setting.Name], err = setting.Parse(value)
		}
		if err != nil {
			return nil, fmt.Errorf("--set %s: %w", assignment, err)
		}
	}
	return settings, nil
}

// EachRecord decodes a downlink to its end. A record is valid only during the call. Of the
// options it heeds those that set up the decoder, and not those that shape what is printed.
func EachRecord(ctx context.Context, computers catalogue.Catalogue, kind sim.Kind, in io.Reader, o Options, emit func(*sim.Record) error) error {
	config, err := o.Config(kind.Dictionary)
	if err != nil {
		return err
	}
	config.Emit = emit
	return o.decodeAll(ctx, computers, kind, config, in)
}

// Stream decodes a stream as a run wrote it.
func Stream(ctx context.Context, kind sim.Kind, config sim.DecoderConfig, in io.Reader) error {
	return Options{Form: FormBinary}.decodeAll(ctx, catalogue.Catalogue{}, kind, config, in)
}

func (o Options) decodeAll(ctx context.Context, computers catalogue.Catalogue, kind sim.Kind, config sim.DecoderConfig, in io.Reader) error {
	f, err := o.OpenFeed(computers, kind, config, in)
	if err != nil {
		return err
	}
	return f.All(ctx, func() error { return nil })
}
