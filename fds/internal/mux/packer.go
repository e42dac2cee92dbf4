// Package mux builds minor frames from the instruments' records, and follows
// those records into the streams to give the truth.
package mux

import (
	"encoding/binary"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Frame is a minor frame, with the truth of the items that open in it.
type Frame struct {
	Format *format.Format
	ID     byte
	// Count is the FDS count in ticks. It runs on through a rollover.
	Count  int64
	Bytes  []byte
	Opened []Opened
}

// Opened is the stashed truth of one item.
type Opened struct {
	Channel    *format.Channel
	Item       *format.Item
	CycleStart int64
	Type       *dict.Record
	Truth      []byte
}

// Source gives the record for the item that a piece opens. It is used before the next call.
type Source func(p format.Piece) *sim.Record

// Packer cuts items up among frames.
type Packer struct {
	// Truth asks for Frame.Opened.
	Truth bool
	open  map[*format.Channel]*packedItem
}

type packedItem struct {
	item       *format.Item
	cycleStart int64
	bytes      []byte
}

// Build makes a frame, short of its parity. The rest of an item that opened in no frame of ours stays zero.
func (p *Packer) Build(f *format.Format, id byte, count int64, source Source) *Frame {
	return p.BuildOnly(f, id, count, nil, source)
}

// BuildOnly is [Packer.Build] for the items of one type alone, if that is not nil.
func (p *Packer) BuildOnly(f *format.Format, id byte, count int64, only *dict.Record, source Source) *Frame {
	frame := NewFrame(f, id, count)
	if p.open == nil {
		p.open = map[*format.Channel]*packedItem{}
	}
	for piece := range f.Pieces(count) {
		if only != nil && piece.Item.Record != only {
			continue
		}
		open := p.open[piece.Channel]
		if open == nil {
			open = &packedItem{}
			p.open[piece.Channel] = open
		}
		if piece.Opens() {
			r := source(piece)
			*open = packedItem{
				item:       piece.Item,
				cycleStart: piece.CycleStart,
				bytes:      append(open.bytes[:0], make([]byte, r.Type.Size)...),
			}
			r.Type.Pack(open.bytes, r.Values)
			if p.Truth {
				frame.Opened = append(frame.Opened, Opened{
					Channel:    piece.Channel,
					Item:       piece.Item,
					CycleStart: piece.CycleStart,
					Type:       r.Type,
					Truth:      r.Stash(nil),
				})
			}
		}
		if open.item == piece.Item && open.cycleStart == piece.CycleStart {
			bits.Copy(frame.Bytes, piece.FrameBit, open.bytes, piece.ItemBit, piece.Bits)
		}
	}
	return frame
}

// NewFrame returns a frame that holds only its header.
func NewFrame(f *format.Format, id byte, count int64) *Frame {
	frame := &Frame{Format: f, ID: id, Count: count, Bytes: make([]byte, f.Bits/8)}
	countByte, mod60, line := Header(count)
	if f == format.CR7a {
		line = 0
	}
	binary.BigEndian.PutUint64(frame.Bytes, format.Sync<<32|uint64(id)<<24|uint64(countByte<<16|mod60<<10|line))
	return frame
}

// Header returns the three fields in which a header tells a count.
func Header(count int64) (countByte, mod60, line int64) {
	mod60 = count / format.Mod60 % 60
	return count / format.Mod65536 >> (8 * (mod60 % 2)) & 0xFF, mod60, count%format.Mod60/format.Line + 1
}

// Protect fills in the parity of a format that has any, and CR5T's trailer.
func (f *Frame) Protect(trailer uint32) {
	if f.Format.Protected > 0 {
		format.ReedSolomon.Encode(f.Bytes[:f.Format.Protected], format.Interleave)
	}
	if f.Format == format.CR5T {
		binary.BigEndian.PutUint32(f.Bytes[f.Format.Protected:], trailer)
	}
}
