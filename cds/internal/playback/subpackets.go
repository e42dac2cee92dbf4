package playback

import (
	"bytes"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/rice"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
)

// subpacket takes a part out of a frame. Given is the same frame as it was made, or nil.
func subpacket(f, given *tdm.Frame, part format.User) tdm.Section {
	take := func(f *tdm.Frame) []byte {
		if part == format.Engineering {
			return append([]byte{f.ID.EFID(format.PlaybackEFIDRate)}, f.Section(part)...)
		}
		return f.Section(part)
	}
	s := tdm.Section{Part: part, MF: f.Tick / format.MinorFrame, Bytes: take(f)}
	if given != nil {
		s.Given = take(given)
		s.Truths = given.TruthsOf(part)
	}
	return s
}

// compressors holds each part's, with the subpackets in one of its blocks.
var compressors = [format.Parts]struct {
	block    int
	compress func(dst, sets []byte) []byte
}{
	format.Position: {20, rice.AACS},
	format.MAG:      {8, rice.MAG},
	format.PLS:      {9, rice.PLS},
	format.PPR:      {20, rice.PPR},
	format.Burst:    {format.BurstSets, rice.Burst},
	format.UVS:      {1, rice.UVS},
}

// batch gathers subpackets into packets of the type plain, or of its compressed one.
type batch struct {
	*editorBase
	*format.Subpacket
	plain *format.PacketType
	rice  bool

	sections []tdm.Section
	// next is the minor frame that follows on. Timed says that the next packet does not.
	next  int64
	timed bool
}

func (b *batch) add(s tdm.Section) {
	if s.MF != b.next {
		b.flush()
		b.timed = true
	}
	b.sections = append(b.sections, s)
	b.next = s.MF + 1
	if len(b.sections)*b.Size() == b.plain.Most {
		b.flush()
	}
}

func joined(sections []tdm.Section, of func(*tdm.Section) []byte) (data []byte) {
	for i := range sections {
		data = append(data, of(&sections[i])...)
	}
	return data
}

func read(s *tdm.Section) []byte { return s.Bytes }

// flush compresses the whole blocks if that makes them shorter, and sends the rest as it is.
func (b *batch) flush() {
	rest := b.sections
	b.sections = nil
	if c := compressors[b.Part]; b.rice && len(rest) >= c.block {
		blocks := rest[:len(rest)-len(rest)%c.block]
		data := joined(blocks, read)
		if compressed := c.compress(nil, data); len(compressed) < len(data) {
			b.send(b.Rice, compressed, blocks)
			rest = rest[len(blocks):]
		} else if b.Part == format.Position { // §3.10.5.2.3 still splits them, where §3.10.5.7.3 does not
			b.send(b.plain, data, blocks)
			rest = rest[len(blocks):]
		}
	}
	if len(rest) > 0 {
		b.send(b.plain, joined(rest, read), rest)
	}
}

func (b *batch) send(t *format.PacketType, data []byte, sections []tdm.Section) {
	tick := sections[0].MF * format.MinorFrame
	p := b.put(bus.Packet{Type: t, Tick: tick, Timed: b.timed, Data: data})
	b.timed = false
	if !b.out.Truthful() {
		return
	}
	r := b.records.Empty(format.SubpacketRecords[t.APID])
	r.Time = format.UTC(tick)
	r.Value("sets").Set(int64(len(sections)))
	r.Value("size").Set(int64(len(data)))
	r.Value("data").SetBytes(joined(sections, func(s *tdm.Section) []byte { return s.Given }))
	b.out.Tell(telemetry.Truth{Record: r, Coded: t == b.Rice}, p)
	b.out.Carry(p, sections)
}

// Coverage sends the LPW frames that follow a recording (§3.10.6.3).
type Coverage struct {
	// Frames is how many are to follow each.
	Frames  int64
	left    int64
	editor  editorBase
	batches []*batch
}

// NewCoverage returns one that is not enabled.
func NewCoverage(out *telemetry.Channels) *Coverage {
	c := &Coverage{editor: newEditorBase(out, nil, nil)}
	for _, s := range format.SubpacketTable {
		if s.Coverage != nil {
			c.batches = append(c.batches, &batch{editorBase: &c.editor, Subpacket: s, plain: s.Coverage})
		}
	}
	return c
}

// Start covers the next frames.
func (c *Coverage) Start() { c.left = c.Frames }

// Busy reports whether it needs the next LPW frame.
func (c *Coverage) Busy() bool { return c.left > 0 }

// Take takes that.
func (c *Coverage) Take(lpw *tdm.Frame) {
	for _, b := range c.batches {
		s := subpacket(lpw, lpw, b.Part)
		s.Absent = !lpw.Has(b.Part)
		if s.Absent {
			s.Bytes = bytes.Repeat([]byte{format.NoAnswer}, b.Size())
			s.Given = s.Bytes
		}
		b.add(s)
	}
	c.left--
	if c.left == 0 {
		c.Stop()
	}
}

// Stop sends what it has.
func (c *Coverage) Stop() {
	for _, b := range c.batches {
		b.flush()
	}
	c.left = 0
}

// Reset loses what it has.
func (c *Coverage) Reset() {
	for _, b := range c.batches {
		b.sections = nil
	}
	c.left = 0
}
