package ground

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

func newHIC(sim.Settings) reader {
	return reader{packets: map[*format.PacketType]func(*packet) int64{format.HIC1: readHIC1}, section: new(hicJoiner).read}
}

func readHIC1(p *packet) (step int64) {
	rims := format.HICRIMs[p.FID&3]
	rest := p.Size - format.HICEventsAt
	switch {
	case rims == 0:
		return p.refuse("has a format ID that is no rate")
	case rest < 0 || rest%format.HICEventSize != 0:
		return p.refuse("is not a rate block and whole events")
	}
	r := p.record(format.HIC1Record)
	r.Value("interval").Set(rims)
	r.Value("events").Set(int64(rest / format.HICEventSize))
	_ = r.Type.Unpack(p.data, r.Values) // the count comes from the size
	r.Bytes = p.data
	p.give(r)
	return rims * format.RIM
}

// hicJoiner gathers a packet from three sections.
type hicJoiner struct {
	bytes [format.HICFrames * format.HICSectionSize]byte
	// shift, added to a minor frame, gives its place in the packet. Good counts the sound sections of the packet so far.
	shift, good int64
}

func (j *hicJoiner) read(s *section) {
	const last = format.HICFrames - 1
	sent, want := byte(bits.Get(s.data, 84, 8)), format.HICCheck(s.data)
	if sent != want {
		j.good = 0
		s.report(sim.Problem{Kind: "crc", Offset: s.offset(s.mf), Time: s.utc(s.mf * format.MinorFrame), Detail: fmt.Sprintf("a HIC section has the CRC %02X, not %02X", sent, want)})
		return
	}
	// §A2.6A.2: no rate word opens with 12 to 14, so this is a status word. The 1 to 3 that it also names can be high rates.
	// A frame that does not follow on may have a damaged clock, which would shift all after it.
	if index := bits.Get(s.data, 24, 4); 12 <= index && index <= 14 && s.run > 1 {
		j.shift = last - s.mf%format.HICFrames
	}
	place := (s.mf + j.shift) % format.HICFrames
	if place == 0 {
		j.good = 0
	}
	copy(j.bytes[place*format.HICSectionSize:], s.data)
	j.good++
	if place != last || j.good != format.HICFrames {
		return
	}
	r := s.record(format.HICRecord)
	first := s.mf - last
	_ = r.Type.Unpack(j.bytes[:], r.Values) // it has the layout's size
	r.Bytes = j.bytes[:]
	s.give(r, first, first*format.MinorFrame)
}
