package seds

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

const (
	dataAt       = format.SyncSize + format.FrameHeaderSize
	shortestIdle = format.PrimaryHeaderSize + 1
	idlePattern  = 0x55
)

// framer packs each virtual channel's packets into transfer frames.
type framer struct {
	out          *stream
	sync         uint32
	spacecraft   int64
	dataSize     int
	master       uint8
	channels     [format.VCRecorded + 1]channel
	header       *sim.Record
	frame, idler []byte
	protection   *sim.Protection
}

type channel struct {
	data        []byte
	firstHeader int // valid once started
	started     bool
	count       uint8
	pieces      []piece
}

// piece is the part of a packet that lies in the open frame. Another channel's
// frames may go first, so its place in the stream is known only when the frame is sent.
type piece struct {
	truth      *pendingTruth
	at, length int
	last       bool
}

type pendingTruth struct {
	packet Packet
	spans  []sim.Span
}

func newFramer(out *stream, settings sim.Settings) *framer {
	length := int(settings["frame_length"])
	f := &framer{
		out: out, sync: uint32(settings["sync_marker"]), spacecraft: settings["spacecraft_id"],
		dataSize: length - format.FrameHeaderSize - format.CRCSize,
		header:   sim.NewRecord(format.FrameHeader), frame: make([]byte, format.SyncSize+length),
	}
	f.protection = frameProtection(len(f.frame))
	f.idler = bytes.Repeat([]byte{idlePattern}, f.dataSize+shortestIdle)
	binary.BigEndian.PutUint32(f.idler, format.APIDIdle<<16|3<<14)
	return f
}

func (f *framer) add(id int, p Packet) {
	var truth *pendingTruth
	if f.out.seds.config.Truth {
		truth = &pendingTruth{packet: Packet{Kind: p.Kind, Truth: slices.Clone(p.Truth), AfterLoss: p.AfterLoss}}
	}
	f.write(id, p.Bytes, truth)
}

func (f *framer) write(id int, packet []byte, truth *pendingTruth) {
	c := &f.channels[id]
	if !c.started {
		c.started = true
		c.firstHeader = len(c.data)
	}
	for len(packet) > 0 {
		n := min(len(packet), f.dataSize-len(c.data))
		if truth != nil {
			c.pieces = append(c.pieces, piece{truth: truth, at: len(c.data), length: n, last: n == len(packet)})
		}
		c.data = append(c.data, packet[:n]...)
		packet = packet[n:]
		if len(c.data) == f.dataSize {
			f.send(id)
		}
	}
}

// flush fills a channel's open frame with an idle packet, which runs through one more frame if it must.
func (f *framer) flush(id int) {
	if len(f.channels[id].data) == 0 {
		return
	}
	n := f.dataSize - len(f.channels[id].data)
	if n < shortestIdle {
		n += f.dataSize
	}
	binary.BigEndian.PutUint16(f.idler[4:], uint16(n-shortestIdle))
	f.write(id, f.idler[:n], nil)
}

func (f *framer) send(id int) {
	c := &f.channels[id]
	if !c.started {
		c.firstHeader = format.NoPacketStart
	}
	f.header.Value("spacecraft_id").Set(f.spacecraft)
	f.header.Value("virtual_channel").Set(int64(id))
	f.header.Value("master_count").Set(int64(f.master))
	f.header.Value("channel_count").Set(int64(c.count))
	f.header.Value("first_header_pointer").Set(int64(c.firstHeader))
	binary.BigEndian.PutUint32(f.frame, f.sync)
	format.FrameHeader.Pack(f.frame[format.SyncSize:], f.header.Values)
	end := dataAt + copy(f.frame[dataAt:], c.data)
	binary.BigEndian.PutUint16(f.frame[end:], format.CRC(format.CRCStart, f.frame[format.SyncSize:end]))

	for _, p := range c.pieces {
		p.truth.spans = append(p.truth.spans, sim.Span{Bit: 8 * (f.out.offset + int64(dataAt+p.at)), Bits: 8 * int64(p.length)})
		if p.last {
			f.out.truth(p.truth.packet, p.truth.spans)
		}
	}
	f.out.send(f.frame, f.protection)
	f.master++
	*c = channel{data: c.data[:0], pieces: c.pieces[:0], count: c.count + 1}
}
