// Package ground decodes the FOS's science and engineering streams and the
// archive's files of it, and reduces each observation to a FITS file.
package ground

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/ground/internal/reduce"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// form reads one kind of input.
type form interface {
	// take decodes the unit that opens b, and returns its size. Its error is
	// [format.ErrShort] if it needs more bytes, or else says why no unit starts there.
	take(b []byte) (int, error)
	// end says that no more will come.
	end()
}

type decoder struct {
	config          sim.DecoderConfig
	mode            format.GroundMode
	engineeringSync int64
	// form is nil until the input has shown which it has.
	form form
	// buffer[pos:] is unread, and buffer starts at base in the stream.
	buffer []byte
	pos    int
	base   int64
	closed bool
	err    error

	// skipped is the bytes now being passed over.
	skipped           sim.Problem
	decoded, problems int
	records           map[*dict.Record]*sim.Record
	// reducer is nil when no files are wanted.
	reducer *reduce.Reducer
	// wavelengths are the codes last worked out, and dispersed the set-up that they are for.
	wavelengths []int64
	dispersed   format.Setup
}

// NewDecoder returns a decoder. Given no stream, it knows either stream and the archive's files by their content.
func NewDecoder(c sim.DecoderConfig) (sim.Decoder, error) {
	settings, err := c.Resolve(format.Dictionary)
	if err != nil {
		return nil, err
	}
	if c.Clock != nil {
		return nil, errors.New("the FOS takes no clock kernel: its header packets give the time")
	}
	d := &decoder{config: c, mode: format.GroundMode(settings["ground_mode"]), engineeringSync: settings["engineering_sync"], records: map[*dict.Record]*sim.Record{}}
	if c.File != nil {
		d.reducer = &reduce.Reducer{File: c.File}
		if d.reducer.Calibration, err = calibration(c, settings); err != nil {
			return nil, err
		}
	}
	switch c.Stream {
	case format.StreamPackets:
		d.form = newPackets(d)
	case format.StreamEngineering:
		d.form = newEngineering(d)
	}
	return d, nil
}

var errClosed = errors.New("the decoder is closed")

func (d *decoder) Write(b []byte) (int, error) {
	if d.err == nil {
		d.buffer = append(d.buffer, b...)
		d.process()
	}
	if d.pos > 0 {
		d.buffer = d.buffer[:copy(d.buffer, d.buffer[d.pos:])]
		d.base = d.offset()
		d.pos = 0
	}
	if d.err != nil {
		return 0, d.err
	}
	return len(b), nil
}

func (d *decoder) Close() error {
	if d.err != nil {
		return d.err
	}
	d.closed = true
	d.process()
	if d.decoded == 0 && d.err == nil {
		d.err = fmt.Errorf("%w: %d bytes held no %s", sim.ErrNoTelemetry, d.offset(), d.sought())
	}
	d.reportSkipped()
	if d.err == nil {
		d.form.end()
	}
	if d.reducer != nil && d.err == nil {
		d.err = d.reducer.Close()
	}
	err := d.err
	if err == nil {
		d.err = errClosed
	}
	return err
}

func (d *decoder) sought() string {
	switch d.config.Stream {
	case format.StreamPackets:
		return "FOS science packet"
	case format.StreamEngineering:
		return "engineering frame with a good checksum"
	}
	return "FOS science packet or engineering frame, and are not one of the archive's .uld, .shd, .x0d, .d0d or FITS files"
}

func (d *decoder) process() {
	for d.err == nil && d.pos < len(d.buffer) {
		rest := d.buffer[d.pos:]
		var size int
		var err error
		if d.form == nil {
			err = d.detect(rest)
		} else {
			size, err = d.form.take(rest)
		}
		if errors.Is(err, format.ErrShort) && !d.closed {
			return
		}
		if err != nil {
			d.skip(err)
		}
		d.pos += size
	}
}

// detect sets the form if a unit of either stream opens b, or if b opens one of the archive's files.
func (d *decoder) detect(b []byte) error {
	_, packetErr := format.CheckPacket(b)
	frameErr := checkMinorFrame(b, d.engineeringSync)
	switch {
	case packetErr == nil:
		d.form = newPackets(d)
	case frameErr == nil:
		d.form = newEngineering(d)
	case d.offset() == 0 && len(b) < rawLogSize && !d.closed:
		return format.ErrShort
	case d.offset() == 0:
		d.form = detectArchive(d, b)
		if d.form == nil {
			d.form = detectCounts(d, b)
		}
	}
	switch {
	case d.form != nil:
		return nil
	case errors.Is(frameErr, format.ErrShort):
		return frameErr
	case bytes.HasPrefix(b, []byte(format.Sync[:1])):
		return packetErr
	}
	return errNoUnit
}

var errNoUnit = errors.New("no packet or frame starts here")

// skip passes over a byte. A run of them is one problem, with the cause of the first.
func (d *decoder) skip(cause error) {
	if d.skipped.Bytes == 0 {
		d.skipped = sim.Problem{Kind: "skipped", Offset: d.offset(), Detail: cause.Error()}
		if errors.Is(cause, format.ErrShort) {
			d.skipped.Kind = "truncated"
			d.skipped.Detail = "the input ends within a packet or frame"
		} else if errors.Is(cause, errChecksum) {
			d.skipped.Kind = "checksum"
		}
	}
	d.skipped.Bytes++
	d.pos++
}

func (d *decoder) reportSkipped() {
	if d.skipped.Bytes > 0 {
		d.report(d.skipped)
		d.skipped.Bytes = 0
	}
}

// offset returns where in the stream the next unread byte lies.
func (d *decoder) offset() int64 { return d.base + int64(d.pos) }

// accept notes a good unit.
func (d *decoder) accept(unit []byte) {
	d.reportSkipped()
	d.decoded++
	if d.err == nil && d.config.Frame != nil {
		d.err = d.config.Frame(unit)
	}
}

// record returns an empty record, which lasts until the next of its type.
func (d *decoder) record(t *dict.Record) *sim.Record {
	if d.records[t] == nil {
		d.records[t] = sim.NewRecord(t)
	}
	d.records[t].Reset()
	return d.records[t]
}

// unpack returns the record of a whole layout, with the fields that follow from the others.
func (d *decoder) unpack(t *dict.Record, layout []byte, offset int64) *sim.Record {
	r := d.record(t)
	r.Bytes = layout
	r.Offset = offset
	_ = t.Unpack(layout, r.Values) // its size has been checked
	switch t {
	case format.StandardHeaderPacket, format.UniqueDataLog, format.ScienceHeader, format.SerialRecord:
		format.Derive(r)
	case format.Engineering:
		format.DeriveTemperatures(t, r.Values)
	}
	return r
}

func (d *decoder) emit(r *sim.Record) {
	if d.err == nil {
		d.err = d.config.Emit(r)
	}
}

func (d *decoder) report(p sim.Problem) {
	d.problems++
	d.emit(p.Record())
}
