package ground

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

func newMAG(sim.Settings) reader {
	return reader{packets: map[*format.PacketType]func(*packet) int64{format.MAG1: readMAG1}, section: readMAG}
}

func readMAG(s *section) {
	s.give(subcomRecord(s, format.MAGRecord, s.mf%format.FramesPerRIM, s.data), s.mf, (s.mf-1)*format.MinorFrame)
}

func readMAG1(p *packet) (step int64) {
	if p.FID < 1 || p.FID >= len(format.MAGEvery) {
		return p.refuse("has a format ID that is no rate")
	}
	r := p.record(format.MAG1Record)
	sets := int64(p.Size / 6)
	every := format.MAGEvery[p.FID]
	r.Value("sets").Set(sets)
	r.Value("every").Set(every)
	_ = r.Type.Unpack(p.data, r.Values) // the count comes from the size
	r.Bytes = p.data
	p.give(r)
	return sets * every * format.MinorFrame
}
