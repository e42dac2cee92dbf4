package instruments

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// A scan of the mirror takes half a minor frame.
const (
	nimsScan        = format.MinorFrame / 2
	nimsScansPerRIM = format.RIM / nimsScan
)

// nimsTable is a parameter table, or PTAB.
type nimsTable struct{ repeat, mirror, autobias, start, delta, steps int64 }

// scans returns the length of a cycle, with the grating's flight back.
func (t *nimsTable) scans() int64 { return t.steps + (t.steps+11)/12 }

func (t *nimsTable) show(w statusWords, suffix string) {
	w.setCode("repeat"+suffix, t.repeat)
	w.setCode("mirror"+suffix, t.mirror)
	w.setCode("autobias_off"+suffix, 1-t.autobias)
	w.setCode("start"+suffix, t.start)
	w.setCode("delta"+suffix, t.delta)
	w.setCode("steps"+suffix, t.steps)
}

// nimsState is what commands set, and changes only with the RIM (§A2.8.3).
type nimsState struct {
	tables              [2]nimsTable
	gain, chopper, lamp int64
	electronics         int64
	// command is the last one's bytes, and fresh is 1 if it came in the RIM before.
	command [7]byte
	fresh   int64
}

func (s *nimsState) show(w statusWords) {
	w.setCode("gain", format.NIMSGains[s.gain])
	w.setCode("lamp", s.lamp)
	w.setCode("electronics_calibration", s.electronics)
	w.setCode("chopper", s.chopper)
	w.setCode("new_command", s.fresh)
	w.setCode("lamp_current", 60*s.lamp)
}

// grating returns the table that runs in a scan, its step, and the grating's position. The step is -1 while it flies back.
func (s *nimsState) grating(scan int64) (table, step, position int64) {
	first := s.tables[0].repeat * s.tables[0].scans()
	n := scan % nimsScansPerRIM % (first + s.tables[1].repeat*s.tables[1].scans())
	if n >= first {
		table, n = 1, n-first
	}
	t := &s.tables[table]
	step = n % t.scans()
	if step >= t.steps {
		return table, -1, t.start
	}
	return table, step, t.start + step*t.delta
}

// nims is the near infrared mapping spectrometer.
type nims struct {
	bench             *bus.Bench
	bands             [format.NIMSDetectors]sim.Signal
	commanded, active nimsState
	// seen is the bands as last sampled.
	seen [format.NIMSDetectors]float64

	// set has had steps pickups since the scan first. The next set does not start before the scan resume.
	set                  *sim.Record
	first, steps, resume int64

	frame *sim.Record
	words statusWords
	high  nimsHigh
}

var nimsUsual = map[string]float64{"supply_current": 230, "mirror_current": 60, "grating_current": 45, "reference": 12, "checksum": 0xA7}

func newNIMS(b *bus.Bench) *nims {
	n := &nims{
		bench: b, set: sim.NewRecord(format.NIMS1Record), frame: sim.NewRecord(format.NIMSRecord),
		words: newStatusWords(format.NIMSRecord, nimsUsual), high: newNIMSHigh(b),
	}
	// Sunlit ice, from 0.7 to 5.2 µm, with its bands at 1.5, 2 and 3 µm.
	for i, dn := range [format.NIMSDetectors]float64{420, 400, 360, 190, 250, 110, 170, 90, 24, 18, 34, 30, 24, 22, 26, 32, 40} {
		n.bands[i] = b.Level(fmt.Sprintf("nims.band_%d", i+1), signal.Sine{Period: 47 * time.Minute, Offset: dn, Amplitude: dn / 8})
	}
	long := nimsTable{repeat: 1, mirror: 1, autobias: 1, delta: 1, steps: 24}
	n.commanded = nimsState{tables: [2]nimsTable{long, long}, gain: 2}
	n.active = n.commanded
	return n
}

func (n *nims) look(tick int64) {
	for i, s := range n.bands {
		n.seen[i] = levelAt(n.bench, s, tick)
	}
}

// sample returns what a detector gives at a position of the grating.
func (n *nims) sample(detector int, position int64) float64 {
	const calibration = 512
	if n.active.electronics == 1 {
		return calibration
	}
	here := n.seen[detector]
	next := n.seen[min(detector+1, format.NIMSDetectors-1)]
	return math.Ldexp(here+(next-here)*float64(position)/format.NIMSPositions+200*float64(n.active.lamp), int(n.active.gain-2))
}

// Collect is §3.10.5.8.1.
func (n *nims) Collect(mf int64, rate float64, out bus.Outlet) {
	if mf%format.FramesPerRIM == 0 {
		n.active = n.commanded
		n.commanded.fresh = 0
	}
	if rate == 0 || n.active.chopper == format.NIMSChopperOff {
		n.send(out)
		return
	}
	for scan := 2 * mf; scan < 2*mf+2; scan++ {
		if scan < n.resume {
			continue
		}
		table, step, position := n.active.grating(scan)
		if step != n.steps { // the cycle has ended, or is yet to start
			n.send(out)
			continue
		}
		if step == 0 {
			if scan%nimsScansPerRIM+min(n.active.tables[table].steps, format.NIMS1Steps) > nimsScansPerRIM {
				continue // the RIM's end would cut it short
			}
			n.first = scan
		}
		n.pickUp(scan, position)
		if n.steps == format.NIMS1Steps {
			n.send(out)
		}
	}
}

