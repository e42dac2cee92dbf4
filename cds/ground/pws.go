package ground

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/ict"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func newPWS(sim.Settings) reader {
	r := reader{packets: map[*format.PacketType]func(*packet) int64{format.PWH1: readPWH1}, section: pwsReader(format.PWSRecord)}
	for antenna, t := range format.PWLTypes {
		r.packets[t] = (&pwlReader{layout: format.PWLRecords[antenna]}).read
	}
	return r
}

func readPWH1(p *packet) (step int64) {
	r := p.record(format.PWH1Record)
	_ = r.Type.Unpack(p.data, r.Values) // it has the layout's size
	r.Bytes = p.data
	p.give(r)
	return unknown
}

// pwlReader joins one antenna's strips.
type pwlReader struct {
	layout *dict.Record
	// strip is empty unless one is under way, which started in the packet first.
	strip   []byte
	first   packet
	spectra [format.PWLSpectra * format.PWLChannels]byte
}

func (w *pwlReader) read(p *packet) (step int64) {
	rate := p.FID &^ format.PWLContinues
	last := p.Size < format.MaxPacketData
	if last {
		step = format.PWLEvery * format.MinorFrame
	}
	switch {
	case rate >= len(format.PWLRates):
		w.strip = w.strip[:0]
		return p.refuse("has a format ID that is no rate")
	case p.FID == rate:
		if len(w.strip) > 0 && p.follows {
			w.first.refuse("starts a strip that never ends")
		}
		w.strip = w.strip[:0]
		w.first = *p
		w.first.data = nil
	case len(w.strip) == 0 || !p.follows: // the rest of a strip that is lost
		w.strip = w.strip[:0]
		return step
	case rate != w.first.FID || len(w.strip)+p.Size > format.PWLLongest:
		w.strip = w.strip[:0]
		return p.refuse("does not belong to the strip before it")
	}
	w.strip = append(w.strip, p.data...)
	if last {
		w.decode()
		w.strip = w.strip[:0]
	}
	return step
}

func (w *pwlReader) decode() {
	codes := w.strip[:len(w.strip)-1]
	q := int(w.strip[len(w.strip)-1])
	if q == 0 {
		w.first.refuse("starts a strip whose q is 0")
		return
	}
	var blocks ict.Reader
	blocks.Reset(codes, 0, q)
	decoded, expanded, err := blocks.Strip(w.spectra[:], format.PWLChannels, format.PWLBlocks)
	if err != nil {
		w.first.refuse(fmt.Sprintf("starts a strip that fails after %d blocks: %v", decoded, err))
		return
	}
	size := (blocks.Bit()+7)/8 + 1
	if size%format.MaxPacketData == 0 {
		size++
	}
	if size != len(w.strip) {
		w.first.refuse(fmt.Sprintf("starts a strip of %d bytes whose blocks need %d", len(w.strip), size))
		return
	}
	r := w.first.record(w.layout)
	r.Value("target_rate").Set(format.PWLRates[w.first.FID])
	r.Value("q").Set(int64(q))
	r.Value("size").Set(int64(size))
	r.Value("expanded").Set(int64(expanded))
	r.Value("spectra").SetBytes(w.spectra[:])
	r.Bytes = w.strip
	w.first.give(r)
}

// pwsReader reads a section, with its wideband waveform or without.
func pwsReader(layout *dict.Record) func(*section) {
	return func(s *section) { readPWS(s, layout) }
}

func readPWS(s *section, layout *dict.Record) {
	// The clock gives the index too, so a damaged one costs nothing else.
	r := s.record(layout)
	index := s.mf % format.PWSSweep
	r.Value("subcom").Set(index % 4)
	_ = r.Type.Unpack(s.data, r.Values) // it has the layout's size
	frequency := r.Value("frequency")
	for _, hz := range format.PWSFilters(index) {
		frequency.Add(int64(math.Round(100 * hz)))
	}
	r.Value("parity_errors").Set(int64(bits.OnesCount8(format.PWSParity(s.data) ^ s.data[format.PWSParityByte])))
	r.Bytes = s.data
	s.give(r, s.mf, s.mf*format.MinorFrame)
}
