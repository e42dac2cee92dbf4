package ground

import (
	"bytes"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func newUVS(sim.Settings) reader {
	return reader{
		packets: map[*format.PacketType]func(*packet) int64{format.UVS1: (&uvSetReader{layout: format.UVS1Record}).read},
		section: (&uvsScanReader{}).read,
	}
}

// uvSetReader joins the sets of UVS1 or EUV1, in which a packet's place is its sequence number modulo 8.
type uvSetReader struct {
	layout *dict.Record
	first  packet
	sums   []byte
}

func (s *uvSetReader) read(p *packet) (step int64) {
	place := p.Sequence % format.UVSetPackets
	last := place == format.UVSetPackets-1
	switch {
	case (place == 0 || last) && !p.Timed:
		s.sums = s.sums[:0]
		return p.refuse("starts or ends a set, and has no time")
	case place == 0:
		s.sums = s.sums[:0]
		s.first = *p
		s.first.data = nil
	case !p.follows || len(s.sums) != place*p.Size:
		s.sums = s.sums[:0]
		return unknown
	}
	s.sums = append(s.sums, p.data...)
	if last {
		r := p.record(s.layout)
		r.Value("rims").Set((p.Tick - s.first.Tick) / format.RIM & (1<<24 - 1))
		_ = r.Type.Unpack(s.sums, r.Values) // it has the layout's size
		r.Bytes = s.sums
		s.first.give(r)
	}
	return unknown
}

// uvsScanReader finds scans by the clock (Table A2.13.1).
type uvsScanReader struct {
	// rim holds the sections of a RIM, each in its place.
	rim [format.FramesPerRIM * 84]byte
}

var uvsSync = bytes.Repeat([]byte{0xFF}, 7)

func (u *uvsScanReader) read(s *section) {
	mod91 := int(s.mf % format.FramesPerRIM)
	width := len(s.data)
	copy(u.rim[mod91*width:], s.data)
	if mod91 == 0 {
		return
	}
	scan, start, size := format.UVSScanAt(mod91)
	rim := s.mf - int64(mod91)
	first := rim + int64(start/width)
	if start+size > (mod91+1)*width || s.mf-first >= s.run || format.Unanswered(u.rim[start:][:size]) {
		return
	}
	r := s.record(format.UVSScanRecord)
	b := u.rim[start:][:size]
	r.Value("scan").Set(int64(scan + 1))
	r.Value("samples").Set(int64(size - format.UVSHeaderSize))
	_ = r.Type.Unpack(b, r.Values) // the count comes from the size
	if !bytes.HasPrefix(b, uvsSync) || !r.Value("counts").Present && !r.Value("f_counts").Present {
		s.report(sim.Problem{Kind: "content", Offset: s.offset(first), Bytes: int64(size), Detail: "a UVS scan lacks its sync code, or does not name one detector"})
		return
	}
	r.Bytes = b
	s.give(r, first, rim*format.MinorFrame+int64(start*format.MinorFrame/width))
}
