package ground

import (
	"bytes"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

func newEUV(sim.Settings) reader {
	return reader{
		packets: map[*format.PacketType]func(*packet) int64{format.EUV1: (&uvSetReader{layout: format.EUV1Record}).read},
		section: (&euvReader{}).read,
	}
}

type euvReader struct {
	// spin is empty unless a spin packet is under way, which started in the minor frame first.
	spin  []byte
	first int64
}

func (e *euvReader) read(s *section) {
	if s.run == 1 {
		e.spin = e.spin[:0]
	}
	switch {
	case s.mf%format.FramesPerRIM == 0 && format.Unanswered(s.data):
		e.spin = e.spin[:0]
		return
	case s.mf%format.FramesPerRIM == 0:
		r := s.record(format.EUVStatusRecord)
		_ = r.Type.Unpack(s.data, r.Values) // it has the layout's size
		r.Bytes = s.data
		s.give(r, s.mf, s.mf*format.MinorFrame)
		return
	case s.data[0] == format.EUVSpinSync:
		if len(e.spin) > 0 {
			e.refuse(s, "is cut short by the next")
		}
		e.first = s.mf
	case len(e.spin) == 0:
		return
	}
	e.spin = append(e.spin, s.data...)
	if end := bytes.IndexByte(e.spin[format.EUVSpinHeaderSize:], format.EUVFill); end >= 0 {
		e.give(s, e.spin[format.EUVSpinHeaderSize:][:end])
	} else if len(e.spin) >= format.EUVLongestSpin {
		e.refuse(s, "has no end")
	}
}

func (e *euvReader) give(s *section, addresses []byte) {
	r := s.record(format.EUVSpinRecord)
	_ = r.Type.Unpack(e.spin, r.Values) // a section holds the header
	photons := r.Value("photons")
	pixels := r.Value("pixels")
	counted := 0
	pixels.Present = true
	for _, b := range addresses {
		switch {
		case b == format.EUVSectorEnd && len(photons.Codes) < format.EUVSectors:
			photons.Add(int64(len(pixels.Codes) - counted))
			counted = len(pixels.Codes)
		case b < format.EUVPixels && len(pixels.Codes) < format.EUVMostPhotons:
			pixels.Add(int64(b))
		default:
			e.refuse(s, "has a byte that is no pixel, or too many")
			return
		}
	}
	if !photons.Present || counted != len(pixels.Codes) {
		e.refuse(s, "ends within a sector")
		return
	}
	r.Bytes = e.spin
	e.spin = e.spin[:0]
	s.give(r, e.first, e.first*format.MinorFrame)
}

func (e *euvReader) refuse(s *section, why string) {
	s.report(sim.Problem{Kind: "content", Offset: s.offset(e.first), Bytes: int64(len(e.spin)), Detail: "an EUV spin packet " + why})
	e.spin = e.spin[:0]
}
