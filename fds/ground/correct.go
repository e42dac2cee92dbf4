package ground

import (
	"encoding/binary"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim/ahead"
)

// candidateFrame is a frame that may be at a mark.
type candidateFrame struct {
	mark
	format *format.Format
}

// correct returns the frame, if Reed-Solomon at that format's length gives one with a right header.
func (g candidateFrame) correct(from inputWindow, ids *format.IDs) *frame {
	f := g.format
	fr := &frame{bytes: from.read(g.mark, g.format.Bits/8)}
	if len(fr.bytes) < f.Protected {
		return nil
	}
	for k := range format.Interleave {
		n, err := format.ReedSolomon.Decode(fr.bytes[:f.Protected], format.Interleave, k)
		fr.corrected[k] = byte(n)
		if err != nil {
			return nil
		}
	}
	fr.format = ids.Format(fr.bytes[4])
	if binary.BigEndian.Uint32(fr.bytes) != format.Sync || fr.format == nil || fr.format.Protected != f.Protected {
		return nil
	}
	var ok bool
	fr.header, ok = readHeader(fr.format, fr.bytes)
	if !ok {
		return nil
	}
	return fr
}

// lookAhead gives other cores the frames that will be due if the format goes on, or the windows that will be searched if none is found.
type lookAhead struct {
	frames  *ahead.Work[candidateFrame, *frame]
	windows *ahead.Work[int64, []mark]
}

func newLookAhead(s *synchronizer) *lookAhead {
	return &lookAhead{
		frames: ahead.New(func() func(candidateFrame) *frame {
			reader := s.reader()
			return func(g candidateFrame) *frame { return g.correct(reader, s.ids) }
		}, func(g candidateFrame) (candidateFrame, bool) {
			g.mark = s.after(g.mark, g.format)
			return g, g.pos < s.end() && s.has(s.after(g.mark, g.format).pos)
		}),
		windows: ahead.New(func() func(int64) []mark {
			reader := s.reader()
			return func(from int64) []mark { return reader.scan(from, from+window) }
		}, func(from int64) (int64, bool) { return from + window, s.hasWindow(from + window) }),
	}
}

func (a *lookAhead) stop() {
	if a != nil {
		a.frames.Stop()
		a.windows.Stop()
	}
}

// correct returns the frame at m, or nil.
func (s *synchronizer) correct(m mark, f *format.Format) *frame {
	if s.ahead == nil || f != s.last || m != s.next {
		return candidateFrame{m, f}.correct(s.inputWindow, s.ids)
	}
	s.ahead.windows.Stop()
	return s.ahead.frames.Get(candidateFrame{m, f})
}

// search returns the marks in the next window.
func (s *synchronizer) search() []mark {
	if s.ahead == nil {
		return s.scan(s.searched, s.searched+window)
	}
	s.ahead.frames.Stop()
	return s.ahead.windows.Get(s.searched)
}
