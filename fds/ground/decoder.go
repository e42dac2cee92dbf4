// Package ground decodes Voyager telemetry from minor frames or from soft
// symbols. It finds the symbol pairing, polarity, bit alignment and format by
// itself, corrects what it can, and rebuilds each instrument's data across frames.
package ground

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
)

const (
	// chunk is the most input that is taken in at a time. Symbols take enough to share among the cores.
	chunk, symbolChunk = 256 << 10, 32 << 20
	// maxUndecided is how many bytes of zeros may pass before the stream is taken to be frames.
	maxUndecided = 1 << 20
)

var errClosed = errors.New("ground: the decoder is closed")

type decoder struct {
	config sim.DecoderConfig
	ids    *format.IDs
	// hardwareSync is the pattern that ends a recorded frame.
	hardwareSync uint64
	// undecided holds the input until its form is known; then there is a synchronizer.
	undecided []byte
	sync      *synchronizer
	clock     *clock
	playback  playback
	previous  *frame
	size      int64
	// window is set if the input is symbols.
	window *softWindow
	// latest is the last time given, which stands in for DecoderConfig.Near across a rollover.
	latest time.Time
	// symbols is what the input looks like, whatever it was said to be.
	symbols, looked bool
	decoded         bool
	// early holds the problems before the first good frame: without one, they are no news.
	early []sim.Problem
	err   error
}

// NewDecoder returns a decoder for any of the FDS's streams.
func NewDecoder(c sim.DecoderConfig) (sim.Decoder, error) {
	settings, err := c.Resolve(format.Dictionary)
	if err != nil {
		return nil, err
	}
	d := &decoder{config: c, hardwareSync: uint64(settings["hardware_sync"])}
	if d.ids, err = format.NewIDs(settings); err != nil {
		return nil, err
	}
	d.clock = d.newClock()
	return d, nil
}

func (d *decoder) newClock() *clock { return &clock{release: newExtractor(d).take} }

func (d *decoder) Write(p []byte) (n int, err error) {
	for n < len(p) && d.err == nil {
		part := p[n:min(n+chunk, len(p))]
		if d.window != nil {
			part = p[n:min(n+symbolChunk, len(p))]
		}
		n += len(part)
		d.size += int64(len(part))
		d.take(part, false)
	}
	return n, d.err
}

// WriteSection makes the decoder a [sim.SectionDecoder].
func (d *decoder) WriteSection(section *io.SectionReader) (bool, error) {
	if d.window == nil || d.err != nil {
		return false, d.err
	}
	d.size += section.Size()
	d.window.soft, d.err = d.window.quantizer.QuantizeSection(d.window.soft, section)
	if d.err == nil {
		d.sync.write(nil, false)
	}
	return true, d.err
}

func (d *decoder) take(p []byte, last bool) {
	if d.sync == nil {
		d.undecided = append(d.undecided, p...)
		d.symbols, d.looked = channel.LooksLikeSymbols(d.undecided)
		if !d.looked && !last && len(d.undecided) < maxUndecided {
			return
		}
		d.sync = &synchronizer{inputWindow: &hardBits{}, ids: d.ids, frame: d.takeFrame, problem: d.report, damaged: d.config.Damaged}
		if d.config.Stream == format.StreamSymbols || d.config.Stream == "" && d.symbols {
			d.window = &softWindow{}
			d.sync.inputWindow = newSoftSymbols(d.window)
			d.sync.ahead = newLookAhead(d.sync)
		}
		p = d.undecided
		d.undecided = nil
	}
	d.sync.write(p, last)
}

func (d *decoder) Close() error {
	if errors.Is(d.err, errClosed) {
		return nil
	}
	if d.err == nil {
		d.take(nil, true)
		d.endPlayback()
		d.clock.flush()
	}
	if d.err == nil && !d.decoded {
		d.err = fmt.Errorf("%w: %s", sim.ErrNoTelemetry, d.whyNothing())
	}
	if d.err != nil {
		return d.err
	}
	d.err = errClosed
	return nil
}

func (d *decoder) whyNothing() string {
	looks := format.StreamFrames
	if d.symbols {
		looks = format.StreamSymbols
	}
	for _, p := range d.early {
		if p.Kind == "uncorrectable" {
			return "the input has Voyager frames, but none that Reed-Solomon can correct"
		}
	}
	switch {
	case d.size == 0:
		return "the input is empty"
	case d.looked && d.config.Stream != "" && (d.config.Stream == format.StreamSymbols) != d.symbols:
		return fmt.Sprintf("the input does not look like %s; try --stream %s", d.config.Stream, looks)
	}
	return fmt.Sprintf("no Voyager frame in %d bytes, read as %s: is it another computer's telemetry?", d.size, looks)
}

func (d *decoder) takeFrame(f *frame) {
	if !d.decoded {
		d.decoded = true
		for _, p := range d.early {
			d.report(p)
		}
	}
	if d.previous != nil && !f.cut && bytes.Equal(d.previous.bytes[:len(d.previous.bytes)-4], f.bytes[:len(f.bytes)-4]) { // less any trailer
		d.report(sim.Problem{Kind: "repeat", Offset: f.offset, Detail: fmt.Sprintf("a %s frame came twice", f.format.Name)})
		return
	}
	d.previous = f
	if d.config.Frame != nil && d.err == nil && !f.cut {
		d.err = d.config.Frame(f.bytes)
	}
	d.clock.add(f)
	d.followPlayback(f)
}

// maxEarly bounds the problems that are held back.
const maxEarly = 1000

func (d *decoder) report(p sim.Problem) {
	if d.decoded {
		d.clock.after(func() { d.emit(p.Record()) })
	} else if len(d.early) < maxEarly {
		d.early = append(d.early, p)
	}
}

func (d *decoder) emit(r *sim.Record) {
	if d.err == nil {
		d.err = d.config.Emit(r)
	}
}

// utc returns the time of a frame whose count is known.
func (d *decoder) utc(f *frame) time.Time {
	kernel := d.config.Clock
	near := d.config.Near
	if kernel == nil {
		const rollover = format.Rollover * format.Tick
		t := format.Epoch.Add(format.Duration(f.count))
		near = cmp.Or(near, d.latest)
		if !near.IsZero() {
			t = t.Add(near.Sub(t).Round(rollover))
		}
		d.latest = t
		return t
	}
	t, err := kernel.UTC(f.count%format.Rollover/format.Line, near)
	if naif := 30 + int(f.spacecraft()); kernel.Spacecraft != naif && f.format.Protected > 0 {
		err = fmt.Errorf("the clock kernel is for spacecraft -%d, and the frames are from Voyager %d (-%d)", kernel.Spacecraft, f.spacecraft(), naif)
	}
	if d.err == nil {
		d.err = err
	}
	return t.Add(format.Duration(f.count % format.Line))
}
