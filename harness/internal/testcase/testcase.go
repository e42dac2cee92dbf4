// Package testcase gives one downlink to a decoder that runs as a program, and judges what it prints against the truth.
package testcase

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/decode"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/internal/staging"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// DefaultTimeout is how long a user's decoder may take on one downlink.
const DefaultTimeout = 2 * time.Minute

// Decoder is a user's decoder, and how to judge it.
type Decoder struct {
	Program program.Program
	// Require names what it must print: a record type, TYPE.FIELD, or TYPE.* for every field.
	Require []string
	// MinCoverage is the least percentage of the values sent that it must print.
	MinCoverage float64
	// Map is the path of a map file, or "".
	Map string
	// Raw compares codes, not values. Strict demands the damaged records that can be mended, too.
	Raw, Strict bool
	// Timeout is DefaultTimeout if 0.
	Timeout time.Duration
	// ShrinkTo, if set, is a folder in which to write the smallest downlink on which it fails.
	ShrinkTo string
}

// Describe names a decoder, which may be nil, in a report.
func Describe(d *Decoder) string {
	if d == nil {
		return ""
	}
	if command, ok := d.Program.(program.Command); ok {
		return string(command)
	}
	return "a Go function"
}

// Case is one downlink, with its truth, to be given to a decoder. It is a [sim.Downlink].
type Case struct {
	// Manifest describes the run from which the downlink comes.
	Manifest *runfolder.Manifest
	Kind     sim.Kind
	// Dictionary is that of the truth: the computer's, or the one that a stored run was written with.
	Dictionary *dict.Dictionary
	Decoder    Decoder
	Options    compare.Options
	// Expected is the truth of the downlink.
	Expected *compare.Truth
	// Result is what the decoder's last run gave, and Took how long it ran.
	Result *compare.Stream
	Took   time.Duration

	// scratch is in the temporary folder, from which the next case clears it if this program is killed.
	scratch *staging.Area
	file    *os.File
	writer  *bufio.Writer
}

// ClearScratch removes what a killed program's cases left.
var ClearScratch = sync.OnceFunc(func() { staging.Clear(os.TempDir()) })

// New returns a case with no downlink yet. It must be closed.
func New(m *runfolder.Manifest, kind sim.Kind, stream string, d *Decoder) (*Case, error) {
	c, err := configure(m, kind, d)
	if err != nil {
		return nil, err
	}
	return c.Empty(stream)
}

