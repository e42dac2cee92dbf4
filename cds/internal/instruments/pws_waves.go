package instruments

import (
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// pwsSpectrum is what one antenna sees: a power law and a line, in dB.
type pwsSpectrum struct {
	level, slope, line float64
	// lineHz is the line's frequency, and lineAt the same in decades from 1 kHz.
	lineHz, lineAt float64
}

func pwsDecades(hz float64) float64 { return math.Log10(hz / 1000) }

// at returns the density at a frequency in decades from 1 kHz.
func (s *pwsSpectrum) at(decades float64) float64 {
	const width = 0.05
	density := s.level + s.slope*decades
	if d := (decades - s.lineAt) / width; math.Abs(d) < 6 {
		density += s.line * math.Exp(-d*d/2)
	}
	return density
}

// pwsSwitches are those of Table A2.11.3 that act on the filters.
type pwsSwitches struct {
	// held is 0 while the antennas take turns, and otherwise one more than the antenna.
	held, calibration int64
}

// pwsTurn returns the antenna whose turn it is in a minor frame.
func pwsTurn(mf int64) int64 { return mf / format.PWSSweep % 2 }

// antenna returns the one that the filters have.
func (s pwsSwitches) antenna(mf int64) int64 {
	if s.held > 0 {
		return s.held - 1
	}
	return pwsTurn(mf)
}

// pwsWaves holds the signals, which are sampled once a sweep for all that needs them.
type pwsWaves struct {
	bench   *bus.Bench
	signals [2]struct{ level, slope, line, lineHz sim.Signal }
	scatter sim.Signal
	pwsSwitches

	sweep       int64
	spectra     [2]pwsSpectrum
	fluctuation float64
}

func newPWSWaves(b *bus.Bench) pwsWaves {
	w := pwsWaves{bench: b, sweep: -1, scatter: b.Level("pws.fluctuation", signal.Constant(2))}
	// The plasma sheet passes twice in each of Jupiter's turns.
	const crossing = 336 * time.Minute
	e := &w.signals[format.PWSElectric]
	m := &w.signals[format.PWSMagnetic]
	e.level, e.slope = b.Level("pws.electric_level", signal.Sine{Period: crossing, Offset: -120, Amplitude: 6}), b.Level("pws.electric_slope", signal.Constant(-12))
	e.line, e.lineHz = b.Level("pws.electric_line", signal.Constant(25)), b.Level("pws.electric_line_frequency", signal.Sine{Period: crossing, Offset: 70e3, Amplitude: 25e3})
	m.level, m.slope = b.Level("pws.magnetic_level", signal.Sine{Period: crossing, Offset: -62, Amplitude: 4}), b.Level("pws.magnetic_slope", signal.Constant(-15))
	m.line, m.lineHz = b.Level("pws.magnetic_line", signal.Constant(15)), b.Level("pws.magnetic_line_frequency", signal.Constant(3500))
	return w
}

// spectrum returns what an antenna sees in the sweep that a minor frame is in.
func (w *pwsWaves) spectrum(mf, antenna int64) *pwsSpectrum {
	if sweep := mf / format.PWSSweep; sweep != w.sweep {
		at := w.bench.At(mf * format.MinorFrame)
		for i, s := range w.signals {
			hz := max(s.lineHz.Mean(at, at), 1e-3)
			w.spectra[i] = pwsSpectrum{
				level:  s.level.Mean(at, at),
				slope:  s.slope.Mean(at, at),
				line:   s.line.Mean(at, at),
				lineHz: hz,
				lineAt: pwsDecades(hz),
			}
			if w.calibration == 1 {
				w.spectra[i].line = 40
				w.spectra[i].lineHz = 1000
				w.spectra[i].lineAt = 0
			}
		}
		w.sweep, w.fluctuation = sweep, w.scatter.Mean(at, at)
	}
	return &w.spectra[antenna]
}

// pwsBands gives the waveform receiver's samples a second, and its band in Hz, by mode (§A2.11.1A.2).
var pwsBands = [...]struct{ rate, low, high float64 }{
	format.PWSSurvey: {25200, 50, 10e3}, format.PWS10kHz: {25200, 50, 10e3}, format.PWS80kHz: {201600, 50, 80e3}, format.PWS1kHz: {3150, 5, 1e3},
}

// waveform fills in the 4-bit samples of one RTI. The gain control holds their rms steady.
func (s *pwsSpectrum) waveform(samples []int64, mode int64, random *sim.Random) {
	const rms, lineShareOfBand = 2.5, 0.1
	band := pwsBands[mode]
	noiseShare := 1.0
	if band.low <= s.lineHz && s.lineHz <= band.high && s.line > 0 {
		noiseShare = 1 / (1 + lineShareOfBand*(math.Pow(10, s.line/10)-1))
	}
	tone := rms * math.Sqrt(2*(1-noiseShare))
	noise := rms * math.Sqrt(noiseShare)
	sin, cos := math.Sincos(2 * math.Pi * random.Float64())
	phasor := complex(cos, sin)
	sin, cos = math.Sincos(2 * math.Pi * min(s.lineHz, band.high) / band.rate)
	for i := range samples {
		samples[i] = int64(min(max(8+tone*real(phasor)+noise*random.NormFloat64(), 0), 15))
		phasor *= complex(cos, sin)
	}
}
