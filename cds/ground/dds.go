package ground

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

func newDDS(sim.Settings) reader {
	return reader{packets: map[*format.PacketType]func(*packet) int64{format.DDS1: readDDS1}, section: new(ddsJoiner).read}
}

func readDDS1(p *packet) (step int64) {
	if p.FID < 1 || p.FID >= len(format.DDSEvery) {
		return p.refuse("has a format ID that is no rate")
	}
	r := p.record(format.DDS1Record)
	pickups := int64(p.Size / 2)
	every := format.DDSEvery[p.FID]
	r.Value("pickups").Set(pickups)
	r.Value("sets").Set(pickups / format.DDSPickups)
	r.Value("every").Set(every)
	_ = r.Type.Unpack(p.data, r.Values) // the count comes from the size
	r.Bytes = p.data
	p.give(r)
	return pickups * every * format.MinorFrame
}

// ddsJoiner gathers a packet from 13 sections.
type ddsJoiner [format.DDSSize]byte

func (j *ddsJoiner) read(s *section) {
	place := format.DDSPlace(s.mf)
	copy(j[2*place:], s.data)
	if place < format.DDSPickups-1 || format.Unanswered(j[:]) {
		return
	}
	r := s.record(format.DDSRecord)
	first := s.mf - place
	_ = r.Type.Unpack(j[:], r.Values) // it has the layout's size
	r.Bytes = j[:]
	s.give(r, first, first*format.MinorFrame)
}
