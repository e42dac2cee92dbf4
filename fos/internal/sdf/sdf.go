// Package sdf is the Science Data Formatter: it makes packets of the lines that
// the FOS and the NSSC-1 hand it, and writes the truth of the science link.
package sdf

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Formatter sends one run's packets. It is not part of the FOS, so its counts go on through a reset.
type Formatter struct {
	// Observation is the observation number.
	Observation uint8
	// Packets and Frames are the counts that the next packet and the last frame carry.
	Packets, Frames uint16

	config  sim.Config
	wanted  bool
	pattern *sim.Pattern
	offset  int64
	// afterLoss says that the next packet follows a dump that was stopped. It outlasts a header packet, which does not show that.
	afterLoss bool

	records        map[*dict.Record]*sim.Record
	layout, packet []byte
	frame
}

// New returns a formatter for a run whose settings are resolved.
func New(c sim.Config) *Formatter {
	f := &Formatter{
		config: c, wanted: slices.Contains(c.Streams, format.StreamPackets), pattern: sim.NewPattern(c),
		records: map[*dict.Record]*sim.Record{}, layout: make([]byte, format.ScienceLine.Size),
	}
	if f.pattern != nil { // so that a short run sees the counts start again
		f.Packets = 1<<16 - 12
		f.Frames = 1<<16 - 4
	}
	return f
}

func (f *Formatter) record(t *dict.Record) *sim.Record {
	if f.records[t] == nil {
		f.records[t] = sim.NewRecord(t)
	}
	f.records[t].Reset()
	return f.records[t]
}

// Header is what the NSSC-1 puts into a Standard Header Packet.
type Header struct {
	// Program has three characters, and Set and Number two each.
	Program, Set, Number string
	// CurrentValues holds the latest code of each of [format.Monitors], for words 131 to 174. Those left out are 0.
	CurrentValues []uint8
	Unique        *format.UniqueData
}

// Header sends a Standard Header Packet.
func (f *Formatter) Header(at time.Duration, clock format.TimeCode, h *Header) error {
	if !f.wanted {
		return nil
	}
	a := format.Ancillary{Code: format.CodeHeader, Lines: 1, Words: format.MaxLineWords, Time: clock}
	r := f.open(&a)
	r.Value("dcfobsn").Set(int64(f.Observation))
	codes := make([]uint8, len(format.Monitors))
	copy(codes, h.CurrentValues)
	for i, code := range codes {
		r.Value(format.Monitors[i].Sent()).Set(int64(code))
	}
	r.Value("fosprg").SetBytes([]byte(h.Program + "   ")[:3])
	r.Value("fosobs").SetBytes([]byte(h.Set + "  ")[:2])
	r.Value("fosobn").SetBytes([]byte(h.Number + "  ")[:2])
	format.SetClock(r, format.NominalClock)
	var unique format.UniqueData
	if h.Unique != nil {
		unique = *h.Unique
	}
	r.Value("yyshuid").Set(int64(unique[0]))
	setWords(r.Value("unique_data"), unique[1:])
	f.pattern.Apply(r)
	if unique[0] == format.UniqueSetup { // its first word says what the next two are
		r.Value("unique_data").Codes[0] = int64(unique[1])
	}
	format.Derive(r)
	return f.send(at, &a, r, nil)
}

// Line is one line of a dump, of 1 to 965 words.
type Line struct {
	Format format.Code
	// Number counts the frame's Lines from 0.
	Number, Lines int
	Words         []uint16
}

// Line sends a line of memory. The log is a frame of one line with [format.CodeLog].
func (f *Formatter) Line(at time.Duration, clock format.TimeCode, l Line) error {
	if len(l.Words) < 1 || len(l.Words) > format.MaxLineWords || l.Number < 0 || l.Number >= l.Lines || l.Lines > 0xFFFF || l.Format == format.CodeHeader {
		return fmt.Errorf("no packet of format 0x%02X can hold line %d of %d, with %d words", uint8(l.Format), l.Number, l.Lines, len(l.Words))
	}
	if !f.wanted {
		return nil
	}
	a := format.Ancillary{Code: l.Format, Line: l.Number, Lines: l.Lines, Words: len(l.Words), Time: clock, Observation: f.Observation}
	if l.Number == 0 {
		if err := f.Stop(at); err != nil {
			return err
		}
	}
	if !l.Format.Buffered() {
		if l.Number == 0 {
			f.Frames++
		}
		a.Frame = f.Frames
	}
	r := f.open(&a)
	if r.Type == format.UniqueDataLog {
		if err := f.readMemory(r, format.AncillarySize, l.Words); err != nil {
			return err
		}
		f.pattern.Apply(r)
		format.Derive(r)
		f.log = new(format.SetupOf(r))
		f.logAt = f.offset
		f.sinceLog = 0
		return f.send(at, &a, r, nil)
	}
	setWords(r.Value("data"), l.Words)
	if l.Number > 0 || !format.IsHeader(l.Words, l.Lines, f.log) {
		f.pattern.Apply(r)
	} else if f.pattern != nil && len(l.Words) >= format.HeaderWords {
		if err := f.patternHeader(r.Value("data").Codes[len(l.Words)-format.HeaderWords:], l.Words[len(l.Words)-format.HeaderWords:]); err != nil {
			return err
		}
	}
	more, err := f.addLine(&a, r)
	if err != nil {
		return err
	}
	return f.send(at, &a, r, more)
}

