package sdf

import (
	"math"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// exposure is how a frame's counts were taken, as far as the FOS has told it in the last log and the frame's
// science header. What was changed without telling is left out, since no decoder could be asked to know it.
type exposure struct {
	*format.Setup
	// live is in ticks. Readouts counts those of the acquisition, this one included.
	live, readouts int
	// rejects is nil unless the reject array was dumped.
	rejects []uint16
}

type pixel struct {
	counts          uint16
	rate, corrected float64
	quality         int64
}

// integrations returns how many there have been at each deflection since memory was cleared.
func (e *exposure) integrations() int {
	sinceClear := e.readouts
	if e.Readouts > 0 {
		sinceClear = (e.readouts-1)%e.Readouts + 1
	}
	return e.Integrations * e.Patterns * sinceClear
}

// samples returns how many integrations were added to a word. At each overscan step, one channel at most feeds it (§3.2.3.2).
func (e *exposure) samples(spectrum, element, x int) (n int) {
	each := e.integrations()
	for m := max(element-e.Channels+1, 0); m <= min(element, e.Overscan-1); m++ {
		if diode := e.FirstChannel + element - m; diode >= format.Diodes || e.Disabled[diode] {
			continue
		}
		n += each
		if e.rejects != nil {
			n -= min(int(e.rejects[(spectrum*e.Overscan+m)*e.XSteps+x]), each)
		}
	}
	return n
}

func (e *exposure) reduce(counts uint16, samples int) pixel {
	if samples == 0 {
		return pixel{counts: counts, quality: format.QualityUnsampled}
	}
	p := pixel{counts: counts, rate: float64(counts) / (float64(samples) * (float64(e.live) * format.TickSeconds))}
	if p.rate > format.SaturationRate && !e.TimeTag {
		p.quality = format.QualitySaturated
		return p
	}
	if 2*samples <= e.integrations()*e.Overscan {
		p.quality = format.QualityUndersampled
	}
	p.corrected = p.rate * (1 / (1 - p.rate*format.PairedPulseTime(p.rate)))
	return p
}

func (e *exposure) setWavelengths(r *sim.Record) {
	dispersion, disperses := format.DispersionOf(e.Side, e.Element, e.Aperture)
	if !disperses {
		return
	}
	wavelengths := r.Value("wavelength")
	step := r.Type.Field("wavelength").Scale.Step
	for i := range e.Pixels() {
		wavelengths.Add(int64(math.Round(dispersion.Wavelength(e.Position(i)) / step)))
	}
}
