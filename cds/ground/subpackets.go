package ground

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/rice"
	"github.com/flatsat-sim/flatsat/sim"
)

var decompressors = [format.Parts]func(dst, data []byte) ([]byte, error){
	format.Position: rice.AACS, format.MAG: rice.MAG, format.PLS: rice.PLS, format.PPR: rice.PPR, format.Burst: rice.Burst, format.UVS: rice.UVS,
}

// subpacketReader reads the packets that carry one part of each minor frame.
type subpacketReader struct {
	*format.Subpacket
	sections     *sections
	decompressed []byte
}

func subpacketReaders(o *output, settings sim.Settings) map[*format.PacketType]func(*packet) int64 {
	readers := map[*format.PacketType]func(*packet) int64{}
	playback := newSections(o, settings)
	coverage := newSections(o, settings)
	for _, s := range format.SubpacketTable {
		readers[s.Plain] = (&subpacketReader{Subpacket: s, sections: playback}).read
		if s.Rice != nil {
			readers[s.Rice] = readers[s.Plain]
		}
		if s.Coverage != nil {
			readers[s.Coverage] = (&subpacketReader{Subpacket: s, sections: coverage}).read
		}
	}
	return readers
}

func (sr *subpacketReader) read(p *packet) (step int64) {
	data := p.data
	before := p.Tick
	if p.Type == sr.Rice {
		var err error
		if data, err = decompressors[sr.Part](sr.decompressed[:0], p.data); err != nil {
			return p.refuse("cannot be decompressed: " + err.Error())
		}
		sr.decompressed = data
	}
	if sr.Part == format.Burst && data[0] >= format.FramesPerRIM {
		return p.refuse("has a MOD91 count that cannot be")
	}
	if sr.Part == format.Burst && p.Tick != unknown { // its header has only the RIM
		p.Tick += int64(data[0])*format.MinorFrame - p.Tick%format.RIM
	}
	r := p.record(format.SubpacketRecords[p.Type.APID])
	sets := int64(len(data) / sr.Size())
	r.Value("sets").Set(sets)
	r.Value("size").Set(int64(p.Size))
	r.Value("data").SetBytes(data)
	r.Bytes = p.data
	p.give(r)
	if p.Tick == unknown {
		return unknown
	}
	mf := p.Tick / format.MinorFrame
	for set := range slices.Chunk(data, sr.Size()) {
		if sr.Part == format.Burst {
			sr.sections.take(sr.Part, format.BurstFrame(p.Tick/format.MinorFrame, set), set, p.offset)
		} else {
			sr.sections.take(sr.Part, mf, set, p.offset)
		}
		mf++
	}
	return mf*format.MinorFrame - before
}
