package format

import (
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Channel is one instrument's share of a format. Its slots, taken from one
// subframe after another, make a string of bits that repeats with its cycle.
// Items divide up that string, without regard to where the subframes end.
type Channel struct {
	Name string
	// Period is the length of a subframe, and Cycle that of the cycle, in ticks.
	Period, Cycle int64
	// pieces lists, for each subframe of the cycle, the parts of items that it holds.
	pieces [][]Piece
}

// slot is a channel's place in one subframe, from bit 0.
type slot struct{ bit, width int }

// Item is one record in a channel's cycle.
type Item struct {
	*dict.Record
	Bits int
	// At is when its first sample is taken, from the start of the cycle in which the item starts.
	// ShortAt replaces it for PLS at short integration.
	At, ShortAt time.Duration
	// Span is how long its counts accumulate, where that differs between items.
	Span time.Duration
	// Number and Set tell it from the others of its type, as its record's description says.
	Number, Set int
}

// Piece is the part of an item that lies in one frame.
type Piece struct {
	*Channel
	Item *Item
	// CycleStart is the count, in ticks, at which the item's cycle starts.
	CycleStart              int64
	FrameBit, ItemBit, Bits int
}

// Opens reports whether the piece holds its item's first bit.
func (p *Piece) Opens() bool { return p.ItemBit == 0 }

// Closes reports whether it holds the last.
func (p *Piece) Closes() bool { return p.ItemBit+p.Bits == p.Item.Bits }

// newChannel lays items end to end from bit first of the cycle, wrapping round at its end. The slots repeat.
func newChannel(name string, period int64, subframes int, slots []slot, first int, items ...Item) *Channel {
	c := &Channel{Name: name, Period: period, Cycle: period * int64(subframes), pieces: make([][]Piece, subframes)}
	capacity, total := 0, 0
	for i := range subframes {
		capacity += slots[i%len(slots)].width
	}
	subframe, used := 0, first
	for i := range items {
		item := &items[i]
		total += item.Bits
		for done := 0; done < item.Bits; {
			s := slots[subframe%len(slots)]
			if used >= s.width {
				subframe, used = subframe+1, used-s.width
				continue
			}
			n := min(item.Bits-done, s.width-used)
			p := Piece{
				Channel:    c,
				Item:       item,
				CycleStart: -int64(subframe/subframes) * c.Cycle,
				FrameBit:   s.bit + used,
				ItemBit:    done,
				Bits:       n,
			}
			in := &c.pieces[subframe%subframes]
			*in = append(*in, p)
			slices.SortFunc(*in, func(a, b Piece) int { return a.FrameBit - b.FrameBit }) // what wraps round comes first
			done, used = done+n, used+n
		}
	}
	if total != capacity {
		panic(fmt.Sprintf("format: the items of %s take %d bits, and its slots hold %d", name, total, capacity))
	}
	return c
}

// part places one subframe of a channel in a frame: at a bit, and some ticks after the frame's count.
type part struct {
	*Channel
	bit   int
	ticks int64
}

// embed places n subframes of some channels, stride bits apart.
func embed(bit, n, stride int, channels ...*Channel) (parts []part) {
	for i := range n {
		for _, c := range channels {
			parts = append(parts, part{Channel: c, bit: bit + i*stride, ticks: int64(i) * c.Period})
		}
	}
	return parts
}

// Pieces yields what a frame of this format holds at a count, in ticks.
func (f *Format) Pieces(count int64) iter.Seq[Piece] {
	return func(yield func(Piece) bool) {
		for _, part := range f.parts {
			at := count + part.ticks
			// Where several frames repeat one subframe, the first that is sent stands for all.
			if f.Period < part.Period && at%part.Period >= f.Period {
				continue
			}
			for _, p := range part.pieces[at%part.Cycle/part.Period] {
				p.CycleStart += at - at%part.Cycle
				p.FrameBit += part.bit
				if !yield(p) {
					return
				}
			}
		}
	}
}
