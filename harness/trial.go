package harness

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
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

// name describes it in a report.
func (d *Decoder) name() string {
	if d == nil {
		return ""
	}
	if command, ok := d.Program.(program.Command); ok {
		return string(command)
	}
	return "a Go function"
}

// trial is one downlink, with its truth, to be given to a decoder. It is a [sim.Downlink].
type trial struct {
	manifest *Manifest
	kind     sim.Kind
	decoder  Decoder
	options  compare.Options

	// scratch is in the temporary folder, from which the next trial clears it if this program is killed.
	scratch *staging.Area
	file    *os.File
	writer  *bufio.Writer
	truth   *compare.Truth
	// folder is the name of the run folder that it came from, if any.
	folder string
	// result is what the decoder's last run gave, and took how long it ran.
	result *compare.Stream
	took   time.Duration
}

// clearScratch removes what a killed program's trials left.
var clearScratch = sync.OnceFunc(func() { staging.Clear(os.TempDir()) })

func newTrial(m *Manifest, kind sim.Kind, stream string, d *Decoder) (t *trial, err error) {
	t = &trial{manifest: m, kind: kind, decoder: *d, options: compare.Options{Raw: d.Raw, Strict: d.Strict, MinCoverage: d.MinCoverage}}
	for _, name := range d.Require {
		if err := t.options.AddRequired(kind.Dictionary, name); err != nil {
			return nil, fmt.Errorf("--require: %w", err)
		}
	}
	if !(0 <= d.MinCoverage && d.MinCoverage <= 100) {
		return nil, fmt.Errorf("--min-coverage must be from 0 to 100, found %g", d.MinCoverage)
	}
	if d.Map != "" {
		if t.options.Map, err = scenario.LoadMap(d.Map, kind.Dictionary); err != nil {
			return nil, err
		}
	}
	return t.empty(stream)
}

// empty returns a trial of the same decoder with no downlink yet.
func (t *trial) empty(stream string) (next *trial, err error) {
	next = &trial{manifest: t.manifest, kind: t.kind, decoder: t.decoder, options: t.options}
	temporary, err := filepath.Abs(os.TempDir()) // the decoder may change its directory
	if err != nil {
		return nil, err
	}
	if next.scratch, err = staging.New(temporary); err != nil {
		return nil, fmt.Errorf("cannot make a scratch folder: %w", err)
	}
	if next.file, err = os.Create(next.scratch.Path(stream + ".bin")); err == nil {
		next.writer = bufio.NewWriterSize(next.file, 256<<10)
		next.truth, err = compare.NewTruth(t.kind.Dictionary, stream, next.scratch.Path("."))
	}
	if err != nil {
		next.close()
		return nil, err
	}
	return next, nil
}

// close does its best: a failure leaves only scratch files.
func (t *trial) close() {
	if t.truth != nil {
		_ = t.truth.Close()
	}
	_ = t.file.Close()
	t.scratch.Close()
}

func (t *trial) Send(u sim.Unit) error {
	_, err := t.writer.Write(u.Bytes)
	return errors.Join(err, t.truth.Send(u))
}

func (t *trial) Truth(stream string, r *sim.Record) error { return t.truth.Truth(stream, r) }

// run gives the downlink to the decoder, and judges what it prints.
func (t *trial) run(ctx context.Context) (_ *compare.Stream, err error) {
	t.result, err = t.runWith(ctx, t.decoder.Program, t.options)
	return t.result, err
}

// noTimeout is for the computer's own decoder.
const noTimeout time.Duration = 1 << 62

func (t *trial) timeout() time.Duration { return cmp.Or(t.decoder.Timeout, DefaultTimeout) }

// A decoder may print outputFactor times the size of its input, and outputFloor bytes more.
const (
	outputFactor = 500
	outputFloor  = 16 << 20
)