func configure(m *runfolder.Manifest, kind sim.Kind, d *Decoder) (c *Case, err error) {
	c = &Case{Manifest: m, Kind: kind, Dictionary: kind.Dictionary, Decoder: *d, Options: compare.Options{Raw: d.Raw, Strict: d.Strict, MinCoverage: d.MinCoverage}}
	for _, name := range d.Require {
		if err := c.Options.AddRequired(kind.Dictionary, name); err != nil {
			return nil, fmt.Errorf("--require: %w", err)
		}
	}
	if !(0 <= d.MinCoverage && d.MinCoverage <= 100) {
		return nil, fmt.Errorf("--min-coverage must be from 0 to 100, found %g", d.MinCoverage)
	}
	if d.Map != "" {
		if c.Options.Map, err = scenario.LoadMap(d.Map, kind.Dictionary); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Empty returns a case of the same decoder with no downlink yet.
func (c *Case) Empty(stream string) (next *Case, err error) {
	next = &Case{Manifest: c.Manifest, Kind: c.Kind, Dictionary: c.Dictionary, Decoder: c.Decoder, Options: c.Options}
	temporary, err := filepath.Abs(os.TempDir()) // the decoder may change its directory
	if err != nil {
		return nil, err
	}
	if next.scratch, err = staging.New(temporary); err != nil {
		return nil, fmt.Errorf("cannot make a scratch folder: %w", err)
	}
	next.file, err = os.Create(next.scratch.Path(stream + ".bin"))
	if err == nil {
		next.writer = bufio.NewWriterSize(next.file, 256<<10)
		next.Expected, err = compare.NewTruth(c.Dictionary, stream, next.scratch.Path("."))
	}
	if err != nil {
		next.Close()
		return nil, err
	}
	return next, nil
}

// Close does its best: a failure leaves only scratch files.
func (c *Case) Close() {
	if c.Expected != nil {
		_ = c.Expected.Close()
	}
	_ = c.file.Close()
	c.scratch.Close()
}

// Write adds to the downlink bytes whose truth is given to Expected directly.
func (c *Case) Write(p []byte) (int, error) { return c.writer.Write(p) }

// Downlink returns the bytes so far.
func (c *Case) Downlink() (*io.SectionReader, error) {
	return io.NewSectionReader(c.file, 0, 1<<62), c.writer.Flush()
}

// Send implements [sim.Downlink].
func (c *Case) Send(u sim.Unit) error {
	_, err := c.writer.Write(u.Bytes)
	return errors.Join(err, c.Expected.Send(u))
}

// Truth implements [sim.Downlink].
func (c *Case) Truth(stream string, r *sim.Record) error { return c.Expected.Truth(stream, r) }

// Run gives the downlink to the decoder, and judges what it prints.
func (c *Case) Run(ctx context.Context) (_ *compare.Stream, err error) {
	c.Result, err = c.RunWith(ctx, c.Decoder.Program, c.Options)
	return c.Result, err
}

// NoTimeout is for the computer's own decoder.
const NoTimeout time.Duration = 1 << 62

// Timeout returns how long the decoder may take.
func (c *Case) Timeout() time.Duration { return cmp.Or(c.Decoder.Timeout, DefaultTimeout) }

// A decoder may print outputFactor times the size of its input, and outputFloor bytes more.
const (
	outputFactor = 500
	outputFloor  = 16 << 20
)

// RunWith gives the downlink to any decoder, and judges what it prints.
func (c *Case) RunWith(ctx context.Context, p program.Program, o compare.Options) (*compare.Stream, error) {
	size, err := c.copyForDecoder()
	if err != nil {
		return nil, err
	}
	output, err := os.CreateTemp(c.scratch.Path("."), "output-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = output.Close() }() // a scratch file

	timeout := c.Timeout()
	running, stop := context.WithTimeoutCause(ctx, timeout, fmt.Errorf("it was still running after %s, and was stopped; --timeout gives it longer", text.FormatDuration(timeout)))
	defer stop()
	running, abort := context.WithCancelCause(running)
	defer abort(nil)
	stdout := &capped{file: output, most: outputFloor + outputFactor*size, abort: abort}
	if timeout == NoTimeout { // our own decoder prints a picture's every code
		stdout.most = math.MaxInt64
	}
	stderr := &tail{}
	began := time.Now()
	err = p.Run(running, c.input(), stdout, stderr)
	c.Took = time.Since(began)

	end := compare.Ending{Stderr: stderr.String()}
	switch {
	case ctx.Err() != nil || stdout.err != nil:
		return nil, cmp.Or(ctx.Err(), stdout.err)
	case stdout.size > stdout.most: // judging so much would take longer than any time-out
		return &compare.Stream{Name: c.Expected.Stream, External: true, Stderr: end.Stderr, Findings: []*compare.Finding{{
			Kind: compare.Hang, Stream: c.Expected.Stream, Count: 1, Cause: "prints without end", Detail: errFlood.Error(), Offset: -1, Element: -1, Bit: -1, StreamBit: -1,
		}}}, nil
	case err != nil && running.Err() != nil:
		end.Failure = compare.Hang
		end.Detail = context.Cause(running).Error()
	case errors.Is(err, program.ErrNotFound) && stdout.size == 0:
		return nil, fmt.Errorf("%w\n%s", err, cmp.Or(end.Stderr, "check the command of --decoder"))
	case foundNothing(err, end.Stderr):
		end.FoundNothing = true
		end.Detail = err.Error()
	case err != nil:
		end.Failure = compare.Crash
		end.Detail = err.Error()
	}
	if _, err := output.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	stream, err := c.Expected.Judge(interruptible{ReadSeeker: output, ctx: ctx}, end, o)
	return stream, cmp.Or(ctx.Err(), err)
}

// foundNothing reports how our decoder ends when there is nothing to decode, in this process or as a command.
// Any other exit status 1 may be an exception, which a damaged downlink does not excuse.
func foundNothing(err error, stderr string) bool {
	exit, exited := errors.AsType[*exec.ExitError](err)
	return errors.Is(err, sim.ErrNoTelemetry) || exited && exit.ExitCode() == 1 && strings.Contains(stderr, ": "+sim.ErrNoTelemetry.Error()+": ")
}

// interruptible is a file that can no longer be read once a context has ended.
type interruptible struct {
	io.ReadSeeker
	ctx context.Context
}

func (i interruptible) Read(p []byte) (int, error) {
	if err := i.ctx.Err(); err != nil {
		return 0, err
	}
	return i.ReadSeeker.Read(p)
}

func (c *Case) input() string {
	return c.scratch.Path(filepath.Join("input", c.Expected.Stream+".bin"))
}

// copyForDecoder gives the decoder a file of its own, which it may change or remove.
func (c *Case) copyForDecoder() (size int64, err error) {
	if err := errors.Join(c.writer.Flush(), os.MkdirAll(filepath.Dir(c.input()), 0o777)); err != nil {
		return 0, err
	}
	file, err := os.Create(c.input())
	if err != nil {
		return 0, err
	}
	size, err = io.Copy(file, io.NewSectionReader(c.file, 0, 1<<62))
	return size, errors.Join(err, file.Close())
}

// OwnDecoder returns the computer's own decoder for a run, as a program that prints some record types, or else all.
// It prints codes, which stay right for a stored run if a calibration is corrected; but format 1 holds values.
func OwnDecoder(computers catalogue.Catalogue, kind sim.Kind, m *runfolder.Manifest, stream string, only ...*dict.Record) program.Func {
	o := decode.Options{Stream: stream, Form: decode.FormBinary, Near: runfolder.Middle(m), Raw: OwnDecoderIsRaw(m)}
	for _, record := range only {
		o.Records = append(o.Records, record.Name)
	}
	for name, v := range m.Settings {
		if setting, err := kind.Dictionary.Setting(name); err == nil {
			o.Set = append(o.Set, name+"="+setting.Format(v))
		}
	}
	return func(in io.Reader, out io.Writer) error {
		_, err := decode.Decode(context.Background(), computers, kind, bufio.NewReaderSize(in, 1<<20), out, o)
		return err
	}
}

// OwnDecoderIsRaw reports whether [OwnDecoder] prints codes for a run.
func OwnDecoderIsRaw(m *runfolder.Manifest) bool { return m.Format > 1 }

// ExplainScratch rewords an error about a scratch file, whose name means nothing to a user.
func ExplainScratch(err error) error {
	failure, ok := errors.AsType[*os.PathError](err)
	temporary, _ := filepath.Abs(os.TempDir()) // then no path is in it
	if !ok || !strings.HasPrefix(failure.Path, filepath.Join(temporary, ".unfinished")) {
		return err
	}
	return fmt.Errorf("cannot write in the temporary folder, %s: %w", temporary, failure.Err)
}

// AskOnlyWhatIsCarried suits the demands on a whole downlink to a part of it.
func (c *Case) AskOnlyWhatIsCarried() {
	c.Options.Require = c.Carried(c.Options.Require)
	c.Options.Partial = true
}

// Carried returns those of some record types that the downlink holds.
func (c *Case) Carried(records []*dict.Record) []*dict.Record {
	return slices.DeleteFunc(c.Expected.Types(), func(r *dict.Record) bool { return !slices.Contains(records, r) })
}
