// Package seds emulates the Small Explorer Data System as the DPU sees it: it
// takes the DPU's packets, sends VC0 at once, records VC2 until a pass, and
// produces the three streams.
package seds

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// Packet is a finished packet and, if the run keeps one, its stashed truth.
type Packet struct {
	Kind      *format.Packet
	Bytes     []byte
	Truth     []byte
	AfterLoss bool
}

// SEDS routes packets to the downlink. Its first error sticks.
type SEDS struct {
	config           sim.Config
	packets, buffers *stream
	frames           *framer
	recorder         recorder
	dumping          bool
	bitsPerTick      int64
	credit           int64 // bits that the dump may still send in this tick
	lost             map[int]bool
	warned           bool
	truths           map[*format.Packet]*sim.Record
	now              time.Duration
	err              error
}

// New returns a SEDS with an empty recorder. The settings must be resolved.
func New(c sim.Config) *SEDS {
	s := &SEDS{
		config: c, lost: map[int]bool{}, truths: map[*format.Packet]*sim.Record{},
		recorder:    recorder{capacity: c.Settings["recorder_size"]},
		bitsPerTick: c.Settings["dump_rate"] / int64(time.Second/format.Tick),
	}
	open := func(name string) *stream {
		if slices.Contains(c.Streams, name) {
			return &stream{seds: s, name: name}
		}
		return nil
	}
	s.packets, s.buffers = open(format.StreamPackets), open(format.StreamBuffers)
	if frames := open(format.StreamFrames); frames != nil {
		s.frames = newFramer(frames, c.Settings)
	}
	return s
}

// Err returns the downlink's first error.
func (s *SEDS) Err() error { return s.err }

// Accept takes a packet from the DPU.
func (s *SEDS) Accept(at time.Duration, p Packet) {
	s.now = at
	if s.buffers != nil {
		var buffer [format.BufferSize]byte
		copy(buffer[:], p.Bytes)
		s.buffers.sendPacket(p, buffer[:])
	}
	if p.Kind.Route&format.RealTime != 0 {
		s.transmit(format.VCRealTime, p)
	}
	if p.Kind.Route&format.Recorded != 0 {
		s.record(p)
	}
}

func (s *SEDS) record(p Packet) {
	p.AfterLoss = p.AfterLoss || s.lost[p.Kind.APID]
	if s.recorder.push(p) {
		delete(s.lost, p.Kind.APID)
		return
	}
	// The lost packet may be the one that tells of a cold start, which restarts every counter.
	for apid := format.APIDSubcom; apid <= format.APIDParameterDump; apid++ {
		s.lost[apid] = true
	}
	if !s.warned {
		s.warned = true
		s.config.Notify(s.now, "the recorder is full, and loses packets until the next pass")
	}
}

func (s *SEDS) transmit(channel int, p Packet) {
	if s.packets != nil {
		s.packets.sendPacket(p, p.Bytes)
	}
	if s.frames != nil {
		s.frames.add(channel, p)
	}
}

// StartDump begins to play the recorder, which goes on until it is empty.
func (s *SEDS) StartDump() { s.dumping = true }

// Dumping reports whether the recorder is being played.
func (s *SEDS) Dumping() bool { return s.dumping }

// EndTick sends what is due by the end of a tick.
func (s *SEDS) EndTick(at time.Duration) {
	s.now = at
	if s.frames != nil {
		s.frames.flush(format.VCRealTime)
	}
	if !s.dumping {
		return
	}
	for s.credit += s.bitsPerTick; s.credit > 0; {
		p, ok := s.recorder.pop()
		if !ok {
			s.dumping = false
			s.credit = 0
			if s.frames != nil {
				s.frames.flush(format.VCRecorded)
			}
			return
		}
		s.credit -= 8 * int64(len(p.Bytes))
		s.transmit(format.VCRecorded, p)
	}
}

// stream is one form of the downlink.
type stream struct {
	seds   *SEDS
	name   string
	offset int64
}

func (s *stream) sendPacket(p Packet, unit []byte) {
	s.truth(p, []sim.Span{{Bit: 8 * s.offset, Bits: 8 * int64(len(p.Bytes))}})
	s.send(unit, protectionOf(p.Kind))
}

func (s *stream) send(unit []byte, p *sim.Protection) {
	if s.seds.err == nil {
		s.seds.err = s.seds.config.Downlink.Send(sim.Unit{Stream: s.name, At: s.seds.now, Bytes: unit, Protection: p})
	}
	s.offset += int64(len(unit))
}

func (s *stream) truth(p Packet, spans []sim.Span) {
	if !s.seds.config.Truth || s.seds.err != nil {
		return
	}
	r := s.seds.truths[p.Kind]
	if r == nil {
		r = sim.NewRecord(p.Kind.Record)
		s.seds.truths[p.Kind] = r
	}
	r.Unstash(p.Truth)
	r.Offset, r.Spans, r.AfterLoss = spans[0].Bit/8, append(r.Spans[:0], spans...), p.AfterLoss
	s.seds.err = s.seds.config.Downlink.Truth(s.name, r)
}
