// Package framesync finds Galileo's transfer frames and TDM frames in bits or in soft symbols, and corrects them.
//
// A position counts the stream's elements: its bits, or its symbols. Each decision waits for a fixed
// stretch of input, or for the input's end, so that the chunks in which it comes change nothing.
package framesync

import (
	"io"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// Frame is a corrected transfer frame.
type Frame struct {
	Bytes [format.FrameSize]byte
	// Offset is the byte of the stream in which it starts, and Spread how many of those each of its own takes.
	Offset, Spread int64
	Corrected      [format.Interleave]int
	// Passes is how often the Viterbi decoder went over it.
	Passes int
}

// Sink takes what is found, in the order of the stream. What it is given is valid only during the call.
type Sink struct {
	Frame   func(*Frame)
	TDM     func(f *format.TDMFormat, frame []byte, offset int64)
	Problem func(sim.Problem)
	// Damaged is that of [sim.DecoderConfig], and may be nil.
	Damaged func(offset int64, read func() []byte)
}

// Synchronizer takes a stream in chunks of any size, which change nothing in what it finds.
type Synchronizer struct {
	window
	gapTracker
	sink Sink
	// Either is nil if the stream has no such frames.
	transfer *transferFinder
	tdm      *tdmFinder

	// While locked, a frame is due at next. If none is there, the search goes on from searched.
	locked         bool
	next, searched int64
}

// mark is where a frame may start.
type mark struct {
	pos      int64
	inverted bool
}

type outcome int

const (
	notFound outcome = iota
	found
	needMore
)

// New returns a synchronizer for the stream frames, tdm or symbols.
func New(codes *format.Codes, stream string, sink Sink) *Synchronizer {
	s := &Synchronizer{sink: sink}
	s.symbols = stream == format.StreamSymbols
	s.gapTracker = gapTracker{offset: s.window.offset, problem: sink.Problem}
	if stream != format.StreamTDM {
		s.transfer = newTransferFinder(s, codes)
	}
	if stream != format.StreamFrames {
		s.tdm = newTDMFinder(s)
	}
	return s
}

// Write takes more of the stream. Last says that it ends there.
func (s *Synchronizer) Write(p []byte, last bool) {
	most := 256 << 10 // bytes at a time, so that the window stays small
	if s.symbols {
		most = 32 << 20 // enough to share among the cores
	}
	for ; len(p) > most; p = p[most:] {
		s.Write(p[:most], false)
	}
	before := s.end
	s.write(p, last)
	for more := last || s.end > before; more; {
		if s.locked {
			more = s.follow()
		} else {
			more = s.search()
		}
	}
	keep := s.searched
	if s.transfer != nil {
		s.transfer.ahead.Stop()
		keep -= mostMissed * s.transfer.length
	}
	s.discard(keep)
	if last {
		s.explain(s.end)
	}
}

// WriteSection is Write for a section of symbols.
func (s *Synchronizer) WriteSection(section *io.SectionReader) (err error) {
	s.soft, err = s.quantizer.QuantizeSection(s.soft, section)
	if err == nil {
		s.Write(nil, false)
	}
	return err
}

// follow looks for the frame that is due, and reports false if it needs more input.
func (s *Synchronizer) follow() bool {
	if !s.has(s.next + s.opening()) {
		return false
	}
	o := s.try(s.next)
	if o == notFound && s.transfer != nil {
		o = s.transfer.tryUnmarked(s.next)
	}
	if o == notFound {
		s.locked = false
	}
	return o != needMore
}

// search tries each position in turn, and reports false if it needs more input.
func (s *Synchronizer) search() bool {
	for ; s.searched < s.end && s.has(s.searched+s.opening()); s.searched++ {
		if o := s.try(s.searched); o != notFound {
			return o == found
		}
		if s.searched%16 == 0 && s.tdm != nil && s.tdm.kprAt(s.searched) {
			s.noteKPR(s.searched, s.searched+64)
		}
	}
	return false
}

func (s *Synchronizer) try(pos int64) (o outcome) {
	if s.transfer != nil {
		o = s.transfer.try(pos)
	}
	if o == notFound && s.tdm != nil {
		o = s.tdm.try(pos)
	}
	return o
}

// opening is how many elements are enough to recognise any frame's start.
func (s *Synchronizer) opening() int64 {
	if s.symbols {
		return 8 * format.SyncSize * packetSymbols
	}
	return 8 * tdmHeadSize
}

// lock expects a frame at next. The one before it may have lost some elements, so a search would start that far back.
func (s *Synchronizer) lock(next, back int64) outcome {
	s.locked = true
	s.next = next
	s.searched = next - back
	return found
}
