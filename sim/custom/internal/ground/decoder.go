// Package ground decodes the packets of a user's spacecraft.
package ground

import (
	"errors"
	"fmt"
	"hash/maphash"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// decoder turns the packets that its finder believes into records.
type decoder struct {
	spacecraft *format.Spacecraft
	config     sim.DecoderConfig
	finder     finder
	counters   counters
	joiner     *joiner
	undefined  *sim.Record
	problem    *sim.Record
	idle       int64
	err        error
}

// NewDecoder returns a decoder of a stream of packets.
func NewDecoder(s *format.Spacecraft, c sim.DecoderConfig) (sim.Decoder, error) {
	settings, err := c.Resolve(s.Dictionary)
	if err != nil {
		return nil, err
	}
	if c.Clock != nil {
		return nil, fmt.Errorf("%s takes no clock kernel: a spacecraft file's time gives its epoch", s.Dictionary.Name)
	}
	d := &decoder{spacecraft: s, config: c, undefined: sim.NewRecord(s.Undefined), problem: sim.NewRecord(dict.Problem)}
	d.counters.seed = maphash.MakeSeed()
	if settings[format.JoinSetting] != 0 {
		d.joiner = &joiner{repeated: int(settings[format.SegmentHeaderSetting]), report: d.report}
	}
	d.finder = finder{
		examiner: newExaminer(s, d.joiner != nil),
		take:     d.take,
		report:   d.report,
	}
	d.finder.setPrefix(int(settings[format.PrefixSetting]))
	return d, nil
}

// longestStep is the most bytes that are added to the window at once, so that a huge chunk is not copied whole.
const longestStep = 1 << 16

// Write implements [sim.Decoder].
func (d *decoder) Write(p []byte) (int, error) {
	if d.finder.ended && d.err == nil {
		return 0, errors.New("the decoder is closed")
	}
	for part := range slices.Chunk(p, longestStep) {
		if d.err != nil {
			break
		}
		d.finder.write(part)
	}
	if d.err != nil {
		return 0, d.err
	}
	return len(p), nil
}

// Close implements [sim.Decoder].
func (d *decoder) Close() error {
	if d.err != nil || d.finder.ended {
		return d.err
	}
	d.finder.close()
	if d.joiner != nil {
		d.joiner.close()
	}
	if size := d.finder.end(); d.err == nil && size > 0 && d.finder.taken == 0 {
		d.err = fmt.Errorf("%w: no packet of %s is in these %d bytes", sim.ErrNoTelemetry, d.spacecraft.Dictionary.Name, size)
	}
	return d.err
}

func (d *decoder) emit(r *sim.Record) {
	if d.err == nil {
		d.err = d.config.Emit(r)
	}
}

func (d *decoder) report(p sim.Problem) {
	r := d.problem
	r.Time = p.Time
	r.Offset = p.Offset
	r.Value("kind").SetText(p.Kind)
	r.Value("bytes").Set(p.Bytes)
	r.Value("missing").Set(p.Missing)
	r.Value("detail").SetText(p.Detail)
	d.emit(r)
}

// take is given each packet that is believed, with its values freshly unpacked.
func (d *decoder) take(c *candidate) {
	if c.verdict == failsCheck {
		d.report(sim.Problem{Kind: format.BadChecksum, Offset: c.offset, Bytes: int64(c.size), Detail: c.failure()})
		return
	}
	if d.config.Frame != nil && d.err == nil {
		d.err = d.config.Frame(c.bytes)
	}
	if c.verdict == idle {
		d.idle++
		return
	}
	d.countsOf(c).Packets++
	var at time.Time
	if c.hasRecord() {
		at = timeOf(d.spacecraft, c.container)
	}
	if p, broken := d.counters.follow(c); broken {
		p.Time = at
		d.report(p)
	}
	if c.verdict != segment {
		d.deliver(c, at)
		return
	}
	whole, complete := d.joiner.add(c)
	if !complete {
		return
	}
	d.finder.readJoined(&whole)
	if whole.hasRecord() {
		at = timeOf(d.spacecraft, whole.container)
	}
	d.deliver(&whole, at)
}

func (d *decoder) deliver(c *candidate, at time.Time) {
	p := sim.Problem{Offset: c.offset, Bytes: int64(c.size)}
	switch c.verdict {
	case undefined:
		d.countsOf(c).Undefined++
		d.emit(d.undefinedRecord(c))
		return
	case tooShort:
		d.countsOf(c).TooShort++
		p.Kind = format.TooShort
		p.Detail = fmt.Sprintf("%s is too short: %v", c.container.Layout.Name, c.err)
		d.report(p)
		return
	case malformed:
		p.Kind = format.Malformed
		p.Detail = fmt.Sprintf("%s cannot be read: %v", c.container.Layout.Name, c.err)
		d.report(p)
		return
	}
	r := c.container.record
	r.Time = at
	r.Offset = c.offset
	r.Bytes = c.bytes
	d.emit(r)
	if c.verdict == tooLong {
		d.countsOf(c).TooLong++
		p.Kind = format.TooLong
		p.Time = at
		p.Bytes = 0
		p.Detail = c.container.describeSurplus(c.size, c.defined)
		d.report(p)
	}
}

func (d *decoder) undefinedRecord(c *candidate) *sim.Record {
	r := d.undefined
	r.Offset = c.offset
	r.Bytes = c.bytes
	r.Value("length").Set(int64(c.size))
	data := c.bytes
	if d.spacecraft.CCSDS {
		r.Value("apid").Set(int64(c.header.APID))
		r.Value("sequence").Set(int64(c.header.Count))
		data = data[ccsds.PacketHeaderSize:]
	}
	r.Value("data").SetBytes(data)
	return r
}
