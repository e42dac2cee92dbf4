package instruments

import (
	"math"
	"math/bits"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
)

// epdCells is the directions that are told apart: four quadrants of spin in each motor sector.
const epdCells = 8 * 4

// epdBins is the CDS's binning for EPD1.
type epdBins struct {
	rates, events *sim.Record
	// The interval runs from the minor frame first to before end, at the rate fid.
	first, end int64
	fid        int
	layout     *format.EPDMap

	// counts holds those of each channel that is not a single, and frames the minor frames spent in each cell.
	counts [][epdCells]int64
	frames [epdCells]int64
	// The counters hold unread counts of the present cell, if unread is set.
	cell   int
	unread bool
	// The minor frame last is owed until it has been counted. That waits for the next, since an LPW section may count it first.
	last int64
	owed bool
}

func newEPDBins() epdBins {
	binned := slices.IndexFunc(format.EPDChannels, func(c format.EPDChannel) bool { return c.In == [2]bool{} })
	return epdBins{rates: sim.NewRecord(format.EPD1Record), events: sim.NewRecord(format.EPD1EventsRecord), counts: make([][epdCells]int64, binned)}
}

// Collect is §3.10.5.4.1.
func (e *epd) Collect(mf int64, rate float64, out bus.Outlet) {
	b := &e.bins
	fid := max(slices.Index(format.EPDRates, rate), 0)
	if b.owed {
		start := e.bench.At(b.last * format.MinorFrame)
		gain := e.gain()
		for c := range b.counts {
			e.channels[c].expose(start, gain)
		}
		b.owed = false
		b.unread = true
	}
	ended := b.fid > 0 && mf == b.end
	if ended {
		e.send(out)
	}
	if ended || fid != b.fid {
		e.begin(mf, fid)
	}
	e.rim = mf / format.FramesPerRIM
	e.interrupted = max(e.interrupted-1, 0)
	e.motor.step()
	if mf%format.FramesPerRIM == 0 {
		e.resynchronized = false
	}
	if fid == 0 {
		return
	}
	if cell := 4*int(e.motor.sector) + int(math.Floor(4*e.bench.Phase))&3; cell != b.cell {
		e.readCounters()
		b.cell = cell
	}
	b.frames[b.cell]++
	b.last = mf
	b.owed = true
}

func (e *epd) begin(mf int64, fid int) {
	b := &e.bins
	e.discard()
	if fid > 0 {
		number := e.commandedMap
		if number == 0 {
			number = 1 + sim.Bit(format.EPDRates[fid] >= 20)
		}
		b.layout = format.EPDMaps[number-1]
		b.first = mf
		b.end = mf + b.layout.Interval(fid)
	}
	b.fid = fid
}

func (e *epd) discard() {
	b := &e.bins
	for c := range b.counts {
		e.channels[c].Clear()
	}
	clear(b.counts)
	b.frames = [epdCells]int64{}
	b.unread = false
	b.owed = false
}

func (e *epd) readCounters() {
	if b := &e.bins; b.unread {
		for c := range b.counts {
			b.counts[c][b.cell] += e.channels[c].Read()
		}
		b.unread = false
	}
}

// epdBinOf returns the bin of a cell, in a channel with so many.
func epdBinOf(cell, bins int) int {
	switch sector, quadrant := cell/4, cell%4; {
	case sector == 0:
		return bins - 1
	case bins == format.EPDHigh:
		return (sector-1)/2*4 + quadrant
	case bins == format.EPDOmni || sector == 1:
		return 0
	case sector == 7:
		return 5
	default:
		return 1 + quadrant
	}
}

func epdBinCode(value int64) int64 {
	value = min(value, format.EPDBinCode.Max)
	dropped := max(bits.Len64(uint64(value))-5, 0)
	return int64(dropped)<<4 + value>>dropped // the leading 1 adds one to the exponent
}

func (e *epd) send(out bus.Outlet) {
	e.readCounters()
	b := &e.bins
	r := b.rates
	m := b.layout
	tick := b.first * format.MinorFrame
	r.Reset()
	r.Time = format.UTC(tick)
	r.Value("map").Set(m.Number)
	r.Value("interval").Set(b.end - b.first)
	for _, g := range m.Groups {
		for _, name := range g.Channels {
			var counts, frames [format.EPDHigh]int64
			for cell, count := range b.counts[epdIndex[name]] {
				bin := epdBinOf(cell, g.Bins)
				counts[bin] += count
				frames[bin] += b.frames[cell]
			}
			v := r.Value(m.Field(name))
			for bin := range g.Bins {
				const framesIn100s = 150
				mean := int64(min(float64(counts[bin])*framesIn100s/float64(max(frames[bin], 1)), sim.MaxCount))
				v.AddLossy(epdBinCode(mean), float64(mean))
			}
		}
	}
	out.Send(r, bus.Packet{Type: format.EPD1, FID: b.fid, Tick: tick, Timed: true, Data: e.bench.Pack(r, make([]byte, m.RateBytes))})

	totals := make([]int64, len(b.counts))
	for c := range b.counts {
		for _, count := range b.counts[c] {
			totals[c] += count
		}
	}
	r = b.events
	r.Reset()
	r.Time = format.UTC(tick)
	r.Value("map").Set(m.Number)
	r.Value("events").Set(int64(m.Events))
	e.addEvents(r, m.Events, totals)
	e.addStatus(r, e.bench.At(b.end*format.MinorFrame))
	out.Send(r, bus.Packet{Type: format.EPD1, FID: b.fid, Tick: tick, Data: e.bench.Pack(r, make([]byte, m.EventBytes()))})
}
