package ground

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// ssiReader holds the sections of the two cycles of words.
type ssiReader struct {
	standard [format.SSICycle * format.SSISection]byte
	fast     [format.SSIFastFrames * format.SSISection]byte
}

func newSSI(sim.Settings) reader { return reader{section: new(ssiReader).read} }

// ssiVote copies a section, and gives each bit of its first packet the value that most of the three have.
func ssiVote(dst, section []byte) {
	copy(dst, section)
	for i, a := range section[:format.SSIPacket] {
		b := section[i+format.SSIPacket]
		c := section[i+2*format.SSIPacket]
		dst[i] = a&b | a&c | b&c
	}
}

func (sr *ssiReader) read(s *section) {
	frame := s.mf % format.SSICycle
	ssiVote(sr.standard[frame*format.SSISection:], s.data)
	if frame == format.SSICycle-1 {
		first := s.mf - frame
		s.give(subcomRecord(s, format.SSIRecord, first%format.FramesPerRIM, sr.standard[:]), first, first*format.MinorFrame)
	}
	frame = format.SSIFastFrame(s.mf)
	if frame >= format.SSIFastFrames {
		return
	}
	ssiVote(sr.fast[frame*format.SSISection:], s.data)
	if frame < format.SSIFastFrames-1 {
		return
	}
	r := s.record(format.SSIFastRecord)
	first := s.mf - frame
	_ = r.Type.Unpack(sr.fast[:], r.Values) // it has the layout's size
	r.Bytes = sr.fast[:]
	if r.Int("mode") == format.SSIMode2 {
		s.give(r, first, first*format.MinorFrame)
	}
}
