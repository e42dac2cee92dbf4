package instruments

import (
	"math"
	"math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
)

// epdPacket makes the LPW packets.
type epdPacket struct {
	record *sim.Record
	// now holds each channel's count in the minor frame mf, and before that in the one before, if its packet was made.
	now, before []int64
	mf          int64
	// spectrum is being read out since the minor frame spectrumFrom.
	spectrum     [47]int64
	spectrumFrom int64
}

func newEPDPacket() epdPacket {
	return epdPacket{record: sim.NewRecord(format.EPDRecord), now: make([]int64, len(format.EPDChannels)), before: make([]int64, len(format.EPDChannels))}
}

// epdAddCount compresses a count as in §A2.6.7, to the widths of a field's code.
func epdAddCount(r *sim.Record, name string, count int64) {
	i := r.Type.Index(name)
	f := &r.Type.Fields[i]
	held := min(count, f.Code.Max)
	mantissa := f.Code.Mantissa
	code := int64(1)<<f.Width - 1<<mantissa + held
	if exponent := bits.Len64(uint64(held)) - 1 - mantissa; exponent >= 0 {
		code = int64(exponent)<<mantissa | held>>exponent&(1<<mantissa-1)
	}
	r.Values[i].AddLossy(code, float64(count))
}

// Section is Figure A2.6.1.
func (e *epd) Section(mf int64, section []byte, out bus.Recorder) {
	r := e.lpw.record
	index := mf % format.FramesPerRIM
	counted := (index + format.FramesPerRIM - 2) % format.FramesPerRIM
	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	r.Value("index").Set(index)
	r.Value("odd").Set(mf % 2)
	r.Value("mod7").Set(counted % 7)
	r.Value("mod13").Set(counted / 7)
	r.Value("dump_address").Set(mf & 255)
	r.Value("dump").Set(int64(e.bench.Memory.Get(bus.EPDMemory.Add(mf))))
	switch {
	case index == 14:
		r.Value("dump_page").Set(mf >> 8 & 255)
	case index%6 == 0 && 6 <= index && index <= 84:
		r.Value("autocal_index").Set(index / 6)
	}
	e.addRates(r, mf)
	e.addPHA(r, mf, counted%7)
	e.addStatus(r, e.bench.At(mf*format.MinorFrame))
	r.Value("parity").Set(int64(format.EPDParity(e.bench.Pack(r, section))))
	r.Type.Pack(section, r.Values)
	out.Record(r, mf, 0)
}

// addRates counts a minor frame, for EPD1 as well.
func (e *epd) addRates(r *sim.Record, mf int64) {
	p := &e.lpw
	b := &e.bins
	p.now, p.before = p.before, p.now
	if mf != p.mf+1 {
		clear(p.before)
	}
	clear(p.now)
	e.readCounters()
	start := e.bench.At(mf * format.MinorFrame)
	gain := e.gain()
	for i := range e.channels {
		c := &e.channels[i]
		for sample := range c.Samples {
			c.Expose(start+sample*c.period, gain*c.power)
			count := c.Read()
			p.now[i] += count
			if c.In == [2]bool{true, true} {
				epdAddCount(r, c.Name, count)
			}
		}
		if c.In[mf%2] && !c.In[1-mf%2] {
			epdAddCount(r, c.Name, p.before[i]+p.now[i])
		}
		if b.owed && i < len(b.counts) {
			b.counts[i][b.cell] += p.now[i]
		}
	}
	p.mf = mf
	b.owed = false
	if mf%2 == 1 {
		for _, name := range format.EPDSingles[e.singlesJ*(1+e.jPrime())] {
			epdAddCount(r, "singles", p.before[epdIndex[name]]+p.now[epdIndex[name]])
		}
	}
}

// addPHA is §A2.6.5 and Table A2.6.6.
func (e *epd) addPHA(r *sim.Record, mf, mod7 int64) {
	p := &e.lpw
	if p.spectrumFrom != mf-mod7 {
		e.takeSpectrum(mf - mod7)
	}
	for _, count := range p.spectrum[12+5*mod7:][:5] {
		epdAddCount(r, "spectrum", count)
	}
	if mod7 == 0 {
		for _, count := range p.spectrum[:12] {
			epdAddCount(r, "spectrum_start", count)
		}
		return
	}
	for _, code := range e.addEvents(r, 3, p.now) {
		const ja = 3
		r.Value("j_detector").Add(ja * sim.Bit(code >= 0))
		r.Value("priority").Add(max(code, 0) >> 2)
		r.Value("event_channel").Add(max(code, 0))
	}
}

// takeSpectrum shares out, by a power law, the events of the seven minor frames before one.
func (e *epd) takeSpectrum(mf int64) {
	p := &e.lpw
	p.spectrum = [47]int64{}
	p.spectrumFrom = mf
	from := max(e.bench.At((mf-7)*format.MinorFrame), 0)
	to := e.bench.At(mf * format.MinorFrame)
	if to <= from || !e.analyses() {
		return
	}
	const steepest = 50 // keeps the weights finite
	events := e.spectrumEvents.Count(from, to, e.gain())
	power := min(max(e.spectralIndex.Mean(from, to), -steepest), steepest)
	var weights [len(p.spectrum)]float64
	var sum float64
	for bin := range weights {
		weights[bin] = math.Pow(float64(bin+1), -power)
		sum += weights[bin]
	}
	for bin, w := range weights {
		p.spectrum[bin] = int64(math.Round(float64(events) * w / sum))
	}
}
