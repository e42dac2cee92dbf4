// Package digicon is the detector of the side that is on, from its photocathode
// to its discriminators: high voltage, deflection, thresholds and noise bursts.
package digicon

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/light"
	"github.com/flatsat-sim/flatsat/fos/internal/micro"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// The coils' true DAC counts to a diode's width and height, which the flown pitches give.
const (
	xCounts = 1584.0 / 64
	yCounts = 1846.0 / 8
)

// FlownKilovolts is what the flown setting of the high voltage DAC gave.
const FlownKilovolts = 22.843

const settling = 12 * time.Second

// A side that is turned on has its image a diode off after five minutes (§1.5). The rate at which that dies away is assumed.
const (
	stableAfter = 5 * time.Minute
	driftDecay  = 150 * time.Second
)

// defocus is the blur that each count of the trim adds away from its flown setting, in arcseconds. It is assumed: a diode for 64 counts.
const defocus = format.XPerDiode / format.XPerArcsec / 64

// A pulse's height and its spread, and the noise, in units of the ROM's threshold at the flown voltage. They are assumed.
const (
	pulseHeight = 1.6
	pulseSpread = 0.12
	noiseSpread = 0.1
	noiseRate   = 250e3 // a second, with no threshold
)

// Detector is a Digicon.
type Detector struct {
	light              *light.Model
	burstRate, burstOf sim.Signal
	random             *sim.Random
	shiftX, shiftY     sim.Signal
	// warmFrom is when the side was turned on.
	warmFrom time.Duration

	// The voltage is on its way from one value, since a time, to another.
	from, to float64
	since    time.Duration

	// passed and noise are what each discriminator lets through, as last worked out.
	thresholds    thresholds
	passed, noise [format.Diodes]float64
}

type thresholds struct {
	side      format.Side
	kilovolts float64
	reference uint8
	settings  [format.Diodes]uint8
}

// New returns a detector whose high voltage has settled.
func New(bank *signal.Bank, c sim.Config) (*Detector, error) {
	model, err := light.New(bank, c)
	return &Detector{
		light: model, random: sim.NewRandom(c.Seed, "digicon/bursts"), from: FlownKilovolts, to: FlownKilovolts,
		burstRate: bank.Level("noise.burst_rate", signal.Constant(0)), burstOf: bank.Level("noise.burst_counts", signal.Constant(300)),
		shiftX: bank.Level("detector.x_shift", signal.Constant(0)), shiftY: bank.Level("detector.y_shift", signal.Constant(0)),
		thresholds: thresholds{kilovolts: -1}, warmFrom: -24 * time.Hour,
	}, err
}

// YCentre returns the nominal Y deflection at which an element's spectrum lies.
func (d *Detector) YCentre(side format.Side, e format.Element) int {
	return d.light.YCentre(side, e)
}

// NominalY returns the nominal deflection of a DAC setting.
func NominalY(dac int) float64 { return float64(dac) / yCounts * format.YPerDiode }

// SetVoltage gives the supply's DAC setting, which is 0 when it is off.
func (d *Detector) SetVoltage(dac uint16, at time.Duration) {
	if to := float64(dac) / micro.HighVoltage * FlownKilovolts; to != d.to {
		d.from = d.Kilovolts(at)
		d.to = to
		d.since = at
	}
}

// TurnOn says that a side has been given power.
func (d *Detector) TurnOn(at time.Duration) { d.warmFrom = at }

// drift returns how far a detector that is warming up moves the image, in diodes.
func (d *Detector) drift(at time.Duration) float64 {
	if since := at - d.warmFrom; since < 16*driftDecay {
		return math.Exp(float64(stableAfter-max(since, 0)) / float64(driftDecay))
	}
	return 0
}

// Kilovolts returns the high voltage.
func (d *Detector) Kilovolts(at time.Duration) float64 {
	if d.from == d.to || at-d.since > 8*settling {
		return d.to
	}
	return d.to + (d.from-d.to)*math.Exp(-float64(max(at-d.since, 0))/float64(settling))
}

// Pulses gives the mean pulses a second that pass each discriminator. It adds the deflection to the view's, and sets its focus and LED.
func (d *Detector) Pulses(rates *[format.Diodes]float64, view *light.View, r *micro.Registers, from, to time.Duration) {
	const yPerWidth = 2 * format.XPerDiode
	view.X += format.XPerDiode * ((float64(r.X)+r.LagX)/xCounts - d.shiftX.Mean(from, to) - d.drift(from))
	view.Y += (float64(r.Y)+r.LagY)/yCounts*format.YPerDiode - yPerWidth*d.shiftY.Mean(from, to)
	view.Defocus = defocus * math.Abs(float64(r.Focus)-micro.Focus)
	view.LED = r.LED
	d.light.Rates(rates, view, from, to)
	if t := (thresholds{
		side:      view.Side,
		kilovolts: math.Round(10*d.Kilovolts(from)) / 10,
		reference: r.Reference,
		settings:  r.Discriminators,
	}); t != d.thresholds {
		d.thresholds = t
		for i, nominal := range micro.Discriminators(t.side) {
			level := float64(t.settings[i]) / float64(nominal) * float64(t.reference) / micro.Reference
			gain := max(t.kilovolts, 1e-3) / FlownKilovolts
			d.passed[i] = math.Erfc((level/gain-pulseHeight)/pulseSpread/math.Sqrt2) / 2
			d.noise[i] = noiseRate * math.Exp(-level*level/(2*noiseSpread*noiseSpread))
			if d.noise[i] < 1e-9 {
				d.noise[i] = 0
			}
		}
	}
	for i := range rates {
		rates[i] = rates[i]*d.passed[i] + d.noise[i]
	}
	for i := 0; r.PROMs != micro.BothPROMs && i < len(rates); i++ { // without its PROM a channel cannot be addressed
		rates[i] *= float64(r.PROMs >> (i % 2) & 1)
	}
}

// Bursts draws the noise bursts between two times, and returns their mean counts over all the channels.
func (d *Detector) Bursts(from, to time.Duration) float64 {
	n := d.random.Poisson(d.burstRate.Mean(from, to) * (to - from).Seconds())
	if n == 0 {
		return 0
	}
	return float64(n) * max(d.burstOf.Mean(from, to), 0)
}
