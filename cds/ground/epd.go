package ground

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

func newEPD(sim.Settings) reader {
	return reader{packets: map[*format.PacketType]func(*packet) int64{format.EPD1: readEPD1}, section: readEPD}
}

// readEPD1 tells the two kinds of packet, and the map, by the size (§3.10.5.4.1).
func readEPD1(p *packet) (step int64) {
	if p.FID < 1 || p.FID >= len(format.EPDRates) {
		return p.refuse("has a format ID that is no rate")
	}
	for _, m := range format.EPDMaps {
		var r *sim.Record
		switch p.Size {
		case m.RateBytes:
			// Its events have the same time.
			r = p.record(format.EPD1Record)
			step = 0
			r.Value("interval").Set(m.Interval(p.FID))
		case m.EventBytes():
			// The next rates have their own.
			r = p.record(format.EPD1EventsRecord)
			step = unknown
			r.Value("events").Set(int64(m.Events))
		default:
			continue
		}
		r.Value("map").Set(m.Number)
		_ = r.Type.Unpack(p.data, r.Values) // it has the map's size
		r.Bytes = p.data
		p.give(r)
		return step
	}
	return p.refuse("has the size of neither map")
}

func readEPD(s *section) {
	if format.EPDParity(s.data) != 0 {
		s.report(sim.Problem{Kind: "checksum", Offset: s.offset(s.mf), Time: s.utc(s.mf * format.MinorFrame), Detail: "an EPD packet does not agree with its parity byte"})
		return
	}
	r := s.record(format.EPDRecord)
	r.Value("index").Set(format.EPDIndex(s.data))
	_ = r.Type.Unpack(s.data, r.Values) // it has the layout's size
	r.Bytes = s.data
	s.give(r, s.mf, s.mf*format.MinorFrame)
}