// patternHeader gives a science header's words the test pattern of their own fields, which keeps what marks it as one.
func (f *Formatter) patternHeader(dst []int64, words []uint16) error {
	r := f.record(format.ScienceHeader)
	if err := f.readMemory(r, 0, words); err != nil {
		return err
	}
	f.pattern.Apply(r)
	r.Type.Pack(f.layout, r.Values)
	for i := range dst {
		dst[i] = int64(binary.BigEndian.Uint16(f.layout[2*i:]))
	}
	return nil
}

// Stop says that the frame being sent, if any, will not be finished.
func (f *Formatter) Stop(at time.Duration) error {
	if f.next == 0 {
		return nil
	}
	f.next = 0
	f.afterLoss = true
	return f.config.Downlink.Send(sim.Unit{Stream: format.StreamPackets, At: at, Damage: sim.Lost})
}

func setWords(v *dict.Value, words []uint16) {
	for _, w := range words {
		v.Add(int64(w))
	}
}

// readMemory names the words of memory that a record holds from a byte on.
func (f *Formatter) readMemory(r *sim.Record, from int, words []uint16) error {
	for i := range r.Type.Fields { // those before it are kept
		if field := &r.Type.Fields[i]; field.Width > 0 && field.Bit < 8*from {
			bits.Put(f.layout, field.Bit, field.Width, uint64(r.Values[i].Codes[0]))
		}
	}
	for i, w := range words {
		binary.BigEndian.PutUint16(f.layout[from+2*i:], w)
	}
	return r.Type.Unpack(f.layout, r.Values)
}

// open starts a packet's record with its ancillary words, and says where its parts will lie.
func (f *Formatter) open(a *format.Ancillary) *sim.Record {
	a.Packet = f.Packets
	r := f.record(a.Record())
	r.Time = format.NominalClock.Time(a.Time)
	r.Offset = f.offset
	r.AfterLoss = f.afterLoss
	source := int64(format.SourceID)
	parity := int64(format.SourceParity)
	if a.Code == format.CodeHeader {
		source, parity = 0, 0
	}
	r.Value("packet_count").Set(int64(a.Packet))
	r.Value("source_id").Set(source)
	r.Value("coded_length").Set(int64(format.CodedLengths[format.Segments(a.Words)-1]))
	r.Value("format_code").Set(int64(a.Code))
	r.Value("source_parity").Set(parity)
	r.Value("frame_count").Set(int64(a.Frame))
	r.Value("line").Set(int64(a.Line))
	r.Value("time_code").Set(int64(a.Time))
	r.Value("observation").Set(int64(a.Observation))
	r.Value("frame_packets").Set(int64(a.Lines))
	r.Value("packet_words").Set(int64(a.Words))
	for at, left, opening := f.offset, format.AncillarySize+2*a.Words, 0; left > 0; at, opening = at+format.SegmentSize, format.SegmentOpening {
		n := min(left, format.SegmentSize-opening)
		r.Spans = append(r.Spans, sim.Span{Bit: 8 * (at + int64(opening)), Bits: 8 * int64(n)})
		left -= n
	}
	return r
}

// send cuts a record into segments, and sends it after its truth and that of the others that it completes.
func (f *Formatter) send(at time.Duration, a *format.Ancillary, r *sim.Record, more []*sim.Record) error {
	clear(f.layout)
	r.Type.Pack(f.layout, r.Values)
	f.packet = append(f.packet[:0], f.layout[:format.SegmentOpening]...)
	for part := range slices.Chunk(f.layout[format.SegmentOpening:format.AncillarySize+2*a.Words], format.SegmentSize-format.SegmentOpening) {
		if segment := len(f.packet) / format.SegmentSize; segment > 0 {
			f.packet = binary.BigEndian.AppendUint16(append(append(f.packet, format.Sync...), byte(segment)), a.Packet)
		}
		f.packet = append(f.packet, part...)
	}
	for len(f.packet)%format.SegmentSize != 0 {
		f.packet = binary.BigEndian.AppendUint16(f.packet, format.FillWord)
	}
	if f.config.Truth {
		for _, truth := range append([]*sim.Record{r}, more...) {
			if err := f.config.Downlink.Truth(format.StreamPackets, truth); err != nil {
				return err
			}
		}
	}
	f.Packets++
	f.offset += int64(len(f.packet))
	f.afterLoss = f.afterLoss && a.Code == format.CodeHeader
	return f.config.Downlink.Send(sim.Unit{Stream: format.StreamPackets, At: at, Bytes: f.packet, Protection: protection})
}
