// Package ground decodes SAMPEX DPU telemetry: packets back to back, packets
// with a 4-byte prefix as in archive files, 512-byte buffers, or transfer
// frames. It tells these apart by itself, reports damage in problem records,
// and goes on with the next good packet.
package ground

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// chunk is the most input that is buffered at a time.
const chunk = 64 << 10

var errClosed = errors.New("ground: the decoder is closed")

type decoder struct {
	config sim.DecoderConfig
	sync   []byte

	// buffer[pos:] is still to be read, and buffer[0] is at offset base in the stream.
	buffer []byte
	pos    int
	base   int64
	ended  bool
	// read takes what it can from the buffer. It is nil until the form of the stream is known.
	read   func()
	search search
	damage damage

	records   map[*format.Packet]*sim.Record
	sequences sequences
	decoded   bool
	err       error
}

// NewDecoder returns a decoder for any of the DPU's streams.
func NewDecoder(c sim.DecoderConfig) (sim.Decoder, error) {
	settings, err := c.Resolve(format.Dictionary)
	if err != nil {
		return nil, err
	}
	if c.Clock != nil {
		return nil, errors.New("SAMPEX packets carry UTC, so they take no clock kernel")
	}
	return &decoder{
		config: c, sync: binary.BigEndian.AppendUint32(nil, uint32(settings["sync_marker"])),
		records: map[*format.Packet]*sim.Record{}, sequences: sequences{awaited: map[copyKey]bool{}},
	}, nil
}

func (d *decoder) Write(p []byte) (n int, err error) {
	for n < len(p) && d.err == nil {
		d.base += int64(d.pos)
		d.buffer = d.buffer[:copy(d.buffer, d.buffer[d.pos:])]
		d.pos = 0
		more := min(len(p)-n, chunk)
		d.buffer = append(d.buffer, p[n:n+more]...)
		n += more
		d.process()
	}
	return n, d.err
}

func (d *decoder) Close() error {
	if errors.Is(d.err, errClosed) {
		return nil
	}
	d.ended = true
	if d.err == nil {
		d.process()
	}
	if d.err == nil && !d.decoded {
		d.err = fmt.Errorf("%w: %s", sim.ErrNoTelemetry, d.whyNothing())
	}
	d.endDamage(d.offset())
	if d.err != nil {
		return d.err
	}
	d.err = errClosed
	return nil
}

func (d *decoder) process() {
	if d.read == nil {
		d.detect()
	}
	if d.read != nil {
		d.read()
	}
}

func (d *decoder) rest() []byte { return d.buffer[d.pos:] }

// offset returns where in the stream the next unread byte lies.
func (d *decoder) offset() int64 { return d.base + int64(d.pos) }

func (d *decoder) emit(r *sim.Record) {
	if d.err == nil {
		d.err = d.config.Emit(r)
	}
}

func (d *decoder) save(unit []byte) {
	if d.err == nil && d.config.Frame != nil {
		d.err = d.config.Frame(unit)
	}
}

func (d *decoder) report(p sim.Problem) { d.emit(p.Record()) }
