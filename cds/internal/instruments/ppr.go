package instruments

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// ppr is the photopolarimeter radiometer. It has no real-time packet.
type ppr struct {
	bus.Idle
	bench                                                 *bus.Bench
	intensity, polarization, angle, radiance, temperature sim.Signal

	// Since the minor frame since, the wheel has gone round count positions from first, with dwell pairs at each.
	since, first, count, dwell           int64
	gain, radiometryGain, lamp, commands int64
	boom                                 bool

	frame *sim.Record
	words statusWords
}

func newPPR(b *bus.Bench) *ppr {
	const scan = 9 * time.Minute // across a moon's disc and back
	p := &ppr{
		bench:        b,
		intensity:    b.Level("ppr.intensity", signal.Sine{Period: scan, Offset: 1800, Amplitude: 900}),
		polarization: b.Level("ppr.polarization", signal.Constant(4)), angle: b.Level("ppr.angle", signal.Constant(20)),
		radiance: b.Level("ppr.radiance", signal.Sine{Period: scan, Offset: 700, Amplitude: 250}), temperature: b.Level("ppr.temperature", signal.Constant(248)),
		frame: sim.NewRecord(format.PPRRecord),
	}
	p.powerOn()
	return p
}

// powerOn is §A2.10.8.
func (p *ppr) powerOn() {
	p.since = 0
	p.first = 0
	p.count = format.PPRPositions
	p.dwell = 1
	p.gain = 0
	p.radiometryGain = 0
	p.lamp = 0
	p.commands = 0
	p.boom = false
	p.words = newStatusWords(format.PPRRecord, map[string]float64{"mode": format.PPRCycle, "dc_restore": 1, "temperature_range": 1})
}

func (p *ppr) celsius(tick int64) float64 { return levelAt(p.bench, p.temperature, tick) - 273.15 }

// place returns the number in the wheel's sequence, and the tag, of a minor frame's pair. The boom sequence starts again with each roll (Table A2.10.2).
func (p *ppr) place(mf, pair int64) (n, tag int64) {
	step := math.Abs(p.bench.Spin) * format.Ticks.At(format.MinorFrame).Seconds() / format.PPRPairs
	if !p.boom || step < 1e-9 {
		return (mf-p.since)*format.PPRPairs + pair, p.lamp
	}
	_, turned := math.Modf(math.Abs(p.bench.Phase) + step*float64(pair))
	n = int64(turned / step)
	if n == 0 || turned+step >= 1 {
		return n, sim.Bit(n == 0)
	}
	return n, p.lamp
}

// pair returns the two samples at a position of the wheel.
func (p *ppr) pair(position int64, at time.Duration) (a, b float64) {
	if position >= format.PPRRadiometry {
		return p.radiance.Mean(at, at) * format.PPRGain(true, p.radiometryGain), (p.temperature.Mean(at, at) - format.PPRThermistor.Offset) / format.PPRThermistor.Step
	}
	// A half-wave retarder turns the polarization by twice its own angle; photometry has none.
	var retarder float64
	if position < format.PPRPhotometry {
		retarder = 22.5 * float64(position%3)
	}
	light := p.intensity.Mean(at, at)
	half := format.PPRGain(false, p.gain) / 2
	polarized := light * p.polarization.Mean(at, at) / 100 * math.Cos((2*p.angle.Mean(at, at)-4*retarder)*math.Pi/180)
	light += 400 * float64(p.lamp)
	return half * (light + polarized), half * (light - polarized)
}

// Section is §A2.10.
func (p *ppr) Section(mf int64, section []byte, out bus.Recorder) {
	r := p.frame
	tick := mf * format.MinorFrame
	r.Reset()
	r.Time = format.UTC(tick)
	r.Value("memory").Set(mf % 2)
	r.Value("commands").Set(p.commands % 4)
	r.Value("gain").Set(p.gain)
	r.Value("radiometry_gain").Set(p.radiometryGain)
	r.Value("lamp").Set(p.lamp)
	r.Value("boom_sequence").Set(sim.Bit(p.boom))
	r.Value("thermistor").Set(mf % int64(len(format.PPRThermistors)))
	bus.Quantize(r, r.Type.Index("temperature"), levelAt(p.bench, p.temperature, tick))
	for i := range int64(format.PPRPairs) {
		n, tag := p.place(mf, i)
		position := (p.first + n/p.dwell%p.count) % format.PPRPositions
		a, b := p.pair(position, p.bench.At(tick)+time.Duration(i)*format.Ticks.At(format.MinorFrame)/format.PPRPairs)
		r.Value("radiometry").Add(position / format.PPRRadiometry)
		r.Value("position").Add(position)
		r.Value("calibration").Add(tag)
		bus.Quantize(r, r.Type.Index("a"), a)
		bus.Quantize(r, r.Type.Index("b"), b)
	}
	p.words.fill(r)
	p.bench.Pattern.Apply(r) // ahead of what follows from the codes
	status, pairs := format.PPRParities(r)
	r.Value("status_parity").Set(status)
	copy(r.Value("parity").Codes, pairs[:])
	r.Value("parity_errors").Set(0)
	format.PPRReduce(r)
	r.Type.Pack(section, r.Values)
	out.Record(r, mf, 0)
}

func (p *ppr) Execute(mf int64, call dict.Call) (own bool, err error) {
	switch call.Name {
	case "ppr_mode":
		p.setMode(mf, call)
	case "ppr_gain":
		p.gain = call.Value("gain")
		p.radiometryGain = call.Value("radiometry")
	case "ppr_lamp":
		p.lamp = call.Value("state")
	case "ppr_switches":
		p.boom = call.Value("boom_sequence") == 1
		p.words.setCode("dc_restore", call.Value("dc_restore"))
		p.words.setCode("temperature_range", call.Value("temperature_range"))
	default:
		return false, nil
	}
	p.commands++
	return true, nil
}

func (p *ppr) setMode(mf int64, call dict.Call) {
	for _, name := range []string{"mode", "samples", "multiplier", "positions"} {
		p.words.setCode(name, call.Value(name))
	}
	position := call.Value("position")
	p.words.setCode("programmed_position", position)
	span := [...][2]int64{
		format.PPRCycle:           {0, format.PPRPositions},
		format.PPRPolarimetryMode: {0, format.PPRRadiometry},
		format.PPRPhotometryMode:  {format.PPRPhotometry, format.PPRRadiometry},
		format.PPRRadiometryMode:  {format.PPRRadiometry, format.PPRPositions},
		format.PPRPositionSelect:  {position, position + 1 + format.PPRFurther[call.Value("positions")]},
	}[call.Value("mode")]
	p.since = mf
	p.first = span[0]
	p.count = span[1] - span[0]
	p.dwell = format.PPRSamples[call.Value("samples")] << (2 * call.Value("multiplier"))
}

func (p *ppr) Restart() { p.since = 0 }