func (n *nims) pickUp(scan, position int64) {
	samples := n.set.Type.Index("samples")
	for mirror := range int64(format.NIMS1Mirrors) {
		n.look(scan*nimsScan + mirror*nimsScan/format.NIMS1Mirrors)
		for detector := range format.NIMSDetectors {
			bus.Quantize(n.set, samples, n.sample(detector, position))
		}
	}
	n.steps++
}

func (n *nims) send(out bus.Outlet) {
	if n.steps == 0 {
		return
	}
	r := n.set
	tick := n.first * nimsScan
	size := n.steps * format.NIMS1Pickup
	r.Time = format.UTC(tick)
	r.Value("steps").Set(n.steps)
	r.Value("entries").Set(n.steps * format.NIMS1Mirrors * format.NIMSDetectors)
	var packets []bus.Packet
	for data := range slices.Chunk(n.bench.Pack(r, make([]byte, size)), format.MaxPacketData) {
		packets = append(packets, bus.Packet{Type: format.NIMS1, Tick: tick, Timed: packets == nil, Data: data})
	}
	out.Send(r, packets...)
	r.Reset()
	const bytesPerRIM = 75
	n.resume = n.first + n.steps + size*nimsScansPerRIM/bytesPerRIM
	n.steps = 0
}

// Section is §A2.8.1.
func (n *nims) Section(mf int64, section []byte, out bus.Recorder) {
	r := n.frame
	w := n.words
	s := &n.active
	index := mf % format.FramesPerRIM
	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	r.Value("index").Set(index)
	table, _, position := s.grating(2 * mf)
	w.setCode("table", table)
	w.setCode("grating", position)
	switch index {
	case 0, 1, 2:
		s.tables[0].show(w, "_1")
		s.tables[1].show(w, "_2")
	case 3:
		r.Value("command_high").SetBytes(s.command[:3])
	case 4:
		r.Value("command_middle").SetBytes(s.command[3:6])
	case 5:
		r.Value("command_low").SetBytes(s.command[6:])
	case 10, 16:
		s.show(w)
	case 66, 67:
		n.look((mf+1)*format.MinorFrame - 1) // after any pickup of this minor frame
		w.set("silicon", n.sample(0, position))
		w.set("indium_antimonide", n.sample(2, position))
	}
	w.fill(r)
	n.bench.Pack(r, section)
	out.Record(r, mf, 0)
}

func (n *nims) Execute(_ int64, call dict.Call) (own bool, err error) {
	s := &n.commanded
	switch call.Name {
	case "nims_table":
		t := nimsTable{
			repeat:   call.Value("repeat"),
			mirror:   call.Value("mirror"),
			autobias: call.Value("autobias"),
			start:    call.Value("start"),
			delta:    call.Value("delta"),
			steps:    call.Value("steps"),
		}
		if last := t.start + t.delta*(t.steps-1); last >= format.NIMSPositions {
			return true, fmt.Errorf("the grating would reach position %d, and its last is %d", last, format.NIMSPositions-1)
		}
		s.tables[call.Value("table")-1] = t
	case "nims_record": // which is for the CDS's editor
		n.high.detectors = call.Value("detectors")
		return true, nil
	case "nims_gain":
		s.gain = call.Value("gain")
	case "nims_chopper":
		s.chopper = call.Value("state")
	case "nims_lamp":
		s.lamp = call.Value("state")
	case "nims_electronics":
		s.electronics = call.Value("state")
	default:
		return false, nil
	}
	s.command = [7]byte{byte(call.Opcode)}
	s.fresh = 1
	for i, a := range call.Args {
		bits.Put(s.command[:], a.Bit, a.Width, uint64(call.Values[i]))
	}
	return true, nil
}

// powerOn is the safe mode of §A2.8.3.
func (n *nims) powerOn() {
	still := nimsTable{repeat: 1, autobias: 1, steps: 1}
	n.commanded = nimsState{tables: [2]nimsTable{still, still}, gain: 2, chopper: format.NIMSChopperOff}
}

func (n *nims) gauges() map[string]bus.Gauge {
	s := &n.active
	return map[string]bus.Gauge{
		"s1924": n.words.gauge("supply_current"), "s1925": n.words.gauge("mirror_current"), "s1926": n.words.gauge("grating_current"), "s1927": n.words.gauge("reference"),
		"s1929": reading(func() int64 { return format.NIMSGains[s.gain]<<4 | s.electronics<<3 | s.lamp<<2 | s.chopper }),
		"s1930": reading(func() int64 { return s.fresh }),
	}
}

func (n *nims) Restart() {
	n.set.Reset()
	n.steps = 0
	n.resume = 0
}
