package instruments

import (
	"math"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
)

// nimsHigh is what NIMS needs for the recorder.
type nimsHigh struct {
	packet, scan *sim.Record
	words        statusWords
	noise        *sim.Random
	// detectors are those that LNR and LPU may have, and looked the minor frame whose bands have been sampled.
	detectors, looked int64
}

func newNIMSHigh(b *bus.Bench) nimsHigh {
	return nimsHigh{
		packet: sim.NewRecord(format.NIMSHighRecord), scan: sim.NewRecord(format.NIMSScanRecord),
		words: newStatusWords(format.NIMSHighRecord, nimsUsual), noise: sim.NewRandom(b.Seed, "nims/high"), detectors: format.NIMSAllDetectors,
	}
}

// nimsView is how the optics stand in a scan.
type nimsView struct {
	table *nimsTable
	// position is the grating's, and shown the same as it is sent.
	position, shown, down int64
}

func (n *nims) view(mf, scan int64) nimsView {
	if n.high.looked != mf {
		n.high.looked = mf
		n.look((mf+1)*format.MinorFrame - 1) // after any pickup of this minor frame
	}
	table, step, position := n.active.grating(scan)
	v := nimsView{table: &n.active.tables[table], position: position, shown: position}
	v.down = scan % 2 * v.table.mirror
	if step < 0 {
		v.shown = format.NIMSFlyback
	}
	return v
}

func (n *nims) noisy(detector int, v nimsView) int64 {
	if n.active.chopper == format.NIMSChopperOff {
		return 0
	}
	return int64(min(max(math.Round(n.sample(detector, v.position)+n.high.noise.NormFloat64()), 0), 1023))
}

// HighRate is §A2.8.2.
func (n *nims) HighRate(mf, tick int64, packet []byte) *sim.Record {
	const background = 12
	scan, rti := format.NIMSScanAt(tick)
	r, w, v, index := n.high.packet, n.high.words, n.view(mf, scan), format.NIMSHighIndex(tick)
	r.Reset()
	r.Time = format.UTC(tick)
	r.Value("index").Set(index)
	switch index {
	case 0:
	case 1:
		v.table.show(w, "")
		w.setCode("grating", v.shown)
		w.setCode("mirror_position", v.down*(format.NIMSScanSamples-1))
	case 8:
		r.Value("command_high").SetBytes(n.active.command[:6])
	case 9:
		r.Value("command_low").SetBytes(n.active.command[6:])
	default:
		n.active.show(w)
	}
	dark := r.Value("background")
	samples := r.Value("samples")
	for detector := 4 * rti; detector < 4*rti+4; detector++ {
		dark.Add(0)
		if detector < format.NIMSDetectors {
			dark.Codes[detector%4] = background
		}
	}
	for i := range format.NIMS1Mirrors * format.NIMSDetectors {
		samples.Add(n.noisy(i%format.NIMSDetectors, v))
	}
	w.fill(r)
	n.bench.Pack(r, packet)
	return r
}

// Edited is what LNR and LPU have of a scan.
func (n *nims) Edited(mf, scan int64, edited []byte) *sim.Record {
	r, v := n.high.scan, n.view(mf, scan)
	r.Reset()
	r.Time = format.UTC(scan*nimsScan + format.RTI)
	samples := r.Value("samples")
	kept := int64(0)
	samples.Present = true
	for detector := range format.NIMSDetectors {
		bit := int64(1) << (format.NIMSDetectors - 1 - detector)
		if n.high.detectors&bit == 0 || format.NIMSScanHeader+(len(samples.Codes)+format.NIMSScanSamples)*10/8 > len(edited) {
			continue
		}
		kept |= bit
		for range format.NIMSScanSamples {
			samples.Add(n.noisy(detector, v))
		}
	}
	r.Value("detectors").Set(kept)
	r.Value("errors").Set(0)
	r.Value("direction").Set(v.down)
	r.Value("grating").Set(v.shown)
	r.Value("rtis").Set(1<<format.NIMSScanRTIs - 1)
	r.Value("entries").Set(int64(len(samples.Codes)))
	n.bench.Pack(r, edited)
	return r
}
