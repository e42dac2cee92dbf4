// Package ground decodes Galileo telemetry from soft symbols, transfer frames, packets or TDM frames.
// It puts packets together across VCDUs, fills in the times that they leave out, unpacks and decompresses each instrument's data, and draws the pictures.
package ground

import (
	"errors"
	"fmt"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/framesync"
	"github.com/flatsat-sim/flatsat/sim"
)

const (
	// chunk is the most input that is taken in at a time.
	chunk = 256 << 10
	// The form of the input is looked for in ever longer openings, from firstLook bytes to lastLook.
	firstLook = 256
	lastLook  = 1 << 20
)

var errClosed = errors.New("ground: the decoder is closed")

// source is a stream's first stage.
type source interface{ Write(p []byte, last bool) }

type decoder struct {
	*output
	codes *format.Codes
	// undecided holds the input until its form is known; then there is a source.
	undecided []byte
	look      int
	source    source
	size      int64

	packets  *packets
	channels channels
	tdm      *tdm
}

// NewDecoder returns a decoder for any of the CDS's streams.
func NewDecoder(c sim.DecoderConfig) (sim.Decoder, error) {
	settings, err := c.Resolve(format.Dictionary)
	if err != nil {
		return nil, err
	}
	if c.Clock != nil && c.Clock.Spacecraft != galileo {
		return nil, fmt.Errorf("the clock kernel is for spacecraft -%d, and Galileo is -%d", c.Clock.Spacecraft, galileo)
	}
	d := &decoder{output: newOutput(c), look: firstLook}
	if d.codes, err = format.NewCodes(settings); err != nil {
		return nil, err
	}
	d.packets = newPackets(d.output, settings)
	d.tdm = newTDM(d.output, settings)
	d.channels = channels{output: d.output, inOrder: &assembler{packets: d.packets}}
	if c.Stream != "" {
		d.start(c.Stream)
	}
	return d, nil
}

func (d *decoder) start(stream string) {
	d.config.Stream = stream
	if stream == format.StreamPackets {
		d.source = &scanner{output: d.output, packets: d.packets}
	} else {
		d.source = framesync.New(d.codes, stream, framesync.Sink{Frame: d.channels.frame, TDM: d.tdm.frame, Problem: d.report, Damaged: d.config.Damaged})
	}
}

func (d *decoder) Write(p []byte) (n int, err error) {
	for n < len(p) && d.err == nil {
		part := p[n:min(n+chunk, len(p))]
		if d.config.Stream == format.StreamSymbols && d.size >= lastLook {
			part = p[n:] // the synchronizer shares it among the cores
		}
		n += len(part)
		d.take(part, false)
	}
	return n, d.err
}

func (d *decoder) take(p []byte, last bool) {
	d.size += int64(len(p))
	if len(d.undecided) < lastLook {
		d.undecided = append(d.undecided, p...)
	}
	if d.source == nil {
		d.decide(last)
		if d.source == nil {
			return
		}
		p = d.undecided
	}
	d.source.Write(p, last)
}

// decide looks at openings of fixed sizes, so that the chunks of the input change nothing.
func (d *decoder) decide(last bool) {
	for d.source == nil && (last || d.look <= len(d.undecided)) {
		final := d.look >= lastLook || d.look > len(d.undecided)
		if stream := d.detect(d.undecided[:min(d.look, len(d.undecided))], final); stream != "" {
			d.start(stream)
		} else if final {
			d.start(format.StreamFrames)
		}
		d.look *= 2
	}
}

func (d *decoder) detect(head []byte, whole bool) string {
	if stream := framesync.Detect(d.codes, head); stream != "" {
		return stream
	}
	if looksLikePackets(head, whole) {
		return format.StreamPackets
	}
	return ""
}

func (d *decoder) Close() error {
	if errors.Is(d.err, errClosed) {
		return nil
	}
	if d.err == nil {
		d.take(nil, true)
		d.channels.close()
		d.packets.close()
		d.tdm.close()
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
	for _, p := range d.early {
		switch p.Kind {
		case "uncorrectable":
			return "the input has Galileo frames, but none that Reed-Solomon can correct"
		case "kpr":
			return "the input has only the alternating bits that follow a power-on reset"
		}
	}
	switch looks := d.detect(d.undecided, true); {
	case d.size == 0:
		return "the input is empty"
	case looks != "" && looks != d.config.Stream:
		return fmt.Sprintf("the input does not look like %s; try --stream %s", d.config.Stream, looks)
	}
	return fmt.Sprintf("no Galileo telemetry in %d bytes, read as %s: is it another computer's?", d.size, d.config.Stream)
}
