package ground

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// nimsReader joins the packets of a set. One is open while data is not empty.
type nimsReader struct {
	first packet
	data  []byte
}

func newNIMS(sim.Settings) reader {
	return reader{packets: map[*format.PacketType]func(*packet) int64{format.NIMS1: new(nimsReader).readNIMS1}, section: readNIMS}
}

// readNIMS1 gives each packet of a set the same time. A set ends with a packet that is not full.
func (n *nimsReader) readNIMS1(p *packet) (step int64) {
	if len(n.data) == 0 || !p.follows || p.Tick != n.first.Tick {
		n.data = n.data[:0]
		if !p.Timed {
			return unknown // its set has lost a packet
		}
		n.first = *p
		n.first.data = nil
	}
	n.data = append(n.data, p.data...)
	if p.Size == format.MaxPacketData && len(n.data) < format.NIMS1Record.Size {
		return 0
	}
	data := n.data
	n.data = n.data[:0]
	switch {
	case len(data)%format.NIMS1Pickup == 0 && len(data) <= format.NIMS1Record.Size:
		r := p.record(format.NIMS1Record)
		steps := int64(len(data) / format.NIMS1Pickup)
		r.Value("steps").Set(steps)
		r.Value("entries").Set(steps * format.NIMS1Mirrors * format.NIMSDetectors)
		_ = r.Type.Unpack(data, r.Values) // the count comes from the size
		r.Bytes = data
		n.first.give(r)
	case n.first.Sequence%format.NIMS1.TimeEvery != 0: // otherwise its time may only have been due, in a set whose start is lost
		p.refuse("ends a set that is not whole pickups")
	}
	return unknown
}

func readNIMS(s *section) {
	s.give(subcomRecord(s, format.NIMSRecord, s.mf%format.FramesPerRIM, s.data), s.mf, s.mf*format.MinorFrame)
}
