// Package dms is the tape recorder of the data memory subsystem (GLL-3-280, §3.7).
package dms

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
)

// Block is frames of one format that lie together on the tape: at most those of a minor frame.
type Block struct {
	// At is its place, in bytes from the start of track 1 along all the tracks.
	At     int64
	Format *format.TDMFormat
	// It is found by its first frame's time, and the number of its recording.
	Tick      int64
	Recording int
	Bytes     []byte
	// Shelved is nil unless the truth is wanted.
	Shelved *Shelved
	// Erased says that it has been recorded over.
	Erased bool
}

// End returns the place after it.
func (b *Block) End() int64 { return b.At + int64(len(b.Bytes)) }

// Frames returns how many it has.
func (b *Block) Frames() int { return len(b.Bytes) / b.Format.Bytes }

// Cut takes the first n frames off the block, and returns them.
func (b *Block) Cut(n int) *Block {
	head := *b
	head.Bytes, b.Bytes = b.Bytes[:n*b.Format.Bytes], b.Bytes[n*b.Format.Bytes:]
	b.Tick += int64(n) * b.Format.Period()
	return &head
}

const (
	markers    = 4
	markerSize = markers * format.PlaybackRate
	// slewRate is in bytes of a track a minor frame: 806.4 kbit/s.
	slewRate = 67_200
)

// Tape holds blocks in the order of their places.
type Tape struct {
	givenStore
	track  int64
	blocks []*Block
	// head is the place that the tape is at, and next where the next recording goes.
	head, next int64
	// wait is the minor frames until it has stopped moving.
	wait int64
}

// New returns a blank tape.
func New(kilobits int64) *Tape { return &Tape{track: kilobits * 1000 / 8 / format.Tracks} }

// Step is called at the end of each minor frame.
func (t *Tape) Step() { t.wait = max(t.wait-1, 0) }

// Wait returns the minor frames until the tape is where it has been sent.
func (t *Tape) Wait() int64 { return t.wait }

// Occupy keeps it moving for some minor frames more.
func (t *Tape) Occupy(frames int64) { t.wait += frames }

// Head returns the place that it is at.
func (t *Tape) Head() int64 { return t.head }

// along returns a place's track, from 0, and its bytes from the beginning of the tape.
func (t *Tape) along(place int64) (track, distance int64) {
	track = min(place/t.track, format.Tracks-1)
	distance = place - track*t.track
	if track%2 == 1 {
		distance = t.track - distance
	}
	return track, distance
}

// Position returns the head's track, from 1, and its tics from the beginning of the tape.
func (t *Tape) Position() (track, tics int64) {
	track, distance := t.along(t.head)
	return track + 1, distance * format.Tics / t.track
}

// Word returns the position as E-0423 and E-0424 have it: the nearer end of the tape, and the tics (Table A2.2.9).
func (t *Tape) Word() int64 {
	_, tics := t.Position()
	return min(2*tics/format.Tics, 1)<<15 | tics
}

// Slew sends the tape to a place.
func (t *Tape) Slew(place int64) {
	_, from := t.along(t.head)
	_, to := t.along(place)
	t.head = place
	t.wait += max(to-from, from-to) / slewRate
}

// Pass notes that the tape has been read up to a place.
func (t *Tape) Pass(place int64) { t.head = place }

// Move sends it to some tics of a track, counted from 1, and has the next recording start there.
func (t *Tape) Move(track, tics int64) {
	distance := tics * t.track / format.Tics
	if track%2 == 0 {
		distance = t.track - distance
	}
	t.next = (track-1)*t.track + distance
	t.Cue()
}

// Cue sends it to where the next recording starts.
func (t *Tape) Cue() { t.Slew(t.next) }

// Full reports whether there is no room for another recording.
func (t *Tape) Full() bool { return t.next >= format.Tracks*t.track }

// Room returns how many frames of a format are sure to fit before it is full.
func (t *Tape) Room(f *format.TDMFormat) int {
	tracks := format.Tracks - t.next/t.track
	return int((format.Tracks*t.track-t.next-tracks*2*markerSize)/int64(f.Bytes) - tracks)
}

// Write records a block, which it takes. It returns the last that it laid down, or nil if the tape filled first. A blank one only erases.
func (t *Tape) Write(b *Block, blank bool) (last *Block) {
	for len(b.Bytes) > 0 {
		if t.Full() {
			return nil
		}
		start := t.next / t.track * t.track
		if t.next < start+markerSize {
			t.mark(format.BOTR, start)
		}
		room := int((start + t.track - markerSize - t.next) / int64(b.Format.Bytes))
		if room <= 0 {
			t.erase(t.next, start+t.track)
			t.mark(format.EOTR, start+t.track-markerSize)
			continue
		}
		last = b.Cut(min(room, b.Frames()))
		t.lay(last, blank)
	}
	return last
}

func (t *Tape) mark(f *format.TDMFormat, place int64) {
	t.next = place
	for count := range int64(markers) {
		frame := &tdm.Frame{Format: f, Tick: count + 1, Bytes: bytes.Repeat([]byte{format.MarkerFill}, f.Bytes)}
		frame.PackHeader()
		t.lay(&Block{Format: f, Tick: frame.Tick, Bytes: frame.Bytes, Shelved: t.Shelve(&Given{})}, false)
	}
}

func (t *Tape) lay(b *Block, blank bool) {
	b.At = t.next
	if i := t.erase(b.At, b.End()); !blank {
		t.blocks = slices.Insert(t.blocks, i, b)
	}
	t.head = b.End()
	t.next = b.End()
}

// erase removes the blocks that touch some places, and returns where they were among the rest.
func (t *Tape) erase(from, to int64) int {
	first := t.index(from)
	end := first
	for ; end < len(t.blocks) && t.blocks[end].At < to; end++ {
		t.blocks[end].Erased = true
	}
	t.blocks = slices.Delete(t.blocks, first, end)
	return first
}

// index returns that of the first block to end after a place.
func (t *Tape) index(place int64) int {
	i, _ := slices.BinarySearchFunc(t.blocks, place+1, func(b *Block, place int64) int { return cmp.Compare(b.End(), place) })
	return i
}

// Frame is one of a block's.
type Frame struct {
	*Block
	Index int
	// Given is nil unless the truth is wanted.
	Given *Given
}

// Place returns where it starts.
func (f Frame) Place() int64 { return f.At + int64(f.Index*f.Format.Bytes) }

// Read returns its bytes.
func (f Frame) Read() []byte { return f.Bytes[f.Index*f.Format.Bytes:][:f.Format.Bytes] }

// Recorded returns the time that it was given.
func (f Frame) Recorded() int64 { return f.Tick + int64(f.Index)*f.Format.Period() }

// Find returns the first frame from a place on, among the blocks that are wanted.
func (t *Tape) Find(place int64, wanted func(*Block) bool) (Frame, bool) {
	for _, b := range t.blocks[t.index(place):] {
		size := int64(b.Format.Bytes)
		if f := (Frame{Block: b, Index: int((max(place-b.At, 0) + size - 1) / size)}); f.Index < b.Frames() && wanted(b) {
			f.Given = t.takeDown(b.Shelved)
			return f, t.err == nil
		}
	}
	return Frame{}, false
}
