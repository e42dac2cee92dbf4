package fos

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/micro"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// frames is the engineering stream.
type frames struct {
	// due is the tick of the next minor frame, and number its number.
	due          int64
	number       int
	wanted, sync bool
	sampler      *micro.Sampler
	pattern      *sim.Pattern

	record *sim.Record
	// fields holds the place in the record of each monitor.
	fields         []int
	bytes          [format.MinorFrameSize]byte
	offset, clock  int64
	serial, status bytewiseRecord
}

// bytewiseRecord is a record that is sent a byte at a time.
type bytewiseRecord struct {
	*sim.Record
	word int
	// whole says that each of its bytes so far was sent, with the clock running on.
	whole bool
	// patterned holds its bytes under the test pattern.
	patterned []byte
}

func newFrames(c sim.Config) frames {
	f := frames{
		number: int(c.Settings["first_minor_frame"]), wanted: slices.Contains(c.Streams, format.StreamEngineering), sync: true,
		sampler: micro.NewSampler(), pattern: sim.NewPattern(c), record: sim.NewRecord(format.Engineering),
		serial: bytewiseRecord{Record: sim.NewRecord(format.SerialRecord), word: format.SerialWord},
		status: bytewiseRecord{Record: sim.NewRecord(format.NSSCRecord), word: format.StatusWord},
	}
	for i := range format.Monitors {
		f.fields = append(f.fields, format.Engineering.Index(format.Monitors[i].Sent()))
	}
	for i, field := range format.NSSCRecord.Fields {
		f.status.Values[i] = dict.Value{Present: true, Codes: make([]int64, max(field.Count, 1))}
	}
	return f
}

func (c *computer) minorFrame() {
	f := &c.frames
	c.micro.MinorFrame(f.number, f.sync)
	serial := f.sampler.Sample(c.micro, f.number, f.sync && c.micro.Running())
	for _, i := range c.monitors.due[f.number%len(c.monitors.due)] {
		c.monitors.sample(i, c.at())
	}
	if f.wanted {
		c.fail(c.sendMinorFrame(serial))
	}
	c.nssc.MinorFrame(f.number)
	c.typeLine()
	f.due += micro.MinorFrame
	f.number = (f.number + 1) % format.MinorFrames
}

// statusByte reads a slot of Table 4.2-4, each of which but the last spares is a field.
func (c *computer) statusByte(slot int) byte {
	f := &c.frames
	if fields := format.NSSCRecord.Fields; slot < len(fields)-1 && f.pattern == nil {
		f.status.Values[slot].Set(c.nssc.Cell(fields[slot].Name) & 0xFF)
		return byte(f.status.Values[slot].Codes[0])
	}
	return 0
}

func (c *computer) sendMinorFrame(serial byte) error {
	const clockPerFrame = 4
	f := &c.frames
	r := c.frames.record
	clock := int64(c.timeCode() >> 10)
	r.Reset()
	r.Time = format.NominalClock.Time(format.TimeCode(clock << 10))
	r.Offset = f.offset
	r.AfterLoss = f.offset > 0 && clock != f.clock+clockPerFrame
	r.Spans = append(r.Spans, sim.Span{Bit: 8 * f.offset, Bits: 8 * format.MinorFrameSize})
	for _, i := range c.monitors.due[f.number%len(c.monitors.due)] {
		v := &r.Values[f.fields[i]]
		code := int64(c.monitors.codes[i])
		if format.Monitors[i].Scale != nil {
			v.AddLossy(code, c.monitors.given[i])
		} else {
			v.Set(code)
		}
	}
	r.Value("sync").Set(c.config.Settings["engineering_sync"])
	r.Value("minor_frame").Set(int64(f.number))
	r.Value("clock").Set(clock)
	r.Value("serial_byte").Set(f.gather(&f.serial, serial))
	r.Value("status_byte").Set(f.gather(&f.status, c.statusByte(f.number%format.StatusFrames)))
	r.Value("checksum").Set(0)
	f.pattern.Apply(r)
	clear(f.bytes[:])
	r.Type.Pack(f.bytes[:], r.Values)
	checksum := format.EngineeringChecksum(f.bytes[:])
	binary.BigEndian.PutUint32(f.bytes[format.EngineeringChecksumAt:], checksum)
	if c.config.Truth {
		r.Value("checksum").Set(int64(checksum))
		if err := c.tellEngineering(); err != nil {
			return err
		}
	}
	f.offset += format.MinorFrameSize
	f.clock = clock
	return c.config.Downlink.Send(sim.Unit{Stream: format.StreamEngineering, At: c.at(), Bytes: f.bytes[:], Protection: minorFrameProtection})
}

// gather notes where a record's next byte lies, and returns what to send for it.
func (f *frames) gather(g *bytewiseRecord, b byte) int64 {
	slot := f.number % g.Type.Size
	g.whole = g.whole && !f.record.AfterLoss
	if slot == 0 {
		g.whole = true
		g.Time = f.record.Time
		g.Offset = f.offset
		g.Spans = g.Spans[:0]
		if f.pattern != nil {
			f.takeSerial(g)
			f.pattern.Apply(g.Record)
			g.patterned = make([]byte, g.Type.Size)
			g.Type.Pack(g.patterned, g.Values)
		}
	}
	g.Spans = append(g.Spans, sim.Span{Bit: 8 * (f.offset + int64(format.EngineeringBytes[g.word])), Bits: 8})
	if g.patterned != nil {
		b = g.patterned[slot]
	}
	return int64(b)
}

// takeSerial copies the values that the microprocessor gave.
func (f *frames) takeSerial(g *bytewiseRecord) {
	for i := 0; g == &f.serial && i < len(g.Values); i++ {
		from := &f.sampler.Values.Values[i]
		g.Values[i].Present = from.Present
		g.Values[i].Codes = append(g.Values[i].Codes[:0], from.Codes...)
	}
}

func (c *computer) tellEngineering() error {
	f := &c.frames
	format.DeriveTemperatures(f.record.Type, f.record.Values)
	if err := c.config.Downlink.Truth(format.StreamEngineering, f.record); err != nil {
		return err
	}
	for _, g := range []*bytewiseRecord{&f.serial, &f.status} {
		if !g.whole || len(g.Spans) < g.Type.Size {
			continue
		}
		if f.pattern == nil {
			f.takeSerial(g)
		}
		if g == &f.serial {
			format.Derive(g.Record)
		}
		if err := c.config.Downlink.Truth(format.StreamEngineering, g.Record); err != nil {
			return err
		}
	}
	return nil
}

// A minor frame has no length field, so its number stands for one.
var minorFrameProtection = &sim.Protection{
	Length: sim.Span{Bit: 8 * format.EngineeringSyncSize, Bits: 8}, Checksum: sim.Span{Bit: 8 * format.EngineeringChecksumAt, Bits: 32},
	Opening: 8,
	Assess: func(sent, received []byte, _ int) (sim.Damage, int) {
		switch size := format.MinorFrameSize; {
		case bytes.HasPrefix(received, sent): // what changed lies after its end
			return sim.Recoverable, size
		case len(received) >= size && format.EngineeringChecksum(received) == binary.BigEndian.Uint32(received[format.EngineeringChecksumAt:]):
			return sim.Undetectable, size
		}
		return sim.Detectable, 0
	},
}
