package instruments

import (
	"math"
	"math/bits"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// plsPlasma turns the signals into counts.
type plsPlasma struct {
	bench *bus.Bench
	// sensors is by their codes.
	sensors                                               [256]plsSensor
	ionEnergy, ionTemperature, electronTemperature, angle sim.Signal
	energies                                              [format.PLSSteps]float64
	// ions and electrons are the shares of a sensor's rate in each step of a sweep.
	ions, electrons []float64
}

type plsSensor struct {
	rate      sim.Signal
	electrons bool
}

func newPLSPlasma(b *bus.Bench) *plsPlasma {
	p := &plsPlasma{
		bench: b, ionEnergy: b.Level("pls.ion_energy", signal.Constant(800)), ionTemperature: b.Level("pls.ion_temperature", signal.Constant(130)),
		electronTemperature: b.Level("pls.electron_temperature", signal.Constant(25)), angle: b.Level("pls.flow_angle", signal.Constant(90)),
	}
	for step := range p.energies {
		p.energies[step] = format.PLSEnergy(step)
	}
	for _, s := range format.PLSSensors {
		// The plasma sheet sweeps past twice in 11.2 hours, and its flow is nearest to the middle of the fan of seven.
		usual := 4000 / (1 + math.Abs(float64(s.Name[0])-'4'))
		electrons := strings.HasSuffix(s.Name, "e")
		if electrons {
			usual = 1500
		} else if strings.Contains(s.Name, "m") {
			usual = 200
		}
		p.sensors[s.Value] = plsSensor{b.Level("pls.rate_"+s.Name, signal.Sine{Period: 336 * time.Minute, Offset: usual, Amplitude: usual / 2}), electrons}
	}
	return p
}

// plsShare scales weights so that their mean is 1.
func plsShare(weights []float64) {
	var sum float64
	for _, w := range weights {
		sum += w
	}
	for i := range weights {
		weights[i] *= float64(len(weights)) / sum
	}
}

// shape works out a flowing Maxwellian for the ions, and one at rest for the electrons.
func (p *plsPlasma) shape(s *format.PLSSweep, tick int64) {
	const (
		background = 1e-4 // of penetrating radiation, which also keeps the sum from 0
		coldest    = 0.1  // eV
		oxygen     = 32   // the mass step of the commonest ion
	)
	level := func(s sim.Signal) float64 { return levelAt(p.bench, s, tick) }
	flow, ionT, electronT, angle := max(level(p.ionEnergy), 0), max(level(p.ionTemperature), coldest), max(level(p.electronTemperature), coldest), level(p.angle)
	p.ions = p.ions[:0]
	p.electrons = p.electrons[:0]
	for sector := range s.Sectors {
		facing := 1 + 0.8*math.Cos(2*math.Pi*(float64(s.FirstAngle+sector*s.AngleBy)/256-angle/360))
		for i := range s.Energies() {
			e := p.energies[int(s.FirstStep)+i*int(s.StepBy)]
			d := math.Sqrt(e) - math.Sqrt(flow)
			x := e / (flow + ionT)
			y := e / electronT
			ion := facing * x * x * math.Exp(-d*d/ionT)
			electron := y * y * math.Exp(-y)
			for _, mass := range s.Masses {
				off := (float64(mass) - oxygen) / 8
				p.ions = append(p.ions, background+ion/(1+off*off))
				p.electrons = append(p.electrons, background+electron)
			}
		}
	}
	plsShare(p.ions)
	plsShare(p.electrons)
}

// measure gives a record the counts of one sweep. Gain is 0 while the detectors are off.
func (p *plsPlasma) measure(r *sim.Record, s *format.PLSSweep, tick int64, gain float64, random *sim.Random) {
	p.shape(s, tick)
	means := make([]float64, len(s.Sensors))
	counts := r.Value("counts")
	for i, id := range s.Sensors {
		means[i] = gain * levelAt(p.bench, p.sensors[id].rate, tick) * format.Ticks.At(int64(s.Dwell)).Seconds()
	}
	for step, ions := range p.ions {
		for i, id := range s.Sensors {
			share := ions
			if p.sensors[id].electrons {
				share = p.electrons[step]
			}
			n := random.Poisson(means[i] * share)
			counts.AddLossy(plsCompress(n), float64(n))
		}
	}
	p.bench.Pattern.Apply(r)
	s.Describe(r)
}

func plsCompress(n int64) int64 {
	n = min(n, format.PLSCode.Max)
	if n < 16 {
		return n
	}
	shift := bits.Len64(uint64(n)) - 5
	return int64(shift+1)<<4 | n>>shift&15
}
