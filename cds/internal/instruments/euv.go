package instruments

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// euv is the extreme ultraviolet spectrometer, which spins with the rotor.
type euv struct {
	bench            *bus.Bench
	signals          uvSignals
	sums             uvSums
	setup, commanded euvSetup
	// means holds the photons to expect in a sector, in the RIM numbered rim.
	means [format.EUVPixels]float64
	rim   int64
	// revolutions is how many are in the sums.
	revolutions float64

	status, spin *sim.Record
	random       *sim.Random
	// The accumulators of §A2.6B.2.1.6, and the address of each that is read next.
	sectorTotals  [format.EUVSectors]uint16
	pixelTotals   [128]uint16
	sector, pixel int64
	overflow      bool

	// lastMF had the last section. The revolution under way began at the tick began, and the one that waits to be sent at ended; either may be 0.
	lastMF, began, ended int64
	// unsent is the rest of the spin packet, which started in the minor frame first.
	packet, unsent []byte
	first          int64
}

type euvSetup struct{ sectors, sectorSize, highVoltage, integrates, fastMux int64 }

var euvUsual = euvSetup{sectors: format.EUVSectors, sectorSize: 4, highVoltage: 4}

var euvGrating = uvGrating{first: 54, step: 0.59, slit: 1.77, sensitivity: 0.02}

func newEUV(b *bus.Bench) *euv {
	return &euv{
		// The Io torus, with its line of S III.
		bench: b, signals: newUVSignals(b, "euv", uvSky{continuum: 2, lymanAlpha: 600, line: 250, lineAt: 68, background: 0.05}),
		sums: newUVSums(b, "euv", format.EUV1, format.EUV1Record), setup: euvUsual, commanded: euvUsual,
		status: sim.NewRecord(format.EUVStatusRecord), spin: sim.NewRecord(format.EUVSpinRecord), random: sim.NewRandom(b.Seed, "euv/spins"),
	}
}

func (e *euv) Execute(_ int64, call dict.Call) (own bool, err error) {
	if call.Name != "euv_configure" {
		return e.sums.execute(call), nil
	}
	e.commanded = euvSetup{
		sectors:     call.Value("sectors"),
		sectorSize:  call.Value("sector_size"),
		highVoltage: call.Value("high_voltage"),
		integrates:  call.Value("pulses"),
		fastMux:     call.Value("mux"),
	}
	e.sector = 0
	return true, nil
}

func (e *euv) Restart() {
	e.sums.restart(0)
	e.lastMF = 0
	e.rim = 0
}

func (e *euv) powerOn() {
	e.commanded = euvUsual
	e.sector = 0
	e.pixel = 0
	e.commanded.highVoltage = 0
	clear(e.sectorTotals[:])
	clear(e.pixelTotals[:]) // §A2.6B.2.1.6.3
}

// gauges has the multiplexer of Table A2.6B.2.
func (e *euv) gauges() map[string]bus.Gauge {
	return map[string]bus.Gauge{"e1680": func(at time.Duration, _ float64) float64 {
		every := [...]int64{format.RIM, 4 * format.MinorFrame}[e.setup.fastMux]
		if step := format.Ticks.Before(at+e.bench.Origin) / every % 8; step < 7 {
			return 30 * float64(step)
		}
		return 36 * float64(e.setup.highVoltage)
	}}
}

// look samples the sky once a RIM.
func (e *euv) look(mf int64) {
	if rim := mf / format.FramesPerRIM; rim != e.rim {
		const step = 0.0208 // s (§A2.6B.2.1.4)
		seconds := step * float64(e.setup.sectorSize*min(e.setup.highVoltage, 1))
		euvGrating.expose(e.means[:], e.signals.sample(e.bench.At(mf*format.MinorFrame)), seconds)
		e.rim = rim
	}
}

func (e *euv) Collect(mf int64, rate float64, out bus.Outlet) {
	if mf%format.FramesPerRIM != 0 {
		return
	}
	e.setup = e.commanded
	e.sums.turn(mf, rate, out)
	if e.sums.start == 0 {
		return
	}
	e.look(mf)
	revolutions := math.Abs(e.bench.Spin) * format.Ticks.At(format.RIM).Seconds()
	for sector := range int(e.setup.sectors) {
		for pixel, mean := range &e.means {
			e.sums.expected[sector*format.EUVBins+pixel*format.EUVBins/format.EUVPixels] += revolutions * mean
		}
	}
	if e.sums.start == mf {
		e.revolutions = 0
	}
	e.revolutions += revolutions
	copy(e.sums.counted[format.EUVSectors*format.EUVBins:], []int64{e.setup.sectors, e.setup.sectorSize, int64(e.revolutions)})
}

