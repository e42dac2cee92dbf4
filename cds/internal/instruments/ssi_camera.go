package instruments

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/scene"
)

// camera is the part of SSI that makes pixels.
type camera struct {
	view func() *scene.Scene
	// follows is the format that is being recorded, or nil. Spread says which lines one with few of them takes.
	follows *format.PictureFormat
	spread  bool
	// shot is the exposure that is read out in this frame time.
	shot scene.Exposure
	// pixels are those of the exposure developed. A picture keeps only its exposure, so that a tape's truth stays small.
	developed scene.Exposure
	pixels    []byte
}

func (s *ssi) latch() {
	s.latched = s.ssiState
	s.shot = scene.Exposure{Number: int(s.exposure), Gain: int(s.gain), Filter: int(s.filter), Extended: s.cycle == 1}
	if s.open { // §A2.12.6.5: the first of an extended exposure's two frames is fill
		s.shot.Number = 0
	}
}

// barcMode returns the compressor's code while a format is followed.
func (s *ssi) barcMode() int64 {
	if !s.follows.BARC {
		return 0
	}
	return s.latched.compressor | 1
}

// Follow implements [bus.Camera].
func (s *ssi) Follow(f *format.PictureFormat) {
	if f != nil && f.Mode != s.mode {
		s.latch() // since its frame time may be under way
	}
	s.follows = f
}

// Shut implements [bus.Camera].
func (s *ssi) Shut() bool { return s.exposure == 0 }

// Picture implements [bus.Camera].
func (s *ssi) Picture(tick int64, f *format.PictureFormat) *bus.Picture {
	shot := s.shot
	width := format.SSISize
	step := 1
	shot.Summed = f.Summed
	if f.Summed {
		width /= 2
	} else if s.spread {
		step = format.SSISize / f.Lines
	}
	return &bus.Picture{Tick: tick, Preserve: s.latched.compressor == 3, Line: func(n int) []byte {
		if s.pixels == nil || s.developed != shot {
			s.developed, s.pixels = shot, s.view().Expose(shot)
		}
		return s.pixels[n*step*width:][:f.Samples]
	}}
}
