package ground

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func opnavReaders() map[*format.PacketType]func(*packet) int64 {
	readers := map[*format.PacketType]func(*packet) int64{}
	for _, o := range []*format.Opnav{format.RealTimeOpnav, format.PlaybackOpnav} {
		readers[o.Limb] = func(p *packet) int64 { return readLimb(p, o.LimbRecord) }
		readers[o.Star] = func(p *packet) int64 { return readStar(p, o.StarRecord) }
	}
	return readers
}

// readLimb reads the whole data sets. §3.10.5.14.1 lets a packet have part of one after them.
func readLimb(p *packet, layout *dict.Record) (step int64) {
	var padded [format.MaxPacketData]byte
	copy(padded[:], p.data)
	r := p.record(layout)
	sets := int64(p.Size / format.LimbSetSize)
	r.Value("sets").Set(sets)
	r.Value("entries").Set(sets * format.LimbPixels)
	_ = layout.Unpack(padded[:], r.Values) // the count comes from the size
	r.Bytes = p.data
	p.give(r)
	return unknown
}

func readStar(p *packet, layout *dict.Record) (step int64) {
	r := p.record(layout)
	entries := int64(p.Size - format.StarHeader)
	r.Value("entries").Set(entries)
	_ = layout.Unpack(p.data, r.Values) // the count comes from the size
	if width := r.Int("width"); width == 0 || entries%width != 0 {
		return p.refuse("has pixels that are not whole lines of its width")
	}
	r.Bytes = p.data
	p.give(r)
	return unknown
}
