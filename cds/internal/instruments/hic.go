package instruments

import (
	"math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// hic is the heavy ion counter.
type hic struct {
	bench        *bus.Bench
	counters     []*signal.Counter
	atomicNumber sim.Signal
	random       *sim.Random

	hicState

	latest hicReadout
	// turn is the kind of event that is analysed next, if there is one.
	turn int
	sums hicSums
	// frame is the LPW packet that starts in the minor frame framed.
	frame  *sim.Record
	framed int64
	bytes  [format.HICFrames * format.HICSectionSize]byte
}

// hicReadout is what was counted in the 2 s before a minor frame.
type hicReadout struct {
	mf, index int64
	channels  [format.HICFixed + 2]int
	counts    [format.HICFixed + 2]int64
	events    []hicEvent
}

type hicEvent struct {
	kind int
	// words are its tag and its pulse heights, as hicEventFields names them.
	words [4]int64
}

var hicEventFields = [4]string{"tag", "pha3", "pha2", "pha1"}

// The kinds of event that are treated apart.
const (
	hicDouble = 0
	hicLETB   = 4
)

func newHIC(b *bus.Bench) *hic {
	h := &hic{
		bench: b, atomicNumber: b.Level("hic.atomic_number", signal.Constant(8)), random: sim.NewRandom(b.Seed, "hic pulse heights"),
		hicState: hicState{highVoltage: 1, terms: hicTermLB2}, frame: sim.NewRecord(format.HICRecord), sums: newHICSums(),
	}
	// Oxygen near Europa's orbit, in counts a second.
	for c, rate := range []float64{2, 0.6, 0.1, 0.02, 5, 120, 4, 6, 15, 9, 40, 8, 0.8, 200, 60, 20, 7} {
		h.counters = append(h.counters, b.Counter("hic."+format.HICChannels[c].Name, signal.Constant(rate)))
	}
	return h
}

// readOut returns what goes in the packet that starts in a minor frame. HIC1 and LPW get the same.
func (h *hic) readOut(mf int64) *hicReadout {
	o := &h.latest
	if o.mf == mf {
		return o
	}
	o.mf = mf
	o.index = mf / format.HICFrames % 16
	o.events = o.events[:0]
	from := max(h.bench.At((mf-format.HICFrames)*format.MinorFrame), 0)
	to := max(h.bench.At(mf*format.MinorFrame), 0)
	_, calibrating := h.calibration(mf)
	for i := range o.channels {
		o.channels[i] = i
		o.counts[i] = 0
		if i >= format.HICFixed {
			o.channels[i] = format.HICSingles[i-format.HICFixed][o.index]
		}
		if from < to && h.live(o.channels[i]) {
			o.counts[i] = h.counters[o.channels[i]].Count(from, to, float64(h.highVoltage)) + hicPulses*sim.Bit(calibrating)
		}
	}
	waiting, z := o.counts, h.atomicNumber.Mean(from, to)
	for passed := 0; passed < format.HICKinds && len(o.events) < format.HICFrames; h.turn = (h.turn + 1) % format.HICKinds {
		passed++
		if waiting[h.turn] > 0 && h.deleted[h.turn] == 0 {
			waiting[h.turn]--
			o.events = append(o.events, h.analyse(h.turn, z, mf))
			passed = 0
		}
	}
	return o
}

// hicPulses is what the calibration's pulser adds to each count.
const hicPulses = 100

// hicTelescopes holds, for LET E and LET B, the detector behind each bit of a tag from the top, and behind each pulse height.
var hicTelescopes = [2]struct {
	tag     []hicSet
	heights [3]hicSet
}{{[]hicSet{le4, le1, le5, le3, 0, le2}, [3]hicSet{le3, le1, le2}}, {[]hicSet{0, lb3, lb2, lb1}, [3]hicSet{lb3, lb2, lb1}}}

// analyse makes an event. The faster an ion, the less it leaves in the first detectors, and the more in the last.
func (h *hic) analyse(kind int, z float64, mf int64) hicEvent {
	const highGainTag, le4Tag, termTags = 0x010, 0x800, 0x060
	tag, height, speed := format.HICTags[kind], 5*z*z, 0.7+0.6*h.random.Float64()
	telescope := hicTelescopes[sim.Bit(kind == hicLETB)]
	switch {
	case kind == hicLETB:
		tag = tag&^termTags | sim.Bit(h.terms&hicTermLB2 != 0)<<6 | sim.Bit(h.terms&hicTermLB3 != 0)<<5
	case h.highGain(mf) == 1:
		tag |= highGainTag
		height = 4 * height
	}
	tag &^= h.offBits(telescope.tag...) << (12 - len(telescope.tag))
	if kind != hicLETB && tag&le4Tag != 0 {
		telescope.heights[1] = le4 // Table A2.6A.4
	}
	shares := [3]float64{1.5 * speed, 0.5 / speed, 1 / speed}
	if state, running := h.calibration(mf); running {
		height = 500 * float64(state+1)
		shares = [3]float64{1, 1, 1}
	}
	e := hicEvent{kind, [4]int64{tag}}
	for i, share := range shares {
		if (i > 0 || kind != hicDouble) && h.off&telescope.heights[i] == 0 { // a double stops short of LE3
			e.words[1+i] = int64(min(height*share, 4095))
		}
	}
	return e
}

func (e hicEvent) addTo(r *sim.Record) {
	for i, name := range hicEventFields {
		r.Value(name).Add(e.words[i])
	}
}

// hicAddRate compresses a count: the accumulator, one less, is shifted up until its top bit is set.
func hicAddRate(v *dict.Value, count int64) {
	code := int64(0x07F)
	switch held := min(count, format.HICCode.Max) - 1; {
	case held == 0:
		code = 0xF80
	case held > 0:
		shifts := 24 - bits.Len64(uint64(held))
		code = int64(shifts)<<7 | held<<shifts>>16&127
	}
	v.AddLossy(code, float64(count))
}

// Section is Figure A2.6A.1.
func (h *hic) Section(mf int64, section []byte, out bus.Recorder) {
	place := mf % format.HICFrames
	if h.framed != mf-place {
		h.makePacket(mf - place)
	}
	copy(section, h.bytes[place*format.HICSectionSize:])
	if place == format.HICFrames-1 {
		out.Record(h.frame, h.framed, 0)
	}
}

func (h *hic) makePacket(mf int64) {
	r, o := h.frame, h.readOut(mf)
	r.Reset()
	h.framed = mf
	r.Time = format.UTC(mf * format.MinorFrame)
	r.Value("index").Set(o.index)
	for i, c := range o.channels {
		hicAddRate(r.Value(format.HICChannels[c].Name), o.counts[i])
	}
	crc := r.Value("crc")
	for i := range format.HICFrames {
		var e hicEvent
		if i < len(o.events) {
			e = o.events[i]
		}
		e.addTo(r)
		crc.Add(0)
	}
	h.addStatus(r)
	clear(h.bytes[:])
	h.bench.Pack(r, h.bytes[:])
	for i := range crc.Codes {
		crc.Codes[i] = int64(format.HICCheck(h.bytes[i*format.HICSectionSize:]))
	}
	r.Type.Pack(h.bytes[:], r.Values)
}

func (h *hic) Restart() {
	h.sums.clear()
	h.sums.fid = 0
	h.framed = 0
	h.latest.mf = 0
	h.calibrateFrom = 0
}