// Section is §A2.6B.2.
func (e *euv) Section(mf int64, section []byte, out bus.Recorder) {
	if mf != e.lastMF+1 {
		e.began = 0
		e.ended = 0
		e.unsent = nil
	}
	e.lastMF = mf
	if mf%format.FramesPerRIM == 0 {
		e.sendStatus(mf, section, out)
	} else {
		e.sendSpin(mf, section, out)
	}
	// A revolution that ends while the one before it still waits takes its place.
	turned := math.Abs(e.bench.Spin) * format.Ticks.At(format.MinorFrame).Seconds()
	if left := 1 - math.Abs(e.bench.Phase); left <= turned {
		e.overflow = e.overflow || e.ended != 0
		e.ended = e.began
		e.began = mf*format.MinorFrame + min(int64(left/turned*format.MinorFrame), format.MinorFrame-1)
	}
}

func (e *euv) sendStatus(mf int64, section []byte, out bus.Recorder) {
	r := e.status
	sector := e.sector % e.setup.sectors
	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	r.Value("fast_mux").Set(e.setup.fastMux)
	r.Value("pixel126").Set(0)
	r.Value("overflow").Set(sim.Bit(e.overflow))
	r.Value("pixel127").Set(0)
	r.Value("pulse_counting").Set(1 - e.setup.integrates)
	r.Value("high_voltage").Set(e.setup.highVoltage)
	r.Value("rim").Set(format.Reading(mf * format.MinorFrame).RIM)
	r.Value("sector_size").Set(e.setup.sectorSize)
	r.Value("sectors").Set(e.setup.sectors)
	r.Value("sector_address").Set(sector)
	r.Value("sector_total").Set(int64(e.sectorTotals[sector]))
	r.Value("pixel_address").Set(e.pixel)
	e.sector = sector + 1
	e.overflow = false
	e.bench.Pack(r, section)
	out.Record(r, mf, 0)
}

func (e *euv) sendSpin(mf int64, section []byte, out bus.Recorder) {
	if len(e.unsent) == 0 && e.ended != 0 {
		e.makeSpin(mf)
	}
	n := copy(section, e.unsent)
	for i := n; i < len(section); i++ {
		section[i] = format.EUVFill
	}
	e.unsent = e.unsent[n:]
	if n > 0 && len(e.unsent) == 0 {
		out.Record(e.spin, e.first, 0)
	}
}

// makeSpin makes the packet of the revolution that has ended.
func (e *euv) makeSpin(mf int64) {
	e.look(mf)
	r := e.spin
	began := format.Reading(e.ended)
	r.Reset()
	r.Time = format.UTC(mf * format.MinorFrame)
	e.packet = append(e.packet[:0], make([]byte, format.EUVSpinHeaderSize)...)
	photons := r.Value("photons")
	pixels := r.Value("pixels")
	pixels.Present = true
	for sector := range e.setup.sectors {
		before := len(pixels.Codes)
		for pixel, mean := range &e.means {
			count := e.random.Poisson(mean)
			e.sectorTotals[sector] += uint16(count)
			e.pixelTotals[pixel] += uint16(count)
			kept := min(count, int64(format.EUVMostPhotons-len(pixels.Codes)))
			e.overflow = e.overflow || kept < count
			for range kept {
				pixels.Add(int64(pixel))
				e.packet = append(e.packet, byte(pixel))
			}
		}
		photons.Add(int64(len(pixels.Codes) - before))
		e.packet = append(e.packet, format.EUVSectorEnd)
	}
	r.Value("pixel_total").Set(int64(e.pixelTotals[e.pixel]))
	r.Value("mod91").Set(began.Mod91)
	r.Value("mod10").Set(began.Mod10)
	e.packet = e.bench.Pack(r, append(e.packet, format.EUVFill))
	e.unsent = e.packet
	e.first = mf
	e.ended = 0
	e.pixel = (e.pixel + 1) % int64(len(e.pixelTotals))
}