func (t *trial) runWith(ctx context.Context, p program.Program, o compare.Options) (*compare.Stream, error) {
	size, err := t.copyForDecoder()
	if err != nil {
		return nil, err
	}
	output, err := os.CreateTemp(t.scratch.Path("."), "output-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = output.Close() }() // a scratch file

	timeout := t.timeout()
	running, stop := context.WithTimeoutCause(ctx, timeout, fmt.Errorf("it was still running after %s, and was stopped; --timeout gives it longer", text.FormatDuration(timeout)))
	defer stop()
	running, abort := context.WithCancelCause(running)
	defer abort(nil)
	stdout, stderr := &capped{file: output, most: outputFloor + outputFactor*size, abort: abort}, &tail{}
	began := time.Now()
	err = p.Run(running, t.input(), stdout, stderr)
	t.took = time.Since(began)

	end := compare.Ending{Stderr: stderr.String()}
	switch {
	case ctx.Err() != nil || stdout.err != nil:
		return nil, cmp.Or(ctx.Err(), stdout.err)
	case stdout.size > stdout.most: // judging so much would take longer than any time-out
		return &compare.Stream{Name: t.truth.Stream, External: true, Stderr: end.Stderr, Findings: []*compare.Finding{{
			Kind: compare.Hang, Stream: t.truth.Stream, Count: 1, Cause: "prints without end", Detail: errFlood.Error(), Offset: -1, Element: -1, Bit: -1, StreamBit: -1,
		}}}, nil
	case err != nil && running.Err() != nil:
		end.Failure, end.Detail = compare.Hang, context.Cause(running).Error()
	case errors.Is(err, program.ErrNotFound) && stdout.size == 0:
		return nil, fmt.Errorf("%w\n%s", err, cmp.Or(end.Stderr, "check the command of --decoder"))
	case foundNothing(err, end.Stderr):
		end.FoundNothing, end.Detail = true, err.Error()
	case err != nil:
		end.Failure, end.Detail = compare.Crash, err.Error()
	}
	if _, err := output.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	stream, err := t.truth.Judge(interruptible{output, ctx}, end, o)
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

func (t *trial) input() string { return t.scratch.Path(filepath.Join("input", t.truth.Stream+".bin")) }

// copyForDecoder gives the decoder a file of its own, which it may change or remove.
func (t *trial) copyForDecoder() (size int64, err error) {
	if err := errors.Join(t.writer.Flush(), os.MkdirAll(filepath.Dir(t.input()), 0o777)); err != nil {
		return 0, err
	}
	file, err := os.Create(t.input())
	if err != nil {
		return 0, err
	}
	size, err = io.Copy(file, io.NewSectionReader(t.file, 0, 1<<62))
	return size, errors.Join(err, file.Close())
}

// capped stops a decoder that prints without end.
type capped struct {
	file       *os.File
	size, most int64
	abort      context.CancelCauseFunc
	err        error
}

var errFlood = fmt.Errorf("it printed over %d times the size of its input, and was stopped", outputFactor)

func (c *capped) Write(p []byte) (n int, err error) {
	if c.size += int64(len(p)); c.size > c.most {
		err = errFlood
	} else {
		n, err = c.file.Write(p)
		c.err = err
	}
	if err != nil {
		c.abort(err)
	}
	return n, err
}

// tail keeps the end of what is written to it.
type tail struct{ kept []byte }

const tailSize = 4 << 10

func (t *tail) Write(p []byte) (int, error) {
	t.kept = append(t.kept, p[max(len(p)-tailSize, 0):]...)
	t.kept = t.kept[:copy(t.kept, t.kept[max(len(t.kept)-tailSize, 0):])]
	return len(p), nil
}

func (t *tail) String() string { return strings.TrimSpace(strings.ToValidUTF8(string(t.kept), "?")) }

func (m *Manifest) middle() time.Time { return m.Start.Add(time.Duration(m.Duration / 2 * 1e9)) }

// ownDecoder returns the computer's own decoder for a run, as a program that prints some record types, or else all.
func ownDecoder(kind sim.Kind, m *Manifest, stream string, only ...*dict.Record) program.Func {
	o := DecodeOptions{Stream: stream, Form: FormBinary, Near: m.middle()}
	for _, record := range only {
		o.Records = append(o.Records, record.Name)
	}
	for name, v := range m.Settings {
		if setting, err := kind.Dictionary.Setting(name); err == nil {
			o.Set = append(o.Set, name+"="+setting.Format(v))
		}
	}
	return func(in io.Reader, out io.Writer) error {
		_, err := Decode(context.Background(), kind, bufio.NewReaderSize(in, 1<<20), out, o)
		return err
	}
}
