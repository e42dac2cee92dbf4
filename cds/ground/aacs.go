package ground

import "github.com/flatsat-sim/flatsat/cds/format"

func newAACS() reader {
	return reader{packets: map[*format.PacketType]func(*packet) int64{format.AACS1: readAACS1}, section: plain(format.AACSRecord)}
}

func readAACS1(p *packet) (step int64) {
	r := p.record(format.AACS1Record)
	sets := int64(p.Size / format.AACS1.Step)
	r.Value("sets").Set(sets)
	_ = r.Type.Unpack(p.data, r.Values) // the count comes from the size
	r.Bytes = p.data
	p.give(r)
	return sets * format.AACSEvery * format.MinorFrame
}
