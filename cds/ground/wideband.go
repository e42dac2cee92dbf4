package ground

import "github.com/flatsat-sim/flatsat/cds/format"

func widebandReaders() map[*format.PacketType]func(*packet) int64 {
	readers := map[*format.PacketType]func(*packet) int64{}
	for _, w := range format.Widebands {
		readers[w.Type] = func(p *packet) int64 { return readWideband(p, w) }
	}
	return readers
}

// readWideband takes the RTI and the editor's n from the format ID (§3.10.5.11.2).
func readWideband(p *packet, w format.Wideband) (step int64) {
	rti := int64(p.FID >> 4)
	every := int64(p.FID & 15)
	before := p.Tick
	if p.Type == format.PWH5 {
		rti = 0 // §3.10.5.11.5: it is to be ignored
	}
	if rti >= format.MinorFrame/format.RTI || every == 0 && p.Type != format.PWH4 {
		return p.refuse("has a format ID that is no RTI and n")
	}
	if p.Tick != unknown {
		p.Tick += rti*format.RTI - p.Tick%format.MinorFrame
	}
	r := p.record(w.Record)
	lines := int64(p.Size / p.Type.Step)
	r.Value("every").Set(every)
	r.Value("lines").Set(lines)
	r.Value("entries").Set(int64(2 * p.Size))
	_ = r.Type.Unpack(p.data, r.Values) // the count comes from the size
	r.Bytes = p.data
	p.give(r)
	if p.Type == format.PWH4 {
		return unknown // its format ID always changes, so each has its time
	}
	return p.Tick - before + lines*every*w.From.Period()
}
