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
	// setup is in force, and commanded that of the next RIM. Plain says that it leaves the field as it is.
	setup, commanded magSetup
	plain            bool
	buffer           magBuffer
	// samples holds the three vectors from the minor frame before sampled.
	samples [format.MAGSamples]vector
	sampled int64
	// sum is the field's integral, in nT × ns, from the start of MAG1's interval to the time summed.
	sum    vector
	summed time.Duration
	status magStatus

	// packet has been filled since the minor frame first, at the rate fid; timed says that it is the first at that rate.
	packet *sim.Record
	first  int64
	fid    int
	timed  bool
}

func newMAG(b *bus.Bench) *mag {
	// Near Europa's orbit, where Jupiter's tilted field sweeps past every 11.2 hours.
	const sweep = 672 * time.Minute
	defaults := [3]sim.Signal{
		signal.Sine{Period: sweep, Amplitude: 65}, signal.Sine{Period: sweep, At: sweep / 4, Amplitude: 210}, signal.Sine{Period: sweep / 2, Amplitude: 12, Offset: -410},
	}
	m := &mag{
		bench: b, packet: sim.NewRecord(format.MAG1Record), status: newMAGStatus(),
		setup: magPlain, commanded: magPlain, plain: true, buffer: magBuffer{memory: &b.Memory},
	}
	m.status.show(&m.setup)
	for i, axis := range format.Axes {
		m.field[i] = b.Level("mag."+axis, defaults[i])
	}
	return m
}

func (m *mag) sets() int { return len(m.packet.Value("x").Codes) }

// integrate brings the sum up to a time. Unless the setup is plain, the samples make the sum instead.
func (m *mag) integrate(to time.Duration) {
	if m.fid == 0 || to <= m.summed {
		return
	}
	for i := 0; i < len(m.field) && m.plain; i++ {
		m.sum[i] += m.field[i].Mean(m.summed, to) * float64(to-m.summed)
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
	start := m.bench.At((mf - 1) * format.MinorFrame)
	end := m.bench.At(mf * format.MinorFrame)
	// In sixtieths of the minor frame, so that a snapshot's samples fall in among them.
	const parts = format.MAGSamples * magSnapshotsPerFrame
	step := magSnapshotsPerFrame
	if m.buffer.takes(magSnapshot, mf) {
		step = 1
	}
	for n := 0; n < parts; n += step {
		sent := n%magSnapshotsPerFrame == 0
		snapped := n%format.MAGSamples == 0 && m.buffer.takes(magSnapshot, mf)
		if !sent && !snapped {
			continue
		}
		at := start + (end-start)*time.Duration(n)/parts
		m.integrate(at)
		var field vector
		for i, s := range m.field {
			field[i] = s.Mean(at, at)
		}
		if snapped {
			m.buffer.snap(m.setup.sensed(field, m.bench.PhaseAt(at)))
		}
		if sent {
			m.samples[n/magSnapshotsPerFrame] = m.process(mf, field, at, (end-start)/format.MAGSamples)
		}
	}
}

// process returns the vector that is sent for the field at a time, which stands for so long.
func (m *mag) process(mf int64, field vector, at, long time.Duration) vector {
	if !m.plain {
		field = m.setup.corrected(field, m.bench.PhaseAt(at))
		for i := range field {
			m.sum[i] += field[i] * float64(long)
		}
	}
	if m.buffer.takes(magAverager, mf) {
		m.buffer.add(field)
	}
	return field
}

// startRIM carries out the commands (§A2.7.7).
func (m *mag) startRIM(mf int64) {
	if m.setup != m.commanded {
		m.sampleBefore(mf) // the old setup has all that came before
		m.integrate(m.bench.At(mf * format.MinorFrame))
		m.setup = m.commanded
		m.plain = m.commanded == magPlain
		m.status.show(&m.setup)
	}
	if order := m.status.order; order != nil {
		m.buffer.start(order.mode, order.average, mf, m.bench.Phase)
		m.status.order = nil
	}
	m.status.startRIM()
}

// Collect is §3.10.5.7.1. A change of rate, or a deselect, sends the packet as it is.
func (m *mag) Collect(mf int64, rate float64, out bus.Outlet) {
	if !m.plain || m.buffer.mode != magIdle {
		m.sampleBefore(mf)
	}
	if mf%format.FramesPerRIM == 0 {
		m.startRIM(mf)
	}
	if fid := max(slices.Index(format.MAGRates, rate), 0); fid != m.fid {
		m.send(out)
		m.fid = fid
		m.first = mf
		m.timed = true
		if fid > 0 { // the first mean must not reach back to one already taken
			m.sum = vector{}
			m.summed = m.bench.At(mf * format.MinorFrame)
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
	start := m.bench.At((mf - every) * format.MinorFrame)
	end := m.bench.At(mf * format.MinorFrame)
	m.sampleBefore(mf)
	m.integrate(end)
	for i, axis := range format.Axes {
		bus.Quantize(m.packet, m.packet.Type.Index(axis), m.sum[i]/float64(end-start))
	}
	m.sum = vector{}
	if m.sets() == format.MAGSets {
		m.send(out)
		m.first = mf + every
	}
}

func (m *mag) send(out bus.Outlet) {
	r := m.packet
	sets := m.sets()
	tick := m.first * format.MinorFrame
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
	m.fid = 0
	m.sampled = 0
	m.buffer.first = 0
}

// powerOn is the standby mode of §A2.7.7.
func (m *mag) powerOn() {
	m.commanded = magPlain
	m.buffer.mode = magIdle
	m.commanded.sensor = false
	m.status.order = nil
	m.status.commands = 0
}

// gauges takes the three words that the figures give to MAG for the field.
func (m *mag) gauges() map[string]bus.Gauge {
	all := map[string]bus.Gauge{}
	for i, channel := range []string{"s1844", "s1846", "s1848"} {
		all[channel] = func(at time.Duration, _ float64) float64 {
			m.sampleBefore(max(format.Ticks.Before(at+m.bench.Origin)/format.MinorFrame, m.sampled))
			high, low := fieldUnits(m.samples[format.MAGSamples-1][i])
			return float64(high)*256 + float64(low)
		}
	}
	return all
}
