package instruments

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

type mag struct {
	bench *bus.Bench
	field [3]sim.Signal
	// samples holds each axis's three from the minor frame before sampled.
	samples [3][format.MAGSamples]float64
	sampled int64
	// sum is the field's integral, in nT × ns, from the start of MAG1's interval to the time summed.
	sum    [3]float64
	summed time.Duration
	status magStatus

	// packet has been filled since the minor frame first, at the rate fid; timed says that it is the first at that rate.
	packet *sim.Record
	first  int64
	fid    int
	timed  bool
}

func newMAG(b *bus.Bench) bus.User {
	// Near Europa's orbit, where Jupiter's tilted field sweeps past every 11.2 hours.
	const sweep = 672 * time.Minute
	defaults := [3]sim.Signal{
		signal.Sine{Period: sweep, Amplitude: 65}, signal.Sine{Period: sweep, At: sweep / 4, Amplitude: 210}, signal.Sine{Period: sweep / 2, Amplitude: 12, Offset: -410},
	}
	m := &mag{bench: b, packet: sim.NewRecord(format.MAG1Record), status: newMAGStatus()}
	for i, axis := range format.Axes {
		m.field[i] = b.Level("mag."+axis, defaults[i])
	}
	return m
}

func (m *mag) sets() int { return len(m.packet.Value("x").Codes) }

// integrate brings the sum up to a time.
func (m *mag) integrate(to time.Duration) {
	if m.fid == 0 || to <= m.summed {
		return
	}
	for i, s := range m.field {
		m.sum[i] += s.Mean(m.summed, to) * float64(to-m.summed)
	}
	m.summed = to
}

// sampleBefore takes the samples of an LPW frame, which are from the minor frame before (§A2.7.4 to §A2.7.6).
// A signal cannot go back, so the sum is kept in step, and a MAG1 vector has them taken whether or not they are sent.
func (m *mag) sampleBefore(mf int64) {
	if m.sampled == mf {
		return
	}
	m.sampled = mf
	start, end := m.bench.At((mf-1)*format.MinorFrame), m.bench.At(mf*format.MinorFrame)
	for k := range format.MAGSamples {
		at := start + (end-start)*time.Duration(k)/format.MAGSamples
		m.integrate(at)
		for i, s := range m.field {
			m.samples[i][k] = s.Mean(at, at)
		}
	}
}

// Collect is §3.10.5.7.1. A change of rate, or a deselect, sends the packet as it is.
func (m *mag) Collect(mf int64, rate float64, out bus.Outlet) {
	if mf%format.FramesPerRIM == 0 {
		m.status.startRIM()
	}
	if fid := max(slices.Index(format.MAGRates, rate), 0); fid != m.fid {
		m.send(out)
		m.fid, m.first, m.timed = fid, mf, true
		if fid > 0 { // the first mean must not reach back to one already taken
			m.sum, m.summed = [3]float64{}, m.bench.At(mf*format.MinorFrame)
			m.first += format.MAGEvery[fid]
		}
	}
	if m.fid == 0 {
		return
	}
	every := format.MAGEvery[m.fid]
	if mf != m.first+int64(m.sets())*every {
		return
	}
	start, end := m.bench.At((mf-every)*format.MinorFrame), m.bench.At(mf*format.MinorFrame)
	m.sampleBefore(mf)
	m.integrate(end)
	for i, axis := range format.Axes {
		bus.Quantize(m.packet, m.packet.Type.Index(axis), m.sum[i]/float64(end-start))
	}
	m.sum = [3]float64{}
	if m.sets() == format.MAGSets {
		m.send(out)
		m.first = mf + every
	}
}

func (m *mag) send(out bus.Outlet) {
	r, sets, tick := m.packet, m.sets(), m.first*format.MinorFrame
	if sets == 0 {
		return
	}
	r.Time = format.UTC(tick)
	r.Value("sets").Set(int64(sets))
	r.Value("every").Set(format.MAGEvery[m.fid])
	out.Send(r, bus.Packet{Type: format.MAG1, FID: m.fid, Tick: tick, Timed: m.timed, Data: m.bench.Pack(r, make([]byte, 6*sets))})
	r.Reset()
	m.timed = false
}

func (m *mag) Restart() {
	m.packet.Reset()
	m.fid, m.sampled = 0, 0
}
